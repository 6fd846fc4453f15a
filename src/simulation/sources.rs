//! When each node makes a packet, and for whom.
//!
//! A node's queue is never stored. Its next packet is drawn only when the last has entered the
//! network, with the time at which it was due, so a saturated run takes no more memory.

use rand::{RngExt, SeedableRng};

use crate::base::control::Random;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::network::{Demand, Network, Terminal};

/// The traffic, arranged by sender.
pub(super) struct Senders {
    /// Each terminal's share of all packets sent.
    shares: Vec<f64>,
    /// For each sender, or for all alike, the destinations with the running sum of their shares.
    destinations: Vec<Vec<(Terminal, f64)>>,
    /// How many terminals send or receive. Rates and throughput are for each of these.
    pub nodes: usize,
}

impl Senders {
    /// The traffic of a pattern, on a plain grid.
    pub fn of_pattern(demand: &Demand, network: &Network) -> Self {
        let Demand::Spread(received) = demand else {
            let flows = network.terminals().flat_map(|to| {
                demand
                    .senders(to.switch)
                    .map(move |(from, share)| ([Terminal::sole(from), to], share))
            });
            return Self::listed(network, flows);
        };
        let sent = received.iter().map(|own| (1.0 - own).max(0.0) / (network.size() - 1) as f64);
        let all = network.terminals().zip(received.iter().copied()).collect();
        Self::new(sent.collect(), vec![all], network.size())
    }

    /// A design's flows, each with its share of the volume.
    pub fn of_design(design: &MappedDesign) -> Self {
        let total = design.application.volume();
        let flows =
            design.flows().iter().map(|flow| (design.terminals_of(flow), flow.volume / total));
        Self::listed(&design.network, flows.in_order_of(|flow| flow.0[1]))
    }

    /// Each flow is its sender and its receiver, and its share of all packets.
    fn listed(network: &Network, flows: impl Iterator<Item = ([Terminal; 2], f64)>) -> Self {
        let (mut lists, mut is_active) =
            (vec![Vec::new(); network.terminal_count()], network.by_terminal(false));
        for ([from, to], share) in flows {
            lists[from.index()].push((to, share));
            (is_active[from], is_active[to]) = (true, true);
        }
        let sent = lists.iter().map(|list| list.iter().map(|flow| flow.1).sum()).collect();
        Self::new(sent, lists, is_active.values().filter(|&&it| it).count())
    }

    fn new(shares: Vec<f64>, mut destinations: Vec<Vec<(Terminal, f64)>>, nodes: usize) -> Self {
        for list in &mut destinations {
            (1..list.len()).for_each(|index| list[index].1 += list[index - 1].1);
        }
        Self { shares, destinations, nodes }
    }

    /// The packets that `from` offers in a cycle, when the mean over the nodes is `rate`.
    pub fn rate_of(&self, from: Terminal, rate: f64) -> f64 {
        rate * self.nodes as f64 * self.shares[from.index()]
    }

    pub fn destination(&self, from: Terminal, random: &mut Random) -> Terminal {
        let list = &self.destinations[from.index().min(self.destinations.len() - 1)];
        loop {
            let point = random.random::<f64>() * list[list.len() - 1].1;
            let (to, _) = list[list.partition_point(|it| it.1 <= point).min(list.len() - 1)];
            if to != from {
                return to;
            }
        }
    }
}

/// The times at which one node's packets are due: each cycle by chance.
#[derive(Clone)]
pub(super) struct Births {
    pub rate: f64,
    log_of_none: f64,
    clock: f64,
    random: Random,
}

impl Births {
    pub fn new(rate: f64, seeds: &mut Random) -> Self {
        let random = Random::from_rng(seeds);
        let mut births =
            Self { rate, log_of_none: (-rate).ln_1p(), clock: -1.0 / rate.max(1.0), random };
        births.advance();
        births
    }

    /// When the next packet is due. It stops at the end of the clock.
    pub fn due(&self) -> u32 {
        self.clock as u32
    }

    pub fn advance(&mut self) {
        // A busy core of an application can be due more than once in a cycle.
        self.clock += match self.rate {
            1.0.. => self.rate.recip(),
            0.0 => f64::INFINITY,
            _ => 1.0 + ((1.0 - self.random.random::<f64>()).ln() / self.log_of_none).floor(),
        };
    }

    /// How many packets wait that were due before `cycle`.
    pub fn waiting(&self, cycle: u32) -> u64 {
        if self.rate >= 1.0 {
            return ((f64::from(cycle) - self.clock) * self.rate).ceil() as u64;
        }
        let (mut ahead, mut count) = (self.clone(), 0);
        while ahead.due() < cycle {
            ahead.advance();
            count += 1;
        }
        count
    }
}
