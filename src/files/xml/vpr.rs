//! VPR's NoC traffic flows: `<single_flow src="..." dst="..." bandwidth="..."/>`.

use itertools::Itertools;
use regex::bytes::RegexBuilder;

use super::{Node, Tag, walk};
use crate::base::error::Result;
use crate::base::text::near_match;
use crate::files::Latencies;
use crate::files::graph::{Graph, Terms};
use crate::files::limits::{LONGEST_WORD, check_flow_marks};
use crate::files::notes::quoted;
use crate::files::numbers::check_positive;
use crate::files::source::Word;

const ELEMENTS: [&str; 2] = ["traffic_flows", "single_flow"];
const ATTRIBUTES: [&str; 5] = ["src", "dst", "bandwidth", "latency_cons", "priority"];
const EXAMPLE: &str = r#"write each flow as <single_flow src="cpu" dst="mem" bandwidth="1e6"/>"#;

pub(in crate::files) fn read(graph: &mut Graph<'_>, latencies: Option<Latencies>) -> Result<()> {
    let source = graph.source;
    check_flow_marks(source.text.matches("<single_flow"))?;
    walk(source, |_, node| match node {
        Node::Open(tag) => element(graph, &tag, latencies),
        // A flow that has lost its `<` would otherwise vanish.
        Node::Text(Word { text, at }) if text.contains("single_flow") => {
            let at = at + text.len() - text.trim_start().len();
            Err(source.error(at, "this flow is no element", EXAMPLE))
        }
        _ => Ok(()),
    })?;
    if let Some(warning) = overlap(&graph.names) {
        graph.notes.warn(warning);
    }
    graph.notes.assume("router patterns are taken as names");
    Ok(())
}

fn element(graph: &mut Graph<'_>, tag: &Tag<'_>, latencies: Option<Latencies>) -> Result<()> {
    let source = graph.source;
    let unknown = |what: &str, name: &Word<'_>, known: &[&str]| {
        let near = near_match(&name.text, known.iter().copied());
        let hint = near.map_or(EXAMPLE.to_owned(), |near| format!("did you mean `{near}`?"));
        source.error(name.at, format!("unknown {what} {}", quoted(&name.text)), hint)
    };
    match tag.name {
        "traffic_flows" => return Ok(()),
        "single_flow" => {}
        other => return Err(unknown("element", &source.word(other), &ELEMENTS)),
    }
    let mut values: [Option<Word<'_>>; ATTRIBUTES.len()] = Default::default();
    for attribute in tag.attributes() {
        let (name, value) = attribute?;
        let index = ATTRIBUTES.iter().position(|&known| known == name.text);
        values[index.ok_or_else(|| unknown("attribute", &name, &ATTRIBUTES))?] = Some(value);
    }
    match values {
        [Some(from), Some(to), volume, deadline, priority] => {
            graph.notes.has_unused_deadlines |= deadline.is_some() && latencies.is_none();
            graph.notes.used.latencies |= deadline.is_some();
            let max_hops = deadline.zip(latencies).map(|(word, latencies)| {
                graph.term(&word, |it| latencies.hops_within(check_positive("`latency_cons`", it)?))
            });
            let terms = Terms {
                max_hops: max_hops.transpose()?,
                ..graph.terms([None, priority.as_ref()])?
            };
            graph.record(&[from, to], false, volume.as_ref(), None, None, terms)
        }
        [None, ..] => Err(source.error(tag.at, "this flow has no `src`", EXAMPLE)),
        _ => Err(source.error(tag.at, "this flow has no `dst`", EXAMPLE)),
    }
}

/// VPR matches each name against a netlist that we lack, so two may be one router. That shows
/// where one matches the other.
fn overlap(names: &[String]) -> Option<String> {
    // Every pattern meets every name, so a bound keeps the time linear.
    const MOST_BYTES_COMPARED: usize = 100_000_000;
    const LARGEST_AUTOMATON: usize = 100_000;
    let texts = names.iter().map(|name| name.replace('\\', "")).collect_vec();
    let patterns = || names.iter().positions(|name| name.contains(|c| ".*+?[(|\\^$".contains(c)));
    let compared =
        MOST_BYTES_COMPARED / texts.iter().map(|text| text.len() + 20).sum::<usize>().max(1);
    for index in patterns().take(compared).filter(|&index| names[index].len() <= LONGEST_WORD) {
        let mut pattern = RegexBuilder::new(&format!("^(?:{})$", names[index]));
        let Ok(pattern) = pattern.unicode(false).size_limit(LARGEST_AUTOMATON).build() else {
            continue;
        };
        let matches = |&other: &usize| other != index && pattern.is_match(texts[other].as_bytes());
        if let Some(other) = (0..names.len()).find(matches) {
            return Some(format!(
                "the pattern {} also matches {}, but they are taken as two cores; spell each \
                 router one way",
                quoted(&names[index]),
                quoted(&names[other])
            ));
        }
    }
    let unchecked = "there are too many patterns to check that no two mean the same router";
    (patterns().count() > compared).then(|| unchecked.to_owned())
}
