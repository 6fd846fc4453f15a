//! Matrix Market's files: a banner, the matrix's size, and an entry to a line.

use itertools::Itertools;

use super::matrix::is_no_flow;
use super::rows::{Rows, Separator};
use crate::base::error::{Error, Result};
use crate::files::Source;
use crate::files::graph::Graph;
use crate::files::notes::quoted;
use crate::files::source::Word;

/// What follows `%%MatrixMarket` on the first line.
fn banner(source: &Source) -> Option<&str> {
    let line = source.text.trim_start().lines().next()?.strip_prefix('%')?;
    let (mark, rest) = line.trim_start_matches('%').trim_start().split_once([' ', '\t'])?;
    mark.eq_ignore_ascii_case("MatrixMarket").then_some(rest)
}

pub(super) fn is_likely(source: &Source) -> bool {
    banner(source).is_some() || source.extension() == "mtx"
}

pub(super) fn read(graph: &mut Graph<'_>) -> Result<()> {
    const READ: &str =
        "matrix coordinate array real double integer unsigned-integer pattern general symmetric";
    let source = graph.source;
    let words = || banner(source).unwrap_or_default().split_whitespace();
    let says = |known: &str| words().any(|word| word.eq_ignore_ascii_case(known));
    if let Some(word) = words().find(|word| !READ.split(' ').contains(&*word.to_lowercase())) {
        return Err(source.error(
            source.word(word).at,
            format!("a Matrix Market file of the kind {} is not read", quoted(word)),
            "save it as a general or symmetric matrix of real numbers, or as CSV",
        ));
    }
    let (dense, symmetric) = (says("array"), says("symmetric"));
    let mut rows = Rows::new(source, &source.text, Separator::Spaces);
    let hint = "start with the cores, the cores again and the entries, such as `4 4 3`";
    let top =
        rows.next().ok_or_else(|| Error::input("the file holds only comments").help(hint))??;
    let is_square = top.whole(0) == top.whole(1) && top.len() == if dense { 2 } else { 3 };
    let Some((size, last)) = top.whole(0).zip(top.whole(top.len() - 1)).filter(|_| is_square)
    else {
        return Err(source.error(top.at(), "this is not the size of a square matrix", hint));
    };
    for id in 1..=size {
        graph.core(&Word { text: id.to_string().into(), at: top.at() })?;
    }
    // An array goes down each column, and from the diagonal if it is symmetric.
    let mut places =
        (0..size).flat_map(|to| (if symmetric { to } else { 0 }..size).map(move |from| (from, to)));
    let (announced, width) = match (dense, symmetric) {
        (true, true) => (size * (size + 1) / 2, 1),
        (true, false) => (size * size, 1),
        (false, _) => (last, if says("pattern") { 2 } else { 3 }),
    };
    let mut listed = 0;
    for row in rows {
        let row = row?;
        listed += 1;
        let core = |column| row.whole(column).filter(|id| (1..=size).contains(id)).map(|id| id - 1);
        let place = if dense { places.next() } else { core(0).zip(core(1)) };
        let Some((from, to)) = place.filter(|_| row.len() == width) else {
            let hint = match dense {
                true => format!("write {announced} numbers, one to a line"),
                false => format!("write {width} numbers, with a row and a column from 1 to {size}"),
            };
            return Err(source.error(row.at(), "this is no entry of the matrix", hint));
        };
        if dense && is_no_flow(row.text(0)) {
            continue;
        }
        let volume = graph.volume_or_one(row.cells.get(if dense { 0 } else { 2 }))?;
        graph.flow(from, to, volume, row.at())?;
        if symmetric && from != to {
            graph.flow(to, from, volume, row.at())?;
        }
    }
    if listed != announced {
        let problem = format!("the file announces {announced} entries and lists {listed}");
        return Err(source.error(top.at(), problem, "correct the count, or add the rest"));
    }
    graph.notes.assume("in this Matrix Market file rows send, and cores count from 1");
    if symmetric {
        graph.notes.assume("the matrix is stored as symmetric, so each entry is a flow both ways");
    }
    Ok(())
}
