//! serde's complaints, in the user's words and with a hint.

use std::fmt;

use itertools::Itertools;
use serde::de::{self, Expected, Unexpected};

use super::event::Position;
use crate::base::error::Error;
use crate::base::text::near_match;
use crate::files::Source;
use crate::files::notes::quoted;

pub(super) const NO_COMMAS: &str =
    "a comma is no thousands separator or decimal mark here: write 1234 or 1.234";

#[derive(Debug)]
pub(super) struct Fault {
    error: Error,
    position: Option<Position>,
}

impl Fault {
    pub fn new(problem: impl Into<String>, hint: impl Into<String>) -> Self {
        Error::input(problem).help(hint).into()
    }

    /// Adds the position, unless a more exact one is already there.
    pub fn at(mut self, position: Position) -> Self {
        self.position.get_or_insert(position);
        self
    }

    pub fn placed(self, source: &Source) -> Error {
        match self.position {
            Some(position) => self.error.at(position.place(source)),
            None => self.error.in_file(&source.name),
        }
    }

    fn unknown(what: &str, word: &str, known: &[&str]) -> Self {
        let known = known.iter().copied().filter(|key| !key.starts_with('$'));
        let hint = match near_match(word, known.clone()) {
            Some(near) => format!("did you mean `{near}`?"),
            None if word.parse::<f64>().is_ok() && what == "key" => NO_COMMAS.to_owned(),
            None if word.contains(':') => "put a space after the colon".to_owned(),
            None => format!("use one of: {}", known.format(", ")),
        };
        Self::new(format!("unknown {what} {}", quoted(word)), hint)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { error, position: None }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(message.to_string(), "correct the marked value")
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Str(text) => quoted(text),
            Unexpected::Seq => "a list".to_owned(),
            Unexpected::Map => "a map".to_owned(),
            Unexpected::Unit => "nothing".to_owned(),
            other => other.to_string(),
        };
        let expected = match expected.to_string().as_str() {
            "a sequence" => "a list".to_owned(),
            "a string" => "text".to_owned(),
            other => other.to_owned(),
        };
        Self::new(
            format!("expected {expected}, and found {found}"),
            format!("write {expected} here"),
        )
    }

    fn invalid_value(found: Unexpected<'_>, _: &dyn Expected) -> Self {
        Self::new(format!("{found} is out of range"), "correct the marked value")
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        Self::unknown("value", word, known)
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self::unknown("key", key, known)
    }

    fn missing_field(key: &'static str) -> Self {
        Self::new(format!("missing key `{key}`"), format!("add `{key}`"))
    }

    fn duplicate_field(key: &'static str) -> Self {
        Self::new(format!("duplicate key `{key}`"), format!("keep one `{key}`"))
    }
}
