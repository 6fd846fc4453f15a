//! The rows that the switches are loaded with.

use std::iter::once;

use super::check::{Rows, check};
use crate::application::Core;
use crate::base::error::{Error, Result};
use crate::design::MappedDesign;
use crate::faults::FaultSet;
use crate::network::Port;
use crate::recovery::paths::FlowPath;

/// Every switch's table. One of these exists only once it has been checked.
pub(crate) struct RoutingTable(Rows);

impl RoutingTable {
    pub fn new<'a>(
        design: &MappedDesign,
        faults: &FaultSet,
        paths: impl Iterator<Item = FlowPath<'a>> + Clone,
    ) -> Result<Self> {
        let mut rows = Vec::new();
        for FlowPath { flow, switches, .. } in paths.clone() {
            let (network, flow) = (&design.network, &design.flows()[flow]);
            let [sender, receiver] = design.terminals_of(flow);
            let links = network.links_along(switches);
            let inputs = once(design.port(sender, switches[0]))
                .chain(links.clone().map(|link| network.input(link)));
            let exit = design.port(receiver, switches[switches.len() - 1]);
            let outputs = links.map(|link| network.output(link)).chain([exit]);
            rows.extend(inputs.map(|input| (input, flow.to)).zip(outputs));
        }
        let rows = rows.into_iter().collect();
        check(design, faults, &rows, paths)
            .map_err(|flaw| Error::failed_check("the routing tables", flaw))?;
        Ok(Self(rows))
    }

    /// Each row in order: the port that a packet enters by, its destination, and the port that it
    /// leaves by.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = ((Port, Core), Port)> {
        self.0.iter().map(|(&arrival, &output)| (arrival, output))
    }
}
