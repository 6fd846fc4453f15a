//! Finds the table, and the column of it, that gives the volume of each type of arc.
//!
//! TGFF leaves the labels of tables and of their columns to its user.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Result;
use crate::base::sorting::InOrder;
use crate::base::text::short_list;
use crate::files::graph::Graph;
use crate::files::headings::{fit, volume_rank};
use crate::files::measures::is_measure;
use crate::files::notes::quoted;
use crate::files::volume_choice;

/// The labels that E3S and TGFF's own examples give a table of volumes.
const USUAL_LABELS: [&str; 2] = ["@COMMUN_QUANT", "@ARCDATASIZETABLE"];
/// What the labels of tables about arcs hold, and the words of those about tasks.
const OF_ARCS: [&str; 8] = ["COMM", "TRANS", "ARC", "EDGE", "DATA", "MSG", "MESSAGE", "VOLUME"];
const OF_TASKS: [&str; 9] =
    ["pe", "proc", "processor", "core", "cpu", "task", "node", "fpga", "asic"];
const AMOUNTS: [&str; 5] = ["quantity", "quant", "magnitude", "amount", "bits"];
const OTHER_FIGURES: [&str; 12] = [
    "version", "valid", "time", "latency", "delay", "deadline", "price", "cost", "power", "energy",
    "area", "code",
];

/// An `@LABEL number { ... }` without tasks.
pub(super) struct Table<'a> {
    pub label: &'a str,
    pub number: Option<&'a str>,
    pub body: &'a str,
}

impl Table<'_> {
    /// The label and the number, since each processor's table has the same label.
    pub fn title(&self) -> String {
        quoted(&[self.label].into_iter().chain(self.number).join(" "))
    }
}

/// A line's words before its comment. No statement or table has more than a few dozen.
pub(super) fn words(line: &str) -> Vec<&str> {
    let statement = line.split('#').next().unwrap_or(line);
    let words = statement.split(|c: char| c.is_whitespace() || c == '{' || c == '}');
    words.filter(|word| !word.is_empty()).take(64).collect()
}

/// A table below its own attributes.
pub(super) struct Rows<'a> {
    pub label: &'a str,
    /// The columns' names, from the comment `# type ...`. It is empty if none fits the rows.
    pub headings: Vec<&'a str>,
    text: &'a str,
    width: usize,
}

impl<'a> Rows<'a> {
    pub fn of(table: &Table<'a>) -> Self {
        let (mut headings, mut text, mut rest) = (Vec::new(), table.body, table.body);
        while let Some((line, below)) = rest.split_once('\n') {
            rest = below;
            let Some(comment) = line.trim_start().strip_prefix('#') else { continue };
            let mut found = words(comment.trim_start_matches('#'));
            found.retain(|word| !word.starts_with(['(', '[']));
            let is_heading = found.first().is_some_and(|first| first.eq_ignore_ascii_case("type"))
                && found.iter().all(|word| word.parse::<f64>().is_err());
            if is_heading {
                (headings, text) = (found, below);
                break;
            }
        }
        let mut rows = Self { label: table.label, headings, text, width: 0 };
        rows.width = rows.cells().next().map_or(0, |row| row.len());
        if rows.headings.len() != rows.width {
            rows.headings.clear();
        }
        rows
    }

    pub fn cells(&self) -> impl Iterator<Item = Vec<&'a str>> + use<'a> {
        self.text.lines().map(words).filter(|row| row.len() > 1)
    }

    pub fn column_name(&self, column: usize) -> String {
        self.headings.get(column).map_or((column + 1).to_string(), |name| quoted(name))
    }

    pub fn is_of_arcs(&self) -> bool {
        let label = self.label.to_uppercase();
        OF_ARCS.iter().any(|part| label.contains(part))
    }

    /// Whether it has a row for each of the arcs' `kinds`.
    fn lists(&self, kinds: &FxHashSet<&str>) -> bool {
        let listed = self.cells().map(|row| row[0]).filter(|kind| kinds.contains(kind));
        listed.unique().count() == kinds.len()
    }

    fn has_usual_label(&self) -> bool {
        USUAL_LABELS.iter().any(|label| label.eq_ignore_ascii_case(self.label))
    }

    /// The columns that may hold the volume, the likeliest first, and whether that is named as one.
    fn columns(&self) -> (Vec<usize>, bool) {
        let heading = |column: usize| self.headings.get(column).copied().unwrap_or("");
        let rank = |&column: &usize| match fit(heading(column), &AMOUNTS) {
            Some(_) => Some(None),
            None => volume_rank(heading(column)).map(Some),
        };
        let may_be = |&column: &usize| {
            fit(heading(column), &OTHER_FIGURES).is_none() && !is_measure(heading(column))
        };
        let named = (1..self.width).filter(may_be).filter(|it| rank(it).is_some());
        match named.in_order_of(rank).collect_vec() {
            named if !named.is_empty() => (named, true),
            _ => ((1..self.width).filter(may_be).collect(), false),
        }
    }

    /// How far it is from a sure table of volumes, if it may be one for arcs of these `kinds`.
    fn doubt(&self, kinds: &FxHashSet<&str>) -> Option<[bool; 4]> {
        let (columns, is_named) = self.columns();
        let (of_arcs, fits) = (self.is_of_arcs(), self.lists(kinds));
        // Only TGFF's tables of tasks have versions.
        let of_tasks = fit(self.label, &OF_TASKS).is_some() || self.headings.contains(&"version");
        let is_plain = columns.len() == 1 && (of_arcs || !self.headings.is_empty());
        let is_likely = fits && (of_arcs || !of_tasks) && (is_named || is_plain);
        let holds_measures = match self.headings.as_slice() {
            [_, figures @ ..] if figures.iter().all(|heading| is_measure(heading)) => true,
            _ => is_measure(self.label) && !is_named,
        };
        let (is_usual, is_likely) =
            (self.has_usual_label() && !holds_measures, is_likely && !holds_measures);
        (is_usual || is_likely).then_some([!is_usual, !fits, !of_arcs, !is_named])
    }
}

/// The label of the table of volumes, and its volume for each of the arcs' `kinds` that it lists.
pub(super) fn volumes<'a>(
    tables: &[Table<'a>],
    kinds: &FxHashSet<&'a str>,
    graph: &mut Graph<'_>,
) -> Result<Option<(&'a str, FxHashMap<&'a str, &'a str>)>> {
    let chosen = match graph.named_volume {
        Some(wanted) => Some(named_column(wanted, tables, kinds, graph)?),
        None => likeliest_column(tables, kinds, graph),
    };
    let Some((rows, column)) = chosen else { return Ok(None) };
    let (label, name) = (quoted(rows.label), rows.column_name(column));
    let (mut volumes, mut has_versions) = (FxHashMap::default(), false);
    for row in rows.cells().filter(|row| kinds.contains(row[0])) {
        let volume = *row.get(column).ok_or_else(|| {
            let at = graph.source.word(row[0]).at;
            graph.source.error(at, format!("this row lacks column {name}"), "add its volume")
        })?;
        has_versions |= *volumes.entry(row[0]).or_insert(volume) != volume;
    }
    if has_versions {
        graph
            .notes
            .warn(format!("{label} has several volumes for one type, and the first is taken"));
    }
    Ok(Some((rows.label, volumes)))
}

/// The column that the user has named, in the first table that has it for all the arcs.
fn named_column<'a>(
    wanted: &str,
    tables: &[Table<'a>],
    kinds: &FxHashSet<&'a str>,
    graph: &mut Graph<'_>,
) -> Result<(Rows<'a>, usize)> {
    let headings = |rows: Rows<'a>| rows.headings.into_iter().skip(1);
    let having = tables.iter().map(Rows::of).filter_map(|rows| {
        let column = *volume_choice::named(wanted, rows.headings.iter().copied()).first()?;
        Some((rows, column))
    });
    let mut having =
        having.sorted_by_cached_key(|(rows, _)| (!rows.lists(kinds), !rows.is_of_arcs()));
    let (rows, column) = having.next().ok_or_else(|| {
        volume_choice::not_found(wanted, "column", tables.iter().map(Rows::of).flat_map(headings))
    })?;
    graph.notes.used.volume = true;
    let choice =
        format!("volumes are from column {} of {}", rows.column_name(column), quoted(rows.label));
    match having.next() {
        Some(_) => graph.notes.warn(format!("{choice}, though other tables have that column too")),
        None => graph.notes.assume(choice),
    }
    Ok((rows, column))
}

fn likeliest_column<'a>(
    tables: &[Table<'a>],
    kinds: &FxHashSet<&'a str>,
    graph: &mut Graph<'_>,
) -> Option<(Rows<'a>, usize)> {
    let judged = tables.iter().filter_map(|table| Some((Rows::of(table).doubt(kinds)?, table)));
    let likely = judged.in_order_of(|(doubt, _)| *doubt).map(|(_, table)| table).collect_vec();
    let Some((chosen, rivals)) = likely.split_first() else {
        if !tables.is_empty() {
            graph.notes.warn(format!(
                "no table seems to hold the arcs' volumes, so these are skipped: {}; label the \
                 right one @COMMUN_QUANT, or name its column with ⟦volume⟧",
                short_list(tables.iter().map(|table| quoted(table.label)).unique(), 8)
            ));
        }
        return None;
    };
    let rows = Rows::of(chosen);
    let (label, (columns, is_named)) = (quoted(rows.label), rows.columns());
    let column = columns.first().copied().unwrap_or(rows.width.max(2) - 1);
    let name = rows.column_name(column);
    let choice = format!("volumes are from column {name} of {label}");
    if !rivals.is_empty() {
        let rivals = short_list(rivals.iter().map(|table| quoted(table.label)).unique(), 8);
        graph.notes.warn(format!("{choice}, the first table that fits; also there: {rivals}"));
    } else if columns.len() != 1 || !(is_named || rows.headings.is_empty()) {
        graph.notes.warn(format!("{choice}; if that is wrong, head the right one `quantity`"));
    } else if !rows.has_usual_label() {
        graph.notes.warn(format!("{choice}, the table that fits the arcs"));
    } else {
        graph.notes.assume(choice);
    }
    Some((rows, column))
}
