//! Volumes as people write them: `1.5`, `1,5`, `1.234,5`, `1 234`, `64 MB/s`.

use super::limits::LONGEST_WORD;
use super::notes::quoted;
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};

/// Leaves room to multiply a volume or a price by any count of hops and flows.
const LARGEST_AMOUNT: f64 = 1e100;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Choice for Decimal {
    const WHAT: &str = "decimal mark";
    const CHOICES: &[(Self, &str, &str)] =
        &[(Self::Point, "point", ""), (Self::Comma, "comma", "")];
}

impl Decimal {
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }
}

/// A number's value under each decimal mark that it allows. It allows at least one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number<'a> {
    pub point: Option<f64>,
    pub comma: Option<f64>,
    pub unit: Option<&'a str>,
}

impl<'a> Number<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let text = text
            .bytes()
            .take(LONGEST_WORD)
            .position(|byte| byte == b'#')
            .map_or(text, |end| &text[..end]);
        if text.len() > LONGEST_WORD {
            return None;
        }
        if let Ok(whole) = text.parse::<u64>() {
            return Some(Self { point: Some(whole as f64), comma: Some(whole as f64), unit: None });
        }
        let (digits, unit) = split_unit(text.trim_end());
        let [point, comma] = [Decimal::Point, Decimal::Comma].map(|mark| value(digits, mark));
        point.or(comma).map(|_| Self { point, comma, unit })
    }

    pub fn under(self, mark: Decimal) -> Option<f64> {
        if mark == Decimal::Point { self.point } else { self.comma }
    }

    /// Its value, or the likelier of two.
    pub fn any(self) -> f64 {
        self.point.or(self.comma).unwrap_or(f64::NAN)
    }
}

/// Splits off a unit, such as `kB`, `Mbps` or `flits/cycle`.
fn split_unit(text: &str) -> (&str, Option<&str>) {
    const UNITS: &str = "b bp bit byte octet flit packet pkt pp word beat token message msg frame";
    // Some tables weigh their flows by a price.
    const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];
    if let Some((at, sign)) = text.match_indices(CURRENCIES).next() {
        let digits =
            if at == 0 { &text[sign.len()..] } else { text.strip_suffix(sign).unwrap_or(text) };
        return (digits.trim(), Some(sign));
    }
    let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    let unit = &text[digits.len()..];
    let is_unit = || {
        let (name, per) = unit.split_once('/').unwrap_or((unit, ""));
        let name = name.to_lowercase();
        let is_known = |name: &str| UNITS.split(' ').any(|it| it == name.trim_end_matches('s'));
        is_known(&name)
            || (name.len() > 1 && is_known(name.trim_start_matches(['k', 'm', 'g', 't', 'i'])))
            || (!name.is_empty() && ["s", "с", "sec", "cycle"].contains(&per))
    };
    if !unit.is_empty() && is_unit() { (digits.trim_end(), Some(unit)) } else { (text, None) }
}

pub(super) fn is_unit(text: &str) -> bool {
    matches!(split_unit(text), ("", Some(_)))
}

fn value(text: &str, mark: Decimal) -> Option<f64> {
    let (decimal, thousands) = mark.marks();
    // A line break or a tab stands between two numbers, and never inside one.
    let is_space = |c: char| c.is_whitespace() && !c.is_control();
    let groups = |c: char| c == thousands || is_space(c) || matches!(c, '\'' | '’' | '_');
    let digits = text.trim_start_matches(['+', '-', '−']);
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    if fraction.contains(groups) || (whole.contains(groups) && !is_grouped(whole.split(groups))) {
        return None;
    }
    if let (Decimal::Point, Ok(plain)) = (mark, text.parse()) {
        return Some(plain);
    }
    text.replace(groups, "").replace(decimal, ".").replace('−', "-").parse().ok()
}

/// `12,345,678`, or the Indian `1,23,45,678`.
fn is_grouped<'a>(groups: impl Iterator<Item = &'a str>) -> bool {
    let groups: Vec<&str> = groups.take(40).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return false };
    let all_of = |length: usize| middle.iter().all(|group| group.len() == length);
    groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (all_of(3) || all_of(2))
}

pub(super) fn not_a_number(text: &str) -> Error {
    if text.starts_with('=') {
        return Error::input("the volume is a formula without its value")
            .help("open the file in a spreadsheet program and save it, or write the number");
    }
    let problem = match text {
        "" => "the volume is missing".to_owned(),
        _ if text.parse::<f64>().is_ok() => {
            format!("the volume {} is not a finite number", quoted(text))
        }
        _ => format!("the volume {} is not a number", quoted(text)),
    };
    Error::input(problem).help("write a number such as 128, 0.5 or 1.2e6")
}

/// Refuses an amount that is negative, not finite or absurd; `what` names it in the message.
pub(crate) fn check_amount(what: &str, amount: f64) -> Result<f64> {
    let problem = match amount {
        0.0..=LARGEST_AMOUNT => return Ok(amount),
        _ if !amount.is_finite() => format!("{amount}, which is not a finite number"),
        _ if amount < 0.0 => format!("{amount}, which is negative"),
        _ => format!("{amount:e}, which is too large"),
    };
    Err(Error::input(format!("{what} is {problem}"))
        .help(format!("give a number from 0 to {LARGEST_AMOUNT:e}")))
}

/// The same for a limit or a weight, to which zero gives no meaning.
pub(crate) fn check_positive(what: &str, amount: f64) -> Result<f64> {
    let checked = match amount {
        0.0 => Err(Error::input(format!("{what} is 0"))),
        _ => check_amount(what, amount),
    };
    checked.map_err(|error| {
        error.help(format!("give a number above 0 and up to {LARGEST_AMOUNT:e}, or leave it out"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_keeps_each_reading_that_it_allows() {
        let cases = [
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234", Some(1.234), Some(1234.0)),
            ("0,234", None, Some(0.234)),
            ("1234.567", Some(1234.567), None),
            ("1.234,5", None, Some(1234.5)),
            ("1,234,567", Some(1_234_567.0), None),
            ("12,34,567", Some(1_234_567.0), None),
            ("1\u{a0}234", Some(1234.0), Some(1234.0)),
            ("1,5E-03", None, Some(0.0015)),
            ("4E3", Some(4000.0), Some(4000.0)),
            ("−2", Some(-2.0), Some(-2.0)),
            ("64 MB/s", Some(64.0), Some(64.0)),
        ];
        for (text, point, comma) in cases {
            let number = Number::parse(text).unwrap();
            assert_eq!((number.point, number.comma), (point, comma), "{text}");
        }
        for text in ["", "inf", "NaN", "1,2,3", "1 2", "12k", "5%", "1.2.3", "--1", ".", "3 apples"]
        {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }
}
