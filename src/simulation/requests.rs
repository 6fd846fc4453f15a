//! The flits that ask to cross a switch in one cycle.

use super::fabric::{Fabric, NONE};

/// A flit that can move, if it wins its output.
#[derive(Clone, Copy, Default)]
pub(super) struct Request {
    pub channel: u32,
    pub onward: u32,
    /// The output, then the input's turn there. The lowest for each output wins.
    pub rank: u32,
    pub class: u8,
}

/// Room for one cycle's work, which would cost more to clear than to fill.
#[derive(Default)]
pub(super) struct Arbiter {
    pub requests: Vec<Request>,
    /// For each output, the lowest rank that asks for it.
    pub winners: Vec<u32>,
    /// Channels whose oldest flit is a head that is ready, or any other that can move.
    pub heads: Vec<u32>,
    pub bodies: Vec<u32>,
}

impl Arbiter {
    pub fn new(fabric: &Fabric) -> Self {
        let ports = fabric.ports.len();
        Self {
            requests: Vec::new(),
            winners: vec![NONE; ports],
            heads: vec![0; ports],
            bodies: vec![0; ports],
        }
    }
}
