//! The reliability polynomial, with exact coefficients.

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use serde::{Serialize, Serializer};

use crate::base::choice::Choice;
use crate::base::probability::to_float;

/// How a formula is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Plain text, for people.
    #[default]
    Text,
    /// LaTeX, for a paper.
    Latex,
    /// As SymPy reads it.
    Sympy,
}

impl Choice for Notation {
    const WHAT: &str = "notation";
    const CHOICES: &[(Self, &str, &str)] =
        &[(Self::Text, "text", ""), (Self::Latex, "latex", ""), (Self::Sympy, "sympy", "")];
}

/// A system's reliability as a polynomial in R, the reliability of one switch.
#[derive(Clone, Debug)]
pub struct Polynomial {
    /// By number of faults, up to the number of components.
    survivable: Vec<BigRational>,
    /// The coefficients by power of R, without trailing zeros.
    powers: Vec<BigRational>,
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        self.powers == other.powers
    }
}

impl Polynomial {
    /// The sum of `survivable[k] R^(n-k) (1-R)^k` for n components. A count is weighted by the
    /// chance that its sets are survived, so it need not be whole.
    pub(crate) fn from_counts(components: usize, mut survivable: Vec<BigRational>) -> Self {
        survivable.resize(components + 1, BigRational::zero());
        // One common denominator saves a reduction at each of the n^2 steps.
        let denominator =
            survivable.iter().fold(BigInt::one(), |all, count| all.lcm(count.denom()));
        // Horner's rule in (1 - R), from the most faults down.
        let mut powers: Vec<BigInt> = Vec::with_capacity(components + 1);
        for count in survivable.iter().rev() {
            powers.push(count.numer() * (&denominator / count.denom()));
            for power in (1..powers.len()).rev() {
                let (lower, higher) = powers.split_at_mut(power);
                higher[0] -= &lower[power - 1];
            }
        }
        while powers.last().is_some_and(Zero::is_zero) {
            powers.pop();
        }
        Self {
            survivable,
            powers: powers
                .into_iter()
                .map(|power| BigRational::new(power, denominator.clone()))
                .collect(),
        }
    }

    /// The exact coefficients as whole numbers or fractions such as `-3/2`; the index is the power.
    pub fn coefficients(&self) -> Vec<String> {
        self.powers.iter().map(ToString::to_string).collect()
    }

    /// The value at `r`. It is summed over fault sets: the coefficients would cancel in a float.
    pub fn evaluate(&self, r: f64) -> f64 {
        let components = self.survivable.len() - 1;
        let terms = self.survivable().iter().enumerate();
        terms
            .map(|(faults, count)| {
                to_float(count)
                    * r.powi((components - faults) as i32)
                    * (1.0 - r).powi(faults as i32)
            })
            .sum()
    }

    /// How many fault sets of each size are survived, without trailing zeros.
    pub(crate) fn survivable(&self) -> &[BigRational] {
        let length =
            self.survivable.iter().rposition(|count| !count.is_zero()).map_or(0, |last| last + 1);
        &self.survivable[..length]
    }

    /// The terms from the highest power down, as a power and its signed coefficient.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (usize, &BigRational)> {
        self.powers.iter().enumerate().rev().filter(|(_, coefficient)| !coefficient.is_zero())
    }

    /// For 0, 1, 2, ... switches down, the sets that are survived, each weighted by its chance.
    /// They are written as the [coefficients](Self::coefficients) are.
    pub fn survivable_fault_sets(&self) -> Vec<String> {
        self.survivable().iter().map(ToString::to_string).collect()
    }

    /// The polynomial, written exactly.
    pub fn written(&self, notation: Notation) -> String {
        self.written_with(notation, |size| written_factor(size, notation))
    }

    /// With long fractions rounded, and whether any is. SymPy's form is for a program, and stays
    /// exact.
    pub(crate) fn for_people(&self, notation: Notation) -> (String, bool) {
        if notation == Notation::Sympy {
            return (self.written(notation), false);
        }
        let write = |size: &BigRational| {
            rounded_factor(size).unwrap_or_else(|| written_factor(size, notation))
        };
        (
            self.written_with(notation, write),
            self.terms().any(|term| rounded_factor(&term.1.abs()).is_some()),
        )
    }

    fn written_with(&self, notation: Notation, write: impl Fn(&BigRational) -> String) -> String {
        let mut text = String::new();
        for (power, coefficient) in self.terms() {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            let size = coefficient.abs();
            if power == 0 || !size.is_one() {
                text += &write(&size);
                text += if power > 0 && notation == Notation::Sympy { "*" } else { "" };
            }
            text += &match (power, notation) {
                (0, _) => String::new(),
                (1, _) => "R".to_owned(),
                (_, Notation::Text) => format!("R^{power}"),
                (_, Notation::Latex) => format!("R^{{{power}}}"),
                (_, Notation::Sympy) => format!("R**{power}"),
            };
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }
}

/// A positive fraction that is too long to read, to twelve digits, and never to less than its
/// whole part.
pub(crate) fn rounded_factor(size: &BigRational) -> Option<String> {
    const DIGITS: i32 = 12;
    const LONGEST_DENOMINATOR_BITS: u64 = 32;
    (size.denom().bits() > LONGEST_DENOMINATOR_BITS).then(|| {
        let value = to_float(size);
        match (DIGITS - 1).saturating_sub(value.log10().floor() as i32) {
            ..=0 => size.round().to_string(),
            decimals @ ..=20 => format!("{value:.*}", decimals as usize),
            _ => format!("{value:.*e}", DIGITS as usize - 1),
        }
    })
}

/// An exact positive number. People get a decimal where a short one is exact, as in the papers.
pub(crate) fn written_factor(size: &BigRational, notation: Notation) -> String {
    const MOST_DECIMALS: usize = 8;
    let scaled = size * BigInt::from(10).pow(MOST_DECIMALS as u32);
    match notation {
        _ if size.is_integer() => size.to_string(),
        Notation::Sympy => size.to_string(),
        _ if scaled.is_integer() => {
            let digits = format!("{:0>width$}", scaled.to_string(), width = MOST_DECIMALS + 1);
            let (whole, decimals) = digits.split_at(digits.len() - MOST_DECIMALS);
            format!("{whole}.{}", decimals.trim_end_matches('0'))
        }
        Notation::Text => format!("({size})"),
        Notation::Latex => format!("\\frac{{{}}}{{{}}}", size.numer(), size.denom()),
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written(Notation::Text))
    }
}

/// As the list of [`Polynomial::coefficients`].
impl Serialize for Polynomial {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.coefficients().serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polynomial(components: usize, counts: &[&str]) -> Polynomial {
        Polynomial::from_counts(
            components,
            counts.iter().map(|count| count.parse().unwrap()).collect(),
        )
    }

    #[test]
    fn two_out_of_three_has_the_textbook_form() {
        let majority = polynomial(3, &["1", "3"]);
        assert_eq!(majority.coefficients(), ["0", "0", "3", "-2"]);
        assert!((majority.evaluate(0.9) - 0.972).abs() < 1e-15);
    }

    #[test]
    fn each_notation_is_exact() {
        let halves = polynomial(3, &["1", "3/2"]);
        assert_eq!(halves.to_string(), "-0.5R^3 + 1.5R^2");
        assert_eq!(halves.written(Notation::Sympy), "-1/2*R**3 + 3/2*R**2");
        assert_eq!(
            polynomial(2, &["1", "1/3"]).written(Notation::Latex),
            "\\frac{2}{3}R^{2} + \\frac{1}{3}R"
        );
        assert_eq!(polynomial(2, &[]).to_string(), "0");
    }
}
