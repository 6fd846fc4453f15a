//! Probabilities that keep their accuracy near 1, and estimates of them from samples.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::error::{Error, Result};

/// The normal quantile of a two-sided 95% interval.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;

/// The chance of working and of failing. Both are kept, since `1 - works` loses a rare failure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Chance {
    pub works: f64,
    pub fails: f64,
}

impl Chance {
    pub const CERTAIN: Self = Self { works: 1.0, fails: 0.0 };

    /// Takes `works` as the decimal that it prints as: 0.999999999 fails with exactly 1e-9.
    pub fn of_working(works: f64) -> Self {
        Self::of_exact(&exact_decimal(works))
    }

    pub fn of_failing(fails: f64) -> Self {
        Self { works: 1.0 - fails, fails }
    }

    pub fn of_exact(works: &BigRational) -> Self {
        Self { works: to_float(works), fails: to_float(&(BigRational::one() - works)) }
    }

    /// Survival of a cumulative hazard: `exp(-hazard)`.
    pub fn of_hazard(hazard: f64) -> Self {
        Self { works: (-hazard).exp(), fails: -(-hazard).exp_m1() }
    }

    /// The chance of a part that is `size` times as large, and has that much more hazard.
    pub fn scaled(self, size: f64) -> Self {
        let hazard = if self.fails < 0.5 { -(-self.fails).ln_1p() } else { -self.works.ln() };
        if size > 0.0 { Self::of_hazard(hazard * size) } else { Self::CERTAIN }
    }

    /// At most `most` of the independent `parts` may fail.
    pub fn all_but(most: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut by_faults, mut fails) = (vec![0.0; most + 1], 0.0);
        by_faults[0] = 1.0;
        for part in parts.into_iter().filter(|part| part.fails > 0.0) {
            let mut one_fewer = 0.0;
            for chance in &mut by_faults {
                let before = *chance;
                *chance = before * part.works + one_fewer * part.fails;
                one_fewer = before;
            }
            fails += one_fewer * part.fails;
        }
        Self { works: by_faults.iter().sum(), fails }
    }

    /// Both must work.
    pub fn and(self, other: Self) -> Self {
        Self { works: self.works * other.works, fails: self.fails + self.works * other.fails }
    }
}

/// A figure that is exact, or comes from samples.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The figure.
    pub value: f64,
    /// Its 95% interval if it is sampled, or its bounds if it is bounded.
    pub interval: Option<[f64; 2]>,
}

impl Estimate {
    pub(crate) fn exact(value: f64) -> Self {
        Self { value, interval: None }
    }

    /// The chance of the opposite.
    pub(crate) fn complement(self) -> Self {
        let interval = self.interval.map(|[low, high]| [1.0 - high, 1.0 - low]);
        Self { value: 1.0 - self.value, interval }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        let interval = self.interval.map(|ends| ends.map(|end| end * factor));
        Self { value: self.value * factor, interval }
    }
}

/// Refuses a `value` outside 0..1; `what` names it in the message.
pub(crate) fn check_probability(what: &str, value: f64) -> Result<f64> {
    if (0.0..=1.0).contains(&value) {
        return Ok(value);
    }
    Err(Error::input(format!("{what} is {value}, which is not a probability"))
        .help("give a number from 0 to 1, such as 0.95"))
}

/// The shortest decimal that reads back as the finite `value`, as an exact fraction.
pub(crate) fn exact_decimal(value: f64) -> BigRational {
    let text = value.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let digits: BigInt =
        format!("{whole}{fraction}").parse().expect("a finite float prints as digits");
    BigRational::new(digits, BigInt::from(10).pow(fraction.len() as u32))
}

pub(crate) fn to_float(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// A rank for a figure of 0 or more, in which figures that differ only by rounding nearly always
/// tie.
pub(crate) fn rounded_rank(figure: f64) -> i64 {
    const NOISY_BITS: u32 = 14;
    (((figure + 0.0).to_bits() + (1 << (NOISY_BITS - 1))) >> NOISY_BITS) as i64
}

/// The two-sided 95% quantile of Student's t, by Fisher's expansion from 4 degrees of freedom.
pub(crate) fn student_95(freedom: u64) -> f64 {
    const FIRST: [f64; 3] = [12.706, 4.303, 3.182];
    let (z, n) = (Z_95, freedom as f64);
    let expansion = z
        + (z.powi(3) + z) / (4.0 * n)
        + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * n * n)
        + (3.0 * z.powi(7) + 19.0 * z.powi(5) + 17.0 * z.powi(3) - 15.0 * z) / (384.0 * n.powi(3));
    FIRST.get(freedom as usize - 1).copied().unwrap_or(expansion)
}

/// Wilson's 95% interval for a share of `hits` in `trials`. It stays useful at zero hits.
pub(crate) fn wilson_interval(hits: f64, trials: f64) -> [f64; 2] {
    if trials == 0.0 {
        return [0.0, 1.0];
    }
    let z2 = Z_95 * Z_95;
    let centre = (hits + z2 / 2.0) / (trials + z2);
    let half = Z_95 * (hits * (trials - hits) / trials + z2 / 4.0).sqrt() / (trials + z2);
    [(centre - half).max(0.0), (centre + half).min(1.0)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_failure_keeps_its_digits() {
        assert_eq!(Chance::of_working(0.999_999_999).fails, 1e-9);
        assert_eq!(exact_decimal(0.3).to_string(), "3/10");
    }

    #[test]
    fn wilson_matches_a_worked_example() {
        let [low, high] = wilson_interval(81.0, 263.0);
        assert!((low - 0.2553).abs() < 1e-4 && (high - 0.3662).abs() < 1e-4);
    }
}
