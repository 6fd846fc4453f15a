//! QAPLIB's instances: a size n and two n x n matrices, in any lines. One must be the distances
//! of a full grid; the other is then the traffic, and a mapping's cost is QAPLIB's.

use itertools::Itertools;

use super::graph::Graph;
use super::limits::MOST_CORES;
use super::source::{Source, Word};
use crate::base::error::{Error, Result};

/// The size, and the text after its line, on which some copies add the best known cost.
fn parts(source: &Source) -> Option<(usize, &str)> {
    let (top, rest) = source.text.trim_start().split_once('\n')?;
    let top: Vec<usize> =
        top.split_whitespace().take(3).map(|it| it.parse().ok()).collect::<Option<_>>()?;
    (top.len() <= 2 && (2..=MOST_CORES).contains(&top[0])).then(|| (top[0], rest))
}

/// An edge list that leads with its count of tasks may happen to have as many numbers.
pub(super) fn is_likely(source: &Source) -> bool {
    let Some((size, rest)) = parts(source) else { return false };
    let is_number =
        |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit() || b".-".contains(&byte));
    let mut words = rest.split_whitespace().peekable();
    let count = words.peeking_take_while(is_number).count();
    let is_wide = || rest.lines().any(|line| line.split_whitespace().nth(3).is_some());
    let has_grid = |index: usize| grid(rest, size, index).is_some();
    match count {
        _ if words.next().is_some() => false,
        _ if count == 2 * size * size => has_grid(0) || has_grid(1) || is_wide(),
        _ => count > size * size && size > 3 && has_grid(0),
    }
}

pub(super) fn read(graph: &mut Graph<'_>) -> Result<()> {
    let source = graph.source;
    let hint = "write the size on a line of its own, and then two matrices of that size";
    let (size, rest) = parts(source)
        .ok_or_else(|| source.error(0, "this is not the size of a QAPLIB instance", hint))?;
    let (entries, count) = (size * size, rest.split_whitespace().count());
    if count != 2 * entries {
        let problem = format!(
            "two matrices of size {size} have {} entries, and the file has {count}",
            2 * entries
        );
        let extra = rest.split_whitespace().nth(2 * entries).map(|word| source.word(word).at);
        return Err(source.error(extra.unwrap_or(source.text.trim_end().len()), problem, hint));
    }
    let found = (0..2).find_map(|index| Some((index, grid(rest, size, index)?)));
    let (index, (rows, columns)) = found.ok_or_else(|| {
        Error::input("neither matrix of this QAPLIB instance is the distances of a full grid")
            .help("for its traffic alone, save that matrix in a file of its own")
    })?;
    for id in 1..=size {
        graph.core(&Word { text: id.to_string().into(), at: 0 })?;
    }
    let traffic = rest.split_whitespace().skip((1 - index) * entries).take(entries);
    for (place, entry) in traffic.enumerate().filter(|(_, entry)| *entry != "0") {
        let entry = source.word(entry);
        let volume = graph.volume(&entry)?;
        if volume.least() > 0.0 {
            graph.flow(place / size, place % size, volume, entry.at)?;
        }
    }
    graph.file.mesh = Some(format!("{rows}x{columns}"));
    graph.notes.assume(format!(
        "the {} matrix is a {rows}x{columns} grid; each entry of the other is a flow, and cores \
         count from 1",
        ["first", "second"][index]
    ));
    Ok(())
}

/// The rows and columns of the grid whose distances the `index`-th matrix is, in any order.
fn grid(text: &str, size: usize, index: usize) -> Option<(usize, usize)> {
    let entries = text.split_whitespace().skip(index * size * size).take(size * size);
    let distances: Vec<u16> = entries.map(|entry| entry.parse().ok()).collect::<Option<_>>()?;
    if distances.len() < size * size {
        return None;
    }
    let distance = |a: usize, b: usize| i32::from(distances[a * size + b]);
    // The longest way joins opposite corners, and its length tells the shape.
    let longest = distances.iter().position_max()?;
    let (corner, across) = (longest / size, usize::from(distances[longest]));
    let rows = (1..=size.isqrt())
        .find(|&rows| size.is_multiple_of(rows) && rows + size / rows == across + 2)?;
    let (height, width) = (rows as i32 - 1, (size / rows) as i32 - 1);
    // The distances to both ends of the first row tell a place's row and column.
    let fits = |end: usize| {
        let place = |it: usize| {
            let column = (distance(corner, it) - distance(end, it) + width) / 2;
            (distance(corner, it) - column, column)
        };
        let places = (0..size).map(place).collect_vec();
        let apart = |(a, b): (usize, usize)| {
            (places[a].0 - places[b].0).abs() + (places[a].1 - places[b].1).abs()
        };
        places
            .iter()
            .all(|(row, column)| (0..=height).contains(row) && (0..=width).contains(column))
            && places.iter().all_unique()
            && (0..size)
                .cartesian_product(0..size)
                .all(|pair| apart(pair) == distance(pair.0, pair.1))
    };
    (0..size)
        .filter(|&end| distance(corner, end) == width)
        .take(rows)
        .any(fits)
        .then_some((rows, size / rows))
}
