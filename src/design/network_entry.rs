//! The keys of a design file that describe its network: checked, and written back.

use super::{custom_entry, floorplan_entry};
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::{counted, short_list};
use crate::files::Step::{Field, Item};
use crate::files::{DesignFile, Step};
use crate::network::{
    Floorplan, Grid, MOST_IRREGULAR_SWITCHES, MOST_TERMINALS, Network, Shape, Size, Stack, Topology,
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
    let cores_per_switch = floorplan_entry::cores_per_switch(file, blame)?;
    let mut floorplan = Floorplan { cores_per_switch, ..Floorplan::default() };
    if let Some(entry) = &file.network {
        let others = [
            ("mesh", file.mesh.is_some()),
            ("topology", file.topology.is_some()),
            ("wrap", file.wrap.is_some()),
            ("absent", file.absent.is_some()),
        ];
        if let Some((key, _)) = others.into_iter().find(|other| other.1) {
            let error = Error::input(format!("`{key}` and `network` both describe the network"));
            return Err(at(key)(error.help("keep one of them")));
        }
        let inside =
            |path: &[Step], error: Error| blame(&[&[Field("network")], path].concat(), error);
        let shape = Shape::Custom(custom_entry::read(entry, &mut floorplan, &inside)?);
        floorplan_entry::read(file, &Network::of_shape(shape.clone()), &mut floorplan, blame)?;
        let network = Network::with_floorplan(shape, floorplan);
        check_room(&network, cores).map_err(|error| inside(&[Field("switches")], error))?;
        check_whole(&network).map_err(|error| inside(&[Field("links")], error))?;
        return Ok((Topology::default(), Some(network)));
    }
    let topology = topology(file, blame)?;
    let absent = file.absent.as_deref().unwrap_or_default();
    let Some(size) = &file.mesh else {
        let numbered = [
            ("absent", !absent.is_empty()),
            ("transit", file.transit.as_ref().is_some_and(|it| !it.is_empty())),
            ("switch_names", file.switch_names.as_ref().is_some_and(|it| !it.0.is_empty())),
        ];
        if let Some((key, _)) = numbered.into_iter().find(|it| it.1) {
            let error =
                Error::input(format!("`{key}` numbers switches, but the file gives no mesh"));
            return Err(at(key)(error.help("add the chip's whole size, such as `mesh: 4x4`")));
        }
        let smallest = (cores_per_switch > 1).then(|| smallest(topology, floorplan, cores));
        return Ok((topology, smallest.transpose().map_err(at("cores_per_switch"))?));
    };
    let size: Size = size.parse().map_err(at("mesh"))?;
    let mut network = stack(topology, size, &[], floorplan.clone(), cores).map_err(at("mesh"))?;
    if !absent.is_empty() {
        floorplan_entry::check_list(&network, absent, &[Field("absent")], blame)?;
        network = stack(topology, size, absent, floorplan.clone(), cores).map_err(at("absent"))?;
    }
    floorplan_entry::read(file, &network, &mut floorplan, blame)?;
    if floorplan != *network.floorplan() {
        network = stack(topology, size, absent, floorplan, cores).map_err(at("transit"))?;
    }
    Ok((topology, Some(network)))
}

/// What `topology` and `wrap` say together.
fn topology(file: &DesignFile, blame: Blame<'_>) -> Result<Topology> {
    let named = file.topology.as_deref().map(Topology::named).transpose();
    let named = named.map_err(|error| blame(&[Field("topology")], error))?.unwrap_or_default();
    let Some(wrap) = &file.wrap else { return Ok(named) };
    let refuse =
        |message: &str, hint: &str| Err(blame(&[Field("wrap")], Error::input(message).help(hint)));
    if named != Topology::Torus {
        return refuse("only a torus has rings to wrap", "add `topology: torus`, or remove `wrap`");
    }
    const AXES: [&str; 2] = ["rows", "columns"];
    if let Some(index) = wrap.iter().position(|axis| !AXES.contains(&axis.as_str())) {
        let error = Error::unknown("axis", &wrap[index], AXES.into_iter());
        return Err(blame(&[Field("wrap"), Item(index)], error));
    }
    match AXES.map(|axis| wrap.iter().any(|it| it == axis)) {
        [true, true] => Ok(Topology::Torus),
        [true, false] => Ok(Topology::RowRings),
        [false, true] => Ok(Topology::ColumnRings),
        [false, false] => refuse(
            "a torus that wraps nothing is a mesh",
            "list `rows`, `columns` or both, or use `topology: mesh`",
        ),
    }
}

/// The smallest near-square layer that holds `cores`.
pub(super) fn smallest(topology: Topology, floorplan: Floorplan, cores: usize) -> Result<Network> {
    let size = Size::smallest_for(topology, cores.div_ceil(floorplan.cores_per_switch))?;
    stack(topology, size, &[], floorplan, cores)
}

/// A network of layers that is whole, within the limits, and has room for `cores`.
pub(super) fn stack(
    topology: Topology,
    size: Size,
    absent: &[usize],
    floorplan: Floorplan,
    cores: usize,
) -> Result<Network> {
    let absent = absent.iter().copied().in_order().collect();
    let stack = Stack { grid: Grid::new(topology, size.mesh)?, layers: size.layers, absent };
    if (topology != Topology::Mesh || !stack.absent.is_empty() || !floorplan.is_usual())
        && size.tiles() > MOST_IRREGULAR_SWITCHES
    {
        let unusual = if floorplan.is_usual() { "" } else { " with shared or transit switches" };
        return Err(Error::input(format!(
            "a design on a {}{unusual} is outside the limit of {MOST_IRREGULAR_SWITCHES} switches",
            Shape::Stack(stack)
        ))
        .help("give up to 32x32, or take a whole mesh, which may have 128x128"));
    }
    let network = Network::with_floorplan(Shape::Stack(stack), floorplan);
    check_room(&network, cores)?;
    check_whole(&network)?;
    Ok(network)
}

fn check_room(network: &Network, cores: usize) -> Result<()> {
    let (places, floorplan) = (network.terminal_count(), network.floorplan());
    if places > MOST_TERMINALS && !floorplan.is_usual() {
        return Err(Error::input(format!(
            "a {network} with places for {places} cores is outside the limit of {MOST_TERMINALS}"
        ))
        .help("give fewer switches, or fewer cores to each"));
    }
    if places >= cores {
        return Ok(());
    }
    let hint = match network.shape() {
        _ if !floorplan.terminals.is_empty() => {
            "give it fewer transit switches, or more cores to a switch".to_owned()
        }
        Shape::Stack(stack) if stack.absent.is_empty() => {
            let switches = cores.div_ceil(stack.layers * floorplan.cores_per_switch);
            let layer = Size::smallest_for(stack.grid.topology, switches)?;
            format!("use {} or larger", Size { layers: stack.layers, ..layer })
        }
        _ => format!("give it at least {}", cores.div_ceil(floorplan.cores_per_switch)),
    };
    let room = counted(places, if network.has_one_terminal_each() { "switch" } else { "place" });
    Err(Error::input(format!("a {network} is too small: it has {room} for {cores} cores"))
        .help(format!("{hint}; or, if they are tasks that may share cores, add ⟦bind⟧")))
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
        network.label(rest[0]),
        if part.len() == 1 { "switch" } else { "switches" },
        short_list(part.iter().map(|&it| network.label(it)), 8)
    ))
    .help(hint))
}

/// A file with only the keys that describe the network.
pub(super) fn write(topology: Topology, network: Option<&Network>) -> DesignFile {
    let mut file = DesignFile {
        topology: (topology != Topology::default()).then(|| topology.name().to_owned()),
        wrap: topology.only_rings().map(|rings| vec![rings.to_owned()]),
        ..DesignFile::default()
    };
    let Some(network) = network else { return file };
    match network.shape() {
        Shape::Stack(stack) => {
            file.mesh = Some(stack.size().to_string());
            file.absent = Some(stack.absent.clone()).filter(|absent| !absent.is_empty());
        }
        Shape::Custom(custom) => {
            file.network = Some(custom_entry::write(custom, network.floorplan()));
        }
    }
    floorplan_entry::write(network.floorplan(), &mut file);
    file
}
