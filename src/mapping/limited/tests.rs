//! Mapping within limits, against trying every placement.

use std::collections::HashMap;

use itertools::Itertools;
use rand::RngExt;

use super::*;
use crate::design::{MappedDesign, Recovery};
use crate::limits::Feasibility;
use crate::mapping::problem::Problem;
use crate::spares::SpareOptions;
use crate::testing::{random_design, refitted, variants, with_random_limits, with_random_spares};

/// A dense graph with no mapping, whose limits are often tight and now and then impossible.
fn dense(seed: u64, meshes: &[(usize, usize)]) -> Design {
    let mut random = Control::new().random(seed);
    let (rows, columns) = meshes[seed as usize % meshes.len()];
    let pairs =
        (0..rows * columns - usize::from(seed.is_multiple_of(5))).permutations(2).collect_vec();
    let flows = pairs.iter().enumerate().filter_map(|(index, pair)| {
        let volume = random.random_range(1..100);
        let flow = format!("{{from: c{}, to: c{}, volume: {volume}}}", pair[0], pair[1]);
        (index == 0 || random.random_ratio(2, 5)).then_some(flow)
    });
    let text = format!("flows: [{}]\nmesh: {rows}x{columns}", flows.collect_vec().join(", "));
    let free = crate::map(&Design::from_yaml(&text).unwrap(), &MapOptions::new(), &Control::new());
    with_random_limits(&free.unwrap().design, seed).to_design().unmapped()
}

fn placements(design: &Design) -> impl Iterator<Item = MappedDesign> {
    let network = design.network().unwrap();
    let orders = network.terminals().permutations(design.pins.len());
    orders.map(move |terminals| design.place(&network, terminals))
}

/// The busiest link and whether the hop limits hold, by walking each flow along rows and columns.
fn under_xy(design: &MappedDesign) -> (f64, bool) {
    let (mut loads, mut is_in_time) = (HashMap::new(), true);
    for flow in design.flows() {
        let [mut at, to] = design.ends(flow).map(|it| design.mesh().position(it));
        let (toward, mut hops) = (|at: usize, to: usize| if at < to { at + 1 } else { at - 1 }, 0);
        while at != to {
            let next =
                if at.1 != to.1 { (at.0, toward(at.1, to.1)) } else { (toward(at.0, to.0), at.1) };
            *loads.entry((at, next)).or_insert(0.0) += flow.volume;
            (at, hops) = (next, hops + 1);
        }
        is_in_time &= flow.max_hops.is_none_or(|most| hops <= most);
    }
    (loads.into_values().fold(0.0, f64::max), is_in_time)
}

fn meets_under_xy(design: &MappedDesign) -> bool {
    let (peak, is_in_time) = under_xy(design);
    is_in_time && design.link_capacity().is_none_or(|capacity| peak <= capacity)
}

fn cheapest(design: &Design, meets: impl Fn(&MappedDesign) -> bool) -> Option<f64> {
    let sorted =
        placements(design).sorted_by(|a, b| a.weighted_cost().total_cmp(&b.weighted_cost()));
    sorted.into_iter().find(meets).map(|it| it.weighted_cost())
}

#[track_caller]
fn assert_claims_are_true(mapping: &Mapping, cheapest: Option<f64>, case: &str) {
    let cost = mapping.design.weighted_cost();
    assert_eq!(mapping.limits.is_met(), mapping.limits.violations.is_empty(), "{case}");
    assert!(mapping.status != Status::Optimal || Some(cost) == cheapest, "{case}");
    assert!(cheapest.is_none_or(|cheapest| mapping.bound <= cheapest), "{case}");
    assert!(mapping.limits.feasibility != Feasibility::Impossible || cheapest.is_none(), "{case}");
}

#[test]
fn every_strategy_honours_the_limits_and_the_exact_ones_prove_the_best_of_all_placements() {
    let mut verdicts = Vec::new();
    for seed in 0..40 {
        let design = dense(seed, &[(2, 3), (3, 2), (2, 2), (2, 4), (1, 5)]);
        let cheapest = cheapest(&design, meets_under_xy);
        verdicts.push(cheapest.is_some());
        for strategy in crate::testing::strategies_for_cores()
            .filter(|&it| it != Strategy::Ilp || design.pins.len() < 7 && seed < 15)
        {
            let options = MapOptions::new()
                .strategy(strategy)
                .effort(0.2)
                .spares(SpareOptions::new().budget(2));
            let mapping = crate::map(&design, &options, &Control::new().seed(seed)).unwrap();
            let case = format!("seed {seed}, {strategy}");
            assert_claims_are_true(&mapping, cheapest, &case);
            assert_eq!(mapping.limits.is_met(), meets_under_xy(&mapping.design), "{case}");
            match (strategy, cheapest) {
                (Strategy::Auto | Strategy::Exact | Strategy::Ilp, Some(_)) => {
                    assert_eq!(mapping.status, Status::Optimal, "{case}")
                }
                (Strategy::Auto | Strategy::Exact | Strategy::Ilp, None) => {
                    assert_eq!(mapping.limits.feasibility, Feasibility::Impossible, "{case}")
                }
                (Strategy::Anneal | Strategy::Tabu | Strategy::Reliable, Some(_)) => {
                    assert!(mapping.limits.is_met(), "{case}")
                }
                _ => {}
            }
        }
    }
    assert!(
        verdicts.iter().counts().values().all(|&count| (8..=32).contains(&count)),
        "{verdicts:?}"
    );
}

#[test]
fn the_exact_methods_need_no_good_start() {
    for seed in 0..24 {
        let design = dense(seed, &[(2, 3), (3, 3), (2, 2)]);
        let (problem, control) =
            (&Problem::new(&design, &design.network().unwrap()), Control::new());
        let checker = LimitChecker {
            design: &design,
            problem,
            spares: &SpareOptions::new(),
            control: &Control::new(),
        };
        let cheapest = (problem.tiles() < 9 || seed < 6).then(|| cheapest(&design, meets_under_xy));
        let cost = |found: Bounded| {
            assert!(found.is_proved(), "seed {seed}");
            (!found.best.is_nothing()).then_some(found.best.cost)
        };
        let proved =
            cost(exact::prove(problem, Some(&checker), Placed::nothing(problem), &control));
        assert!(cheapest.is_none_or(|cheapest| cheapest == proved), "seed {seed}");
        if problem.tiles() < 9 && seed < 9 {
            let solved = ilp::solve(problem, Some(&checker), Placed::nothing(problem), &control);
            assert_eq!(cost(solved.unwrap().0), proved, "seed {seed}");
        }
    }
}

#[test]
fn under_tables_routing_helps_and_no_claim_is_false() {
    let mut helped = 0;
    for seed in 0..12 {
        let mesh = placements(&dense(seed, &[(2, 3), (2, 2)])).next().unwrap();
        let all = variants(&mesh).chain([refitted(&mesh, seed)]);
        for design in all.filter(|it| it.recovery() == Recovery::Tables) {
            let design = design.to_design().unmapped();
            let cheapest = cheapest(&design, |it| it.violations(false).unwrap().is_empty());
            let options = MapOptions::new().strategy(Strategy::Exact).effort(0.1);
            let mapping = crate::map(&design, &options, &Control::new()).unwrap();
            assert_claims_are_true(&mapping, cheapest, &format!("seed {seed}"));
            assert_eq!(
                mapping.limits.is_met().then(|| mapping.design.weighted_cost()),
                cheapest,
                "seed {seed}"
            );
            let is_flat = mapping.design.network == mesh.network;
            helped +=
                usize::from(is_flat && cheapest.is_some() && !meets_under_xy(&mapping.design));
        }
    }
    assert!(helped > 0);
}

/// Every way to give each core a spare link.
fn wirings(design: &MappedDesign) -> impl Iterator<Item = MappedDesign> {
    let busy = design.flows().iter().flat_map(|flow| design.ends(flow)).unique();
    let sites = busy.map(|own| {
        design.network.spare_sites(own).map(|it| (own.number(), it.number())).collect_vec()
    });
    sites.multi_cartesian_product().filter_map(|spares| design.with_spares(spares).ok())
}

/// The busiest link under any one dead switch, by routing each fault afresh.
fn peak_under_fault(design: &MappedDesign) -> f64 {
    let peaks = design.path_finder().under_each_switch(|_, routed| routed.heaviest_link());
    peaks.into_iter().fold(under_xy(design).0, f64::max)
}

#[test]
fn the_lowest_capacity_and_its_curve_are_those_of_all_placements() {
    for (seed, under_fault) in (0..6).cartesian_product([false, true]) {
        let mut design =
            dense(seed + 1, if under_fault && seed > 0 { &[(2, 2)] } else { &[(2, 3), (3, 2)] });
        std::sync::Arc::make_mut(&mut design.application)
            .flows
            .iter_mut()
            .for_each(|it| it.max_hops = None);
        let needs = |design: &MappedDesign| match under_fault {
            true => wirings(design).map(|it| peak_under_fault(&it)).fold(f64::INFINITY, f64::min),
            false => under_xy(design).0,
        };
        let all = placements(&design).map(|it| (needs(&it), it.weighted_cost()));
        let mut curve = all.sorted_by(|a, b| a.partial_cmp(b).unwrap()).collect_vec();
        curve.dedup_by(|later, kept| later.1 >= kept.1);
        let options = MapOptions::new().lowest_capacity(true).strategy(Strategy::Exact).effort(0.1);
        let options = options.spares(SpareOptions::new().under_fault(under_fault));
        let mapping = crate::map(&design, &options, &Control::new()).unwrap();
        let found = mapping.capacity_curve.iter().map(|it| (it.link_capacity, it.weighted_cost));
        assert_eq!(found.collect_vec(), curve, "seed {seed}, under fault {under_fault}");
        assert_eq!((mapping.status, mapping.capacity_bound), (Status::Optimal, Some(curve[0].0)));
        assert_eq!(mapping.design.link_capacity(), Some(curve[0].0));
    }
}

#[test]
fn spare_links_under_fault_are_the_most_reliable_that_meet_the_limits() {
    let (control, mut narrowed) = (Control::new(), 0);
    let reliability = |design: &MappedDesign| {
        let model = crate::ReliabilityModel::new(design, &crate::Conditions::new(), &control);
        model.unwrap().reliability().value
    };
    for seed in 0..30 {
        let design = random_design(seed, &[(2, 3), (3, 2)]);
        let peaks = wirings(&design)
            .map(|it| peak_under_fault(&it))
            .sorted_by(f64::total_cmp)
            .collect_vec();
        let capacity = peaks[peaks.len() / 3] - f64::from(seed % 4 == 0) / 2.0;
        let design = design.at_capacity(Some(capacity)).held_under_fault();
        let fitting =
            wirings(&design).filter(|it| peak_under_fault(it) <= capacity + 1e-9).collect_vec();
        let choice =
            crate::choose_spares(&design, &SpareOptions::new().under_fault(true), &control)
                .unwrap();
        match fitting.iter().map(reliability).reduce(f64::max) {
            Some(best) => {
                assert!((reliability(&choice.design) - best).abs() < 1e-12, "seed {seed}");
                assert!(choice.status == Status::Optimal && fitting.contains(&choice.design));
                narrowed += usize::from(fitting.len() < peaks.len());
            }
            None => assert_eq!(choice.limits.feasibility, Feasibility::Impossible, "seed {seed}"),
        }
    }
    assert!(narrowed > 5);
}

#[test]
fn the_running_strain_equals_a_fresh_one_and_under_detours_agrees_with_the_check() {
    for seed in 0..30 {
        let design = with_random_limits(
            &with_random_spares(&random_design(seed, &[(3, 3), (3, 4)]), seed),
            seed,
        );
        for (mut design, under_fault) in variants(&design).cartesian_product([false, true]) {
            let (mut penalty, mut random) =
                (ViolationPenalty::new(&design, under_fault), Control::new().random(seed));
            for step in 0..20 {
                let (size, network) = (design.network.size(), design.network.clone());
                let a = random.random_range(0..size);
                let b = (a + random.random_range(1..size)) % size;
                let alternate = network.spare_sites(network.at(a)).nth(step % 2);
                penalty.change(Some((a, b)), [(a, alternate)]);
                if random.random() {
                    penalty.undo();
                    continue;
                }
                design.alternates[network.terminal(a)] = alternate;
                for own in design.terminals.iter_mut().filter(|it| [a, b].contains(&it.index())) {
                    *own = network.terminal(a + b - own.index());
                }
            }
            assert!(
                (penalty.value() - ViolationPenalty::new(&design, under_fault).value()).abs()
                    < 1e-9,
                "seed {seed}"
            );
            let survives_all = design.terminals.iter().all(|&own| design.alternates[own].is_some());
            if design.recovery() == Recovery::Detour && (survives_all || !under_fault) {
                assert_eq!(
                    penalty.value() == 0.0,
                    design.violations(under_fault).unwrap().is_empty(),
                    "seed {seed}"
                );
            }
        }
    }
}
