//! Whether the flows that are placed so far could meet the limits under every fault.
//!
//! Under detours a further flow only adds load. So once some fault has no alternate that serves,
//! no way of placing the other cores can help.

use super::LimitChecker;
use super::footprints::Footprints;
use crate::application::Flow;
use crate::design::exceeds;
use crate::network::{Network, Switch};

pub(in crate::mapping) struct PartialCheck<'a> {
    network: &'a Network,
    footprints: Footprints,
    capacity: f64,
    diagonals: bool,
    /// By link: the loads with no fault, and those with one fault and one alternate.
    fault_free: Vec<f64>,
    trial: Vec<f64>,
    /// For each dead switch and link, what the flows that pass that switch add.
    passing: Vec<f64>,
}

impl<'a> PartialCheck<'a> {
    /// A check takes as long as about this many nodes without one.
    pub const NODES: u64 = 5;

    /// `None` unless the limits hold under faults, and every switch's fault is sure to be survived.
    pub fn new(checker: &LimitChecker<'a>) -> Option<Self> {
        const MOST_TILES: usize = 64;
        let (network, spares) = (&checker.problem.network, checker.spares);
        // Under a budget, a core for which there is no room goes without.
        let has_room =
            spares.diagonals && (!spares.keep_existing || checker.design.spares.is_empty());
        let all_have_spares =
            spares.budget.is_none_or(|budget| has_room && budget >= checker.problem.cores());
        let is_wide = checker.problem.sides().iter().all(|&side| side > 1);
        let applies = spares.under_fault && checker.has_fixed_paths() && all_have_spares && is_wide;
        (applies && network.size() <= MOST_TILES).then(|| Self {
            network,
            footprints: Footprints::new(network, &checker.design.settings),
            capacity: checker.design.link_capacity().unwrap_or(f64::INFINITY),
            diagonals: spares.diagonals || spares.keep_existing,
            fault_free: vec![0.0; network.link_slots()],
            trial: vec![0.0; network.link_slots()],
            passing: vec![0.0; network.link_slots() * network.size()],
        })
    }

    /// Whether these flows, each given with its two switches, may yet meet the limits.
    pub fn may_hold<'f>(
        &mut self,
        flows: impl Iterator<Item = (&'f Flow, [Switch; 2])> + Clone,
    ) -> bool {
        let (network, links) = (self.network, self.fault_free.len());
        self.fault_free.fill(0.0);
        self.passing.fill(0.0);
        for (flow, ends) in flows.clone() {
            // An end with no alternate loses the flow, and so takes its whole path off.
            let usual = self.footprints.of(ends, Some((ends[0], None))).0;
            usual.iter().for_each(|shift| self.fault_free[shift.link as usize] += flow.volume);
            let (shifts, hops) = self.footprints.of(ends, None);
            for shift in shifts {
                self.passing[shift.dead as usize * links + shift.link as usize] +=
                    shift.share * flow.volume;
            }
            if flow.hops_over(hops) > 0 {
                return false;
            }
        }
        network.switches().all(|dead| {
            let (own, diagonals) =
                (flows.clone().filter(move |(_, ends)| ends.contains(&dead)), self.diagonals);
            let sites =
                network.spare_sites(dead).filter(|&it| diagonals || network.hops(dead, it) == 1);
            let tries = if own.clone().next().is_some() { usize::MAX } else { 1 };
            sites.take(tries).any(|alternate| self.serves(dead, alternate, own.clone()))
        })
    }

    fn serves<'f>(
        &mut self,
        dead: Switch,
        alternate: Switch,
        own: impl Iterator<Item = (&'f Flow, [Switch; 2])>,
    ) -> bool {
        let passing = &self.passing[dead.index() * self.fault_free.len()..];
        for (trial, (fault_free, passing)) in
            self.trial.iter_mut().zip(self.fault_free.iter().zip(passing))
        {
            *trial = fault_free + passing;
        }
        for (flow, ends) in own {
            let (shifts, hops) = self.footprints.of(ends, Some((dead, Some(alternate))));
            shifts.iter().for_each(|it| self.trial[it.link as usize] += it.share * flow.volume);
            if flow.hops_over(hops) > 0 {
                return false;
            }
        }
        !self.trial.iter().fold(false, |is_over, &load| is_over | exceeds(load, self.capacity))
    }
}
