//! Mapping: proofs beside OR-Tools CP-SAT, and `auto` on QAPLIB beside SciPy.
//!
//! `PYTHON` is the path of a Python that has both; without it the peers are left out.
//! `QAPLIB` is a folder of `.dat` files with an `INDEX.csv`: see docs/benchmarks.md.
//! An argument of `proofs` or `qaplib` runs that part alone.

pub mod support;

use std::path::Path;

use itertools::Itertools;
use serde::Deserialize;
use sparelink::{Control, Design, MapOptions, Status, Strategy, map};
use support::{fastest, peer, timed};

const PROOFS: [(&str, &str); 10] = [
    ("pip", "2x4"),
    ("pip", "3x3"),
    ("mwd", "3x4"),
    ("mwd", "4x4"),
    ("vopd", "3x4"),
    ("vopd", "4x4"),
    ("mpeg4", "3x4"),
    ("mpeg4", "4x4"),
    ("vopd16", "4x4"),
    ("mms", "4x4"),
];
const HARD_PROOFS: [(&str, &str); 3] = [("mms25", "5x5"), ("dvopd", "6x6"), ("dvopd", "4x8")];
const PEER_SECONDS: f64 = 60.0;

#[derive(Deserialize)]
struct Instance {
    instance: String,
    n: usize,
    /// Which of the two matrices holds the grid's distances: 1 or 2.
    grid_matrix: usize,
    rows: usize,
    cols: usize,
    best_known: f64,
}

fn proofs() -> sparelink::Result<()> {
    for (name, mesh) in PROOFS.into_iter().chain(HARD_PROOFS) {
        let design = Design::load(name)?.with_mesh(mesh.parse()?)?;
        let runs = if PROOFS.contains(&(name, mesh)) { 5 } else { 1 };
        let (mapping, seconds) = fastest(runs, || {
            map(&design, &MapOptions::new().strategy(Strategy::Exact), &Control::new())
        });
        let mapping = mapping?;
        assert_eq!(mapping.status, Status::Optimal);
        print!("{name} {mesh}: {} proved in {:.3} ms", mapping.design.cost(), 1e3 * seconds);
        if let Some(peer) = peer("cp-sat", PEER_SECONDS, &design) {
            let theirs = peer["seconds"].as_f64().unwrap_or(f64::NAN);
            print!(
                "; CP-SAT {} in {theirs:.3} s, proved {}: {:.0} times faster",
                peer["cost"],
                peer["proved"],
                theirs / seconds
            );
        }
        println!();
    }
    Ok(())
}

fn qaplib(folder: &Path) -> Result<(), Box<dyn std::error::Error>> {
    for row in csv::Reader::from_path(folder.join("INDEX.csv"))?.deserialize() {
        let Instance { instance, n, grid_matrix, rows, cols, best_known } = row?;
        let text = std::fs::read_to_string(folder.join(format!("{instance}.dat")))?;
        let traffic = text
            .split_whitespace()
            .skip(if grid_matrix == 1 { 1 + n * n } else { 1 })
            .take(n * n)
            .enumerate();
        let flows = traffic.filter(|entry| entry.1 != "0").map(|(at, volume)| {
            format!("  - {{from: {}, to: {}, volume: {volume}}}\n", at / n, at % n)
        });
        let design = Design::from_yaml(&format!(
            "cores: [{}]\nmesh: {rows}x{cols}\nflows:\n{}",
            (0..n).join(", "),
            flows.collect::<String>()
        ))?;
        let (mapping, seconds) = timed(|| map(&design, &MapOptions::new(), &Control::new()));
        let gap = |cost: f64| 100.0 * (cost / best_known - 1.0);
        print!("{instance}: {:.3}% in {seconds:.2} s", gap(mapping?.design.cost()));
        if let Some(cost) =
            peer("scipy", 10.0 * seconds, &design).and_then(|peer| peer["cost"].as_f64())
        {
            print!("; SciPy {:.3}% in ten times as long", gap(cost));
        }
        println!();
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let only = |part: &str| std::env::args().any(|argument| argument == part);
    if !only("qaplib") {
        proofs()?;
    }
    match std::env::var_os("QAPLIB") {
        Some(folder) if !only("proofs") => qaplib(Path::new(&folder)),
        _ => Ok(()),
    }
}
