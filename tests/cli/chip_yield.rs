//! `yield`, against closed forms, the exact polynomial, and chips that are drawn one by one.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rand::{RngExt, SeedableRng};
use sparelink::{Conditions, Control, Defects, Design, Fault, MappedDesign, ReliabilityModel};

use crate::support::{assert_close, json, refused, text, with_spare_cores};

const YIELD: &str = "yield - --defect-density 0.002 --core-area 20 --switch-area 0.5";

fn design(file: &str) -> MappedDesign {
    Design::from_yaml(file).unwrap().mapped().unwrap()
}

fn yield_of(design: &MappedDesign, defects: Defects) -> f64 {
    sparelink::chip_yield(design, &defects, &Control::new()).unwrap().working.value
}

#[test]
fn a_full_mesh_has_its_reference_yields() {
    for (needed, wired, unwired) in [
        (16, 0.573917072907, 0.567027144723),
        (15, 0.858632252486, 0.853746703143),
        (14, 0.959510917304, 0.957318671664),
        (12, 0.997599974702, 0.997369161852),
    ] {
        let found = json(YIELD, &with_spare_cores(4, needed, true));
        assert_close(&found["yield"], wired, 1e-12);
        assert_close(&found["curve"][16 - needed]["without_links"]["yield"], unwired, 1e-12);
    }
}

#[test]
fn with_nothing_to_spare_it_has_the_closed_forms() {
    let (bare, area) = (design(&with_spare_cores(2, 4, false)), 4.0 * 20.5);
    for density in [0.0, 1e-9, 0.002, 5.0] {
        let defects = Defects::new(density, 20.0).switch_area(0.5);
        for shape in [0.001, 0.3, 2.0, 50.0, 1e9, f64::INFINITY] {
            let faults: f64 = density * area;
            let right =
                (-if shape.is_finite() { shape * (faults / shape).ln_1p() } else { faults }).exp();
            let found = yield_of(&bare, defects.clustering(shape));
            assert!(
                (found - right).abs() < 1e-11 * right + 1e-24,
                "{density}, {shape}: {found}, {right}"
            );
        }
    }
}

/// The terms of this polynomial reach 10^20 and more, so they are summed as fractions here.
#[test]
fn it_keeps_its_digits_on_a_large_design() {
    let chip = design(&with_spare_cores(8, 62, true));
    let model = ReliabilityModel::new(&chip, &Conditions::new(), &Control::new()).unwrap();
    let terms =
        model.polynomial().unwrap().coefficients().into_iter().zip(0..).map(|(text, power)| {
            // (1 + DA/α)^-α, with D = 0.1, α = 2 and an area of 1 for each switch.
            let chance = BigRational::new(BigInt::from(20), BigInt::from(20 + power)).pow(2);
            text.parse::<BigRational>().unwrap() * chance
        });
    let right = terms.sum::<BigRational>().to_f64().unwrap();
    assert!((yield_of(&chip, Defects::new(0.1, 0.0).switch_area(1.0)) / right - 1.0).abs() < 1e-12);
}

#[test]
fn chips_with_clustered_defects_work_as_often() {
    const CHIPS: u32 = 20_000;
    let chip = design(&with_spare_cores(2, 3, true));
    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let works = |_: &u32| {
        // The sum of two exponentials has the gamma distribution of shape 2.
        let density = -0.05 * (random.random::<f64>() * random.random::<f64>()).ln() / 2.0;
        let parts = (1..=4).flat_map(|at| [(Fault::Switch(at), 4.0), (Fault::Core(at), 3.0)]);
        let dead = parts.filter(|part| random.random::<f64>() > (-density * part.1).exp());
        chip.routes_under(&dead.map(|part| part.0).collect::<Vec<_>>()).unwrap().survives
    };
    let share = (0..CHIPS).filter(works).count() as f64 / f64::from(CHIPS);
    assert!(
        (yield_of(&chip, Defects::new(0.05, 3.0).switch_area(4.0)) - share).abs() < 0.01,
        "{share}"
    );
}

#[test]
fn the_curve_grows_the_mesh_until_it_is_past_its_peak() {
    let found = json(YIELD, &with_spare_cores(4, 16, false));
    let points = found["curve"].as_array().unwrap();
    let good = |count: usize| points[count]["with_links"]["good_chips_per_cm2"].as_f64().unwrap();
    let best = found["best_spare_cores"].as_u64().unwrap() as usize;
    assert!(
        (1..points.len() - 1).contains(&best) && (0..points.len()).all(|it| good(it) <= good(best))
    );
    assert_eq!(
        (&points[1]["network"], &found["curve_end"]),
        (&"4x5 mesh".into(), &"past-the-peak".into())
    );
    let line =
        "flows: [{from: a, to: b, volume: 1}]\nnetwork: {switches: 3, links: [[1, 2], [2, 3]]}";
    assert!(text(YIELD, line).contains("the network has no room"));
}

#[test]
fn the_switches_have_the_area_of_their_verilog_unless_it_is_given() {
    let chip = design(&with_spare_cores(2, 3, true));
    let gates = sparelink::price(&chip, &Conditions::new(), &Control::new()).unwrap().area;
    let found = json(
        "yield - --defect-density 0.002 --core-area 1 --gate-area 10",
        &chip.to_design().to_yaml(),
    );
    assert_close(&found["chip_area"], 4.0 + gates * 1e-5, 1e-9);
}

#[test]
fn figures_out_of_range_are_refused() {
    for (flags, word) in [
        ("--defect-density -1 --core-area 20", "--defect-density"),
        ("--defect-density 1 --core-area -20", "--core-area"),
        ("--defect-density 1 --core-area 20 --switch-area -1", "--switch-area"),
        ("--defect-density 1 --core-area 20 --clustering 0", "--clustering"),
        ("--defect-density 1 --core-area 0 --switch-area 0", "no area"),
        ("--core-area 20", "--defect-density"),
    ] {
        refused(&format!("yield pip {flags}"), "", 2, &[word]);
    }
}

#[test]
fn where_no_network_is_given_each_number_of_spare_cores_has_its_smallest() {
    let line = "yield mms --defect-density 0.0001 --core-area 1 --switch-area 0.5";
    let [none, two] = ["", " --spare-cores 2"].map(|more| json(&format!("{line}{more}"), ""));
    assert_eq!(two["curve"][0]["network"], "4x4 mesh");
    assert_eq!(two["curve"][0]["with_links"], none["curve"][0]["with_links"]);
    assert_eq!(two["best_spare_cores"], 0);
}
