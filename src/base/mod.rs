//! What every layer uses: errors, limits on time, probabilities and text.

pub(crate) mod bits;
pub(crate) mod choice;
pub(crate) mod control;
pub(crate) mod error;
pub(crate) mod panics;
pub(crate) mod parallel;
pub(crate) mod probability;
pub(crate) mod progress;
pub(crate) mod sorting;
pub(crate) mod spelling;
pub(crate) mod text;
