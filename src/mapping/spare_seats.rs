//! Where spare cores go, once the others are placed. They have no traffic, so the cost does not say.

use itertools::Itertools;

use super::{MapOptions, Mapping};
use crate::application::Core;
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::base::parallel;
use crate::base::sorting::InOrder;
use crate::design::{Design, MappedDesign};
use crate::limits::Compliance;
use crate::network::Terminal;
use crate::reliability::ReliabilityModel;
use crate::spares::{Kept, Objective, Pass, SpareOptions, choose_with};

/// Seats the loose spare cores of `design`: the most reliable of the ways that it tries, each with its
/// own spare links. It sets out from the cheapest takeovers, which so win a tie.
pub(super) fn settle(
    design: &Design,
    mut mapping: Mapping,
    options: &MapOptions,
    control: &Control,
) -> Result<Mapping> {
    /// Up to here, choosing spare links and rating them takes some milliseconds.
    const MOST_SWITCHES_TO_RATE: usize = 36;
    const MOST_TRIES_EACH: usize = 12;
    let design = &mapping.searched(design);
    // Only under a fault do the limits hang on where they are.
    let is_held = mapping.limits.under_fault;
    if design.loose_spare_cores().next().is_none() || is_held && options.lowest_capacity {
        return Ok(mapping);
    }
    let start = nearest(design, &mapping.design);
    if start.network.size() > MOST_SWITCHES_TO_RATE && !is_held {
        return Ok(Mapping { design: start, ..mapping });
    }
    let spares = SpareOptions { objective: Objective::Reliability, method: None, ..options.spares };
    let (kept, silent) = (Kept::of(design, &spares)?, &control.silent());
    let rate = |seated: &MappedDesign| -> Result<Option<(Compliance, i64)>> {
        let choice = match silent.stopped() {
            None => choose_with(Pass::Screening, seated, &spares, &kept, silent),
            Some(_) => return Ok(None),
        };
        match choice {
            Err(error) if error.kind() == ErrorKind::NoSolution => Ok(None),
            choice => {
                let (choice, failures) = (choice?, spares.conditions.of(seated)?);
                let model = ReliabilityModel::for_search(&choice.design, &failures, silent);
                Ok(Some((choice.limits, model.reliability().merit())))
            }
        }
    };
    let mut best = rate(&start)?.map(|rating| (start.clone(), rating));
    for spare in
        design.loose_spare_cores().filter(|_| start.network.size() <= MOST_SWITCHES_TO_RATE)
    {
        let from = best.as_ref().map_or(&start, |best| &best.0);
        let moved = free_places(from, &[]).into_iter().take(MOST_TRIES_EACH).map(|place| {
            let mut terminals = from.terminals.clone();
            terminals[spare] = place;
            design.place(&from.network, terminals)
        });
        let moved = moved.collect_vec();
        let ratings = parallel::try_map(moved.len(), |index| rate(&moved[index]))?;
        let others = moved.into_iter().zip(ratings).filter_map(|(seated, it)| Some((seated, it?)));
        best = best.into_iter().chain(others).rev().max_by_key(|it| (it.1.0.is_met(), it.1.1));
    }
    match best {
        Some((seated, _)) if !is_held => mapping.design = seated,
        Some((seated, (limits, _))) if limits.is_met() => {
            (mapping.design, mapping.limits) = (seated, limits)
        }
        None if !is_held => mapping.design = start,
        _ => {}
    }
    Ok(mapping)
}

/// The places that no core has, but for those that are `loose`. A switch's first stands for all.
fn free_places(design: &MappedDesign, loose: &[usize]) -> Vec<Terminal> {
    let occupants = design.occupants();
    let is_free = |own: &Terminal| occupants[*own].is_none_or(|core| loose.contains(&core.index()));
    let free = design.network.terminals().filter(is_free);
    free.dedup_by(|a, b| loose.is_empty() && a.switch == b.switch).collect()
}

/// `mapped` with the loose spare cores of `design` moved, one by one, to where they most lower the
/// cost of taking over from a core of their kind, summed over those.
pub(crate) fn nearest(design: &Design, mapped: &MappedDesign) -> MappedDesign {
    /// Those farther from the traffic than so many others are not tried.
    const MOST_PLACES: usize = 512;
    let (network, kinds) = (&mapped.network, &design.settings.kinds);
    let loose = design.loose_spare_cores().collect_vec();
    let Some(first) = mapped.flows().first().filter(|_| !loose.is_empty()) else {
        return mapped.clone();
    };
    let free = free_places(mapped, &loose).into_iter();
    let free = free.in_order_of(|own| network.hops(own.switch, mapped.ends(first)[0]));
    let costs_at = |own: Terminal| {
        let mut costs = vec![0.0; mapped.cores()];
        for flow in mapped.flows() {
            for (core, other) in [flow.to, flow.from].into_iter().zip(mapped.ends(flow)) {
                costs[core.index()] += flow.weight() * network.hops(own.switch, other) as f64;
            }
        }
        costs
    };
    let mut places = free.take(MOST_PLACES).map(|own| (own, costs_at(own))).collect_vec();
    let (mut terminals, mut lowest) =
        (mapped.terminals.clone(), vec![f64::INFINITY; mapped.cores()]);
    let spares = mapped.cores() - design.settings.spare_cores..mapped.cores();
    for spare in spares.in_order_of(|spare| loose.contains(spare)) {
        let kind = |core: usize| kinds.get(&Core::from_index(core));
        let alike = (0..mapped.cores()).filter(|&core| kind(core) == kind(spare)).collect_vec();
        let total = |costs: &[f64]| alike.iter().map(|&it| costs[it].min(lowest[it])).sum::<f64>();
        let best = places.iter().map(|place| total(&place.1)).position_min_by(f64::total_cmp);
        let (own, costs) = match best.filter(|_| loose.contains(&spare)) {
            Some(best) => places.remove(best),
            None => (terminals[spare], costs_at(terminals[spare])),
        };
        terminals[spare] = own;
        alike.iter().for_each(|&core| lowest[core] = lowest[core].min(costs[core]));
    }
    design.place(network, terminals)
}
