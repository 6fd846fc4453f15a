//! Reliability against the number of spare links.

use itertools::Itertools;

use super::ForArea;
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::base::sorting::InOrder;
use crate::design::{MappedDesign, Roster};
use crate::reliability::{Reliability, ReliabilityModel};
use crate::spares::{Kept, Pass, SpareOptions, choose_spares, choose_with};

/// Each count of spare links from none to all, with the reliability of the best that are found; on
/// a large mesh, evenly spaced counts.
///
/// # Errors
///
/// As [`choose_spares`].
pub fn budget_curve(
    design: &MappedDesign,
    options: &SpareOptions,
    control: &Control,
) -> Result<Vec<(usize, Reliability)>> {
    let (design, options) = &design.agreed_with(options);
    let chosen = choose_spares(design, options, &control.share(0.5))?.design;
    let curve = budget_curve_through(design, &chosen, options, control)?;
    Ok(curve.into_iter().map(|(count, point)| (count, point.reliability)).collect())
}

/// The same, where `chosen` has the count that was asked for, and is not searched again.
pub(crate) fn budget_curve_through(
    given: &MappedDesign,
    chosen: &MappedDesign,
    options: &SpareOptions,
    control: &Control,
) -> Result<Vec<(usize, ForArea)>> {
    points(Pass::Final, given, &Kept::of_mapped(given, options)?, chosen, options, control)
}

/// The same with the links to keep given apart, and searches no longer than `pass`.
pub(super) fn points(
    pass: Pass,
    given: &MappedDesign,
    kept: &Kept,
    chosen: &MappedDesign,
    options: &SpareOptions,
    control: &Control,
) -> Result<Vec<(usize, ForArea)>> {
    let failures = options.conditions.of(chosen)?;
    let counts = Roster::of(given).by_terminal(&given.network);
    let cores = given
        .network
        .terminals()
        .filter(|&own| counts[own] || kept.alternate(own).is_some())
        .count();
    let (pass, most_points) = if cores <= 20 { (pass, 20) } else { (Pass::Screening, 8) };
    let (asked, fewest) = (chosen.spares().count(), kept.count());
    let budgets = (fewest..cores)
        .step_by(cores.div_ceil(most_points).max(1))
        .chain([asked, cores])
        .in_order()
        .dedup()
        .collect_vec();
    let (silent, mut curve) = (control.silent(), Vec::new());
    control.begin("Reliability against the budget", budgets.len() as u64);
    for budget in
        budgets.into_iter().filter(|&budget| budget == asked || control.stopped().is_none())
    {
        let options =
            SpareOptions { budget: Some(budget), method: None, proof_work: 0.0, ..*options };
        let design =
            match (budget != asked).then(|| choose_with(pass, given, &options, kept, &silent)) {
                // A lower budget can leave too few spare links to avoid every deadlock.
                Some(Err(error)) if error.kind() == ErrorKind::NoSolution => continue,
                Some(Err(error)) => return Err(error),
                Some(Ok(choice)) if !choice.limits.is_met() => continue,
                Some(Ok(choice)) => choice.design,
                None => chosen.clone(),
            };
        if design.spares().count() == budget {
            curve.push((
                budget,
                ForArea::of(&ReliabilityModel::for_search(&design, &failures, &silent)),
            ));
        }
        control.advance(1);
    }
    Ok(curve)
}
