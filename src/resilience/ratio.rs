//! A ratio of two sums, estimated from independent samples of both.

use crate::base::probability::{student_95, wilson_interval};

/// The running sums of samples (part, whole), for the ratio of their totals.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ratio {
    pub samples: u64,
    part: f64,
    whole: f64,
    part_squared: f64,
    product: f64,
    whole_squared: f64,
}

impl Ratio {
    pub fn add(&mut self, part: f64, whole: f64) {
        self.samples += 1;
        self.part += part;
        self.whole += whole;
        self.part_squared += part * part;
        self.product += part * whole;
        self.whole_squared += whole * whole;
    }

    pub fn value(&self) -> Option<f64> {
        (self.whole > 0.0).then(|| self.part / self.whole)
    }

    /// Half the width of the 95% interval, by the delta method. It takes two samples.
    pub fn margin(&self) -> Option<f64> {
        let (ratio, samples) = (self.value().filter(|_| self.samples > 1)?, self.samples as f64);
        let squares =
            self.part_squared - 2.0 * ratio * self.product + ratio * ratio * self.whole_squared;
        let error = (squares.max(0.0) * samples / (samples - 1.0)).sqrt() / self.whole;
        Some(student_95(self.samples - 1) * error)
    }

    /// The 95% interval of a ratio that lies in 0..1.
    pub fn share_interval(&self) -> [f64; 2] {
        const ROUNDING: f64 = 1e-6;
        let Some((share, margin)) = self.value().zip(self.margin()) else { return [0.0, 1.0] };
        let (share, samples) = (share.min(1.0), self.samples as f64);
        if margin <= ROUNDING * share {
            // Samples that all agree say nothing of their spread, so take the widest possible.
            let [low, high] = wilson_interval(share * samples, samples);
            return [low.min(share), high.max(share)];
        }
        [(share - margin).max(0.0), (share + margin).min(1.0)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_wholes_give_the_textbook_interval_of_a_mean() {
        let mut ratio = Ratio::default();
        [2.0, 4.0, 4.0, 5.0, 7.0, 8.0].into_iter().for_each(|value| ratio.add(value, 1.0));
        assert_eq!(ratio.value(), Some(5.0));
        assert!((ratio.margin().unwrap() - 2.571 * (4.8_f64 / 6.0).sqrt()).abs() < 5e-3);
    }

    #[test]
    fn seeing_no_loss_does_not_prove_there_is_none() {
        let mut ratio = Ratio::default();
        (0..100).for_each(|_| ratio.add(0.0, 1.0));
        assert!(ratio.share_interval()[1] > 0.03);
    }
}
