//! A plan as a whole design, with its spare links, scored by the real models.

use super::lean_wiring::on_shared_ports;
use super::problem::{Plan, Problem};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::probability::rounded_rank;
use crate::design::{MappedDesign, Roster, exceeds};
use crate::hardware::{Area, Blueprint};
use crate::limits::Compliance;
use crate::mapping::spare_seats;
use crate::spares::{Kept, Pass, SpareOptions, any_spares, choose_with};

#[derive(Clone)]
pub(super) struct Candidate {
    pub plan: Plan,
    pub design: MappedDesign,
    /// What is minimised: on shortest paths, and on those of the tables.
    pub cost: f64,
    pub routed_cost: f64,
    pub area: f64,
    /// As [`Problem::wire`].
    pub wire: usize,
    pub limits: Compliance,
    /// Whether its spare links are just any that fit, and are yet to be chosen.
    pub is_hastily_wired: bool,
}

/// The measure that is minimised, on the paths that the tables take. It is NaN if there is no time.
pub(super) fn routed_cost(design: &MappedDesign, control: &Control) -> f64 {
    let Some(path_finder) = design.path_finder_in_time(control) else { return f64::NAN };
    let (settings, network) = (&design.settings, &design.network);
    let each = design.flows().iter().enumerate().map(|(index, flow)| {
        let links = network.links_along(path_finder.usual_path(index));
        flow.weight()
            * links.map(|it| settings.link_cost(settings.measure, network, it)).sum::<f64>()
    });
    each.sum()
}

/// `wired` with the spare links of a fuller search, where that is quick and leaves no core without one.
pub(super) fn with_best_spares(
    wired: &MappedDesign,
    spares: &SpareOptions,
    control: &Control,
) -> Result<MappedDesign> {
    /// The search lists the sets of dead switches that are survived, which soon take many seconds.
    const MOST_SWITCHES: usize = 16;
    const MOST_CORES: usize = 24;
    let is_quick = wired.network.size() <= MOST_SWITCHES && wired.cores() <= MOST_CORES;
    let choice =
        is_quick.then(|| choose_with(Pass::Final, wired, &spares.briefly(), Kept::NONE, control));
    let design = choice.transpose()?.map(|choice| choice.design);
    Ok(design.filter(is_fully_wired).unwrap_or_else(|| wired.clone()))
}

fn is_fully_wired(design: &MappedDesign) -> bool {
    Roster::of(design).members.iter().all(|member| design.alternates[member.own].is_some())
}

impl Candidate {
    /// It is `None` if some core finds no place for its spare link.
    pub fn of(
        problem: &Problem,
        plan: Plan,
        spares: &SpareOptions,
        control: &Control,
    ) -> Result<Option<Self>> {
        /// A choice routes each fault for each spare link, which soon takes seconds. Past this, only the
        /// designs that are shown get one.
        const MOST_CORES_TO_CHOOSE_FOR: usize = 100;
        let (mut bare, control) = (problem.placed(&plan), &control.silent());
        if bare.has_spare_cores() && !problem.sites.is_lopsided() {
            bare = spare_seats::nearest(&problem.design_on(&plan.graph), &bare);
        }
        let is_held = spares.under_fault && bare.has_limits();
        let is_hastily_wired = !is_held && bare.cores() > MOST_CORES_TO_CHOOSE_FOR;
        let wired = match (is_held, is_hastily_wired) {
            (true, _) => choose_with(Pass::Screening, &bare, spares, Kept::NONE, control)?.design,
            (_, true) => any_spares(&bare, spares, Kept::NONE, &Control::overdue())?,
            _ => any_spares(&bare, spares, Kept::NONE, control)?,
        };
        let candidate = Self::of_wired(problem, plan, wired, spares, control)?;
        Ok(candidate.map(|it| Self { is_hastily_wired, ..it }))
    }

    pub fn of_wired(
        problem: &Problem,
        plan: Plan,
        design: MappedDesign,
        spares: &SpareOptions,
        control: &Control,
    ) -> Result<Option<Self>> {
        if !is_fully_wired(&design) {
            return Ok(None);
        }
        Ok(Some(Self {
            wire: problem.wire(&plan),
            plan,
            cost: design.minimised_cost(),
            routed_cost: routed_cost(&design, control),
            area: Area::of(&Blueprint::of(&design)).total,
            limits: Compliance::of(&design, spares.under_fault, control, || false)?,
            design,
            is_hastily_wired: false,
        }))
    }

    /// With leaner spare links, if it is too large and those make it smaller.
    pub fn within(
        self,
        most_area: f64,
        problem: &Problem,
        spares: &SpareOptions,
        control: &Control,
    ) -> Result<Self> {
        let may_gain = !self.fits(most_area) && !problem.is_full();
        let Some(lean) = may_gain.then(|| on_shared_ports(&self.design)).flatten() else {
            return Ok(self);
        };
        let lean = Self::of_wired(problem, self.plan.clone(), lean, spares, &control.silent())?;
        Ok(lean.filter(|it| it.area < self.area).unwrap_or(self))
    }

    pub fn fits(&self, most_area: f64) -> bool {
        !exceeds(self.area, most_area)
    }

    /// Whether it keeps every rule and limit.
    pub fn is_valid(&self, most_area: f64) -> bool {
        self.fits(most_area) && self.limits.is_met()
    }

    /// Less is better: within the area, within the limits, cheaper, shorter on its real paths, smaller,
    /// and with shorter wires.
    pub fn rank(&self, most_area: f64) -> [i64; 6] {
        let too_large = if self.fits(most_area) { 0.0 } else { self.area };
        let broken = if self.limits.is_met() { 0 } else { 1 + self.limits.violations.len() };
        // An unknown figure ranks last.
        [
            too_large,
            broken as f64,
            self.cost,
            self.routed_cost.min(f64::MAX),
            self.area,
            self.wire as f64,
        ]
        .map(rounded_rank)
    }
}
