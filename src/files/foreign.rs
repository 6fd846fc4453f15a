//! Formats that are recognised and not read, each with a way to convert it.

use itertools::Itertools;

use super::notes::quoted;
use super::source::Source;
use crate::base::error::{Error, Result};

const AS_LIST: &str = "write a `from,to,volume` row for each edge, and save that as CSV";

fn not_read(name: &str, hint: &str) -> Error {
    Error::input(format!("this is {name}, a format that is not read")).help(hint)
}

/// `function` reads the file `f`. The way is through JSON, since GraphML cannot hold the nested
/// attributes that drawing programs write.
fn by_networkx(name: &str, function: &str) -> Error {
    let script = format!(
        "import json, sys, networkx as nx; f = sys.argv[1]; \
         print(json.dumps(nx.node_link_data(nx.{function})))"
    );
    not_read(name, &format!("convert it with networkx: python3 -c \"{script}\" FILE > app.json"))
}

/// JSON or YAML that has nothing of a design file or of a graph.
pub(super) fn other_data() -> Error {
    let problem = "this is in no known format: it has no `flows` and no list of edges";
    Error::input(problem).help(r#"write {"flows": [{"from": "cpu", "to": "mem", "volume": 128}]}"#)
}

/// `what` is given as traffic, and describes a network.
pub(super) fn network(what: &str) -> Error {
    Error::input(format!("this is {what}: it describes a network, and no traffic"))
        .help("give it as ⟦network FILE⟧, and an application's flows as the first argument")
}

/// `what` is given as a network, and describes traffic.
pub(super) fn traffic(what: &str) -> Error {
    Error::input(format!("this is {what}: it describes traffic, and no network"))
        .help("give it as the first argument, and the chip's switches and links as ⟦network FILE⟧")
}

/// XML with another `root` than those that are read.
pub(super) fn xml(root: &str) -> Error {
    match root {
        "adag" => not_read(
            "a Pegasus DAX workflow",
            "convert it to CSV: a `from,to,volume` row for each parent and child, with the size of \
             the files that both use",
        ),
        "gexf" => by_networkx("GEXF", "read_gexf(f)"),
        "gxl" => not_read("GXL", "convert it to DOT with Graphviz's gxl2gv"),
        "document" | "Workbook" => {
            not_read("a spreadsheet in flat XML", "save it as .xlsx, .ods or CSV")
        }
        _ => not_read(
            &format!("XML with the root {}", quoted(root)),
            "convert it to GraphML or CSV; of XML, only GraphML, SDF3 and VPR's flows are read",
        ),
    }
}

/// Refuses text of a foreign format, many of which would pass for an edge list. `start` is the
/// text after its first comments.
pub(super) fn refuse(source: &Source, start: &str) -> Result<()> {
    let lines = || start.lines().map(str::trim).filter(|line| !line.is_empty()).take(50);
    let words: Vec<String> = start
        .split_whitespace()
        .take(3)
        .map(|word| word.chars().take(20).collect::<String>().to_lowercase())
        .collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let tokens = lines().flat_map(|line| line.split_whitespace().take(10));
    let is_gml = start.starts_with("graph[")
        || tokens.tuple_windows().any(|pair: (_, _)| pair == ("graph", "["));
    let is_dimacs = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().take(5).collect();
        matches!(words[..], ["p", "edge" | "sp" | "max" | "min" | "col", _, _])
    };
    Err(match (source.extension().as_str(), words.as_slice()) {
        (extension, _) if extension == "gml" || is_gml => {
            by_networkx("GML", "read_gml(f, label='id')")
        }
        (extension, _) if extension == "stg" || is_stg(lines()) => not_read(
            "a Standard Task Graph (STG)",
            "convert it to an edge list: awk '/^#/ { exit } NF == 2 { print $1, task, $2 } NF > 2 \
             { task = $1; for (i = 4; i <= NF; i++) print $i, task }' FILE",
        ),
        (_, ["*vertices" | "*network", ..]) => by_networkx("Pajek's format", "read_pajek(f)"),
        (_, ["leda.graph", ..]) => by_networkx("LEDA's format", "read_leda(f)"),
        ("adjlist", _) => {
            by_networkx("an adjacency list", "read_adjlist(f, create_using=nx.DiGraph)")
        }
        ("g6", _) => by_networkx("graph6", "read_graph6(f)"),
        (_, [first, ..]) if first.starts_with('{') && start.contains("\"adjacency\"") => {
            by_networkx("adjacency JSON", "adjacency_graph(json.load(open(f)))")
        }
        ("tgffopt", _) => {
            not_read("a file of TGFF's options", "run tgff on it, and give the .tgff file")
        }
        ("vcg", _) | (_, ["graph:", "{", ..]) => not_read("VCG", AS_LIST),
        ("hgr", _) => not_read("a hypergraph of hMETIS", AS_LIST),
        (extension, _) if extension == "grf" || is_scotch(lines()) => {
            not_read("Scotch's format", AS_LIST)
        }
        ("tgf", _) => not_read("the Trivial Graph Format", "keep only the lines below its `#`"),
        (_, ["graph" | "flowchart", "td" | "tb" | "lr" | "rl" | "bt", _])
            if start.contains("--") =>
        {
            not_read("a Mermaid chart", AS_LIST)
        }
        (_, ["@startuml", ..]) => not_read("PlantUML", AS_LIST),
        _ if lines().any(is_dimacs) => {
            not_read("DIMACS's format", "convert it to an edge list: sed -n 's/^[ae] //p' FILE")
        }
        _ => return Ok(()),
    })
}

/// The version 0, the counts of vertices and arcs, and then the first number and three flags.
fn is_scotch<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let rows =
        lines.take(3).map(|line| line.split_whitespace().take(3).collect_vec()).collect_vec();
    let is_flags = |word: &str| word.len() == 3 && word.bytes().all(|byte| b"01".contains(&byte));
    matches!(&rows[..], [version, counts, base]
        if version == &["0"] && counts.len() == 2 && matches!(base[..], ["0" | "1", flags] if is_flags(flags)))
}

/// A count, and then `task time count predecessors...` for the tasks in turn, from a dummy.
fn is_stg<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let numbers = |line: &str| -> Option<Vec<usize>> {
        line.split_whitespace().take(1000).map(|word| word.parse().ok()).collect()
    };
    let mut rows = lines.take_while(|line| !line.starts_with('#')).map(numbers);
    let [count, entry, first] = [(); 3].map(|()| rows.next().flatten().unwrap_or_default());
    let follows_entry = match first[..] {
        [1, _, 1, 0] => true,
        // With volumes, each predecessor has a line of its own.
        [1, _, 1] => matches!(rows.next().flatten().as_deref(), Some([0, _])),
        _ => false,
    };
    count.len() == 1 && entry == [0, 0, 0] && follows_entry
}
