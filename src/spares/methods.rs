//! Runs the method that was asked for, and says what it proved.

use super::choices::{Assignment, Choices};
use super::exact::ilp;
use super::job::{Job, Setting};
use super::min_cost::bridges::{Bridges, Narrowed};
use super::min_cost::matching;
use super::min_cost::prices::{Prices, Pricing};
use super::{Kept, Objective, Odds, Pass, SpareMethod, SpareOptions};
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::base::text::grouped;
use crate::design::{Alternates, MappedDesign};
use crate::reliability::{FailureModel, ReliabilityModel};

pub(super) struct Chooser<'a> {
    pub design: &'a MappedDesign,
    pub options: &'a SpareOptions,
    pub failures: &'a FailureModel,
    pub odds: &'a Odds,
    pub pass: Pass,
    pub control: &'a Control,
}

/// Spare links, before their limits are checked.
pub(super) struct Found {
    pub alternates: Alternates,
    pub status: Status,
    pub method: SpareMethod,
    pub candidates: Option<u64>,
    pub most_links: usize,
}

/// An assignment, how far it is proved, the method that found it, and how many it covered.
type Outcome = (Assignment, Status, SpareMethod, Option<u64>);

impl Chooser<'_> {
    pub fn choose(&self, choices: Choices) -> Result<Found> {
        let (design, objective) = (self.design, self.options.objective);
        if design.has_spare_cores() {
            return self.with_spare_cores(choices);
        }
        match (objective != Objective::Reliability).then(|| Bridges::of(design, &choices)) {
            Some(Some(bridges)) => self.across_splits(&bridges, choices),
            _ => {
                let prices = Prices::new(design, &choices, objective, self.control)?;
                self.run(self.options.method, choices, &prices)
            }
        }
    }

    /// Settles the bridges first, and leaves the other spare links to the method.
    fn across_splits(&self, bridges: &Bridges, mut choices: Choices) -> Result<Found> {
        /// Flows x switches, summed over the patterns: a few seconds of routing at the worst.
        const MOST_WORK: usize = 20_000_000;
        /// A network of seven switches and long spare links has about so many patterns.
        const MOST_PATTERNS: usize = 20_000;
        const MOST_PATTERNS_IN_SCREENING: usize = 32;
        let Self { design, control, .. } = *self;
        let pricing = Pricing::new(design, self.options.objective, control)?;
        let prices = Prices::by(&pricing, &choices, true);
        let start = matching::cheapest_within(&mut choices, &prices, control)?.assignment;
        let most = match self.pass {
            Pass::Final => MOST_PATTERNS,
            Pass::Screening => MOST_PATTERNS_IN_SCREENING,
        };
        // Where many cores share a switch, each pattern also takes a far larger matching.
        let work = design.flows().len() * design.network.size() * choices.ports.pow(2);
        let most = most.min(MOST_WORK / work);
        let settled = bridges.settle(&choices, (&pricing, &prices), &start, most, control);
        let most_links = choices.links;
        let size =
            (settled.status == Status::Optimal).then(|| choices.size_within(MOST_STEPS)).flatten();
        let narrowed = self.most_reliable(settled.cheapest)?;
        let Narrowed { choices, prices } = narrowed.unwrap_or(Narrowed { choices, prices });
        let found = self.run(self.options.method, choices, &prices)?;
        Ok(Found {
            status: found.status.max(settled.status),
            candidates: found.candidates.and(size).map(|size| size.assignments as u64),
            most_links,
            ..found
        })
    }

    /// Breaks a tie between patterns of bridges.
    fn most_reliable(&self, ties: Vec<Narrowed>) -> Result<Option<Narrowed>> {
        if ties.len() == 1 || self.pass == Pass::Screening {
            return Ok(ties.into_iter().next());
        }
        let (control, mut best) = (&self.control.silent(), None::<(i64, Narrowed)>);
        for tie in ties {
            if best.is_some() && control.stopped().is_some() {
                break;
            }
            let quick = Chooser { control, pass: Pass::Screening, ..*self };
            let found = quick.run(Some(SpareMethod::Search), tie.choices.clone(), &tie.prices)?;
            let design = self.design.with_alternates(found.alternates);
            let model = ReliabilityModel::for_search(&design, self.failures, control);
            let merit = model.reliability().merit();
            if best.as_ref().is_none_or(|best| merit > best.0) {
                best = Some((merit, tie));
            }
        }
        Ok(best.map(|best| best.1))
    }

    fn run(
        &self,
        asked: Option<SpareMethod>,
        mut choices: Choices,
        prices: &Prices,
    ) -> Result<Found> {
        let Self { design, options, failures, odds, pass, control } = *self;
        let (objective, allowed_links) = (options.objective, choices.links);
        let cheapest = match objective {
            Objective::Reliability => matching::cheapest_within(&mut choices, prices, control)?,
            _ => matching::cheapest_of_any_count(&mut choices, prices, control)?,
        };
        let is_patient = options.is_patient();
        let setting =
            Setting { design, failures, odds, prices, objective, pass, is_patient, control };
        // Setting out from the design's own spare links, a search never does worse than they do.
        let own = choices.slots(&design.alternates).filter(|own| choices.has_all_links(own));
        let start = own.unwrap_or_else(|| cheapest.assignment.clone());
        let most_links =
            if objective == Objective::Reliability { choices.links } else { allowed_links };
        let whole = Job::new(setting, choices);
        let (assignment, status, method, candidates) = match objective {
            Objective::Reliability => self.for_reliability(asked, &whole, &start)?,
            _ => {
                let ties = Job::new(setting, cheapest.ties);
                self.for_price(asked, [&whole, &ties], prices, &start, cheapest.assignment)?
            }
        };
        let cut_short = prices.cut_short.max(cheapest.cut_short);
        Ok(Found {
            alternates: whole.choices.alternates(&assignment),
            status: cut_short.map_or(status, |reason| reason.max(status)),
            method,
            candidates,
            most_links,
        })
    }

    fn for_reliability(
        &self,
        asked: Option<SpareMethod>,
        whole: &Job<'_>,
        start: &Assignment,
    ) -> Result<Outcome> {
        let (control, tries_proof) = (self.control, asked.is_none() && self.pass == Pass::Final);
        let with_fewer_links = |best: Assignment, count: Option<u64>, most_work: f64| {
            let (best, status) = whole.try_fewer_links(best, most_work);
            (best, status, SpareMethod::Exhaustive, count)
        };
        Ok(match asked.unwrap_or_else(|| whole.usual_method()) {
            SpareMethod::Exhaustive => {
                if whole.enumeration().is_none() && control.stopped().is_none() {
                    let reason = "there are too many survivable fault sets to list";
                    return Err(too_large(reason, Objective::Reliability));
                }
                match whole.exhaust(start, tries_proof) {
                    (best, Status::Optimal, count) => {
                        with_fewer_links(best, Some(count), f64::INFINITY)
                    }
                    (best, status, count) => (best, status, SpareMethod::Exhaustive, Some(count)),
                }
            }
            SpareMethod::Search => {
                let (annealed, work) = (whole.anneal(start), self.options.proof_work);
                match tries_proof.then(|| whole.prove(&annealed, work)).flatten() {
                    Some((proved, Status::Optimal, count)) => {
                        with_fewer_links(proved, Some(count).filter(|&count| count > 0), work)
                    }
                    other => {
                        let status = control.stopped().unwrap_or(Status::Heuristic);
                        (other.map_or(annealed, |it| it.0), status, SpareMethod::Search, None)
                    }
                }
            }
            SpareMethod::Ilp => {
                let fallback = whole.anneal(start);
                let (solved, status) = whole.maximise_pairs(&fallback)?;
                let method = if solved.is_some() { SpareMethod::Ilp } else { SpareMethod::Search };
                (solved.unwrap_or(fallback), status.max(Status::Heuristic), method, None)
            }
        })
    }

    /// `ties` has only the choices that cost as little as `matched`, the cheapest matching.
    fn for_price(
        &self,
        asked: Option<SpareMethod>,
        [whole, ties]: [&Job<'_>; 2],
        prices: &Prices,
        start: &Assignment,
        matched: Assignment,
    ) -> Result<Outcome> {
        let method = asked.unwrap_or_else(|| whole.usual_method());
        Ok(match method {
            SpareMethod::Exhaustive => {
                let (best, status, count) = whole.exhaust(start, false);
                (best, status, method, Some(count))
            }
            SpareMethod::Search => (ties.break_tie(&matched), Status::Optimal, method, None),
            SpareMethod::Ilp => {
                // The solver's floats can miss a tiny difference, which the exact matching then
                // shows.
                let solved = ilp::cheapest(&whole.choices, prices, self.control)?.0;
                let solved = solved.filter(|it| prices.total(it) == prices.total(&matched));
                let method = if solved.is_some() { method } else { SpareMethod::Search };
                (ties.break_tie(&solved.unwrap_or(matched)), Status::Optimal, method, None)
            }
        })
    }
}

/// The steps of an exhaustive search that is refused.
const MOST_STEPS: f64 = 1e9;

/// Refuses a method that is too slow for the design, before a search for its mapping.
pub(crate) fn check_method(design: &MappedDesign, options: &SpareOptions) -> Result<()> {
    let (loose, kept) =
        (SpareOptions { deadlock_free: false, ..*options }, Kept::of_mapped(design, options)?);
    check_size(&Choices::new(design, &loose, &kept)?, options)
}

pub(super) fn check_size(
    choices: &Choices,
    &SpareOptions { method, objective, .. }: &SpareOptions,
) -> Result<()> {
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

pub(super) fn too_large(reason: &str, objective: Objective) -> Error {
    Error::input(format!("the search is too large to exhaust: {reason}")).of_setting("method").help(
        match objective {
            Objective::Reliability => "use ⟦method search⟧, or ⟦method ilp⟧",
            _ => "use ⟦method ilp⟧ or ⟦method search⟧: both can prove this objective's optimum",
        },
    )
}
