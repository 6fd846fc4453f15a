//! Works out from a table's first rows what separates its cells and what its rows mean.

use itertools::Itertools;

use super::header::{Columns, Header};
use super::matrix::{self, Frame, holds_entries};
use super::rows::{Row, Rows, Separator};
use super::trimmings::{self, Trimmings};
use super::{edges, noxim, routing};
use crate::base::error::Result;
use crate::files::graph::Graph;
use crate::files::notes::quoted;
use crate::files::numbers::Number;
use crate::files::source::Word;
use crate::files::{Format, Source};

/// The endings of files that are edge lists, whatever their rows look like.
pub(in crate::files) const LISTS: [&str; 7] =
    ["app", "edges", "edgelist", "el", "wel", "ncol", "weighted_edgelist"];
const ROWS_JUDGED: usize = 64;
/// The most rows of title above a header or the data.
pub(super) const LONGEST_TITLE: usize = 20;

pub(super) struct Layout<'a> {
    /// The rows above the data.
    pub skipped: usize,
    /// The number of tasks, and then that of edges, as far as they lead the file.
    pub counts: Vec<Word<'a>>,
    pub shape: Shape<'a>,
}

pub(super) enum Shape<'a> {
    Flows(Columns, Option<Box<Header<'a>>>),
    Noxim,
    Matrix(Frame<'a>),
}

/// The rows under the separator that makes the most sense of them.
pub(super) fn rows(source: &Source, format: Option<Format>) -> Rows<'_> {
    let under = |separator: Separator| {
        let mut rows = Rows::new(source, &source.text, separator);
        let head = rows.clone().map_while(Result::ok).take(ROWS_JUDGED).collect_vec();
        rows.margin = trimmings::margin(&head, separator);
        rows
    };
    let sense = |&separator: &Separator| {
        let head = under(separator).map_while(Result::ok).take(ROWS_JUDGED).collect_vec();
        let header =
            find_header(&head, separator, None).is_some_and(|(_, header)| header.names_both_ends());
        let points: usize = head.iter().map(|row| points(row, separator)).sum();
        // A first row that is refused still shows what separates them.
        let overflows = head.is_empty() && under(separator).next().is_some();
        std::cmp::Reverse((
            header,
            find_named_matrix(&head, separator).is_some_and(|matrix| matrix.is_square),
            points + usize::from(overflows),
        ))
    };
    under(match format {
        _ if format == Some(Format::Tsv) || source.sheet.is_some() => Separator::Mark('\t'),
        _ => {
            let best = Separator::ALL.iter().map(|it| (sense(it), *it)).min_by_key(|it| it.0);
            best.filter(|(sense, _)| sense.0 != (false, false, 0))
                .map_or(Separator::Spaces, |it| it.1)
        }
    })
}

/// How much a row looks like data when it is split this way.
fn points(row: &Row<'_>, separator: Separator) -> usize {
    let unsplit = |text: &str| {
        let is_number = Number::parse(text).is_some();
        let holds_ids = text.contains([' ', '\t'])
            && text.split_whitespace().all(|id| id.parse::<u64>().is_ok());
        holds_ids
            || (!is_number
                && (text.contains(';')
                    || (separator == Separator::Spaces && text.contains([',', '|']))))
    };
    match row.len() {
        _ if row.texts().take(2).any(unsplit) => {
            usize::from(separator != Separator::Spaces && row.is_flow())
        }
        0 | 1 => 0,
        _ if row.is_flow() || (row.len() > 2 && holds_entries(row, 0)) => 3,
        2 => 2,
        _ => usize::from(separator != Separator::Spaces),
    }
}

fn find_header<'a>(
    head: &[Row<'a>],
    separator: Separator,
    volume: Option<&str>,
) -> Option<(usize, Header<'a>)> {
    let mut flows_above = 0;
    let above_data = head.iter().enumerate().take(LONGEST_TITLE).take_while(|(_, row)| {
        flows_above += usize::from(row.is_flow());
        flows_above < 2
    });
    let header = |(index, row)| {
        Some((index, Header::new(row, first_data(&head[index + 1..]), separator, volume)?))
    };
    above_data.filter_map(header).min_by_key(|(_, header)| !header.names_both_ends())
}

/// The first row below a header, but for a rule or a row of units.
fn first_data<'r, 'a>(below: &'r [Row<'a>]) -> Option<&'r Row<'a>> {
    below.iter().take(2).find(|row| row.has_number()).or(below.first())
}

/// A matrix with names before its rows, and above its columns in the row at `index`.
struct NamedMatrix<'a> {
    index: usize,
    names: Vec<Word<'a>>,
    is_square: bool,
    trimmings: Trimmings<'a>,
}

fn find_named_matrix<'a>(head: &[Row<'a>], separator: Separator) -> Option<NamedMatrix<'a>> {
    let at = |(is_square, index): (bool, usize)| {
        let (trimmings, below) =
            Trimmings::find(&head[index], &head[index + 1..], is_square, separator);
        let names = match is_square {
            true => matrix::column_names(&trimmings.top, &below),
            false => matrix::receiver_names(&trimmings.top, &below, separator),
        };
        Some(NamedMatrix { index, names: names?.to_vec(), is_square, trimmings })
    };
    let above_data = (0..head.len().min(LONGEST_TITLE))
        .take_while(|&index| index == 0 || !head[index - 1].is_flow());
    [true, false].into_iter().cartesian_product(above_data).find_map(at)
}

pub(super) fn find<'a>(
    rows: &mut Rows<'a>,
    format: Option<Format>,
    graph: &mut Graph<'a>,
) -> Result<Layout<'a>> {
    let separator = rows.separator;
    let head: Vec<Row<'a>> = rows.clone().take(ROWS_JUDGED).try_collect()?;

    routing::refuse(rows, &head[..head.len().min(LONGEST_TITLE)], graph)?;
    let header = find_header(&head, separator, graph.named_volume)
        .filter(|_| format != Some(Format::Matrix));
    let lists_flows = header.as_ref().is_some_and(|(_, header)| header.names_both_ends());
    let may_be_matrix = format.map_or(!lists_flows, |format| format == Format::Matrix);
    if let Some(named) = find_named_matrix(&head, separator).filter(|_| may_be_matrix) {
        let NamedMatrix { index, names, is_square, trimmings } = named;
        note_titles(&head[..index], false, graph);
        let frame = Frame::named(&trimmings.top, &names, is_square, graph)?;
        let skipped = index + 1 + trimmings.rows.len();
        trimmings.apply(rows, graph)?;
        return Ok(Layout { skipped, counts: Vec::new(), shape: Shape::Matrix(frame) });
    }
    if let Some((index, header)) = header {
        note_titles(&head[..index], false, graph);
        let shape = match format {
            Some(Format::Noxim) => Shape::Noxim,
            _ => Shape::Flows(
                header.columns(first_data(&head[index + 1..]), graph)?,
                Some(header.into()),
            ),
        };
        return Ok(Layout { skipped: index + 1, counts: counts(&head[..index]), shape });
    }
    without_header(rows, &head, format, graph)
}

fn without_header<'a>(
    rows: &Rows<'a>,
    head: &[Row<'a>],
    format: Option<Format>,
    graph: &mut Graph<'a>,
) -> Result<Layout<'a>> {
    let (source, separator) = (graph.source, rows.separator);
    let is_above = |&index: &usize| !is_data(&head[index], &head[index + 1..]);
    let (above, mut body) =
        head.split_at((0..head.len() - 1).take(LONGEST_TITLE).take_while(is_above).count());
    if has_numbered_columns(body, rows.clone().skip(above.len() + 1), format, source)? {
        note_titles(above, true, graph);
        graph.notes.assume("the first row numbers the columns");
        let shape = Shape::Matrix(Frame::round(&body[1..], Some(&body[0]), None));
        return Ok(Layout { skipped: above.len() + 1, counts: Vec::new(), shape });
    }
    let mut counts = counts(above);
    if format != Some(Format::Noxim) && counts_on_one_line(body, rows.clone().skip(above.len() + 1))
    {
        (counts, body) = (body[0].cells.clone(), &body[1..]);
    }
    let skipped = head.len() - body.len();
    let size = counts.first().and_then(|count| count.text.parse().ok());
    let commented = commented_header(rows.clone(), skipped, graph.named_volume);
    let format = match format {
        None if commented.is_none() && is_matrix(body, size, source)? => Format::Matrix,
        None if counts.is_empty() && is_noxim(body, separator, graph) => Format::Noxim,
        None if commented.is_none() && is_prose(body) => {
            let hint =
                "write rows such as `cpu mem 128`; for flows without volumes, add ⟦format edges⟧";
            return Err(source.error(body[0].at(), "this is in no known format", hint));
        }
        given => given.unwrap_or(Format::Edges),
    };
    let heads_matrix = |row: &&Row<'_>| {
        format == Format::Matrix && row.len() == body[0].len() && !row.has_number()
    };
    let names = above.last().filter(heads_matrix);
    note_titles(&above[..above.len() - usize::from(names.is_some())], true, graph);
    let shape = match (format, commented) {
        (Format::Matrix, _) => Shape::Matrix(Frame::round(body, names, size)),
        (Format::Noxim, _) => Shape::Noxim,
        (_, Some(header)) => {
            Shape::Flows(header.columns(body.first(), graph)?, Some(header.into()))
        }
        (_, None) => Shape::Flows(edges::plain_columns(body, separator, graph)?, None),
    };
    Ok(Layout { skipped, counts, shape })
}

/// Whether the first row, such as `0 1 2 3`, numbers the columns of a square: the `rest`.
fn has_numbered_columns(
    body: &[Row<'_>],
    rest: impl Iterator,
    format: Option<Format>,
    source: &Source,
) -> Result<bool> {
    let [top, below @ ..] = body else { return Ok(false) };
    let given = match (format, source.extension().as_str()) {
        (Some(Format::Matrix), _) | (None, "mat" | "matrix" | "adj") => true,
        (Some(_), _) => return Ok(false),
        (None, extension) if LISTS.contains(&extension) => return Ok(false),
        _ => false,
    };
    let size = top.len();
    let ids: Option<Vec<usize>> = (0..size).map(|column| top.whole(column)).collect();
    let counts_up = |ids: &[usize]| ids[0] <= 1 && ids.iter().copied().eq(ids[0]..ids[0] + size);
    let numbers = ids.is_some_and(|ids| counts_up(&ids) || (given && ids.iter().all_unique()));
    let fits = |row: &Row<'_>| (row.len() == size || row.padded) && holds_entries(row, 0);
    if !numbers || size < 2 || !below.iter().all(fits) || rest.take(size + 1).count() != size {
        return Ok(false);
    }
    let could_be_flows = below.iter().all(Row::joins_ids) && size <= noxim::MOST_COLUMNS;
    match (size, matrix::has_empty_diagonal(below, 0)) {
        _ if given => Ok(true),
        (2, _) | (3, false) => Ok(false),
        (4.., true) => Ok(true),
        _ if !could_be_flows => Ok(true),
        _ => Err(source.error(
            top.at(),
            "this is ambiguous: the row may be a flow, or the numbers of a matrix's columns",
            "add ⟦format edges⟧ or ⟦format matrix⟧",
        )),
    }
}

/// The last comment above the data, if it is a header.
fn commented_header<'a>(
    mut rows: Rows<'a>,
    above_data: usize,
    volume: Option<&str>,
) -> Option<Header<'a>> {
    let first = rows.nth(above_data)?.ok()?;
    let header = Header::new(&rows.comment_as_row()?, Some(&first), rows.separator, volume)?;
    let fits = header.width() == first.len() || (header.is_reordered() && header.is_plain());
    (header.names_both_ends() && fits).then_some(header)
}

/// Whether nothing shows the rows to be a graph: most have no flow's shape, or there is neither a
/// number nor a name that comes twice.
fn is_prose(body: &[Row<'_>]) -> bool {
    let flows = body.iter().filter(|row| row.len() == 2 || row.number(2).is_some()).count();
    2 * flows < body.len()
        || (!body.iter().any(Row::has_number)
            && body.iter().flat_map(|row| row.texts().take(2)).all_unique())
}

fn is_count(row: &Row<'_>) -> bool {
    row.len() == 1 && row.whole(0).is_some()
}

fn counts<'a>(above: &[Row<'a>]) -> Vec<Word<'a>> {
    above.iter().filter(|row| is_count(row)).map(|row| row.cell(0)).collect()
}

/// Without a header below it, a title of several cells is `doubtful`: it may be a broken flow.
fn note_titles(above: &[Row<'_>], doubtful: bool, graph: &mut Graph<'_>) {
    for title in above.iter().filter(|row| !is_count(row)) {
        let line = graph.source.position(title.at()).0;
        let note = format!("line {line} is taken as a title: {}", quoted(&title.texts().join(" ")));
        if doubtful && title.len() > 1 { graph.notes.warn(note) } else { graph.notes.assume(note) }
    }
}

/// Whether a row is data, valid or not, rather than a title or a count above the rows `below`.
fn is_data(row: &Row<'_>, below: &[Row<'_>]) -> bool {
    let data = || below.iter().filter(|row| row.len() > 1);
    let numbered = data().count() >= 2 && data().all(Row::joins_ids);
    let is_core = |name: &str| {
        !name.is_empty() && below.iter().any(|other| other.text(0) == name || other.text(1) == name)
    };
    match row.len() {
        _ if is_count(row) => false,
        _ if holds_entries(row, 0) || row.joins_ids() => true,
        _ if numbered && row.whole(0).is_none() && row.whole(1).is_none() => false,
        _ if row.is_flow() || (row.len() > 2 && holds_entries(row, 1)) => true,
        2 if !below.iter().any(Row::is_flow) => true,
        _ => is_core(row.text(0)) || is_core(row.text(1)),
    }
}

/// Whether the first row is `tasks edges` or a matrix's `size size`, not a flow without a volume.
fn counts_on_one_line(body: &[Row<'_>], rest: impl Iterator) -> bool {
    let [first, second, ..] = body else { return false };
    let exceeds =
        |row: &Row<'_>| row.joins_ids() && row.whole(0).max(row.whole(1)) < first.whole(0);
    let counts_tasks = || body[1..].iter().all(exceeds) && !noxim::is_likely(body);
    first.len() == 2
        && first.joins_ids()
        && second.len() > 2
        && (counts_tasks() || first.whole(1) == Some(rest.count()))
}

fn has_noxim_comments(source: &Source) -> bool {
    source.text.lines().take(ROWS_JUDGED).any(|line| line.starts_with('%'))
}

/// Whether the rows are a Noxim table. Where only their weight speaks against it, that is said.
fn is_noxim(body: &[Row<'_>], separator: Separator, graph: &mut Graph<'_>) -> bool {
    let source = graph.source;
    let spaced = matches!(separator, Separator::Spaces | Separator::Mark('\t'));
    let extension = source.extension();
    let named_otherwise = LISTS.iter().chain(&["in", "csv", "tsv"]).contains(&extension.as_str());
    if !spaced || named_otherwise || source.sheet.is_some() {
        return false;
    }
    if has_noxim_comments(source) {
        let may_be_rate = |row: &Row<'_>| row.number(2).is_none_or(|rate| rate.any() <= 1.0);
        return body.iter().all(Row::joins_ids) && body.iter().any(may_be_rate);
    }
    let (is_likely, is_heavy) =
        (noxim::is_likely(body), noxim::are_likelier_weights(body, separator));
    if is_likely && is_heavy {
        graph.notes.warn(
            "the fractions are taken as weights, not as the rates of tiles; ⟦format edges⟧ or \
             ⟦format noxim⟧ settles that",
        );
    }
    is_likely && !is_heavy
}

/// Whether the rows are a matrix, perhaps a broken one. A square that could be flows is refused.
fn is_matrix(body: &[Row<'_>], size: Option<usize>, source: &Source) -> Result<bool> {
    let (width, height) = (body.iter().map(Row::len).max().unwrap_or(0), body.len());
    match source.extension().as_str() {
        extension if LISTS.contains(&extension) => return Ok(false),
        "mat" | "matrix" | "adj" => return Ok(true),
        _ => {}
    }
    let mostly_entries =
        |first: usize| 2 * body.iter().filter(|row| holds_entries(row, first)).count() > height;
    if !mostly_entries(0) {
        let named_rows = body.iter().all(|row| row.number(0).is_none()) && mostly_entries(1);
        return Ok(named_rows && width > 3 && (width == height + 1 || height == ROWS_JUDGED));
    }
    let empty_diagonal = matrix::has_empty_diagonal(body, 0);
    let could_be_flows = body.iter().all(Row::joins_ids) && width <= noxim::MOST_COLUMNS;
    let square = height == width && size.is_none_or(|size| size == width);
    if !could_be_flows {
        return Ok(square
            || width > 3
            || (empty_diagonal && width == height - 1 && body[0].padded));
    }
    if !square {
        return Ok(width > 3 && empty_diagonal && height > 2);
    }
    let has_self_loop = body.iter().any(|row| row.whole(0) == row.whole(1));
    let ids_fit =
        size.is_none_or(|size| body.iter().all(|row| row.whole(0).max(row.whole(1)) <= Some(size)));
    match (size, empty_diagonal) {
        _ if width > 3 && (has_self_loop || (empty_diagonal && !noxim::is_likely(body))) => {
            Ok(true)
        }
        (_, false) if width == 2 => Ok(false),
        (_, false) if noxim::is_likely(body) && (width > 3 || has_noxim_comments(source)) => {
            Ok(false)
        }
        (Some(_), true) if !ids_fit || has_self_loop => Ok(true),
        (Some(_), false) if ids_fit && !has_self_loop => Ok(false),
        // Rows of all lengths, as in an adjacency list, only happen to be as many as the longest.
        _ if 2 * body.iter().filter(|row| row.len() == width || row.padded).count() < height => {
            Ok(false)
        }
        _ => {
            let list = if noxim::is_likely(body) { Format::Noxim } else { Format::Edges };
            let rows = format!("{height} rows of {width} numbers");
            let problem = format!("this is ambiguous: {rows} may be a list of flows or a matrix");
            Err(source.error(
                body[0].at(),
                problem,
                format!("add ⟦format {list}⟧ or ⟦format matrix⟧"),
            ))
        }
    }
}
