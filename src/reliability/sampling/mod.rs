//! Estimates, where neither a diagram nor useful bounds fit.

pub(super) mod monte_carlo;
pub(super) mod networks;
mod particles;
pub(super) mod sampler;
