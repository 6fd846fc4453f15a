//! The reliabilities, rates and time at which a design is judged.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::base::error::{Error, Result};
use crate::base::probability::Chance;
use crate::base::sorting::InOrder;
use crate::design::{Lifetime, Lifetimes, MappedDesign, Roster};
use crate::faults::{Component, Kind};
use crate::files::LifetimeEntry;
use crate::recovery::PathFinder;

/// The mission time where components have rates and none is given: one year.
pub(crate) const DEFAULT_HOURS: f64 = 8760.0;

/// How reliable each kind of component is. What is set here replaces the design's own setting
/// for that kind. By default a switch works with probability 0.95 and nothing else fails.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conditions {
    /// What is set for each kind, in the order of [`Kind::ALL`].
    pub(crate) kinds: [LifetimeEntry; 5],
    pub(crate) shape: Option<f64>,
    pub(crate) hours: Option<f64>,
}

impl Conditions {
    /// The design's own settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the reliability of a switch.
    #[must_use]
    pub fn switch(self, reliability: f64) -> Self {
        self.with_reliability(Kind::Switch, reliability)
    }

    /// Sets the reliability of a one-way link.
    #[must_use]
    pub fn link(self, reliability: f64) -> Self {
        self.with_reliability(Kind::Link, reliability)
    }

    /// Sets the reliability of a core's network interface.
    #[must_use]
    pub fn interface(self, reliability: f64) -> Self {
        self.with_reliability(Kind::Interface, reliability)
    }

    /// Sets the reliability of a spare link.
    #[must_use]
    pub fn spare_link(self, reliability: f64) -> Self {
        self.with_reliability(Kind::SpareLink, reliability)
    }

    /// Sets the reliability of a core, and of a spare one.
    #[must_use]
    pub fn core(self, reliability: f64) -> Self {
        self.with_reliability(Kind::Core, reliability)
    }

    /// Sets the failures per hour of a switch, instead of its reliability.
    #[must_use]
    pub fn switch_rate(self, per_hour: f64) -> Self {
        self.with_rate(Kind::Switch, per_hour)
    }

    /// Sets the failures per hour of a one-way link.
    #[must_use]
    pub fn link_rate(self, per_hour: f64) -> Self {
        self.with_rate(Kind::Link, per_hour)
    }

    /// Sets the failures per hour of a network interface.
    #[must_use]
    pub fn interface_rate(self, per_hour: f64) -> Self {
        self.with_rate(Kind::Interface, per_hour)
    }

    /// Sets the failures per hour of a spare link.
    #[must_use]
    pub fn spare_link_rate(self, per_hour: f64) -> Self {
        self.with_rate(Kind::SpareLink, per_hour)
    }

    /// Sets the failures per hour of a core. A spare one ages as fast while it waits.
    #[must_use]
    pub fn core_rate(self, per_hour: f64) -> Self {
        self.with_rate(Kind::Core, per_hour)
    }

    /// Sets the Weibull shape of these rates: R(t) = exp(-(rate t)^shape). The default is 1.
    #[must_use]
    pub fn shape(self, shape: f64) -> Self {
        Self { shape: Some(shape), ..self }
    }

    /// Sets the time at which components with a rate are judged. The default is one year.
    #[must_use]
    pub fn hours(mut self, hours: f64) -> Self {
        self.hours = Some(hours);
        self
    }

    fn with_reliability(mut self, kind: Kind, reliability: f64) -> Self {
        self.kinds[kind as usize].reliability = Some(reliability);
        self
    }

    fn with_rate(mut self, kind: Kind, per_hour: f64) -> Self {
        self.kinds[kind as usize].rate = Some(per_hour);
        self
    }

    /// Checks the conditions, and lays them over a design's components.
    pub(crate) fn over(&self, lifetimes: &Lifetimes) -> Result<FailureModel> {
        let has_rate = |entry: &LifetimeEntry| entry.rate.or(entry.fit).is_some();
        if self.shape.is_some() && !self.kinds.iter().any(has_rate) {
            return Err(Error::input("⟦shape⟧ has no failure rate to apply to")
                .help("add ⟦switch-rate⟧, or put `shape` beside a rate in the file"));
        }
        let mut lifetimes = lifetimes.clone();
        for (kind, entry) in Kind::ALL
            .into_iter()
            .zip(self.kinds)
            .filter(|(_, entry)| *entry != LifetimeEntry::default())
        {
            let entry = LifetimeEntry { shape: self.shape.filter(|_| has_rate(&entry)), ..entry };
            let what = format!("each {}", kind.name());
            let blame = |error: Error| {
                let name = kind.name().replace(' ', "-");
                match Lifetime::new(&what, LifetimeEntry { shape: None, ..entry }) {
                    Ok(_) => error.of_setting("shape"),
                    Err(_) if has_rate(&entry) => error.of_setting(&format!("{name}-rate")),
                    Err(_) => error.of_setting(&name),
                }
            };
            lifetimes.kinds[kind as usize] = Some(Lifetime::new(&what, entry).map_err(blame)?);
        }
        match self.hours.unwrap_or(DEFAULT_HOURS) {
            hours @ 0.0..=f64::MAX => {
                Ok(FailureModel { lifetimes, hours, switch_sizes: Vec::new() })
            }
            hours => {
                Err(Error::input(format!("⟦hours⟧ is {hours}"))
                    .help("give a finite time of 0 or more"))
            }
        }
    }

    pub(crate) fn of(&self, design: &MappedDesign) -> Result<FailureModel> {
        Ok(self.over(&design.settings.lifetimes)?.placed(design))
    }
}

/// Every component's lifetime, and the time at which to read it.
#[derive(Clone, Debug)]
pub(crate) struct FailureModel {
    pub lifetimes: Lifetimes,
    pub hours: f64,
    /// If it is not empty, what each switch's hazard is multiplied by.
    switch_sizes: Vec<f64>,
}

impl FailureModel {
    /// With each single core and interface at its terminal in this mapping.
    pub fn placed(&self, design: &MappedDesign) -> Self {
        let mut placed = self.clone();
        let singles = &mut placed.lifetimes.singles;
        singles.retain(|component, _| !component.kind().is_vital_to_core());
        for (&(core, kind), &lifetime) in &self.lifetimes.by_core {
            let parts = design
                .terminals
                .get(core.index())
                .copied()
                .into_iter()
                .flat_map(Component::vital_to);
            singles.extend(parts.filter(|part| part.kind() == kind).map(|part| (part, lifetime)));
        }
        placed
    }

    /// The same, if each switch failed in proportion to its size.
    pub fn with_switch_sizes(&self, sizes: impl Iterator<Item = f64>) -> Self {
        Self { switch_sizes: sizes.collect(), ..self.clone() }
    }

    fn sized(&self, component: Component, chance: Chance) -> Chance {
        match component {
            Component::Switch(switch) if !self.switch_sizes.is_empty() => {
                chance.scaled(self.switch_sizes[switch.index()])
            }
            _ => chance,
        }
    }

    /// The components that can fail among those that the paths with no fault need, in order.
    pub fn on_usual_paths(&self, path_finder: &PathFinder<'_>) -> Vec<Component> {
        let design = path_finder.design();
        let flows = design.flows().iter().enumerate();
        flows
            .flat_map(|(index, flow)| design.needs(flow, path_finder.usual_path(index)))
            .filter(|&need| self.can_fail(need))
            .collect::<FxHashSet<_>>()
            .into_iter()
            .in_order()
            .collect()
    }

    /// The lifetime of the components of a kind that have none of their own, if they can fail.
    pub fn of_kind(&self, kind: Kind) -> Option<Lifetime> {
        self.lifetimes.of_kind(kind)
    }

    pub fn can_fail(&self, component: Component) -> bool {
        self.lifetimes.lifetime(component).is_some()
    }

    /// The design's components that can fail, in order.
    pub fn fallible(&self, design: &MappedDesign) -> Vec<Component> {
        let all = design
            .components()
            .into_iter()
            .chain(design.terminals.iter().copied().map(Component::Core));
        all.filter(|&component| self.can_fail(component)).in_order().dedup().collect()
    }

    /// The same, if no core and no interface ever failed.
    pub fn of_network_alone(&self) -> Self {
        let mut rest = self.clone();
        let Lifetimes { kinds, singles, by_core } = &mut rest.lifetimes;
        (kinds[Kind::Interface as usize], kinds[Kind::Core as usize]) = (None, None);
        singles.retain(|component, _| !component.kind().is_vital_to_core());
        by_core.clear();
        rest
    }

    /// For each member of `roster`, the chance that it and its interface work at `hours`.
    pub fn of_members(&self, roster: &Roster, hours: f64) -> Vec<Chance> {
        let parts = roster.members.iter().flat_map(|it| Component::vital_to(it.own)).collect_vec();
        self.chances(&parts, hours, None).into_iter().tuples().map(|(a, b)| a.and(b)).collect()
    }

    /// The chance that the design would survive to `hours` on a network that never fails.
    pub fn enough_cores_work(&self, design: &MappedDesign, hours: f64) -> Chance {
        let roster = Roster::of(design);
        let members = self.of_members(&roster, hours);
        roster.chance_of_enough(|member| members[member])
    }

    pub fn chance(&self, component: Component) -> Chance {
        self.lifetimes
            .lifetime(component)
            .map_or(Chance::CERTAIN, |lifetime| self.sized(component, lifetime.at(self.hours)))
    }

    /// The chance of a switch that has no lifetime of its own: the R of the polynomial.
    pub fn switch(&self) -> Chance {
        self.lifetimes.switch_lifetime().at(self.hours)
    }

    /// Whether the component's reliability is the R of the polynomial.
    pub fn is_variable(&self, component: Component) -> bool {
        component.kind() == Kind::Switch && !self.lifetimes.singles.contains_key(&component)
    }

    /// Whether any lifetime depends on time.
    pub fn age(&self) -> bool {
        self.lifetimes
            .kinds
            .iter()
            .flatten()
            .chain(self.lifetimes.singles.values())
            .chain(self.lifetimes.by_core.values())
            .any(|lifetime| lifetime.ages())
    }

    /// The chance that all of [`FailureModel::chances`] work.
    pub fn in_series(&self, components: &[Component], hours: f64, switch: Option<Chance>) -> f64 {
        self.chances(components, hours, switch).iter().map(|chance| chance.works).product()
    }

    /// The chances of `components` at `hours`, with `switch` in place of R if it is given.
    pub fn chances(
        &self,
        components: &[Component],
        hours: f64,
        switch: Option<Chance>,
    ) -> Vec<Chance> {
        // Reading a decimal exactly is slow, so each kind's lifetime is read once.
        let mut kinds = self
            .lifetimes
            .kinds
            .map(|lifetime| lifetime.map_or(Chance::CERTAIN, |lifetime| lifetime.at(hours)));
        kinds[Kind::Switch as usize] =
            switch.unwrap_or_else(|| self.lifetimes.switch_lifetime().at(hours));
        let chance = |component: &Component| {
            self.lifetimes
                .singles
                .get(component)
                .map_or(kinds[component.kind() as usize], |lifetime| lifetime.at(hours))
        };
        components.iter().map(|component| self.sized(*component, chance(component))).collect()
    }
}
