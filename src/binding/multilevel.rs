//! One run through the levels, from the coarsest down to the tasks.

use rand::RngExt;

use super::annealing::{Annealer, Scale};
use super::chip::Chip;
use super::coarsening::{self, Level};
use super::graph::{Graph, Place};
use super::repair;
use super::state::State;
use crate::base::control::{Control, Random};

/// How a run coarsens and heats.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recipe {
    /// The most load of a cluster, as a share of a core's capacity. At 0 there are no coarse levels.
    pub coarseness: f64,
    /// Each level's first temperature, as a share of what a step costs there.
    pub heat: f64,
}

/// A binding that keeps to the capacity and the rules.
#[derive(Clone)]
pub(super) struct Candidate {
    pub places: Vec<Place>,
    pub cost: f64,
}

pub(super) struct Run<'a> {
    pub graph: &'a Graph,
    pub chip: &'a Chip,
    pub recipe: Recipe,
    /// About how many edges it visits.
    pub work: f64,
    pub control: &'a Control,
}

impl Run<'_> {
    /// Melts the coarsest level, so that no earlier binding has a say.
    pub fn afresh(&self, random: &mut Random) -> Option<Candidate> {
        /// No order is left at this multiple of a step's cost.
        const MELTING: f64 = 1.4;
        let levels = self.levels(vec![0; self.graph.len()], random);
        let coarsest = levels.last().map_or(self.graph, |level| &level.graph);
        let places = (0..coarsest.len()).map(|_| random.random_range(0..self.chip.places) as Place);
        self.descend(&levels, places.collect(), MELTING, random)
    }

    /// Sets out from `parent`. A cluster holds only tasks that are together in it and in `mate`, so
    /// the run can take each part from either.
    pub fn onward_from(
        &self,
        parent: &[Place],
        mate: &[Place],
        random: &mut Random,
    ) -> Option<Candidate> {
        let labels = parent.iter().zip(mate).map(|(&a, &b)| u32::from(a) << 16 | u32::from(b));
        let levels = self.levels(labels.collect(), random);
        let places = levels.iter().fold(parent.to_vec(), |places, level| level.raised(&places));
        self.descend(&levels, places, self.recipe.heat, random)
    }

    fn levels(&self, labels: Vec<u32>, random: &mut Random) -> Vec<Level> {
        let most_load = self.recipe.coarseness * self.chip.capacity;
        let enough = if most_load > 0.0 { 2 } else { usize::MAX };
        coarsening::levels(self.graph, labels, most_load, enough, random)
    }

    fn descend(
        &self,
        levels: &[Level],
        mut places: Vec<Place>,
        mut heat: f64,
        random: &mut Random,
    ) -> Option<Candidate> {
        /// A level's work goes by this power of its size, since a coarse move does more.
        const BY_SIZE: f64 = 0.3;
        /// A coarse level ends at this share of a step's cost. The finer ones settle the rest.
        const SETTLED: f64 = 0.08;
        /// The share of the finest level's work for getting rid of any overload.
        const HARDENING: f64 = 0.1;
        let Self { chip, control, .. } = *self;
        let graph_at =
            |depth: usize| depth.checked_sub(1).map_or(self.graph, |it| &levels[it].graph);
        let weight = |depth: usize| (graph_at(depth).size() as f64).powf(BY_SIZE);
        let all: f64 = (0..=levels.len()).map(weight).sum();
        let mut prices = vec![0.0; chip.places];
        for depth in (0..=levels.len()).rev() {
            let (graph, work) = (graph_at(depth), self.work * weight(depth) / all);
            let left: f64 = (0..=depth).map(weight).sum();
            let control = &control.share(weight(depth) / left);
            let (mut state, scale) = (State::new(graph, chip, places), Scale::of(graph));
            repair::keep_rules(&mut state);
            let mut annealer = Annealer::new(state, scale, prices, ());
            let last = if depth == 0 { scale.cold } else { scale.cold.max(SETTLED * scale.step) };
            annealer.cool(heat * scale.step, last, work, random, &control.share(0.8));
            if depth == 0 {
                return finish(annealer, work * HARDENING, random, control);
            }
            (places, prices) = (levels[depth - 1].lowered(&annealer.state.places), annealer.prices);
            heat = self.recipe.heat;
        }
        None
    }
}

fn finish(
    mut annealer: Annealer<'_, ()>,
    work: f64,
    random: &mut Random,
    control: &Control,
) -> Option<Candidate> {
    let (graph, chip) = (annealer.state.graph, annealer.state.chip);
    annealer.harden(work, random, control);
    annealer.state.recount();
    repair::unload(&mut annealer.state, control);
    let found = annealer.incumbent.map(|it| it.1).into_iter().chain([annealer.state.places]);
    found.filter_map(|places| Candidate::checked(graph, chip, places)).reduce(Candidate::cheaper)
}

impl Candidate {
    pub fn checked(graph: &Graph, chip: &Chip, places: Vec<Place>) -> Option<Self> {
        chip.holds(graph, &places).then(|| Self { cost: chip.cost(graph, &places), places })
    }

    /// The earlier one wins a tie.
    pub fn cheaper(self, later: Self) -> Self {
        if later.cost < self.cost { later } else { self }
    }
}
