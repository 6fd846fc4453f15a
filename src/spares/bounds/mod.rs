//! An upper bound on the reliability of any assignment.

pub(super) mod relaxation;
pub(super) mod threats;
pub(super) mod upper;
