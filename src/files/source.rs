//! The text of an input, and places in it.

use std::borrow::Cow;
use std::path::Path;

use super::decode::tidy;
use super::limits::{LONGEST_WORD, over_limit};
use super::notes::{Notes, quoted};
use crate::base::error::{Error, Excerpt, Place, Result};

/// A name, a number or a keyword, with the byte of the text that it starts at.
#[derive(Clone, Debug, Default)]
pub(super) struct Word<'a> {
    pub text: Cow<'a, str>,
    pub at: usize,
}

impl Word<'_> {
    pub fn trimmed(mut self) -> Self {
        if self.text.trim().len() < self.text.len() {
            self.text = self.text.trim().to_owned().into();
        }
        self
    }
}

/// An input's name and text.
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// What was assumed to get at the text.
    pub(super) notes: Notes,
    /// The sheet of a spreadsheet that the text stands for, with tabs between its cells.
    pub(super) sheet: Option<String>,
    /// Whether the text was made from typed values, so that only a quoted number was ever text.
    pub(super) has_typed_numbers: bool,
    pub(super) is_built_in: bool,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        Self::of_text(name, tidy(text.to_owned()))
    }

    pub(super) fn of_text(name: &str, text: String) -> Self {
        Self {
            name: name.to_owned(),
            text,
            notes: Notes::default(),
            sheet: None,
            has_typed_numbers: false,
            is_built_in: false,
        }
    }

    /// Text that a program made from its values, with quotes round those that are text.
    pub fn of_values(name: &str, text: String) -> Self {
        Self { has_typed_numbers: true, ..Self::of_text(name, text) }
    }

    /// Whether a word of the text starts with a quote or follows one.
    pub(super) fn is_quoted(&self, word: &Word<'_>) -> bool {
        let around = self.text.as_bytes().get(word.at.saturating_sub(1)..=word.at);
        around.unwrap_or_default().iter().any(|byte| b"\"'".contains(byte))
    }

    /// The name's ending, in lower case.
    pub(super) fn extension(&self) -> String {
        let extension = Path::new(&self.name).extension().unwrap_or_default();
        extension.to_string_lossy().to_lowercase()
    }

    /// The place at `line` and `column`, both counted from 1. In a sheet it names a cell.
    pub fn place(&self, line: usize, column: usize) -> Place {
        const CONTEXT: usize = 60;
        let whole = self.text.lines().nth(line.saturating_sub(1)).unwrap_or("");
        let before = column.saturating_sub(1);
        let skipped = before.saturating_sub(CONTEXT);
        let text = whole.chars().skip(skipped).take(2 * CONTEXT);
        let text = text.map(|c| if c == '\t' { ' ' } else { c }).collect();
        let (file, column) = match &self.sheet {
            Some(sheet) => {
                let cell = whole.chars().take(before).filter(|&c| c == '\t').count() + 1;
                (format!("{}[{sheet}]", self.name), cell)
            }
            None => (self.name.clone(), column),
        };
        Place { file, excerpt: Some(Excerpt { line, column, text, caret: before - skipped }) }
    }

    /// The line and the column of a byte.
    pub(super) fn position(&self, byte: usize) -> (usize, usize) {
        let before = (0..=byte.min(self.text.len())).rev().find_map(|end| self.text.get(..end));
        let before = before.unwrap_or_default();
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        (line, before.rsplit('\n').next().unwrap_or_default().chars().count() + 1)
    }

    /// Places `error` at a byte.
    pub(super) fn locate(&self, byte: usize, error: Error) -> Error {
        let (line, column) = self.position(byte);
        error.at(self.place(line, column))
    }

    /// An error at a byte, with its hint.
    pub(super) fn error(
        &self,
        byte: usize,
        problem: impl Into<String>,
        hint: impl Into<String>,
    ) -> Error {
        self.locate(byte, Error::input(problem).help(hint))
    }

    /// Refuses a word that is too long to be looked at for every flow.
    pub(super) fn short<'a>(&self, word: Word<'a>) -> Result<Word<'a>> {
        if word.text.len() <= LONGEST_WORD {
            return Ok(word);
        }
        Err(self.locate(word.at, over_limit("this has", LONGEST_WORD, "bytes").help("shorten it")))
    }

    /// Reads a word that says yes or no.
    pub(super) fn mark(&self, word: &Word<'_>) -> Result<bool> {
        match word.text.to_lowercase().as_str() {
            "true" | "yes" | "y" | "x" | "1" => Ok(true),
            "false" | "no" | "n" | "" | "0" => Ok(false),
            _ => {
                let problem = format!("{} is neither true nor false", quoted(&word.text));
                Err(self.error(word.at, problem, "write true or false"))
            }
        }
    }

    /// The word for a slice of the text.
    pub(super) fn word<'a>(&self, slice: &'a str) -> Word<'a> {
        let at = slice.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        Word { text: slice.into(), at }
    }
}
