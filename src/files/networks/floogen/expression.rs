//! FlooGen's `params`, and the arithmetic on them that a value may hold, as in `${columns - 1}`.
//!
//! The syntax is Python's, on whole numbers, which no crate for expressions follows.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::files::limits::{LONGEST_WORD, MOST_DEPTH};
use crate::files::notes::quoted;

/// From the loosest to the tightest. Of two that start alike, the longer comes first.
const OPERATORS: [&[&str]; 6] =
    [&["|"], &["^"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "//", "/", "%"]];

pub(super) struct Parameters<'a> {
    declared: FxHashMap<&'a str, &'a str>,
    /// Without these, parameters that each name the last one twice would take for ever.
    known: RefCell<FxHashMap<&'a str, i64>>,
    depth: Cell<usize>,
}

/// The expression of a text that is one reference.
fn reference(text: &str) -> Option<&str> {
    text.trim().strip_prefix("${")?.strip_suffix('}')
}

fn literal(text: &str) -> Option<i64> {
    let digits = text.trim().replace('_', "").to_lowercase();
    let radixes = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)];
    let (rest, radix) = radixes.iter().find_map(|it| Some((digits.strip_prefix(it.0)?, it.1)))?;
    i64::from_str_radix(rest.strip_suffix(".0").unwrap_or(rest), radix).ok()
}

fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    let floor = || {
        let is_rounded_up = left.checked_rem(right)? != 0 && (left < 0) != (right < 0);
        Some(left.checked_div(right)? - i64::from(is_rounded_up))
    };
    let power_of_two = || 2_i64.checked_pow(right.try_into().ok()?);
    match operator {
        "|" => Some(left | right),
        "^" => Some(left ^ right),
        "&" => Some(left & right),
        "<<" => left.checked_mul(power_of_two()?),
        ">>" => Some(left.div_euclid(power_of_two()?)),
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "//" => floor(),
        "/" => floor().filter(|_| left % right == 0),
        _ => left.checked_sub(floor()?.checked_mul(right)?),
    }
}

/// Takes `mark` from the start of `rest`, if it is there.
fn accept(rest: &mut &str, mark: &str) -> bool {
    rest.trim_start().strip_prefix(mark).map(|after| *rest = after).is_some()
}

impl<'a> Parameters<'a> {
    pub fn new(declared: &'a [(String, String)]) -> Self {
        let declared = declared.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        Self { declared: declared.collect(), known: RefCell::default(), depth: Cell::new(0) }
    }

    pub fn whole(&self, text: &str) -> Result<i64> {
        self.value(text).ok_or_else(|| {
            Error::input(format!("{} gives no whole number", quoted(text))).help(
                "write one, or arithmetic on the whole numbers of `params`, as in ${columns - 1}",
            )
        })
    }

    pub fn count(&self, text: &str) -> Result<usize> {
        usize::try_from(self.whole(text)?).map_err(|_| {
            Error::input(format!("{} is negative", quoted(text))).help("give 0 or more")
        })
    }

    pub fn counts(&self, texts: &[String]) -> Result<Vec<usize>> {
        texts.iter().map(|text| self.count(text)).collect()
    }

    /// A switch, which is on unless it is given.
    pub fn truth(&self, text: Option<&str>) -> Result<bool> {
        let text = self.text(text.unwrap_or("true"))?;
        match text.to_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Ok(true),
            "false" | "no" | "off" | "0" => Ok(false),
            _ => Err(Error::input(format!("{} is neither true nor false", quoted(&text)))
                .help("write true or false")),
        }
    }

    /// The text with its references filled in.
    pub fn text(&self, text: &str) -> Result<String> {
        let mut parts = text.split("${");
        let mut filled = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (inside, after) = part.split_once('}').unwrap_or((part, ""));
            match self.declared.get(inside.trim()).filter(|it| !it.contains("${")) {
                Some(&plain) if literal(plain).is_none() => filled += plain,
                _ => filled += &self.whole(&format!("${{{inside}}}"))?.to_string(),
            }
            filled += after;
            if filled.len() > LONGEST_WORD {
                break;
            }
        }
        Ok(filled)
    }

    fn value(&self, text: &str) -> Option<i64> {
        let text = Some(text).filter(|text| text.len() <= LONGEST_WORD)?;
        let Some(mut rest) = reference(text) else { return literal(text) };
        self.operation(&mut rest, 0).filter(|_| rest.trim().is_empty())
    }

    /// Operands that are joined by the operators of this `level` and the tighter ones.
    fn operation(&self, rest: &mut &str, level: usize) -> Option<i64> {
        let Some(operators) = OPERATORS.get(level) else { return self.power(rest) };
        let mut left = self.operation(rest, level + 1)?;
        while let Some(operator) = operators.iter().find(|mark| accept(rest, mark)) {
            left = apply(operator, left, self.operation(rest, level + 1)?)?;
        }
        Some(left)
    }

    /// Every nesting passes here, so the depth also stops a parameter that names itself.
    fn power(&self, rest: &mut &str) -> Option<i64> {
        let depth = Some(self.depth.get()).filter(|&depth| depth < MOST_DEPTH)?;
        self.depth.set(depth + 1);
        let value = match accept(rest, "-") {
            true => self.power(rest).and_then(i64::checked_neg),
            false => self.operand(rest).and_then(|base| match accept(rest, "**") {
                true => base.checked_pow(self.power(rest)?.try_into().ok()?),
                false => Some(base),
            }),
        };
        self.depth.set(depth);
        value
    }

    fn operand(&self, rest: &mut &str) -> Option<i64> {
        if accept(rest, "(") {
            return self.operation(rest, 0).filter(|_| accept(rest, ")"));
        }
        let start = rest.trim_start();
        let end = start.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(start.len());
        let word;
        (word, *rest) = start.split_at(end);
        let Some((&name, text)) = self.declared.get_key_value(word) else { return literal(word) };
        let known = self.known.borrow().get(name).copied();
        let value = known.or_else(|| self.value(text))?;
        self.known.borrow_mut().insert(name, value);
        Some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_pythons() {
        let declared = [("n", "0x4"), ("twice", "${2 * n}"), ("own", "${own}"), ("kind", "tile")];
        let declared = declared.map(|(name, value)| (name.to_owned(), value.to_owned()));
        let parameters = Parameters::new(&declared);
        for (text, value) in [
            ("1_0", Some(10)),
            ("${twice - 1 - n}", Some(3)),
            ("${(n + 1) * 2 ** 3 // 3}", Some(13)),
            ("${-7 // 2 + -7 % 4}", Some(-3)),
            ("${1 << n | 1}", Some(17)),
            ("${twice / n}", Some(2)),
            ("${n / 3}", None),
            ("${n // 0}", None),
            ("${9 ** 99}", None),
            ("${own}", None),
            ("${n n}", None),
        ] {
            assert_eq!(parameters.whole(text).ok(), value, "{text}");
        }
        assert_eq!(parameters.text("${kind}_${n + 1}").unwrap(), "tile_5");
    }
}
