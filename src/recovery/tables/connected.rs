//! The connected component of a damaged network that carries the traffic.

use fixedbitset::FixedBitSet;

use crate::application::Core;
use crate::base::sorting;
use crate::faults::Component;
use crate::network::{ByTerminal, Link, Switch, Terminal};
use crate::recovery::scheme::{Damage, FaultFreePaths};

/// A connected set of working switches and links.
pub(crate) struct ConnectedComponent {
    has_switch: Vec<bool>,
    /// A link that is down in one direction is used in neither.
    unused_links: FixedBitSet,
    /// The switch that each busy core uses.
    attachments: ByTerminal<Option<Switch>>,
}

impl ConnectedComponent {
    /// The connected component that reaches the most cores with traffic. Among equals it is the one
    /// that needs the fewest spare links, and then the one with the lowest switch.
    pub fn surviving(
        fault_free: &FaultFreePaths<'_>,
        Damage { faults, alternate }: Damage<'_>,
    ) -> Self {
        let network = &fault_free.design.network;
        let mut unused_links = FixedBitSet::with_capacity(network.link_slots());
        for fault in faults.components() {
            if let Component::Link(link) = *fault {
                unused_links.extend([link.index(), network.reverse(link).index()]);
            }
        }
        let components = network.components_without(|link| {
            !faults.is_up(link.from) || !faults.is_up(link.to) || unused_links[link.index()]
        });

        // A core's own switch and its alternate, as far as it can use them.
        let ways_in = |own: Terminal| {
            let is_alive =
                fault_free.busy_cores()[own].is_some() && faults.works(Component::Interface(own));
            let spare = || alternate(own).filter(|_| faults.works(Component::SpareLink(own)));
            if is_alive { [Some(own.switch), spare()] } else { [None; 2] }
        };
        // For each connected component, the cores that it reaches, and those that it reaches by
        // their own switches.
        let mut reach = vec![[0; 2]; network.size()];
        for ways in network.terminals().map(ways_in) {
            let [own, spare] = ways.map(|way| way.map(|way| components[way.index()]));
            if let Some(own) = own {
                reach[own] = reach[own].map(|count| count + 1);
            }
            if let Some(spare) = spare.filter(|_| spare != own) {
                reach[spare][0] += 1;
            }
        }
        let is_working =
            |&index: &usize| components[index] == index && faults.is_up(network.at(index));
        let best = (0..network.size()).rev().filter(is_working).max_by_key(|&index| reach[index]);
        let has_switch: Vec<bool> = components.iter().map(|&it| Some(it) == best).collect();
        let attachment =
            |own: Terminal| ways_in(own).into_iter().flatten().find(|way| has_switch[way.index()]);
        Self {
            attachments: network.terminals().map(attachment).collect(),
            has_switch,
            unused_links,
        }
    }

    pub fn has_switch(&self, switch: Switch) -> bool {
        self.has_switch[switch.index()]
    }

    pub fn has_link(&self, link: Link) -> bool {
        self.has_switch[link.from.index()]
            && self.has_switch[link.to.index()]
            && !self.unused_links[link.index()]
    }

    /// The switch that the core on `own` uses: its own if that is in the connected component, else
    /// its alternate.
    pub fn attachment(&self, own: Terminal) -> Option<Switch> {
        self.attachments[own]
    }

    /// The cores with traffic that it does not reach, in order.
    pub fn cut_off(&self, fault_free: &FaultFreePaths<'_>) -> Vec<Core> {
        let cores = fault_free.busy_cores().values().zip(self.attachments.values());
        let mut cores: Vec<Core> =
            cores.filter_map(|(core, used)| core.filter(|_| used.is_none())).collect();
        sorting::sort_by(&mut cores, Ord::cmp);
        cores
    }
}
