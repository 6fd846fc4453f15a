//! Choosing each core's spare link (Refan et al. 2008, section 5).

mod bounds;
mod choices;
mod counted;
mod exact;
mod heuristic;
mod job;
mod kept;
mod last_check;
mod limit_table;
mod methods;
mod min_cost;
mod models;
mod odds;
mod options;
mod ranking;
mod shared;
#[cfg(test)]
mod tests;

pub use bounds::upper::reliability_bound;
pub(crate) use bounds::upper::reliability_bound_within;
pub(crate) use choices::Choices;
pub(crate) use kept::Kept;
pub(crate) use methods::check_method;
use methods::{Chooser, check_size};
pub(crate) use models::outages::{Outage, outages};
pub(crate) use odds::Odds;
pub(crate) use options::Pass;
pub use options::{Objective, SpareMethod, SpareOptions};

pub(crate) use heuristic::rewiring::Rewiring;
pub(crate) use limit_table::LimitTable;

use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::design::MappedDesign;
use crate::limits::Compliance;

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
    /// The most spare links that the options allowed.
    #[serde(skip)]
    pub(crate) most_links: usize,
}

impl SpareChoice {
    /// Whether it has so many spare links that no search would try for a proof.
    pub(crate) fn is_beyond_proof(&self) -> bool {
        self.design.spares().count() > job::MOST_OWNERS_TO_PROVE
    }

    /// After a search for the lowest capacity, takes the one that these spare links need. Gives the
    /// design at that capacity, if it is lower.
    pub(crate) fn tighten(
        &mut self,
        options: &SpareOptions,
        control: &Control,
    ) -> Result<Option<MappedDesign>> {
        if !self.limits.is_met() {
            return Ok(None);
        }
        let tighter = self.design.tightened(self.limits.under_fault, control)?;
        if let Some(capacity) = tighter.as_ref().and_then(MappedDesign::link_capacity) {
            self.move_to_capacity(capacity, options.objective);
        }
        Ok(tighter)
    }
    /// Takes a lower link capacity. Tables may then choose other paths, so a proof of the least
    /// delay or hops no longer holds.
    pub(crate) fn move_to_capacity(&mut self, capacity: f64, objective: Objective) {
        self.design = self.design.at_capacity(Some(capacity));
        if objective != Objective::Reliability && self.design.recovery().has_tables() {
            self.status = self.status.max(Status::Heuristic);
        }
    }
}

/// Chooses spare links for a mapping, in place of any that the design has. A core without traffic
/// gets none, unless it is a spare one.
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
/// [`NoSolution`](crate::ErrorKind::NoSolution) if no spare links meet the options' constraints,
/// and [`Input`](crate::ErrorKind::Input) if an option is out of range or the method cannot end.
pub fn choose_spares(
    design: &MappedDesign,
    options: &SpareOptions,
    control: &Control,
) -> Result<SpareChoice> {
    let (design, options) = &design.agreed_with(options);
    choose_with(Pass::Final, design, options, &Kept::of_mapped(design, options)?, control)
}

/// As many spare links as the options allow, quickly and with no heed to the limits.
pub(crate) fn any_spares(
    design: &MappedDesign,
    options: &SpareOptions,
    kept: &Kept,
    control: &Control,
) -> Result<MappedDesign> {
    let (free, failures) = (&design.at_capacity(None), &options.conditions.of(design)?);
    let mut choices = Choices::new(free, options, kept)?;
    choices.may_take_fewer = false;
    let odds = &Odds::new(&design.network, failures);
    let chooser = Chooser { design: free, options, failures, odds, pass: Pass::Screening, control };
    Ok(design.with_alternates(chooser.choose(choices)?.alternates))
}

/// The design's own spare links are only a start. Those that must stay are `kept`.
pub(crate) fn choose_with(
    pass: Pass,
    design: &MappedDesign,
    options: &SpareOptions,
    kept: &Kept,
    control: &Control,
) -> Result<SpareChoice> {
    let failures = &options.conditions.of(design)?;
    let mut choices = Choices::new(design, options, kept)?;
    check_size(&choices, options)?;
    let tabulated = options.under_fault.then(|| choices.clone());
    let limit_table =
        design.has_limits().then(|| LimitTable::among(design, tabulated, control)).transpose()?;
    let has_all_choices =
        limit_table.as_ref().is_none_or(|limit_table| limit_table.narrow(&mut choices));
    let sheds_idle_links = choices.may_take_fewer
        && choices.ports > 1
        && !design.has_spare_cores()
        && options.objective == Objective::Reliability;
    let odds = &Odds::new(&design.network, failures);
    let found = Chooser { design, options, failures, odds, pass, control }.choose(choices)?;
    let is_impossible = || limit_table.as_ref().is_some_and(LimitTable::is_impossible);
    let check = |design: MappedDesign| {
        Compliance::of(&design, options.under_fault, control, is_impossible)
            .map(|limits| (design, limits))
    };
    let wired = design.with_alternates(found.alternates);
    let wired = if sheds_idle_links { shared::without_idle_links(wired, kept) } else { wired };
    let (mut design, mut limits) = check(wired)?;
    let is_sure = has_all_choices && limits.is_met();
    let status = if is_sure { found.status } else { found.status.max(Status::Heuristic) };
    // The search knows nothing of the faults that split the network.
    if let Some(limit_table) =
        limit_table.as_ref().filter(|it| !limits.violations.is_empty() && it.violation() == 0.0)
    {
        (design, limits) = check(limit_table.wired())?;
    }
    last_check::check(&design, options, kept)?;
    Ok(SpareChoice {
        design,
        limits,
        status,
        method: found.method,
        candidates: found.candidates,
        most_links: found.most_links,
    })
}
