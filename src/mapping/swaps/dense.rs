//! Swap costs for graphs with many partners to a core: read from a table in constant time.
//!
//! Hops are rows apart plus columns apart. So what a core would cost on any tile is the sum of
//! two entries, one for the row and one for the column, and a swap updates only (rows + columns)
//! vectors instead of a whole matrix.

use super::{Seating, Swaps};
use crate::mapping::problem::{Problem, Tile};

/// Cores are padded to whole vectors, with at least one spare entry to stand for an empty tile.
const LANES: usize = 4;

pub(in crate::mapping) struct Dense<'a> {
    problem: &'a Problem,
    seating: Seating,
    rows: usize,
    width: usize,
    /// The volume between each two cores.
    volumes: Vec<f64>,
    /// For each row and then each column, what each core's flows would cost along that axis there.
    lines: Vec<f64>,
    /// For each tile, where its row and its column start in `lines`.
    starts: Vec<[usize; 2]>,
    difference: Vec<f64>,
    #[cfg(target_arch = "x86_64")]
    has_avx2: bool,
}

impl<'a> Dense<'a> {
    /// Whether the table's updates cost less than summing over partners at each proposal.
    pub fn suits(problem: &Problem) -> bool {
        let partners = 2 * problem.edges.len() / problem.cores();
        problem
            .distances
            .manhattan
            .is_some_and(|mesh| partners * 400 >= problem.cores() * (mesh.rows() + mesh.columns()))
            && partners >= 5
            && problem.cores() <= 4096
    }

    pub fn new(problem: &'a Problem, tiles: &[Tile]) -> Self {
        assert!(problem.distances.manhattan.is_some(), "these hops hold on a flat mesh only");
        let [rows, columns] = problem.sides();
        let width = (problem.cores() + 1).next_multiple_of(LANES);
        let (mut volumes, mut lines) =
            (vec![0.0; (problem.cores() + 1) * width], vec![0.0; (rows + columns) * width]);
        for (core, partners) in problem.partners.iter().enumerate() {
            let own = &mut volumes[core * width..][..width];
            partners.iter().for_each(|&(other, volume)| own[other] = volume);
            let [row, column] = problem.positions[tiles[core]];
            let distances = (0..rows as i32)
                .map(|line| line - row)
                .chain((0..columns as i32).map(|line| line - column));
            for (line, distance) in lines.chunks_exact_mut(width).zip(distances) {
                add_scaled(line, own, f64::from(distance.abs()));
            }
        }
        Self {
            problem,
            seating: Seating::new(problem, tiles),
            rows,
            width,
            volumes,
            lines,
            starts: problem
                .positions
                .iter()
                .map(|&[row, column]| [row as usize * width, (rows + column as usize) * width])
                .collect(),
            difference: vec![0.0; width],
            #[cfg(target_arch = "x86_64")]
            has_avx2: is_x86_feature_detected!("avx2"),
        }
    }

    #[inline(always)]
    fn entry(&self, tile: Tile) -> usize {
        self.seating.core(tile).unwrap_or(self.problem.cores())
    }

    #[inline(always)]
    fn cost_on(&self, entry: usize, tile: Tile) -> f64 {
        let [row, column] = self.starts[tile];
        self.lines[row + entry] + self.lines[column + entry]
    }

    #[inline(always)]
    fn update_lines(&mut self, a: Tile, b: Tile) {
        let [from_a, from_b] = [self.entry(a), self.entry(b)]
            .map(|entry| &self.volumes[entry * self.width..][..self.width]);
        for (difference, (a, b)) in self.difference.iter_mut().zip(from_a.iter().zip(from_b)) {
            *difference = a - b;
        }
        let (rows, columns) = self.lines.split_at_mut(self.rows * self.width);
        for (axis, lines) in [rows, columns].into_iter().enumerate() {
            let (old, new) = (self.problem.positions[a][axis], self.problem.positions[b][axis]);
            if old != new {
                for (index, line) in (0..).zip(lines.chunks_exact_mut(self.width)) {
                    add_scaled(
                        line,
                        &self.difference,
                        f64::from((index - new).abs() - (index - old).abs()),
                    );
                }
            }
        }
    }

    /// The same sums in wider registers, so the results are the same to the bit.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn update_lines_avx2(&mut self, a: Tile, b: Tile) {
        self.update_lines(a, b);
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f64], values: &[f64], scale: f64) {
    for (sums, values) in
        sums.as_chunks_mut::<LANES>().0.iter_mut().zip(values.as_chunks::<LANES>().0)
    {
        *sums = std::array::from_fn(|lane| sums[lane] + scale * values[lane]);
    }
}

impl Swaps for Dense<'_> {
    fn seating(&self) -> &Seating {
        &self.seating
    }

    #[inline(always)]
    fn change(&self, a: Tile, b: Tile) -> f64 {
        let (first, second) = (self.entry(a), self.entry(b));
        // The table has each of the two land on top of the other, where in fact they stay apart.
        let between =
            2.0 * self.volumes[first * self.width + second] * self.problem.manhattan_distance(a, b);
        (self.cost_on(first, b) - self.cost_on(first, a))
            + (self.cost_on(second, a) - self.cost_on(second, b))
            + between
    }

    fn swap(&mut self, a: Tile, b: Tile) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor was found to have AVX2.
            unsafe { self.update_lines_avx2(a, b) };
            return self.seating.swap(a, b);
        }
        self.update_lines(a, b);
        self.seating.swap(a, b);
    }
}
