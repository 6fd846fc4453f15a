//! Whether a design meets its links' capacity and its flows' hop limits.
//!
//! This reads the paths that the recovery scheme gives, and knows nothing of the searches.

mod causes;
mod load_tracker;
mod violation;

pub(crate) use causes::{Reach, cause_within, evident_cause, least_possible_capacity};
use load_tracker::Checked;
pub(crate) use load_tracker::{LoadTracker, Reading};
use serde::Serialize;
pub(crate) use violation::{LATE_HOP, overload};
pub use violation::{Limit, LinkPeaks, Violation};

use crate::base::control::Control;
use crate::base::error::Result;
use crate::design::{MappedDesign, exceeds};
use crate::faults::Fault;

/// Whether a search met the design's limits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Feasibility {
    /// Its design meets them, or there are none.
    #[default]
    Met,
    /// It found no design that does, though one may exist.
    NotFound,
    /// It proved that none of the designs that it could choose from does.
    Impossible,
}

/// How the design that a search gives stands to its limits.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Compliance {
    /// Unless they are met, the design is the nearest that was found.
    pub feasibility: Feasibility,
    /// Whether the limits were to hold under each single fault too.
    pub under_fault: bool,
    /// Why they cannot be met, where that is evident.
    pub cause: Option<String>,
    /// Each broken limit.
    pub violations: Vec<Violation>,
    /// Under faults: those that it does not survive, and which are therefore not held to the
    /// limits.
    pub fatal_faults: Vec<Fault>,
}

impl Compliance {
    /// Checks a finished design. `is_impossible` is asked only if that breaks a limit.
    pub(crate) fn of(
        design: &MappedDesign,
        under_fault: bool,
        control: &Control,
        is_impossible: impl FnOnce() -> bool,
    ) -> Result<Self> {
        let unchecked = |cause: &str, violations| Self {
            feasibility: Feasibility::NotFound,
            under_fault,
            cause: Some(cause.to_owned()),
            violations,
            fatal_faults: Vec::new(),
        };
        let Some(Checked { violations, fatal_faults }) = design.checked(under_fault, control)?
        else {
            let fault_free = control.or_left_out("the paths", design.checked(false, control)?);
            if under_fault {
                control.leave_out("the limits under faults");
            }
            return Ok(match fault_free.filter(|_| under_fault) {
                Some(fault_free) => unchecked(
                    "there was no time to check them under each fault",
                    fault_free.violations,
                ),
                None => unchecked("there was no time to find the paths", Vec::new()),
            });
        };
        let feasibility = match violations.is_empty() {
            true => Feasibility::Met,
            false if is_impossible() => Feasibility::Impossible,
            false => Feasibility::NotFound,
        };
        Ok(Self { feasibility, under_fault, cause: None, violations, fatal_faults })
    }

    /// That of spare links, whose own proof is for one mapping, after a `search` among mappings.
    pub(crate) fn after(&self, search: Option<&Self>) -> Self {
        match search.filter(|_| !self.is_met()) {
            None => self.clone(),
            Some(search) if search.is_met() => {
                Self { feasibility: Feasibility::NotFound, ..self.clone() }
            }
            Some(search) => Self {
                feasibility: search.feasibility,
                cause: search.cause.clone(),
                ..self.clone()
            },
        }
    }

    /// Whether no limit is broken.
    pub fn is_met(&self) -> bool {
        self.feasibility == Feasibility::Met
    }
}

impl MappedDesign {
    /// The limits that it breaks with no fault and, if `under_fault` is set, under each single
    /// fault that it survives.
    ///
    /// # Errors
    ///
    /// Only if its routing tables fail their check, which is a fault in this crate.
    pub fn violations(&self, under_fault: bool) -> Result<Vec<Violation>> {
        Ok(self.checked(under_fault, &Control::new())?.expect("there is no time limit").violations)
    }

    /// The limits that its paths break with all of `faults` down.
    ///
    /// # Errors
    ///
    /// If a fault names no component of the design.
    pub fn violations_under(&self, faults: &[Fault]) -> Result<Vec<Violation>> {
        let faults = self.fault_set(faults)?;
        Ok(Reading::of(&self.path_finder().under(&faults)).violations(self, faults.components()))
    }

    /// Whether it is known in time to break no limit.
    pub(crate) fn meets_limits(&self, under_fault: bool, control: &Control) -> Result<bool> {
        Ok(self.checked(under_fault, control)?.is_some_and(|it| it.violations.is_empty()))
    }

    /// `None` if there is no time.
    fn checked(&self, under_fault: bool, control: &Control) -> Result<Option<Checked>> {
        match self.has_limits() {
            true if under_fault && control.is_overdue() => Ok(None),
            true => self.path_finder_in_time(control).map_or(Ok(None), |path_finder| {
                LoadTracker::new(&path_finder).check(under_fault, control)
            }),
            false => Ok(Some(Checked::default())),
        }
    }

    /// Its busiest link, before and after the worst single fault.
    pub fn link_peaks(&self) -> LinkPeaks {
        LoadTracker::new(&self.path_finder()).over_switches(None, &Control::new()).1
    }

    /// The same design at the lowest capacity that its paths under `faults` can be fitted to.
    pub(crate) fn tightest_under(&self, faults: &[Fault]) -> Result<Self> {
        let (pressed, faults) = (self.pressed(), self.fault_set(faults)?);
        let peak = pressed.path_finder().under(&faults).heaviest_link();
        Ok(self.at_capacity(Some(peak).filter(|&peak| peak > 0.0)))
    }

    /// The same design at the capacity that its busiest link needs, if that is less than it has.
    ///
    /// A search for the lowest capacity tries only some spare links, so those that are chosen
    /// later may need less.
    pub(crate) fn tightened(&self, under_fault: bool, control: &Control) -> Result<Option<Self>> {
        /// Tables spread the load anew at each capacity, so one round can leave some room again.
        const MOST_ROUNDS: usize = 4;
        let mut tightest = None;
        for _ in (0..MOST_ROUNDS).take_while(|_| !control.is_overdue()) {
            let design: &Self = tightest.as_ref().unwrap_or(self);
            let Some(path_finder) = design.path_finder_in_time(control) else { break };
            let tracker = LoadTracker::new(&path_finder);
            let needs = match under_fault {
                true => tracker.over_switches(None, control).1.heaviest_link_under_fault,
                false => tracker.fault_free.peak,
            };
            if !(needs > 0.0 && design.link_capacity().is_some_and(|has| exceeds(has, needs))) {
                break;
            }
            let tighter = design.at_capacity(Some(needs));
            if !tighter.meets_limits(under_fault, control)? {
                break;
            }
            drop(path_finder);
            tightest = Some(tighter);
        }
        Ok(tightest)
    }

    /// The same design at a capacity that nothing meets, so that tables spread its load as far
    /// as they can.
    pub(crate) fn pressed(&self) -> Self {
        self.at_capacity(Some(f64::MIN_POSITIVE))
    }
}
