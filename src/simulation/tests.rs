//! The simulator against Eq. 28, the analysis, BookSim's figures and the dependency check.

use itertools::{Itertools, iproduct};
use rand::RngExt;

use super::*;
use crate::base::choice::Choice;
use crate::base::control::Control;
use crate::design::{Design, MappedDesign};
use crate::network::Mesh;
use crate::resilience::{self, Bypass, Fault, Routing, Scenario, Topology, Traffic, analyse};
use crate::testing::refitted;

fn square(side: usize) -> Scenario {
    Scenario::new(Mesh::new(side, side).unwrap())
}

#[track_caller]
fn run(scenario: &Scenario, options: &Options) -> Simulation {
    let found = simulate(scenario, options, &Control::new()).unwrap();
    assert_eq!(found.injected, found.delivered + found.dropped + found.in_flight, "{options:?}");
    found
}

fn networks(side: usize) -> impl Iterator<Item = Scenario> {
    iproduct!(Topology::all().collect_vec(), Routing::ALL)
        .map(move |(topology, routing)| square(side).topology(topology).routing(routing))
        .filter(|scenario| scenario.check().is_ok())
}

/// Sixteen cores that all send to all, each with a spare link to the switch beside its own.
fn all_to_all() -> MappedDesign {
    let pairs = iproduct!(1..=16, 1..=16).filter(|(from, to)| from != to);
    let mut flows = pairs.map(|(from, to)| format!("{{from: {from}, to: {to}, volume: 1}}"));
    let mapping = (1..=16).map(|at| format!("{at}: {at}")).join(", ");
    let text = format!("flows: [{}]\nmesh: 4x4\nmapping: {{{mapping}}}", flows.join(", "));
    let beside = |at: usize| [at - 1, at + 1][at % 2];
    let spares = (1..=16).map(|at| (at, beside(at)));
    Design::from_yaml(&text).unwrap().mapped().unwrap().with_spares(spares).unwrap()
}

#[test]
fn a_lone_packet_takes_exactly_the_time_of_eq_28() {
    let text = "flows: [{from: a, to: b, volume: 1}]\nmesh: 4x4\nmapping: {a: 1, b: 15}";
    let scenario = Scenario::of_application(&Design::from_yaml(text).unwrap().mapped().unwrap());
    for (path_finder, flits, buffer) in iproduct!([0, 1, 2, 7], [1, 4, 9, 40], [4, 16]) {
        let options =
            Options::new().router_cycles(path_finder).packet_flits(flits).buffer_flits(buffer);
        let found = run(&scenario, &options.rate(1e-7).cycles(100_000_000));
        assert_eq!(found.latency.unwrap().value, (path_finder * 6 + 5 + flits + 1) as f64);
    }
}

#[test]
fn every_network_and_pattern_has_the_zero_load_latency_of_the_analysis() {
    let patterns = Traffic::ALL.map(|pattern| match pattern {
        Traffic::Hotspot(_) => Traffic::Hotspot(vec![(1, 0.4)]),
        other => other,
    });
    for (scenario, traffic) in networks(4).zip(patterns.into_iter().cycle()) {
        let scenario = scenario.traffic(traffic);
        let expected = analyse(&scenario, &resilience::Options::new(), &Control::new()).unwrap();
        let found = run(&scenario, &Options::new().rate(2e-5).cycles(15_000_000));
        let ratio = found.latency.unwrap().value / expected.latency;
        assert!((ratio - 1.0).abs() < 0.015 && found.delivered == found.injected, "{scenario:?}");
    }
}

#[test]
fn drop_rates_match_the_analysis() {
    let cases = [
        square(5),
        square(5).topology(Topology::Torus).routing(Routing::XyYx),
        square(5).routing(Routing::XyYx).bypass(Bypass::Through),
        square(5).routing(Routing::FtNegativeFirst),
        square(5).topology(Topology::Hex).routing(Routing::FtNegativeFirst),
    ];
    for fault_free in cases {
        let named = [Fault::Switch(8), Fault::Switch(22), Fault::Link(12, 13), Fault::Interface(5)];
        let named = named.into_iter().fold(fault_free.clone(), Scenario::fault);
        let random = fault_free.faulty_switches(2).faulty_links(3).faulty_interfaces(1);
        let many_short = Options::new().warmup(0).cycles(400).samples(300);
        for (scenario, options) in [(named, Options::new().cycles(80_000)), (random, many_short)] {
            let expected = analyse(&scenario, &resilience::Options::new(), &Control::new());
            let found = run(&scenario, &options).drop_probability.unwrap();
            // Twice a 95% interval, so that ten cases do not fail by chance.
            let [low, high] = found.interval.unwrap();
            let error = found.value - expected.unwrap().drop_probability.value;
            assert!(error.abs() < high - low && high - low < 0.025, "{error} {scenario:?}");
        }
    }
}

#[test]
fn latency_and_saturation_are_near_those_of_booksim() {
    let control = Control::new();
    let simulator = Simulator::new(&square(8), &Options::new(), &control).unwrap();
    let curve = simulator.curve(&[0.001, 0.01, 0.02, 0.03, 0.04, 0.07], &control).unwrap();
    for (point, booksim) in curve.iter().zip([23.6, 24.4, 25.2, 26.7, 29.7]) {
        assert!((point.latency.unwrap().value / booksim - 1.0).abs() < 0.1, "{}", point.rate);
        assert_eq!((point.verdict, point.in_flight), (Verdict::Stable, 0));
    }
    let saturation = simulator.saturation(&curve, &control).unwrap();
    for throughput in [saturation.throughput, curve[5].throughput] {
        assert!((throughput / 0.221 - 1.0).abs() < 0.15, "{throughput}");
    }
}

#[test]
fn spare_links_lose_nothing_to_one_faulty_switch() {
    let reference = include_str!("../../tests/reference/table1-mms.yaml");
    for design in [Design::from_yaml(reference).unwrap().mapped().unwrap(), all_to_all()] {
        let options = Options::new().rerouting().cycles(3_000);
        let with_fault = |design: &MappedDesign, switch| {
            run(&Scenario::of_application(design).fault(Fault::Switch(switch)), &options)
        };
        for found in (1..=16).map(|switch| with_fault(&design, switch)) {
            assert!(found.delivered > 400 && found.delivered == found.injected);
        }
        let bare = design.with_spares([]).unwrap();
        assert!((1..=16).any(|switch| with_fault(&bare, switch).dropped > 0));
    }
}

#[test]
fn cores_that_share_switches_lose_packets_exactly_when_their_tables_do() {
    let mut verdicts = [0; 2];
    for seed in 0..12 {
        let design = refitted(&all_to_all(), seed);
        let faults = [1, 4].map(|step| Fault::Switch(1 + (seed * 5 + step) as usize % 16));
        let scenario = faults.into_iter().fold(Scenario::of_application(&design), Scenario::fault);
        let found = run(&scenario, &Options::new().rerouting().rate(0.01).cycles(8_000));
        let survives = design.routes_under(&faults).unwrap().survives;
        assert_eq!((found.dropped == 0, found.in_flight), (survives, 0), "seed {seed}");
        verdicts[usize::from(survives)] += 1;
    }
    assert!(!verdicts.contains(&0), "{verdicts:?}");
}

#[test]
fn a_fault_in_mid_run_costs_only_the_packets_caught_in_it() {
    let scenario = Scenario::of_application(&all_to_all());
    let options = Options::new().rerouting().rate(0.04).cycles(2_000).samples(20);
    let found = run(&scenario, &options.fault_at(Fault::Switch(6), 1_500));
    assert!((1..60).contains(&found.dropped) && found.in_flight == 0, "{}", found.dropped);
    assert_eq!(found.spare_loads.iter().map(|spare| spare.0.switch.number()).collect_vec(), [5]);
}

#[test]
fn rerouting_deadlocks_on_one_channel_where_the_check_says_it_can_and_never_on_two() {
    let design = all_to_all();
    assert_eq!(design.path_finder().channels_for_any_fault(&Control::new()), Some(2));
    let no_time = Control::new().time_limit(std::time::Duration::ZERO);
    assert_eq!(design.path_finder().channels_for_any_fault(&no_time), None);
    let heavy = Options::new().rerouting().rate(0.5).packet_flits(8).buffer_flits(2);
    let mut deadlocks = 0;
    for switch in 1..=16 {
        let scenario = Scenario::of_application(&design).fault(Fault::Switch(switch));
        let one = heavy.clone().virtual_channels(1);
        let safe = Simulator::new(&scenario, &one, &Control::new()).unwrap().channels.are_safe();
        assert_eq!(safe, design.routes(Some(switch)).unwrap().cycle.is_none());
        if let Some((_, ring)) = run(&scenario, &one).deadlock {
            assert!(!safe && ring.iter().circular_tuple_windows().all(|(a, b)| a.to == b.from));
            deadlocks += 1;
        }
        assert_eq!(run(&scenario, &heavy).verdict, Verdict::Saturated);
    }
    assert!(deadlocks >= 4, "{deadlocks}");
}

#[test]
fn no_network_deadlocks_on_the_channels_that_it_asks_for() {
    let heavy = Options::new().rate(0.5).packet_flits(6).buffer_flits(2).warmup(0).cycles(1_500);
    for scenario in networks(6) {
        let found = run(&scenario.clone().faulty_switches(2), &heavy.clone().samples(2));
        assert_eq!(found.verdicts, [0, 2, 0], "{scenario:?}");
    }
    for risky in [square(6).topology(Topology::Torus), square(6).routing(Routing::MinimalAdaptive)]
    {
        assert_eq!(run(&risky, &heavy.clone().virtual_channels(1)).verdict, Verdict::Deadlock);
    }
}

#[test]
fn round_robin_shares_a_busy_exit_evenly() {
    let text = "flows: [{from: a, to: hub, volume: 1}, {from: b, to: hub, volume: 2},\n\
                {from: c, to: hub, volume: 3}]\nmesh: 3x3\nmapping: {hub: 5, a: 2, b: 4, c: 6}";
    let scenario = Scenario::of_application(&Design::from_yaml(text).unwrap().mapped().unwrap());
    let found = run(&scenario, &Options::new().rate(1.0));
    let (least, most) = found.flows.iter().map(|it| it.1.delivered).minmax().into_option().unwrap();
    assert!(most - least <= 2 && found.throughput == 0.25, "{least} {most}");
}

#[test]
fn whatever_fails_whenever_a_stable_network_empties() {
    let (mut random, design) = (Control::new().random(0), Scenario::of_application(&all_to_all()));
    let scenarios = networks(4).map(|it| (it, false)).chain([(design, true)]).collect_vec();
    let mut emptied = 0;
    for round in 0..400 {
        let (scenario, rerouting) = scenarios[(round % 40).min(scenarios.len() - 1)].clone();
        let mut options = Options::new()
            .rate(random.random_range(0.01..0.1))
            .packet_flits(random.random_range(1..9))
            .buffer_flits(random.random_range(1..6))
            .router_cycles(random.random_range(0..4))
            .fault_at(Fault::Switch(random.random_range(1..=16)), random.random_range(1..150))
            .warmup(0)
            .cycles(150)
            .samples(1);
        (options.rerouting, options.fault_cycle) = (rerouting, random.random_range(0..150));
        let found =
            run(&scenario.faulty_switches(1).faulty_links(3).faulty_interfaces(1), &options);
        if found.verdict != Verdict::Saturated {
            assert_eq!((found.verdict, found.in_flight), (Verdict::Stable, 0), "round {round}");
            emptied += 1;
        }
    }
    assert!(emptied >= 300, "{emptied}");
}

#[test]
fn tables_never_deadlock_on_one_channel_whatever_fails_whenever() {
    let design =
        Scenario::of_application(&all_to_all().with_recovery(crate::Recovery::Tables).unwrap());
    let mut random = Control::new().random(0);
    let mut emptied = 0;
    for round in 0..60 {
        let is_heavy = round % 2 == 0;
        let mut options = Options::new()
            .rerouting()
            .rate(if is_heavy { 0.7 } else { 0.01 })
            .packet_flits(random.random_range(2..9))
            .buffer_flits(random.random_range(1..4))
            .reload_cycles(random.random_range(1..40))
            .fault_at(Fault::Switch(random.random_range(1..=16)), random.random_range(1..300))
            .fault_at(Fault::SpareLink(random.random_range(1..=16)), random.random_range(1..300))
            .warmup(0)
            .cycles(1_200)
            .samples(1);
        options.fault_cycle = random.random_range(0..300);
        let scenario = design.clone().faulty_switches(round % 2).faulty_links(3);
        let simulator =
            Simulator::new(&scenario, &options, &Control::new().seed(round as u64)).unwrap();
        assert_eq!(simulator.channels.used, 1);
        let found =
            &simulator.curve(&[options.rate], &Control::new().seed(round as u64)).unwrap()[0];
        assert_eq!(found.injected, found.delivered + found.dropped + found.in_flight);
        assert_ne!(found.verdict, Verdict::Deadlock, "round {round}");
        assert!((1..600).contains(&found.paused_cycles), "round {round}: {}", found.paused_cycles);
        if found.verdict == Verdict::Stable {
            assert_eq!(found.in_flight, 0, "round {round}");
            emptied += 1;
        }
    }
    assert!(emptied >= 20, "{emptied}");
}
