//! Lists and ranges of numbers on the command line: `8,16,64`, `1..4`, `0..0.5:0.1`.

use std::ops::Deref;
use std::str::FromStr;

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use crate::base::error::{Error, Result};
use crate::base::probability::exact_decimal;
use crate::commands::request::Value;
use crate::network::{Mesh, Size};

const MOST_VALUES: usize = 10_000;
const FORMS: &str = "write a number, a list such as 2,4,8, or a range such as 2..8 or 2..8:2";

/// A number that ranges step through exactly, so that `0.1..0.3:0.1` ends on 0.3.
pub(crate) trait Number: FromStr {
    const NAME: &str;

    fn to_exact(&self) -> Option<BigRational>;
    fn from_exact(value: &BigRational) -> Option<Self>;
}

impl Number for usize {
    const NAME: &str = "a whole number of 0 or more";

    fn to_exact(&self) -> Option<BigRational> {
        Some(BigRational::from_integer((*self).into()))
    }

    fn from_exact(value: &BigRational) -> Option<Self> {
        value.to_usize()
    }
}

impl Number for f64 {
    const NAME: &str = "a finite number";

    fn to_exact(&self) -> Option<BigRational> {
        self.is_finite().then(|| exact_decimal(*self))
    }

    fn from_exact(value: &BigRational) -> Option<Self> {
        value.to_f64()
    }
}

/// One or more numbers, in the order given. A range includes its end, and steps by 1 by default.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Values<T>(Vec<T>);

impl<T> Deref for Values<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Number> Value for Values<T> {
    const IS_LIST: bool = true;

    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }
}

impl<T: Number> FromStr for Values<T> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut values = Vec::new();
        for item in text.split(',') {
            let (first, last, step) = bounds::<T>(item.trim())?;
            let steps = ((last - &first) / &step).floor().to_usize();
            let steps = steps.filter(|&steps| steps < MOST_VALUES - values.len());
            let steps = steps.ok_or_else(|| {
                Error::input(format!("`{text}` holds more than {MOST_VALUES} values"))
                    .help("take a shorter range or a longer step")
            })?;
            let exact = (0..=steps).map(|at| &first + &step * BigRational::from_integer(at.into()));
            values.extend(exact.filter_map(|value| T::from_exact(&value)));
        }
        Ok(Self(values))
    }
}

/// The first value, the last and the step of one item of a list.
fn bounds<T: Number>(item: &str) -> Result<(BigRational, BigRational, BigRational)> {
    let Some((first, rest)) = item.split_once("..") else {
        let only = number::<T>(item)?;
        return Ok((only.clone(), only, BigRational::one()));
    };
    let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
    let refuse = |problem: &str, hint: &str| {
        Err(Error::input(format!("the range `{item}` {problem}")).help(hint))
    };
    if rest.starts_with('.') {
        return refuse("has three dots", FORMS);
    }
    let (first, last) = (number::<T>(first)?, number::<T>(last)?);
    if last < first {
        return refuse("runs backwards", "put the smaller number first");
    }
    match step.map(number::<T>).transpose()? {
        Some(step) if step.is_positive() => Ok((first, last, step)),
        Some(_) => refuse("never reaches its end", "give a step above 0"),
        None if (&last - &first).is_integer() => Ok((first, last, BigRational::one())),
        None => refuse("needs a step", "write FIRST..LAST:STEP, such as 0.01..0.05:0.01"),
    }
}

fn number<T: Number>(text: &str) -> Result<BigRational> {
    let text = text.trim();
    text.parse::<T>().ok().and_then(|value| value.to_exact()).ok_or_else(|| {
        let problem = match text {
            "" => "a number is missing".to_owned(),
            _ => format!("`{text}` is not {}", T::NAME),
        };
        Error::input(problem).help(FORMS)
    })
}

/// Sizes of networks: `4x6`, `4x4,8x8`, `3x3..10x10`, or the sides of squares, as in `4..16:4`.
#[derive(Clone)]
pub(crate) struct Sizes(pub Vec<Size>);

impl Value for Sizes {
    const IS_LIST: bool = true;

    fn parse(text: &str) -> Result<Self> {
        let mut sizes = Vec::new();
        for item in text.split(',') {
            let Some((first, rest)) = item.split_once("..") else {
                let square = item.trim().parse().map(|side| Mesh::new(side, side).map(Size::from));
                sizes.push(square.unwrap_or_else(|_| item.parse())?);
                continue;
            };
            let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
            let sides = format!("{}..{}:{step}", side_of_square(first)?, side_of_square(last)?);
            for &side in sides.parse::<Values<usize>>()?.iter() {
                sizes.push(Mesh::new(side, side)?.into());
            }
        }
        Ok(Self(sizes))
    }
}

fn side_of_square(text: &str) -> Result<usize> {
    text.trim().parse().or_else(|_| match text.parse::<Mesh>()? {
        square if square.rows() == square.columns() => Ok(square.rows()),
        other => Err(Error::input(format!("a range runs through squares, and {other} is none"))
            .help("list other sizes one by one, such as 3x4,4x5")),
    })
}

#[derive(Clone, Copy)]
pub(crate) enum Count {
    Exactly(usize),
    Percent(f64),
}

impl Count {
    /// The nearest whole number, out of `all`.
    pub fn of(self, all: usize) -> usize {
        match self {
            Self::Exactly(count) => count,
            Self::Percent(percent) => (percent * all as f64 / 100.0).round() as usize,
        }
    }
}

/// Numbers of faults: `2`, `0..8`, `15%`, `0..20:5%`.
#[derive(Clone)]
pub(crate) struct Counts(pub Vec<Count>);

impl Value for Counts {
    const IS_LIST: bool = true;

    fn parse(text: &str) -> Result<Self> {
        let mut counts = Vec::new();
        for item in text.split(',') {
            if !item.contains('%') {
                counts.extend(item.parse::<Values<usize>>()?.iter().copied().map(Count::Exactly));
                continue;
            }
            for &percent in item.replace('%', "").parse::<Values<f64>>()?.iter() {
                if !(0.0..=100.0).contains(&percent) {
                    return Err(Error::input(format!("{percent}% of the components cannot fail"))
                        .help("give 0% to 100%"));
                }
                counts.push(Count::Percent(percent));
            }
        }
        Ok(Self(counts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_mix() {
        assert_eq!(*"8, 1..3,10..15:2".parse::<Values<usize>>().unwrap(), [8, 1, 2, 3, 10, 12, 14]);
        assert_eq!(*"0.1..0.3:0.1,1e-7".parse::<Values<f64>>().unwrap(), [0.1, 0.2, 0.3, 1e-7]);
    }

    #[test]
    fn bad_ranges_say_why() {
        for (text, reason) in [
            ("1,,2", "missing"),
            ("3..1", "backwards"),
            ("1...3", "three dots"),
            ("1..3:0", "above 0"),
            ("0.1..0.5", "needs a step"),
            ("0..1:1e-300", "more than 10000"),
            ("1..10000,1", "more than 10000"),
            ("nan", "not a finite number"),
        ] {
            let error = text.parse::<Values<f64>>().unwrap_err().to_string();
            assert!(error.contains(reason), "{text}: {error}");
        }
        assert!("1.5".parse::<Values<usize>>().unwrap_err().to_string().contains("whole"));
    }
}
