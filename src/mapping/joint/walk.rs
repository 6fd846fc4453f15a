//! Anneals a design toward a goal, while a second temperature holds its cost under a cap, and a
//! third holds it within its limits.

use itertools::Itertools;

use super::rises::Rises;
use crate::base::control::{Control, Random};
use crate::design::MappedDesign;
use crate::mapping::limited::ViolationPenalty;
use crate::mapping::problem::{Problem, ROUNDING, Tile};
use crate::mapping::swaps::{Proposer, Sparse, Swaps, Tabled};
use crate::network::Switch;
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};

/// With more, the walks of small designs found their best mappings less often.
pub(super) const USUAL_SWAPS_PER_ADJUSTMENT: u32 = 9;

/// A figure to minimise, which follows a design through its moves.
/// A move that returns `None` could not be made, and must be undone too.
pub(in crate::mapping) trait Goal {
    /// Start and end temperatures, in the objective's unit.
    const TEMPERATURES: [f64; 2];
    /// The same for a walk whose layout keeps its outline.
    const FROZEN_TEMPERATURES: [f64; 2] = Self::TEMPERATURES;
    /// Whether longer flows raise the value, whatever their volumes.
    const RISES_WITH_HOPS: bool = false;
    /// If a swap's rise hangs mostly on its own flows: how far it may fall while they stay put.
    const DRIFT: Option<f64> = None;
    /// How many swaps a frozen walk proposes between two moves that leave the mapping alone.
    const SWAPS_PER_ADJUSTMENT: u32 = USUAL_SWAPS_PER_ADJUSTMENT;
    /// A walk ends at a value this low.
    const ENOUGH: f64 = f64::NEG_INFINITY;

    fn value(&self) -> f64;
    fn design(&self) -> &MappedDesign;
    /// Moves the core on `a` to `b`, and any core on `b` to `a`.
    fn swap(&mut self, a: Tile, b: Tile, random: &mut Random) -> Option<()>;
    /// A move that leaves the mapping alone.
    fn adjust(&mut self, random: &mut Random) -> Option<()>;
    /// The tiles whose alternates the last move changed, with those that they now have.
    fn rewired(&self) -> impl Iterator<Item = (Tile, Option<Switch>)> {
        std::iter::empty()
    }

    fn undo(&mut self);
}

/// A design that a walk passed, and its value there.
#[derive(Clone)]
pub(super) struct Find {
    pub design: MappedDesign,
    pub value: f64,
}

pub(super) struct Walk<'a> {
    pub problem: &'a Problem,
    pub proposer: &'a Proposer<'a>,
    /// The problem with every volume 1.
    pub unweighted: &'a Problem,
    pub cap: f64,
    /// The cooling schedule of the cost above the cap. A hot start lets the walk cross to other
    /// layouts.
    pub cooling: Schedule,
    pub finds_kept: usize,
    /// Whether the layout keeps its outline. Only then do the same swaps come up again and again.
    pub is_frozen: bool,
}

impl Walk<'_> {
    /// The best different mappings under the cap, the best first.
    pub fn run<G: Goal>(
        &self,
        goal: G,
        penalty: Option<ViolationPenalty>,
        random: &mut Random,
        control: &Control,
    ) -> Vec<Find> {
        let tiles = goal.design().terminals.iter().map(|switch| switch.index()).collect_vec();
        // Few swaps are made for each that is priced, so none of these keeps a table of costs.
        match self.problem.distances.manhattan {
            Some(_) => self.run_with(
                [self.problem, self.unweighted].map(|it| Sparse::new(it, &tiles)),
                goal,
                penalty,
                random,
                control,
            ),
            None => self.run_with(
                [self.problem, self.unweighted].map(|it| Tabled::new(it, &tiles)),
                goal,
                penalty,
                random,
                control,
            ),
        }
    }

    fn swaps_per_adjustment<G: Goal>(&self) -> u32 {
        if self.is_frozen { G::SWAPS_PER_ADJUSTMENT } else { USUAL_SWAPS_PER_ADJUSTMENT }
    }

    /// The penalty's temperature. It starts where limits are broken freely, and ends where the
    /// least overload is refused.
    fn penalty_temperature(&self, stage: usize) -> f64 {
        Schedule { first: 0.1, last: 0.005, ..self.cooling }.temperature(stage)
    }

    fn run_with<G: Goal>(
        &self,
        [swaps, hops]: [impl Swaps; 2],
        goal: G,
        penalty: Option<ViolationPenalty>,
        random: &mut Random,
        control: &Control,
    ) -> Vec<Find> {
        /// A further hop seldom adds less than this share of the objective's mean value per hop.
        const LEAST_SHARE: f64 = 0.5;
        let tiles = hops.seating().tiles.clone();
        let all_hops = self.unweighted.placed(tiles.clone()).cost;
        let per_hop = if G::RISES_WITH_HOPS { LEAST_SHARE * goal.value() / all_hops } else { 0.0 };
        let mut walker = Walker {
            hops,
            per_hop,
            rises: Rises::new(self.problem, swaps.seating()),
            until_adjustment: self.swaps_per_adjustment::<G>(),
            walk: self,
            cap: self.cap * (1.0 + ROUNDING),
            swaps,
            cost: self.problem.placed(tiles).cost,
            cost_temperature: self.cooling.temperature(0),
            finds: Vec::new(),
            goal,
            penalty,
            penalty_temperature: self.penalty_temperature(0),
        };
        let [first, last] = if self.is_frozen { G::FROZEN_TEMPERATURES } else { G::TEMPERATURES };
        anneal(&mut walker, Schedule { first, last, ..self.cooling }, random, control);
        walker.finds
    }
}

struct Walker<'a, G, S> {
    walk: &'a Walk<'a>,
    cap: f64,
    goal: G,
    swaps: S,
    hops: S,
    per_hop: f64,
    rises: Rises,
    until_adjustment: u32,
    cost: f64,
    cost_temperature: f64,
    penalty: Option<ViolationPenalty>,
    penalty_temperature: f64,
    finds: Vec<Find>,
}

impl<G: Goal, S: Swaps> Moves for Walker<'_, G, S> {
    #[inline]
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        /// A swap that would have to gain more than this to be taken is not tried.
        const LIKELY_GAIN: f64 = 3.0;
        let (before, mut allowed) = (self.goal.value(), metropolis.allowed_rise(random));
        let (mut swap, drift) = (None, G::DRIFT.filter(|_| self.walk.is_frozen));
        let made = if self.until_adjustment == 0 {
            self.until_adjustment = self.walk.swaps_per_adjustment::<G>();
            self.goal.adjust(random)
        } else {
            self.until_adjustment -= 1;
            let Some((a, b)) = self.walk.proposer.propose(self.swaps.seating(), random) else {
                return;
            };
            let known = drift.and_then(|drift| Some(self.rises.of(a, b)? - drift));
            // Under the cap, the cost can only lower what is allowed.
            if self.cost <= self.cap && known.is_some_and(|rise| rise > allowed) {
                return;
            }
            let cost = self.cost + self.swaps.change(a, b);
            let above_cap = cost.max(self.cap) - self.cost.max(self.cap);
            allowed -= above_cap * (metropolis.temperature / self.cost_temperature);
            if allowed < -LIKELY_GAIN || known.is_some_and(|rise| rise > allowed) {
                return;
            }
            // Counting a swap's conflicts takes thirty times as long as counting its hops.
            let further = if G::RISES_WITH_HOPS { self.hops.change(a, b) - 0.5 } else { 0.0 };
            if further > 0.0 && further * self.per_hop > allowed {
                return;
            }
            swap = Some((a, b, cost));
            let made = self.goal.swap(a, b, random);
            if drift.is_some() && made.is_some() && self.goal.rewired().next().is_none() {
                self.rises.note(a, b, self.goal.value() - before);
            }
            made
        };
        if made.is_none() || self.goal.value() - before > allowed {
            return self.goal.undo();
        }
        if let Some(penalty) = &mut self.penalty {
            let rise = penalty.change(swap.map(|(a, b, _)| (a, b)), self.goal.rewired());
            if self.goal.value() - before + rise * metropolis.temperature / self.penalty_temperature
                > allowed
            {
                penalty.undo();
                return self.goal.undo();
            }
        }
        if let Some((a, b, cost)) = swap {
            self.swaps.swap(a, b);
            self.hops.swap(a, b);
            self.cost = cost;
            if drift.is_some() {
                self.rises.follow(self.walk.problem, self.swaps.seating(), [a, b]);
            }
        }
        if self.cost <= self.cap
            && self.penalty.as_ref().is_none_or(|penalty| penalty.value() == 0.0)
        {
            self.remember();
        }
    }

    fn end_stage(&mut self, stage: usize) {
        /// After this many stages the spare links and the other flows have moved too far.
        const STAGES_REMEMBERED: usize = 8;
        self.cost = self.walk.problem.placed(self.swaps.seating().tiles.clone()).cost;
        self.cost_temperature = self.walk.cooling.temperature(stage + 1);
        self.penalty_temperature = self.walk.penalty_temperature(stage + 1);
        if stage.is_multiple_of(STAGES_REMEMBERED) {
            self.rises.forget();
        }
        self.penalty.iter_mut().for_each(ViolationPenalty::recount);
    }

    #[inline]
    fn is_done(&self) -> bool {
        self.finds.first().is_some_and(|best| best.value <= G::ENOUGH)
    }
}

impl<G: Goal, S> Walker<'_, G, S> {
    fn remember(&mut self) {
        let (design, value, finds) = (self.goal.design(), self.goal.value(), &mut self.finds);
        if finds.get(self.walk.finds_kept - 1).is_some_and(|worst| worst.value <= value) {
            return;
        }
        finds.retain(|find| find.value <= value || find.design.terminals != design.terminals);
        if finds.iter().all(|find| find.design.terminals != design.terminals) {
            finds.insert(
                finds.partition_point(|find| find.value <= value),
                Find { design: design.clone(), value },
            );
            finds.truncate(self.walk.finds_kept);
        }
    }
}
