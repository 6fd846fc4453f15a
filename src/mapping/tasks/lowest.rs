//! The least link capacity that some binding meets, and the costs on the way down to it.

use super::{Binder, Outcome};
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::design::exceeds;
use crate::mapping::problem::ROUNDING;
use crate::mapping::{CapacityPoint, Mapping};
use crate::spares::LimitTable;

/// Halves the gap below the best so far a few times, and then steps down while each step is proved.
pub(super) fn map(
    binder: &Binder<'_>,
    free: &Outcome,
    searching: &Control,
    control: &Control,
) -> Result<Mapping> {
    const HALVINGS: usize = 6;
    const MOST_STEPS: usize = 30;
    /// The effort of one step, as a share of that at a given capacity.
    const EFFORT: f64 = 0.4;
    /// The step down is ten times the rounding that a comparison of loads allows.
    const JUST_UNDER: f64 = 1.0 - 1e-9;
    let first = binder.within_limits(free, None, 1.0, &searching.share(0.2))?;
    let mut points = vec![(needs(binder, &first, control)?, first)];
    let (mut failed_at, mut bound, mut halvings) = (0.0, 0.0, 0);
    for _ in (0..MOST_STEPS).take_while(|_| searching.stopped().is_none()) {
        let (lowest, last) = points[points.len() - 1].clone();
        let halves = !last.is_proved() && exceeds(lowest, failed_at);
        if !last.is_met() || !last.is_proved() && halvings == HALVINGS {
            break;
        }
        halvings += usize::from(!last.is_proved());
        let target = if halves { (failed_at + lowest) / 2.0 } else { lowest * JUST_UNDER };
        let mut found = binder.within_limits(&last, Some(target), EFFORT, &searching.share(0.3))?;
        let mut own = needs(binder, &found, control)?;
        if found.is_met() {
            own = own.min(target);
        } else {
            failed_at = target;
            if found.bound.is_infinite() {
                bound = if halves { target } else { lowest };
            }
            // One that has missed its aim may still need the least so far.
            found = binder.checked(found.places, Some(own), last.bound, control)?;
        }
        if found.is_met() && exceeds(lowest, own) {
            points.push((own, found));
        } else if !halves {
            break;
        }
    }
    let (lowest, best) = points[points.len() - 1].clone();
    let mut mapping = binder.finish(&best, Some(lowest), control)?;
    points.retain(|point| point.1.is_met());
    points.reverse();
    points.dedup_by(|wider, kept| wider.1.cost >= kept.1.cost * (1.0 - ROUNDING));
    mapping.capacity_curve.extend(points.iter().map(|(link_capacity, outcome)| CapacityPoint {
        link_capacity: *link_capacity,
        cost: binder.problem.bind(&outcome.places).0.cost(),
        weighted_cost: outcome.cost,
        is_proved: outcome.is_proved(),
    }));
    mapping.capacity_bound = Some(f64::min(bound, lowest));
    if exceeds(lowest, bound) {
        mapping.status = mapping.status.max(control.was_cut_short().unwrap_or(Status::Heuristic));
    }
    Ok(mapping)
}

/// The least capacity at which a binding's paths fit.
fn needs(binder: &Binder<'_>, outcome: &Outcome, control: &Control) -> Result<f64> {
    let pressed = binder.problem.bind(&outcome.places).0.pressed();
    match LimitTable::new(&pressed, &binder.options.spares, control)?.peak() {
        0.0 => Err(Error::input(
            "no capacity is the lowest: a binding keeps every flow inside its switch",
        )
        .of_setting("link-capacity")
        .help("leave out ⟦link-capacity lowest⟧, or give a number")),
        peak => Ok(peak),
    }
}
