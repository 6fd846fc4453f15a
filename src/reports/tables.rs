//! Routing tables as CSV, and a folder of them for every single fault.

use itertools::Itertools;
use serde_json::{Value, json};

use super::Table;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::text::grouped;
use crate::design::{Design, Recovery};
use crate::faults::{Component, Fault, FaultSet};
use crate::network::{Port, Switch};
use crate::recovery::{PathFinder, Routed};

/// The file that says which table is for which fault.
pub(crate) const INDEX: &str = "index.json";

const NO_FAULT: &str = "no-fault.csv";

/// Refuses a design that has no tables, before any work.
pub(crate) fn check_has_tables(recovery: Recovery) -> Result<()> {
    if recovery.has_tables() {
        return Ok(());
    }
    Err(Error::input(format!("a design under `{recovery}` has no routing tables"))
        .help("add ⟦recovery tables⟧, or put `recovery: tables` in its file"))
}

/// The checked tables of `routed`, whose faults are `faults`.
pub(crate) fn csv(routed: &Routed<'_>, faults: &FaultSet) -> Result<String> {
    let design = routed.design();
    check_has_tables(design.recovery())?;
    // The file names a port by the switch beyond it, so a core's port and a spare one share a row.
    let beyond = |port: Port| design.network.link_at(port).map(|link| link.to);
    let tables = routed.tables(faults)?;
    let rows = tables.iter().flat_map(|tables| tables.rows());
    let rows =
        rows.map(|((input, core), output)| (input.switch, beyond(input), core, beyond(output)));
    let port = |switch: Option<Switch>| switch.map_or("core".to_owned(), |it| it.to_string());
    let mut table = Table::new(["switch", "from", "destination", "to"]);
    for (at, from, core, to) in rows.sorted().dedup() {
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
    /// Each of these faults alone, or no fault if it is empty. A link's two directions share a
    /// file.
    faults: Vec<Component>,
}

/// Whether an [`Entry`] of some design could have this name.
pub(crate) fn is_table_name(name: &str) -> bool {
    let kinds = ["switch-", "link-", "spare-", "interface-", "core-"];
    name.ends_with(".csv") && kinds.iter().any(|kind| name.starts_with(kind))
}

fn name_for(fault: Component) -> String {
    fault.to_string().replace("spare link", "spare").replace([' ', '>'], "-") + ".csv"
}

/// The names of the tables that `design` could have, wherever its cores go.
pub(crate) fn possible_names(design: &Design) -> Result<Vec<String>> {
    let network = design.network()?;
    let holders = match design.mapped() {
        Some(mapped) => mapped.terminals,
        None => network.terminals().collect(),
    };
    let faults = itertools::chain!(
        network.switches().map(Component::Switch),
        network.links().filter(|link| link.from < link.to).map(Component::Link),
        holders.iter().copied().map(Component::Interface),
        holders.iter().filter(|_| design.spare_core_count() > 0).copied().map(Component::Core),
        design.spares.iter().map(|&(own, _)| Component::SpareLink(own)),
    );
    Ok(faults.map(name_for).chain([NO_FAULT.to_owned()]).collect())
}

/// No fault, and then each single fault.
pub(crate) fn entries(path_finder: &PathFinder<'_>) -> Result<Vec<Entry>> {
    /// This many rows take some gigabytes.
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
        let takeovers =
            routed.design().has_spare_cores().then(|| json!({"takeovers": routed.takeovers()}));
        let about = json!({
            "file": entry.name,
            "for_any_of": names.collect::<Value>(),
            "survives": routed.losses().is_empty(),
            "routed_cost": routed.traffic().cost,
            "heaviest_link": routed.heaviest_link(),
        });
        Ok(super::merged([about].into_iter().chain(takeovers)))
    };
    Ok(
        json!({"tables": parallel::try_map::<_, Error>(entries.len(), |index| one(&entries[index]))?}),
    )
}
