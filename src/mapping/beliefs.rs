//! Belief propagation: every core is on all the tiles near its own at once, each by some chance.
//!
//! A swap moves two cores, so annealing cannot shift a rigid cluster that lies one tile off.
//! Chances can flow: a cluster fades out in one place as it fades in at the next. Each core tells
//! each partner where it would be without that partner, and each tile tells each core how much the
//! others want it. Reinforcing what is believed already then freezes one placement out.

use itertools::{Itertools, izip};
use wide::f32x8;

use super::problem::{Placed, Problem, Tile};
use crate::base::control::Control;
use crate::base::sorting::InOrder;

/// A core's chances cover a square of this side, which follows their middle.
const SIDE: usize = 8;
/// Products of a few chances this small are still normal floats.
const TINY: f32 = 1e-12;

/// Row by row.
type Square = [f32x8; SIDE];

fn each(a: &Square, b: &Square, combine: impl Fn(f32x8, f32x8) -> f32x8) -> Square {
    std::array::from_fn(|row| combine(a[row], b[row]))
}

#[inline(always)]
fn total(rows: impl Iterator<Item = f32x8>) -> f32x8 {
    rows.fold(f32x8::ZERO, |sum, row| sum + row)
}

/// Scaled to a sum of 1, with nothing under `least`.
fn normalised(square: Square, least: f32) -> Square {
    let sum: f32 = total(square.into_iter()).to_array().into_iter().sum();
    square.map(|row| (row * sum.recip()).fast_max(f32x8::splat(least)))
}

fn cells(square: &Square) -> &[f32] {
    bytemuck::cast_slice(square)
}

/// Whether the mesh holds a core's square.
pub(super) fn suits(problem: &Problem) -> bool {
    problem.distances.manhattan.is_some() && problem.sides().iter().all(|&side| side >= SIDE)
}

struct Core {
    /// The row and column of its square's first cell.
    corner: [usize; 2],
    chances: Square,
    /// How much it wants each tile, over all its others together.
    claims: Square,
    /// The core's message to each partner.
    messages: Vec<Square>,
    /// Its own place among each partner's partners.
    ranks: Vec<usize>,
}

struct Beliefs<'a> {
    problem: &'a Problem,
    columns: usize,
    /// The mean of the volumes.
    unit: f64,
    cores: Vec<Core>,
    /// All claims on each tile.
    claims: Vec<f64>,
    heard: Vec<Square>,
}

/// The placement that the chances come to in `rounds` rounds, from around `start`. Short of time,
/// rounds are skipped.
pub(super) fn propagate(
    problem: &Problem,
    start: &Placed,
    rounds: usize,
    control: &Control,
) -> Placed {
    /// The inverse temperature for a flow of the mean volume, at first and at last.
    const COLDNESS: [f64; 2] = [1.5, 3.5];
    const MOST_REINFORCEMENT: f64 = 5.0;
    const ROUNDS_BETWEEN_SHIFTS: usize = 8;
    let (mut beliefs, allowed) = (Beliefs::new(problem, start), control.time_left());
    for round in (0..rounds).take_while(|_| control.stopped().is_none()) {
        let spent = control
            .time_left()
            .zip(allowed)
            .map_or(0.0, |(left, all)| 1.0 - left.div_duration_f64(all));
        let progress = spent.max(round as f64 / rounds as f64);
        let coldness = COLDNESS[0] * (COLDNESS[1] / COLDNESS[0]).powf(progress);
        beliefs.total_claims();
        for core in (0..problem.cores()).filter(|&core| !problem.partners[core].is_empty()) {
            beliefs.listen(core, coldness, progress);
            beliefs.update(core, (MOST_REINFORCEMENT * progress.powi(3)) as f32);
        }
        if round % ROUNDS_BETWEEN_SHIFTS == 0 {
            beliefs.cores.iter_mut().for_each(|core| core.follow(problem.sides()));
        }
    }
    beliefs.likeliest()
}

impl Core {
    fn tiles(&self, columns: usize) -> impl Iterator<Item = Tile> + use<> {
        let first = self.corner[0] * columns + self.corner[1];
        (0..SIDE * SIDE).map(move |cell| first + cell / SIDE * columns + cell % SIDE)
    }

    /// Moves the square by a tile, if the chances have drifted from its middle.
    fn follow(&mut self, sides: [usize; 2]) {
        const SLACK: f32 = 0.8;
        let lines = |cell: usize| [cell / SIDE, cell % SIDE];
        let (old, middle) = (self.corner, (SIDE - 1) as f32 / 2.0);
        for axis in 0..2 {
            let weighted = cells(&self.chances)
                .iter()
                .enumerate()
                .map(|(cell, it)| it * lines(cell)[axis] as f32);
            let drift = weighted.sum::<f32>() - middle;
            let step = isize::from(drift > SLACK) - isize::from(drift < -SLACK);
            self.corner[axis] = old[axis].saturating_add_signed(step).min(sides[axis] - SIDE);
        }
        let new = self.corner;
        for square in self
            .messages
            .iter_mut()
            .chain([&mut self.chances, &mut self.claims])
            .filter(|_| new != old)
        {
            let before = *square;
            for (cell, value) in bytemuck::cast_slice_mut::<_, f32>(square).iter_mut().enumerate() {
                let [row, column] =
                    [0, 1].map(|axis| (lines(cell)[axis] + new[axis]).wrapping_sub(old[axis]));
                *value = if row < SIDE && column < SIDE {
                    cells(&before)[row * SIDE + column]
                } else {
                    TINY
                };
            }
        }
    }
}

impl<'a> Beliefs<'a> {
    fn new(problem: &'a Problem, start: &Placed) -> Self {
        /// The spread of a core's first belief round its tile, in squared tiles.
        const SPREAD: f32 = 4.0;
        let sides = problem.sides();
        let core = |(core, &tile): (usize, &Tile)| {
            let place = problem.positions[tile].map(|it| it as usize);
            let corner =
                [0, 1].map(|axis| place[axis].saturating_sub(SIDE / 2).min(sides[axis] - SIDE));
            let bell = |axis: usize, line: usize| {
                (-((corner[axis] + line).abs_diff(place[axis]).pow(2) as f32) / SPREAD).exp()
            };
            let across = f32x8::new(std::array::from_fn(|line| bell(1, line)));
            let chances = normalised(std::array::from_fn(|row| across * bell(0, row)), TINY);
            let partners = &problem.partners[core];
            let rank = |other: usize| problem.partners[other].iter().position(|it| it.0 == core);
            Core {
                corner,
                chances,
                claims: if partners.is_empty() { [f32x8::ZERO; SIDE] } else { chances },
                messages: vec![chances; partners.len()],
                ranks: partners.iter().filter_map(|partner| rank(partner.0)).collect(),
            }
        };
        Self {
            problem,
            columns: sides[1],
            unit: problem.edges.iter().map(|edge| edge.volume).sum::<f64>()
                / problem.edges.len() as f64,
            cores: start.tiles.iter().enumerate().map(core).collect(),
            claims: vec![0.0; problem.tiles()],
            heard: Vec::new(),
        }
    }

    /// Afresh, since a small claim is lost in the rounding of a large one.
    fn total_claims(&mut self) {
        self.claims.fill(0.0);
        (0..self.cores.len()).for_each(|core| self.add_claims(core, 1.0));
    }

    fn add_claims(&mut self, core: usize, sign: f64) {
        let Core { corner: [row, column], claims, .. } = &self.cores[core];
        for (line, own) in claims.iter().enumerate() {
            let totals = &mut self.claims[(row + line) * self.columns + column..][..SIDE];
            izip!(totals, own.to_array()).for_each(|(total, own)| *total += sign * f64::from(own));
        }
    }

    /// Works out from each partner's message how well each of the core's cells suits that partner.
    /// Volumes count by the power `contrast`, so that light and heavy flows settle together.
    fn listen(&mut self, core: usize, coldness: f64, contrast: f64) {
        /// No one partner may rule a cell out.
        const LEAST: f32 = 1e-7;
        let own = &self.cores[core];
        self.heard.clear();
        for (&(other, volume), &rank) in self.problem.partners[core].iter().zip(&own.ranks) {
            let per_hop = (-coldness * (volume / self.unit).powf(contrast)).exp().max(1e-6) as f32;
            let (other, message) = (&self.cores[other], &self.cores[other].messages[rank]);
            let shift = [0, 1].map(|axis| own.corner[axis] as isize - other.corner[axis] as isize);
            // Hops split into rows and columns, so each is spread by itself.
            let [down, across] = shift.map(|shift| decay(per_hop, shift));
            let rows = message.map(|row| {
                let weights = |from: usize| {
                    f32x8::new(std::array::from_fn(|to| across[SIDE - 1 + to - from]))
                };
                total(row.to_array().into_iter().enumerate().map(|(from, it)| weights(from) * it))
            });
            let mut suits: Square = std::array::from_fn(|to| {
                total((0..SIDE).map(|from| rows[from] * down[SIDE - 1 + to - from]))
            });
            // The two cannot be on one tile.
            if shift.iter().all(|shift| shift.unsigned_abs() < SIDE) {
                for (to, suits) in suits.iter_mut().enumerate() {
                    let Some(row) = message.get(to.wrapping_add_signed(shift[0])) else { continue };
                    let padded = [f32x8::ZERO, *row, f32x8::ZERO];
                    let same = &bytemuck::cast_slice::<_, f32>(&padded)
                        [SIDE.wrapping_add_signed(shift[1])..][..SIDE];
                    *suits = (*suits - f32x8::new(std::array::from_fn(|it| same[it])))
                        .fast_max(*suits * 1e-6);
                }
            }
            self.heard.push(normalised(suits, LEAST));
        }
    }

    fn update(&mut self, core: usize, reinforcement: f32) {
        /// The share of the old that is kept, without which neighbours overshoot in turn.
        const DAMPING: f32 = 0.3;
        const MOST_CLAIM: f32 = 1e9;
        self.add_claims(core, -1.0);
        let (problem, own) = (self.problem, &mut self.cores[core]);
        let first = own.corner[0] * self.columns + own.corner[1];
        let crowding: Square = std::array::from_fn(|row| {
            let totals = &self.claims[first + row * self.columns..][..SIDE];
            f32x8::new(std::array::from_fn(|it| totals[it] as f32)).fast_max(f32x8::ZERO) + 1.0
        });
        let mut fresh = each(&own.chances, &crowding, |chance, crowding| {
            (chance * reinforcement + 1.0) / crowding
        });
        if problem.open_tiles.len() < problem.tiles() || problem.confinement.of(core).is_some() {
            for (tile, value) in
                own.tiles(self.columns).zip(bytemuck::cast_slice_mut::<_, f32>(&mut fresh))
            {
                let is_open =
                    problem.pins[core].map_or(!problem.is_pinned[tile], |pin| pin == tile);
                *value = if is_open && problem.confinement.allows(core, tile) {
                    *value
                } else {
                    TINY * TINY
                };
            }
        }
        for heard in &self.heard {
            fresh = normalised(each(&fresh, heard, |a, b| a * b), TINY * TINY);
        }
        for (message, heard) in own.messages.iter_mut().zip(&self.heard) {
            let new = normalised(each(&fresh, heard, |all, heard| all / heard), TINY);
            *message = each(message, &new, |old, new| old * DAMPING + new * (1.0 - DAMPING));
        }
        own.chances = fresh.map(|row| row.fast_max(f32x8::splat(TINY)));
        own.claims = each(&own.chances, &crowding, |chance, crowding| {
            (chance * crowding / (1.0 - chance).fast_max(f32x8::splat(1e-4)))
                .fast_min(f32x8::splat(MOST_CLAIM))
        });
        self.add_claims(core, 1.0);
    }

    /// The surest cores choose first. One that is left without a tile takes the nearest free one.
    fn likeliest(&self) -> Placed {
        const WORTH_TRYING: f32 = 1e-4;
        let problem = self.problem;
        let (mut tiles, mut is_taken) = (problem.pins.clone(), problem.is_pinned.clone());
        let busy = self.cores.iter().enumerate().filter(|(_, own)| !own.messages.is_empty());
        let wishes = busy.flat_map(|(core, own)| {
            cells(&own.chances)
                .iter()
                .zip(own.tiles(self.columns))
                .map(move |(&chance, tile)| (chance, core, tile))
        });
        for (_, core, tile) in
            wishes.filter(|it| it.0 > WORTH_TRYING).in_order_by(|a, b| b.0.total_cmp(&a.0))
        {
            if tiles[core].is_none() && !is_taken[tile] {
                (tiles[core], is_taken[tile]) = (Some(tile), true);
            }
        }
        let mut free = is_taken.iter().positions(|&is_taken| !is_taken).collect_vec();
        let tiles = tiles.into_iter().zip(&self.cores).filter_map(|(tile, own)| {
            let middle = (own.corner[0] + SIDE / 2) * self.columns + own.corner[1] + SIDE / 2;
            tile.or_else(|| {
                let nearest =
                    free.iter().position_min_by_key(|it| problem.distance(*it, middle) as u32)?;
                Some(free.swap_remove(nearest))
            })
        });
        problem.confined(tiles.collect())
    }
}

/// At `SIDE - 1 + to - from`, what is left of a chance between those lines of two squares that
/// are `shift` apart. The hops that all lines have in common are left out.
fn decay(per_hop: f32, shift: isize) -> [f32; 2 * SIDE - 1] {
    let (mut powers, reach) = ([1.0; 2 * SIDE - 1], SIDE as isize - 1);
    (1..powers.len()).for_each(|hops| powers[hops] = (powers[hops - 1] * per_hop).max(TINY));
    std::array::from_fn(|index| {
        powers[(index as isize - reach + shift.clamp(-reach, reach)).unsigned_abs()]
    })
}
