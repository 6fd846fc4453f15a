//! The distances between all sites, worked out afresh for each set of links.
//!
//! One link can change most of them, so nothing is kept from the set before. Bellman and Ford's
//! sweeps go from many sources at once instead, one in each lane of a vector.

use super::graph::{Graph, Pair};

const LANES: usize = 32;
type Row = [i16; LANES];

/// What each link that may be chosen adds to a distance.
pub(super) struct LinkSteps {
    sites: usize,
    /// It is empty if every link adds 1.
    table: Vec<i16>,
}

impl LinkSteps {
    pub const HOPS: Self = Self { sites: 0, table: Vec::new() };

    pub fn new(sites: usize, step: impl Fn(Pair) -> i16) -> Self {
        Self { sites, table: (0..sites * sites).map(|it| step([it / sites, it % sites])).collect() }
    }

    pub fn are_hops(&self) -> bool {
        self.table.is_empty()
    }

    #[inline(always)]
    pub fn of(&self, [a, b]: Pair) -> i16 {
        if self.are_hops() { 1 } else { self.table[a * self.sites + b] }
    }
}

#[derive(Clone)]
pub(super) struct Distances {
    sites: usize,
    /// For each block of sources, a row for each site. A block then stays in the cache.
    rows: Vec<Row>,
}

impl Distances {
    pub fn new(graph: &Graph, steps: &LinkSteps) -> Self {
        let sites = graph.sites();
        let mut distances = Self { sites, rows: vec![[0; LANES]; sites * sites.div_ceil(LANES)] };
        distances.measure(graph, steps);
        distances
    }

    /// About how many nanoseconds [`Self::measure`] takes.
    pub fn work(sites: usize) -> f64 {
        40.0 * (sites * sites.div_ceil(LANES)) as f64
    }

    /// Where the distance between two sites lies in [`Self::all`].
    #[inline(always)]
    pub fn place(&self, [a, b]: Pair) -> usize {
        (b / LANES * self.sites + a) * LANES + b % LANES
    }

    #[inline(always)]
    pub fn all(&self) -> &[i16] {
        self.rows.as_flattened()
    }

    /// It is `i16::MAX` if there is no path.
    #[inline(always)]
    pub fn between(&self, ends: Pair) -> i16 {
        self.all()[self.place(ends)]
    }

    pub fn measure(&mut self, graph: &Graph, steps: &LinkSteps) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor was found to have AVX2.
            return unsafe { self.sweep_avx2(graph, steps) };
        }
        self.sweep(graph, steps);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn sweep_avx2(&mut self, graph: &Graph, steps: &LinkSteps) {
        self.sweep(graph, steps);
    }

    #[inline(always)]
    fn sweep(&mut self, graph: &Graph, steps: &LinkSteps) {
        let sites = self.sites;
        self.rows.fill([i16::MAX; LANES]);
        for (block, rows) in self.rows.chunks_exact_mut(sites).enumerate() {
            for (lane, row) in rows[block * LANES..].iter_mut().take(LANES).enumerate() {
                row[lane] = 0;
            }
            // Paths run both ways through the numbers, so the sweeps take turns.
            for is_forward in [true, false].into_iter().cycle() {
                let mut changes = [0; LANES];
                for turn in 0..sites {
                    let site = if is_forward { turn } else { sites - 1 - turn };
                    let mut least = rows[site];
                    for &other in graph.ports(site) {
                        let (step, row) =
                            (steps.of([site, other.into()]), &rows[usize::from(other)]);
                        for lane in 0..LANES {
                            least[lane] = least[lane].min(row[lane].saturating_add(step));
                        }
                    }
                    for lane in 0..LANES {
                        changes[lane] |= least[lane] ^ rows[site][lane];
                    }
                    rows[site] = least;
                }
                if changes == [0; LANES] {
                    break;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};
    use rand::RngExt;

    use super::*;
    use crate::base::control::Control;

    #[test]
    fn they_are_those_of_floyd_and_warshall() {
        let random = &mut Control::new().random(0);
        for sites in [2, 9, 33, 70] {
            let all = (0..sites).array_combinations();
            let links = all.filter(|_| random.random_range(0..sites) < 3).collect_vec();
            let steps = LinkSteps::new(sites, |[a, b]| 1 + (a.abs_diff(b) % 7) as i16);
            let mut right = vec![vec![i16::MAX; sites]; sites];
            (0..sites).for_each(|site| right[site][site] = 0);
            for &[a, b] in &links {
                (right[a][b], right[b][a]) = (steps.of([a, b]), steps.of([a, b]));
            }
            for (by, a, b) in iproduct!(0..sites, 0..sites, 0..sites) {
                right[a][b] = right[a][b].min(right[a][by].saturating_add(right[by][b]));
            }
            let found = Distances::new(&Graph::new(sites, links), &steps);
            assert!(
                iproduct!(0..sites, 0..sites).all(|(a, b)| found.between([a, b]) == right[a][b])
            );
        }
    }
}
