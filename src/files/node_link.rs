//! Node-link JSON, as networkx, DAGBench and d3 write it: a list of objects with a `source` and a
//! `target`, anywhere in the file, and perhaps a list of nodes beside it.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::attributes::{Attribute, Attributes};
use super::flow_terms::term;
use super::foreign;
use super::graph::Graph;
use super::headings::fit;
use super::limits::{MOST_DEPTH, check_flow_marks, too_deep};
use super::loads::nodes::NodeLoads;
use super::notes::quoted;
use super::records::{self, DeclaredNode, Edge, Visit};
use super::source::{Source, Word};
use super::wiring::Way;
use super::yaml::{Event, Tokens, require_json};
use crate::base::error::{Error, Result};
use crate::base::text::counted;

const ENDS: [&[&str]; 2] = [&["source", "src", "from"], &["target", "dst", "to"]];
const NODE_LISTS: [&str; 3] = ["nodes", "tasks", "vertices"];
const NODE_IDS: [&str; 3] = ["id", "name", "key"];
const NODE_LABELS: [&str; 2] = ["label", "name"];
/// Objects that hold the attributes of the object round them.
const WRAPPERS: [&str; 4] = ["data", "attributes", "metadata", "properties"];
/// Objects that may hold an edge's hop limit and priority. Their other figures are no volumes.
const TERM_WRAPPERS: [&str; 5] = ["constraints", "constraint", "limits", "qos", "requirements"];
/// Words in the keys above a task graph's edges, and above a platform's.
const OF_TASKS: [&str; 7] =
    ["task", "tasks", "dependencies", "application", "workflow", "dag", "flows"];
const OF_HARDWARE: [&str; 6] =
    ["network", "platform", "topology", "architecture", "hardware", "noc"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Tasks,
    Unknown,
    Hardware,
}

struct EdgeList {
    subject: Subject,
    at: usize,
    depth: usize,
    path: String,
    nodes_at: Option<usize>,
    directed: Option<bool>,
    /// Whether a `graph` beside it is a list, as only networkx 1.x writes it.
    is_of_first_networkx: bool,
}

/// Reads on from some place in valid JSON.
struct Cursor<'a> {
    source: &'a Source,
    tokens: Tokens<'a>,
}

/// What a first pass finds.
#[derive(Default)]
struct Survey<'a> {
    keys: Vec<Cow<'a, str>>,
    best: Option<EdgeList>,
    /// How many lists of edges there are of each subject.
    lists: [usize; 3],
    /// Whether the file's `options` call it undirected, as graphology's do.
    is_undirected: bool,
    /// Whether a platform's edges go before a task graph's.
    wants_network: bool,
}

pub(super) fn read(graph: &mut Graph<'_>) -> Result<()> {
    let source = graph.source;
    check_flow_marks(source.text.matches("\"target\":"))?;
    require_json(source)?;
    graph.has_typed_numbers = true;
    let wants_network = graph.wiring.is_some();
    let (mut cursor, mut survey) =
        (Cursor::at(source, 0), Survey { wants_network, ..Survey::default() });
    let first = cursor.next()?;
    survey.value(&mut cursor, first, 0)?;
    let mut list = survey.best.ok_or_else(|| {
        Error::input("no list in this JSON holds edges")
            .help(r#"write each as {"source": "cpu", "target": "mem", "volume": 128}"#)
    })?;
    list.directed = list.directed.or(survey.is_undirected.then_some(false));
    let others = survey.lists.iter().sum::<usize>() - 1;
    let choice = format!("the edges are those of {}", quoted(&list.path));
    let skipped = format!("{choice}, with {} of edges skipped", counted(others, "other list"));
    match (survey.lists[list.subject as usize], list.subject) {
        (_, Subject::Tasks) if wants_network => {
            let what = format!("a task graph, with its edges under {}", quoted(&list.path));
            return Err(source.locate(list.at, foreign::traffic(&what)));
        }
        (2.., _) => graph.notes.warn(skipped),
        _ if wants_network => graph.notes.assume(if others > 0 { skipped } else { choice }),
        (_, Subject::Hardware) => graph.notes.warn(format!("{choice}, which may be no task graph")),
        _ if others > survey.lists[Subject::Hardware as usize] => graph.notes.warn(skipped),
        _ => graph.notes.assume(if others > 0 { skipped } else { choice }),
    }
    let mut loads = NodeLoads::new(graph.loads.wanted);
    let nodes = list.nodes_at.map_or(Ok(Vec::new()), |at| nodes(graph, at, &mut loads))?;
    let by_position = count_nodes(&list, &nodes, graph)?;
    records::add(graph, &nodes, &Attributes::default(), |visit| {
        each_edge(source, &list, &mut |mut edge| {
            for end in edge.ends.iter_mut().filter(|_| by_position) {
                end.text = position(end, &nodes).unwrap_or(end).text.clone();
            }
            visit(edge)
        })
    })?;
    records::give_loads(loads, &nodes, graph)
}

fn position<'n, 'a>(end: &Word<'_>, nodes: &'n [DeclaredNode<'a>]) -> Option<&'n Word<'a>> {
    nodes.get(end.text.parse::<usize>().ok()?).map(|node| &node.id)
}

/// Whether the ends count the nodes and do not name them, as in d3 and networkx 1.x.
fn count_nodes(list: &EdgeList, nodes: &[DeclaredNode<'_>], graph: &mut Graph<'_>) -> Result<bool> {
    if nodes.iter().enumerate().all(|(index, node)| node.id.text == index.to_string()) {
        return Ok(false);
    }
    let by_id: FxHashMap<&str, usize> = nodes.iter().map(|node| &*node.id.text).zip(0..).collect();
    let (mut cursor, mut some_is_unknown) = (Cursor::inside(graph.source, list.at), false);
    // networkx writes the edges in the order of their senders. Each pair is for ids and positions.
    let (mut last, mut is_in_order) = ([None; 2], [true; 2]);
    while let Some(Edge { ends, .. }) = cursor.edge(list)? {
        if ends.iter().any(|end| position(end, nodes).is_none()) {
            return Ok(false);
        }
        some_is_unknown |= ends.iter().any(|end| !by_id.contains_key(&*end.text));
        let sender = [by_id.get(&*ends[0].text).copied(), ends[0].text.parse().ok()];
        is_in_order =
            [0, 1].map(|reading| is_in_order[reading] && last[reading] <= sender[reading]);
        last = sender;
    }
    const AS_IDS: &str = "the edges' ends are taken as the nodes' ids; if they are positions, as \
                          networkx 1.x and d3 write them, remove the ids";
    let notes = &mut graph.notes;
    match is_in_order {
        _ if some_is_unknown => {
            notes.warn("the edges' ends are no nodes' names, and are taken as positions from 0");
        }
        _ if list.is_of_first_networkx => {
            notes.warn("networkx 1.x wrote this, so the edges' ends are taken as positions from 0");
        }
        _ if !list.path.ends_with("links") => {}
        [_, true] => notes.warn(AS_IDS),
        _ => notes.assume(AS_IDS),
    }
    Ok(some_is_unknown || list.is_of_first_networkx)
}

fn each_edge<'a>(source: &'a Source, list: &EdgeList, visit: Visit<'_, 'a>) -> Result<()> {
    let mut cursor = Cursor::inside(source, list.at);
    std::iter::from_fn(|| cursor.edge(list).transpose()).try_for_each(|edge| visit(edge?))
}

fn nodes<'a>(
    graph: &Graph<'a>,
    at: usize,
    loads: &mut Option<NodeLoads<'_>>,
) -> Result<Vec<DeclaredNode<'a>>> {
    let source = graph.source;
    let (mut cursor, mut nodes) = (Cursor::inside(source, at), Vec::new());
    while let Some((event, at)) = cursor.item()? {
        let mut node = cursor.node((event, at))?;
        if node.id.text.is_empty() {
            node.id.text = nodes.len().to_string().into();
        }
        graph.node_check()(&node.id.text, nodes.len()).map_err(|error| source.locate(at, error))?;
        if let Some(loads) = loads {
            node.attributes.pairs().for_each(|(name, value)| loads.see(nodes.len(), name, value));
        }
        if graph.wiring.is_none() {
            node.attributes = Attributes::default();
        }
        nodes.push(node);
    }
    Ok(nodes)
}

impl<'a> Survey<'a> {
    /// Goes through a value, and tells whether it is an object that has each end of an edge.
    fn value(
        &mut self,
        cursor: &mut Cursor<'a>,
        (event, at): (Event<'a>, usize),
        depth: usize,
    ) -> Result<[bool; 2]> {
        match event {
            Event::Scalar { .. } | Event::End => Ok([false; 2]),
            _ if depth == MOST_DEPTH => Err(cursor.source.locate(at, too_deep())),
            Event::Map => self.object(cursor, at, depth),
            Event::List => {
                // A task graph without edges must not give way to its platform.
                let mut holds_edges = self.keys.last().is_some_and(|key| key == "dependencies")
                    && cursor.source.text[at + 1..].trim_start().starts_with(']')
                    && self.keys.contains(&"task_graph".into());
                while let Some(item) = cursor.item()? {
                    holds_edges |= self.value(cursor, item, depth + 1)? == [true; 2];
                }
                if holds_edges {
                    self.consider(at, depth);
                }
                Ok([false; 2])
            }
        }
    }

    fn object(&mut self, cursor: &mut Cursor<'a>, start: usize, depth: usize) -> Result<[bool; 2]> {
        let (mut ends, mut directed, mut graph_is_list) = ([false; 2], None, false);
        let mut node_lists = [None; NODE_LISTS.len()];
        while let Some((key, (event, at))) = cursor.entry()? {
            match (&*key.text, &event) {
                ("directed", Event::Scalar { text, .. }) => {
                    directed = Some(cursor.source.mark(&Word { text: text.clone(), at })?);
                }
                ("type", Event::Scalar { text, .. }) if self.keys == ["options"] => {
                    self.is_undirected = text == "undirected";
                }
                ("graph", Event::List) => graph_is_list = true,
                (key, Event::List) => {
                    if let Some(rank) = NODE_LISTS.iter().position(|&known| known == key) {
                        node_lists[rank].get_or_insert(at);
                    }
                }
                _ => {}
            }
            let own =
                ENDS.map(|names| names.iter().any(|name| name.eq_ignore_ascii_case(&key.text)));
            let wraps = WRAPPERS.contains(&&*key.text);
            self.keys.push(key.text);
            let inner = self.value(cursor, (event, at), depth + 1)?;
            self.keys.pop();
            ends = [0, 1].map(|end| ends[end] || own[end] || (wraps && inner[end]));
        }
        if let Some(list) = self.best.as_mut().filter(|list| list.at > start) {
            list.directed = list.directed.or(directed);
            if list.depth == depth + 1 {
                list.nodes_at = node_lists.into_iter().flatten().next();
                list.is_of_first_networkx = graph_is_list && list.path.ends_with("links");
            }
        }
        Ok(ends)
    }

    fn consider(&mut self, at: usize, depth: usize) {
        let subject = self.keys.iter().rev().find_map(|key| {
            let of_tasks = fit(key, &OF_TASKS).map(|_| Subject::Tasks);
            of_tasks.or(fit(key, &OF_HARDWARE).map(|_| Subject::Hardware))
        });
        let subject = subject.unwrap_or(Subject::Unknown);
        self.lists[subject as usize] += 1;
        let rank =
            |subject: Subject| if self.wants_network { -(subject as i8) } else { subject as i8 };
        let beats = |best: &EdgeList| {
            (rank(subject), depth, at) < (rank(best.subject), best.depth, best.at)
        };
        if self.best.as_ref().is_none_or(beats) {
            let path = if self.keys.is_empty() { "[]".to_owned() } else { self.keys.join(".") };
            self.best = Some(EdgeList {
                subject,
                at,
                depth,
                path,
                nodes_at: None,
                directed: None,
                is_of_first_networkx: false,
            });
        }
    }
}

impl<'a> Cursor<'a> {
    fn at(source: &'a Source, at: usize) -> Self {
        Self { source, tokens: Tokens { text: &source.text, at } }
    }

    /// After the bracket at this byte.
    fn inside(source: &'a Source, bracket: usize) -> Self {
        Self::at(source, bracket + 1)
    }

    fn next(&mut self) -> Result<(Event<'a>, usize)> {
        self.tokens.placed(self.source)
    }

    /// The start of a list's next item.
    fn item(&mut self) -> Result<Option<(Event<'a>, usize)>> {
        Ok(Some(self.next()?).filter(|(event, _)| !matches!(event, Event::End)))
    }

    /// An object's next key, and the start of its value.
    fn entry(&mut self) -> Result<Option<(Word<'a>, (Event<'a>, usize))>> {
        let (Event::Scalar { text, .. }, at) = self.next()? else { return Ok(None) };
        Ok(Some((Word { text, at }, self.next()?)))
    }

    /// The value that starts so, as one word. networkx writes the node `(0, 1)` as a list.
    fn word(&mut self, (event, at): (Event<'a>, usize)) -> Result<Word<'a>> {
        if let Event::Scalar { text, .. } = event {
            return Ok(Word { text, at });
        }
        let parts = std::iter::from_fn(|| {
            self.item().and_then(|it| it.map(|it| self.word(it)).transpose()).transpose()
        });
        let parts = parts.map_ok(|part| part.text).process_results(|mut parts| parts.join(", "))?;
        Ok(Word { text: format!("({parts})").into(), at })
    }

    /// A node that is given as a word or as an object. Its id is empty without one.
    fn node(&mut self, (event, at): (Event<'a>, usize)) -> Result<DeclaredNode<'a>> {
        let Event::Map = event else {
            let id = self.word((event, at))?;
            return Ok(DeclaredNode { id, label: None, attributes: Attributes::default() });
        };
        let mut attributes = Attributes::default();
        self.gather(&mut attributes, 0)?;
        let (id, label) = (attributes.take(&NODE_IDS), attributes.take(&NODE_LABELS));
        let id = id.or_else(|| label.clone()).unwrap_or(Word { text: "".into(), at });
        Ok(DeclaredNode { id, label, attributes })
    }

    /// The rest of an object, which stands inside `depth` wrappers.
    fn gather(&mut self, attributes: &mut Attributes<'a>, depth: usize) -> Result<()> {
        while let Some((name, value)) = self.entry()? {
            let is_object = matches!(value.0, Event::Map);
            if is_object && WRAPPERS.contains(&&*name.text) {
                self.gather(attributes, depth + 1)?;
                continue;
            }
            if is_object && TERM_WRAPPERS.iter().any(|it| it.eq_ignore_ascii_case(&name.text)) {
                self.gather_terms(attributes, depth + 1)?;
                continue;
            }
            let is_end = is_object && ENDS.iter().any(|names| names.contains(&&*name.text));
            let value = if is_end { self.node(value)?.id } else { self.word(value)? };
            attributes.push_nested(Attribute { name, value, depth }, self.source)?;
        }
        Ok(())
    }

    /// The same, for the hop limit and the priority alone.
    fn gather_terms(&mut self, attributes: &mut Attributes<'a>, depth: usize) -> Result<()> {
        while let Some((name, value)) = self.entry()? {
            let value = self.word(value)?;
            if term(&name.text).is_some() {
                attributes.push_nested(Attribute { name, value, depth }, self.source)?;
            }
        }
        Ok(())
    }

    fn edge(&mut self, list: &EdgeList) -> Result<Option<Edge<'a>>> {
        let Some((event, at)) = self.item()? else { return Ok(None) };
        let mut attributes = Attributes::default();
        if matches!(event, Event::Map) {
            self.gather(&mut attributes, 0)?;
        }
        let Some(ends) = attributes.take_ends(ENDS) else {
            return Err(self.source.error(
                at,
                "this edge lacks an end",
                "give it a `source` and a `target`",
            ));
        };
        let mut mark = |key: &str| {
            // Only the edge's own exact key overrules what the graph says.
            let counts = list.directed.is_none() || attributes.has_outer(key);
            attributes.take(&[key]).filter(|_| counts).map(|it| self.source.mark(&it)).transpose()
        };
        let directed = mark("undirected")?.map(|it| !it).or(mark("directed")?).or(list.directed);
        let way = directed.map_or(Way::Unstated, |it| if it { Way::Forward } else { Way::Both });
        Ok(Some(Edge { ends, way, attributes }))
    }
}
