//! Keeps the paths that still work, and finds the others one by one.
//!
//! Only the turns that some flow takes count toward a cycle. Sparse traffic takes few, so a
//! shortest path can nearly always be added.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::channels::{Channels, Demand, Walks, add_load};
use super::turns::Turns;
use crate::base::sorting::InOrder;
use crate::recovery::deadline::Deadline;

pub(super) struct Repaired {
    pub walks: Walks,
    /// The volume x hops, over what it would be if no turn had been refused.
    pub stretch: f64,
}

/// Takes the heaviest walks first, and drops each that would close a cycle, as round a torus.
pub(super) fn without_cycles(
    channels: &Channels<'_>,
    demands: &[Demand],
    mut walks: Vec<Option<Vec<u32>>>,
    deadline: Deadline<'_>,
) -> Option<Vec<Option<Vec<u32>>>> {
    let mut turns = Turns::new(channels, []);
    for index in heaviest_first(demands, 0..demands.len()) {
        deadline.check()?;
        walks[index].take_if(|walk| turns.allow_walk(walk).is_err());
    }
    Some(walks)
}

/// `usual` has each demand's usual path if that still works. Returns `None` if a demand is left
/// without a path, or the deadline passes.
pub(super) fn route(
    channels: &Channels<'_>,
    demands: &[Demand],
    usual: Vec<Option<Vec<u32>>>,
    deadline: Deadline<'_>,
) -> Option<Repaired> {
    let broken = heaviest_first(demands, usual.iter().positions(Option::is_none));
    let has_walk = usual.iter().map(Option::is_some).collect_vec();
    let walks = usual.into_iter().map(Option::unwrap_or_default).collect_vec();
    if broken.is_empty() {
        return Some(Repaired { walks, stretch: 1.0 });
    }
    let turns =
        Turns::new(channels, walks.iter().flat_map(|walk| walk.iter().copied().tuple_windows()));
    let loads = channels.loads(demands, &walks);
    let mut repair =
        Repair { demands, turns, walks, has_walk, loads, siblings: FxHashMap::default() };
    let mut excess = 0.0;
    for &index in &broken {
        deadline.check()?;
        let (walk, shortest) = repair.find_legal(index, usize::MAX)?;
        excess += demands[index].volume * (walk.len() - shortest) as f64;
        repair.lay(index, walk);
    }
    let total: f64 = repair.loads.iter().sum();
    repair.relieve(&broken);
    Some(Repaired {
        walks: repair.walks,
        stretch: if excess > 0.0 { total / (total - excess) } else { 1.0 },
    })
}

fn heaviest_first(demands: &[Demand], some: impl Iterator<Item = usize>) -> Vec<usize> {
    some.in_order_by(|&a, &b| demands[b].volume.total_cmp(&demands[a].volume)).collect()
}

struct Repair<'a> {
    demands: &'a [Demand],
    turns: Turns<'a>,
    walks: Walks,
    has_walk: Vec<bool>,
    loads: Vec<f64>,
    /// The demands of each destination that has been routed to.
    siblings: FxHashMap<usize, Vec<usize>>,
}

/// Stands for the channel that a packet came by, where it enters the network.
const ENTRY: u32 = u32::MAX;

impl Repair<'_> {
    fn lay(&mut self, index: usize, walk: Vec<u32>) {
        add_load(&mut self.loads, &walk, self.demands[index].volume);
        (self.walks[index], self.has_walk[index]) = (walk, true);
    }

    /// What `volume` more on a channel costs. The fourth power makes the busiest links count most.
    fn price(&self, channel: u32, volume: f64) -> f64 {
        let load = self.loads[channel as usize].max(0.0);
        (load + volume).powi(4) - load.powi(4)
    }

    /// Moves flows off the busy channels that the rerouted flows have joined, on paths no longer.
    fn relieve(&mut self, mended: &[usize]) {
        /// Channels under this share of the peak are left alone.
        const BUSY: f64 = 0.75;
        const MOST_MOVED: usize = 64;
        let peak = self.loads.iter().copied().fold(0.0, f64::max);
        let joined = mended.iter().flat_map(|&index| &self.walks[index]).copied();
        let busy = joined.filter(|&channel| self.loads[channel as usize] >= BUSY * peak);
        let busy: rustc_hash::FxHashSet<u32> = busy.collect();
        if busy.is_empty() {
            return;
        }
        let crossing = self.walks.iter().positions(|walk| walk.iter().any(|it| busy.contains(it)));
        for index in heaviest_first(self.demands, crossing).into_iter().take(MOST_MOVED) {
            let (old, volume) =
                (std::mem::take(&mut self.walks[index]), self.demands[index].volume);
            add_load(&mut self.loads, &old, -volume);
            self.has_walk[index] = false;
            let new = self.find_legal(index, old.len()).map(|(new, _)| new);
            let price = |walk: &[u32]| walk.iter().map(|&it| self.price(it, volume)).sum::<f64>();
            let better =
                new.filter(|new| new.len() < old.len() || price(new) < price(&old) * 0.999);
            self.lay(index, better.unwrap_or(old));
        }
    }

    /// A path of at most `most_hops` whose turns are now allowed, and the hops of the first tried.
    fn find_legal(&mut self, index: usize, most_hops: usize) -> Option<(Vec<u32>, usize)> {
        /// Past this many the turns round the fault are used up, and must be chosen afresh.
        const MOST_TURNS_REFUSED: usize = 24;
        let (rows, mut refused, mut shortest) = (self.rows_so_far(index), Vec::new(), None);
        while refused.len() <= MOST_TURNS_REFUSED {
            let walk =
                self.cheapest(index, &rows, &refused).filter(|walk| walk.len() <= most_hops)?;
            let shortest = *shortest.get_or_insert(walk.len());
            match self.turns.allow_walk(&walk) {
                Ok(()) => return Some((walk, shortest)),
                Err(turn) => refused.push(turn),
            }
        }
        None
    }

    /// The rows of the other flows to the same core.
    fn rows_so_far(&mut self, index: usize) -> FxHashMap<usize, u32> {
        let (demands, destination) = (self.demands, self.demands[index].destination);
        let siblings = self.siblings.entry(destination).or_insert_with(|| {
            demands.iter().positions(|other| other.destination == destination).collect()
        });
        let laid = siblings.iter().filter(|&&other| self.has_walk[other]);
        laid.flat_map(|&other| self.turns.channels.rows_along(&self.walks[other])).collect()
    }

    /// A* for the fewest hops, and among those the lowest price.
    fn cheapest(
        &self,
        index: usize,
        rows: &FxHashMap<usize, u32>,
        refused: &[(u32, u32)],
    ) -> Option<Vec<u32>> {
        let (channels, Demand { entry, exit, volume, .. }) =
            (self.turns.channels, self.demands[index]);
        // A price is never negative, so its bits are in its order.
        let mut queue = BinaryHeap::from([Reverse((0, 0_u64, 0, ENTRY, ENTRY))]);
        let mut came_by: FxHashMap<u32, u32> = FxHashMap::default();
        while let Some(Reverse((_, price, hops, held, before))) = queue.pop() {
            if came_by.contains_key(&held) {
                continue;
            }
            came_by.insert(held, before);
            let (last, at) = match held {
                ENTRY => (None, entry),
                _ => (Some(channels.link(held).from), channels.link(held).to),
            };
            let back = || {
                let back = std::iter::successors(Some(held), |channel| Some(came_by[channel]));
                back.take_while(|&channel| channel != ENTRY)
            };
            if at == exit {
                let mut walk = back().collect_vec();
                walk.reverse();
                return Some(walk);
            }
            let row = rows.get(&channels.row(last.map(|_| held), at));
            for next in row.map_or(channels.leaving(at), |&next| next..next + 1) {
                let to = channels.link(next).to;
                if Some(to) != last
                    && !refused.contains(&(held, next))
                    && channels.may_visit(to, back())
                {
                    let price = (f64::from_bits(price) + self.price(next, volume)).to_bits();
                    let at_least = hops + 1 + channels.network.hops(to, exit);
                    queue.push(Reverse((at_least, price, hops + 1, next, held)));
                }
            }
        }
        None
    }
}
