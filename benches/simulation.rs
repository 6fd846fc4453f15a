//! The simulator beside BookSim 2, and its memory and scaling.
//!
//! Set `BOOKSIM` to the path of BookSim's binary for the comparison with it.

pub mod support;

use support::{process, sparelink};

/// The defaults of `simulate`, in BookSim's words.
const BOOKSIM_SETTINGS: &str = "topology = mesh; n = 2; routing_function = dor; traffic = uniform;
    num_vcs = 1; vc_buf_size = 4; packet_size = 4; routing_delay = 0; speculative = 1;
    sim_type = latency; warmup_periods = 1; max_samples = 2;";

fn main() {
    speed(std::env::var("BOOKSIM").ok().as_deref());
    memory_and_cores();
}

fn speed(booksim: Option<&str>) {
    println!("Cycles per second and mean latency, one thread each");
    println!(
        "{:7}{:>7}{:>11}{:>9}{:>11}{:>9}{:>7}{:>8}",
        "mesh", "rate", "sparelink", "latency", "BookSim", "latency", "ratio", "target"
    );
    for (side, rate, cycles, target) in [
        (8, 0.01, 40_000, 50),
        (16, 0.01, 8_000, 50),
        (8, 0.05, 20_000, 25),
        (16, 0.025, 6_000, 25),
    ] {
        let ours = sparelink(&format!(
            "simulate --mesh {side}x{side} --rate {rate} --cycles {} --threads 1 --json",
            10 * cycles
        ));
        let number = |key: &str| ours.json()[key].as_f64().expect("a figure");
        let (own, latency) = (number("cycles_simulated") / ours.seconds, number("latency"));
        print!("{:7}{rate:7}{own:11.0}{latency:9.1}", format!("{side}x{side}"));
        match booksim.map(|binary| run_booksim(binary, side, rate, cycles)) {
            Some((peer, latency)) => {
                println!("{peer:11.0}{latency:9.1}{:7.1}{target:8}", own / peer)
            }
            None => println!("  set BOOKSIM to compare"),
        }
    }
}

/// BookSim's cycles per second, and its mean latency.
fn run_booksim(binary: &str, side: usize, rate: f64, cycles: usize) -> (f64, f64) {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    let period = cycles / 2;
    let own = format!("k = {side}; injection_rate = {rate}; sample_period = {period};");
    std::fs::write(&file, format!("{BOOKSIM_SETTINGS} {own}\n")).expect("the settings are saved");
    let run = process(binary, &[&file.path().to_string_lossy()]);
    let last_after = |label: &str| -> f64 {
        let (_, rest) = run.output.rsplit_once(label).expect("BookSim ran to its end");
        rest.split_whitespace().next().and_then(|word| word.parse().ok()).expect("a number")
    };
    (last_after("Time taken is") / run.seconds, last_after("Packet latency average ="))
}

fn memory_and_cores() {
    println!("\nPeak memory of a saturated 8x8 mesh");
    for cycles in [10_000, 1_000_000] {
        let run = sparelink(&format!("simulate --rate 0.5 --cycles {cycles}"));
        println!("{cycles:9} cycles {:6.1} MB", run.megabytes);
    }
    let line = "simulate --faulty-switches 2 --samples 200";
    let (alone, all) = (sparelink(&format!("{line} --threads 1")), sparelink(line));
    let (threads, gain) = (rayon::current_num_threads(), alone.seconds / all.seconds);
    println!("\n200 runs on {threads} threads are {gain:.2} times as fast as on one");
}
