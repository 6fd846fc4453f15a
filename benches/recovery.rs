//! Recovery by routing tables: its reliability, beside Graphillion's, the tables, and the Verilog's
//! export.
//!
//! `PYTHON` is the path of a Python with Graphillion; without it the comparison is left out.

pub mod support;

use std::collections::VecDeque;

use itertools::Itertools;
use sparelink::{Conditions, Control, Design, Recovery, ReliabilityModel};
use support::{Scratch, fastest, graphs, process, sparelink};

const ALL_FAIL: &str = "--switch 0.99 --link 0.99 --spare-link 0.99";

fn reliability(title: &str, design: &str, conditions: &str) {
    let run = sparelink(&format!("reliability {design} --recovery tables {conditions} --json"));
    let result = run.json();
    let figure = |value: &serde_json::Value| value.as_f64().unwrap_or(0.0);
    let gap = figure(&result["interval"][1]) - figure(&result["interval"][0]);
    println!(
        "{title}, {conditions}: {:.2} s, {:.0} MB, {}, gap {:.3}% of the unreliability",
        run.seconds,
        run.megabytes,
        result["method"],
        100.0 * gap / figure(&result["unreliability"])
    );
}

fn sizes(scratch: &Scratch) {
    let switches = "--switch 0.99";
    for (side, conditions) in [(12, switches), (8, ALL_FAIL), (16, switches), (16, ALL_FAIL)] {
        let design = format!("tests/reference/mesh-{side}x{side}.yaml");
        reliability(&format!("{side}x{side}"), &design, conditions);
    }
    let mapped = scratch.write("mapped.yaml", &graphs::local_traffic(32, 2, true));
    let design = scratch.path("design.yaml");
    sparelink(&format!("spares {mapped} --recovery tables --switch 0.999 --out {design}"));
    reliability("32x32", &design, "--switch 0.999");
    reliability("32x32", &design, "--switch 0.999 --link 0.999");
}

/// Both are timed from the graph to the figure, without their start-up.
fn graphillion(scratch: &Scratch) {
    let file = scratch.write("whole.yaml", &graphs::local_traffic(10, 1, true));
    let design = Design::load(&file).expect("the design reads").with_recovery(Recovery::Tables);
    let design = design.expect("tables run anywhere").mapped().expect("every core has a switch");
    let conditions = Conditions::new().switch(1.0).link(0.99);
    let (ours, seconds) = fastest(7, || {
        let model = ReliabilityModel::new(&design, &conditions, &Control::new());
        model.expect("the conditions are valid").reliability().value
    });
    println!("10x10, links 0.99: {ours:.12} in {seconds:.3} s");
    let Ok(python) = std::env::var("PYTHON") else { return };
    for order in ["as-is", "bfs"] {
        let peer = || process(&python, &["benches/all_terminal.py", "10", "0.9801", order]).json();
        let runs = (0..3).map(|_| peer()).collect_vec();
        let figure = runs[0]["reliability"].as_f64().expect("Graphillion gives a figure");
        assert!((figure - ours).abs() < 1e-10, "Graphillion finds {figure}");
        let theirs = runs.iter().filter_map(|run| run["seconds"].as_f64()).fold(f64::MAX, f64::min);
        println!(
            "  Graphillion, links {order}: {theirs:.3} s, {:.1} times as long",
            theirs / seconds
        );
    }
}

/// The sum over all pairs of `working` switches of their distance, without the `cut` links.
fn shortest_hops(side: usize, working: &[usize], cut: &[(usize, usize)]) -> usize {
    let is_linked = |a: usize, b: usize| {
        let is_near = a.abs_diff(b) == side || a.abs_diff(b) == 1 && !a.min(b).is_multiple_of(side);
        is_near && !cut.contains(&(a.min(b), a.max(b)))
    };
    let from = |&start: &usize| {
        let (mut hops, mut queue) = (vec![None; side * side + 1], VecDeque::from([(start, 0)]));
        while let Some((at, count)) = queue.pop_front() {
            if hops[at].is_none() {
                hops[at] = Some(count);
                queue.extend(
                    working.iter().filter(|&&to| is_linked(at, to)).map(|&to| (to, count + 1)),
                );
            }
        }
        hops.into_iter().flatten().sum::<usize>()
    };
    working.iter().map(from).sum()
}

fn damaged(scratch: &Scratch) {
    let cases = std::fs::read_to_string("tests/reference/damaged.csv").expect("the cases exist");
    for line in cases.lines().skip(1) {
        let (case, mesh, faults) = line.split(',').collect_tuple().expect("three columns");
        let number = |text: &str| text.parse::<usize>().expect("a number");
        let side = number(mesh.split('x').next().unwrap_or_default());
        let (links, dead): (Vec<&str>, Vec<&str>) =
            faults.split(' ').partition(|it| it.contains(':'));
        let cut = links.iter().filter_map(|link| link.split(':').map(number).collect_tuple());
        let working = (1..=side * side).filter(|it| !dead.contains(&it.to_string().as_str()));
        let working = working.collect_vec();
        let pairs =
            working.iter().cartesian_product(&working).filter(|(a, b)| a != b).collect_vec();
        let flows =
            pairs.iter().map(|(a, b)| format!("{{from: c{a}, to: c{b}, volume: 1}}")).join(", ");
        let mapping = working.iter().map(|switch| format!("c{switch}: {switch}")).join(", ");
        let text =
            format!("mesh: {mesh}\nrecovery: tables\nmapping: {{{mapping}}}\nflows: [{flows}]");
        let (file, faults) =
            (scratch.write("damaged.yaml", &text), faults.replace(' ', " --fault "));
        // The JSON also routes every single fault, so the time is that of the text.
        let shortest = shortest_hops(side, &working, &cut.collect_vec());
        for shape in ["input-port", "destination"] {
            let line = format!("routes {file} --fault {faults} --table-shape {shape}");
            let (run, result) = (sparelink(&line), sparelink(&format!("{line} --json")).json());
            let hops = result["routed_cost"].as_f64().expect("a cost");
            println!(
                "damaged {case}, by {shape}: mean hops {:.3}, {:+.1}% on the shortest; busiest link {}; {:.2} s",
                hops / pairs.len() as f64,
                100.0 * (hops / shortest as f64 - 1.0),
                result["heaviest_link"],
                run.seconds
            );
        }
    }
}

fn verilog(scratch: &Scratch) {
    for recovery in ["detour", "tables"] {
        let (design, folder) = ("tests/reference/mesh-16x16.yaml", scratch.path(recovery));
        let export = || {
            sparelink(&format!("export {design} --recovery {recovery} --to verilog --out {folder}"))
        };
        println!("16x16 under {recovery}, as Verilog: {:.2} s", fastest(3, export).1);
    }
}

fn single_faults(scratch: &Scratch) {
    let (design, folder) = ("tests/reference/table1-mms.yaml", scratch.path("tables"));
    let export =
        || sparelink(&format!("export {design} --recovery tables --to tables --out {folder}"));
    println!("MMS, the tables of all single faults, saved: {:.3} s", fastest(5, export).1);
}

fn main() {
    let scratch = Scratch::default();
    [graphillion, damaged, single_faults, verilog, sizes].iter().for_each(|part| part(&scratch));
}
