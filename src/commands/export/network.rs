//! `export` of the network alone, for BookSim and for FlooGen.

use crate::base::error::Result;
use crate::commands::context::Context;
use crate::design::Design;
use crate::network::Network;
use crate::reports::network_files::{self, NetworkExport};

pub(super) fn anynet(design: &Design, context: &Context) -> Result<String> {
    let network = design.network()?;
    context.note("BookSim finds its own shortest paths: set `topology = anynet` and `routing_function = min`");
    Ok(checked("anynet", network_files::anynet(&network), design, context))
}

pub(super) fn floogen(design: &Design, context: &Context) -> Result<String> {
    let network = design.network()?;
    if has_ring(&network) && !network_files::floogen_routes_by_xy(&network) {
        context.warn(
            "FlooGen finds its own shortest paths here, and does not check them for deadlock",
        );
    }
    Ok(checked("FlooGen's YAML", network_files::floogen(&network), design, context))
}

fn has_ring(network: &Network) -> bool {
    network.links().count() / 2 >= network.size()
}

/// The export's text, once the user is told what it leaves out.
fn checked(format: &str, export: NetworkExport, design: &Design, context: &Context) -> String {
    let NetworkExport { text, mut lost } = export;
    context.has_no_effect(
        &["recovery", "table-shape", "p-up", "p-left", "seed"],
        "only the switches, the links and the places for cores are written",
    );
    lost.extend(design.pins().next().map(|_| "the mapping"));
    lost.extend(design.spares.first().map(|_| "spare links"));
    if !lost.is_empty() {
        context
            .warn(&format!("{format} cannot hold these, which are left out: {}", lost.join(", ")));
    }
    text
}
