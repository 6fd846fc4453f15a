//! A walk among plans, by changes of links and swaps of cores. Every plan on the way is biconnected.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::budget::Budget;
use super::graph::Pair;
use super::hop_count::HopCount;
use super::pace::{Pace, Scoring};
use super::problem::{Plan, Seat};
use super::rewiring::Change;
use super::state::State;
use crate::base::control::Random;
use crate::base::probability::rounded_rank;
use crate::solvers::annealing::{Metropolis, Moves};

/// Costs closer than this share count as equal. It is above the drift of a running sum.
const ROUNDING: f64 = 1e-10;

/// A plan, as the search scores it.
#[derive(Clone)]
pub(super) struct Annealed {
    pub plan: Plan,
    pub violation: f64,
    pub cost: f64,
}

impl Annealed {
    /// Less is nearer to the limits, and then cheaper.
    pub fn rank(&self) -> [i64; 2] {
        [self.violation, self.cost].map(rounded_rank)
    }
}

pub(super) struct Walk<'a> {
    pub best: Annealed,
    pub pace: Pace,
    state: State<'a>,
    budget: &'a Budget,
    /// A cost that nothing beats.
    bound: f64,
    cost: f64,
    violation: f64,
    /// The price of a unit of violation.
    penalty: f64,
    /// The steps so far in this round.
    turn: usize,
    /// Whether the links have changed since the distances were measured.
    is_stale: bool,
    change: Change,
    hops: HopCount,
    marks: Vec<u16>,
}

impl<'a> Walk<'a> {
    pub fn new(mut state: State<'a>, budget: &'a Budget, bound: f64) -> Self {
        let (problem, cost, violation) = (state.problem, state.cost(), state.violation());
        // No one move gains as much as two hops of the heaviest flow.
        let penalty = 2.0 * problem.edges.first().map_or(1.0, |it| it.weight) * problem.hop_cost();
        Self {
            best: Annealed { plan: state.plan(), violation, cost },
            pace: Pace::of(problem, state.capacity),
            state,
            budget,
            bound,
            cost,
            violation,
            penalty,
            turn: 0,
            is_stale: false,
            change: Change::default(),
            hops: HopCount::default(),
            marks: Vec::new(),
        }
    }

    pub fn plan(&self) -> Plan {
        self.state.plan()
    }

    #[inline]
    fn step(&mut self, allowed_rise: f64, random: &mut Random) {
        if self.turn == self.pace.rewirings && std::mem::take(&mut self.is_stale) {
            self.state.measure();
        }
        self.turn =
            if self.turn == self.pace.rewirings + self.pace.swaps { 1 } else { self.turn + 1 };
        match self.turn <= self.pace.rewirings {
            true => self.rewire(allowed_rise, random),
            false => _ = self.swap(allowed_rise, random),
        }
    }

    /// A step that raises neither the cost nor the violation.
    pub fn step_level(&mut self, random: &mut Random) {
        self.penalty = self.penalty.max(self.cost / ROUNDING.sqrt());
        self.step(ROUNDING * self.cost, random);
    }

    /// Removes `link`, if that raises neither of them.
    pub fn drop_if_idle(&mut self, link: Pair) {
        self.penalty = self.penalty.max(self.cost / ROUNDING.sqrt());
        self.change.clear();
        self.change.remove(&self.state.problem.sites, &mut self.state.graph, link);
        self.settle(ROUNDING * self.cost);
    }

    /// Takes the state at this cost, unless that and its violation together rise by too much.
    #[inline]
    fn accepts(&mut self, cost: f64, allowed_rise: f64) -> bool {
        let violation = self.state.violation();
        if cost - self.cost + self.penalty * (violation - self.violation) > allowed_rise {
            return false;
        }
        (self.cost, self.violation) = (cost, violation);
        let is_cheaper = cost < self.best.cost * (1.0 - ROUNDING);
        if violation < self.best.violation - ROUNDING
            || violation <= self.best.violation && is_cheaper
        {
            self.best = Annealed { plan: self.state.plan(), violation, cost };
        }
        true
    }

    /// The highest cost that a change can reach and still be accepted.
    #[inline]
    fn ceiling(&self, allowed_rise: f64) -> f64 {
        self.cost + self.penalty * self.violation + allowed_rise
    }

    /// Mostly a seat at or beside a partner, since a far one is seldom any good.
    #[inline]
    fn seat_for(&self, core: usize, random: &mut Random) -> Option<Seat> {
        let (state, problem) = (&self.state, self.state.problem);
        let Some(&edge) =
            problem.edges_of[core].choose(random).filter(|_| random.random_ratio(3, 4))
        else {
            return Some(random.random_range(0..state.occupants.len()));
        };
        let there = state.ends(edge).iter().sum::<usize>() - state.sites[core];
        let beside = state.graph.neighbours(there);
        let site = beside.get(random.random_range(0..=beside.len())).map_or(there, |&it| it.into());
        problem.mesh.terminals_at(problem.mesh.at(site)).choose(random).map(|own| own.index())
    }

    #[inline]
    fn swap(&mut self, allowed_rise: f64, random: &mut Random) -> Option<()> {
        let core = *self.pace.loose.choose(random)?;
        let (from, to) = (self.state.seats[core], self.seat_for(core, random)?);
        let is_a_move = self.state.problem.site_of[to] != self.state.sites[core];
        (is_a_move && self.state.may_swap(from, to)).then_some(())?;
        let cost = self.cost + self.state.rise_of_swap(from, to);
        (cost <= self.ceiling(allowed_rise)).then_some(())?;
        self.state.swap(from, to);
        (!self.accepts(cost, allowed_rise)).then(|| self.state.swap(from, to))
    }

    /// A link to add: between any two sites, or as far toward a flow's receiver as one can go.
    fn wish(&self, random: &mut Random) -> Option<Pair> {
        const TRIES: usize = 8;
        let (state, sites) = (&self.state, &self.state.problem.sites);
        let follows_a_flow = !matches!(self.pace.scoring, Scoring::Uniform(_)) && random.random();
        let mut any = || state.ends(random.random_range(0..state.problem.edges.len()));
        let flows = (0..TRIES).take_while(|_| follows_a_flow).map(|_| any());
        match { flows }.find(|&ends| ends[0] != ends[1] && !state.graph.has(ends)) {
            Some(ends) if sites.may_link(ends) => Some(ends),
            Some(ends) => {
                let [from, to] = if random.random() { ends } else { [ends[1], ends[0]] };
                let near = (0..TRIES).filter_map(|_| sites.near[from].choose(random).copied());
                Some([from, near.min_by_key(|&it| state.distances.between([it, to]))?])
            }
            None => self.any_link(random),
        }
    }

    fn any_link(&self, random: &mut Random) -> Option<Pair> {
        let near = &self.state.problem.sites.near;
        let from = random.random_range(0..near.len());
        Some([from, *near[from].choose(random)?])
    }

    fn rewire(&mut self, allowed_rise: f64, random: &mut Random) {
        self.change.clear();
        let made = match !self.pace.loose.is_empty() && random.random_ratio(1, 6) {
            true => {
                self.any_link(random).and_then(|ends| self.change.exchange(&mut self.state, ends))
            }
            false => (self.wish(random))
                .and_then(|link| self.change.insert(&mut self.state, link, self.budget, random)),
        };
        match made.is_some() && self.budget.covers(&self.state.graph) {
            true => self.settle(allowed_rise),
            false => self.change.undo(&mut self.state),
        }
    }

    /// Keeps the change that has been made, or takes it back.
    fn settle(&mut self, allowed_rise: f64) {
        let (ceiling, state) = (self.ceiling(allowed_rise), &mut self.state);
        if !self.change.leaves_two_links(&state.graph) {
            return self.change.undo(state);
        }
        let cost = match self.pace.scoring {
            Scoring::Table => {
                state.measure();
                Some(state.cost()).filter(|&cost| cost <= ceiling)
            }
            Scoring::Edges => self.hops.cost(&state.graph, state.edges(), ceiling),
            Scoring::Uniform(weight) => self.hops.uniform_cost(&state.graph, weight, ceiling),
        };
        let cost = cost.filter(|_| self.state.graph.is_biconnected(&mut self.marks));
        let has_table = self.pace.scoring == Scoring::Table;
        if cost.is_some_and(|cost| self.accepts(cost, allowed_rise)) {
            self.is_stale = !has_table;
        } else {
            self.change.undo(&mut self.state);
            if has_table {
                self.state.unmeasure();
            }
        }
    }
}

impl Moves for Walk<'_> {
    #[inline]
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        self.step(metropolis.allowed_rise(random), random);
    }

    fn end_stage(&mut self, _stage: usize) {
        self.state.measure();
        self.cost = self.state.cost();
    }

    fn is_done(&self) -> bool {
        self.best.violation == 0.0 && self.best.cost <= self.bound * (1.0 + ROUNDING)
    }
}
