//! From edges with named attributes to flows, for GraphML, node-link JSON and networkx's lists.
//!
//! An attribute is to such an edge what a column is to a row, and the volume is chosen alike.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::flow_terms;
use super::graph::Graph;
use super::headings::{choose_volume, fit, is_heading, is_unit_heading, split_unit, volume_rank};
use super::limits::{MOST_ATTRIBUTES, too_many_attributes};
use super::notes::quoted;
use super::numbers::Number;
use super::source::{Source, Word};
use crate::error::Result;
use crate::text::short_list;

/// Names and their values. An empty value is none.
#[derive(Default)]
pub(super) struct Attributes<'a>(Vec<(Word<'a>, Word<'a>)>);

impl<'a> Attributes<'a> {
    pub fn push(&mut self, name: Word<'a>, value: Word<'a>, source: &Source) -> Result<()> {
        if self.0.len() == MOST_ATTRIBUTES {
            return Err(source.locate(name.at, too_many_attributes()));
        }
        self.0.extend(Some((name, value.trimmed())).filter(|(_, value)| !value.text.is_empty()));
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&Word<'a>> {
        self.0.iter().find(|(own, _)| own.text == name).map(|(_, value)| value)
    }

    /// Removes the value of the first of `names` that there is.
    pub fn take(&mut self, names: &[&str]) -> Option<Word<'a>> {
        let find =
            |name: &&str| self.0.iter().position(|(own, _)| own.text.eq_ignore_ascii_case(name));
        names.iter().find_map(find).map(|index| self.0.remove(index).1)
    }
}

pub(super) struct Edge<'a> {
    pub ends: [Word<'a>; 2],
    pub undirected: bool,
    pub attributes: Attributes<'a>,
}

pub(super) type Visit<'v, 'a> = &'v mut dyn FnMut(Edge<'a>) -> Result<()>;

/// Adds the `nodes`, and the edges that `each_edge` visits. It is called twice, first to find the
/// volume's attribute, so that the edges need not be held.
pub(super) fn add<'a>(
    graph: &mut Graph<'_>,
    nodes: &[Word<'_>],
    defaults: &Attributes<'a>,
    mut each_edge: impl FnMut(Visit<'_, 'a>) -> Result<()>,
) -> Result<()> {
    let source = graph.source;
    // Each attribute's first mention, and whether any of its values is a number.
    let mut found: Vec<(Word<'a>, bool)> = Vec::new();
    let mut places = FxHashMap::default();
    let mut survey = |attributes: &Attributes<'a>| {
        for (name, value) in &attributes.0 {
            let place = *places.entry(name.text.clone()).or_insert(found.len());
            if place == MOST_ATTRIBUTES {
                return Err(source.locate(name.at, too_many_attributes()));
            }
            found.extend((place == found.len()).then(|| (name.clone(), false)));
            found[place].1 = found[place].1 || Number::parse(&value.text).is_some();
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
    let roles = roles(&found, graph)?.map(|name| name.map(|name| (name, defaults.get(name))));

    for node in nodes {
        graph.core(node)?;
    }
    let declared = graph.names.len();
    if let Some(name) = nodes.iter().map(|node| &node.text).duplicates().next() {
        graph.notes.warn(format!("nodes of one name, such as {}, are one core", quoted(name)));
    }
    each_edge(&mut |Edge { ends, undirected, attributes }| {
        let [volume, unit, feedback, max_hops, priority] =
            roles.map(|role| role.and_then(|(name, default)| attributes.get(name).or(default)));
        let terms = graph.terms([max_hops, priority])?;
        graph.record(&ends, undirected, volume, unit, feedback, terms)
    })?;
    if declared > 0 && graph.names.len() > declared {
        let strangers = short_list(graph.names[declared..].iter().map(|name| quoted(name)), 3);
        graph
            .notes
            .warn(format!("edges name nodes that are not declared, each now a core: {strangers}"));
    }
    Ok(())
}

/// The attributes that hold the volume, its unit, the feedback mark, the hop limit and the priority.
fn roles<'f>(found: &'f [(Word<'_>, bool)], graph: &mut Graph<'_>) -> Result<[Option<&'f str>; 5]> {
    let name = |place: usize| &*found[place].0.text;
    let all = || 0..found.len();
    let unit = all().find(|&it| is_unit_heading(name(it)));
    let feedback = all().find(|&it| name(it).eq_ignore_ascii_case("feedback"));
    let [max_hops, priority] = flow_terms::find(all().map(name));
    let ranked = all().filter(|&it| found[it].1 || is_heading(name(it)));
    let ranked = ranked.filter_map(|it| Some((!found[it].1, volume_rank(name(it))?, it)));
    let named = ranked.min().map(|(.., place)| place);
    let is_figure = |&it: &usize| {
        found[it].1
            && ![named, feedback, max_hops, priority].contains(&Some(it))
            && fit(name(it), &["port"]).is_none()
    };
    let with_word = |place: usize| (place, &found[place].0);
    let figures = all().filter(is_figure).map(with_word).collect_vec();
    let volume = choose_volume(named.map(with_word), &figures, "attribute", graph)?;
    if let Some(volume) = volume.map(name) {
        graph.notes.assume(format!("an edge's volume is its {}", quoted(volume)));
        graph.file.unit = split_unit(volume).1.map(str::to_owned);
    }
    Ok([volume, unit, feedback, max_hops, priority].map(|place| place.map(name)))
}
