//! Designs on a torus, a hex mesh, a stack, a harvested mesh and a custom network.

use std::fs;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{assert_close, json, refused, text};

const FLOWS: &str = "flows: [{from: a, to: b, volume: 5}, {from: b, to: c, volume: 3}, \
                     {from: c, to: a, volume: 2}, {from: d, to: a, volume: 1}]\n";
const NETWORKS: [&str; 7] = [
    "topology: torus",
    "mesh: 2x3\ntopology: hex",
    "mesh: 2x2x2",
    "mesh: 2x3x3\ntopology: torus\nabsent: [4]",
    "mesh: 3x3\nabsent: [1, 5]",
    "network: {switches: 5, links: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1]], reach: {1: [3]}}",
    "network: {switches: 9, links: [[1, 2], [1, 3], [1, 4], [1, 5], [1, 6], [1, 7], [1, 8], [1, 9]]}",
];

#[test]
fn the_reference_values_of_a_torus_and_a_stack_hold() {
    let torus =
        json("reliability tests/reference/table1-mms.yaml --topology torus --switch 0.9", "");
    assert_close(&torus["reliability"], 0.861_540_530_746, 1e-12);
    let mut stack = json("map mms --mesh 2x2x4", "")["design"].clone();
    stack["spares"] = (1..=16).map(|own| (own.to_string(), (own + 7) % 16 + 1)).collect();
    let found = json("reliability - --switch 0.9", &stack.to_string());
    assert_close(&found["reliability"], 0.916_092_830_991, 1e-12);
}

#[test]
fn a_mesh_written_out_link_by_link_has_the_meshs_own_figures() {
    let mesh =
        json("inspect tests/reference/table1-vopd.yaml --recovery tables", "")["design"].clone();
    let apart = |a: usize, b: usize| {
        [((a - 1) / 4).abs_diff((b - 1) / 4), ((a - 1) % 4).abs_diff((b - 1) % 4)]
    };
    let links =
        (1..=12).array_combinations().filter(|&[a, b]| apart(a, b).iter().sum::<usize>() == 1);
    let diagonal =
        |a: usize| (a.to_string(), (1..=12).filter(|&b| apart(a, b) == [1, 1]).collect_vec());
    let mut custom = mesh.clone();
    custom.as_object_mut().unwrap().remove("mesh");
    custom["network"] = json!({"switches": 12, "links": links.collect_vec(), "reach": (1..=12).map(diagonal).collect::<Value>()});
    for (command, keys) in [
        ("map - --remap", ["cost", "status"]),
        ("routes -", ["routes", "routed_cost"]),
        ("delay -", ["response_time", "survives"]),
        ("reliability -", ["polynomial", "method"]),
        ("spares -", ["polynomial", "candidates"]),
    ] {
        let [own, written] = [&mesh, &custom].map(|design| json(command, &design.to_string()));
        for key in keys {
            assert!(!own[key].is_null() && own[key] == written[key], "{command}: {key}");
        }
    }
}

#[test]
fn every_command_runs_on_every_kind_of_network_and_they_agree() {
    for keys in NETWORKS {
        let folder = tempfile::tempdir().unwrap();
        let found = json(
            &format!("explore - --effort 0.05 --out {}", folder.path().display()),
            &format!("{FLOWS}{keys}"),
        );
        assert_eq!(
            found["reliability_by_recovery"],
            json!({"detour": null, "tables": found["reliability"]})
        );
        assert!(found["routed_cost"].as_f64() >= found["cost"].as_f64(), "{keys}");
        let design = fs::read_to_string(folder.path().join("design.yaml")).unwrap();
        assert_eq!(json("inspect -", &design)["design"], found["design"]);
        assert_close(
            &json("reliability -", &design)["reliability"],
            found["reliability"].as_f64().unwrap(),
            1e-14,
        );
        assert_eq!(json("delay -", &design)["response_time"], found["response_time"]);
        assert!(text("export - --to dot", &design).contains("neato"));
        for switch in found["design"]["mapping"].as_object().unwrap().values() {
            let routes = json(&format!("routes - --fault {switch}"), &design);
            let run =
                json(&format!("simulate - --fault {switch} --rate 0.3 --cycles 500"), &design);
            assert_eq!(routes["survives"] == true, run["dropped"] == 0, "{keys}: {switch}");
            assert!(run["verdict"] != "deadlock" && run["virtual_channels_needed"] == 1);
        }
        refused("routes - --recovery detour", &design, 2, &["whole 2D mesh", "tables"]);
        refused("export - --to noxim", &design, 2, &["Noxim cannot run"]);
    }
}

#[test]
fn a_torus_gives_up_shortest_paths_rather_than_deadlock() {
    let design = crate::support::all_to_all(3, 6);
    let routes = json("routes - --topology torus", &design);
    assert!(
        routes["deadlock_free"] == true && routes["routed_cost"].as_f64() > routes["cost"].as_f64()
    );
    let run =
        json("simulate - --topology torus --recovery tables --rate 0.5 --cycles 2000", &design);
    assert!(run["verdict"] == "saturated" && run["settings"]["virtual_channels"] == 1);
    // Without a named recovery, the torus only borrows the flows and routes them XY.
    assert_eq!(
        json("simulate - --topology torus --cycles 200", &design)["virtual_channels_needed"],
        2
    );
}

#[test]
fn the_drawing_shows_layers_a_seam_a_gap_and_far_links() {
    let drawn =
        |keys: &str| text("map -", &format!("{FLOWS}{keys}\nmapping: {{a: 1, b: 2, c: 3, d: 4}}"));
    assert!(
        drawn("mesh: 2x2x2").contains("Layer 1           Layer 2\n1 a ── 2 b        5 · ── 6 ·\n")
    );
    assert!(drawn("mesh: 3x3\ntopology: torus").contains("┄ 1 a ── 2 b ── 3 c ┄\n"));
    assert!(drawn("mesh: 2x2\ntopology: hex").contains("│   ╱  │\n"));
    assert!(drawn("mesh: 3x3\nabsent: [5]").contains("│             │\n4 d           6 ·\n"));
    let links = (1..=6).array_combinations::<2>().collect_vec();
    assert!(
        drawn(&format!("network: {{switches: 6, links: {links:?}}}")).contains("Also linked: ")
    );
}

#[test]
fn compare_and_sweep_set_topologies_side_by_side() {
    let found = json("compare pip --topology mesh,torus,hex --seeds 1", "");
    let rows = found["results"].as_array().unwrap();
    let spent = rows
        .iter()
        .map(|row| json!([row["topology"], row["links"], row["spare_links"], row["recovery"]]));
    assert_eq!(
        spent.collect::<Value>(),
        json!([
            ["mesh", 12, 8.0, "tables"],
            ["torus", 18, 8.0, "tables"],
            ["hex", 16, 8.0, "tables"]
        ])
    );

    let folder = tempfile::tempdir().unwrap();
    let plan = folder.path().join("plan.yaml");
    let run = |lists: &str| {
        fs::write(&plan, format!("applications: [pip]\n{lists}")).unwrap();
        json(&format!("sweep {} --out {}", plan.display(), folder.path().join("out").display()), "")
    };
    run("meshes: [3x3]");
    assert_eq!(run("meshes: [3x3, 2x2x2]\ntopologies: [mesh, hex]")["reused"], 1);
    let csv = fs::read_to_string(folder.path().join("out/results.csv")).unwrap();
    let ends = csv.lines().map(|line| line.rsplit(',').take(2).join(" ")).join(", ");
    assert_eq!(ends, "recovery topology, detour mesh, tables hex, tables mesh, tables hex");
}

#[test]
fn a_bad_network_is_refused_with_its_place_and_its_mend() {
    let custom = |links: &str| format!("network:\n  switches: 4\n  links: [{links}]");
    let star = (2..=18).map(|leaf| [1, leaf]).collect_vec();
    let cases: [(String, &[&str]); 17] = [
        (custom("[1, 2], [3, 4]"), &[":4:10", "in parts", "switches 3, 4", "add a link"]),
        (custom("[1, 2], [2, 2]"), &[":4:19", "itself"]),
        (custom("[1, 2], [2, 5]"), &[":4:19", "no switch 5", "1 to 4"]),
        (custom("[1, 2], [2, 1]"), &[":4:19", "repeated", "two-way"]),
        (custom("[1, 2, 3]"), &[":4:11", "two ends"]),
        (custom("[1, 2], [2, 3], [3, 4]") + "\n  reach: {1: [3, 7]}", &[":5:18", "no switch 7"]),
        (custom("[1, 2], [2, 3], [3, 4]") + "\nmesh: 2x2", &[":5:7", "both describe"]),
        (custom("[1, 2], [2, 3], [3, 4]") + "\nrecovery: detour", &[":5:11", "whole 2D mesh"]),
        ("network: {switches: 3, links: [[1, 2], [2, 3]]}".into(), &[":2:21", "too small"]),
        ("network: {switches: 99999999999, links: []}".into(), &[":2:21", "limit of 1 to 1024"]),
        (format!("network: {{switches: 18, links: {star:?}}}"), &["limit of 16 links"]),
        ("mesh: 3x3\nabsent: [2, 4]".into(), &[":3:9", "in parts", "switch 1"]),
        ("mesh: 3x3\nabsent: [5]\nmapping: {a: 5}".into(), &[":4:14", "absent"]),
        ("mesh: 2x2\nabsent: [1]".into(), &[":3:9", "too small"]),
        ("absent: [1]".into(), &[":2:9", "no mesh"]),
        ("mesh: 2x4\ntopology: torus".into(), &[":2:7", "3x3"]),
        ("mesh: 64x64x64".into(), &[":2:7", "limit"]),
    ];
    for (keys, words) in cases {
        refused("map -", &format!("{FLOWS}{keys}\n"), 2, words);
    }
    refused("routes - --fault 5", &format!("{FLOWS}mesh: 3x3\nabsent: [5]"), 2, &["absent"]);
    refused("resilience --traffic -", &format!("{FLOWS}mesh: 2x2x2"), 2, &["one whole layer"]);
    refused("routes tests/saved/design-2.yaml --topology mesh", "", 2, &["switch 9", "--remap"]);
}

#[test]
fn designs_of_formats_2_and_3_open_whole() {
    for saved in
        ["2", "2-network", "2-limits", "3"].map(|kind| format!("tests/saved/design-{kind}.yaml"))
    {
        let as_written: serde_yaml::Value =
            serde_yaml::from_str(&fs::read_to_string(&saved).unwrap()).unwrap();
        let mut as_written = json!(as_written);
        as_written["flows"][0]["volume"] = json!(128.0);
        assert_eq!(json(&format!("inspect {saved}"), "")["design"], as_written);
    }
}

#[test]
fn simulate_takes_networks_and_faults_as_routes_does() {
    let stack = format!("{FLOWS}mesh: 2x2x2\nmapping: {{a: 1, b: 2, c: 3, d: 4}}");
    let run = json("simulate - --topology hex --fault 4@50 --cycles 200", &stack);
    assert_eq!(
        json!([run["settings"]["topology"], run["survives"], run["cut_off"]]),
        json!(["hex", false, ["d"]])
    );
    refused("simulate - --fault interface:5", &stack, 2, &["names nothing"]);
    refused("simulate tests/saved/design-2-network.yaml --topology mesh", "", 2, &["--remap"]);
}

#[test]
fn a_line_gets_the_spare_links_that_fit_however_it_is_written() {
    let line = "network: {switches: 5, links: [[1, 2], [2, 3], [3, 4], [4, 5]]}";
    for keys in ["mesh: 1x5\nrecovery: tables", line] {
        let found =
            json("spares -", &format!("{FLOWS}{keys}\nmapping: {{a: 1, b: 2, c: 3, d: 5}}"));
        assert_eq!(found["design"]["spares"].as_object().unwrap().len(), 3, "{keys}");
    }
}

#[test]
fn tables_of_an_earlier_export_are_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let export = |keys: &str| {
        let line = format!("export - --to tables --out {}", folder.path().display());
        String::from_utf8(crate::support::run(&line, &format!("{FLOWS}{keys}")).stderr).unwrap()
    };
    assert!(!export("topology: torus").contains("warning"));
    assert!(export("mesh: 2x2\nrecovery: tables").contains("not this design's"));
}
