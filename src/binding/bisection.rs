//! Cuts a graph in two: on coarse levels first, refined at each by Fiduccia and Mattheyses's moves.

use std::collections::BinaryHeap;

use itertools::Itertools;
use rand::RngExt;

use super::coarsening;
use super::graph::Graph;
use crate::base::control::Random;

/// A cut, with what it costs.
#[derive(Clone)]
pub(super) struct Cut {
    /// For each vertex, whether it is on the second side.
    pub sides: Vec<bool>,
    /// The load by which the sides pass their limits, and then the cost. Less is better.
    pub rank: (f64, f64),
}

/// The cheapest cut that is found whose sides hold at most `most`. A vertex pays its `bias` for
/// being on the second side.
pub(super) fn bisect(graph: &Graph, bias: &[f32], most: [f64; 2], random: &mut Random) -> Cut {
    /// The coarsest level has about this many vertices, and gets this many starts.
    const COARSEST: usize = 48;
    const STARTS: usize = 5;
    let most_load = 2.0 * graph.total_load() / COARSEST as f64;
    let levels = coarsening::levels(graph, vec![0; graph.len()], most_load, COARSEST, random);
    let mut biases = vec![bias.to_vec()];
    for level in &levels {
        let mut sums = vec![0.0; level.graph.len()];
        let finer = level.images.iter().zip(&biases[biases.len() - 1]);
        finer.for_each(|(&image, bias)| sums[image as usize] += bias);
        biases.push(sums);
    }
    let refiner = |depth: usize| {
        let graph = depth.checked_sub(1).map_or(graph, |level| &levels[level].graph);
        // A finer level can still even out the load of one cluster.
        let heaviest = graph.loads.iter().copied().fold(0.0, f64::max);
        let most = most.map(|most| if depth > 0 { most + heaviest / 2.0 } else { most });
        Refiner { graph, bias: &biases[depth], most, heaviest }
    };
    let coarsest = refiner(levels.len());
    let starts = (0..STARTS).map(|start| coarsest.grown(start % 2 == 0, random));
    let mut cut = starts.reduce(Cut::better).expect("there is a start");
    for (depth, level) in levels.iter().enumerate().rev() {
        cut = refiner(depth).refined(level.lowered(&cut.sides));
    }
    cut
}

impl Cut {
    pub fn better(self, later: Self) -> Self {
        if later.rank < self.rank { later } else { self }
    }
}

struct Refiner<'a> {
    graph: &'a Graph,
    bias: &'a [f32],
    most: [f64; 2],
    heaviest: f64,
}

/// A gain's bits, turned so that they are in its order.
fn ordered(gain: f32) -> u32 {
    let bits = (gain + 0.0).to_bits();
    if bits >> 31 == 0 { bits | 1 << 31 } else { !bits }
}

impl Refiner<'_> {
    /// One side starts as a random vertex, and grows because the other is too full.
    fn grown(&self, side: bool, random: &mut Random) -> Cut {
        let mut sides = vec![!side; self.graph.len()];
        sides[random.random_range(0..self.graph.len())] = side;
        self.refined(sides)
    }

    fn excess(&self, loads: [f64; 2]) -> f64 {
        /// Sums of loads that differ by less than this share of a vertex are equal.
        const ROUNDING: f64 = 1e-6;
        let excess = (loads[0] - self.most[0]).max(loads[1] - self.most[1]);
        if excess > ROUNDING * self.heaviest { excess } else { 0.0 }
    }

    fn refined(&self, sides: Vec<bool>) -> Cut {
        const MOST_PASSES: usize = 8;
        let mut cut = Cut { sides, rank: (f64::INFINITY, 0.0) };
        for _ in 0..MOST_PASSES {
            if !self.pass(&mut cut) {
                break;
            }
        }
        cut
    }

    /// Moves the best vertex that has not moved yet, again and again, and keeps the best cut on the
    /// way. Says whether that is a new one.
    fn pass(&self, cut: &mut Cut) -> bool {
        let (graph, sides) = (self.graph, &mut cut.sides);
        let (mut loads, mut cost) = ([0.0; 2], 0.0);
        sides.iter().zip(&graph.loads).for_each(|(&side, load)| loads[usize::from(side)] += load);
        let mut gains = vec![0.0_f32; graph.len()];
        // Among equal gains the latest goes first, which peels a whole row off a grid.
        let mut queues = [Vec::new(), Vec::new()];
        for (vertex, &side) in sides.iter().enumerate() {
            let (mut across, mut within) = (0.0, 0.0);
            for edge in graph.edges(vertex) {
                *(if sides[edge.to as usize] == side { &mut within } else { &mut across }) +=
                    edge.weight;
            }
            let bias = self.bias[vertex];
            gains[vertex] = across - within + if side { bias } else { -bias };
            cost += f64::from(across / 2.0) + if side { f64::from(bias) } else { 0.0 };
            let is_too_full =
                loads[usize::from(side)] > self.most[usize::from(side)] + self.heaviest;
            if across > 0.0 || gains[vertex] >= 0.0 || is_too_full {
                queues[usize::from(side)].push((ordered(gains[vertex]), 0_u32, vertex as u32));
            }
        }
        // A longer run of moves that gain nothing is seldom followed by one that does.
        let patience = 20 + 3 * graph.len().isqrt();
        let mut queues = queues.map(BinaryHeap::from);
        let (mut has_moved, mut moves, mut clock) = (vec![false; graph.len()], Vec::new(), 0);
        let (mut best, mut kept) = ((self.excess(loads), cost), 0);
        while moves.len() - kept < patience {
            let [first, second] = [0, 1].map(|side| {
                let is_stale = |&(gain, _, vertex): &(u32, u32, u32)| {
                    has_moved[vertex as usize] || gain != ordered(gains[vertex as usize])
                };
                while queues[side].peek().is_some_and(is_stale) {
                    queues[side].pop();
                }
                let is_open = loads[1 - side] <= self.most[1 - side] + self.heaviest;
                queues[side].peek().copied().filter(|_| is_open)
            });
            let Some((.., vertex)) = first.max(second) else { break };
            let (vertex, from) = (vertex as usize, sides[vertex as usize]);
            (sides[vertex], has_moved[vertex]) = (!from, true);
            loads[usize::from(from)] -= graph.loads[vertex];
            loads[usize::from(!from)] += graph.loads[vertex];
            cost -= f64::from(gains[vertex]);
            moves.push(vertex);
            for edge in graph.edges(vertex).iter().filter(|edge| !has_moved[edge.to as usize]) {
                let (other, side) = (edge.to as usize, sides[edge.to as usize]);
                gains[other] += if side == from { 2.0 } else { -2.0 } * edge.weight;
                clock += 1;
                queues[usize::from(side)].push((ordered(gains[other]), clock, edge.to));
            }
            if (self.excess(loads), cost + 1e-6 * cost.abs()) < best {
                (best, kept) = ((self.excess(loads), cost), moves.len());
            }
        }
        moves.drain(kept..).collect_vec().into_iter().for_each(|vertex| sides[vertex] ^= true);
        cut.rank = best;
        kept > 0
    }
}
