//! What follows from a reliability curve R(t): the mean time to failure and the mission time.
//!
//! A curve takes many times at once, so that a decision diagram can share its passes.

use crate::base::probability::Chance;

/// The integral of R(t) over all time, to about ten digits. `scale` is a guess at its size.
/// Returns `None` where the curve does not fall to zero.
pub(crate) fn mean_time_to_failure(scale: f64, curve: impl Fn(&[f64]) -> Vec<f64>) -> Option<f64> {
    integrate_life(scale, 12, curve)
}

/// [`mean_time_to_failure`], with the grid's step halved at most `halvings` times.
pub(in crate::reliability) fn integrate_life(
    scale: f64,
    halvings: usize,
    curve: impl Fn(&[f64]) -> Vec<f64>,
) -> Option<f64> {
    const NEGLIGIBLE: f64 = 1e-14;
    const AGREEMENT: f64 = 1e-8;
    const BATCH: i32 = 8;
    // With t = scale exp(u - exp(-u)) the integrand dies off twice exponentially at both ends, and
    // each halving of the trapezoid rule's step doubles its digits.
    let time = |u: f64| scale * (u - (-u).exp()).exp();
    let integrand = |points: Vec<f64>| -> Vec<f64> {
        let times: Vec<f64> = points.iter().map(|&u| time(u)).collect();
        curve(&times)
            .into_iter()
            .zip(points)
            .map(|(works, u)| works * time(u) * (1.0 + (-u).exp()))
            .collect()
    };
    let (first, mut step, mut intervals, mut sum) = (-4.0, 0.5, 0, 0.0);
    loop {
        let points: Vec<f64> =
            (intervals..intervals + BATCH).map(|index| first + step * f64::from(index)).collect();
        let last = points[points.len() - 1];
        if !(time(last) * 2.0).is_finite() {
            return None;
        }
        let values = integrand(points);
        sum += values.iter().sum::<f64>();
        intervals += BATCH;
        if last > 0.0 && values[values.len() - 1] <= NEGLIGIBLE * sum {
            break;
        }
    }
    for _ in 0..halvings {
        let coarse = sum * step;
        sum += integrand(
            (0..intervals).map(|index| first + step * (f64::from(index) + 0.5)).collect(),
        )
        .iter()
        .sum::<f64>();
        (step, intervals) = (step / 2.0, intervals * 2);
        if (sum * step - coarse).abs() <= AGREEMENT * coarse {
            break;
        }
    }
    Some(sum * step)
}

/// The first time at which the curve falls to `target`: zero if it starts below, and nothing if
/// it never gets there. `scale` is a guess at the system's life.
pub(crate) fn mission_time(
    scale: f64,
    target: Chance,
    curve: impl Fn(&[f64]) -> Vec<Chance>,
) -> Option<f64> {
    let margin = |chance: Chance| {
        if target.fails < 0.5 { target.fails - chance.fails } else { chance.works - target.works }
    };
    let margins = |times: &[f64]| -> Vec<f64> { curve(times).into_iter().map(margin).collect() };
    let powers = [-1000, -200, -60, -40, -24, -16, -12, -8, -6, -4, -2, 0, 2, 6, 20, 200];
    let times = powers.map(|power| scale * 2.0_f64.powi(power));
    match margins(&times).iter().position(|&margin| margin <= 0.0)? {
        0 => Some(0.0),
        after => Some(first_root(times[after - 1].max(f64::MIN_POSITIVE), times[after], margins)),
    }
}

/// Where `margins` first stops being positive, between two positive points that it is positive
/// and not positive at.
fn first_root(mut low: f64, mut high: f64, margins: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
    // Across so narrow a bracket, a straight line is right to about twelve digits.
    const NARROW: f64 = 1e-6;
    const PROBES: u32 = 8;
    while high - low > NARROW * high {
        let between = |index: u32| {
            (low.ln() + (high.ln() - low.ln()) * f64::from(index) / f64::from(PROBES + 1)).exp()
        };
        let probes: Vec<f64> = (1..=PROBES).map(between).collect();
        let passed = margins(&probes).iter().take_while(|&&margin| margin > 0.0).count();
        high = probes.get(passed).copied().unwrap_or(high);
        low = passed.checked_sub(1).map_or(low, |last| probes[last]);
    }
    match margins(&[low, high])[..] {
        [above, below] if above > below => low + (high - low) * above / (above - below),
        _ => high,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weibull(rate: f64, shape: f64) -> impl Fn(&[f64]) -> Vec<Chance> {
        move |times| times.iter().map(|time| Chance::of_hazard((rate * time).powf(shape))).collect()
    }

    #[test]
    fn mttf_matches_the_gamma_function_from_a_poor_guess() {
        let half_root_pi = std::f64::consts::PI.sqrt() / 2.0;
        for (shape, gamma) in [(1.0, 1.0), (2.0, half_root_pi), (0.5, 2.0), (0.25, 24.0)] {
            for scale in [1e3, 1e6, 1e8] {
                let curve = |times: &[f64]| {
                    weibull(1e-6, shape)(times).iter().map(|chance| chance.works).collect()
                };
                let mttf = mean_time_to_failure(scale, curve).unwrap();
                assert!(
                    (mttf / (gamma * 1e6) - 1.0).abs() < 1e-9,
                    "shape {shape}, scale {scale}: {mttf}"
                );
            }
        }
    }

    #[test]
    fn a_curve_that_never_falls_has_no_mttf() {
        assert_eq!(mean_time_to_failure(1.0, |times| vec![0.5; times.len()]), None);
    }

    #[test]
    fn mission_time_inverts_the_curve() {
        for target in [0.1, 0.99, 0.999_999_999] {
            let target = Chance::of_working(target);
            let expected = (-(-target.fails).ln_1p()).sqrt() * 1e4;
            let found = mission_time(1e4, target, weibull(1e-4, 2.0)).unwrap();
            assert!((found / expected - 1.0).abs() < 1e-10);
        }
    }
}
