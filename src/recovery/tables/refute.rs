//! Proofs that no paths at all meet the limits, even if they might deadlock.

use super::channels::{Channels, Demand};
use crate::base::sorting::InOrder;
use crate::design::{exceeds, least_capacity_for};
use crate::network::Switch;

/// False where that is not known.
pub(super) fn has_no_paths(channels: &Channels<'_>, demands: &[Demand], capacity: f64) -> bool {
    let is_too_far = |demand: &Demand| {
        let hops = || channels.depths(demand.entry)[demand.exit.index()];
        demand.max_hops < channels.count() && hops().is_some_and(|it| it as usize > demand.max_hops)
    };
    demands.iter().any(is_too_far)
        || exceeds(least_peak(channels, demands), capacity)
        || capacity.is_finite()
            && (has_narrow_cut(channels, demands, capacity)
                || Trial::fails(channels, demands, capacity))
}

/// A load that some channel must reach, since a switch's traffic has only its own channels.
pub(super) fn least_peak(channels: &Channels<'_>, demands: &[Demand]) -> f64 {
    let mut volumes = vec![[Vec::new(), Vec::new()]; channels.network.size()];
    for demand in demands.iter().filter(|demand| demand.entry != demand.exit) {
        volumes[demand.entry.index()][0].push(demand.volume);
        volumes[demand.exit.index()][1].push(demand.volume);
    }
    let each = channels.network.switches().zip(volumes).flat_map(|(switch, both)| {
        both.map(|mut volumes| least_capacity_for(&mut volumes, channels.leaving(switch).len()))
    });
    each.fold(0.0, f64::max)
}

/// Tries every set of switches: what leaves it must fit the channels that do.
fn has_narrow_cut(channels: &Channels<'_>, demands: &[Demand], capacity: f64) -> bool {
    const MOST_SWITCHES: usize = 12;
    if channels.network.size() > MOST_SWITCHES {
        return false;
    }
    let mut volumes = Vec::new();
    (1_usize..1 << channels.network.size()).any(|set| {
        let leaves = |from: Switch, to: Switch| set >> from.index() & !(set >> to.index()) & 1 == 1;
        let links = (0..channels.count() as u32).map(|channel| channels.link(channel));
        let links = links.filter(|link| leaves(link.from, link.to)).count();
        volumes.clear();
        volumes.extend(demands.iter().filter(|it| leaves(it.entry, it.exit)).map(|it| it.volume));
        // A third of the room always takes flows that each fit.
        volumes.iter().sum::<f64>() > capacity * links as f64 / 3.0
            && exceeds(least_capacity_for(&mut volumes, links), capacity)
    })
}

/// Tries every path for every flow, the heaviest flow first.
struct Trial<'a> {
    channels: &'a Channels<'a>,
    demands: Vec<Demand>,
    capacity: f64,
    loads: Vec<f64>,
    steps_left: usize,
}

impl<'a> Trial<'a> {
    fn fails(channels: &'a Channels<'a>, demands: &[Demand], capacity: f64) -> bool {
        /// The search gives up after this many steps, which take a few milliseconds.
        const MOST_STEPS: usize = 200_000;
        /// If these alone do not fit, neither do all. More would only deepen the stack.
        const MOST_FLOWS: usize = 40;
        if channels.network.size() > u64::BITS as usize {
            return false;
        }
        let by_volume = demands.iter().copied().in_order_by(|a, b| b.volume.total_cmp(&a.volume));
        let (demands, loads) = (by_volume.take(MOST_FLOWS).collect(), vec![0.0; channels.count()]);
        !Self { channels, demands, capacity, loads, steps_left: MOST_STEPS }.may_fit(0)
    }

    fn may_fit(&mut self, index: usize) -> bool {
        let entry = self.demands.get(index).map(|demand| demand.entry);
        entry.is_none_or(|entry| self.may_go_on(index, entry, 1 << entry.index()))
    }

    fn may_go_on(&mut self, index: usize, at: Switch, visited: u64) -> bool {
        let (channels, Demand { exit, volume, max_hops, .. }) =
            (self.channels, self.demands[index]);
        self.steps_left = self.steps_left.saturating_sub(1);
        if self.steps_left == 0 || at == exit {
            return self.steps_left == 0 || self.may_fit(index + 1);
        }
        channels.leaving(at).any(|next| {
            let (to, load) = (channels.link(next).to, self.loads[next as usize]);
            let hops = visited.count_ones() as usize + channels.network.hops(to, exit);
            if visited >> to.index() & 1 == 1
                || hops > max_hops
                || exceeds(load + volume, self.capacity)
            {
                return false;
            }
            self.loads[next as usize] = load + volume;
            let may_fit = self.may_go_on(index, to, visited | 1 << to.index());
            self.loads[next as usize] = load;
            may_fit
        })
    }
}
