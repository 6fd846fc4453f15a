//! Swap costs on any network: summed over a core's partners, from the table of distances.

use super::{Seating, Swaps};
use crate::mapping::problem::{Problem, Tile};

pub(in crate::mapping) struct Tabled<'a> {
    problem: &'a Problem,
    distances: &'a [u16],
    seating: Seating,
}

impl<'a> Tabled<'a> {
    pub fn new(problem: &'a Problem, tiles: &[Tile]) -> Self {
        Self {
            problem,
            distances: problem.distances.table(),
            seating: Seating::new(problem, tiles),
        }
    }

    /// What moving the core of `from` to `to` adds, leaving aside the core that it swaps with.
    #[inline(always)]
    fn one_way(&self, from: Tile, to: Tile) -> f64 {
        let Some(core) = self.seating.core(from) else { return 0.0 };
        let size = self.seating.cores.len();
        let [old, new] = [from, to].map(|tile| &self.distances[tile * size..][..size]);
        let change = |&(other, volume): &(usize, f64)| {
            let at = self.seating.tiles[other];
            volume * f64::from(if at == to { 0 } else { i32::from(new[at]) - i32::from(old[at]) })
        };
        self.problem.partners[core].iter().map(change).sum()
    }
}

impl Swaps for Tabled<'_> {
    fn seating(&self) -> &Seating {
        &self.seating
    }

    #[inline(always)]
    fn change(&self, a: Tile, b: Tile) -> f64 {
        self.one_way(a, b) + self.one_way(b, a)
    }

    #[inline]
    fn swap(&mut self, a: Tile, b: Tile) {
        self.seating.swap(a, b);
    }
}
