//! Which of two assignments is better.

use super::Objective;
use super::choices::{Assignment, Choices, Slot};
use super::min_cost::prices::{Price, Prices};
use super::models::products::Products;

#[derive(Clone, Copy)]
pub(super) struct Score {
    pub price: Price,
    /// The value of the products: more is more reliable.
    pub survival: f64,
}

#[derive(Clone)]
pub(super) struct Scored {
    pub assignment: Assignment,
    pub score: Score,
}

/// All that a method needs to find the best assignment.
#[derive(Clone, Copy)]
pub(super) struct Ranking<'a> {
    pub choices: &'a Choices,
    pub prices: &'a Prices,
    pub products: &'a Products,
    pub objective: Objective,
}

impl Ranking<'_> {
    pub fn scored(&self, assignment: &[Slot]) -> Scored {
        Scored {
            assignment: assignment.to_vec(),
            score: Score {
                price: self.prices.total(assignment),
                survival: self.products.total(assignment),
            },
        }
    }

    /// Gives `owner` another slot, keeps `score` up to date, and gives the slot that it had.
    #[inline]
    pub fn change(
        &self,
        score: &mut Score,
        assignment: &mut [Slot],
        owner: usize,
        slot: Slot,
    ) -> Slot {
        score.survival += self.products.gain(owner, slot, assignment);
        let old = std::mem::replace(&mut assignment[owner], slot);
        score.price = score.price + self.prices.of(owner, slot) - self.prices.of(owner, old);
        old
    }

    /// Reliability breaks a tie in price, and price a tie in reliability.
    #[inline]
    pub fn beats(&self, new: Score, old: Score) -> bool {
        const ROUNDING: f64 = 1e-13;
        let (gain, noise) = (new.survival - old.survival, ROUNDING * old.survival.abs());
        if self.objective == Objective::Reliability && gain.abs() > noise || new.price == old.price
        {
            gain > noise
        } else {
            new.price < old.price
        }
    }

    /// The earlier one wins a tie, so that the answer does not depend on the threads.
    pub fn better(&self, earlier: Scored, later: Scored) -> Scored {
        if self.beats(later.score, earlier.score) { later } else { earlier }
    }
}
