//! Which components matter most.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::base::probability::Chance;
use crate::base::sorting::InOrder;
use crate::faults::{Component, Fault};
use crate::reliability::{Diagram, FatalSet, Reliability, ReliabilityModel};

/// The components and fault sets that matter most.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WeakSpots {
    /// Every component that can matter, the most critical first.
    pub importance: Vec<Importance>,
    /// Every fatal single fault and smallest fatal pair.
    pub fatal_sets: Vec<FatalSet>,
}

impl WeakSpots {
    pub(crate) fn new(model: &ReliabilityModel, reliability: &Reliability) -> Option<Self> {
        let fatal_sets = model.fatal_sets()?;
        Some(Self { importance: model.importance(&fatal_sets, reliability), fatal_sets })
    }
}

/// How much one component matters.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Importance {
    pub(crate) component: Component,
    /// The system's reliability with it working, less that with it failed.
    pub birnbaum: f64,
    /// The share of the system's failures in which it is down and decisive.
    pub criticality: f64,
}

impl Importance {
    /// The component.
    pub fn component(&self) -> Fault {
        self.component.into()
    }
}

impl ReliabilityModel {
    /// The weak spots, unless the design is so large that they would take long to find. For a model
    /// that is not exact, importances are estimated from the fatal sets, and with spare cores left out.
    pub fn weak_spots(&self) -> Option<WeakSpots> {
        WeakSpots::new(self, &self.reliability())
    }

    /// Every component that can matter, the most critical first. A model that is not exact has only
    /// the estimate that `fatal` gives, which is close where faults are rare.
    pub(crate) fn importance(&self, fatal: &[FatalSet], system: &Reliability) -> Vec<Importance> {
        let components = &self.variables.components;
        let chances = self.failures.chances(components, self.failures.hours, None);
        let birnbaum = match self.diagram() {
            Some(diagram) => self.birnbaum(diagram, &chances),
            // With spare cores, the fatal pairs are too small a share of the failures to tell.
            None if self.design.has_spare_cores() => Vec::new(),
            None => from_fatal_sets(components, &chances, fatal, system.value),
        };
        let importance = itertools::izip!(components, birnbaum, chances).map(
            |(&component, birnbaum, chance)| {
                let criticality = if system.unreliability > 0.0 {
                    birnbaum * chance.fails / system.unreliability
                } else {
                    0.0
                };
                Importance { component, birnbaum, criticality }
            },
        );
        importance
            .in_order_by(|a, b| {
                b.criticality.total_cmp(&a.criticality).then(a.component.cmp(&b.component))
            })
            .collect()
    }

    /// A component matters as much as its level does, while the level's others work.
    fn birnbaum(&self, diagram: &Diagram, chances: &[Chance]) -> Vec<f64> {
        let levels = diagram.importance(&self.chances(self.failures.hours, None));
        let each = self.variables.by_level(chances).zip(levels).flat_map(|(level, importance)| {
            (0..level.len()).map(move |own| {
                let others = level.iter().enumerate().filter(|other| other.0 != own);
                others.map(|other| other.1.works).product::<f64>() * importance
            })
        });
        each.collect()
    }
}

fn from_fatal_sets(
    components: &[Component],
    chances: &[Chance],
    fatal: &[FatalSet],
    reliability: f64,
) -> Vec<f64> {
    let position: BTreeMap<Component, usize> = components.iter().copied().zip(0..).collect();
    let mut partners_hold = vec![1.0; chances.len()];
    for set in fatal {
        for component in &set.components {
            let others = set.components.iter().filter(|&other| other != component);
            let others_fail: f64 = others.map(|other| chances[position[other]].fails).product();
            partners_hold[position[component]] *= 1.0 - set.lethality * others_fail;
        }
    }
    partners_hold.iter().map(|hold| reliability * (1.0 - hold)).collect()
}
