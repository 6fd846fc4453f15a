//! The area of the Verilog, as a bill of the parts that it is made of.
//!
//! The unit is the gate equivalent: a two-input NAND of the OSU 0.18 µm cells. Each item's area is
//! fitted to Yosys by `benches/area.py`, which also checks it on other designs. The last items are
//! not fitted, but counted from the cells that they need.

use itertools::Itertools;

use super::blueprint::{Blueprint, SwitchKind, bits_for};
use crate::application::Core;
use crate::design::TableShape;
use crate::network::{Link, Switch};

#[derive(Clone, Copy)]
enum Item {
    BufferBit,
    BufferReadBit,
    BufferSlot,
    OutputBit,
    CrosspointBit,
    Crosspoint,
    ArbiterPair,
    TableBit,
    TableReadBit,
    TablePort,
    DetourBit,
    NeighbourBit,
    AlternateBit,
    Interface,
    IdBit,
    SpareBit,
    Recovery,
    Reachable,
    PlaceBit,
    Flag,
    FurtherCoreBit,
    StageBit,
    CreditBit,
    TakeoverBit,
}

/// Each [`Item`] in order, with its area.
pub(crate) const ITEMS: [(&str, f64); 24] = [
    ("bit of a buffer", 6.56),
    ("bit read from a buffer", 1.48),
    ("slot of a buffer", 16.33),
    ("bit of an output", 0.33),
    ("bit of a further input to an output", 1.32),
    ("crosspoint", 27.53),
    ("pair of inputs at an arbiter", 0.65),
    ("bit of a table", 6.34),
    ("bit read from a table", 2.20),
    ("port of a switch with tables", 7.76),
    ("bit of a lane's detour logic", 8.01),
    ("bit of that logic for a neighbour", 2.12),
    ("bit of that logic for a neighbour's alternate", 3.27),
    ("interface", 30.02),
    ("bit of an interface's id", 14.86),
    ("bit of an interface's spare link", 2.74),
    ("interface's recovery", 48.50),
    ("core whose register an interface reads", 1.09),
    ("bit of the places that an interface knows", 0.14),
    ("fault flag", 5.71),
    // An input of a gate.
    ("bit of a further core's id at a lane", 0.5),
    // A flip-flop, and then one with a reset and a stage of an adder.
    ("bit of a link's stage", 4.0),
    ("bit of a link's credit counter", 12.0),
    // An exclusive or, an input of a gate, and a share of the route's choice.
    ("bit of a spare core's id that an interface compares", 4.8),
];

/// How many there are of each item.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bill(pub [usize; ITEMS.len()]);

impl Bill {
    fn add(&mut self, item: Item, count: usize) {
        self.0[item as usize] += count;
    }

    pub fn area(&self) -> f64 {
        self.0.iter().zip(ITEMS).map(|(&count, (_, each))| count as f64 * each).sum()
    }

    /// The buffers and the crossbar of a switch. `sources` are the inputs that each output has.
    fn of_data_path(sizes: Sizes, lanes: usize, sources: impl IntoIterator<Item = usize>) -> Self {
        let (Sizes { flit_bits, depth, route_bits }, mut bill) = (sizes, Self::default());
        // One more bit marks a packet's last flit.
        let width = flit_bits + 1;
        bill.add(Item::BufferBit, lanes * depth * width);
        bill.add(Item::BufferReadBit, lanes * (depth - 1) * (width + route_bits));
        bill.add(Item::BufferSlot, lanes * (depth + 2 * bits_for(depth)));
        for count in sources {
            bill.add(Item::OutputBit, count.min(1) * width);
            bill.add(Item::CrosspointBit, count.saturating_sub(1) * width);
            bill.add(Item::Crosspoint, count);
            bill.add(Item::ArbiterPair, count * count.saturating_sub(1));
        }
        bill
    }
}

#[derive(Clone, Copy)]
struct Sizes {
    flit_bits: usize,
    depth: usize,
    route_bits: usize,
}

impl Sizes {
    /// The area of a plain XY switch with four neighbours and a core.
    fn five_port_switch(self) -> f64 {
        Bill::of_data_path(self, 5, [2, 2, 4, 4, 4]).area()
    }
}

/// A network's area, in gate equivalents.
pub(crate) struct Area {
    pub total: f64,
    /// A plain five-port XY switch with the same beats and buffers.
    pub five_port_switch: f64,
    pub switches: Vec<Bill>,
    /// The interfaces, the links' stages, and the registers or the fault flags.
    pub rest: Bill,
}

impl Area {
    pub fn of(blueprint: &Blueprint<'_>) -> Self {
        let (network, design, live) =
            (blueprint.network(), blueprint.design, LiveLinks::of(blueprint));
        let switches = network.switches().map(|it| of_switch(blueprint, it, &live)).collect_vec();
        let mut rest = Bill::default();
        blueprint.cores().for_each(|core| add_interface(&mut rest, blueprint, core));
        for link in blueprint.slow_links().filter(|&link| live.contains(link)) {
            // Beside the flit, a stage holds its last mark, its valid bit and a credit.
            rest.add(Item::StageBit, blueprint.stages(link) * (blueprint.flit_bits + 3));
            rest.add(Item::CreditBit, bits_for(blueprint.depth + 1));
        }
        if blueprint.kind == SwitchKind::Detour {
            let of_cores = design.cores() + design.spare_links().count();
            rest.add(Item::Flag, network.size() + network.links().count() + of_cores);
        }
        // A spare core's own register and its entry among the reachable ids are about three more.
        let compared = (design.cores() + 3) * blueprint.spare_cores().count();
        rest.add(Item::TakeoverBit, compared * blueprint.id_bits);
        // Rows and columns together take about as many bits as the switches' numbers.
        let route_bits = bits_for(network.size()).max(2);
        let flit_bits = blueprint.beat_bits.max(route_bits + blueprint.id_bits);
        let plain = Sizes { flit_bits, depth: blueprint.depth, route_bits };
        let total = switches.iter().chain([&rest]).map(Bill::area).sum();
        Self { total, five_port_switch: plain.five_port_switch(), switches, rest }
    }

    /// Each switch's area, as a multiple of a plain five-port XY switch's.
    pub fn switch_sizes(&self) -> impl Iterator<Item = f64> {
        self.switches.iter().map(|bill| bill.area() / self.five_port_switch)
    }

    /// The whole, as a multiple of the switch that the leakage is given for.
    pub(super) fn in_usual_switches(&self) -> f64 {
        self.total / Sizes { flit_bits: 32, depth: 4, route_bits: 4 }.five_port_switch()
    }
}

/// Which links can carry data from one core to another, by the turns that the switches have.
/// Synthesis removes the buffers and the crosspoints of the rest, as in a corner that has no core.
struct LiveLinks(Option<[Vec<bool>; 2]>);

impl LiveLinks {
    fn of(blueprint: &Blueprint<'_>) -> Self {
        let is_full = blueprint.network().switches().all(|it| blueprint.attached(it).lanes() > 0);
        Self((!is_full).then(|| [true, false].map(|forward| Self::reached(blueprint, forward))))
    }

    /// By [`Link::index`], the links that data from a core can reach, or else that lead to a core.
    fn reached(blueprint: &Blueprint<'_>, forward: bool) -> Vec<bool> {
        let network = blueprint.network();
        let mut is_reached = vec![false; network.link_slots()];
        let with_cores =
            network.switches().filter(|&it| blueprint.lanes(it) > blueprint.degree(it));
        let mut open: Vec<_> = with_cores.map(|it| (it, blueprint.degree(it))).collect();
        while let Some((switch, lane)) = open.pop() {
            for (other, out) in blueprint.links(switch).enumerate() {
                let (link, has_turn) = match forward {
                    true => (out, blueprint.has_turn(switch, lane, other)),
                    false => (network.reverse(out), blueprint.has_turn(switch, other, lane)),
                };
                if has_turn && !std::mem::replace(&mut is_reached[link.index()], true) {
                    open.push((out.to, network.input(out).number()));
                }
            }
        }
        is_reached
    }

    fn contains(&self, link: Link) -> bool {
        self.0.iter().flatten().all(|is_reached| is_reached[link.index()])
    }
}

/// The flags of a detour's head that no switch reads, and that synthesis so removes. Only three rows
/// or columns leave a choice of side, and in a single one no packet steps aside at all.
fn unread_flags(blueprint: &Blueprint<'_>) -> usize {
    let mesh = blueprint.design.mesh();
    match [mesh.rows(), mesh.columns()] {
        _ if blueprint.kind != SwitchKind::Detour => 0,
        [1, _] | [_, 1] => 3,
        sides => sides.iter().filter(|&&side| side < 3).count(),
    }
}

fn of_switch(blueprint: &Blueprint<'_>, switch: Switch, live: &LiveLinks) -> Bill {
    let (depth, route_bits) = (blueprint.depth, blueprint.route_bits - unread_flags(blueprint));
    let flit_bits = blueprint.beat_bits.max(route_bits + blueprint.id_bits);
    let live_lanes = |is_input: bool| -> Vec<usize> {
        let link = |out: Link| if is_input { blueprint.network().reverse(out) } else { out };
        let links = blueprint.links(switch).positions(|out| live.contains(link(out)));
        links.chain(blueprint.degree(switch)..blueprint.lanes(switch)).collect()
    };
    let lanes = live_lanes(true);
    if lanes.is_empty() {
        return Bill::default();
    }
    let sources = live_lanes(false).into_iter().map(|output| {
        lanes.iter().filter(|&&input| blueprint.has_turn(switch, input, output)).count()
    });
    let attached = blueprint.attached(switch);
    let shared = std::iter::repeat_n(2, attached.shared_lanes());
    let sizes = Sizes { flit_bits, depth, route_bits };
    let mut bill = Bill::of_data_path(sizes, lanes.len(), sources.chain(shared));
    match blueprint.kind {
        SwitchKind::Plain => {}
        SwitchKind::Detour => {
            let beside = blueprint.links(switch).flat_map(|link| &blueprint.attached(link.to).own);
            let alternates = beside.filter_map(|&core| blueprint.alternate(core)).count();
            let bits = lanes.len() * bits_for(blueprint.network().size());
            bill.add(Item::DetourBit, lanes.len() * route_bits);
            bill.add(Item::NeighbourBit, bits * blueprint.degree(switch));
            bill.add(Item::AlternateBit, bits * alternates);
        }
        SwitchKind::Tables(shape) => {
            let entries = blueprint.design.cores() - attached.own.len();
            for (table, choices) in blueprint.table_choices(switch).enumerate() {
                let readers = match shape {
                    TableShape::Destination => lanes.len(),
                    TableShape::InputPort if table == blueprint.degree(switch) => attached.lanes(),
                    TableShape::InputPort => 1,
                };
                bill.add(Item::TableBit, entries * bits_for(choices));
                bill.add(Item::TableReadBit, entries * bits_for(choices) * readers);
            }
            bill.add(Item::TablePort, blueprint.ports(switch));
            // The fitted items cover one core of the switch's own, and one spare link.
            let further = [&attached.own, &attached.spare].map(|it| it.len().saturating_sub(1));
            bill.add(
                Item::FurtherCoreBit,
                lanes.len() * (further[0] + further[1]) * blueprint.id_bits,
            );
        }
    }
    bill
}

fn add_interface(bill: &mut Bill, blueprint: &Blueprint<'_>, core: Core) {
    bill.add(Item::Interface, 1);
    bill.add(Item::IdBit, blueprint.id_bits);
    match blueprint.has_tables() {
        true => bill.add(Item::Reachable, blueprint.design.cores()),
        false => bill.add(Item::PlaceBit, blueprint.design.cores() * blueprint.route_bits),
    }
    bill.add(Item::Recovery, usize::from(blueprint.kind != SwitchKind::Plain));
    bill.add(Item::SpareBit, blueprint.alternate(core).map_or(0, |_| blueprint.flit_bits + 1));
}
