//! The model against brute force over all fault sets, which reads only the public routes.

use std::sync::Arc;

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::decision::frontier::{Limits, Pruning, compile_within};
use super::sampling::sampler::{Effort, Sampler};
use super::*;
use crate::base::choice::Choice;
use crate::base::control::Control;
use crate::base::probability::{Chance, exact_decimal, to_float};
use crate::design::{Lifetime, MappedDesign, Recovery};
use crate::faults::{Component, FaultSet};
use crate::network::{Switch, Terminal};
use crate::recovery::{Detour, Routes};
use crate::testing::{
    one_component_reaches_all, random_design, reference, refitted, variants, with_random_spares,
};

struct BruteForce {
    design: MappedDesign,
    /// With no fault, then with each switch down.
    routes: Vec<Routes>,
}

impl BruteForce {
    fn new(design: &MappedDesign) -> Self {
        let routes = (0..=design.network.size())
            .filter(|_| design.recovery() == Recovery::Detour)
            .map(|fault| design.routes((fault > 0).then_some(fault)).unwrap());
        Self { design: design.clone(), routes: routes.collect() }
    }

    fn survival(&self, dead: &[Component]) -> f64 {
        match self.design.recovery() {
            Recovery::Detour => self.survival_by_detours(dead),
            Recovery::Tables => f64::from(one_component_reaches_all(&self.design, dead)),
        }
    }

    fn survival_by_detours(&self, dead: &[Component]) -> f64 {
        let switch = |number: usize| Switch::from_index(number - 1);
        let down = |number: usize| dead.contains(&Component::Switch(switch(number)));
        let flow_survival = |(index, flow): (usize, &crate::application::Flow)| {
            let xy = &self.routes[0].routes[index].paths[0].switches;
            let first = xy.iter().copied().find(|&number| down(number)).unwrap_or(0);
            let uses_dead_spare = [xy[0], xy[xy.len() - 1]].contains(&first)
                && dead.contains(&Component::SpareLink(Terminal::sole(switch(first))));
            if uses_dead_spare
                || [flow.from, flow.to].iter().any(|&core| {
                    dead.contains(&Component::Interface(self.design.terminals[core.index()]))
                })
            {
                return 0.0;
            }
            let open = self.routes[first].routes[index].paths.iter().filter(|path| {
                !path.switches.iter().any(|&number| down(number))
                    && !path.switches.iter().tuple_windows().any(|(&a, &b)| {
                        dead.contains(&Component::Link(
                            self.design.network.link_between(switch(a), switch(b)).unwrap(),
                        ))
                    })
            });
            open.map(|path| path.probability).sum::<f64>()
        };
        self.design.flows().iter().enumerate().map(flow_survival).product()
    }

    fn reliability(&self, components: &[(Component, f64)]) -> f64 {
        let sets = components.iter().map(|pair| pair.0).powerset();
        let chance = |dead: &[Component]| {
            components
                .iter()
                .map(|(one, works)| if dead.contains(one) { 1.0 - works } else { *works })
                .product::<f64>()
        };
        sets.map(|dead| chance(&dead) * self.survival(&dead)).sum()
    }
}

fn model(design: &MappedDesign, conditions: Conditions) -> ReliabilityModel {
    ReliabilityModel::new(design, &conditions, &Control::new()).unwrap()
}

const SMALL: [(usize, usize); 7] = [(1, 4), (4, 1), (2, 2), (2, 4), (3, 3), (3, 4), (4, 3)];

/// Seeded designs under every scheme and topology, and with shared switches. Some have cores
/// without a spare link.
fn designs(seeds: u64, meshes: &[(usize, usize)]) -> impl Iterator<Item = (u64, MappedDesign)> {
    (0..seeds).flat_map(move |seed| {
        let design = with_random_spares(&random_design(seed, meshes), seed);
        let design =
            design.with_spares(design.spares().skip([0, 0, 2][seed as usize % 3])).unwrap();
        let shared = [seed, seed + 1].map(|seed| refitted(&design, seed));
        variants(&design).chain(shared).map(move |design| (seed, design))
    })
}

#[test]
fn the_polynomial_counts_what_brute_force_counts() {
    for (seed, design) in designs(60, &SMALL) {
        let brute = BruteForce::new(&design);
        let mut counts = vec![0.0; design.network.size() + 1];
        for dead in design.network.switches().map(Component::Switch).powerset() {
            counts[dead.len()] += brute.survival(&dead);
        }
        let model = model(&design, Conditions::new().switch(0.8));
        let polynomial = model.polynomial().unwrap();
        for (faults, count) in counts.iter().enumerate() {
            assert!(
                (polynomial.survivable().get(faults).map_or(0.0, to_float) - count).abs() < 1e-9,
                "seed {seed}"
            );
        }
        let r = exact_decimal(0.8);
        let by_powers: BigRational =
            polynomial.terms().map(|(power, coefficient)| coefficient * r.pow(power as i32)).sum();
        assert!((to_float(&by_powers) - model.reliability().value).abs() < 1e-13, "seed {seed}");
    }
}

#[test]
fn every_single_fault_is_survived_when_every_core_has_a_spare_link() {
    let designs = (0..200).map(|seed| {
        with_random_spares(&random_design(seed, &[(2, 3), (3, 3), (4, 4), (3, 5)]), seed)
    });
    let complete = designs.filter(|design| design.spares().count() == design.cores()).collect_vec();
    assert!(complete.len() > 50);
    for design in complete {
        let polynomial = model(&design, Conditions::new()).polynomial().unwrap();
        assert!(
            polynomial.terms().map(|(_, coefficient)| coefficient).sum::<BigRational>().is_one()
        );
        assert!(
            polynomial
                .terms()
                .map(|(power, coefficient)| coefficient * num_bigint::BigInt::from(power))
                .sum::<BigRational>()
                .is_zero()
        );
    }
}

/// A design in which twelve components, every switch among them, have their own reliabilities.
fn mixed(seed: u64, mut design: MappedDesign) -> (MappedDesign, Vec<(Component, f64)>) {
    let everything = Conditions::new().link(0.5).interface(0.5).spare_link(0.5);
    let mut others = model(&design, everything).variables.components;
    others.retain(|component| !matches!(component, Component::Switch(_)));
    let mut random = Control::new().random(seed);
    rand::seq::SliceRandom::shuffle(others.as_mut_slice(), &mut random);
    let chosen = design
        .network
        .switches()
        .map(Component::Switch)
        .chain(others.into_iter().take(12 - design.network.size()));
    let chosen = chosen
        .map(|component| (component, f64::from(random.random_range(60..100)) / 100.0))
        .collect_vec();
    let (occupants, lifetimes) =
        (design.occupants(), &mut Arc::make_mut(&mut design.settings).lifetimes);
    for &(component, works) in &chosen {
        match component {
            Component::Interface(at) => lifetimes
                .by_core
                .insert((occupants[at].unwrap(), component.kind()), Lifetime::Fixed(works)),
            _ => lifetimes.singles.insert(component, Lifetime::Fixed(works)),
        };
    }
    (design, chosen)
}

#[test]
fn mixed_components_and_their_importance_match_brute_force() {
    for (seed, design) in designs(30, &[(2, 2), (2, 3), (3, 2), (3, 3), (1, 4)]) {
        let (design, components) = mixed(seed, design);
        let (brute, model) = (BruteForce::new(&design), model(&design, Conditions::new()));
        let (system, expected) = (model.reliability(), brute.reliability(&components));
        assert!(
            (system.value - expected).abs() < 1e-12
                && (system.unreliability - (1.0 - expected)).abs() < 1e-12,
            "seed {seed}"
        );
        assert!(
            (model.polynomial().unwrap().evaluate(0.5) - expected).abs() < 1e-12,
            "seed {seed}"
        );
        let worst = model.importance(&[], &system)[0];
        let forced = |works| {
            components
                .iter()
                .map(|&(one, own)| (one, if one == worst.component { works } else { own }))
                .collect_vec()
        };
        assert!(
            (worst.birnbaum - (brute.reliability(&forced(1.0)) - brute.reliability(&forced(0.0))))
                .abs()
                < 1e-12,
            "seed {seed}"
        );
    }
}

#[test]
fn the_fatal_sets_are_those_that_brute_force_finds() {
    for (seed, design) in designs(40, &SMALL) {
        let model = model(&design, Conditions::new().link(0.9).spare_link(0.9).interface(0.9));
        let brute = BruteForce::new(&design);
        let (fatal, safe): (Vec<_>, Vec<_>) = model
            .variables
            .components
            .iter()
            .copied()
            .sorted()
            .partition(|&one| brute.survival(&[one]) < 1.0);
        let pairs =
            safe.into_iter().combinations(2).filter(|pair| brute.survival(pair) < 1.0 - 1e-12);
        let expected = fatal.into_iter().map(|one| vec![one]).chain(pairs).sorted().collect_vec();
        let sets = model.fatal_sets().unwrap();
        assert_eq!(
            sets.iter().map(|set| set.components.clone()).sorted().collect_vec(),
            expected,
            "seed {seed}"
        );
        assert!(
            sets.iter()
                .all(|set| (1.0 - brute.survival(&set.components) - set.lethality).abs() < 1e-12),
            "seed {seed}"
        );
    }
}

#[test]
fn a_rare_failure_keeps_its_relative_accuracy() {
    let model = model(&reference("mesh-8x8"), Conditions::new().switch(0.999_999_999));
    let r = exact_decimal(0.999_999_999);
    let works: BigRational = model
        .polynomial()
        .unwrap()
        .terms()
        .map(|(power, coefficient)| coefficient * r.pow(power as i32))
        .sum();
    assert!(
        (model.reliability().unreliability / to_float(&(BigRational::one() - works)) - 1.0).abs()
            < 1e-12
    );
}

#[test]
fn mttf_equals_the_integral_of_the_polynomial() {
    let model = model(&reference("table1-mms"), Conditions::new().switch_rate(2e-6));
    let integral: BigRational = model
        .polynomial()
        .unwrap()
        .terms()
        .map(|(power, coefficient)| coefficient / num_bigint::BigInt::from(power))
        .sum();
    assert!((model.mttf().unwrap() * 2e-6 / to_float(&integral) - 1.0).abs() < 1e-10);
}

#[test]
fn the_losses_of_any_fault_set_are_those_of_brute_force() {
    for (seed, design) in designs(40, &SMALL) {
        let (brute, path_finder, components) =
            (BruteForce::new(&design), design.path_finder(), design.components());
        let mut random = Control::new().random(seed);
        for count in (1..=4).cycle().take(60) {
            let dead = components.sample(&mut random, count).copied().collect_vec();
            let losses = path_finder.losses(&FaultSet::of(&design.network, dead.iter().copied()));
            let survival: f64 = losses.iter().map(|loss| 1.0 - loss.1).product();
            assert!((survival - brute.survival(&dead)).abs() < 1e-12, "seed {seed}: {dead:?}");
        }
    }
}

/// Two components can each reach every core, and one can be finished before the last spare link
/// is decided. Small networks on which everything fails have both.
#[test]
fn every_component_failing_at_once_matches_brute_force() {
    for (seed, design) in designs(24, &[(2, 2), (1, 4), (4, 1)]) {
        let conditions = Conditions::new().switch(0.8).link(0.7).spare_link(0.6);
        let failures = conditions.of(&design).unwrap();
        let components = failures.fallible(&design);
        let chances = components.iter().map(|&it| (it, failures.chance(it).works)).collect_vec();
        let expected = BruteForce::new(&design).reliability(&chances);
        assert!(
            (model(&design, conditions).reliability().value - expected).abs() < 1e-12,
            "seed {seed}"
        );
    }
}

#[test]
fn tables_survive_whatever_switch_faults_a_connected_application_survives_by_detours() {
    for name in ["table1-mms", "table1-vopd", "table1-mwd"] {
        let designs =
            Recovery::all().map(|recovery| reference(name).with_recovery(recovery).unwrap());
        let [detour, tables] = designs.map(|it| BruteForce::new(&it)).collect_array().unwrap();
        for dead in detour.design.network.switches().map(Component::Switch).powerset().take(3000) {
            assert!(tables.survival(&dead) >= detour.survival(&dead), "{name}: {dead:?}");
        }
    }
}

#[test]
fn a_torus_has_its_reference_value() {
    let torus = variants(&reference("table1-mms")).find(|it| it.network.to_string() == "4x4 torus");
    let found = model(&torus.unwrap(), Conditions::new().switch(0.9)).reliability();
    assert!((found.value - 0.861_540_530_746).abs() < 1e-12);
}

#[test]
fn bounds_hold_however_much_is_set_aside_and_under_other_conditions_too() {
    let (control, mut loose) = (Control::new(), 0);
    for (seed, design) in designs(12, &[(3, 4), (4, 4)]) {
        let exact = model(&design, Conditions::new().switch(0.95).link(0.99).spare_link(0.9));
        let (_, mut system) =
            systems::build::build(&design, &exact.failures, exact.expressions(), &control).unwrap();
        for least_share in [0.3, 1e-2, 1e-4, 1e-7] {
            let pruning = Some(Pruning { chances: &exact.chances(0.0, None), least_share });
            let limits = Limits { memory: usize::MAX, nodes: usize::MAX };
            let diagram = compile_within(system.as_mut(), limits, pruning, &control).unwrap();
            for switch in [0.5, 0.95, 0.999_999] {
                let bounded = Reliability::bounded(
                    diagram.bounds(&exact.chances(0.0, Some(Chance::of_working(switch)))),
                );
                let truth = exact.reliability_at(switch).unwrap();
                let holds = |ends: Option<[f64; 2]>, values: [f64; 2]| {
                    values.iter().all(|value| (ends.unwrap()[0]..=ends.unwrap()[1]).contains(value))
                };
                assert!(holds(bounded.interval, [truth.value, bounded.value]), "seed {seed}");
                assert!(
                    holds(
                        bounded.unreliability_interval,
                        [truth.unreliability, bounded.unreliability]
                    ),
                    "seed {seed}"
                );
                loose += usize::from(bounded.relative_gap() > 0.01);
            }
        }
    }
    assert!(loose > 100, "{loose}");
}

#[test]
fn a_bounded_model_bounds_its_mission_time_and_samples_what_it_cannot_bound() {
    for design in
        Recovery::all().map(|recovery| reference("mesh-8x8").with_recovery(recovery).unwrap())
    {
        let failures = Conditions::new().switch_rate(1e-6).of(&design).unwrap();
        let [exact, bounded] = [usize::MAX, 1]
            .map(|limit| ReliabilityModel::within(limit, &design, &failures, &Control::new()));
        assert_eq!((exact.method(), bounded.method()), (Method::Exact, Method::Bounded));
        let (time, method) = bounded.mission_time(0.99).unwrap();
        let [low, high] = time.interval.unwrap();
        assert!(
            method == Method::Bounded
                && (low..=high).contains(&exact.mission_time(0.99).unwrap().0.value)
        );
        let (life, method) = bounded.mean_life().unwrap();
        assert!(
            method == Method::Sampled && (life.value / exact.mttf().unwrap() - 1.0).abs() < 0.03
        );
        assert_eq!(bounded.curve(&[(3e5, None)])[0].method, Method::Sampled);
    }
}

#[test]
fn both_samplers_bracket_the_exact_value_when_failure_is_rare_or_likely() {
    let (mut trials, mut hits) = (0, 0);
    let cases = Recovery::all().cartesian_product([0.8, 0.9, 0.99, 0.9999, 0.999_999_999]);
    for (seed, (recovery, switch)) in (0..).zip(cases) {
        let (design, control) =
            (reference("mesh-6x6").with_recovery(recovery).unwrap(), Control::new().seed(seed));
        let model = model(&design, Conditions::new().switch(switch).spare_link(switch));
        let (exact, failures) = (model.reliability().unreliability, &model.failures);
        let (variables, system) =
            systems::build::build(&design, failures, model.expressions(), &control).unwrap();
        let swept = Sampler::by_construction(&variables, system.as_ref(), &control).unwrap();
        for (sampler, effort) in [
            (Sampler::monte_carlo(&design, failures, &control).unwrap(), Effort::Full),
            (swept, Effort::Light),
        ] {
            let sampled = sampler.reliability(
                &sampler.variables.chances(failures, 0.0, None),
                effort,
                &control,
            );
            let [low, high] = sampled.unreliability_interval.unwrap();
            assert_eq!(sampled.method, Method::Sampled);
            assert!(
                high - low < exact && (sampled.unreliability - exact).abs() <= high - low,
                "{switch}: {sampled:?} against {exact}"
            );
            trials += 1;
            hits += usize::from((low..=high).contains(&exact));
        }
    }
    assert!(hits + 3 >= trials, "{hits} of {trials}");
}

#[test]
fn the_worked_example_of_a_packed_state_holds() {
    let text = "flows: [{from: a, to: b, volume: 1}]\nmesh: 3x3\nmapping: {a: 4, b: 6}";
    let design = crate::Design::from_yaml(text).unwrap().mapped().unwrap();
    let expressions = Expression::of_all_flows(
        &design,
        &Detour,
        &Conditions::new().of(&design).unwrap(),
        &Control::new(),
    );
    let order = design.network.switches().map(Component::Switch).collect_vec();
    let (sides, control) = (design.settings.sides, Control::new());
    let mut flows = systems::open_flows::OpenFlows::new(
        &expressions.unwrap(),
        &order,
        sides,
        usize::MAX,
        &control,
    )
    .unwrap();
    let mut states = vec![flows.start()];
    for (level, works) in [false, true, true, true, false].into_iter().enumerate() {
        let mut next = Vec::new();
        flows.step(level, &states[level], works, &mut next).unwrap();
        states.push(next);
    }
    let r = states[1][5];
    assert_eq!(states[1], [0b10100, 0, 0, 0, 0, r]);
    assert_eq!(states[4], [0b10, 0, 0, 0, 0, r]);
    assert_eq!(states[5], [0b1111, 0, 0, 0]);
}

#[test]
fn every_window_round_the_cores_bounds_the_exact_reliability() {
    let (control, mut compiled, mut apart) = (Control::new(), 0, 0);
    for seed in 0..60 {
        let random = &mut control.random(seed);
        let keys = [
            "mesh: 4x5",
            "mesh: 4x4\ntopology: torus",
            "mesh: 2x3x3",
            "mesh: 4x4\ncores_per_switch: 2",
        ];
        let text = format!(
            "flows: [{{from: a, to: b, volume: 1}}, {{from: b, to: c, volume: 1}}]\n{}\nrecovery: tables\nmapping: {{a: 1, b: 2, c: {}}}",
            keys[seed as usize % 4],
            [3, 6, if seed % 4 == 3 { 2 } else { 4 }].choose(random).unwrap()
        );
        let design = crate::Design::from_yaml(&text).unwrap().mapped().unwrap();
        let design = if seed % 5 == 0 { design } else { with_random_spares(&design, seed) };
        let conditions = [
            Conditions::new().switch(0.8),
            Conditions::new().link(0.9).spare_link(0.7).interface(0.99),
        ];
        let model =
            ReliabilityModel::new(&design, &conditions[seed as usize / 4 % 2], &control).unwrap();
        let used = |at: Switch| {
            design.terminals.iter().any(|&it| it.switch == at || design.alternates[it] == Some(at))
        };
        let inside =
            design.network.switches().map(|it| used(it) || random.random_bool(0.6)).collect_vec();
        let window = systems::connectivity::Window::round(
            &inside,
            &design,
            &model.failures,
            1 << 26,
            &control,
        );
        let Some(window) = window else { continue };
        let [low, high] = window.bounds(&model.failures, 0.0, None).map(|it| it.works);
        let exact = model.reliability().value;
        assert!(low <= exact + 1e-12 && exact <= high + 1e-12, "seed {seed}: {low} {exact} {high}");
        (compiled, apart) = (compiled + 1, apart + usize::from(high > low + 1e-9));
    }
    assert!(compiled > 15 && apart > 10, "{compiled} {apart}");
}
