//! FlooGen's configuration: `routers` and `endpoints`, alone or in arrays and trees, and the
//! `connections` between them. A router is a switch, and each endpoint is a place for a core.

mod expression;
mod schema;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::draft::{Draft, Figures};
use super::several::Several;
use crate::base::error::{Error, Result};
use crate::base::text::{counted, near_match, short_list};
use crate::files::Step::{Field, Item};
use crate::files::limits::{LONGEST_WORD, MOST_CORES, MOST_PARTS, check_switches, over_limit};
use crate::files::notes::quoted;
use crate::files::wiring::Way;
use crate::files::{DesignFile, Notes, Source, read_yaml};
use expression::Parameters;
use schema::{Configuration, Connection, Endpoint, Router, Selection};

/// A router or an endpoint, by its index among those.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Node {
    Router(usize),
    Endpoint(usize),
}

struct Builder<'a> {
    parameters: Parameters<'a>,
    draft: Draft,
    /// By FlooGen's own names, such as `router_2_0`.
    nodes: FxHashMap<String, Node>,
    /// The routers of each tree, level by level.
    levels: FxHashMap<String, Vec<Vec<Node>>>,
    /// Each endpoint's name, and its router once it has one.
    endpoints: Vec<(String, Option<usize>)>,
    /// The endpoints that are connected to a second router.
    twice_connected: Vec<usize>,
    /// The columns of the array that was added last.
    columns: Option<usize>,
    pairs_connected: usize,
}

pub(super) fn read(source: &Source, notes: &mut Notes) -> Result<DesignFile> {
    let Configuration { params, routers, endpoints, connections } = read_yaml(source)?;
    let (draft, nodes, levels) = Default::default();
    let mut builder = Builder {
        parameters: Parameters::new(params.as_ref().map_or(&[], |it| &it.0)),
        draft,
        nodes,
        levels,
        endpoints: Vec::new(),
        twice_connected: Vec::new(),
        columns: None,
        pairs_connected: 0,
    };
    let at = |key, index| move |error| source.blame(&[Field(key), Item(index)], error);
    // Only an array's routers have coordinates.
    let has_positions = routers.iter().all(|router| router.array.is_some());
    for (index, router) in routers.iter().enumerate() {
        builder.add_routers(router, has_positions).map_err(at("routers", index))?;
    }
    for (index, endpoint) in endpoints.iter().enumerate() {
        builder.add_endpoints(endpoint).map_err(at("endpoints", index))?;
    }
    for (index, connection) in connections.iter().enumerate() {
        builder.connect(connection).map_err(at("connections", index))?;
    }
    builder.warn_of_endpoints(notes);
    let columns = builder.columns.filter(|&it| routers.len() == 1 && builder.draft.is_mesh(it));
    let mut keys = builder.draft.finish(notes)?;
    // A mesh also has detours and diagonal spare links, but only a list has `cores_at`.
    if let Some(columns) = columns
        && let Some(listed) = keys.network.take_if(|it| it.cores_at.is_none())
    {
        keys.mesh = Some(format!("{}x{columns}", listed.switches / columns));
    }
    Ok(keys)
}

fn product(sizes: &[usize]) -> usize {
    sizes.iter().fold(1, |all, &size| all.saturating_mul(size))
}

fn indexed(name: &str, indices: &[usize]) -> String {
    indices.iter().fold(name.to_owned(), |name, index| format!("{name}_{index}"))
}

impl Builder<'_> {
    fn declare(&mut self, name: String, node: Node) -> Result<()> {
        if name.len() > LONGEST_WORD {
            return Err(over_limit("this name has", LONGEST_WORD, "bytes").help("shorten it"));
        }
        match self.nodes.insert(name.clone(), node) {
            None => Ok(()),
            Some(_) => Err(Error::input(format!("{} is declared twice", quoted(&name)))
                .help("give each router and endpoint a name of its own")),
        }
    }

    fn add_router(&mut self, name: String, position: Option<[f64; 2]>) -> Result<usize> {
        let switch = self.draft.switch(&name, position)?;
        self.declare(name, Node::Router(switch)).map(|()| switch)
    }

    /// The sizes of an array or a tree, of which there may be up to `most`.
    fn sizes(&self, key: &str, given: &Several<String>, most: usize) -> Result<Vec<usize>> {
        let sizes = self.parameters.counts(&given.0)?;
        if sizes.is_empty() || sizes.len() > most || sizes.contains(&0) {
            return Err(Error::input(format!("this `{key}` has no shape that FlooGen builds"))
                .help(format!("give 1 to {most} sizes above 0, such as [4, 4]")));
        }
        Ok(sizes)
    }

    fn add_routers(&mut self, router: &Router, has_positions: bool) -> Result<()> {
        const MOST_LEVELS: usize = 32;
        let name = self.parameters.text(&router.name)?;
        let connects = self.parameters.truth(router.auto_connect.as_deref())?;
        match (&router.array, &router.tree) {
            (None, None) => self.add_router(name, None).map(drop),
            (Some(array), None) => {
                let offset =
                    router.offset().map(|it| it.map_or(Ok(0), |it| self.parameters.whole(it)));
                let [x, y] = offset;
                let origin = Some([x? as f64, y? as f64]).filter(|_| has_positions);
                self.add_array(&name, &self.sizes("array", array, 2)?, origin, connects)
            }
            (None, Some(tree)) => {
                self.add_tree(name, &self.sizes("tree", tree, MOST_LEVELS)?, connects)
            }
            (Some(_), Some(_)) => {
                Err(Error::input("this router is both an `array` and a `tree`").help("keep one"))
            }
        }
    }

    /// The switches count along x first, as those of a mesh count along its rows.
    fn add_array(
        &mut self,
        name: &str,
        sizes: &[usize],
        origin: Option<[f64; 2]>,
        connects: bool,
    ) -> Result<()> {
        check_switches(product(sizes))?;
        let (columns, rows) = (sizes[0], sizes.get(1).copied().unwrap_or(1));
        for (y, x) in iproduct!(0..rows, 0..columns) {
            let position = origin.map(|[left, top]| [left + x as f64, top + y as f64]);
            let switch = self.add_router(indexed(name, &[x, y][..sizes.len()]), position)?;
            for (_, step) in [(x, 1), (y, columns)].into_iter().filter(|it| connects && it.0 > 0) {
                self.draft.link([switch - step, switch], Way::Both, Figures::default())?;
            }
        }
        self.columns = Some(columns);
        Ok(())
    }

    /// Each size is the number of children of every router on the level above.
    fn add_tree(&mut self, name: String, sizes: &[usize], connects: bool) -> Result<()> {
        check_switches(product(sizes))?;
        let (mut parents, mut levels) = (vec![(name.clone(), None)], Vec::new());
        for &size in sizes {
            let mut children = Vec::new();
            for ((stem, parent), index) in iproduct!(&parents, 0..size) {
                let name = indexed(stem, &[index]);
                let child = self.add_router(name.clone(), None)?;
                if let Some(parent) = parent.filter(|_| connects) {
                    self.draft.link([parent, child], Way::Both, Figures::default())?;
                }
                children.push((name, Some(child)));
            }
            levels.push(children.iter().filter_map(|it| it.1.map(Node::Router)).collect());
            parents = children;
        }
        self.levels.insert(name, levels);
        Ok(())
    }

    fn add_endpoints(&mut self, endpoint: &Endpoint) -> Result<()> {
        let name = self.parameters.text(&endpoint.name)?;
        let sizes = endpoint.array.as_ref().map(|it| self.sizes("array", it, 2)).transpose()?;
        let sizes = sizes.unwrap_or_default();
        if product(&sizes) > MOST_CORES - self.endpoints.len() {
            return Err(over_limit("the network has", MOST_CORES, "endpoints").help("split it"));
        }
        for indices in sizes.iter().map(|&size| 0..size).multi_cartesian_product() {
            let name = indexed(&name, &indices);
            self.declare(name.clone(), Node::Endpoint(self.endpoints.len()))?;
            self.endpoints.push((name, None));
        }
        Ok(())
    }

    fn node(&self, name: &str) -> Result<Node> {
        self.nodes.get(name).copied().ok_or_else(|| {
            let mut known = self.nodes.keys().map(String::as_str).collect_vec();
            known.sort_unstable();
            let hint = match near_match(name, known) {
                Some(near) => format!("the nearest is `{near}`; indices count from 0"),
                None => {
                    "declare it; for an array or a tree, give an index, a range or a level".into()
                }
            };
            Error::input(format!("there is no router or endpoint {}", quoted(name))).help(hint)
        })
    }

    /// The nodes at one end of a connection, in FlooGen's order.
    fn select(&self, end: Selection<'_>) -> Result<Vec<Node>> {
        let name = self.parameters.text(end.name)?;
        match (end.index, end.range, end.level) {
            (None, None, None) => Ok(vec![self.node(&name)?]),
            (Some(index), None, None) => {
                Ok(vec![self.node(&indexed(&name, &self.parameters.counts(&index.0)?))?])
            }
            (None, Some(ranges), None) => self.select_ranges(&name, ranges),
            (None, None, Some(level)) => {
                let level = self.parameters.count(level)?;
                self.levels.get(&name).and_then(|it| it.get(level)).cloned().ok_or_else(|| {
                    Error::input(format!("{} is no tree with a level {level}", quoted(&name)))
                        .help("name a router with a `tree`, whose levels count from 0")
                })
            }
            _ => Err(Error::input("an index, a range and a level exclude each other")
                .help("keep one for each end")),
        }
    }

    /// Each range has both its ends, and may run downward.
    fn select_ranges(&self, name: &str, ranges: &[Vec<String>]) -> Result<Vec<Node>> {
        let bounds = |range: &Vec<String>| match *self.parameters.counts(range)? {
            [first, last] => Ok((first, last)),
            _ => Err(Error::input("a range has a first and a last index").help("write [[0, 3]]")),
        };
        let ranges: Vec<(usize, usize)> = ranges.iter().map(bounds).try_collect()?;
        // The far corner is looked up first, so that a vast range is never walked.
        self.node(&indexed(name, &ranges.iter().map(|it| it.0.max(it.1)).collect_vec()))?;
        let steps = |&(first, last): &(usize, usize)| {
            (0..=first.abs_diff(last))
                .map(move |it| if first < last { first + it } else { first - it })
        };
        let all = ranges.iter().map(steps).multi_cartesian_product();
        all.map(|indices| self.node(&indexed(name, &indices))).collect()
    }

    fn connect(&mut self, connection: &Connection) -> Result<()> {
        let [sources, targets] = connection.ends().map(|end| self.select(end));
        let (sources, targets) = (sources?, targets?);
        let (most, fewest) = (sources.len().max(targets.len()), sources.len().min(targets.len()));
        let allows_several =
            self.parameters.truth(connection.allow_multi.as_deref().or(Some("false")))?;
        if most != fewest && !(allows_several && most.is_multiple_of(fewest)) {
            return Err(Error::input(format!(
                "this connects {} to {}",
                counted(sources.len(), "source"),
                counted(targets.len(), "destination")
            ))
            .help("select as many at each end; with `allow_multi: true`, one count may divide the other"));
        }
        self.pairs_connected += most;
        if self.pairs_connected > MOST_PARTS {
            return Err(
                over_limit("the network has", MOST_PARTS, "connections").help("give each once")
            );
        }
        let is_two_way = self.parameters.truth(connection.bidirectional.as_deref())?;
        let way = if is_two_way { Way::Both } else { Way::Forward };
        for pair in 0..most {
            match [&sources, &targets].map(|nodes| nodes[pair / (most / nodes.len())]) {
                [Node::Router(from), Node::Router(to)] => {
                    self.draft.link([from, to], way, Figures::default())?;
                }
                [Node::Router(switch), Node::Endpoint(endpoint)]
                | [Node::Endpoint(endpoint), Node::Router(switch)] => {
                    self.attach(endpoint, switch)?
                }
                [Node::Endpoint(one), Node::Endpoint(other)] => {
                    let [one, other] = [one, other].map(|it| quoted(&self.endpoints[it].0));
                    return Err(Error::input(format!(
                        "endpoint {one} is connected straight to {other}"
                    ))
                    .help("put a router between them"));
                }
            }
        }
        Ok(())
    }

    fn attach(&mut self, endpoint: usize, switch: usize) -> Result<()> {
        match self.endpoints[endpoint].1 {
            None => {
                self.endpoints[endpoint].1 = Some(switch);
                self.draft.add_cores(switch, 1)?;
            }
            Some(first) if first != switch => self.twice_connected.push(endpoint),
            Some(_) => {}
        }
        Ok(())
    }

    fn warn_of_endpoints(&self, notes: &mut Notes) {
        let twice =
            self.twice_connected.iter().unique().map(|&it| &self.endpoints[it]).collect_vec();
        let loose = self.endpoints.iter().filter(|it| it.1.is_none()).collect_vec();
        for (endpoints, what) in [
            (twice, "an endpoint on several routers is kept on the first"),
            (loose, "an endpoint on no router is left out"),
        ] {
            if !endpoints.is_empty() {
                let names = short_list(endpoints.iter().map(|it| quoted(&it.0)), 3);
                notes.warn(format!("{what}: {names}"));
            }
        }
    }
}
