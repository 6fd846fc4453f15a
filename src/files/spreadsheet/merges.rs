//! Merged cells. A file holds the value once, at the top left, and it stands for all that it
//! covers.

use std::collections::BTreeMap;
use std::io::{Cursor, read_to_string};
use std::rc::Rc;

use calamine::{Data, Dimensions};
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::Sheet;
use super::bounds::{CELL_BYTES, count, damaged, too_large};
use crate::base::error::Result;
use crate::files::limits::MOST_BYTES;
use crate::files::numbers::Number;
use crate::files::source::Source;
use crate::files::xml::{Node, walk};

/// The merged ranges of each sheet, by its name.
pub(super) type Spans = FxHashMap<Rc<str>, Vec<Dimensions>>;

pub(super) struct Cell {
    pub value: Data,
    pub has_formula: bool,
}

/// Passes cells on to a sheet row by row, with those that merged cells cover filled in.
///
/// A row with nothing of its own stays empty, since a flow that is two rows high is still one.
pub(super) struct Merges<'s> {
    sheet: &'s mut Sheet,
    /// The last row and column of each range, by its first.
    ends: FxHashMap<(u32, u32), (u32, u32)>,
    /// The last row and column and the value of each range that has begun, by its first column.
    open: BTreeMap<u32, ((u32, u32), Rc<Data>)>,
    row: u32,
    cells: Vec<(u32, Rc<Data>)>,
}

impl<'s> Merges<'s> {
    pub fn new(ranges: &[Dimensions], sheet: &'s mut Sheet) -> Self {
        let ends = ranges.iter().map(|range| (range.start, range.end)).collect();
        Self { sheet, ends, open: BTreeMap::new(), row: 0, cells: Vec::new() }
    }

    pub fn add(&mut self, (row, column): (u32, u32), cell: Cell) -> Result<()> {
        if cell.value == Data::Empty && !cell.has_formula {
            return Ok(());
        }
        if self.ends.is_empty() {
            return self.sheet.add((row as usize, column as usize), &cell.value);
        }
        if row != self.row {
            self.end_row()?;
            self.row = row;
            self.open.retain(|_, (end, _)| end.0 >= row);
        }
        // What a merged cell hides is not what its author sees.
        if self.open.range(..=column).next_back().is_some_and(|(_, (end, _))| end.1 >= column) {
            return Ok(());
        }
        let value = Rc::new(cell.value);
        let Some(&end) = self.ends.get(&(row, column)) else {
            self.cells.push((column, value));
            return self.check_room(self.cells.len());
        };
        self.cells.push((column, value.clone()));
        self.open.insert(column, (end, value));
        Ok(())
    }

    fn check_room(&self, cells: usize) -> Result<()> {
        if cells > MOST_BYTES / CELL_BYTES { Err(too_large()) } else { Ok(()) }
    }

    pub fn end_row(&mut self) -> Result<()> {
        let mut cells = std::mem::take(&mut self.cells);
        let Some(&(leftmost, _)) = cells.first() else { return Ok(()) };
        let own = cells.len();
        for (&first, ((_, last), value)) in &self.open {
            // Across the columns, a title or a name is only wide, and a figure is one for each.
            let is_figure = Number::parse(&value.to_string()).is_some() && first > leftmost;
            let last = if is_figure { *last } else { first };
            self.check_room(
                self.sheet.covered + cells.len() + last.saturating_sub(first) as usize,
            )?;
            cells.extend((first..=last).map(|column| (column, value.clone())));
        }
        cells.sort_by_key(|cell| cell.0);
        cells.dedup_by_key(|cell| cell.0);
        self.sheet.covered += cells.len().saturating_sub(own);
        let row = self.row as usize;
        cells.iter().try_for_each(|(column, value)| self.sheet.add((row, *column as usize), value))
    }
}

/// The merged ranges of an .ods file whose size has been checked. calamine does not give them.
pub(super) fn of_ods(bytes: &[u8]) -> Result<Spans> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let text = read_to_string(archive.by_name("content.xml").map_err(damaged)?).map_err(damaged)?;
    let mut spans = Spans::default();
    if !text.contains("-spanned") {
        return Ok(spans);
    }
    let (mut sheet, mut row, mut next_row, mut column) = (Rc::<str>::from(""), 0, 0_u32, 0_u32);
    walk(&Source::of_text("content.xml", text), |_, node| {
        let Node::Open(tag) = node else { return Ok(()) };
        let count = |name| count(&tag, name).map(|count| u32::try_from(count).unwrap_or(u32::MAX));
        match tag.name {
            "table" => {
                let [name] = tag.values(["table:name"])?;
                (sheet, next_row) = (Rc::from(name.unwrap_or_default().text), 0);
            }
            "table-row" => {
                (row, column) = (next_row, 0);
                next_row = row.saturating_add(count("number-rows-repeated")?);
            }
            "table-cell" | "covered-table-cell" => {
                let (rows, columns) =
                    (count("number-rows-spanned")?, count("number-columns-spanned")?);
                if rows > 1 || columns > 1 {
                    let end = (row.saturating_add(rows - 1), column.saturating_add(columns - 1));
                    let ranges = spans.entry(sheet.clone()).or_default();
                    ranges.push(Dimensions::new((row, column), end));
                }
                column = column.saturating_add(count("number-columns-repeated")?);
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(spans)
}
