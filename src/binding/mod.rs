//! Binding tasks to cores. A place is a core on its switch, so a search maps the cores as it binds.

mod annealing;
mod bisection;
mod bounds;
mod capacity;
mod chip;
mod coarsening;
mod crowding;
mod evolution;
mod exact;
mod fit;
mod gathering;
mod graph;
mod halving;
mod limits;
mod multilevel;
mod packing;
mod problem;
mod repair;
mod state;
mod tree;
mod twins;

pub(crate) use capacity::USUAL_IMBALANCE;
use chip::Chip;
use evolution::Evolution;
use graph::Graph;
pub(crate) use graph::Place;
use itertools::Itertools;
use multilevel::Candidate;
pub(crate) use problem::{Places, Problem};
use rand::seq::SliceRandom;
use state::State;
pub(crate) use tree::Limited;

use crate::base::control::Control;

/// The edges that a search may visit. That is cubic in a tiny graph, takes about eight CPU seconds from
/// a few hundred tasks on, and grows linearly in a huge one.
fn usual_work(graph: &Graph) -> f64 {
    let size = graph.size() as f64;
    (size * (40.0 * size * size).min(2e6)).min(2.6e9).max(4e3 * size)
}

impl Problem {
    fn evolution<'a>(&'a self, chip: &'a Chip, effort: f64, control: &'a Control) -> Evolution<'a> {
        /// The search adds short floats.
        const ROUNDING: f64 = 1e-6;
        let floor = self.bound() / self.unit * (1.0 + ROUNDING);
        Evolution {
            graph: &self.graph,
            chip,
            floor,
            work: effort * usual_work(&self.graph),
            control,
        }
    }

    fn candidate(&self, chip: &Chip, places: &[Place]) -> Candidate {
        Candidate { cost: chip.cost(&self.graph, places), places: places.to_vec() }
    }

    /// The cheapest binding that is found, with no heed to the network's limits.
    pub fn search(&self, effort: f64, control: &Control) -> Places {
        let known = vec![self.candidate(&self.chip, &self.packed)];
        self.evolution(&self.chip, effort, control).search(known).places
    }

    /// The same from `start` alone.
    pub fn improve(&self, start: &[Place], effort: f64, control: &Control) -> Places {
        let evolution = self.evolution(&self.chip, effort, control);
        evolution.breed(vec![self.candidate(&self.chip, start)], evolution.work).places
    }

    /// The binding with the least traffic between cores, as a partitioner that knows no network
    /// would seek it.
    pub fn partition(&self, effort: f64, control: &Control) -> Places {
        let chip = self.chip.without_network(self.chip.places, self.chip.rules.clone());
        let known = vec![self.candidate(&chip, &self.packed)];
        self.evolution(&chip, effort, control).search(known).places
    }

    /// Some binding, at once.
    pub fn any(&self) -> Places {
        self.packed.clone()
    }

    /// Deals the tasks out in their own order.
    pub fn round_robin(&self, control: &Control) -> Places {
        self.dealt(
            self.vertices.iter().copied().unique(),
            &(0..self.chip.places as Place).collect_vec(),
            control,
        )
    }

    /// Deals them out in a random order, to the cores in a random order.
    pub fn random(&self, control: &Control) -> Places {
        let mut vertices = (0..self.graph.len() as u32).collect_vec();
        let (mut places, random) =
            ((0..self.chip.places as Place).collect_vec(), &mut control.random(0));
        vertices.shuffle(random);
        places.shuffle(random);
        self.dealt(vertices.into_iter(), &places, control)
    }

    /// Gives each vertex the next core in turn. Where that breaks the capacity or a rule, as few are
    /// moved as mend it, with no heed to the cost.
    fn dealt(
        &self,
        vertices: impl Iterator<Item = u32>,
        turn: &[Place],
        control: &Control,
    ) -> Places {
        let (bare, mut places) = (self.graph.without_edges(), vec![0; self.graph.len()]);
        vertices
            .zip(turn.iter().cycle())
            .for_each(|(vertex, &place)| places[vertex as usize] = place);
        let mut state = State::new(&bare, &self.chip, places);
        repair::keep_rules(&mut state);
        repair::unload(&mut state, control);
        if self.chip.holds(&bare, &state.places) { state.places } else { self.any() }
    }
}
