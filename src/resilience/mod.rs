//! How a whole network fares under faults, by topology, routing and traffic.
//!
//! The models are those of Valinataj et al. (2009) and of Moriam and Fettweis.
//!
//! ```
//! use sparelink::resilience::{Options, Routing, Scenario, analyse};
//! use sparelink::{Control, Mesh};
//!
//! let scenario = Scenario::new(Mesh::new(4, 4)?).routing(Routing::XyYx).faulty_links(1);
//! let found = analyse(&scenario, &Options::new(), &Control::new())?;
//! assert!((found.drop_probability.value - 1.0 / 72.0).abs() < 1e-12);
//! assert_eq!(found.drop_probability.interval, None);
//! # Ok::<(), sparelink::Error>(())
//! ```

mod adaptive;
mod analysis;
mod carrier;
mod census;
mod closed_form;
mod fault_sets;
mod lanes;
mod matrix;
mod matrix_estimate;
mod odds;
mod ratio;
mod reach;
mod recurrence;
mod scenario;
#[cfg(test)]
mod tests;

pub(crate) use analysis::Figure;
pub use analysis::{Options, Resilience, analyse};
pub(crate) use closed_form::zero_load_latency;
pub(crate) use matrix::{Matrix, Paths};
pub(crate) use ratio::Ratio;
pub use scenario::Scenario;
pub(crate) use scenario::{KINDS, Load, Setup, no_grid};

use crate::base::control::Status;
use crate::base::error::Error;
pub use crate::base::probability::Estimate;
pub use crate::faults::{Bypass, Fault};
pub use crate::network::{Topology, Traffic};
pub use crate::routing::Routing;

/// The error of work that was stopped before it had any answer.
pub(crate) fn stopped_early(status: Status) -> Error {
    match status {
        Status::TimeLimit => Error::failed("the time limit ran out before there was any answer")
            .help("give a longer ⟦time-limit⟧, or a smaller network"),
        _ => Error::failed("interrupted before there was any answer"),
    }
}
