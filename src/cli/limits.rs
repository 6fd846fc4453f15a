//! The flag that limits the links' loads.

use super::context::Context;
use crate::design::Design;
use crate::error::Result;
use crate::limits::evident_cause;

#[derive(Clone, Copy, PartialEq)]
enum Capacity {
    Of(f64),
    Lowest,
}

fn capacity(text: &str) -> Result<Capacity, &'static str> {
    match text.trim() {
        lowest if lowest.eq_ignore_ascii_case("lowest") => Ok(Capacity::Lowest),
        number => {
            number.parse().map(Capacity::Of).map_err(|_| "give a number above 0, or `lowest`")
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitArgs {
    /// The most that each one-way link can carry, in the flows' unit; `lowest` seeks the least that
    /// serves [default: the file's]
    #[arg(long, value_name = "V|lowest", value_parser = capacity)]
    link_capacity: Option<Capacity>,
}

impl LimitArgs {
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
            const REASON: &str = "there is no limit; add --link-capacity";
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
