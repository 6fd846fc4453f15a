//! The time limit under limits and faults: the worst of five runs of each search on each network.
//!
//! Arguments, such as `torus` or `1024`, keep only the rows that have them all.

pub mod support;

use itertools::{Itertools, iproduct};
use support::graphs::random_traffic;
use support::{Scratch, process};

const RUNS: usize = 5;
const LIMIT: f64 = 1.0;
/// What the manual promises.
const ALLOWED: f64 = 1.1 * LIMIT + 1.0;

/// `CAPACITY` is one that binds. The last two searches keep the file's mapping.
const SEARCHES: [&str; 5] = [
    "map --remap --link-capacity lowest",
    "explore --remap --link-capacity CAPACITY",
    "compare --remap --link-capacity CAPACITY",
    "spares --link-capacity CAPACITY --objective hops",
    "explore --link-capacity lowest",
];

/// The design file's keys for a network of `side` x `side` switches.
fn network(kind: &str, side: usize) -> String {
    let switches = side * side;
    match kind {
        "mesh" => format!("mesh: {side}x{side}\n"),
        "mesh, tables" => format!("mesh: {side}x{side}\nrecovery: tables\n"),
        "torus" => format!("mesh: {side}x{side}\ntopology: torus\n"),
        "stack" => format!("mesh: 4x{0}x{0}\n", side / 2),
        _ => {
            // A ring with chords, on which shortest paths close many cycles.
            let links = (0..switches).cartesian_product([1, side + 1]);
            let links = links.map(|(from, step)| [from + 1, (from + step) % switches + 1]);
            format!("network: {{switches: {switches}, links: {:?}}}\n", links.collect_vec())
        }
    }
}

/// Every switch of a one-row mesh is a cut switch, and its paths are the longest there can be.
fn longest_row(scratch: &Scratch) -> f64 {
    const CORES: usize = 16_384;
    let flows = (1..CORES).map(|core| format!("{{from: c{}, to: c{core}, volume: 1}}", core - 1));
    let pins = (0..CORES).map(|core| format!("c{core}: {}", core + 1)).join(", ");
    let text = format!(
        "flows: [{}]\nmesh: 1x{CORES}\nrecovery: tables\nmapping: {{{pins}}}\n",
        flows.format(", ")
    );
    let file = scratch.write("row.yaml", &text);
    let line = format!("spares {file} --objective hops --time-limit {LIMIT} --json");
    let run = |_| process(env!("CARGO_BIN_EXE_sparelink"), &line.split(' ').collect_vec()).seconds;
    (0..RUNS).map(run).fold(0.0, f64::max)
}

/// The worst of several seeds, with `--under-fault`.
fn worst_seconds(search: &str, file: &str, side: usize) -> f64 {
    // Random traffic loads a link in proportion to the network's side.
    let search = search.replace("CAPACITY", &(150 + 20 * side).to_string());
    let run = |seed: usize| {
        let line =
            format!("{search} {file} --under-fault --time-limit {LIMIT} --json --seed {seed}");
        let run = process(env!("CARGO_BIN_EXE_sparelink"), &line.split(' ').collect_vec());
        assert!(run.json().is_object(), "{line} gave no answer");
        run.seconds
    };
    (1..=RUNS).map(run).fold(0.0, f64::max)
}

fn main() {
    let wanted = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect_vec();
    let (scratch, mut worst_of_all) = (Scratch::default(), 0.0_f64);
    println!("The worst seconds at --time-limit {LIMIT} --under-fault, of: {SEARCHES:#?}");
    for (kind, side) in iproduct!(["mesh", "mesh, tables", "torus", "stack", "custom"], [4, 16, 32])
    {
        let (cores, label) = (side * side, format!("{kind}, {} cores", side * side));
        if !wanted.iter().all(|word| label.contains(word)) {
            continue;
        }
        let pins = (0..cores).map(|core| format!("c{core}: {}", core + 1)).join(", ");
        let text = format!(
            "{}{}mapping: {{{pins}}}\n",
            random_traffic(cores, 2, false),
            network(kind, side)
        );
        let file = scratch.write("design.yaml", &text);
        let worst = SEARCHES.map(|search| worst_seconds(search, &file, side));
        worst_of_all = worst.into_iter().fold(worst_of_all, f64::max);
        println!("{label}: {:.2}", worst.iter().format(", "));
    }
    for side in [4, 16, 32] {
        let label = format!("synthesise, {} cores", side * side);
        if wanted.iter().all(|word| label.contains(word)) {
            let file = scratch.write("own.yaml", &random_traffic(side * side, 2, false));
            let worst = ["", " --cores-per-switch 1"].map(|sites| {
                worst_seconds(&format!("synthesise --link-capacity CAPACITY{sites}"), &file, side)
            });
            worst_of_all = worst.into_iter().fold(worst_of_all, f64::max);
            println!("{label}, on chosen and on given sites: {:.2}", worst.iter().format(", "));
        }
    }
    if wanted.iter().all(|word| "row".contains(word)) {
        let worst = longest_row(&scratch);
        worst_of_all = worst_of_all.max(worst);
        println!("`spares --objective hops` on the longest row: {worst:.2}");
    }
    println!("The worst of all is {worst_of_all:.2} s, and {ALLOWED} s is allowed.");
}
