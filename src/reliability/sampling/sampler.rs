//! Parallel sampling, the last resort where neither a diagram nor useful bounds fit.

use rayon::prelude::*;

use super::monte_carlo::MonteCarlo;
use super::networks::Networks;
use super::particles;
use crate::base::control::{Control, Random};
use crate::base::probability::Chance;
use crate::design::MappedDesign;
use crate::recovery::PathFinder;
use crate::reliability::FailureModel;
use crate::reliability::estimate::Reliability;
use crate::reliability::systems::system::{System, Variables};

/// With no hit in n draws, the 97.5% bound on the share is 3.7 / n.
pub(in crate::reliability) const HITS_UNSEEN: f64 = 3.7;
/// The fewest runs that give an interval. They are made even after the time limit.
const FEWEST_RUNS: u64 = 4;
/// Below this width a thinned construction is too noisy to be worth its cost.
const NARROWEST_FRONTIER: usize = 16;
/// The work that one run of [`Effort::Full`] may take.
const WORK_PER_RUN: usize = 2_000_000;
const MOST_BYTES_LEARNT: usize = 64 << 20;

pub(in crate::reliability) struct Sampler {
    /// What the chances that it is given stand for.
    pub variables: Variables,
    way: Way,
}

enum Way {
    Construction(Box<dyn System>),
    MonteCarlo(Box<MonteCarlo>),
    Networks(Box<Networks>),
}

/// One figure can afford more than each point of a curve.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::reliability) enum Effort {
    Full,
    Light,
}

/// What one thread needs to make runs.
pub(in crate::reliability) enum Runner<'a> {
    /// A copy to work in, and the original.
    Construction(Box<dyn System>, &'a dyn System),
    MonteCarlo(&'a MonteCarlo, Box<PathFinder<'a>>),
    Networks(&'a Networks),
}

/// The widest construction that a run can afford.
fn affordable_width(system: &dyn System) -> usize {
    WORK_PER_RUN / (system.levels() * system.work_per_step()).max(1)
}

/// Whether the few runs that an interval needs might not fit at full effort.
fn is_hurried(control: &Control) -> bool {
    control.is_interrupted() || control.time_left().is_some_and(|left| left.as_secs() < 5)
}

impl Sampler {
    /// A thinned construction, if it is affordable.
    pub fn by_construction(
        variables: &Variables,
        system: &dyn System,
        control: &Control,
    ) -> Option<Self> {
        let least_width =
            if is_hurried(control) { 4 * NARROWEST_FRONTIER } else { NARROWEST_FRONTIER / 4 };
        let thinned =
            || Self { variables: variables.clone(), way: Way::Construction(system.boxed_clone()) };
        (affordable_width(system) >= least_width).then(thinned)
    }

    pub fn monte_carlo(
        design: &MappedDesign,
        failures: &FailureModel,
        control: &Control,
    ) -> Option<Self> {
        let monte_carlo = MonteCarlo::new(design, failures, control)?;
        let variables = Variables::one_each(monte_carlo.components.clone());
        Some(Self { variables, way: Way::MonteCarlo(Box::new(monte_carlo)) })
    }

    /// For a design with spare cores.
    pub fn of_networks(design: &MappedDesign, failures: &FailureModel, control: &Control) -> Self {
        let networks = Networks::new(design, failures, control);
        let variables = Variables::one_each(networks.components.clone());
        Self { variables, way: Way::Networks(Box::new(networks)) }
    }

    /// The results of independent runs, the same on any number of threads.
    pub fn runs<T: Send>(
        &self,
        effort: Effort,
        control: &Control,
        run: impl Fn(&mut Runner<'_>, Random) -> T + Sync,
    ) -> Vec<T> {
        let count = if effort == Effort::Full { 32 } else { 8 };
        // Each share copies the system, so there are few of them.
        let share = (count as usize).div_ceil(rayon::current_num_threads().min(4));
        let runner = || match &self.way {
            Way::Construction(system) => {
                Runner::Construction(system.boxed_clone(), system.as_ref())
            }
            Way::MonteCarlo(monte_carlo) => {
                Runner::MonteCarlo(monte_carlo, Box::new(monte_carlo.path_finder()))
            }
            Way::Networks(networks) => Runner::Networks(networks),
        };
        control.begin("Sampling", count);
        let results = (0..count as usize).into_par_iter().with_min_len(share).map_init(
            runner,
            |runner, stream| {
                let stream = stream as u64;
                let result = (stream < FEWEST_RUNS || control.stopped().is_none())
                    .then(|| run(runner, control.random(stream)));
                control.advance(1);
                result
            },
        );
        results.flatten().collect()
    }

    pub fn reliability(
        &self,
        chances: &[Chance],
        effort: Effort,
        control: &Control,
    ) -> Reliability {
        let each = if is_hurried(control) { Effort::Light } else { effort };
        let runs = self.runs(effort, control, |runner, mut random| {
            runner.estimate(chances, each, &mut random)
        });
        let unseen =
            HITS_UNSEEN * runs.iter().map(|run| run.1).sum::<f64>() / (runs.len() as f64).powi(2);
        Reliability::sampled(&runs.into_iter().map(|run| run.0).collect::<Vec<_>>(), unseen)
    }
}

impl Runner<'_> {
    /// One unbiased estimate, and the least probability that it can tell from zero.
    pub fn estimate(
        &mut self,
        chances: &[Chance],
        effort: Effort,
        random: &mut Random,
    ) -> (Chance, f64) {
        let divisor = if effort == Effort::Full { 1 } else { 16 };
        match self {
            Self::Construction(system, original) => {
                // What a run learns speeds up the next, but must not pile up.
                if system.bytes() > MOST_BYTES_LEARNT + original.bytes() {
                    *system = original.boxed_clone();
                }
                let width =
                    (affordable_width(*original).min(2048) / divisor).max(NARROWEST_FRONTIER);
                (particles::estimate(system.as_mut(), chances, width, random), f64::MIN_POSITIVE)
            }
            Self::MonteCarlo(monte_carlo, path_finder) => {
                monte_carlo.estimate(path_finder, chances, 1024 / divisor, random)
            }
            Self::Networks(networks) => {
                networks.estimate(chances, networks.draws() / divisor, random)
            }
        }
    }
}
