//! What the benchmarks share: timing, and running whole processes.

pub mod graphs;
pub mod partitioners;
pub mod workloads;

use std::process::{Command, Stdio};
use std::time::Instant;

/// The result of `work`, and its seconds.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (result, start.elapsed().as_secs_f64())
}

/// The result of `work`, and its least seconds over `runs` runs.
pub fn fastest<T>(runs: usize, mut work: impl FnMut() -> T) -> (T, f64) {
    (0..runs)
        .map(|_| timed(&mut work))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .expect("at least one run")
}

/// A finished process.
#[derive(Debug)]
pub struct Run {
    /// Whether it exited with 0.
    pub succeeded: bool,
    /// Its standard output.
    pub output: String,
    /// From its start to its end.
    pub seconds: f64,
    /// User and system time over all threads, where GNU time is installed; else NaN.
    pub cpu_seconds: f64,
    /// Peak resident memory, where GNU time is installed; else NaN.
    pub megabytes: f64,
}

impl Run {
    /// The output of a run with `--json`.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output).expect("the run printed JSON")
    }
}

/// Runs `program` to its end, and measures the whole process.
pub fn process(program: &str, arguments: &[&str]) -> Run {
    const GNU_TIME: &str = "/usr/bin/time";
    let measured = cfg!(target_os = "linux") && std::path::Path::new(GNU_TIME).exists();
    let mut command = Command::new(if measured { GNU_TIME } else { program });
    if measured {
        command.args(["-f", "%M %U %S", program]);
    }
    let (output, seconds) = timed(|| {
        command.args(arguments).stdin(Stdio::null()).output().expect("the program starts")
    });
    let errors = String::from_utf8_lossy(&output.stderr);
    let mut figures = errors.lines().last().filter(|_| measured).unwrap_or_default().split(' ');
    let [kilobytes, user, system] =
        [(); 3].map(|()| figures.next().and_then(|it| it.parse().ok()).unwrap_or(f64::NAN));
    Run {
        succeeded: output.status.success(),
        output: String::from_utf8_lossy(&output.stdout).into_owned(),
        seconds,
        cpu_seconds: user + system,
        megabytes: kilobytes / 1024.0,
    }
}

/// Runs the `sparelink` binary with the words of `line`, which must succeed.
pub fn sparelink(line: &str) -> Run {
    let run =
        process(env!("CARGO_BIN_EXE_sparelink"), &line.split_whitespace().collect::<Vec<_>>());
    assert!(run.succeeded, "sparelink {line} failed");
    run
}

/// A folder for a benchmark's files, which goes away with it.
#[derive(Debug)]
pub struct Scratch(tempfile::TempDir);

impl Default for Scratch {
    fn default() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }
}

impl Scratch {
    /// The path of a file in it.
    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    /// Writes a file and gives its path.
    pub fn write(&self, name: &str, contents: &str) -> String {
        std::fs::write(self.path(name), contents).expect("the folder is writable");
        self.path(name)
    }
}

/// What `peers.py` makes of a design, if `PYTHON` names a Python that has its packages.
pub fn peer(name: &str, seconds: f64, design: &sparelink::Design) -> Option<serde_json::Value> {
    let (python, scratch) = (std::env::var("PYTHON").ok()?, Scratch::default());
    let read =
        sparelink(&format!("inspect {} --json", scratch.write("design.yaml", &design.to_yaml())));
    let run = process(
        &python,
        &[
            "benches/peers.py",
            name,
            &seconds.to_string(),
            &scratch.write("design.json", &read.output),
        ],
    );
    assert!(run.succeeded, "{name} failed");
    Some(run.json())
}
