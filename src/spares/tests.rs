//! Every method against scoring each assignment from scratch with the public models.

use std::collections::HashMap;

use itertools::Itertools;

use super::min_cost::prices::Prices;
use super::models::products::Enumeration;
use super::*;
use crate::base::choice::Choice;
use crate::design::Recovery;
use crate::network::{Switch, Terminal};
use crate::recovery::Survival;
use crate::reliability::{Conditions, ReliabilityModel};
use crate::testing::{random_design, reference, refitted, variants, with_random_spares};

const OBJECTIVES: [Objective; 3] = [Objective::Reliability, Objective::Delay, Objective::Hops];
const METHODS: [SpareMethod; 3] = [SpareMethod::Exhaustive, SpareMethod::Ilp, SpareMethod::Search];

/// Switches alone, everything, and links that matter more than switches.
fn conditions(seed: u64) -> Conditions {
    let switches = Conditions::new().switch(0.9);
    [
        switches,
        switches.link(0.95).spare_link(0.8).interface(0.99),
        switches.switch(0.999).link(0.9),
    ][seed as usize % 3]
}

fn model(design: &MappedDesign, conditions: Conditions) -> ReliabilityModel {
    ReliabilityModel::new(design, &conditions, &Control::new()).unwrap()
}

/// What the objective compares, in order, with less as better.
fn rank(design: &MappedDesign, objective: Objective, conditions: Conditions) -> Vec<i64> {
    let (traffic, reliability) =
        (|| design.traffic_under_fault(), || -model(design, conditions).reliability().value);
    let figures = match objective {
        Objective::Reliability => vec![reliability()],
        Objective::Hops => vec![traffic().lost, traffic().cost, reliability()],
        Objective::Delay => vec![traffic().lost, design.response_time_under_fault().unwrap()],
    };
    figures.into_iter().map(|figure| (figure * 1e9 + 0.123).round() as i64).collect()
}

#[test]
fn shared_and_transit_switches_get_the_best_spare_links_for_every_objective() {
    for (seed, objective) in (0..18).cartesian_product(OBJECTIVES) {
        let (design, conditions) =
            (refitted(&random_design(seed, &[(2, 2), (1, 4)]), seed), conditions(seed / 3));
        let budget = if seed % 2 == 0 { 3 } else { usize::MAX };
        let options =
            SpareOptions::new().conditions(conditions).objective(objective).budget(budget);
        let choice = choose_spares(&design, &options, &Control::new()).unwrap();
        // Only the objective itself is promised, and not how its ties are broken.
        let rank =
            |it: &MappedDesign| rank(it, objective, conditions).into_iter().take(2).collect_vec();
        let mut all = every_assignment(&design, true);
        all.retain(|it| it.spares().count() <= budget);
        assert_eq!(
            Some(rank(&choice.design)),
            all.iter().map(rank).min(),
            "seed {seed}, {objective}"
        );
        assert_eq!(choice.status, Status::Optimal, "seed {seed}, {objective}");
    }
}

/// The switches of the cores that have traffic.
fn busy(design: &MappedDesign) -> Vec<Switch> {
    design.flows().iter().flat_map(|flow| design.ends(flow)).unique().collect()
}

fn every_assignment(design: &MappedDesign, diagonals: bool) -> Vec<MappedDesign> {
    let (network, busy) = (&design.network, design.busy_cores());
    let options = |own: Terminal| {
        let around = network.spare_sites(own.switch).filter(|_| busy[own].is_some());
        let around = around.filter(|&other| diagonals || network.hops(own.switch, other) == 1);
        around.map(Some).chain([None]).collect_vec()
    };
    let all = network.terminals().map(options).multi_cartesian_product();
    let all = all.map(|alternates| design.with_alternates(alternates.into_iter().collect()));
    all.filter(|wired| wired.check_wiring().is_ok()).collect()
}

#[test]
fn every_method_finds_what_scoring_from_scratch_finds() {
    for (seed, recovery) in (0..36).cartesian_product(Recovery::all().collect_vec()) {
        let design =
            random_design(seed, &[(1, 4), (2, 2), (2, 3), (3, 2)]).with_recovery(recovery).unwrap();
        let (diagonals, budget, conditions) =
            (seed % 4 != 0, (seed % 5 < 2).then_some(2), conditions(seed));
        let most = budget.unwrap_or(busy(&design).len());
        let is_a_line = design.mesh().rows() == 1 && recovery == Recovery::Tables && diagonals;
        let fewest = if budget.is_some() || is_a_line { 0 } else { most };
        let mut by_count = every_assignment(&design, diagonals)
            .into_iter()
            .into_group_map_by(|it| it.spares().count());
        by_count.retain(|count, _| (fewest..=most).contains(count));
        for objective in OBJECTIVES {
            let best_of = |all: &[MappedDesign]| {
                all.iter().map(|it| rank(it, objective, conditions)).min().unwrap()
            };
            let best_by_count: HashMap<usize, _> =
                by_count.iter().map(|(&count, all)| (count, best_of(all))).collect();
            for asked in METHODS.map(Some).into_iter().chain([None]) {
                let method = asked.unwrap_or(SpareMethod::Exhaustive);
                let options = SpareOptions {
                    objective,
                    method: asked,
                    budget,
                    diagonals,
                    conditions,
                    ..SpareOptions::new()
                };
                let choice = choose_spares(&design, &options, &Control::new()).unwrap();
                let (found, case) = (
                    rank(&choice.design, objective, conditions),
                    format!("seed {seed}, {recovery}, {objective}, {method}"),
                );
                assert_eq!(choice.method, method, "{case}");
                let links = choice.design.spares().count();
                let (all, best) = (&by_count[&links], best_by_count[&links].clone());
                let counts = [all.len() as u64, by_count[&most].len() as u64];
                assert!(choice.candidates.is_none_or(|count| counts.contains(&count)), "{case}");
                let is_proved =
                    objective != Objective::Reliability || method == SpareMethod::Exhaustive;
                assert_eq!(choice.status == Status::Optimal, is_proved, "{case}");
                // Another count of spare links does no better on the objective itself.
                let figures = found.len().min(2);
                let is_best =
                    best_by_count.values().all(|other| found[..figures] <= other[..figures]);
                assert!(is_best || !is_proved, "{case}");
                if is_proved
                    || method == SpareMethod::Search
                        && seed % 3 == 0
                        && recovery == Recovery::Detour
                {
                    assert_eq!(found, best, "{case}");
                } else if method == SpareMethod::Ilp && recovery == Recovery::Tables {
                    // It promises only the best sum over pairs of faults.
                    let choices = Choices::new(&design, &options, Kept::NONE).unwrap();
                    let odds = Odds::new(&design.network, &conditions.of(&design).unwrap());
                    let pairs = models::outages::products(&design, &choices, &odds, 2);
                    let sum =
                        |it: &MappedDesign| pairs.total(&choices.slots(&it.alternates).unwrap());
                    assert!(
                        all.iter().all(|other| sum(other) <= sum(&choice.design) + 1e-9),
                        "{case}"
                    );
                } else {
                    // In billionths, as the unreliability is.
                    let unreliability = |rank: &[i64]| 1e9 + rank[0] as f64;
                    assert!(
                        unreliability(&found) <= 1.3 * unreliability(&best),
                        "{case}: {found:?} {best:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_listing_is_the_reliability_where_it_is_tight_and_close_above_it_elsewhere() {
    let mut tight = 0;
    for seed in 0..30 {
        let design = with_random_spares(&random_design(seed, &[(3, 4), (3, 3), (2, 7)]), seed);
        for design in variants(&design) {
            let failures = conditions(seed).of(&design).unwrap().of_network_alone();
            let (choices, odds) = (
                Choices::new(&design, &SpareOptions::new().budget(3), Kept::NONE).unwrap(),
                Odds::new(&design.network, &failures),
            );
            let enumeration = match design.scheme().survival() {
                Survival::EachFlow(rule) => models::fault_sets::enumeration(
                    &design,
                    rule,
                    &choices,
                    &odds,
                    usize::MAX,
                    &Control::new(),
                ),
                Survival::Connected => {
                    models::components::enumeration(&design, &choices, &odds, usize::MAX)
                }
            };
            let Enumeration { products, scale, is_tight } = enumeration.unwrap();
            let listed = scale
                * (products.constant + products.total(&choices.slots(&design.alternates).unwrap()));
            let real = ReliabilityModel::for_search(&design, &failures, &Control::new())
                .reliability()
                .value;
            let slack = if is_tight { 1e-12 } else { 0.02 };
            assert!(
                (-1e-12..slack).contains(&(listed / real - 1.0)),
                "seed {seed}: {listed} against {real}"
            );
            tight += usize::from(is_tight);
        }
    }
    assert!(tight >= 10, "{tight}");
}

#[test]
fn failing_links_change_the_choice_and_it_is_still_proved() {
    let (links, control) = (Conditions::new().switch(0.97).link(0.9), Control::new());
    let mut changed = 0;
    for (seed, recovery) in (0..4).cartesian_product(Recovery::all().collect_vec()) {
        let design = random_design(seed, &[(2, 4)]).with_recovery(recovery).unwrap();
        let choose = |conditions| {
            choose_spares(&design, &SpareOptions::new().conditions(conditions), &control).unwrap()
        };
        let (weighed, unweighed) = (choose(links), choose(Conditions::new().switch(0.97)));
        let [with, without] =
            [&weighed, &unweighed].map(|it| model(&it.design, links).reliability().value);
        assert!(
            weighed.status == Status::Optimal && with >= without - 1e-13,
            "seed {seed}, {recovery}"
        );
        changed += usize::from(with > without + 1e-9);
    }
    assert!(changed >= 2, "{changed}");
}

#[test]
fn a_large_mesh_under_tables_gets_mutual_pairs_throughout() {
    let design =
        reference("mesh-12x12").with_recovery(Recovery::Tables).unwrap().with_spares([]).unwrap();
    let options = SpareOptions::new().conditions(Conditions::new().switch(0.99));
    let chosen = choose_with(Pass::Screening, &design, &options, Kept::NONE, &Control::new())
        .unwrap()
        .design;
    assert!(
        chosen
            .spare_links()
            .all(|(own, alternate)| chosen.alternate_at(alternate) == Some(own.switch))
    );
}

#[test]
fn the_solver_alone_reaches_the_cheapest_price() {
    for (name, objective, budget) in [
        ("table1-mms", Objective::Delay, None),
        ("table1-vopd", Objective::Hops, None),
        ("table1-mwd", Objective::Delay, Some(5)),
    ] {
        let (design, control) = (reference(name), Control::new());
        let mut choices =
            Choices::new(&design, &SpareOptions { budget, ..SpareOptions::new() }, Kept::NONE)
                .unwrap();
        let prices = Prices::new(&design, &choices, objective, &control).unwrap();
        let matched = min_cost::matching::cheapest(&mut choices, &prices).unwrap().assignment;
        let (solved, status) = exact::ilp::cheapest(&choices, &prices, &control).unwrap();
        assert_eq!(
            (prices.total(&solved.unwrap()), status),
            (prices.total(&matched), Status::Optimal),
            "{name}"
        );
    }
}

#[test]
fn the_ilp_maximises_the_two_fault_term() {
    for seed in 0..8 {
        let design = random_design(seed, &[(2, 3), (3, 2)]);
        let pairs = |design: &MappedDesign| {
            model(design, conditions(0)).polynomial().unwrap().survivable().get(2).cloned()
        };
        let complete = every_assignment(&design, true)
            .into_iter()
            .filter(|candidate| candidate.spares().count() == busy(&design).len());
        let choice =
            choose_spares(&design, &SpareOptions::new().method(SpareMethod::Ilp), &Control::new())
                .unwrap();
        assert_eq!(
            pairs(&choice.design),
            complete.map(|candidate| pairs(&candidate)).max().unwrap(),
            "seed {seed}"
        );
        assert_eq!(choice.status, Status::Heuristic);
    }
}

#[test]
fn the_proved_spare_links_are_the_best_that_fit_on_every_network() {
    for seed in 0..9 {
        for design in variants(&random_design(seed, &[(2, 2), (1, 5), (2, 3)])).skip(2) {
            let (options, mut all) =
                (SpareOptions::new().conditions(conditions(seed)), every_assignment(&design, true));
            let most = all.iter().map(|it| it.spares().count()).max().unwrap();
            all.retain(|it| it.spares().count() == most);
            let rank =
                |design: &MappedDesign| rank(design, Objective::Reliability, conditions(seed))[0];
            let choice = choose_spares(&design, &options, &Control::new()).unwrap();
            let found = (choice.status, Some(rank(&choice.design)), choice.candidates);
            assert_eq!(
                found,
                (Status::Optimal, all.iter().map(rank).min(), Some(all.len() as u64)),
                "seed {seed}, {}",
                design.network
            );
        }
    }
}

#[test]
fn the_search_finds_the_best_pairs_of_a_full_torus() {
    let found = ["table1-vopd", "table1-mwd"].map(|name| {
        let torus = reference(name).to_design().with_topology(crate::Topology::Torus).unwrap();
        let options = SpareOptions::new().conditions(conditions(0));
        let choice = choose_spares(&torus.mapped().unwrap(), &options, &Control::new()).unwrap();
        model(&choice.design, conditions(0)).reliability().value
    });
    // The best of all 4,768,612 assignments, which `exhaustive` takes some seconds to cover.
    assert!(found.iter().all(|it| (it - 0.941_479_086_519).abs() < 1e-12), "{found:?}");
}

#[test]
fn no_assignment_beats_the_bound_and_it_is_close_where_faults_are_rare() {
    for seed in 0..30 {
        for design in variants(&random_design(seed, &[(2, 2), (2, 3), (3, 2), (1, 4)]))
            .take(if seed < 8 { 9 } else { 2 })
        {
            let conditions =
                [conditions(seed), Conditions::new().switch(0.999), Conditions::new().switch(0.6)]
                    [seed as usize / 3 % 3];
            let options = SpareOptions {
                budget: (seed % 4 == 0).then_some(2),
                conditions,
                ..SpareOptions::new()
            };
            let best = choose_spares(&design, &options, &Control::new()).unwrap().design;
            let (bound, most) = (
                reliability_bound(&best, &options, &Control::new()).unwrap(),
                model(&best, conditions).reliability().value,
            );
            assert!(most <= bound, "seed {seed}: {most} {bound}");
        }
    }
    for (name, switch, recovery) in itertools::iproduct!(
        ["table1-mms", "table1-vopd"],
        [0.99, 0.9, 0.7],
        Recovery::all().collect_vec()
    ) {
        let (design, options) = (
            reference(name).with_recovery(recovery).unwrap(),
            SpareOptions::new().conditions(Conditions::new().switch(switch)),
        );
        let best = choose_spares(&design, &options, &Control::new()).unwrap().design;
        let (least, bound) = (
            model(&best, options.conditions).reliability().unreliability,
            1.0 - reliability_bound(&best, &options, &Control::new()).unwrap(),
        );
        // Under tables it leaves out the corners that two faults cut off, which weigh on a small
        // mesh.
        let share = if recovery == Recovery::Tables { 0.7 } else { 0.85 };
        assert!(
            bound <= least && (switch < 0.99 || bound > share * least),
            "{name} {switch} {recovery}: {bound} {least}"
        );
    }
}

#[test]
fn branch_and_bound_finds_what_scoring_every_assignment_finds() {
    for seed in 0..24 {
        let design = random_design(seed, &[(3, 4), (4, 3), (2, 6)]);
        let options = SpareOptions {
            budget: (seed % 4 == 0).then_some(10),
            conditions: Conditions::new().switch([0.8, 0.99][seed as usize % 2]),
            ..SpareOptions::new()
        };
        let [bounded, whole] = [options, options.method(SpareMethod::Exhaustive)]
            .map(|it| choose_spares(&design, &it, &Control::new()).unwrap());
        assert_eq!(
            (bounded.status, bounded.candidates),
            (Status::Optimal, whole.candidates),
            "seed {seed}"
        );
        let [bounded, whole] =
            [bounded, whole].map(|it| model(&it.design, options.conditions).reliability().value);
        assert!((bounded - whole).abs() < 1e-12, "seed {seed}");
    }
}

#[test]
fn owners_who_join_one_by_one_pay_as_little_as_those_who_join_together() {
    let design = reference("mesh-16x16").to_design();
    let flows = design
        .flows()
        .map(|(from, to, volume)| format!("{{from: {from}, to: {to}, volume: {volume}}}"))
        .join(", ");
    let design = crate::Design::from_yaml(&format!(
        "flows: [{flows}, {{from: x, to: y, volume: 1}}]\nmesh: 17x16"
    ))
    .unwrap();
    let design = crate::map(
        &design,
        &crate::MapOptions::new().strategy(crate::Strategy::Greedy),
        &Control::new(),
    )
    .unwrap()
    .design;
    let options = SpareOptions::new().objective(Objective::Hops);
    let [alone, together] = [options, options.budget(usize::MAX)].map(|it| {
        choose_with(Pass::Screening, &design, &it, Kept::NONE, &Control::new())
            .unwrap()
            .design
            .cost_under_fault()
    });
    assert!(design.cores() > 256 && (alone / together - 1.0).abs() < 1e-9);
}
