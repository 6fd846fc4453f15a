//! Mapping within limits: proofs beside OR-Tools CP-SAT, and `auto` beside its own time without.
//!
//! `PYTHON` is as for the mapping benchmark. `VPR_STARS` is a folder with VPR's
//! `complex_64_noc_star_*.flows`.

pub mod support;

use sparelink::{Control, Design, Feasibility, MapOptions, Status, Strategy, map};
use support::graphs::{pipeline, random_traffic};
use support::{fastest, peer, process, sparelink, timed};

const PEER_SECONDS: f64 = 30.0;

/// At the lowest capacity that serves, where the limits bind hardest.
fn proofs() -> sparelink::Result<()> {
    let random = [(9, 3, false), (9, 3, true), (12, 2, true), (12, 4, false), (12, 4, true)];
    let random = random.map(|(cores, partners, has_terms)| {
        let name = format!("{cores} cores x {partners}, hop limits and priorities {has_terms}");
        (name, Design::from_yaml(&random_traffic(cores, partners, has_terms)))
    });
    let built_in = ["mpeg4", "vopd"].map(|name| (name.to_owned(), Design::load(name)));
    let (exact, control) = (MapOptions::new().strategy(Strategy::Exact), Control::new());
    for (name, design) in built_in.into_iter().chain(random) {
        let design =
            map(&design?, &exact.lowest_capacity(true), &control)?.design.to_design().unmapped();
        let (mapping, seconds) = fastest(3, || map(&design, &exact, &control));
        let mapping = mapping?;
        assert!(
            mapping.status == Status::Optimal
                || mapping.limits.feasibility == Feasibility::Impossible
        );
        let (cost, capacity) = (mapping.design.weighted_cost(), design.link_capacity());
        print!("{name} at {capacity:?}: {cost} proved in {:.3} ms", 1e3 * seconds);
        if let Some(peer) = peer("cp-sat", PEER_SECONDS, &design) {
            let theirs = peer["seconds"].as_f64().unwrap_or(f64::NAN);
            let (cost, proved) = (&peer["cost"], &peer["proved"]);
            print!("; CP-SAT {cost} in {theirs:.2} s, proved {proved}: {:.0}x", theirs / seconds);
        }
        println!();
    }
    Ok(())
}

fn hundred_cores() -> sparelink::Result<()> {
    /// Of the busiest link without limits.
    const CAPACITY: f64 = 0.8;
    let (options, control) = (MapOptions::new(), Control::new());
    for (name, text) in [("pipeline", pipeline(100)), ("random", random_traffic(100, 3, false))] {
        let design = Design::from_yaml(&text)?;
        let (free, usual) = timed(|| map(&design, &options, &control));
        let free = free?.design;
        let design = design.with_link_capacity(CAPACITY * free.link_peaks().heaviest_link)?;
        let (limited, seconds) = timed(|| map(&design, &options, &control));
        let limited = limited?;
        println!(
            "{name}: {:?} at {:+.1}% cost, in {:.1} times the usual {usual:.1} s",
            limited.limits.feasibility,
            100.0 * (limited.design.cost() / free.cost() - 1.0),
            seconds / usual
        );
    }
    Ok(())
}

fn stars(folder: &str) {
    for name in ["2_bandwidths", "6_bandwidths", "24_latency_constraints", "63_latency_constraints"]
    {
        let file = format!("{folder}/complex_64_noc_star_{name}.flows");
        let flags = "--mesh 10x10 --link-latency 1e-9 --router-latency 1e-9 --json".split(' ');
        let arguments: Vec<&str> = ["map", &file].into_iter().chain(flags).collect();
        let found = process(env!("CARGO_BIN_EXE_sparelink"), &arguments).json();
        let broken = found["violations"].as_array().map_or(0, Vec::len);
        println!("{name}: {}, with {broken} broken, {}", found["cost"], found["feasibility"]);
    }
}

fn main() -> sparelink::Result<()> {
    proofs()?;
    hundred_cores()?;
    std::env::var("VPR_STARS").iter().for_each(|folder| stars(folder));
    let run = sparelink("explore mms --link-capacity 116953 --under-fault");
    println!("MMS at 116953 under any fault: {:.1} s", run.seconds);
    Ok(())
}
