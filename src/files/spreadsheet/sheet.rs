//! One sheet, written cell by cell as a table of text.

use std::fmt::{Display, Write};

use calamine::Data;

use super::bounds::damaged;
use crate::base::error::Result;
use crate::files::limits::{MOST_BYTES, too_many_bytes};
use crate::files::numbers::Number;

#[derive(Default)]
pub(in crate::files) struct Sheet {
    pub name: String,
    pub text: String,
    /// The row and the column of the last cell, from 0.
    pub row: usize,
    pub column: usize,
    pub has_figures: bool,
    /// How many cells got the value of the merged cell that covers them.
    pub covered: usize,
    /// The cells that hold an error or a formula that was never worked out, and the first of them.
    pub valueless: Option<(usize, String)>,
}

impl Sheet {
    pub(super) fn add(&mut self, (row, column): (usize, usize), value: &Data) -> Result<()> {
        if !self.text.is_empty() && (row, column) <= (self.row, self.column) {
            return Err(damaged("its cells are out of order"));
        }
        if self.text.len() + (row - self.row) + column > MOST_BYTES {
            return Err(too_many_bytes("as text, the sheet has"));
        }
        if row > self.row {
            // A row ends with an empty cell, as a sheet's rows have no end.
            self.text
                .extend(std::iter::once('\t').chain(std::iter::repeat_n('\n', row - self.row)));
            self.column = 0;
        }
        self.text.extend(std::iter::repeat_n('\t', column - self.column));
        (self.row, self.column) = (row, column);
        match value {
            Data::Int(_) | Data::Float(_) => {
                self.has_figures = true;
                let _ = write!(self.text, "{value}");
            }
            Data::Empty => self.add_valueless(&"=formula"),
            Data::Error(error) => self.add_valueless(error),
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
                self.add_text(&format!("date {value}"))
            }
            Data::Bool(mark) => self.add_text(&mark.to_string()),
            Data::String(text) => self.add_text(text),
        }
        Ok(())
    }

    fn add_valueless(&mut self, text: &dyn Display) {
        let place = format!("in row {}, column {}", self.row + 1, self.column + 1);
        self.valueless.get_or_insert((0, place)).0 += 1;
        self.add_text(&text.to_string());
    }

    /// Only `# ` starts a comment here, since a sheet has no way to quote a name such as `#1`.
    /// Text such as `1.234` is quoted too, which tells it from a number's value.
    fn add_text(&mut self, text: &str) {
        let on_one_line = |gap: &str| text.trim().replace(['\t', '\n', '\r', '\0'], gap);
        // Two numbers on two lines must not become the groups of one.
        let joins_numbers = Number::parse(&on_one_line(" ")).is_some_and(|it| it.unit.is_none());
        let text = on_one_line(if joins_numbers { " | " } else { " " });
        if text.contains(['"', '#', '%', '/', '.']) && !(self.column == 0 && text.starts_with("# "))
        {
            let _ = write!(self.text, "\"{}\"", text.replace('"', "\"\""));
        } else {
            self.text += &text;
        }
    }
}
