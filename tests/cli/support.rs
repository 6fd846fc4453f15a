//! Running the binary and reading what it prints.

use std::process::Output;

use assert_cmd::Command;
use serde_json::Value;

/// Runs `sparelink` with the words of `line`, and `input` on standard input.
pub fn run(line: &str, input: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sparelink"));
    let output = command.args(line.split_whitespace()).write_stdin(input).output().unwrap();
    let is_unspelt = |bytes: &[u8]| String::from_utf8_lossy(bytes).contains('⟦');
    assert!(!is_unspelt(&output.stdout) && !is_unspelt(&output.stderr), "{line}");
    output
}

/// The standard output of a run that must succeed.
#[track_caller]
pub fn text(line: &str, input: &str) -> String {
    let output = run(line, input);
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub fn json(line: &str, input: &str) -> Value {
    serde_json::from_str(&text(&format!("{line} --json"), input)).unwrap()
}

/// Checks a run's exit status, and that its error holds each of `words`.
#[track_caller]
pub fn refused(line: &str, input: &str, status: i32, words: &[&str]) {
    let output = run(line, input);
    let error = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{line}: {error}");
    assert!(output.stdout.is_empty(), "{line} printed a result");
    for word in words {
        assert!(error.contains(word), "{line}: no `{word}` in: {error}");
    }
}

#[track_caller]
pub fn assert_close(value: &Value, expected: f64, tolerance: f64) {
    let value = value.as_f64().unwrap_or_else(|| panic!("{value} is no number"));
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} within {tolerance}");
}

/// A full mesh, core n on switch n, in which every core sends to every other.
pub fn all_to_all(rows: usize, columns: usize) -> String {
    let cores = 1..=rows * columns;
    let pairs = cores
        .clone()
        .flat_map(|from| cores.clone().filter(move |&to| to != from).map(move |to| (from, to)));
    let flows: String =
        pairs.map(|(from, to)| format!("  - {{from: c{from}, to: c{to}, volume: 1}}\n")).collect();
    let mapping: String = cores.map(|core| format!("  c{core}: {core}\n")).collect();
    format!("flows:\n{flows}mesh: {rows}x{columns}\nmapping:\n{mapping}")
}

/// A full square mesh under tables, whose first `needed` cores form a ring and whose others are spare.
/// If it `is_wired`, diagonal neighbours have spare links to each other's switches.
pub fn with_spare_cores(side: usize, needed: usize, is_wired: bool) -> String {
    let flows = (1..=needed)
        .map(|core| format!("{{from: c{core}, to: c{}, volume: {core}}}, ", core % needed + 1));
    let mapping = (1..=needed).map(|core| format!("c{core}: {core}, "));
    let alternate = |at: usize| ((at / side) ^ 1) * side + ((at % side) ^ 1);
    let spares = (0..side * side)
        .filter(|_| is_wired)
        .map(|at| format!("{}: {}, ", at + 1, alternate(at) + 1));
    let [flows, mapping, spares]: [String; 3] =
        [flows.collect(), mapping.collect(), spares.collect()];
    let spare_cores: Vec<usize> = (needed + 1..=side * side).collect();
    format!(
        "flows: [{flows}]\nmesh: {side}x{side}\nrecovery: tables\nmapping: {{{mapping}}}\nspares: {{{spares}}}\nspare_cores: {spare_cores:?}\n"
    )
}
