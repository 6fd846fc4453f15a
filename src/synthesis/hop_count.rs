//! The cost in hops of a set of links, without a table of distances.
//!
//! A breadth-first search goes from all sites at once, with one bit for each. It ends as soon as every
//! flow has arrived or the cost is too high, so it is several times quicker than a whole table.

use super::graph::{Graph, Pair};

/// The bits of so many sources are worked on together.
const WORDS: usize = 4;

#[derive(Default)]
pub(super) struct HopCount {
    /// For each site, the sources that have reached it: after this step, and after the one before.
    reached: [Vec<u64>; 2],
    /// The flows that are still on their way: the word and the bit of their arrival, and their weight.
    open: Vec<(u32, u32, f64)>,
}

impl HopCount {
    /// About how many nanoseconds a cost takes, with so many edges listed.
    pub fn work(sites: usize, edges: usize) -> f64 {
        28.0 * (sites * sites.div_ceil(64 * WORDS)) as f64 + 6.0 * edges as f64
    }

    /// The words of one site.
    fn start(&mut self, sites: usize) -> usize {
        let words = if sites <= 64 { 1 } else { sites.div_ceil(64).next_multiple_of(WORDS) };
        self.reached.iter_mut().for_each(|it| it.resize(sites * words, 0));
        self.reached[0].fill(0);
        (0..sites).for_each(|site| self.reached[0][site * words + site / 64] = 1 << (site % 64));
        words
    }

    #[inline]
    fn step(&mut self, graph: &Graph, words: usize) {
        self.reached.swap(0, 1);
        let [now, before] = &mut self.reached;
        match words {
            1 => spread::<1>(graph, before, now, 1),
            _ => spread::<WORDS>(graph, before, now, words / WORDS),
        }
    }

    /// The sum of weight x hops over `edges`, or `None` if it is above `ceiling`.
    pub fn cost(
        &mut self,
        graph: &Graph,
        edges: impl Iterator<Item = (Pair, f64)>,
        ceiling: f64,
    ) -> Option<f64> {
        let words = self.start(graph.sites());
        self.open.clear();
        self.open.extend(
            edges.map(|([a, b], weight)| ((a * words + b / 64) as u32, b as u32 % 64, weight)),
        );
        let mut cost = 0.0;
        for _ in 0..graph.sites() {
            let mut kept = 0;
            for index in 0..self.open.len() {
                let edge @ (word, bit, weight) = self.open[index];
                let is_open = !self.reached[0][word as usize] >> bit & 1;
                self.open[kept] = edge;
                kept += is_open as usize;
                cost += weight * is_open as f64;
            }
            self.open.truncate(kept);
            if kept == 0 || cost > ceiling {
                return Some(cost).filter(|&cost| cost <= ceiling);
            }
            self.step(graph, words);
        }
        None
    }

    /// The same where each two sites have one edge of this weight between them.
    pub fn uniform_cost(&mut self, graph: &Graph, weight: f64, ceiling: f64) -> Option<f64> {
        let (sites, words, mut hops) = (graph.sites(), self.start(graph.sites()), 0);
        for _ in 0..sites {
            let arrived: u32 = self.reached[0].iter().map(|word| word.count_ones()).sum();
            let open = (sites * sites - arrived as usize) / 2;
            hops += open;
            let cost = weight * hops as f64;
            if open == 0 || cost > ceiling {
                return Some(cost).filter(|&cost| cost <= ceiling);
            }
            self.step(graph, words);
        }
        None
    }
}

/// Takes each source one link further. A site has `blocks` times `N` words.
#[inline(always)]
fn spread<const N: usize>(graph: &Graph, before: &[u64], now: &mut [u64], blocks: usize) {
    let (before, now) = (before.as_chunks::<N>().0, now.as_chunks_mut::<N>().0);
    for site in 0..graph.sites() {
        for block in 0..blocks {
            let mut reached = before[site * blocks + block];
            for &other in graph.ports(site) {
                let theirs = before[usize::from(other) * blocks + block];
                reached = std::array::from_fn(|word| reached[word] | theirs[word]);
            }
            now[site * blocks + block] = reached;
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::RngExt;

    use super::*;
    use crate::base::control::Control;
    use crate::synthesis::distances::{Distances, LinkSteps};

    #[test]
    fn it_agrees_with_the_table_of_distances() {
        let random = &mut Control::new().random(0);
        for sites in [3, 20, 64, 65, 300] {
            let pairs = (0..sites).array_combinations().collect_vec();
            let is_linked = |&[a, b]: &Pair| b == a + 1 || random.random_range(0..sites) < 2;
            let graph = Graph::new(sites, pairs.iter().copied().filter(is_linked));
            let (distances, mut count) =
                (Distances::new(&graph, &LinkSteps::HOPS), HopCount::default());
            let edges = || pairs.iter().chain(&[[1, 1]]).map(|&ends| (ends, 2.0));
            let right =
                edges().map(|(ends, weight)| weight * f64::from(distances.between(ends))).sum();
            for (ceiling, cost) in [(right, Some(right)), (right - 1.0, None)] {
                assert_eq!(count.cost(&graph, edges(), ceiling), cost);
                assert_eq!(count.uniform_cost(&graph, 2.0, ceiling), cost);
            }
        }
    }
}
