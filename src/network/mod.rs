//! The chip: switches, their ports, the links between them, and the terminals that hold cores.

mod cuts;
mod distances;
mod floorplan;
mod geometry;
mod graph;
mod grid;
mod lattice;
mod link;
mod mesh;
mod ports;
mod shape;
mod symmetry;
mod terminal;
mod topology;
mod traffic;
mod wiring;

pub(crate) use distances::Distances;
pub(crate) use floorplan::{Floorplan, MOST_CORES_PER_SWITCH, MOST_CYCLES, MOST_TERMINALS};
pub(crate) use graph::Network;
pub(crate) use grid::{Direction, Grid, Order};
pub(crate) use lattice::Lattice;
pub(crate) use link::{Link, Switch};
pub use mesh::Mesh;
pub(crate) use ports::Port;
pub(crate) use shape::{Custom, MOST_IRREGULAR_SWITCHES, MOST_NEIGHBOURS, Shape, Size, Stack};
pub(crate) use symmetry::MOST_SYMMETRIES;
pub(crate) use terminal::{ByTerminal, Terminal};
pub use topology::Topology;
pub use traffic::Traffic;
pub(crate) use traffic::{Demand, check_hot_shares};
