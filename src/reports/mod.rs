//! Results as text, tables and pictures. Nothing here prints.

mod binding;
pub(crate) mod chart;
pub(crate) mod chip_yield;
pub(crate) mod comparison;
pub(crate) mod delay;
pub(crate) mod dot;
mod drawing;
pub(crate) mod exploration;
mod fault_verdict;
pub(crate) mod iteration;
mod labels;
mod layout;
pub(crate) mod limits;
pub(crate) mod mapping;
pub(crate) mod multistage;
pub(crate) mod network_files;
pub(crate) mod noxim;
mod numbers;
pub(crate) mod openpsa;
pub(crate) mod page;
pub(crate) mod phrases;
pub(crate) mod picture;
pub(crate) mod price;
pub(crate) mod reliability;
pub(crate) mod resilience;
pub(crate) mod routes;
mod saving;
pub(crate) mod simulation;
pub(crate) mod spares;
pub(crate) mod synthesis;
mod table;
pub(crate) mod table_check;
pub(crate) mod tables;
mod task_graph;
pub(crate) mod verilog;
mod views;

pub(crate) use numbers::{figure, percent, probability, span};
pub(crate) use saving::{design_text, json_text, report_files, synthesis_files};
pub(crate) use table::Table;

/// One JSON object with the keys of all `parts`, in order.
pub(crate) fn merged(parts: impl IntoIterator<Item = serde_json::Value>) -> serde_json::Value {
    let entries = parts.into_iter().filter_map(|part| match part {
        serde_json::Value::Object(entries) => Some(entries),
        _ => None,
    });
    entries.flatten().collect()
}

/// The key that names what there was no time for, if there is any such thing.
pub(crate) fn left_out_json(left_out: &[&str]) -> serde_json::Value {
    merged((!left_out.is_empty()).then(|| serde_json::json!({"left_out": left_out})))
}
