//! Exhaustive search, branch and bound, and the ILP.

pub(super) mod confirm;
pub(super) mod exhaustive;
pub(super) mod hungarian;
pub(super) mod ilp;
pub(super) mod tails;
