//! What an analysis finds.

use std::fmt;
use std::sync::Arc;

use super::Probability;
use crate::base::control::Status;
use crate::reliability::Polynomial;

/// Who must be able to reach whom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// One source reaches one destination.
    Terminal,
    /// One source reaches every destination.
    Broadcast,
    /// Every source reaches every destination.
    Network,
}

impl Measure {
    pub(crate) const ALL: [Self; 3] = [Self::Terminal, Self::Broadcast, Self::Network];
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["terminal", "broadcast", "network"][*self as usize])
    }
}

/// The answer of [`analyse`](super::analyse).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// By size, then extra stages, then switch reliability, then time.
    pub results: Vec<Outcome>,
    /// For each size, condition and measure where several numbers of extra stages were analysed.
    pub best: Vec<Best>,
    /// Why some values rest on fewer samples than planned, if they do.
    pub stopped: Option<Status>,
}

/// One network in one condition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The number of sources, and of destinations.
    pub size: usize,
    /// The stages beyond log2 of the size.
    pub extra_stages: usize,
    /// The number of 2x2 switches.
    pub switches: usize,
    /// The switch reliability, unless it follows from the time.
    pub switch: Option<f64>,
    /// The mission time.
    pub hours: Option<f64>,
    /// See [`Measure::Terminal`].
    pub terminal: Reliability,
    /// See [`Measure::Broadcast`].
    pub broadcast: Reliability,
    /// See [`Measure::Network`].
    pub network: Reliability,
    /// The steady-state availability, for up to two extra stages.
    pub availability: Option<Probability>,
}

impl Outcome {
    /// The reliability by one measure.
    pub fn by(&self, measure: Measure) -> &Reliability {
        [&self.terminal, &self.broadcast, &self.network][measure as usize]
    }
}

/// One measure by both models.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reliability {
    /// By the paper's diagram, for up to two extra stages.
    pub block_diagram: Option<Figures>,
    /// Of the real network, unless it was left out.
    pub wiring: Option<Figures>,
}

/// One measure by one model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figures {
    /// The probability that the measure is met.
    pub reliability: Probability,
    /// The mean time to failure in hours, processors and memories included.
    pub mttf: Option<f64>,
    /// How sure the figures are, unless they are exact.
    pub sampling: Option<Sampling>,
    /// The real wiring's reliability in that of a switch, where it is exact and not huge.
    pub polynomial: Option<Arc<Polynomial>>,
}

impl Figures {
    pub(crate) fn is_lower_bound(&self) -> bool {
        self.sampling.as_ref().is_some_and(|sampling| sampling.is_lower_bound)
    }

    /// The 95% interval, which is a point for an exact value.
    pub(crate) fn range(&self) -> [Probability; 2] {
        self.sampling.as_ref().map_or([self.reliability; 2], |sampling| sampling.interval)
    }
}

/// The uncertainty of sampled [`Figures`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sampling {
    /// The number of samples.
    pub samples: usize,
    /// The reliability's 95% interval.
    pub interval: [Probability; 2],
    /// The 95% interval of the mean time to failure.
    pub mttf_interval: Option<[f64; 2]>,
    /// Whether the reliability is a proved lower bound, because the samples' share fell below it.
    pub is_lower_bound: bool,
}

/// The most reliable number of extra stages for one size, condition and measure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Best {
    /// What was compared.
    pub measure: Measure,
    /// The index in [`Analysis::results`] of the network whose interval starts highest.
    pub result: usize,
    /// Other numbers of extra stages that the samples cannot rule out.
    pub rivals: Vec<usize>,
}
