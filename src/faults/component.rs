//! The parts of a network that can fail.

use std::fmt;

use crate::network::{Link, Network, Switch, Terminal};

/// A part that a network is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Component {
    Switch(Switch),
    /// One way only.
    Link(Link),
    /// The network interface of the core on this terminal.
    Interface(Terminal),
    /// The spare link of the core on this terminal, both ways.
    SpareLink(Terminal),
    /// The core on this terminal itself.
    Core(Terminal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Switch,
    Link,
    Interface,
    SpareLink,
    Core,
}

impl Kind {
    pub const ALL: [Self; 5] =
        [Self::Switch, Self::Link, Self::Interface, Self::SpareLink, Self::Core];

    pub const fn name(self) -> &'static str {
        ["switch", "link", "interface", "spare link", "core"][self as usize]
    }

    /// Whether a core is out of use while its part of this kind is down, whatever else works.
    pub fn is_vital_to_core(self) -> bool {
        matches!(self, Self::Interface | Self::Core)
    }
}

impl Component {
    /// The parts that the core on `own` cannot do without.
    pub fn vital_to(own: Terminal) -> [Self; 2] {
        [Self::Interface(own), Self::Core(own)]
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Switch(_) => Kind::Switch,
            Self::Link(_) => Kind::Link,
            Self::Interface(_) => Kind::Interface,
            Self::SpareLink(_) => Kind::SpareLink,
            Self::Core(_) => Kind::Core,
        }
    }

    /// The switch that it is, leaves or belongs to.
    pub fn switch(self) -> Switch {
        match self {
            Self::Switch(switch) => switch,
            Self::Interface(own) | Self::SpareLink(own) | Self::Core(own) => own.switch,
            Self::Link(link) => link.from,
        }
    }

    /// As it prints, and then the user's names for its switches: `link 6>7 (east > west)`.
    pub fn label(self, network: &Network) -> String {
        let names = match self {
            Self::Link(link) => {
                let names = network.name(link.from).zip(network.name(link.to));
                names.map(|(from, to)| format!("{from} > {to}"))
            }
            other => network.name(other.switch()).map(str::to_owned),
        };
        names.map_or_else(|| self.to_string(), |names| format!("{self} ({names})"))
    }

    /// `7`, `6>7` for a link, or `7.2` for a core's part at a shared switch.
    pub fn place(self) -> String {
        match self {
            Self::Link(link) => link.to_string(),
            Self::Interface(own) | Self::SpareLink(own) | Self::Core(own) => own.to_string(),
            Self::Switch(switch) => switch.to_string(),
        }
    }
}

/// `switch 7`, `link 6>7`, `interface 7`, `spare link 7`, `core 7`.
impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind().name(), self.place())
    }
}
