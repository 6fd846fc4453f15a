//! Simulated annealing over assignments.

pub(super) mod annealing;
mod crossover;
pub(super) mod pairing;
pub(super) mod rewiring;
