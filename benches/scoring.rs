//! Scoring candidate designs in a loop, from Rust and from Python.
//!
//! `PYTHON` names a Python in which the release wheel is installed.

pub mod support;

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use sparelink::{Conditions, Control, Design, score};
use support::{Scratch, process, timed};

const CANDIDATES: usize = 10_000;
/// The two take turns, so that both meet the same machine.
const ROUNDS: usize = 3;

fn main() -> sparelink::Result<()> {
    let (design, mut random) = (Design::load("mms")?, Xoshiro256PlusPlus::seed_from_u64(1));
    let mappings = std::iter::repeat_with(|| {
        let mut switches = (1..=design.cores().len()).collect_vec();
        switches.shuffle(&mut random);
        switches
    });
    let mappings = mappings.take(CANDIDATES).collect_vec();
    let spares = (1..=16).tuples().flat_map(|(a, b)| [(a, b), (b, a)]).collect_vec();
    let scratch = Scratch::default();
    let file = scratch.write("candidates.json", &serde_json::json!([mappings, spares]).to_string());
    let (conditions, control) = (Conditions::new().switch(0.9), Control::new());
    let reliability = |switches: &Vec<usize>| {
        let placed = design.with_mapping(design.cores().zip(switches.iter().copied()))?;
        let wired = placed.mapped().expect("all are placed").with_spares(spares.iter().copied())?;
        Ok(score(&wired, &conditions, &control)?.reliability.value)
    };
    let [mut rust, mut python] = [0.0; 2];
    for _ in 0..ROUNDS {
        let (total, seconds) =
            timed(|| mappings.iter().map(reliability).sum::<sparelink::Result<f64>>());
        rust += seconds / ROUNDS as f64;
        if let Ok(binary) = std::env::var("PYTHON") {
            let run = process(&binary, &["benches/scoring.py", &file]).json();
            let [seconds, theirs] =
                ["seconds", "total"].map(|key| run[key].as_f64().expect("a figure"));
            assert!((theirs - total?).abs() < 1e-6);
            python += seconds / ROUNDS as f64;
        }
    }
    println!("Rust: {rust:.2} s");
    if python > 0.0 {
        println!("Python: {python:.2} s, {:+.1}%", 100.0 * (python / rust - 1.0));
    }
    Ok(())
}
