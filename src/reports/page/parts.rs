//! The frame of a page, and the sections that every page has.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::base::control::Control;
use crate::base::text::{counted, printable};
use crate::design::MappedDesign;
use crate::reliability::{Method, Reliability, ReliabilityModel, WeakSpots};
use crate::reports::{Table, binding, phrases};

/// `faults` is the script's data.
pub(super) fn page(
    design: &MappedDesign,
    sections: Markup,
    faults: String,
    control: &Control,
) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (printable(design.application.title())) " · sparelink" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (phrases::heading(design)) }
                (sections)
                footer { "Made by sparelink " (env!("CARGO_PKG_VERSION")) " with seed " (control.current_seed()) ". A figure marked ~ is bounded or sampled, not exact." }
                script #faults type="application/json" { (PreEscaped(faults)) }
                script { (PreEscaped(include_str!("verdict.js"))) (PreEscaped(include_str!("script.js"))) }
            }
        }
    };
    page.into_string()
}

/// Each value with its meaning.
pub(super) fn key_figures(figures: &[(String, String)]) -> Markup {
    html! { ul.headline { @for (value, meaning) in figures { li { strong { (value) } (meaning) } } } }
}

/// Rows of a label and a sentence.
pub(super) fn definitions(facts: &Table) -> Markup {
    html! { dl { @for row in &facts.rows { dt { (row[0]) } dd { (row[1]) } } } }
}

pub(super) fn network(mesh: &str) -> Markup {
    html! {
        h2 { "The network" }
        div.network {
            div #mesh.picture { (PreEscaped(mesh)) }
            div #fault aria-live="polite" {
                h3 #fault-title { "Click switches and links to fail them" }
                p #fault-verdict hidden {}
                p #fault-summary { "Any number can be down at once. You then see whether the design survives, and the connected component that is left. For one switch, the new paths and their delays are shown too." }
                pre #fault-command hidden {}
                button #fault-mend hidden { "Mend all" }
                div.scroll { table #fault-flows hidden { thead { tr { th { "Flow" } th { "Path" } th.number { "Delay" } th.number { "Was" } } } tbody {} } }
            }
        }
    }
}

pub(super) fn tasks(design: &MappedDesign) -> Markup {
    /// More would make the page of a huge graph too heavy to open.
    const MOST_TASKS: usize = 100;
    let mut facts = Table::default();
    binding::add_rows(&mut facts, design);
    html! {
        @if let Some(cores) = binding::table(design, MOST_TASKS) {
            h2 { "The tasks" }
            (definitions(&facts))
            div #tasks { (table(&cores)) }
        }
    }
}

/// A design's file. A large graph of tasks is the same in every design, and is left out.
pub(super) fn listing(design: &MappedDesign) -> String {
    const MOST_FLOWS: usize = 300;
    match &design.application.binding {
        Some(binding) if binding.graph.flows.len() > MOST_FLOWS => {
            let cores = design.to_design().without_tasks().to_yaml();
            format!("# The flows between the cores. design.yaml has their tasks.\n{cores}")
        }
        _ => design.to_design().to_yaml(),
    }
}

pub(super) fn weak_spots(model: &ReliabilityModel, reliability: &Reliability) -> Markup {
    const MOST_SHOWN: usize = 10;
    let (design, spots) = (model.design(), WeakSpots::new(model, reliability));
    html! {
        @if let Some(spots) = spots {
            h2 { "Weak spots" }
            div.columns {
                div {
                    p {
                        "The " (counted(MOST_SHOWN.min(spots.importance.len()), "component")) " most often decisive when the system fails"
                        @if reliability.method != Method::Exact { ", estimated from the fatal sets" } "."
                    }
                    (table(&spots.importance_table(design, MOST_SHOWN)))
                }
                div { p { "The smallest fatal fault sets are " (spots.fatal_count()) ". Lethality is the chance that a set loses a flow." } (table(&spots.fatal_table(design, MOST_SHOWN))) }
            }
        }
    }
}

pub(super) fn table(table: &Table) -> Markup {
    html! {
        div.scroll {
            table {
                thead { tr { @for (column, cell) in table.header.iter().enumerate() { th.number[table.is_numeric(column)] { (cell) } } } }
                tbody {
                    @for row in &table.rows {
                        tr { @for (column, cell) in row.iter().enumerate() { td.number[table.is_numeric(column)].under[cell.starts_with("  ")] { (printable(cell)) } } }
                    }
                }
            }
        }
    }
}
