//! The surrogate for unreliability where one connected component must reach every core. A mapping
//! matters to it only by which switches have cores, and so which spare links can be paired.

use super::wired::Tally;
use crate::design::MappedDesign;
use crate::network::{ByTerminal, Network, Switch, Terminal};
use crate::spares::{Odds, Outage};

/// `None` for a terminal without a busy core, and otherwise that core's alternate, if it has one.
type Seat = Option<Option<Switch>>;

pub(super) struct OutageRisk<'a> {
    odds: &'a Odds,
    outages: &'a [Outage],
    /// For each outage, the terminals of its switches.
    struck: Vec<Vec<Terminal>>,
    /// For each switch, the outages that it is in.
    by_switch: Vec<Vec<usize>>,
    seats: ByTerminal<Seat>,
    /// The risk, counted in fatal pairs of faults.
    value: f64,
    one_pair: f64,
    before: f64,
    log: Vec<(Terminal, Seat)>,
}

impl<'a> OutageRisk<'a> {
    pub fn new(network: &Network, odds: &'a Odds, outages: &'a [Outage]) -> Self {
        let mut by_switch = vec![Vec::new(); network.size()];
        for (index, outage) in outages.iter().enumerate() {
            outage.switches.iter().for_each(|switch| by_switch[switch.index()].push(index));
        }
        let terminals = |outage: &Outage| {
            outage.switches.iter().flat_map(|&it| network.terminals_at(it)).copied().collect()
        };
        let (seats, one_pair) = (network.by_terminal(None), odds.one_pair());
        Self {
            struck: outages.iter().map(terminals).collect(),
            odds,
            outages,
            by_switch,
            seats,
            value: 0.0,
            one_pair,
            before: 0.0,
            log: Vec::new(),
        }
    }

    /// The terms that `switch` is in.
    fn share(&self, switch: Switch) -> f64 {
        let term = |&index: &usize| {
            let outage = &self.outages[index];
            let factor = |&own: &Terminal| Some(outage.factor(self.odds, own, self.seats[own]?));
            outage.weight * self.struck[index].iter().filter_map(factor).product::<f64>()
        };
        self.by_switch[switch.index()].iter().map(term).sum()
    }
}

impl Tally for OutageRisk<'_> {
    /// Pairing two cores saves one fatal pair, and a better corner a part of one.
    const TEMPERATURES: [f64; 2] = [0.5, 0.02];

    fn value(&self) -> f64 {
        self.value
    }

    fn begin_move(&mut self) {
        self.log.clear();
        self.before = self.value;
    }

    fn count_terminal(&mut self, design: &MappedDesign, own: Terminal, is_busy: bool, sign: i32) {
        let (switch, seat) = (own.switch, is_busy.then_some(design.alternates[own]));
        // The old seat is still on record here, so nothing needs counting out first.
        if sign > 0 && seat != self.seats[own] {
            let share = self.share(switch);
            self.log.push((own, std::mem::replace(&mut self.seats[own], seat)));
            self.value += (share - self.share(switch)) / self.one_pair;
        }
    }

    fn undo(&mut self) {
        self.log.drain(..).rev().for_each(|(own, seat)| self.seats[own] = seat);
        self.value = self.before;
    }
}
