//! Random changes to the links, each of which keeps the degree and the length.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::budget::Budget;
use super::graph::{Graph, Pair, Site};
use super::problem::Seat;
use super::sites::Sites;
use super::state::State;
use crate::base::control::Random;

/// What one change has done, so that it can be taken back.
#[derive(Default)]
pub(super) struct Change {
    pub removed: Vec<Pair>,
    pub added: Vec<Pair>,
    swapped: Vec<[Seat; 2]>,
}

impl Change {
    pub fn clear(&mut self) {
        self.removed.clear();
        self.added.clear();
        self.swapped.clear();
    }

    pub fn undo(&self, state: &mut State<'_>) {
        self.added.iter().for_each(|&link| state.graph.remove(link));
        self.removed.iter().for_each(|&link| state.graph.add(link));
        self.swapped.iter().for_each(|&[a, b]| state.swap(a, b));
    }

    fn has_touched(&self, [a, b]: Pair) -> bool {
        self.removed.iter().chain(&self.added).any(|&link| link == [a, b] || link == [b, a])
    }

    fn add(&mut self, sites: &Sites, graph: &mut Graph, link: Pair) -> Option<()> {
        let has_port = |site: Site| graph.degree(site) < sites.rules.max_degree;
        let is_free = link.into_iter().all(has_port) && !graph.has(link) && !self.has_touched(link);
        (is_free && sites.may_link(link)).then(|| {
            graph.add(link);
            self.added.push(link);
        })
    }

    pub fn remove(&mut self, sites: &Sites, graph: &mut Graph, link: Pair) -> Option<()> {
        (!sites.keeps(link) && !self.has_touched(link)).then(|| {
            graph.remove(link);
            self.removed.push(link);
        })
    }

    /// Removes one link of `site`, and gives its far end.
    fn cut(
        &mut self,
        sites: &Sites,
        graph: &mut Graph,
        site: Site,
        random: &mut Random,
    ) -> Option<Site> {
        /// Most links of a kept mesh cannot go.
        const TRIES: usize = 4;
        (0..TRIES).find_map(|_| {
            let other = usize::from(*graph.neighbours(site).choose(random)?);
            self.remove(sites, graph, [site, other]).map(|()| other)
        })
    }

    /// Adds `link`, and makes room for it. Where both its ends lose a link, the far ends of those are
    /// mostly joined, since that keeps every degree.
    pub fn insert(
        &mut self,
        state: &mut State<'_>,
        link: Pair,
        budget: &Budget,
        random: &mut Random,
    ) -> Option<()> {
        let (sites, graph) = (&state.problem.sites, &mut state.graph);
        (!graph.has(link)).then_some(())?;
        let is_full = |end: Site| graph.degree(end) == sites.rules.max_degree;
        let sheds = link.map(|end| is_full(end) || random.random_ratio(1, 3));
        if sheds == [true; 2] && random.random_ratio(15, 16) {
            let [one, other] = crossing(sites, graph, link, random)?;
            self.remove(sites, graph, [link[0], one])?;
            self.remove(sites, graph, [link[1], other])?;
            return self.add(sites, graph, link).and(self.add(sites, graph, [one, other]));
        }
        let mut loose = [None; 2];
        for end in (0..2).filter(|&end| sheds[end]) {
            loose[end] = Some(self.cut(sites, graph, link[end], random)?);
        }
        self.add(sites, graph, link)?;
        for site in loose.into_iter().flatten() {
            /// Near a full network, most sites have no free port.
            const TRIES: usize = 4;
            if graph.degree(site) < 2 || graph.count() < budget.links {
                (0..TRIES).find_map(|_| {
                    self.add(sites, graph, [site, *sites.near[site].choose(random)?])
                });
            }
        }
        if !budget.covers(graph) {
            let others = std::iter::repeat_with(|| random.random_range(0..sites.count()));
            let site = others.take(sites.count()).find(|&site| graph.degree(site) > 2)?;
            self.cut(sites, graph, site, random)?;
        }
        Some(())
    }

    /// Swaps the cores of two sites. Each of their links goes along where it is short enough, so the
    /// layout can shift at little or no cost.
    pub fn exchange(&mut self, state: &mut State<'_>, [a, b]: Pair) -> Option<()> {
        let (problem, sites) = (state.problem, &state.problem.sites);
        let seats = || problem.seats_at(a).zip(problem.seats_at(b));
        (problem.seats_at(a).len() == problem.seats_at(b).len()).then_some(())?;
        seats().all(|(one, other)| state.may_swap(one, other)).then_some(())?;
        let graph = &mut state.graph;
        for (from, to) in [(a, b), (b, a)] {
            let moving = graph.neighbours(from).iter().map(|&other| [from, other.into()]);
            self.removed.extend(moving.filter(|&link @ [_, other]| {
                sites.may_link([to, other]) && !graph.has([to, other]) && !sites.keeps(link)
            }));
        }
        self.removed.iter().for_each(|&link| graph.remove(link));
        for index in 0..self.removed.len() {
            let [from, other] = self.removed[index];
            self.add(sites, graph, [a + b - from, other])?;
        }
        self.swapped.extend(seats().map(|(one, other)| [one, other]));
        self.swapped.iter().for_each(|&[one, other]| state.swap(one, other));
        Some(())
    }

    /// Whether no site that has lost a link is left with only one.
    pub fn leaves_two_links(&self, graph: &Graph) -> bool {
        self.removed.as_flattened().iter().all(|&site| graph.degree(site) >= 2)
    }
}

/// A neighbour of each end of `link`, such that the two could be linked.
fn crossing(sites: &Sites, graph: &Graph, link: Pair, random: &mut Random) -> Option<Pair> {
    const TRIES: usize = 4;
    (0..TRIES).find_map(|_| {
        let [one, other] = link.map(|end| graph.neighbours(end).choose(random));
        let ends = [usize::from(*one?), usize::from(*other?)];
        (sites.may_link(ends) && !graph.has(ends)).then_some(ends)
    })
}
