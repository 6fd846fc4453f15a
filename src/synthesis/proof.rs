//! Proves the cheapest design on a few sites, by a branch and bound on each network that may hold it.

use super::enumeration::{MOST_SITES, maximal_graphs};
use super::graph::Graph;
use super::problem::Plan;
use super::search::Search;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::parallel;
use crate::mapping::{Undercut, undercut};

/// Networks learn of each other's finds only between batches, so threads change nothing.
const BATCH: usize = 32;

impl Search<'_> {
    /// Raises the bound as far as a few seconds allow, and takes any cheaper design that turns up.
    pub(super) fn prove(&mut self, control: &Control) -> Result<()> {
        /// Building a network and its first bound takes about 50 microseconds.
        const MOST_NETWORKS: f64 = 6e4;
        /// Nodes times seats times edges, for each of two passes: a few seconds.
        const WORK: f64 = 3e9;
        let (problem, effort) = (self.problem, self.options.effort);
        if problem.sites.count() > MOST_SITES || self.is_settled() {
            return Ok(());
        }
        let are_alike = problem.steps.are_hops()
            && problem.allowed.iter().all(Option::is_none)
            && problem.mesh.floorplan().terminals.is_empty()
            && !problem.design.under_fault();
        let mut budget = self.budget.clone();
        if !problem.is_full() {
            budget.area = f64::INFINITY;
        }
        let most = (MOST_NETWORKS * effort.max(0.1)) as usize;
        let Some(mut open) = maximal_graphs(&problem.sites, &budget, are_alike, most, control)
        else {
            return Ok(());
        };
        // The lowest cost that is neither ruled out nor reached by a valid design.
        let mut doubt = f64::INFINITY;
        // Most networks are ruled out at once, and the second pass shares its work among the rest.
        for is_last in [false, true] {
            let per_node = problem.site_of.len() * problem.edges.len() * open.len();
            let nodes = (WORK * effort / per_node.max(1) as f64) as u64;
            control.begin("Proving the cheapest network", open.len() as u64);
            let mut unproved = Vec::new();
            for batch in open.chunks(BATCH) {
                if control.stopped().is_some() {
                    return Ok(());
                }
                let (to_beat, spares) = (self.lowest_cost(), &self.options.spares);
                let attempt = |graph: &Graph| {
                    undercut(&problem.design_on(graph), to_beat, spares, nodes, &control.silent())
                };
                for (graph, Undercut { found, bound }) in
                    batch.iter().zip(parallel::each(batch, attempt))
                {
                    let cost = found.as_ref().map_or(to_beat, |it| it.minimised_cost());
                    if let Some(mapped) = found.filter(|_| cost < self.lowest_cost()) {
                        self.offer(vec![Plan::of(graph.clone(), &mapped)], control)?;
                    }
                    match bound < cost * (1.0 - Self::ROUNDING) && !is_last {
                        true => unproved.push(graph.clone()),
                        false => doubt = doubt.min(bound),
                    }
                }
                control.advance(batch.len() as u64);
            }
            open = unproved;
        }
        self.bound.cost = self.bound.cost.max(doubt.min(self.lowest_cost()));
        Ok(())
    }
}
