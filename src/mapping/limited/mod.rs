//! Mapping within the links' capacity and the flows' hop limits.
//!
//! A strategy first runs as if there were none, since its answer often meets them. Otherwise it
//! goes on from there with a price on the violation, and the exact methods prune by the limits.

mod fit;
mod footprints;
mod limit_checker;
mod lowest;
mod partial;
mod penalty;
mod steepest;
#[cfg(test)]
mod tests;
mod tracer;

use std::time::Instant;

use limit_checker::Checked;
pub(super) use limit_checker::{LimitChecker, verdict};
pub use lowest::CapacityPoint;
pub(super) use partial::PartialCheck;
pub(super) use penalty::ViolationPenalty;

use super::exact::{self, Bounded};
use super::problem::Placed;
use super::{MapOptions, Mapping, Search, Strategy, ilp, last_check};
use crate::base::control::{Control, Status};
use crate::base::error::{Error, ErrorKind, Result};
use crate::design::{Design, MappedDesign};
use crate::limits::{Compliance, evident_cause};
use crate::spares::LimitTable;

pub(super) fn map(design: &Design, options: &MapOptions, search: Search<'_>) -> Result<Mapping> {
    /// The share of the time for the search without limits.
    const UNLIMITED: f64 = 0.35;
    // A proof without the limits would be wasted if its answer broke them.
    let (strategy, effort) = match options.strategy {
        Strategy::Exact => {
            exact::check_size(search.problem).map(|()| (Strategy::Auto, search.effort))?
        }
        Strategy::Ilp => (Strategy::Anneal, search.effort / 10.0),
        other => (other, search.effort),
    };
    let control = &search.control.share(UNLIMITED);
    let free = Search { control, effort, ..search }.run(strategy)?.0;
    let control =
        &with_time_to_check(&search.problem.place(design, &free.best), options, search.control)?;
    let search = Search { control, ..search };
    let limited = Limited { search, options, free };
    let mapping = match options.lowest_capacity {
        true => lowest::map(design, &limited),
        false => limited.finish(design, limited.solve(design, &[], search)?),
    };
    mapping.map_err(|error| if design.mapped().is_some() { error } else { on_one_mapping(error) })
}

/// Softens the error of one mapping that has no room for its spare links, since others may have.
fn on_one_mapping(error: Error) -> Error {
    match error.kind() {
        ErrorKind::NoSolution => error.within(
            "no mapping was found with room for its spare links, though one may exist; on the best",
        ),
        _ => error,
    }
}

/// The time for a search, so that its answer can still be checked under every fault.
fn with_time_to_check(
    any: &MappedDesign,
    options: &MapOptions,
    control: &Control,
) -> Result<Control> {
    /// The last rulings of the search, the choice of spare links, and the check itself.
    const LIMIT_TABLES: f64 = 4.0;
    let Some(left) = control.time_left().filter(|_| options.spares.under_fault) else {
        return Ok(control.clone());
    };
    let started = Instant::now();
    LimitTable::if_wirable(any, &options.spares, control)?;
    Ok(control.share((1.0 - LIMIT_TABLES * started.elapsed().div_duration_f64(left)).max(0.0)))
}

struct Limited<'a> {
    search: Search<'a>,
    options: &'a MapOptions,
    /// The answer without limits. Its bound holds with them too.
    free: Bounded,
}

#[derive(Clone)]
struct Outcome {
    best: Checked,
    /// No placement that meets the limits costs less.
    bound: f64,
    is_impossible: bool,
    /// How the ILP solver ended, if it ran.
    stopped: Option<Status>,
}

impl Outcome {
    fn found(&self) -> Bounded {
        Bounded { best: self.best.placed.clone(), bound: self.bound }
    }

    fn is_proved(&self) -> bool {
        self.is_impossible || self.best.is_met() && self.found().is_proved()
    }

    /// Runs an exact method, and keeps its placement and its bound where they are better.
    fn improve(
        &mut self,
        checker: &LimitChecker<'_>,
        method: impl FnOnce(Placed) -> Result<Bounded>,
    ) -> Result<()> {
        if self.is_proved() {
            return Ok(());
        }
        let to_beat = self.best.is_met().then(|| self.best.placed.clone());
        let found = method(to_beat.unwrap_or_else(|| Placed::nothing(checker.problem)))?;
        self.is_impossible = found.best.is_nothing() && found.is_proved();
        if !self.is_impossible {
            self.bound = self.bound.max(found.bound);
        }
        if !found.best.is_nothing() {
            self.best = Checked { placed: found.best, violation: 0.0 };
        }
        Ok(())
    }
}

impl Limited<'_> {
    fn checker<'b>(&'b self, design: &'b Design) -> LimitChecker<'b> {
        let Search { problem, control, .. } = self.search;
        LimitChecker { design, problem, spares: &self.options.spares, control }
    }

    /// Whether the strategy gives its one placement, whatever the limits.
    fn is_baseline(&self) -> bool {
        matches!(self.options.strategy, Strategy::Random | Strategy::Greedy)
    }

    /// The best of the answer without limits, of its images, and of `known`.
    fn start(&self, checker: &LimitChecker<'_>, known: &[Placed]) -> Result<Checked> {
        const MOST_IMAGES: usize = 8;
        let (problem, free) = (checker.problem, &self.free.best);
        let mut best = checker.checked(free.clone())?;
        if self.is_baseline() {
            return Ok(best);
        }
        let alike = checker.symmetries();
        let others = problem.symmetries().into_iter().filter(|images| !alike.contains(images));
        let images =
            others.take(MOST_IMAGES).map(|to| free.tiles.iter().map(|&tile| to[tile]).collect());
        for placed in images.map(|tiles| problem.placed(tiles)).chain(known.iter().cloned()) {
            if (!best.is_met() || placed.cost < best.placed.cost)
                && self.search.control.stopped().is_none()
            {
                best = best.better(checker.checked(placed)?);
            }
        }
        Ok(best)
    }

    fn solve(&self, design: &Design, known: &[Placed], search: Search<'_>) -> Result<Outcome> {
        let (checker, Search { problem, control, .. }) = (&self.checker(design), search);
        let best = self.start(checker, known)?;
        let is_impossible = !best.is_met() && evident_cause(design, &problem.network).is_some();
        let mut outcome = Outcome { best, bound: self.free.bound, is_impossible, stopped: None };
        if problem.loose_cores().next().is_none() && !outcome.best.is_met() {
            outcome.is_impossible |= checker.rule(&outcome.best.placed, true).is_some();
        }
        if self.is_baseline() || problem.loose_cores().next().is_none() {
            return Ok(outcome);
        }
        let strategy = self.options.strategy;
        let tries_proof = matches!(strategy, Strategy::Auto | Strategy::Exact)
            && search.is_small_enough_to_prove();
        // A proof has the same work at each of the capacities that a descent tries.
        let [quick, long] = self.search.nodes();
        let attempt = |nodes: u64, control: Control| {
            move |start: Placed| Ok(exact::attempt(problem, Some(checker), start, nodes, &control))
        };
        if tries_proof {
            outcome.improve(checker, attempt(quick, control.share(0.3)))?;
        }
        let is_as_good_as_free =
            |it: &Checked| it.is_met() && it.placed.cost <= self.free.best.cost;
        if !(outcome.best.is_met() && outcome.is_proved() || is_as_good_as_free(&outcome.best)) {
            let is_last = !tries_proof && !matches!(strategy, Strategy::Exact | Strategy::Ilp);
            let control = &control.share(if is_last { 0.9 } else { 0.5 });
            outcome.best = self.fit(checker, outcome.best, Search { control, ..search })?;
        }
        match strategy {
            Strategy::Exact => outcome.improve(checker, |start| {
                Ok(exact::prove(problem, Some(checker), start, control))
            })?,
            Strategy::Ilp => {
                let mut stopped = None;
                outcome.improve(checker, |start| {
                    let (found, status) = ilp::solve(problem, Some(checker), start, control)?;
                    stopped = Some(status);
                    Ok(found)
                })?;
                outcome.stopped = stopped;
            }
            _ if tries_proof => outcome.improve(checker, attempt(long, control.clone()))?,
            _ => {}
        }
        Ok(outcome)
    }

    /// The heuristic that suits the strategy. Only annealing moves the spare links too.
    fn fit(
        &self,
        checker: &LimitChecker<'_>,
        start: Checked,
        search: Search<'_>,
    ) -> Result<Checked> {
        let (strategy, steps) = (self.options.strategy, search.steps());
        if matches!(strategy, Strategy::Nmap | Strategy::Tabu) && !checker.spares.under_fault {
            return steepest::search(
                checker,
                start,
                strategy == Strategy::Tabu,
                steps,
                search.control,
            );
        }
        // Faults make the landscape so rugged that a small graph needs more than its usual steps.
        let least = if checker.spares.under_fault {
            1.5e5 * search.problem.cores().pow(2).min(256) as f64
        } else {
            0.0
        };
        fit::fit(checker, start, steps.max((least * search.effort) as usize), search.control)
    }

    /// Has the answer checked, by code that knows nothing of the search.
    fn finish(&self, design: &Design, outcome: Outcome) -> Result<Mapping> {
        let (Search { problem, control, .. }, spares) = (self.search, &self.options.spares);
        let mapped = problem.place(design, &outcome.best.placed);
        last_check::check_cost(&mapped, outcome.best.placed.cost)?;
        let wired = if spares.under_fault {
            LimitTable::new(&mapped, spares, control)?.wired()
        } else {
            mapped.clone()
        };
        let mut limits =
            Compliance::of(&wired, spares.under_fault, control, || outcome.is_impossible)?;
        let mut found = outcome.found();
        if !limits.is_met() {
            limits.cause = evident_cause(design, &problem.network).or(limits.cause);
            // The nearest design is proved nothing.
            found.best.cost = f64::INFINITY;
        }
        Ok(Mapping { limits, ..Mapping::new(mapped, &found, outcome.stopped, control) })
    }
}
