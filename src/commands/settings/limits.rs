//! The flag that limits the links' loads.

use crate::base::error::Result;
use crate::commands::context::Context;
use crate::commands::request::{Value, settings};
use crate::design::Design;
use crate::limits::evident_cause;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Capacity {
    Of(f64),
    Lowest,
}

impl Value for Capacity {
    fn parse(text: &str) -> Result<Self> {
        match text.trim() {
            lowest if lowest.eq_ignore_ascii_case("lowest") => Ok(Self::Lowest),
            number => f64::parse(number)
                .map(Self::Of)
                .map_err(|it| it.help("give a number above 0, or `lowest`")),
        }
    }
}

settings! {
    struct LimitSettings {
        /// The most that each one-way link can carry, in the flows' unit; `lowest` seeks the least
        /// that serves [default: the file's]
        link_capacity: Option<Capacity> => value("V|lowest").opens("Limits"),
    }
}

impl LimitSettings {
    pub fn is_lowest(&self) -> bool {
        self.link_capacity == Some(Capacity::Lowest)
    }

    /// The design with the flag's capacity. An evident cause of failure is told before any search.
    pub fn apply(&self, design: Design, under_fault: bool, context: &Context) -> Result<Design> {
        let design = match self.link_capacity {
            Some(Capacity::Of(capacity)) => design.with_link_capacity(capacity)?,
            Some(Capacity::Lowest) => design.at_capacity(None),
            None => design,
        };
        if !design.has_limits() {
            const REASON: &str = "there is no limit; add ⟦link-capacity⟧";
            if design.under_fault() && !self.is_lowest() {
                context.warn(&format!("the file's `under_fault` changes nothing, since {REASON}"));
            } else if under_fault && !self.is_lowest() {
                context.has_no_effect(&["under-fault"], REASON);
            }
        } else if let Some(cause) = evident_cause(&design, &design.network()?) {
            context.warn(&format!("the limits cannot be met: {cause}"));
        }
        Ok(design)
    }
}
