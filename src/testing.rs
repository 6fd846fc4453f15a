//! Designs for unit tests.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::base::choice::Choice;
use crate::base::control::{Control, Random};
use crate::design::{Design, MappedDesign, Recovery, TableShape};
use crate::faults::Component;
use crate::mapping::Strategy;
use crate::network::{Floorplan, Grid, Link, Mesh, Network, Switch, Topology};

/// All but the strategies that only bind tasks.
pub fn strategies_for_cores() -> impl Iterator<Item = Strategy> {
    Strategy::all().filter(|it| !matches!(it, Strategy::RoundRobin | Strategy::PartitionFirst))
}

/// A design of `tests/reference`.
pub fn reference(name: &str) -> MappedDesign {
    Design::load(format!("tests/reference/{name}.yaml")).unwrap().mapped().unwrap()
}

/// A seeded design without spare links, on one of `meshes`. It may leave up to two tiles empty.
pub fn random_design(seed: u64, meshes: &[(usize, usize)]) -> MappedDesign {
    let mut random = Control::new().random(seed);
    let &(rows, columns) = meshes.choose(&mut random).unwrap();
    let mut switches = (1..=rows * columns).collect_vec();
    switches.shuffle(&mut random);
    let cores = (rows * columns - random.random_range(0..=2)).max(2);
    let flows = (0..random.random_range(1..=2 * cores)).map(|_| {
        let from = random.random_range(0..cores);
        let to = (from + random.random_range(1..cores)) % cores;
        format!("{{from: c{from}, to: c{to}, volume: {}}}", random.random_range(1..=9))
    });
    let text = format!(
        "cores: [{}]\nflows: [{}]\nmesh: {rows}x{columns}\nmapping: {{{}}}\ntiming: {{packet_volume: 2}}\nsides: {}",
        (0..cores).map(|core| format!("c{core}")).join(", "),
        flows.collect_vec().join(", "),
        (0..cores).map(|core| format!("c{core}: {}", switches[core])).join(", "),
        ["{}", "{}", "{up: 0.3, left: 0.9}", "{up: 1, left: 0.25}"].choose(&mut random).unwrap(),
    );
    Design::from_yaml(&text).unwrap().mapped().unwrap()
}

/// The design with a seeded spare link for each core that still has a free neighbour.
pub fn with_random_spares(design: &MappedDesign, seed: u64) -> MappedDesign {
    let mut random = Control::new().random(seed);
    let (network, mut alternates) = (&design.network, design.network.by_terminal(None));
    for &own in &design.terminals {
        let has_room = |&other: &Switch| {
            alternates.values().filter(|&&it| it == Some(other)).count() < network.concentration()
        };
        let free = network.spare_sites(own.switch).filter(has_room).collect_vec();
        alternates[own] = free.choose(&mut random).copied();
    }
    design.with_alternates(alternates)
}

/// The design with seeded priorities, and with limits a little either side of what it needs.
pub fn with_random_limits(design: &MappedDesign, seed: u64) -> MappedDesign {
    let mut random = Control::new().random(seed);
    let peak = design.path_finder().without_fault().heaviest_link();
    let capacity = (peak * random.random_range(0.75..1.05)).ceil();
    let mut limited = design.at_capacity((seed % 3 != 2).then_some(capacity));
    for flow in &mut std::sync::Arc::make_mut(&mut limited.application).flows {
        flow.priority = *[1.0, 1.0, 0.5, 3.0].choose(&mut random).unwrap();
        flow.max_hops = (!seed.is_multiple_of(3) && random.random_ratio(1, 2))
            .then(|| random.random_range(1..=3));
    }
    limited
}

pub fn with_table_shape(design: &MappedDesign, shape: TableShape) -> MappedDesign {
    let mut shaped = design.clone();
    std::sync::Arc::make_mut(&mut shaped.settings).table_shape = shape;
    shaped
}

/// The network that these keys of a design file describe.
pub fn network(keys: &str) -> Network {
    let design = Design::from_yaml(&format!("flows: [{{from: a, to: b, volume: 1}}]\n{keys}"));
    design.unwrap().network().unwrap()
}

/// A network of each other kind that has as many switches as `mesh`.
fn other_networks(mesh: Mesh, random: &mut Random) -> Vec<Network> {
    let (rows, columns, size) = (mesh.rows(), mesh.columns(), mesh.size());
    let grids =
        [Topology::Torus, Topology::Hex].map(|it| Grid::new(it, mesh).ok().map(Network::new));
    let stack = (size % 2 == 0 && size > 2).then(|| {
        let rows = if size % 4 == 0 { 2 } else { 1 };
        network(&format!("mesh: 2x{rows}x{}", size / 2 / rows))
    });
    // A further row, of which one switch is left, and a gap for it in the first.
    let last_row = (size + 2..=size + columns).map(|number| number.to_string());
    let absent = last_row.chain([random.random_range(1..=columns).to_string()]).join(", ");
    let harvested = (rows > 1 && columns > 1)
        .then(|| network(&format!("mesh: {}x{columns}\nabsent: [{absent}]", rows + 1)));
    let tree = (2..=size).map(|switch| [random.random_range(1..switch), switch]).collect_vec();
    let further = (1..=size).array_combinations().filter(|_| random.random_range(0..size) == 0);
    let links = tree.into_iter().chain(further).unique().collect_vec();
    let custom = format!("network: {{switches: {size}, links: {links:?}, reach: {{1: [{size}]}}}}");
    grids.into_iter().chain([stack, harvested, Some(network(&custom))]).flatten().collect()
}

/// A mesh's design under each scheme, and under `tables` on each other kind of network, with the
/// spare links that reach there. A scheme or network that is added here meets every test against
/// brute force.
pub fn variants(design: &MappedDesign) -> impl Iterator<Item = MappedDesign> + use<> {
    let tables = design.with_recovery(Recovery::Tables).unwrap();
    let seed = design.application.volume() as u64;
    let others = other_networks(design.mesh(), &mut Control::new().random(seed));
    let moved = others.into_iter().map(|network| {
        let reaching =
            network.switches().zip(design.alternates.values()).map(|(own, alternate)| {
                alternate
                    .map(|it| network.at(it.index()))
                    .filter(|it| network.spare_sites(own).contains(it))
            });
        let terminals = design.terminals.iter().map(|own| network.terminal(own.index())).collect();
        let alternates = reaching.collect();
        MappedDesign { network, terminals, alternates, ..tables.clone() }
    });
    [design.clone(), tables.clone()].into_iter().chain(moved.collect_vec())
}

/// The design under `tables` on a seeded floorplan, where switches hold from no core to three and
/// links take from one cycle to three. It has spare links if `design` has any.
pub fn refitted(design: &MappedDesign, seed: u64) -> MappedDesign {
    let (network, mut random) = (&design.network, Control::new().random(seed));
    // One seed in three gives no switch more than one terminal, so that spare links can be
    // searched.
    let most = [1, 2, 3][seed as usize % 3];
    let mut seats = network.switches().flat_map(|it| vec![it.number(); most]).collect_vec();
    seats.shuffle(&mut random);
    seats.truncate(design.cores() + seed as usize % 2);
    let count_at =
        |at: Switch| (at.number(), seats.iter().filter(|&&it| it == at.number()).count());
    let links = network.links().filter(|link| link.from < link.to);
    let floorplan = Floorplan {
        terminals: network.switches().map(count_at).collect(),
        cycles: links.map(|link| (link.numbers().into(), random.random_range(1..=3))).collect(),
        ..Floorplan::default()
    };
    let network = Network::with_floorplan(network.shape().clone(), floorplan);
    let mut terminals = network.terminals().collect_vec();
    terminals.shuffle(&mut random);
    terminals.truncate(design.cores());
    let (alternates, tables) = (network.by_terminal(None), design.with_recovery(Recovery::Tables));
    let moved = MappedDesign { network, terminals, alternates, ..tables.unwrap() };
    if design.spares().next().is_some() { with_random_spares(&moved, seed) } else { moved }
}

/// What survives under `tables`, by trying the connected component round each working switch.
pub fn one_component_reaches_all(design: &MappedDesign, dead: &[Component]) -> bool {
    let (network, works) = (&design.network, |part: Component| !dead.contains(&part));
    let is_up = |switch: Switch| works(Component::Switch(switch));
    let usable = |link: Link| {
        is_up(link.to) && [link, network.reverse(link)].map(Component::Link).into_iter().all(works)
    };
    network.switches().filter(|&start| is_up(start)).any(|start| {
        let reached = network.distances_from(start, usable);
        let inside = |switch: Switch| reached[switch.index()].is_some();
        design.flows().iter().flat_map(|flow| design.terminals_of(flow)).all(|own| {
            let by_spare =
                works(Component::SpareLink(own)) && design.alternates[own].is_some_and(inside);
            works(Component::Interface(own)) && (inside(own.switch) || by_spare)
        })
    })
}
