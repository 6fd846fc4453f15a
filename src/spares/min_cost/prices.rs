//! The objectives that add up over switches: one table of what each choice costs.

use std::ops::{Add, Sub};

use itertools::Itertools;

use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::base::parallel;
use crate::delay::{DelayModel, Replay};
use crate::design::MappedDesign;
use crate::faults::{Component, FaultSet};
use crate::network::{Switch, Terminal};
use crate::recovery::{Damage, PathFinder, Routed};
use crate::spares::Objective;
use crate::spares::choices::{Choices, NO_SPARE, Owner, SLOTS, Slot};

/// The volume lost, the response times and the traffic cost, compared in that order. They are
/// whole numbers, so that sums tie exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::spares) struct Price(pub [i64; 3]);

impl Add for Price {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|part| self.0[part] + other.0[part]))
    }
}

impl Sub for Price {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|part| self.0[part] - other.0[part]))
    }
}

/// The parts of a [`Price`], before they are rounded.
type Amounts = [f64; 3];

/// Routes and times a design with one switch down.
pub(in crate::spares) struct Pricing<'a> {
    path_finder: PathFinder<'a>,
    /// `None` unless the objective is the delay.
    model: Option<(DelayModel, Replay)>,
    /// A sum of response times has few decimals where their mean has endless ones.
    receivers: f64,
    control: &'a Control,
}

impl<'a> Pricing<'a> {
    pub fn new(
        design: &'a MappedDesign,
        objective: Objective,
        control: &'a Control,
    ) -> Result<Self> {
        let model = (objective == Objective::Delay).then(|| DelayModel::new(design)).transpose()?;
        // With no time for the paths there is none for any row, so these are never priced.
        let path_finder =
            design.path_finder_in_time(control).unwrap_or_else(|| design.rough_path_finder());
        Ok(Self {
            model: model.map(|model| {
                let replay = Replay::new(&model, &path_finder, control);
                (model, replay)
            }),
            receivers: design.flows().iter().map(|flow| flow.to).unique().count() as f64,
            path_finder,
            control,
        })
    }

    fn amounts(&self, routed: &Routed<'_>) -> Amounts {
        let traffic = routed.traffic();
        let model = self.model.as_ref().filter(|_| self.control.stopped().is_none());
        let delay = model.and_then(|(model, replay)| {
            Some(replay.delay_in_time(model, routed, self.control)?.average)
        });
        [traffic.lost, delay.unwrap_or(0.0) * self.receivers, traffic.cost]
    }

    /// With `dead` down, for each slot of its `owner`. Of the other cores' spare links, only the
    /// `bridges` can matter. If those are not known, the cores on `dead` all leave together. Slots
    /// that there is no time for are left at zero.
    pub fn row(
        &self,
        dead: Switch,
        owner: Option<&Owner>,
        bridges: Option<&[(Terminal, Switch)]>,
    ) -> [Amounts; SLOTS] {
        let design = self.path_finder.design();
        let faults = &FaultSet::of(&design.network, [Component::Switch(dead)]);
        let has_time =
            || !(self.control.is_overdue() || is_slow(design) && self.control.stopped().is_some());
        let mut row = [[0.0; 3]; SLOTS];
        let slots = owner.map_or([NO_SPARE].as_slice(), |owner| &owner.allowed);
        for &slot in slots.iter().filter(|_| has_time()) {
            let alternate = &|own: Terminal| match bridges {
                Some(bridges) if owner.is_none_or(|owner| owner.terminal != own) => {
                    bridges.iter().find(|bridge| bridge.0 == own).map(|bridge| bridge.1)
                }
                _ => owner?.alternate(slot).filter(|_| own.switch == dead),
            };
            if let Some(routed) =
                self.path_finder.routed_in_time(Damage { faults, alternate }, self.control)
            {
                row[usize::from(slot)] = self.amounts(&routed);
            }
        }
        row
    }

    /// Why the rows so far may have gaps, if they may.
    fn cut_short(&self) -> Option<Status> {
        let may_have_gaps =
            self.model.is_some() || is_slow(self.path_finder.design()) || self.control.is_overdue();
        self.control.stopped().filter(|_| may_have_gaps)
    }
}

/// Whether routing afresh for every choice takes long enough to be worth stopping.
fn is_slow(design: &MappedDesign) -> bool {
    const MOST_FLOWS_BY_SWITCHES: usize = 100_000;
    design.flows().len() * design.network.size() > MOST_FLOWS_BY_SWITCHES
}

#[derive(Clone)]
pub(in crate::spares) struct Prices {
    table: Vec<[Price; SLOTS]>,
    units: Amounts,
    /// Set if the time ran out before every price was known.
    pub cut_short: Option<Status>,
}

impl Prices {
    /// Each fault is priced as if no spare link bridged a split: see [`super::bridges`].
    pub fn new(
        design: &MappedDesign,
        choices: &Choices,
        objective: Objective,
        control: &Control,
    ) -> Result<Self> {
        // There the prices would only break ties, which is not worth so much routing.
        if is_slow(design) && design.recovery().has_tables() && objective == Objective::Reliability
        {
            return Ok(Self::favouring(&vec![None; choices.owners.len()]));
        }
        Ok(Self::by(&Pricing::new(design, objective, control)?, choices, false))
    }

    /// With `for_bridges`, the units also suit the prices that bridges give.
    pub fn by(pricing: &Pricing<'_>, choices: &Choices, for_bridges: bool) -> Self {
        pricing.control.begin("Scoring each spare link", choices.owners.len() as u64);
        let rows = parallel::each(&choices.owners, |owner| {
            let row = pricing.row(owner.switch(), Some(owner), None);
            pricing.control.advance(1);
            (row, pricing.cut_short())
        });
        let (rows, stops): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let typical = for_bridges.then(|| {
            let [_, delay, cost] = pricing.amounts(&pricing.path_finder.without_fault());
            [pricing.path_finder.design().application.volume(), delay, cost]
        });
        let all = || rows.iter().flatten().chain(&typical);
        let units = std::array::from_fn(|part| unit(all().map(|it| it[part]).fold(0.0, f64::max)));
        let mut prices =
            Self { units, cut_short: stops.into_iter().flatten().max(), ..Self::whole([]) };
        prices.table = rows.iter().map(|row| row.map(|it| prices.in_units(it))).collect();
        prices
    }

    fn whole(table: impl IntoIterator<Item = [Price; SLOTS]>) -> Self {
        Self { table: table.into_iter().collect(), units: [1.0; 3], cut_short: None }
    }

    pub fn in_units(&self, amounts: Amounts) -> Price {
        // Rounding must not make a tiny lost volume look like none.
        let whole =
            |amount: f64, unit: f64| ((amount / unit).round() as i64).max(i64::from(amount > 0.0));
        Price(std::array::from_fn(|part| whole(amounts[part], self.units[part])))
    }

    pub fn set(&mut self, owner: usize, row: [Price; SLOTS]) {
        self.table[owner] = row;
    }

    /// Prices under which each owner would rather have its favourite slot, and all else ties.
    pub fn favouring(favourites: &[Option<Slot>]) -> Self {
        let row = |favourite: &Option<Slot>| {
            std::array::from_fn(|slot| Price([0, 0, i64::from(*favourite != Some(slot as Slot))]))
        };
        Self::whole(favourites.iter().map(row))
    }

    /// Prices of which the least total is the least violation, and is zero only if that is.
    pub fn of_violations(owners: usize, violation: impl Fn(usize, usize) -> f64) -> Self {
        /// The sum over all owners still fits.
        const MOST: f64 = 1e6;
        const STEPS_IN_ONE: f64 = 1e7;
        let whole = |violation: f64| (violation.min(MOST) * STEPS_IN_ONE).ceil() as i64;
        let row =
            |owner: usize| std::array::from_fn(|slot| Price([0, 0, whole(violation(owner, slot))]));
        Self::whole((0..owners).map(row))
    }

    pub fn of(&self, owner: usize, slot: Slot) -> Price {
        self.table[owner][usize::from(slot)]
    }

    /// What `slot` costs over having no spare link.
    pub fn change(&self, owner: usize, slot: Slot) -> Price {
        self.of(owner, slot) - self.of(owner, NO_SPARE)
    }

    pub fn total(&self, assignment: &[Slot]) -> Price {
        assignment
            .iter()
            .enumerate()
            .fold(Price::default(), |sum, (owner, &slot)| sum + self.of(owner, slot))
    }
}

/// The power of ten that keeps twelve digits of `largest`.
fn unit(largest: f64) -> f64 {
    if largest > 0.0 {
        10.0_f64.powf(largest.log10().ceil() - 12.0).max(f64::MIN_POSITIVE)
    } else {
        1.0
    }
}
