//! BookSim's anynet: rows such as `router 0 node 0 node 1 router 1 3`.
//!
//! A row's head is joined to each part after it. A number after a part is the latency from the head
//! to it. A link between routers always has a way back, which takes one cycle unless a row says more.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Figures, check_cycles};
use crate::base::error::Result;
use crate::base::text::counted;
use crate::files::limits::{MOST_CORES, MOST_PARTS, check_new_switch, over_limit};
use crate::files::network_format::anynet_lines;
use crate::files::notes::quoted;
use crate::files::source::Word;
use crate::files::wiring::Way;
use crate::files::{DesignFile, Notes, Source};

const ROW: &str = "write rows such as `router 0 node 0 router 1`";

/// A router or a node, as one row mentions it.
struct Part<'a> {
    is_router: bool,
    id: u64,
    at: usize,
    latency: Option<Word<'a>>,
}

#[derive(Default)]
struct Listing {
    /// Each router's index, once all are known and in order.
    routers: BTreeMap<u64, usize>,
    /// Each node's router, and the byte that says so.
    nodes: BTreeMap<u64, (u64, usize)>,
    /// Each channel's two routers, its cycles and its byte.
    channels: Vec<([u64; 2], u64, usize)>,
    slow_nodes: usize,
    has_second_figure: bool,
}

pub(super) fn read(source: &Source, notes: &mut Notes) -> Result<DesignFile> {
    let mut listing = Listing::default();
    anynet_lines(source).try_for_each(|line| listing.row(line, source))?;
    let mut draft = Draft::default();
    for (id, index) in &mut listing.routers {
        *index = draft.switch(&format!("router {id}"), None)?;
    }
    let index: FxHashMap<u64, usize> = listing.routers.into_iter().collect();
    for &(router, at) in listing.nodes.values() {
        draft.add_cores(index[&router], 1).map_err(|error| source.locate(at, error))?;
    }
    let mut known: FxHashSet<[u64; 2]> = listing.channels.iter().map(|it| it.0).collect();
    for &([from, to], cycles, at) in &listing.channels {
        let back = known.insert([to, from]).then_some(([to, from], 1));
        for (ends, cycles) in [([from, to], cycles)].into_iter().chain(back) {
            let figures = Figures { length: None, cycles: Some(cycles) };
            let added = draft.link(ends.map(|id| index[&id]), Way::Forward, figures);
            added.map_err(|error| source.locate(at, error))?;
        }
    }
    if listing.slow_nodes > 0 {
        notes.warn(format!(
            "the latency between a node and its router is not modelled, and is left out for {}",
            counted(listing.slow_nodes, "node")
        ));
    }
    if listing.has_second_figure {
        notes.warn("where several numbers follow a router, the first is taken as the latency");
    }
    draft.finish(notes)
}

impl Listing {
    fn row(&mut self, line: &str, source: &Source) -> Result<()> {
        let mut words = line.split_whitespace().map(|word| source.word(word)).peekable();
        let mut head = None;
        while let Some(kind) = words.next() {
            let is_router = kind.text.eq_ignore_ascii_case("router");
            if !is_router && !kind.text.eq_ignore_ascii_case("node") {
                let problem =
                    format!("expected `router` or `node`, and found {}", quoted(&kind.text));
                return Err(source.error(kind.at, problem, ROW));
            }
            let Some(id) = words.next().and_then(|id| id.text.parse().ok()) else {
                let problem = format!("this {} has no whole number after it", kind.text);
                return Err(source.error(kind.at, problem, ROW));
            };
            let mut figures = std::iter::from_fn(|| {
                words.next_if(|word| head.is_some() && word.text.parse::<f64>().is_ok())
            });
            let part = Part { is_router, id, at: kind.at, latency: figures.next() };
            self.has_second_figure |= figures.count() > 0;
            if is_router && !self.routers.contains_key(&id) {
                let room = check_new_switch("router", self.routers.len());
                room.map_err(|error| source.locate(kind.at, error))?;
                self.routers.insert(id, 0);
            }
            match &head {
                Some(head) => self.join(head, &part, source)?,
                None => head = Some(part),
            }
        }
        Ok(())
    }

    fn join(&mut self, head: &Part<'_>, part: &Part<'_>, source: &Source) -> Result<()> {
        let latency = part.latency.as_ref().and_then(|it| Some((it.text.parse().ok()?, it.at)));
        let (router, node) = match (head.is_router, part.is_router) {
            (true, true) => {
                let (cycles, at) = latency.unwrap_or((1.0, part.at));
                let cycles = check_cycles(cycles).map_err(|error| source.locate(at, error))?;
                if self.channels.len() == MOST_PARTS {
                    let error = over_limit("the network has", MOST_PARTS, "channels");
                    return Err(source.locate(part.at, error.help("list each link once")));
                }
                self.channels.push(([head.id, part.id], cycles, part.at));
                return Ok(());
            }
            (true, false) => (head.id, part.id),
            (false, true) => (part.id, head.id),
            (false, false) => {
                let problem = format!("node {} is joined to node {}", head.id, part.id);
                return Err(source.error(part.at, problem, "join each node to a router"));
            }
        };
        self.slow_nodes += usize::from(latency.is_some_and(|it| it.0 != 1.0));
        let &mut (first, _) = self.nodes.entry(node).or_insert((router, part.at));
        if first != router {
            let problem = format!("node {node} is on both router {first} and router {router}");
            return Err(source.error(part.at, problem, "give each node one router"));
        }
        if self.nodes.len() > MOST_CORES {
            let error = over_limit("the network has", MOST_CORES, "nodes");
            return Err(source.locate(part.at, error.help("split the network")));
        }
        Ok(())
    }
}
