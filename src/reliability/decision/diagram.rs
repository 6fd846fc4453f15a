//! A layered decision diagram with weighted edges: compiled once, evaluated many ways.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::states::States;
use crate::base::parallel;
use crate::base::probability::Chance;
use crate::reliability::Polynomial;

/// The number of an edge's weight.
pub(crate) type WeightId = u16;

/// The weight 1, which every system has.
pub(crate) const WHOLE: WeightId = 0;

/// Where an edge leads when the system has failed.
pub(in crate::reliability) const FAILED: u32 = u32::MAX;
/// Where it leads when the state was too unlikely to follow, so that its fate is unknown.
pub(in crate::reliability) const SET_ASIDE: u32 = u32::MAX - 1;

/// Edges into the next layer: at 0 for a failed component, at 1 for a working one.
#[derive(Clone, Copy)]
pub(in crate::reliability) struct Node {
    pub to: [u32; 2],
    pub weight: [WeightId; 2],
}

/// One layer of nodes for each component. Past the last layer, node 0 is the working system.
pub(crate) struct Diagram {
    layers: Vec<Vec<Node>>,
    exact_weights: Vec<BigRational>,
    weights: Vec<Chance>,
}

impl Diagram {
    /// Merges the nodes that behave alike, from the last layer up.
    pub(in crate::reliability) fn reduced(
        mut layers: Vec<Vec<Node>>,
        exact_weights: Vec<BigRational>,
    ) -> Self {
        /// A construction whose states are already canonical has no equal nodes, and looking for
        /// them is a quarter of its time. So after a wide level with none, this many are passed
        /// over.
        const LEVELS_PASSED_OVER: usize = 7;
        const WIDE: usize = 1000;
        let mut renamed = vec![0];
        let (mut distinct, mut to_pass_over) = (States::default(), 0);
        for (level, layer) in layers.iter_mut().enumerate().rev() {
            let (mut kept, mut has_equals) = (Vec::with_capacity(layer.len()), false);
            distinct.clear();
            let rename = |mut node: Node| {
                for edge in 0..2 {
                    node.to[edge] =
                        renamed.get(node.to[edge] as usize).copied().unwrap_or(node.to[edge]);
                    if node.to[edge] == FAILED {
                        node.weight[edge] = WHOLE;
                    }
                }
                let is_final = node.to == [FAILED; 2]
                    || node.to == [SET_ASIDE; 2] && node.weight == [WHOLE; 2];
                if is_final && level > 0 {
                    return node.to[0];
                }
                let weights = u32::from(node.weight[0]) << 16 | u32::from(node.weight[1]);
                let index = match to_pass_over {
                    0 => distinct.intern(&[node.to[0], node.to[1], weights]),
                    _ => kept.len() as u32,
                };
                match index as usize == kept.len() {
                    true => kept.push(node),
                    false => has_equals = true,
                }
                index
            };
            renamed = layer.iter().copied().map(rename).collect();
            to_pass_over = match to_pass_over {
                0 if !has_equals && kept.len() >= WIDE => LEVELS_PASSED_OVER,
                left => left.saturating_sub(1),
            };
            kept.shrink_to_fit();
            *layer = kept;
        }
        Self {
            layers,
            weights: exact_weights.iter().map(Chance::of_exact).collect(),
            exact_weights,
        }
    }

    pub fn nodes(&self) -> usize {
        self.layers.iter().map(Vec::len).sum()
    }

    pub fn widest(&self) -> usize {
        self.layers.iter().map(Vec::len).max().unwrap_or(1)
    }

    /// The system's chance, given each level's. Only positive terms are added, so both the
    /// reliability and the unreliability keep their relative accuracy.
    pub fn evaluate(&self, chances: &[Chance]) -> Chance {
        self.evaluate_lanes([chances], [Chance::CERTAIN])[0]
    }

    /// The system's chance at worst and at best, whatever became of the states set aside.
    pub fn bounds(&self, chances: &[Chance]) -> [Chance; 2] {
        self.evaluate_lanes([chances; 2], [Chance::of_failing(1.0), Chance::CERTAIN])
    }

    /// The system's chance in each of several cases, which share their passes over the nodes.
    pub fn evaluate_many(&self, cases: &[Vec<Chance>]) -> Vec<Chance> {
        const LANES: usize = 4;
        let evaluate = |cases: &[Vec<Chance>]| {
            let lanes: [&[Chance]; LANES] =
                std::array::from_fn(|lane| cases[lane % cases.len()].as_slice());
            self.evaluate_lanes(lanes, [Chance::CERTAIN; LANES]).into_iter().take(cases.len())
        };
        let chunks: Vec<_> = cases.chunks(LANES).collect();
        parallel::each(&chunks, |chunk| evaluate(chunk)).into_iter().flatten().collect()
    }

    fn evaluate_lanes<const N: usize>(
        &self,
        cases: [&[Chance]; N],
        aside: [Chance; N],
    ) -> [Chance; N] {
        let (mut below, mut here) = (vec![[Chance::CERTAIN; N]], Vec::new());
        for (level, layer) in self.layers.iter().enumerate().rev() {
            let chances = cases.map(|case| case[level]);
            here.clear();
            for node in layer {
                let (down, mut up) =
                    (self.through(node, 0, &below, &aside), self.through(node, 1, &below, &aside));
                for lane in 0..N {
                    let Chance { works, fails } = chances[lane];
                    up[lane] = Chance {
                        works: works * up[lane].works + fails * down[lane].works,
                        fails: works * up[lane].fails + fails * down[lane].fails,
                    };
                }
                here.push(up);
            }
            std::mem::swap(&mut below, &mut here);
        }
        below[0]
    }

    #[inline(always)]
    fn through<const N: usize>(
        &self,
        node: &Node,
        edge: usize,
        below: &[[Chance; N]],
        aside: &[Chance; N],
    ) -> [Chance; N] {
        let rest = match node.to[edge] {
            FAILED => return [Chance::of_failing(1.0); N],
            SET_ASIDE => aside,
            next => &below[next as usize],
        };
        match node.weight[edge] {
            WHOLE => *rest,
            weight => rest.map(|rest| self.weights[usize::from(weight)].and(rest)),
        }
    }

    /// Each level's Birnbaum importance: the system's reliability with that component working,
    /// less its reliability with the component failed.
    pub fn importance(&self, chances: &[Chance]) -> Vec<f64> {
        let mut reached = vec![vec![1.0]];
        for (level, layer) in self.layers.iter().enumerate() {
            let mut next = vec![0.0; self.layers.get(level + 1).map_or(1, Vec::len)];
            for (node, reach) in layer.iter().zip(&reached[level]) {
                for (edge, chance) in
                    [chances[level].fails, chances[level].works].into_iter().enumerate()
                {
                    if let Some(slot) = next.get_mut(node.to[edge] as usize) {
                        *slot +=
                            reach * chance * self.weights[usize::from(node.weight[edge])].works;
                    }
                }
            }
            reached.push(next);
        }
        let mut importance = vec![0.0; self.layers.len()];
        let (mut below, aside) = (vec![[Chance::CERTAIN]], [Chance::CERTAIN]);
        for (level, layer) in self.layers.iter().enumerate().rev() {
            let Chance { works, fails } = chances[level];
            let value = |(node, reach): (&Node, &f64)| {
                let ([down], [up]) =
                    (self.through(node, 0, &below, &aside), self.through(node, 1, &below, &aside));
                // Subtract the smaller pair, which has the more digits to spare.
                importance[level] += reach
                    * if up.fails < 0.5 { down.fails - up.fails } else { up.works - down.works };
                [Chance {
                    works: works * up.works + fails * down.works,
                    fails: works * up.fails + fails * down.fails,
                }]
            };
            below = layer.iter().zip(&reached[level]).map(value).collect();
        }
        importance
    }

    /// Works up an exact diagram without weights. `decide` takes a level, and the values with its
    /// component down and working.
    pub fn fold<T>(&self, failed: T, working: T, mut decide: impl FnMut(usize, [&T; 2]) -> T) -> T {
        let mut below = vec![working];
        for (level, layer) in self.layers.iter().enumerate().rev() {
            let value = |node: &Node| {
                decide(level, node.to.map(|to| below.get(to as usize).unwrap_or(&failed)))
            };
            below = layer.iter().map(value).collect();
        }
        below.swap_remove(0)
    }

    /// The exact polynomial. A level is the variable R, unless `fixed` gives it a reliability.
    /// `idle` more components count among the fault sets, though nothing depends on them.
    pub fn polynomial(
        &self,
        fixed: impl Fn(usize) -> Option<BigRational>,
        idle: usize,
    ) -> Polynomial {
        // Whole numbers over one denominator; each node holds its counts by number of faults.
        let binomials = num_integer::IterBinomial::new(BigInt::from(idle));
        let (mut below, mut denominator, mut variables) =
            (vec![binomials.collect::<Vec<_>>()], BigInt::one(), idle);
        for (level, layer) in self.layers.iter().enumerate().rev() {
            let reliability = fixed(level);
            let shift = usize::from(reliability.is_none());
            let odds = reliability.map_or([BigRational::one(), BigRational::one()], |works| {
                [BigRational::one() - &works, works]
            });
            let mut factors: FxHashMap<(usize, WeightId), BigRational> = FxHashMap::default();
            for (edge, weight) in layer.iter().flat_map(|node| node.weight.into_iter().enumerate())
            {
                factors
                    .entry((edge, weight))
                    .or_insert_with(|| &odds[edge] * &self.exact_weights[usize::from(weight)]);
            }
            let scale = factors.values().fold(BigInt::one(), |all, factor| all.lcm(factor.denom()));
            let factors: FxHashMap<_, BigInt> = factors
                .into_iter()
                .map(|(key, factor)| (key, (factor * &scale).to_integer()))
                .collect();
            let counts = |node: &Node| {
                let mut counts: Vec<BigInt> = Vec::new();
                for (edge, shift) in [(1, 0), (0, shift)] {
                    let Some(rest) = below.get(node.to[edge] as usize) else { continue };
                    let factor = &factors[&(edge, node.weight[edge])];
                    counts.resize(counts.len().max(rest.len() + shift), BigInt::zero());
                    for (count, rest) in counts[shift..].iter_mut().zip(rest) {
                        if factor.is_one() {
                            *count += rest;
                        } else {
                            *count += rest * factor;
                        }
                    }
                }
                counts
            };
            below = layer.par_iter().with_min_len(256).map(counts).collect();
            denominator *= scale;
            variables += shift;
        }
        let counts = below
            .swap_remove(0)
            .into_iter()
            .map(|count| BigRational::new(count, denominator.clone()));
        Polynomial::from_counts(variables, counts.collect())
    }
}
