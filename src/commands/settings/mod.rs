//! The settings that several commands share, in groups.

pub(super) mod conditions;
pub(super) mod constraints;
pub(super) mod faults;
pub(super) mod hardware;
pub(super) mod input;
pub(super) mod limits;
pub(super) mod network;
pub(super) mod placement;
pub(super) mod ranges;
pub(super) mod reading;
pub(super) mod source;
pub(crate) mod tasks;
