//! Tells routing tables, whose numbered rows would pass for flows.

use super::rows::{Row, Rows};
use crate::base::error::Result;
use crate::files::graph::Graph;
use crate::files::headings::{is_heading, letters, names_ends, volume_rank};
use crate::files::source::Source;

/// Refuses a table whose first rows, `top`, are those of a routing table.
pub(super) fn refuse(rows: &Rows<'_>, top: &[Row<'_>], graph: &Graph<'_>) -> Result<()> {
    let mut past_comments = rows.clone();
    past_comments.next();
    let commented = past_comments.comment_as_row();
    let above_data = top.iter().take_while(|row| !row.has_number());
    let header = commented.iter().chain(above_data).find(|row| heads_routes(row));
    let (at, what) = match (noxim_route(graph.source), header) {
        (Some(at), _) => (at, "a routing table of Noxim"),
        (None, Some(header)) if graph.named_volume.is_none() => (header.at(), "a routing table"),
        _ => return Ok(()),
    };
    Err(graph.source.error(
        at,
        format!("this is {what}: it says which way packets go, and not how much is sent"),
        "give the application's traffic, with a sender, a receiver and a volume in each row; `routes` judges a table with ⟦check-tables⟧",
    ))
}

/// The place of the first row, if it is a router, an input link and a destination: `1 0->1 3`.
fn noxim_route(source: &Source) -> Option<usize> {
    let mut lines = source.text.lines().map(str::trim);
    let line = lines.find(|line| !line.is_empty() && !line.starts_with(['%', '#']))?;
    let mut words = line.split_whitespace();
    let (router, (from, to), destination) =
        (words.next()?, words.next()?.split_once("->")?, words.next()?);
    let is_route = [router, from, to, destination].iter().all(|id| id.parse::<u32>().is_ok());
    is_route.then(|| source.word(line).at)
}

/// Whether the headings name a destination and the way on to it, and no volume.
fn heads_routes(row: &Row<'_>) -> bool {
    const PLACES: [&str; 7] =
        ["switch", "router", "node", "current", "switchid", "routerid", "nodeid"];
    const NEXT: [&str; 5] = ["nexthop", "nexthops", "nextswitch", "nextrouter", "nextnode"];
    const WAYS: [&str; 5] = ["next", "nextport", "outport", "outputport", "egressport"];
    // Beside a sender, these may as well describe a flow.
    const EXITS: [&str; 5] = ["port", "out", "output", "direction", "via"];
    let has = |names: &[&str]| row.texts().any(|text| names.contains(&letters(text).as_str()));
    let has_sender = row.texts().any(|text| is_heading(text) && names_ends(text)[0]);
    let has_exit =
        ((has(&WAYS) || has(&EXITS)) && !has_sender) || (has(&["to"]) && has(&["destination"]));
    row.texts().any(|text| names_ends(text)[1])
        && (has(&NEXT) || (has(&WAYS) && row.len() == 3) || (has(&PLACES) && has_exit))
        && row.texts().all(|text| volume_rank(text).is_none())
}
