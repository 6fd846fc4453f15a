//! A design's condition for surviving, as a system for the frontier-based construction.

use crate::base::probability::Chance;
use crate::faults::Component;
use crate::reliability::FailureModel;
use crate::reliability::decision::frontier::Frontier;

/// A [`Frontier`] that can be compiled many times, and on several threads.
pub(in crate::reliability) trait System: Frontier + Send + Sync {
    fn boxed_clone(&self) -> Box<dyn System>;

    /// About what a step costs, where 1 is a few tens of nanoseconds.
    fn work_per_step(&self) -> usize;

    /// A low guess at the size of the exact diagram, which spares a hopeless try.
    fn fewest_nodes(&self) -> f64 {
        0.0
    }

    /// [`Frontier::step`], with the chance of getting through in place of its number.
    fn step_by_chance(
        &mut self,
        level: usize,
        state: &[u32],
        works: bool,
        next: &mut Vec<u32>,
    ) -> Option<f64> {
        self.step(level, state, works, next).map(|weight| self.chance(weight))
    }
}

/// What each level decides: one component, or several that matter only in series.
#[derive(Clone, Default)]
pub(in crate::reliability) struct Variables {
    pub components: Vec<Component>,
    /// Where each level's components end.
    ends: Vec<usize>,
}

impl Variables {
    pub fn one_each(components: Vec<Component>) -> Self {
        Self { ends: (1..=components.len()).collect(), components }
    }

    pub fn push(&mut self, in_series: impl IntoIterator<Item = Component>) {
        self.components.extend(in_series);
        self.ends.push(self.components.len());
    }

    /// Splits a list with one item for each component into the levels.
    pub fn by_level<'a, T>(&'a self, items: &'a [T]) -> impl Iterator<Item = &'a [T]> {
        let starts = std::iter::once(0).chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &items[start..end])
    }

    /// Each level's chance at `hours`, with `switch` in place of R if it is given.
    pub fn chances(
        &self,
        failures: &FailureModel,
        hours: f64,
        switch: Option<Chance>,
    ) -> Vec<Chance> {
        let each = failures.chances(&self.components, hours, switch);
        self.by_level(&each)
            .map(|level| level.iter().fold(Chance::CERTAIN, |all, &one| all.and(one)))
            .collect()
    }
}
