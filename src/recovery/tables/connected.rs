//! The connected component of a damaged network that carries the traffic.

use fixedbitset::FixedBitSet;

use crate::application::Core;
use crate::faults::Component;
use crate::network::{Link, Switch};
use crate::recovery::scheme::{Damage, FaultFreePaths};

/// A connected set of working switches and links.
pub(super) struct ConnectedComponent {
    has_switch: Vec<bool>,
    /// A link that is down in one direction is used in neither.
    unused_links: FixedBitSet,
    /// By a busy core's own switch, the switch that it uses.
    attachments: Vec<Option<Switch>>,
}

impl ConnectedComponent {
    /// The connected component that reaches the most cores with traffic. Among equals it is the one
    /// that needs the fewest spare links, and then the one with the lowest switch.
    pub fn surviving(
        fault_free: &FaultFreePaths<'_>,
        Damage { faults, alternate }: Damage<'_>,
    ) -> Self {
        const NO_COMPONENT: usize = usize::MAX;
        let network = &fault_free.design.network;
        let mut unused_links = FixedBitSet::with_capacity(network.link_slots());
        for fault in faults.components() {
            if let Component::Link(link) = *fault {
                unused_links.extend([link.index(), network.reverse(link).index()]);
            }
        }
        let (mut pieces, mut count) = (vec![NO_COMPONENT; network.size()], 0);
        let mut waiting = Vec::new();
        for start in network.switches().filter(|&start| faults.is_up(start)) {
            if pieces[start.index()] != NO_COMPONENT {
                continue;
            }
            pieces[start.index()] = count;
            waiting.push(start);
            while let Some(at) = waiting.pop() {
                for link in network.links_from(at) {
                    let is_new = pieces[link.to.index()] == NO_COMPONENT;
                    if is_new && faults.is_up(link.to) && !unused_links[link.index()] {
                        pieces[link.to.index()] = count;
                        waiting.push(link.to);
                    }
                }
            }
            count += 1;
        }

        // A core's own switch and its alternate, as far as it can use them.
        let ways_in = |own: Switch| {
            let is_alive = fault_free.busy_cores()[own.index()].is_some()
                && faults.works(Component::Interface(own));
            let spare = || alternate(own).filter(|_| faults.works(Component::SpareLink(own)));
            if is_alive { [Some(own), spare()] } else { [None; 2] }
        };
        // For each connected component, the cores that it reaches, and those that it reaches by
        // their own switches.
        let mut reach = vec![[0; 2]; count];
        for ways in network.switches().map(ways_in) {
            let [own, spare] = ways.map(|way| way.map_or(NO_COMPONENT, |way| pieces[way.index()]));
            if let Some([all, direct]) = reach.get_mut(own) {
                (*all, *direct) = (*all + 1, *direct + 1);
            }
            if let Some([all, _]) = reach.get_mut(spare).filter(|_| spare != own) {
                *all += 1;
            }
        }
        let best = (0..count).rev().max_by_key(|&connected| reach[connected]);
        let has_switch: Vec<bool> =
            pieces.iter().map(|&connected| Some(connected) == best).collect();
        let attachment =
            |own: Switch| ways_in(own).into_iter().flatten().find(|way| has_switch[way.index()]);
        Self { attachments: network.switches().map(attachment).collect(), has_switch, unused_links }
    }

    pub fn has_link(&self, link: Link) -> bool {
        self.has_switch[link.from.index()]
            && self.has_switch[link.to.index()]
            && !self.unused_links[link.index()]
    }

    /// The switch that the core on `own` uses: that one if it is in the connected component, else
    /// its alternate.
    pub fn attachment(&self, own: Switch) -> Option<Switch> {
        self.attachments[own.index()]
    }

    /// The cores with traffic that it does not reach, in order.
    pub fn cut_off(&self, fault_free: &FaultFreePaths<'_>) -> Vec<Core> {
        let cores = fault_free.busy_cores().iter().zip(&self.attachments);
        let mut cores: Vec<Core> =
            cores.filter_map(|(core, used)| core.filter(|_| used.is_none())).collect();
        cores.sort();
        cores
    }
}
