//! Gives each flow one path within a set of turns, and evens out the links' loads.
//!
//! Each destination's flows are taken up in turn, and laid again on the cheapest paths under
//! prices that rise steeply with a link's load.

use super::channels::{Demand, Walks, add_load};
use super::turns::Turns;
use crate::recovery::deadline::Deadline;

const UNSET: u32 = u32::MAX;

/// Every demand must have a path within `turns`.
pub(super) fn route(
    turns: &Turns<'_>,
    demands: &[Demand],
    groups: &[Vec<usize>],
    deadline: Deadline<'_>,
) -> Option<Walks> {
    /// The loads have settled by then.
    const MOST_PASSES: usize = 10;
    /// Channels x destinations, over all passes: a few hundredths of a second.
    const MOST_WORK: usize = 4_000_000;
    let channels = turns.channels;
    let passes = (MOST_WORK / (channels.count() * groups.len()).max(1)).clamp(2, MOST_PASSES);
    let mut spread = Spread {
        turns,
        demands,
        walks: vec![Vec::new(); demands.len()],
        loads: vec![0.0; channels.count()],
        peak: f64::INFINITY,
        to_go: vec![0.0; channels.count()],
        rows: vec![UNSET; channels.rows()],
    };
    let mut best = (f64::INFINITY, Vec::new());
    for _ in 0..passes {
        groups.iter().try_for_each(|group| deadline.check().map(|()| spread.lay_again(group)))?;
        spread.peak =
            spread.loads.iter().copied().fold(f64::MIN_POSITIVE, f64::max).min(spread.peak);
        let badness = channels.badness(&spread.loads);
        if badness < best.0 || best.1.is_empty() {
            best.0 = badness;
            best.1.clone_from(&spread.walks);
        }
    }
    Some(best.1)
}

struct Spread<'a> {
    turns: &'a Turns<'a>,
    demands: &'a [Demand],
    walks: Walks,
    loads: Vec<f64>,
    /// The lowest that the busiest link's load has been after a pass.
    peak: f64,
    /// For each channel, the price from its far end to the destination in hand.
    to_go: Vec<f64>,
    /// Where that destination's flows go after each channel, and then from each entry.
    rows: Vec<u32>,
}

impl Spread<'_> {
    /// A hop, and more as the channel nears the peak.
    #[inline]
    fn price(&self, channel: u32, volume: f64) -> f64 {
        /// The toll on a link at the peak load, in hops. A way round costs two, and is taken from
        /// about 90% of the peak.
        const TOLL: f64 = 4.0;
        let share = ((self.loads[channel as usize] + volume) / self.peak).min(4.0);
        1.0 + TOLL * share.powi(8)
    }

    fn cheapest(&self, channels: impl Iterator<Item = u32>, volume: f64) -> (f64, u32) {
        let priced =
            channels.map(|next| (self.price(next, volume) + self.to_go[next as usize], next));
        priced.fold((f64::INFINITY, UNSET), |best, next| if next.0 < best.0 { next } else { best })
    }

    fn lay_again(&mut self, group: &[usize]) {
        let (channels, first) = (self.turns.channels, self.demands[group[0]]);
        for &index in group {
            add_load(&mut self.loads, &self.walks[index], -self.demands[index].volume);
        }
        for &held in self.turns.order().iter().rev() {
            self.to_go[held as usize] = match channels.link(held).to == first.exit {
                true => 0.0,
                false => self.cheapest(self.turns.after(held), first.volume).0,
            };
        }
        self.rows.fill(UNSET);
        for &index in group {
            let (Demand { entry, exit, volume, .. }, mut walk) =
                (self.demands[index], std::mem::take(&mut self.walks[index]));
            walk.clear();
            let (mut at, mut row) = (entry, channels.row(None, entry));
            while at != exit {
                if self.rows[row] == UNSET {
                    self.rows[row] = match walk.last() {
                        Some(&held) => self.cheapest(self.turns.after(held), volume).1,
                        None => self.cheapest(channels.leaving(entry), volume).1,
                    };
                }
                walk.push(self.rows[row]);
                (at, row) = (channels.link(self.rows[row]).to, self.rows[row] as usize);
            }
            add_load(&mut self.loads, &walk, volume);
            self.walks[index] = walk;
        }
    }
}
