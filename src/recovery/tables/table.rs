//! The rows that the switches are loaded with.

use std::collections::BTreeMap;

use super::check::check;
use crate::application::Core;
use crate::base::error::{Error, Result};
use crate::design::MappedDesign;
use crate::faults::FaultSet;
use crate::network::Switch;
use crate::recovery::paths::FlowPath;

/// A packet at a switch, by where it came from and where it is bound. `None` is the local port.
type Arrival = (Switch, Option<Switch>, Core);

/// Every switch's table. One of these exists only once it has been checked.
pub(crate) struct RoutingTable(BTreeMap<Arrival, Option<Switch>>);

impl RoutingTable {
    pub fn new<'a>(
        design: &MappedDesign,
        faults: &FaultSet,
        paths: impl Iterator<Item = FlowPath<'a>> + Clone,
    ) -> Result<Self> {
        let rows = paths.clone().flat_map(|FlowPath { flow, switches, .. }| {
            let destination = design.flows()[flow].to;
            switches.iter().enumerate().map(move |(hop, &at)| {
                let from = hop.checked_sub(1).map(|before| switches[before]);
                ((at, from, destination), switches.get(hop + 1).copied())
            })
        });
        let rows = rows.collect();
        check(design, faults, &rows, paths)
            .map_err(|flaw| Error::failed_check("the routing tables", flaw))?;
        Ok(Self(rows))
    }

    /// Each arrival with the switch that it leaves for, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (Arrival, Option<Switch>)> {
        self.0.iter().map(|(&arrival, &to)| (arrival, to))
    }
}
