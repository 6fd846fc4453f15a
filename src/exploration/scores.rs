//! A design with all its figures.

use super::Scorer;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::delay::DelayModel;
use crate::design::MappedDesign;
use crate::limits::{LinkPeaks, LoadTracker};

use crate::reliability::{Conditions, Reliability};
use crate::spares::SpareOptions;

/// A design, scored by the full models. A figure that there was no time for is NaN: see
/// [`Control::left_out`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scored {
    /// The design.
    pub design: MappedDesign,
    /// The sum of volume x hops on shortest paths, with no fault.
    pub cost: f64,
    /// The same with each flow's priority as a further factor, which a mapping minimises.
    pub weighted_cost: f64,
    /// The same on the paths that are taken, which is more where shortest ones would deadlock.
    pub routed_cost: f64,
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
        let Some(path_finder) =
            control.or_left_out("the paths", design.path_finder_in_time(control))
        else {
            return Self::without_paths(design, reliability);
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
            cost: design.cost(),
            weighted_cost: design.weighted_cost(),
            peaks,
            cost_under_fault: traffic.cost,
            lost_volume_under_fault: traffic.lost,
            reliability,
            response_time: fault_free.map_or(f64::NAN, |fault_free| fault_free.average),
            response_time_under_fault: times
                .map_or(f64::NAN, |times| times.iter().sum::<f64>() / times.len() as f64),
        }
    }

    fn without_paths(design: &MappedDesign, reliability: Reliability) -> Self {
        Self {
            design: design.clone(),
            cost: design.cost(),
            weighted_cost: design.weighted_cost(),
            reliability,
            routed_cost: f64::NAN,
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
