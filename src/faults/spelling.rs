//! The one spelling of a fault, in every command and in the library.

use std::fmt;
use std::str::FromStr;

use super::Component;
use crate::base::error::{Error, Result};
use crate::network::Network;

const FORMS: &str =
    "write 7 for a switch, 6:7 for the link from 6 to 7, core:7, interface:7 or spare:7";

/// A component that is down, named by switch numbers.
///
/// It parses from `7` (a switch), `6>7` or `6:7` (a one-way link), `core:7`, `interface:7` and `spare:7`, and
/// from the spellings of reports and file names, such as `switch 7`, `spare link 7` and `link-6-7`.
/// Where cores share switch 7, `core:7.2`, `interface:7.2` and `spare:7.2` are those of its second core, in the
/// order of the design's cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// This switch.
    Switch(usize),
    /// The link from the first switch to the second. The link back still works.
    Link(usize, usize),
    /// The network interface of the core on this switch.
    Interface(usize),
    /// The spare link of the core on this switch.
    SpareLink(usize),
    /// The network interface of one core on a shared switch: the switch, and the core's place
    /// there, from 1.
    InterfaceAt(usize, usize),
    /// The spare link of one core on a shared switch, which is given in the same way.
    SpareLinkAt(usize, usize),
    /// The core on this switch.
    Core(usize),
    /// One core on a shared switch, which is given in the same way.
    CoreAt(usize, usize),
}

impl Fault {
    /// The component in `network`. Only a design knows which interfaces and spare links there are.
    pub(crate) fn find(self, network: &Network) -> Result<Component> {
        let switch = |number: usize| network.switch(number);
        let found = match self {
            Self::Switch(number) => switch(number).map(Component::Switch),
            Self::Interface(number) => network.named_terminal(number).map(Component::Interface),
            Self::SpareLink(number) => network.named_terminal(number).map(Component::SpareLink),
            Self::InterfaceAt(number, place) => {
                network.named_place(number, place).map(Component::Interface)
            }
            Self::SpareLinkAt(number, place) => {
                network.named_place(number, place).map(Component::SpareLink)
            }
            Self::Core(number) => network.named_terminal(number).map(Component::Core),
            Self::CoreAt(number, place) => network.named_place(number, place).map(Component::Core),
            Self::Link(from, to) => switch(from)
                .and_then(|from| network.named_link(from, switch(to)?))
                .map(Component::Link),
        };
        found.map_err(Self::with_forms)
    }

    fn interface(switch: usize, place: Option<usize>) -> Self {
        place.map_or(Self::Interface(switch), |place| Self::InterfaceAt(switch, place))
    }

    fn spare_link(switch: usize, place: Option<usize>) -> Self {
        place.map_or(Self::SpareLink(switch), |place| Self::SpareLinkAt(switch, place))
    }

    fn core(switch: usize, place: Option<usize>) -> Self {
        place.map_or(Self::Core(switch), |place| Self::CoreAt(switch, place))
    }

    /// Adds the spellings to the error of a fault that names no component.
    pub(crate) fn with_forms(error: Error) -> Error {
        error.more_help(FORMS).of_setting("fault")
    }
}

impl From<Component> for Fault {
    fn from(component: Component) -> Self {
        match component {
            Component::Switch(switch) => Self::Switch(switch.number()),
            Component::Link(link) => Self::Link(link.from.number(), link.to.number()),
            Component::Interface(own) => Self::interface(own.switch.number(), own.place()),
            Component::SpareLink(own) => Self::spare_link(own.switch.number(), own.place()),
            Component::Core(own) => Self::core(own.switch.number(), own.place()),
        }
    }
}

impl FromStr for Fault {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse().ok();
        let link = |text: &str| {
            let (from, to) = text
                .replace("->", ">")
                .split_once(['>', ':', '-', '→'])
                .map(|(from, to)| (number(from), number(to)))?;
            Some(Self::Link(from?, to?))
        };
        let core = |text: &str| match text.split_once('.') {
            Some((switch, place)) => Some((number(switch)?, Some(number(place)?))),
            None => Some((number(text)?, None)),
        };
        let lower = text.trim().to_lowercase();
        let (kind, place) = lower.split_at(lower.find(|it: char| it.is_ascii_digit()).unwrap_or(0));
        let words = kind.split([' ', '-', '_', ':']).filter(|word| !word.is_empty());
        let fault = match words.collect::<Vec<_>>()[..] {
            // Without its word, `6-7` could be a range of switches.
            [] if !text.contains('-') || text.contains("->") => {
                number(text).map(Self::Switch).or_else(|| link(text))
            }
            ["switch"] => number(place).map(Self::Switch),
            ["link"] => link(place),
            ["interface"] => core(place).map(|(at, place)| Self::interface(at, place)),
            ["core"] => core(place).map(|(at, place)| Self::core(at, place)),
            ["spare"] | ["spare", "link"] => {
                core(place).map(|(at, place)| Self::spare_link(at, place))
            }
            _ => None,
        };
        fault.ok_or_else(|| {
            Error::input(format!("`{text}` names no switch, link, core, interface or spare link"))
                .help(FORMS)
                .of_setting("fault")
        })
    }
}

/// A component serializes as it is written on the command line.
impl serde::Serialize for Component {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Fault::from(*self).serialize(serializer)
    }
}

impl serde::Serialize for Fault {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(switch) => write!(f, "{switch}"),
            Self::Link(from, to) => write!(f, "{from}>{to}"),
            Self::Interface(switch) => write!(f, "interface:{switch}"),
            Self::SpareLink(switch) => write!(f, "spare:{switch}"),
            Self::InterfaceAt(switch, place) => write!(f, "interface:{switch}.{place}"),
            Self::SpareLinkAt(switch, place) => write!(f, "spare:{switch}.{place}"),
            Self::Core(switch) => write!(f, "core:{switch}"),
            Self::CoreAt(switch, place) => write!(f, "core:{switch}.{place}"),
        }
    }
}
