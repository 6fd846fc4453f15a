//! Picks the best of the designs that were scored, and their Pareto front.
//!
//! Both read the same ranks, so the best design always lies on the front.

use itertools::Itertools;

use super::{Scored, Scorer};
use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::base::probability::rounded_rank;
use crate::base::sorting::InOrder;
use crate::limits::Compliance;
use crate::spares::{Objective, SpareChoice};

/// A design's figures in the order that the objective compares them. Less is better.
pub(super) fn rank(scored: &Scored, objective: Objective) -> [i64; 5] {
    let [lost, delay, hops, cost] = [
        scored.lost_volume_under_fault,
        scored.response_time_under_fault,
        scored.cost_under_fault,
        scored.minimised_cost,
    ]
    // A figure that there was no time for must not pass for a good one.
    .map(|figure| if figure.is_nan() { i64::MAX } else { rounded_rank(figure) });
    let unreliability = -scored.reliability.merit();
    match objective {
        Objective::Reliability => [unreliability, cost, delay, hops, lost],
        Objective::Delay => [lost, delay, unreliability, cost, hops],
        Objective::Hops => [lost, hops, unreliability, delay, cost],
    }
}

/// How many of the leading ranks are the front's axes. They are always the cost, the reliability
/// and the response time, and whatever the objective puts before those.
fn axes(objective: Objective) -> usize {
    match objective {
        Objective::Reliability => 3,
        Objective::Delay => 4,
        Objective::Hops => 5,
    }
}

pub(super) struct Selection {
    /// The best mapping with the spare links of each objective, the one asked for first.
    pub choices: Vec<(Objective, SpareChoice, Scored)>,
    /// The joint search's designs, which all meet their limits.
    pub others: Vec<Scored>,
}

impl Selection {
    pub fn best(&self) -> &Scored {
        &self.choices[0].2
    }

    /// Gives each objective the best that any search found on the mapping. A search that is stopped
    /// or unlucky can do worse than another, and a proved one can break a tie the other way.
    pub fn share_better_choices(&mut self, under_fault: bool, control: &Control) -> Result<()> {
        let mapping = self.best().design.terminals.clone();
        let met = self.choices.iter().filter(|it| it.1.limits.is_met());
        let rivals = (met.map(|it| (it.2.clone(), Some(it.1.limits.clone()))))
            .chain(
                self.others
                    .iter()
                    .filter(|it| it.design.terminals == mapping)
                    .map(|it| (it.clone(), None)),
            )
            .collect_vec();
        for (objective, choice, scored) in &mut self.choices {
            let best = rivals.iter().min_by_key(|rival| rank(&rival.0, *objective));
            let Some((better, limits)) = best.filter(|best| {
                !choice.limits.is_met() || rank(&best.0, *objective) < rank(scored, *objective)
            }) else {
                continue;
            };
            let limits = match limits {
                Some(limits) => limits.clone(),
                None => Compliance::of(&better.design, under_fault, control, || false)?,
            };
            if limits.is_met() {
                (choice.design, choice.limits, *scored) =
                    (better.design.clone(), limits, better.clone());
            }
        }
        Ok(())
    }

    /// Moves every design to a lower link capacity, which the best one is known to meet.
    pub fn lower_capacity(
        &mut self,
        capacity: f64,
        scorer: &Scorer,
        control: &Control,
    ) -> Result<()> {
        let under_fault = scorer.spares.under_fault;
        let again = |scored: &Scored| {
            let design = scored.design.at_capacity(Some(capacity));
            let limits = Compliance::of(&design, under_fault, control, || false)?;
            Ok((scorer.with_reliability(&design, scored.reliability, control), limits))
        };
        for (objective, choice, scored) in &mut self.choices {
            (*scored, choice.limits) = again(scored)?;
            choice.move_to_capacity(capacity, *objective);
            if !choice.limits.is_met() {
                choice.status = choice.status.max(Status::Heuristic);
            }
        }
        let in_time = self.others.iter().take_while(|_| control.stopped().is_none());
        let others: Vec<(Scored, Compliance)> = in_time.map(again).collect::<Result<_>>()?;
        let objective = self.choices[0].0;
        let best = rank(self.best(), objective);
        // Other paths can change the figures, and the best mapping has been settled.
        let stays = |(scored, limits): &(Scored, Compliance)| {
            limits.is_met() && rank(scored, objective) >= best
        };
        self.others = others.into_iter().filter(stays).map(|it| it.0).collect();
        self.share_better_choices(under_fault, control)
    }

    /// The designs that no other beats on every axis, by rising cost. Of those that tie on all, the
    /// best stands for the rest. A design that breaks a limit is left out, unless it is the best.
    pub fn front(&self) -> Vec<Scored> {
        let objective = self.choices[0].0;
        if !self.choices[0].1.limits.is_met() {
            return vec![self.best().clone()];
        }
        let chosen = self.choices.iter().filter(|it| it.1.limits.is_met()).map(|it| &it.2);
        let ranked = chosen.chain(&self.others).map(|scored| (rank(scored, objective), scored));
        let mut front: Vec<([i64; 5], &Scored)> = Vec::new();
        // In this order, only an earlier design can beat a later one.
        for (own, scored) in ranked.in_order_of(|it| it.0) {
            let is_beaten_by = |kept: &[i64; 5]| (0..axes(objective)).all(|it| kept[it] <= own[it]);
            if !front.iter().any(|kept| is_beaten_by(&kept.0)) {
                front.push((own, scored));
            }
        }
        let by_cost = |scored: &&Scored| {
            let [unreliability, cost, delay, ..] = rank(scored, Objective::Reliability);
            [cost, unreliability, delay]
        };
        front.into_iter().map(|it| it.1).in_order_of(by_cost).cloned().collect()
    }
}
