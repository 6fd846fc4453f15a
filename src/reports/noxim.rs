//! A traffic table and a configuration for Noxim.

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::text::printable;
use crate::design::MappedDesign;
use crate::simulation::Options;

/// The names of an export's parts. Noxim finds the last two by itself, in the folder that it runs
/// in.
pub(crate) const FILES: [&str; 3] = ["traffic.txt", "config.yaml", "power.yaml"];
pub(crate) const TRAFFIC_LEGEND: &str =
    "% Each line is a source, a destination and its packets per cycle.";
pub(crate) const CONFIGURATION_HEADER: &str =
    "# A sound mesh with XY routing. Noxim cannot express spare links or rerouting.";
pub(crate) const POWER_HEADER: &str = "# Written by sparelink: every energy is zero.";

const FLIT_BITS: u32 = 32;
const RESET_CYCLES: u32 = 1_000;

pub(crate) struct Export {
    pub traffic: String,
    pub configuration: String,
    pub power: String,
}

pub(crate) fn export(design: &MappedDesign, options: &Options) -> Result<Export> {
    let Some(mesh) = design.network.xy_mesh() else {
        return Err(Error::input(format!(
            "Noxim cannot run a {}: its export is for a whole 2D mesh",
            design.network
        ))
        .of_setting("to")
        .help("run the design with `simulate`, or export a design on a mesh"));
    };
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
    Ok(Export {
        traffic: traffic(design, options.rate)?,
        configuration: configuration(design, options),
        power: power(options.buffer_flits),
    })
}

/// Noxim never gets past a line of over 510 bytes.
fn short(name: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    printable(name).chars().take(MOST_CHARACTERS).collect()
}

fn traffic(design: &MappedDesign, rate: f64) -> Result<String> {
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
    for flow in flows {
        let ([from, to], (sender, receiver)) = (design.ends(flow), application.ends(flow));
        let (from, to, each) = (from.index(), to.index(), packets(flow.volume));
        // In plain digits, the tiniest rate would make too long a line.
        let each = if each < 1e-20 { format!("{each:e}") } else { each.to_string() };
        text += &format!("% {} -> {}\n{from} {to} {each}\n", short(sender), short(receiver));
    }
    Ok(text)
}

/// Noxim wants every key, also those of features that are off.
fn configuration(design: &MappedDesign, options: &Options) -> String {
    let Options { rate, packet_flits, buffer_flits, warmup, cycles, .. } = options;
    let (columns, rows, table) = (design.mesh().columns(), design.mesh().rows(), FILES[0]);
    format!(
        r#"{CONFIGURATION_HEADER}
topology: MESH
mesh_dim_x: {columns}
mesh_dim_y: {rows}
routing_algorithm: XY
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
routing_table_filename: ""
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
    routing: {{default: [0, 0], XY: [0, 0]}}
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
