//! A flow's hop limit and priority, as other tools' files give them.

use super::graph::{Graph, Terms};
use super::headings::letters;
use super::notes::quoted;
use super::numbers::{Decimal, Number, check_positive};
use super::source::Word;
use crate::base::error::{Error, Result};

/// The usual names of the hop limit and of the priority.
pub(super) const NAMES: [&str; 2] = ["max_hops", "priority"];

/// Which of [`NAMES`] a column or an attribute has, however it is spelt.
pub(super) fn term(name: &str) -> Option<usize> {
    // DOT asks this of every attribute of every edge, and few start so.
    let may_be = name.trim_start().starts_with(['m', 'M', 'p', 'P', 'h', 'H']);
    match may_be.then(|| letters(name))?.as_str() {
        "maxhops" | "maxhop" | "hoplimit" => Some(0),
        "priority" | "prio" => Some(1),
        _ => None,
    }
}

pub(crate) fn check_max_hops(hops: f64) -> Result<u32> {
    if hops >= 1.0 && hops.fract() == 0.0 {
        return Ok(hops as u32);
    }
    Err(Error::input(format!("`max_hops` is {hops}"))
        .help("give a whole number of 1 or more, or leave it out"))
}

impl Graph<'_> {
    /// Reads a hop limit and a priority. An empty word is none.
    pub fn terms(&mut self, words: [Option<&Word<'_>>; 2]) -> Result<Terms> {
        const LEVELS: [&str; 10] = [
            "high", "medium", "low", "normal", "critical", "urgent", "highest", "lowest", "mid",
            "med",
        ];
        const NO_WEIGHTS: &str =
            "priorities such as `high` and `low` are ignored; numbers would weigh the flows";
        let [hops, mut priority] = words.map(|word| word.filter(|word| !word.text.is_empty()));
        let is_level =
            |word: &Word<'_>| LEVELS.iter().any(|it| it.eq_ignore_ascii_case(&word.text));
        let has_level = priority.take_if(|word| is_level(word)).is_some();
        if has_level && !self.notes.warnings.iter().any(|warning| warning == NO_WEIGHTS) {
            self.notes.warn(NO_WEIGHTS);
        }
        let weight = |value: f64| check_positive("`priority`", value);
        Ok(Terms {
            max_hops: hops.map(|word| self.term(word, check_max_hops)).transpose()?,
            priority: priority.map(|word| self.term(word, weight)).transpose()?,
        })
    }

    /// A plain number, as `check` takes it. These are small, so either mark is a decimal one.
    pub fn term<T>(&self, word: &Word<'_>, check: impl Fn(f64) -> Result<T>) -> Result<T> {
        let mark = if word.text.contains(',') { Decimal::Comma } else { Decimal::Point };
        let number = Number::parse(&word.text).filter(|number| number.unit.is_none());
        let value = number.and_then(|number| number.under(mark)).ok_or_else(|| {
            Error::input(format!("{} is not a number", quoted(&word.text)))
                .help("give a plain number above 0, or leave it out")
        });
        value.and_then(check).map_err(|error| self.source.locate(word.at, error))
    }
}
