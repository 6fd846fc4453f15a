//! The limits on an input, which keep reading within a gigabyte.

use crate::base::error::{Error, Result};
use crate::base::text::grouped;

pub(super) const MOST_BYTES: usize = 256 << 20;
pub(crate) const MOST_CORES: usize = 16_384;
/// Tasks share cores, so there may be far more of them.
pub(crate) const MOST_TASKS: usize = 250_000;
pub(super) const MOST_FLOWS: usize = 2_000_000;
/// Of named subgraphs, tables and the like, and of a design file's lists and maps but `flows`
/// and those with an entry for each task. A 128x128 mesh has 65,024 links.
pub(super) const MOST_PARTS: usize = 100_000;
/// The most bytes in a number, a key or a default. One such word may serve every flow, so time
/// depends on it.
pub(super) const LONGEST_WORD: usize = 1000;
/// The most attributes of one tag, and of all edges together.
pub(super) const MOST_ATTRIBUTES: usize = 1000;
/// Of brackets, elements or subgraphs inside each other.
pub(super) const MOST_DEPTH: usize = 32;
/// These four bound a network that is read from a file of its own.
pub(crate) const MOST_SWITCHES: usize = 1024;
pub(crate) const MOST_LINKS_AT_SWITCH: usize = 16;
pub(crate) const MOST_CORES_AT_SWITCH: usize = 16;
pub(crate) const MOST_LINK_CYCLES: u64 = 60;

/// `more than the limit of 2,000,000 flows`.
pub(super) fn over_limit(what: &str, limit: usize, things: &str) -> Error {
    Error::input(format!("{what} more than the limit of {} {things}", grouped(limit as u64)))
}

pub(super) fn too_many_bytes(what: &str) -> Error {
    over_limit(what, MOST_BYTES >> 20, "MiB")
        .help("add up repeated flows, shorten the names, or split the application")
}

pub(super) fn too_many_flows() -> Error {
    over_limit("the file has", MOST_FLOWS, "flows")
        .help("add up repeated flows, or leave out the lightest")
}

pub(super) fn too_many_attributes() -> Error {
    over_limit("there are", MOST_ATTRIBUTES, "attributes")
        .help("leave out those that are not needed")
}

pub(super) fn too_deep() -> Error {
    over_limit("the nesting has", MOST_DEPTH, "levels").help("look for a part that is never closed")
}

/// Refuses at once a file with too many of the `marks` that each flow has one of.
pub(super) fn check_flow_marks(marks: impl Iterator) -> Result<()> {
    // Comments and names may hold a few more.
    const SLACK: usize = 1000;
    if marks.count() > MOST_FLOWS + SLACK { Err(too_many_flows()) } else { Ok(()) }
}

/// Whether a core of this name may join `known` others.
pub(crate) fn check_new_core(name: &str, known: usize) -> Result<()> {
    check_name(name)?;
    if known == MOST_CORES { Err(too_many_cores()) } else { Ok(()) }
}

/// The same for a row or a column of a matrix, whose limit holds for tasks too.
pub(super) fn check_new_matrix_core(name: &str, known: usize) -> Result<()> {
    check_name(name)?;
    let hint = "list the flows one to a line, and add ⟦bind⟧ so that they are between tasks";
    if known == MOST_CORES { Err(too_many_cores().help(hint)) } else { Ok(()) }
}

/// Whether a task of this name may join `known` others.
pub(crate) fn check_new_task(name: &str, known: usize) -> Result<()> {
    if name.is_empty() {
        return Err(Error::input("a task's name is empty").help("give the task a name"));
    }
    if known == MOST_TASKS { Err(too_many_tasks()) } else { Ok(()) }
}

fn check_name(core: &str) -> Result<()> {
    if core.is_empty() {
        return Err(Error::input("a core's name is empty").help("give the core a name"));
    }
    Ok(())
}

fn too_many_cores() -> Error {
    over_limit("the application has", MOST_CORES, "cores")
        .help("add ⟦bind⟧ to take them as tasks that share cores, or split the application")
}

pub(super) fn too_many_tasks() -> Error {
    over_limit("the application has", MOST_TASKS, "tasks")
        .help("merge the smallest tasks, or split the application")
}

/// Refuses a network of too many switches, before any is made.
pub(super) fn check_switches(switches: usize) -> Result<()> {
    if switches <= MOST_SWITCHES {
        return Ok(());
    }
    Err(over_limit("the network has", MOST_SWITCHES, "switches")
        .help("give a part of it; only a whole mesh, from ⟦mesh⟧, may have more"))
}

/// Whether a switch of this name may join `known` others.
pub(super) fn check_new_switch(name: &str, known: usize) -> Result<()> {
    if name.trim().is_empty() {
        return Err(Error::input("a switch's name is empty").help("give the switch a name"));
    }
    check_switches(known + 1)
}
