//! Anneals the cost together with a price on the violation.
//!
//! No one price suits all designs: a low one leaves limits broken, and a high one freezes the
//! layout early. So the first round tries a ladder of them, and later ones stay near the best.

use itertools::Itertools;
use rand::RngExt;

use super::limit_checker::{Checked, LimitChecker};
use super::penalty::ViolationPenalty;
use crate::base::control::{Control, Random};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::sorting::InOrder;
use crate::mapping::anneal::{Annealer, cooling};
use crate::mapping::joint::{Goal, Wired, with_any_spares};
use crate::mapping::problem::Placed;
use crate::mapping::swaps::{Proposer, Swaps, with_swaps};
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};
use crate::spares::{Choices, Kept, LimitTable};

/// The best of `start` and of about `steps` steps of work.
pub(super) fn fit(
    checker: &LimitChecker<'_>,
    start: Checked,
    steps: usize,
    control: &Control,
) -> Result<Checked> {
    const ROUNDS: usize = 3;
    /// The penalty for a unit of violation, as a multiple of the start temperature.
    const PRICES: [f64; 4] = [2.0, 8.0, 32.0, 128.0];
    /// With more cores, a layout that is melted would not freeze well again in the time allowed.
    const MOST_CORES_TO_MELT: usize = 40;
    /// The first random stream, above those that found the cheapest mapping.
    const FIRST_STREAM: usize = 500;
    let Some(annealer) = Annealer::new(checker.problem, &start.placed, control) else {
        return Ok(start);
    };
    let may_melt = annealer.proposer.movers.len() <= MOST_CORES_TO_MELT;
    let runs = PRICES.len() * if may_melt { 2 } else { 1 };
    let kept = &Kept::of(checker.design, checker.spares)?;
    let choices = checker
        .spares
        .under_fault
        .then(|| Choices::everywhere(&checker.problem.network, checker.spares.diagonals, kept));
    let fitter =
        Fitter { checker, annealer: &annealer, kept, choices, steps: steps / ROUNDS / runs };
    let (mut best, mut best_price) = (start, PRICES[2]);
    control.begin("Meeting the limits", (ROUNDS * runs) as u64);
    for round in (0..ROUNDS).take_while(|_| control.stopped().is_none()) {
        let for_round = control.share(1.0 / (ROUNDS - round) as f64);
        let turn = for_round.turns(runs);
        let run = |index: usize| {
            let random = &mut control.random((FIRST_STREAM + round * runs + index) as u64);
            let price = match round {
                0 => PRICES[index % PRICES.len()],
                _ => {
                    best_price
                        * 4.0_f64
                            .powf(random.random_range(-1.0..if best.is_met() { 1.0 } else { 2.0 }))
                }
            };
            // The violation melts at about a tenth of its price.
            let melting =
                if may_melt && index % 2 == round % 2 { (0.1 * price).max(1.0) } else { 0.6 };
            let heat = melting * 0.3_f64.powf(random.random());
            let finds = fitter.run(&best.placed, price, heat, random, &turn());
            control.advance(1);
            Ok(finds?.into_iter().map(|find| (find, price)).collect_vec())
        };
        let finds = parallel::try_map::<_, Error>(runs, run)?;
        let open = |find: &&Find| !best.is_met() || find.0.placed.cost < best.placed.cost;
        let finds = finds.concat();
        let tried = match (checker.has_fixed_paths(), may_melt) {
            (true, _) => 1,
            (false, true) => 8,
            (false, false) => 2,
        };
        let shortlist = shortlist(finds.iter().filter(open), tried);
        let checked = parallel::try_map(shortlist.len(), |index| {
            checker.checked(shortlist[index].0.placed.clone())
        })?;
        for (checked, &&(_, price)) in checked.into_iter().zip(&shortlist) {
            if checked.rank() < best.rank() {
                (best, best_price) = (checked, price);
            }
        }
    }
    Ok(best)
}

/// A layout as the penalty sees it, and the price that led to it.
type Find = (Checked, f64);

/// The best find, and evenly spaced cheaper ones. Where the penalty is only a guide, one that it
/// calls worse may well meet the limits.
fn shortlist<'a>(finds: impl Iterator<Item = &'a Find>, most: usize) -> Vec<&'a Find> {
    let mut front = finds.in_order_of(|find| find.0.rank()).collect_vec();
    front.dedup_by(|later, kept| later.0.placed.cost >= kept.0.placed.cost);
    let stride = front.len().div_ceil(most).max(1);
    front.into_iter().step_by(stride).collect()
}

struct Fitter<'a> {
    checker: &'a LimitChecker<'a>,
    annealer: &'a Annealer<'a>,
    kept: &'a Kept,
    /// `None` unless the limits hold under faults.
    choices: Option<Choices>,
    /// The steps of each run.
    steps: usize,
}

impl Fitter<'_> {
    /// The best that one cooling passes, and a few layouts from before its price hardens.
    fn run(
        &self,
        start: &Placed,
        price: f64,
        heat: f64,
        random: &mut Random,
        control: &Control,
    ) -> Result<Vec<Checked>> {
        if control.stopped().is_some() {
            return Ok(Vec::new());
        }
        let (&LimitChecker { design, problem, spares, .. }, &Annealer { hot, cold, .. }) =
            (self.checker, self.annealer);
        let mut design = problem.place_as_given(design, start);
        if spares.under_fault {
            let limit_table = self
                .checker
                .has_fixed_paths()
                .then(|| LimitTable::if_wirable(&design, spares, control));
            design = match limit_table.transpose()?.flatten().filter(LimitTable::is_whole) {
                Some(limit_table) => limit_table.wired(),
                None => with_any_spares(&design, spares, self.kept, control)?,
            };
        }
        let schedule = cooling((hot * heat).max(cold), cold, self.steps / 2);
        let penalty = ViolationPenalty::new(&design, spares.under_fault);
        let wired = self.choices.as_ref().map(|choices| Wired::new(&design, choices, ()));
        let finds = with_swaps!(problem, &start.tiles, |swaps| {
            let incumbent = Checked { placed: start.clone(), violation: f64::INFINITY };
            let mut moves = Fitting {
                proposer: &self.annealer.proposer,
                swaps,
                wired,
                cost: start.cost,
                price: price * hot,
                schedule,
                work_per_stage: self.steps * WORK_PER_STEP / schedule.stages,
                stage_ends_at: 0,
                accepted: 0,
                penalty,
                incumbent,
                passed: Vec::new(),
            };
            moves.stage_ends_at = moves.penalty.work() + moves.work_per_stage;
            anneal(&mut moves, schedule, random, control);
            moves.remember();
            moves.passed.push(moves.incumbent);
            moves.passed
        });
        Ok(finds
            .into_iter()
            .map(|it| Checked { placed: problem.placed(it.placed.tiles), ..it })
            .collect())
    }
}

/// The penalty's steps that take as long as one of a plain search.
const WORK_PER_STEP: usize = 3;

struct Fitting<'a, S> {
    proposer: &'a Proposer<'a>,
    swaps: S,
    wired: Option<Wired<'a, ()>>,
    penalty: ViolationPenalty,
    cost: f64,
    price: f64,
    schedule: Schedule,
    /// A move costs many times more where limits are broken, so stages are measured in work too.
    work_per_stage: usize,
    stage_ends_at: usize,
    accepted: usize,
    incumbent: Checked,
    passed: Vec<Checked>,
}

impl<S: Swaps> Fitting<'_, S> {
    fn now(&self) -> Checked {
        let placed = Placed { tiles: self.swaps.seating().tiles.clone(), cost: self.cost };
        Checked { placed, violation: self.penalty.value() }
    }

    fn remember(&mut self) {
        /// Less than any change in the violation, and more than its drift.
        const NOISE: f64 = 1e-9;
        let (gain, best) = (self.incumbent.violation - self.penalty.value(), &self.incumbent);
        if gain > NOISE || gain >= -NOISE && self.cost < best.placed.cost {
            self.incumbent = self.now();
        }
    }
}

impl<S: Swaps> Moves for Fitting<'_, S> {
    #[inline]
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        if self.penalty.work() >= self.stage_ends_at {
            return;
        }
        let (mut allowed, mut swap, mut change) = (metropolis.allowed_rise(random), None, 0.0);
        // Spare links need to move only while they may be to blame.
        let rewires =
            self.wired.is_some() && self.penalty.value() > 0.0 && random.random_ratio(1, 8);
        if !rewires {
            let Some((a, b)) = self.proposer.propose(self.swaps.seating(), random) else { return };
            (swap, change) = (Some((a, b)), self.swaps.change(a, b));
            allowed -= change;
            if allowed < 0.0 && allowed + self.price * self.penalty.most_relief(a, b) < 0.0 {
                return;
            }
        }
        if let Some(wired) = &mut self.wired {
            let made = match swap {
                Some((a, b)) => wired.swap(a, b, random),
                None => wired.adjust(random),
            };
            if made.is_none() {
                return wired.undo();
            }
        }
        let rise = self.penalty.change(swap, self.wired.iter().flat_map(Goal::rewired));
        if self.price * rise > allowed {
            self.wired.iter_mut().for_each(Goal::undo);
            return self.penalty.undo();
        }
        if let Some((a, b)) = swap {
            self.swaps.swap(a, b);
            self.cost += change;
        }
        self.remember();
        self.accepted += 1;
        if self.accepted.is_multiple_of(1 + self.proposer.movers.len() / 4) {
            self.penalty.assign_blame();
        }
    }

    fn end_stage(&mut self, stage: usize) {
        /// In the last third, the price rises by this much after each stage that ends short.
        const HARDENING: f64 = 1.6;
        self.penalty.recount();
        self.stage_ends_at = self.penalty.work() + self.work_per_stage;
        if 3 * stage >= 2 * self.schedule.stages && self.penalty.value() > 0.0 {
            if self.passed.len() < 3 {
                self.passed.push(self.now());
            }
            self.price *= HARDENING;
        }
    }
}
