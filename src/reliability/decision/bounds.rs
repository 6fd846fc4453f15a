//! Bounds that hold for certain, from a construction that sets its least likely states aside.
//!
//! What is set aside is counted as failed for the lower bound, and as surviving for the upper.

use std::ops::Range;

use super::diagram::Diagram;
use super::frontier::{Limits, Pruning, compile_within};
use crate::base::control::Control;
use crate::base::probability::Chance;
use crate::design::MappedDesign;
use crate::faults::Component;
use crate::reliability::FailureModel;
use crate::reliability::estimate::{Reliability, WIDEST_GAP};
use crate::reliability::systems::system::System;

/// Bounds are tightened until their gap is this share of the smaller of the reliability and the
/// unreliability.
pub(in crate::reliability) const GAP_SOUGHT: f64 = 1e-3;
/// A limit that rules out the exact diagram should still leave room for bounds.
pub(in crate::reliability) const LEAST_MEMORY: usize = 32 << 20;

/// A diagram with useful bounds at `chances`, if one fits in the memory and the time.
pub(in crate::reliability) fn diagram(
    system: &dyn System,
    chances: &[Chance],
    memory_limit: usize,
    control: &Control,
) -> Option<Diagram> {
    /// The steps allowed for each byte of the limit, which is about five seconds by default.
    const BYTES_PER_STEP: usize = 64;
    /// Gaps for which one more round is worth a longer wait: not yet good, and not hopeless.
    const PROMISING: Range<f64> = 0.005..0.5;
    /// Each round keeps states this much less likely, and takes about three times as long.
    const FINER: f64 = 16.0;
    // No memory at all is how a user asks for samples.
    let memory = (memory_limit > 0).then(|| memory_limit.max(LEAST_MEMORY))?;
    let steps = memory / BYTES_PER_STEP / system.work_per_step();
    let (mut system, mut least_share) = (system.boxed_clone(), 1e-3);
    let mut best: Option<(Diagram, f64)> = None;
    while least_share > f64::MIN_POSITIVE {
        let is_promising = best.as_ref().is_some_and(|best| PROMISING.contains(&best.1));
        let limits = Limits { memory, nodes: if is_promising { 3 * steps } else { steps } };
        let pruning = Some(Pruning { chances, least_share });
        let Some(diagram) = compile_within(system.as_mut(), limits, pruning, control) else {
            break;
        };
        let gap = Reliability::bounded(diagram.bounds(chances)).relative_gap();
        best = Some((diagram, gap));
        if gap <= GAP_SOUGHT {
            break;
        }
        least_share /= FINER;
    }
    best.filter(|best| best.1 <= WIDEST_GAP).map(|best| best.0)
}

/// Bounds that take no time. The design survives if nothing fails, and does not if a core loses
/// both its switches; cores that share no switch do so independently. With spare cores, it does not
/// if too many cores are dead.
pub(in crate::reliability) fn at_a_glance(
    design: &MappedDesign,
    failures: &FailureModel,
    hours: f64,
    switch: Option<Chance>,
) -> Reliability {
    let all = |chances: Vec<Chance>| chances.into_iter().fold(Chance::CERTAIN, Chance::and);
    let switches: Vec<Component> = design.network.switches().map(Component::Switch).collect();
    let (each, mut is_counted) =
        (failures.chances(&switches, hours, switch), vec![false; switches.len()]);
    let cores = design.busy_terminals().filter_map(|(own, _)| {
        let ways_in = || {
            [Some(own.switch), design.alternates[own]].into_iter().flatten().map(|it| it.index())
        };
        ways_in().all(|way| !is_counted[way]).then(|| {
            ways_in().for_each(|way| is_counted[way] = true);
            Chance::of_failing(ways_in().map(|way| each[way].fails).product())
        })
    });
    let at_best = match design.has_spare_cores() {
        true => failures.enough_cores_work(design, hours),
        false => all(cores.collect()),
    };
    Reliability::bounded([
        all(failures.chances(&failures.fallible(design), hours, switch)),
        at_best,
    ])
}
