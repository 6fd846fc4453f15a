//! A link to a row: the edge list of a network.

use itertools::Itertools;

use super::layout::{self, LONGEST_TITLE};
use super::networkx;
use super::rows::Row;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::files::graph::Graph;
use crate::files::headings::{FROM, NAMES, TO, fit, letters};
use crate::files::limits::{MOST_PARTS, check_switches, over_limit};
use crate::files::notes::quoted;
use crate::files::wiring::{Role, Way};
use crate::files::{Format, foreign};

const ROWS: &str = "write a row with the two switches of each link, such as `1 2`";
/// No table of links needs more columns, and each row of a matrix would be held.
const MOST_COLUMNS: usize = 64;

/// `as_traffic` gives the format that the table would have as flows.
pub(super) fn read(graph: &mut Graph<'_>, as_traffic: impl Fn() -> Option<Format>) -> Result<()> {
    let source = graph.source;
    if source.extension() == "app" {
        return Err(foreign::traffic("an application's edge list"));
    }
    if networkx::is_likely(source) {
        return networkx::read_links(graph);
    }
    let rows = layout::rows(source, None);
    let mut past_comments = rows.clone();
    past_comments.next();
    let mut all = Vec::new();
    for row in rows {
        let mut row = row?;
        if all.len() == MOST_PARTS {
            let error = over_limit("the network has", MOST_PARTS, "edges");
            return Err(source.locate(row.at(), error.help("list each link once")));
        }
        if ["--", "-", "<->"].contains(&row.text(1)) {
            row.cells.remove(1);
        }
        row.cells.truncate(MOST_COLUMNS);
        row.cells.shrink_to_fit();
        all.push(row);
    }
    if all.iter().any(|row| row.len() > 2) {
        refuse_other_tables(as_traffic())?;
    }
    let mut body = without_counts(&all, graph)?;
    // Below a title, only the usual names of the two ends tell the header.
    let mut top = body.iter().take(LONGEST_TITLE).take_while(|row| !row.joins_ids());
    let named = top.position(|row| !row.has_number() && named_ends(row).is_some());
    let first = body.first().filter(|first| is_header(first, body.get(1))).map(|_| 0);
    let header = match named.or(first) {
        Some(at) => {
            let header = body[at].clone();
            body = &body[at + 1..];
            Some(header)
        }
        _ => past_comments.comment_as_row().filter(|row| {
            body.first().is_some_and(|it| it.len() == row.len()) && is_header(row, None)
        }),
    };
    let width = header.as_ref().or(body.first()).map_or(2, Row::len);
    if width > 3 && header.is_none() {
        return Err(Error::input(format!(
            "this is in no known format of a network: its rows have {width} cells and no header"
        ))
        .help(format!("{ROWS}, or add a header such as `from to length cycles`")));
    }
    let headings = header.as_ref().map_or(vec!["", "", "weight"], |it| it.texts().collect());
    let ends = header.as_ref().and_then(named_ends).unwrap_or([0, 1]);
    for row in body {
        let [from, to] = ends.map(|column| row.cell(column));
        let is_total = ["total", "sum"].contains(&letters(row.text(0)).as_str());
        let holds_units = from.text.is_empty() && !row.has_number();
        if header.is_some() && to.text.is_empty() && (is_total || holds_units) {
            continue;
        }
        if from.text.is_empty() || to.text.is_empty() {
            return Err(source.error(
                row.at(),
                "this row lacks one of a link's two switches",
                ROWS,
            ));
        }
        if row.len() > width.max(3) {
            let problem =
                format!("this row has {}, and the first {width}", counted(row.len(), "cell"));
            return Err(source.error(row.at(), problem, ROWS));
        }
        if header.is_none() && row.len() > 2 && row.number(2).is_none() {
            let problem =
                format!("this is in no known format: {} is no figure", quoted(row.text(2)));
            return Err(source.error(row.cells[2].at, problem, ROWS));
        }
        let others = headings.iter().copied().zip(&row.cells).enumerate();
        let attributes = others.filter(|it| !ends.contains(&it.0)).map(|it| it.1);
        graph.wire_named(&[from, to], Way::Unstated, attributes)?;
    }
    if header.is_none() && body.iter().any(|row| row.len() > 2) {
        graph.notes.warn(
            "the third column is taken as a `weight`; a header such as `from to cycles` or \
             `from to length` says otherwise. If it is a volume, this is traffic and no network",
        );
    }
    Ok(())
}

/// The rows below one that counts the switches, and perhaps the links.
fn without_counts<'r, 'a>(rows: &'r [Row<'a>], graph: &mut Graph<'_>) -> Result<&'r [Row<'a>]> {
    let Some((first, rest)) = rows.split_first() else { return Ok(rows) };
    let Some(count) = first.whole(0).filter(|_| first.len() <= 2) else { return Ok(rows) };
    let counts_links = |row: &&Row<'_>| row.len() == 1 && row.whole(0) == Some(rest.len() - 1);
    let body = &rest[rest.first().filter(counts_links).map_or(0, |_| 1)..];
    let ids = || body.iter().flat_map(|row| [0, 1].map(|end| row.text(end))).unique();
    // `4 3` counts only if three rows follow, on the switches 0 to 3 or 1 to 4.
    let are_counted_off = || {
        let numbers = ids().filter_map(|id| id.parse::<usize>().ok()).collect_vec();
        let highest = numbers.iter().max().copied();
        numbers.len() == count && highest == Some(count - usize::from(numbers.contains(&0)))
    };
    let is_counts = first.len() == 1 || (first.whole(1) == Some(body.len()) && are_counted_off());
    if !is_counts {
        return Ok(rows);
    }
    let refuse = |error: Error| graph.source.locate(first.at(), error);
    check_switches(count).map_err(refuse)?;
    if ids().count() != count {
        let problem = format!(
            "the file announces {}, and its links name {}",
            counted(count, "switch"),
            ids().count()
        );
        return Err(refuse(Error::input(problem).help("link every switch, or correct the count")));
    }
    let note = format!("the first row is taken to count the {}", counted(count, "switch"));
    if first.len() == 1 {
        graph.notes.assume(note)
    } else {
        graph.notes.warn(format!("{note}; if it is a link, move it further down"))
    }
    Ok(body)
}

/// The columns of the two ends, if the header calls them as a table of flows would.
fn named_ends(header: &Row<'_>) -> Option<[usize; 2]> {
    let column = |end: usize| {
        let fits =
            header.texts().enumerate().filter_map(|(at, it)| Some((fit(it, NAMES[end])?, at)));
        fits.min().map(|it| it.1)
    };
    Some([column(FROM)?, column(TO)?]).filter(|[from, to]| from != to)
}

fn is_header(row: &Row<'_>, below: Option<&Row<'_>>) -> bool {
    let names_figure = |text: &str| Role::of(text).is_some();
    let heads_numbers = below.is_some_and(Row::joins_ids);
    let is_pair = matches!(
        [0, 1].map(|end| letters(row.text(end))).each_ref().map(String::as_str),
        ["nodea", "nodeb"] | ["switcha", "switchb"] | ["routera", "routerb"]
    );
    !row.has_number()
        && (heads_numbers
            || is_pair
            || named_ends(row).is_some()
            || row.texts().skip(2).any(names_figure))
}

/// Refuses a matrix or a Noxim table, whose rows would pass for links.
fn refuse_other_tables(as_traffic: Option<Format>) -> Result<()> {
    match as_traffic {
        Some(Format::Noxim) => Err(foreign::traffic(Format::Noxim.description())),
        Some(Format::Matrix) => {
            Err(Error::input("this is a matrix, which is read only as traffic")
                .help(format!("give traffic as the first argument; for a network, {ROWS}")))
        }
        _ => Ok(()),
    }
}
