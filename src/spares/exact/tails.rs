//! The products' distinct tails, which let a walk over assignments share its work.
//!
//! Once the owners before a tail are decided, the products that end in it are one weight. Few tails
//! are left near the leaves, where nearly all the walk's steps are.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::sorting::InOrder;
use crate::spares::choices::{SLOTS, Slot};
use crate::spares::models::products::{Factor, Products, Values};

/// By their first owner, and last the empty tail.
pub(in crate::spares) struct Tails {
    /// For each owner, the runs of tails that start with one factor, and its values.
    runs: Vec<Vec<(Range<usize>, Values)>>,
    /// Where each owner's tails start, and at the end where the empty one is.
    starts: Vec<usize>,
    /// The position of the rest of each tail.
    rests: Vec<u32>,
    /// Before any owner is decided.
    pub weights: Vec<f64>,
}

impl Tails {
    pub fn new(products: &Products, owners: usize) -> Self {
        let all = products
            .products
            .iter()
            .flat_map(|product| (0..product.factors.len()).map(|start| &product.factors[start..]));
        let tails: Vec<&[Factor]> = all.unique().in_order_of(|tail| tail[0]).collect();
        let positions: FxHashMap<&[Factor], usize> =
            tails.iter().copied().chain([[].as_slice()]).zip(0..).collect();
        let mut weights = vec![0.0; positions.len()];
        for product in &products.products {
            weights[positions[product.factors.as_slice()]] += product.coefficient;
        }
        let (mut runs, mut start) = (vec![Vec::new(); owners], 0);
        for run in tails.chunk_by(|a, b| a[0] == b[0]) {
            runs[run[0][0].owner as usize]
                .push((start..start + run.len(), *products.values(run[0][0])));
            start += run.len();
        }
        let start = |owner: usize| tails.partition_point(|tail| (tail[0].owner as usize) < owner);
        Self {
            runs,
            starts: (0..=owners).map(start).collect(),
            rests: tails.iter().map(|tail| positions[&tail[1..]] as u32).collect(),
            weights,
        }
    }

    /// How many are left once the owners before `owner` are decided.
    pub fn left_at(&self, owner: usize) -> usize {
        self.weights.len() - self.starts[owner]
    }

    /// From the weights that are left at `owner`, writes those that are left once it takes `slot`.
    #[inline]
    pub fn decide(&self, owner: usize, slot: Slot, weights: &[f64], later: &mut [f64]) {
        let (start, end) = (self.starts[owner], self.starts[owner + 1]);
        later.copy_from_slice(&weights[end - start..]);
        for (run, values) in &self.runs[owner] {
            let value = values[usize::from(slot)];
            if value != 0.0 {
                for (weight, &rest) in
                    weights[run.start - start..].iter().zip(&self.rests[run.clone()])
                {
                    later[rest as usize - end] += weight * value;
                }
            }
        }
    }

    /// For each owner from `first` on and each of its slots, the most that the tails which start
    /// with it can come to. No factor is above 1, so all but their first are taken as 1.
    pub fn hopes(&self, first: usize, weights: &[f64], hopes: &mut Vec<Values>) {
        hopes.clear();
        hopes.extend(self.runs[first..].iter().map(|runs| {
            let mut hope = [0.0; SLOTS];
            for (run, values) in runs {
                let (fours, rest) =
                    weights[run.start - self.starts[first]..][..run.len()].as_chunks::<4>();
                let sums = fours
                    .iter()
                    .fold([0.0; 4], |sums, four| std::array::from_fn(|it| sums[it] + four[it]));
                let weight: f64 = sums.iter().chain(rest).sum();
                hope.iter_mut().zip(values).for_each(|(hope, value)| *hope += weight * value);
            }
            hope
        }));
    }
}
