//! A graph as a network: GraphML, DOT, node-link JSON or an edge list. Each node is a switch.

use itertools::Itertools;

use super::draft::{Draft, Figures, check_cycles};
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::files::graph::Graph;
use crate::files::limits::MOST_LINK_CYCLES;
use crate::files::wiring::{Role, Way, Wire, Wiring};
use crate::files::xml::graphml;
use crate::files::{
    DesignFile, Format, Notes, ReadOptions, Source, check_positive, dot, foreign, node_link, table,
};

pub(super) fn read(source: &Source, format: Format, notes: &mut Notes) -> Result<DesignFile> {
    let mut graph = Graph::new(source, &ReadOptions::default());
    graph.wiring = Some(Wiring::default());
    match format {
        Format::Dot => dot::read(&mut graph),
        Format::Graphml => graphml::read(&mut graph),
        Format::NodeLink => node_link::read(&mut graph),
        _ => table::read_links(&mut graph),
    }?;
    let wiring = graph.wiring.take().unwrap_or_default();
    let traffic = |role: Role, reason: &str| {
        let (_, name, at) = wiring.unused.iter().find(|it| it.0 == role)?;
        Some(source.locate(*at, foreign::traffic(&format!("a graph whose edges {reason} {name}"))))
    };
    if let Some(error) = traffic(Role::Volume, "have a") {
        return Err(error);
    }
    let (mut draft, index) = switches(&graph, &wiring)?;
    *notes = graph.notes;
    let counts_cycles = |it: &Wire| it.latency.is_none_or(|it| it.fract() == 0.0 && it != 0.0);
    let has_cycles = wiring.wires.iter().all(counts_cycles);
    for wire in &wiring.wires {
        let figures = || -> Result<Figures> {
            let length = wire.length.filter(|&it| it != 0.0);
            let cycles = wire.cycles.or(wire.latency.filter(|_| has_cycles));
            Ok(Figures {
                length: length.map(|it| check_positive("the link's length", it)).transpose()?,
                cycles: cycles.map(check_cycles).transpose()?,
            })
        };
        figures()
            .and_then(|figures| draft.link(wire.ends.map(|end| index[end]), wire.way, figures))
            .map_err(|error| source.locate(wire.at, error))?;
    }
    if let Some(error) = traffic(Role::Weight, "run one way and have a")
        && looks_like_flows(&wiring.wires, &draft)
    {
        return Err(error.more_help(
            "if this is a network, remove that figure or call it `length` or `cycles`",
        ));
    }
    if wiring.wires.is_empty() && index.len() != 1 {
        return Err(Error::input("the graph has no edge").help("add one for each link"));
    }
    if !has_cycles {
        notes.warn("the latencies are left out, since not all are whole numbers of cycles");
    }
    if wiring.wires.iter().any(|wire| wire.length == Some(0.0)) {
        notes.warn("a length of 0 is left out");
    }
    for (_, name, _) in &wiring.unused {
        notes.warn(format!(
            "the edges' {name} is left out: a link has only a `length` in tile pitches and `cycles`"
        ));
    }
    draft.finish(notes)
}

/// Whether weighted edges are a task graph's. Without a stated direction that takes weights which
/// differ, and which are too heavy to be cycles.
fn looks_like_flows(wires: &[Wire], draft: &Draft) -> bool {
    let weights = || wires.iter().filter_map(|wire| wire.weight);
    let are_volumes = !weights().all_equal() && weights().any(|it| it > MOST_LINK_CYCLES as f64);
    let is_link =
        |it: &Wire| it.way == Way::Both || it.length.or(it.cycles).or(it.latency).is_some();
    !wires.iter().any(is_link)
        && !draft.has_every_way_back()
        && (are_volumes || wires.iter().all(|wire| wire.way == Way::Forward))
}

/// A switch for each node, and each node's index among them. Numbered nodes keep their order.
fn switches(graph: &Graph<'_>, wiring: &Wiring) -> Result<(Draft, Vec<usize>)> {
    let (numbers, names) = (graph.numbers(), names(graph));
    let (mut draft, mut index) = (Draft::default(), vec![0; names.len()]);
    for node in (0..names.len()).in_order_of(|&node| numbers.as_ref().map_or(node, |it| it[node])) {
        let site = wiring.sites.get(&node).copied().unwrap_or_default();
        let position = site.position[0].zip(site.position[1]).map(Into::into);
        index[node] = draft.switch(names[node], position)?;
        let (cores, at) = site.cores.unwrap_or((1, 0));
        draft.add_cores(index[node], cores).map_err(|error| graph.source.locate(at, error))?;
    }
    Ok((draft, index))
}

/// The ids, unless a program has counted them off and the labels tell the nodes apart.
fn names<'g>(graph: &'g Graph<'_>) -> Vec<&'g str> {
    let ids = graph.names.iter().map(String::as_str).collect_vec();
    let labels = graph.labels.by_core.values().map(|label| &*label.text).collect_vec();
    let is_counted = |id: &&str| id.strip_prefix('n').unwrap_or(id).parse::<usize>().is_ok();
    let takes_labels =
        labels.len() == ids.len() && labels.iter().all_unique() && ids.iter().all(is_counted);
    if takes_labels { labels } else { ids }
}
