//! Reading and writing files. Every reader gives a [`DesignFile`], which `design` then checks.

mod atomic;
mod attributes;
mod built_in;
mod decode;
mod design_file;
mod detect;
mod dot;
mod flow_terms;
mod foreign;
mod format;
mod graph;
mod headings;
mod idle_options;
mod labels;
mod limits;
mod link_entry;
mod loads;
mod measures;
mod metis;
mod network_format;
mod networks;
mod node_link;
mod notes;
mod numbers;
mod open;
mod pairs;
mod qaplib;
mod read_options;
mod reading;
mod records;
mod schema;
mod source;
mod spare_core_entry;
mod spreadsheet;
mod table;
mod tgff;
mod volume_choice;
mod wiring;
mod xml;
mod yaml;

pub(crate) use atomic::{file_behind, prepare_folder, write_atomically};
pub(crate) use decode::Encoding;
pub(crate) use design_file::{
    ComponentsEntry, DesignFile, FORMAT_VERSION, FlowEntry, HardwareEntry, INJECTION_RATE,
    LifetimeEntry, NetworkEntry, SidesEntry, TimingEntry, design_schema,
};
pub(crate) use flow_terms::check_max_hops;
pub(crate) use format::Format;
pub(crate) use headings::names_ends;
pub(crate) use limits::{
    MOST_CORES, MOST_CORES_AT_SWITCH, MOST_LINK_CYCLES, MOST_LINKS_AT_SWITCH, MOST_SWITCHES,
    check_new_core, check_new_task,
};
pub(crate) use link_entry::LinkEntry;
pub(crate) use network_format::NetworkFormat;
pub(crate) use networks::{NetworkReading, read_network};
pub(crate) use notes::Notes;
pub(crate) use numbers::{Decimal, check_amount, check_positive};
pub(crate) use open::OpenOptions;
pub(crate) use pairs::Pairs;
pub(crate) use read_options::{Latencies, ReadOptions};
pub(crate) use reading::{Reading, read};
pub(crate) use source::Source;
pub(crate) use spare_core_entry::SpareCoreEntry;
pub(crate) use table::{NOXIM_OUTPUTS_COLUMN, RouteCell, RouteFormat, RouteRow, RouteRows};
pub(crate) use yaml::{Step, design_to_yaml, read_yaml};
