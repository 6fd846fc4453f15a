//! When to give up a search for paths.

use crate::base::control::Control;
use crate::design::MappedDesign;

/// A time limit never changes paths, so a search for them is given up whole, and never cut short.
#[derive(Clone, Copy)]
pub(crate) struct Deadline<'a>(Option<&'a Control>);

impl<'a> Deadline<'a> {
    pub const NONE: Self = Self(None);

    /// The time at which `control` gives up scoring. A small design is routed at once, and has
    /// none.
    pub fn of(design: &MappedDesign, control: &'a Control) -> Self {
        /// A hundred flows on twenty switches, which take milliseconds.
        const MOST_FLOWS_BY_SWITCHES: usize = 2000;
        let is_large = design.flows().len() * design.network.size() > MOST_FLOWS_BY_SWITCHES;
        Self(is_large.then_some(control))
    }

    /// Returns `None` once the deadline has passed.
    pub fn check(self) -> Option<()> {
        self.0.is_none_or(|control| !control.is_overdue()).then_some(())
    }
}
