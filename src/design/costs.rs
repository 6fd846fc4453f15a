//! What a mapping costs: in hops, in cycles or in energy.

use std::fmt;

use itertools::Itertools;
use serde::Serialize;

use super::{MappedDesign, Settings};
use crate::application::Flow;
use crate::base::choice::Choice;
use crate::network::{Link, Network};

/// What a mapping minimises. Each flow counts by its volume and its priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Measure {
    /// The links of a flow's shortest path.
    #[default]
    Hops,
    /// The links' cycles on its quickest path.
    Latency,
    /// The picojoules for a bit on its cheapest path. A hop takes `link_pj` for each tile pitch of
    /// its length, and `switch_pj`. The first switch is left out, since every mapping pays for it.
    Energy,
}

impl Choice for Measure {
    const WHAT: &str = "measure";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Hops, "hops", "Volume x hops"),
        (Self::Latency, "latency", "Volume x the links' cycles"),
        (Self::Energy, "energy", "Volume x the energy of each hop, by its link's length"),
    ];
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Settings {
    /// What one unit of volume pays to cross `link`.
    pub fn link_cost(&self, measure: Measure, network: &Network, link: Link) -> f64 {
        match measure {
            Measure::Hops => 1.0,
            Measure::Latency => network.cycles(link).into(),
            Measure::Energy => {
                self.hardware.switch_energy() + self.hardware.link_energy() * network.length(link)
            }
        }
    }
}

impl MappedDesign {
    /// The sum of volume x hops on shortest paths, with no fault.
    pub fn cost(&self) -> f64 {
        self.cost_by(Measure::Hops, |flow| flow.volume)
    }

    /// The same with each flow's priority as a further factor. A mapping minimises this, unless it
    /// is given another [`Measure`].
    pub fn weighted_cost(&self) -> f64 {
        self.cost_by(Measure::Hops, Flow::weight)
    }

    /// The sum of volume x the links' cycles on quickest paths, with no fault.
    pub fn latency_cost(&self) -> f64 {
        self.cost_by(Measure::Latency, |flow| flow.volume)
    }

    /// The sum of volume x picojoules for a bit, as [`Measure::Energy`] counts them.
    pub fn energy_cost(&self) -> f64 {
        self.cost_by(Measure::Energy, |flow| flow.volume)
    }

    /// What the search that made it minimises.
    pub(crate) fn minimised_cost(&self) -> f64 {
        self.cost_by(self.settings.measure, Flow::weight)
    }

    fn cost_by(&self, measure: Measure, weight: impl Fn(&Flow) -> f64) -> f64 {
        let network = &self.network;
        let link_cost = |link: Link| self.settings.link_cost(measure, network, link);
        let alike = match measure {
            Measure::Hops => Ok(1.0),
            _ => network.links().map(link_cost).all_equal_value(),
        };
        if let Ok(each) = alike {
            let hops = self.flows().iter().map(|flow| weight(flow) * self.hops(flow) as f64);
            return each * hops.sum::<f64>();
        }
        let (mut known, costs_from) =
            (vec![None; network.size()], network.cheapest_paths(link_cost));
        let cost = |flow: &Flow| {
            let [from, to] = self.ends(flow);
            let costs = known[from.index()].get_or_insert_with(|| costs_from(from));
            weight(flow) * costs[to.index()]
        };
        self.flows().iter().map(cost).sum()
    }
}

/// The share by which `cost` passes `lowest`. Cores on one switch may cost nothing at all.
pub(crate) fn cost_increase(cost: f64, lowest: f64) -> f64 {
    if cost == lowest { 0.0 } else { cost / lowest - 1.0 }
}
