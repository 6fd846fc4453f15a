//! The least capacity that serves, and on the way to it the curve of cost against capacity.

use serde::Serialize;

use super::{Limited, Outcome};
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::design::{Design, exceeds};
use crate::limits::least_possible_capacity;
use crate::mapping::problem::ROUNDING;
use crate::mapping::{Mapping, Search};
use crate::spares::LimitTable;

/// The cheapest mapping that was found for one link capacity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CapacityPoint {
    /// The least at which it meets the limits.
    pub link_capacity: f64,
    /// Its volume x hops.
    pub cost: f64,
    /// The cost in the measure that was minimised, weighted by the priorities.
    pub weighted_cost: f64,
    /// Whether no mapping that meets this capacity costs less.
    pub is_proved: bool,
}

/// What a search found, and the least capacity that it needs.
struct Point {
    needs: f64,
    outcome: Outcome,
}

/// Searches under ever lower capacities.
struct Descent<'a> {
    design: &'a Design,
    limited: &'a Limited<'a>,
    /// The points found so far, by falling capacity. There is always one.
    points: Vec<Point>,
    /// No mapping meets a capacity below this.
    bound: f64,
    /// The highest capacity at which the search found no mapping.
    failed_at: f64,
}

pub(super) fn map(design: &Design, limited: &Limited<'_>) -> Result<Mapping> {
    let (search, design) = (limited.search, &design.at_capacity(None));
    let bound = least_possible_capacity(design, &search.problem.network);
    let mut descent = Descent { design, limited, points: Vec::new(), bound, failed_at: bound };
    let first =
        limited.solve(design, &[], Search { control: &search.control.share(0.2), ..search })?;
    let goes_on = first.best.is_met() && !limited.is_baseline();
    descent.points.push(descent.point(first)?);
    if goes_on {
        descent.run()?;
    }
    descent.conclude()
}

impl Descent<'_> {
    fn point(&self, outcome: Outcome) -> Result<Point> {
        let pressed =
            self.limited.search.problem.place(self.design, &outcome.best.placed).pressed();
        let limit_table =
            LimitTable::new(&pressed, &self.limited.options.spares, self.limited.search.control)?;
        if limit_table.peak() == 0.0 {
            return Err(Error::input(
                "no capacity is the lowest: a mapping keeps every flow inside its switch",
            )
            .of_setting("link-capacity")
            .help("leave out ⟦link-capacity lowest⟧, or give a number"));
        }
        Ok(Point { needs: limit_table.peak(), outcome })
    }

    fn last(&self) -> &Point {
        &self.points[self.points.len() - 1]
    }

    /// While each capacity is settled by a proof, the curve is followed step by step. Otherwise the
    /// gap to the least possible is halved a few times, and then closed in on.
    fn run(&mut self) -> Result<()> {
        const MOST_STEPS: usize = 24;
        const HALVINGS: usize = 4;
        const ROUGH_TRIES: usize = 10;
        /// The step down is ten times the rounding that a comparison of loads allows.
        const JUST_UNDER: f64 = 1.0 - 1e-9;
        let control = self.limited.search.control;
        let (mut is_exact, mut rough_tries) = (self.last().outcome.is_proved(), 0);
        while rough_tries < ROUGH_TRIES
            && exceeds(self.last().needs, self.bound)
            && control.stopped().is_none()
        {
            let (lowest, steps) = (self.last().needs, self.points.len());
            let halves = (!is_exact || steps > MOST_STEPS)
                && rough_tries < HALVINGS
                && exceeds(lowest, self.failed_at);
            let target = if halves { (self.failed_at + lowest) / 2.0 } else { lowest * JUST_UNDER };
            let outcome = self.try_at(target, &control.share(if halves { 0.15 } else { 0.4 }))?;
            is_exact = outcome.is_proved();
            rough_tries += usize::from(!is_exact || halves);
            if outcome.is_impossible {
                self.bound = if halves { target.max(self.bound) } else { lowest };
            }
            if !outcome.best.is_met() {
                self.failed_at = target;
            }
            if !self.add(outcome)? && !halves {
                break;
            }
        }
        Ok(())
    }

    fn try_at(&self, capacity: f64, control: &Control) -> Result<Outcome> {
        /// The effort of one step, as a share of the effort at the final capacity.
        const EFFORT: f64 = 0.3;
        let (search, known) = (self.limited.search, [self.last().outcome.best.placed.clone()]);
        let search = Search { control, effort: search.effort * EFFORT, ..search };
        self.limited.solve(&self.design.at_capacity(Some(capacity)), &known, search)
    }

    /// Keeps the outcome if it needs the least so far, as even one that missed its aim may.
    fn add(&mut self, outcome: Outcome) -> Result<bool> {
        let mut new = self.point(outcome)?;
        if !new.outcome.best.is_met() {
            let at_its_own = self.design.at_capacity(Some(new.needs));
            let best = self.limited.checker(&at_its_own).checked(new.outcome.best.placed)?;
            new.outcome = Outcome {
                best,
                bound: self.limited.free.bound,
                is_impossible: false,
                stopped: None,
            };
        }
        let is_lowest = new.outcome.best.is_met() && exceeds(self.last().needs, new.needs);
        self.points.extend(is_lowest.then_some(new));
        Ok(is_lowest)
    }

    /// Seeks the lowest cost at the last point's capacity, with the full effort.
    fn conclude(mut self) -> Result<Mapping> {
        let (search, Point { needs, outcome }) = (self.limited.search, self.last());
        if self.points.len() > 1 && !outcome.is_proved() {
            let at_lowest = self.design.at_capacity(Some(*needs));
            let polished = self.limited.solve(
                &at_lowest,
                std::slice::from_ref(&outcome.best.placed),
                search,
            )?;
            let polished =
                self.point(Outcome { bound: polished.bound.max(outcome.bound), ..polished })?;
            self.points.push(Point { needs: polished.needs.min(*needs), ..polished });
        }
        let Point { needs, outcome } = self.last();
        let mut mapping =
            self.limited.finish(&self.design.at_capacity(Some(*needs)), outcome.clone())?;
        let mut points: Vec<&Point> =
            self.points.iter().rev().filter(|it| it.outcome.best.is_met()).collect();
        let cost = |point: &Point| point.outcome.best.placed.cost;
        points.dedup_by(|wider, kept| cost(wider) >= cost(kept) * (1.0 - ROUNDING));
        mapping.capacity_curve.extend(points.into_iter().map(|point| CapacityPoint {
            link_capacity: point.needs,
            cost: search.problem.place(self.design, &point.outcome.best.placed).cost(),
            weighted_cost: cost(point),
            is_proved: point.outcome.is_proved(),
        }));
        let is_least = !exceeds(*needs, self.bound);
        mapping.capacity_bound = Some(if is_least { *needs } else { self.bound });
        if !is_least {
            mapping.status =
                mapping.status.max(search.control.was_cut_short().unwrap_or(Status::Heuristic));
        }
        Ok(mapping)
    }
}
