//! How a walk scores its changes of links, and how it shares its time between those and swaps.
//!
//! The times are a model, and never read from a clock, so that one seed gives one answer.

use super::distances::Distances;
use super::hop_count::HopCount;
use super::problem::Problem;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scoring {
    /// From a new table of distances, which limits, energy and dense traffic need.
    Table,
    /// By counting hops. The table is then brought up to date only for the swaps.
    Edges,
    /// The same, where each two sites have this weight between them.
    Uniform(f64),
}

pub(super) struct Pace {
    pub scoring: Scoring,
    /// The cores that can move to some effect.
    pub loose: Vec<usize>,
    /// A round has so many changes of links, and then so many swaps.
    pub rewirings: usize,
    pub swaps: usize,
    /// About how long a change of links takes, with its share of the swaps.
    pub nanoseconds: f64,
}

impl Pace {
    pub fn of(problem: &Problem, capacity: Option<f64>) -> Self {
        /// The time for swaps, as a share of that for changes of links.
        const TIME_FOR_SWAPS: f64 = 0.5;
        let (sites, edges) = (problem.sites.count(), problem.edges.len());
        let is_plain = problem.steps.are_hops() && capacity.is_none() && !problem.has_limits();
        let is_uniform = capacity.is_none() && problem.is_indifferent_to_mapping();
        // Only the changes that are cheap enough have their limits looked at.
        let limits = problem.flows.len() as f64
            * (capacity.map_or(0.0, |_| 12.0) + if problem.has_limits() { 1.0 } else { 0.0 });
        let table = Distances::work(sites) + edges as f64 + limits;
        let (scoring, score) = match HopCount::work(sites, edges) {
            _ if is_plain && is_uniform => {
                let weight = problem.edges[0].weight * problem.mesh.concentration().pow(2) as f64;
                (Scoring::Uniform(weight), HopCount::work(sites, 0))
            }
            count if is_plain && count < table => (Scoring::Edges, count),
            _ => (Scoring::Table, table),
        };
        let can_move = |core: &usize| problem.allowed[*core].as_ref().is_none_or(|it| it.len() > 1);
        let loose: Vec<_> = (0..problem.cores()).filter(|it| !is_uniform && can_move(it)).collect();
        // About half of the changes break a rule, and are never scored.
        let rewiring = 250.0 + 0.6 * score;
        let rewirings =
            if scoring == Scoring::Table { 1.0 } else { (6.0 * table / rewiring).ceil() };
        let swap = 45.0 + 10.0 * edges as f64 / problem.cores() as f64 + limits;
        let swaps = if loose.is_empty() {
            0.0
        } else {
            (TIME_FOR_SWAPS * rewirings * rewiring / swap).ceil()
        };
        let refresh = if scoring == Scoring::Table { 0.0 } else { table };
        Self {
            scoring,
            loose,
            rewirings: rewirings as usize,
            swaps: swaps as usize,
            nanoseconds: rewiring + (refresh + swaps * swap) / rewirings,
        }
    }

    /// The steps of a walk with so many changes of links.
    pub fn steps(&self, rewirings: f64) -> usize {
        (rewirings * (1.0 + self.swaps as f64 / self.rewirings as f64)) as usize
    }
}
