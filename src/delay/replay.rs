//! Times many faults of one design, without playing again what they have in common.
//!
//! Until a flow that a fault has moved is sent, the iteration runs just as it does with no fault.
//! So that one is played once, and each fault goes on from the last copy taken before then.

use super::turns::{Iteration, Pause};
use super::{Delay, DelayModel};
use crate::base::control::Control;
use crate::recovery::{PathFinder, Routed};

pub(crate) struct Replay {
    /// Copies of the iteration with no fault, in order. Nothing has been sent in the first.
    copies: Vec<Iteration>,
    /// For each flow between cores, the turn in which its first packet is sent.
    sent_at: Vec<u64>,
}

impl Replay {
    /// Plays the iteration with no fault, as far as there is time and room for copies.
    pub fn new(model: &DelayModel, path_finder: &PathFinder<'_>, control: &Control) -> Self {
        /// A fault then plays only a sixtieth of the iteration more than it must.
        const COPIES: f64 = 32.0;
        /// Copying this many bytes takes a small share of the time of one step.
        const BYTES_PER_STEP: usize = 32;
        const MOST_BYTES: usize = 16 << 20;
        let design = path_finder.design();
        let mut iteration = Iteration::new(model, &path_finder.without_fault());
        let steps =
            ((model.steps(design) / COPIES) as usize).max(iteration.bytes() / BYTES_PER_STEP);
        let (mut copies, mut bytes) = (Vec::new(), iteration.bytes());
        while bytes <= MOST_BYTES && !control.is_overdue() {
            copies.push(iteration.clone());
            if iteration.play(model, steps, control) != Pause::Unfinished {
                break;
            }
            bytes += iteration.bytes();
        }
        let mut sent_at = vec![u64::MAX; design.flows().len()];
        for flow in 0..model.packets.len() {
            if let Some(carrier) = design.application.carrier(flow) {
                sent_at[carrier] = sent_at[carrier].min(iteration.earliest_sending(model, flow));
            }
        }
        Self { copies, sent_at }
    }

    /// The same as [`DelayModel::delay_in_time`], for the model and the path finder of `new`.
    pub fn delay_in_time(
        &self,
        model: &DelayModel,
        routed: &Routed<'_>,
        control: &Control,
    ) -> Option<Delay> {
        // Nothing waits for a lost flow, so its receiver may act sooner than any copy shows.
        if self.copies.is_empty() || !routed.losses().is_empty() {
            return model.delay_in_time(routed, control);
        }
        let first = routed.changed_flows().iter().map(|&flow| self.sent_at[flow]).min();
        let is_before = |copy: &Iteration| first.is_none_or(|first| copy.turn < first);
        let mut iteration = self.copies[self.copies[1..].partition_point(is_before)].clone();
        iteration.lay_paths(model, routed, routed.changed_paths());
        model.played(iteration, routed.design(), control)
    }
}
