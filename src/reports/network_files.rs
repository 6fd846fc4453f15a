//! A design's network in the formats of BookSim and FlooGen.

use std::fmt::Write as _;

use itertools::Itertools;

use crate::base::sorting::InOrder;
use crate::network::{Link, Network, Switch};

pub(crate) const FLOOGEN_HEADER: &str = "# A network from sparelink, for FlooGen.";

/// A network's file, and what its format could not hold.
pub(crate) struct NetworkExport {
    pub text: String,
    pub lost: Vec<&'static str>,
}

fn lost(losses: impl IntoIterator<Item = (bool, &'static str)>) -> Vec<&'static str> {
    losses.into_iter().filter(|it| it.0).map(|it| it.1).collect()
}

fn links_in_order(network: &Network, from: Switch) -> impl Iterator<Item = Link> {
    network.links_from(from).iter().copied().in_order_of(|link| link.to)
}

/// Routers and nodes count from 0 without gaps, as BookSim needs. Each link is given at both ends,
/// since a latency holds for one direction only.
pub(crate) fn anynet(network: &Network) -> NetworkExport {
    let row = |switch: Switch| {
        let nodes = network.terminals_at(switch).iter().map(|it| format!(" node {}", it.index()));
        let routers = links_in_order(network, switch).map(|link| match network.cycles(link) {
            1 => format!(" router {}", link.to.index()),
            cycles => format!(" router {} {cycles}", link.to.index()),
        });
        format!("router {}{}\n", switch.index(), nodes.chain(routers).format(""))
    };
    let is_renamed = |switch: Switch| {
        network.name(switch).is_some_and(|name| name != format!("router {}", switch.index()))
    };
    let floorplan = network.floorplan();
    NetworkExport {
        text: network.switches().map(row).collect(),
        lost: lost([
            (network.switches().any(is_renamed), "the switches' names"),
            (network.switches().any(|it| it.number() != it.index() + 1), "the gaps in the numbers"),
            (!floorplan.positions.is_empty(), "positions"),
            (!floorplan.lengths.is_empty(), "lengths"),
        ]),
    }
}

const FLOOGEN_PROTOCOLS: &str = "\
protocols:
  - {name: axi_in, protocol: AXI4, data_width: 64, addr_width: 48, id_width: 4, user_width: 1}
  - {name: axi_out, protocol: AXI4, data_width: 64, addr_width: 48, id_width: 2, user_width: 1}
";

/// A whole mesh is an array. FlooGen routes it by XY if each endpoint has a router of its own, and
/// any other network by tables of shortest paths.
pub(crate) fn floogen(network: &Network) -> NetworkExport {
    const ADDRESSES_OF_A_CORE: usize = 1 << 20;
    let mesh = network.xy_mesh();
    let is_xy = floogen_routes_by_xy(network);
    let own_names = identifiers(network).filter(|_| mesh.is_none());
    let name = |switch: Switch| match (mesh, &own_names) {
        (Some(mesh), _) => {
            let (row, column) = mesh.position(switch);
            format!("router_{column}_{row}")
        }
        (_, Some(names)) => names[switch.index()].clone(),
        _ => format!("switch_{switch}"),
    };
    let mut text = format!(
        "{FLOOGEN_HEADER}\n# The protocols and the addresses are examples: set your own.\n\
         name: noc\ndescription: A {network}\nnetwork_type: axi\n\
         routing: {{route_algo: {}, use_id_table: true}}\n{FLOOGEN_PROTOCOLS}endpoints:\n",
        if is_xy { "XY" } else { "ID" }
    );
    let mut line = |line: String| writeln!(text, "{line}").expect("a string takes any text");
    for terminal in network.terminals() {
        line(format!("  - name: core{}", terminal.index() + 1));
        let base = terminal.index() * ADDRESSES_OF_A_CORE;
        line(format!("    addr_range: {{base: {base:#x}, size: {ADDRESSES_OF_A_CORE:#x}}}"));
        line("    mgr_port_protocol: [axi_in]\n    sbr_port_protocol: [axi_out]".to_owned());
    }
    line("routers:".to_owned());
    match mesh {
        // The four directions keep their ports at the edge too.
        Some(mesh) => line(format!(
            "  - {{name: router, array: [{}, {}], degree: {}}}",
            mesh.columns(),
            mesh.rows(),
            4 + network.concentration()
        )),
        None => network.switches().for_each(|it| line(format!("  - name: \"{}\"", name(it)))),
    }
    line("connections:".to_owned());
    for terminal in network.terminals() {
        let (core, router) = (terminal.index() + 1, name(terminal.switch));
        let port = if is_xy { ", dst_dir: Eject" } else { "" };
        line(format!("  - {{src: core{core}, dst: \"{router}\"{port}}}"));
    }
    for from in network.switches().filter(|_| mesh.is_none()) {
        for link in links_in_order(network, from).filter(|link| link.to > from) {
            line(format!("  - {{src: \"{}\", dst: \"{}\"}}", name(from), name(link.to)));
        }
    }
    let is_renamed = |switch: Switch| network.name(switch).is_some_and(|own| own != name(switch));
    let floorplan = network.floorplan();
    let lost = lost([
        (network.switches().any(is_renamed), "the switches' names as they are written"),
        (!floorplan.positions.is_empty(), "positions"),
        (!floorplan.lengths.is_empty(), "lengths"),
        (network.most_cycles() > 1, "the links' cycles"),
    ]);
    NetworkExport { text, lost }
}

pub(crate) fn floogen_routes_by_xy(network: &Network) -> bool {
    network.xy_mesh().is_some() && network.concentration() == 1
}

/// The user's names, if all switches have one that can be made a distinct name of SystemVerilog.
fn identifiers(network: &Network) -> Option<Vec<String>> {
    let identifier = |switch: Switch| {
        let name = network.name(switch)?.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        // A word might be a keyword of the language, and the endpoints are called `core1` and on.
        let is_safe = name.starts_with(char::is_alphabetic)
            && name.ends_with(|c: char| c.is_ascii_digit())
            && !name.starts_with("core");
        Some(if is_safe { name } else { format!("router_{name}") })
    };
    let names: Vec<String> = network.switches().map(identifier).collect::<Option<_>>()?;
    names.iter().all_unique().then_some(names)
}
