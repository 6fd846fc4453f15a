//! A flit-level simulator of wormhole networks, with faults.
//!
//! It runs any [`Scenario`](crate::resilience::Scenario), and a design with its spare links.
//!
//! ```
//! use sparelink::resilience::{Fault, Routing, Scenario};
//! use sparelink::simulation::{Options, Verdict, simulate};
//! use sparelink::{Control, Mesh};
//!
//! let scenario = Scenario::new(Mesh::new(4, 4)?).routing(Routing::FtNegativeFirst);
//! let options = Options::new().rate(0.02).fault_at(Fault::Switch(6), 5_000);
//! let found = simulate(&scenario, &options, &Control::new())?;
//! assert_eq!(found.verdict, Verdict::Stable);
//! assert_eq!(found.injected, found.delivered + found.dropped);
//! # Ok::<(), sparelink::Error>(())
//! ```

mod arbitration;
mod backlog;
mod deadlock;
mod engine;
mod fabric;
mod fault_injection;
mod iteration;
mod load_curve;
mod options;
mod plan;
mod requests;
mod results;
mod script;
mod simulator;
mod sources;
mod statistics;
mod steering;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use iteration::Player;
pub use iteration::{Iteration, simulate_iteration};
pub use load_curve::{LoadCurve, simulate_rates};
pub use options::Options;
pub(crate) use results::PERCENTILES;
pub use results::Simulation;
pub(crate) use simulator::Simulator;
pub use simulator::{Saturation, simulate};
pub(crate) use statistics::Totals;
pub use trial::Verdict;
