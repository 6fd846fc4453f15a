//! How a design recovers from faults.
//!
//! A [`Scheme`] gives a flow's paths under a fault set, and the condition under which the design
//! survives. Everything outside this module goes through a [`Router`] or that condition.

mod channels;
mod deadline;
mod detour;
mod path_finder;
mod paths;
mod routes;
mod scheme;
mod tables;

pub(crate) use channels::Layers;
pub(crate) use detour::Detour;
pub(crate) use path_finder::{Routed, Router, Traffic};
pub use routes::{LinkLoad, Path, Route, Routes};
pub(crate) use scheme::{Damage, FlowRule, Scheme, Survival};

use crate::base::control::Control;
use crate::design::{MappedDesign, Recovery};
use deadline::Deadline;

impl Recovery {
    pub(crate) fn scheme(self) -> &'static dyn Scheme {
        match self {
            Self::Detour => &Detour,
            Self::Tables => &tables::Tables,
        }
    }
}

impl MappedDesign {
    pub(crate) fn scheme(&self) -> &'static dyn Scheme {
        self.recovery().scheme()
    }

    /// Whether its spare links would make any other mapping just as reliable.
    pub(crate) fn is_indifferent_to_mapping(&self) -> bool {
        matches!(self.scheme().survival(), Survival::OnePiece)
            && self.busy_cores().iter().all(Option::is_some)
    }

    /// Prepares to route the design under any number of fault sets.
    pub(crate) fn router(&self) -> Router<'_> {
        let paths = self.scheme().sound_paths(self, Deadline::NONE);
        Router::new(self, self.scheme(), paths.expect("there is no deadline"))
    }

    /// The same, unless there is no time to find the paths with no fault.
    pub(crate) fn router_in_time(&self, control: &Control) -> Option<Router<'_>> {
        let paths = self.scheme().sound_paths(self, Deadline::of(self, control))?;
        Some(Router::new(self, self.scheme(), paths))
    }

    /// A quick stand-in for a search, whose shortest paths may deadlock off a flat mesh. It loses
    /// the same flows under any faults.
    pub(crate) fn rough_router(&self) -> Router<'_> {
        Router::new(self, self.scheme(), paths::Paths::shortest(self))
    }
}
