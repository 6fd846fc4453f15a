//! Whole studies: the main job, strategies side by side, reliability against a budget, and yield.

mod budget;
mod chip_yield;
mod comparison;
mod price;
mod recoveries;
mod scores;
mod selection;
mod yield_curve;

pub use budget::budget_curve;
pub(crate) use budget::budget_curve_through;
pub(crate) use chip_yield::USUAL_CLUSTERING;
pub use chip_yield::{Defects, Yield, chip_yield};
pub use comparison::{Compared, compare};
pub(crate) use comparison::{Comparison, Energy};
pub(crate) use price::{ForArea, plain_area};
pub use price::{Price, price};
pub(crate) use recoveries::UnderRecovery;
pub(crate) use scores::Scorer;
pub use scores::{Scored, score};
use selection::{Selection, rank};
pub(crate) use yield_curve::{CurveEnd, YieldCurve, YieldPoint};

use crate::base::choice::Choice;
use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::delay::DelayModel;
use crate::design::{Design, MappedDesign, Recovery};
use crate::limits::Compliance;
use crate::mapping::{MapOptions, Mapping, Strategy, any_mapping, joint, last_check, map};
use crate::network::Switch;
use crate::reliability::{Method, Polynomial, Reliability, ReliabilityModel};
use crate::spares::{
    Kept, Objective, Pass, SpareChoice, SpareOptions, check_method, choose_with,
    reliability_bound_within,
};

/// What [`explore`] found. It serializes and displays as the command prints it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// The best design for the objective.
    pub best: Scored,
    /// `Optimal` only if no other spare links do better, and the mapping was fixed, or is the
    /// cheapest where every mapping is as reliable.
    pub status: Status,
    /// The reliability of the same mapping on a plain XY mesh.
    pub baseline: f64,
    /// The best design's area and power, and its reliability for that area.
    pub price: Price,
    /// The best design's polynomial, where it is quick to compute.
    pub polynomial: Option<Polynomial>,
    /// The switch reliability above which the best design is more reliable than one switch.
    pub crossing: Option<f64>,
    /// The switches whose fault leaves the best design's routes with a dependency cycle.
    pub deadlocking_faults: Vec<usize>,
    /// The designs found that no other beats in cost, reliability and response time under fault,
    /// and in what else the objective compares. The best design is one of them.
    pub pareto: Vec<Scored>,
    /// A reliability that no other spare links on the best design's mapping can beat.
    pub reliability_bound: f64,
    /// `None` if there was no time to check.
    pub(crate) deadlocks: Option<Vec<Switch>>,
    /// Whether the best design meets its limits. If not, it is the nearest that was found.
    pub limits: Compliance,
    pub(crate) options: MapOptions,
    /// The file's spare links that every design keeps.
    kept: Kept,
    /// The mapping that the search set out from.
    pub first_mapping: Mapping,
    pub(crate) mapping_origin: MappingOrigin,
    /// The best design's mapping with the spare links of each objective, the one asked for first.
    pub(crate) choices: Vec<(Objective, SpareChoice, Scored)>,
    /// Its mapping with the most reliable spare links of each recovery, as far as time allowed.
    pub(crate) by_recovery: Vec<UnderRecovery>,
    /// The best design's model, for its curves and weak spots. The search's limits no longer bind
    /// it.
    pub model: ReliabilityModel,
    /// What there was no time to score: see [`Control::left_out`].
    pub left_out: Vec<&'static str>,
    pub(crate) seed: u64,
    pub(crate) delays: DelayModel,
}

impl Exploration {
    /// The best design's mapping with the spare links of each objective, the one asked for first.
    pub fn choices(&self) -> impl Iterator<Item = (Objective, &Scored)> {
        self.choices.iter().map(|(objective, _, scored)| (*objective, scored))
    }

    /// Its mapping under `recovery`, with that scheme's most reliable spare links. There is none if
    /// the scheme cannot run on the network, or there was no time.
    pub fn under(&self, recovery: Recovery) -> Option<(&MappedDesign, Reliability)> {
        let under = self.by_recovery.iter().find(|it| it.choice.design.recovery() == recovery)?;
        Some((&under.choice.design, under.figures.reliability))
    }

    /// Each count of spare links on the best design's mapping, with the best that are found.
    pub(crate) fn area_curve(&self, control: &Control) -> Result<Vec<(usize, ForArea)>> {
        let best = &self.best.design;
        let options = SpareOptions { objective: Objective::Reliability, ..self.options.spares };
        budget::points(Pass::Screening, best, &self.kept, best, &options, control)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MappingOrigin {
    File,
    Strategy(Strategy),
    JointSearch,
}

/// Maps the design, chooses its spare links and scores it.
///
/// With [`Strategy::Auto`] or [`Strategy::Reliable`] the mapping and the spare links are searched
/// together. Any other strategy gives the mapping alone. Pinned cores stay where they are.
///
/// ```
/// use sparelink::{Control, Design, MapOptions, Recovery};
///
/// let found = sparelink::explore(&Design::load("pip")?, &MapOptions::new(), &Control::new())?;
/// assert!(found.best.reliability.value > found.baseline);
/// let (_, under_tables) = found.under(Recovery::Tables).expect("there is no time limit");
/// assert!(under_tables.value >= found.best.reliability.value);
/// println!("{found}");
/// # let folder = tempfile::tempdir().unwrap();
/// found.save(&folder)?;
/// # assert!(folder.path().join("report.html").exists());
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// As [`map`] and [`choose_spares`](crate::choose_spares). Limits that are not met are no error:
/// see [`Exploration::limits`].
pub fn explore(design: &Design, options: &MapOptions, control: &Control) -> Result<Exploration> {
    let (design, options) = &design.agreed_with(options);
    let kept = &Kept::of(design, &options.spares)?;
    let spares = if design.mapped().is_some() { options.spares } else { options.spares.briefly() };
    let mut mapping_origin = match options.strategy {
        _ if design.mapped().is_some() => MappingOrigin::File,
        Strategy::Auto | Strategy::Reliable => MappingOrigin::JointSearch,
        strategy => MappingOrigin::Strategy(strategy),
    };
    let is_joint = mapping_origin == MappingOrigin::JointSearch;
    let failures = spares.conditions.over(&design.settings.lifetimes)?;
    if spares.method.is_some() {
        check_method(&any_mapping(design)?, &spares)?;
    }
    let first_options = if is_joint { options.strategy(Strategy::Auto) } else { *options };
    let share = if is_joint && !design.is_unbound() { 0.25 } else { 0.6 };
    let mut first_mapping = map(design, &first_options, &control.share(share))?;
    let (given, design) = (design, &first_mapping.searched(design));
    if is_joint && !first_mapping.limits.is_met() {
        mapping_origin = MappingOrigin::Strategy(Strategy::Auto);
    }
    let scorer = Scorer { failures, delays: DelayModel::new(&first_mapping.design)?, spares };
    let (mut found, mut mapped) = (Vec::new(), first_mapping.design.clone());
    let mut settled = None;
    if mapping_origin == MappingOrigin::JointSearch {
        let rated = joint::search(design, &mapped, options, true, &control.share(0.7))?;
        let most_reliable = rated.first().map_or(mapped, |best| best.choice.design.clone());
        // The joint search has given these its full effort, and a second search would only repeat
        // it.
        settled = rated.first().map(|best| best.choice.clone()).filter(|choice| {
            let is_final = choice.status == Status::Heuristic
                && (choice.design.is_indifferent_to_mapping() || choice.is_beyond_proof());
            (choice.status == Status::Optimal || is_final)
                && (spares.objective, spares.method) == (Objective::Reliability, None)
        });
        found = scorer.candidates(rated, kept, &control.share(0.3))?;
        mapped = found
            .iter()
            .min_by_key(|scored| rank(scored, spares.objective))
            .map_or(most_reliable, |best| best.design.clone());
    }
    let asked = match settled.filter(|choice| choice.design == mapped) {
        Some(choice) => choice,
        None => choose_with(Pass::Final, &mapped, &spares, kept, &control.share(0.4))?,
    };
    let model_of = |design: &MappedDesign| {
        ReliabilityModel::for_search(design, &scorer.failures, &control.share(0.5))
    };
    let mut model = model_of(&asked.design);
    let reliability = model.reliability();
    let best = match found.iter().find(|scored| scored.design == asked.design) {
        Some(known) => Scored { reliability, ..known.clone() },
        None => scorer.with_reliability(&asked.design, reliability, control),
    };
    let mut choices = vec![(spares.objective, asked, best.clone())];
    for objective in [Objective::Reliability, Objective::Delay] {
        if objective != spares.objective && control.stopped().is_none() {
            let options = SpareOptions { objective, method: None, ..spares };
            let choice = choose_with(Pass::Final, &mapped, &options, kept, &control.share(0.5))?;
            let scored = scorer.score(&choice.design, control);
            choices.push((objective, choice, scored));
        }
    }
    let mut selection = Selection { choices, others: found };
    selection.share_better_choices(spares.under_fault, control)?;
    if options.lowest_capacity
        && selection.choices[0].1.limits.is_met()
        && let Some(tighter) = selection.best().design.tightened(spares.under_fault, control)?
        && let Some(capacity) = tighter.link_capacity()
    {
        first_mapping.lower_capacity(&tighter);
        selection.lower_capacity(capacity, &scorer, control)?;
    }
    if selection.best().design != best.design {
        model = model_of(&selection.best().design);
    }
    let (pareto, choices) = (selection.front(), selection.choices);
    let best = choices[0].2.clone();
    last_check::check(
        given,
        &best.design,
        first_mapping.bound,
        first_mapping.limits.is_met() && choices[0].1.limits.is_met(),
    )?;
    let price = Price::of(&model, control)?;
    let deadlocks = best.design.deadlocking_faults(control);
    let most_reliable =
        choices.iter().find(|choice| choice.0 == Objective::Reliability).unwrap_or(&choices[0]);
    let (by_recovery, reliability_bound) = rayon::join(
        || by_recovery(&mapped, &choices, &price, &spares, kept, control),
        || {
            bound_of(
                &most_reliable.1,
                &most_reliable.2.reliability,
                &spares.objective(most_reliable.0),
                control,
            )
        },
    );
    let (by_recovery, reliability_bound) = (by_recovery?, reliability_bound?);
    // Another binding may leave a core without traffic, and so need fewer switches.
    let is_unbeatable = best.design.is_indifferent_to_mapping()
        && !given.is_unbound()
        && spares.objective == Objective::Reliability
        && first_mapping.status == Status::Optimal
        && best.minimised_cost <= first_mapping.bound
        && !spares.under_fault;
    let status = match (mapping_origin, choices[0].1.status) {
        (MappingOrigin::File, Status::Optimal) => first_mapping.status,
        (_, Status::Optimal) if is_unbeatable => Status::Optimal,
        (_, of_spares) => of_spares
            .max(first_mapping.status)
            .max(control.was_cut_short().unwrap_or(Status::Heuristic)),
    };
    let mut found = Exploration {
        status,
        left_out: Vec::new(),
        seed: control.current_seed(),
        limits: choices[0].1.limits.after(Some(&first_mapping.limits)),
        baseline: model.baseline(),
        price,
        polynomial: model.quick_polynomial(),
        crossing: model.crossing(),
        deadlocking_faults: deadlocks.iter().flatten().map(|switch| switch.number()).collect(),
        deadlocks,
        reliability_bound,
        pareto,
        best,
        options: *options,
        kept: kept.clone(),
        first_mapping,
        mapping_origin,
        choices,
        by_recovery,
        model,
        delays: scorer.delays,
    };
    found.left_out = control.left_out();
    found.model.set_control(&Control::new().seed(found.seed));
    Ok(found)
}

/// A reliability that no spare links on the mapping can beat, after a search under `options`.
pub(crate) fn bound_of(
    choice: &SpareChoice,
    reliability: &Reliability,
    options: &SpareOptions,
    control: &Control,
) -> Result<f64> {
    match (choice.status, options.objective, reliability.method) {
        (Status::Optimal, Objective::Reliability, Method::Exact) => Ok(reliability.value),
        _ if control
            .or_left_out("the bound on the reliability", (!control.is_overdue()).then_some(()))
            .is_none() =>
        {
            Ok(f64::NAN)
        }
        _ => reliability_bound_within(choice.most_links, &choice.design, options, control),
    }
}

fn by_recovery(
    design: &MappedDesign,
    choices: &[(Objective, SpareChoice, Scored)],
    price: &Price,
    spares: &SpareOptions,
    kept: &Kept,
    control: &Control,
) -> Result<Vec<UnderRecovery>> {
    let most_reliable = choices.iter().find(|choice| choice.0 == Objective::Reliability);
    let failures = &spares.conditions.of(design)?;
    let under = |recovery: Recovery| match most_reliable {
        Some((_, choice, scored)) if recovery == design.recovery() => {
            let reliability_for_area = match scored.design == choices[0].2.design {
                true => price.reliability_for_area,
                false => {
                    ForArea::of(&ReliabilityModel::for_search(&scored.design, failures, control))
                        .reliability_for_area
                }
            };
            let figures = ForArea {
                area: scored.area,
                reliability: scored.reliability,
                reliability_for_area,
            };
            Some(Ok(UnderRecovery { choice: choice.clone(), figures }))
        }
        _ => control
            .stopped()
            .is_none()
            .then(|| UnderRecovery::new(design, recovery, spares, kept, control)),
    };
    Recovery::all().filter(|recovery| design.suits(*recovery)).filter_map(under).collect()
}
