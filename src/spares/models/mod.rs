//! Reliability as a function of the assignment, in the forms that the methods search.

pub(super) mod cases;
pub(super) mod components;
pub(super) mod fault_sets;
pub(super) mod link_weights;
pub(super) mod outages;
pub(super) mod pairs;
pub(super) mod products;
