//! The one error type, which carries the place of a problem and its mend.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::spelling::Spelling;
use crate::text::printable;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an option is wrong. The command line exits with 2.
    Input,
    /// The input is sound, but nothing meets its constraints. The command line exits with 1.
    NoSolution,
    /// Something else failed, such as writing a file. The command line exits with 1.
    Failed,
}

/// What went wrong, where, and how to mend it.
///
/// ```
/// let error = sparelink::Design::from_yaml("flows: [{from: a, to: b, volume: -1}]").unwrap_err();
/// assert_eq!(error.kind(), sparelink::ErrorKind::Input);
/// assert_eq!(error.position(), Some((1, 34)));
/// assert!(error.problem().contains("volume") && error.mend().is_some());
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    key: Option<String>,
    /// The setting whose value is wrong, where the message does not name it.
    setting: Option<&'static str>,
    help: Option<String>,
}

/// A file, and the position in it where one is known.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: String,
    pub excerpt: Option<Excerpt>,
}

/// The offending line. `line` and `column` count from 1; `caret` counts characters of `text`.
#[derive(Clone, Debug)]
pub(crate) struct Excerpt {
    pub line: usize,
    pub column: usize,
    pub text: String,
    pub caret: usize,
}

impl Error {
    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details { kind, message, place: None, key: None, setting: None, help: None }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    pub(crate) fn no_solution(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NoSolution, message.into())
    }

    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, message.into())
    }

    /// For work that has no partial answer.
    pub(crate) fn out_of_time() -> Self {
        Self::failed("the time ran out before there was an answer")
            .help("give a longer ⟦time-limit⟧, or none")
    }

    /// Adds the mend.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds to the mend.
    pub(crate) fn more_help(mut self, more: &str) -> Self {
        match self.0.help.take() {
            Some(help) => self.help(format!("{help}; {more}")),
            None => self.help(more),
        }
    }

    /// Says first what this is a part of.
    pub(crate) fn within(mut self, context: &str) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Adds the place, unless a more exact one is already there.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Names the file, unless a place is already there.
    pub(crate) fn in_file(self, file: impl fmt::Display) -> Self {
        self.at(Place { file: file.to_string(), excerpt: None })
    }

    /// Names the value at fault, in a design that has no file.
    pub(crate) fn at_key(mut self, key: String) -> Self {
        self.0.key = Some(key);
        self
    }

    /// Names the setting whose value is wrong, unless one is named already.
    pub(crate) fn of_setting(mut self, setting: &'static str) -> Self {
        self.0.setting.get_or_insert(setting);
        self
    }

    /// [`Error::problem`], before its settings are spelt.
    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }

    /// The same, with the settings that it names spelt for its reader.
    pub(crate) fn spelt(mut self, spelling: Spelling) -> Self {
        self.0.message = spelling.of(&self.0.message);
        self.0.help = self.0.help.map(|help| spelling.of(&help));
        self
    }

    /// Why it failed.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the place and the mend.
    pub fn problem(&self) -> String {
        Spelling::Options.of(&self.0.message)
    }

    /// What to do about it.
    pub fn mend(&self) -> Option<String> {
        self.0.help.as_deref().map(|help| Spelling::Options.of(help))
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.place.as_ref().map(|place| place.file.as_str())
    }

    /// The line and the column in that file, each counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref()?.excerpt.as_ref().map(|excerpt| (excerpt.line, excerpt.column))
    }

    /// The value at fault in a design that is built in code, such as `flows[3].volume`.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }
}

/// Each part under the name of its method, and under `text` the whole.
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parts = serde_json::json!({
            "kind": self.kind(),
            "problem": self.problem(),
            "mend": self.mend(),
            "file": self.file(),
            "position": self.position(),
            "key": self.key(),
        "setting": self.0.setting,
            "text": self.to_string(),
        });
        parts.serialize(serializer)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, place, help, .. } = &*self.clone().spelt(Spelling::Options).0;
        let message = printable(message);
        match place {
            None => match self.key() {
                Some(key) => write!(f, "{}: {message}", printable(key))?,
                None => write!(f, "{message}")?,
            },
            Some(Place { file, excerpt: None }) => write!(f, "{}: {message}", printable(file))?,
            Some(Place { file, excerpt: Some(Excerpt { line, column, text, caret }) }) => {
                let indent =
                    printable(&text.chars().take(*caret).collect::<String>()).chars().count();
                writeln!(f, "{}:{line}:{column}: {message}", printable(file))?;
                write!(f, "  | {}\n  | {:indent$}^", printable(text), "")?;
            }
        }
        match help {
            Some(help) => write!(f, "\n  help: {}", printable(help)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}
