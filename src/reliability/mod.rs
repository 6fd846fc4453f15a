//! Exact reliability: expressions, decision diagrams, polynomials and lifetimes.
//!
//! `frontier`, `diagram`, `polynomial` and `lifetime` serve any system. The rest is the model of
//! a design with spare links.

mod ageing;
mod bounds;
mod conditions;
mod connectivity;
mod crossing;
mod curve;
mod diagram;
mod estimate;
mod expression;
mod fatal_sets;
mod frontier;
mod importance;
mod lifetime;
mod model;
mod monte_carlo;
mod open_flows;
mod order;
mod particles;
mod polynomial;
mod queries;
mod residual;
mod sampler;
mod states;
mod sweeps;
mod system;
#[cfg(test)]
mod tests;

pub use conditions::Conditions;
pub(crate) use conditions::{DEFAULT_HOURS, FailureModel};
pub use curve::Curve;
pub(crate) use diagram::{Diagram, WHOLE, WeightId};
pub use estimate::{Method, Reliability};
pub(crate) use expression::{Expression, Term};
pub use fatal_sets::FatalSet;
pub(crate) use frontier::{Frontier, compile};
pub use importance::{Importance, WeakSpots};
pub(crate) use lifetime::{mean_time_to_failure, mission_time};
pub use model::ReliabilityModel;
pub(crate) use model::{DEFAULT_MEMORY_LIMIT, MEGABYTE};
pub use polynomial::{Notation, Polynomial};
pub(crate) use polynomial::{rounded_factor, written_factor};
