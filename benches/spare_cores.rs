//! Designs with spare cores, as whole processes: their reliability, their yield, and `explore`.

pub mod support;

use itertools::Itertools;
use support::{Scratch, sparelink};

/// A full mesh whose last `spares` cores are spare, with spare links from `spares`.
fn chip(scratch: &Scratch, side: usize, spares: usize) -> String {
    let needed = side * side - spares;
    let flows = (1..needed).map(|core| format!("{{from: c{core}, to: c{}, volume: 1}}", core + 1));
    let mapping = (1..=needed).map(|core| format!("c{core}: {core}"));
    let text = format!(
        "flows: [{}]\nmesh: {side}x{side}\nmapping: {{{}}}",
        flows.format(", "),
        mapping.format(", ")
    );
    let (bare, wired) = (scratch.write("bare.yaml", &text), scratch.write("wired.yaml", ""));
    sparelink(&format!(
        "spares {bare} --spare-cores {spares} --switch 0.99 --core 0.98 --time-limit 5 --out {wired}"
    ));
    wired
}

fn main() {
    let scratch = Scratch::default();
    let failing = ["--core 0.95", "--core 0.95 --link 0.99 --spare-link 0.99"];
    let large = ["--core 0.95", "--core 0.98", "--core 0.99"];
    for (side, spares, conditions) in
        [(6, 4, &failing[..]), (10, 4, &failing[..1]), (16, 16, &large)]
    {
        let file = chip(&scratch, side, spares);
        for flags in conditions {
            let run = sparelink(&format!("reliability {file} --switch 0.99 {flags} --json"));
            let [method, fails, interval] = ["method", "unreliability", "unreliability_interval"]
                .map(|key| run.json()[key].clone());
            println!(
                "{side}x{side}, {spares} spare, {flags}: {method} {fails} {interval}, {:.2} s, {:.0} MB",
                run.seconds, run.megabytes
            );
        }
        let run = sparelink(&format!("yield {file} --defect-density 0.002 --core-area 5 --json"));
        let [method, share, best] =
            ["method", "yield", "best_spare_cores"].map(|key| run.json()[key].clone());
        println!(
            "  yield {method} {share}, best with {best}, {:.2} s, {:.0} MB",
            run.seconds, run.megabytes
        );
    }
    for name in ["vopd", "mwd", "mpeg4"] {
        let seconds = |flags: &str| {
            (1..=5)
                .map(|seed| {
                    sparelink(&format!("explore {name} --mesh 4x4 {flags} --seed {seed} --json"))
                        .seconds
                })
                .sum::<f64>()
                / 5.0
        };
        let [spared, detours, tables] =
            ["--spare-cores 2 --core 0.98", "", "--recovery tables"].map(seconds);
        println!(
            "explore {name}: {spared:.2} s; x{:.2} of detours, x{:.2} of tables",
            spared / detours,
            spared / tables
        );
    }
}
