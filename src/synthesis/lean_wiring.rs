//! Spare links that add no port to any switch.
//!
//! A spare link shares the port of a core on its alternate. On a grid with free places, one that ends
//! where no port is left to share makes that switch larger.

use itertools::Itertools;
use petgraph::algo::maximum_matching;
use petgraph::graph::{NodeIndex, UnGraph};

use crate::design::{MappedDesign, Roster};

/// `design` with each spare link on the port of another core that has one, if there is such a way.
pub(super) fn on_shared_ports(design: &MappedDesign) -> Option<MappedDesign> {
    let network = &design.network;
    let owners = Roster::of(design).members.iter().map(|member| member.own).collect_vec();
    // The first half of the nodes are the spare links, and the second half the ports.
    let count = owners.len();
    let ports = (count..2 * count).into_group_map_by(|port| owners[port - count].switch);
    let edges = owners.iter().enumerate().flat_map(|(link, own)| {
        let reached = network.spare_sites(own.switch);
        let reached = reached.filter_map(|switch| ports.get(&switch)).flatten();
        reached.map(move |&port| (link as u32, port as u32))
    });
    let graph = UnGraph::<(), ()>::from_edges(edges);
    let (matching, mut alternates) = (maximum_matching(&graph), network.by_terminal(None));
    if matching.len() < count {
        return None;
    }
    for (link, &own) in owners.iter().enumerate() {
        let port = matching.mate(NodeIndex::new(link))?;
        alternates[own] = Some(owners[port.index() - count].switch);
    }
    Some(design.with_alternates(alternates))
}
