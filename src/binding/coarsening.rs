//! Coarse levels: clusters of tasks that a search can move as one.

use itertools::Itertools;
use rand::RngExt;
use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph};
use crate::base::control::Random;

/// A coarser graph, and the cluster there of each vertex of the graph below it.
pub(super) struct Level {
    pub graph: Graph,
    pub images: Vec<u32>,
}

impl Level {
    /// Gives each cluster the value of one of its vertices.
    pub fn raised<T: Copy + Default>(&self, values: &[T]) -> Vec<T> {
        let mut raised = vec![T::default(); self.graph.len()];
        self.images.iter().zip(values).for_each(|(&image, &value)| raised[image as usize] = value);
        raised
    }

    /// Gives each vertex the value of its cluster.
    pub fn lowered<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.images.iter().map(|&image| values[image as usize]).collect()
    }
}

/// Ever coarser levels, until one has at most `enough` vertices or hardly shrinks. No cluster has
/// more than `most_load`, or vertices whose `labels` differ.
pub(super) fn levels(
    graph: &Graph,
    mut labels: Vec<u32>,
    most_load: f64,
    enough: usize,
    random: &mut Random,
) -> Vec<Level> {
    /// A level that keeps more of the vertices than this is not worth its time.
    const MOST_KEPT: f64 = 0.93;
    let mut levels: Vec<Level> = Vec::new();
    loop {
        let finer = levels.last().map_or(graph, |level| &level.graph);
        if finer.len() <= enough {
            return levels;
        }
        let (images, count) = clusters(finer, &labels, most_load, random);
        if count as f64 > MOST_KEPT * finer.len() as f64 {
            return levels;
        }
        let level = Level { graph: finer.contracted(&images, count), images };
        labels = level.raised(&labels);
        levels.push(level);
    }
}

const ALONE: u32 = u32::MAX;

/// Pairs vertices along heavy edges, the heaviest first. One whose partners are taken joins a pair,
/// or else another vertex with the same favourite, as the leaves of a star must.
fn clusters(
    graph: &Graph,
    labels: &[u32],
    most_load: f64,
    random: &mut Random,
) -> (Vec<u32>, usize) {
    /// A free partner is taken if its edge is rated at least this share of the best.
    const GOOD_ENOUGH: f32 = 0.4;
    /// A pair takes in more only up to this many mean loads, so that clusters stay alike.
    const MOST_MEAN_LOADS: f64 = 4.0;
    /// Ratings are shaken by up to this share, so that each call gives other clusters.
    const NOISE: f32 = 0.2;
    let mean = (graph.total_load() / graph.len() as f64).max(f64::MIN_POSITIVE);
    // Light vertices go together first. The constant keeps a load of nothing from ruling.
    let ease = graph.loads.iter().map(|load| (0.25 + load / mean).sqrt().recip() as f32);
    let ease = ease.map(|it| it * (1.0 + NOISE * random.random::<f32>())).collect_vec();
    let rating = |edge: &Edge| edge.weight * ease[edge.to as usize];
    let alike = |vertex: usize| {
        graph.edges(vertex).iter().filter(move |edge| labels[edge.to as usize] == labels[vertex])
    };
    let best_rating = |vertex: usize| alike(vertex).map(rating).fold(0.0, f32::max);
    // A rating is never negative, so its bits are in its order.
    let key = |it: usize| u64::from(!(best_rating(it) * ease[it]).to_bits()) << 32 | it as u64;
    let mut order = (0..graph.len()).map(key).collect_vec();
    order.sort_unstable();

    let (mut loads, mut rules) = (graph.loads.clone(), graph.rules.clone());
    let (mut leaders, mut waiting) = (vec![ALONE; graph.len()], FxHashMap::default());
    for vertex in order.into_iter().map(|key| key as u32 as usize) {
        if leaders[vertex] != ALONE {
            continue;
        }
        let fits = |leader: usize, most: f64| {
            let (own, other) = (rules[vertex], rules[leader]);
            loads[leader] + loads[vertex] <= most && (own == 0 || other == 0 || own == other)
        };
        let [mut free, mut taken, mut favourite] = [(0.0, ALONE); 3];
        for edge in alike(vertex) {
            let (rating, leader) = (rating(edge), leaders[edge.to as usize]);
            if rating > favourite.0 {
                favourite = (rating, edge.to);
            }
            if leader == ALONE && rating > free.0 && fits(edge.to as usize, most_load) {
                free = (rating, edge.to);
            } else if leader != ALONE
                && rating > taken.0
                && fits(leader as usize, most_load.min(MOST_MEAN_LOADS * mean))
            {
                taken = (rating, leader);
            }
        }
        let close = [free, taken].into_iter().find(|it| it.0 > GOOD_ENOUGH * favourite.0);
        let leader = close.map(|it| it.1).or_else(|| {
            let key = (labels[vertex], favourite.1);
            let sibling = waiting.insert(key, vertex as u32)?;
            (leaders[sibling as usize] == ALONE && fits(sibling as usize, most_load))
                .then(|| waiting.remove(&key))
                .map(|_| sibling)
        });
        if let Some(leader) = leader {
            (leaders[vertex], leaders[leader as usize]) = (leader, leader);
            loads[leader as usize] += loads[vertex];
            rules[leader as usize] = rules[leader as usize].max(rules[vertex]);
        }
    }
    // Clusters keep the order of their vertices, so neighbours stay close in memory.
    let (mut numbers, mut count) = (vec![ALONE; graph.len()], 0);
    let image = |(vertex, &leader): (usize, &u32)| {
        let number = &mut numbers[if leader == ALONE { vertex } else { leader as usize }];
        if *number == ALONE {
            (*number, count) = (count, count + 1);
        }
        *number
    };
    (leaders.iter().enumerate().map(image).collect(), count as usize)
}
