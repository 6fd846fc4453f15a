//! Brings a binding within the links' capacity and the hop limits, by annealing with a price on the
//! violation. Limits belong to single flows, so there are no coarse levels here.

use rand::RngExt;

use super::annealing::{Annealer, Scale};
use super::graph::Place;
use super::limits::{Limits, Violation};
use super::problem::{Places, Problem};
use super::state::State;
use super::usual_work;
use crate::base::control::Control;
use crate::base::parallel;

impl Problem {
    /// The binding that comes nearest to the limits on shortest paths, and then costs least.
    pub fn fit(
        &self,
        start: &[Place],
        link_capacity: Option<f64>,
        effort: f64,
        control: &Control,
    ) -> Places {
        const ROUNDS: usize = 3;
        /// Where only hop limits are broken, this many more rounds put them far before the cost.
        const STERN_ROUNDS: usize = 3;
        const STERN_TOLL: f64 = 8.0;
        /// The runs of a round start at these shares of a step's cost: from gentle to molten.
        const HEATS: [f64; 4] = [0.15, 0.3, 0.6, 1.2];
        /// Following the links makes a move about this many times as slow.
        const SLOWER: f64 = 8.0;
        /// The first random stream, above those of the search without limits.
        const FIRST_STREAM: usize = 1 << 30;
        let (graph, chip, scale) = (&self.graph, &self.chip, Scale::of(&self.graph));
        let limits = Limits::new(self, link_capacity, scale.step);
        let rated =
            |places: Places| ((limits.tracker(&places).value(), self.cost(&places)), places);
        let work = effort * usual_work(&self.graph) / SLOWER / (ROUNDS * HEATS.len()) as f64;
        let mut best = rated(start.to_vec());
        control.begin("Meeting the limits", ROUNDS as u64);
        let rounds = if link_capacity.is_none() { ROUNDS + STERN_ROUNDS } else { ROUNDS };
        for round in (0..rounds).take_while(|_| control.stopped().is_none()) {
            let is_met = best.0.0 == 0.0;
            if is_met && round >= ROUNDS {
                break;
            }
            let toll = if round < ROUNDS { 1.0 } else { STERN_TOLL };
            let for_round =
                control.share(1.0 / (if is_met { ROUNDS } else { rounds } - round) as f64);
            let turn = for_round.turns(HEATS.len());
            let found = parallel::filter_map(HEATS.len(), |index| {
                let random =
                    &mut control.random((FIRST_STREAM + round * HEATS.len() + index) as u64);
                let (state, control) = (State::new(graph, chip, best.1.clone()), &turn());
                let prices = vec![0.0; chip.places];
                let mut annealer = Annealer::new(state, scale, prices, limits.tracker(&best.1));
                annealer.toll = toll;
                let first = toll * HEATS[index] * scale.step * random.random_range(0.7..1.4);
                annealer.cool(first, scale.cold, 0.8 * work, random, &control.share(0.8));
                annealer.harden(0.2 * work, random, control);
                annealer.incumbent.map(|it| it.1).filter(|it| chip.holds(graph, it)).map(rated)
            });
            best = found.into_iter().fold(best, |best, it| if it.0 < best.0 { it } else { best });
            control.advance(u64::from(round < ROUNDS));
        }
        best.1
    }
}
