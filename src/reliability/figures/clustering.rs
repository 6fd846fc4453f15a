//! A design's reliability, where all its hazards share one random factor from a gamma distribution.
//!
//! With a defect density in place of the time, that is the negative binomial yield: a term of the
//! polynomial that needs the area A becomes (1 + DA/α)^-α. Those terms alternate in sign, and lose
//! their digits in a sum. So the reliability is integrated over the factor instead, which adds only
//! positive terms. Over the factor's logarithm the trapezoid rule doubles its digits as the step halves.

use itertools::Itertools;
use rand::RngExt;

use crate::base::probability::Chance;
use crate::reliability::sampling::sampler::{Effort, HITS_UNSEEN};
use crate::reliability::{Diagram, Reliability, ReliabilityModel};

/// A gamma distribution with a mean of 1, on an even grid over its logarithm.
#[derive(Clone, Copy)]
struct Grid {
    shape: f64,
    step: f64,
    /// Below this factor, nothing fails that a float could show.
    least_factor: f64,
}

impl Grid {
    /// Each factor and its weight, down to `least_weight` of the heaviest. `offset` is in steps.
    fn points(self, offset: f64, least_weight: f64) -> Vec<(f64, f64)> {
        /// With a greater shape the factor is 1, to all the digits that it bears on.
        const WIDEST_SHAPE: f64 = 1e14;
        if self.shape > WIDEST_SHAPE {
            return vec![(1.0, 1.0)];
        }
        let point = |index: i32| {
            let log = (f64::from(index) + offset) * self.step;
            (log.exp(), (self.shape * (log - log.exp_m1())).exp())
        };
        let counts = |point: &(f64, f64)| point.1 > least_weight;
        let below = (1..).map(|index| point(-index)).take_while(counts);
        let mut points = below.take_while_inclusive(|it| it.0 > self.least_factor).collect_vec();
        // Further down the weights are a geometric series, which the last point takes whole.
        if let Some(last) = points.last_mut().filter(|last| last.0 <= self.least_factor) {
            last.1 /= -(-self.shape * self.step).exp_m1();
        }
        points.extend((0..).map(point).take_while(counts));
        points
    }
}

fn mean(values: impl Iterator<Item = (f64, Chance)>) -> Chance {
    let [all, works, fails] = values.fold([0.0; 3], |[all, works, fails], (weight, value)| {
        [all + weight, works + weight * value.works, fails + weight * value.fails]
    });
    Chance { works: works / all, fails: fails / all }
}

impl ReliabilityModel {
    /// The mean reliability at the model's time times a factor of this `shape`. `hazard` is that of all
    /// its components together at that time. It is `None` if there is no time for samples.
    pub(crate) fn clustered(&self, shape: f64, hazard: f64, is_brief: bool) -> Option<Reliability> {
        const ROUNDING: f64 = 1e-17;
        let step = 0.25_f64.min(0.7 / shape.sqrt());
        let grid = Grid { shape, step, least_factor: ROUNDING / hazard.max(shape).max(1.0) };
        match self.diagram() {
            Some(diagram) => Some(Reliability::exact(self.integrated(diagram, grid))),
            None => self.sampled_over(grid, if is_brief { Effort::Light } else { Effort::Full }),
        }
    }

    fn integrated(&self, diagram: &Diagram, mut grid: Grid) -> Chance {
        /// A yield of a billionth then still has all its digits.
        const LEAST_WEIGHT: f64 = 1e-25;
        /// Where two grids agree so far, both together are right to about the square of it.
        const AGREEMENT: f64 = 1e-8;
        const MOST_HALVINGS: usize = 8;
        let on = |grid: Grid, offset: f64| {
            let points = grid.points(offset, LEAST_WEIGHT);
            let cases = points.iter().map(|it| self.chances(self.failures.hours * it.0, None));
            points
                .iter()
                .map(|it| it.1)
                .zip(diagram.evaluate_many(&cases.collect_vec()))
                .collect_vec()
        };
        let mut values = on(grid, 0.0);
        for _ in 0..MOST_HALVINGS {
            let between = on(grid, 0.5);
            let [a, b] = [&values, &between].map(|values| mean(values.iter().copied()));
            values.extend(between);
            if [(a.works, b.works), (a.fails, b.fails)]
                .iter()
                .all(|(a, b)| (a - b).abs() <= AGREEMENT * a)
            {
                break;
            }
            grid.step /= 2.0;
        }
        mean(values.into_iter())
    }

    /// Each run shifts the grid at random, so the interval allows for the grid's error too.
    fn sampled_over(&self, grid: Grid, effort: Effort) -> Option<Reliability> {
        const LEAST_WEIGHT: f64 = 1e-5;
        let sampler = self.sampler().filter(|_| !self.control.is_overdue())?;
        let runs = sampler.runs(effort, &self.control, |runner, mut random| {
            let points =
                Grid { step: 1.5 * grid.step, ..grid }.points(random.random(), LEAST_WEIGHT);
            let mut unseen = 0.0;
            let value = mean(points.iter().map(|&(factor, weight)| {
                let chances =
                    sampler.variables.chances(&self.failures, self.failures.hours * factor, None);
                let (value, least_seen) = runner.estimate(&chances, Effort::Light, &mut random);
                unseen += weight * least_seen;
                (weight, value)
            }));
            (value, unseen / points.iter().map(|point| point.1).sum::<f64>())
        });
        let unseen =
            HITS_UNSEEN * runs.iter().map(|run| run.1).sum::<f64>() / (runs.len() as f64).powi(2);
        let left_out = LEAST_WEIGHT / grid.shape.min(1.0);
        Some(Reliability::sampled(&runs.iter().map(|run| run.0).collect_vec(), unseen + left_out))
    }
}
