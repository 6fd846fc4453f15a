//! Mapping and spare links, optimised together.
//!
//! Walks anneal both under several caps on the cost, guided by cheap surrogates. The mappings that
//! they find are then given their best spare links and rated by the real model.

mod candidates;
mod conflicts;
mod deadlocks;
mod fatal_pairs;
mod outage_risk;
mod response;
mod rises;
mod tuning;
mod walk;
mod wired;

pub(super) use candidates::with_any_spares;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use tuning::Rating;
pub(crate) use tuning::at_once;
pub(super) use walk::Goal;
pub(super) use wired::Wired;

use super::MapOptions;
use crate::base::control::Control;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::parallel;
use crate::base::probability::rounded_rank;
use crate::base::sorting;
use crate::base::sorting::InOrder;
use crate::design::{Design, MappedDesign};
use crate::reliability::{Reliability, ReliabilityModel};
use crate::spares::{Kept, Objective, Pass, SpareChoice, SpareOptions, choose_with};

/// A mapping with its most reliable spare links.
#[derive(Clone)]
pub(crate) struct Rated {
    pub choice: SpareChoice,
    pub reliability: Reliability,
}

impl Rated {
    fn cost(&self) -> f64 {
        self.choice.design.minimised_cost()
    }
}

/// The most reliable designs found at each cost, the most reliable first, and with them the most
/// responsive mappings if `responsive` is set.
pub(crate) fn search(
    design: &Design,
    cheapest: &MappedDesign,
    options: &MapOptions,
    responsive: bool,
    control: &Control,
) -> Result<Vec<Rated>> {
    // The shares of the time that is left when each step begins.
    const FOR_WALKS: f64 = 0.55;
    const FOR_SCREENING: f64 = 0.5;
    const FOR_FINALISTS: f64 = 0.7;
    // Under faults, another mapping may allow spare links that the limits bar on this one.
    let is_settled = cheapest.is_indifferent_to_mapping()
        && !(options.spares.under_fault && cheapest.has_limits())
        // A kept link stays with its core, which may take another place at a shared switch.
        && !(options.spares.keep_existing && cheapest.network.concentration() > 1);
    let mut found = candidates::find(
        design,
        cheapest,
        options,
        responsive,
        is_settled,
        &control.share(FOR_WALKS),
    )?;
    let rater = Rater {
        spares: &options.spares,
        kept: Kept::of(design, &options.spares)?,
        at_once: at_once(cheapest.network.size()),
    };
    if is_settled {
        let best = rater.rate_one(Pass::Final, cheapest, control)?;
        let alike = found
            .responsive
            .iter()
            .map(|other| other.with_alternates(best.choice.design.alternates.clone()));
        let alike =
            alike.filter(|other| other.meets_limits(false, control).is_ok_and(|is_met| is_met));
        let alike = alike
            .map(|design| Rated { choice: SpareChoice { design, ..best.choice.clone() }, ..best });
        return Ok(best_first(std::iter::once(best.clone()).chain(alike).collect()));
    }

    // Short of time the first is still rated, and the cheapest mapping comes next.
    found.reliable.insert(found.reliable.len().min(1), cheapest.clone());
    let rating = Rating::new(cheapest, found.reliable.len(), options);

    let share = if rating.finalists == 0 { FOR_FINALISTS } else { FOR_SCREENING };
    let screened = rater.rate(rating.first_pass, &found.reliable, 1, &control.share(share))?;
    let screened = best_first(screened);
    if screened.is_empty() {
        let rated = rater.rate_one(Pass::Final, cheapest, control);
        return Ok(vec![rated.map_err(|error| none_found(error, found.reliable.len()))?]);
    }
    let contenders = contenders(&screened, rating.near_misses);
    // Designs that tie in cost and reliability are mirror images, so one full search serves all.
    let mut seen = FxHashSet::default();
    let (finalists, images): (Vec<_>, Vec<_>) = (contenders.iter().take(rating.finalists))
        .partition(|it| seen.insert((rounded_rank(it.rated.cost()), it.rated.reliability.merit())));
    let finalists = finalists.iter().map(|it| it.rated.choice.design.clone()).collect_vec();
    let refined = rater.rate(Pass::Final, &finalists, 0, &control.share(FOR_FINALISTS))?;
    let front = contenders.iter().filter(|contender| !contender.is_near_miss).chain(images);
    let all = best_first(refined.into_iter().chain(front.map(|it| it.rated.clone())).collect());
    let mut all =
        all.into_iter().unique_by(|rated| rated.choice.design.terminals.clone()).collect_vec();
    all.extend(rater.rate(Pass::Screening, &found.responsive, 0, &control.share(FOR_SCREENING))?);
    Ok(best_first(all))
}

/// The error when no design meets the constraints. It gives the cheapest mapping's reason, and
/// claims nothing of the mappings that were never tried.
fn none_found(error: Error, tried: usize) -> Error {
    if error.kind() != ErrorKind::NoSolution {
        return error;
    }
    error.within(&format!(
        "no design was found that meets the constraints, though one may exist; of {} tried, the cheapest fails so",
        crate::base::text::counted(tried, "mapping")
    ))
}

struct Contender<'a> {
    rated: &'a Rated,
    /// Whether a design that costs no more was screened as more reliable.
    is_near_miss: bool,
    /// Whether it may be the most reliable of all, or costs the least of all.
    is_at_an_end: bool,
}

/// The front and its near misses, in the order in which they deserve a full search: the two ends
/// of the front decide the headline figures, and within each group the front itself goes first.
fn contenders(best_first: &[Rated], near_misses: usize) -> Vec<Contender<'_>> {
    let costs = best_first.iter().map(Rated::cost).collect_vec();
    let lowest = costs.iter().copied().fold(f64::INFINITY, f64::min);
    let contenders = best_first.iter().enumerate().filter_map(|(rank, rated)| {
        let betters = costs[..rank].iter().filter(|&&cost| cost <= costs[rank]).count();
        let is_at_an_end = rank < near_misses || costs[rank] <= lowest;
        (betters < near_misses).then_some(Contender {
            rated,
            is_near_miss: betters > 0,
            is_at_an_end,
        })
    });
    contenders.in_order_of(|it| (!it.is_at_an_end, it.is_near_miss)).collect()
}

struct Rater<'a> {
    spares: &'a SpareOptions,
    kept: Kept,
    at_once: usize,
}

impl Rater<'_> {
    fn rate_one(&self, pass: Pass, design: &MappedDesign, control: &Control) -> Result<Rated> {
        let method = self.spares.method.filter(|_| pass == Pass::Final);
        let options = SpareOptions {
            method,
            proof_work: 0.0,
            ..self.spares.objective(Objective::Reliability)
        };
        let choice = choose_with(pass, design, &options, &self.kept, control)?;
        let failures = options.conditions.of(design)?;
        let model = ReliabilityModel::for_search(&choice.design, &failures, control);
        Ok(Rated { choice, reliability: model.reliability() })
    }
    /// The first `needed` are rated even after a stop. One that cannot meet the constraints or the
    /// limits is passed over.
    fn rate(
        &self,
        pass: Pass,
        designs: &[MappedDesign],
        needed: usize,
        control: &Control,
    ) -> Result<Vec<Rated>> {
        control.begin("Rating designs", designs.len() as u64);
        let one = |(index, design): (usize, &MappedDesign)| {
            let rated = (index < needed || control.stopped().is_none())
                .then(|| self.rate_one(pass, design, &control.silent()));
            control.advance(1);
            rated
        };
        let numbered = designs.iter().enumerate().collect_vec();
        let results = numbered
            .chunks(self.at_once)
            .flat_map(|chunk| parallel::filter_map(chunk.len(), |index| one(chunk[index])));
        results
            .filter(|rated| {
                rated.as_ref().map_or_else(
                    |error| error.kind() != ErrorKind::NoSolution,
                    |it| it.choice.limits.is_met(),
                )
            })
            .collect()
    }
}

/// Equal reliabilities differ in their last bits, so they are rounded before the cost decides.
fn best_first(mut rated: Vec<Rated>) -> Vec<Rated> {
    sorting::sort_by(&mut rated, |a, b| {
        b.reliability.merit().cmp(&a.reliability.merit()).then(a.cost().total_cmp(&b.cost()))
    });
    rated
}
