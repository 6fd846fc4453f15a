//! The search for a cheap binding: several kinds of start, and then a population that improves.
//!
//! No one method wins. Recursive bisection suits meshes and trees, annealing suits random graphs,
//! and only coarse levels move heavy clusters. So each gets a try, and the best go on.

use rand::RngExt;

use super::chip::Chip;
use super::graph::{Graph, Place};
use super::halving::Regions;
use super::multilevel::{Candidate, Recipe, Run};
use crate::base::control::{Control, Random};
use crate::base::{parallel, sorting};

/// How a first binding is made.
#[derive(Clone, Copy)]
enum Start {
    /// By recursive bisection, whose halves take this share of their spare room.
    Halving(f64),
    Melting(Recipe),
}

/// In the order in which a short budget tries them.
const STARTS: [Start; 8] = [
    Start::Halving(0.0),
    Start::Halving(0.6),
    Start::Melting(Recipe { coarseness: 0.3, heat: 0.35 }),
    Start::Halving(0.25),
    Start::Melting(Recipe { coarseness: 0.0, heat: 0.3 }),
    Start::Melting(Recipe { coarseness: 1.0, heat: 0.25 }),
    Start::Halving(1.0),
    Start::Melting(Recipe { coarseness: 0.15, heat: 0.5 }),
];

pub(super) struct Evolution<'a> {
    pub graph: &'a Graph,
    pub chip: &'a Chip,
    /// No binding costs less, so the search ends there.
    pub floor: f64,
    /// About how many edges it visits.
    pub work: f64,
    pub control: &'a Control,
}

impl Evolution<'_> {
    /// The best that comes of `known`, which must not be empty, and of fresh starts.
    pub fn search(&self, known: Vec<Candidate>) -> Candidate {
        /// The shares of the work for the starts, and for longer runs of the best kind.
        const STARTING: f64 = 0.3;
        const LONG_RUNS: f64 = 0.25;
        /// A long run gains a few percent on a short one, and so cannot close a wider gap.
        const WITHIN_REACH: f64 = 1.03;
        /// All their bindings are held at once.
        const MOST_STARTS: usize = 256;
        let control = self.control;
        let starts = (STARTING * self.work / self.short_run()) as usize;
        let starts = starts.clamp(2, MOST_STARTS).next_multiple_of(2);
        control.begin("Binding tasks", 100);
        let regions = Regions::of(self.chip);
        // The first is quick, and may take all the time: without it there is no fair answer.
        let share = control.share(STARTING);
        let started = parallel::filter_map(starts, |index| {
            let (kind, random) = (STARTS[index % STARTS.len()], &mut control.random(index as u64));
            let control = if index == 0 { control } else { &share };
            Some((self.start(kind, &regions, index, random, control)?, kind))
        });
        control.advance((100.0 * STARTING) as u64);
        let mut work = (1.0 - STARTING) * self.work;
        let mut population = known;
        population.extend(started.iter().map(|it| it.0.clone()));
        sorting::sort_by(&mut population, |a, b| a.cost.total_cmp(&b.cost));
        let melted = started.iter().filter_map(|(found, kind)| match kind {
            Start::Melting(recipe) => Some((found.cost, *recipe)),
            Start::Halving(_) => None,
        });
        if let Some((cost, recipe)) = melted.min_by(|a, b| a.0.total_cmp(&b.0))
            && cost < WITHIN_REACH * population[0].cost
            && !self.is_over(&population)
        {
            let (each, share) = (LONG_RUNS * self.work / 2.0, control.share(0.4));
            let turn = share.turns(2);
            population.extend(parallel::filter_map(2, |index| {
                self.run(recipe, each, &turn()).afresh(&mut control.random(1000 + index as u64))
            }));
            work -= 2.0 * each;
        }
        self.breed(population, work)
    }

    /// The work of one ordinary run.
    fn short_run(&self) -> f64 {
        const RUNS: f64 = 80.0;
        /// With fewer passes over the graph a run gains nothing, and more add less than another run.
        const PASSES: [f64; 2] = [300.0, 1e4];
        let size = self.graph.size() as f64;
        (self.work / RUNS).clamp(PASSES[0] * size, PASSES[1] * size)
    }

    fn run<'a>(&'a self, recipe: Recipe, work: f64, control: &'a Control) -> Run<'a> {
        Run { graph: self.graph, chip: self.chip, recipe, work, control }
    }

    fn is_over(&self, best_first: &[Candidate]) -> bool {
        best_first[0].cost <= self.floor || self.control.stopped().is_some()
    }

    fn start(
        &self,
        kind: Start,
        regions: &Regions,
        index: usize,
        random: &mut Random,
        control: &Control,
    ) -> Option<Candidate> {
        /// One try at each cut visits each edge about this often, for each halving of the chip.
        const VISITS: f64 = 50.0;
        const MOST_TRIES: usize = 8;
        let (&Self { graph, chip, .. }, work) = (self, self.short_run());
        match kind {
            _ if index > 0 && control.stopped().is_some() => None,
            Start::Melting(recipe) => self.run(recipe, work, &control.share(0.5)).afresh(random),
            Start::Halving(looseness) => {
                let one_try = VISITS * graph.size() as f64 * (chip.places as f64).log2();
                let tries = ((0.6 * work / one_try) as usize)
                    .clamp(1, if index == 0 { 1 } else { MOST_TRIES });
                let halved = regions.bind(graph, chip, (looseness, tries), random, control);
                let coarseness = if control.stopped().is_none() { 0.2 } else { 0.0 };
                let recipe = Recipe { coarseness, heat: 0.2 };
                let run = self
                    .run(recipe, 0.5 * work, &control.share(0.2))
                    .onward_from(&halved, &halved, random);
                let as_halved = Candidate::checked(graph, chip, halved);
                as_halved.into_iter().chain(run).reduce(Candidate::cheaper)
            }
        }
    }

    /// Each child is annealed from a parent, on levels that it shares with a mate, and takes its
    /// parent's place if it is no dearer. The worst die out, so that the last work goes to the best.
    pub fn breed(&self, mut population: Vec<Candidate>, work: f64) -> Candidate {
        const CHILDREN: usize = 4;
        /// The first random stream, above those of the starts.
        const FIRST_STREAM: usize = 2000;
        /// Making the levels takes as long as this many passes over the graph.
        const COARSENING: f64 = 60.0;
        let each = self.short_run().min(work / CHILDREN as f64) / 2.0;
        let generations =
            (work / (each + COARSENING * self.graph.size() as f64)) as usize / CHILDREN;
        // Each member should be a parent several times.
        let largest = (generations / 3).clamp(2, 16);
        for generation in 0..=generations {
            sorting::sort_by(&mut population, |a, b| a.cost.total_cmp(&b.cost));
            if generation == generations || self.is_over(&population) {
                break;
            }
            population.dedup_by(|a, b| a.cost == b.cost);
            population
                .truncate((largest * (generations - generation)).div_ceil(generations).max(2));
            let turn = self.control.turns(2 * CHILDREN);
            let children = parallel::filter_map(CHILDREN, |child| {
                let stream = FIRST_STREAM + generation * CHILDREN + child;
                let random = &mut self.control.random(stream as u64);
                let [parent, mate] = [(); 2].map(|()| random.random_range(0..population.len()));
                let [parent, mate] = [parent.min(mate), parent.max(mate)];
                let mate = if random.random() { mate } else { parent };
                let [own, other] = [parent, mate].map(|it| population[it].places.as_slice());
                Some((parent, self.child(own, other, each, random, &turn())?))
            });
            for (parent, child) in children {
                if child.cost <= population[parent].cost {
                    population[parent] = child;
                }
            }
            self.control.advance(
                (70 * (generation + 1) / generations - 70 * generation / generations) as u64,
            );
        }
        population.swap_remove(0)
    }

    fn child(
        &self,
        parent: &[Place],
        mate: &[Place],
        work: f64,
        random: &mut Random,
        control: &Control,
    ) -> Option<Candidate> {
        /// Some graphs gain only from a gentle run, and others only when much of them melts.
        const HEATS: [f64; 2] = [0.1, 0.5];
        const COARSENESSES: [f64; 5] = [0.0, 0.15, 0.3, 0.6, 1.0];
        let heat = HEATS[0] * (HEATS[1] / HEATS[0]).powf(random.random());
        let coarseness = COARSENESSES[random.random_range(0..COARSENESSES.len())];
        self.run(Recipe { coarseness, heat }, work, control).onward_from(parent, mate, random)
    }
}
