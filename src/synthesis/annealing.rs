//! Anneals the links and the mapping together.

use super::budget::Budget;
use super::pace::Pace;
use super::problem::{Plan, Problem};
use super::state::State;
use super::walk::{Annealed, Walk};
use crate::base::control::{Control, Random};
use crate::base::sorting::InOrder;
use crate::solvers::annealing::{Schedule, anneal};

#[derive(Clone, Copy)]
pub(super) struct Annealer<'a> {
    pub problem: &'a Problem,
    pub budget: &'a Budget,
    /// The capacity that the loads of shortest paths are held to, if any.
    pub capacity: Option<f64>,
    /// A cost that nothing beats, at which a run ends.
    pub bound: f64,
}

impl<'a> Annealer<'a> {
    fn walk(self, start: Plan) -> Walk<'a> {
        Walk::new(State::new(self.problem, start, self.capacity), self.budget, self.bound)
    }

    /// The changes of links that fit in so many nanoseconds, with the swaps between them.
    pub fn rewirings_in(&self, nanoseconds: f64) -> f64 {
        nanoseconds / Pace::of(self.problem, self.capacity).nanoseconds
    }

    /// The temperatures at which the plan melts, and at which it is frozen.
    fn temperatures(&self) -> [f64; 2] {
        /// These did best on dense, random and local traffic, where half or twice as much loses under 1%.
        const MELTING: f64 = 1.8;
        const FREEZING: f64 = 0.35;
        /// Below this share of the melting point, too little is left to gain.
        const COLDEST: f64 = 2e-4;
        let (problem, hop) = (self.problem, self.problem.hop_cost());
        // The root of the sum of squares is the size of a swap's rise, whose terms have either sign.
        let squares: f64 = problem.edges.iter().map(|edge| edge.weight.powi(2)).sum();
        let melting = MELTING * (squares / problem.sites.count() as f64).sqrt();
        let lightest = problem.edges.last().map_or(0.0, |edge| edge.weight);
        [melting, (FREEZING * lightest).clamp(COLDEST * melting, 0.1 * melting)].map(|it| hop * it)
    }

    /// One cooling, from `warmth` times the melting point.
    pub fn cool(
        self,
        start: Plan,
        (warmth, rewirings): (f64, f64),
        random: &mut Random,
        control: &Control,
    ) -> Annealed {
        const STAGES: usize = 40;
        let (mut walk, [melting, frozen]) = (self.walk(start), self.temperatures());
        let proposals = walk.pace.steps(rewirings);
        let first = (warmth * melting).max(2.0 * frozen);
        if !self.problem.edges.is_empty() {
            anneal(
                &mut walk,
                Schedule { first, last: frozen, stages: STAGES, proposals },
                random,
                control,
            );
        }
        walk.best
    }

    /// Where a walk from `start` ends that never raises the cost.
    pub fn drift(self, start: Plan, rewirings: usize, random: &mut Random) -> Plan {
        let mut walk = self.walk(start);
        (0..walk.pace.steps(rewirings as f64)).for_each(|_| walk.step_level(random));
        walk.plan()
    }

    /// The plan without the links that it can do without, the longest first.
    pub fn pruned(self, start: Plan, control: &Control) -> Plan {
        let sites = &self.problem.sites;
        let links = start.graph.links().filter(|&link| !sites.keeps(link));
        let links = links.in_order_by(|&a, &b| sites.length(b).total_cmp(&sites.length(a)));
        let mut walk = self.walk(start);
        links.take_while(|_| !control.is_overdue()).for_each(|link| walk.drop_if_idle(link));
        walk.plan()
    }
}
