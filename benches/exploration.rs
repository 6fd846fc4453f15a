//! `explore` as a whole process: how good its designs are over seeds, and how it scales.

pub mod support;

use itertools::Itertools;
use support::{Scratch, graphs, sparelink};

const SEEDS: u64 = 5;

fn main() {
    for (name, increase) in ["mms", "vopd", "mwd"].into_iter().cartesian_product([0, 10]) {
        let runs = (1..=SEEDS).map(|seed| sparelink(&format!("explore {name} --switch 0.9 --max-cost-increase {increase} --seed {seed} --json"))).collect_vec();
        let found = runs.iter().filter_map(|run| run.json()["reliability"].as_f64());
        let (worst, best) = found.minmax().into_option().expect("there are runs");
        let seconds = runs.iter().map(|run| run.seconds).sum::<f64>() / SEEDS as f64;
        println!(
            "{name} within {increase}%: R(0.9) {worst:.6} to {best:.6} over {SEEDS} seeds, {seconds:.1} s"
        );
    }
    let scratch = Scratch::default();
    let larger = [
        ("dvopd", "dvopd".to_owned()),
        ("pipeline of 64", scratch.write("64.yaml", &graphs::pipeline(64))),
        (
            "64 layers of 4",
            scratch.write("256.yaml", &graphs::shuffled(graphs::layers(64), true, 1)),
        ),
        ("pipeline of 1,024", scratch.write("1024.yaml", &graphs::pipeline(1024))),
    ];
    for (name, file) in larger {
        let run = sparelink(&format!("explore {file} --switch 0.99 --json"));
        let result = run.json();
        println!(
            "{name}: {:.1} s, {:.0} MB, R(0.99) {} ({})",
            run.seconds, run.megabytes, result["reliability"], result["method"]
        );
    }
}
