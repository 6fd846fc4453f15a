//! Decision diagrams, built by frontier-based construction for any system.

pub(super) mod bounds;
pub(super) mod diagram;
pub(super) mod frontier;
pub(super) mod states;
