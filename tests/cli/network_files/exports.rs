//! The exports of a network, each read back.

use super::{RING, links, put};
use crate::support::{json, refused, run, text};

const FLOWS: &str = "flows: [{from: a, to: b, volume: 1}]\n";

/// The table of switches that `inspect` shows, without the names.
fn switches(network: &str) -> Vec<String> {
    let shown = text("inspect --network -", network).replace("router ", "router_");
    let rows = shown.split("Linked to\n").nth(1).unwrap().lines();
    rows.map(|row| row.split_whitespace().skip(2).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn every_kind_of_network_comes_back_with_its_links_and_cores() {
    for keys in [
        "mesh: 2x3",
        "mesh: 3x2\ncores_per_switch: 2\ntransit: [3]",
        "mesh: 3x4\ntopology: torus\nwrap: [rows]",
        "mesh: 2x2x2\ntopology: hex",
        "network: {switches: 3, links: [[1, 3], [3, 2]], cores_at: {2: 3}}\ntransit: [3]",
    ] {
        for format in ["anynet", "floogen"] {
            let exported = text(&format!("export - --to {format}"), &format!("{FLOWS}{keys}"));
            assert_eq!(switches(&exported), switches(keys), "{format} of {keys}");
        }
    }
}

#[test]
fn anynet_keeps_the_cycles_and_floogen_the_names() {
    let through = |format| {
        let output = run(&format!("export pip --network {RING} --to {format}"), "");
        let [exported, remarks] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        (json("inspect --network -", &exported), remarks)
    };
    let (anynet, remarks) = through("anynet");
    assert_eq!(links(&anynet), "1-2 1-4:2 2-3 3-4");
    assert!(anynet["warnings"][0].is_null() && !remarks.contains("warning"), "{remarks}");
    let (floogen, remarks) = through("floogen");
    assert_eq!(floogen["design"]["switch_names"]["1"], "router_0");
    assert!(remarks.contains("the links' cycles") && remarks.contains("deadlock"), "{remarks}");
}

#[test]
fn an_export_replaces_an_earlier_one_but_not_the_users_own_file() {
    let folder = tempfile::tempdir().unwrap();
    for format in ["anynet", "floogen"] {
        let line = |path: &str| format!("export pip --to {format} --out {path}");
        let earlier = put(&folder, format, &text(&format!("export mms --to {format}"), ""));
        text(&line(&earlier), "");
        assert_eq!(
            json(&format!("inspect --network {earlier}"), "")["places"],
            json("inspect pip", "")["places"]
        );
        let own = put(&folder, "own", "router 0 node 0 router 1\nrouter 1 node 1\n");
        refused(&line(&own), "", 2, &["--force"]);
    }
}
