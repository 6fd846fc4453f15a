//! Design networks-on-chip that survive faults.
//!
//! Read a task graph, [`map`] it onto a network, [`choose_spares`] for its cores, and ask a
//! [`ReliabilityModel`] how well it survives. [`explore`] does all of that, and searches the
//! mapping and the spare links together. [`synthesise`] chooses the network's links too. [`price`]
//! gives the area and the power of the result, and [`chip_yield`] the share of such chips that work.
//!
//! ```
//! use sparelink::{
//!     Conditions, Control, Design, Fault, MapOptions, Recovery, ReliabilityModel, SpareOptions,
//!     Status,
//! };
//!
//! let control = Control::new();
//! let mapping = sparelink::map(&Design::load("mwd")?, &MapOptions::new(), &control)?;
//! assert_eq!((mapping.design.cost(), mapping.status), (1184.0, Status::Optimal));
//!
//! let conditions = Conditions::new().switch(0.9);
//! let options = SpareOptions::new().conditions(conditions);
//! let design = sparelink::choose_spares(&mapping.design, &options, &control)?.design;
//!
//! let model = ReliabilityModel::new(&design, &conditions, &control)?;
//! assert!(model.reliability().value > 2.0 * model.baseline());
//! println!("R = {}", model.polynomial().expect("a small design is exact"));
//!
//! // With switch 6 down, every flow still has a path.
//! assert!(design.routes(Some(6))?.routes.iter().all(|route| !route.paths.is_empty()));
//!
//! // On the same wires, routing tables survive more, and a dead link too.
//! let tables = design.with_recovery(Recovery::Tables)?;
//! assert!(tables.routes_under(&[Fault::Link(6, 7)])?.survives);
//! # Ok::<(), sparelink::Error>(())
//! ```
//!
//! [`resilience`] judges a topology and its routing, [`multistage`] a shuffle-exchange network, and
//! [`simulation`] runs a whole network or a design flit by flit.
//!
//! A [`Request`] runs any of the commands, `export` and `sweep` among them, with the same settings.
//!
//! A design comes from [`Design::load`] or [`Design::builder`], and [`score`] rates one for a
//! search of your own. Every result has `Debug` and `Serialize`, and a [`Control`] takes the seed,
//! the time limit and a callback for progress. With `default-features = false`, the command line
//! and its dependencies are not built.

// Without the command line, what only it prints has no user.
#![cfg_attr(not(feature = "cli"), allow(unused))]

mod application;
mod base;
mod binding;
#[cfg(feature = "cli")]
mod cli;
mod commands;
mod delay;
mod design;
#[doc(hidden)]
pub mod embedding;
mod exploration;
mod faults;
mod files;
mod hardware;
mod limits;
mod mapping;
pub mod multistage;
mod network;
mod recovery;
mod reliability;
mod reports;
mod reproduction;
pub mod resilience;
mod routing;
pub mod simulation;
mod solvers;
mod spares;
mod synthesis;
mod table_check;
#[cfg(test)]
mod testing;

pub use base::control::{Control, Status};
pub use base::error::{Error, ErrorKind, Result};
pub use base::probability::Estimate;
pub use base::progress::Progress;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use commands::{Answer, Request};
pub use delay::Delay;
pub use design::{
    Design, DesignBuilder, Flow, LoadOptions, MappedDesign, Measure, Recovery, Switching,
    TableShape,
};
pub use exploration::{
    Compared, Defects, Exploration, Price, Scored, Yield, budget_curve, chip_yield, compare,
    explore, price, score,
};
pub use faults::Fault;
pub use limits::{Compliance, Feasibility, Limit, LinkPeaks, Violation};
pub use mapping::{CapacityPoint, MapOptions, Mapping, Strategy, map};
pub use network::{Mesh, Topology};
pub use recovery::{LinkLoad, Path, Route, Routes, Takeover};
pub use reliability::{
    Conditions, Curve, FatalSet, Importance, Method, Notation, Polynomial, Reliability,
    ReliabilityModel, WeakSpots,
};
pub use reports::resilience::Reachability;
pub use spares::{
    Objective, SpareChoice, SpareMethod, SpareOptions, choose_spares, reliability_bound,
};
pub use synthesis::{Synthesis, SynthesisOptions, synthesise};
pub use table_check::{TableCheck, TableFinding, TableProblem};
