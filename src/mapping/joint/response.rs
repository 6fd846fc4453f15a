//! The joint search's surrogate for the response time under fault: that with no fault.

use rustc_hash::FxHashMap;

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
    /// The value of each mapping that was timed. A cool walk tries the same few again and again.
    known: FxHashMap<Vec<u16>, f64>,
}

impl<'a> Response<'a> {
    pub fn new(design: &MappedDesign, model: &'a DelayModel) -> Self {
        let design = design.with_alternates(design.network.by_terminal(None));
        let one_percent = (model.rough_response_time(&design) / 100.0).max(f64::MIN_POSITIVE);
        let (last_move, known) = ((0, 0, 100.0), FxHashMap::default());
        Self { design, model, value: 100.0, one_percent, last_move, known }
    }

    fn time(&mut self) -> f64 {
        /// This bounds the memory of a long walk, which has left its oldest mappings behind.
        const MOST_KNOWN: usize = 1 << 14;
        if self.known.len() >= MOST_KNOWN {
            self.known.clear();
        }
        let tiles = self.design.terminals.iter().map(|own| own.index() as u16).collect();
        let timed = || self.model.rough_response_time(&self.design) / self.one_percent;
        *self.known.entry(tiles).or_insert_with(timed)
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
        self.value = self.time();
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
