//! What one unit of traffic costs between each two terminals, and what proofs may assume of that.
//!
//! A bound on a mapping's cost reads its assumptions here, and never from the kind of network. So
//! it stays true when terminals share a switch or links differ in cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::{Link, Mesh, Network, Switch};

/// Terminals are given by their indices, and distances in the cost of the cheapest link. The shells
/// and the odd cycles are those of the distances rounded down, so a bound that uses them still holds.
#[derive(Clone)]
pub(crate) struct Distances {
    network: Network,
    /// Row by row. It is `None` where the network's own table of hops serves.
    own_table: Option<Arc<[u16]>>,
    fractions: Option<Arc<[f64]>>,
    /// What a distance of 1 costs.
    pub unit: f64,
    /// What every distance is a multiple of, or else 0.
    pub grain: f64,
    /// The mesh, if terminals are its switches and a distance is rows apart plus columns apart.
    pub manhattan: Option<Mesh>,
    pub shells: Shells,
    /// Whether an odd number of terminals can form a ring with each at the least distance from the
    /// next. If not, every odd cycle of a task graph has an edge that is longer.
    pub has_odd_cycle: bool,
}

/// How many terminals lie at each distance. Each list starts at the distance `least`.
#[derive(Clone)]
pub(crate) struct Shells {
    /// The least distance between two terminals, which is 0 if any share a switch.
    pub least: usize,
    /// No terminal has more than this many others at each distance.
    pub around_one: Vec<usize>,
    /// The pairs of terminals at each distance.
    pub pairs: Vec<usize>,
}

impl Distances {
    /// The least sums of `cost` over a path's links. A link must cost more than nothing, and as
    /// much as the link back.
    pub fn new(network: &Network, cost: impl Fn(Link) -> f64) -> Self {
        let unit = network.links().map(&cost).reduce(f64::min).unwrap_or(1.0);
        let in_units = |link: Link| cost(link) / unit;
        let are_hops = network.links().all(|link| in_units(link) == 1.0);
        let counts_hops = are_hops && network.has_one_terminal_each();
        let (own_table, fractions) = match are_hops {
            true => ((!counts_hops).then(|| by_terminal(network, network.distances())), None),
            false => {
                let rows = network.switches().flat_map(network.cheapest_paths(in_units));
                let exact = by_terminal(network, &rows.collect_vec());
                let whole: Arc<[u16]> = exact.iter().map(|&distance| distance as u16).collect();
                let is_whole =
                    exact.iter().zip(&*whole).all(|(&it, &whole)| it == f64::from(whole));
                (Some(whole), (!is_whole).then_some(exact))
            }
        };
        let manhattan = network.xy_mesh().filter(|_| counts_hops);
        let (shells, has_odd_cycle) = match manhattan {
            Some(mesh) => (Shells::of_mesh(mesh), false),
            None => {
                let table = own_table.as_deref().unwrap_or_else(|| network.distances());
                let shells = Shells::counted(table);
                let has_odd_cycle = closest_pairs_have_odd_cycle(table, shells.least);
                (shells, has_odd_cycle)
            }
        };
        let (grain, network) = (grain(network.links().map(in_units)), network.clone());
        Self { network, own_table, fractions, unit, grain, manhattan, shells, has_odd_cycle }
    }

    pub fn in_hops(network: &Network) -> Self {
        Self::new(network, |_| 1.0)
    }

    /// Whether terminals are switches and every link costs the same. Only then does a renumbering
    /// that keeps the distances keep the links too.
    pub fn are_hops_between_switches(&self) -> bool {
        self.own_table.is_none()
    }

    /// Every distance, row by row, rounded down where there are [`Self::fractions`]. A large mesh
    /// should use [`Self::manhattan`] instead.
    #[inline]
    pub fn table(&self) -> &[u16] {
        self.own_table.as_deref().unwrap_or_else(|| self.network.distances())
    }

    /// Every distance as it is, if some are not whole.
    #[inline]
    pub fn fractions(&self) -> Option<&[f64]> {
        self.fractions.as_deref()
    }

    /// The distance between two terminals.
    pub fn between(&self, a: usize, b: usize) -> f64 {
        let (network, at) = (&self.network, a * self.network.terminal_count() + b);
        match (self.manhattan, self.fractions()) {
            (Some(_), _) => network.hops(network.at(a), network.at(b)) as f64,
            (_, Some(distances)) => distances[at],
            _ => self.table()[at].into(),
        }
    }

    /// The greatest distance between two terminals.
    pub fn most(&self) -> f64 {
        let most = |all: &[f64]| all.iter().copied().fold(0.0, f64::max);
        self.fractions().map_or(self.shells.most() as f64, most)
    }
}

impl Network {
    /// Gives the least sum of `cost` over a path's links, from one switch to each.
    pub fn cheapest_paths(&self, cost: impl Fn(Link) -> f64) -> impl Fn(Switch) -> Vec<f64> {
        // A length takes far longer to look up than a step of the search does.
        let mut by_link = vec![0.0; self.link_slots()];
        self.links().for_each(|link| by_link[link.index()] = cost(link));
        move |from| self.costs_from(from, &by_link)
    }

    fn costs_from(&self, from: Switch, by_link: &[f64]) -> Vec<f64> {
        let mut costs = vec![f64::INFINITY; self.size()];
        costs[from.index()] = 0.0;
        // A cost is never negative, so its bits are in its order.
        let mut queue = BinaryHeap::from([Reverse((0, from))]);
        while let Some(Reverse((bits, at))) = queue.pop() {
            for &link in self.links_from(at) {
                let further = f64::from_bits(bits) + by_link[link.index()];
                if further < costs[link.to.index()] {
                    costs[link.to.index()] = further;
                    queue.push(Reverse((further.to_bits(), link.to)));
                }
            }
        }
        costs
    }
}

/// Turns a table of all pairs of switches into one of all pairs of terminals. Both ways read one
/// entry, since a sum of floats depends on its order.
fn by_terminal<T: Copy>(network: &Network, table: &[T]) -> Arc<[T]> {
    let switches = || network.terminals().map(|terminal| terminal.switch.index());
    let pairs = switches().cartesian_product(switches());
    pairs.map(|(from, to)| table[from.min(to) * network.size() + from.max(to)]).collect()
}

/// The largest fraction 1/n that all `costs` are multiples of, or 0 if there is none with a small n.
fn grain(costs: impl Iterator<Item = f64> + Clone) -> f64 {
    /// A solver could not tell finer steps apart.
    const MOST_PARTS: u16 = 1000;
    const ROUNDING: f64 = 1e-9;
    let divides =
        |parts: &f64| costs.clone().all(|it| (it * parts - (it * parts).round()).abs() < ROUNDING);
    (1..=MOST_PARTS).map(f64::from).find(divides).map_or(0.0, f64::recip)
}

/// Each terminal's distances to the others, with those others.
fn rows(table: &[u16]) -> impl Iterator<Item = impl Iterator<Item = (usize, usize)>> {
    table.chunks(table.len().isqrt()).enumerate().map(|(from, row)| {
        row.iter().map(|&distance| usize::from(distance)).enumerate().filter(move |to| to.0 != from)
    })
}

/// Colours the two ends of each closest pair apart. An odd cycle gives one terminal both colours.
fn closest_pairs_have_odd_cycle(table: &[u16], least: usize) -> bool {
    let mut colours = UnionFind::new(2 * table.len().isqrt());
    rows(table).enumerate().any(|(from, row)| {
        for (to, _) in row.filter(|it| it.1 == least) {
            colours.union(2 * from, 2 * to + 1);
            colours.union(2 * from + 1, 2 * to);
        }
        colours.equiv(2 * from, 2 * from + 1)
    })
}

impl Shells {
    fn of_mesh(mesh: Mesh) -> Self {
        let (rows, columns) = (mesh.rows(), mesh.columns());
        let apart =
            |size: usize, gap: usize| size.saturating_sub(gap) * if gap == 0 { 1 } else { 2 };
        let pairs_at = |hops: usize| {
            (0..=hops).map(|down| apart(rows, down) * apart(columns, hops - down)).sum::<usize>()
                / 2
        };
        Self {
            least: 1,
            around_one: (1..rows + columns).map(|hops| 4 * hops).collect(),
            pairs: (1..rows + columns).map(pairs_at).collect(),
        }
    }

    fn counted(table: &[u16]) -> Self {
        let all = rows(table).flatten().map(|it| it.1);
        let (least, most) = all.minmax().into_option().unwrap_or((1, 1));
        let empty = vec![0; most - least + 1];
        let (mut around_one, mut both_ways) = (empty.clone(), empty.clone());
        for row in rows(table) {
            let mut counts = empty.clone();
            row.for_each(|(_, distance)| counts[distance - least] += 1);
            for (shell, count) in counts.into_iter().enumerate() {
                around_one[shell] = count.max(around_one[shell]);
                both_ways[shell] += count;
            }
        }
        Self { least, around_one, pairs: both_ways.into_iter().map(|count| count / 2).collect() }
    }

    fn most(&self) -> usize {
        self.least + self.pairs.iter().rposition(|&pairs| pairs > 0).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Floorplan;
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
            assert_eq!(Distances::in_hops(&network(keys)).has_odd_cycle, odd_cycle, "{keys}");
        }
    }

    #[test]
    fn the_formula_for_a_mesh_agrees_with_counting() {
        let mesh = Distances::in_hops(&network("mesh: 5x7"));
        let (formula, counted) = (&mesh.shells, Shells::counted(mesh.table()));
        assert_eq!(formula.pairs[..counted.pairs.len()], counted.pairs);
        assert_eq!((formula.most(), counted.most()), (10, 10));
        assert!(
            formula.around_one.iter().zip(&counted.around_one).all(|(most, real)| most >= real)
        );
        let around = |keys| Distances::in_hops(&network(keys)).shells.around_one;
        assert_eq!(around("mesh: 5x5\ntopology: hex")[..2], [6, 12]);
        assert_eq!(around("mesh: 5x5x5")[..2], [6, 18]);
    }

    #[test]
    fn a_shared_switch_or_a_dear_link_takes_away_what_a_mesh_promises() {
        let mesh = network("mesh: 2x2");
        let floorplan = Floorplan { terminals: [(1, 3), (4, 0)].into(), ..Floorplan::default() };
        let shared = Distances::in_hops(&Network::with_floorplan(mesh.shape().clone(), floorplan));
        assert_eq!((shared.manhattan, shared.shells.least, shared.has_odd_cycle), (None, 0, true));
        assert_eq!(shared.shells.pairs, [3, 6, 1]);

        let dear = |link: Link| if link.from.number() + link.to.number() == 3 { 9.0 } else { 2.0 };
        let weighted = Distances::new(&mesh, dear);
        assert_eq!((weighted.manhattan, weighted.unit, weighted.grain), (None, 2.0, 0.5));
        assert_eq!((&weighted.table()[..4], weighted.fractions()), ([0, 3, 1, 2].as_slice(), None));
    }
}
