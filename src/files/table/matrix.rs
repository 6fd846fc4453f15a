//! Adjacency matrices, with or without the cores' names along their edges.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::rows::{Row, Rows, Separator};
use super::totals::{Margins, Totals};
use crate::base::error::Result;
use crate::base::text::{counted, near_match};
use crate::files::graph::{CoreId, Graph};
use crate::files::headings::{is_heading, names_ends};
use crate::files::measures::is_measure;
use crate::files::notes::quoted;
use crate::files::numbers::Number;
use crate::files::source::Word;
use crate::files::volume_choice;

const HINT: &str = "a matrix is square; for a list of flows, give ⟦format edges⟧";

fn is_infinite(text: &str) -> bool {
    ["inf", "infinity", "∞"].iter().any(|word| word.eq_ignore_ascii_case(text))
}

pub(super) fn is_no_flow(text: &str) -> bool {
    matches!(text, "0" | "" | "-")
        || is_infinite(text)
        || Number::parse(text).is_some_and(|n| n.any() == 0.0)
}

/// Whether the row holds only a matrix's entries from `first` on.
pub(super) fn holds_entries(row: &Row<'_>, first: usize) -> bool {
    row.texts().skip(first).all(|text| is_no_flow(text) || Number::parse(text).is_some())
}

/// Whether no core sends to itself, in rows whose entries start at column `first`.
pub(super) fn has_empty_diagonal(rows: &[Row<'_>], first: usize) -> bool {
    rows.iter().enumerate().all(|(index, row)| is_no_flow(row.text(first + index)))
}

/// The names above the columns, if `top` is such a row and each row `below` starts with a name.
pub(super) fn column_names<'r, 'a>(top: &'r Row<'a>, below: &[Row<'_>]) -> Option<&'r [Word<'a>]> {
    let starts = || below.iter().map(|row| row.text(0));
    let may_be_entry =
        |text: &str| is_no_flow(text) || text.starts_with(|c: char| c.is_ascii_digit());
    let is_valid = |row: &&Row<'_>| {
        row.len() <= top.len() + 1
            && (holds_entries(row, 1) || row.texts().skip(1).all(may_be_entry))
    };
    // A few broken rows still make a matrix, so that they are refused as such.
    let mostly_valid = 2 * below.iter().filter(is_valid).count() > below.len();
    if below.len() < 2 || !mostly_valid || starts().any(str::is_empty) || !starts().all_unique() {
        return None;
    }
    let fits = |names: &&[Word<'_>]| {
        // Names in another case still make a matrix, so that they are refused as such.
        let plain = |name: &str| name.to_lowercase().nfc().collect::<String>();
        let known: FxHashSet<String> = names.iter().map(|name| plain(&name.text)).collect();
        let strangers = starts().filter(|start| !known.contains(&plain(start))).count();
        // A pivot table has the senders' heading in its corner, and no column for a core that only
        // sends.
        let may_be_misspelt =
            if names_ends(top.text(0)) == [true, false] { 0 } else { below.len() / 3 };
        are_distinct(names) && strangers <= may_be_misspelt
    };
    let has_corner = top.number(0).is_none() && starts().all(|start| start != top.text(0));
    if has_corner {
        Some(&top.cells[1..]).filter(fits)
    } else {
        let numbers_rows = top.len() > 2
            && below.iter().all(|row| row.len() == top.len() + 1)
            && starts().eq(top.texts().take(below.len()));
        Some(&top.cells[..]).filter(|names| fits(names) && (numbers_rows || !holds_entries(top, 0)))
    }
}

fn are_distinct(names: &[Word<'_>]) -> bool {
    names.iter().all(|name| !name.text.is_empty()) && names.iter().map(|it| &it.text).all_unique()
}

/// The names above the columns, if the rows `below` are named for other cores than those.
pub(super) fn receiver_names<'r, 'a>(
    top: &'r Row<'a>,
    below: &[Row<'_>],
    separator: Separator,
) -> Option<&'r [Word<'a>]> {
    let has_corner = !below.iter().all(|row| row.len() == top.len() + 1);
    let names = &top.cells[usize::from(has_corner)..];
    let is_named = |row: &Row<'_>| row.number(0).is_none() && !is_no_flow(row.text(0));
    let is_valid = |row: &&Row<'_>| row.len() > 1 && holds_entries(row, 1);
    let first = below.first().filter(is_valid)?;
    // Between spaces, a title may happen to have a word for each column.
    let may_be_title = separator == Separator::Spaces
        && (first.len() != names.len() + 1
            || (below.len() == names.len() && has_empty_diagonal(below, 1)));
    let fits = names.len() > 1
        && are_distinct(names)
        && !names.iter().any(|name| name.text != "sink" && is_heading(&name.text))
        && (top.text(0).is_empty() || !top.has_number())
        && below.iter().all(is_named)
        && below.iter().map(|row| row.text(0)).all_unique()
        && 2 * below.iter().filter(is_valid).count() > below.len();
    (fits && !may_be_title).then_some(names)
}

/// Whether a corner such as `to\from` says that the rows receive.
fn rows_receive(corner: &Word<'_>, graph: &Graph<'_>) -> Result<bool> {
    let (rows, columns) = corner.text.split_once(['\\', '/', '|']).unwrap_or((&corner.text, ""));
    match (names_ends(rows), names_ends(columns)) {
        ([false, true] | [false, false], [true, false]) => Ok(true),
        ([false, true], [false, false]) if !columns.is_empty() => Ok(true),
        ([true, true], _)
            if rows.split(|c: char| !c.is_alphanumeric()).next().map(names_ends)
                == Some([true, false]) =>
        {
            Ok(false)
        }
        ([_, true], _) => Err(graph.source.error(
            corner.at,
            format!("{} does not say whether the rows or the columns send", quoted(&corner.text)),
            "write `from\\to` if the rows send, and `to\\from` if the columns do",
        )),
        _ => Ok(false),
    }
}

/// What stands round the entries.
pub(super) struct Frame<'a> {
    pub size: usize,
    /// Empty where the columns have no names.
    pub column_names: Vec<Word<'a>>,
    pub rows_are_named: bool,
    /// Whether the rows are the same cores as the columns.
    is_square: bool,
    rows_receive: bool,
    /// The corner, if it calls the entries lengths or times.
    measure: Option<Word<'a>>,
}

impl<'a> Frame<'a> {
    /// The frame of a matrix whose rows have names, and whose columns have `names` in row `top`.
    pub fn named(
        top: &Row<'a>,
        names: &[Word<'a>],
        is_square: bool,
        graph: &Graph<'_>,
    ) -> Result<Self> {
        let corner = top.cells.first().filter(|_| names.len() < top.len());
        let rows_receive = corner.map_or(Ok(false), |corner| rows_receive(corner, graph))?;
        let measure = corner.filter(|corner| is_measure(&corner.text)).cloned();
        let (size, column_names) = (names.len(), names.to_vec());
        Ok(Self { size, column_names, rows_are_named: true, is_square, rows_receive, measure })
    }

    /// The frame of a matrix that starts with `body`, below a row of `names` or a `size`.
    pub fn round(body: &[Row<'a>], names: Option<&Row<'a>>, size: Option<usize>) -> Self {
        let rows_are_named =
            body.iter().all(|row| row.number(0).is_none() && !is_no_flow(row.text(0)));
        let entries = |row: &Row<'_>| row.len() - usize::from(rows_are_named);
        // Empty cells at a row's end may be entries or padding.
        let width = match body[0].padded {
            true => body.iter().map(entries).fold(body.len(), usize::max),
            false => entries(&body[0]),
        };
        let column_names = names.map(|row| row.cells.clone()).unwrap_or_default();
        let size = names.map(Row::len).or(size).unwrap_or(width);
        Self {
            size,
            column_names,
            rows_are_named,
            is_square: true,
            rows_receive: false,
            measure: None,
        }
    }
}

pub(super) fn read(rows: &mut Rows<'_>, frame: &Frame<'_>, graph: &mut Graph<'_>) -> Result<()> {
    let margins = Margins {
        columns: frame.size,
        last_column_name: frame.column_names.last(),
        rows_are_named: frame.rows_are_named,
    };
    let totals = Totals::find(rows, margins, graph);
    let (source, size) = (graph.source, frame.size - usize::from(totals.in_last_column));
    let by_name = frame.rows_are_named && !frame.column_names.is_empty();
    let may_be_ragged = rows.separator != Separator::Spaces && by_name;
    for name in frame.column_names.iter().take(size) {
        if graph.core(name)? + 1 != graph.names.len() {
            return Err(repeated(name, graph));
        }
    }
    let (mut seen, mut end) = (FxHashSet::default(), 0);
    let mut entries = Vec::new();
    for row in rows {
        let row = row?;
        if Some(row.at()) == totals.row_at {
            continue;
        }
        let mut cells = &row.cells[usize::from(frame.rows_are_named)..];
        if cells.len() == frame.size {
            cells = &cells[..size];
        }
        end = row.at();
        if frame.is_square && seen.len() == size {
            return Err(source.error(
                end,
                format!("this row is one too many for a matrix of size {size}"),
                HINT,
            ));
        }
        if cells.len() > size || (cells.len() < size && !may_be_ragged && !row.padded) {
            let problem = format!(
                "this row has {}, in a matrix of size {size}",
                counted(cells.len(), "number")
            );
            return Err(source.error(
                cells.get(size).map_or(row.end, |cell| cell.at),
                problem,
                HINT,
            ));
        }
        let from = row_core(&row, seen.len(), frame, graph)?;
        if !seen.insert(from) {
            return Err(repeated(&row.cells[0], graph));
        }
        for (to, cell) in cells.iter().enumerate().filter(|(_, cell)| !is_no_flow(&cell.text)) {
            entries.push((from, to, graph.volume(cell)?, cell.at));
            graph.check_room(entries.len(), cell.at)?;
        }
    }
    if frame.is_square && seen.len() < size {
        return Err(source.error(
            end,
            format!("the matrix ends after {} of its {size} rows", seen.len()),
            HINT,
        ));
    }
    let volumes: FxHashMap<_, _> =
        entries.iter().map(|&(from, to, volume, _)| ((from, to), volume)).collect();
    let symmetric =
        volumes.iter().all(|(&(from, to), volume)| volumes.get(&(to, from)) == Some(volume));
    if symmetric && !entries.is_empty() {
        graph
            .notes
            .warn("the matrix is symmetric, so each pair's volume is split evenly over both ways");
    }
    if frame.column_names.is_empty() && !frame.rows_are_named {
        graph.notes.assume("cores are named by their row, from 0");
    }
    if !frame.is_square {
        graph.notes.warn(
            "the rows and the columns name different cores, so this is read as a matrix between \
             the two; for a list of flows, name the columns `from`, `to` and `volume`",
        );
    }
    frame.measure.iter().for_each(|corner| warn_of_measure(corner, graph));
    if frame.rows_receive {
        graph.notes.warn("columns send and rows receive, as the matrix's corner says");
    } else {
        graph.notes.assume("rows send, and columns receive");
    }
    for (row, column, volume, at) in entries {
        let (from, to) = if frame.rows_receive { (column, row) } else { (row, column) };
        graph.flow(from, to, volume.over(if symmetric { 2.0 } else { 1.0 }), at)?;
    }
    Ok(())
}

/// A matrix has no other figure to take, so its lengths or times are read, but not silently.
fn warn_of_measure(corner: &Word<'_>, graph: &mut Graph<'_>) {
    let names_it = |name| !volume_choice::named(name, [&*corner.text].into_iter()).is_empty();
    if graph.named_volume.is_some_and(names_it) {
        graph.notes.used.volume = true;
    } else {
        graph.notes.warn(format!(
            "the entries are taken as volumes, though the corner {} names a length or a time; if \
             that is meant, name it with ⟦volume⟧",
            quoted(&corner.text)
        ));
    }
}

fn repeated(name: &Word<'_>, graph: &Graph<'_>) -> crate::Error {
    graph.source.error(
        name.at,
        format!("core {} is repeated", quoted(&name.text)),
        "give each core one row and one column",
    )
}

/// The core that sends the `index`-th row. Cores are added in the order of the columns.
fn row_core(
    row: &Row<'_>,
    index: usize,
    frame: &Frame<'_>,
    graph: &mut Graph<'_>,
) -> Result<CoreId> {
    match (frame.rows_are_named, frame.column_names.is_empty()) {
        (false, false) => Ok(index),
        (false, true) => graph.core(&Word { text: index.to_string().into(), at: row.at() }),
        (true, unnamed) if unnamed || !frame.is_square => graph.core(&row.cells[0]),
        (true, _) => graph.known_core(row.text(0)).ok_or_else(|| {
            let lower = row.text(0).to_lowercase();
            if let Some(column) = graph.names.iter().find(|name| name.to_lowercase() == lower) {
                let (own, column) = (quoted(row.text(0)), quoted(column));
                let problem = format!("row {own} and column {column} differ in case");
                return graph.source.error(row.at(), problem, "spell each core one way");
            }
            let near = near_match(row.text(0), graph.names.iter().map(String::as_str));
            let hint = near.map_or("give it a column too".to_owned(), |near| {
                format!("did you mean `{near}`? If not, give it a column too")
            });
            graph.source.error(row.at(), format!("unknown core {}", quoted(row.text(0))), hint)
        }),
    }
}
