//! Numbers as people read them. JSON and CSV keep every digit instead.

pub(crate) use crate::base::text::figure;

/// A probability to six decimals, or as many more as show how far it is from 0 or 1.
pub(crate) fn probability(value: f64) -> String {
    if value > 0.0 && value < 1e-4 {
        return format!("{value:.4e}");
    }
    let decimals = if value < 1.0 {
        (3 - (1.0 - value).log10().floor() as i32).clamp(6, 15) as usize
    } else {
        6
    };
    format!("{value:.decimals$}")
}

/// `low to high`, rounded outward, so that an interval that is certain stays so.
pub(crate) fn span([low, high]: [f64; 2], write: impl Fn(f64) -> String) -> String {
    let outward = |end: f64, sign: f64| {
        let nudges = std::iter::successors(Some(f64::EPSILON), |nudge| Some(nudge * 2.0));
        let mut texts =
            std::iter::once(0.0).chain(nudges).map(|nudge| write(end * (1.0 + sign * nudge)));
        texts.find(|text| {
            text.parse().is_ok_and(|shown: f64| sign * (shown - end) >= 0.0) || !end.is_finite()
        })
    };
    format!(
        "{} to {}",
        outward(low, -1.0).unwrap_or_default(),
        outward(high, 1.0).unwrap_or_default()
    )
}

/// A signed change, given as a fraction: `+2.80%`.
pub(crate) fn percent(change: f64) -> String {
    match 100.0 * change {
        unknown if unknown.is_nan() => "-".to_owned(),
        large if large.abs() >= 1e7 => format!("{large:+.2e}%"),
        small if small.abs() < 0.005 => "+0.00%".to_owned(),
        percent => format!("{percent:+.2}%"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_is_rounded_outward() {
        assert_eq!(span([0.123_456_9, 0.123_457_1], probability), "0.123456 to 0.123458");
        assert_eq!(span([0.0, 1.0], probability), "0.000000 to 1.000000");
    }

    #[test]
    fn figures_keep_what_matters() {
        assert_eq!(
            [703_944.0, 1_094_035.437_5, 0.5, 0.0, 12.345_678].map(figure),
            ["703944", "1094035.44", "0.5", "0", "12.3457"]
        );
        assert_eq!(
            [0.609_727_3, 0.999_999_987_654, 1.0].map(probability),
            ["0.609727", "0.99999998765", "1.000000"]
        );
    }
}
