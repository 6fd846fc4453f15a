//! The delay model against worked cases, a plain second implementation and the simulator.

use std::collections::{BTreeMap, VecDeque};

use itertools::Itertools;

use super::{DelayModel, Replay};
use crate::base::control::Control;
use crate::design::{Design, MappedDesign, Switching};
use crate::faults::Fault;
use crate::simulation::{Options, simulate_iteration};
use crate::testing::{random_design, refitted, variants, with_random_spares};

fn design(text: &str) -> MappedDesign {
    Design::from_yaml(text).unwrap().mapped().unwrap()
}

#[test]
fn each_count_has_its_own_price() {
    let lone = design(
        "flows: [{from: a, to: b, volume: 1}]\nmesh: 3x3\nmapping: {a: 1, b: 9}\nspares: {1: 5}\n\
             timing: {link: 1, switch: 10, interface: 100, core: 1000, fifo: 10000, packet_volume: 1}",
    );
    assert_eq!(lone.delay(None).unwrap().average, 1254.0);
    assert_eq!(lone.delay(Some(1)).unwrap().average, 1232.0);
    assert_eq!(lone.delay(Some(9)).unwrap().flows, [None]);
}

#[test]
fn a_core_waits_for_its_inputs_but_not_for_feedback() {
    let ring = design(
        "flows: [{from: a, to: b, volume: 3}, {from: b, to: c, volume: 2}, {from: c, to: a, volume: 1}]\n\
             mesh: 1x3\nmapping: {a: 1, b: 2, c: 3}\ntiming: {packet_volume: 1}",
    );
    // A lone packet takes 2h + 4, and each packet ahead of it adds a turn.
    let delay = ring.delay(None).unwrap();
    assert_eq!(delay.flows, [Some(8.0), Some(15.0), Some(23.0)]);
    assert_eq!((delay.worst, delay.average), (23.0, 46.0 / 3.0));
}

#[test]
fn a_switch_serves_its_inputs_in_turn() {
    let merge = design(
        "flows: [{from: a, to: b, volume: 10}, {from: c, to: b, volume: 2}]\n\
             mesh: 1x3\nmapping: {a: 1, b: 2, c: 3}\ntiming: {packet_volume: 1}",
    );
    // The short flow ends after two rounds; the long one after all twelve packets.
    let flows = merge.delay(None).unwrap().flows;
    assert_eq!(flows[0], Some(6.0 + 11.0));
    assert!([Some(6.0 + 2.0), Some(6.0 + 3.0)].contains(&flows[1]));
}

#[test]
fn every_flow_with_a_path_arrives_no_sooner_than_its_packets_allow() {
    for seed in 0..40 {
        let design = with_random_spares(&random_design(seed, &[(1, 5), (3, 3), (3, 4)]), seed);
        for fault in (1..=design.network.size()).map(Some) {
            let (routes, delay) =
                (design.routes(fault).unwrap().routes, design.delay(fault).unwrap());
            for ((route, delay), flow) in routes.iter().zip(delay.flows).zip(design.flows()) {
                let least = route.paths.first().map(|path| {
                    2.0 * path.switches.len() as f64 + 1.0 + (flow.volume / 2.0).ceil()
                });
                assert!(delay.is_some() == least.is_some() && delay >= least, "seed {seed}");
            }
        }
    }
}

/// The paper's model as the manual words it, at prices of 1, from the public routes alone.
fn plainly(design: &MappedDesign, fault: Option<usize>) -> Vec<Option<f64>> {
    struct Packet {
        flow: usize,
        path: Vec<usize>,
        hop: usize,
        delay: f64,
    }
    let (flows, routes) = (design.flows(), design.routes(fault).unwrap().routes);
    let feedback = design.application.feedback_flows();
    let is_whole = |flow: usize| {
        (routes[flow].paths.iter().map(|it| it.probability).sum::<f64>() - 1.0).abs() < 1e-9
    };
    let mut left = (0..flows.len())
        .map(|it| if is_whole(it) { (flows[it].volume / 2.0).ceil() as usize } else { 0 })
        .collect_vec();
    // A switch serves its neighbours by the gap in their numbers, the higher first; then its core.
    let mut fifos = BTreeMap::<usize, BTreeMap<(usize, bool), VecDeque<Packet>>>::new();
    let (mut last_served, mut delays) = (BTreeMap::new(), vec![None; flows.len()]);
    let mut has_sent = vec![false; design.cores()];
    loop {
        for (core, has_sent) in has_sent.iter_mut().enumerate() {
            let inputs = (0..flows.len())
                .filter(|&it| flows[it].to.index() == core && !feedback[it])
                .collect_vec();
            if *has_sent || inputs.iter().any(|&it| left[it] > 0) {
                continue;
            }
            *has_sent = true;
            let start = inputs.iter().filter_map(|&it| delays[it]).fold(0.0, f64::max);
            let own = (0..flows.len()).filter(|&it| flows[it].from.index() == core);
            for (number, flow) in
                own.flat_map(|it| (0..left[it]).map(move |number| (number, it))).sorted()
            {
                let taken = |packets: usize| {
                    (packets as f64 * routes[flow].paths[0].probability + 0.5).floor()
                };
                let path = routes[flow].paths[usize::from(taken(number + 1) == taken(number))]
                    .switches
                    .clone();
                let port = (usize::MAX, path[0] != design.terminals[core].switch.number());
                fifos.entry(path[0]).or_default().entry(port).or_default().push_back(Packet {
                    flow,
                    path,
                    hop: 0,
                    delay: start + 3.0,
                });
            }
        }
        let mut moving = Vec::new();
        for (&switch, ports) in &mut fifos {
            let holding =
                ports.iter().filter(|port| !port.1.is_empty()).map(|port| *port.0).collect_vec();
            if let Some(&port) = holding
                .iter()
                .find(|&port| Some(port) > last_served.get(&switch))
                .or(holding.first())
            {
                last_served.insert(switch, port);
                moving.extend(ports.get_mut(&port).unwrap().pop_front());
                ports.values_mut().flatten().for_each(|waiting| waiting.delay += 1.0);
            }
        }
        if moving.is_empty() {
            return delays;
        }
        for Packet { flow, path, hop, delay } in moving {
            match path.get(hop + 1).copied() {
                Some(next) => {
                    let port = (next.abs_diff(path[hop]), path[hop] < next);
                    fifos.entry(next).or_default().entry(port).or_default().push_back(Packet {
                        flow,
                        path,
                        hop: hop + 1,
                        delay: delay + 2.0,
                    });
                }
                None => (left[flow], delays[flow]) = (left[flow] - 1, Some(delay + 1.0)),
            }
        }
    }
}

#[test]
fn the_papers_model_equals_a_plain_second_implementation() {
    for seed in 0..40 {
        let design = with_random_spares(&random_design(seed, &[(1, 5), (3, 3), (3, 4)]), seed);
        for design in variants(&design) {
            for fault in
                design.network.switches().map(|it| Some(it.number())).step_by(2).chain([None])
            {
                assert_eq!(
                    design.delay(fault).unwrap().flows,
                    plainly(&design, fault),
                    "seed {seed}, {fault:?}"
                );
            }
        }
    }
}

#[test]
fn a_lone_packet_takes_the_cycles_of_its_links_in_the_model_and_in_the_simulator() {
    let lone = "flows: [{from: a, to: b, volume: 1}]\nmesh: 2x3\nmapping: {a: 1, b: 2}\ndelay_model: crossbar\ntiming: {packet_volume: 1}";
    let mut hops_seen = Vec::new();
    for design in (0..40).map(|seed| refitted(&design(lone), seed)) {
        let path_finder = design.path_finder();
        let links = design.network.links_along(path_finder.usual_path(0)).collect_vec();
        let cycles: u16 = links.iter().map(|&link| design.network.cycles(link)).sum();
        // Two cycles in each switch, and the packet's four flits and one cycle at the ends.
        let expected = Some((2 * (links.len() + 1) + 5) as f64 + f64::from(cycles));
        let played = simulate_iteration(&design, &[], &Options::new(), &Control::new()).unwrap();
        assert_eq!([played.flows[0], design.delay(None).unwrap().flows[0]], [expected; 2]);
        hops_seen.push(links.len());
    }
    assert!(hops_seen.contains(&0) && hops_seen.contains(&3));
}

#[test]
fn the_crossbar_model_times_what_the_simulator_plays() {
    let played = |design: &MappedDesign, faults: &[Fault]| {
        simulate_iteration(design, faults, &Options::new(), &Control::new()).unwrap()
    };
    let chain = design(
        "flows: [{from: a, to: b, volume: 9}, {from: b, to: c, volume: 4}]\nmesh: 3x3\nmapping: {a: 1, b: 6, c: 7}\ndelay_model: crossbar",
    );
    assert_eq!(chain.delay(None).unwrap().flows, played(&chain, &[]).flows);
    for seed in 0..20 {
        let design = with_random_spares(&random_design(seed, &[(3, 3), (3, 4)]), seed).to_design();
        for design in variants(&design.with_delay_model(Switching::Crossbar).mapped().unwrap()) {
            let faults = [Fault::Switch(design.network.at(seed as usize % 9).number())];
            let (model, played) = (design.delay_under(&faults).unwrap(), played(&design, &faults));
            assert!(
                model.flows.iter().zip(&played.flows).all(|(a, b)| a.is_some() == b.is_some()),
                "seed {seed}"
            );
            assert!(
                (model.average - played.average).abs() <= 0.2 * played.average,
                "seed {seed}: {} {}",
                model.average,
                played.average
            );
        }
    }
}

#[test]
fn a_fault_that_goes_on_from_a_copy_has_the_delays_of_a_whole_iteration() {
    let control = &Control::new();
    for seed in 0..20 {
        for design in variants(&random_design(seed, &[(1, 5), (3, 4), (5, 5)])) {
            let design = with_random_spares(&design, seed);
            let (model, path_finder) = (DelayModel::new(&design).unwrap(), design.path_finder());
            let replay = Replay::new(&model, &path_finder, control);
            for switch in design.network.switches() {
                let routed = &path_finder.without_switch(switch);
                let resumed = replay.delay_in_time(&model, routed, control);
                assert_eq!(resumed, Some(model.delay(routed)), "seed {seed}");
            }
        }
    }
}
