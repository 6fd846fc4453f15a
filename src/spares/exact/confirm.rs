//! Proves an assignment best where the enumeration gives only an upper bound on each one's
//! reliability.
//!
//! Every assignment whose bound reaches the incumbent's real reliability is scored by the real
//! model.

use super::exhaustive::contenders;
use crate::base::control::{Control, Status};
use crate::base::parallel;
use crate::design::MappedDesign;
use crate::reliability::{FailureModel, Method, Reliability, ReliabilityModel};
use crate::spares::choices::{Assignment, Slot};
use crate::spares::models::products::Enumeration;
use crate::spares::options::Objective;
use crate::spares::ranking::{Ranking, Score, Scored};

/// Scores assignments by the real model.
pub(in crate::spares) struct ExactScorer<'a> {
    pub design: &'a MappedDesign,
    /// Without interfaces, as the enumeration is.
    pub failures: FailureModel,
    pub ranking: Ranking<'a>,
    pub enumeration: &'a Enumeration,
    pub control: &'a Control,
}

type ExactlyScored = (Scored, Reliability);

impl ExactScorer<'_> {
    fn score_exactly(&self, assignment: &[Slot]) -> ExactlyScored {
        let design = self.design.with_alternates(self.ranking.choices.alternates(assignment));
        let model = ReliabilityModel::for_search(&design, &self.failures, &self.control.silent());
        (self.ranking.scored(assignment), model.reliability())
    }

    /// The reliability without interfaces.
    pub fn value(&self, assignment: &[Slot]) -> f64 {
        let Enumeration { products, scale, is_tight } = self.enumeration;
        match is_tight {
            true => scale * (products.constant + products.total(assignment)),
            false => self.score_exactly(assignment).1.value,
        }
    }

    /// The earlier one wins a tie.
    fn better(&self, earlier: ExactlyScored, later: ExactlyScored) -> ExactlyScored {
        let rank = |(scored, reliability): &ExactlyScored| {
            let price = Some(scored.score.price)
                .filter(|_| self.ranking.objective != Objective::Reliability);
            (price, -reliability.merit(), scored.score.price)
        };
        if rank(&later) < rank(&earlier) { later } else { earlier }
    }

    /// The better of two assignments.
    pub fn choose(&self, earlier: &[Slot], later: &[Slot]) -> Assignment {
        self.better(self.score_exactly(earlier), self.score_exactly(later)).0.assignment
    }

    /// The score that a bound must beat for its assignment to match `incumbent`.
    fn bar(&self, (scored, reliability): &ExactlyScored) -> Score {
        /// The bound and the real value are sums of thousands of terms, in different orders.
        const ROUNDING: f64 = 1e-12;
        let Enumeration { products, scale, .. } = self.enumeration;
        let survival = reliability.value * (1.0 - ROUNDING) / scale - products.constant;
        Score { survival, ..scored.score }
    }

    /// The best of `start` and of at most `most` others. It is optimal if no more could beat it.
    pub fn confirm(&self, start: &[Slot], most: usize) -> (Assignment, Status) {
        /// The bar rises between batches only, so that the threads do not change the answer.
        const BATCH: usize = 16;
        let mut incumbent = self.score_exactly(start);
        let (others, mut status) =
            contenders(self.ranking, self.bar(&incumbent), most + 1, self.control);
        self.control.begin("Scoring the closest assignments", others.len() as u64);
        for (batch, first) in others.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let bar = self.bar(&incumbent);
            if !self.ranking.beats(batch[0].score, bar) {
                break;
            }
            if let Some(reason) =
                self.control.stopped().or((first >= most).then_some(Status::Heuristic))
            {
                return (incumbent.0.assignment, status.max(reason));
            }
            let examined: Vec<ExactlyScored> = parallel::filter_map(batch.len(), |index| {
                let other = &batch[index];
                self.ranking.beats(other.score, bar).then(|| self.score_exactly(&other.assignment))
            });
            for other in examined {
                if other.1.method != Method::Exact {
                    status = status.max(Status::Heuristic);
                }
                incumbent = self.better(incumbent, other);
            }
            self.control.advance(batch.len() as u64);
        }
        (incumbent.0.assignment, status)
    }
}
