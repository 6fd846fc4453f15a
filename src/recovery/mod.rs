//! How a design recovers from faults.
//!
//! A [`Scheme`] gives a flow's paths under a fault set, and the condition under which the design
//! survives. Everything outside this module goes through a [`PathFinder`] or that condition.

mod channels;
mod deadline;
mod detour;
#[cfg(test)]
mod example;
mod path_finder;
mod paths;
mod routes;
mod scheme;
mod tables;

pub(crate) use channels::Layers;
pub(crate) use detour::Detour;
pub(crate) use path_finder::{PathFinder, Routed, Traffic};
pub(crate) use paths::FlowPath;
pub use routes::{LinkLoad, Path, Route, Routes, Takeover};
pub(crate) use scheme::{Damage, FlowRule, Move, Scheme, Survival};
pub(crate) use tables::ConnectedComponent;

use crate::base::control::Control;
use crate::design::{MappedDesign, Recovery, Roster};
use deadline::Deadline;

impl Recovery {
    pub(crate) fn scheme(self) -> &'static dyn Scheme {
        match self {
            Self::Detour => &Detour,
            Self::Tables => &tables::Tables,
        }
    }

    /// Whether its switches hold routing tables: see [`scheme::Hardware::reloads_tables`].
    pub(crate) fn has_tables(self) -> bool {
        self.scheme().hardware().reloads_tables
    }
}

impl MappedDesign {
    pub(crate) fn scheme(&self) -> &'static dyn Scheme {
        self.recovery().scheme()
    }

    /// Whether its spare links would make any other mapping just as reliable.
    pub(crate) fn is_indifferent_to_mapping(&self) -> bool {
        let Roster { members, .. } = Roster::of(self);
        // With spare cores it matters which cores are lost together.
        let are_alike = !self.has_spare_cores()
            || members.iter().all(|it| it.kind == 1) && self.settings.lifetimes.by_core.is_empty();
        matches!(self.scheme().survival(), Survival::Connected)
            && members.len() == self.network.terminal_count()
            && are_alike
    }

    /// Prepares to route the design under any number of fault sets.
    pub(crate) fn path_finder(&self) -> PathFinder<'_> {
        let paths = self.scheme().fault_free_paths(self, Deadline::NONE);
        PathFinder::new(self, self.scheme(), paths.expect("there is no deadline"))
    }

    /// The same, unless there is no time to find the paths with no fault.
    pub(crate) fn path_finder_in_time(&self, control: &Control) -> Option<PathFinder<'_>> {
        let paths = self.scheme().fault_free_paths(self, Deadline::of(self, control))?;
        Some(PathFinder::new(self, self.scheme(), paths))
    }

    /// A quick surrogate for a search, whose shortest paths may deadlock off a flat mesh. It loses
    /// the same flows under any faults.
    pub(crate) fn rough_path_finder(&self) -> PathFinder<'_> {
        PathFinder::new(self, self.scheme(), paths::Paths::shortest(self))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::example::NoRecovery;
    use super::*;
    use crate::faults::{Component, FaultSet};
    use crate::testing::random_design;

    #[test]
    fn the_scheme_in_the_docs_loses_just_the_flows_that_meet_a_fault() {
        for design in (0..10).map(|seed| random_design(seed, &[(3, 3), (2, 4)])) {
            let paths = NoRecovery.fault_free_paths(&design, Deadline::NONE).unwrap();
            let path_finder = PathFinder::new(&design, &NoRecovery, paths);
            for dead in design.network.switches() {
                let losses =
                    path_finder.losses(&FaultSet::of(&design.network, [Component::Switch(dead)]));
                assert_eq!(
                    losses.iter().map(|it| it.0).collect_vec(),
                    path_finder.flows_through(dead)
                );
            }
        }
    }
}
