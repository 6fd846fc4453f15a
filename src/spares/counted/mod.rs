//! The most reliable spare links of a design with spare cores.
//!
//! Its survival is no product over the cores of the dead switches, so the other methods' models do
//! not hold. A mutual pair, which is best without spare cores, now loses two cores at once.

mod risk;

use itertools::Itertools;
use rand::RngExt;
use risk::{Risk, Tally};

use super::choices::{Assignment, Choices, NO_SPARE, Slot};
use super::methods::{Chooser, Found, too_large};
use super::min_cost::matching;
use super::min_cost::prices::Prices;
use super::{Objective, Pass, Rewiring, SpareMethod};
use crate::base::control::{Random, Status};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::text::grouped;
use crate::reliability::{Method, Reliability, ReliabilityModel};
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};

/// Up to here an exact model takes milliseconds, and can choose among the runs.
const MOST_SWITCHES_TO_RATE: usize = 25;

impl Chooser<'_> {
    pub(super) fn with_spare_cores(&self, mut choices: Choices) -> Result<Found> {
        /// The most assignments that are each given an exact model: unasked, and if asked.
        const MOST_EXHAUSTED: [usize; 2] = [500, 100_000];
        let Self { design, options, control, .. } = *self;
        if options.objective != Objective::Reliability {
            // One fault calls on a spare core only where a spare link is lacking.
            let found = Chooser { design: &design.without_takeovers(), ..*self }.choose(choices)?;
            return Ok(Found {
                status: found.status.max(Status::Heuristic),
                candidates: None,
                ..found
            });
        }
        let indifferent = Prices::favouring(&vec![None; choices.owners.len()]);
        let any = matching::cheapest_within(&mut choices, &indifferent, control)?.assignment;
        let own = choices.slots(&design.alternates).filter(|own| choices.has_all_links(own));
        let start = own.unwrap_or(any);
        let all = match (options.method, self.pass) {
            (Some(SpareMethod::Ilp), _) => {
                return Err(Error::input("the ILP knows no spare cores, so ⟦method ilp⟧ cannot choose their most reliable spare links")
                    .help("use ⟦method search⟧"));
            }
            (Some(SpareMethod::Exhaustive), _) => {
                let most = MOST_EXHAUSTED[1];
                let reason = format!(
                    "with spare cores, it scores at most {} assignments",
                    grouped(most as u64)
                );
                Some(
                    assignments(&choices, most)
                        .ok_or_else(|| too_large(&reason, Objective::Reliability))?,
                )
            }
            (None, Pass::Final) if design.network.size() <= MOST_SWITCHES_TO_RATE => {
                assignments(&choices, MOST_EXHAUSTED[0])
            }
            _ => None,
        };
        let found = |best: &[Slot], status, method, candidates| Found {
            alternates: choices.alternates(best),
            status,
            method,
            candidates,
            most_links: choices.links,
        };
        let Some(all) = all else {
            let best = self.annealed(&choices, start);
            let status = control.stopped().unwrap_or(Status::Heuristic);
            return Ok(found(&best, status, SpareMethod::Search, None));
        };
        let rated = self.rated(&choices, &all);
        let is_proved =
            rated.len() == all.len() && rated.iter().all(|it| it.1.method == Method::Exact);
        let status = if is_proved {
            Status::Optimal
        } else {
            control.stopped().unwrap_or(Status::Heuristic)
        };
        let best = most_reliable(&rated).unwrap_or(&start);
        Ok(found(best, status, SpareMethod::Exhaustive, Some(rated.len() as u64)))
    }

    /// Each assignment with its reliability, as far as there is time.
    fn rated<'a>(
        &self,
        choices: &Choices,
        all: &'a [Assignment],
    ) -> Vec<(&'a Assignment, Reliability)> {
        let silent = &self.control.silent();
        parallel::filter_map(all.len(), |index| {
            silent.stopped().is_none().then(|| {
                let wired = self.design.with_alternates(choices.alternates(&all[index]));
                (
                    &all[index],
                    ReliabilityModel::for_search(&wired, self.failures, silent).reliability(),
                )
            })
        })
    }

    fn annealed(&self, choices: &Choices, start: Assignment) -> Assignment {
        /// The start and end temperatures, as shares of one owner's part in the risk.
        const TEMPERATURES: [f64; 2] = [0.5, 0.005];
        /// A large network's risk is nearly all in its mutual pairs, which few moves part.
        const MOST_MOVES: usize = 200_000;
        let (control, owners) = (self.control, start.len());
        if owners == 0 || control.stopped().is_some() {
            return start;
        }
        let (runs, moves_per_owner, most_sets) = match self.pass {
            Pass::Final => (4, 500, 4000),
            Pass::Screening => (1, 60, 700),
        };
        let risk = &Risk::new(self, choices, most_sets);
        let [first, last] = TEMPERATURES.map(|share| share / owners as f64);
        let proposals = (moves_per_owner * owners).min(MOST_MOVES);
        let mut found = parallel::map(runs, |stream| {
            let tally = Tally::new(risk, &start);
            let incumbent = (tally.total, start.clone());
            let mut chains = Chains { wiring: Rewiring::new(choices, &start), tally, incumbent };
            let cooling = Schedule { first, last, stages: 20, proposals };
            anneal(&mut chains, cooling, &mut control.random(stream as u64), control);
            chains.incumbent
        });
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut found = found.into_iter().map(|run| run.1).chain([start]).unique().collect_vec();
        let is_rated =
            self.pass == Pass::Final && self.design.network.size() <= MOST_SWITCHES_TO_RATE;
        let best = is_rated.then(|| most_reliable(&self.rated(choices, &found)).cloned());
        best.flatten().unwrap_or_else(|| found.swap_remove(0))
    }
}

/// The first wins a tie.
fn most_reliable<'a>(rated: &[(&'a Assignment, Reliability)]) -> Option<&'a Assignment> {
    rated.iter().rev().max_by_key(|it| it.1.merit()).map(|it| it.0)
}

/// Every assignment that could be the best, unless there are more than `most`.
fn assignments(choices: &Choices, most: usize) -> Option<Vec<Assignment>> {
    /// So many beginnings for each assignment may lead nowhere.
    const SPARE_ROOM: usize = 8;
    let links = |slots: &[Slot]| slots.iter().filter(|&&slot| slot != NO_SPARE).count();
    let mut all = vec![Assignment::new()];
    for (position, owner) in choices.owners.iter().enumerate() {
        let later = choices.owners.len() - position - 1;
        let longer = all.iter().cartesian_product(&owner.allowed).filter_map(|(slots, &slot)| {
            let taken =
                choices.owners.iter().zip(slots).filter_map(|(it, &slot)| it.alternate(slot));
            let has_port = owner.alternate(slot).is_none_or(|it| choices.has_port(it, taken));
            let count = links(slots) + usize::from(slot != NO_SPARE);
            let fits = count <= choices.links
                && (choices.may_take_fewer || count + later >= choices.links);
            (has_port && fits).then(|| [slots, &[slot][..]].concat())
        });
        all = longer.take(SPARE_ROOM * most + 1).collect();
        (all.len() <= SPARE_ROOM * most).then_some(())?;
    }
    // Where a further link gains nothing, it is still taken, as by the other methods.
    all.sort_by_key(|slots| std::cmp::Reverse(links(slots)));
    (all.len() <= most).then_some(all)
}

/// Ejection chains of spare links. Risks differ by orders of magnitude, so their logarithm is annealed.
struct Chains<'a> {
    wiring: Rewiring<'a>,
    tally: Tally<'a>,
    incumbent: (f64, Assignment),
}

impl Moves for Chains<'_> {
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        let Self { wiring, tally, incumbent } = self;
        let [owner, donor] = [(); 2].map(|()| random.random_range(0..tally.slots.len()));
        wiring.begin();
        if wiring.rewire_or_borrow(owner, donor, random).is_none() {
            return wiring.undo();
        }
        let before = tally.total;
        wiring.changed().iter().for_each(|&(owner, _)| tally.change(owner, wiring.slot(owner)));
        if tally.total > before * metropolis.allowed_rise(random).exp() {
            wiring.changed().iter().for_each(|&(owner, old)| tally.change(owner, old));
            tally.total = before;
            wiring.undo();
        } else if tally.total < incumbent.0 {
            *incumbent = (tally.total, tally.slots.clone());
        }
    }

    fn end_stage(&mut self, _: usize) {
        self.tally = Tally::new(self.tally.risk, &self.tally.slots);
        self.incumbent.0 = Tally::new(self.tally.risk, &self.incumbent.1).total;
    }
}
