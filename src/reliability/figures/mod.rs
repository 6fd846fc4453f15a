//! What is read from a model: polynomials, curves, lifetimes and weak spots.

pub(super) mod ageing;
mod clustering;
pub(super) mod crossing;
pub(super) mod curve;
pub(super) mod fatal_sets;
pub(super) mod importance;
pub(super) mod lifetime;
pub(super) mod polynomial;
pub(super) mod queries;
