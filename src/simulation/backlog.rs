//! Tells a network that falls behind from one whose queues are long by chance.

use super::Options;
use super::engine::Source;
use crate::network::Network;
use crate::resilience::zero_load_latency;

/// One source's packets so far.
pub(super) struct Backlog {
    pub offered: u64,
    /// The packets still in its queue.
    pub waiting: u64,
    /// The packets in its queue or in the network.
    outstanding: u64,
    rate: f64,
}

impl Backlog {
    pub fn of(source: &Source, now: u32) -> Self {
        let waiting = source.births.waiting(now);
        let offered = source.started + waiting;
        Self { offered, waiting, outstanding: offered - source.finished, rate: source.births.rate }
    }
}

/// Tells from the sources' backlogs whether the network keeps up with them.
pub(super) struct SaturationTest {
    packet_flits: f64,
    /// The longest latency of an empty network.
    crossing: f64,
}

impl SaturationTest {
    pub fn new(options: &Options, network: &Network) -> Self {
        let packet_flits = options.packet_flits as f64;
        // Behind a short buffer, flits wait for credits.
        let pace = ((options.credit_cycles + 2) as f64 / options.buffer_flits as f64).max(1.0);
        let hops = match network.plain_grid() {
            Some(grid) => (grid.mesh.rows() + grid.mesh.columns()) as f64,
            None => network.distances().iter().copied().max().unwrap_or(0).into(),
        };
        let crossing = zero_load_latency(hops, options.router_cycles as f64, packet_flits * pace);
        Self { packet_flits, crossing: crossing * f64::from(network.most_cycles()) }
    }

    /// From each source's backlog at the start of the judged cycles, and at their end.
    pub fn is_saturated(&self, first: &[Backlog], last: &[Backlog]) -> bool {
        const BEYOND_CHANCE: f64 = 4.0;
        last.iter().any(|source| self.falls_behind(source))
            || self.all_fall_behind(first, last, BEYOND_CHANCE)
    }

    /// Whether a longer run might show a saturation that this one does not.
    pub fn is_too_short(&self, first: &[Backlog], last: &[Backlog], cycles: u32) -> bool {
        const FEWEST_CROSSINGS: f64 = 10.0;
        const SUSPECT: f64 = 2.0;
        f64::from(cycles) < FEWEST_CROSSINGS * self.crossing
            || self.all_fall_behind(first, last, SUSPECT)
    }

    /// Whether a source has more outstanding than a network that keeps up would leave it.
    fn falls_behind(&self, source: &Backlog) -> bool {
        const CHANCE_FLITS: f64 = 160.0;
        const SHARE_BEHIND: f64 = 0.02;
        let by_chance = (CHANCE_FLITS / self.packet_flits).clamp(10.0, 20.0);
        let allowed =
            source.rate * self.crossing + by_chance + SHARE_BEHIND * source.offered as f64;
        let exceeds_its_link = source.rate * self.packet_flits > 1.0 && source.waiting > 0;
        exceeds_its_link || source.outstanding as f64 > allowed
    }

    /// Whether the network took less than all sources offered, by so many standard `deviations`.
    fn all_fall_behind(&self, first: &[Backlog], last: &[Backlog], deviations: f64) -> bool {
        const SHARE_BEHIND: f64 = 0.05;
        let totals = |count: fn(&Backlog) -> u64| {
            [first, last].map(|sources| sources.iter().map(count).sum::<u64>() as f64)
        };
        let ([earlier, offered], [before, after]) =
            (totals(|it| it.offered), totals(|it| it.outstanding));
        let on_their_way = self.crossing * last.iter().map(|source| source.rate).sum::<f64>();
        let growth = after - before.max(on_their_way);
        growth > SHARE_BEHIND * (offered - earlier) + deviations * after.sqrt()
    }
}
