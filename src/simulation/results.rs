//! The figures of a simulation, pooled over its runs.

use itertools::Itertools;

use super::fabric::{Numbering, PortIndex};
use super::statistics::{Statistics, Totals};
use super::trial::{Outcome, Verdict};
use crate::base::control::Status;
use crate::base::sorting::InOrder;
use crate::network::{Link, Network, Port, Terminal};
use crate::recovery::LinkLoad;
use crate::resilience::{Estimate, Ratio};

/// What a simulation found at one rate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The worst of its runs' verdicts.
    pub verdict: Verdict,
    /// Whether the verdict is stable, but a run was too short to rule saturation out.
    pub too_short_to_judge: bool,
    /// The mean cycles from a packet's birth to its tail's arrival, if any measured one arrived.
    pub latency: Option<Estimate>,
    /// The share of the measured packets that was dropped, if any came to an end.
    pub drop_probability: Option<Estimate>,
    /// The flits that arrived, for each node and measured cycle.
    pub throughput: f64,
    /// All packets that were made, warm-up included: the sum of the next three.
    pub injected: u64,
    /// The packets that arrived whole.
    pub delivered: u64,
    /// The packets that a fault lost.
    pub dropped: u64,
    /// The packets in the network or in a source's queue at the end.
    pub in_flight: u64,
    /// Why it ended early, if it did.
    pub stopped: Option<Status>,
    /// The packets that a node offered in a cycle.
    pub rate: f64,
    /// How many runs ended in each verdict.
    pub(crate) verdicts: [u64; 3],
    pub(crate) cycles_run: u64,
    pub(crate) paused_cycles: u64,
    /// The first deadlock: the cycle by which it was found, and its links.
    pub(crate) deadlock: Option<(u32, Vec<Link>)>,
    pub(crate) measured: Totals,
    /// The latencies that 50%, 95% and 99% of the measured packets stay within.
    pub tail: Option<[u32; 3]>,
    /// Sorted by their terminals. All-to-all traffic has them only on request.
    pub(crate) flows: Vec<((Terminal, Terminal), Totals)>,
    /// Each link's load, in flits for each cycle.
    pub(crate) link_loads: Vec<(Link, f64)>,
    /// The same for each spare link, by its port at the alternate, in both directions together.
    pub(crate) spare_loads: Vec<(Port, f64)>,
}

impl Simulation {
    /// The flits that each one-way link carried in a cycle.
    pub fn link_loads(&self) -> impl ExactSizeIterator<Item = LinkLoad> {
        self.link_loads.iter().map(|&(link, load)| LinkLoad::new(link, load))
    }
}

pub(crate) const PERCENTILES: [u64; 3] = [50, 95, 99];

/// Runs that are added up as they end.
#[derive(Default)]
pub(super) struct Pool {
    statistics: Statistics,
    latency: Ratio,
    drops: Ratio,
    verdicts: [u64; 3],
    worst: Verdict,
    too_short: bool,
    deadlock: Option<(u32, Vec<Link>)>,
    pub stopped: Option<Status>,
    injected: u64,
    in_flight: u64,
    cycles_run: u64,
    cycles_measured: u64,
    flits: Vec<u64>,
}

impl Pool {
    pub fn add(&mut self, run: Outcome) {
        self.sample(run.statistics.totals());
        self.statistics.absorb(run.statistics);
        self.verdicts[run.verdict as usize] += 1;
        self.worst = self.worst.max(run.verdict);
        self.too_short |= run.too_short;
        self.deadlock = self.deadlock.take().or(run.deadlock);
        self.stopped = self.stopped.max(run.stopped);
        self.injected += run.injected;
        self.in_flight += run.in_flight;
        self.cycles_run += u64::from(run.cycles_run);
        self.cycles_measured += u64::from(run.cycles_measured);
        self.flits.resize(run.flits.len(), 0);
        self.flits.iter_mut().zip(run.flits).for_each(|(sum, flits)| *sum += flits);
    }

    fn sample(&mut self, totals: Totals) {
        self.latency.add(totals.cycles as f64, totals.delivered as f64);
        self.drops.add(totals.dropped as f64, (totals.dropped + totals.delivered) as f64);
    }

    pub fn finish(mut self, network: &Network, nodes: usize, rate: f64) -> Simulation {
        // One run has only its own parts to compare.
        if self.latency.samples == 1 {
            (self.latency, self.drops) = Default::default();
            let parts = self.statistics.batches.into_iter().filter(|it| *it != Totals::default());
            parts.for_each(|part| self.sample(part));
        }
        let per_cycle = |flits: u64| flits as f64 / self.cycles_measured.max(1) as f64;
        let load = |port: PortIndex| per_cycle(self.flits[port.index()]);
        let ports = Numbering::of(network);
        let spare_ports = network
            .switches()
            .cartesian_product(0..network.concentration())
            .map(|(at, rank)| network.spare_port(at, rank));
        let spare_loads =
            spare_ports.map(|it| (it, load(ports.input(it)) + load(ports.exit(network, it))));
        let around =
            |value: f64| self.latency.margin().map(|it| [(value - it).max(0.0), value + it]);
        let (statistics, measured) = (&self.statistics, self.statistics.totals());
        let flows = statistics.flows.iter().flatten().map(|(&pair, &totals)| (pair, totals));
        let interval = Some(self.drops.share_interval());
        Simulation {
            verdict: self.worst,
            too_short_to_judge: self.too_short && self.worst == Verdict::Stable,
            latency: measured.latency().map(|value| Estimate { value, interval: around(value) }),
            drop_probability: self.drops.value().map(|value| Estimate { value, interval }),
            throughput: per_cycle(self.flits[ports.first_exit..].iter().sum()) / nodes as f64,
            injected: self.injected,
            delivered: statistics.delivered,
            dropped: statistics.dropped,
            in_flight: self.in_flight,
            stopped: self.stopped,
            rate,
            verdicts: self.verdicts,
            cycles_run: self.cycles_run,
            paused_cycles: statistics.paused_cycles,
            deadlock: self.deadlock.clone(),
            measured,
            tail: PERCENTILES
                .into_iter()
                .filter_map(|it| statistics.percentile(it))
                .collect_array(),
            flows: flows.in_order_of(|flow| flow.0).collect(),
            link_loads: network
                .links()
                .map(|link| (link, load(ports.input(network.input(link)))))
                .collect(),
            spare_loads: spare_loads.filter(|spare| spare.1 > 0.0).collect(),
        }
    }
}
