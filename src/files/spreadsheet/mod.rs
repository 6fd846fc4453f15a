//! Spreadsheets. A sheet becomes text with a line to a row and tabs between the cells, so that
//! it is read as any other table is.

mod bounds;
mod merges;
mod sheet;

use std::io::Cursor;

use calamine::{Ods, Reader, SheetType, SheetVisible, Xlsx};
use itertools::Itertools;

use super::notes::{Notes, quoted};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, near_match, short_list};
use bounds::{Kind, damaged};
use merges::{Cell, Merges, Spans};
pub(super) use sheet::Sheet;

type Bytes<'a> = Cursor<&'a [u8]>;

enum Workbook<'a> {
    Xlsx(Box<Xlsx<Bytes<'a>>>),
    Ods(Box<Ods<Bytes<'a>>>, Spans),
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
