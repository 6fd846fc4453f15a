//! A design with all its figures.

use itertools::Itertools;

use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::parallel;
use crate::delay::DelayModel;
use crate::design::MappedDesign;
use crate::hardware::{Area, Blueprint, Power};
use crate::limits::{LinkPeaks, LoadTracker};
use crate::mapping::joint;
use crate::reliability::{Conditions, FailureModel, Reliability, ReliabilityModel};
use crate::spares::{Kept, Objective, Pass, SpareOptions, choose_with};

/// A design, scored by the full models. A figure that there was no time for is NaN: see
/// [`Control::left_out`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scored {
    /// The design.
    pub design: MappedDesign,
    /// The sum of volume x hops on shortest paths, with no fault.
    pub cost: f64,
    /// The same with each flow's priority as a further factor.
    pub weighted_cost: f64,
    /// The cost on the paths that are taken, which is more where shortest ones would deadlock.
    pub routed_cost: f64,
    /// The sum of volume x the links' cycles on quickest paths.
    pub latency_cost: f64,
    /// The same on the paths that are taken, which have the fewest hops and not the fewest cycles.
    pub routed_latency_cost: f64,
    /// The weighted cost in the measure that the search minimises.
    pub(crate) minimised_cost: f64,
    /// The expected cost with one switch down, averaged over all the mesh's switches.
    pub cost_under_fault: f64,
    /// The volume that is lost with one switch down, averaged likewise.
    pub lost_volume_under_fault: f64,
    /// The probability that every flow gets through.
    pub reliability: Reliability,
    /// The average response time with no fault.
    pub response_time: f64,
    /// The average response time, averaged over single switch faults.
    pub response_time_under_fault: f64,
    /// The busiest link, before and after the worst fault.
    pub peaks: LinkPeaks,
    /// The area of its Verilog, in gate equivalents.
    pub area: f64,
    /// An estimate of its power with no fault, in milliwatts.
    pub power: f64,
}

/// Scores one design by the full models, for a search of your own.
///
/// ```
/// use sparelink::{Conditions, Control, Design};
///
/// let design = Design::load("pip")?;
/// let candidate = design.with_mapping(design.cores().zip(1..))?.mapped().expect("all are pinned");
/// let (conditions, control) = (Conditions::new().switch(0.9), Control::new());
/// let plain = sparelink::score(&candidate, &conditions, &control)?;
/// let spared = sparelink::score(&candidate.with_spares([(1, 2), (2, 1)])?, &conditions, &control)?;
/// assert!(spared.reliability.value > plain.reliability.value);
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// If the conditions are out of range.
pub fn score(design: &MappedDesign, conditions: &Conditions, control: &Control) -> Result<Scored> {
    Ok(Scorer::new(design, SpareOptions::new().conditions(*conditions))?.score(design, control))
}

impl Scored {
    pub(crate) fn new(
        design: &MappedDesign,
        reliability: Reliability,
        delays: &DelayModel,
        control: &Control,
    ) -> Self {
        let blueprint = Blueprint::of(design);
        let area = Area::of(&blueprint);
        let Some(path_finder) =
            control.or_left_out("the paths", design.path_finder_in_time(control))
        else {
            return Self::without_paths(design, reliability, area.total);
        };
        let tracker = LoadTracker::new(&path_finder);
        let fault_free = control
            .or_left_out("the delays", delays.delay_in_time(&path_finder.without_fault(), control));

        let timed = fault_free.as_ref().and_then(|fault_free| {
            delays.under_each_fault(&path_finder, fault_free, control, |_, routed, delay| {
                (tracker.sample(routed), delay.average)
            })
        });
        let (each, times): (Option<Vec<_>>, Option<Vec<f64>>) =
            timed.map(|timed| timed.into_iter().unzip()).unzip();
        let (traffic, peaks) = tracker.over_switches(each, control);
        Self {
            design: design.clone(),
            routed_cost: path_finder.without_fault().traffic().cost,
            routed_latency_cost: path_finder.without_fault().latency_cost(),
            cost: design.cost(),
            weighted_cost: design.weighted_cost(),
            latency_cost: design.latency_cost(),
            minimised_cost: design.minimised_cost(),
            peaks,
            area: area.total,
            power: Power::of(&blueprint, &area, Some(&path_finder.without_fault())).total(),
            cost_under_fault: traffic.cost,
            lost_volume_under_fault: traffic.lost,
            reliability,
            response_time: fault_free.map_or(f64::NAN, |fault_free| fault_free.average),
            response_time_under_fault: times
                .map_or(f64::NAN, |times| times.iter().sum::<f64>() / times.len() as f64),
        }
    }

    fn without_paths(design: &MappedDesign, reliability: Reliability, area: f64) -> Self {
        Self {
            design: design.clone(),
            cost: design.cost(),
            weighted_cost: design.weighted_cost(),
            latency_cost: design.latency_cost(),
            minimised_cost: design.minimised_cost(),
            reliability,
            area,
            power: f64::NAN,
            routed_cost: f64::NAN,
            routed_latency_cost: f64::NAN,
            cost_under_fault: f64::NAN,
            lost_volume_under_fault: f64::NAN,
            response_time: f64::NAN,
            response_time_under_fault: f64::NAN,
            peaks: LinkPeaks {
                heaviest_link: f64::NAN,
                heaviest_link_under_fault: f64::NAN,
                worst_fault: None,
            },
        }
    }

    /// By what share a fault lengthens the response time.
    pub fn delay_cost(&self) -> f64 {
        if self.response_time != 0.0 {
            self.response_time_under_fault / self.response_time - 1.0
        } else {
            0.0
        }
    }
}

/// Scores the designs of one application.
pub(crate) struct Scorer {
    pub failures: FailureModel,
    pub delays: DelayModel,
    pub spares: SpareOptions,
}

impl Scorer {
    pub fn new(design: &MappedDesign, spares: SpareOptions) -> Result<Self> {
        Ok(Self {
            failures: spares.conditions.of(design)?,
            delays: DelayModel::new(design)?,
            spares,
        })
    }

    pub fn score(&self, design: &MappedDesign, control: &Control) -> Scored {
        self.with_reliability(
            design,
            ReliabilityModel::for_search(design, &self.failures, control).reliability(),
            control,
        )
    }

    pub fn with_reliability(
        &self,
        design: &MappedDesign,
        reliability: Reliability,
        control: &Control,
    ) -> Scored {
        Scored::new(design, reliability, &self.delays, control)
    }

    /// Each mapping with its most reliable spare links, and with those of the other objective.
    pub(super) fn candidates(
        &self,
        rated: Vec<joint::Rated>,
        kept: &Kept,
        control: &Control,
    ) -> Result<Vec<Scored>> {
        // Timing every choice of every mapping is too slow past this.
        const MOST_STEPS: f64 = 1e9;
        const CHOICES_PER_SWITCH: f64 = 8.0;
        let steps = rated
            .iter()
            .map(|it| &it.choice.design)
            .map(|it| CHOICES_PER_SWITCH * it.network.size() as f64 * self.delays.steps(it));
        let tries_other =
            steps.sum::<f64>() <= MOST_STEPS || self.spares.objective != Objective::Reliability;
        let objective = if self.spares.objective == Objective::Hops {
            Objective::Hops
        } else {
            Objective::Delay
        };
        let other = SpareOptions { objective, method: None, ..self.spares };
        let silent = &control.silent();
        control.begin("Scoring designs", rated.len() as u64);
        let score = |joint::Rated { choice, reliability }: &joint::Rated| {
            let mut scored = Vec::new();
            if control.stopped().is_none() && choice.limits.is_met() {
                scored.push(self.with_reliability(&choice.design, *reliability, silent));
                if tries_other {
                    let other = choose_with(Pass::Screening, &choice.design, &other, kept, silent)?;
                    scored.extend(other.limits.is_met().then(|| self.score(&other.design, silent)));
                }
            }
            control.advance(1);
            Ok(scored)
        };
        let at_once = rated.first().map_or(1, |it| joint::at_once(it.choice.design.network.size()));
        let each =
            rated.chunks(at_once).flat_map(|chunk| parallel::each::<_, Result<_>>(chunk, score));
        each.flatten_ok().collect()
    }
}
