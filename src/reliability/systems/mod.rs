//! Each form of a design's survival, as a system whose components are decided in turn.

pub(super) mod build;
pub(super) mod connectivity;
pub(super) mod expression;
pub(super) mod open_flows;
pub(super) mod order;
pub(super) mod residual;
pub(super) mod switch_orders;
pub(super) mod system;
