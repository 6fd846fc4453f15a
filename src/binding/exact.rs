//! Proves the cheapest binding of a small graph, by Russian doll search (Verfaillie et al. 1996).
//!
//! The last vertex is solved alone, then the last two, and so on. Each optimum bounds what the
//! vertices still to come cost among themselves, in all the larger searches.

use itertools::Itertools;

use super::graph::Place;
use super::problem::{Places, Problem};
use crate::base::control::Control;
use crate::base::error::{Error, Result};

/// Whether a whole binding meets the limits, or `None` where that is open.
pub(crate) type Judge<'a> = &'a dyn Fn(&[Place]) -> Option<bool>;

pub(crate) struct Proof {
    /// A binding that meets the limits, and is cheaper than the one to beat.
    pub better: Option<Places>,
    /// No binding that meets the limits costs less. It is infinite if none does.
    pub bound: f64,
}

/// The limits that a proof must heed.
#[derive(Clone, Copy)]
pub(crate) struct Limited<'a> {
    pub link_capacity: Option<f64>,
    pub judge: Judge<'a>,
    /// About how many nodes take as long as one verdict.
    pub nodes_per_verdict: u64,
}

impl Problem {
    pub fn check_size_for_proof(&self) -> Result<()> {
        /// A proof calls itself once for each vertex, and keeps a table for each call.
        const MOST_VERTICES: usize = 64;
        const MOST_PLACES: usize = 256;
        if self.graph.len() <= MOST_VERTICES && self.chip.places <= MOST_PLACES {
            return Ok(());
        }
        Err(Error::input(format!(
            "`exact` binds at most {MOST_VERTICES} tasks to {MOST_PLACES} cores, and ends soon for about 20; here are {} and {}",
            self.graph.len(),
            self.chip.places
        ))
        .of_setting("strategy")
        .help("use ⟦strategy auto⟧"))
    }

    /// Seeks a binding that costs less than `to_beat`, in about so much `work`.
    pub fn prove(
        &self,
        to_beat: f64,
        limits: Option<Limited<'_>>,
        work: f64,
        control: &Control,
    ) -> Proof {
        let mut tree = Tree::new(self, limits, control);
        tree.nodes_left = (work / (tree.count * tree.places) as f64) as u64;
        let mut bound = 0.0;
        for first in (0..tree.count).rev() {
            let ceiling = if first == 0 { to_beat } else { to_beat.min(tree.extended(first)) };
            tree.solve(first, ceiling);
            if tree.nodes_left == 0 {
                break;
            }
            bound = tree.ceiling.min(tree.least_open);
            tree.dolls[first] = bound;
            if bound >= to_beat {
                break;
            }
        }
        let better = (tree.first == 0 && tree.has_improved).then(|| {
            let mut places = vec![0; tree.count];
            tree.order
                .iter()
                .zip(&tree.best)
                .for_each(|(&vertex, &at)| places[vertex] = at as Place);
            places
        });
        Proof { better, bound: bound.min(to_beat) }
    }
}

/// An edge to a vertex that comes later in the order.
#[derive(Clone, Copy)]
struct Tie {
    later: usize,
    weight: f64,
    most_hops: usize,
}

/// Vertices go by their position in `order`.
struct Tree<'a> {
    problem: &'a Problem,
    limits: Option<Limited<'a>>,
    control: &'a Control,
    order: Vec<usize>,
    count: usize,
    places: usize,
    loads: Vec<f64>,
    is_named: Vec<bool>,
    ties: Vec<Vec<Tie>>,
    distances: Vec<f64>,
    hops: Vec<usize>,
    symmetries: Vec<Vec<usize>>,
    /// What the vertices from each position on cost among themselves, at least.
    dolls: Vec<f64>,
    /// For each depth, what each vertex would cost on each place, toward the vertices above it.
    tables: Vec<Vec<f64>>,
    room: Vec<f64>,
    members: Vec<usize>,
    has_named: Vec<bool>,
    chosen: Vec<usize>,
    best: Vec<usize>,
    has_improved: bool,
    /// The first vertex of the doll in hand, and the cost to beat in it.
    first: usize,
    ceiling: f64,
    grain: f64,
    /// The cheapest binding on which the judge gave no verdict.
    least_open: f64,
    nodes_left: u64,
    /// Room for a bound's figures: a vertex's best place, its regret for a unit of load, its load.
    wishes: Vec<(usize, f64, f64)>,
    wanted: Vec<f64>,
}

/// Each vertex is the one most tied to those before it.
fn order(problem: &Problem) -> Vec<usize> {
    let graph = &problem.graph;
    let traffic = |it: usize| graph.edges(it).iter().map(|edge| edge.weight).sum::<f32>();
    let (mut waiting, mut ties) = ((0..graph.len()).collect_vec(), vec![0.0; graph.len()]);
    let next = || {
        // Its other traffic counts a little, since it then bounds more of those to come.
        let merit = |&&it: &&usize| ties[it] + 0.3 * traffic(it);
        let best = waiting.iter().position_min_by(|a, b| merit(b).total_cmp(&merit(a)))?;
        let vertex = waiting.remove(best);
        graph.edges(vertex).iter().for_each(|edge| ties[edge.to as usize] += edge.weight);
        Some(vertex)
    };
    std::iter::from_fn(next).collect()
}

impl<'a> Tree<'a> {
    fn new(problem: &'a Problem, limits: Option<Limited<'a>>, control: &'a Control) -> Self {
        let Problem { graph, chip, network, distances, .. } = problem;
        let (order, count, places) = (order(problem), graph.len(), chip.places);
        let mut positions = vec![0; count];
        order.iter().enumerate().for_each(|(position, &vertex)| positions[vertex] = position);
        let demands = limits.iter().flat_map(|it| problem.demands(it.link_capacity));
        let demands =
            demands.filter(|it| it.most_hops != usize::MAX).map(|it| (it.ends, 0.0, it.most_hops));
        let mut ties = vec![Vec::new(); count];
        for (ends, weight, most_hops) in
            problem.edges.iter().map(|&(ends, weight)| (ends, weight, usize::MAX)).chain(demands)
        {
            let [a, b] = ends.map(|vertex| positions[vertex as usize]);
            ties[a.min(b)].push(Tie { later: a.max(b), weight, most_hops });
        }
        let pairs = || (0..places).cartesian_product(0..places);
        let switch = |place: usize| network.terminal(place).switch;
        let hops = pairs().map(|(a, b)| network.hops(switch(a), switch(b))).collect_vec();
        let mut symmetries = distances.symmetries().split_off(1);
        symmetries.retain(|images| {
            chip.rules.iter().all(|rule| rule.places.ones().all(|it| rule.places[images[it]]))
                && pairs()
                    .zip(&hops)
                    .all(|((a, b), &own)| hops[images[a] * places + images[b]] == own)
        });
        let barred = order.iter().cartesian_product(0..places).map(|(&vertex, place)| {
            if chip.allows(graph.rules[vertex], place as Place) { 0.0 } else { f64::INFINITY }
        });
        Self {
            tables: vec![barred.collect(); count + 1],
            loads: order.iter().map(|&it| graph.loads[it]).collect(),
            is_named: order.iter().map(|&it| chip.is_named(graph.rules[it])).collect(),
            distances: pairs().map(|(a, b)| distances.between(a, b)).collect(),
            dolls: vec![0.0; count + 1],
            room: vec![chip.capacity; places],
            members: vec![0; places],
            has_named: vec![false; places],
            chosen: vec![0; count],
            best: vec![0; count],
            has_improved: false,
            first: count,
            ceiling: 0.0,
            grain: problem.grain(),
            least_open: f64::INFINITY,
            nodes_left: 0,
            wishes: Vec::new(),
            wanted: vec![0.0; places],
            problem,
            limits,
            control,
            order,
            count,
            places,
            ties,
            hops,
            symmetries,
        }
    }

    /// The cost of the last doll's best binding with the vertex `first` added, if it finds room.
    fn extended(&mut self, first: usize) -> f64 {
        let (mut room, mut is_open) = (self.room.clone(), vec![true; self.places]);
        for later in first + 1..self.count {
            room[self.best[later]] -= self.loads[later];
            is_open[self.best[later]] &= !(self.is_named[first] && self.is_named[later]);
        }
        let cost = |place: usize| {
            let own =
                self.ties[first].iter().map(|tie| self.price(tie, place, self.best[tie.later]));
            self.dolls[first + 1] + self.tables[0][first * self.places + place] + own.sum::<f64>()
        };
        let open = (0..self.places).filter(|&it| is_open[it] && room[it] >= self.loads[first]);
        let cheapest = open.map(|it| (cost(it), it)).min_by(|a, b| a.0.total_cmp(&b.0));
        let (cost, place) = cheapest.unwrap_or((f64::INFINITY, 0));
        self.best[first] = place;
        cost
    }

    #[inline]
    fn price(&self, tie: &Tie, a: usize, b: usize) -> f64 {
        match self.hops[a * self.places + b] > tie.most_hops {
            true => f64::INFINITY,
            false => tie.weight * self.distances[a * self.places + b],
        }
    }

    fn solve(&mut self, first: usize, ceiling: f64) {
        (self.first, self.ceiling, self.has_improved) = (first, ceiling, false);
        // No search writes the first table, or those above its own depth.
        self.tables[first] = self.tables[0].clone();
        // A link's load is not the same in a mirror.
        let is_judged = first == 0 && self.limits.is_some();
        let symmetries = (0..self.symmetries.len()).filter(|_| !is_judged).collect_vec();
        self.branch(first, 0.0, &symmetries);
    }

    fn may_beat(&self, bound: f64) -> bool {
        const ROUNDING: f64 = 1e-12;
        bound + 0.999 * self.grain < self.ceiling * (1.0 - ROUNDING)
    }

    fn branch(&mut self, depth: usize, cost: f64, symmetries: &[usize]) {
        const NODES_BETWEEN_CHECKS: u64 = 1 << 12;
        if depth == self.count {
            return self.reach_leaf(cost);
        }
        let (places, load, is_named) = (self.places, self.loads[depth], self.is_named[depth]);
        let own = &self.tables[depth][depth * places..][..places];
        let switch = |place: usize| self.problem.network.terminal(place).switch;
        let is_open = |&it: &usize| {
            // Of the empty places on one switch, the first stands for all.
            let is_twin = it > 0 && self.members[it - 1] == 0 && switch(it - 1) == switch(it);
            let is_twin = is_twin && self.members[it] == 0;
            self.room[it] >= load
                && !(is_named && self.has_named[it])
                && !is_twin
                && symmetries.iter().all(|&symmetry| self.symmetries[symmetry][it] >= it)
                && self.may_beat(cost + own[it] + self.dolls[depth + 1])
        };
        let mut options = (0..places).filter(is_open).map(|it| (cost + own[it], it)).collect_vec();
        crate::base::sorting::sort_by(&mut options, |a, b| a.0.total_cmp(&b.0));
        for (cost, place) in options {
            if self.nodes_left.is_multiple_of(NODES_BETWEEN_CHECKS)
                && self.control.stopped().is_some()
            {
                self.nodes_left = 0;
            }
            if self.nodes_left == 0 {
                return;
            }
            self.nodes_left -= 1;
            let before = (self.room[place], self.has_named[place]);
            (self.room[place], self.has_named[place]) = (before.0 - load, before.1 || is_named);
            (self.chosen[depth], self.members[place]) = (place, self.members[place] + 1);
            if self.is_promising(depth, place, cost + self.dolls[depth + 1]) {
                let kept = symmetries.iter().filter(|&&it| self.symmetries[it][place] == place);
                self.branch(depth + 1, cost, &kept.copied().collect_vec());
            }
            (self.room[place], self.has_named[place]) = before;
            self.members[place] -= 1;
        }
    }

    /// Fills the next depth's table, and adds to `bound` what the vertices to come must pay toward
    /// those that are placed.
    fn is_promising(&mut self, depth: usize, place: usize, mut bound: f64) -> bool {
        let (places, rest) = (self.places, (depth + 1) * self.places);
        let mut table = std::mem::take(&mut self.tables[depth + 1]);
        table[rest..].copy_from_slice(&self.tables[depth][rest..]);
        for tie in &self.ties[depth] {
            let row = table[tie.later * places..][..places].iter_mut().enumerate();
            row.for_each(|(other, cost)| *cost += self.price(tie, place, other));
        }
        self.wishes.clear();
        self.wanted.fill(0.0);
        for (row, &load) in table[rest..].chunks(places).zip(&self.loads[depth + 1..]) {
            let (mut best, mut least, mut second) = (0, f64::INFINITY, f64::INFINITY);
            for (place, (&cost, &room)) in row.iter().zip(&self.room).enumerate() {
                let cost = if room >= load { cost } else { f64::INFINITY };
                second = second.min(cost.max(least));
                (best, least) = if cost < least { (place, cost) } else { (best, least) };
            }
            bound += least;
            if second > least && load > 0.0 {
                self.wishes.push((best, (second - least) / load, load));
                self.wanted[best] += load;
            }
        }
        self.tables[depth + 1] = table;
        if !self.may_beat(bound) {
            return false;
        }
        // Where too many want one place, those who regret it least must take their second best.
        self.wishes.retain(|wish| self.wanted[wish.0] > self.room[wish.0]);
        crate::base::sorting::sort_by(&mut self.wishes, |a, b| a.1.total_cmp(&b.1));
        for &(place, regret, load) in &self.wishes {
            let leaving = (self.wanted[place] - self.room[place]).min(load);
            if leaving > 0.0 {
                bound += regret * leaving;
                self.wanted[place] -= load;
            }
        }
        self.may_beat(bound)
    }

    fn reach_leaf(&mut self, cost: f64) {
        if let Some(limits) = self.limits.filter(|_| self.first == 0) {
            let mut places = vec![0; self.count];
            self.order.iter().zip(&self.chosen).for_each(|(&it, &at)| places[it] = at as Place);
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
        (self.ceiling, self.has_improved) = (cost, true);
        self.best.clone_from(&self.chosen);
    }
}
