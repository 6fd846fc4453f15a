//! `report.html`: one file that needs no network. Its script judges the faults that a reader
//! picks, and only shows the rest.

pub(super) mod exploration;
mod faults;
mod parts;
pub(super) mod synthesis;
