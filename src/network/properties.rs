//! What a network has that proofs about mappings rely on.

use itertools::Itertools;

use super::Network;

/// How many switches lie at each distance. Each list starts at one hop.
#[derive(Clone)]
pub(crate) struct Shells {
    /// No switch has more than this many others within each distance, when they are added up.
    pub around_one: Vec<usize>,
    /// The pairs of switches.
    pub pairs: Vec<usize>,
}

impl Network {
    /// Without an odd cycle, every odd cycle of a task graph has an edge of two hops or more.
    pub fn has_odd_cycle(&self) -> bool {
        let depths = self.distances_from(self.at(0), |_| true);
        self.links().any(|link| depths[link.from.index()] == depths[link.to.index()])
    }

    pub fn shells(&self) -> Shells {
        let Some(mesh) = self.flat_mesh() else { return self.counted_shells() };
        let (rows, columns) = (mesh.rows(), mesh.columns());
        let apart =
            |size: usize, gap: usize| size.saturating_sub(gap) * if gap == 0 { 1 } else { 2 };
        let pairs_at = |hops: usize| {
            (0..=hops).map(|down| apart(rows, down) * apart(columns, hops - down)).sum::<usize>()
                / 2
        };
        Shells {
            around_one: (1..rows + columns).map(|hops| 4 * hops).collect(),
            pairs: (1..rows + columns).map(pairs_at).collect(),
        }
    }

    fn counted_shells(&self) -> Shells {
        let (mut around_one, mut both_ways) = (vec![0; self.size()], vec![0; self.size()]);
        for from in self.switches() {
            let distances = self.distances_from(from, |_| true).into_iter().flatten();
            for (hops, count) in distances.filter_map(|hops| hops.checked_sub(1)).counts() {
                around_one[hops as usize] = count.max(around_one[hops as usize]);
                both_ways[hops as usize] += count;
            }
        }
        Shells { around_one, pairs: both_ways.into_iter().map(|count| count / 2).collect() }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::network;

    #[test]
    fn each_network_knows_whether_it_has_an_odd_cycle() {
        for (keys, odd_cycle) in [
            ("mesh: 3x3", false),
            ("mesh: 3x3x3", false),
            ("mesh: 4x4\ntopology: torus", false),
            ("mesh: 3x4\ntopology: torus", true),
            ("mesh: 3x4x4\ntopology: torus", true),
            ("mesh: 3x4\ntopology: hex", true),
        ] {
            assert_eq!(network(keys).has_odd_cycle(), odd_cycle, "{keys}");
        }
    }

    #[test]
    fn the_formula_for_a_mesh_agrees_with_counting() {
        let mesh = network("mesh: 5x7");
        let (formula, counted) = (mesh.shells(), mesh.counted_shells());
        assert_eq!(formula.pairs, counted.pairs[..formula.pairs.len()]);
        assert!(
            formula.around_one.iter().zip(&counted.around_one).all(|(most, real)| most >= real)
        );
        assert_eq!(network("mesh: 5x5\ntopology: hex").shells().around_one[..2], [6, 12]);
        assert_eq!(network("mesh: 5x5x5").shells().around_one[..2], [6, 18]);
    }
}
