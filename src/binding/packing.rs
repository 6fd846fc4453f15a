//! Any binding that keeps to the capacity and the rules, whatever it costs. This is bin packing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rand::RngExt;

use super::chip::Chip;
use super::graph::{Graph, Place};
use super::state::State;
use crate::base::control::Control;

pub(super) enum Packing {
    Found(Vec<Place>),
    /// This vertex fits no core.
    TooHeavy(usize),
    /// The vertices that are confined to the `places` of a rule have more `load` than those hold.
    TooMuch {
        rule: usize,
        load: f64,
        places: usize,
    },
    Impossible,
    NotFound,
}

/// The most confined first, and then the heaviest.
fn hardest_first(graph: &Graph, chip: &Chip) -> Vec<usize> {
    let choices = chip.rules.iter().map(|rule| rule.places.count_ones(..)).collect_vec();
    // A load is never negative, so its bits are in its order.
    let key = |&it: &usize| {
        let rule = graph.rules[it];
        (!chip.is_named(rule), choices[rule as usize], Reverse((graph.loads[it] + 0.0).to_bits()))
    };
    (0..graph.len()).sorted_by_key(key).collect()
}

/// Each vertex in turn on the emptiest core that it may take, with no heed to the capacity. Fails
/// with the named cores that have too few places between them.
pub(super) fn balanced(graph: &Graph, chip: &Chip) -> Result<Vec<Place>, Vec<usize>> {
    let (order, mut holders) = (hardest_first(graph, chip), vec![None; chip.places]);
    let (named, rest) = order.split_at(order.partition_point(|&it| chip.is_named(graph.rules[it])));
    for &vertex in named {
        let mut met = Vec::new();
        if !seat(graph, chip, vertex, &mut holders, &mut met) {
            return Err(met);
        }
    }
    let (mut places, mut loads) = (vec![0; graph.len()], vec![0.0; chip.places]);
    for (place, vertex) in holders.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?))) {
        (places[vertex], loads[place]) = (place as Place, graph.loads[vertex]);
    }
    let (confined, free) = rest.split_at(rest.partition_point(|&it| graph.rules[it] != 0));
    for &vertex in confined {
        let open = chip.rules[graph.rules[vertex] as usize].places.ones();
        let place =
            open.min_by(|&a, &b| loads[a].total_cmp(&loads[b])).expect("a rule has a place");
        (places[vertex], loads[place]) = (place as Place, loads[place] + graph.loads[vertex]);
    }
    let mut emptiest: BinaryHeap<_> =
        loads.iter().zip(0..).map(|(load, place)| Reverse((load.to_bits(), place))).collect();
    for &vertex in free {
        let Reverse((load, place)) = &mut *emptiest.peek_mut().expect("a chip has a place");
        (*load, places[vertex]) = ((f64::from_bits(*load) + graph.loads[vertex]).to_bits(), *place);
    }
    Ok(places)
}

/// Gives a named core a place of its own, moving others along an augmenting path if need be.
fn seat(
    graph: &Graph,
    chip: &Chip,
    vertex: usize,
    holders: &mut [Option<usize>],
    met: &mut Vec<usize>,
) -> bool {
    met.push(vertex);
    let open = &chip.rules[graph.rules[vertex] as usize].places;
    let makes_way = |place: &usize, holders: &mut [Option<usize>], met: &mut Vec<usize>| {
        holders[*place].is_some_and(|it| !met.contains(&it) && seat(graph, chip, it, holders, met))
    };
    let free = open.ones().find(|&place| holders[place].is_none());
    let place = free.or_else(|| open.ones().find(|place| makes_way(place, holders, met)));
    place.inspect(|&place| holders[place] = Some(vertex)).is_some()
}

/// A packing that sets out from `balanced`. No seed has a say, so all seeds get one capacity.
pub(super) fn within_capacity(
    graph: &Graph,
    chip: &Chip,
    balanced: &[Place],
    control: &Control,
) -> Packing {
    if chip.holds(graph, balanced) {
        return Packing::Found(balanced.to_vec());
    }
    if let Some(evident) = evident_lack(graph, chip) {
        return evident;
    }
    let bare = graph.without_edges();
    let tree = Tree::new(&bare, chip).search();
    match tree {
        Packing::NotFound => {
            by_exchanges(&bare, chip, balanced, control).map_or(tree, Packing::Found)
        }
        settled => settled,
    }
}

fn evident_lack(graph: &Graph, chip: &Chip) -> Option<Packing> {
    /// Each rule is compared with every other, so only so many are looked at.
    const MOST_RULES: usize = 2000;
    let heaviest = graph.loads.iter().position_max_by(|a, b| a.total_cmp(b))?;
    if graph.loads[heaviest] > chip.capacity {
        return Some(Packing::TooHeavy(heaviest));
    }
    let mut by_rule = vec![0.0; chip.rules.len()];
    graph.rules.iter().zip(&graph.loads).for_each(|(&rule, load)| by_rule[rule as usize] += load);
    chip.rules.iter().take(MOST_RULES).enumerate().find_map(|(rule, own)| {
        let inside =
            chip.rules.iter().zip(&by_rule).filter(|it| it.0.places.is_subset(&own.places));
        let (load, places) = (inside.map(|it| it.1).sum::<f64>(), own.places.count_ones(..));
        (load > chip.capacity * places as f64).then_some(Packing::TooMuch { rule, load, places })
    })
}

/// Moves and swaps vertices of overloaded cores at random, as long as the overload does not grow.
fn by_exchanges(
    graph: &Graph,
    chip: &Chip,
    start: &[Place],
    control: &Control,
) -> Option<Vec<Place>> {
    /// About a tenth of a second's worth.
    const ROUNDS: usize = 200;
    const STEPS_IN_A_ROUND: usize = 20_000;
    let (mut state, mut random) =
        (State::new(graph, chip, start.to_vec()), Control::new().random(0));
    let over = |load: f64| (load - chip.capacity).max(0.0);
    for _ in (0..ROUNDS).take_while(|_| !control.is_overdue()) {
        for _ in 0..STEPS_IN_A_ROUND {
            let [mut from, to] = [(); 2].map(|()| random.random_range(0..chip.places));
            // Moves among the other cores gather their room where it is of use.
            if random.random() {
                let mut onward = (from..chip.places).chain(0..from).take(64);
                from = onward.find(|&it| state.loads[it] > chip.capacity).unwrap_or(from);
            }
            let mut member = |place: usize, none: usize| {
                let members = &state.members[place];
                members.get(random.random_range(0..members.len() + none)).map(|&it| it as usize)
            };
            let (Some(vertex), partner) = (member(from, 1), member(to, 1)) else { continue };
            let load = graph.loads[vertex] - partner.map_or(0.0, |it| graph.loads[it]);
            let [left, entered] = [from, to].map(|place| state.loads[place]);
            let rise = over(left - load) + over(entered + load) - over(left) - over(entered);
            if from != to
                && rise <= 1e-13 * chip.capacity
                && state.may_go(vertex, to as Place, partner)
                && partner.is_none_or(|it| state.may_go(it, from as Place, Some(vertex)))
            {
                state.shift(vertex, to as Place);
                partner.into_iter().for_each(|it| state.shift(it, from as Place));
            }
        }
        state.recount();
        if !state.is_overloaded() {
            return Some(state.places);
        }
    }
    None
}

/// Tries every packing of a small graph, the fullest core first.
struct Tree<'a> {
    graph: &'a Graph,
    chip: &'a Chip,
    order: Vec<usize>,
    places: Vec<Place>,
    loads: Vec<f64>,
    has_named: Vec<bool>,
    /// For each place, the first that every rule treats alike.
    kinds: Vec<usize>,
    nodes_left: usize,
}

impl<'a> Tree<'a> {
    /// With more vertices it would not end, and it calls itself once for each.
    const MOST_VERTICES: usize = 200;

    fn new(graph: &'a Graph, chip: &'a Chip) -> Self {
        const WORK: usize = 2_000_000;
        let is_small = graph.len() <= Self::MOST_VERTICES;
        let alike = |a: usize, b: usize| chip.rules.iter().all(|it| it.places[a] == it.places[b]);
        let kind = |place: usize| (0..place).find(|&it| alike(it, place)).unwrap_or(place);
        Self {
            order: hardest_first(graph, chip),
            places: vec![0; graph.len()],
            loads: vec![0.0; chip.places],
            has_named: vec![false; chip.places],
            kinds: (0..chip.places).filter(|_| is_small).map(kind).collect(),
            nodes_left: if is_small { WORK / chip.places } else { 0 },
            graph,
            chip,
        }
    }

    fn search(mut self) -> Packing {
        match self.fill(0, self.graph.total_load()) {
            true => Packing::Found(self.places),
            false if self.nodes_left > 0 => Packing::Impossible,
            false => Packing::NotFound,
        }
    }

    fn fill(&mut self, depth: usize, load_left: f64) -> bool {
        let (Self { graph, chip, .. }, Some(&vertex)) = (&*self, self.order.get(depth)) else {
            return true;
        };
        let (load, rule, capacity) = (graph.loads[vertex], graph.rules[vertex], chip.capacity);
        let lightest = self.order[depth..].iter().map(|&it| graph.loads[it]).fold(load, f64::min);
        let room = self.loads.iter().map(|it| capacity - it).filter(|&it| it >= lightest);
        if self.nodes_left == 0 || room.sum::<f64>() < load_left - 1e-12 * graph.total_load() {
            return false;
        }
        let is_named = chip.is_named(rule);
        let open = (0..chip.places).filter(|&it| {
            self.loads[it] + load <= capacity
                && chip.allows(rule, it as Place)
                && !(is_named && self.has_named[it])
        });
        let state =
            |&it: &usize| (Reverse(self.loads[it].to_bits()), self.kinds[it], self.has_named[it]);
        let open = open.sorted_by_key(state).dedup_by(|a, b| state(a) == state(b)).collect_vec();
        self.nodes_left -= 1;
        open.into_iter().any(|place| {
            let before = (self.loads[place], self.has_named[place]);
            (self.loads[place], self.has_named[place]) = (before.0 + load, before.1 || is_named);
            self.places[vertex] = place as Place;
            let is_filled = self.fill(depth + 1, load_left - load);
            (self.loads[place], self.has_named[place]) = before;
            is_filled
        })
    }
}
