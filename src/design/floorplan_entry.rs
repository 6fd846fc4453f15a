//! The keys that say what the switches of any network hold and are called.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::check::switch_number;
use super::network_entry::Blame;
use crate::base::error::{Error, Result};
use crate::files::Step::{Field, Item, KeyOf};
use crate::files::{DesignFile, Pairs, Step};
use crate::network::{Floorplan, MOST_CORES_PER_SWITCH, Network};

pub(super) fn cores_per_switch(file: &DesignFile, blame: Blame<'_>) -> Result<usize> {
    check_cores(file.cores_per_switch.unwrap_or(1))
        .map_err(|error| blame(&[Field("cores_per_switch")], error))
}

pub(super) fn check_cores(cores: usize) -> Result<usize> {
    if (1..=MOST_CORES_PER_SWITCH).contains(&cores) {
        return Ok(cores);
    }
    Err(Error::input(format!(
        "{cores} cores at a switch is outside the limit of 1 to {MOST_CORES_PER_SWITCH}"
    ))
    .help(match cores {
        0 => "list the switches that hold no core under `transit`",
        _ => "spread them over more switches",
    }))
}

/// Adds the file's transit switches and names to `floorplan`. `network` has the switches.
pub(super) fn read(
    file: &DesignFile,
    network: &Network,
    floorplan: &mut Floorplan,
    blame: Blame<'_>,
) -> Result<()> {
    let transit = file.transit.as_deref().unwrap_or_default();
    check_list(network, transit, &[Field("transit")], blame)?;
    for (index, &number) in transit.iter().enumerate() {
        if floorplan.terminals.insert(number, 0).is_some_and(|cores| cores > 0) {
            let error = Error::input(format!("transit switch {number} has cores in `cores_at`"));
            return Err(blame(&[Field("transit"), Item(index)], error.help("keep one of them")));
        }
    }
    let exists = |number: usize| network.switch(number).map(|_| number);
    let mut seen = FxHashSet::default();
    floorplan.names = by_switch(&file.switch_names, "switch_names", exists, blame, |name| {
        if name.trim().is_empty() || name.contains(char::is_control) {
            return Err(Error::input(format!("{name:?} cannot name a switch"))
                .help("give one line of text, or leave this switch out"));
        }
        match seen.insert(name.clone()) {
            true => Ok(name.clone()),
            false => Err(Error::input(format!("two switches are called `{name}`"))
                .help("rename one of them")),
        }
    })?;
    Ok(())
}

/// Refuses a list, found at `path`, that repeats a switch or has one that `network` lacks.
pub(super) fn check_list(
    network: &Network,
    numbers: &[usize],
    path: &[Step],
    blame: Blame<'_>,
) -> Result<()> {
    let mut seen = FxHashSet::default();
    for (index, &number) in numbers.iter().enumerate() {
        let here = |error: Error| blame(&[path, &[Item(index)]].concat(), error);
        network.switch(number).map_err(here)?;
        if !seen.insert(number) {
            let error = Error::input(format!("switch {number} is repeated"));
            return Err(here(error.help("list it once")));
        }
    }
    Ok(())
}

/// The map under `key`, by the numbers of its switches, with each value passed through `check`.
pub(super) fn by_switch<Given, Checked>(
    entries: &Option<Pairs<String, Given>>,
    key: &'static str,
    exists: impl Fn(usize) -> Result<usize>,
    blame: Blame<'_>,
    mut check: impl FnMut(&Given) -> Result<Checked>,
) -> Result<BTreeMap<usize, Checked>> {
    let mut checked = BTreeMap::new();
    for (index, (switch, value)) in entries.iter().flat_map(|pairs| &pairs.0).enumerate() {
        let at_key = |error: Error| blame(&[Field(key), KeyOf(index)], error);
        let number = switch_number(switch).and_then(&exists).map_err(at_key)?;
        let value = check(value).map_err(|error| blame(&[Field(key), Item(index)], error))?;
        if checked.insert(number, value).is_some() {
            let error = Error::input(format!("switch {number} is repeated"));
            return Err(at_key(error.help("keep one of its entries")));
        }
    }
    Ok(checked)
}

/// The way back from [`by_switch`], for the values that `write` keeps.
pub(super) fn keyed<Checked, Given>(
    values: &BTreeMap<usize, Checked>,
    write: impl Fn(&Checked) -> Option<Given>,
) -> Option<Pairs<String, Given>> {
    Pairs::non_empty(values.iter().filter_map(|(at, value)| Some((at.to_string(), write(value)?))))
}

pub(super) fn write(floorplan: &Floorplan, file: &mut DesignFile) {
    let transit = floorplan.terminals.iter().filter(|it| *it.1 == 0).map(|it| *it.0).collect_vec();
    file.cores_per_switch = Some(floorplan.cores_per_switch).filter(|&cores| cores != 1);
    file.transit = Some(transit).filter(|it| !it.is_empty());
    file.switch_names = keyed(&floorplan.names, |name| Some(name.clone()));
}
