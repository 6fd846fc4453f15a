//! A start for large graphs: lay the graph out in the plane, then press it onto the grid.
//!
//! Annealing settles each part of a large graph, but cannot turn the parts to face each other.

use std::collections::VecDeque;
use std::f64::consts::PI;

use itertools::{Itertools, izip};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::problem::{Placed, Problem, Tile};
use crate::base::control::{Control, Random};
use crate::base::sorting::InOrder;

type Point = [f64; 2];

fn dot(a: &[Point], b: &[Point]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a[0] * b[0] + a[1] * b[1]).sum()
}

/// The graph in the plane, ready to be pressed.
pub(super) struct Layout<'a> {
    problem: &'a Problem,
    points: Vec<Point>,
    /// The tiles to fill, in an order that halves them again and again along their longer side.
    tiles: Vec<Tile>,
    /// Each of those halvings in turn, as its axis and the size of its first half.
    splits: Vec<(usize, usize)>,
    /// The turn at which the points lie nearest to their tiles.
    angle: f64,
}

impl<'a> Layout<'a> {
    /// The network must have `positions`.
    pub fn new(problem: &'a Problem, random: &mut Random, control: &Control) -> Self {
        // A mesh with room to spare is filled from its middle.
        let sizes = problem.sides().map(|side| side as i32);
        let ring = |tile: &Tile| {
            (0..2).map(|axis| (2 * problem.positions[*tile][axis] + 1 - sizes[axis]).abs()).max()
        };
        let tiles = problem.open_tiles.iter().copied().in_order_of(ring);
        let (mut tiles, mut splits) =
            (tiles.take(problem.loose_cores().count()).collect_vec(), Vec::new());
        halve(problem, &mut tiles, &mut splits);
        let mut layout = Self {
            problem,
            points: by_stress(problem, random, control),
            tiles,
            splits,
            angle: 0.0,
        };
        for (step, steps) in [(PI / 30.0, 15), (PI / 180.0, 3)] {
            let angles = (-steps..=steps).map(|it| layout.angle + f64::from(it) * step);
            let fits = angles.take_while(|_| control.stopped().is_none()).map(|angle| {
                let points = layout.turned(angle);
                (dot(&points, &layout.places(&layout.press(&points))), angle)
            });
            layout.angle =
                fits.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(layout.angle, |best| best.1);
        }
        layout
    }

    /// The layout as it is, turned a little further.
    pub fn pressed(&self, further: f64) -> Placed {
        self.press(&self.turned(self.angle + further))
    }

    /// Pressing leaves creases. Each round irons them out: springs along the edges pull against
    /// springs to the cores' tiles, which grow stiffer (SimPL; Kim, Lee and Markov 2010).
    pub fn ironed(&self, control: &Control) -> Placed {
        const ROUNDS: i32 = 100;
        /// At first only the longest waves across the grid are left, and at last a few tiles'
        /// worth.
        const STIFFNESS: [f64; 2] = [30.0, 0.5];
        let mut last = self.pressed(0.0);
        let (mut best, mut points) = (last.clone(), self.places(&last));
        let softest = (STIFFNESS[0] / self.problem.cores() as f64).min(STIFFNESS[1]);
        for round in (0..ROUNDS).take_while(|_| control.stopped().is_none()) {
            let stiffness =
                softest * (STIFFNESS[1] / softest).powf(f64::from(round) / f64::from(ROUNDS));
            relax_springs(self.problem, &mut points, &self.places(&last), stiffness);
            last = self.press(&points);
            best = best.cheaper(last.clone());
        }
        best
    }

    fn turned(&self, angle: f64) -> Vec<Point> {
        let (sin, cos) = angle.sin_cos();
        self.points.iter().map(|[x, y]| [x * cos - y * sin, x * sin + y * cos]).collect()
    }

    /// Each core's row and column, from the middle of the grid.
    fn places(&self, placed: &Placed) -> Vec<Point> {
        let (sides, positions) = (self.problem.sides(), &self.problem.positions);
        let along = |tile: Tile, axis: usize| {
            f64::from(positions[tile][axis]) - (sides[axis] - 1) as f64 / 2.0
        };
        placed.tiles.iter().map(|&tile| [along(tile, 0), along(tile, 1)]).collect()
    }

    fn press(&self, points: &[Point]) -> Placed {
        let mut cores = self.problem.loose_cores().map(|core| (points[core], core)).collect_vec();
        split_alike(&mut cores, &mut self.splits.iter());
        let mut placement = self.problem.pins.iter().map(|pin| pin.unwrap_or(0)).collect_vec();
        cores.iter().zip(&self.tiles).for_each(|(&(_, core), &tile)| placement[core] = tile);
        self.problem.confined(placement)
    }
}

fn halve(problem: &Problem, tiles: &mut [Tile], splits: &mut Vec<(usize, usize)>) {
    if tiles.len() < 2 {
        return;
    }
    let [rows, columns] = [0, 1].map(|axis| {
        tiles
            .iter()
            .map(|&tile| problem.positions[tile][axis])
            .minmax()
            .into_option()
            .unwrap_or_default()
    });
    let (axis, (first, last)) =
        if rows.1 - rows.0 >= columns.1 - columns.0 { (0, rows) } else { (1, columns) };
    tiles.sort_by_key(|&tile| problem.positions[tile][axis]);
    let half = tiles.partition_point(|&tile| 2 * problem.positions[tile][axis] <= first + last);
    splits.push((axis, half));
    halve(problem, &mut tiles[..half], splits);
    halve(problem, &mut tiles[half..], splits);
}

/// Orders `cores` so that they pair up with the tiles.
fn split_alike<'a>(
    cores: &mut [(Point, usize)],
    splits: &mut impl Iterator<Item = &'a (usize, usize)>,
) {
    if let Some(&(axis, half)) = (cores.len() > 1).then(|| splits.next()).flatten() {
        cores.select_nth_unstable_by(half, |a, b| {
            a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1))
        });
        split_alike(&mut cores[..half], splits);
        split_alike(&mut cores[half..], splits);
    }
}

/// Moves `points` toward where the springs balance, by conjugate gradients.
fn relax_springs(problem: &Problem, points: &mut [Point], anchors: &[Point], stiffness: f64) {
    let forces = |points: &[Point]| {
        let mut forces = points.iter().map(|point| point.map(|it| stiffness * it)).collect_vec();
        for ([a, b], axis) in problem.edges.iter().map(|edge| edge.ends).cartesian_product(0..2) {
            let pull = points[a][axis] - points[b][axis];
            (forces[a][axis], forces[b][axis]) = (forces[a][axis] + pull, forces[b][axis] - pull);
        }
        forces
    };
    let add = |sums: &mut [Point], scale: f64, others: &[Point]| {
        izip!(sums.as_flattened_mut(), others.as_flattened())
            .for_each(|(sum, it)| *sum += scale * it);
    };
    let mut residual = vec![[0.0; 2]; points.len()];
    add(&mut residual, stiffness, anchors);
    add(&mut residual, -1.0, &forces(points));
    let (mut direction, mut size) = (residual.clone(), dot(&residual, &residual));
    // A pull carries about this many edges far.
    for _ in 0..((3.0 / stiffness.sqrt()) as usize).clamp(5, 100) {
        if size < 1e-12 {
            return;
        }
        let pushed = forces(&direction);
        let step = size / dot(&direction, &pushed);
        add(points, step, &direction);
        add(&mut residual, -step, &pushed);
        let (before, earlier) = (size, std::mem::replace(&mut direction, residual.clone()));
        size = dot(&residual, &residual);
        add(&mut direction, size / before, &earlier);
    }
}

/// Points about as far apart as their cores are along flows, by stochastic gradient descent on
/// the stress (Zheng, Pawar and Goodman 2018). A large graph is measured from some pivots only.
fn by_stress(problem: &Problem, random: &mut Random, control: &Control) -> Vec<Point> {
    const MOST_PAIRS: usize = 1_100_000;
    const MOST_EDGES_FOLLOWED: usize = 30_000_000;
    const PASSES: i32 = 20;
    /// A way along flows winds, the more so the longer it is.
    const STRAIGHTENING: f32 = 0.9;
    let cores = problem.cores();
    let mut pivots = (0..cores).collect_vec();
    pivots.shuffle(random);
    pivots.truncate((MOST_PAIRS / cores).min(MOST_EDGES_FOLLOWED / problem.edges.len()).max(1));
    let (mut pairs, mut is_done) = (Vec::new(), vec![false; cores]);
    for pivot in pivots {
        is_done[pivot] = true;
        let others =
            distances_from(problem, pivot).into_iter().enumerate().filter(|it| !is_done[it.0]);
        pairs.extend(
            others.map(|(core, steps)| (pivot as u16, core as u16, steps.powf(STRAIGHTENING))),
        );
    }
    pairs.shuffle(random);
    let longest = pairs.iter().map(|pair| f64::from(pair.2)).fold(1.0, f64::max).powi(2);
    let mut points: Vec<Point> = (0..cores).map(|_| [random.random(), random.random()]).collect();
    for pass in (0..PASSES).take_while(|_| control.stopped().is_none()) {
        let rate = longest * (0.1 / longest).powf(f64::from(pass) / f64::from(PASSES - 1));
        for &(a, b, wanted) in &pairs {
            let (a, b, wanted) = (usize::from(a), usize::from(b), f64::from(wanted));
            let gap = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            let length = (gap[0] * gap[0] + gap[1] * gap[1]).sqrt().max(1e-9);
            let share = (rate / (wanted * wanted)).min(1.0) * (length - wanted) / (2.0 * length);
            for axis in 0..2 {
                points[a][axis] -= share * gap[axis];
                points[b][axis] += share * gap[axis];
            }
        }
    }
    points
}

/// Steps along flows. Cores that cannot be reached lie just past the farthest that can.
fn distances_from(problem: &Problem, pivot: usize) -> Vec<f32> {
    let mut steps = vec![None; problem.cores()];
    steps[pivot] = Some(0.0);
    let (mut queue, mut farthest) = (VecDeque::from([(pivot, 0.0)]), 0.0);
    while let Some((core, distance)) = queue.pop_front() {
        farthest = distance;
        for &(other, _) in &problem.partners[core] {
            steps[other].get_or_insert_with(|| {
                queue.push_back((other, distance + 1.0));
                distance + 1.0
            });
        }
    }
    let beyond = f32::max(farthest + 1.0, (problem.cores() as f32).sqrt() / 2.0);
    steps.into_iter().map(|steps| steps.unwrap_or(beyond)).collect()
}
