//! Improves which cores are each other's alternates.
//!
//! Rewiring one link at a time seldom gets from one set of mutual pairs to another, since every
//! step between them breaks a pair. Here two pairs change partners in one step.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::annealing::Effort;
use crate::base::control::{Control, Random};
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};
use crate::spares::choices::{Assignment, Slot};
use crate::spares::ranking::{Ranking, Scored};

/// The best of `start` and of what annealing its partners finds.
pub(in crate::spares) fn change_partners(
    ranking: Ranking<'_>,
    start: &[Slot],
    effort: Effort,
    control: &Control,
) -> Assignment {
    /// Pairings differ by what three or four faults do, which is far less than a pair is worth.
    const FALL: f64 = 300.0;
    const STAGES: usize = 20;
    let (first, proposals) = (effort.first_temperature, effort.moves_per_owner * start.len());
    let mut best = ranking.scored(start);
    for run in 0..effort.runs {
        let (current, incumbent) = (best.clone(), best.clone());
        let mut moves =
            Partners { ranking, owner_of: ranking.choices.owner_of(), current, incumbent };
        let cooling = Schedule { first, last: first / FALL, stages: STAGES, proposals };
        anneal(&mut moves, cooling, &mut control.random(run), control);
        best = ranking.better(best, ranking.scored(&moves.incumbent.assignment));
    }
    best.assignment
}

struct Partners<'a> {
    ranking: Ranking<'a>,
    owner_of: Vec<Option<usize>>,
    current: Scored,
    incumbent: Scored,
}

impl Partners<'_> {
    /// The owner on the switch that this slot leads to.
    fn target(&self, owner: usize, slot: Slot) -> Option<usize> {
        self.owner_of[self.ranking.choices.owners[owner].alternate(slot)?.index()]
    }

    fn partner(&self, owner: usize) -> Option<usize> {
        let target = |owner: usize| self.target(owner, self.current.assignment[owner]);
        target(owner).filter(|&other| target(other) == Some(owner))
    }

    /// The four links that turn the pairs a-b and c-d into a-c and b-d, if they are allowed.
    fn propose(&self, random: &mut Random) -> Option<[(usize, Slot); 4]> {
        let owners = &self.ranking.choices.owners;
        let a = random.random_range(0..owners.len());
        let c = self.target(a, *owners[a].allowed.choose(random)?)?;
        let (b, d) = (self.partner(a).filter(|&b| b != c)?, self.partner(c)?);
        let link = |from: usize, to: usize| {
            Some((
                from,
                *owners[from].allowed.iter().find(|&&slot| self.target(from, slot) == Some(to))?,
            ))
        };
        Some([link(b, d)?, link(d, b)?, link(a, c)?, link(c, a)?])
    }
}

impl Moves for Partners<'_> {
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        let Some(links) = self.propose(random) else { return };
        let Self { ranking, current, incumbent, .. } = self;
        let mut score = current.score;
        let before = links.map(|(owner, slot)| {
            (owner, ranking.change(&mut score, &mut current.assignment, owner, slot))
        });
        if current.score.survival - score.survival > metropolis.allowed_rise(random) {
            return before.into_iter().for_each(|(owner, slot)| current.assignment[owner] = slot);
        }
        current.score = score;
        if ranking.beats(score, incumbent.score) {
            incumbent.clone_from(current);
        }
    }
}
