//! The two fault models of Valinataj et al., as the chance that given components all work.

use super::scenario::Setup;
use crate::base::probability::Chance;

/// How the components of one kind fail.
#[derive(Clone, Copy, Debug)]
pub(super) enum Odds {
    /// Exactly `faults` of `pool` components are down, all sets being equally likely.
    Counted { pool: usize, faults: usize },
    /// Each works by this chance, whatever the others do.
    Independent(Chance),
}

impl Odds {
    pub fn counted(setup: &Setup) -> [Self; 3] {
        std::array::from_fn(|kind| Self::Counted {
            pool: setup.left[kind],
            faults: setup.random[kind],
        })
    }

    /// The chance that `count` particular components all work.
    pub fn all_work(self, count: usize) -> f64 {
        match self {
            Self::Counted { faults: 0, .. } => 1.0,
            Self::Counted { pool, faults } if count + faults > pool => 0.0,
            Self::Counted { pool, faults } => (0..count)
                .map(|done| (pool - faults - done) as f64 / (pool - done) as f64)
                .product(),
            Self::Independent(chance) => chance.works.powi(count as i32),
        }
    }
}
