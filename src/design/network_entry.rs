//! The keys of a design file that describe its network: checked, and written back.

use rustc_hash::FxHashSet;

use super::check::switch_number;
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::{counted, short_list};
use crate::files::Step::{Field, Item, KeyOf};
use crate::files::{DesignFile, NetworkEntry, Pairs, Step};
use crate::network::{
    Custom, Grid, MOST_IRREGULAR_SWITCHES, MOST_NEIGHBOURS, Network, Shape, Size, Stack, Topology,
};

/// Places an error at the value that a path leads to.
pub(super) type Blame<'a> = &'a dyn Fn(&[Step], Error) -> Error;

/// The file's topology, and its network if it gives one.
pub(super) fn read(
    file: &DesignFile,
    cores: usize,
    blame: Blame<'_>,
) -> Result<(Topology, Option<Network>)> {
    let at = |key: &'static str| move |error: Error| blame(&[Field(key)], error);
    if let Some(entry) = &file.network {
        let others = [
            ("mesh", file.mesh.is_some()),
            ("topology", file.topology.is_some()),
            ("absent", file.absent.is_some()),
        ];
        if let Some((key, _)) = others.into_iter().find(|other| other.1) {
            let error = Error::input(format!("`{key}` and `network` both describe the network"));
            return Err(at(key)(error.help("keep one of them")));
        }
        let inside =
            |path: &[Step], error: Error| blame(&[&[Field("network")], path].concat(), error);
        let network = Network::of_shape(Shape::Custom(custom(entry, &inside)?));
        check_room(&network, cores).map_err(|error| inside(&[Field("switches")], error))?;
        check_whole(&network).map_err(|error| inside(&[Field("links")], error))?;
        return Ok((Topology::default(), Some(network)));
    }
    let topology = file.topology.as_deref().map(Topology::named).transpose();
    let topology = topology.map_err(at("topology"))?.unwrap_or_default();
    let absent = file.absent.as_deref().unwrap_or_default();
    let Some(size) = &file.mesh else {
        if absent.is_empty() {
            return Ok((topology, None));
        }
        let error = Error::input("`absent` numbers switches, but the file gives no mesh");
        return Err(at("absent")(error.help("add the chip's whole size, such as `mesh: 4x4`")));
    };
    let size: Size = size.parse().map_err(at("mesh"))?;
    let mut network = stack(topology, size, &[], cores).map_err(at("mesh"))?;
    if !absent.is_empty() {
        let mut seen = FxHashSet::default();
        for (index, &number) in absent.iter().enumerate() {
            let here = |error: Error| blame(&[Field("absent"), Item(index)], error);
            network.switch(number).map_err(here)?;
            if !seen.insert(number) {
                return Err(here(
                    Error::input(format!("switch {number} is repeated")).help("list it once"),
                ));
            }
        }
        network = stack(topology, size, absent, cores).map_err(at("absent"))?;
    }
    Ok((topology, Some(network)))
}

/// A network of layers that is whole, within the limits, and has room for `cores`.
pub(super) fn stack(
    topology: Topology,
    size: Size,
    absent: &[usize],
    cores: usize,
) -> Result<Network> {
    let absent = absent.iter().copied().in_order().collect();
    let stack = Stack { grid: Grid::new(topology, size.mesh)?, layers: size.layers, absent };
    if (topology != Topology::Mesh || !stack.absent.is_empty())
        && size.tiles() > MOST_IRREGULAR_SWITCHES
    {
        return Err(Error::input(format!(
            "a design on a {} is outside the limit of {MOST_IRREGULAR_SWITCHES} switches",
            Shape::Stack(stack)
        ))
        .help("give up to 32x32, or take a whole mesh, which may have 128x128"));
    }
    let network = Network::of_shape(Shape::Stack(stack));
    check_room(&network, cores)?;
    check_whole(&network)?;
    Ok(network)
}

fn check_room(network: &Network, cores: usize) -> Result<()> {
    if network.terminal_count() >= cores {
        return Ok(());
    }
    let hint = match network.shape() {
        Shape::Stack(stack) if stack.absent.is_empty() => {
            let layer = Size::smallest_for(stack.grid.topology, cores.div_ceil(stack.layers))?;
            format!("use {} or larger", Size { layers: stack.layers, ..layer })
        }
        _ => format!("give it at least {cores}"),
    };
    Err(Error::input(format!(
        "a {network} is too small: it has {} for {cores} cores",
        crate::base::text::counted(network.size(), "switch")
    ))
    .help(hint))
}

fn check_whole(network: &Network) -> Result<()> {
    let Some(first) = network.switches().next() else { return Ok(()) };
    let reached = network.distances_from(first, |_| true);
    let (near, far): (Vec<_>, Vec<_>) =
        network.switches().partition(|it| reached[it.index()].is_some());
    if far.is_empty() {
        return Ok(());
    }
    let (part, rest) = if near.len() < far.len() { (near, far) } else { (far, near) };
    let hint = match network.shape() {
        Shape::Stack(_) => "list those as absent too, or bring back a switch beside them",
        Shape::Custom(_) => "add a link between the parts",
    };
    Err(Error::input(format!(
        "the network is in parts: no path leads from switch {} to {} {}",
        rest[0],
        if part.len() == 1 { "switch" } else { "switches" },
        short_list(&part, 8)
    ))
    .help(hint))
}

fn custom(entry: &NetworkEntry, blame: Blame<'_>) -> Result<Custom> {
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
    for (index, ends) in entry.links.iter().enumerate() {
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
    Ok(Custom { switches, links, reach })
}

/// A file with only the keys that describe the network.
pub(super) fn write(topology: Topology, network: Option<&Network>) -> DesignFile {
    let mut file = DesignFile {
        topology: (topology != Topology::default()).then(|| topology.name().to_owned()),
        ..DesignFile::default()
    };
    match network.map(Network::shape) {
        None => {}
        Some(Shape::Stack(stack)) => {
            file.mesh = Some(stack.size().to_string());
            file.absent = Some(stack.absent.clone()).filter(|absent| !absent.is_empty());
        }
        Some(Shape::Custom(Custom { switches, links, reach })) => {
            file.network = Some(NetworkEntry {
                switches: *switches,
                links: links.iter().map(|ends| ends.to_vec()).collect(),
                reach: Pairs::non_empty(
                    reach.iter().map(|(from, to)| (from.to_string(), to.clone())),
                ),
            });
        }
    }
    file
}
