use itertools::Itertools;
use rand::RngExt;

use crate::{Control, Design, DesignBuilder, MapOptions, Mapping, Mesh, Status, Strategy, map};

fn on_mesh(flows: &[(usize, usize, f64)], [rows, columns]: [usize; 2]) -> DesignBuilder {
    let named =
        flows.iter().map(|&(from, to, volume)| (format!("t{from}"), format!("t{to}"), volume));
    Design::builder().flows(named).mesh(Mesh::new(rows, columns).unwrap()).tasks(None)
}

fn mapped(design: DesignBuilder, strategy: Strategy, effort: f64) -> Mapping {
    let options = MapOptions::new().strategy(strategy).effort(effort);
    map(&design.build().unwrap(), &options, &Control::new()).unwrap()
}

fn grid(side: usize) -> Vec<(usize, usize, f64)> {
    let across = (0..side * side).filter(|at| (at + 1) % side > 0).map(|at| (at, at + 1, 1.0));
    across.chain((side..side * side).map(|at| (at - side, at, 1.0))).collect()
}

/// With next to no effort the search leaves the work to the proof.
fn check_proof(flows: &[(usize, usize, f64)], loads: &[f64], size: [usize; 2], seed: u64) {
    let loaded = |design: DesignBuilder, (task, &load)| design.load(format!("t{task}"), load);
    let design = loads.iter().enumerate().fold(on_mesh(flows, size), loaded);
    let found = mapped(design, Strategy::Exact, 1e-9);
    let (capacity, columns) = (found.design.core_capacity().unwrap(), size[1]);
    let hops = |a: usize, b: usize| {
        (a / columns).abs_diff(b / columns) + (a % columns).abs_diff(b % columns)
    };
    let fits = |cores: &Vec<usize>| {
        let mut sums = [0.0; 6];
        cores.iter().zip(loads).for_each(|(&core, load)| sums[core] += load);
        sums.iter().all(|&sum| sum <= capacity)
    };
    let cost = |cores: Vec<usize>| {
        flows.iter().map(|&(a, b, it)| it * hops(cores[a], cores[b]) as f64).sum()
    };
    let all = loads.iter().map(|_| 0..size[0] * columns).multi_cartesian_product();
    let cheapest = all.filter(fits).map(cost).fold(f64::INFINITY, f64::min);
    assert_eq!((found.design.cost(), found.status), (cheapest, Status::Optimal), "seed {seed}");
}

#[test]
fn a_proof_from_a_poor_start_gives_the_cheapest_of_all_bindings() {
    for seed in 0..40 {
        let mut random = Control::new().random(seed);
        let (size, tasks) = [([2, 2], 8), ([2, 3], 7), ([1, 3], 9)][seed as usize % 3];
        let pairs = (0..tasks)
            .array_combinations()
            .filter(|[a, b]| b - a == 1 || (a * 7 + b * 3 + seed as usize).is_multiple_of(4));
        let flows =
            pairs.map(|[a, b]| (a, b, f64::from(random.random_range(1..30)) / 4.0)).collect_vec();
        let loads = (0..tasks).map(|_| f64::from(random.random_range(1..=1 + seed as u32 % 4)));
        check_proof(&flows, &loads.collect_vec(), size, seed);
    }
}

#[test]
fn a_proof_loses_no_binding_by_trying_equal_branches_in_one_order() {
    for seed in 0..60 {
        let mut random = Control::new().random(seed);
        let (size, branches, length) =
            [([2, 2], 3, 2), ([2, 3], 5, 1), ([1, 4], 2, 3), ([1, 4], 6, 1), ([1, 5], 3, 2)]
                [seed as usize % 5];
        let mut draw = |most: u32| [(); 5].map(|()| f64::from(random.random_range(1..=most)));
        let (volumes, stages) = (draw(9), draw(4));
        // Task 0 forks, and task 1 joins.
        let flows = (0..branches).flat_map(|branch| {
            let own = (0..length).map(move |stage| 2 + branch * length + stage);
            let path = [0].into_iter().chain(own).chain([1]).tuple_windows();
            path.zip(volumes).map(|((from, to), volume)| (from, to, volume))
        });
        let loads = (0..branches * length).map(|task| stages[task % length]);
        check_proof(
            &flows.collect_vec(),
            &stages[3..].iter().copied().chain(loads).collect_vec(),
            size,
            seed,
        );
    }
}

#[test]
fn a_grid_falls_into_square_blocks_and_each_simpler_way_costs_more() {
    let design = on_mesh(&grid(24), [4, 4]);
    let [joint, apart, dealt] = [Strategy::Auto, Strategy::PartitionFirst, Strategy::RoundRobin]
        .map(|strategy| mapped(design.clone(), strategy, 0.02).design.cost());
    assert_eq!(joint, 2.0 * 3.0 * 24.0);
    assert!(joint <= apart && 4.0 * apart < dealt, "{apart} and {dealt}");
}

#[test]
fn planted_groups_with_uneven_loads_are_found_and_leave_no_traffic() {
    let flows = (0..9)
        .flat_map(|group| (1..12).map(move |task| (12 * group + task / 2, 12 * group + task, 5.0)));
    let loaded = |design: DesignBuilder, task: usize| {
        design.load(format!("t{task}"), (task % 12) as f64 + 0.5)
    };
    let found =
        mapped((0..108).fold(on_mesh(&flows.collect_vec(), [3, 3]), loaded), Strategy::Auto, 0.05);
    assert_eq!((found.design.cost(), found.status), (0.0, Status::Optimal));
    assert_eq!(found.design.internal_share(), 1.0);
}

#[test]
fn limits_that_the_cheapest_binding_breaks_are_met_on_a_graph_too_large_to_prove() {
    let mut flows = grid(12);
    flows.iter_mut().step_by(7).for_each(|flow| flow.2 = 4.0);
    let far = [(0, 143), (11, 132), (5, 138)]
        .map(|(from, to)| crate::Flow::new(format!("t{from}"), format!("t{to}"), 0.01).max_hops(1));
    let design = on_mesh(&flows, [3, 3]).pin("t70", 5).allowed("t3", [1, 2]);
    let free = mapped(design.clone(), Strategy::Auto, 0.05).design;
    let capacity = free.link_peaks().heaviest_link - 1.0;
    for limited in [design.clone().flows(far), design.link_capacity(capacity)] {
        let found = mapped(limited, Strategy::Auto, 0.2);
        assert!(found.limits.is_met() && found.design.violations(false).unwrap().is_empty());
        assert!(found.design.cost() > free.cost() * 0.95);
    }
}

#[test]
fn one_seed_gives_one_binding_on_any_number_of_threads() {
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| mapped(on_mesh(&grid(13), [2, 3]), Strategy::Auto, 0.01).design)
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn the_tasks_of_one_switch_keep_the_most_traffic_inside_its_cores() {
    for seed in 0..10 {
        let mut random = Control::new().random(seed);
        let pairs = (0..8).array_combinations().filter(|&[a, b]| (a + b + seed) % 3 > 0);
        let flows = pairs.map(|[a, b]| (a as usize, b as usize, random.random_range(1..9).into()));
        let flows: Vec<(usize, usize, f64)> = flows.collect();
        let design = on_mesh(&flows, [1, 2]).cores_per_switch(2).tasks(Some(2.0));
        let found = mapped(design, Strategy::Auto, 1.0).design;
        let core = |task: usize| found.binding().find(|it| it.0 == format!("t{task}")).unwrap().1;
        let switch = |&task: &usize| found.mapping().find(|it| it.0 == core(task)).unwrap().1;
        let inside = |tasks: &[usize]| -> f64 {
            let own = flows.iter().filter(|it| tasks.contains(&it.0) && tasks.contains(&it.1));
            own.map(|it| it.2).sum()
        };
        let most = (0..8).into_group_map_by(switch).into_values().map(|tasks| {
            let splits = tasks.into_iter().permutations(4);
            splits.map(|it| inside(&it[..2]) + inside(&it[2..])).fold(0.0, f64::max)
        });
        let volume: f64 = flows.iter().map(|it| it.2).sum();
        assert!((found.internal_share() * volume - most.sum::<f64>()).abs() < 1e-9, "seed {seed}");
    }
}
