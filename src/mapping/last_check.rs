//! Checks what a search for a mapping returns, with none of the code that found it.
//!
//! The searches price placements by their own tables and running sums. This reads only the design.

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::design::{Design, MappedDesign};

/// A running sum over millions of moves drifts by less than this share.
const ROUNDING: f64 = 1e-6;

fn refuse(flaw: String) -> Result<()> {
    Err(Error::failed_check("the mapping", flaw))
}

/// `found` must keep the pins and `allowed` of `given`, and give each core a terminal of its own. If it meets its
/// limits, it must not cost less than the `bound` that is claimed for all mappings that do.
pub(crate) fn check(
    given: &Design,
    found: &MappedDesign,
    bound: f64,
    meets_limits: bool,
) -> Result<()> {
    if let Some(switch) = found.terminals.iter().duplicates().next() {
        return refuse(format!("two cores are on switch {switch}"));
    }
    let mut cores = itertools::izip!(given.cores(), &given.pins, &found.terminals);
    if let Some((core, ..)) =
        cores.find(|&(_, pin, at)| pin.is_some_and(|pin| pin.switch != at.switch))
    {
        return refuse(format!("the pinned core `{core}` has moved"));
    }
    for (&core, switches) in &given.settings.allowed {
        if !switches.contains(&found.terminals[core.index()].switch.number()) {
            return refuse(format!("`{}` is not allowed there", given.application.core_name(core)));
        }
    }
    match found.minimised_cost() {
        cost if meets_limits && cost < bound * (1.0 - ROUNDING) => {
            refuse(format!("it costs {cost}, which is under the lower bound of {bound}"))
        }
        _ => Ok(()),
    }
}

/// The search's own figure for the cost, on which its proof rests, must be the real one.
pub(super) fn check_cost(found: &MappedDesign, claimed: f64) -> Result<()> {
    match found.minimised_cost() {
        cost if (cost - claimed).abs() > ROUNDING * cost => {
            refuse(format!("it costs {cost}, and not {claimed}"))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_mapping_is_caught() {
        let file = "{flows: [{from: a, to: b, volume: 2}], mesh: 1x3, mapping: {a: 1}}";
        let given = Design::from_yaml(file).unwrap();
        let on = |switches: [usize; 2]| {
            let network = given.network().unwrap();
            given.place(&network, switches.map(|it| network.named_terminal(it).unwrap()).into())
        };
        let flaw = |outcome: Result<()>| outcome.unwrap_err().problem();
        assert!(
            check(&given, &on([1, 2]), 2.0, true).is_ok() && check_cost(&on([1, 3]), 4.0).is_ok()
        );
        assert!(flaw(check(&given, &on([1, 1]), 0.0, true)).contains("two cores"));
        assert!(flaw(check(&given, &on([2, 3]), 2.0, true)).contains("`a` has moved"));
        assert!(flaw(check(&given, &on([1, 2]), 3.0, true)).contains("lower bound"));
        assert!(flaw(check_cost(&on([1, 3]), 2.0)).contains("costs 4"));
    }
}
