//! What guides a walk toward a design that is free of deadlock: the faults that leave a cycle.

use super::wired::Tally;
use crate::base::control::Control;
use crate::design::MappedDesign;

/// A cycle can run through any flows, so it is counted afresh after each move.
#[derive(Default)]
pub(super) struct Deadlocks {
    faults: usize,
    before: usize,
}

impl Tally for Deadlocks {
    const TEMPERATURES: [f64; 2] = [0.4, 0.15];
    const ENOUGH: f64 = 0.0;

    fn value(&self) -> f64 {
        self.faults as f64
    }

    fn begin_move(&mut self) {
        self.before = self.faults;
    }

    fn end_move(&mut self, design: &MappedDesign) {
        self.faults =
            design.deadlocking_faults(&Control::new()).map_or(usize::MAX, |faults| faults.len());
    }

    fn undo(&mut self) {
        self.faults = self.before;
    }
}
