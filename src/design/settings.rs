//! The parameters of the models, which travel with a design.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::{Lifetimes, Measure, Workload};
use crate::application::Core;
use crate::base::choice::Choice;
use crate::files::{HardwareEntry, SidesEntry, TimingEntry};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub recovery: Recovery,
    pub table_shape: TableShape,
    pub hardware: HardwareEntry,
    pub allowed: Allowed,
    pub workload: Arc<Workload>,
    /// How many of the application's cores, which are its last, are spare ones.
    pub spare_cores: usize,
    /// The cores that have a kind. All others are alike.
    pub kinds: Arc<BTreeMap<Core, String>>,
    /// Whether spare links are saved by their cores' names, as those of a synthesised network are.
    pub names_alternates: bool,
    /// What the search in hand minimises. It is not saved.
    pub measure: Measure,
    /// The percent by which a binding may load a core over the mean. Only the capacity that comes
    /// of it is saved.
    pub imbalance: Option<f64>,
    pub link_capacity: Option<f64>,
    /// Whether the limits hold under each single fault too.
    pub under_fault: bool,
    pub switching: Switching,
    pub timing: TimingEntry,
    pub sides: Sides,
    pub lifetimes: Lifetimes,
}

impl Settings {
    pub(super) fn has_allowed(&self) -> bool {
        !self.allowed.is_empty() || self.workload.has_allowed()
    }
}

/// For each confined core, the numbers of the switches that it may be mapped to, in order.
pub(crate) type Allowed = BTreeMap<Core, Vec<usize>>;

/// How a design's packets get round its faults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Recovery {
    /// XY routing, in which a switch steers round one dead neighbour by itself (Refan et al.).
    #[default]
    Detour,
    /// Routing tables, which are reloaded once the faults are known.
    Tables,
}

impl Choice for Recovery {
    const WHAT: &str = "recovery";
    const CHOICES: &[(Self, &str, &str)] = &[
        (
            Self::Detour,
            "detour",
            "A switch steers round one dead neighbour by itself, as in Refan et al.",
        ),
        (Self::Tables, "tables", "Routing tables are reloaded after any faults, free of deadlock"),
    ];
}

impl Recovery {
    /// Whether its switches route by XY, so that it runs only on a whole 2D mesh with no shared
    /// switch.
    pub(super) fn needs_xy(self) -> bool {
        match self {
            Self::Detour => true,
            Self::Tables => false,
        }
    }
}

impl fmt::Display for Recovery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What a routing table looks at to choose a packet's output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TableShape {
    /// The destination and the port that the packet came by, so each input has a table.
    #[default]
    InputPort,
    /// The destination alone, so a switch has one table.
    Destination,
}

impl Choice for TableShape {
    const WHAT: &str = "table shape";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::InputPort, "input-port", "A table at each input, which spreads dense traffic best"),
        (Self::Destination, "destination", "One table in each switch, which takes less area"),
    ];
}

/// How a switch passes packets on in the delay model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Switching {
    /// One packet in a turn, from FIFOs without end (Refan et al.).
    #[default]
    Shared,
    /// One packet to each output in a turn, while there is room behind it.
    Crossbar,
}

impl Choice for Switching {
    const WHAT: &str = "delay model";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Shared, "shared", "A switch forwards one packet in a turn, as in Refan et al."),
        (
            Self::Crossbar,
            "crossbar",
            "Each output forwards one, with back-pressure, as in the simulator",
        ),
    ];
}

/// The way that a packet passes a faulty switch, where both ways are as short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    Up,
    Down,
    Left,
    Right,
}

/// The letter of the side's probability: the `u` of `p_u`.
impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["u", "d", "l", "r"][*self as usize])
    }
}

/// The probabilities p_u and p_l; p_d and p_r take the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sides {
    pub up: f64,
    pub left: f64,
}

impl Default for Sides {
    fn default() -> Self {
        Self { up: 0.5, left: 0.5 }
    }
}

impl Sides {
    /// The probability of a path that takes `side`, or has no choice.
    pub fn probability(self, side: Option<Side>) -> f64 {
        match side {
            None => 1.0,
            Some(Side::Up) => self.up,
            Some(Side::Down) => 1.0 - self.up,
            Some(Side::Left) => self.left,
            Some(Side::Right) => 1.0 - self.left,
        }
    }

    /// These sides, with those that `entry` gives in their place.
    pub fn updated(self, entry: SidesEntry) -> crate::Result<Self> {
        use crate::base::probability::check_probability;
        let side = |side: &str, value: f64| {
            check_probability(&format!("the side probability `{side}`"), value)
                .map_err(|error| error.of_setting(&format!("p-{side}")))
        };
        Ok(Self {
            up: side("up", entry.up.unwrap_or(self.up))?,
            left: side("left", entry.left.unwrap_or(self.left))?,
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::files::design_schema;
    use crate::network::Topology;

    fn names<T: Choice>() -> Value {
        T::all().map(|it| json!(it.name())).chain([Value::Null]).collect()
    }

    #[test]
    fn the_schema_lists_every_choice() {
        let properties = &design_schema().to_value()["properties"];
        assert_eq!(properties["recovery"]["enum"], names::<Recovery>());
        assert_eq!(properties["topology"]["enum"], names::<Topology>());
        assert_eq!(properties["table_shape"]["enum"], names::<TableShape>());
        assert_eq!(properties["delay_model"]["enum"], names::<Switching>());
    }
}
