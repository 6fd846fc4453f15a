//! The channels between the top's instances. The top declares them, and the bench breaks them.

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
    fn of_link(link: Link) -> Self {
        Self {
            name: format!("link_{}_{}", link.from, link.to),
            sender: Component::Switch(link.from),
            receiver: Component::Switch(link.to),
            wires: Some(Component::Link(link)),
        }
    }

    /// From a core to one of its two switches, and back.
    pub fn of_core(blueprint: &Blueprint<'_>, core: Core, switch: Switch) -> [Self; 2] {
        let own = blueprint.design.terminals[core.index()];
        let wires = (switch != own.switch).then_some(Component::SpareLink(own));
        let way = if wires.is_some() { "spare" } else { "own" };
        let (interface, switch) = (Component::Interface(own), Component::Switch(switch));
        [("up", interface, switch), ("down", switch, interface)].map(|(end, sender, receiver)| {
            Self { name: format!("{way}_{own}_{end}"), sender, receiver, wires }
        })
    }

    /// Into a switch and out of it, for each of its ports in order.
    pub fn at_ports(blueprint: &Blueprint<'_>, switch: Switch) -> Vec<[Self; 2]> {
        let links = blueprint.links(switch).map(|out| [blueprint.network().reverse(out), out]);
        let cores =
            blueprint.attached(switch).cores().map(|it| Self::of_core(blueprint, it, switch));
        links.map(|both| both.map(Self::of_link)).chain(cores).collect()
    }

    /// Every channel, once.
    pub fn all(blueprint: &Blueprint<'_>) -> Vec<Self> {
        let at_ports = blueprint.network().switches().flat_map(|it| Self::at_ports(blueprint, it));
        let each = at_ports.flat_map(|[into, out]| {
            let is_from_core = matches!(into.sender, Component::Interface(_));
            is_from_core.then_some(into).into_iter().chain([out])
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
