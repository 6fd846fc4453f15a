//! The branch and bound over the places of some vertices, which go by their depth in it.

use std::hint::select_unpredictable;

use itertools::Itertools;

use super::crowding::{self, Wish};
use super::graph::Place;
use super::problem::Problem;
use super::twins::Labelled;
use crate::base::control::Control;
use crate::base::sorting;

/// Whether a whole binding meets the limits, or `None` where that is open.
pub(crate) type Judge<'a> = &'a dyn Fn(&[Place]) -> Option<bool>;

/// The limits that a proof must heed.
#[derive(Clone, Copy)]
pub(crate) struct Limited<'a> {
    pub link_capacity: Option<f64>,
    pub judge: Judge<'a>,
    /// About how many nodes take as long as one verdict.
    pub nodes_per_verdict: u64,
}

/// An edge to a vertex that comes later.
#[derive(Clone, Copy)]
pub(super) struct Tie {
    pub later: usize,
    pub weight: f64,
    pub most_hops: usize,
    /// Whether the later vertex is kept off the places below the earlier one's.
    pub is_twin: bool,
}

/// What all the trees of one problem share.
pub(super) struct Ground<'a> {
    problem: &'a Problem,
    places: usize,
    distances: Vec<f64>,
    hops: Vec<usize>,
    /// Those that keep the rules and the hops, without the identity.
    symmetries: Vec<Vec<usize>>,
    /// For each place, whether the one before it is on the same switch.
    follows_twin: Vec<bool>,
    grain: f64,
}

impl<'a> Ground<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let Problem { chip, network, distances, .. } = problem;
        let (places, switch) = (chip.places, |place: usize| network.terminal(place).switch);
        let pairs = || (0..places).cartesian_product(0..places);
        let hops = pairs().map(|(a, b)| network.hops(switch(a), switch(b))).collect_vec();
        let mut symmetries = distances.symmetries().split_off(1);
        symmetries.retain(|images| {
            chip.rules.iter().all(|rule| rule.places.ones().all(|it| rule.places[images[it]]))
                && pairs()
                    .zip(&hops)
                    .all(|((a, b), &own)| hops[images[a] * places + images[b]] == own)
        });
        Self {
            distances: pairs().map(|(a, b)| distances.between(a, b)).collect(),
            follows_twin: (0..places).map(|it| it > 0 && switch(it - 1) == switch(it)).collect(),
            grain: problem.grain(),
            problem,
            places,
            hops,
            symmetries,
        }
    }
}

pub(super) struct Tree<'a> {
    ground: &'a Ground<'a>,
    limits: Option<Limited<'a>>,
    control: &'a Control,
    vertices: Vec<usize>,
    loads: Vec<f64>,
    is_named: Vec<bool>,
    ties: Vec<Vec<Tie>>,
    /// What the vertices after each depth cost among themselves, at least.
    dolls: Vec<f64>,
    /// For each vertex, rows of what it would cost on each place: one for each of its partners that is
    /// placed, after a first that holds its rule. `tops` has where the latest starts.
    rows: Vec<Vec<f64>>,
    tops: Vec<usize>,
    room: Vec<f64>,
    members: Vec<usize>,
    has_named: Vec<bool>,
    chosen: Vec<usize>,
    best: Option<Vec<usize>>,
    ceiling: f64,
    /// The cheapest binding on which the judge gave no verdict.
    least_open: f64,
    nodes_left: u64,
    /// The branches that each depth has yet to take, with their costs.
    options: Vec<Vec<(f64, usize)>>,
    /// Room for a bound's figures.
    wishes: Vec<Wish>,
}

impl<'a> Tree<'a> {
    /// With `limits`, the `vertices` must be all that there are.
    pub fn new(
        ground: &'a Ground<'a>,
        vertices: Vec<usize>,
        mut ties: Vec<Vec<Tie>>,
        dolls: Vec<f64>,
        limits: Option<Limited<'a>>,
        control: &'a Control,
    ) -> Self {
        let (Problem { graph, chip, .. }, count, places) =
            (ground.problem, vertices.len(), ground.places);
        // A link's load depends on which way a flow goes, and the ties do not know that.
        if limits.is_none() {
            tie_twins(ground.problem, &vertices, &mut ties);
        }
        let rows = vertices.iter().enumerate().map(|(depth, &vertex)| {
            let earlier = ties.iter().flatten().filter(|tie| tie.later == depth).count();
            let is_allowed = |place: usize| chip.allows(graph.rules[vertex], place as Place);
            let first =
                (0..places).map(|place| if is_allowed(place) { 0.0 } else { f64::INFINITY });
            first.pad_using(places * (1 + earlier), |_| 0.0).collect()
        });
        Self {
            rows: rows.collect(),
            tops: vec![0; count],
            loads: vertices.iter().map(|&it| graph.loads[it]).collect(),
            is_named: vertices.iter().map(|&it| chip.is_named(graph.rules[it])).collect(),
            room: vec![chip.capacity; places],
            members: vec![0; places],
            has_named: vec![false; places],
            chosen: vec![0; count],
            best: None,
            ceiling: 0.0,
            least_open: f64::INFINITY,
            nodes_left: 0,
            options: vec![Vec::new(); count],
            wishes: Vec::new(),
            ground,
            limits,
            control,
            vertices,
            ties,
            dolls,
        }
    }

    /// A cost that nothing beats, if the `nodes` sufficed, and the best places under `ceiling`.
    pub fn search(&mut self, ceiling: f64, nodes: &mut u64) -> (Option<f64>, Option<Vec<usize>>) {
        (self.ceiling, self.nodes_left) = (ceiling, *nodes);
        // A link's load is not the same in a mirror.
        let symmetries = (0..self.ground.symmetries.len()).filter(|_| self.limits.is_none());
        self.branch(0, 0.0, &symmetries.collect_vec());
        *nodes = self.nodes_left;
        ((*nodes > 0).then_some(self.ceiling.min(self.least_open)), self.best.take())
    }

    #[inline]
    fn may_beat(&self, bound: f64) -> bool {
        const ROUNDING: f64 = 1e-12;
        bound + 0.999 * self.ground.grain < self.ceiling * (1.0 - ROUNDING)
    }

    fn branch(&mut self, depth: usize, cost: f64, symmetries: &[usize]) {
        const NODES_BETWEEN_CHECKS: u64 = 1 << 12;
        if depth == self.vertices.len() {
            return self.reach_leaf(cost);
        }
        let (ground, load, is_named) = (self.ground, self.loads[depth], self.is_named[depth]);
        let mut options = std::mem::take(&mut self.options[depth]);
        let own = &self.rows[depth][self.tops[depth]..][..ground.places];
        let is_open = |&it: &usize| {
            self.room[it] >= load
                && self.may_beat(cost + own[it] + self.dolls[depth])
                && !(is_named && self.has_named[it])
                // Of the empty places on one switch, the first stands for all.
                && !(ground.follows_twin[it] && self.members[it - 1] + self.members[it] == 0)
                && symmetries.iter().all(|&symmetry| ground.symmetries[symmetry][it] >= it)
        };
        options.extend((0..ground.places).filter(is_open).map(|it| (cost + own[it], it)));
        sorting::sort_by(&mut options, |a, b| a.0.total_cmp(&b.0));
        for (cost, place) in options.drain(..) {
            if self.nodes_left.is_multiple_of(NODES_BETWEEN_CHECKS)
                && self.control.stopped().is_some()
            {
                self.nodes_left = 0;
            }
            if self.nodes_left == 0 {
                break;
            }
            self.nodes_left -= 1;
            let before = (self.room[place], self.has_named[place]);
            (self.room[place], self.has_named[place]) = (before.0 - load, before.1 || is_named);
            (self.chosen[depth], self.members[place]) = (place, self.members[place] + 1);
            self.add_rows(depth, place);
            if self.is_promising(depth, cost + self.dolls[depth]) {
                let kept = symmetries.iter().filter(|&&it| ground.symmetries[it][place] == place);
                self.branch(depth + 1, cost, &kept.copied().collect_vec());
            }
            self.ties[depth].iter().for_each(|tie| self.tops[tie.later] -= ground.places);
            (self.room[place], self.has_named[place]) = before;
            self.members[place] -= 1;
        }
        self.options[depth] = options;
    }

    #[inline]
    fn add_rows(&mut self, depth: usize, place: usize) {
        let Ground { places, ref distances, ref hops, .. } = *self.ground;
        for &Tie { later, weight, most_hops, is_twin } in &self.ties[depth] {
            let (old, new) =
                self.rows[later][self.tops[later]..][..2 * places].split_at_mut(places);
            for ((new, old), distance) in new.iter_mut().zip(old).zip(&distances[place * places..])
            {
                *new = *old + weight * distance;
            }
            if most_hops != usize::MAX {
                let far =
                    new.iter_mut().zip(&hops[place * places..]).filter(|it| *it.1 > most_hops);
                far.for_each(|it| *it.0 = f64::INFINITY);
            }
            if is_twin {
                new[..place].fill(f64::INFINITY);
            }
            self.tops[later] += places;
        }
    }

    /// Adds to `bound` what the vertices after `depth` must pay toward those that are placed.
    #[inline]
    fn is_promising(&mut self, depth: usize, mut bound: f64) -> bool {
        let smaller = |a: f64, b: f64| if a < b { a } else { b };
        self.wishes.clear();
        for later in (depth + 1..self.vertices.len()).filter(|&it| self.tops[it] > 0) {
            let (row, load) = (&self.rows[later][self.tops[later]..], self.loads[later]);
            let open = |(&room, &cost)| select_unpredictable(room >= load, cost, f64::INFINITY);
            let costs = self.room.iter().zip(row).map(open);
            let least = costs.clone().fold(f64::INFINITY, smaller);
            bound += least;
            if !self.may_beat(bound) {
                return false;
            }
            let (mut places, mut second) = (0, f64::INFINITY);
            for (place, cost) in costs.enumerate() {
                places |= u64::from(cost == least) << (place % 64);
                second = smaller(second, select_unpredictable(cost > least, cost, f64::INFINITY));
            }
            if load > 0.0 {
                self.wishes.push(Wish { places, regret: second - least, load });
            }
        }
        let regret = crowding::least_regret(&mut self.wishes, &self.room);
        self.may_beat(bound + regret)
    }

    fn reach_leaf(&mut self, cost: f64) {
        if !self.may_beat(cost) {
            return;
        }
        if let Some(limits) = self.limits {
            let mut places = vec![0; self.vertices.len()];
            self.vertices.iter().zip(&self.chosen).for_each(|(&it, &at)| places[it] = at as Place);
            let verdict = (limits.judge)(&places);
            let is_stopped = self.control.stopped().is_some();
            self.nodes_left = if is_stopped {
                0
            } else {
                self.nodes_left.saturating_sub(limits.nodes_per_verdict)
            };
            if verdict.is_none() {
                self.least_open = self.least_open.min(cost);
            }
            if verdict != Some(true) {
                return;
            }
        }
        (self.ceiling, self.best) = (cost, Some(self.chosen.clone()));
    }
}

fn tie_twins(problem: &Problem, vertices: &[usize], ties: &mut [Vec<Tie>]) {
    let label = |&it: &usize| (problem.graph.loads[it].to_bits(), problem.graph.rules[it]);
    let mut edges = vec![vec![None; vertices.len()]; vertices.len()];
    for (earlier, own) in ties.iter().enumerate() {
        for tie in own {
            edges[earlier][tie.later] = Some((tie.weight.to_bits(), tie.most_hops));
            edges[tie.later][earlier] = edges[earlier][tie.later];
        }
    }
    for [earlier, later] in
        (Labelled { vertices: vertices.iter().map(label).collect(), edges }).twins()
    {
        ties[earlier].push(Tie { later, weight: 0.0, most_hops: usize::MAX, is_twin: true });
    }
}
