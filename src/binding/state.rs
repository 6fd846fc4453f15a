//! A binding that changes one move at a time.

use super::chip::Chip;
use super::graph::{Graph, Place};

pub(super) struct State<'a> {
    pub graph: &'a Graph,
    pub chip: &'a Chip,
    pub places: Vec<Place>,
    pub loads: Vec<f64>,
    /// The vertices on each place, and each vertex's index among them.
    pub members: Vec<Vec<u32>>,
    ranks: Vec<u32>,
    /// For each vertex, its edges to other places.
    pub outer_edges: Vec<u32>,
    /// For each place, the user's named cores on it.
    named: Vec<u32>,
}

impl<'a> State<'a> {
    pub fn new(graph: &'a Graph, chip: &'a Chip, places: Vec<Place>) -> Self {
        let (mut members, mut named) = (vec![Vec::new(); chip.places], vec![0; chip.places]);
        let (mut ranks, mut outer_edges) = (Vec::new(), Vec::new());
        for (vertex, &place) in places.iter().enumerate() {
            let own: &mut Vec<u32> = &mut members[usize::from(place)];
            ranks.push(own.len() as u32);
            own.push(vertex as u32);
            named[usize::from(place)] += u32::from(chip.is_named(graph.rules[vertex]));
            let outer = graph.edges(vertex).iter().filter(|edge| places[edge.to as usize] != place);
            outer_edges.push(outer.count() as u32);
        }
        let loads = graph.loads_on(&places, chip.places);
        Self { graph, chip, places, loads, members, ranks, outer_edges, named }
    }

    /// Whether the rules let `vertex` go to `place`, if the vertex `leaving` goes away from there.
    #[inline(always)]
    pub fn may_go(&self, vertex: usize, place: Place, leaving: Option<usize>) -> bool {
        let (chip, rule) = (self.chip, self.graph.rules[vertex]);
        let freed = || u32::from(leaving.is_some_and(|it| chip.is_named(self.graph.rules[it])));
        rule == 0
            || chip.allows(rule, place)
                && !(chip.is_named(rule) && self.named[usize::from(place)] > freed())
    }

    /// Whether `vertex` is where its rule bars it, or shares its place with another named core.
    pub fn is_astray(&self, vertex: usize) -> bool {
        !self.may_go(vertex, self.places[vertex], Some(vertex))
    }

    pub fn is_overloaded(&self) -> bool {
        self.loads.iter().any(|&load| load > self.chip.capacity)
    }

    /// What the cost rises by if `vertex` goes to `place`.
    #[inline(always)]
    pub fn change(&self, vertex: usize, place: Place) -> f32 {
        let [from, to] = [self.places[vertex], place].map(|it| self.chip.distances_from(it));
        let mut change = 0.0;
        for edge in self.graph.edges(vertex) {
            let other = usize::from(self.places[edge.to as usize]);
            change += edge.weight * (to[other] - from[other]);
        }
        change
    }

    /// What it rises by further if `partner` then goes to the place that `vertex` has left.
    #[inline(always)]
    pub fn change_in_return(&mut self, vertex: usize, partner: usize) -> f32 {
        let (home, place) = (self.places[vertex], self.places[partner]);
        self.places[vertex] = place;
        let change = self.change(partner, home);
        self.places[vertex] = home;
        change
    }

    pub fn shift(&mut self, vertex: usize, place: Place) {
        let home = std::mem::replace(&mut self.places[vertex], place);
        let (from, to, load) = (usize::from(home), usize::from(place), self.graph.loads[vertex]);
        (self.loads[from], self.loads[to]) = (self.loads[from] - load, self.loads[to] + load);
        let rank = self.ranks[vertex];
        self.members[from].swap_remove(rank as usize);
        if let Some(&moved) = self.members[from].get(rank as usize) {
            self.ranks[moved as usize] = rank;
        }
        self.ranks[vertex] = self.members[to].len() as u32;
        self.members[to].push(vertex as u32);
        if self.chip.is_named(self.graph.rules[vertex]) {
            (self.named[from], self.named[to]) = (self.named[from] - 1, self.named[to] + 1);
        }
        let mut outer = 0;
        for edge in self.graph.edges(vertex) {
            let (other, count) =
                (self.places[edge.to as usize], &mut self.outer_edges[edge.to as usize]);
            *count = *count + u32::from(other == home) - u32::from(other == place);
            outer += u32::from(other != place);
        }
        self.outer_edges[vertex] = outer;
    }

    /// Adds up the loads afresh, since running sums drift.
    pub fn recount(&mut self) {
        self.loads = self.graph.loads_on(&self.places, self.chip.places);
    }

    /// The cheapest place other than its own that `vertex` may go to and that `suits`.
    pub fn cheapest_move(
        &self,
        vertex: usize,
        suits: impl Fn(Place) -> bool,
    ) -> Option<(f32, Place)> {
        let others = (0..self.chip.places as Place).filter(|&it| it != self.places[vertex]);
        let open = others.filter(|&it| suits(it) && self.may_go(vertex, it, None));
        open.map(|it| (self.change(vertex, it), it)).min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
