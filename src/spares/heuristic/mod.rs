//! Simulated annealing over assignments.

pub(super) mod annealing;
pub(super) mod pairing;
pub(super) mod rewiring;
