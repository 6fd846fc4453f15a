//! Scores every assignment, by a depth-first walk that shares the work on each prefix. With a
//! floor, it is a branch and bound.

use std::sync::atomic::{AtomicU64, Ordering};

use itertools::Itertools;
use rayon::prelude::*;

use super::hungarian;
use super::tails::Tails;
use crate::base::control::{Control, Status};
use crate::base::sorting;
use crate::base::sorting::InOrder;
use crate::spares::Objective;
use crate::spares::choices::{Assignment, NO_SPARE, Slot};
use crate::spares::min_cost::prices::Price;
use crate::spares::models::products::Values;
use crate::spares::ranking::{Ranking, Score, Scored};

pub(in crate::spares) struct Exhausted {
    pub best: Scored,
    pub candidates: u64,
    pub cut_short: Option<Status>,
}

/// What a walk may leave out, and when it gives up.
#[derive(Clone, Copy)]
pub(in crate::spares) struct Cuts {
    pub floor: Option<f64>,
    /// In weights worked on, of which a core does about a billion in a second.
    pub most_work: f64,
}

/// The best of `start` and all assignments. Those whose survival cannot reach a `floor` are neither
/// scored nor counted; with one, no product may be negative.
pub(in crate::spares) fn exhaust(
    ranking: Ranking<'_>,
    start: Scored,
    cuts: Cuts,
    control: &Control,
) -> Exhausted {
    let keep_best = |(best, count): &mut (Scored, u64), assignment: &[Slot], score: Score| {
        *count += 1;
        if ranking.beats(score, best.score) {
            *best = Scored { assignment: assignment.to_vec(), score };
        }
    };
    let (prefixes, cut_short) = walk_all(ranking, cuts, || (start.clone(), 0), keep_best, control);
    let candidates = prefixes.iter().map(|prefix| prefix.1).sum();
    let best =
        prefixes.into_iter().fold(start.clone(), |best, prefix| ranking.better(best, prefix.0));
    Exhausted { best, candidates, cut_short }
}

/// Of the assignments that beat `bar`, the `most` with the highest survival, from the highest down.
pub(in crate::spares) fn contenders(
    ranking: Ranking<'_>,
    bar: Score,
    most: usize,
    control: &Control,
) -> (Vec<Scored>, Status) {
    let trim = |kept: &mut Vec<Scored>| {
        sorting::sort_by(kept, |a, b| b.score.survival.total_cmp(&a.score.survival));
        kept.truncate(most);
    };
    let keep = |kept: &mut Vec<Scored>, assignment: &[Slot], score: Score| {
        if ranking.beats(score, bar) {
            kept.push(Scored { assignment: assignment.to_vec(), score });
            if kept.len() > 2 * most {
                trim(kept);
            }
        }
    };
    let floor = (ranking.objective == Objective::Reliability).then_some(bar.survival);
    let (prefixes, cut_short) =
        walk_all(ranking, Cuts { floor, most_work: f64::INFINITY }, Vec::new, keep, control);
    let mut all = prefixes.concat();
    trim(&mut all);
    (all, cut_short.unwrap_or(Status::Optimal))
}

/// Visits every assignment, in parallel parts that each have their own notes. Gives the notes in
/// order, and why some parts were left out if any were.
fn walk_all<N: Send>(
    ranking: Ranking<'_>,
    Cuts { floor, most_work }: Cuts,
    blank: impl Fn() -> N + Sync,
    visit: impl Fn(&mut N, &[Slot], Score) + Sync,
    control: &Control,
) -> (Vec<N>, Option<Status>) {
    const FEWEST_PREFIXES: usize = 400;
    const BATCHES: usize = 13;
    /// Far more than rounding, so that no tie is ruled out.
    const MARGIN: f64 = 1e-9;
    let floor = floor.map(|floor| floor - MARGIN * floor.abs());
    let tails = Tails::new(ranking.products, ranking.choices.owners.len());
    let mut prefixes: Vec<Assignment> = vec![Vec::new()];
    for (position, owner) in ranking.choices.owners.iter().enumerate() {
        if prefixes.len() >= FEWEST_PREFIXES {
            break;
        }
        let fits = |(prefix, slot): &(&Assignment, &Slot)| {
            let earlier = prefix
                .iter()
                .zip(&ranking.choices.owners)
                .filter_map(|(&slot, owner)| owner.alternate(slot));
            ranking.choices.leaves_room(position, **slot, earlier.clone().count())
                && owner.alternate(**slot).is_none_or(|it| ranking.choices.has_port(it, earlier))
        };
        prefixes = prefixes
            .iter()
            .cartesian_product(&owner.allowed)
            .filter(fits)
            .map(|(prefix, &slot)| [prefix.as_slice(), &[slot]].concat())
            .collect();
    }
    control.begin("Scoring every assignment", prefixes.len() as u64);
    let (work, room) =
        (AtomicU64::new(0), (0..=ranking.choices.owners.len()).map(|it| tails.left_at(it)).sum());
    let walk = |prefix: &Assignment, allowed: f64, weights: &mut Vec<f64>| {
        let mut notes = blank();
        let mut walk = Walk {
            ranking,
            tails: &tails,
            floor,
            prefix,
            assignment: vec![NO_SPARE; ranking.choices.owners.len()],
            free_ports: vec![ranking.choices.ports as u8; ranking.choices.switches],
            hopes: Vec::new(),
            unreported: 0,
            report: |done: usize| {
                let is_spent =
                    (work.fetch_add(done as u64, Ordering::Relaxed) + done as u64) as f64 > allowed;
                control.stopped().or(is_spent.then_some(Status::Heuristic)).map_or(Ok(()), Err)
            },
            visit: |assignment: &[Slot], score: Score| visit(&mut notes, assignment, score),
        };
        let walked = walk
            .check()
            .and_then(|()| walk.descend(0, 0, Price::default(), weights))
            .and_then(|()| walk.check());
        control.advance(1);
        (notes, walked.err())
    };
    // Each batch is a sample of the whole, so a hopeless walk shows after the first.
    let mut all = Vec::new();
    for batch in 0..BATCHES {
        let allowed = most_work * (3.0 * (batch + 1) as f64 / BATCHES as f64).min(1.0);
        let fresh = || tails.weights.iter().copied().pad_using(room, |_| 0.0).collect_vec();
        let own = prefixes.iter().enumerate().skip(batch).step_by(BATCHES).collect_vec();
        let walked: Vec<_> = own
            .into_par_iter()
            .map_init(fresh, |weights, (index, prefix)| (index, walk(prefix, allowed, weights)))
            .collect();
        let stop = walked.iter().filter_map(|it| it.1.1).max();
        // How far a batch got by then hangs on the threads.
        all.extend(
            walked
                .into_iter()
                .filter(|_| stop != Some(Status::Heuristic))
                .map(|(index, walked)| (index, walked.0)),
        );
        if stop.is_some() {
            return (in_order(all), stop);
        }
    }
    (in_order(all), None)
}

fn in_order<N>(numbered: Vec<(usize, N)>) -> Vec<N> {
    numbered.into_iter().in_order_of(|it| it.0).map(|it| it.1).collect()
}

struct Walk<'a, V, R> {
    ranking: Ranking<'a>,
    tails: &'a Tails,
    floor: Option<f64>,
    /// The first owners' slots, which this walk keeps.
    prefix: &'a [Slot],
    assignment: Assignment,
    /// For each switch, how many more spare links it takes.
    free_ports: Vec<u8>,
    hopes: Vec<Values>,
    /// The work since `report` was last told, which says whether to go on.
    unreported: usize,
    report: R,
    visit: V,
}

impl<V: FnMut(&[Slot], Score), R: Fn(usize) -> Result<(), Status>> Walk<'_, V, R> {
    fn check(&mut self) -> Result<(), Status> {
        (self.report)(std::mem::take(&mut self.unreported))
    }

    /// Whether an assignment that starts as this one does, up to `position`, may reach the floor.
    fn may_reach_floor(&mut self, position: usize, used: usize, weights: &[f64]) -> bool {
        /// Near the leaves, walking is quicker than matching.
        const FEWEST_TO_MATCH: usize = 4;
        /// What a matching costs for each owner.
        const WORK_PER_OWNER: usize = 200;
        let Some(floor) = self.floor else { return true };
        let (choices, settled) = (self.ranking.choices, weights[weights.len() - 1]);
        let owners = &choices.owners[position..];
        if owners.len() < FEWEST_TO_MATCH {
            return weights.iter().sum::<f64>() >= floor;
        }
        self.unreported += WORK_PER_OWNER * owners.len();
        self.tails.hopes(position, weights, &mut self.hopes);
        hungarian::can_reach(
            owners,
            &self.hopes,
            &self.free_ports,
            choices.links - used,
            floor - settled,
        )
    }

    /// `weights` starts with those of the tails from `position` on; the rest is room to work in.
    fn descend(
        &mut self,
        position: usize,
        used: usize,
        price: Price,
        weights: &mut [f64],
    ) -> Result<(), Status> {
        const WORK_BETWEEN_CHECKS: usize = 1 << 22;
        let Some(owner) = self.ranking.choices.owners.get(position) else {
            (self.visit)(&self.assignment, Score { price, survival: weights[0] });
            return Ok(());
        };
        let (here, deeper) = weights.split_at_mut(self.tails.left_at(position));
        let left = self.tails.left_at(position + 1);
        for &slot in self.prefix.get(position..=position).unwrap_or(&owner.allowed) {
            let alternate = owner.alternate(slot).map(|alternate| alternate.index());
            if alternate.is_some_and(|switch| self.free_ports[switch] == 0)
                || !self.ranking.choices.leaves_room(position, slot, used)
            {
                continue;
            }
            self.unreported += here.len() + 16;
            if self.unreported > WORK_BETWEEN_CHECKS {
                self.check()?;
            }
            self.tails.decide(position, slot, here, &mut deeper[..left]);
            self.assignment[position] = slot;
            alternate.iter().for_each(|&switch| self.free_ports[switch] -= 1);
            let used = used + usize::from(slot != NO_SPARE);
            if self.may_reach_floor(position + 1, used, &deeper[..left]) {
                self.descend(
                    position + 1,
                    used,
                    price + self.ranking.prices.of(position, slot),
                    deeper,
                )?;
            }
            alternate.iter().for_each(|&switch| self.free_ports[switch] += 1);
        }
        Ok(())
    }
}
