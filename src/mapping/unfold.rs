//! The search for large sparse graphs: a layout in the plane, belief propagation, and annealing
//! under volumes that start out all alike.
//!
//! Under the true volumes the heavy flows freeze first, in clusters that cannot fit each other.
//! With equal ones the whole graph freezes at once, and the contrast then picks the flows to
//! stretch.

use rand::RngExt;

use super::anneal::Annealer;
use super::beliefs;
use super::layout::Layout;
use super::problem::{Placed, Problem};
use super::swaps::{Dense, Proposer};
use crate::base::control::{Control, Random};
use crate::base::parallel;
use crate::solvers::annealing::Schedule;

pub(super) fn suits(problem: &Problem) -> bool {
    /// Below this, plain annealing has time to find the best outline by itself.
    const FEWEST_CORES: usize = 48;
    const MOST_PARTNERS: usize = 12;
    problem.loose_cores().count() >= FEWEST_CORES
        && !Dense::suits(problem)
        && 2 * problem.edges.len() <= MOST_PARTNERS * problem.cores()
}

/// The best of `start` and of several tries. `effort` 1 is about ten seconds' work on 1,024 cores.
pub(super) fn search(
    annealer: &Annealer<'_>,
    mut best: Placed,
    effort: f64,
    control: &Control,
) -> Placed {
    /// The budget of work, as tries times edges.
    const WORK: f64 = 13_000.0;
    const MOST_TRIES: f64 = 8.0;
    /// The tries in one round. It is fixed, so that the number of threads changes no answer.
    const AT_ONCE: usize = 2;
    const FIRST_STREAM: usize = 300;
    let problem = annealer.problem;
    let tries = effort * (WORK / problem.edges.len() as f64).min(MOST_TRIES);
    let rounds = (tries / AT_ONCE as f64).round().max(1.0) as usize;
    let (length, proposer) = (tries / (rounds * AT_ONCE) as f64, Proposer::close(problem));
    control.begin("Unfolding the graph", (rounds * AT_ONCE) as u64);
    for round in 0..rounds {
        let is_in_vain = round > 0 && annealer.is_far_from_bound(&best);
        if annealer.meets_bound(&best) || is_in_vain || control.stopped().is_some() {
            break;
        }
        let for_round = control.share(1.0 / (rounds - round) as f64);
        let turn = for_round.turns(AT_ONCE);
        let one = |member: usize| {
            let (random, control) =
                (&mut control.random((FIRST_STREAM + round * AT_ONCE + member) as u64), &turn());
            // One goes on from the best so far, and the other starts afresh.
            let start = match (member == 0 && round > 0) || problem.positions.is_empty() {
                true => best.clone(),
                false => {
                    /// The largest random turn, in radians. A layout that is a little askew leaves
                    /// a whirl in the middle.
                    const MOST_TURN: f64 = 0.04;
                    Layout::new(problem, random, &control.share(0.2))
                        .pressed(MOST_TURN * random.random_range(-1.0..1.0))
                }
            };
            let found = Try { problem, proposer: &proposer, length }.run(
                start,
                round % 2 == 1 && member == 1,
                random,
                control,
            );
            control.advance(1);
            found
        };
        let found = parallel::map(AT_ONCE, one);
        best = found.into_iter().fold(best, Placed::cheaper);
    }
    best
}

struct Try<'a> {
    problem: &'a Problem,
    proposer: &'a Proposer<'a>,
    /// The try's steps, as a share of those of a full one.
    length: f64,
}

impl Try<'_> {
    /// With `by_swaps_alone`, all the work goes into annealing, which suits graphs whose flows
    /// cannot be short.
    fn run(
        &self,
        mut placed: Placed,
        by_swaps_alone: bool,
        random: &mut Random,
        control: &Control,
    ) -> Placed {
        const ROUNDS_OF_BELIEFS: f64 = 400.0;
        /// Belief propagation does not converge in fewer rounds.
        const FEWEST_ROUNDS: f64 = 100.0;
        const PROPOSALS_PER_CORE: f64 = 25_000.0;
        const PHASES: usize = 12;
        let (problem, rounds) = (self.problem, ROUNDS_OF_BELIEFS * self.length);
        let has_beliefs = beliefs::suits(problem) && rounds >= FEWEST_ROUNDS && !by_swaps_alone;
        if has_beliefs {
            placed = beliefs::propagate(problem, &placed, rounds as usize, &control.share(0.55));
        }
        // The start temperature is just under melting, or at it, and grows with a core's partners.
        let partners = (problem.edges.len() as f64 / problem.cores() as f64 / 1.5).max(1.0);
        let (first, more) = if has_beliefs { (0.45, 1.0) } else { (0.8, 2.0) };
        let cooling =
            Schedule { first: first * partners, last: 0.17, stages: PHASES, proposals: 0 };
        let proposals = (more * PROPOSALS_PER_CORE * self.length) as usize
            * self.proposer.movers.len()
            / PHASES;
        for phase in (0..PHASES).take_while(|_| control.stopped().is_none()) {
            let flat = problem.flattened(((phase + 1) as f64 / PHASES as f64).powi(2));
            let (first, is_last) = (cooling.temperature(phase), phase + 1 == PHASES);
            let last = if is_last { first / 10.0 } else { cooling.temperature(phase + 1) };
            let control = &control.share(1.0 / (PHASES - phase) as f64);
            let schedule = Schedule { first, last, stages: 4, proposals };
            placed.tiles = super::anneal::wander(
                &flat,
                self.proposer,
                &placed.tiles,
                schedule,
                random,
                control,
            );
        }
        problem.placed(placed.tiles)
    }
}
