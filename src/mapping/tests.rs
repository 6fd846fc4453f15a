//! The strategies against trying every placement.

use std::sync::Arc;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::swaps::{Dense, Sparse, Swaps, Tabled};
use super::*;
use crate::application::Core;
use crate::design::Measure;
use crate::network::Distances;
use crate::testing::strategies_for_cores;
use crate::testing::{random_design, refitted, variants};

/// A random design with only its first `pinned` cores pinned.
fn loosened(seed: u64, meshes: &[(usize, usize)], pinned: usize) -> Design {
    let mut design = random_design(seed, meshes).to_design();
    design.pins[pinned..].fill(None);
    design
}

/// The same on each kind of network.
fn on_every_network(seed: u64, meshes: &[(usize, usize)], pinned: usize) -> Vec<Design> {
    let loosen = |design: MappedDesign| {
        let mut design = design.to_design();
        design.pins[pinned..].fill(None);
        design
    };
    variants(&random_design(seed, meshes)).map(loosen).collect()
}

fn cheapest_of_all(problem: &Problem) -> f64 {
    let orders = problem.open_tiles.iter().copied().permutations(problem.loose_cores().count());
    let cost = |mut open: Vec<usize>| {
        problem
            .placed(problem.pins.iter().filter_map(|pin| pin.or_else(|| open.pop())).collect())
            .cost
    };
    orders.map(cost).fold(f64::INFINITY, f64::min)
}

#[test]
fn every_strategy_keeps_pins_and_claims_only_what_is_true() {
    let designs =
        |seed| on_every_network(seed, &[(1, 5), (2, 2), (2, 3), (3, 2)], seed as usize % 3);
    for (seed, design) in (0..12).flat_map(|seed| std::iter::repeat(seed).zip(designs(seed))) {
        let cheapest = cheapest_of_all(&Problem::new(&design, &design.network().unwrap()));
        for strategy in strategies_for_cores() {
            let mapping = map(
                &design,
                &MapOptions::new()
                    .strategy(strategy)
                    .effort(0.05)
                    .spares(crate::SpareOptions::new().budget(4)),
                &Control::new().seed(seed),
            )
            .unwrap();
            let (switches, cost) = (&mapping.design.terminals, mapping.design.cost());
            assert!(
                switches.iter().all_unique()
                    && switches
                        .iter()
                        .zip(&design.pins)
                        .all(|(&switch, pin)| pin.is_none_or(|pin| pin == switch))
            );
            assert!(
                mapping.bound <= cheapest
                    && (mapping.status != Status::Optimal || cost == cheapest),
                "seed {seed}, {strategy}"
            );
            match strategy {
                Strategy::Auto | Strategy::Exact | Strategy::Ilp => {
                    assert_eq!(mapping.status, Status::Optimal, "seed {seed}, {strategy}")
                }
                Strategy::Anneal | Strategy::Tabu => {
                    assert_eq!(cost, cheapest, "seed {seed}, {strategy}")
                }
                _ => {}
            }
        }
    }
}

#[test]
fn the_exact_methods_find_the_optimum_from_a_random_start() {
    let control = Control::new();
    let designs = |seed| on_every_network(seed, &[(2, 4), (3, 3), (2, 3)], seed as usize % 3);
    for (seed, design) in (0..40).flat_map(|seed| std::iter::repeat(seed).zip(designs(seed))) {
        let problem = Problem::new(&design, &design.network().unwrap());
        let (cheapest, start) =
            (cheapest_of_all(&problem), constructive::random(&problem, &mut control.random(seed)));
        assert!(exact::bounds::least_cost(&problem, &problem.edges) <= cheapest, "seed {seed}");
        assert_eq!(
            exact::prove(&problem, None, start.clone(), &control).best.cost,
            cheapest,
            "seed {seed}"
        );
        if problem.tiles() <= 6 && (problem.distances.manhattan.is_some() || seed < 12) {
            assert_eq!(
                ilp::solve(&problem, None, start, &control).unwrap().0.best.cost,
                cheapest,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn shared_switches_and_weighted_links_give_no_false_proof() {
    let control = Control::new();
    for seed in 0..90 {
        let mesh = random_design(seed, &[(2, 3), (2, 2), (1, 5)]);
        let mut design = refitted(&mesh, seed).to_design();
        design.pins[seed as usize % 4 / 3..].fill(None);
        let network = design.network().unwrap();
        let by_cycles = Distances::new(&network, |link| network.cycles(link).into());
        for distances in [Distances::in_hops(&network), by_cycles] {
            let problem = Problem::weighing(&design, &network, distances, |flow| flow.volume);
            let (cheapest, start) = (
                cheapest_of_all(&problem),
                constructive::random(&problem, &mut control.random(seed)),
            );
            assert!(exact::bounds::least_cost(&problem, &problem.edges) <= cheapest, "seed {seed}");
            let mut proofs = vec![exact::prove(&problem, None, start.clone(), &control)];
            proofs.extend(
                (seed < 18).then(|| ilp::solve(&problem, None, start, &control).unwrap().0),
            );
            for proof in proofs {
                assert!(proof.is_proved() && proof.best.cost == cheapest, "seed {seed}");
            }
        }
    }
}

#[test]
fn every_kind_of_swap_cost_follows_the_true_cost() {
    for seed in 0..10 {
        let design = loosened(seed, &[(3, 5), (4, 4), (1, 6)], 0);
        let problem = Problem::new(&design, &design.network().unwrap());
        let mut placed = constructive::random(&problem, &mut Control::new().random(seed));
        let (mut dense, mut sparse) =
            (Dense::new(&problem, &placed.tiles), Sparse::new(&problem, &placed.tiles));
        let mut tabled = Tabled::new(&problem, &placed.tiles);
        for [a, b] in (0..problem.tiles()).array_combinations() {
            let changes = [dense.change(a, b), sparse.change(a, b), tabled.change(a, b)];
            tabled.swap(a, b);
            dense.swap(a, b);
            sparse.swap(a, b);
            let before =
                std::mem::replace(&mut placed, problem.placed(dense.seating().tiles.clone()));
            assert_eq!(changes, [placed.cost - before.cost; 3], "seed {seed}");
        }
    }
}

#[test]
fn the_layout_unfolds_a_shuffled_grid() {
    let name = |row: usize, column: usize| (row * 12 + column) * 37 % 96;
    let cells = (0..8).cartesian_product(0..12);
    let flows = cells.flat_map(|(row, column)| {
        [(row + 1, column), (row, column + 1)]
            .map(|to| (to.0 < 8 && to.1 < 12).then(|| (name(row, column), name(to.0, to.1))))
    });
    let flows = flows
        .flatten()
        .sorted()
        .map(|(from, to)| format!("{{from: {from}, to: {to}, volume: 1}}"))
        .collect_vec();
    let design = Design::from_yaml(&format!("flows: [{}]\nmesh: 8x12", flows.join(", "))).unwrap();
    let (problem, control) = (Problem::new(&design, &design.network().unwrap()), Control::new());
    let layout = Layout::new(&problem, &mut control.random(0), &control);
    assert_eq!(layout.ironed(&control).cost, flows.len() as f64);
}

/// A random part of a grid's edges, which can all take one hop.
fn part_of_a_grid(side: usize, seed: u64) -> Design {
    let mut random = Control::new().random(seed);
    let edges = (0..side * side).flat_map(|at| {
        [(at, at + 1, (at + 1) % side > 0), (at, at + side, at + side < side * side)]
    });
    let flows = edges.filter(|edge| edge.2).filter_map(|(from, to, _)| {
        let volume = random.random_range(10..500);
        random.random_ratio(3, 4).then(|| {
            format!(
                "{{from: {}, to: {}, volume: {volume}}}",
                from * 37 % (side * side),
                to * 37 % (side * side)
            )
        })
    });
    let (flows, cores) = (flows.sorted().join(", "), (0..side * side).join(", "));
    Design::from_yaml(&format!("cores: [{cores}]\nflows: [{flows}]\nmesh: {side}x{side}")).unwrap()
}

#[test]
fn a_large_sparse_graph_comes_close_to_its_known_optimum() {
    let design = part_of_a_grid(12, 1);
    let mapping = map(&design, &MapOptions::new().effort(0.5), &Control::new()).unwrap();
    assert!(
        mapping.design.cost() <= 1.04 * design.application.volume(),
        "{}",
        mapping.design.cost()
    );
}

#[test]
fn beliefs_keep_pins_and_give_each_core_its_own_tile() {
    for seed in 0..4 {
        let mut design = part_of_a_grid(8, seed)
            .with_mesh(crate::Mesh::new(8 + seed as usize, 9).unwrap())
            .unwrap();
        let network = design.network().unwrap();
        (0..seed as usize).for_each(|core| design.pins[core] = Some(network.terminal(20 * core)));
        let (problem, control) = (Problem::new(&design, &network), Control::new());
        let start = constructive::random(&problem, &mut control.random(seed));
        let found = beliefs::propagate(&problem, &start, 100, &control);
        assert!(
            found.tiles.iter().all_unique()
                && found.tiles.len() == 64
                && found.cost < start.cost / 2.0
        );
        assert!(
            found
                .tiles
                .iter()
                .zip(&problem.pins)
                .all(|(&tile, pin)| pin.is_none_or(|pin| pin == tile))
        );
    }
}

#[test]
fn the_ilp_proves_nothing_finer_than_its_floats() {
    let flows =
        "[{from: a, to: b, volume: 1e9}, {from: b, to: c, volume: 1}, {from: c, to: d, volume: 1}]";
    let design = Design::from_yaml(&format!("flows: {flows}\nmesh: 1x4")).unwrap();
    let problem = Problem::new(&design, &design.network().unwrap());
    let (found, _) =
        ilp::solve(&problem, None, problem.placed(vec![0, 1, 3, 2]), &Control::new()).unwrap();
    assert!(!found.is_proved() && found.bound <= 1e9 + 2.0);
}

#[test]
fn confined_cores_are_placed_exactly_when_they_fit_and_each_measure_is_proved() {
    for seed in 0..120 {
        let mut random = Control::new().random(seed);
        let mut design =
            refitted(&random_design(seed, &[(2, 3), (1, 5)]), seed).to_design().unmapped();
        let network = design.network().unwrap();
        let holding = network.terminals().map(|it| it.switch.number()).dedup().collect_vec();
        let allowed = (0..design.pins.len()).skip(seed as usize % 3).map(|core| {
            let own = holding.sample(&mut random, 2).copied().sorted().collect_vec();
            (Core::from_index(core), own)
        });
        Arc::make_mut(&mut design.settings).allowed = allowed.collect();
        let keeps = |it: &MappedDesign| last_check::check(&design, it, 0.0, false).is_ok();
        let all = network.terminals().permutations(design.pins.len());
        let cheapest =
            all.map(|it| design.place(&network, it)).filter(keeps).map(|it| it.latency_cost());
        let options = MapOptions::new().minimise(Measure::Latency).effort(0.01);
        let found = map(&design, &options.strategy(Strategy::Exact), &Control::new());
        assert_eq!(
            found.ok().map(|it| it.design.latency_cost()),
            cheapest.reduce(f64::min),
            "seed {seed}"
        );
    }
}
