//! The surrogate for unreliability where one connected component must reach every core. A mapping
//! matters to it only by which switches have cores, and so which spare links can be paired.

use super::wired::Tally;
use crate::design::MappedDesign;
use crate::network::Switch;
use crate::spares::{Odds, Outage};

/// `None` for a switch without a busy core, and otherwise that core's alternate, if it has one.
type Seat = Option<Option<Switch>>;

pub(super) struct OutageRisk<'a> {
    odds: &'a Odds,
    outages: &'a [Outage],
    /// For each switch, the outages that it is in.
    by_switch: Vec<Vec<usize>>,
    seats: Vec<Seat>,
    /// The risk, counted in fatal pairs of faults.
    value: f64,
    one_pair: f64,
    before: f64,
    log: Vec<(Switch, Seat)>,
}

impl<'a> OutageRisk<'a> {
    pub fn new(switches: usize, odds: &'a Odds, outages: &'a [Outage]) -> Self {
        let mut by_switch = vec![Vec::new(); switches];
        for (index, outage) in outages.iter().enumerate() {
            outage.switches.iter().for_each(|switch| by_switch[switch.index()].push(index));
        }
        let (seats, one_pair) = (vec![None; switches], odds.one_pair());
        Self { odds, outages, by_switch, seats, value: 0.0, one_pair, before: 0.0, log: Vec::new() }
    }

    /// The terms that `switch` is in.
    fn share(&self, switch: Switch) -> f64 {
        let term = |outage: &Outage| {
            let factor =
                |&own: &Switch| Some(outage.factor(self.odds, own, self.seats[own.index()]?));
            outage.weight * outage.switches.iter().filter_map(factor).product::<f64>()
        };
        self.by_switch[switch.index()].iter().map(|&index| term(&self.outages[index])).sum()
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

    fn count_switch(&mut self, design: &MappedDesign, switch: Switch, is_busy: bool, sign: i32) {
        let seat = is_busy.then_some(design.alternate_at(switch));
        // The old seat is still on record here, so nothing needs counting out first.
        if sign > 0 && seat != self.seats[switch.index()] {
            let share = self.share(switch);
            self.log.push((switch, std::mem::replace(&mut self.seats[switch.index()], seat)));
            self.value += (share - self.share(switch)) / self.one_pair;
        }
    }

    fn undo(&mut self) {
        self.log.drain(..).rev().for_each(|(switch, seat)| self.seats[switch.index()] = seat);
        self.value = self.before;
    }
}
