//! Seeded applications of any size, as the text of design files.

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A square mesh with a core on each switch and about 1.5 flows from each core, to cores at most
/// `reach` hops away. With `mapped` unset, the mapping is left out and the flows are shuffled.
pub fn local_traffic(side: usize, reach: usize, mapped: bool) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let hops = |a: usize, b: usize| (a / side).abs_diff(b / side) + (a % side).abs_diff(b % side);
    let (cores, mut flows) = (0..side * side, Vec::new());
    for from in cores.clone() {
        let mut near =
            cores.clone().filter(|&to| (1..=reach).contains(&hops(from, to))).collect_vec();
        near.shuffle(&mut random);
        for to in near.into_iter().take(random.random_range(1..=2)) {
            flows.push(format!(
                "  - {{from: c{from}, to: c{to}, volume: {}}}\n",
                random.random_range(10..500)
            ));
        }
    }
    flows.shuffle(&mut random);
    let mapping =
        format!("mapping: {{{}}}\n", cores.map(|core| format!("c{core}: {}", core + 1)).join(", "));
    format!("flows:\n{}mesh: {side}x{side}\n{}", flows.concat(), if mapped { &mapping } else { "" })
}

/// Each flow goes to a core from one of the twelve cores before it: a pipeline with side branches.
pub fn pipeline(cores: usize) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut flows = Vec::new();
    for to in 1..cores {
        let mut before = (to.saturating_sub(12)..to).collect_vec();
        before.shuffle(&mut random);
        for from in before.into_iter().take(if random.random_ratio(1, 3) { 2 } else { 1 }) {
            flows.push(format!(
                "  - {{from: c{from}, to: c{to}, volume: {}}}\n",
                random.random_range(10..500)
            ));
        }
    }
    format!("flows:\n{}", flows.concat())
}

/// Each core sends to `partners` others, picked at random. With `has_terms`, a quarter of the flows
/// may take two hops at most, and a quarter have a priority.
pub fn random_traffic(cores: usize, partners: usize, has_terms: bool) -> String {
    let (mut random, mut text) = (Xoshiro256PlusPlus::seed_from_u64(1), "flows:\n".to_owned());
    for from in 0..cores {
        let mut others = (0..cores).filter(|&to| to != from).collect_vec();
        others.shuffle(&mut random);
        for to in &others[..partners] {
            let terms = [", max_hops: 2", ", priority: 3", "", ""][random.random_range(0..4)];
            let (volume, terms) =
                (random.random_range(10..100), if has_terms { terms } else { "" });
            text += &format!("  - {{from: c{from}, to: c{to}, volume: {volume}{terms}}}\n");
        }
    }
    text
}

/// A design file with these edges, at random volumes from 10 to 500 or else all at 1. The cores
/// are renamed and the flows shuffled, so that their order gives nothing away.
pub fn shuffled(mut edges: Vec<(usize, usize)>, is_weighted: bool, seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut names =
        (0..=edges.iter().map(|edge| edge.0.max(edge.1)).max().unwrap_or(0)).collect_vec();
    names.shuffle(&mut random);
    edges.shuffle(&mut random);
    let flows = edges.into_iter().map(|(from, to)| {
        let volume = if is_weighted { random.random_range(10..=500) } else { 1 };
        format!("  - {{from: c{}, to: c{}, volume: {volume}}}\n", names[from], names[to])
    });
    format!("flows:\n{}", flows.collect::<String>())
}

/// A random spanning tree of a square grid, and each of its other edges by the chance `keep`.
/// Every flow can then take one hop.
pub fn within_grid(side: usize, keep: f64, seed: u64) -> Vec<(usize, usize)> {
    let (mut random, cores) = (Xoshiro256PlusPlus::seed_from_u64(seed), side * side);
    let across = (0..cores).filter(|at| (at + 1) % side > 0).map(|at| (at, at + 1));
    let mut edges = across.chain((side..cores).map(|at| (at - side, at))).collect_vec();
    edges.shuffle(&mut random);
    let mut trees = petgraph::unionfind::UnionFind::new(cores);
    edges.retain(|&(a, b)| trees.union(a, b) || random.random_bool(keep));
    edges
}

/// Layers of four cores, each fully joined to the next.
pub fn layers(count: usize) -> Vec<(usize, usize)> {
    (4..4 * count).flat_map(|to| (0..4).map(move |from| (to / 4 * 4 - 4 + from, to))).collect()
}

/// The dataflow of a fast Fourier transform of 2^`stages` points.
pub fn butterfly(stages: usize) -> Vec<(usize, usize)> {
    let (points, at) = (1 << stages, |stage: usize, point: usize| stage << stages | point);
    let pairs = (0..stages).cartesian_product(0..points);
    pairs
        .flat_map(|(stage, point)| {
            [point, point ^ 1 << stage].map(|to| (at(stage, point), at(stage + 1, to)))
        })
        .collect()
}
