//! The design file as plain data, before any check of its meaning.

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema};
use serde::{Deserialize, Serialize};

use super::schema::{self, Name};
use super::{LinkEntry, Pairs, SpareCoreEntry};

/// The newest format that this release reads. Version 2 adds `recovery`, every network but a whole
/// 2D mesh, limits and priorities, and `delay_model`. Version 3 adds `under_fault`,
/// `table_shape`, `hardware`, `wrap`, `allowed`, `alternates`, all that makes a floorplan, and the
/// keys of tasks and of spare cores.
pub(crate) const FORMAT_VERSION: u32 = 3;

/// The unit of volumes that are rates to be simulated as they stand, as those of a Noxim table.
pub(crate) const INJECTION_RATE: &str = "packets per cycle";

/// An application's flows, and whatever of its design is already decided.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a design with a `flows` list")]
#[schemars(title = "sparelink design")]
pub(crate) struct DesignFile {
    /// Where an editor finds this schema. sparelink ignores it.
    #[serde(rename = "$schema", skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    /// The format's version; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = FORMAT_VERSION))]
    pub version: Option<u32>,
    /// The application's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Name>")]
    pub name: Option<String>,
    /// Where the figures come from.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Name>")]
    pub source: Option<String>,
    /// The unit of the volumes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Name>")]
    pub unit: Option<String>,
    /// Every core, in order, including those without traffic.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Vec<Name>>")]
    pub cores: Option<Vec<String>>,
    /// The communication task graph.
    #[schemars(length(min = 1))]
    pub flows: Vec<FlowEntry>,
    /// Task: its load; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<schema::Loads>")]
    pub loads: Option<Pairs<String, f64>>,
    /// Task: its core. With this key, even if it is empty, the flows are between tasks.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<schema::Binding>")]
    pub binding: Option<Pairs<String, String>>,
    /// The most load on one core.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub core_capacity: Option<f64>,
    /// Rows x columns, such as `3x4`, or layers x rows x columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(pattern(schema::MESH))]
    pub mesh: Option<String>,
    /// How each layer's switches are linked; `mesh` if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = ["mesh", "torus", "hex", null]))]
    pub topology: Option<String>,
    /// Which of a torus's `rows` and `columns` are rings; both if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("items" = {"enum": ["rows", "columns"]}))]
    pub wrap: Option<Vec<String>>,
    /// The switches that the chip lacks, with their links. The rest keep their numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub absent: Option<Vec<usize>>,
    /// Any other network, in place of `mesh`, `topology` and `absent`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network: Option<NetworkEntry>,
    /// How many cores a switch holds, and how many spare links it takes; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 16))]
    pub cores_per_switch: Option<usize>,
    /// The switches that route and hold no core.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transit: Option<Vec<usize>>,
    /// Switch: the name that messages and pictures show beside its number.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<schema::Names>")]
    pub switch_names: Option<Pairs<SwitchKey, String>>,
    /// Core or task: the switches that it may be mapped to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allowed: Option<Pairs<String, Vec<usize>>>,
    /// The most volume that each one-way link can carry.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub link_capacity: Option<f64>,
    /// Whether `link_capacity` and `max_hops` must hold under each single fault too.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub under_fault: bool,
    /// Core or task: switch. Switches count from 1, row by row from the top left.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<schema::Mapping>")]
    pub mapping: Option<Pairs<String, usize>>,
    /// Core: its kind. A spare core replaces only its like, and the cores left out are alike.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<schema::Binding>")]
    pub kinds: Option<Pairs<String, String>>,
    /// Idle cores that can take over from others. They are called spare1, spare2 and so on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spare_cores: Option<Vec<SpareCoreEntry>>,
    /// Switch: the alternate switch of its one core.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<schema::Spares>")]
    pub spares: Option<Pairs<SwitchKey, usize>>,
    /// Core: its alternate switch. Unlike `spares`, this serves cores that share a switch.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<schema::Mapping>")]
    pub alternates: Option<Pairs<String, usize>>,
    /// How packets get round faults. If absent, `detour` on a whole 2D mesh without spare cores, and else `tables`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = ["detour", "tables", null]))]
    pub recovery: Option<String>,
    /// What a routing table looks at; `input-port` if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = ["input-port", "destination", null]))]
    pub table_shape: Option<String>,
    /// The sizes of the Verilog, and the constants of its power.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hardware: Option<HardwareEntry>,
    /// How a switch passes packets on in the delay model; `shared` if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = ["shared", "crossbar", null]))]
    pub delay_model: Option<String>,
    /// The prices of the delay model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<TimingEntry>,
    /// Which way packets pass a faulty switch when both ways are as short.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sides: Option<SidesEntry>,
    /// How components fail.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub components: Option<ComponentsEntry>,
}

impl DesignFile {
    /// Whether some spare core has a switch.
    pub fn places_spare_cores(&self) -> bool {
        self.spare_cores.iter().flatten().any(|spare| spare.switch.is_some())
    }
}

/// A switch's number as a map's key. It is read as text, since JSON quotes every key.
pub(crate) type SwitchKey = String;

/// Switches, numbered from 1, and the links between them.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a network such as {switches: 3, links: [[1, 2], [2, 3]]}"
)]
pub(crate) struct NetworkEntry {
    /// How many there are.
    #[schemars(range(min = 1))]
    pub switches: usize,
    /// The two-way links.
    pub links: Vec<LinkEntry>,
    /// Switch: its x to the right and its y downward, in tile pitches.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<schema::Positions>")]
    pub positions: Option<Pairs<SwitchKey, Vec<f64>>>,
    /// Switch: how many cores it holds, where that is not `cores_per_switch`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cores_at: Option<Pairs<SwitchKey, usize>>,
    /// Switch: where its core's spare link may go, besides the linked switches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach: Option<Pairs<SwitchKey, Vec<usize>>>,
}

/// Traffic from one core to another.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a flow such as {from: cpu, to: mem, volume: 128}")]
pub(crate) struct FlowEntry {
    /// The sending core.
    #[schemars(with = "Name")]
    pub from: String,
    /// The receiving core.
    #[schemars(with = "Name")]
    pub to: String,
    /// How much is sent in one iteration.
    #[schemars(range(min = 0))]
    pub volume: f64,
    /// Whether it carries the last iteration's data, and so holds nothing back.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub feedback: bool,
    /// The most links that it may cross.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1))]
    pub max_hops: Option<u32>,
    /// What its volume x hops is multiplied by in the cost that a mapping minimises; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub priority: Option<f64>,
}

/// Prices of the delay model. Each is 1 if absent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "prices such as {link: 1, switch: 2}")]
pub(crate) struct TimingEntry {
    /// Of crossing a link.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub link: Option<f64>,
    /// Of passing a network interface.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub interface: Option<f64>,
    /// Of passing a core.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub core: Option<f64>,
    /// Of waiting one turn in a FIFO.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub fifo: Option<f64>,
    /// Of passing a switch.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub switch: Option<f64>,
    /// The volume of one packet. If absent, the heaviest flow sends 64 packets.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub packet_volume: Option<f64>,
}

/// The sizes of the Verilog, and the constants of its power.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "sizes such as {flit_bits: 64, buffer_flits: 4}")]
pub(crate) struct HardwareEntry {
    /// The width of a beat of data; 32 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 1024))]
    pub flit_bits: Option<u64>,
    /// The flits that each input of a switch holds; 4 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 256))]
    pub buffer_flits: Option<u64>,
    /// The picojoules for a bit to pass a five-port switch; 0.055 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub switch_pj: Option<f64>,
    /// The picojoules for a bit to cross a link of one tile's pitch; 0.04 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub link_pj: Option<f64>,
    /// The milliwatts that a plain five-port switch with four-flit buffers of 32 bits leaks; 3.04 if
    /// absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub leakage_mw: Option<f64>,
    /// The megabits a second that one unit of volume stands for. If absent, `unit` says so, or else
    /// the heaviest flow is taken to be 4,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub unit_mbps: Option<f64>,
}

/// Side probabilities. Each is 1/2 if absent; down and right take the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "probabilities such as {up: 0.5, left: 0.5}")]
pub(crate) struct SidesEntry {
    /// p_u: of passing above the faulty switch.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    pub up: Option<f64>,
    /// p_l: of passing to its left.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    pub left: Option<f64>,
}

/// How each kind of component fails, and single components that differ from their kind.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "components such as {switch: {reliability: 0.99}}")]
pub(crate) struct ComponentsEntry {
    /// Every switch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switch: Option<LifetimeEntry>,
    /// Every one-way link between two switches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<LifetimeEntry>,
    /// Every core's network interface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interface: Option<LifetimeEntry>,
    /// Every spare link.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spare_link: Option<LifetimeEntry>,
    /// Every core, and every spare one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub core: Option<LifetimeEntry>,
    /// Single switches, by number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switches: Option<Pairs<SwitchKey, LifetimeEntry>>,
    /// Single links, written `6>7`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub links: Option<Pairs<String, LifetimeEntry>>,
    /// Single interfaces, by core.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interfaces: Option<Pairs<String, LifetimeEntry>>,
    /// Single spare links, by the switch that they stand in for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spare_links: Option<Pairs<SwitchKey, LifetimeEntry>>,
    /// Single cores, by name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cores: Option<Pairs<String, LifetimeEntry>>,
}

/// One of `reliability`, `rate` and `fit`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "one of {reliability: 0.99}, {rate: 1e-6} and {fit: 1000}"
)]
pub(crate) struct LifetimeEntry {
    /// The probability that it works.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    pub reliability: Option<f64>,
    /// Failures per hour.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub rate: Option<f64>,
    /// Failures per billion hours.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub fit: Option<f64>,
    /// The Weibull shape, with a rate: R(t) = exp(-(rate t)^shape). 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub shape: Option<f64>,
}

/// The design file's JSON Schema. It is in draft 7, which editors know best.
pub(crate) fn design_schema() -> Schema {
    SchemaSettings::draft07().into_generator().into_root_schema_for::<DesignFile>()
}
