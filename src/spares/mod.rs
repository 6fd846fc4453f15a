//! Choosing each core's spare link (Refan et al. 2008, section 5).

mod bound;
mod cases;
mod choices;
mod confirm;
mod exhaustive;
mod fault_sets;
mod hungarian;
mod ilp;
mod job;
mod link_weights;
mod matching;
mod odds;
mod options;
mod outages;
mod pairing;
mod pairs;
mod pieces;
mod prices;
mod products;
mod ranking;
mod relaxation;
mod rewiring;
mod search;
mod survey;
mod tails;
#[cfg(test)]
mod tests;
mod threats;

pub use bound::reliability_bound;
pub(crate) use choices::Choices;
use job::{Job, Setting};
pub(crate) use odds::Odds;
pub(crate) use options::Pass;
pub use options::{Objective, SpareMethod, SpareOptions};
pub(crate) use outages::{Outage, outages};
use prices::Prices;
pub(crate) use rewiring::Rewiring;
pub(crate) use survey::Survey;

use crate::control::{Control, Status};
use crate::design::MappedDesign;
use crate::error::{Error, Result};
use crate::limits::Compliance;
use crate::text::grouped;

/// Chosen spare links.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct SpareChoice {
    /// The design with them.
    pub design: MappedDesign,
    /// `Optimal` if no other assignment does better on the objective.
    pub status: Status,
    /// The method whose answer this is. It is not the ILP if the solver had none as good.
    pub method: SpareMethod,
    /// The assignments that an exhaustive search covered.
    pub candidates: Option<u64>,
    /// Whether the design meets its limits. If not, no spare links that come nearer were found.
    pub limits: Compliance,
}

/// Chooses spare links for a mapping, in place of any that the design has.
///
/// ```
/// use sparelink::{Control, Design, MapOptions, SpareOptions, Status};
///
/// let mapped = sparelink::map(&Design::load("pip")?, &MapOptions::new(), &Control::new())?.design;
/// let choice = sparelink::choose_spares(&mapped, &SpareOptions::new().budget(3), &Control::new())?;
/// assert_eq!((choice.design.spares().count(), choice.status), (3, Status::Optimal));
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// [`NoSolution`](crate::ErrorKind::NoSolution) if no spare links meet the options' constraints, and
/// [`Input`](crate::ErrorKind::Input) if an option is out of range or the method cannot end.
pub fn choose_spares(
    design: &MappedDesign,
    options: &SpareOptions,
    control: &Control,
) -> Result<SpareChoice> {
    choose_with(Pass::Final, design, options, control)
}

pub(crate) fn choose_with(
    pass: Pass,
    design: &MappedDesign,
    options: &SpareOptions,
    control: &Control,
) -> Result<SpareChoice> {
    let failures = options.conditions.of(design)?;
    let mut choices = Choices::new(design, options)?;
    check_size(&choices, options)?;
    let surveyed = options.under_fault.then(|| choices.clone());
    let survey =
        design.has_limits().then(|| Survey::among(design, surveyed, control)).transpose()?;
    let has_all_choices = survey.as_ref().is_none_or(|survey| survey.narrow(&mut choices));
    let prices = Prices::new(design, &choices, options.objective, control)?;
    let cheapest = matching::cheapest_within(&mut choices, &prices, control)?;
    let cut_short = prices.cut_short.max(cheapest.cut_short);
    let (odds, objective) = (Odds::new(&design.network, &failures), options.objective);
    let setting = Setting {
        design,
        failures: &failures,
        odds: &odds,
        prices: &prices,
        objective,
        pass,
        is_patient: options.is_patient(),
        control,
    };
    // Setting out from the design's own spare links, a search never does worse than they do.
    let own =
        choices.slots(&design.alternates).filter(|_| design.spares().count() == choices.links);
    let start = own.unwrap_or_else(|| cheapest.assignment.clone());
    let (whole, ties) = (Job::new(setting, choices), Job::new(setting, cheapest.ties));
    let additive = objective != Objective::Reliability;
    let mut method = options.method.unwrap_or_else(|| {
        if whole.is_quick_to_exhaust() { SpareMethod::Exhaustive } else { SpareMethod::Search }
    });
    let (assignment, status, candidates) = match method {
        SpareMethod::Exhaustive => {
            if !additive && whole.listing().is_none() && control.stopped().is_none() {
                return Err(too_large(
                    "there are too many survivable fault sets to list",
                    objective,
                ));
            }
            let (assignment, status, candidates) =
                whole.exhaust(&start, options.method.is_none() && pass == Pass::Final);
            (assignment, status, Some(candidates))
        }
        SpareMethod::Search if additive => {
            (ties.break_tie(&cheapest.assignment), Status::Optimal, None)
        }
        SpareMethod::Search => {
            let annealed = whole.anneal(&start);
            let tries_proof = options.method.is_none() && pass == Pass::Final;
            match tries_proof.then(|| whole.prove(&annealed, options.proof_work)).flatten() {
                Some((proved, Status::Optimal, count)) => {
                    method = SpareMethod::Exhaustive;
                    (proved, Status::Optimal, Some(count).filter(|&count| count > 0))
                }
                other => (
                    other.map_or(annealed, |found| found.0),
                    control.stopped().unwrap_or(Status::Heuristic),
                    None,
                ),
            }
        }
        SpareMethod::Ilp => {
            let (solved, fallback, status) = if additive {
                // The solver's floats can miss a tiny difference, which the exact matching then shows.
                let solved = ilp::cheapest(&whole.choices, &prices, control)?.0;
                let solved =
                    solved.filter(|it| prices.total(it) == prices.total(&cheapest.assignment));
                (solved, cheapest.assignment, Status::Optimal)
            } else {
                let fallback = whole.anneal(&start);
                let (solved, status) = whole.maximise_pairs(&fallback)?;
                (solved, fallback, status.max(Status::Heuristic))
            };
            method = if solved.is_some() { SpareMethod::Ilp } else { SpareMethod::Search };
            let found = solved.unwrap_or(fallback);
            (if additive { ties.break_tie(&found) } else { found }, status, None)
        }
    };
    let is_impossible = || survey.as_ref().is_some_and(Survey::is_impossible);
    let check = |design: MappedDesign| {
        Compliance::of(&design, options.under_fault, control, is_impossible)
            .map(|limits| (design, limits))
    };
    let (mut design, mut limits) =
        check(design.with_alternates(whole.choices.alternates(&assignment)))?;
    let status =
        if has_all_choices && limits.is_met() { status } else { status.max(Status::Heuristic) };
    // The search knows nothing of the faults that split the network.
    if let Some(survey) =
        survey.as_ref().filter(|it| !limits.violations.is_empty() && it.shortfall() == 0.0)
    {
        (design, limits) = check(survey.wired())?;
    }
    Ok(SpareChoice {
        design,
        limits,
        status: cut_short.map_or(status, |reason| reason.max(status)),
        method,
        candidates,
    })
}

/// Refuses a method that is too slow for the design, before a search for its mapping.
pub(crate) fn check_method(design: &MappedDesign, options: &SpareOptions) -> Result<()> {
    check_size(&Choices::new(design, &SpareOptions { deadlock_free: false, ..*options })?, options)
}

fn check_size(
    choices: &Choices,
    &SpareOptions { method, objective, .. }: &SpareOptions,
) -> Result<()> {
    const MOST_STEPS: f64 = 1e9;
    if method != Some(SpareMethod::Exhaustive) {
        return Ok(());
    }
    match choices.size() {
        Some(size) if size.steps <= MOST_STEPS => Ok(()),
        Some(size) if (1.0..1e15).contains(&size.assignments) => Err(too_large(
            &format!("there are {} assignments", grouped(size.assignments as u64)),
            objective,
        )),
        _ => Err(too_large("there are too many assignments even to count", objective)),
    }
}

fn too_large(reason: &str, objective: Objective) -> Error {
    Error::input(format!("the search is too large to exhaust: {reason}")).help(match objective {
        Objective::Reliability => "use ⟦method⟧ search, or ⟦method⟧ ilp",
        _ => "use ⟦method⟧ ilp or ⟦method⟧ search: both are exact for this objective",
    })
}
