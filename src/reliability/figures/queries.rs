//! The figures of `reliability` that a program asks a model for, with their arguments checked.

use std::fmt;

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::probability::{Estimate, check_probability};
use crate::reliability::{Method, Notation, Reliability, ReliabilityModel};

impl ReliabilityModel {
    /// Has later figures heed `control`, in place of the one that the model was made under.
    pub fn set_control(&mut self, control: &Control) {
        self.control = control.clone();
        // One that there was no time for may be had now.
        self.forget_missing_sampler();
    }

    /// The [`mttf`](Self::mttf) with its interval, and how it was found. There is none where the
    /// components that age cannot bring the design down, or time has run out.
    ///
    /// # Errors
    ///
    /// If no component has a failure rate.
    pub fn mttf_estimate(&self) -> Result<Option<(Estimate, Method)>> {
        self.check_ageing("a mean time to failure").map(|()| self.mean_life())
    }

    /// The hours until the reliability falls to `target`, if it ever does.
    ///
    /// # Errors
    ///
    /// If `target` is not a probability, or no component has a failure rate.
    pub fn hours_until(&self, target: f64) -> Result<Option<(Estimate, Method)>> {
        self.check_ageing("a mission time")?;
        Ok(self.mission_time(check_probability("the target", target)?))
    }

    /// Each flow's expression, in the design's order. There are none under tables, where any path
    /// may be loaded, nor where they are too long to hold.
    pub fn flow_expressions(&self, notation: Notation) -> Option<Vec<String>> {
        Some(self.expressions()?.iter().map(|expression| expression.written(notation)).collect())
    }

    /// The reliability of the flow at this position in the design, if there is one, taken alone.
    pub fn flow_reliability(&self, flow: usize) -> Option<Reliability> {
        let alone = (flow < self.design.flows().len()).then(|| self.design.with_only(flow))?;
        Some(Self::for_search(&alone, &self.failures, &self.control).reliability())
    }

    pub(in crate::reliability) fn check_ageing(&self, what: &str) -> Result<()> {
        self.failures.age().then_some(()).ok_or_else(|| {
            Error::input(format!("{what} needs a component with a failure rate"))
                .of_setting("hours")
                .help("add ⟦switch-rate⟧")
        })
    }
}

impl fmt::Debug for ReliabilityModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReliabilityModel")
            .field("application", &self.design.application.title())
            .field("method", &self.method())
            .finish_non_exhaustive()
    }
}
