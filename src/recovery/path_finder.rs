//! A design's paths under faults, whatever its scheme, and what follows from the paths alone.

use std::borrow::Cow;

use itertools::Itertools;

use super::deadline::Deadline;
use super::paths::{FlowPath, Paths};
use super::scheme::{Damage, FaultFreePaths, Move, Rerouted, Scheme};
use super::tables::{ConnectedComponent, RoutingTable};
use crate::application::{Core, Flow};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::design::MappedDesign;
use crate::faults::{Component, FaultSet};
use crate::network::{Link, Switch, Terminal};
use crate::routing::Dependencies;

/// Routes one design under any number of fault sets.
pub(crate) struct PathFinder<'a> {
    scheme: &'static dyn Scheme,
    fault_free: FaultFreePaths<'a>,
    fault_free_cost: f64,
}

/// The volume x hops that is carried, and the volume that is not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Traffic {
    pub cost: f64,
    pub lost: f64,
}

impl Traffic {
    pub const UNKNOWN: Self = Self { cost: f64::NAN, lost: f64::NAN };

    pub fn mean(all: &[Self]) -> Self {
        let mean = |part: fn(&Self) -> f64| all.iter().map(part).sum::<f64>() / all.len() as f64;
        Self { cost: mean(|traffic| traffic.cost), lost: mean(|traffic| traffic.lost) }
    }
}

impl<'a> PathFinder<'a> {
    pub(super) fn new(design: &'a MappedDesign, scheme: &'static dyn Scheme, paths: Paths) -> Self {
        let fault_free = FaultFreePaths::new(design, paths);
        Self { scheme, fault_free_cost: cost_of(design, fault_free.paths.iter()), fault_free }
    }

    pub fn design(&self) -> &'a MappedDesign {
        self.fault_free.design
    }

    /// The flows that pass `switch` when nothing is down, in order.
    pub fn flows_through(&self, switch: Switch) -> &[usize] {
        self.fault_free.through(switch)
    }

    /// A flow's path when nothing is down.
    pub fn usual_path(&self, flow: usize) -> &[Switch] {
        self.fault_free.paths.get(flow).switches
    }

    pub fn without_fault(&self) -> Routed<'_> {
        Routed { path_finder: self, change: Rerouted::default() }
    }

    pub fn under(&self, faults: &FaultSet) -> Routed<'_> {
        let alternate = |own: Terminal| self.design().alternates[own];
        self.routed(Damage { faults, alternate: &alternate })
    }

    pub fn without_switch(&self, switch: Switch) -> Routed<'_> {
        self.under(&FaultSet::of(&self.design().network, [Component::Switch(switch)]))
    }

    /// With `switch` down, if its core had this alternate.
    pub fn trying(&self, switch: Switch, alternate: Option<Switch>) -> Routed<'_> {
        let faults = &FaultSet::of(&self.design().network, [Component::Switch(switch)]);
        self.routed(Damage { faults, alternate: &|own| alternate.filter(|_| own.switch == switch) })
    }

    pub fn routed(&self, damage: Damage<'_>) -> Routed<'_> {
        let change = self.scheme.reroute(&self.fault_free, damage, Deadline::NONE);
        Routed { path_finder: self, change: change.expect("there is no deadline") }
    }

    /// The same, unless there is no time for it.
    pub fn routed_in_time(&self, damage: Damage<'_>, control: &Control) -> Option<Routed<'_>> {
        let change =
            self.scheme.reroute(&self.fault_free, damage, Deadline::of(self.design(), control))?;
        Some(Routed { path_finder: self, change })
    }

    /// With one component down, unless there is no time for it.
    pub fn without_in_time(&self, fault: Component, control: &Control) -> Option<Routed<'_>> {
        let (design, faults) = (self.design(), &FaultSet::of(&self.design().network, [fault]));
        let alternate = &|own: Terminal| design.alternates[own];
        self.routed_in_time(Damage { faults, alternate }, control)
    }

    /// True if no routing that the scheme allows meets the limits under `damage`. It is asked only
    /// once the scheme's own paths have broken one.
    pub fn cannot_meet_limits(&self, damage: Damage<'_>) -> bool {
        self.scheme.cannot_meet_limits(&self.fault_free, damage)
    }

    /// The flows that `faults` lose, each with the chance of that. It is quicker than routing.
    pub fn losses(&self, faults: &FaultSet) -> Vec<(usize, f64)> {
        let alternate = |own: Terminal| self.design().alternates[own];
        self.scheme.losses(&self.fault_free, Damage { faults, alternate: &alternate })
    }

    /// The connected component that tables use under `faults`.
    pub fn surviving_component(&self, faults: &FaultSet) -> ConnectedComponent {
        let alternate = &|own: Terminal| self.design().alternates[own];
        ConnectedComponent::surviving(&self.fault_free, Damage { faults, alternate })
    }

    /// What `keep` takes from the paths with each switch down in turn.
    pub fn under_each_switch<T: Send>(
        &self,
        keep: impl Fn(Switch, &Routed<'_>) -> T + Sync,
    ) -> Vec<T> {
        self.under_each_switch_in_time(&Control::new(), |switch, routed| Some(keep(switch, routed)))
            .expect("there is no time limit")
    }

    /// The same, unless there is no time for it or `keep` gives up.
    pub fn under_each_switch_in_time<T: Send>(
        &self,
        control: &Control,
        keep: impl Fn(Switch, &Routed<'_>) -> Option<T> + Sync,
    ) -> Option<Vec<T>> {
        let network = &self.design().network;
        control.score_each(network.size(), |index| {
            let dead = network.at(index);
            keep(dead, &self.without_in_time(Component::Switch(dead), control)?)
        })
    }
}

impl MappedDesign {
    /// The switches whose fault leaves a dependency cycle, if there is time to find them.
    pub(crate) fn deadlocking_faults(&self, control: &Control) -> Option<Vec<Switch>> {
        if self.recovery().has_tables() {
            return Some(Vec::new());
        }
        // The fault-free paths have no cycle.
        let each = self.path_finder().under_each_switch_in_time(control, |switch, routed| {
            Some((routed.differs() && routed.dependency_cycle().is_some()).then_some(switch))
        });
        Some(
            control
                .or_left_out("the check for deadlock under faults", each)?
                .into_iter()
                .flatten()
                .collect(),
        )
    }
}

fn cost_of<'a>(design: &MappedDesign, paths: impl Iterator<Item = FlowPath<'a>>) -> f64 {
    let carried = paths.filter(|path| path.arrives);
    carried.map(|path| path.share * design.flows()[path.flow].volume * path.hops() as f64).sum()
}

/// Every flow's paths under one fault set.
pub(crate) struct Routed<'a> {
    path_finder: &'a PathFinder<'a>,
    change: Rerouted,
}

impl<'a> Routed<'a> {
    pub fn design(&self) -> &'a MappedDesign {
        self.path_finder.design()
    }

    /// Whether any flow has left its usual path.
    pub fn differs(&self) -> bool {
        !self.change.flows.is_empty()
    }

    /// The flows that have left their usual paths or are lost, in order.
    pub fn changed_flows(&self) -> &[usize] {
        &self.change.flows
    }

    pub fn changed_paths(&self) -> impl Iterator<Item = FlowPath<'_>> + Clone {
        self.change.paths.iter()
    }

    pub fn unchanged_paths(&self) -> impl Iterator<Item = FlowPath<'_>> + Clone {
        let mut changed = self.change.flows.iter().peekable();
        self.path_finder
            .fault_free
            .paths
            .iter()
            .filter(move |path| changed.next_if_eq(&&path.flow).is_none())
    }

    /// Every path that packets set out on, in the order of the flows.
    pub fn paths(&self) -> impl Iterator<Item = FlowPath<'_>> + Clone {
        self.unchanged_paths().merge_by(self.changed_paths(), |a, b| a.flow <= b.flow)
    }

    /// The paths that arrive.
    pub fn working_paths(&self) -> impl Iterator<Item = FlowPath<'_>> + Clone {
        self.paths().filter(|path| path.arrives)
    }

    /// The flows that lose packets, in order, each with the share that it loses.
    pub fn losses(&self) -> Vec<(usize, f64)> {
        self.change.losses()
    }

    /// The spare cores that take over.
    pub fn moves(&self) -> &[Move] {
        &self.change.moves
    }

    /// The terminals that send and receive a flow, after those moves.
    #[inline]
    pub fn terminals_of(&self, flow: &Flow) -> [Terminal; 2] {
        let terminals = &self.design().terminals;
        [flow.from, flow.to].map(|core| terminals[Move::stand_in(self.moves(), core).index()])
    }

    /// The design in which each core that is replaced has changed places with its spare one.
    pub fn after_moves(&self) -> Cow<'a, MappedDesign> {
        let mut design = Cow::Borrowed(self.design());
        self.moves()
            .iter()
            .for_each(|it| design.to_mut().terminals.swap(it.core.index(), it.spare.index()));
        design
    }

    /// The cores with traffic that are dead or have no way into the network, and get no spare one.
    pub fn cut_off(&self) -> &[Core] {
        &self.change.cut_off
    }

    pub fn traffic(&self) -> Traffic {
        let (design, fault_free) = (self.design(), &self.path_finder.fault_free);
        let before =
            cost_of(design, self.change.flows.iter().map(|&flow| fault_free.paths.get(flow)));
        let lost =
            self.losses().into_iter().map(|(flow, share)| share * design.flows()[flow].volume);
        Traffic {
            cost: (self.path_finder.fault_free_cost - before).max(0.0)
                + cost_of(design, self.changed_paths()),
            lost: lost.fold(0.0, |sum, volume| sum + volume),
        }
    }

    /// The volume that each link delivers, by [`Link::index`].
    pub fn link_loads(&self) -> Vec<f64> {
        let design = self.design();
        let mut loads = vec![0.0; design.network.link_slots()];
        for path in self.working_paths() {
            for link in design.network.links_along(path.switches) {
                loads[link.index()] += path.share * design.flows()[path.flow].volume;
            }
        }
        loads
    }

    /// The volume x cycles that is carried.
    pub fn latency_cost(&self) -> f64 {
        let network = &self.design().network;
        if network.most_cycles() == 1 {
            return self.traffic().cost;
        }
        let loads = self.link_loads();
        network.links().map(|link| loads[link.index()] * f64::from(network.cycles(link))).sum()
    }

    /// The checked routing tables of these paths, if the scheme has any. `faults` must be theirs.
    pub fn tables(&self, faults: &FaultSet) -> Result<Option<RoutingTable>> {
        let has_tables = self.path_finder.scheme.hardware().reloads_tables;
        has_tables.then(|| RoutingTable::new(&self.after_moves(), faults, self.paths())).transpose()
    }

    /// The connected component that carries these paths under tables. `faults` must be theirs.
    pub fn surviving_component(&self, faults: &FaultSet) -> ConnectedComponent {
        self.path_finder.surviving_component(faults)
    }

    /// The volume on the busiest link.
    pub fn heaviest_link(&self) -> f64 {
        self.link_loads().into_iter().fold(0.0, f64::max)
    }

    /// A ring of links that can wait for each other on one virtual channel.
    pub fn dependency_cycle(&self) -> Option<Vec<Link>> {
        let mut dependencies = Dependencies::new();
        for path in self.paths().filter(|path| path.hops() > 1) {
            dependencies.add_path(self.design().network.links_along(path.switches));
        }
        dependencies.cycle()
    }
}
