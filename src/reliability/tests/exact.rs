//! The model against brute force over all fault sets, which reads only the public routes.

use std::sync::Arc;

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{designs, model};
use crate::base::choice::Choice;
use crate::base::control::Control;
use crate::base::probability::{exact_decimal, to_float};
use crate::design::{Lifetime, MappedDesign, Recovery};
use crate::faults::{Component, FaultSet};
use crate::network::{Switch, Terminal};
use crate::recovery::Routes;
use crate::reliability::*;
use crate::testing::{
    one_component_reaches_all, random_design, reference, variants, with_random_spares,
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

const SMALL: [(usize, usize); 7] = [(1, 4), (4, 1), (2, 2), (2, 4), (3, 3), (3, 4), (4, 3)];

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
