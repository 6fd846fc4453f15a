//! Exact reliability: expressions, decision diagrams, polynomials and lifetimes.
//!
//! `frontier`, `diagram`, `polynomial` and `lifetime` serve any system. The rest is the model of
//! a design with spare links.

mod conditions;
mod decision;
mod estimate;
mod figures;
mod model;
mod sampling;
mod systems;
#[cfg(test)]
mod tests;

pub use conditions::Conditions;
pub(crate) use conditions::{DEFAULT_HOURS, FailureModel};
pub(crate) use decision::diagram::{Diagram, WHOLE, WeightId};
pub(crate) use decision::frontier::{Frontier, compile};
pub use estimate::{Method, Reliability};
pub use figures::curve::Curve;
pub use figures::fatal_sets::FatalSet;
pub use figures::importance::{Importance, WeakSpots};
pub(crate) use figures::lifetime::{mean_time_to_failure, mission_time};
pub use figures::polynomial::{Notation, Polynomial};
pub(crate) use figures::polynomial::{rounded_factor, written_factor};
pub use model::ReliabilityModel;
pub(crate) use model::{DEFAULT_MEMORY_LIMIT, MEGABYTE};
pub(crate) use systems::expression::{Expression, Term};
