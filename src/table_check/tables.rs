//! A user's routing tables, in the terms of one design.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::application::Core;
use crate::design::MappedDesign;
use crate::faults::{Component, FaultSet};
use crate::network::{Link, Switch};

/// What a packet is addressed to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Address {
    Core(Core),
    Switch(Switch),
}

/// A packet at a switch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub at: Switch,
    /// The switch that it came from. `None` is a core.
    pub from: Option<Switch>,
}

/// A link out of a switch. `None` leads to a core.
pub(super) type Output = Option<Link>;

/// Three switches that a packet passes in a row: it holds one link while it waits for the next.
pub(super) type Turns = FxHashSet<[Switch; 3]>;

/// When a switch hands a packet to the receiving core that is wired to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    /// Only where a row says so.
    ByRow,
    /// Also where it has no row for the packet.
    ByDefault,
    /// Before it looks at its table, as in Noxim.
    Always,
}

pub(super) struct Tables {
    /// Whether the addresses are cores, and not switches.
    pub names_cores: bool,
    pub delivery: Delivery,
    pub by_input: FxHashMap<(Place, Address), Vec<Output>>,
    /// The rows that hold for each input that has none of its own.
    pub by_switch: FxHashMap<(Switch, Address), Vec<Output>>,
}

impl Tables {
    /// Every output that the rows offer to a packet.
    pub fn outputs(&self, place: Place, address: Address) -> &[Output] {
        let own = self.by_input.get(&(place, address));
        own.or_else(|| self.by_switch.get(&(place.at, address))).map_or(&[], Vec::as_slice)
    }

    /// The turns between working links that a packet from any row could take.
    pub fn turns(&self, design: &MappedDesign, faults: &FaultSet) -> Turns {
        let works = |link: &Link| faults.is_up(link.from) && dead_part(*link, faults).is_none();
        let by_input = self.by_input.iter().map(|(key, outputs)| (key.1, outputs));
        let rows = by_input.chain(self.by_switch.iter().map(|(key, outputs)| (key.1, outputs)));
        let mut turns = Turns::default();
        for (address, outputs) in rows {
            let home = match address {
                Address::Core(core) => design.terminals[core.index()].switch,
                Address::Switch(switch) => switch,
            };
            let goes_on = |link: &Link| self.delivery != Delivery::Always || link.to != home;
            for held in outputs.iter().flatten().copied().filter(works).filter(goes_on) {
                let onward = self.outputs(Place { at: held.to, from: Some(held.from) }, address);
                let onward = onward.iter().flatten().copied().filter(works);
                turns.extend(onward.map(|next| [held.from, held.to, next.to]));
            }
        }
        turns
    }
}

/// What keeps a packet from crossing `link` out of a working switch.
pub(super) fn dead_part(link: Link, faults: &FaultSet) -> Option<Component> {
    [Component::Link(link), Component::Switch(link.to)].into_iter().find(|&it| !faults.works(it))
}
