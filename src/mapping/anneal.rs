//! Simulated annealing, on a population that is reheated and culled in rounds.

use itertools::Itertools;
use rand::RngExt;

use super::constructive;
use super::exact::bounds::least_cost;
use super::problem::{Placed, Placement, Problem, ROUNDING, Tile};
use super::swaps::{Proposer, Swaps, with_swaps};
use crate::base::control::{Control, Random};
use crate::base::{parallel, sorting};
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};

/// A cooling in steps fine enough to pass through the freezing of each part of a layout.
pub(super) fn cooling(first: f64, last: f64, proposals: usize) -> Schedule {
    Schedule { first, last, stages: 64, proposals }
}

/// Swaps of two tiles' cores.
struct Swapping<'a, S> {
    proposer: &'a Proposer<'a>,
    swaps: S,
    cost: f64,
    /// No placement costs less.
    floor: f64,
    incumbent: Placed,
}

impl<S: Swaps> Moves for Swapping<'_, S> {
    #[inline(always)]
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        let Some((a, b)) = self.proposer.propose(self.swaps.seating(), random) else { return };
        let change = self.swaps.change(a, b);
        if change <= metropolis.allowed_rise(random) {
            // The start is not kept: a run that gave it back would leave the population as it was.
            if change > 0.0 && self.cost < self.incumbent.cost && metropolis.stage > 0 {
                self.incumbent.tiles.clone_from(&self.swaps.seating().tiles);
                self.incumbent.cost = self.cost;
            }
            self.swaps.swap(a, b);
            self.cost += change;
        }
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.cost <= self.floor
    }
}

/// Where one cooling from `tiles` ends, whatever it passes on the way.
pub(super) fn wander(
    problem: &Problem,
    proposer: &Proposer<'_>,
    tiles: &[Tile],
    cooling: Schedule,
    random: &mut Random,
    control: &Control,
) -> Placement {
    with_swaps!(problem, tiles, |swaps| {
        let incumbent = Placed { tiles: Vec::new(), cost: f64::NEG_INFINITY };
        let mut moves =
            Swapping { proposer, swaps, cost: 0.0, floor: f64::NEG_INFINITY, incumbent };
        anneal(&mut moves, cooling, random, control);
        moves.swaps.seating().tiles.clone()
    })
}

pub(super) struct Annealer<'a> {
    pub problem: &'a Problem,
    pub proposer: Proposer<'a>,
    /// A search that comes down to this cost is over.
    floor: f64,
    /// The temperatures at which the layout melts, and at which its lightest parts freeze.
    pub hot: f64,
    pub cold: f64,
}

impl<'a> Annealer<'a> {
    /// Takes its temperatures from what swaps cost at `start`, a good placement.
    /// Returns `None` if no swap can change the cost.
    pub fn new(problem: &'a Problem, start: &Placed, control: &Control) -> Option<Self> {
        const SAMPLES: usize = 1000;
        /// Layouts melt at about this share of a swap's mean cost.
        const MELTING: f64 = 0.18;
        /// They are frozen at this share of a cheap swap's cost, or at this share of the mean.
        const FREEZING: [f64; 2] = [0.2, 0.01];
        let (proposer, mut random) = (Proposer::new(problem), control.random(0));
        proposer.movers.first()?;
        let mut changes = with_swaps!(problem, &start.tiles, |swaps| (0..SAMPLES)
            .filter_map(|_| proposer.propose(swaps.seating(), &mut random))
            .map(|(a, b)| swaps.change(a, b).abs())
            .collect_vec());
        changes.retain(|&change| change > ROUNDING * start.cost);
        sorting::sort_by(&mut changes, f64::total_cmp);
        let low = *changes.get(changes.len() / 20)?;
        let mean = changes.iter().sum::<f64>() / changes.len() as f64;
        Some(Self {
            problem,
            proposer,
            floor: least_cost(problem, &problem.edges) * (1.0 + ROUNDING),
            hot: MELTING * mean,
            cold: (FREEZING[0] * low).min(FREEZING[1] * mean),
        })
    }

    pub fn meets_bound(&self, placed: &Placed) -> bool {
        placed.cost <= self.floor
    }

    /// Whether many flows are stretched, as in a graph that fits no plane.
    pub fn is_far_from_bound(&self, placed: &Placed) -> bool {
        /// Cost over the lower bound. Pipelines and trees end under this, and butterflies above.
        const FAR: f64 = 1.45;
        placed.cost > FAR * self.floor
    }

    /// One cooling from `start`. Gives the best placement that it passed.
    pub fn cool(
        &self,
        start: &Placed,
        cooling: Schedule,
        random: &mut Random,
        control: &Control,
    ) -> Placed {
        with_swaps!(self.problem, &start.tiles, |swaps| self
            .cool_with(swaps, start, cooling, random, control))
    }

    fn cool_with(
        &self,
        swaps: impl Swaps,
        start: &Placed,
        cooling: Schedule,
        random: &mut Random,
        control: &Control,
    ) -> Placed {
        let incumbent = Placed { tiles: start.tiles.clone(), cost: f64::INFINITY };
        let mut moves = Swapping {
            proposer: &self.proposer,
            swaps,
            cost: start.cost,
            floor: self.floor,
            incumbent,
        };
        anneal(&mut moves, cooling, random, control);
        let last = self.problem.placed(moves.swaps.seating().tiles.clone());
        self.problem.placed(moves.incumbent.tiles).cheaper(last)
    }

    /// The best of `starts` and of about `proposals` proposals. The first round cools the starts
    /// and, `from_random`, random placements; each later one reheats the best so far.
    pub fn search(
        &self,
        mut population: Vec<Placed>,
        proposals: usize,
        from_random: bool,
        control: &Control,
    ) -> Placed {
        const ROUNDS: usize = 3;
        // A few long runs beat many short ones, until they are this long for each pair of cores.
        const PROPOSALS_PER_PAIR: usize = 200;
        let size = (proposals / ROUNDS / (PROPOSALS_PER_PAIR * self.proposer.movers.len().pow(2)))
            .clamp(2, 32)
            .next_multiple_of(2);
        let proposals = proposals / ROUNDS / size;
        let by_cost = |a: &Placed, b: &Placed| a.cost.total_cmp(&b.cost);
        control.begin("Annealing", (ROUNDS * size) as u64);
        sorting::sort_by(&mut population, by_cost);
        // An interruption in the first, hot round should still find a fair answer.
        let quick = cooling(self.hot / 4.0, self.cold, proposals / 16);
        let early = self.cool(&population[0], quick, &mut control.random(1), &control.share(0.2));
        for round in 0..ROUNDS {
            if self.meets_bound(&population[0])
                || self.meets_bound(&early)
                || control.stopped().is_some()
            {
                break;
            }
            let for_round = control.share(1.0 / (ROUNDS - round) as f64);
            let turn = for_round.turns(size);
            let run = |member: usize| {
                let mut random = control.random((2 + round * size + member) as u64);
                let (first, parent) = if round == 0 && member > 0 && from_random {
                    (self.hot, constructive::random(self.problem, &mut random))
                } else {
                    (
                        self.hot * 0.2_f64.powf(random.random_range(0.1..0.9)),
                        population[member % population.len()].clone(),
                    )
                };
                let child =
                    self.cool(&parent, cooling(first, self.cold, proposals), &mut random, &turn());
                control.advance(1);
                child
            };
            let children = parallel::map(size, run);
            population.extend(children);
            sorting::sort_by(&mut population, by_cost);
            population.dedup_by(|a, b| a.cost == b.cost);
            population.truncate((size * (ROUNDS - round)).div_ceil(ROUNDS + 1));
        }
        population.swap_remove(0).cheaper(early)
    }
}
