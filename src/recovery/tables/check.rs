//! Checks finished tables, with none of the code that made them.

use std::collections::BTreeMap;

use crate::application::Core;
use crate::design::{MappedDesign, TableShape};
use crate::faults::{Component, FaultSet};
use crate::network::{Link, Port, Terminal};
use crate::recovery::paths::FlowPath;
use crate::routing::Dependencies;

/// For a packet's input port and its destination, its output port.
pub(super) type Rows = BTreeMap<(Port, Core), Port>;

/// Says what is wrong, unless every row uses working parts and fits the tables' shape, no rows wait
/// for each other in a ring, and following the rows takes each of `paths` from its sender to its
/// receiver.
pub(super) fn check<'a>(
    design: &MappedDesign,
    faults: &FaultSet,
    rows: &Rows,
    paths: impl Iterator<Item = FlowPath<'a>>,
) -> Result<(), String> {
    let network = &design.network;
    let works = |link: Link| faults.works(Component::Link(link));
    let mut dependencies = Dependencies::new();
    let mut outputs = BTreeMap::new();
    for (&(input, destination), &output) in rows {
        let at = input.switch;
        if design.settings.table_shape == TableShape::Destination
            && *outputs.entry((at, destination)).or_insert(output) != output
        {
            let core = design.application.core_name(destination);
            return Err(format!("switch {at} has two outputs for {core}"));
        }
        if !faults.is_up(at) {
            return Err(format!("switch {at} is down, and has a row"));
        }
        if output.switch != at {
            return Err(format!("a row of switch {at} names a port of switch {}", output.switch));
        }
        let Some(onward) = network.link_at(output) else { continue };
        if !works(onward) || !works(network.reverse(onward)) {
            return Err(format!("there is no working link between {at} and {}", onward.to));
        }
        if let Some(back) = network.link_at(input) {
            dependencies.add_path([(back.to, at), (at, onward.to)]);
        }
    }
    if let Some(cycle) = dependencies.cycle() {
        return Err(format!("the link {}>{} is in a dependency cycle", cycle[0].0, cycle[0].1));
    }

    let is_attached = |own: Terminal, port: Port| {
        let is_wired = port.switch == own.switch || design.alternates[own] == Some(port.switch);
        is_wired && design.port(own, port.switch) == port && faults.attaches(own, port.switch)
    };
    for path in paths {
        let flow = &design.flows()[path.flow];
        let [sender, receiver] = design.terminals_of(flow);
        let entry = design.port(sender, path.switches[0]);
        // With no cycle among the rows, this comes to an end.
        let (mut walked, mut input) = (Vec::new(), entry);
        let exit = loop {
            walked.push(input.switch);
            let output = rows.get(&(input, flow.to));
            match output.and_then(|&output| network.link_at(output)) {
                Some(link) => input = network.input(link),
                None => break output,
            }
        };
        let is_delivered = exit.is_some_and(|&exit| is_attached(receiver, exit));
        if !(is_attached(sender, entry) && is_delivered && walked == path.switches) {
            return Err(format!(
                "they do not deliver {}",
                design.application.flow_label(path.flow)
            ));
        }
    }
    Ok(())
}
