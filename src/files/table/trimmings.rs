//! What people put round a table's figures: a margin, rules, a row of units, columns of notes.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::matrix::{holds_entries, is_no_flow};
use super::rows::{Row, Rows, Separator};
use crate::base::error::Result;
use crate::files::graph::Graph;
use crate::files::headings::is_unit_heading;
use crate::files::notes::quoted;
use crate::files::numbers::is_unit;
use crate::files::source::Word;

/// How many empty cells may be dropped from the start of each row.
///
/// A matrix without names may leave its zeros blank, so the margin must be straight.
pub(super) fn margin(head: &[Row<'_>], separator: Separator) -> usize {
    let filled = |row: &Row<'_>| row.len() - row.indent();
    let is_count = |row: &&Row<'_>| row.len() == 1;
    let rows =
        || head.iter().skip_while(is_count).filter(|row| filled(row) > 1 || row.has_number());
    let is_solid =
        |row: &Row<'_>| !row.padded && !row.texts().skip(row.indent()).any(str::is_empty);
    // Tabs also indent, and then not always alike.
    let is_list = matches!(rows().map(filled).all_equal_value(), Ok(2 | 3)) && rows().all(is_solid);
    if separator == Separator::Mark('\t') && is_list {
        return usize::MAX;
    }
    let margin = rows().map(Row::indent).min().unwrap_or(0);
    let figures = || rows().filter(|row| row.has_number());
    // The first row of figures may number the columns, after an empty corner.
    let has_corner = figures().next().is_some_and(|row| row.indent() > margin && filled(row) > 2);
    let may_have_blank_zeros = figures().all(|row| holds_entries(row, 0))
        && figures().any(|row| row.padded)
        && !figures().map(filled).all_equal();
    let is_straight = figures().skip(1).all(|row| row.indent() == margin);
    if is_straight && (has_corner || !may_have_blank_zeros) { margin } else { 0 }
}

fn is_rule(text: &str) -> bool {
    text.trim_matches(['-', '=', ':']).is_empty()
}

fn is_notes_heading(text: &str) -> bool {
    let singular = text.trim_end_matches(['s', 'S']);
    ["note", "comment", "remark", "description"].iter().any(|it| it.eq_ignore_ascii_case(singular))
}

fn unbracketed(text: &str) -> &str {
    text.trim_matches(['(', ')', '[', ']'])
}

/// The cells of a row below a matrix's names that may be units: all but its label and its dashes.
fn units<'r, 'a>(row: &'r Row<'a>) -> impl Iterator<Item = &'r Word<'a>> {
    row.cells.iter().filter(|cell| !is_rule(&cell.text) && !is_unit_heading(&cell.text))
}

/// Whether a row holds only rules, or units: known ones, or any one word throughout.
fn is_trimming(row: &Row<'_>) -> bool {
    let texts = || units(row).map(|cell| unbracketed(&cell.text));
    let is_unnamed = is_rule(row.text(0)) || is_unit_heading(row.text(0));
    let has_known = (is_unnamed || row.len() > 1 && is_unit(unbracketed(row.text(0))))
        && texts().skip(1).any(is_unit);
    !row.has_number() && (has_known || (is_unnamed && texts().all_equal()))
}

/// What stands among the entries of a matrix with names.
pub(super) struct Trimmings<'a> {
    /// The row of names, without the notes.
    pub top: Row<'a>,
    /// The rules and units below it.
    pub rows: Vec<Row<'a>>,
    /// Each column of notes, as the rows below count them, with its heading.
    notes: Vec<(usize, Word<'a>)>,
}

impl<'a> Trimmings<'a> {
    /// Also gives the rows `below` without them. Only where the matrix `is_square` do the names
    /// show which columns are cores.
    pub fn find<'r>(
        top: &Row<'a>,
        below: &'r [Row<'a>],
        is_square: bool,
        separator: Separator,
    ) -> (Self, Cow<'r, [Row<'a>]>) {
        const MOST_NOTES: usize = 8;
        let trims = below.iter().take(2).take_while(|row| is_trimming(row));
        let (rows, below) = below.split_at(trims.count());
        let senders: FxHashSet<&str> = below.iter().map(|row| row.text(0)).collect();
        let shift = usize::from(senders.contains(top.text(0)));
        let holds_notes = |&column: &usize| {
            let (heading, mut cells) =
                (top.text(column), below.iter().map(|row| row.text(column + shift)));
            let is_text = below.iter().all(|row| row.number(column + shift).is_none())
                && cells.any(|text| {
                    !is_no_flow(text) && !text.starts_with(|c: char| c.is_ascii_digit())
                });
            !senders.contains(heading) && (is_notes_heading(heading) || (is_square && is_text))
        };
        let first = if separator == Separator::Spaces { top.len() - 1 } else { 1 };
        let last = if separator == Separator::Spaces { top.len() } else { top.len() + 1 };
        let columns = (first.max(1)..last).filter(holds_notes).take(MOST_NOTES).collect_vec();
        let notes = columns.iter().map(|&column| (column + shift, top.cell(column))).collect_vec();
        let (mut top, mut below) = (top.clone(), Cow::Borrowed(below));
        top.leave_out(&columns, separator);
        if !notes.is_empty() {
            let columns = notes.iter().map(|note| note.0).collect_vec();
            below.to_mut().iter_mut().for_each(|row| row.leave_out(&columns, separator));
        }
        (Self { top, rows: rows.to_vec(), notes }, below)
    }

    /// Takes note of the units, and makes `rows` leave out the notes.
    pub fn apply(self, rows: &mut Rows<'_>, graph: &mut Graph<'_>) -> Result<()> {
        for cell in self.rows.iter().flat_map(units) {
            note_unit(cell, graph)?;
        }
        for (column, heading) in &self.notes {
            if is_unit_heading(&heading.text) {
                let cells = rows.clone().map_while(Result::ok).map(|row| row.cell(*column));
                for cell in cells.filter(|cell| is_unit(&cell.text)) {
                    note_unit(&cell, graph)?;
                }
            }
            let note = format!("column {} is taken for notes, and skipped", quoted(&heading.text));
            let is_sure = is_notes_heading(&heading.text) || is_unit_heading(&heading.text);
            if is_sure { graph.notes.assume(note) } else { graph.notes.warn(note) }
        }
        rows.notes = self.notes.into_iter().map(|(column, _)| column).collect();
        Ok(())
    }
}

fn note_unit(cell: &Word<'_>, graph: &mut Graph<'_>) -> Result<()> {
    graph.unit(unbracketed(&cell.text)).map_err(|error| graph.source.locate(cell.at, error))
}
