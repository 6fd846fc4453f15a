//! What the graph readers gather when their nodes are switches and their edges are links.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::headings::{fit, volume_rank, words};
use super::limits::{LONGEST_WORD, MOST_PARTS, over_limit};
use super::measures::is_measure;
use super::notes::quoted;
use super::numbers::Number;
use super::source::{Source, Word};
use crate::base::error::Result;

/// What a file says of an edge's direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Both,
    Forward,
    /// As in an edge list, which may give a link once, or once for each direction.
    Unstated,
}

/// What an attribute or a column means in a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Length,
    Cycles,
    /// A time, which counts cycles only if all its values are whole and have no unit.
    Latency,
    /// A figure that only traffic has.
    Volume,
    /// A figure that a flow or a link may have, such as a bandwidth.
    Weight,
    /// A length or a time in a unit that cannot be converted.
    Measure,
    X,
    Y,
    Position,
    Cores,
}

impl Role {
    pub fn of(name: &str) -> Option<Self> {
        let name = Some(name).filter(|name| name.len() <= LONGEST_WORD)?;
        let plain = words(name).join("_").to_lowercase();
        let bare = ["link_", "wire_", "edge_"].iter().find_map(|it| plain.strip_prefix(it));
        Some(match bare.unwrap_or(&plain) {
            "length" | "wirelength" | "dist" | "distance" => Self::Length,
            "cycles" | "latency_cycles" | "delay_cycles" => Self::Cycles,
            "latency" | "lat" | "delay" => Self::Latency,
            "x" => Self::X,
            "y" => Self::Y,
            "pos" | "position" => Self::Position,
            "cores" => Self::Cores,
            _ if is_measure(name) => Self::Measure,
            _ if fit(name, &["volume", "vol", "traffic", "bytes", "pir"]).is_some() => Self::Volume,
            "label" | "capacity" | "cost" => Self::Weight,
            _ => volume_rank(name).map(|_| Self::Weight)?,
        })
    }
}

/// An edge, between nodes that are counted from 0 in the order of their first mention.
pub(super) struct Wire {
    pub ends: [usize; 2],
    pub way: Way,
    pub length: Option<f64>,
    pub cycles: Option<f64>,
    pub latency: Option<f64>,
    /// A figure that may be the volume of a flow.
    pub weight: Option<f64>,
    pub at: usize,
}

/// What a node's attributes say.
#[derive(Clone, Copy, Default)]
pub(super) struct Site {
    pub position: [Option<f64>; 2],
    /// With the byte at which it is written.
    pub cores: Option<(usize, usize)>,
}

#[derive(Default)]
pub(super) struct Wiring {
    pub wires: Vec<Wire>,
    pub sites: BTreeMap<usize, Site>,
    /// The first attribute of each role that had figures which no link can take, and its byte.
    pub unused: Vec<(Role, String, usize)>,
}

/// A number with a decimal point, and its unit unless that is the cycle.
fn figure(text: &str) -> Option<(f64, Option<&str>)> {
    let number = Number::parse(text)?;
    Some((number.any(), number.unit.filter(|unit| !unit.starts_with("cycle"))))
}

impl Wiring {
    /// Adds an edge that is written at byte `at`. A later attribute replaces an earlier one.
    pub fn edge<'w>(
        &mut self,
        (ends, way, at): ([usize; 2], Way, usize),
        attributes: impl Iterator<Item = (&'w str, &'w Word<'w>)>,
        source: &Source,
    ) -> Result<()> {
        if self.wires.len() == MOST_PARTS {
            let error = over_limit("the network has", MOST_PARTS, "edges");
            return Err(source.locate(at, error.help("list each link once")));
        }
        let mut wire =
            Wire { ends, way, length: None, cycles: None, latency: None, weight: None, at };
        for (name, value) in attributes.filter(|it| !["", "null", "None"].contains(&&*it.1.text)) {
            let Some(role) = Role::of(name) else { continue };
            match (role, figure(&value.text)) {
                (Role::Length, Some((length, None))) => wire.length = Some(length),
                (Role::Cycles, Some((cycles, None))) => wire.cycles = Some(cycles),
                (Role::Latency, Some((latency, None))) => wire.latency = Some(latency),
                (Role::Latency, None) if value.text.starts_with(|it: char| it.is_ascii_digit()) => {
                    self.pass_over(Role::Measure, name, value)
                }
                (Role::Cycles, _) | (Role::Length | Role::Latency, None) => {
                    let problem =
                        format!("{} is no number of {}", quoted(&value.text), quoted(name));
                    return Err(source.error(value.at, problem, "write a plain number, such as 2"));
                }
                (Role::Length | Role::Latency, _) => self.pass_over(Role::Measure, name, value),
                (Role::Volume | Role::Weight | Role::Measure, Some((figure, _))) => {
                    wire.weight = wire.weight.or((role == Role::Weight).then_some(figure));
                    self.pass_over(role, name, value);
                }
                _ => {}
            }
        }
        self.wires.push(wire);
        Ok(())
    }

    fn pass_over(&mut self, role: Role, name: &str, value: &Word<'_>) {
        if self.unused.iter().all(|known| known.0 != role) {
            self.unused.push((role, quoted(name), value.at));
        }
    }

    /// Takes note of a node's attributes.
    pub fn node<'w>(
        &mut self,
        node: usize,
        attributes: impl Iterator<Item = (&'w str, &'w Word<'w>)>,
        source: &Source,
    ) -> Result<()> {
        let site = self.sites.entry(node).or_default();
        let coordinate = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
        for (name, value) in attributes {
            match Role::of(name) {
                Some(Role::X) => site.position[0] = coordinate(&value.text),
                Some(Role::Y) => site.position[1] = coordinate(&value.text),
                Some(Role::Position) => {
                    let parts = value.text.split(|c| ",;()[]! ".contains(c));
                    // An object in JSON comes as its keys and values in turn.
                    site.position = match parts.filter(|it| !it.is_empty()).collect_vec()[..] {
                        [x, y] | ["x", x, "y", y] | ["y", y, "x", x] => [x, y].map(coordinate),
                        _ => [None; 2],
                    };
                }
                Some(Role::Cores) => {
                    let cores = value.text.parse().map_err(|_| {
                        let problem = format!("{} is no number of cores", quoted(&value.text));
                        source.error(value.at, problem, "write a whole number, or 0 for none")
                    })?;
                    site.cores = Some((cores, value.at));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
