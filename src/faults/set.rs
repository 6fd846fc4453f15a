//! Which components of a network are down.

use fixedbitset::FixedBitSet;

use super::{Component, Kind};
use crate::base::choice::Choice;
use crate::network::{Link, Network, Switch, Terminal};

/// What a faulty switch can still do (Valinataj et al. 2009, Eqs. 29 and 30).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bypass {
    /// It passes no packet.
    #[default]
    None,
    /// It passes packets straight on, but turns none and cuts off its core.
    Through,
    /// It passes packets straight on and serves its core, but turns none.
    Local,
}

impl Choice for Bypass {
    const WHAT: &str = "bypass";
    const CHOICES: &[(Self, &str, &str)] =
        &[(Self::None, "none", ""), (Self::Through, "through", ""), (Self::Local, "local", "")];
}

/// The components that are down together.
#[derive(Clone, Debug)]
pub(crate) struct FaultSet {
    /// What its faulty switches still do.
    pub bypass: Bypass,
    /// The dead components, in the order in which they failed.
    listed: Vec<Component>,
    /// A bit for each switch, then for each interface, each spare link, each core and each link.
    bits: FixedBitSet,
    /// Where the bits of the last four kinds start.
    starts: [usize; 4],
}

impl FaultSet {
    /// No fault.
    pub fn none(network: &Network) -> Self {
        let starts = [0, 1, 2, 3].map(|kinds| network.size() + kinds * network.terminal_count());
        let bits = FixedBitSet::with_capacity(starts[3] + network.link_slots());
        Self { bypass: Bypass::None, listed: Vec::new(), bits, starts }
    }

    pub fn of(network: &Network, components: impl IntoIterator<Item = Component>) -> Self {
        Self::none(network).and(components)
    }

    /// The same set with `components` down too.
    #[must_use]
    pub fn and(mut self, components: impl IntoIterator<Item = Component>) -> Self {
        for component in components {
            if !self.bits.put(self.bit(component)) {
                self.listed.push(component);
            }
        }
        self
    }

    #[inline]
    fn bit(&self, component: Component) -> usize {
        match component {
            Component::Switch(switch) => switch.index(),
            Component::Interface(own) => self.starts[0] + own.index(),
            Component::SpareLink(own) => self.starts[1] + own.index(),
            Component::Core(own) => self.starts[2] + own.index(),
            Component::Link(link) => self.starts[3] + link.index(),
        }
    }

    pub fn components(&self) -> &[Component] {
        &self.listed
    }

    pub fn is_empty(&self) -> bool {
        self.listed.is_empty()
    }

    /// The switch that is down, if nothing else is.
    pub fn lone_switch(&self) -> Option<Switch> {
        match self.listed[..] {
            [only] if only.kind() == Kind::Switch => Some(only.switch()),
            _ => None,
        }
    }

    #[inline]
    pub fn works(&self, component: Component) -> bool {
        !self.bits[self.bit(component)]
    }

    #[inline]
    pub fn is_up(&self, switch: Switch) -> bool {
        self.works(Component::Switch(switch))
    }

    /// On a plain grid, whether the core on `switch` can send and receive through it.
    pub fn serves(&self, switch: Switch) -> bool {
        (self.is_up(switch) || self.bypass == Bypass::Local)
            && self.is_alive(Terminal::sole(switch))
    }

    /// Whether the core on `own` and its interface work.
    #[inline]
    pub fn is_alive(&self, own: Terminal) -> bool {
        Component::vital_to(own).into_iter().all(|part| self.works(part))
    }

    /// Whether the core on `own` is alive, and has a working wire to the switch `used`.
    pub fn attaches(&self, own: Terminal, used: Switch) -> bool {
        self.is_alive(own) && (used == own.switch || self.works(Component::SpareLink(own)))
    }

    /// Whether a packet can leave on `link`. A switch in bypass passes none that `turns`.
    #[inline]
    pub fn passes(&self, link: Link, turns: bool) -> bool {
        let switches_pass = match self.bypass {
            Bypass::None => self.is_up(link.from) && self.is_up(link.to),
            _ => self.is_up(link.from) || !turns,
        };
        switches_pass && self.works(Component::Link(link))
    }
}
