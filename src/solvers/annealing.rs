//! Simulated annealing: the one cooling loop, for any kind of move.

use std::sync::LazyLock;

use rand::Rng;

use crate::base::control::{Control, Random};

/// Temperatures that fall by a constant ratio, in the unit of the figure that is minimised.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub first: f64,
    pub last: f64,
    /// The number of stages, at least two. Each has one temperature.
    pub stages: usize,
    /// Over all stages.
    pub proposals: usize,
}

impl Schedule {
    pub fn temperature(&self, stage: usize) -> f64 {
        self.first * (self.last / self.first).powf(stage as f64 / (self.stages - 1) as f64)
    }
}

/// The Metropolis rule at one temperature.
pub(crate) struct Metropolis {
    pub stage: usize,
    pub temperature: f64,
    quantiles: &'static [f64; 1 << QUANTILE_BITS],
}

/// A table this long is as good as a logarithm, stays in the cache, and is several times faster.
const QUANTILE_BITS: u32 = 12;

impl Metropolis {
    /// Draws the largest rise that the next move may make.
    #[inline(always)]
    pub fn allowed_rise(&self, random: &mut Random) -> f64 {
        self.temperature * self.quantiles[(random.next_u64() >> (64 - QUANTILE_BITS)) as usize]
    }
}

/// A state, and the random changes that can be made to it. It keeps its own incumbent.
pub(crate) trait Moves {
    /// Proposes one change, and keeps it if it rises by no more than `metropolis` allows.
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random);

    /// A place to recompute running sums, which drift over many small changes.
    fn end_stage(&mut self, _stage: usize) {}

    /// Whether nothing better is wanted.
    fn is_done(&self) -> bool {
        false
    }
}

/// One cooling. Short of time each stage ends early, so that the cooling still ends cold.
#[inline]
pub(crate) fn anneal(
    moves: &mut impl Moves,
    schedule: Schedule,
    random: &mut Random,
    control: &Control,
) {
    /// Reading the clock costs about as much as ten of the cheapest moves.
    const PROPOSALS_BETWEEN_CHECKS: usize = 1 << 13;
    static QUANTILES: LazyLock<[f64; 1 << QUANTILE_BITS]> = LazyLock::new(|| {
        std::array::from_fn(|index| -((index as f64 + 0.5) / f64::from(1 << QUANTILE_BITS)).ln())
    });
    for stage in (0..schedule.stages).take_while(|_| control.stopped().is_none()) {
        let temperature = schedule.temperature(stage);
        let metropolis = Metropolis { stage, temperature, quantiles: &QUANTILES };
        let control = control.share(1.0 / (schedule.stages - stage) as f64);
        for proposal in 1..schedule.proposals.div_ceil(schedule.stages) + 1 {
            if moves.is_done() {
                return;
            }
            if proposal % PROPOSALS_BETWEEN_CHECKS == 0 && control.stopped().is_some() {
                break;
            }
            moves.attempt(&metropolis, random);
        }
        moves.end_stage(stage);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two levels, one apart. It counts the time spent on the upper one.
    #[derive(Default)]
    struct Ladder {
        is_up: bool,
        time_up: usize,
    }

    impl Moves for Ladder {
        fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
            self.is_up = !self.is_up && metropolis.allowed_rise(random) >= 1.0;
            self.time_up += usize::from(self.is_up);
        }
    }

    #[test]
    fn a_constant_temperature_gives_the_boltzmann_distribution() {
        let (mut ladder, control) = (Ladder::default(), Control::new());
        let schedule = Schedule { first: 0.5, last: 0.5, stages: 2, proposals: 100_000 };
        anneal(&mut ladder, schedule, &mut control.random(0), &control);
        let expected = 1.0 / (1.0 + 2.0_f64.exp());
        assert!((ladder.time_up as f64 / 1e5 - expected).abs() < 0.005);
    }
}
