//! Simulated annealing over assignments, for meshes too large to exhaust.

use rand::RngExt;

use super::crossover::crossed;
use super::rewiring::Rewiring;
use crate::base::control::{Control, Random};
use crate::base::parallel;
use crate::solvers::annealing;
use crate::solvers::annealing::{Metropolis, Moves};
use crate::spares::Objective;
use crate::spares::choices::Slot;
use crate::spares::ranking::{Ranking, Scored};

/// How hard to search.
#[derive(Clone, Copy)]
pub(in crate::spares) struct Effort {
    pub runs: u64,
    pub moves_per_owner: usize,
    /// The start temperature, in the unit of the products.
    pub first_temperature: f64,
}

/// The best parts of `start` and of several runs from it.
pub(in crate::spares) fn anneal(
    ranking: Ranking<'_>,
    start: &[Slot],
    effort: Effort,
    control: &Control,
) -> Scored {
    control.begin("Searching spare links", effort.runs * STAGES as u64);
    let runs = parallel::map(effort.runs as usize, |stream| {
        run(ranking, start, effort, control, control.random(stream as u64))
    });
    let best = runs.iter().cloned().fold(ranking.scored(start), |a, b| ranking.better(a, b));
    let others = runs.iter().map(|run| run.assignment.as_slice()).chain([start]);
    others.fold(best, |best, other| crossed(ranking, best, other))
}

const STAGES: usize = 25;

fn run(
    ranking: Ranking<'_>,
    start: &[Slot],
    effort: Effort,
    control: &Control,
    mut random: Random,
) -> Scored {
    /// By then only moves that lose nothing are taken.
    const FALL: f64 = 20.0;
    let (first, current) = (effort.first_temperature, ranking.scored(start));
    let proposals = effort.moves_per_owner * start.len();
    let wiring = Rewiring::new(ranking.choices, start);
    let mut moves = Chains { ranking, wiring, incumbent: current.clone(), current, control };
    let cooling = annealing::Schedule { first, last: first / FALL, stages: STAGES, proposals };
    annealing::anneal(&mut moves, cooling, &mut random, control);
    moves.incumbent
}

/// Ejection chains of spare links.
struct Chains<'a> {
    ranking: Ranking<'a>,
    wiring: Rewiring<'a>,
    current: Scored,
    incumbent: Scored,
    control: &'a Control,
}

impl Moves for Chains<'_> {
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        let Self { ranking, wiring, current, incumbent, .. } = self;
        let [owner, donor] = [(); 2].map(|()| random.random_range(0..current.assignment.len()));
        wiring.begin();
        if wiring.rewire_or_borrow(owner, donor, random).is_none() {
            return wiring.undo();
        }
        // One owner at a time, so that a product of several changed owners counts once.
        let mut score = current.score;
        for &(owner, _) in wiring.changed() {
            ranking.change(&mut score, &mut current.assignment, owner, wiring.slot(owner));
        }
        let affordable =
            ranking.objective == Objective::Reliability || score.price <= current.score.price;
        if affordable && current.score.survival - score.survival <= metropolis.allowed_rise(random)
        {
            current.score = score;
            if ranking.beats(score, incumbent.score) {
                incumbent.clone_from(current);
            }
        } else {
            wiring.changed().iter().for_each(|&(owner, old)| current.assignment[owner] = old);
            wiring.undo();
        }
    }

    fn end_stage(&mut self, _: usize) {
        self.current = self.ranking.scored(&self.current.assignment);
        self.incumbent = self.ranking.scored(&self.incumbent.assignment);
        self.control.advance(1);
    }
}
