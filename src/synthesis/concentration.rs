//! Chooses how many cores share a switch, where the user has not.
//!
//! More cores to a switch always save hops and area, but they share its bandwidth and need longer
//! wires to reach it. So the fewest are taken that make the network as small and as cheap as the
//! plain mesh.

use super::options::Rules;
use super::problem::Problem;
use super::search::Search;
use super::sites::{Sites, grid_for};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::probability::rounded_rank;
use crate::design::{Design, exceeds};
use crate::mapping::MapOptions;

/// Four cores can stand round one switch.
const MOST_CORES_PER_SWITCH: usize = 4;

/// The design on the smallest grid for so many cores to a switch.
fn concentrated(design: &Design, per_switch: usize, rules: Rules) -> Result<Problem> {
    let grid = grid_for(design.pins.len().div_ceil(per_switch))?;
    Problem::new(design.on_sites(grid, per_switch)?, Sites::new(grid, rules)?)
}

/// Tries each number with a short search. If none matches the plain mesh, the one that is nearest is
/// taken: within the area if any is, then within the limits, and then the cheapest.
pub(super) fn choose(
    design: &Design,
    rules: Rules,
    options: MapOptions,
    [most_area, plain_cost]: [f64; 2],
    control: &Control,
) -> Result<Problem> {
    /// The share of the usual work for each.
    const SHARE: f64 = 0.12;
    let (mut nearest, mut refusal) = (None::<([i64; 3], Problem)>, None::<Error>);
    for per_switch in 1..=MOST_CORES_PER_SWITCH {
        let problem = match concentrated(design, per_switch, rules) {
            Ok(problem) => problem,
            Err(error) => {
                refusal.get_or_insert(error);
                continue;
            }
        };
        let control = &control.share(1.0 / (1 + MOST_CORES_PER_SWITCH - per_switch) as f64);
        let mut search = Search::new(&problem, options, most_area)?;
        let mut rank = [search.least_area, f64::MAX, f64::MAX].map(rounded_rank);
        let may_fit = !exceeds(search.least_area, most_area);
        if may_fit && control.stopped().is_some() {
            // With no time to try it, it only beats those that are too large.
            rank[0] = rounded_rank(0.0);
        } else if may_fit {
            search.lay_out(SHARE / 2.0, &control.share(0.3))?;
            search.run(SHARE, control)?;
            if !exceeds(search.lowest_cost(), plain_cost) {
                return Ok(problem);
            }
            let best = search.best().map(|best| best.rank(most_area));
            rank = best.map_or(rank, |[area, limits, cost, ..]| [area, limits, cost]);
        }
        if nearest.as_ref().is_none_or(|nearest| rank < nearest.0) {
            nearest = Some((rank, problem));
        }
    }
    nearest.map(|it| it.1).ok_or_else(|| refusal.expect("each number was refused"))
}
