//! The share of manufactured chips that work, by the negative binomial model.

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::design::{Lifetime, Lifetimes, MappedDesign};
use crate::faults::Kind;
use crate::files::{check_amount, check_positive};
use crate::hardware::{Area, Blueprint};
use crate::reliability::{
    Conditions, DEFAULT_MEMORY_LIMIT, MEGABYTE, Reliability, ReliabilityModel,
};

/// The clustering that is usual for logic.
pub(crate) const USUAL_CLUSTERING: f64 = 2.0;
/// The square micrometres of a gate equivalent in the 0.18 µm cells that the area model is fitted to.
pub(crate) const USUAL_GATE_AREA: f64 = 24.0;

/// A process's defects, and the areas that they can strike.
///
/// A chip draws its defect density from a gamma distribution. Given that density d, a part of area A
/// works with the chance exp(-dA), whatever the others do.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Defects {
    #[serde(rename = "defect_density")]
    pub(crate) density: f64,
    pub(crate) clustering: f64,
    pub(crate) core_area: f64,
    pub(crate) switch_area: Option<f64>,
    pub(crate) gate_area: f64,
}

impl Defects {
    /// The mean defects on a square millimetre, and the square millimetres of one core.
    pub fn new(density: f64, core_area: f64) -> Self {
        let (clustering, gate_area) = (USUAL_CLUSTERING, USUAL_GATE_AREA);
        Self { density, clustering, core_area, switch_area: None, gate_area }
    }

    /// Sets the gamma distribution's shape, α. The default is 2, and infinity gives Poisson's model.
    #[must_use]
    pub fn clustering(self, clustering: f64) -> Self {
        Self { clustering, ..self }
    }

    /// Gives every switch so many square millimetres, and the rest of the network none. By default
    /// each has the area of its own Verilog.
    #[must_use]
    pub fn switch_area(self, area: f64) -> Self {
        Self { switch_area: Some(area), ..self }
    }

    /// Sets the square micrometres of a gate equivalent of that Verilog. The default is 24.
    #[must_use]
    pub fn gate_area(self, gate_area: f64) -> Self {
        Self { gate_area, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        /// Below this, nearly every chip has no defect at all, and the rest are all defects.
        const LEAST_CLUSTERING: f64 = 0.001;
        check_amount("⟦defect-density⟧", self.density)?;
        check_amount("⟦core-area⟧", self.core_area)?;
        check_positive("⟦gate-area⟧", self.gate_area)?;
        if check_amount("⟦switch-area⟧", self.switch_area.unwrap_or(1.0))? + self.core_area == 0.0
        {
            return Err(Error::input(
                "⟦core-area⟧ and ⟦switch-area⟧ are both 0, so the chip has no area",
            )
            .help("give one of them in square millimetres"));
        }
        match self.clustering {
            LEAST_CLUSTERING.. => Ok(()),
            other => Err(Error::input(format!("⟦clustering⟧ is {other}")).help(format!(
                "give {LEAST_CLUSTERING} or more; 2 is usual, and `inf` is no clustering"
            ))),
        }
    }

    /// The square millimetres of each switch, and of a core with its share of the interfaces and of
    /// the rest of the network.
    fn areas(&self, design: &MappedDesign) -> (Vec<f64>, f64) {
        if let Some(area) = self.switch_area {
            return (vec![area; design.network.size()], self.core_area);
        }
        let (area, each) = (Area::of(&Blueprint::of(design)), self.gate_area * 1e-6);
        let switches = area.switches.iter().map(|bill| bill.area() * each).collect();
        (switches, self.core_area + area.rest.area() * each / design.cores() as f64)
    }

    /// The square millimetres of the whole chip.
    pub(crate) fn area_of(&self, design: &MappedDesign) -> f64 {
        let (switches, core) = self.areas(design);
        switches.iter().sum::<f64>() + core * design.cores() as f64
    }

    /// The reliabilities at the mean density, which steer a search.
    pub(crate) fn conditions(&self, design: Option<&MappedDesign>) -> Conditions {
        /// About the gate equivalents of a switch with tables and a spare link.
        const USUAL_SWITCH: f64 = 8000.0;
        let switches = design.map(|design| self.areas(design).0);
        let mean = switches.map(|areas| areas.iter().sum::<f64>() / areas.len() as f64);
        let switch = mean.or(self.switch_area).unwrap_or(USUAL_SWITCH * self.gate_area * 1e-6);
        let [switch, core] = [switch, self.core_area].map(|area| (-self.density * area).exp());
        Conditions::new().switch(switch).core(core)
    }

    /// It is exact if the diagram fits in `megabytes`. It is `None` if there is no time.
    pub(super) fn yield_within(
        &self,
        megabytes: usize,
        design: &MappedDesign,
        control: &Control,
    ) -> Option<Yield> {
        let ((switches, core), area) = (self.areas(design), self.area_of(design));
        let largest = switches.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        // A density acts on an area as a time does on a failure rate.
        let mut lifetimes = Lifetimes::default();
        for (kind, rate) in [(Kind::Switch, largest), (Kind::Core, core)] {
            lifetimes.kinds[kind as usize] = Some(Lifetime::Weibull { rate, shape: 1.0 });
        }
        let failures = Conditions::new().hours(self.density).over(&lifetimes).ok()?;
        let failures = failures.with_switch_sizes(switches.iter().map(|area| area / largest));
        let model =
            ReliabilityModel::exact_or_sampled(megabytes * MEGABYTE, design, &failures, control);
        let is_brief = megabytes < DEFAULT_MEMORY_LIMIT;
        Some(Yield {
            working: model.clustered(self.clustering, self.density * area, is_brief)?,
            area,
        })
    }
}

/// What a design makes of a wafer.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Yield {
    /// The share of the chips that work, and how it was found.
    pub working: Reliability,
    /// The square millimetres of one chip's cores and network.
    pub area: f64,
}

impl Yield {
    /// The working chips on a square centimetre of silicon.
    pub fn good_chips_per_cm2(&self) -> f64 {
        100.0 * self.working.value / self.area
    }
}

/// The yield of a design under its own recovery, with its spare cores and its spare links. It is exact
/// where the reliability is, and else sampled.
///
/// ```
/// use sparelink::{Control, Defects, Design};
///
/// let pair = Design::builder().flow(("a", "b", 1.0)).pin("a", 1).pin("b", 2).build()?;
/// let defects = Defects::new(0.002, 20.0).switch_area(5.0);
/// let made = sparelink::chip_yield(&pair.mapped().expect("it is pinned"), &defects, &Control::new())?;
/// // With nothing to spare, it is (1 + DA/α)^-α.
/// assert!((made.working.value - 1.05_f64.powi(-2)).abs() < 1e-12);
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// If a density or an area is negative, or the time limit leaves no time for it.
pub fn chip_yield(design: &MappedDesign, defects: &Defects, control: &Control) -> Result<Yield> {
    defects.check()?;
    defects.yield_within(DEFAULT_MEMORY_LIMIT, design, control).ok_or_else(Error::out_of_time)
}
