//! The `network` key of a design file, which lists switches and links: checked, and written back.

use super::check::switch_number;
use super::floorplan_entry::{by_switch, check_cores, keyed};
use super::network_entry::Blame;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::files::Step::{Field, Item, KeyOf};
use crate::files::{LinkEntry, NetworkEntry, Pairs};
use crate::network::{Custom, Floorplan, MOST_CYCLES, MOST_IRREGULAR_SWITCHES, MOST_NEIGHBOURS};

/// The longest link and the farthest position, in tile pitches. No wafer is as wide, and sums of
/// such lengths cannot overflow.
const MOST_PITCHES: f64 = 1e6;

/// The switches and links. What the entry says beyond them goes into `floorplan`.
pub(super) fn read(
    entry: &NetworkEntry,
    floorplan: &mut Floorplan,
    blame: Blame<'_>,
) -> Result<Custom> {
    let switches = entry.switches;
    if !(1..=MOST_IRREGULAR_SWITCHES).contains(&switches) {
        let error = Error::input(format!(
            "{} is outside the limit of 1 to {MOST_IRREGULAR_SWITCHES}",
            counted(switches, "switch")
        ));
        return Err(blame(
            &[Field("switches")],
            error.help(
                "give a switch for each core; only a whole mesh may have more than that limit",
            ),
        ));
    }
    let exists = |number: usize| match (1..=switches).contains(&number) {
        true => Ok(number),
        false => Err(Error::input(format!("the network has no switch {number}"))
            .help(format!("switches count from 1 to {switches}"))),
    };
    // For each switch, its neighbours and then the others within its reach.
    let (mut sites, mut links) = (vec![Vec::new(); switches + 1], Vec::new());
    for (index, link) in entry.links.iter().enumerate() {
        let ends = &link.between;
        let here = |error: Error| blame(&[Field("links"), Item(index)], error);
        let refuse = |message: String, hint: &str| Err(here(Error::input(message).help(hint)));
        let &[one, other] = ends.as_slice() else {
            return refuse(
                format!("a link has two ends, not {}", ends.len()),
                "write it as in [1, 2]",
            );
        };
        let [one, other] = [exists(one).map_err(here)?, exists(other).map_err(here)?];
        if one == other {
            return refuse(format!("switch {one} is linked to itself"), "remove this link");
        }
        if sites[one].contains(&other) {
            let message = format!("the link between switches {one} and {other} is repeated");
            return refuse(message, "list it once: each link is two-way");
        }
        for (from, to) in [(one, other), (other, one)] {
            sites[from].push(to);
            if sites[from].len() > MOST_NEIGHBOURS {
                let message =
                    format!("switch {from} has more than the limit of {MOST_NEIGHBOURS} links");
                return refuse(message, "split it into two switches");
            }
        }
        let inside = |key: &'static str, error: Error| {
            blame(&[Field("links"), Item(index), Field(key)], error)
        };
        let ends = [one.min(other), one.max(other)];
        if let Some(length) = link.length {
            let length = check_length(length).map_err(|error| inside("length", error))?;
            floorplan.lengths.insert(ends, length);
        }
        if let Some(cycles) = link.cycles.filter(|&it| it != 1) {
            let cycles = check_cycles(cycles).map_err(|error| inside("cycles", error))?;
            floorplan.cycles.insert(ends, cycles);
        }
        links.push([one, other]);
    }
    let mut reach: Vec<(usize, Vec<usize>)> = Vec::new();
    for (index, (key, others)) in entry.reach.iter().flat_map(|pairs| &pairs.0).enumerate() {
        let at_key = |error: Error| blame(&[Field("reach"), KeyOf(index)], error);
        let from = switch_number(key).and_then(exists).map_err(at_key)?;
        if reach.iter().any(|known| known.0 == from) {
            return Err(at_key(
                Error::input(format!("switch {from} is repeated")).help("join its lists"),
            ));
        }
        for (place, &to) in others.iter().enumerate() {
            let here = |error: Error| blame(&[Field("reach"), Item(index), Item(place)], error);
            if exists(to).map_err(here)? == from {
                let error =
                    Error::input(format!("a spare link from switch {from} cannot go to itself"));
                return Err(here(error.help("remove it from the list")));
            }
            if !sites[from].contains(&to) {
                sites[from].push(to);
            }
            if sites[from].len() > MOST_NEIGHBOURS {
                let error = Error::input(format!(
                    "switch {from} has more than the limit of {MOST_NEIGHBOURS} switches linked or within reach"
                ));
                return Err(here(error.help("keep the nearest")));
            }
        }
        reach.push((from, others.clone()));
    }
    floorplan.positions =
        by_switch(&entry.positions, "positions", exists, blame, |it| position(it))?;
    for (index, &[one, other]) in links.iter().enumerate() {
        let [from, to] = [one, other].map(|end| floorplan.positions.get(&end));
        if from.is_some() && from == to && entry.links[index].length.is_none() {
            let error = Error::input(format!(
                "switches {one} and {other} have one position, so their link has no length"
            ));
            return Err(blame(
                &[Field("links"), Item(index)],
                error.help("move one of them, or give the link a `length`"),
            ));
        }
    }
    floorplan.terminals = by_switch(&entry.cores_at, "cores_at", exists, blame, |&cores| {
        if cores == 0 { Ok(0) } else { check_cores(cores) }
    })?;
    floorplan.terminals.retain(|_, cores| *cores != floorplan.cores_per_switch);
    Ok(Custom { switches, links, reach })
}

fn check_length(length: f64) -> Result<f64> {
    if length > 0.0 && length <= MOST_PITCHES {
        return Ok(length);
    }
    Err(Error::input(format!("a link cannot have the length {length}"))
        .help(format!("give tile pitches, above 0 and up to {MOST_PITCHES}")))
}

fn check_cycles(cycles: u64) -> Result<u16> {
    u16::try_from(cycles).ok().filter(|it| (1..=MOST_CYCLES).contains(it)).ok_or_else(|| {
        Error::input(format!(
            "a link of {cycles} cycles is outside the limit of 1 to {MOST_CYCLES}"
        ))
        .help("give the clock cycles that a flit takes to cross it")
    })
}

fn position(given: &[f64]) -> Result<[f64; 2]> {
    match *given {
        [x, y] if given.iter().all(|it| it.abs() <= MOST_PITCHES) => Ok([x, y]),
        _ => Err(Error::input(format!("{given:?} is not a position"))
            .help(format!("write x and y in tile pitches, up to {MOST_PITCHES}, as in [2, 0]"))),
    }
}

pub(super) fn write(custom: &Custom, floorplan: &Floorplan) -> NetworkEntry {
    let link = |&[one, other]: &[usize; 2]| {
        let ends = [one.min(other), one.max(other)];
        LinkEntry {
            length: floorplan.lengths.get(&ends).copied(),
            cycles: floorplan.cycles.get(&ends).map(|&cycles| cycles.into()),
            ..LinkEntry::plain([one, other])
        }
    };
    let reach = custom.reach.iter().map(|(from, to)| (from.to_string(), to.clone()));
    NetworkEntry {
        switches: custom.switches,
        links: custom.links.iter().map(link).collect(),
        positions: keyed(&floorplan.positions, |position| Some(position.to_vec())),
        cores_at: keyed(&floorplan.terminals, |&cores| (cores > 0).then_some(cores)),
        reach: Pairs::non_empty(reach),
    }
}
