//! The channels between the top's instances. The top declares them, and the bench breaks them.

use super::names::suffix;
use crate::application::Core;
use crate::faults::Component;
use crate::hardware::Blueprint;
use crate::network::{Link, Switch};

/// One direction of a link: `NAME_valid` and `NAME_flit` forward, and `NAME_ready` back.
pub(super) struct Channel {
    pub name: String,
    pub sender: Component,
    pub receiver: Component,
    /// The part that the wires themselves are. Those to a core's own switch are none.
    pub wires: Option<Component>,
}

impl Channel {
    /// The ends of a link, at its sender and at its receiver. They are one channel, unless the
    /// link's stages lie between them.
    pub fn of_link(blueprint: &Blueprint<'_>, link: Link) -> [Self; 2] {
        let (name, wires) = (format!("link_{}_{}", link.from, link.to), Component::Link(link));
        let [from, to] = [link.from, link.to].map(Component::Switch);
        let ends = match blueprint.stages(link) {
            0 => [(name.clone(), from, to), (name, from, to)],
            _ => [(name.clone(), from, wires), (name + "_far", wires, to)],
        };
        ends.map(|(name, sender, receiver)| Self { name, sender, receiver, wires: Some(wires) })
    }

    /// From a core to one of its two switches, and back.
    pub fn of_core(blueprint: &Blueprint<'_>, core: Core, switch: Switch) -> [Self; 2] {
        let own = blueprint.design.terminals[core.index()];
        let wires = (switch != own.switch).then_some(Component::SpareLink(own));
        let way = if wires.is_some() { "spare" } else { "own" };
        let (interface, switch) = (Component::Interface(own), Component::Switch(switch));
        [("up", interface, switch), ("down", switch, interface)].map(|(end, sender, receiver)| {
            Self { name: format!("{way}_{}_{end}", suffix(own)), sender, receiver, wires }
        })
    }

    /// Into a switch and out of it, for each of its ports in order.
    pub fn at_ports(blueprint: &Blueprint<'_>, switch: Switch) -> Vec<[Self; 2]> {
        let links = blueprint.links(switch).map(|link| {
            let [_, into] = Self::of_link(blueprint, blueprint.network().reverse(link));
            let [out, _] = Self::of_link(blueprint, link);
            [into, out]
        });
        let cores =
            blueprint.attached(switch).cores().map(|it| Self::of_core(blueprint, it, switch));
        links.chain(cores).collect()
    }

    /// Every channel, once.
    pub fn all(blueprint: &Blueprint<'_>) -> Vec<Self> {
        let at_ports = blueprint.network().switches().flat_map(|it| Self::at_ports(blueprint, it));
        let each = at_ports.flat_map(|[into, out]| {
            let is_from_switch = matches!(into.sender, Component::Switch(_));
            (!is_from_switch).then_some(into).into_iter().chain([out])
        });
        each.collect()
    }
}

/// The signals of an AXI4-Stream port of the top.
pub(super) struct Stream {
    pub suffix: &'static str,
    /// Whether the core drives it.
    pub is_input: bool,
    /// `None` for a single wire.
    pub width: Option<&'static str>,
}

const fn stream(suffix: &'static str, is_input: bool, width: Option<&'static str>) -> Stream {
    Stream { suffix, is_input, width }
}

pub(super) const SEND: [Stream; 5] = [
    stream("tvalid", true, None),
    stream("tready", false, None),
    stream("tdata", true, Some("BEAT_BITS")),
    stream("tlast", true, None),
    stream("tdest", true, Some("ID_BITS")),
];

pub(super) const RECEIVE: [Stream; 6] = [
    stream("tvalid", false, None),
    stream("tready", true, None),
    stream("tdata", false, Some("BEAT_BITS")),
    stream("tlast", false, None),
    stream("tid", false, Some("ID_BITS")),
    stream("tuser", false, None),
];

pub(super) const APB: [&str; 7] =
    ["psel", "penable", "pwrite", "paddr", "pwdata", "prdata", "pready"];
