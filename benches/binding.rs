//! `map --bind` beside Scotch, Mt-KaHyPar and a plain annealer, at equal capacity.
//!
//! `SCOTCH` is the path of Scotch's `gmap`, `PYTHON` that of a Python with `mtkahypar`, and `DAGBENCH`
//! that of DAGBench's `workflows` folder. What is not given is left out. The arguments `quality`,
//! `scale` and `proofs` pick the parts.

pub mod support;

use support::partitioners::{kahypar, metis, scotch};
use support::workloads::{self, Workload};
use support::{Run, Scratch, sparelink, timed};

/// As long as sparelink may take.
const ANNEALING_SECONDS: f64 = 10.0;

fn bound(workload: &Workload, flags: &str) -> (u64, Run) {
    let (scratch, side, capacity) = (Scratch::default(), workload.side, workload.capacity());
    let file = scratch.write("tasks.metis", &metis(workload));
    let run = sparelink(&format!(
        "map {file} --bind --mesh {side}x{side} --core-capacity {capacity} --json {flags}"
    ));
    let design = &run.json()["design"];
    let core = |task: usize| {
        let name = design["binding"][(task + 1).to_string()].as_str().expect("it is bound");
        design["mapping"][name].as_u64().expect("it is mapped") as usize - 1
    };
    let cores: Vec<usize> = (0..workload.loads.len()).map(core).collect();
    assert!(workload.fullest(&cores) <= capacity, "a core is too full");
    (workload.cost(&cores), run)
}

/// A peer's cost, if the variable `name` gives its program.
fn peer(
    name: &str,
    run: fn(&str, &Workload) -> Option<Vec<usize>>,
    workload: &Workload,
) -> Option<u64> {
    Some(workload.cost(&run(&std::env::var(name).ok()?, workload)?))
}

fn shown(cost: Option<u64>) -> String {
    cost.map_or("-".to_owned(), |cost| cost.to_string())
}

fn quality() {
    let public = [
        ("classic_benchmarks", "fft_32", 4),
        ("classic_benchmarks", "cholesky_6", 3),
        ("ml_pipelines", "gpt2_tensor_sh12_decode", 4),
        ("synthetic", "random_xxlarge", 8),
    ];
    let public = public.into_iter().filter_map(|(kind, name, side)| {
        let path = format!("{}/{kind}/{name}/graph.json", std::env::var("DAGBENCH").ok()?);
        Some(Workload::of_dagbench(
            name,
            side,
            &std::fs::read_to_string(path).expect("it is there"),
        ))
    });
    let grid = Workload::new("64x64 grid", 8, workloads::grid(&[64, 64]));
    println!("| Graph | Tasks | Mesh | Scotch | Mt-KaHyPar | Annealer | sparelink | Seconds |");
    let mut ratios = Vec::new();
    for workload in public.chain([grid]).chain(workloads::shapes()) {
        let peers = [peer("SCOTCH", scotch, &workload), peer("PYTHON", kahypar, &workload)];
        let annealed = workload.cost(&workload.annealed(ANNEALING_SECONDS));
        let ((cost, run), Workload { name, loads, side, .. }) = (bound(&workload, ""), &workload);
        ratios.extend(peers.into_iter().flatten().min().map(|best| cost as f64 / best as f64));
        let ([by_scotch, by_kahypar], tasks) = (peers.map(shown), loads.len());
        println!(
            "| {name} | {tasks} | {side}x{side} | {by_scotch} | {by_kahypar} | {annealed} | {cost} | {:.1} |",
            run.seconds
        );
    }
    if !ratios.is_empty() {
        let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
        println!("On average, {mean:.3} times the cost of the better peer");
    }
}

fn scale() {
    for tasks in [10_000_usize, 30_000, 100_000] {
        let side = tasks.isqrt();
        let shapes = [
            ("grid", workloads::grid(&[side, tasks / side])),
            ("geometric", workloads::geometric(tasks)),
        ];
        for (name, edges) in shapes {
            let workload = Workload::new(name, 16, edges);
            let (by_scotch, seconds) = timed(|| shown(peer("SCOTCH", scotch, &workload)));
            let [(cost, run), (hurried, short)] =
                ["", "--time-limit 2"].map(|it| bound(&workload, it));
            println!(
                "{name} of {tasks}: {cost} in {:.1} s and {:.0} MB; {hurried} in {:.1} s under a limit of 2; Scotch {by_scotch} in {seconds:.1} s",
                run.seconds, run.megabytes, short.seconds
            );
        }
    }
}

fn proofs() {
    for (inputs, side) in itertools::iproduct!([1, 2, 3], [2, 3, 4]) {
        let workload = Workload::new("", side, workloads::random(20, inputs));
        let (cost, run) = bound(&workload, "--strategy exact --time-limit 120");
        let (edges, status) = (workload.edges.len(), &run.json()["status"]);
        println!(
            "20 tasks and {edges} edges on {side}x{side}: {cost}, {status} in {:.1} s",
            run.seconds
        );
    }
}

fn main() {
    let asked: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    for (name, part) in [("quality", quality as fn()), ("scale", scale), ("proofs", proofs)] {
        if asked.is_empty() || asked.iter().any(|it| it == name) {
            part();
        }
    }
}
