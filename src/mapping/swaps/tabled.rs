//! Swap costs on any network: summed over a core's partners, from the table of distances.

use super::{Seating, Swaps};
use crate::mapping::problem::{Problem, Tile};

pub(in crate::mapping) struct Tabled<'a> {
    problem: &'a Problem,
    distances: &'a [u16],
    fractions: Option<&'a [f64]>,
    seating: Seating,
}

impl<'a> Tabled<'a> {
    pub fn new(problem: &'a Problem, tiles: &[Tile]) -> Self {
        Self {
            problem,
            distances: problem.distances.table(),
            fractions: problem.distances.fractions(),
            seating: Seating::new(problem, tiles),
        }
    }

    /// What moving the core of `from` to `to` adds, leaving aside the core that it swaps with.
    #[inline(always)]
    fn one_way<T: Distance>(&self, distances: &[T], from: Tile, to: Tile) -> f64 {
        let Some(core) = self.seating.core(from) else { return 0.0 };
        let size = self.seating.cores.len();
        let [old, new] = [from, to].map(|tile| &distances[tile * size..][..size]);
        let change = |&(other, volume): &(usize, f64)| {
            let at = self.seating.tiles[other];
            volume * T::rise(old[at], new[at], at == to)
        };
        self.problem.partners[core].iter().map(change).sum()
    }

    /// It is kept out of the inner loops, since most networks have whole distances.
    #[inline(never)]
    fn change_in_fractions(&self, distances: &[f64], a: Tile, b: Tile) -> f64 {
        self.one_way(distances, a, b) + self.one_way(distances, b, a)
    }
}

trait Distance: Copy {
    /// How much farther a partner gets, which is nothing if it `swaps` too.
    fn rise(old: Self, new: Self, swaps: bool) -> f64;
}

/// Whole numbers are chosen between without a branch, and converted once.
impl Distance for u16 {
    #[inline(always)]
    fn rise(old: Self, new: Self, swaps: bool) -> f64 {
        f64::from(if swaps { 0 } else { i32::from(new) - i32::from(old) })
    }
}

impl Distance for f64 {
    #[inline(always)]
    fn rise(old: Self, new: Self, swaps: bool) -> f64 {
        if swaps { 0.0 } else { new - old }
    }
}

impl Swaps for Tabled<'_> {
    fn seating(&self) -> &Seating {
        &self.seating
    }

    #[inline(always)]
    fn change(&self, a: Tile, b: Tile) -> f64 {
        match self.fractions {
            None => self.one_way(self.distances, a, b) + self.one_way(self.distances, b, a),
            Some(distances) => self.change_in_fractions(distances, a, b),
        }
    }

    #[inline]
    fn swap(&mut self, a: Tile, b: Tile) {
        self.seating.swap(a, b);
    }
}
