//! Whether any mapping on one network costs less than a known design.

use super::limited::LimitChecker;
use super::problem::{Placed, Problem};
use super::{constructive, exact};
use crate::base::control::Control;
use crate::design::{Design, MappedDesign};
use crate::spares::SpareOptions;

pub(crate) struct Undercut {
    /// The cheapest that was found to cost less.
    pub found: Option<MappedDesign>,
    /// No mapping that meets the limits costs less. It is at most the cost to beat.
    pub bound: f64,
}

/// A branch and bound of at most so many `nodes`. The cost `to_beat` may be infinite.
pub(crate) fn undercut(
    design: &Design,
    to_beat: f64,
    spares: &SpareOptions,
    nodes: u64,
    control: &Control,
) -> Undercut {
    let problem = &Problem::new(design, design.network.as_ref().expect("it has a network"));
    let checker = design.has_limits().then_some(LimitChecker { design, problem, spares, control });
    if problem.loose_cores().next().is_none() {
        let only = constructive::greedy(problem);
        let is_ruled_out =
            only.cost >= to_beat || checker.is_some_and(|it| it.rule(&only, true) == Some(false));
        let found = (!is_ruled_out).then(|| problem.place(design, &only));
        return Undercut { found, bound: if is_ruled_out { to_beat } else { only.cost } };
    }
    let nothing = Placed::nothing(problem);
    let start = Placed { cost: nothing.cost.min(to_beat), ..nothing };
    let result = exact::attempt(problem, checker.as_ref(), start, nodes, control);
    let found = (!result.best.is_nothing()).then(|| problem.place(design, &result.best));
    let is_ruled_out = found.is_none() && result.is_proved();
    Undercut { found, bound: if is_ruled_out { to_beat } else { result.bound.min(to_beat) } }
}
