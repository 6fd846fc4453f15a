//! Robust tabu search (Taillard 1991): always the best swap that does not undo a recent one.

use rand::RngExt;

use super::constructive;
use super::problem::{Placed, Problem, ROUNDING, Tile};
use super::swaps::{Swaps, with_swaps};
use crate::base::control::{Control, Random};
use crate::base::parallel;

/// The best of several walks that price about `swaps` swaps in all. The first sets out from
/// `start`; the others do too if they are too short to get anywhere from a random placement.
pub(super) fn search(problem: &Problem, start: Placed, swaps: usize, control: &Control) -> Placed {
    const WALKS: usize = 4;
    let steps = (2 * swaps / WALKS / problem.tiles().pow(2)).max(1);
    control.begin("Tabu search", (WALKS * steps) as u64);
    let walk = |stream: usize| {
        let mut random = control.random(stream as u64);
        let from = if stream == 0 || steps < 50 * problem.cores() {
            start.clone()
        } else {
            constructive::random(problem, &mut random)
        };
        with_swaps!(problem, &from.tiles, |swaps| walk(
            problem,
            swaps,
            from.clone(),
            steps,
            &mut random,
            control
        ))
    };
    parallel::map(WALKS, walk).into_iter().fold(start, Placed::cheaper)
}

fn walk(
    problem: &Problem,
    mut swaps: impl Swaps,
    mut best: Placed,
    steps: usize,
    random: &mut Random,
    control: &Control,
) -> Placed {
    const STEPS_BETWEEN_REPORTS: usize = 16;
    let (tiles, movers) = (problem.tiles(), problem.loose_cores().count());
    // A core that has kept off a tile this long is sent there, which drives the walk to new ground.
    let patience = 5 * movers * tiles;
    let mut barred_until = vec![0_u32; problem.cores() * tiles];
    let (mut cost, mut changes) = (best.cost, vec![0.0; tiles]);
    for step in 1..=steps.min(u32::MAX as usize / 2) {
        if step % STEPS_BETWEEN_REPORTS == 0 {
            control.advance(STEPS_BETWEEN_REPORTS as u64);
        }
        if control.stopped().is_some() {
            break;
        }
        let busy = |tile: Tile| {
            swaps.seating().core(tile).filter(|&core| !problem.partners[core].is_empty())
        };
        let (mut chosen, mut least) = (None, f64::INFINITY);
        'pricing: for &a in &problem.open_tiles {
            swaps.changes_after(a, &mut changes);
            for (b, &change) in changes.iter().enumerate().skip(a + 1) {
                // Looking for the long unvisited in one row a step finds them soon enough.
                if change >= least && a != step % tiles || problem.is_pinned[b] {
                    continue;
                }
                if !problem.confinement.allows_swap(swaps.seating(), a, b) {
                    continue;
                }
                let bars = [(a, b), (b, a)]
                    .map(|(from, to)| Some(barred_until[busy(from)? * tiles + to] as usize));
                let Some(earliest) = bars.into_iter().flatten().min() else { continue };
                if earliest + patience < step {
                    chosen = Some((a, b, change));
                    break 'pricing;
                }
                if change < least
                    && (earliest < step || cost + change < best.cost * (1.0 - ROUNDING))
                {
                    (chosen, least) = (Some((a, b, change)), change);
                }
            }
        }
        let Some((a, b, change)) = chosen else { continue };
        for (tile, core) in
            [a, b].into_iter().filter_map(|tile| Some((tile, swaps.seating().core(tile)?)))
        {
            barred_until[core * tiles + tile] =
                (step + 1 + (random.random::<f64>().powi(3) * 8.0 * movers as f64) as usize) as u32;
        }
        swaps.swap(a, b);
        cost += change;
        if cost < best.cost * (1.0 - ROUNDING) {
            best = problem.placed(swaps.seating().tiles.clone());
            cost = best.cost;
        }
    }
    best
}
