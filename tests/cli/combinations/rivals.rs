//! Every design that a search could have chosen.

use itertools::Itertools;

use super::chip::Spare;
use super::model::Candidate;
use super::paths::{Faults, has_cycle};

impl Candidate<'_> {
    /// The design on each mapping that keeps the pins and `allowed`, with no spare links yet.
    pub fn mappings(&self) -> Vec<Self> {
        let pins = self.case.pinned();
        let mut free = self.case.chip.places();
        for pin in pins.iter().flatten() {
            free.remove(free.iter().position(|place| place == pin).unwrap());
        }
        let placed = free
            .into_iter()
            .permutations(pins.iter().filter(|pin| pin.is_none()).count())
            .map(|mut places| {
                let mapping =
                    pins.iter().map(|pin| pin.or_else(|| places.pop()).unwrap()).collect();
                Self { mapping, spares: Vec::new(), ..self.clone() }
            });
        let placed = placed
            .filter(|it| (0..).zip(&it.mapping).all(|(core, &at)| self.case.allows(core, at)));
        // Where the idle cores sit changes nothing.
        placed.unique_by(|it| it.busy().map(|core| it.mapping[core]).collect_vec()).collect()
    }

    /// The mapping with each set of spare links that the settings allow, whatever its limits.
    pub fn wirings(&self, is_deadlock_free: bool) -> Vec<Self> {
        let (case, chip) = (self.case, &self.case.chip);
        let has_diagonals = !case.has("no-diagonals");
        let is_open = |core: &usize| case.kept().iter().all(|link| link.0 != *core);
        let mut all = vec![case.kept().to_vec()];
        for core in self.busy().filter(is_open) {
            let own = self.mapping[core];
            let sites = chip
                .sites(own)
                .filter(|&it| has_diagonals || chip.is_linked(own, it))
                .collect_vec();
            let extended = all
                .iter()
                .cartesian_product(sites)
                .filter(|(links, site)| chip.has_port(*site, links));
            let extended =
                extended.map(|(links, site)| [&links[..], &[(core, site)]].concat()).collect_vec();
            all.extend(extended);
        }
        // On a whole mesh every core with traffic gets one. Elsewhere there may be no room for
        // that.
        let is_a_line = chip.flat_mesh().is_some_and(|size| size.contains(&1));
        let takes_what_fits =
            chip.flat_mesh().is_none() || is_a_line && has_diagonals && self.has_tables;
        let budget =
            case.number("budget").map(|it| it as usize).or(takes_what_fits.then_some(usize::MAX));
        let everyone = case.kept().len() + self.busy().filter(is_open).count();
        all.retain(|links| budget.map_or(links.len() == everyone, |most| links.len() <= most));
        let wired = |spares: Vec<Spare>| Self {
            spares: spares.into_iter().sorted().collect(),
            ..self.clone()
        };
        let mut all = all.into_iter().map(wired).collect_vec();
        all.retain(|design| {
            !is_deadlock_free || design.has_tables || design.deadlocking_faults().is_empty()
        });
        all
    }

    /// Those of [`Self::wirings`] that count under the limits. Under faults they have as many spare
    /// links as fit, since a core without one would slip past the limits.
    pub fn limited_wirings(&self, is_deadlock_free: bool) -> Vec<Self> {
        let mut all = self.wirings(is_deadlock_free);
        let most = all.iter().map(|design| design.spares.len()).max();
        all.retain(|design| !self.case.is_under_fault() || Some(design.spares.len()) == most);
        all
    }

    /// Under detours.
    pub fn deadlocking_faults(&self) -> Vec<usize> {
        let switches = self.case.chip.switches.iter().copied();
        switches.filter(|&dead| has_cycle(&self.ideal_routing(&Faults::of_switch(dead)))).collect()
    }

    /// With its own spare links, on the best paths.
    pub fn is_feasible(&self) -> bool {
        !self.case.has_limits()
            || self.limited_faults().iter().all(|faults| self.can_meet_limits(faults))
    }

    /// The mapping with spare links that meet the limits, if there are any.
    pub fn feasible_wiring(&self) -> Option<Self> {
        match self.case.is_under_fault() {
            _ if !self.can_meet_limits(&Faults::default()) => None,
            true => self.limited_wirings(false).into_iter().find(Self::is_feasible),
            false => Some(self.clone()),
        }
    }
}
