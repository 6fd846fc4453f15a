//! `explore` as a whole process: how good its designs are over seeds, and how it scales.
//!
//! With `SPARELINK_BEFORE=path/to/sparelink`, it sets this build against that one instead.

pub mod support;

use itertools::Itertools;
use support::{Run, Scratch, graphs, process, sparelink};

const SEEDS: u64 = 5;

fn main() {
    let scratch = Scratch::default();
    let pipeline = scratch.write("64.yaml", &graphs::pipeline(64));
    let layers = scratch.write("256.yaml", &graphs::shuffled(graphs::layers(64), true, 1));
    if let Ok(before) = std::env::var("SPARELINK_BEFORE") {
        let cases = [("mms", "mms"), ("pipeline of 64", &pipeline), ("64 layers of 4", &layers)];
        return cases.into_iter().for_each(|(name, file)| compare(&before, name, file));
    }
    for (name, increase) in ["mms", "vopd", "mwd"].into_iter().cartesian_product([0, 10]) {
        let runs = (1..=SEEDS).map(|seed| sparelink(&format!("explore {name} --switch 0.9 --max-cost-increase {increase} --seed {seed} --json"))).collect_vec();
        let found = runs.iter().filter_map(|run| run.json()["reliability"].as_f64());
        let (worst, best) = found.minmax().into_option().expect("there are runs");
        let seconds = runs.iter().map(|run| run.seconds).sum::<f64>() / SEEDS as f64;
        println!(
            "{name} within {increase}%: R(0.9) {worst:.6} to {best:.6} over {SEEDS} seeds, {seconds:.1} s"
        );
    }
    let larger = [
        ("dvopd", "dvopd".to_owned()),
        ("pipeline of 64", pipeline),
        ("64 layers of 4", layers),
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

/// The two binaries take turns, so that a busy machine slows both alike.
fn compare(before: &str, name: &str, file: &str) {
    let both = |seed: u64| {
        let line = format!("explore {file} --switch 0.99 --seed {seed} --threads 1 --json");
        let earlier = process(before, &line.split_whitespace().collect_vec());
        assert!(earlier.succeeded, "{before} {line} failed");
        (earlier, sparelink(&line))
    };
    let (earlier, now): (Vec<Run>, Vec<Run>) = (1..=SEEDS).map(both).unzip();
    let means = |figure: &dyn Fn(&Run) -> f64| {
        [&earlier, &now].map(|runs| runs.iter().map(figure).sum::<f64>() / SEEDS as f64)
    };
    let of_key = |key: &str| means(&|run| run.json().pointer(key).unwrap().as_f64().unwrap());
    let seconds = means(&|run| run.cpu_seconds);
    println!("{name}, before and now, as means of {SEEDS} seeds:");
    println!("  CPU seconds {seconds:.2?}, ratio {:.2}", seconds[1] / seconds[0]);
    println!("  R(0.99) {:.6?}", of_key("/reliability"));
    println!(
        "  cost {:.0?}, of the first mapping {:.0?}",
        of_key("/cost"),
        of_key("/first_mapping/cost")
    );
}
