//! Sampled reliability of the inner stages, for networks beyond the exact methods.
//!
//! A sample gives each switch a life and finds the network's. So one set of samples serves every
//! time and switch reliability. The switches in series are not sampled: their factor is exact.

use rand::RngExt;
use rayon::prelude::*;

use super::wiring::Graph;
use super::{Probability, Sampling};
use crate::base::control::Control;
use crate::base::probability::{Z_95, wilson_interval};

/// Each sample's life: the probability of failure that its switches had reached when it failed.
pub(super) struct Lives {
    /// The samples' lives, in rising order.
    lives: Vec<f32>,
    plane_switches: usize,
    pub cut_short: bool,
}

impl Lives {
    /// Without a count of `samples`, takes as many as a fixed amount of work allows.
    pub fn sample(graph: &Graph, samples: Option<usize>, control: &Control) -> Self {
        const DEFAULT_WORK: usize = 500_000_000;
        const BATCH_WORK: usize = 4_000_000;
        let sources = graph.sources();
        let work = graph.inner_switches() * (3 + sources / 64 + 2 * sources.ilog2() as usize);
        let samples = samples.unwrap_or((DEFAULT_WORK / work).clamp(100, 200_000));
        let batch = (BATCH_WORK / work).max(2);
        control.begin("Sampling lifetimes", samples as u64);
        let run_batch = |index: usize| {
            let count = batch.min(samples - index * batch);
            let (mut random, mut trial) = (control.random(index as u64), Trial::new(graph));
            control.advance(count as u64);
            (0..count).map(move |_| {
                trial.lives.fill_with(|| random.random());
                trial.network_life()
            })
        };
        // The first batch always runs, so that a time limit leaves some answer.
        let later = (1..samples.div_ceil(batch))
            .into_par_iter()
            .take_any_while(|_| control.stopped().is_none());
        let mut lives: Vec<f32> =
            rayon::iter::once(0).chain(later).flat_map_iter(run_batch).collect();
        lives.sort_unstable_by(f32::total_cmp);
        Self { cut_short: lives.len() < samples, lives, plane_switches: graph.plane_switches() }
    }

    pub fn samples(&self) -> usize {
        self.lives.len()
    }

    /// The reliability at the switch reliability `r`, and how sure it is. If so few samples
    /// survived that a proved lower bound is higher, that bound stands as the value.
    pub fn reliability(&self, r: Probability) -> (Probability, Sampling) {
        let fails = r.complement().value();
        let survivors =
            self.samples() - self.lives.partition_point(|&life| f64::from(life) < fails);
        let (survivors, samples) = (survivors as f64, self.samples() as f64);
        let share = survivors / samples;
        let [low, high] = wilson_interval(survivors, samples);
        // One whole plane is enough for the network to work.
        let bound = r.series(self.plane_switches).parallel(2);
        let bounded = |chance: f64| {
            Some(Probability::new(chance)).filter(|&chance| chance > bound).unwrap_or(bound)
        };
        let sampling = Sampling {
            samples: self.samples(),
            interval: [bounded(low.min(share)), bounded(high.max(share))],
            mttf_interval: None,
            is_lower_bound: Probability::new(share) < bound,
        };
        (bounded(share), sampling)
    }

    /// The mean time to failure and its 95% interval, where what is in series with the inner
    /// stages fails at `series_rate`.
    pub fn mttf(&self, switch_rate: f64, series_rate: f64) -> (f64, [f64; 2]) {
        let mean_life = |&life: &f32| {
            let hours = -(-f64::from(life)).ln_1p() / switch_rate;
            -(-series_rate * hours).exp_m1() / series_rate
        };
        let samples = self.samples() as f64;
        let mean = self.lives.iter().map(mean_life).sum::<f64>() / samples;
        let squares: f64 = self.lives.iter().map(|life| (mean_life(life) - mean).powi(2)).sum();
        // When the series part nearly always fails first, only rare short lives lower the mean.
        // The samples may hold none of them, which is worth up to this much.
        let unseen = mean * Z_95 * Z_95 / samples;
        let half = Z_95 * (squares / (samples - 1.0) / samples).sqrt();
        (mean, [(mean - half.max(unseen)).max(0.0), (mean + half).min(1.0 / series_rate).max(mean)])
    }
}

/// One life for each inner switch, stage after stage, and room to follow paths through them.
struct Trial<'a> {
    graph: &'a Graph,
    lives: Vec<f32>,
    lasting: [Vec<f32>; 2],
    reaching: [Vec<u64>; 2],
}

impl<'a> Trial<'a> {
    fn new(graph: &'a Graph) -> Self {
        let lives = vec![0.0; graph.inner_switches()];
        Self { graph, lives, lasting: Default::default(), reaching: Default::default() }
    }

    /// The shortest of the sources' lives. Few sources set a new low, and the rest are cleared
    /// 64 at a time.
    fn network_life(&mut self) -> f32 {
        let sources = self.graph.sources();
        let mut life = self.source_life(0);
        for first in (1..sources).step_by(64) {
            let count = (sources - first).min(64);
            while let Some(source) = self.cut_off(first, count, life) {
                life = self.source_life(source);
            }
        }
        life
    }

    /// How long `source` reaches every sink.
    fn source_life(&mut self, source: usize) -> f32 {
        // Unlike `f32::min` and `max`, which mind NaN, these are one vector instruction each.
        let shorter = |a: f32, b: f32| if a < b { a } else { b };
        let longer = |a: f32, b: f32| if a > b { a } else { b };
        start(&mut self.lasting[0], self.graph.sources())[source] = 1.0;
        let sinks = pass(self.graph, &self.lives, &mut self.lasting, shorter, longer);
        sinks.iter().copied().fold(1.0, shorter)
    }

    /// One of `count` sources from `first` that loses a sink before `life`.
    fn cut_off(&mut self, first: usize, count: usize, life: f32) -> Option<usize> {
        let sources = &mut start(&mut self.reaching[0], self.graph.sources())[first..first + count];
        sources.iter_mut().enumerate().for_each(|(bit, source)| *source = 1 << bit);
        let through = |sources: u64, own: f32| sources & u64::from(own >= life).wrapping_neg();
        let sinks = pass(self.graph, &self.lives, &mut self.reaching, through, |a, b| a | b);
        let served = sinks.iter().fold(u64::MAX, |all, sink| all & sink).trailing_ones() as usize;
        (served < count).then_some(first + served)
    }
}

fn start<T: Copy + Default>(junctions: &mut Vec<T>, sources: usize) -> &mut [T] {
    junctions.clear();
    junctions.resize(sources, T::default());
    junctions
}

/// Carries a value for each source, in the first buffer, through the stages to the sinks.
fn pass<'a, T: Copy + Default>(
    graph: &Graph,
    mut lives: &[f32],
    [junctions, switches]: &'a mut [Vec<T>; 2],
    through: impl Fn(T, f32) -> T,
    join: impl Fn(T, T) -> T,
) -> &'a [T] {
    for stage in &graph.inner {
        let own;
        (own, lives) = lives.split_at(stage.width);
        switches.resize(stage.width, T::default());
        if stage.forks {
            let pairs = switches.as_chunks_mut::<2>().0.iter_mut().zip(own.as_chunks::<2>().0);
            for ((pair, own), &input) in pairs.zip(&*junctions) {
                *pair = own.map(|own| through(input, own));
            }
        } else {
            for ((switch, &own), &input) in switches.iter_mut().zip(own).zip(&*junctions) {
                *switch = through(input, own);
            }
        }
        let (low, high) = switches.split_at_mut(stage.outputs());
        low.iter_mut().zip(high).for_each(|(low, high)| *low = join(*low, *high));
        std::mem::swap(junctions, switches);
    }
    &junctions[..graph.sinks()]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::multistage::Measure;
    use crate::multistage::wiring::Network;

    /// Past 64 sources, the sampler clears them in several words.
    #[test]
    fn sampling_many_sources_agrees_with_the_broadcasts_of_each() {
        let graph = Network { size: 512, extra_stages: 2 }.graph(Measure::Network);
        let mut random = Control::new().random(0);
        let mut trial = Trial::new(&graph);
        for _ in 0..20 {
            trial.lives.fill_with(|| random.random());
            let each =
                (0..graph.sources()).map(|source| trial.source_life(source)).fold(1.0, f32::min);
            assert_eq!(trial.network_life(), each);
        }
    }
}
