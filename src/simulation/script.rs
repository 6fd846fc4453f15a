//! The packets of one iteration, which take the place of random traffic.

use std::collections::VecDeque;

use crate::delay::way_of_packet;
use crate::network::{Network, Terminal};

/// What each core has yet to send, and the packets that have come to an end.
pub(super) struct Script {
    /// By terminal, its core's flows in turn.
    pub sending: Vec<VecDeque<Sending>>,
    /// The flow of each packet that has come to an end.
    pub ended: Vec<u32>,
}

/// A flow that has packets left to send.
pub(super) struct Sending {
    pub flow: u32,
    pub to: Terminal,
    /// Each path in the plan, with its share.
    pub paths: Vec<(f64, u32)>,
    pub sent: u32,
    pub packets: u32,
}

impl Script {
    pub fn new(network: &Network) -> Self {
        Self { sending: network.terminals().map(|_| VecDeque::new()).collect(), ended: Vec::new() }
    }

    /// The destination, the path and the flow of a source's next packet.
    pub fn next_packet(&mut self, source: usize) -> Option<(Terminal, u32, u32)> {
        let mut flow = self.sending[source].pop_front()?;
        let way = way_of_packet(flow.paths.iter().map(|path| path.0), flow.sent);
        let next = (flow.to, flow.paths[way].1, flow.flow);
        flow.sent += 1;
        self.sending[source].extend(Some(flow).filter(|flow| flow.sent < flow.packets));
        Some(next)
    }
}
