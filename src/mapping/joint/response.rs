//! The joint search's surrogate for the response time under fault: that with no fault.

use super::walk::Goal;
use crate::base::control::Random;
use crate::delay::DelayModel;
use crate::design::MappedDesign;
use crate::mapping::problem::Tile;

pub(super) struct Response<'a> {
    design: MappedDesign,
    model: &'a DelayModel,
    /// The average response time, in percent of the first.
    value: f64,
    one_percent: f64,
    last_move: (Tile, Tile, f64),
}

impl<'a> Response<'a> {
    pub fn new(design: &MappedDesign, model: &'a DelayModel) -> Self {
        let design = design.with_alternates(design.network.by_terminal(None));
        let one_percent = (model.rough_response_time(&design) / 100.0).max(f64::MIN_POSITIVE);
        Self { design, model, value: 100.0, one_percent, last_move: (0, 0, 100.0) }
    }

    fn exchange(&mut self, a: Tile, b: Tile) {
        for own in self.design.terminals.iter_mut().filter(|own| [a, b].contains(&own.index())) {
            *own = self.design.network.terminal(a + b - own.index());
        }
    }
}

impl Goal for Response<'_> {
    const TEMPERATURES: [f64; 2] = [1.0, 0.03];

    fn value(&self) -> f64 {
        self.value
    }

    fn design(&self) -> &MappedDesign {
        &self.design
    }

    fn swap(&mut self, a: Tile, b: Tile, _: &mut Random) -> Option<()> {
        self.last_move = (a, b, self.value);
        self.exchange(a, b);
        self.value = self.model.rough_response_time(&self.design) / self.one_percent;
        Some(())
    }

    /// Spare links do nothing while no switch is down.
    fn adjust(&mut self, _: &mut Random) -> Option<()> {
        self.last_move = (0, 0, self.value);
        None
    }

    fn undo(&mut self) {
        let (a, b, value) = self.last_move;
        self.exchange(a, b);
        self.value = value;
    }
}
