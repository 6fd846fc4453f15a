//! Scotch and Mt-KaHyPar on a workload. Each gives every task's core.

use std::process::Command;

use itertools::Itertools;

use super::workloads::Workload;

/// The workload as a METIS graph, with its loads and its volumes.
pub fn metis(workload: &Workload) -> String {
    let rows = workload.partners().into_iter().zip(&workload.loads).map(|(partners, load)| {
        let partners = partners.iter().map(|(other, volume)| format!(" {} {volume}", other + 1));
        format!("{load}{}\n", partners.format(""))
    });
    format!("{} {} 011\n{}", workload.loads.len(), workload.edges.len(), rows.format(""))
}

fn numbers(command: &mut Command) -> Option<Vec<usize>> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    String::from_utf8_lossy(&output.stdout).split_whitespace().map(|it| it.parse().ok()).collect()
}

/// Scotch's `gmap` at `program`, for quality. Its tolerance is no promise, so it is tightened until
/// the capacity holds.
pub fn scotch(program: &str, workload: &Workload) -> Option<Vec<usize>> {
    let (folder, Workload { loads, edges, side, .. }) = (tempfile::tempdir().ok()?, workload);
    let rows = workload.partners().into_iter().zip(loads).map(|(partners, load)| {
        let listed = partners.iter().map(|(other, volume)| format!(" {volume} {other}"));
        format!("{load} {}{}\n", partners.len(), listed.format(""))
    });
    let [graph, target] = ["graph.grf", "mesh.tgt"].map(|name| folder.path().join(name));
    let text = format!("0\n{} {}\n0 011\n{}", loads.len(), 2 * edges.len(), rows.format(""));
    std::fs::write(&graph, text).ok()?;
    std::fs::write(&target, format!("mesh2D {side} {side}\n")).ok()?;
    let mean = loads.iter().sum::<u64>() as f64 / side.pow(2) as f64;
    [1.0, 0.7, 0.4, 0.2, 0.0].into_iter().find_map(|share| {
        let tolerance = format!("-b{}", share * (workload.capacity() as f64 / mean - 1.0));
        let pairs =
            numbers(Command::new(program).args(["-cq", &tolerance]).args([&graph, &target]))?;
        let cores =
            pairs[1..].iter().copied().tuples().sorted().map(|(_, core): (usize, usize)| core);
        Some(cores.collect_vec()).filter(|cores| workload.fullest(cores) <= workload.capacity())
    })
}

/// Mt-KaHyPar at its highest quality, in a `python` that has it. It takes up to 64 cores.
pub fn kahypar(python: &str, workload: &Workload) -> Option<Vec<usize>> {
    let graph = tempfile::NamedTempFile::new().ok()?;
    std::fs::write(&graph, metis(workload)).ok()?;
    let figures = [workload.side as u64, workload.capacity()].map(|it| it.to_string());
    numbers(Command::new(python).arg("benches/kahypar.py").arg(graph.path()).args(figures))
        .filter(|cores| workload.fullest(cores) <= workload.capacity())
}
