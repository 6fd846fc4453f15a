//! The tables against a plain reading of what survives, and against OpenSM's figures.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::{Itertools, iproduct};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::channels::Channels;
use super::check::check;
use super::turns::Turns;
use crate::base::control::Control;
use crate::design::{Design, MappedDesign, Recovery, TableShape};
use crate::faults::{Component, Fault, FaultSet};
use crate::network::{Switch, Terminal};
use crate::recovery::Damage;
use crate::routing::Dependencies;
use crate::testing::{
    one_component_reaches_all, random_design, reference, refitted, variants, with_random_limits,
    with_random_spares, with_table_shape,
};

const SHAPES: [TableShape; 2] = [TableShape::InputPort, TableShape::Destination];

/// A core on each of `switches`, and a flow of 1 between all pairs.
fn all_to_all(mesh: &str, switches: &[usize]) -> MappedDesign {
    let pairs = iproduct!(switches, switches).filter(|(from, to)| from != to);
    let flows = pairs.map(|(from, to)| format!("{{from: {from}, to: {to}, volume: 1}}")).join(", ");
    let mapping = switches.iter().map(|at| format!("{at}: {at}")).join(", ");
    let text = format!("flows: [{flows}]\nmesh: {mesh}\nmapping: {{{mapping}}}\nrecovery: tables");
    Design::from_yaml(&text).unwrap().mapped().unwrap()
}

#[test]
fn checked_tables_carry_every_flow_exactly_when_the_design_survives() {
    let (mut survived, mut fatal) = (0, 0);
    for seed in 0..60 {
        let design = match seed % 6 {
            0 => all_to_all("4x5", &(1..=20).collect_vec()),
            _ => random_design(seed, &[(1, 5), (2, 4), (3, 3), (4, 4), (5, 5)]),
        };
        let design = with_table_shape(&design, SHAPES[seed as usize / 6 % 2]);
        let mut random = Control::new().random(seed);
        for design in variants(&with_random_spares(&design, seed))
            .filter(|it| it.recovery() == Recovery::Tables)
            .flat_map(|it| [refitted(&it, seed), it])
        {
            let (components, path_finder) = (design.components(), design.path_finder());
            for count in 0..6 {
                let dead = components.sample(&mut random, count).copied().collect_vec();
                let faults = FaultSet::of(&design.network, dead.iter().copied());
                let routed = path_finder.under(&faults);
                assert!(
                    routed.tables(&faults).unwrap().is_some()
                        && routed.dependency_cycle().is_none()
                );
                let survives = one_component_reaches_all(&design, &dead);
                assert_eq!(routed.paths().count() == design.flows().len(), survives, "seed {seed}");
                assert_eq!(routed.cut_off().is_empty(), survives, "seed {seed}");
                assert_eq!(routed.losses(), path_finder.losses(&faults), "seed {seed}");
                *if survives { &mut survived } else { &mut fatal } += 1;
            }
        }
    }
    assert!(survived > 300 && fatal > 200, "{survived} {fatal}");
}

#[test]
fn a_fault_free_mesh_keeps_xy_and_a_fault_moves_no_flow_far() {
    let detour = reference("table1-mms");
    let tables = detour.with_recovery(Recovery::Tables).unwrap();
    assert_eq!(tables.routes(None).unwrap(), detour.routes(None).unwrap());
    let (path_finder, network) = (tables.path_finder(), &tables.network);
    for dead in network.switches() {
        let (mut shortest, routed) = (0.0, path_finder.without_switch(dead));
        for path in routed.paths() {
            let hops = network.distances_from(path.switches[0], |link| link.to != dead);
            let hops = hops[path.switches.last().unwrap().index()].unwrap();
            shortest += f64::from(hops) * tables.flows()[path.flow].volume;
        }
        assert!(routed.losses().is_empty() && routed.traffic().cost <= 1.01 * shortest, "{dead}");
    }
}

#[test]
fn damaged_meshes_get_short_paths_and_no_heavier_link_than_dfsssp_on_several_lanes() {
    let peers = [(5.425, 269.0), (5.521, 225.0), (7.016, 488.0)];
    let cases = include_str!("../../../tests/reference/damaged.csv").lines().skip(1);
    for (case, (shortest, dfsssp)) in cases.zip_eq(peers) {
        let (_, mesh, faults) = case.split(',').collect_tuple().unwrap();
        let faults = faults.split(' ').map(|fault| fault.parse().unwrap()).collect_vec();
        let size = mesh.parse::<crate::Mesh>().unwrap().size();
        let design = all_to_all(
            mesh,
            &(1..=size).filter(|&at| !faults.contains(&Fault::Switch(at))).collect_vec(),
        );
        let (faults, path_finder) = (design.fault_set(&faults).unwrap(), design.path_finder());
        let routed = path_finder.under(&faults);
        routed.tables(&faults).unwrap();
        let mean_hops = routed.traffic().cost / design.flows().len() as f64;
        assert!(
            routed.losses().is_empty() && (shortest..=1.06 * shortest).contains(&mean_hops),
            "{mean_hops}"
        );
        assert!(routed.heaviest_link() <= dfsssp, "{}", routed.heaviest_link());

        // Tables by destination are within a tenth of those.
        let smaller = with_table_shape(&design, TableShape::Destination);
        let path_finder = smaller.path_finder();
        let by_destination = path_finder.under(&faults);
        by_destination.tables(&faults).unwrap();
        assert!(by_destination.losses().is_empty());
        assert!(by_destination.traffic().cost <= 1.1 * routed.traffic().cost);
        assert!(by_destination.heaviest_link() <= 1.1 * routed.heaviest_link());
    }
}

#[test]
fn the_check_finds_each_kind_of_flaw() {
    let design = all_to_all("2x2", &[1, 2, 3, 4]);
    let (fault_free, path_finder) = (FaultSet::none(&design.network), design.path_finder());
    let routed = path_finder.without_fault();
    let good: BTreeMap<_, _> = routed.tables(&fault_free).unwrap().unwrap().rows().collect();
    let flaw = |faults: &FaultSet, rows: &BTreeMap<_, _>| {
        check(&design, faults, rows, routed.paths()).unwrap_err()
    };
    let at = |number: usize| Switch::from_index(number - 1);
    let down = |fault: Fault| design.fault_set(&[fault]).unwrap();
    assert!(flaw(&down(Fault::Switch(1)), &good).contains("switch 1 is down"));
    assert!(flaw(&down(Fault::Link(2, 1)), &good).contains("between 1 and 2"));
    assert!(
        flaw(&FaultSet::of(&design.network, [Component::Interface(Terminal::sole(at(3)))]), &good)
            .contains("do not deliver")
    );
    let (mut astray, spare) = (good.clone(), design.network.spare_port(at(1), 0));
    let own = design.network.own_port(Terminal::sole(at(1)));
    astray.values_mut().filter(|port| **port == own).for_each(|port| *port = spare);
    assert!(flaw(&fault_free, &astray).contains("do not deliver"));
    let mut short = good.clone();
    short.pop_last();
    assert!(flaw(&fault_free, &short).contains("do not deliver"));
    let (mut forked, smaller) = (good.clone(), with_table_shape(&design, TableShape::Destination));
    let (&(_, core), _) = good.iter().find(|it| it.0.0 == own).unwrap();
    forked.insert((spare, core), own);
    assert!(
        check(&smaller, &fault_free, &forked, routed.paths()).unwrap_err().contains("two outputs")
    );
    let (mut circular, core) = (good.clone(), design.flows()[0].from);
    for (from, by, to) in [1, 2, 4, 3].into_iter().circular_tuple_windows() {
        let port =
            |other| design.network.output(design.network.named_link(at(by), at(other)).unwrap());
        circular.insert((port(from), core), port(to));
    }
    assert!(flaw(&fault_free, &circular).contains("cycle"));
}

#[test]
fn a_turn_is_refused_exactly_when_it_would_close_a_cycle() {
    let design = all_to_all("3x4", &[1, 2]);
    let (network, channels) = (&design.network, Channels::new(&design, |_| true));
    let all = network.switches().flat_map(|switch| channels.turns_at(switch)).collect_vec();
    let (mut turns, mut random) = (Turns::new(&channels, []), Control::new().random(0));
    for _ in 0..2000 {
        let &(held, next) = all.choose(&mut random).unwrap();
        if random.random_ratio(1, 6) {
            turns.forbid(held, next);
            continue;
        }
        let mut dependencies = Dependencies::new();
        let with_it =
            all.iter().filter(|&&turn| turns.allows(turn.0, turn.1) || turn == (held, next));
        with_it.for_each(|&(held, next)| dependencies.add_path([held, next]));
        assert_eq!(turns.allow(held, next), dependencies.cycle().is_none());
    }
}

#[test]
fn tables_that_heed_limits_pass_their_check_and_a_wider_link_never_fails() {
    let (mut helped, mut refuted) = (0, 0);
    for seed in 0..40 {
        let design = with_random_spares(&random_design(seed, &[(3, 3), (3, 4), (2, 4)]), seed);
        let design = with_table_shape(&design, SHAPES[seed as usize / 2 % 2]);
        for design in variants(&with_random_limits(&design, seed)).skip(1) {
            let dead = design.network.at(seed as usize % design.network.size());
            let faults = [Fault::Switch(dead.number())];
            let faults = &faults[..seed as usize % 2];
            let set = &design.fault_set(faults).unwrap();
            let peak = |design: &MappedDesign| {
                let path_finder = design.path_finder();
                let routed = path_finder.under(set);
                routed.tables(set).unwrap();
                routed.heaviest_link()
            };
            let (lowest, usual) = (peak(&design.pressed()), peak(&design.at_capacity(None)));
            helped += usize::from(lowest < usual);
            let is_refuted = |capacity: f64| {
                let mut design = design.at_capacity(Some(capacity));
                Arc::make_mut(&mut design.application)
                    .flows
                    .iter_mut()
                    .for_each(|it| it.max_hops = None);
                let alternate = &|own: Terminal| design.alternates[own];
                design.rough_path_finder().cannot_meet_limits(Damage { faults: set, alternate })
            };
            assert!(!is_refuted(lowest), "seed {seed}");
            refuted += usize::from(is_refuted(lowest - 0.5));
            let fault_free = design.pressed().path_finder().without_fault().heaviest_link();
            for capacity in (0..4).map(|more| lowest.max(fault_free) + f64::from(more)) {
                assert!(peak(&design.at_capacity(Some(capacity))) <= capacity, "seed {seed}");
            }
        }
    }
    assert!(helped > 40 && refuted > 100, "{helped} {refuted}");
}
