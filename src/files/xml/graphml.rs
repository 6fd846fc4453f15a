//! GraphML. An edge's attributes are its `data` elements and those of its own tag.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::node_figures::NodeFigures;
use super::node_labels::NodeLabels;
use super::{Node, Tag, walk};
use crate::base::error::Result;
use crate::base::text::counted;
use crate::files::attributes::Attributes;
use crate::files::graph::Graph;
use crate::files::limits::{
    MOST_ATTRIBUTES, MOST_PARTS, check_flow_marks, over_limit, too_many_attributes,
};
use crate::files::loads::nodes::NodeLoads;
use crate::files::notes::quoted;
use crate::files::numbers::Number;
use crate::files::records::{self, DeclaredNode, Edge, Visit};
use crate::files::source::{Source, Word};
use crate::files::wiring::Way;

/// All but the edges.
#[derive(Default)]
struct Outline<'a> {
    /// The name of each key, by its id.
    keys: FxHashMap<Cow<'a, str>, Word<'a>>,
    defaults: Attributes<'a>,
    nodes: Vec<DeclaredNode<'a>>,
    loads: Option<NodeLoads<'a>>,
    /// PREESM's parameters, which set up its actors and carry no traffic.
    parameters: FxHashSet<Cow<'a, str>>,
    /// The nodes that hold a graph.
    groups: usize,
    graphs: usize,
}

pub(in crate::files) fn read(graph: &mut Graph<'_>) -> Result<()> {
    let source = graph.source;
    check_flow_marks(source.text.matches("<edge "))?;
    let Outline { keys, defaults, nodes, loads, parameters, groups, graphs } = outline(graph)?;
    if !parameters.is_empty() {
        let parameters = counted(parameters.len(), "parameter");
        graph.notes.warn(format!("{parameters} of PREESM left out, since only actors are cores"));
    }
    if graphs > 1 {
        graph.notes.warn(format!("{} are joined", counted(graphs, "graph")));
    }
    if groups > 0 {
        let groups = counted(groups, "node");
        graph.notes.assume(format!("{groups} with a graph inside taken as a group, not a core"));
    }
    records::add(graph, &nodes, &defaults, |visit| each_edge(source, &keys, &parameters, visit))?;
    records::give_loads(loads, &nodes, graph)
}

fn append<'a>(text: &mut Word<'a>, piece: Word<'a>) {
    if text.text.is_empty() { *text = piece } else { text.text.to_mut().push_str(&piece.text) }
}

fn outline<'a>(graph: &Graph<'a>) -> Result<Outline<'a>> {
    let (source, needs_labels) = (graph.source, graph.labels.are_names);
    let mut outline = Outline { loads: NodeLoads::new(graph.loads.wanted), ..Outline::default() };
    let mut figures = NodeFigures::new(outline.loads.is_some());
    let is_preesm = [r#"kind="dependency""#, r#"kind="fifo""#, "kind='dependency'", "kind='fifo'"]
        .iter()
        .any(|edge| source.text.contains(edge));
    // The keys that hold a node's label, the open `data` if it is of one, and the open drawn label.
    let (mut label_keys, mut stated, mut drawn) = (FxHashMap::default(), None, Word::default());
    let mut labels = NodeLabels::default();
    // The last key's name if edges may have it, its default, and the node that may yet be a group.
    let (mut key, mut default, mut node) = (None, Word::default(), None);
    walk(source, |path, event| {
        if graph.wiring.is_some() || outline.loads.is_some() {
            figures.see(path, &event, source)?;
        }
        match (path, event) {
            ([_, "key"], Node::Open(tag)) => {
                let [id] = tag.required(["id"])?;
                let [name, domain] = tag.values(["attr.name", "for"])?;
                let name = source.short(name.unwrap_or_else(|| id.clone()))?;
                let is_for =
                    |what| domain.as_ref().is_none_or(|it| it.text == what || it.text == "all");
                let label = NodeLabels::ATTRIBUTES
                    .iter()
                    .position(|it| it.eq_ignore_ascii_case(&name.text));
                label_keys.extend(label.filter(|_| is_for("node")).map(|it| (id.text.clone(), it)));
                if is_for("edge") {
                    key = Some(name.clone());
                    outline.keys.insert(id.text, name);
                }
                if outline.keys.len().max(label_keys.len()).max(figures.key_count()) > MOST_PARTS {
                    let error = over_limit("the file has", MOST_PARTS, "keys");
                    return Err(source.locate(tag.at, error.help("leave out those not in use")));
                }
            }
            ([_, "key", "default"], Node::Text(piece)) => append(&mut default, piece),
            ([_, "key"], Node::Close) => {
                let default = std::mem::take(&mut default);
                key.take().map_or(Ok(()), |key| {
                    outline.defaults.push(key, source.short(default.trimmed())?, source)
                })?;
            }
            ([_, "graph"], Node::Open(_)) => outline.graphs += 1,
            ([.., "graph", "node"], Node::Open(tag)) => {
                let ([id], [kind]) = (tag.required(["id"])?, tag.values(["kind"])?);
                let stated = tag.values(NodeLabels::ATTRIBUTES)?.map(Option::unwrap_or_default);
                labels = NodeLabels { stated, drawn: Vec::new() };
                if is_preesm
                    && kind.is_some_and(|it| it.text == "param" || it.text == "cfg_in_iface")
                {
                    let checked = (graph.core_check)(&id.text, outline.parameters.len());
                    checked.map_err(|error| source.locate(id.at, error))?;
                    outline.parameters.insert(id.text);
                } else {
                    node = Some(id);
                }
            }
            ([.., "graph", "node", "data"], Node::Open(tag)) => {
                let [id] = tag.values(["key"])?;
                stated = id.and_then(|id| label_keys.get(&id.text).copied());
                stated.iter().for_each(|&index| labels.stated[index] = Word::default());
            }
            ([.., "graph", "node", "data"], Node::Text(piece)) => {
                if let Some(index) = stated {
                    append(&mut labels.stated[index], piece);
                }
            }
            (
                [.., "NodeLabel"] | [.., "node", "data", _, "Label", "Label.Text"],
                Node::Text(piece),
            ) => {
                append(&mut drawn, piece);
            }
            ([.., "NodeLabel"] | [.., "node", "data", _, "Label"], Node::Close) => {
                let label = std::mem::take(&mut drawn).trimmed();
                let is_new = labels.drawn.iter().all(|known| known.text != label.text);
                if is_new && !label.text.is_empty() && labels.drawn.len() < 2 {
                    labels.drawn.push(label);
                }
            }
            ([.., "graph", "node", "graph"], Node::Open(_)) => {
                outline.groups += usize::from(node.take().is_some());
            }
            ([.., "graph", "node"], Node::Close) => {
                if let Some(node) = node.take() {
                    let checked = graph.node_check()(&node.text, outline.nodes.len());
                    checked.map_err(|error| source.locate(node.at, error))?;
                    let label = std::mem::take(&mut labels).into_one(needs_labels, source)?;
                    let mut attributes = std::mem::take(&mut figures.of_node);
                    if let Some(loads) = &mut outline.loads {
                        for (name, value) in std::mem::take(&mut attributes).pairs() {
                            loads.see(outline.nodes.len(), name, value);
                        }
                    }
                    outline.nodes.push(DeclaredNode { id: node, label, attributes });
                }
            }
            ([.., "graph", "hyperedge" | "locator"], Node::Open(tag)) => {
                let problem = format!("a {} is not read", quoted(tag.name));
                return Err(source.error(tag.at, problem, "write it out as nodes and edges"));
            }
            ([.., parent, "edge"], Node::Open(tag))
                if *parent != "graph" && !path.contains(&"data") =>
            {
                return Err(source.error(
                    tag.at,
                    "this edge is outside any graph",
                    "move it into one",
                ));
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(outline)
}

fn each_edge<'a>(
    source: &'a Source,
    keys: &FxHashMap<Cow<'a, str>, Word<'a>>,
    parameters: &FxHashSet<Cow<'a, str>>,
    visit: Visit<'_, 'a>,
) -> Result<()> {
    // Both graphs and edges may hold graphs. For each that is open, whether it is undirected.
    let mut graphs: Vec<bool> = Vec::new();
    let mut edges: Vec<Edge<'a>> = Vec::new();
    let (mut name, mut value) = (Word::default(), Word::default());
    // yEd keeps an edge's labels among its drawing. These are the closed ones and the open one.
    let (mut labels, mut label) = (Vec::new(), Word::default());
    walk(source, |path, event| {
        match (path, event) {
            ([.., "graph"], Node::Open(tag)) => {
                let [default] = tag.values(["edgedefault"])?;
                let inherited = graphs.last() == Some(&true);
                graphs.push(match default.as_ref().map(|it| (&*it.text, it.at)) {
                    None => inherited,
                    Some(("directed", _)) => false,
                    Some(("undirected", _)) => true,
                    Some((other, at)) => {
                        let problem = format!("unknown direction {}", quoted(other));
                        return Err(source.error(at, problem, "write directed or undirected"));
                    }
                });
            }
            ([.., "graph"], Node::Close) => drop(graphs.pop()),
            ([.., "graph", "edge"], Node::Open(tag)) => {
                edges.push(edge(&tag, graphs.last() == Some(&true))?);
            }
            ([.., "graph", "edge"], Node::Close) => {
                let carries_data =
                    |edge: &Edge<'a>| !edge.ends.iter().any(|end| parameters.contains(&end.text));
                edges.pop().filter(carries_data).map_or(Ok(()), &mut *visit)?;
            }
            ([.., "graph", "edge", "data"], Node::Open(tag)) => {
                let [id] = tag.required(["key"])?;
                (name, value) = (keys.get(&id.text).cloned().unwrap_or(id), Word::default());
            }
            ([.., "graph", "edge", "data"], Node::Text(piece)) => append(&mut value, piece),
            // Text on both sides of an element is not one number.
            ([.., "graph", "edge", "data", _], Node::Open(tag)) => {
                append(&mut value, line_break(&tag))
            }
            ([.., "edge", "data", _, "EdgeLabel", _], Node::Open(tag)) => {
                append(&mut label, line_break(&tag))
            }
            (
                [.., "edge", "data", _, "EdgeLabel"]
                | [.., "edge", "data", _, "Label", "Label.Text"],
                Node::Text(piece),
            ) => {
                append(&mut label, piece);
            }
            ([.., "edge", "data", _, "EdgeLabel" | "Label"], Node::Close) => {
                if labels.len() == MOST_ATTRIBUTES {
                    return Err(source.locate(label.at, too_many_attributes()));
                }
                labels.push(std::mem::take(&mut label).trimmed());
            }
            ([.., "graph", "edge", "data"], Node::Close) => {
                let Some(Edge { attributes, .. }) = edges.last_mut() else { return Ok(()) };
                attributes.push(std::mem::take(&mut name), std::mem::take(&mut value), source)?;
                // A caption beside a number is no rival to it.
                let is_number = |label: &Word<'_>| Number::parse(&label.text).is_some();
                if labels.iter().any(is_number) {
                    labels.retain(is_number);
                }
                for label in labels.drain(..) {
                    attributes.push(Word { text: "label".into(), at: label.at }, label, source)?;
                }
            }
            _ => {}
        }
        Ok(())
    })
}

fn line_break<'a>(tag: &Tag<'_>) -> Word<'a> {
    Word { text: "\n".into(), at: tag.at }
}

fn edge<'a>(tag: &Tag<'a>, mut undirected: bool) -> Result<Edge<'a>> {
    let (mut ends, mut attributes) = ([None, None], Attributes::default());
    for attribute in tag.attributes() {
        let (name, value) = attribute?;
        match &*name.text {
            "source" => ends[0] = Some(value),
            "target" => ends[1] = Some(value),
            "directed" => undirected = !tag.source.mark(&value)?,
            "id" | "sourceport" | "targetport" => {}
            // On PREESM's FIFO this counts the tokens that it starts with.
            "expr" if tag.values(["kind"])?[0].as_ref().is_some_and(|it| it.text == "fifo") => {}
            _ => attributes.push(name, value, tag.source)?,
        }
    }
    let ends = match ends {
        [Some(from), Some(to)] => [from, to],
        _ => tag.required(["source", "target"])?,
    };
    Ok(Edge { ends, way: if undirected { Way::Both } else { Way::Forward }, attributes })
}
