//! The connected component of a damaged network that carries the traffic.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::design::Member;
use crate::faults::Component;
use crate::network::{ByTerminal, Link, Switch, Terminal};
use crate::recovery::scheme::{Damage, FaultFreePaths};

/// A connected set of working switches and links.
pub(crate) struct ConnectedComponent {
    has_switch: Vec<bool>,
    /// A link that is down in one direction is used in neither.
    unused_links: FixedBitSet,
    /// The switch that each core with traffic and each spare one uses.
    attachments: ByTerminal<Option<Switch>>,
}

impl ConnectedComponent {
    /// The connected component that serves the most cores with traffic. Among equals it is the one
    /// that needs the fewest spare cores, then the fewest spare links, and has the lowest switch.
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
            let spare = || alternate(own).filter(|_| faults.works(Component::SpareLink(own)));
            if faults.is_alive(own) { [Some(own.switch), spare()] } else { [None; 2] }
        };
        // For each connected component: the cores with traffic that it serves, be it by spare ones,
        // those that it reaches, and those that it reaches by their own switches.
        let (mut reach, roster) = (vec![[0; 3]; network.size()], fault_free.roster());
        let (mut needed, mut reached) = (vec![0; roster.spares.len()], FxHashMap::default());
        for &Member { own, kind, is_spare, .. } in &roster.members {
            let [own, spare] = ways_in(own).map(|way| way.map(|way| components[way.index()]));
            needed[kind] += usize::from(!is_spare);
            for component in own.into_iter().chain(spare.filter(|_| spare != own)) {
                let [served, busy, on_own] = &mut reach[component];
                *busy += usize::from(!is_spare);
                *on_own += usize::from(!is_spare && own == Some(component));
                // The spare cores come last, so by then `needed` is whole.
                let so_far = (kind > 0).then(|| reached.entry((component, kind)).or_insert(0));
                let is_needed = so_far.is_none_or(|so_far| {
                    *so_far += 1;
                    *so_far <= needed[kind]
                });
                *served += usize::from(is_needed);
            }
        }
        let is_working =
            |&index: &usize| components[index] == index && faults.is_up(network.at(index));
        let best = (0..network.size()).rev().filter(is_working).max_by_key(|&index| reach[index]);
        let has_switch: Vec<bool> = components.iter().map(|&it| Some(it) == best).collect();
        let attachment =
            |own: Terminal| ways_in(own).into_iter().flatten().find(|way| has_switch[way.index()]);
        let mut attachments = network.by_terminal(None);
        roster.members.iter().for_each(|it| attachments[it.own] = attachment(it.own));
        Self { attachments, has_switch, unused_links }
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
}
