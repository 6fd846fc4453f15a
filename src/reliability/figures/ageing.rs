//! A design's life, where its components have failure rates.

use itertools::Itertools;

use super::lifetime::integrate_life;
use crate::base::probability::{Chance, Estimate};
use crate::design::Lifetime;
use crate::reliability::estimate::WIDEST_GAP;
use crate::reliability::estimate::log_mean;
use crate::reliability::sampling::sampler::Effort;
use crate::reliability::{Method, ReliabilityModel, mean_time_to_failure, mission_time};

/// R(t), at many times at once.
type LifeCurve<'a> = &'a dyn Fn(&[f64]) -> Vec<Chance>;

impl ReliabilityModel {
    /// The mean time to failure in hours, if failure rates make failure certain in the end.
    /// It is sampled unless the model is exact.
    pub fn mttf(&self) -> Option<f64> {
        Some(self.mean_life()?.0.value)
    }

    /// Bounds cannot give it: late in life, nearly all the probability lies in what they set aside.
    pub(crate) fn mean_life(&self) -> Option<(Estimate, Method)> {
        let scale = self.time_scale()?;
        self.over_life(|curve, method| {
            let works = |times: &[f64]| curve(times).iter().map(|chance| chance.works).collect();
            match method {
                Method::Exact => mean_time_to_failure(scale, works),
                // A finer grid cannot help where the samples' noise is the larger error.
                _ => integrate_life(scale, 1, works),
            }
        })
    }

    /// The hours after which the reliability falls to `target`, if it ever does.
    pub(crate) fn mission_time(&self, target: f64) -> Option<(Estimate, Method)> {
        let (scale, target) = (self.time_scale()?, Chance::of_working(target));
        if self.method() == Method::Bounded {
            let [earliest, latest] = [0, 1].map(|bound| {
                let at = |&hours: &f64| Some(self.bounds(&self.failures, hours, None)?[bound]);
                mission_time(scale, target, |times| times.iter().filter_map(at).collect())
            });
            if let Some((low, high)) =
                earliest.zip(latest).filter(|(low, high)| high - low <= WIDEST_GAP * low)
            {
                return Some((
                    Estimate { value: low.midpoint(high), interval: Some([low, high]) },
                    Method::Bounded,
                ));
            }
        }
        self.over_life(|curve, _| mission_time(scale, target, curve))
    }

    /// Applies `measure` to the curve R(t): once if it is exact, else to each of several samples.
    fn over_life(
        &self,
        measure: impl Fn(LifeCurve<'_>, Method) -> Option<f64> + Sync,
    ) -> Option<(Estimate, Method)> {
        if let Some(diagram) = self.diagram() {
            let cases =
                |times: &[f64]| times.iter().map(|&hours| self.chances(hours, None)).collect_vec();
            let value = measure(&|times| diagram.evaluate_many(&cases(times)), Method::Exact)?;
            return Some((Estimate::exact(value), Method::Exact));
        }
        let sampler = self
            .control
            .or_left_out("the lifetime", self.sampler().filter(|_| !self.control.is_overdue()))?;
        let runs = sampler.runs(Effort::Light, &self.control, |runner, random| {
            let runner = std::cell::RefCell::new(runner);
            // The same random numbers at every time keep the sampled curve smooth.
            let estimate = |&hours: &f64| {
                if self.control.is_overdue() {
                    return Chance::of_working(0.0);
                }
                let chances = sampler.variables.chances(&self.failures, hours, None);
                runner.borrow_mut().estimate(&chances, Effort::Light, &mut random.clone()).0
            };
            measure(&|times| times.iter().map(estimate).collect(), Method::Sampled)
        });
        self.control.or_left_out("the lifetime", (!self.control.is_overdue()).then_some(()))?;
        Some((log_mean(&runs.into_iter().collect::<Option<Vec<_>>>()?), Method::Sampled))
    }

    /// About when the first pair of nearby faults is due, if anything ages.
    pub(crate) fn time_scale(&self) -> Option<f64> {
        let components = self.variables.components.iter();
        let ageing = components.filter_map(|&component| {
            match self.failures.lifetimes.lifetime(component)? {
                Lifetime::Weibull { rate, shape } => Some((rate, shape)),
                Lifetime::Fixed(_) => None,
            }
        });
        let ageing = ageing.collect_vec();
        let lives =
            ageing.iter().map(|(rate, shape)| (ageing.len() as f64).powf(-0.5 / shape) / rate);
        lives.min_by(f64::total_cmp).filter(|life| life.is_finite())
    }
}
