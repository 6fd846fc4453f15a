//! NMAP's swaps and tabu search, with a price on the violation that rises while there is one.

use rand::RngExt;

use super::limit_checker::{Checked, LimitChecker};
use super::penalty::ViolationPenalty;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::mapping::problem::{Placed, Problem, ROUNDING, Tile};
use crate::mapping::swaps::{Sparse, Swaps, Tabled};

/// The best of `start` and of what at most `steps` steps of work find, with no fault.
pub(super) fn search(
    checker: &LimitChecker<'_>,
    start: Checked,
    is_tabu: bool,
    steps: usize,
    control: &Control,
) -> Result<Checked> {
    let (problem, tiles) = (checker.problem, &start.placed.tiles);
    let swaps: Box<dyn Swaps + '_> = match problem.distances.manhattan {
        Some(_) => Box::new(Sparse::new(problem, tiles)),
        None => Box::new(Tabled::new(problem, tiles)),
    };
    let penalty =
        ViolationPenalty::new(&problem.place_as_given(checker.design, &start.placed), false);
    let incumbent = Checked { placed: start.placed.clone(), violation: penalty.value() };
    let (cost, price) = (start.placed.cost, start.placed.cost / problem.edges.len() as f64);
    let mut climber =
        Climber { problem, swaps, penalty, cost, price, priced: 0, steps, incumbent, control };
    if is_tabu {
        climber.walk()
    } else {
        climber.descend()
    }
    Ok(start.clone().better(checker.checked(problem.placed(climber.incumbent.placed.tiles))?))
}

struct Climber<'a> {
    problem: &'a Problem,
    swaps: Box<dyn Swaps + 'a>,
    penalty: ViolationPenalty,
    cost: f64,
    price: f64,
    priced: usize,
    steps: usize,
    incumbent: Checked,
    control: &'a Control,
}

/// What a swap adds to the cost and the priced violation together, and its tiles.
type Offer = (f64, Option<(Tile, Tile)>);

impl Climber<'_> {
    fn may_go_on(&self) -> bool {
        self.priced + self.penalty.work() < self.steps && self.control.stopped().is_none()
    }

    /// The better of `best` and of the swaps of `a` with a later tile that `is_open` allows.
    fn best_with(
        &mut self,
        a: Tile,
        mut best: Offer,
        is_open: impl Fn(&dyn Swaps, Tile) -> bool,
    ) -> Offer {
        for b in (a + 1..self.problem.tiles()).filter(|&b| !self.problem.is_pinned[b]) {
            let change = self.swaps.change(a, b);
            if change - self.price * self.penalty.most_relief(a, b) < best.0
                && self.problem.confinement.allows_swap(self.swaps.seating(), a, b)
                && is_open(&*self.swaps, b)
            {
                let total = change + self.price * self.penalty.change(Some((a, b)), []);
                self.penalty.undo();
                best = if total < best.0 { (total, Some((a, b))) } else { best };
            }
        }
        self.priced += self.problem.tiles() - a;
        best
    }

    fn make(&mut self, (a, b): (Tile, Tile)) {
        self.cost += self.swaps.change(a, b);
        self.swaps.swap(a, b);
        self.penalty.change(Some((a, b)), []);
        self.penalty.assign_blame();
        let placed = Placed { tiles: self.swaps.seating().tiles.clone(), cost: self.cost };
        let now = Checked { placed, violation: self.penalty.value() };
        if now.rank() < self.incumbent.rank() {
            self.incumbent = now;
        }
    }

    fn descend(&mut self) {
        const PRICES: usize = 12;
        for _ in 0..PRICES {
            let mut gained = true;
            while std::mem::take(&mut gained) {
                for &a in &self.problem.open_tiles {
                    let nothing = (-ROUNDING * (self.cost + self.price), None);
                    if let Some((_, Some(swap))) =
                        self.may_go_on().then(|| self.best_with(a, nothing, |_, _| true))
                    {
                        self.make(swap);
                        gained = true;
                    }
                }
            }
            if self.penalty.value() == 0.0 {
                return;
            }
            self.price *= 3.0;
        }
    }

    /// The price swings, so that the walk crosses the limits from both sides.
    fn walk(&mut self) {
        const SWING: f64 = 1.05;
        const WIDEST_SWING: f64 = 1e4;
        let (problem, mut random, first) = (self.problem, self.control.random(0), self.price);
        let mut barred_until = rustc_hash::FxHashMap::<(usize, Tile), usize>::default();
        let mut step = 0;
        while self.may_go_on() {
            step += 1;
            let mut best = (f64::INFINITY, None);
            for &a in &problem.open_tiles {
                let is_new = |swaps: &dyn Swaps, from: Tile, to: Tile| {
                    let core =
                        swaps.seating().core(from).filter(|&it| !problem.partners[it].is_empty());
                    core.is_some_and(|core| {
                        barred_until.get(&(core, to)).is_none_or(|&it| it < step)
                    })
                };
                if self.may_go_on() {
                    best = self
                        .best_with(a, best, |swaps, b| is_new(swaps, a, b) || is_new(swaps, b, a));
                }
            }
            let Some((a, b)) = best.1 else { continue };
            for (tile, core) in
                [a, b].into_iter().filter_map(|it| Some((it, self.swaps.seating().core(it)?)))
            {
                barred_until
                    .insert((core, tile), step + random.random_range(1..=4 * problem.cores()));
            }
            self.make((a, b));
            let swung =
                if self.penalty.value() > 0.0 { self.price * SWING } else { self.price / SWING };
            self.price = swung.clamp(first / WIDEST_SWING, first * WIDEST_SWING);
        }
    }
}
