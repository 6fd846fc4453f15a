//! Counting, the recurrence and the closed forms, against packets walked through every fault set.

use itertools::{Itertools, iproduct};
use rand::RngExt;

use super::*;
use crate::base::choice::Choice;
use crate::base::control::Control;
use crate::faults::{Component, FaultSet};
use crate::network::{Link, Mesh, Switch, Terminal};
use crate::routing::Walker;

fn grid(rows: usize, columns: usize) -> Scenario {
    Scenario::new(Mesh::new(rows, columns).unwrap())
}

fn with_faults(scenario: &Scenario, [switches, links, interfaces]: [usize; 3]) -> Scenario {
    scenario.clone().faulty_switches(switches).faulty_links(links).faulty_interfaces(interfaces)
}

fn run(scenario: &Scenario, options: Options) -> Resilience {
    analyse(scenario, &options, &Control::new()).unwrap()
}

#[track_caller]
fn assert_same(ours: f64, expected: f64, what: &dyn std::fmt::Debug) {
    assert!((ours - expected).abs() < 1e-10, "{ours} is not {expected}: {what:?}");
}

/// The shares of all packets that are delivered, that have working switches, and that do both.
fn walk_all(setup: &Setup, faults: &FaultSet) -> [f64; 3] {
    let (walker, mut shares) = (Walker { faults, ..setup.walker() }, [0.0; 3]);
    for to in setup.network.switches() {
        for (from, share) in setup.demand.senders(to) {
            let delivered = walker.working_orders(from, to).next().is_some();
            let working = faults.is_up(from) && faults.is_up(to);
            for (sum, holds) in shares.iter_mut().zip([delivered, working, delivered && working]) {
                *sum += share * f64::from(holds);
            }
        }
    }
    shares
}

/// The drop probability and the resilience, from every fault set in turn.
fn enumerate(scenario: &Scenario) -> (f64, f64) {
    let setup = scenario.check().unwrap();
    let sets = (0..3).map(|kind| setup.pool(kind).into_iter().combinations(setup.random[kind]));
    let shares = sets
        .multi_cartesian_product()
        .map(|set| walk_all(&setup, &setup.faults.clone().and(set.concat())))
        .collect_vec();
    let sum = |which: usize| shares.iter().map(|shares| shares[which]).sum::<f64>();
    (1.0 - sum(0) / shares.len() as f64, sum(2) / sum(1))
}

/// Every topology with every routing that it has.
fn networks(rows: usize, columns: usize) -> impl Iterator<Item = Scenario> {
    iproduct!(Topology::all().collect_vec(), Routing::ALL)
        .map(move |(topology, routing)| grid(rows, columns).topology(topology).routing(routing))
        .filter(|scenario| scenario.check().is_ok())
}

#[test]
fn the_known_exact_values_of_a_4x4_mesh() {
    let faults = [[0, 1, 0], [0, 2, 0], [1, 0, 0], [2, 0, 0]];
    for (routing, known) in [
        (Routing::Xy, [1.0 / 18.0, 367.0 / 3384.0, 11.0 / 48.0, 37.0 / 90.0]),
        (Routing::XyYx, [1.0 / 72.0, 115.0 / 3384.0, 17.0 / 120.0, 109.0 / 360.0]),
    ] {
        for (faults, known) in faults.into_iter().zip(known) {
            let found = run(&with_faults(&grid(4, 4).routing(routing), faults), Options::new());
            assert_same(found.drop_probability.value, known, &(routing, faults));
        }
    }
}

#[test]
fn the_exact_equations_equal_enumeration_from_3x3_to_10x10() {
    use rayon::prelude::*;
    let cases = [
        (Routing::Xy, [0, 1, 0], Bypass::None),
        (Routing::Xy, [1, 0, 0], Bypass::None),
        (Routing::Xy, [0, 0, 1], Bypass::None),
        (Routing::XyYx, [0, 1, 0], Bypass::None),
        (Routing::XyYx, [1, 0, 0], Bypass::None),
        (Routing::Xy, [1, 0, 0], Bypass::Through),
        (Routing::Xy, [1, 0, 0], Bypass::Local),
        (Routing::XyYx, [1, 0, 0], Bypass::Through),
    ];
    let traffics = [Traffic::Uniform, Traffic::Transpose, Traffic::Antitranspose];
    let all = iproduct!(3..=10, [Topology::Mesh, Topology::Torus], traffics, cases)
        .filter(|(_, _, traffic, case)| case.2 == Bypass::None || *traffic == Traffic::Uniform);
    all.collect_vec().into_par_iter().for_each(|(side, topology, traffic, case)| {
        let (routing, faults, bypass) = case;
        let fault_free = grid(side, side).topology(topology).traffic(traffic).routing(routing);
        let scenario = with_faults(&fault_free.bypass(bypass), faults);
        let found = run(&scenario, Options::new());
        let formula = |key| found.figure(key).unwrap().formula.unwrap().value;
        let (dropped, hops) = single_faults(&found.setup);
        assert_same(formula("drop_probability"), dropped, &scenario);
        assert_same(formula("average_path_length"), hops, &scenario);
        let errors = found.figures.iter().filter_map(Figure::error);
        assert!(errors.into_iter().all(|error| error == 0.0), "{scenario:?}");
    });
}

/// The drop probability over every single fault, and the mean hops, from each pair's own links.
/// A fault elsewhere cannot touch the pair, which spares most of the walks.
fn single_faults(setup: &Setup) -> (f64, f64) {
    let kind = setup.random.iter().position(|&count| count == 1).unwrap();
    let states = setup.pool(kind).into_iter().map(|part| (part, setup.faults.clone().and([part])));
    let states: rustc_hash::FxHashMap<Component, FaultSet> = states.collect();
    let (mut dropped, mut hops) = (0.0, 0.0);
    for to in setup.network.switches() {
        for (from, share) in setup.demand.senders(to) {
            let mut parts = vec![
                Component::Interface(Terminal::sole(from)),
                Component::Interface(Terminal::sole(to)),
                Component::Switch(from),
            ];
            let mut at = from;
            while at != to {
                let link = setup.walker().open_links(at, None, to).next().unwrap();
                parts.extend([Component::Link(link), Component::Switch(link.to)]);
                (at, hops) = (link.to, hops + share);
            }
            let loses = |faults: &&FaultSet| {
                Walker { faults, ..setup.walker() }.working_orders(from, to).next().is_none()
            };
            dropped +=
                share * parts.iter().filter_map(|it| states.get(it)).filter(loses).count() as f64;
        }
    }
    (dropped / states.len() as f64, hops)
}

#[test]
fn hot_spot_lengths_are_exact_wherever_the_spots_are() {
    for (side, topology) in iproduct!(3..=10, [Topology::Mesh, Topology::Torus]) {
        let traffic = Traffic::Hotspot(vec![(1, 0.06), (side + 2, 0.2), (3, 0.1)]);
        let fault_free =
            grid(side, side).topology(topology).traffic(traffic).routing(Routing::XyYx);
        let found = run(&fault_free.faulty_switches(1), Options::new());
        let errors = found.figures.iter().filter_map(Figure::error).collect_vec();
        assert!(errors.len() >= 5 && errors.iter().all(|&error| error == 0.0), "{side} {errors:?}");
    }
}

#[test]
fn the_printed_hot_spot_length_is_that_of_the_switches_round_the_centre() {
    for side in 3..=10 {
        let n = side as f64;
        let printed = (n.powi(3) + n * (side % 2) as f64) / (2.0 * (n * n - 1.0));
        for switch in Traffic::central_switches(Mesh::new(side, side).unwrap()) {
            let all_to_one = grid(side, side).traffic(Traffic::Hotspot(vec![(switch, 1.0)]));
            assert_same(run(&all_to_one, Options::new()).average_path_length, printed, &side);
        }
    }
}

#[test]
fn the_estimates_are_off_by_what_is_known() {
    let error = |scenario: &Scenario, key| {
        let options = Options::new().reliabilities(0.98, 0.99, 0.995);
        run(scenario, options).figure(key).unwrap().error().unwrap()
    };
    let eq_12 = error(&grid(3, 3).routing(Routing::XyYx).faulty_links(2), "drop_probability");
    assert!((eq_12 - 0.147).abs() < 5e-4, "{eq_12}");
    let worst = iproduct!([3, 4, 5, 6, 8], [Routing::Xy, Routing::XyYx])
        .map(|(side, routing)| error(&grid(side, side).routing(routing), "path_reliability").abs())
        .fold(0.0, f64::max);
    assert!((worst - 0.0031).abs() < 5e-5, "{worst}");
}

#[test]
fn the_turn_model_bounds_hold_for_uniform_traffic() {
    let routings =
        [Routing::WestFirst, Routing::NorthLast, Routing::NegativeFirst, Routing::MinimalAdaptive];
    for (side, routing, faults) in iproduct!(3..=7, routings, [[1, 0, 0], [0, 1, 0]]) {
        let found = run(&with_faults(&grid(side, side).routing(routing), faults), Options::new());
        assert!(found.figure("drop_probability").unwrap().error().unwrap() <= 0.0);
    }
}

#[test]
fn any_mix_of_faults_equals_enumeration() {
    let mut random = Control::new().random(0);
    for fault_free in networks(3, 4).chain(networks(1, 4)) {
        let mut scenario = fault_free.traffic(match random.random_range(0..3) {
            0 => Traffic::Hotspot(vec![(2, 0.3)]),
            1 => Traffic::Complement,
            _ => Traffic::Uniform,
        });
        if !scenario.check().unwrap().routing.is_adaptive() {
            scenario = scenario
                .bypass([Bypass::None, Bypass::Through, Bypass::Local][random.random_range(0..3)]);
        }
        let named = [Fault::Switch(2), Fault::Link(3, 2), Fault::Interface(1)];
        for scenario in [scenario.clone(), scenario.fault(named[random.random_range(0..3)])] {
            let mixes = [[1, 1, 0], [1, 0, 1], [0, 1, 1], [0, 2, 0], [2, 0, 0], [3, 0, 0]];
            let scenario = with_faults(&scenario, mixes[random.random_range(0..mixes.len())]);
            let (found, (dropped, resilience)) =
                (run(&scenario, Options::new()), enumerate(&scenario));
            assert_same(found.drop_probability.value, dropped, &scenario);
            match found.resilience {
                Some(ours) => assert_same(ours.value, resilience, &scenario),
                None => assert!(resilience.is_nan(), "{scenario:?}"),
            }
        }
    }
}

#[test]
fn most_switches_down_are_listed_by_the_few_that_work() {
    let scenario = grid(3, 4).routing(Routing::FtNegativeFirst).faulty_switches(9);
    assert_same(
        run(&scenario, Options::new()).resilience.unwrap().value,
        enumerate(&scenario).1,
        &9,
    );
}

#[test]
fn path_reliability_equals_a_sum_over_all_states() {
    for scenario in networks(3, 3) {
        let setup = scenario.check().unwrap();
        let states = setup.pool(0).into_iter().powerset().map(|down| {
            let chance = 0.1_f64.powi(down.len() as i32) * 0.9_f64.powi(9 - down.len() as i32);
            chance * walk_all(&setup, &setup.faults.clone().and(down))[0]
        });
        let found = run(&scenario, Options::new().reliabilities(0.9, 1.0, 0.8)).path_reliability;
        assert_eq!(found.unwrap().interval, None);
        assert_same(found.unwrap().value, 0.64 * states.sum::<f64>(), &scenario);
    }
}

#[test]
fn the_recurrence_equals_walking_each_packet() {
    for fault_free in networks(5, 6).filter(|it| it.check().unwrap().routing.is_adaptive()) {
        let scenario = fault_free.faulty_switches(4).faulty_links(5).fault(Fault::Switch(27));
        let options = Options::new().samples(40);
        let (quick, walked) =
            (run(&scenario, options.clone()), run(&scenario, options.by_walking()));
        assert_same(quick.resilience.unwrap().value, walked.resilience.unwrap().value, &scenario);
        assert!(quick.bound.unwrap().value >= quick.resilience.unwrap().value);
    }
}

#[test]
fn intervals_hold_the_exact_value_19_times_in_20() {
    let scenario = grid(4, 4).routing(Routing::OddEven).faulty_switches(3);
    let exact = run(&scenario, Options::new()).drop_probability;
    let covers = |seed: &u64| {
        let found = analyse(&scenario, &Options::new().samples(60), &Control::new().seed(*seed));
        let [low, high] = found.unwrap().drop_probability.interval.unwrap();
        (low..=high).contains(&exact.value)
    };
    assert_eq!(exact.interval, None);
    assert!((365..=395).contains(&(0..400).filter(covers).count()));
}

#[test]
fn one_faulty_switch_never_parts_a_working_pair() {
    for (rows, columns, topology) in iproduct!(2..=6, 2..=6, [Topology::Mesh, Topology::Hex]) {
        let fault_free = grid(rows, columns).topology(topology).routing(Routing::FtNegativeFirst);
        let found = run(&fault_free.faulty_switches(1), Options::new());
        assert_eq!(found.resilience, Some(Estimate::exact(1.0)), "{rows}x{columns} {topology:?}");
    }
}

#[test]
fn fault_tolerant_negative_first_is_near_the_published_figures() {
    let resilience = |topology| {
        let fault_free = grid(16, 16).topology(topology).routing(Routing::FtNegativeFirst);
        run(&fault_free.faulty_switches(38), Options::new().samples(2048)).resilience.unwrap().value
    };
    let (mesh, hex) = (resilience(Topology::Mesh), resilience(Topology::Hex));
    assert!((mesh - 0.68).abs() < 0.02 && (hex - 0.877).abs() < 0.045, "{mesh} {hex}");
}

#[test]
fn detours_leave_no_dependency_cycle_and_stay_within_the_bound() {
    let mut random = Control::new().random(1);
    for round in 0..300 {
        let fault_free = grid(random.random_range(2..7), random.random_range(3..7))
            .topology([Topology::Mesh, Topology::Hex][round % 2])
            .routing(Routing::FtNegativeFirst);
        let faults = with_faults(&fault_free, [1 + round % 4, round % 3, 0]).check().unwrap();
        let named = faults.draw(&mut random).into_iter().map(Fault::from);
        let scenario = named.fold(fault_free, Scenario::fault);
        let found = run(&scenario, Options::new());
        let matrix = Matrix::new(&found.setup, &Control::new()).unwrap();
        let mut dependencies = crate::routing::Dependencies::new();
        for (held, row) in matrix.rows.iter().enumerate() {
            row.iter().for_each(|&wanted| dependencies.add_path([held, wanted]));
        }
        assert_eq!((dependencies.cycle(), found.virtual_channels()), (None, 1), "{scenario:?}");
        let (reachable, working) = matrix.reachability(&Control::new()).unwrap();
        assert_same(found.bound.unwrap().value, reachable as f64 / working as f64, &scenario);
        assert!(found.resilience.unwrap().value <= found.bound.unwrap().value + 1e-12);
    }
}

#[test]
fn every_move_obeys_the_turn_rules_that_the_deadlock_check_reads() {
    for setup in networks(5, 6).map(|scenario| scenario.check().unwrap()) {
        let (network, routing) = (&setup.network, setup.routing);
        for (from, to) in network.switches().permutations(2).map(|pair| (pair[0], pair[1])) {
            let (mut waiting, mut seen) = (vec![(from, None)], rustc_hash::FxHashSet::default());
            while let Some((at, arrival)) = waiting.pop() {
                let moves = routing.moves(network.grid(), at, arrival, to);
                assert!(!moves.is_empty() || !routing.is_minimal(), "{routing:?} is stuck");
                for link in moves.iter().map(|next| next.link).filter(|&link| seen.insert(link)) {
                    assert!(
                        routing.turns(network.grid(), at, arrival).any(|turn| turn.link == link)
                    );
                    waiting.extend((link.to != to).then_some((link.to, Some(link.direction()))));
                }
            }
        }
    }
}

#[test]
fn each_routing_needs_the_channels_that_theory_gives() {
    for scenario in networks(6, 6) {
        let found = run(&scenario, Options::new());
        let (routing, torus) =
            (found.setup.routing, found.setup.network.grid().topology == Topology::Torus);
        let layers = 1 + usize::from(matches!(routing, Routing::XyYx | Routing::MinimalAdaptive));
        let laps = if torus { 2 + usize::from(routing.is_adaptive()) } else { 1 };
        assert_eq!(found.virtual_channels(), layers * laps, "{scenario:?}");
        let cycle = found.safety.cycle.unwrap_or_default();
        assert!(cycle.iter().circular_tuple_windows().all(|(held, next)| held.to == next.from));
    }
    // No packet makes two hops round a ring of three.
    assert_eq!(run(&grid(3, 3).topology(Topology::Torus), Options::new()).virtual_channels(), 1);
}

#[test]
fn path_counts_match_the_example_of_moriam_and_fettweis() {
    let counts = |scenario: Scenario, from: usize, to: usize, hops| {
        let setup = scenario.check().unwrap();
        let matrix = Matrix::new(&setup, &Control::new()).unwrap();
        let paths = matrix.paths(Switch::from_index(from - 1), Switch::from_index(to - 1), hops);
        paths.counts.iter().map(|it| (it.leaves.name(), it.arrives.name(), it.count)).collect_vec()
    };
    let example = grid(4, 4).routing(Routing::NegativeFirst);
    assert_eq!(
        counts(example.clone(), 14, 7, 3),
        [("east", "north", 1.0), ("north", "east", 1.0), ("north", "north", 1.0)]
    );
    assert!(counts(example.fault(Fault::Switch(11)), 14, 7, 20).iter().all(|it| it.1 == "east"));
    let corner_to_corner = counts(grid(8, 8).routing(Routing::MinimalAdaptive), 1, 64, 14);
    assert_eq!(corner_to_corner.iter().map(|it| it.2).sum::<f64>(), 3432.0);
}

#[test]
fn the_matrix_estimate_is_that_of_the_equations_taken_pair_by_pair() {
    use crate::network::Direction::{self, East, North, NorthEast};
    /// Whether the turn rules lead on from `link` to `to`.
    fn leads(setup: &Setup, link: Link, to: Switch, seen: &mut Vec<Link>) -> bool {
        let (grid, arrival) = (setup.network.grid(), Some(link.direction()));
        if link.to == to || seen.contains(&link) {
            return link.to == to;
        }
        seen.push(link);
        let mut turns = setup.routing.turns(grid, link.to, arrival);
        turns.any(|turn| {
            turn.is_open(grid, &setup.faults, arrival) && leads(setup, turn.link, to, seen)
        })
    }
    fn connects(setup: &Setup, at: Switch, arrival: Option<Direction>, to: Switch) -> bool {
        let grid = setup.network.grid();
        let port = |way| grid.link(at, way).filter(|link| setup.faults.is_up(link.to));
        let sum = |way| port(way).is_some_and(|link| leads(setup, link, to, &mut Vec::new()));
        let ((dx, dy), (x, y), is_hex) =
            (grid.offset(at, to), grid.place(at), grid.topology == Topology::Hex);
        match () {
            () if at == to => true,
            () if is_hex && dx == dy && (1..=3).contains(&dx) => {
                sum(NorthEast) || sum(East) || sum(North)
            }
            () if !is_hex && dx.min(dy) == 1 => sum(North) || sum(East),
            () if !is_hex && (dx == dy && (2..=3).contains(&dx) || dx > 0 && (dy, y) == (0, 0)) => {
                sum(East) || port(East).is_none() && sum(North)
            }
            () if !is_hex && dy > 0 && (dx, x) == (0, 0) => {
                sum(North) || port(North).is_none() && sum(East)
            }
            () => (setup.walker().open_links(at, arrival, to).next())
                .is_some_and(|link| connects(setup, link.to, Some(link.direction()), to)),
        }
    }
    let mut gains = 0;
    for (seed, topology) in (0..12).cartesian_product([Topology::Mesh, Topology::Hex]) {
        let fault_free = Scenario::new(Mesh::new(7, 7).unwrap())
            .topology(topology)
            .routing(Routing::FtNegativeFirst);
        let drawn = fault_free
            .clone()
            .faulty_switches(9)
            .check()
            .unwrap()
            .draw(&mut Control::new().random(seed));
        let scenario = drawn.into_iter().map(Fault::from).fold(fault_free, Scenario::fault);
        let found = analyse(&scenario, &Options::new(), &Control::new()).unwrap();
        let working = found.setup.network.switches().filter(|&it| found.setup.faults.is_up(it));
        let connected =
            working.permutations(2).filter(|pair| connects(&found.setup, pair[0], None, pair[1]));
        let estimate = found.figure("resilience").unwrap().formula.unwrap().value;
        assert_same(estimate, connected.count() as f64 / (40.0 * 39.0), &scenario);
        gains += usize::from(estimate > found.resilience.unwrap().value);
    }
    assert!(gains >= 12, "{gains}");
}
