//! The cost of swapping two tiles' cores, kept up to date as swaps are made.

mod dense;
mod sparse;
mod tabled;

use std::hint::select_unpredictable;

pub(super) use dense::Dense;
use itertools::Itertools;
use rand::Rng;
pub(super) use sparse::Sparse;
pub(super) use tabled::Tabled;

use super::problem::{Placement, Problem, Tile};
use crate::base::control::Random;
use crate::base::sorting::InOrder;

/// Each core's tile, and each tile's core.
#[derive(Clone)]
pub(super) struct Seating {
    pub tiles: Placement,
    pub cores: Vec<Option<u32>>,
}

impl Seating {
    pub fn new(problem: &Problem, tiles: &[Tile]) -> Self {
        let mut cores = vec![None; problem.tiles()];
        (0..).zip(tiles).for_each(|(core, &tile)| cores[tile] = Some(core));
        Self { tiles: tiles.to_vec(), cores }
    }

    #[inline]
    pub fn core(&self, tile: Tile) -> Option<usize> {
        self.cores[tile].map(|core| core as usize)
    }

    #[inline]
    pub fn swap(&mut self, a: Tile, b: Tile) {
        self.cores.swap(a, b);
        for tile in [a, b] {
            if let Some(core) = self.core(tile) {
                self.tiles[core] = tile;
            }
        }
    }
}

pub(super) trait Swaps {
    fn seating(&self) -> &Seating;

    /// What swapping the cores of two different tiles would add to the cost. Either may be empty.
    fn change(&self, a: Tile, b: Tile) -> f64;

    fn swap(&mut self, a: Tile, b: Tile);

    /// Writes `change(a, b)` at each `b` after `a`.
    fn changes_after(&self, a: Tile, changes: &mut [f64]) {
        for (b, change) in changes.iter_mut().enumerate().skip(a + 1) {
            *change = self.change(a, b);
        }
    }
}

/// Runs `$body` with whichever [`Swaps`] is faster for the problem.
macro_rules! with_swaps {
    ($problem:expr, $tiles:expr, |$swaps:ident| $body:expr) => {
        if $crate::mapping::swaps::Dense::suits($problem) {
            let $swaps = $crate::mapping::swaps::Dense::new($problem, $tiles);
            $body
        } else if $problem.distances.manhattan.is_some() {
            let $swaps = $crate::mapping::swaps::Sparse::new($problem, $tiles);
            $body
        } else {
            let $swaps = $crate::mapping::swaps::Tabled::new($problem, $tiles);
            $body
        }
    };
}
pub(super) use with_swaps;

/// Draws swaps that stand a chance: a core with a tile near its own or near a partner's.
pub(super) struct Proposer<'a> {
    problem: &'a Problem,
    /// The cores that may move and have traffic.
    pub movers: Vec<usize>,
    /// For each tile, [`NEAR`] open tiles around it, the nearest the most often.
    near: Vec<u16>,
    /// Of eight proposals, how many are for a tile near a partner's. One more is for any tile.
    by_partner: u64,
    /// For each mover its core, and where its partners start in `partners` and how many they are.
    ties: Vec<[u32; 3]>,
    partners: Vec<u16>,
}

const NEAR: usize = 32;

impl<'a> Proposer<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self::drawing(problem, &[1.0, 2.0, 1.0, 3.0], 3)
    }

    /// For a layout whose outline is settled: nearly always the place right beside a partner.
    pub fn close(problem: &'a Problem) -> Self {
        Self::drawing(problem, &[1.0, 1.0, 1.0, 2.0, 1.0, 1.0], 6)
    }

    /// The near tiles are those within each of `reaches`, with repeats.
    fn drawing(problem: &'a Problem, reaches: &[f64], by_partner: u64) -> Self {
        let mut near = Vec::with_capacity(problem.tiles() * NEAR);
        for tile in 0..problem.tiles() {
            let mut open = surroundings(problem, tile);
            open.retain(|&other| other != tile && !problem.is_pinned[other]);
            let within = |&hops: &f64| {
                open.iter().copied().filter(move |&other| problem.distance(tile, other) <= hops)
            };
            let weighted = reaches.iter().flat_map(within).chain([tile]);
            near.extend(weighted.cycle().take(NEAR).map(|other| other as u16));
        }
        let movers =
            problem.loose_cores().filter(|&core| !problem.partners[core].is_empty()).collect_vec();
        let mut partners = Vec::new();
        let ties = movers.iter().map(|&core| {
            let start = partners.len();
            partners.extend(problem.partners[core].iter().map(|partner| partner.0 as u16));
            [core, start, partners.len() - start].map(|it| it as u32)
        });
        Self { problem, ties: ties.collect(), movers, near, by_partner, partners }
    }

    /// Two different open tiles whose cores may swap, or `None` this time. `movers` must not be empty.
    #[inline(always)]
    pub fn propose(&self, seating: &Seating, random: &mut Random) -> Option<(Tile, Tile)> {
        // One random number is cut into all the choices. Each kind is worked out, since that is
        // quicker than a branch that cannot be foreseen.
        let bits = random.next_u64();
        let pick = |shift: u32, count: usize| ((bits >> shift & 0xff_ffff) as usize * count) >> 24;
        let [core, start, count] = self.ties[pick(0, self.ties.len())].map(|it| it as usize);
        let (a, kind) = (seating.tiles[core], bits >> 61);
        let partner = seating.tiles[usize::from(self.partners[start + pick(24, count)])];
        let centre = select_unpredictable(kind <= self.by_partner, partner, a);
        let near = usize::from(self.near[centre * NEAR + (bits >> 48) as usize % NEAR]);
        let any = self.problem.open_tiles[pick(24, self.problem.open_tiles.len())];
        let b = select_unpredictable(kind == 0, any, near);
        (a != b
            && !self.problem.is_pinned[b]
            && self.problem.confinement.allows_swap(seating, a, b))
        .then_some((a, b))
    }
}

/// The tiles up to two rows and columns away, or on any other network the nearest two dozen. Of
/// each shared switch only a few count, so that a core's own switch does not fill the list.
fn surroundings(problem: &Problem, tile: Tile) -> Vec<Tile> {
    let Some(mesh) = problem.distances.manhattan else {
        const SEATS: usize = 3;
        let seats = problem.network.switches().flat_map(|switch| {
            let all = problem.network.terminals_at(switch);
            (0..all.len().min(SEATS)).map(move |seat| all[(tile + 1 + seat) % all.len()].index())
        });
        let nearest = seats.in_order_of(|&other| problem.distance(tile, other) as u32);
        return nearest.take(25).collect();
    };
    let around = |line: i32, lines: usize| (line - 2).max(0) as usize..lines.min(line as usize + 3);
    let [row, column] = problem.positions[tile];
    let square = around(row, mesh.rows()).cartesian_product(around(column, mesh.columns()));
    square.map(|(row, column)| row * mesh.columns() + column).collect()
}
