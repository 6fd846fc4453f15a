//! The network that designs, analyses and simulations all run on.

use std::collections::VecDeque;
use std::fmt;
use std::iter::{repeat_n, successors};
use std::sync::{Arc, OnceLock};

use itertools::{Either, Itertools};

use super::wiring::{Terminals, Wires};
use super::{
    ByTerminal, Floorplan, Grid, Link, Mesh, Order, Shape, Stack, Switch, Terminal, Topology,
};
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::counted;

/// Switches, their terminals, and their links, each of which has a link back. It is cheap to clone.
///
/// Code that holds for any chip reads only the links, the terminals and the spare sites. A fast
/// path or a bound first asks for the property that it needs, such as [`Network::xy_mesh`] or
/// [`Network::concentration`].
#[derive(Clone)]
pub(crate) struct Network {
    /// The grid, if this is one whole layer.
    whole_grid: Option<Grid>,
    graph: Arc<Graph>,
}

struct Graph {
    shape: Shape,
    floorplan: Floorplan,
    wires: Wires,
    terminals: Terminals,
    /// The hops between each two switches. A whole grid needs no table.
    distances: OnceLock<Vec<u16>>,
    /// The cycles of the quickest of the shortest paths between each two, if some link is slow.
    cycles: OnceLock<Vec<u16>>,
    orders: OnceLock<Vec<Vec<usize>>>,
    cells: OnceLock<Vec<(usize, usize)>>,
    cuts: OnceLock<Cuts>,
}

/// The articulation points and the bridges of a connected network, in order.
#[derive(Default)]
pub(super) struct Cuts {
    pub switches: Vec<Switch>,
    pub links: Vec<Link>,
}

impl Network {
    pub fn new(grid: Grid) -> Self {
        Self::of_shape(Shape::Stack(Stack { grid, layers: 1, absent: Vec::new() }))
    }

    pub fn of_mesh(mesh: Mesh) -> Self {
        Self::new(Grid { topology: Topology::Mesh, mesh })
    }

    /// Every number in `shape` must be one of its switches. The network may still be in parts.
    pub fn of_shape(shape: Shape) -> Self {
        Self::with_floorplan(shape, Floorplan::default())
    }

    /// The same for a chip that differs from the usual one.
    pub fn with_floorplan(shape: Shape, floorplan: Floorplan) -> Self {
        let whole = shape.stack().filter(|stack| stack.layers == 1 && stack.absent.is_empty());
        let whole_grid = whole.map(|stack| stack.grid);
        let wires = whole_grid.map_or_else(|| Wires::of_shape(&shape), Wires::of_grid);
        let terminals = Terminals::new(&wires.switches, &floorplan);
        let (distances, cycles, orders, cells, cuts) = Default::default();
        let graph =
            Graph { shape, floorplan, wires, terminals, distances, cycles, orders, cells, cuts };
        Self { whole_grid, graph: Arc::new(graph) }
    }

    #[inline]
    pub fn floorplan(&self) -> &Floorplan {
        &self.graph.floorplan
    }

    #[inline]
    pub(super) fn wires(&self) -> &Wires {
        &self.graph.wires
    }

    pub fn shape(&self) -> &Shape {
        &self.graph.shape
    }

    /// The grid, if this is one whole layer with the usual floorplan, as the analyses of whole
    /// networks assume.
    pub fn plain_grid(&self) -> Option<Grid> {
        self.whole_grid.filter(|_| self.graph.floorplan.is_usual())
    }

    /// The grid, for the routing algorithms and the detours, which run only on one whole layer.
    pub fn grid(&self) -> Grid {
        self.whole_grid.expect("only a whole grid is routed by directions")
    }

    /// The mesh, if XY routing joins every pair of switches in the fewest hops and cannot deadlock.
    /// What a path costs is another question: see [`Distances`](super::Distances).
    #[inline]
    pub fn xy_mesh(&self) -> Option<Mesh> {
        self.whole_grid.filter(|grid| grid.topology == Topology::Mesh).map(|grid| grid.mesh)
    }

    /// The number of switches.
    pub fn size(&self) -> usize {
        self.graph.wires.switches.len()
    }

    pub fn switches(&self) -> impl Iterator<Item = Switch> + Clone + use<> {
        let all = self.graph.wires.switches.clone();
        (0..all.len()).map(move |index| all[index])
    }

    /// The switch with this [`Switch::index`].
    #[inline]
    pub fn at(&self, index: usize) -> Switch {
        self.graph.wires.switches[index]
    }

    /// The switch with this number, counted from 1.
    pub fn switch(&self, number: usize) -> Result<Switch> {
        self.graph.wires.find(number).ok_or_else(|| {
            let (last, order) = match self.shape() {
                Shape::Stack(stack) if stack.absent.contains(&number) => {
                    return Error::input(format!("switch {number} is absent from this chip"))
                        .help("choose another switch, or take it out of `absent`");
                }
                Shape::Stack(Stack { grid, layers: 1, .. }) => {
                    (grid.mesh.size(), ", row by row from the top left")
                }
                Shape::Stack(stack) => (stack.size().tiles(), ", row by row and layer by layer"),
                Shape::Custom(custom) => (custom.switches, ""),
            };
            let named = self.floorplan().names.iter().find(|it| *it.1 == number.to_string());
            let named = named.map_or(String::new(), |it| {
                format!("; the one called `{number}` is switch {}", it.0)
            });
            Error::input(format!("a {self} has no switch {number}"))
                .help(format!("switches count from 1 to {last}{order}{named}"))
        })
    }

    pub fn terminals(&self) -> impl ExactSizeIterator<Item = Terminal> + Clone + use<> {
        let all = self.graph.terminals.all.clone();
        (0..all.len()).map(move |index| all[index])
    }

    /// The number of terminals, which is the most cores that the network holds.
    pub fn terminal_count(&self) -> usize {
        self.graph.terminals.all.len()
    }

    /// The terminal with this [`Terminal::index`].
    #[inline]
    pub fn terminal(&self, index: usize) -> Terminal {
        self.graph.terminals.all[index]
    }

    #[inline]
    pub fn terminals_at(&self, switch: Switch) -> &[Terminal] {
        let Terminals { all, starts, .. } = &self.graph.terminals;
        &all[starts[switch.index()] as usize..starts[switch.index() + 1] as usize]
    }

    /// The terminal of `switch`, if it has one, for code that has ruled out shared switches.
    #[inline]
    pub fn terminal_at(&self, switch: Switch) -> Option<Terminal> {
        assert!(self.concentration() == 1, "this code takes no shared switch");
        self.terminals_at(switch).first().copied()
    }

    /// The terminal that a user named by the number of its switch.
    pub fn named_terminal(&self, number: usize) -> Result<Terminal> {
        match *self.terminals_at(self.switch(number)?) {
            [only] => Ok(only),
            [] => Err(Error::input(format!("switch {number} is a transit switch, with no core"))
                .help("choose a switch that holds a core")),
            ref all => Err(Error::input(format!(
                "switch {number} has places for {} cores, so its number names no one core",
                all.len()
            ))
            .help(format!("write {number}.1 for its first core, {number}.2 for its second"))),
        }
    }

    /// The terminal that a user named by its switch and its place there, from 1.
    pub fn named_place(&self, number: usize, place: usize) -> Result<Terminal> {
        let all = self.terminals_at(self.switch(number)?);
        place.checked_sub(1).and_then(|rank| all.get(rank)).copied().ok_or_else(|| {
            Error::input(format!("switch {number} has no place {place} for a core"))
                .help(format!("it holds {}, counted from 1", counted(all.len(), "core")))
        })
    }

    /// The same value for each terminal.
    pub fn by_terminal<T: Clone>(&self, value: T) -> ByTerminal<T> {
        repeat_n(value, self.terminal_count()).collect()
    }

    /// The most terminals at one switch, which is also the most spare links that a switch takes.
    /// If it is 1, two cores are at least one hop apart, and a dead switch strikes one core at
    /// most.
    #[inline]
    pub fn concentration(&self) -> usize {
        self.graph.terminals.range[1]
    }

    /// Whether each switch has exactly one terminal, so that the two have the same index.
    pub fn has_one_terminal_each(&self) -> bool {
        self.graph.terminals.range == [1, 1]
    }

    pub fn links(&self) -> impl Iterator<Item = Link> + Clone {
        self.graph.wires.links.iter().flatten().copied()
    }

    #[inline]
    pub fn links_from(&self, from: Switch) -> &[Link] {
        &self.graph.wires.links[from.index()]
    }

    pub fn link_between(&self, from: Switch, to: Switch) -> Option<Link> {
        self.links_from(from).iter().copied().find(|link| link.to == to)
    }

    /// The link between two switches that a user named.
    pub fn named_link(&self, from: Switch, to: Switch) -> Result<Link> {
        self.link_between(from, to).ok_or_else(|| {
            let neighbours = self.links_from(from).iter().map(|link| link.to).in_order();
            Error::input(format!("a {self} has no link from switch {from} to {to}"))
                .help(format!("switch {from} has links to {}", neighbours.format(", ")))
        })
    }

    /// The link the other way.
    pub fn reverse(&self, link: Link) -> Link {
        self.link_between(link.to, link.from).expect("every link has a link back")
    }

    /// The links of a path, which must be one of this network's.
    pub fn links_along(&self, path: &[Switch]) -> impl Iterator<Item = Link> + Clone {
        let link = |hop: &[Switch]| self.link_between(hop[0], hop[1]);
        path.windows(2).map(move |hop| link(hop).expect("a path follows links"))
    }

    /// The most links that leave one switch.
    pub fn most_links(&self) -> usize {
        self.graph.wires.most_links
    }

    /// The length of a table that [`Link::index`] indexes.
    pub fn link_slots(&self) -> usize {
        self.graph.wires.ports.len()
    }

    /// The fewest links on a path, which is what a hop limit counts.
    #[inline]
    pub fn hops(&self, from: Switch, to: Switch) -> usize {
        match self.whole_grid {
            Some(grid) => grid.legs(grid.offset(from, to)).map(|leg| leg.hops).sum(),
            None => self.distances()[from.index() * self.size() + to.index()].into(),
        }
    }

    /// The hops between each two switches of a connected network, row by row.
    pub fn distances(&self) -> &[u16] {
        self.graph.distances.get_or_init(|| {
            let rows = self.switches().flat_map(|from| self.distances_from(from, |_| true));
            rows.map(|hops| hops.map_or(u16::MAX, |hops| hops as u16)).collect()
        })
    }

    /// A shortest path, both ends included, in dimension order where there are dimensions, and
    /// the quickest where links are slow. Two paths to one switch stay together once they meet.
    #[inline]
    pub fn shortest_path(&self, from: Switch, to: Switch) -> impl Iterator<Item = Switch> {
        if let Some(mesh) = self.xy_mesh() {
            return Either::Left(Grid { topology: Topology::Mesh, mesh }.path(from, to, Order::Xy));
        }
        let left = &self.distances()[to.index() * self.size()..];
        let cycles_left = self.cycles_of_shortest_paths().get(to.index() * self.size()..);
        let cycles_left = cycles_left.filter(|row| !row.is_empty());
        Either::Right(successors(Some(from), move |&at| {
            let mut onward =
                self.links_from(at).iter().filter(|it| left[it.to.index()] < left[at.index()]);
            let next = match cycles_left {
                None => onward.next(),
                Some(cycles) => onward.min_by_key(|&&it| self.cycles(it) + cycles[it.to.index()]),
            };
            next.map(|link| link.to)
        }))
    }

    /// It is empty if no link is slow.
    fn cycles_of_shortest_paths(&self) -> &[u16] {
        /// A hop outweighs the cycles of any path.
        const HOP: f64 = 65_536.0;
        self.graph.cycles.get_or_init(|| {
            let has_slow_links = self.most_cycles() > 1;
            let cost = |link: Link| HOP + f64::from(self.cycles(link));
            let rows =
                self.switches().filter(|_| has_slow_links).flat_map(self.cheapest_paths(cost));
            rows.map(|cost| (cost % HOP) as u16).collect()
        })
    }

    /// The hops to each switch that `from` reaches over the links that are `usable`.
    pub fn distances_from(&self, from: Switch, usable: impl Fn(Link) -> bool) -> Vec<Option<u32>> {
        let mut distances = vec![None; self.size()];
        distances[from.index()] = Some(0);
        let mut queue = VecDeque::from([(from, 0)]);
        while let Some((at, hops)) = queue.pop_front() {
            for &link in self.links_from(at) {
                if distances[link.to.index()].is_none() && usable(link) {
                    distances[link.to.index()] = Some(hops + 1);
                    queue.push_back((link.to, hops + 1));
                }
            }
        }
        distances
    }

    /// Where the spare link of a core on `switch` may go, in order.
    pub fn spare_sites(&self, switch: Switch) -> impl Iterator<Item = Switch> + use<> {
        match self.whole_grid {
            Some(grid) => Either::Left(grid.around(switch)),
            None => Either::Right(self.graph.wires.sites[switch.index()].clone().into_iter()),
        }
    }

    /// The cuts, as `find` gives them the first time.
    pub(super) fn remembered_cuts(&self, find: impl FnOnce() -> Cuts) -> &Cuts {
        self.graph.cuts.get_or_init(find)
    }

    /// Variable orders for a decision diagram over the switches, as `find` gives them the first
    /// time.
    pub fn remembered_orders(&self, find: impl FnOnce() -> Vec<Vec<usize>>) -> &[Vec<usize>] {
        remembered(&self.graph.orders, find)
    }

    /// Each switch's row and column in a drawing, as `find` gives them the first time.
    pub fn remembered_cells(
        &self,
        find: impl FnOnce() -> Vec<(usize, usize)>,
    ) -> &[(usize, usize)] {
        remembered(&self.graph.cells, find)
    }
}

/// `find` runs outside the lock, since it may wait for the thread pool.
fn remembered<T>(memory: &OnceLock<Vec<T>>, find: impl FnOnce() -> Vec<T>) -> &[T] {
    memory.get().unwrap_or_else(|| {
        let found = find();
        memory.get_or_init(|| found)
    })
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.graph, &other.graph)
            || (self.shape(), self.floorplan()) == (other.shape(), other.floorplan())
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shape().fmt(f)
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use crate::network::Link;
    use crate::testing::network;
    use itertools::Itertools;

    #[test]
    fn hops_and_paths_are_those_of_a_graph_search_and_each_link_has_its_own_index() {
        for (keys, links) in [
            ("mesh: 4x5", 31),
            ("mesh: 4x5\ntopology: torus", 40),
            ("mesh: 4x5\ntopology: hex", 43),
            ("mesh: 2x3x4", 46),
            ("mesh: 3x3x3\ntopology: torus", 81),
            ("mesh: 2x3x3\ntopology: torus", 45),
            ("mesh: 4x4\nabsent: [1, 11]", 18),
            ("network: {switches: 4, links: [[1, 2], [4, 2], [2, 3]]}", 3),
        ] {
            let network = network(keys);
            assert_eq!(network.links().map(Link::index).unique().count(), 2 * links, "{keys}");
            assert!(network.links().all(|link| network.reverse(network.reverse(link)) == link));
            for from in network.switches() {
                let hops = network.switches().map(|to| {
                    let path = network.shortest_path(from, to).collect_vec();
                    assert_eq!(network.links_along(&path).count(), network.hops(from, to));
                    Some(network.hops(from, to) as u32)
                });
                assert_eq!(hops.collect_vec(), network.distances_from(from, |_| true));
            }
        }
    }

    #[test]
    fn a_spare_link_may_go_around_across_a_seam_up_and_down_or_within_reach() {
        let custom = "network: {switches: 4, links: [[1, 2], [2, 3], [3, 4]], reach: {1: [4]}}";
        for (keys, from, sites) in [
            ("mesh: 3x4\ntopology: torus", 1, "2 4 5 6 8 9 10 12"),
            ("mesh: 3x2x2", 5, "1 6 7 8 9"),
            ("mesh: 3x3\nabsent: [2, 9]", 5, "1 3 4 6 7 8"),
            (custom, 1, "2 4"),
            (custom, 4, "3"),
        ] {
            let network = network(keys);
            assert_eq!(network.spare_sites(network.switch(from).unwrap()).join(" "), sites);
        }
    }
}
