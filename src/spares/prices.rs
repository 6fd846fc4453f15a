//! The objectives that add up over switches: one table of what each choice costs.

use std::ops::{Add, Sub};

use itertools::Itertools;
use rayon::prelude::*;

use super::Objective;
use super::choices::{Choices, NO_SPARE, SLOTS, Slot};
use crate::control::{Control, Status};
use crate::delay::DelayModel;
use crate::design::MappedDesign;
use crate::error::Result;

/// The volume lost, the response times and the traffic cost, compared in that order. They are
/// whole numbers, so that sums tie exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Price(pub [i64; 3]);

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

pub(super) struct Prices {
    table: Vec<[Price; SLOTS]>,
    /// Set if the time ran out before every delay was known.
    pub cut_short: Option<Status>,
}

impl Prices {
    pub fn new(
        design: &MappedDesign,
        choices: &Choices,
        objective: Objective,
        control: &Control,
    ) -> Result<Self> {
        /// Past this, routing afresh for every choice would take longer than it is worth, to break ties.
        const MOST_FLOWS_BY_SWITCHES: usize = 100_000;
        let is_slow = design.flows().len() * design.network.size() > MOST_FLOWS_BY_SWITCHES;
        if is_slow
            && design.scheme().hardware().reloads_tables
            && objective == Objective::Reliability
        {
            return Ok(Self::favouring(&vec![None; choices.owners.len()]));
        }
        let model = (objective == Objective::Delay).then(|| DelayModel::new(design)).transpose()?;
        // A sum of response times has few decimals where their mean has endless ones.
        let receivers = design.flows().iter().map(|flow| flow.to).unique().count() as f64;
        let router = design.router();
        control.begin("Scoring each spare link", choices.owners.len() as u64);
        let rows = choices.owners.par_iter().map(|owner| {
            let stopped = || {
                (model.is_some() || is_slow || control.is_overdue())
                    .then(|| control.stopped())
                    .flatten()
            };
            let mut row = [[0.0; 3]; SLOTS];
            for &slot in owner
                .allowed
                .iter()
                .filter(|_| stopped().is_none() || !is_slow && !control.is_overdue())
            {
                let routed = router.trying(owner.switch, owner.alternate(slot));
                let traffic = routed.traffic();
                let delay = model
                    .as_ref()
                    .filter(|_| stopped().is_none())
                    .and_then(|model| Some(model.delay_in_time(&routed, control)?.average));
                row[usize::from(slot)] =
                    [traffic.lost, delay.unwrap_or(0.0) * receivers, traffic.cost];
            }
            control.advance(1);
            (row, stopped())
        });
        let (rows, stops): (Vec<_>, Vec<_>) = rows.unzip();
        let units: [f64; 3] = std::array::from_fn(|part| {
            unit(rows.iter().flatten().map(|amounts| amounts[part]).fold(0.0, f64::max))
        });
        // Rounding must not make a tiny lost volume look like none.
        let whole =
            |amount: f64, unit: f64| ((amount / unit).round() as i64).max(i64::from(amount > 0.0));
        let table = rows
            .iter()
            .map(|row| {
                row.map(|amounts| {
                    Price(std::array::from_fn(|part| whole(amounts[part], units[part])))
                })
            })
            .collect();
        Ok(Self { table, cut_short: stops.into_iter().flatten().max() })
    }

    /// Prices under which each owner would rather have its favourite slot, and all else ties.
    pub fn favouring(favourites: &[Option<Slot>]) -> Self {
        let row = |favourite: &Option<Slot>| {
            std::array::from_fn(|slot| Price([0, 0, i64::from(*favourite != Some(slot as Slot))]))
        };
        Self { table: favourites.iter().map(row).collect(), cut_short: None }
    }

    /// Prices of which the least total is the least shortfall, and is zero only if that is.
    pub fn of_shortfalls(owners: usize, shortfall: impl Fn(usize, usize) -> f64) -> Self {
        /// The sum over all owners still fits.
        const MOST: f64 = 1e6;
        const STEPS_IN_ONE: f64 = 1e7;
        let whole = |shortfall: f64| (shortfall.min(MOST) * STEPS_IN_ONE).ceil() as i64;
        let row =
            |owner: usize| std::array::from_fn(|slot| Price([0, 0, whole(shortfall(owner, slot))]));
        Self { table: (0..owners).map(row).collect(), cut_short: None }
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
