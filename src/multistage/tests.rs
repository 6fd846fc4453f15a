//! Every method against networks that are wired port by port and searched for each fault set.

use itertools::{Itertools, iproduct};
use rand::RngExt;

use super::sampling::Lives;
use super::wiring::Network;
use super::*;
use crate::base::control::Control;

/// Whether each measure is met, for source and destination `pair`. It knows nothing of windows.
fn search(network: Network, pair: (usize, usize), works: impl Fn(usize) -> bool) -> [bool; 3] {
    let size = network.size;
    let mut lines = (0..size).map(|source| 1_u128 << source).collect_vec();
    for stage in 0..network.address_bits() + network.extra_stages {
        let shuffled = |line: usize| lines[line / 2 + line % 2 * size / 2];
        let output = |line: usize| {
            if works(stage * size / 2 + line / 2) { shuffled(line) | shuffled(line ^ 1) } else { 0 }
        };
        lines = (0..size).map(output).collect();
    }
    let everywhere = lines.iter().fold(u128::MAX, |all, line| all & line);
    let from_source = |sources: u128| sources >> pair.0 & 1 == 1;
    [from_source(lines[pair.1]), from_source(everywhere), everywhere.count_ones() as usize == size]
}

fn results(options: Options) -> Vec<Outcome> {
    analyse(&options, &Control::new()).unwrap().results
}

fn real(outcome: &Outcome, measure: Measure) -> &Figures {
    outcome.by(measure).wiring.as_ref().unwrap()
}

#[test]
fn polynomials_count_the_fault_sets_that_are_survived() {
    for (size, extra_stages) in [(4, 0), (4, 1), (8, 0), (8, 1), (8, 2)] {
        let network = Network { size, extra_stages };
        let switches = network.switches();
        let mut counts = [(); 3].map(|()| vec![0; switches + 1]);
        for faults in 0..1_u32 << switches {
            let met = search(network, (3, 2), |switch| faults >> switch & 1 == 0);
            for (counts, met) in counts.iter_mut().zip(met) {
                counts[faults.count_ones() as usize] += i32::from(met);
            }
        }
        let outcome =
            &results(Options::new([size]).extra_stages([extra_stages]).polynomials(true))[0];
        for (measure, counts) in Measure::ALL.into_iter().zip(counts) {
            let counts = counts.into_iter().map(|count| num_bigint::BigInt::from(count).into());
            let listed = crate::Polynomial::from_counts(switches, counts.collect());
            assert_eq!(real(outcome, measure).polynomial.as_deref(), Some(&listed), "{network:?}");
        }
    }
}

#[test]
fn size_8_has_the_reference_values() {
    let expected = [
        [(0.729, 0.729), (0.4782969, 0.4782969), (0.2824295365, 0.2824295365)],
        [(0.780759, 0.780759), (0.5548722337, 0.5471238239), (0.3887077711, 0.4066702896)],
        [(0.7888414959, 0.7782126759), (0.5669980215, 0.5616438703), (0.4066330287, 0.4066296226)],
    ];
    for (outcome, row) in results(Options::new([8]).switch([0.9])).iter().zip_eq(expected) {
        for (measure, (exact, diagram)) in Measure::ALL.into_iter().zip(row) {
            let paper = outcome.by(measure).block_diagram.as_ref().unwrap();
            assert!((real(outcome, measure).reliability.value() - exact).abs() < 1e-10);
            assert!((paper.reliability.value() - diagram).abs() < 1e-10);
        }
    }
}

#[test]
fn larger_networks_agree_with_random_fault_sets() {
    const TRIALS: usize = 6000;
    const R: f64 = 0.97;
    let mut random = Control::new().random(7);
    let options = Options::new([16, 32]).all_extra_stages().switch([R]).lifetimes(false);
    for outcome in results(options.samples(TRIALS)) {
        let network = Network { size: outcome.size, extra_stages: outcome.extra_stages };
        let mut hits = [0.0; 3];
        for _ in 0..TRIALS {
            let works = (0..network.switches()).map(|_| random.random_bool(R)).collect_vec();
            let pair = (random.random_range(0..network.size), random.random_range(0..network.size));
            let met = search(network, pair, |switch| works[switch]);
            hits.iter_mut().zip(met).for_each(|(hits, met)| *hits += f64::from(met));
        }
        for (measure, hits) in Measure::ALL.into_iter().zip(hits) {
            let value = real(&outcome, measure).reliability.value();
            let error = (value * (1.0 - value) / TRIALS as f64).sqrt();
            assert!((hits / TRIALS as f64 - value).abs() < 5.0 * error, "{network:?} {measure}");
        }
    }
}

#[test]
fn the_broadcast_recursion_equals_a_decision_diagram() {
    for (size, extra_stages) in [(16, 1), (16, 2), (16, 3), (32, 2), (32, 3)] {
        let network = Network { size, extra_stages };
        let graph = network.graph(Measure::Broadcast);
        let diagram = connectivity::polynomial(&graph, &Control::new()).unwrap();
        let tree = broadcast::Tree::new(network);
        assert_eq!(tree.survivable(graph.inner_switches()), diagram.survivable());
        let value = tree.reliability(Probability::new(0.8)).value();
        assert!((value / diagram.evaluate(0.8) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn intervals_cover_the_exact_values_at_their_stated_rate() {
    let (rate, mut covered, mut checked) = (1e-3, 0, 0);
    let options =
        Options::new([16]).extra_stages(1..=3).switch([0.85]).failure_rates(rate, 0.0, 0.0);
    for (outcome, measure) in iproduct!(&results(options), Measure::ALL) {
        let graph = Network { size: 16, extra_stages: outcome.extra_stages }.graph(measure);
        let (exact, r) = (real(outcome, measure), Probability::new(0.85));
        for seed in 0..30 {
            let lives = Lives::sample(&graph, Some(1000), &Control::new().seed(seed));
            let [low, high] =
                lives.reliability(r).1.interval.map(|end| end * r.series(graph.series));
            let (_, [short, long]) = lives.mttf(rate, rate * graph.series as f64);
            covered += usize::from((low..=high).contains(&exact.reliability));
            covered += usize::from((short..=long).contains(&exact.mttf.unwrap()));
            checked += 2;
        }
    }
    assert!(
        (0.91..0.99).contains(&(covered as f64 / f64::from(checked))),
        "{covered} of {checked}"
    );
}

#[test]
fn the_real_wiring_of_sen_plus_has_the_terminal_diagram_at_any_size() {
    for outcome in results(Options::new([2048]).extra_stages([1]).hours([0.0, 1e3, 1e9]).samples(2))
    {
        let (paper, real) =
            (outcome.terminal.block_diagram.unwrap(), outcome.terminal.wiring.unwrap());
        let (ours, theirs) = (real.reliability.log10(), paper.reliability.log10());
        assert!((ours - theirs).abs() <= 1e-12 * theirs.abs(), "{ours} {theirs}");
        let integral = 2.0 / (2e-4 + 12.0 * 1.7e-6) - 1.0 / (2e-4 + 22.0 * 1.7e-6);
        assert!([real, paper].iter().all(|one| (one.mttf.unwrap() / integral - 1.0).abs() < 1e-11));
    }
}

#[test]
fn availability_has_the_reference_values() {
    let at = |extra_stages: usize, coverage: f64| {
        let options = Options::new([128]).extra_stages([extra_stages]).coverage(coverage);
        results(options.wiring(false))[0].availability.unwrap().value()
    };
    for (found, expected) in
        [(at(0, 1.0), 0.957120980), (at(1, 1.0), 0.986871527), (at(1, 0.99), 0.983193115)]
    {
        assert!((found - expected).abs() < 1e-9, "{found}");
    }
}

#[test]
fn extreme_conditions_give_probabilities() {
    let networks = || Options::new([4, 8, 64]).extra_stages([0, 1]).samples(50);
    let by_switch = networks().switch([0.0, 5e-324, 1e-9, 1.0 - 1e-16, 1.0]);
    let rates = iproduct!([1e-30, 1e30], [0.0, 1e30]);
    let by_time =
        rates.map(|(switch, end)| networks().hours([0.0, 1e30]).failure_rates(switch, end, end));
    for outcome in by_time.chain([by_switch]).flat_map(results) {
        for reliability in Measure::ALL.map(|measure| outcome.by(measure)) {
            for figures in reliability.block_diagram.iter().chain(&reliability.wiring) {
                let [low, high] = figures.range();
                assert!(low <= figures.reliability && figures.reliability <= high, "{outcome:?}");
                assert!(high.value() <= 1.0 && figures.mttf.unwrap().is_normal(), "{outcome:?}");
                assert_eq!(low == Probability::ZERO, outcome.switch == Some(0.0), "{outcome:?}");
            }
        }
    }
}
