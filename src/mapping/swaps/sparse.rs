//! Swap costs on a flat mesh, for graphs with few partners to a core: summed afresh each time.
//!
//! Partners are taken four at a time, in vector registers. Most cores have no more than that, so
//! pricing a swap has no branch that the processor could guess wrong.

use bytemuck::cast;
use wide::{CmpEq, f64x4, i16x8, i32x4};

use super::{Seating, Swaps};
use crate::mapping::problem::{Problem, Tile};

/// A row and a column, in the two halves of a word.
type Place = i32;

/// Padded with partners of no volume.
#[derive(Clone, Copy, Default)]
struct Four {
    volumes: f64x4,
    partners: [u16; 4],
    /// Where the core's next four are, or zero.
    next: u32,
}

pub(in crate::mapping) struct Sparse {
    seating: Seating,
    /// Each core's first four, then those of an empty tile, and then all further ones.
    fours: Vec<Four>,
    /// The place of each core, and of each tile.
    places: Vec<Place>,
    tiles: Vec<Place>,
}

impl Sparse {
    pub fn new(problem: &Problem, tiles: &[Tile]) -> Self {
        assert!(problem.distances.manhattan.is_some(), "these hops hold on a flat mesh only");
        let mut fours = vec![Four::default(); problem.cores() + 1];
        for (core, partners) in problem.partners.iter().enumerate() {
            let mut at = core;
            for (index, some) in partners.chunks(4).enumerate() {
                if index > 0 {
                    fours[at].next = fours.len() as u32;
                    at = fours.len();
                    fours.push(Four::default());
                }
                let lane = |lane: usize| some.get(lane).copied().unwrap_or_default();
                fours[at].partners = std::array::from_fn(|it| lane(it).0 as u16);
                fours[at].volumes = f64x4::new(std::array::from_fn(|it| lane(it).1));
            }
        }
        let places: Vec<Place> =
            problem.positions.iter().map(|[row, column]| row << 16 | column).collect();
        Self {
            seating: Seating::new(problem, tiles),
            fours,
            places: tiles.iter().map(|&tile| places[tile]).collect(),
            tiles: places,
        }
    }

    /// What moving the core of `from` to `to` adds, leaving aside the core that it swaps with.
    #[inline(always)]
    fn one_way(&self, from: Tile, to: Tile) -> f64x4 {
        let [old, new] = [from, to].map(|tile| i32x4::splat(self.tiles[tile]));
        let change = |four: &Four| {
            let others = i32x4::new(four.partners.map(|other| self.places[usize::from(other)]));
            let hops = |place: i32x4| {
                let (a, b): (i16x8, i16x8) = (cast(place), cast(others));
                (a.max(b) - a.min(b)).dot(i16x8::splat(1))
            };
            let stays = others.cmp_eq(new);
            four.volumes * f64x4::from_i32x4(stays.blend(i32x4::ZERO, hops(new) - hops(old)))
        };
        let mut four = &self.fours[self.seating.core(from).unwrap_or(self.places.len())];
        let mut sum = change(four);
        while four.next != 0 {
            four = &self.fours[four.next as usize];
            sum += change(four);
        }
        sum
    }
}

impl Swaps for Sparse {
    fn seating(&self) -> &Seating {
        &self.seating
    }

    #[inline(always)]
    fn change(&self, a: Tile, b: Tile) -> f64 {
        // Added in one order on every processor.
        let [first, second, third, fourth] = (self.one_way(a, b) + self.one_way(b, a)).to_array();
        (first + third) + (second + fourth)
    }

    #[inline]
    fn swap(&mut self, a: Tile, b: Tile) {
        self.seating.swap(a, b);
        for tile in [a, b] {
            if let Some(core) = self.seating.core(tile) {
                self.places[core] = self.tiles[tile];
            }
        }
    }
}
