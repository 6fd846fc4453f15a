//! Branch and bound over placements, with the network's symmetries broken.

pub(super) mod bounds;
mod gate;
mod tree;

pub(super) use bounds::Bounded;
use tree::{Branch, Plan, Tree};

use super::limited::LimitChecker;
use super::problem::{Placed, Problem};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::sorting;

/// The tree keeps a table of all pairs of tiles.
pub(super) const MOST_TILES: usize = 1024;

pub(super) fn check_size(problem: &Problem) -> Result<()> {
    if problem.tiles() <= MOST_TILES {
        return Ok(());
    }
    Err(Error::input(format!("branch and bound takes at most {MOST_TILES} places for cores"))
        .of_setting("strategy")
        .help("use ⟦strategy auto⟧, which also reports a bound"))
}

/// Tries for a proof within `nodes` nodes, on one thread. With a `checker`, only placements that
/// meet its limits count, and `start` is one or else [`Placed::nothing`].
pub(super) fn attempt(
    problem: &Problem,
    checker: Option<&LimitChecker<'_>>,
    start: Placed,
    nodes: u64,
    control: &Control,
) -> Bounded {
    let plan = Plan::new(problem, checker, &start);
    let mut tree = Tree::new(&plan, start, nodes, usize::MAX, control);
    if tree.search(&Branch::default()) {
        plan.conclude(Bounded::proved(tree.best))
    } else {
        Bounded::unproved(problem, tree.best)
    }
}

/// The same until it has a proof or is stopped.
pub(super) fn prove(
    problem: &Problem,
    checker: Option<&LimitChecker<'_>>,
    mut best: Placed,
    control: &Control,
) -> Bounded {
    const FEWEST_BRANCHES: usize = 4000;
    // Branches learn of each other's finds only between batches, so threads change nothing.
    const BATCH: usize = 128;
    let plan = Plan::new(problem, checker, &best);
    let (mut branches, mut horizon) = (vec![Branch::default()], 0);
    while (1..FEWEST_BRANCHES).contains(&branches.len())
        && branches.len() * problem.tiles() < 100 * FEWEST_BRANCHES
    {
        horizon += 1;
        let mut tree = Tree::new(&plan, best, u64::MAX, horizon, control);
        let finished = branches.iter().all(|branch| tree.search(branch));
        best = tree.best;
        if !finished {
            break;
        }
        branches = tree.set_aside;
    }
    // The lowest bounds go first, so that the bound on what is left rises.
    sorting::sort_by(&mut branches, |a, b| a.bound.total_cmp(&b.bound));
    control.begin("Branch and bound", branches.len() as u64);
    for batch in branches.chunks(BATCH) {
        let search = |branch: &Branch| {
            if control.stopped().is_some() {
                return (best.clone(), branch.bound);
            }
            let mut tree = Tree::new(&plan, best.clone(), u64::MAX, usize::MAX, control);
            let finished = tree.search(branch);
            control.advance(1);
            (tree.best, if finished { f64::INFINITY } else { branch.bound })
        };
        let (found, open): (Vec<Placed>, Vec<f64>) =
            parallel::each(batch, search).into_iter().unzip();
        best = found.into_iter().fold(best, Placed::cheaper);
        if let Some(bound) = open.into_iter().find(|bound| bound.is_finite()) {
            let root = Bounded::unproved(problem, best);
            return plan
                .conclude(Bounded { bound: root.bound.max(bound).min(root.best.cost), ..root });
        }
    }
    plan.conclude(Bounded::proved(best))
}
