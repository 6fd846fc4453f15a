//! The values that settings take.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::design::Design;
use crate::files::Encoding;
use crate::network::Size;

/// A value as a front end hands it over.
#[derive(Clone, Debug)]
pub enum Given {
    /// The value as it would be typed. A path need not be Unicode.
    Text(OsString),
    /// A design in place of a file, with what messages call it.
    Design(String, Box<Design>),
}

impl Given {
    pub(super) fn text(&self) -> Result<&str> {
        match self {
            Self::Text(text) => {
                text.to_str().ok_or_else(|| Error::input("the text is not Unicode"))
            }
            Self::Design(..) => Err(Error::input("a design is no value for it")),
        }
    }
}

impl From<&str> for Given {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

/// The names that a setting knows, each with its meaning and its other spellings.
pub(crate) type Choices = Vec<(&'static str, &'static str, Vec<&'static str>)>;

/// The type of a setting.
pub(crate) trait Value: Sized {
    /// Whether one value is a list with commas between, such as `0.01,0.02`.
    const IS_LIST: bool = false;
    const IS_PATH: bool = false;

    fn parse(text: &str) -> Result<Self>;

    fn take(given: Given) -> Result<Self> {
        Self::parse(given.text()?)
    }

    /// Empty unless it is one of a few names.
    fn choices() -> Choices {
        Vec::new()
    }
}

impl<T: Choice> Value for T {
    fn parse(text: &str) -> Result<Self> {
        Self::named(&if T::IGNORES_CASE { text.to_lowercase() } else { text.to_owned() })
    }

    fn choices() -> Choices {
        let aliases = |value: T| T::ALIASES.iter().filter(move |it| it.0 == value).map(|it| it.1);
        T::CHOICES
            .iter()
            .map(|&(value, name, meaning)| (name, meaning, aliases(value).collect()))
            .collect()
    }
}

macro_rules! numbers {
    ($($number:ty: $what:literal),*) => {$(
        impl Value for $number {
            fn parse(text: &str) -> Result<Self> {
                text.parse().map_err(|_| Error::input(format!("`{text}` is not {}", $what)))
            }
        }
    )*};
}

numbers!(
    f64: "a number",
    u16: "a whole number from 0 to 65,535",
    u32: "a whole number from 0 to 4,294,967,295",
    u64: "a whole number of 0 or more",
    usize: "a whole number of 0 or more"
);

impl Value for String {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.to_owned())
    }
}

impl Value for PathBuf {
    const IS_PATH: bool = true;

    fn parse(text: &str) -> Result<Self> {
        Ok(text.into())
    }

    fn take(given: Given) -> Result<Self> {
        match given {
            Given::Text(path) if path.is_empty() => {
                Err(Error::input("the path is empty").help("give a name"))
            }
            Given::Text(path) => Ok(path.into()),
            design => design.text().map(Self::from),
        }
    }
}

impl Value for Size {
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }
}

impl Value for Encoding {
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }
}
