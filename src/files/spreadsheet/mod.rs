//! Spreadsheets. A sheet becomes text with a line to a row and tabs between the cells, so that
//! it is read as any other table is.

mod bounds;
mod merges;

use std::fmt::{Display, Write};
use std::io::Cursor;

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xlsx};
use itertools::Itertools;

use super::limits::{MOST_BYTES, too_many_bytes};
use super::notes::{Notes, quoted};
use super::numbers::Number;
use crate::base::error::{Error, Result};
use crate::base::text::{counted, near_match, short_list};
use bounds::{Kind, damaged};
use merges::{Cell, Merges, Spans};

type Bytes<'a> = Cursor<&'a [u8]>;

enum Workbook<'a> {
    Xlsx(Box<Xlsx<Bytes<'a>>>),
    Ods(Box<Ods<Bytes<'a>>>, Spans),
}

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    pub text: String,
    /// Of the last cell, from 0.
    row: usize,
    column: usize,
    has_figures: bool,
    /// How many cells got the value of the merged cell that covers them.
    covered: usize,
    /// The cells that hold an error or a formula that was never worked out, and the first of them.
    valueless: Option<(usize, String)>,
}

pub(super) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The sheet that is `wanted` by name or number, else the first in view that holds a number.
pub(super) fn sheet(bytes: &[u8], wanted: Option<&str>, notes: &mut Notes) -> Result<Sheet> {
    let mut workbook = match bounds::check(bytes)? {
        Kind::Xlsx => Workbook::Xlsx(Box::new(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?)),
        Kind::Ods => Workbook::Ods(
            Box::new(Ods::new(Cursor::new(bytes)).map_err(damaged)?),
            merges::of_ods(bytes)?,
        ),
    };
    let listed = match &workbook {
        Workbook::Xlsx(book) => book.sheets_metadata(),
        Workbook::Ods(book, _) => book.sheets_metadata(),
    };
    let listed = listed.iter().filter(|it| it.typ == SheetType::WorkSheet).cloned().collect_vec();
    let names = listed.iter().map(|it| it.name.as_str()).collect_vec();
    let sheet = match wanted {
        Some(wanted) => workbook.sheet(find(wanted, &names)?)?,
        None => {
            let visible = listed.iter().filter(|it| it.visible == SheetVisible::Visible);
            workbook.likeliest(visible.map(|it| it.name.as_str()), notes)?
        }
    };
    notes.assume(format!("the table is on sheet {}", quoted(&sheet.name)));
    if sheet.covered > 0 {
        notes.assume("a merged cell's value counts in full for each cell that it covers");
    }
    if let Some((count, first)) = &sheet.valueless {
        notes.warn(format!(
            "{} with an error, or a formula without its value, taken as text; the first is {first}",
            counted(*count, "cell")
        ));
    }
    Ok(sheet)
}

fn find<'n>(wanted: &str, names: &[&'n str]) -> Result<&'n str> {
    let by_name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
    let by_number = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    by_name.or_else(by_number).copied().ok_or_else(|| {
        Error::input(format!("there is no sheet {}", quoted(wanted))).of_setting("sheet").help(
            match near_match(wanted, names.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("use one of: {}", short_list(names, 12)),
            },
        )
    })
}

impl Workbook<'_> {
    fn likeliest<'n>(
        &mut self,
        names: impl Iterator<Item = &'n str>,
        notes: &mut Notes,
    ) -> Result<Sheet> {
        // Many sheets may be one part of the archive, so their number is bounded too.
        const MOST_TRIED: usize = 4;
        let (mut best, mut others) = (None::<Sheet>, Vec::new());
        for (index, name) in names.enumerate() {
            if index >= MOST_TRIED {
                others.push(quoted(name));
                continue;
            }
            let mut sheet = self.sheet(name)?;
            match &mut best {
                _ if sheet.text.is_empty() => {}
                None => best = Some(sheet),
                Some(best) => {
                    if sheet.has_figures && !best.has_figures {
                        std::mem::swap(best, &mut sheet);
                    }
                    others.push(quoted(&sheet.name));
                }
            }
        }
        let best = best.ok_or_else(|| {
            Error::input("the first sheets in view are empty").help("name another with ⟦sheet⟧")
        })?;
        if !others.is_empty() {
            let (name, others) = (quoted(&best.name), short_list(others, 8));
            notes.warn(format!("only sheet {name} is read, not {others}; ⟦sheet⟧ chooses"));
        }
        Ok(best)
    }

    fn sheet(&mut self, name: &str) -> Result<Sheet> {
        let mut sheet = Sheet { name: name.to_owned(), ..Sheet::default() };
        match self {
            // Cell by cell, since a whole range would fill in all that lies between them.
            Self::Xlsx(book) => {
                let ranges = book.merge_cells_by_sheet_name(name).map_err(damaged)?;
                let mut merges = Merges::new(&ranges, &mut sheet);
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                    let has_formula = cell.formula.is_some();
                    merges.add(cell.pos, Cell { value: cell.value.into(), has_formula })?;
                }
                merges.end_row()?;
            }
            Self::Ods(book, spans) => {
                let mut merges =
                    Merges::new(spans.get(name).map_or(&[], Vec::as_slice), &mut sheet);
                let values = book.worksheet_range(name).map_err(damaged)?;
                let formulas = book.worksheet_formula(name).map_err(damaged)?;
                let corners = || {
                    [values.start(), values.end(), formulas.start(), formulas.end()]
                        .into_iter()
                        .flatten()
                };
                let span = |part: fn((u32, u32)) -> u32| {
                    corners()
                        .map(part)
                        .minmax()
                        .into_option()
                        .map_or(0..0, |(first, last)| first..last + 1)
                };
                for place in span(|it| it.0).cartesian_product(span(|it| it.1)) {
                    let has_formula = formulas.get_value(place).is_some_and(|it| !it.is_empty());
                    let value = values.get_value(place).cloned().unwrap_or_default();
                    merges.add(place, Cell { value, has_formula })?;
                }
                merges.end_row()?;
            }
        }
        if !sheet.text.is_empty() {
            sheet.text.push('\t');
        }
        Ok(sheet)
    }
}

impl Sheet {
    fn add(&mut self, (row, column): (usize, usize), value: &Data) -> Result<()> {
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
