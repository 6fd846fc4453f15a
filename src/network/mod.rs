//! Switches, the links between them, and their traffic.

mod cuts;
mod graph;
mod grid;
mod link;
mod mesh;
mod properties;
mod shape;
mod symmetry;
mod topology;
mod traffic;
mod wiring;

pub(crate) use graph::Network;
pub(crate) use grid::{Direction, Grid, Order};
pub(crate) use link::{Link, Switch};
pub use mesh::Mesh;
pub(crate) use properties::Shells;
pub(crate) use shape::{Custom, MOST_IRREGULAR_SWITCHES, MOST_PORTS, Shape, Size, Stack};
pub(crate) use symmetry::MOST_SYMMETRIES;
pub use topology::Topology;
pub(crate) use traffic::Demand;
pub use traffic::Traffic;
