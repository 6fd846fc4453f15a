//! Reliability along a range of switch reliabilities, or of time.

use itertools::Itertools;

use crate::base::error::Result;
use crate::base::probability::{Chance, check_probability};
use crate::files::check_amount;
use crate::reliability::{Method, Reliability, ReliabilityModel};

/// The design's reliability beside that of the plain network, point by point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve {
    /// Whether the points are hours. If not, they are a switch's reliability.
    pub over_time: bool,
    /// Where the curve is read.
    pub points: Vec<f64>,
    /// The design's reliability at each.
    pub design: Vec<Reliability>,
    /// The [baseline](ReliabilityModel::baseline) at each.
    pub baseline: Vec<f64>,
}

impl ReliabilityModel {
    /// The curve over a telling range: of time if anything ages, else of a switch's reliability.
    pub fn natural_curve(&self) -> Curve {
        self.time_curve().unwrap_or_else(|| self.switch_curve())
    }

    /// The curve at these reliabilities of a switch.
    ///
    /// # Errors
    ///
    /// If one is not a probability.
    pub fn curve_over_switch(&self, points: &[f64]) -> Result<Curve> {
        points
            .iter()
            .try_for_each(|&it| check_probability("a switch's reliability", it).map(drop))?;
        Ok(self.curve_at(points.to_vec(), false))
    }

    /// The curve at these times.
    ///
    /// # Errors
    ///
    /// If one is negative or not finite, or no component has a failure rate.
    pub fn curve_over_hours(&self, points: &[f64]) -> Result<Curve> {
        self.check_ageing("a curve over time")?;
        points.iter().try_for_each(|&hours| check_amount("a time", hours).map(drop))?;
        Ok(self.curve_at(points.to_vec(), true))
    }

    fn curve_at(&self, points: Vec<f64>, over_time: bool) -> Curve {
        let case = |&point: &f64| match over_time {
            true => (point, None),
            false => (self.failures.hours, Some(Chance::of_working(point))),
        };
        let cases = points.iter().map(case).collect_vec();
        Curve {
            over_time,
            points,
            design: self.curve(&cases),
            baseline: self.baseline_curve(&cases),
        }
    }

    /// From about where the design falls to a few percent, up to 1.
    pub(crate) fn switch_curve(&self) -> Curve {
        let switches = self
            .on_usual_paths()
            .iter()
            .filter(|&&component| self.failures.is_variable(component))
            .count();
        let span = [0.5, 0.25, 0.2, 0.1, 0.05, 0.02]
            .into_iter()
            .find(|span| span * span * switches as f64 <= 1.6)
            .unwrap_or(0.01);
        // Rounded, so that a point prints as the decimal that it stands for.
        let points = self
            .fractions()
            .map(|fraction| ((1.0 - span * (1.0 - fraction)) * 1e6).round() / 1e6)
            .collect_vec();
        self.curve_at(points, false)
    }

    /// Up to a round time by which the design has most likely failed.
    fn time_curve(&self) -> Option<Curve> {
        let end = 1.5 * self.time_scale()?;
        let digit = 10.0_f64.powf(end.log10().floor());
        let points = self
            .fractions()
            .map(|fraction| (fraction * 100.0).round() * (end / digit).ceil() * digit / 100.0)
            .collect_vec();
        Some(self.curve_at(points, true))
    }

    fn fractions(&self) -> impl Iterator<Item = f64> {
        let steps = if self.method() == Method::Exact { 100 } else { 10 };
        (0..=steps).map(move |step| f64::from(step) / f64::from(steps))
    }
}
