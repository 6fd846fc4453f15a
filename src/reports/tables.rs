//! Routing tables as CSV, and a folder of them for every single fault.

use rayon::prelude::*;
use serde_json::{Value, json};

use super::Table;
use crate::base::error::{Error, Result};
use crate::base::text::grouped;
use crate::design::{Design, Recovery};
use crate::faults::{Component, Fault, FaultSet};
use crate::network::Switch;
use crate::recovery::{PathFinder, Routed};

/// The file that says which table is for which fault.
pub(crate) const INDEX: &str = "index.json";

const NO_FAULT: &str = "no-fault.csv";

/// Refuses a design that has no tables, before any work.
pub(crate) fn check_has_tables(recovery: Recovery) -> Result<()> {
    if recovery.scheme().hardware().reloads_tables {
        return Ok(());
    }
    Err(Error::input(format!("a design under `{recovery}` has no routing tables"))
        .help("add ⟦recovery tables⟧, or put `recovery: tables` in its file"))
}

/// The checked tables of `routed`, whose faults are `faults`.
pub(crate) fn csv(routed: &Routed<'_>, faults: &FaultSet) -> Result<String> {
    let design = routed.design();
    check_has_tables(design.recovery())?;
    let port = |switch: Option<Switch>| switch.map_or("core".to_owned(), |it| it.to_string());
    let mut table = Table::new(["switch", "from", "destination", "to"]);
    for ((at, from, core), to) in routed.tables(faults)?.iter().flat_map(|tables| tables.rows()) {
        table.row([
            at.to_string(),
            port(from),
            design.application.core_name(core).to_owned(),
            port(to),
        ]);
    }
    Ok(table.to_csv())
}

/// One file of the folder.
pub(crate) struct Entry {
    pub name: String,
    /// Each of these faults alone, or no fault if it is empty. A link's two directions share a file.
    faults: Vec<Component>,
}

/// Whether an [`Entry`] of some design could have this name.
pub(crate) fn is_table_name(name: &str) -> bool {
    let kinds = ["switch-", "link-", "spare-", "interface-"];
    name.ends_with(".csv") && kinds.iter().any(|kind| name.starts_with(kind))
}

fn name_for(fault: Component) -> String {
    fault.to_string().replace("spare link", "spare").replace([' ', '>'], "-") + ".csv"
}

/// The names of the tables that `design` could have, wherever its cores go.
pub(crate) fn possible_names(design: &Design) -> Result<Vec<String>> {
    let network = design.network()?;
    let holders = match design.mapped() {
        Some(mapped) => mapped.switches,
        None => network.switches().collect(),
    };
    let faults = itertools::chain!(
        network.switches().map(Component::Switch),
        network.links().filter(|link| link.from < link.to).map(Component::Link),
        holders.into_iter().map(Component::Interface),
        design.spares.iter().map(|&(own, _)| Component::SpareLink(own)),
    );
    Ok(faults.map(name_for).chain([NO_FAULT.to_owned()]).collect())
}

/// No fault, and then each single fault.
pub(crate) fn entries(path_finder: &PathFinder<'_>) -> Result<Vec<Entry>> {
    /// Some gigabytes.
    const MOST_ROWS: usize = 200_000_000;
    let (design, network) = (path_finder.design(), &path_finder.design().network);
    check_has_tables(design.recovery())?;
    let single = |component: Component| {
        let name = name_for(component);
        match component {
            Component::Link(link) if link.from > link.to => None,
            Component::Link(link) => Some(Entry {
                name,
                faults: vec![component, Component::Link(network.reverse(link))],
            }),
            _ => Some(Entry { name, faults: vec![component] }),
        }
    };
    let mut entries = vec![Entry { name: NO_FAULT.to_owned(), faults: Vec::new() }];
    entries.extend(design.components().into_iter().filter_map(single));
    let rows = entries.len()
        * (0..design.flows().len()).map(|flow| path_finder.usual_path(flow).len()).sum::<usize>();
    if rows > MOST_ROWS {
        return Err(Error::input(format!(
            "the tables for all single faults would have about {} rows",
            grouped(rows as u64)
        ))
        .help("write those for the faults in hand, by `routes` with ⟦fault⟧ and ⟦tables⟧"));
    }
    Ok(entries)
}

/// Gives each entry's text to `save`, on all cores, and returns the index.
pub(crate) fn save_all(
    path_finder: &PathFinder<'_>,
    entries: &[Entry],
    save: impl Fn(&Entry, &str) -> Result<()> + Sync,
) -> Result<Value> {
    let one = |entry: &Entry| {
        let faults = FaultSet::of(&path_finder.design().network, entry.faults.first().copied());
        let routed = path_finder.under(&faults);
        save(entry, &csv(&routed, &faults)?)?;
        let names = entry.faults.iter().map(|&it| Fault::from(it).to_string());
        Ok(json!({
            "file": entry.name,
            "for_any_of": names.collect::<Value>(),
            "survives": routed.losses().is_empty(),
            "routed_cost": routed.traffic().cost,
            "heaviest_link": routed.heaviest_link(),
        }))
    };
    Ok(json!({"tables": entries.par_iter().map(one).collect::<Result<Vec<Value>>>()?}))
}
