//! The cores as the searches see them: their distances, their capacity, and who may go where.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::graph::{Graph, Place};

/// Where a vertex may go.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    pub places: FixedBitSet,
    /// The core that the user has bound it to. Two such cores never share a place.
    pub named_core: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Chip {
    pub places: usize,
    /// What one unit of weight costs between each two places, row by row.
    distances: Vec<f32>,
    /// For each place, those at the least distance above nothing, and any that are nearer still.
    pub nearest: Vec<Vec<Place>>,
    /// The most load on a core, with a little more for the rounding of sums.
    pub capacity: f64,
    /// The first allows any place.
    pub rules: Vec<Rule>,
}

impl Chip {
    pub fn new(places: usize, distance: impl Fn(usize, usize) -> f64, rules: Vec<Rule>) -> Self {
        /// Links of unlike lengths put a switch's neighbours at unlike distances, so at least this
        /// many count as nearest.
        const FEWEST_NEAREST: usize = 3;
        let pairs = (0..places).cartesian_product(0..places);
        let distances = pairs.map(|(a, b)| distance(a, b) as f32).collect_vec();
        let nearest = distances.chunks(places).enumerate().map(|(own, row)| {
            let mut apart = row.iter().copied().filter(|&it| it > 0.0).collect_vec();
            let reach = match (FEWEST_NEAREST - 1).min(apart.len().saturating_sub(1)) {
                _ if apart.is_empty() => 0.0,
                rank => *apart.select_nth_unstable_by(rank, f32::total_cmp).1,
            };
            (0..places).filter(|&it| it != own && row[it] <= reach).map(|it| it as Place).collect()
        });
        Self { places, nearest: nearest.collect(), distances, capacity: f64::INFINITY, rules }
    }

    /// Cores of this chip's capacity that are all one apart, so that the cost is the traffic between them.
    pub fn without_network(&self, places: usize, rules: Vec<Rule>) -> Self {
        Self { capacity: self.capacity, ..Self::new(places, |a, b| f64::from(a != b), rules) }
    }

    #[inline(always)]
    pub fn distances_from(&self, place: Place) -> &[f32] {
        &self.distances[usize::from(place) * self.places..][..self.places]
    }

    #[inline(always)]
    pub fn allows(&self, rule: u32, place: Place) -> bool {
        rule == 0 || self.rules[rule as usize].places[place.into()]
    }

    #[inline(always)]
    pub fn is_named(&self, rule: u32) -> bool {
        rule != 0 && self.rules[rule as usize].named_core.is_some()
    }

    /// What `vertex` would cost on `place`, with the others where they are.
    pub fn cost_at(&self, graph: &Graph, places: &[Place], vertex: usize, place: Place) -> f32 {
        let row = self.distances_from(place);
        let edges = graph.edges(vertex).iter();
        edges.map(|edge| edge.weight * row[usize::from(places[edge.to as usize])]).sum()
    }

    /// The cost of a whole binding, in the graph's own weights.
    pub fn cost(&self, graph: &Graph, places: &[Place]) -> f64 {
        let each = |vertex: usize| f64::from(self.cost_at(graph, places, vertex, places[vertex]));
        (0..graph.len()).map(each).sum::<f64>() / 2.0
    }

    /// Whether a binding keeps to the capacity and to every rule.
    pub fn holds(&self, graph: &Graph, places: &[Place]) -> bool {
        let ruled = || graph.rules.iter().zip(places).filter(|it| *it.0 != 0);
        graph.loads_on(places, self.places).iter().all(|&load| load <= self.capacity)
            && ruled().all(|(&rule, &place)| self.allows(rule, place))
            && ruled().filter(|it| self.is_named(*it.0)).map(|it| it.1).all_unique()
    }
}
