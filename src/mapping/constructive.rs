//! Strategies that place one core after another: `random`, `greedy` and `nmap`.

use itertools::Itertools;
use rand::seq::SliceRandom;

use super::problem::{Placed, Placement, Problem, ROUNDING, Tile};
use super::swaps::{Swaps, with_swaps};
use crate::base::control::{Control, Random};
use crate::base::sorting::InOrder;

pub(super) fn random(problem: &Problem, random: &mut Random) -> Placed {
    let mut open = problem.open_tiles.clone();
    open.shuffle(random);
    problem.confined(seated(problem, open))
}

/// Some placement that keeps the pins, with no heed to anything else.
pub(super) fn in_order(problem: &Problem) -> Placement {
    seated(problem, problem.open_tiles.clone())
}

fn seated(problem: &Problem, mut open: Vec<Tile>) -> Placement {
    problem.pins.iter().filter_map(|pin| pin.or_else(|| open.pop())).collect()
}

/// Refan et al. say only that they map greedily. This takes the flows from the heaviest down,
/// among those that touch a placed core, and puts each new core where it costs least.
pub(super) fn greedy(problem: &Problem) -> Placed {
    place_in_order(problem, &order(problem, f64::max))
}

/// NMAP (Murali and De Micheli 2004): the next core is the one with the most traffic to those
/// placed. Then each tile in turn makes its best swap, until no swap gains.
pub(super) fn nmap(problem: &Problem, control: &Control) -> Placed {
    let start = place_in_order(problem, &order(problem, |sum, volume| sum + volume));
    with_swaps!(problem, &start.tiles, |swaps| descend(problem, swaps, start.cost, control))
}

fn descend(problem: &Problem, mut swaps: impl Swaps, cost: f64, control: &Control) -> Placed {
    // Each pass prices every pair, so a very large mesh gets few.
    const MOST_PAIRS: usize = 200_000_000;
    let mut changes = vec![0.0; problem.tiles()];
    for _ in 0..=MOST_PAIRS / problem.tiles().pow(2) {
        let mut gained = false;
        for &a in problem.open_tiles.iter().take_while(|_| control.stopped().is_none()) {
            swaps.changes_after(a, &mut changes);
            let best = (a + 1..problem.tiles())
                .filter(|&b| {
                    !problem.is_pinned[b] && problem.confinement.allows_swap(swaps.seating(), a, b)
                })
                .min_by(|&b, &c| changes[b].total_cmp(&changes[c]));
            if let Some(b) = best.filter(|&b| changes[b] < -ROUNDING * cost) {
                swaps.swap(a, b);
                gained = true;
            }
        }
        if !gained {
            break;
        }
    }
    problem.placed(swaps.seating().tiles.clone())
}

/// The cores that are not pinned, each the most strongly tied to those before it. `gather` adds
/// one more volume to a tie. A core tied to none starts anew, the busiest first.
pub(super) fn order(problem: &Problem, gather: impl Fn(f64, f64) -> f64) -> Vec<usize> {
    let mut ties = vec![0.0; problem.cores()];
    let tie_partners = |core: usize, ties: &mut Vec<f64>| {
        problem.partners[core]
            .iter()
            .for_each(|&(other, volume)| ties[other] = gather(ties[other], volume))
    };
    problem.pins.iter().positions(Option::is_some).for_each(|core| tie_partners(core, &mut ties));
    let mut waiting = problem
        .loose_cores()
        .map(|core| (core, problem.traffic(core)))
        .in_order_by(|a, b| b.1.total_cmp(&a.1))
        .map(|pair| pair.0)
        .collect_vec();
    let next = || {
        let core =
            waiting.remove(waiting.iter().position_min_by(|&&a, &&b| ties[b].total_cmp(&ties[a]))?);
        tie_partners(core, &mut ties);
        Some(core)
    };
    std::iter::from_fn(next).collect()
}

/// Among equally cheap tiles a core takes the most central, which has the most room around it.
fn place_in_order(problem: &Problem, order: &[usize]) -> Placed {
    let sides = problem.sides().map(|side| side as i32);
    let off_centre = |&tile: &Tile| match problem.distances.manhattan {
        Some(_) => {
            (0..2).map(|axis| (2 * problem.positions[tile][axis] + 1 - sides[axis]).pow(2)).sum()
        }
        None => (0..problem.tiles())
            .map(|other| problem.distances.table()[tile * problem.tiles() + other] as i32)
            .sum::<i32>(),
    };
    let mut open =
        problem.open_tiles.iter().copied().sorted_by_cached_key(off_centre).collect_vec();
    let mut tiles = problem.pins.clone();
    for &core in order {
        let placed = problem.partners[core].iter();
        let placed =
            placed.filter_map(|&(other, volume)| Some((tiles[other]?, volume))).collect_vec();
        // A confined core whose tiles are all taken gets one of them back at the end.
        let allowed = problem.confinement.of(core).and_then(|own| {
            let allowed = open.iter().copied().filter(|&tile| own[tile]).collect_vec();
            let best = allowed[cheapest_tile(problem, &allowed, &placed)?];
            open.iter().position(|&tile| tile == best)
        });
        let best = allowed.or_else(|| cheapest_tile(problem, &open, &placed));
        tiles[core] = best.map(|best| open.remove(best));
    }
    problem.confined(tiles.into_iter().flatten().collect())
}

/// The position in `open` of the first tile that is cheapest for partners on these tiles.
fn cheapest_tile(problem: &Problem, open: &[Tile], partners: &[(Tile, f64)]) -> Option<usize> {
    let total = |hops: &dyn Fn(Tile) -> f64| {
        partners.iter().map(|&(at, volume)| volume * hops(at)).sum::<f64>()
    };
    if problem.distances.manhattan.is_none() {
        let costs = open.iter().map(|&tile| total(&|at| problem.distance(at, tile)));
        return costs.position_min_by(f64::total_cmp);
    }
    // Hops split into rows and columns, so a tile's cost is the sum of two lines' costs.
    let lines = [0, 1].map(|axis| {
        let cost = |line: i32| total(&|at| (problem.positions[at][axis] - line).abs().into());
        (0..problem.sides()[axis] as i32).map(cost).collect_vec()
    });
    let costs = open.iter().map(|&tile| {
        (0..2).map(|axis| lines[axis][problem.positions[tile][axis] as usize]).sum::<f64>()
    });
    costs.position_min_by(f64::total_cmp)
}
