//! Tells the formats apart by content and by name.

use super::{Format, Source, foreign, metis, qaplib, table, xml};
use crate::base::error::Result;

/// The format, unless the file is some kind of table, which the table reader tells apart.
pub(super) fn format(source: &Source, of_tasks: bool) -> Result<Option<Format>> {
    if source.sheet.is_some() {
        return Ok(None);
    }
    let start = after_comments(&source.text);
    let is_closed = start.trim_end().ends_with('>') || start.starts_with("<?xml");
    Ok(Some(match xml::root(start) {
        Some("graphml") => Format::Graphml,
        Some("sdf3") => Format::Sdf3,
        Some("traffic_flows") => Format::Vpr,
        Some(_) if start.contains("<single_flow") => Format::Vpr,
        Some(root) if is_closed => return Err(foreign::xml(root)),
        _ if is_node_link(start) => Format::NodeLink,
        _ if metis::is_likely(source, of_tasks) => Format::Metis,
        _ if qaplib::is_likely(source) => Format::Qaplib,
        _ => {
            let format = by_syntax(source, start);
            // What is surely a design or a graph may be called anything.
            let is_sure = match format {
                Some(Format::Dot | Format::Tgff) => true,
                _ => format.is_some() && start.contains("flows"),
            };
            return if is_sure {
                Ok(format)
            } else {
                foreign::refuse(source, start).map(|()| format)
            };
        }
    }))
}

/// A design file has `flows` that come `from` a core, and may well have a core called `target`.
fn is_node_link(text: &str) -> bool {
    let has_key = |key: &str| {
        let key = format!("\"{key}\"");
        text.match_indices(&key).any(|(at, _)| text[at + key.len()..].trim_start().starts_with(':'))
    };
    text.starts_with(['{', '['])
        && !(has_key("flows") && has_key("from"))
        && (has_key("target")
            || has_key("Target")
            || has_key("dst")
            || (has_key("to") && (has_key("edges") || has_key("links"))))
}

fn by_syntax(source: &Source, start: &str) -> Option<Format> {
    const LINES_JUDGED: usize = 50;
    let extension = source.extension();
    let lines = || start.lines().map(str::trim).filter(|line| !line.is_empty()).take(LINES_JUDGED);
    let opens = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark));
    let is_graph =
        |word: &str| ["digraph", "graph", "strict"].contains(&word.to_lowercase().as_str());
    let is_tgff = |line: &str| {
        line.starts_with('@') && (line.contains('{') || lines().any(|line| line == "{"))
    };
    let opening: String = start.chars().take(500).collect();
    let first_word = opening.split(|c: char| c.is_whitespace() || "{\"".contains(c)).next();
    // GML opens with `graph [`, and may have a brace in a label.
    let opens_braces =
        opening.contains('{') && !opening.split_whitespace().take(2).eq(["graph", "["]);
    let is_bracketed = opens(&["{"]) && opening.contains(':');
    let mostly_yaml = 2 * lines().filter(|line| looks_like_yaml(line)).count() > lines().count();
    Some(match extension.as_str() {
        _ if table::is_networkx(source) => return None,
        "graphml" if opens(&["<"]) => Format::Graphml,
        _ if opens(&["<?xml", "<!", "<traffic_flows", "<single_flow"]) => Format::Vpr,
        _ if first_word.is_some_and(is_graph) && opens_braces => Format::Dot,
        _ if opens(&["@HYPERPERIOD"]) || lines().any(is_tgff) => Format::Tgff,
        "json" if is_bracketed => Format::Json,
        "yaml" | "yml" => Format::Yaml,
        _ if is_bracketed && start[1..].trim_start().starts_with('"') => Format::Json,
        _ if is_bracketed || lines().any(|line| line.starts_with("flows:")) => Format::Yaml,
        "csv" | "tsv" | "app" => return None,
        "json" => Format::Json,
        "tgff" => Format::Tgff,
        "flows" | "xml" => Format::Vpr,
        "dot" | "gv" => Format::Dot,
        _ if mostly_yaml || opens(&["[{", "[\n", "cores:"]) => Format::Yaml,
        _ => return None,
    })
}

fn looks_like_yaml(line: &str) -> bool {
    line.starts_with("- ") || line.ends_with(':') || line.contains(": ")
}

/// The text from the first thing that is not blank and no comment in any format.
fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.as_bytes() {
            [b'/', b'*', ..] => "*/",
            [b'#' | b'%', ..] | [b'/', b'/', ..] => "\n",
            _ => return text,
        };
        text = text.split_once(end).map_or("", |(_, rest)| rest);
    }
}
