//! Lower bounds on what a set of edges must cost, wherever their cores go.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::mapping::problem::{Edge, Placed, Problem, ROUNDING};

/// The best placement found, and a cost that none can beat. They meet if it is proved.
#[derive(Clone)]
pub(in crate::mapping) struct Bounded {
    pub best: Placed,
    pub bound: f64,
}

impl Bounded {
    pub fn unproved(problem: &Problem, best: Placed) -> Self {
        Self { best, bound: least_cost(problem, &problem.edges) }
    }

    pub fn proved(best: Placed) -> Self {
        Self { bound: best.cost, best }
    }

    pub fn is_proved(&self) -> bool {
        self.bound >= self.best.cost * (1.0 - ROUNDING)
    }
}

/// A cycle of an odd number of edges, as their indices, and the volume that it claims of each.
pub(in crate::mapping) struct OddCycle {
    pub edges: Vec<usize>,
    pub volume: f64,
}

/// A bound for `edges`, the heaviest first. Each spans the least distance, and some more.
pub(in crate::mapping) fn least_cost(problem: &Problem, edges: &[Edge]) -> f64 {
    let least = problem.distances.shells.least as f64;
    let all_closest = least * edges.iter().map(|edge| edge.volume).sum::<f64>();
    let mut unclaimed = edges.iter().map(|edge| edge.volume).collect_vec();
    let odd: f64 =
        odd_cycles(problem, edges, &mut unclaimed).iter().map(|cycle| cycle.volume).sum();
    (all_closest + odd + crowding(problem, edges, &mut unclaimed))
        .max(shortest_pairs(problem, edges))
}

/// If the closest pairs of tiles form no odd cycle, each one in the graph has an edge that is
/// longer by 1 or more. Cycles are packed, the heaviest first, and together claim at most an edge's
/// volume.
pub(in crate::mapping) fn odd_cycles(
    problem: &Problem,
    edges: &[Edge],
    unclaimed: &mut [f64],
) -> Vec<OddCycle> {
    // Finding one cycle takes a pass over the edges.
    const MOST_WORK: usize = 200_000;
    if problem.distances.has_odd_cycle {
        return Vec::new();
    }
    let cores = problem.cores();
    let find = || {
        let cycle = heaviest_odd_cycle(cores, edges, unclaimed)?;
        let volume = cycle.iter().map(|&edge| unclaimed[edge]).fold(f64::INFINITY, f64::min);
        cycle.iter().for_each(|&edge| unclaimed[edge] -= volume);
        Some(OddCycle { edges: cycle, volume })
    };
    std::iter::from_fn(find).take(MOST_WORK / (edges.len() + cores)).collect()
}

/// Adds edges from the heaviest down, colouring their ends apart, until one joins a colour to
/// itself.
fn heaviest_odd_cycle(cores: usize, edges: &[Edge], volumes: &[f64]) -> Option<Vec<usize>> {
    let mut colours = petgraph::unionfind::UnionFind::new(2 * cores);
    let mut added: Vec<Vec<(usize, usize)>> = vec![Vec::new(); cores];
    for index in (0..edges.len())
        .filter(|&index| volumes[index] > 0.0)
        .sorted_by(|&a, &b| volumes[b].total_cmp(&volumes[a]))
    {
        let [from, to] = edges[index].ends;
        if colours.equiv(2 * from, 2 * to) {
            let (mut came_by, mut queue) = (vec![None; cores], VecDeque::from([from]));
            while let Some(core) = queue.pop_front().filter(|&core| core != to) {
                for &(other, edge) in added[core].iter().filter(|(other, _)| *other != from) {
                    came_by[other].get_or_insert_with(|| {
                        queue.push_back(other);
                        (core, edge)
                    });
                }
            }
            return Some(
                std::iter::successors(came_by[to], |&(core, _)| came_by[core])
                    .map(|step| step.1)
                    .chain([index])
                    .collect(),
            );
        }
        colours.union(2 * from, 2 * to + 1);
        colours.union(2 * from + 1, 2 * to);
        added[from].push((to, index));
        added[to].push((from, index));
    }
    None
}

/// A tile has only so many others at each distance, so a busy core's lighter partners lie
/// farther off.
fn crowding(problem: &Problem, edges: &[Edge], unclaimed: &mut [f64]) -> f64 {
    let mut touching = vec![Vec::new(); problem.cores()];
    for (index, edge) in edges.iter().enumerate() {
        edge.ends.iter().for_each(|&core| touching[core].push(index));
    }
    let (shells, mut extra) = (&problem.distances.shells.around_one, 0.0);
    for own in touching.iter().filter(|own| own.len() > shells[0]) {
        let extra_hops = (0..)
            .zip(shells)
            .flat_map(|(extra, &tiles)| std::iter::repeat_n(f64::from(extra), tiles));
        let volumes = own
            .iter()
            .map(|&edge| std::mem::take(&mut unclaimed[edge]))
            .sorted_by(|a, b| b.total_cmp(a));
        extra += volumes.zip(extra_hops).map(|(volume, hops)| volume * hops).sum::<f64>();
    }
    extra
}

/// The heaviest edges on the network's closest pairs of tiles.
fn shortest_pairs(problem: &Problem, edges: &[Edge]) -> f64 {
    let shells = (problem.distances.shells.least as u32..).zip(&problem.distances.shells.pairs);
    let distances = shells.flat_map(|(hops, &pairs)| std::iter::repeat_n(f64::from(hops), pairs));
    edges.iter().zip(distances).map(|(edge, hops)| edge.volume * hops).sum()
}
