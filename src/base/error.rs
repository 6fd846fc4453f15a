//! The one error type, which carries the place of a problem and a hint.

use std::fmt;

use serde::{Serialize, Serializer};

use super::spelling::{Spelling, settings_in};
use super::text::{near_match, printable};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an option is wrong. The command line exits with 2.
    Input,
    /// The input is valid, but nothing meets its constraints. The command line exits with 1.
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
    setting: Option<String>,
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

    /// The error of work that ran out of time, and has no partial answer.
    pub(crate) fn out_of_time() -> Self {
        Self::failed("the time ran out before there was an answer")
            .help("give a longer ⟦time-limit⟧, or none")
    }

    /// For a result that is found to be wrong before anyone sees it.
    pub(crate) fn failed_check(what: &str, flaw: impl fmt::Display) -> Self {
        Self::failed(format!("{what} failed the last check: {flaw}")).help(
            "this is a fault in sparelink: please report it, with the design and the settings",
        )
    }

    /// For a `name` of a `kind` of thing that is none of those `known`.
    pub(crate) fn unknown<'a>(
        kind: &str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> Self {
        let known: Vec<&str> = known.collect();
        let near = near_match(name, known.iter().copied());
        let guess = near.map_or(String::new(), |near| format!("did you mean `{near}`? "));
        Self::input(format!("unknown {kind} `{name}`"))
            .help(format!("{guess}use one of: {}", known.join(", ")))
    }

    pub(crate) fn no_threads(count: usize, cause: impl fmt::Display) -> Self {
        Self::failed(format!("cannot start {count} threads: {cause}"))
            .help("give ⟦threads⟧ a smaller number")
    }

    /// Adds the hint.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds to the hint.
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
    pub(crate) fn of_setting(mut self, setting: &str) -> Self {
        self.0.setting.get_or_insert_with(|| setting.to_owned());
        self
    }

    /// For a setting that a file holds, and that the caller therefore did not give.
    pub(crate) fn without_setting(mut self) -> Self {
        self.0.setting = None;
        self
    }

    /// [`Error::problem`], before its settings are spelt.
    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }

    /// The same, with the settings that it names spelt for its reader.
    pub(crate) fn spelt(self, spelling: Spelling) -> Self {
        self.spelt_by(|text| spelling.of(text))
    }

    pub(crate) fn spelt_by(mut self, spell: impl Fn(&str) -> String) -> Self {
        self.0.setting = self.setting().map(str::to_owned);
        self.0.message = spell(&self.0.message);
        self.0.help = self.0.help.map(|help| spell(&help));
        self
    }

    /// Whether the hint is to give this setting.
    pub(crate) fn asks_for(&self, setting: &str) -> bool {
        self.0.help.iter().flat_map(|help| settings_in(help)).any(|it| it == setting)
    }

    /// Why it failed.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the place and the hint.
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

    /// The setting whose value is wrong, named as its flag is, such as `link-capacity`.
    pub fn setting(&self) -> Option<&str> {
        // A fault at a position in a file is the file's own, whichever setting its words mention.
        let may_be_named = self.0.kind == ErrorKind::Input && self.position().is_none();
        let named = || settings_in(&self.0.message).next().filter(|_| may_be_named);
        self.0.setting.as_deref().or_else(named)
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
        "setting": self.setting(),
            "excerpt": self.0.place.as_ref().and_then(|place| place.excerpt.as_ref()).map(Excerpt::to_string),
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
            Some(Place { file, excerpt: Some(excerpt @ Excerpt { line, column, .. }) }) => {
                write!(f, "{}:{line}:{column}: {message}\n{excerpt}", printable(file))?;
            }
        }
        match help {
            Some(help) => write!(f, "\n  help: {}", printable(help)),
            None => Ok(()),
        }
    }
}

/// The line, and a caret under the place.
impl fmt::Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let before: String = self.text.chars().take(self.caret).collect();
        let indent = printable(&before).chars().count();
        write!(f, "  | {}\n  | {:indent$}^", printable(&self.text), "")
    }
}

impl std::error::Error for Error {}
