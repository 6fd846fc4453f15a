//! The edge lists that networkx writes: `0 1 {'weight': 3}`.

use itertools::Itertools;

use crate::base::error::Result;
use crate::files::attributes::Attributes;
use crate::files::graph::Graph;
use crate::files::headings::{is_unit_heading, volume_rank};
use crate::files::measures::is_measure;
use crate::files::notes::quoted;
use crate::files::numbers::Number;
use crate::files::records::{self, Edge, Visit, is_feedback};
use crate::files::wiring::Way;
use crate::files::{Source, flow_terms};

fn lines(source: &Source) -> impl Iterator<Item = &str> {
    source.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// The two nodes of a line, and what its dictionary holds.
fn parts(line: &str) -> Option<(&str, &str, &str)> {
    let (nodes, data) = line.strip_suffix('}')?.split_once('{')?;
    let separator =
        ['\t', ';', ',', ' '].into_iter().find(|&mark| nodes.trim_end_matches(' ').ends_with(mark));
    let nodes = nodes.split(separator.unwrap_or(' ')).map(str::trim);
    let (from, to) = nodes.filter(|node| !node.is_empty()).collect_tuple()?;
    Some((from, to, data))
}

pub(in crate::files) fn is_likely(source: &Source) -> bool {
    lines(source).next().and_then(parts).is_some_and(|(from, to, data)| {
        let is_other_format = [from, to].iter().any(|node| node.ends_with(':'))
            || ["-", "---", "digraph", "graph", "strict"].contains(&from.to_lowercase().as_str());
        !is_other_format && (data.is_empty() || data.starts_with(['\'', '"']))
    })
}

/// A dictionary's keys and values, without their quotes or numpy's `np.float64(...)`.
fn entries(data: &str) -> impl Iterator<Item = (&str, &str)> {
    let (mut depth, mut quote) = (0_isize, None);
    let separates = move |c: char| {
        match (quote, c) {
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    data.split(separates).filter_map(|entry| entry.split_once(':')).map(|(key, value)| {
        let call = value.trim().strip_prefix("np.").and_then(|call| call.strip_suffix(')'));
        let value = call.and_then(|call| call.split_once('(')).map_or(value, |call| call.1);
        [key, value].map(|text| text.trim().trim_matches(['\'', '"'])).into()
    })
}

pub(super) fn read(graph: &mut Graph<'_>) -> Result<()> {
    let (source, is_named) = (graph.source, graph.named_volume.is_some());
    graph.has_typed_numbers = true;
    records::add(graph, &[], &Attributes::default(), |visit| each_edge(source, is_named, visit))?;
    graph.notes.assume("each edge of this networkx list goes from its first node to its second");
    Ok(())
}

/// The same list as the links of a network.
pub(super) fn read_links(graph: &mut Graph<'_>) -> Result<()> {
    let source = graph.source;
    records::add(graph, &[], &Attributes::default(), |visit| each_edge(source, true, visit))
}

/// Unless the volume `is_named` by the user, every edge must have it under the same key.
fn each_edge<'a>(source: &'a Source, is_named: bool, visit: Visit<'_, 'a>) -> Result<()> {
    let mut used = None;
    for line in lines(source) {
        let refuse = |text: &str, problem: String, hint: &str| {
            Err(source.error(source.word(text).at, problem, hint))
        };
        let Some((from, to, data)) = parts(line) else {
            let hint = "write each as in `0 1 {'weight': 3}`, without spaces in names";
            return refuse(line, "this is no edge of a networkx list".to_owned(), hint);
        };
        let ranked = entries(data).filter_map(|entry| Some((volume_rank(entry.0)?, entry)));
        let best = ranked.min_by_key(|entry| entry.0).map(|entry| entry.1);
        let is_term = |key: &str| flow_terms::term(key).is_some() || is_feedback(key);
        let figure = || {
            entries(data)
                .find(|it| Number::parse(it.1).is_some() && !is_term(it.0) && !is_measure(it.0))
        };
        if let Some((key, _)) = best.or_else(figure).filter(|_| !is_named)
            && *used.get_or_insert(key) != key
        {
            let problem = format!(
                "this edge has {}, and others {}",
                quoted(key),
                quoted(used.unwrap_or(key))
            );
            return refuse(key, problem, "give every edge its volume as `weight`");
        }
        let mut attributes = Attributes::default();
        let matters = |key: &str| {
            is_named
                || Some(key) == used
                || is_unit_heading(key)
                || is_term(key)
                || volume_rank(key).is_some()
                || is_measure(key)
        };
        for (key, value) in entries(data).filter(|&(key, value)| matters(key) && value != "None") {
            attributes.push(source.word(key), source.word(value), source)?;
        }
        visit(Edge {
            ends: [from, to].map(|end| source.word(end)),
            way: Way::Unstated,
            attributes,
        })?;
    }
    Ok(())
}
