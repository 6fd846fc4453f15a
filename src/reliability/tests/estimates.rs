//! Bounds and samples against the exact model.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{designs, model};
use crate::base::choice::Choice;
use crate::base::control::Control;
use crate::base::probability::Chance;
use crate::design::Recovery;
use crate::network::Switch;
use crate::reliability::decision::frontier::{Limits, Pruning, compile_within};
use crate::reliability::sampling::sampler::{Effort, Sampler};
use crate::reliability::*;
use crate::testing::{reference, with_random_spares};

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
