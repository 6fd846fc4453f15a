//! A traffic table, routing tables and a configuration for Noxim.

use std::collections::BTreeSet;
use std::iter::once;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::text::printable;
use crate::design::MappedDesign;
use crate::faults::FaultSet;
use crate::files::NOXIM_OUTPUTS_COLUMN;
use crate::network::{Network, Switch};
use crate::simulation::Options;

/// The names of an export's parts. Noxim finds the last two by itself, in the folder that it runs
/// in.
pub(crate) const FILES: [&str; 3] = ["traffic.txt", "config.yaml", "power.yaml"];
pub(crate) const TRAFFIC_LEGEND: &str =
    "% Each line is a source, a destination and its packets per cycle.";
/// The further part of a design with routing tables.
pub(crate) const ROUTES: &str = "routing.txt";
pub(crate) const ROUTES_HEADER: &str =
    "% Written by sparelink: a node, the link in, the destination, and the link out.";
/// The first line under XY, and under tables.
pub(crate) const CONFIGURATION_HEADERS: [&str; 2] = [
    "# A sound mesh with XY routing. Noxim cannot express spare links or rerouting.",
    "# A mesh with routing tables from sparelink. Noxim cannot express spare links.",
];
pub(crate) const POWER_HEADER: &str = "# Written by sparelink: every energy is zero.";

const FLIT_BITS: u32 = 32;
const RESET_CYCLES: u32 = 1_000;

pub(crate) struct Export {
    pub traffic: String,
    pub configuration: String,
    pub power: String,
    /// `None` for a design without tables, which runs XY.
    pub routes: Option<String>,
    /// The flows that are left out since they have no path.
    pub lost: Vec<usize>,
    /// The flows that are left out since their path starts or ends on a spare link.
    pub on_spare_links: Vec<usize>,
}

/// Refuses what Noxim cannot run.
pub(crate) fn check(network: &Network, options: &Options) -> Result<()> {
    let Some(mesh) = network.xy_mesh() else {
        return Err(Error::input(format!(
            "Noxim cannot run a {network}: its export is for a whole 2D mesh"
        ))
        .of_setting("to")
        .help("run the design with `simulate`, or export a design on a mesh"));
    };
    if network.concentration() > 1 {
        return Err(Error::input("Noxim cannot run several cores on one switch")
            .of_setting("to")
            .help("run the design with `simulate`, or give each core a switch of its own"));
    }
    if mesh.rows().min(mesh.columns()) < 2 {
        return Err(Error::input(format!("Noxim cannot run a {mesh} mesh"))
            .of_setting("mesh")
            .help("give at least two rows and two columns, with ⟦mesh⟧ and ⟦remap⟧"));
    }
    if options.packet_flits < 2 {
        return Err(Error::input("Noxim cannot run packets of 1 flit")
            .of_setting("packet-flits")
            .help("give 2 or more"));
    }
    Ok(())
}

/// The design must have passed [`check`]. Noxim has no faults: its tables just keep off them.
pub(crate) fn export(
    design: &MappedDesign,
    faults: &FaultSet,
    options: &Options,
) -> Result<Export> {
    let path_finder = design.path_finder();
    let routed = path_finder.under(faults);
    let has_tables = routed.tables(faults)?.is_some();
    let design = &routed.after_moves();
    let (mut paths, mut on_spare_links) = (Vec::new(), Vec::new());
    for path in routed.working_paths() {
        let ends = [path.switches[0], path.switches[path.hops()]];
        match ends == design.ends(&design.flows()[path.flow]) {
            true => paths.push((path.flow, path.switches)),
            false => on_spare_links.push(path.flow),
        }
    }
    design.check_has_traffic("for Noxim to run").map_err(|error| error.of_setting("to"))?;
    if paths.is_empty() {
        return Err(Error::input(
            "these faults leave no flow that Noxim can run, as it has no spare links",
        )
        .of_setting("fault")
        .help("run the design with `simulate`, or give fewer faults"));
    }
    Ok(Export {
        traffic: traffic(design, paths.iter().map(|path| path.0), options.rate)?,
        configuration: configuration(design, has_tables, options),
        power: power(options.buffer_flits),
        routes: has_tables.then(|| routes(paths.iter().map(|path| path.1))).transpose()?,
        lost: routed.losses().into_iter().map(|loss| loss.0).collect(),
        on_spare_links,
    })
}

/// A packet enters by the link from its node to itself, and needs no row at its destination.
fn routes<'a>(paths: impl Iterator<Item = &'a [Switch]>) -> Result<String> {
    let mut rows = BTreeSet::new();
    for path in paths {
        let (nodes, destination) = (path.iter().map(|it| it.index()), path[path.len() - 1].index());
        let turns = once(path[0].index()).chain(nodes).tuple_windows();
        rows.extend(turns.map(|(from, at, next)| [at, from, destination, next]));
    }
    let mut text = format!("{ROUTES_HEADER}\n");
    for [at, from, destination, next] in rows {
        let arrival = format!(" {at} {from}->{at} {destination} ");
        if arrival.len() > NOXIM_OUTPUTS_COLUMN {
            return Err(Error::input(
                "a row of Noxim's routing table has no room for nodes of five digits",
            )
            .of_setting("to")
            .help("export a mesh of at most 10,000 switches, or XY by ⟦recovery detour⟧"));
        }
        text += &format!("{arrival:NOXIM_OUTPUTS_COLUMN$}{at}->{next},\n");
    }
    Ok(text)
}

/// Noxim never gets past a line of over 510 bytes.
fn short(name: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    printable(name).chars().take(MOST_CHARACTERS).collect()
}

/// The `carried` flows, each at the rate that it has among all.
fn traffic(
    design: &MappedDesign,
    carried: impl Iterator<Item = usize>,
    rate: f64,
) -> Result<String> {
    let (application, flows) = (&design.application, design.flows());
    let nodes = flows.iter().flat_map(|flow| [flow.from, flow.to]).unique().count();
    let total = application.volume();
    let is_own = application.own_rate() == Some(rate);
    let packets =
        |volume: f64| if is_own { volume } else { rate * nodes as f64 * (volume / total) };
    let sent = flows.iter().map(|flow| (flow.from, flow.volume)).into_grouping_map().sum();
    let busiest = sent.into_iter().max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)));
    if let Some((core, volume)) = busiest.filter(|busiest| packets(busiest.1) > 1.0) {
        let (name, each) = (application.core_name(core), packets(volume));
        return Err(Error::input(format!(
            "at ⟦rate {rate}⟧, `{name}` sends {each:.2} packets in a cycle, and Noxim at most 1"
        ))
        .help(format!("give a rate of {} or less", (1e6 * rate / each).floor() / 1e6)));
    }
    let mut text = format!(
        "% {} on a {} mesh. Tiles count from 0, row by row from the top left.\n\
         {TRAFFIC_LEGEND}\n",
        short(application.title()),
        design.mesh()
    );
    for flow in carried.map(|flow| &flows[flow]) {
        let ([from, to], (sender, receiver)) = (design.ends(flow), application.ends(flow));
        let (from, to, each) = (from.index(), to.index(), packets(flow.volume));
        // In plain digits, the tiniest rate would make too long a line.
        let each = if each < 1e-20 { format!("{each:e}") } else { each.to_string() };
        text += &format!("% {} -> {}\n{from} {to} {each}\n", short(sender), short(receiver));
    }
    Ok(text)
}

/// Noxim wants every key, also those of features that are off.
fn configuration(design: &MappedDesign, has_tables: bool, options: &Options) -> String {
    let Options { rate, packet_flits, buffer_flits, warmup, cycles, .. } = options;
    let (columns, rows, table) = (design.mesh().columns(), design.mesh().rows(), FILES[0]);
    let header = CONFIGURATION_HEADERS[usize::from(has_tables)];
    let (algorithm, routes) = if has_tables { ("TABLE_BASED", ROUTES) } else { ("XY", "") };
    format!(
        r#"{header}
topology: MESH
mesh_dim_x: {columns}
mesh_dim_y: {rows}
routing_algorithm: {algorithm}
routing_table_filename: "{routes}"
selection_strategy: RANDOM
n_virtual_channels: 1
buffer_depth: {buffer_flits}
flit_size: {FLIT_BITS}
r2r_link_length: 1.0

traffic_distribution: TRAFFIC_TABLE_BASED
traffic_table_filename: "{table}"
min_packet_size: {packet_flits}
max_packet_size: {packet_flits}
packet_injection_rate: {rate}
probability_of_retransmission: {rate}

clock_period_ps: 1000
reset_time: {RESET_CYCLES}
stats_warm_up_time: {warmup}
simulation_time: {}
max_volume_to_be_drained: 0

# Not in use, but required.
detailed: false
show_buffer_stats: false
verbose_mode: VERBOSE_OFF
trace_mode: false
trace_filename: ""
traffic_hardcoded_filename: ""
dyad_threshold: 0.5
use_winoc: false
use_wirxsleep: false
r2h_link_length: 1.0
Hubs: {{defaults: {{attached_nodes: [], rx_radio_channels: [], tx_radio_channels: []}}}}
RadioChannels: {{defaults: {{data_rate: 1, ber: [0, 0], mac_policy: [TOKEN_PACKET]}}}}
"#,
        warmup + cycles
    )
}

/// Noxim does not start without an energy for each part that the configuration uses.
fn power(buffer_flits: u64) -> String {
    format!(
        "{POWER_HEADER}
# For real figures, give Noxim its own file with -power.
Energy:
  Buffer: [[{buffer_flits}, {FLIT_BITS}, 0, 0, 0, 0]]
  LinkBitLine: [[1.0, 0, 0]]
  Router:
    crossbar: [[5, {FLIT_BITS}, 0, 0]]
    network_interface: [[{FLIT_BITS}, 0, 0]]
    routing: {{default: [0, 0], XY: [0, 0], TABLE_BASED: [0, 0]}}
    selection: {{default: [0, 0], RANDOM: [0, 0]}}
  Hub:
    transceiver_leakage: [0, 0]
    transceiver_biasing: [0, 0]
    rx_dynamic: 0
    rx_snooping: 0
    default_tx_energy: 0
    tx_attenuation_map: []
"
    )
}
