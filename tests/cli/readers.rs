//! Other tools' files: what they are read as, and how bad ones are refused.

mod damage;
mod dataflow;
mod flags;
mod formats;
mod graphs;
mod instances;
mod labels;
mod lookalikes;
mod misreadings;
mod outputs;
mod refusals;
mod saved_forms;
mod spreadsheets;
mod terms;
mod tiles;

use std::path::{Path, PathBuf};

use itertools::Itertools;
use sparelink::Design;

use crate::support::{json, refused};

/// The flows of every `camera` fixture.
const CAMERA: &str =
    "capteur>mémoire:1250 mémoire>débruitage:640.5 débruitage>écran:96 écran>capteur:0.25";

fn fixtures() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).sorted().collect()
}

fn load(name: &str, bytes: &[u8]) -> sparelink::Result<Design> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    Design::load(folder.path().join(name))
}

/// `a>b:5 b>c:1`.
fn flows(design: &Design) -> String {
    design.flows().map(|(from, to, volume)| format!("{from}>{to}:{volume}")).join(" ")
}

/// Checks the format that `text` is taken for, its flows, and that `note` is among what is said.
#[track_caller]
fn reads(flags: &str, text: &str, format: &str, expected: &str, note: &str) {
    let read = json(&format!("inspect - {flags}"), text);
    let flow = |flow: &serde_json::Value| {
        let [from, to] = ["from", "to"].map(|end| flow[end].as_str().unwrap());
        format!("{from}>{to}:{}", flow["volume"].as_f64().unwrap())
    };
    let found = read["design"]["flows"].as_array().unwrap().iter().map(flow).join(" ");
    assert_eq!((read["format"].as_str().unwrap(), found.as_str()), (format, expected), "{text}");
    let notes = format!("{} {}", read["assumptions"], read["warnings"]);
    assert!(notes.contains(note), "no `{note}` in {notes}");
}

#[track_caller]
fn warns(text: &str, format: &str, flows: &str, warning: &str) {
    reads("", text, format, flows, "");
    let warnings = json("inspect -", text)["warnings"].to_string();
    assert!(warnings.contains(warning), "no `{warning}` in {warnings}");
}

#[track_caller]
fn refuses(text: &str, words: &[&str]) {
    refused("inspect -", text, 2, words);
}
