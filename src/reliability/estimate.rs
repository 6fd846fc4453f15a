//! A figure together with how it was found.

use std::fmt;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use crate::base::probability::{Chance, Estimate, rounded_rank, student_95};

/// With a wider gap between the bounds than this, samples say more.
pub(super) const WIDEST_GAP: f64 = 0.1;

/// How a figure was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Right up to rounding.
    Exact,
    /// Estimated from random samples.
    Sampled,
    /// Within an interval that holds for certain.
    Bounded,
}

impl Method {
    /// The one that promises less.
    pub(crate) fn weaker(self, other: Self) -> Self {
        if self == Self::Exact || other == Self::Sampled { other } else { self }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Bounded => "bounded",
            Self::Sampled => "sampled",
        })
    }
}

/// A system's reliability.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reliability {
    /// The probability that every flow gets through. See also [`Reliability::point`].
    pub value: f64,
    /// One minus the value, with its own digits when it is tiny.
    pub unreliability: f64,
    /// How it was found.
    pub method: Method,
    /// The bounds of a bounded value, or the 95% interval of a sampled one.
    pub interval: Option<[f64; 2]>,
    /// The same for the unreliability.
    pub unreliability_interval: Option<[f64; 2]>,
}

/// Without a point value, both figures are null and only their intervals are given.
impl Serialize for Reliability {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("reliability", &self.point())?;
        map.serialize_entry("unreliability", &self.point().map(|_| self.unreliability))?;
        map.serialize_entry("method", &self.method)?;
        if let Some((interval, other)) = self.interval.zip(self.unreliability_interval) {
            map.serialize_entry("interval", &interval)?;
            map.serialize_entry("unreliability_interval", &other)?;
        }
        map.end()
    }
}

impl Reliability {
    /// The value, unless the work done says no more than that it lies in the interval: as when no
    /// sample survived, or there was no time for any.
    pub fn point(&self) -> Option<f64> {
        /// The most that the interval may reach above a value, as a factor.
        const WIDEST: f64 = 10.0;
        let is_vague = match self.method {
            Method::Exact => false,
            Method::Sampled => self.interval.is_some_and(|[_, high]| high > WIDEST * self.value),
            Method::Bounded => self.relative_gap() > WIDEST_GAP,
        };
        (!is_vague).then_some(self.value)
    }

    pub(super) fn exact(chance: Chance) -> Self {
        Self {
            value: chance.works.min(1.0),
            unreliability: chance.fails.min(1.0),
            method: Method::Exact,
            interval: None,
            unreliability_interval: None,
        }
    }

    /// The bounds from the system's chance at worst and at best. The value takes it that what is
    /// unknown fails as often as what is known.
    pub(super) fn bounded([worst, best]: [Chance; 2]) -> Self {
        /// More than the rounding of a sum over a hundred thousand levels.
        const ROUNDING: f64 = 1e-11;
        let known = worst.works + best.fails;
        let within = |low: f64, high: f64| {
            let value = if known > 0.0 { low / known } else { 0.5 };
            let interval = [low * (1.0 - ROUNDING), (high * (1.0 + ROUNDING)).min(1.0)];
            (value.max(interval[0]).min(interval[1]), Some(interval))
        };
        let (value, interval) = within(worst.works, best.works);
        let (unreliability, unreliability_interval) = within(best.fails, worst.fails);
        Self { value, unreliability, method: Method::Bounded, interval, unreliability_interval }
    }

    /// The interval's width over the reliability or the unreliability, whichever is less.
    pub(super) fn relative_gap(&self) -> f64 {
        let intervals = [self.interval, self.unreliability_interval].into_iter().flatten();
        intervals
            .map(|[low, high]| if high > low { (high - low) / low } else { 0.0 })
            .fold(0.0, f64::max)
    }

    /// A rank that rises with the reliability, at either end of its range.
    pub(crate) fn merit(&self) -> i64 {
        rounded_rank(self.value / self.unreliability.max(f64::MIN_POSITIVE))
    }

    /// The estimate from independent unbiased `runs`. `unseen` is what could hide from all of them.
    pub(super) fn sampled(runs: &[Chance], unseen: f64) -> Self {
        let works = log_mean(&runs.iter().map(|run| run.works).collect::<Vec<_>>());
        let fails = log_mean(&runs.iter().map(|run| run.fails).collect::<Vec<_>>());
        // The smaller of the two has the digits, and the skew that the interval allows for.
        let rare = if fails.value < works.value { fails } else { works };
        let [low, high] = rare.interval.unwrap_or([rare.value; 2]);
        let own = [(low - unseen).max(0.0), (high + unseen).min(1.0)];
        let other = [1.0 - own[1], 1.0 - own[0]];
        let (value, unreliability, interval, unreliability_interval) = if fails.value < works.value
        {
            (1.0 - fails.value, fails.value, other, own)
        } else {
            (works.value, 1.0 - works.value, own, other)
        };
        Self {
            value,
            unreliability,
            method: Method::Sampled,
            interval: Some(interval),
            unreliability_interval: Some(unreliability_interval),
        }
    }
}

/// The mean of four or more runs. Student's interval is taken on a logarithmic scale, since the
/// runs of a rare event lean to the right.
pub(super) fn log_mean(runs: &[f64]) -> Estimate {
    const ROUNDING: f64 = 1e-12;
    let count = runs.len() as f64;
    let mean = runs.iter().sum::<f64>() / count;
    let spread = runs.iter().map(|run| (run / mean - 1.0).powi(2)).sum::<f64>() / (count - 1.0);
    let factor = if mean > 0.0 {
        (student_95(runs.len() as u64 - 1) * (spread / count).sqrt() + ROUNDING).exp()
    } else {
        1.0
    };
    Estimate { value: mean, interval: Some([mean / factor, mean * factor]) }
}
