//! The designs that no other beats in cost, reliability and response time under fault at once.

use itertools::Itertools;

use super::Scored;
use crate::probability::rounded_rank;

/// By rising cost. Of designs that tie in all three, the first stands for the rest.
pub(super) fn front(designs: &[Scored]) -> Vec<Scored> {
    let ranks = |scored: &Scored| {
        [
            rounded_rank(scored.weighted_cost),
            -scored.reliability.merit(),
            rounded_rank(scored.response_time_under_fault),
        ]
    };
    let mut front: Vec<&Scored> = Vec::new();
    // In this order, only an earlier design can beat a later one.
    for scored in designs.iter().sorted_by_key(|scored| ranks(scored)) {
        if !front
            .iter()
            .any(|kept| ranks(kept).iter().zip(ranks(scored)).all(|(kept, own)| *kept <= own))
        {
            front.push(scored);
        }
    }
    front.into_iter().cloned().collect()
}
