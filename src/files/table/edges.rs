//! A flow to a row: edge lists, CSV and TSV.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::header::{Columns, Header};
use super::rows::{Row, Rows, Separator};
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::files::graph::Graph;
use crate::files::measures::is_measure_unit;
use crate::files::notes::quoted;
use crate::files::numbers::{Number, is_unit};
use crate::files::source::Word;

/// The columns of a table without a header, from its first rows.
pub(super) fn plain_columns(
    body: &[Row<'_>],
    separator: Separator,
    graph: &mut Graph<'_>,
) -> Result<Columns> {
    let width = body
        .iter()
        .map(Row::len)
        .min()
        .unwrap_or(0)
        .max(if body.iter().any(Row::is_flow) { 3 } else { 2 });
    if separator == Separator::Mark(',') && body[0].texts().eq(["0", "1", "2"]) {
        graph
            .notes
            .warn("the first row, 0,1,2, is taken as a flow; remove it if it numbers the columns");
    }
    // A time's unit is kept too, so that the figures before it are refused as no volumes.
    let has_unit = body.iter().any(|row| is_unit(row.text(3)))
        || body.iter().all(|row| is_measure_unit(row.text(3)));
    let unit = (width > 3 && has_unit).then_some(3);
    if width > 3 + usize::from(unit.is_some()) {
        let split_number = |row: &Row<'_>| row.whole(2).is_some() && row.whole(3).is_some();
        if separator == Separator::Mark(',') && body.iter().all(split_number) {
            let hint = "write it without a comma; or, if these are two columns, add a header such \
                        as from,to,volume,other";
            let problem = format!(
                "{} is ambiguous: a number with a comma, or two columns",
                quoted(&format!("{},{}", body[0].text(2), body[0].text(3)))
            );
            return Err(graph.source.error(body[0].cells[2].at, problem, hint));
        }
        let joined = |row: &Row<'_>| format!("{} {}", row.text(2), row.text(3));
        let is_grouped = |row: &Row<'_>| Number::parse(&joined(row)).is_some();
        if separator == Separator::Spaces && body.iter().all(is_grouped) {
            let hint = "write it without a space; or, if these are two columns, add a header such \
                        as `from to volume other`";
            let problem = format!(
                "{} is ambiguous: a number with a space, or two columns",
                quoted(&joined(&body[0]))
            );
            return Err(graph.source.error(body[0].cells[2].at, problem, hint));
        }
        graph.notes.warn("the third column is taken as the volume, and those after it are ignored");
    }
    Ok(Columns {
        from: 0,
        to: 1,
        volume: (width > 2).then_some(2),
        feedback: None,
        unit,
        kind: None,
        terms: [None; 2],
        width,
    })
}

pub(super) fn read(
    rows: &mut Rows<'_>,
    columns: Columns,
    header: Option<&Header<'_>>,
    is_guess: bool,
    graph: &mut Graph<'_>,
) -> Result<()> {
    let (source, separator) = (graph.source, rows.separator);
    for row in rows.by_ref() {
        let row = row?;
        if header.is_some_and(|header| {
            header.is_repeated_by(&row)
                || header.is_continued_by(&row, columns)
                || is_decoration(&row, columns)
        }) {
            continue;
        }
        let (from, to) = (row.cell(columns.from), row.cell(columns.to));
        if from.text.is_empty() || to.text.is_empty() {
            let is_total = |text: &str| {
                ["total", "sum"].contains(&text.trim_end_matches(':').to_lowercase().as_str())
            };
            if row.texts().any(is_total) {
                graph.notes.assume(format!(
                    "line {} is a total, and is skipped",
                    source.position(row.at()).0
                ));
                break;
            }
            graph.stated_unit(columns.unit.map(|unit| row.cell(unit)).as_ref())?;
            let (at, end) =
                if from.text.is_empty() { (from.at, "sender") } else { (to.at, "receiver") };
            let between = format!(", with {} between", separator.name());
            let between = if source.sheet.is_some() { "" } else { &between };
            let hint = format!("give each row a sender, a receiver and a volume{between}");
            return Err(source.error(
                at,
                format!("this row lacks a core: its {end} is missing"),
                hint,
            ));
        }
        if let Some(name) = [&from, &to].into_iter().find(|name| is_guess && is_code(&name.text)) {
            let problem = format!("this is in no known format: {} is no name", quoted(&name.text));
            let hint = "write rows such as `cpu mem 128`; if it is a name, add ⟦format edges⟧";
            return Err(source.error(name.at, problem, hint));
        }
        if let Some(extra) =
            row.cells.get(columns.width).filter(|extra| !extra.text.starts_with('#'))
        {
            return Err(source.locate(extra.at, too_wide(&row, columns.width, separator, is_guess)));
        }
        let [volume, unit, feedback] =
            [columns.volume, columns.unit, columns.feedback].map(|it| it.map(|it| row.cell(it)));
        let undirected = columns.kind.is_some_and(|column| is_undirected(row.text(column)));
        let terms = columns.terms.map(|it| it.map(|it| row.cell(it)));
        let terms = graph.terms(terms.each_ref().map(Option::as_ref))?;
        graph.record(
            &[from, to],
            undirected,
            volume.as_ref(),
            unit.as_ref(),
            feedback.as_ref(),
            terms,
        )?;
    }
    match rows.next().transpose()? {
        Some(row) => Err(source.error(row.at(), "a row follows the total", "remove the total")),
        None => Ok(()),
    }
}

/// Whether the text is a piece of a program or of its settings, such as `froms = [0`.
fn is_code(text: &str) -> bool {
    let mut depth = 0_isize;
    let breaks = |byte: u8| {
        depth += isize::from(b"([{".contains(&byte)) - isize::from(b")]}".contains(&byte));
        depth < 0 || (depth == 0 && byte == b'=')
    };
    text.bytes().any(breaks) || depth != 0 || [":", "--", "<-", "<->"].contains(&text)
}

fn is_undirected(kind: &str) -> bool {
    ["undirected", "mutual"].iter().any(|word| word.eq_ignore_ascii_case(kind))
}

/// A rule of dashes, or a row of units without cores.
fn is_decoration(row: &Row<'_>, columns: Columns) -> bool {
    let is_rule = |column| row.text(column).bytes().all(|byte| b"-=:".contains(&byte));
    is_rule(columns.from) && is_rule(columns.to) && !row.has_number()
}

fn too_wide(row: &Row<'_>, width: usize, separator: Separator, is_guess: bool) -> Error {
    const COMMAS: &str = "a decimal comma or thousands separator splits a number in two: write 1.5 \
                          or 1234, and quote a name with a comma";
    let cells = counted(row.len(), "cell");
    let has_split_number = Number::parse(&row.texts().skip(2).join(" ")).is_some();
    let has_split_name = row.number(2).is_none() && row.number(row.len() - 1).is_some();
    if is_guess && separator == Separator::Spaces && !has_split_number && !has_split_name {
        let problem =
            format!("this is in no known format: this row has {cells}, and another {width}");
        return Error::input(problem).help("write a flow to a row, such as `cpu mem 128`");
    }
    let hint = match separator {
        Separator::Mark(',') => COMMAS.to_owned(),
        _ => format!("write numbers without {0}, and quote names with {0}", separator.name()),
    };
    Error::input(format!("this row has {cells}, where {width} are expected")).help(hint)
}

/// Holds the counts of tasks and of edges that lead a file against what it lists.
pub(super) fn apply_counts(counts: &[Word<'_>], graph: &mut Graph<'_>) -> Result<()> {
    let count = |index: usize| counts.get(index).and_then(|word| word.text.parse::<usize>().ok());
    let (named, listed) = (graph.names.len(), graph.links.len());
    if let Some(edges) = count(1).filter(|&edges| edges != listed) {
        graph
            .notes
            .warn(format!("the file announces {} and lists {listed}", counted(edges, "edge")));
    }
    let Some(tasks) = count(0) else { return Ok(()) };
    let ids: FxHashSet<usize> = graph.numbers().unwrap_or_default().into_iter().collect();
    let highest = ids.iter().max().filter(|_| ids.len() == named);
    let first = highest.map(|&highest| usize::from(!ids.contains(&0) && highest == tasks));
    match first.zip(highest).filter(|&(first, highest)| highest - first < tasks) {
        _ if tasks == named => graph.notes.assume(format!("the leading {tasks} counts the tasks")),
        Some((first, _)) => {
            for id in (first..tasks.saturating_add(first)).filter(|id| !ids.contains(id)) {
                graph.core(&Word { text: id.to_string().into(), at: counts[0].at })?;
            }
            graph
                .notes
                .assume(format!("the leading {tasks} counts the tasks, numbered from {first}"));
        }
        None => graph.notes.warn(format!(
            "the file announces {} and names {named}; the names count",
            counted(tasks, "task")
        )),
    }
    Ok(())
}
