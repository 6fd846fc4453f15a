//! The designs that no other beats in area, cost and reliability at once.

use itertools::Itertools;

use super::candidate::Candidate;
use crate::base::control::Control;
use crate::base::probability::rounded_rank;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::exploration::{ForArea, Price, Scored};
use crate::reliability::{FailureModel, MEGABYTE, ReliabilityModel};

#[derive(Clone, Debug)]
pub(crate) struct FrontPoint {
    pub design: MappedDesign,
    /// In the measure that is minimised.
    pub cost: f64,
    /// Volume x hops on the paths of its tables.
    pub routed_cost: f64,
    pub figures: ForArea,
}

impl FrontPoint {
    pub(super) fn of_scored(scored: &Scored, price: &Price) -> Self {
        let Scored { minimised_cost: cost, routed_cost, area, reliability, .. } = *scored;
        let figures =
            ForArea { area, reliability, reliability_for_area: price.reliability_for_area };
        Self { design: scored.design.clone(), cost, routed_cost, figures }
    }

    /// Less is better in each.
    fn ranks(&self) -> [i64; 3] {
        let ForArea { area, reliability, .. } = self.figures;
        [rounded_rank(area), rounded_rank(self.cost), -reliability.merit()]
    }
}

/// The front of `chosen` and `others`, from the smallest design up. `chosen` is always in it.
pub(super) fn front(
    chosen: FrontPoint,
    others: &[Candidate],
    failures: &FailureModel,
    control: &Control,
) -> Vec<FrontPoint> {
    /// A diagram of this size takes under a second.
    const MEGABYTES: usize = 24;
    let scored = control.score_each(others.len(), |index| {
        let Candidate { design, cost, .. } = &others[index];
        let routed_cost = design.path_finder_in_time(control)?.without_fault().traffic().cost;
        let model =
            ReliabilityModel::within(MEGABYTES * MEGABYTE, design, failures, &control.silent());
        Some(FrontPoint {
            design: design.clone(),
            cost: *cost,
            routed_cost,
            figures: ForArea::of(&model),
        })
    });
    let scored = control.or_left_out("the Pareto front", scored).unwrap_or_default();
    let all = scored.iter().chain([&chosen]).map(FrontPoint::ranks).collect_vec();
    let is_beaten = |own: [i64; 3]| {
        all.iter().any(|&other| other != own && other.iter().zip(own).all(|(&a, b)| a <= b))
    };
    let unbeaten = scored.into_iter().filter(|point| !is_beaten(point.ranks()));
    unbeaten.chain([chosen]).in_order_of(FrontPoint::ranks).collect()
}
