//! From edges with named attributes to flows, for GraphML, node-link JSON and networkx's lists.
//!
//! An attribute is to such an edge what a column is to a row, and the volume is chosen alike.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::attributes::{Attribute, Attributes};
use super::graph::Graph;
use super::headings::{is_heading, is_unit_heading, split_unit, volume_rank};
use super::limits::{MOST_ATTRIBUTES, too_many_attributes};
use super::loads::nodes::NodeLoads;
use super::notes::quoted;
use super::numbers::Number;
use super::source::Word;
use super::wiring::Way;
use super::{flow_terms, volume_choice};
use crate::base::error::Result;
use crate::base::sorting::InOrder;
use crate::base::text::short_list;

pub(super) struct DeclaredNode<'a> {
    pub id: Word<'a>,
    pub label: Option<Word<'a>>,
    /// Kept only for a network.
    pub attributes: Attributes<'a>,
}

/// An attribute that some edges have.
struct Found<'a> {
    /// Its first mention.
    name: Word<'a>,
    /// Whether any of its values is a number.
    is_figure: bool,
    /// The nesting depth of its outermost mention.
    depth: usize,
}

pub(super) struct Edge<'a> {
    pub ends: [Word<'a>; 2],
    pub way: Way,
    pub attributes: Attributes<'a>,
}

pub(super) type Visit<'v, 'a> = &'v mut dyn FnMut(Edge<'a>) -> Result<()>;

/// Adds the `nodes`, and the edges that `each_edge` visits. It is called twice, first to find the
/// volume's attribute, so that the edges need not be held.
pub(super) fn add<'a>(
    graph: &mut Graph<'_>,
    nodes: &[DeclaredNode<'_>],
    defaults: &Attributes<'a>,
    mut each_edge: impl FnMut(Visit<'_, 'a>) -> Result<()>,
) -> Result<()> {
    if graph.wiring.is_some() {
        return add_network(graph, nodes, defaults, each_edge);
    }
    let source = graph.source;
    let mut found: Vec<Found<'a>> = Vec::new();
    let mut places = FxHashMap::default();
    let mut survey = |attributes: &Attributes<'a>| {
        for &Attribute { ref name, ref value, depth } in attributes.iter() {
            let place = *places.entry(name.text.clone()).or_insert(found.len());
            if place == MOST_ATTRIBUTES {
                return Err(source.locate(name.at, too_many_attributes()));
            }
            if place == found.len() {
                found.push(Found { name: name.clone(), is_figure: false, depth });
            }
            let known = &mut found[place];
            known.is_figure = known.is_figure || Number::parse(&value.text).is_some();
            known.depth = known.depth.min(depth);
        }
        Ok(())
    };
    survey(defaults)?;
    let mut count = 0;
    each_edge(&mut |edge| {
        count += 1;
        graph.check_room(count, edge.ends[0].at)?;
        survey(&edge.attributes)
    })?;
    let roles = roles(&found, graph)?;
    let usual: Vec<_> = roles.iter().map(|names| defaults.get(names, source)).try_collect()?;

    for node in nodes {
        let core = graph.core(&node.id)?;
        node.label.iter().try_for_each(|label| graph.label(core, label))?;
    }
    let declared = graph.names.len();
    if let Some(name) = nodes.iter().map(|node| &node.id.text).duplicates().next() {
        graph.notes.warn(format!("nodes of one name, such as {}, are one core", quoted(name)));
    }
    each_edge(&mut |Edge { ends, way, attributes }| {
        let mut values = [None; 5];
        for (role, names) in roles.iter().enumerate().filter(|(_, names)| !names.is_empty()) {
            values[role] = attributes.get(names, source)?.or(usual[role]);
        }
        let [volume, unit, feedback, max_hops, priority] = values;
        let terms = graph.terms([max_hops, priority])?;
        graph.record(&ends, way == Way::Both, volume, unit, feedback, terms)
    })?;
    if declared > 0 && graph.names.len() > declared {
        let strangers = short_list(graph.names[declared..].iter().map(|name| quoted(name)), 3);
        graph
            .notes
            .warn(format!("edges name nodes that are not declared, each now a core: {strangers}"));
    }
    Ok(())
}

/// Gives the `nodes`, once they are added, the loads that were found on them.
pub(super) fn give_loads(
    loads: Option<NodeLoads<'_>>,
    nodes: &[DeclaredNode<'_>],
    graph: &mut Graph<'_>,
) -> Result<()> {
    let task = |graph: &Graph<'_>, node: usize| graph.known_core(&nodes[node].id.text);
    loads.map_or(Ok(()), |loads| loads.give(graph, task))
}

fn add_network<'a>(
    graph: &mut Graph<'_>,
    nodes: &[DeclaredNode<'_>],
    defaults: &Attributes<'a>,
    mut each_edge: impl FnMut(Visit<'_, 'a>) -> Result<()>,
) -> Result<()> {
    for node in nodes {
        let switch = graph.core(&node.id)?;
        node.label.iter().try_for_each(|label| graph.label(switch, label))?;
        graph.wiring.get_or_insert_default().node(switch, node.attributes.pairs(), graph.source)?;
    }
    let declared = graph.names.len();
    if let Some(name) = nodes.iter().map(|node| &node.id.text).duplicates().next() {
        graph.notes.warn(format!("nodes of one name, such as {}, are one switch", quoted(name)));
    }
    each_edge(&mut |Edge { ends, way, attributes }| {
        graph.wire_named(&ends, way, defaults.pairs().chain(attributes.pairs()))
    })?;
    if declared > 0 && graph.names.len() > declared {
        let strangers = short_list(graph.names[declared..].iter().map(|name| quoted(name)), 3);
        graph.notes.warn(format!(
            "edges name nodes that are not declared, each now a switch: {strangers}"
        ));
    }
    Ok(())
}

/// The attributes that hold the volume, its unit, the feedback mark, the hop limit and the
/// priority. All but the volume may be spelt in several ways, of which the usual one comes first.
fn roles<'f>(found: &'f [Found<'_>], graph: &mut Graph<'_>) -> Result<[Vec<&'f str>; 5]> {
    let names = || found.iter().map(|it| &*it.name.text);
    let volume = match graph.named_volume {
        Some(wanted) => {
            graph.notes.used.volume = true;
            let named = volume_choice::named(wanted, names()).first().copied();
            Some(named.ok_or_else(|| volume_choice::not_found(wanted, "attribute", names()))?)
        }
        None => likeliest_volume(found, graph)?,
    };
    let volume = volume.map(|place| &*found[place].name.text);
    if let Some(volume) = volume {
        graph.notes.assume(format!("an edge's volume is its {}", quoted(volume)));
        graph.file.unit = split_unit(volume).1.map(str::to_owned);
    }
    let spellings = |usual: &str, is_one: &dyn Fn(&str) -> bool| {
        let spellings = names().filter(|&name| is_one(name) && Some(name) != volume);
        spellings.in_order_of(|&name| name != usual).collect()
    };
    let [max_hops, priority] = [0, 1].map(|term| {
        spellings(flow_terms::NAMES[term], &|name| flow_terms::term(name) == Some(term))
    });
    let (unit, feedback) =
        (spellings("unit", &is_unit_heading), spellings("feedback", &is_feedback));
    Ok([Vec::from_iter(volume), unit, feedback, max_hops, priority])
}

pub(super) fn is_feedback(name: &str) -> bool {
    name.eq_ignore_ascii_case("feedback")
}

fn likeliest_volume(found: &[Found<'_>], graph: &mut Graph<'_>) -> Result<Option<usize>> {
    let claim = |(place, Found { name, is_figure, depth }): (usize, &Found<'_>)| {
        let (is_partial, rank) = volume_rank(&name.text)?;
        let is_recased = name.text.contains(char::is_uppercase);
        (*is_figure || is_heading(&name.text))
            .then_some((!is_figure, is_partial, *depth, rank, is_recased, place))
    };
    let usual = found.iter().enumerate().filter_map(claim).min().map(|(.., place)| place);
    let may_be = |&place: &usize| {
        let name = &*found[place].name.text;
        let has_other_role = is_feedback(name) || flow_terms::term(name).is_some();
        found[place].is_figure && Some(place) != usual && !has_other_role
    };
    let with_name = |place: usize| (place, &found[place].name);
    let figures = (0..found.len()).filter(may_be).map(with_name).collect_vec();
    volume_choice::choose(usual.map(with_name), &figures, "attribute", graph)
}
