//! `--network` and `--cores-per-switch` beside a design, in a sweep and in the library.

use std::fs;

use serde_json::json;
use sparelink::{Design, Recovery};

use super::{RING, put};
use crate::support::{json, refused, run, text};

const FLOWS: &str = "flows: [{from: a, to: b, volume: 10}, {from: b, to: c, volume: 1}]\n";

#[test]
fn a_mapping_holds_only_on_the_links_that_it_was_made_for() {
    let mapped = format!("{FLOWS}mapping: {{a: 1, b: 3, c: 3}}\n");
    assert_eq!(json(&format!("map - --network {RING}"), &mapped)["cost"], 20.0);
    let on_mesh = format!("{FLOWS}mesh: 2x2\nmapping: {{a: 1, b: 2, c: 3}}\n");
    refused(&format!("map - --network {RING}"), &on_mesh, 2, &["mapping", "2x2 mesh", "--remap"]);
    assert_eq!(json(&format!("map - --network {RING} --remap"), &on_mesh)["cost"], 1.0);

    let folder = tempfile::tempdir().unwrap();
    let same_links = put(&folder, "square.txt", "1 2\n1 3\n2 4\n3 4\n");
    assert_eq!(json(&format!("map - --network {same_links}"), &on_mesh)["cost"], 12.0);
}

#[test]
fn settings_that_clash_with_the_network_are_refused() {
    for (flags, words) in [
        ("--mesh 3x3", "--mesh"),
        ("--topology torus", "--topology"),
        ("--recovery detour", "`detour`"),
        ("--keep-tiles", "needs a grid"),
        ("--cores-per-switch 1", "too small"),
        ("--cores-per-switch 17", "1 to 16"),
    ] {
        refused(&format!("map pip --network {RING} {flags}"), "", 2, &[words]);
    }
    refused("map - --network -", "1 2", 2, &["standard input cannot hold both"]);
    refused("map pip --network nowhere", "", 2, &["nowhere", "cannot read"]);
}

#[test]
fn cores_per_switch_spares_the_transit_switches_and_sizes_the_default_mesh() {
    let found = json("inspect vopd --cores-per-switch 3", "");
    assert_eq!([&found["switches"], &found["links"], &found["places"]], [4, 4, 12]);
    let uneven = "router 0 node 0 node 1 router 1 router 2\nrouter 1 node 2";
    let found = json("inspect pip --network - --cores-per-switch 4", uneven);
    assert_eq!((&found["places"], &found["design"]["transit"]), (&json!(8), &json!([3])));
    assert!(found["warnings"][0].as_str().unwrap().contains("unlike numbers of cores"));
    let own_key = format!("{FLOWS}cores_per_switch: 3");
    assert_eq!(json(&format!("inspect - --network {RING}"), &own_key)["places"], 12);
}

#[test]
fn a_saved_design_holds_the_network_and_no_output_replaces_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let saved = put(&folder, "saved.yaml", "");
    text(&format!("inspect pip --network {RING} --out {saved}"), "");
    let again = json(&format!("inspect {saved}"), "");
    assert_eq!(again["design"], json(&format!("inspect pip --network {RING}"), "")["design"]);
    assert!(text(&format!("inspect {saved}"), "").contains("router 3"));
    for command in [
        "inspect pip --out",
        "map pip --out",
        "compare pip --plot",
        "simulate --rate 0.01,0.02 --plot",
        "resilience --matrix",
    ] {
        refused(&format!("{command} {saved} --network {saved}"), "", 2, &["its own input"]);
    }
}

#[test]
fn a_sweep_runs_again_when_its_network_changes() {
    let folder = tempfile::tempdir().unwrap();
    let keys = "applications: [app.yaml]\nnetwork: chip.txt\nstrategies: [greedy]\n";
    let plan = put(&folder, "plan.yaml", keys);
    put(&folder, "app.yaml", FLOWS);
    let line = format!("sweep {plan} --out {}", folder.path().join("out").display());
    for (links, computed) in [("1 2\n2 3", 1), ("1 2\n2 3 # again", 0), ("1 2\n2 3\n3 1", 1)] {
        put(&folder, "chip.txt", links);
        let found = json(&line, "");
        assert_eq!([&found["computed"], &found["failed"]], [computed, 0], "{links}");
    }
    assert!(fs::read_to_string(folder.path().join("out/results.csv")).unwrap().contains("custom"));
    put(&folder, "plan.yaml", &format!("{keys}meshes: [3x3]"));
    refused(&line, "", 2, &["plan.yaml:2:", "`meshes`"]);
}

#[test]
fn a_network_is_read_and_warned_of_once_for_all_designs() {
    let line = "compare pip mwd --network - --strategies greedy";
    let output =
        run(line, "digraph { 1 -> 2 -> 3 -> 4 -> 5 -> 6 -> 7 -> 8 -> 9 -> 10 -> 11 -> 12 }");
    let remarks = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && remarks.matches("one-way").count() == 1, "{remarks}");
}

#[test]
fn the_library_gives_what_the_flags_give() {
    let pip = || Design::load("pip").unwrap();
    let design = pip().with_network(RING).unwrap().with_cores_per_switch(3).unwrap();
    let flagged = json(&format!("inspect pip --network {RING} --cores-per-switch 3"), "");
    assert_eq!(json!(design), flagged["design"]);
    // The tables came with the shared switches, and go with them.
    let back = pip().with_cores_per_switch(2).unwrap().with_mesh("3x3".parse().unwrap()).unwrap();
    let back = back.with_cores_per_switch(1).unwrap().with_mapping(pip().cores().zip(1..)).unwrap();
    assert_eq!(back.mapped().unwrap().recovery(), Recovery::Detour);
    assert_eq!(back.with_network(RING).unwrap_err().setting(), Some("network"));
    assert_eq!(pip().with_cores_per_switch(0).unwrap_err().setting(), Some("cores-per-switch"));
}
