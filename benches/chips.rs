//! Mapping on a mesh with a few links more or fewer, and `explore` on the chips that users bring.
//!
//! With `SPARELINK_BEFORE`, the path of an earlier binary, plain designs are timed beside that.

pub mod support;

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use support::{Scratch, fastest, graphs, process, sparelink};

const SIDE: usize = 16;

/// The mesh, written link by link with its switches shuffled.
fn near_mesh(more: usize, fewer: usize) -> String {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut links, mut numbers) =
        (graphs::within_grid(SIDE, 1.0, 1), (1..=SIDE * SIDE).collect_vec());
    let mut others = (0..SIDE * SIDE)
        .array_combinations()
        .map(<(usize, usize)>::from)
        .filter(|it| !links.contains(it))
        .collect_vec();
    others.shuffle(random);
    numbers.shuffle(random);
    links.splice(..fewer, others.into_iter().take(more));
    let links = links.into_iter().map(|(a, b)| [numbers[a], numbers[b]]).collect_vec();
    format!("network: {{switches: {}, links: {links:?}}}\n", SIDE * SIDE)
}

fn near_meshes(scratch: &Scratch) {
    let mesh = format!("mesh: {SIDE}x{SIDE}\n");
    for (name, flows) in [
        ("pipeline", graphs::pipeline(SIDE * SIDE)),
        ("local traffic", graphs::local_traffic(SIDE, 2, false).replace(&mesh, "")),
        ("part of a grid", graphs::shuffled(graphs::within_grid(SIDE, 0.6, 2), true, 2)),
    ] {
        let map = |network: &str| {
            let run = sparelink(&format!(
                "map {} --json",
                scratch.write("near.yaml", &(flows.clone() + network))
            ));
            (run.json()["cost"].as_f64().unwrap_or(f64::NAN), run.seconds)
        };
        let (cost, seconds) = map(&mesh);
        print!("{name}: mesh {cost} in {seconds:.1} s");
        for (more, fewer) in [(4, 0), (0, 4)] {
            let own = map(&near_mesh(more, fewer));
            print!(
                "; +{more} -{fewer} links: cost x{:.3}, time x{:.2}",
                own.0 / cost,
                own.1 / seconds
            );
        }
        println!();
    }
}

fn main() {
    for flags in ["--mesh 12x17 --topology torus", "--cores-per-switch 2", "--cores-per-switch 4"] {
        let run = sparelink(&format!("explore mms {flags} --json"));
        println!("explore mms {flags}: {:.1} s, {}", run.seconds, run.json()["status"]);
    }
    if let Ok(before) = std::env::var("SPARELINK_BEFORE") {
        for line in [
            "explore mms",
            "explore dvopd --topology torus",
            "map tests/reference/mesh-12x12.yaml --remap",
            "spares mms25",
        ] {
            let now = fastest(3, || sparelink(line)).1;
            let then = fastest(3, || process(&before, &line.split(' ').collect_vec())).1;
            println!("{line}: {now:.2} s, x{:.2} of the earlier binary", now / then);
        }
    }
    near_meshes(&Scratch::default());
}
