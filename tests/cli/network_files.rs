//! Networks that come from files of their own, and go back into them.

mod exports;
mod formats;
mod settings;
mod simulate;

use std::fs;

use itertools::Itertools;
use serde_json::Value;
use tempfile::TempDir;

const RING: &str = "examples/ring.anynet";

/// Writes a file into `folder`, and gives its path.
fn put(folder: &TempDir, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    path.display().to_string()
}

/// A listed network's links, as `1-2 2-3:5` with the cycles of those that take more than one.
fn links(inspection: &Value) -> String {
    let link = |link: &Value| {
        let ends = link.get("between").unwrap_or(link).as_array().unwrap();
        let ends = ends.iter().map(|end| end.as_u64().unwrap()).sorted().collect_vec();
        (ends, link.get("cycles").map_or(String::new(), |cycles| format!(":{cycles}")))
    };
    let all = inspection["design"]["network"]["links"].as_array().unwrap().iter().map(link);
    all.sorted().map(|(ends, cycles)| format!("{}{cycles}", ends.iter().join("-"))).join(" ")
}
