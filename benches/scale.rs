//! Large designs: mapping beside known optima and Scotch, proofs and bounds for spare links, and
//! the time limit.
//!
//! `SCOTCH` is the path of `scotch_gmap`. `GRAPHS` is a folder of further task graphs in any format.
//! An argument of `optima`, `scotch`, `spares` or `limit` runs that part alone.

pub mod support;

use std::collections::HashMap;

use itertools::Itertools;
use sparelink::{Control, Design, MapOptions, map};
use support::graphs::{butterfly, layers, pipeline, shuffled, within_grid};
use support::{Run, Scratch, process, sparelink, timed};

fn number(run: &Run, key: &str) -> f64 {
    run.json()[key].as_f64().unwrap_or(f64::NAN)
}

fn optima(scratch: &Scratch) -> sparelink::Result<()> {
    let planted = [16, 32].into_iter().cartesian_product([0.0, 0.1, 0.2, 0.4, 0.7]);
    for (side, keep, is_weighted) in
        planted.map(|(side, keep)| (side, keep, true)).chain([(8, 1.0, false), (126, 1.0, false)])
    {
        let text = shuffled(within_grid(side, keep, 1), is_weighted, 1);
        let optimum: f64 = Design::from_yaml(&text)?.flows().map(|flow| flow.2).sum();
        let run = sparelink(&format!("map {} --json", scratch.write("planted.yaml", &text)));
        let over = 100.0 * (number(&run, "cost") / optimum - 1.0);
        println!(
            "{side}x{side}, keeping {keep}: {over:.1}% over, in {:.2} s and {:.0} MB",
            run.seconds, run.megabytes
        );
    }
    Ok(())
}

/// The cost of Scotch's mapping, with its most careful strategy and one core to a switch at most.
fn scotch(binary: &str, design: &sparelink::MappedDesign, scratch: &Scratch) -> Option<f64> {
    let (mesh, design) = (design.mesh(), design.to_design());
    let index: HashMap<&str, usize> = design.cores().zip(0..).collect();
    // Its weights are whole, and their sum must fit 32 bits.
    let unit = (design.flows().map(|flow| flow.2).sum::<f64>() / 1e7).max(f64::MIN_POSITIVE);
    let mut partners = vec![HashMap::<usize, f64>::new(); mesh.rows() * mesh.columns()];
    for (from, to, volume) in design.flows() {
        *partners[index[from]].entry(index[to]).or_default() += volume / unit;
        *partners[index[to]].entry(index[from]).or_default() += volume / unit;
    }
    let line = |own: &HashMap<usize, f64>| {
        let ties = own
            .iter()
            .sorted_by_key(|tie| tie.0)
            .map(|(other, it)| format!(" {} {other}", it.ceil()));
        format!("{}{}", own.len(), ties.collect::<String>())
    };
    let arcs: usize = partners.iter().map(HashMap::len).sum();
    let graph =
        format!("0\n{} {arcs}\n0 010\n{}\n", partners.len(), partners.iter().map(line).join("\n"));
    let target = scratch.write("mesh.tgt", &format!("mesh2D {} {}\n", mesh.columns(), mesh.rows()));
    let run = process(binary, &["-cbq", "-b0", &scratch.write("graph.grf", &graph), &target]);
    let numbers: Vec<usize> =
        run.output.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let tiles: HashMap<usize, usize> = numbers.into_iter().skip(1).tuples().collect();
    let hops = |from: &str, to: &str| {
        let [a, b] = [from, to].map(|core| tiles[&index[core]]);
        (a / mesh.columns()).abs_diff(b / mesh.columns())
            + (a % mesh.columns()).abs_diff(b % mesh.columns())
    };
    (run.succeeded && tiles.values().all_unique())
        .then(|| design.flows().map(|(from, to, volume)| volume * hops(from, to) as f64).sum())
}

fn beside_scotch(scratch: &Scratch) -> sparelink::Result<()> {
    let own = [
        ("64 layers of 4", shuffled(layers(64), true, 1)),
        ("butterfly of 448", shuffled(butterfly(6), true, 1)),
        ("pipeline of 1,024", pipeline(1024)),
    ];
    let files = std::env::var("GRAPHS").into_iter().flat_map(std::fs::read_dir).flatten().flatten();
    let given = files
        .map(|file| file.path())
        .sorted()
        .map(|path| (path.display().to_string(), Design::load(path)));
    for (name, design) in
        own.map(|(name, text)| (name.to_owned(), Design::from_yaml(&text))).into_iter().chain(given)
    {
        let design = design?;
        let (mapping, seconds) = timed(|| map(&design, &MapOptions::new(), &Control::new()));
        let mapped = mapping?.design;
        let peer =
            std::env::var("SCOTCH").ok().and_then(|binary| scotch(&binary, &mapped, scratch));
        let peer = peer.map_or("not run".to_owned(), |cost| {
            format!("{:+.0}%", 100.0 * (cost / mapped.cost() - 1.0))
        });
        println!("{name}: {} in {seconds:.1} s; Scotch {peer}", mapped.cost());
    }
    Ok(())
}

fn spares(scratch: &Scratch) {
    let pipelines =
        [25, 30].map(|cores| scratch.write(&format!("pipeline-{cores}.yaml"), &pipeline(cores)));
    for name in ["mms25", &pipelines[0], &pipelines[1], "dvopd"] {
        let mapped = scratch.path("mapped.yaml");
        sparelink(&format!("map {name} --out {mapped}"));
        let run = sparelink(&format!("spares {mapped} --json"));
        println!(
            "{name}: {} in {:.1} s and {:.0} MB",
            run.json()["status"],
            run.seconds,
            run.megabytes
        );
    }
    let mapped = scratch.path("mapped.yaml");
    sparelink(&format!("map {} --out {mapped}", scratch.write("pipeline.yaml", &pipeline(64))));
    for (name, recovery) in ["tests/reference/mesh-8x8.yaml", &mapped]
        .into_iter()
        .cartesian_product(["detour", "tables"])
    {
        let run = sparelink(&format!("spares {name} --recovery {recovery} --switch 0.99 --json"));
        let gap = (number(&run, "reliability_bound") - number(&run, "reliability"))
            / number(&run, "unreliability");
        println!(
            "{name}, {recovery}: the bound is within {:.1}% of the unreliability",
            100.0 * gap
        );
    }
}

fn time_limit(scratch: &Scratch) {
    for (cores, limit) in [(1024, 1), (4096, 5), (16_384, 2)] {
        let file = scratch.write("pipeline.yaml", &pipeline(cores));
        let commands = ["explore", "map", "spares", "reliability", "delay", "routes", "simulate"];
        let times = commands.map(|command| {
            let line = format!("{command} {file} --time-limit {limit} --json");
            let run = process(env!("CARGO_BIN_EXE_sparelink"), &line.split(' ').collect_vec());
            format!(
                "{command} {:.1}{}",
                run.seconds,
                if run.succeeded { "" } else { " (no answer)" }
            )
        });
        println!("{cores} cores in {limit} s: {}", times.join(", "));
    }
}

fn main() -> sparelink::Result<()> {
    let asked = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect_vec();
    let (runs, scratch) = (|part: &str| asked.iter().all(|word| word == part), &Scratch::default());
    if runs("optima") {
        optima(scratch)?;
    }
    if runs("scotch") {
        beside_scotch(scratch)?;
    }
    if runs("spares") {
        spares(scratch);
    }
    if runs("limit") {
        time_limit(scratch);
    }
    Ok(())
}
