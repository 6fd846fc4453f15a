//! The library's results as data, as text and as pictures, in the forms that the commands print.

use std::fmt;

use itertools::izip;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::{
    dot, exploration, mapping, merged, multistage, openpsa, picture, price, resilience, simulation,
    spares, synthesis, tables, task_graph,
};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::design::{Design, MappedDesign};
use crate::exploration::{Exploration, Price, Scored};
use crate::faults::Fault;
use crate::mapping::Mapping;
use crate::multistage::{Analysis, Outcome};
use crate::reliability::{Conditions, Curve};
use crate::resilience::Resilience;
use crate::simulation::{LoadCurve, Simulation};
use crate::synthesis::Synthesis;

macro_rules! serialize_by {
    ($($result:ty => $json:path),* $(,)?) => {$(
        impl Serialize for $result {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $json(self).serialize(serializer)
            }
        }
    )*};
}

serialize_by! {
    Analysis => multistage::analysis_json,
    Curve => curve_json,
    LoadCurve => LoadCurve::to_json,
    Outcome => multistage::outcome_json,
    resilience::Reachability => resilience::Reachability::to_json,
    Resilience => resilience::result_json,
    Price => price::json,
    Scored => spares::scored_json,
    Simulation => simulation::simulation_json,
}

impl Serialize for Exploration {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        with_design(&exploration::json(self), &self.best.design, serializer)
    }
}

impl Serialize for Synthesis {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        with_design(&synthesis::json(self), &self.best.design, serializer)
    }
}

impl Serialize for Mapping {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        with_design(&mapping::json(self), &self.design, serializer)
    }
}

/// Writes `design` straight into the key that `figures` keep for it. As a `Value`, a large task graph
/// would take ten times the memory of its text.
fn with_design<S: Serializer>(
    figures: &Value,
    design: &MappedDesign,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(figures.as_object().map(Map::len))?;
    for (key, value) in figures.as_object().into_iter().flatten() {
        match key.as_str() {
            "design" => map.serialize_entry(key, design)?,
            _ => map.serialize_entry(key, value)?,
        }
    }
    map.end()
}

/// A row for each point.
fn curve_json(curve: &Curve) -> Value {
    let axis = if curve.over_time { "hours" } else { "switch" };
    let rows = izip!(&curve.points, &curve.design, &curve.baseline);
    rows.map(|(point, design, baseline)| {
        merged([json!({axis: point}), json!(design), json!({"baseline": baseline})])
    })
    .collect()
}

impl fmt::Display for Exploration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&exploration::text(self))
    }
}

impl fmt::Display for Synthesis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&synthesis::text(self))
    }
}

impl fmt::Display for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&mapping::text(self))
    }
}

impl Scored {
    /// What it serializes as, without the design: one flat row of a table.
    pub fn figures(&self) -> impl Serialize + use<> {
        spares::figures_json(self)
    }
}

impl Design {
    /// A picture: of the network if every core has a switch, else of the task graph.
    pub fn to_svg(&self) -> String {
        self.mapped().map_or_else(
            || task_graph::svg(self.application.task_graph()),
            |it| picture::mesh_svg(&it),
        )
    }

    /// The same for Graphviz.
    pub fn to_dot(&self) -> String {
        self.mapped()
            .map_or_else(|| dot::task_graph(self.application.task_graph()), |it| dot::design(&it))
    }
}

impl MappedDesign {
    /// The checked routing tables for `faults`, as CSV with the columns
    /// `switch,from,destination,to`.
    ///
    /// # Errors
    ///
    /// If the design's recovery has no tables, or a fault names none of its components.
    pub fn routing_tables(&self, faults: &[Fault]) -> Result<String> {
        let faults = self.fault_set(faults)?;
        tables::csv(&self.path_finder().under(&faults), &faults)
    }

    /// Its fault tree, in the Open-PSA format.
    ///
    /// # Errors
    ///
    /// If the conditions are out of range, or the tree would be too large.
    pub fn fault_tree(&self, conditions: &Conditions, control: &Control) -> Result<String> {
        openpsa::fault_tree(self, &conditions.of(self)?, control)
    }
}
