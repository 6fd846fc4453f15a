//! Shared and transit switches, slow links, confined cores and switches with names. The test of
//! combinations holds their figures to brute force.

use std::fs::read_to_string;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{assert_close, json, refused, text};

const SAVED: &str = "tests/saved/design-3-chip.yaml";
const FLOWS: &str = "flows: [{from: a, to: b, volume: 5}, {from: b, to: c, volume: 3}]\n";

#[test]
fn every_key_of_a_chip_is_saved_as_it_was_read() {
    let as_written: serde_yaml::Value =
        serde_yaml::from_str(&read_to_string(SAVED).unwrap()).unwrap();
    let design = json(&format!("inspect {SAVED}"), "")["design"].clone();
    let keys = as_written.as_mapping().unwrap().keys().map(|key| key.as_str().unwrap());
    assert!(design.as_object().unwrap().keys().map(String::as_str).eq(keys));
    assert_eq!(
        design["network"]["links"][3],
        json!({"between": [4, 1], "length": 3.0, "cycles": 2})
    );
    assert_eq!(design["alternates"], json!({"a": 2, "b": 4, "7": 2}));
    let loaded = sparelink::Design::load(SAVED).unwrap();
    assert_eq!(sparelink::Design::from_yaml(&loaded.to_yaml()).unwrap(), loaded);
    let ring = json("inspect -", &format!("{FLOWS}mesh: 1x4\ntopology: torus\nwrap: [rows]"));
    assert_eq!(
        (&ring["design"]["wrap"], &ring["design"]["version"]),
        (&json!(["rows"]), &json!(3))
    );
}

#[test]
fn a_bad_key_is_refused_at_its_place() {
    let custom = |link: &str| format!("network: {{switches: 3, links: [[1, 2], {link}]}}");
    for (keys, words) in [
        ("cores_per_switch: 0", "`transit`"),
        ("cores_per_switch: 1000000000000", "limit of 1 to 16"),
        ("cores_per_switch: 16\nmesh: 32x32", "limit of 4096"),
        ("transit: [1]", "gives no mesh"),
        ("mesh: 2x2\ntransit: [1, 2]", "2 places for 3 cores"),
        ("mesh: 2x2\ntransit: [1, 1]", "repeated"),
        ("mesh: 2x2\ntransit: [1]\nmapping: {a: 1}", "transit switch"),
        ("mesh: 2x2\ntransit: [1]\nallowed: {a: [1]}", "transit switch"),
        ("mesh: 2x2\nallowed: {a: []}", "on no switch"),
        ("mesh: 2x2\nallowed: {a: [5]}", "no switch 5"),
        ("mesh: 2x2\nallowed: {a: [1]}\nmapping: {a: 2}", "not allowed on switch 2"),
        ("mesh: 3x3\nwrap: [rows]", "only a torus"),
        ("mesh: 3x3\ntopology: torus\nwrap: [row]", "`rows`"),
        ("mesh: 3x2\ntopology: torus\nwrap: [rows]", "3 columns"),
        ("mesh: 2x2\nswitch_names: {1: x, 2: x}", "two switches are called"),
        ("mesh: 2x2\nalternates: {a: 2}", "no switch"),
        ("mesh: 2x2\nmapping: {a: 1}\nspares: {1: 2}\nalternates: {a: 3}", "two spare links"),
        ("mesh: 1x2\ncores_per_switch: 2\nmapping: {a: 1, b: 1}\nspares: {1: 2}", "`alternates`"),
        ("mesh: 1x2\ncores_per_switch: 2\nmapping: {a: 1, b: 1, c: 1}", "no room"),
        ("mesh: 1x2\ncores_per_switch: 2\nrecovery: detour", "`cores_per_switch`"),
        (&custom("{between: [2, 3], cycles: 0}"), "limit of 1 to 60"),
        (&custom("{between: [2, 3], length: -1}"), "length -1"),
        (&custom("{between: [2, 3], cycle: 2}"), "cycle"),
        (&custom("{length: 2}"), "between"),
    ] {
        refused("inspect -", &format!("{FLOWS}{keys}"), 2, &[words, "standard input:"]);
    }
}

#[test]
fn confined_cores_with_too_few_places_are_named() {
    let design = format!("{FLOWS}mesh: 2x2\nallowed: {{a: [1, 2], b: [1, 2]}}\nmapping: {{c: 2}}");
    refused("explore -", &design, 1, &["1 free place for 2 cores (a, b)"]);
    refused("map - --mesh 3x3 --remap", &design, 2, &["`allowed`"]);
}

#[test]
fn each_measure_takes_its_own_link() {
    let design = "flows: [{from: a, to: b, volume: 10}]\nmapping: {a: 1}\nnetwork: {switches: 3, links: \
                  [{between: [1, 2], length: 1, cycles: 5}, {between: [1, 3], length: 4, cycles: 2}]}";
    for (measure, switch, key, cost) in
        [("latency", 3, "latency_cost", 20.0), ("energy", 2, "energy_cost", 0.95)]
    {
        let found = json(&format!("map - --minimise {measure}"), design);
        assert_eq!(
            (&found["design"]["mapping"]["b"], &found["status"]),
            (&json!(switch), &json!("optimal"))
        );
        assert_close(&found[key], cost, 1e-12);
        assert_close(&found["bound"], cost, 1e-12);
        let rows =
            json(&format!("compare - --minimise {measure} --strategies auto --seeds 1"), design);
        assert_close(&rows["results"][0][key], cost, 1e-12);
    }
    let free = format!("{design}\nhardware: {{switch_pj: 0, link_pj: 0}}");
    refused("map - --minimise energy", &free, 2, &["`switch_pj`"]);
}

#[test]
fn of_the_shortest_paths_tables_take_the_quickest() {
    let design = "flows: [{from: a, to: b, volume: 1}]\nmapping: {a: 1, b: 4}\nnetwork: {switches: 4, \
                  links: [[1, 2], {between: [2, 4], cycles: 9}, [1, 3], [3, 4]]}";
    assert_eq!(json("routes -", design)["routes"][0]["paths"][0]["switches"], json!([1, 3, 4]));
}

#[test]
fn a_fault_may_be_named_and_is_read_back_as_it_is_printed() {
    for (given, numbered) in [
        ("west", "1"),
        ("switch hub", "2"),
        ("west:hub", "1>2"),
        ("spare:b", "spare:1.2"),
        ("interface b", "interface:1.2"),
        ("switch 3 (r[0,1])", "3"),
        ("spare link 1.1 (a)", "spare:1.1"),
    ] {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_sparelink"));
        let output = command.args(["routes", SAVED, "--json", "--fault", given]).output().unwrap();
        let answer: Value = serde_json::from_slice(&output.stdout).expect(given);
        assert_eq!(answer["faults_given"], json!([numbered]));
    }
    refused(&format!("routes {SAVED} --fault wets"), "", 2, &["did you mean `west`"]);
    refused(&format!("routes {SAVED} --fault spare:1"), "", 2, &["1.2"]);
    let verdict = text(&format!("routes {SAVED} --fault 1"), "");
    assert!(verdict.contains("switch 1 (west) down, a on switch 2 (hub), b on switch 4 (0)"));
}

#[test]
fn every_command_and_picture_takes_a_chip_with_a_single_switch_too() {
    let single = format!("{FLOWS}cores_per_switch: 4");
    for design in
        [read_to_string(SAVED).unwrap(), read_to_string("examples/chip.yaml").unwrap(), single]
    {
        let folder = tempfile::tempdir().unwrap();
        let explore = format!("explore - --out {}", folder.path().display());
        for command in [
            &explore,
            "map -",
            "spares -",
            "routes -",
            "delay -",
            "reliability -",
            "compare - --seeds 1",
            "simulate - --cycles 300",
            "simulate - --iteration",
            "export - --to dot",
            "export - --to openpsa",
        ] {
            let printed = text(command, &design);
            assert!(!printed.contains("NaN") && !printed.contains("inf%"), "{command}: {printed}");
        }
        let picture = read_to_string(folder.path().join("mesh.svg")).unwrap();
        assert_eq!(picture.contains("1 (west)"), design.contains("west"));
    }
}

/// A chain of cores, in order on switches that each hold so many.
fn chain(cores: usize, cores_per_switch: usize) -> Value {
    let flows = (1..cores)
        .map(|it| json!({"from": format!("c{it}"), "to": format!("c{}", it - 1), "volume": 1}));
    let mapping: Value =
        (0..cores).map(|it| (format!("c{it}"), 1 + it / cores_per_switch)).collect();
    json!({"flows": flows.collect_vec(), "mapping": mapping, "cores_per_switch": cores_per_switch})
}

#[test]
fn shared_switches_are_as_reliable_as_with_one_core_each() {
    for (mesh, switches, crowds) in [("2x2", 4, [8, 16]), ("4x4", 16, [2, 4])] {
        let best = |cores_per_switch: usize| {
            let design = chain(switches * cores_per_switch, cores_per_switch).to_string();
            let method = if cores_per_switch == 1 { "" } else { "--method search" };
            let line = format!("spares - --mesh {mesh} --recovery tables {method}");
            json(&line, &design)["reliability"].clone()
        };
        let alone = best(1).as_f64().unwrap();
        crowds.into_iter().for_each(|cores| assert_close(&best(cores), alone, 1e-12));
    }
    let short = json("spares - --mesh 2x2 --budget 7", &chain(12, 3).to_string());
    assert_eq!(short["design"]["alternates"].as_object().unwrap().len(), 6);
}

#[test]
fn a_switch_with_the_most_ports_is_timed_and_simulated() {
    let mut design = chain(33, 16);
    design["network"] = json!({"switches": 17, "links": (2..=17).map(|it| [1, it]).collect_vec()});
    design["alternates"] = (16..32).map(|it| (format!("c{it}"), 1)).collect();
    for command in
        ["delay -", "delay - --delay-model crossbar", "routes -", "simulate - --cycles 300"]
    {
        assert_eq!(
            json(&format!("{command} --fault 2"), &design.to_string())["survives"],
            true,
            "{command}"
        );
    }
}

#[test]
fn names_follow_the_numbers_in_every_report() {
    for (command, words) in [
        ("routes", "1 > 2 > 3 (west > hub > r[0,1])"),
        ("delay", "2 (hub)"),
        ("simulate --cycles 300 --fault hub", "switch 2 (hub)"),
        ("simulate --cycles 300 --fault hub@100", "switch 2 (hub) from cycle 100"),
        ("simulate --cycles 300 --traffic hotspot --hotspot west", "(west > hub)"),
        ("map", "the only mapping that keeps the file's switches"),
    ] {
        let printed = text(&format!("{command} {SAVED}"), "");
        assert!(printed.contains(words), "{command}: {printed}");
    }
}

#[test]
fn a_few_cores_on_a_large_torus_get_tight_bounds() {
    let found = json("spares pip --mesh 12x17 --topology torus", "");
    let [low, high] = [0, 1].map(|end| found["unreliability_interval"][end].as_f64().unwrap());
    assert!(found["method"] == "bounded" && high <= 1.001 * low, "{low} to {high}");
}

#[test]
fn a_large_graph_keeps_to_allowed_on_a_mesh_that_is_written_link_by_link() {
    let links = (1..=64)
        .flat_map(|at| [(at % 8 > 0).then_some([at, at + 1]), (at <= 56).then_some([at, at + 8])]);
    let links = links.flatten().skip(1).chain([[9, 56]]).collect_vec();
    let flows = links
        .iter()
        .rev()
        .skip(1)
        .map(|[a, b]| json!({"from": format!("c{a}"), "to": format!("c{b}"), "volume": 1}));
    let mut design =
        json!({"flows": flows.collect_vec(), "network": {"switches": 64, "links": links}});
    // Every flow can take one hop, which only the layout on the mesh finds at this effort.
    assert_eq!(json("map - --effort 0.2", &design.to_string())["cost"], 111.0);
    design["allowed"] = json!({"c28": [1, 8], "c29": [8], "c64": [1, 2]});
    for strategy in ["auto", "nmap", "tabu", "random"] {
        let found =
            json(&format!("map - --effort 0.02 --strategy {strategy}"), &design.to_string());
        assert_eq!(
            ["c28", "c29", "c64"].map(|it| found["design"]["mapping"][it].as_u64()),
            [1, 8, 2].map(Some)
        );
    }
}
