//! Splits text into rows of cells.
//!
//! The csv crate would not do here: cells need their places for errors, runs of spaces separate
//! them too, and people put spaces before quotes.

use crate::base::error::Result;
use crate::files::Source;
use crate::files::limits::{MOST_CORES, over_limit};
use crate::files::numbers::{Number, is_unit};
use crate::files::source::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Mark(char),
    Spaces,
}

impl Separator {
    /// Every separator, in the order of preference.
    pub const ALL: [Self; 5] =
        [Self::Mark('\t'), Self::Mark(';'), Self::Mark('|'), Self::Mark(','), Self::Spaces];

    pub fn name(self) -> &'static str {
        match self {
            Self::Mark('\t') => "tabs",
            Self::Mark(';') => "semicolons",
            Self::Mark(',') => "commas",
            Self::Mark(_) => "bars",
            Self::Spaces => "spaces",
        }
    }

    fn is(self, c: char) -> bool {
        if let Self::Mark(mark) = self { c == mark } else { c == ' ' || c == '\t' }
    }
}

/// A row that is not empty, without its trailing empty cells.
#[derive(Clone, Debug)]
pub(super) struct Row<'a> {
    pub cells: Vec<Word<'a>>,
    /// The byte at which it ends.
    pub end: usize,
    /// Whether it had empty cells at its end, between marks.
    pub padded: bool,
}

impl<'a> Row<'a> {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn at(&self) -> usize {
        self.cells[0].at
    }

    /// A cell's text, which is empty past the end.
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &*cell.text)
    }

    pub fn cell(&self, column: usize) -> Word<'a> {
        self.cells.get(column).cloned().unwrap_or(Word { text: "".into(), at: self.end })
    }

    pub fn whole(&self, column: usize) -> Option<usize> {
        self.text(column).parse().ok()
    }

    pub fn number(&self, column: usize) -> Option<Number<'_>> {
        Number::parse(self.text(column))
    }

    pub fn has_number(&self) -> bool {
        self.texts().any(|text| Number::parse(text).is_some())
    }

    /// The empty cells at its start.
    pub fn indent(&self) -> usize {
        self.texts().take_while(|text| text.is_empty()).count()
    }

    pub fn leave_out(&mut self, columns: &[usize], separator: Separator) {
        for &column in columns.iter().rev() {
            let end = if separator == Separator::Spaces { usize::MAX } else { column + 1 };
            self.cells.drain(column.min(self.len())..end.min(self.len()));
        }
    }

    /// Two names and a number.
    pub fn is_flow(&self) -> bool {
        !self.text(0).is_empty() && !self.text(1).is_empty() && self.number(2).is_some()
    }

    /// Two whole numbers lead.
    pub fn joins_ids(&self) -> bool {
        self.whole(0).is_some() && self.whole(1).is_some()
    }
}

#[derive(Clone)]
pub(super) struct Rows<'a> {
    source: &'a Source,
    rest: &'a str,
    pub separator: Separator,
    /// The last comment line that was passed, after its mark.
    pub comment: Option<&'a str>,
    /// Comment lines that may be rows whose first name starts with the mark.
    pub doubtful_comments: usize,
    /// The most empty cells to drop from the start of a row.
    pub margin: usize,
    /// Columns to leave out, in order. Between spaces, the first reaches to the row's end.
    pub notes: Vec<usize>,
}

fn after_comment_mark(line: &str) -> Option<&str> {
    line.strip_prefix(['#', '%']).or_else(|| line.strip_prefix("//"))
}

/// Whether `text` is the unit of the cell `before` it. In a row's first columns, `mb` is a core.
fn is_unit_of(text: &str, before: &str, column: usize) -> bool {
    let is_late =
        (column > 2 && text != "b") || (column == 2 && text.len() > 1 && text.ends_with('B'));
    let is_no_core = || text.contains('/') || text.ends_with("bps") || is_late;
    text.starts_with(char::is_alphabetic)
        && is_no_core()
        && is_unit(text)
        && Number::parse(before).is_some_and(|number| number.unit.is_none())
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

impl<'a> Rows<'a> {
    /// The rows of `text`, which is a slice of the source's.
    pub fn new(source: &'a Source, text: &'a str, separator: Separator) -> Self {
        Self {
            source,
            rest: text,
            separator,
            comment: None,
            doubtful_comments: 0,
            margin: 0,
            notes: Vec::new(),
        }
    }

    /// The last comment as a row, since a header is often commented out.
    pub fn comment_as_row(&self) -> Option<Row<'a>> {
        Self::new(self.source, self.comment?, self.separator).next()?.ok()
    }

    fn skip_blanks(&mut self) {
        let separator = self.separator;
        let pads = |c: char| is_blank(c) && c != '\n' && Separator::Mark(c) != separator;
        self.rest = self.rest.trim_start_matches(pads);
    }

    fn take_line(&mut self) -> &'a str {
        let line;
        (line, self.rest) = self.rest.split_at(self.rest.find('\n').unwrap_or(self.rest.len()));
        line
    }

    /// The cells up to the next line break outside quotes.
    fn line(&mut self) -> Result<Row<'a>> {
        let mut cells: Vec<Word<'a>> = Vec::with_capacity(4);
        let spaced = self.separator == Separator::Spaces;
        loop {
            self.skip_blanks();
            if spaced || cells.is_empty() {
                self.skip_comment(cells.is_empty());
            }
            let cell = self.quoted_cell().map_or_else(|| self.bare_cell(), Ok)?;
            if cells.len() > MOST_CORES {
                let error = over_limit("this row has", MOST_CORES + 1, "cells");
                return Err(self
                    .source
                    .locate(cell.at, error.help("put each flow on its own line")));
            }
            let count = cells.len();
            match cells.last_mut() {
                Some(last) if spaced && is_unit_of(&cell.text, &last.text, count) => {
                    last.text = format!("{} {}", last.text, cell.text).into();
                }
                _ if spaced && count == 1 && cell.text == "->" => {}
                _ => cells.push(cell),
            }
            let (end, mut rest) = (self.source.word(self.rest).at, self.rest.chars());
            let ended = rest.next().is_none_or(|c| c == '\n');
            self.rest = rest.as_str();
            if ended {
                let padded = !spaced && cells.last().is_some_and(|cell| cell.text.is_empty());
                cells.truncate(
                    cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1),
                );
                return Ok(Row { cells, end, padded });
            }
        }
    }

    fn skip_comment(&mut self, whole_line: bool) {
        if after_comment_mark(self.rest).is_none() {
            return;
        }
        let comment = after_comment_mark(self.take_line()).unwrap_or_default();
        if whole_line {
            self.comment = Some(comment.trim_start_matches(['#', '%']));
            let like_a_row = self.separator != Separator::Spaces
                && !comment.starts_with(' ')
                && comment
                    .split(|c| self.separator.is(c))
                    .skip(1)
                    .take(8)
                    .any(|cell| Number::parse(cell.trim()).is_some());
            self.doubtful_comments += usize::from(like_a_row);
        }
    }

    /// Among spaces, a no-break space separates too, unless it groups a number's digits.
    fn bare_cell(&mut self) -> Result<Word<'a>> {
        let ends = |&byte: &u8| byte == b'\n' || self.separator.is(char::from(byte));
        let mut length = self.rest.as_bytes().iter().position(ends).unwrap_or(self.rest.len());
        if self.separator == Separator::Spaces && !self.rest[..length].is_ascii() {
            let cell = self.rest[..length].trim_end();
            length = cell
                .find(char::is_whitespace)
                .filter(|_| Number::parse(cell).is_none())
                .unwrap_or(length);
        }
        let cell;
        (cell, self.rest) = self.rest.split_at(length);
        let word = self.source.word(cell.trim_end_matches(is_blank));
        if cell.rfind('"') == Some(0) {
            return Err(self.source.error(
                word.at,
                "this quote is never closed",
                "end the cell with a quote",
            ));
        }
        Ok(word)
    }

    /// A cell in double quotes, in which two stand for one. Any other quote is part of the text.
    fn quoted_cell(&mut self) -> Option<Word<'a>> {
        let body = self.rest.strip_prefix('"')?;
        let mut length = body.find('"')?;
        while body[length..].starts_with("\"\"") {
            length += 2 + body[length + 2..].find('"')?;
        }
        let after = body[length + 1..].trim_start_matches(|c| c == ' ' && !self.separator.is(c));
        if after.starts_with(|c| c != '\n' && !self.separator.is(c)) {
            return None;
        }
        self.rest = after;
        let mut cell = self.source.word(body[..length].trim_matches(is_blank));
        if cell.text.contains('"') {
            cell.text = cell.text.replace("\"\"", "\"").into();
        }
        Some(cell)
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            self.rest = self.rest.trim_start_matches('\n');
            match self.line() {
                Ok(row) if row.cells.is_empty() => {}
                Ok(mut row) => {
                    row.cells.drain(..row.indent().min(self.margin));
                    row.leave_out(&self.notes, self.separator);
                    return Some(Ok(row));
                }
                Err(error) => return Some(Err(error)),
            }
        }
        None
    }
}
