//! Shortens the wires of a plan, by moving whole switches with their cores and their links.
//!
//! Hops do not count length, so a search leaves links as long as the rules allow. Shorter ones take
//! less power, and are easier to lay out and to follow in a picture.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::graph::{Graph, Pair, Site};
use super::problem::{Plan, Problem};
use crate::base::control::{Control, Random};
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};

/// The plan with the same hops between all cores, and the least squared length that is found.
pub(super) fn compacted(
    problem: &Problem,
    plan: Plan,
    random: &mut Random,
    control: &Control,
) -> Plan {
    /// A few milliseconds on 16 sites, and a fifth of a second on 256.
    const PROPOSALS_FOR_A_SITE: usize = 8_000;
    let (sites, count) = (&problem.sites, problem.sites.count());
    if sites.rules.keep_mesh || sites.is_lopsided() || !problem.steps.are_hops() {
        return plan;
    }
    let mut cores = vec![Vec::new(); count];
    plan.seats.iter().enumerate().for_each(|(core, &seat)| cores[problem.site_of[seat]].push(core));
    let (graph, same) = (&plan.graph, (0..count).collect_vec());
    let [moved_to, standing, best] = [same.clone(), same.clone(), same];
    let mut shuffle =
        Shuffle { problem, graph, cores, moved_to, standing, rise: 0.0, best: (0.0, best) };
    // A large layout would not find its shape again once it had melted.
    let first = if count <= 36 { 6.0 } else { 1.5 };
    let schedule =
        Schedule { first, last: 0.3, stages: 20, proposals: PROPOSALS_FOR_A_SITE * count };
    anneal(&mut shuffle, schedule, random, control);
    let moved_to = shuffle.best.1;
    let seat = |&seat: &usize| {
        let site = problem.site_of[seat];
        let mut pairs = problem.seats_at(site).zip(problem.seats_at(moved_to[site]));
        pairs.find(|pair| pair.0 == seat).expect("the two sites have as many seats").1
    };
    Plan {
        graph: Graph::new(count, graph.links().map(|link| link.map(|site| moved_to[site]))),
        seats: plan.seats.iter().map(seat).collect(),
    }
}

/// A switch is named by the site that it came from.
struct Shuffle<'a> {
    problem: &'a Problem,
    graph: &'a Graph,
    cores: Vec<Vec<usize>>,
    /// Each switch's site, and each site's switch.
    moved_to: Vec<Site>,
    standing: Vec<Site>,
    /// Over the plan as it came.
    rise: f64,
    best: (f64, Vec<Site>),
}

impl Shuffle<'_> {
    fn ends(&self, link: Pair) -> Pair {
        link.map(|switch| self.moved_to[switch])
    }

    /// The squared lengths of the links of two switches. One that is too long may be on the way to a
    /// better layout, so it only counts double.
    fn wires(&self, switches: Pair) -> f64 {
        let sites = &self.problem.sites;
        let links = |own: Site| self.graph.neighbours(own).iter().map(move |&it| [own, it.into()]);
        let each = switches.into_iter().flat_map(links).map(|link| self.ends(link));
        each.map(|it| sites.squared_length(it) << usize::from(!sites.may_link(it))).sum::<usize>()
            as f64
    }
}

impl Moves for Shuffle<'_> {
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        let (problem, from) = (self.problem, random.random_range(0..self.standing.len()));
        let Some(&to) = problem.sites.near[from].choose(random) else { return };
        let [a, b] = [from, to].map(|site| self.standing[site]);
        let may_go = |switch: Site, site: Site| {
            self.cores[switch].iter().all(|&it| problem.allows(it, site))
        };
        if problem.seats_at(from).len() != problem.seats_at(to).len()
            || !may_go(a, to)
            || !may_go(b, from)
        {
            return;
        }
        let before = self.wires([a, b]);
        self.moved_to.swap(a, b);
        let rise = self.wires([a, b]) - before;
        if rise > metropolis.allowed_rise(random) {
            return self.moved_to.swap(a, b);
        }
        self.standing.swap(from, to);
        self.rise += rise;
        if self.rise < self.best.0
            && self.graph.links().all(|it| problem.sites.may_link(self.ends(it)))
        {
            self.best = (self.rise, self.moved_to.clone());
        }
    }
}
