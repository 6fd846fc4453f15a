//! General search methods, which know nothing of networks.

pub(crate) mod annealing;
pub(crate) mod ilp;
