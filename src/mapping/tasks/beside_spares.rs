//! Binding tasks on a chip that keeps places for spare cores.

use super::MapCores;
use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::design::{Design, ReservedPlaces};
use crate::limits::Feasibility;
use crate::mapping::{MapOptions, Mapping, Strategy};

pub(super) fn map(
    design: &Design,
    options: &MapOptions,
    map_cores: MapCores,
    control: &Control,
) -> Result<Mapping> {
    let reserved = ReservedPlaces::of(design)?;
    let is_held = options.spares.under_fault && (design.has_limits() || options.lowest_capacity);
    let binding = &control.share(if is_held { 0.6 } else { 1.0 });
    let found = super::map(&reserved.rest, options, map_cores, binding)?;
    let bound = reserved.rejoined(found.bound_design.clone().expect("the tasks were unbound"))?;
    let mut mapping = match is_held {
        // That search has not seen the takeovers, which the limits must allow too.
        true => {
            let is_baseline = matches!(options.strategy, Strategy::RoundRobin | Strategy::Random);
            let cores = match is_baseline {
                true => reserved.rejoined_mapped(&found.design)?.to_design(),
                false => bound.clone(),
            };
            map_cores(&cores, &options.strategy(Strategy::Auto), control)?
        }
        false => Mapping { design: reserved.rejoined_mapped(&found.design)?, ..found },
    };
    mapping.bound_design = Some(bound);
    if is_held || !reserved.are_given() {
        // Nothing is proved of the bindings that leave other places free.
        (mapping.status, mapping.bound) = (mapping.status.max(Status::Heuristic), 0.0);
        mapping.capacity_bound = mapping.capacity_bound.map(|_| 0.0);
        mapping.capacity_curve.iter_mut().for_each(|point| point.is_proved = false);
        if mapping.limits.feasibility == Feasibility::Impossible {
            (mapping.limits.feasibility, mapping.limits.cause) = (Feasibility::NotFound, None);
        }
    }
    Ok(mapping)
}
