//! The commands, below every front end.
//!
//! Each command is a typed request and a typed outcome. The command line, Python and a sweep's plan
//! only fill in a request's settings, by name. Nothing here prints, or knows how it was called.

mod by_name;
mod chip_yield;
mod compare;
mod context;
mod delay;
mod explore;
mod export;
mod guard;
mod inspect;
mod map;
mod multistage;
mod output_kinds;
mod reliability;
mod reproduce;
mod request;
mod resilience;
mod routes;
mod schema;
mod settings;
mod simulate;
mod spares;
mod sweep;
mod synthesise;

pub use by_name::{Answer, Request};
pub(crate) use by_name::{COMMANDS, Common};
pub(crate) use context::{Context, Form, Frontend, Remark, Remarks};
pub use request::{Given, Kept};
pub(crate) use request::{Setting, Settings};
pub(crate) use settings::conditions::ConditionSettings;
