//! Which strategy places the cores, and how hard it tries.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::design::{Design, Measure};
use crate::spares::SpareOptions;

/// How cores are placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// The lowest cost: a proof where one is quick, else annealing
    #[default]
    Auto,
    /// Heaviest flows first, each core on its cheapest tile, as in Refan et al.
    Greedy,
    /// NMAP with its swap phase
    Nmap,
    /// One random placement
    Random,
    /// Simulated annealing
    Anneal,
    /// Robust tabu search
    Tabu,
    /// Branch and bound; it reports its bound when stopped
    Exact,
    /// Integer linear programming, for small graphs
    Ilp,
    /// The most reliable with its best spare links, within `max_cost_increase` of the lowest cost
    Reliable,
    /// For tasks: deals them out to the cores in turn
    RoundRobin,
    /// For tasks: the least traffic between cores, which are then placed by `Auto`
    PartitionFirst,
}

impl Choice for Strategy {
    const WHAT: &str = "strategy";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Auto, "auto", "The lowest cost: a proof where one is quick, else annealing"),
        (
            Self::Greedy,
            "greedy",
            "Heaviest flows first, each core on its cheapest tile, as in Refan et al.",
        ),
        (Self::Nmap, "nmap", "NMAP with its swap phase"),
        (Self::Random, "random", "One random placement"),
        (Self::Anneal, "anneal", "Simulated annealing"),
        (Self::Tabu, "tabu", "Robust tabu search"),
        (Self::Exact, "exact", "Branch and bound; it reports its bound when stopped"),
        (Self::Ilp, "ilp", "Integer linear programming, for small graphs"),
        (
            Self::Reliable,
            "reliable",
            "The most reliable with its best spare links, within ⟦max-cost-increase⟧ of the lowest cost",
        ),
        (Self::RoundRobin, "round-robin", "With ⟦bind⟧: deals the tasks out to the cores in turn"),
        (
            Self::PartitionFirst,
            "partition-first",
            "With ⟦bind⟧: the least traffic between cores, which are then placed by `auto`",
        ),
    ];
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The options of [`map`](crate::map).
#[derive(Clone, Copy, Debug)]
pub struct MapOptions {
    pub(crate) strategy: Strategy,
    pub(crate) measure: Measure,
    pub(crate) effort: f64,
    pub(crate) max_cost_increase: f64,
    pub(crate) spares: SpareOptions,
    pub(crate) lowest_capacity: bool,
}

impl Default for MapOptions {
    fn default() -> Self {
        Self {
            strategy: Strategy::Auto,
            measure: Measure::Hops,
            effort: 1.0,
            max_cost_increase: 10.0,
            spares: SpareOptions::new(),
            lowest_capacity: false,
        }
    }
}

impl Design {
    /// The design and the options, each holding the limits under faults if the other does. The
    /// design takes the options' measure of cost.
    pub(crate) fn agreed_with(&self, options: &MapOptions) -> (Self, MapOptions) {
        let under_fault = options.spares.under_fault || self.under_fault();
        let is_held = under_fault && (self.has_limits() || options.lowest_capacity);
        let mut design = if is_held { self.held_under_fault() } else { self.clone() };
        if design.settings.measure != options.measure {
            Arc::make_mut(&mut design.settings).measure = options.measure;
        }
        (design, options.spares(options.spares.under_fault(under_fault)))
    }
}

impl MapOptions {
    /// The `auto` strategy.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the strategy.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Sets what the mapping minimises. The default is hops.
    #[must_use]
    pub fn minimise(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Multiplies the steps that a search takes. The default is 1.
    #[must_use]
    pub fn effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }

    /// For [`Strategy::Reliable`]: the percent by which the cost may pass the lowest found.
    /// The default is 10.
    #[must_use]
    pub fn max_cost_increase(self, percent: f64) -> Self {
        Self { max_cost_increase: percent, ..self }
    }

    /// Whether to seek the least link capacity that serves, in place of the design's own, and then
    /// the lowest cost at it. The mapped design has that capacity.
    #[must_use]
    pub fn lowest_capacity(self, lowest_capacity: bool) -> Self {
        Self { lowest_capacity, ..self }
    }

    /// The constraints and conditions of the spare links. They steer [`Strategy::Reliable`], and
    /// any search whose limits must hold [under faults](SpareOptions::under_fault).
    #[must_use]
    pub fn spares(self, spares: SpareOptions) -> Self {
        Self { spares, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if !(self.effort > 0.0 && self.effort <= 1e6) {
            return Err(Error::input(format!("the effort is {}", self.effort))
                .of_setting("effort")
                .help("give ⟦effort⟧ a number above 0 and up to 1000000; 1 is the default"));
        }
        if !(self.max_cost_increase >= 0.0 && self.max_cost_increase.is_finite()) {
            return Err(Error::input(format!(
                "the allowed cost increase is {}%",
                self.max_cost_increase
            ))
            .of_setting("max-cost-increase")
            .help("give ⟦max-cost-increase⟧ a percentage of 0 or more"));
        }
        Ok(())
    }
}
