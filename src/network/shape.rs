//! A network as its user describes it.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use super::{Grid, Mesh, Topology};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, short_list};

/// The most switches of a design on anything but a whole 2D mesh. Its distances are one table, and
/// every single fault gets its own routing tables.
pub(crate) const MOST_IRREGULAR_SWITCHES: usize = 1024;
/// The most links at one switch, and the most places for one spare link.
pub(crate) const MOST_NEIGHBOURS: usize = 16;

/// Layers x rows x columns. It parses from `2x3x4`, and from `3x4` for one layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub layers: usize,
    pub mesh: Mesh,
}

impl Size {
    pub fn new(layers: usize, mesh: Mesh) -> Result<Self> {
        let size = Self { layers, mesh };
        if layers == 1 || (1..=MOST_IRREGULAR_SWITCHES).contains(&size.tiles()) {
            return Ok(size);
        }
        Err(Error::input(format!(
            "{size} is outside the limit of 1 to {MOST_IRREGULAR_SWITCHES} switches for a stack"
        ))
        .help("give at least one layer, and up to 16x8x8 or the like"))
    }

    /// The smallest near-square layer that holds `cores` and has room for the topology's links.
    pub fn smallest_for(topology: Topology, cores: usize) -> Result<Self> {
        Mesh::smallest_for(cores.max(topology.narrowest().pow(2))).map(Self::from)
    }

    /// The places for switches, absent ones too.
    pub fn tiles(self) -> usize {
        self.layers.saturating_mul(self.mesh.size())
    }
}

impl From<Mesh> for Size {
    fn from(mesh: Mesh) -> Self {
        Self { layers: 1, mesh }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.layers {
            1 => self.mesh.fmt(f),
            layers => write!(f, "{layers}x{}", self.mesh),
        }
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let sides = text.split(['x', 'X', '×']).map(|side| side.trim().parse().ok());
        match *sides.collect::<Option<Vec<_>>>().unwrap_or_default() {
            [rows, columns] => Mesh::new(rows, columns).map(Self::from),
            [layers, rows, columns] => Self::new(layers, Mesh::new(rows, columns)?),
            _ => Err(Error::input(format!("`{text}` is not a mesh size")).help(
                "write rows x columns, such as 3x4, or layers x rows x columns, such as 2x3x4",
            )),
        }
    }
}

/// The switches and links of a network. All switches are given by their numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Stack(Stack),
    Custom(Custom),
}

/// Layers of one grid, each linked straight up and down. Numbers count on from layer to layer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stack {
    pub grid: Grid,
    pub layers: usize,
    /// The numbers of the absent switches, in order.
    pub absent: Vec<usize>,
}

/// Any switches and two-way links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Custom {
    pub switches: usize,
    pub links: Vec<[usize; 2]>,
    /// Where the spare link of a switch's core may go, besides the linked switches.
    pub reach: Vec<(usize, Vec<usize>)>,
}

impl Stack {
    pub fn size(&self) -> Size {
        Size { layers: self.layers, mesh: self.grid.mesh }
    }

    /// The layer, row and column of the tile with this number.
    pub fn place(&self, number: usize) -> [usize; 3] {
        let (area, columns) = (self.grid.mesh.size(), self.grid.mesh.columns());
        [(number - 1) / area, (number - 1) % area / columns, (number - 1) % columns]
    }

    /// The tiles in the next layer and the one before. A torus of three or more closes this ring
    /// too.
    pub(super) fn above_and_below(&self, number: usize) -> impl Iterator<Item = usize> + use<> {
        let (area, tiles) = (self.grid.mesh.size(), self.size().tiles());
        let is_ring = self.grid.topology.rings() == [true; 2] && self.layers >= 3;
        let next = (number + area <= tiles || is_ring).then(|| (number - 1 + area) % tiles + 1);
        let before = (number > area || is_ring).then(|| (number - 1 + tiles - area) % tiles + 1);
        next.into_iter().chain(before)
    }
}

impl Shape {
    pub fn stack(&self) -> Option<&Stack> {
        match self {
            Self::Stack(stack) => Some(stack),
            Self::Custom(_) => None,
        }
    }

    /// `mesh`, `torus`, `hex` or `custom`.
    pub fn topology_name(&self) -> &'static str {
        self.stack().map_or("custom", |stack| stack.grid.topology.name())
    }

    /// `2x4x4`, or a custom network's count of switches.
    pub fn size_in_words(&self) -> String {
        match self {
            Self::Stack(stack) => stack.size().to_string(),
            Self::Custom(custom) => custom.switches.to_string(),
        }
    }

    /// The numbers of the switches that are there, in order.
    pub(super) fn numbers(&self) -> Vec<usize> {
        match self {
            Self::Stack(stack) => (1..=stack.size().tiles())
                .filter(|it| stack.absent.binary_search(it).is_err())
                .collect_vec(),
            Self::Custom(custom) => (1..=custom.switches).collect(),
        }
    }
}

/// `4x4 torus`, `4x4 mesh without switches 6, 11`, `network of 5 switches`.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stack = match self {
            Self::Stack(stack) => stack,
            Self::Custom(custom) => {
                return write!(f, "network of {}", counted(custom.switches, "switch"));
            }
        };
        write!(f, "{} {}", stack.size(), stack.grid.topology.name())?;
        if let Some(rings) = stack.grid.topology.only_rings() {
            write!(f, " wrapped along its {rings}")?;
        }
        match stack.absent.as_slice() {
            [] => Ok(()),
            [only] => write!(f, " without switch {only}"),
            all => write!(f, " without switches {}", short_list(all, 6)),
        }
    }
}
