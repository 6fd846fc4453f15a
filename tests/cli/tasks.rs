//! Tasks that share cores: `--bind`, and every command on the design that it saves.

use serde_json::{Value, json};

use crate::support::{json, refused, run, text};

const RADAR: &str = "examples/radar.yaml --bind --mesh 2x3 --effort 0.05";
const CHAIN: &str = "flows: [{from: a, to: b, volume: 8}, {from: b, to: c, volume: 4}, \
                     {from: c, to: d, volume: 8}]\nmesh: 1x2\n";

fn remarks(line: &str, input: &str) -> String {
    String::from_utf8(run(line, input).stderr).unwrap()
}

#[test]
fn every_command_takes_a_bound_design_and_keeps_its_tasks() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().display();
    let found = json(&format!("explore {RADAR} --out {out}"), "");
    assert_eq!((&found["tasks"], &found["core_capacity"]), (&json!(19), &json!(7.0)));
    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(page.contains("The tasks") && page.contains("doppler"));
    // This one has no flow between cores at all.
    let quiet = format!("{CHAIN}binding: {{a: p, b: p, c: p, d: p}}\nmapping: {{p: 2}}");
    for design in
        [std::fs::read_to_string(folder.path().join("design.yaml")).unwrap(), quiet.clone()]
    {
        let binding = &json("inspect -", &design)["design"]["binding"];
        for command in ["map", "spares", "routes --fault 2", "reliability", "delay", "explore"] {
            let answer = json(&format!("{command} -"), &design);
            assert_eq!(&answer["design"]["binding"], binding, "{command}");
            assert!(text(&format!("{command} -"), &design).contains(" tasks on "), "{command}");
        }
        for line in ["simulate - --iteration", "export - --to openpsa", "export - --to dot"] {
            text(line, &design);
        }
        for line in [
            "explore - --remap",
            "spares - --method ilp",
            "map - --remap --under-fault --link-capacity 999",
        ] {
            assert!(json(line, &design)["cost"].is_number(), "{line}");
        }
        let export = format!("export - --to verilog --force --out {out}/noc");
        for line in [&export, "simulate - --cycles 2000", "resilience --traffic -"] {
            match design == quiet {
                true => refused(line, &design, 2, &["every flow stays inside a core"]),
                false => drop(text(line, &design)),
            }
        }
    }
}

#[test]
fn an_iteration_follows_the_tasks_where_their_cores_form_a_cycle() {
    let design = format!(
        "{CHAIN}binding: {{a: p, b: q, c: q, d: p}}\nmapping: {{p: 1, q: 2}}\ntiming: {{packet_volume: 8}}"
    );
    let delays = |answer: &Value| {
        let flows = answer["flow_delays"].as_array().unwrap().iter();
        flows.map(|flow| flow["delay"].as_f64().unwrap()).collect::<Vec<_>>()
    };
    // A flow of one hop passes a core, two interfaces, two switches and a link.
    let timed = json("delay -", &design);
    assert_eq!(delays(&timed), [6.0, 7.0, 13.0]);
    assert_eq!(timed["core_response_times"][0], json!({"core": "p", "response_time": 13.0}));
    assert_eq!(timed["task_response_times"][2]["response_time"], 7.0);
    let played = delays(&json("simulate - --iteration", &design));
    assert_eq!(played, [played[0], played[0], 2.0 * played[0]]);
}

#[test]
fn a_core_for_each_task_changes_no_figure() {
    let plain = json("explore pip --strategy nmap", "")["design"].clone();
    let mut bound = plain.clone();
    let cores = plain["cores"].as_array().unwrap().iter();
    bound["binding"] = cores.map(|core| (core.as_str().unwrap(), core.clone())).collect();
    for (line, key) in [
        ("delay - --fault 2", "flow_delays"),
        ("delay - --delay-model crossbar", "response_time_under_fault"),
        ("simulate - --iteration", "flow_delays"),
        ("reliability -", "reliability"),
    ] {
        assert_eq!(
            json(line, &plain.to_string())[key],
            json(line, &bound.to_string())[key],
            "{line}"
        );
    }
}

#[test]
fn remap_keeps_the_binding_unless_bind_is_given_too() {
    let design = format!("{CHAIN}binding: {{a: p, b: q, c: q, d: p}}\nmapping: {{p: 1, q: 2}}");
    assert_eq!(json("map - --remap", &design)["cost"], 16.0);
    assert!(remarks("map - --bind", &design).contains("--bind changes nothing"));
    let afresh = json("map - --remap --bind --imbalance 0", &design);
    assert_eq!((&afresh["cost"], &afresh["status"]), (&json!(4.0), &json!("optimal")));
    // Part of a binding is kept too, and needs no flag.
    let part = json("map -", &format!("{CHAIN}binding: {{a: p, b: q}}\nmapping: {{q: 1}}"));
    assert_eq!(
        (&part["cost"], &part["design"]["mapping"]),
        (&json!(8.0), &json!({"p": 2, "q": 1}))
    );
}

#[test]
fn compare_shows_the_gain_over_the_two_simpler_ways() {
    let shown = text(&format!("compare {RADAR} --seeds 1"), "");
    assert!(
        shown.contains("less than `round-robin`") && shown.contains("`partition-first`"),
        "{shown}"
    );
}

#[test]
fn loads_come_from_the_file_and_their_origin_is_told() {
    let metis = "3 2 011\n5 2 1\n1 1 1 3 9\n4 2 9\n";
    let line = "map - --format metis --bind --mesh 1x2";
    assert_eq!(json(line, metis)["design"]["loads"], json!({"1": 5.0, "2": 1.0, "3": 4.0}));
    assert!(remarks(line, metis).contains("note: loads are"));
    assert!(json(&format!("{line} --load none"), metis)["design"]["loads"].is_null());
    assert!(json("map - --format metis", metis)["design"]["loads"].is_null());
    assert!(
        remarks("map examples/radar.yaml --strategy greedy", "").contains("nothing without --bind")
    );
}

#[test]
fn what_cannot_fit_or_is_wrong_is_refused_with_its_figures() {
    let cases: [(&str, &str, i32, &[&str]); 16] = [
        ("", "", 2, &["too small", "--bind"]),
        (
            "--bind --core-capacity 2",
            "loads: {b: 2.5}",
            1,
            &["task `b` has a load of 2.5", "holds 2"],
        ),
        ("--bind --core-capacity 1.5", "", 1, &["a load of 4", "hold 3 at 1.5 each"]),
        ("--bind --core-capacity 2", "loads: {a: 2}", 1, &["to at least 3,"]),
        ("--core-capacity 1", "binding: {a: p}", 1, &["a load of 4"]),
        ("--bind --core-capacity 5", "loads: {a: 3, b: 3, c: 3}", 1, &["cannot be packed"]),
        (
            "--bind --core-capacity 2",
            "mapping: {a: 1, b: 1, c: 1}",
            1,
            &["a load of 3 is confined"],
        ),
        ("--bind", "loads: {b: -1}", 2, &[":3:12", "load"]),
        ("--bind", "loads: {b: heavy}", 2, &[":3:12"]),
        ("--bind", "loads: {b: .nan}", 2, &[":3:12"]),
        ("--bind", "loads: {e: 1}", 2, &[":3:9", "unknown task `e`"]),
        ("--bind --imbalance=-1", "", 2, &["--imbalance"]),
        ("--core-capacity 2", "", 2, &["--bind"]),
        ("--mesh 2x2 --strategy round-robin", "", 2, &["--bind"]),
        ("", "core_capacity: 2\nbinding: {a: p, b: p, c: p, d: q}", 2, &["`p` has a load of 3"]),
        ("", "binding: {a: p, b: p, c: q, d: q}\nmapping: {a: 1, b: 2}", 2, &["on two switches"]),
    ];
    for (flags, keys, status, words) in cases {
        refused(&format!("map - {flags}"), &format!("{CHAIN}{keys}"), status, words);
    }
}

#[test]
fn more_tasks_than_there_may_be_cores_are_bound_saved_and_timed() {
    let flows = (1..20_000).map(|task| format!("t{},t{task},1\n", task / 2));
    let graph = format!("from,to,volume\n{}", flows.collect::<String>());
    refused("map - --mesh 2x2", &graph, 2, &["--bind"]);
    let bound = json("map - --bind --mesh 2x2 --effort 0.001", &graph);
    assert!(bound["cost"].as_f64().unwrap() < 30.0, "{}", bound["cost"]);
    assert!(json("delay -", &bound["design"].to_string())["response_time"].is_number());
}

#[test]
fn every_key_of_tasks_is_saved_as_it_was_read() {
    let saved = "tests/saved/design-3-tasks.yaml";
    let design = json(&format!("inspect {saved}"), "")["design"].clone();
    assert_eq!(design["binding"], json!({"adc": "dsp", "fft": "dsp", "ddr": "p2"}));
    assert_eq!(design["loads"], json!({"adc": 1.0, "fft": 2.5, "ddr": 1.0}));
    assert_eq!(
        (&design["core_capacity"], &design["allowed"]),
        (&json!(4.0), &json!({"ddr": [2, 4]}))
    );
    assert_eq!(json("inspect -", &design.to_string())["design"], design);
}

#[test]
fn a_limit_that_cannot_be_met_is_told_by_the_tasks_names() {
    let flows = ["a, to: b", "b, to: c", "a, to: c"]
        .map(|ends| format!("{{from: {ends}, volume: 1, max_hops: 1}}"));
    let design = format!("mesh: 2x2\nflows: [{}]", flows.join(", "));
    let told = remarks("map - --bind", &design);
    assert!(told.contains("closes a ring") && !told.contains("flow p"), "{told}");
    assert!(told.contains("a higher --core-capacity"), "{told}");
}

#[test]
fn a_capacity_needs_no_bind_where_the_file_has_tasks() {
    let flows = "flows: [{from: a, to: b, volume: 3}, {from: b, to: c, volume: 1}]\nmesh: 1x3\n";
    let open = format!("{flows}binding: {{}}\ncore_capacity: 3");
    let found = json("map - --core-capacity 2", &open);
    assert_eq!((&found["cost"], &found["core_capacity"]), (&1.0.into(), &2.0.into()));
    let bound = format!("{flows}binding: {{a: x, b: x, c: y}}");
    refused("map - --core-capacity 1", &bound, 2, &["core `x` has a load of 2"]);
}

#[test]
fn the_default_mesh_has_room_for_tasks_that_pack_badly() {
    let flows = (1..5).map(|task| format!("{{from: t0, to: t{task}, volume: 1}}, "));
    let loads = (0..5).map(|task| format!("t{task}: 3, "));
    let [flows, loads]: [String; 2] = [flows.collect(), loads.collect()];
    let file = format!("flows: [{flows}]\nloads: {{{loads}}}");
    assert_eq!(json("map - --bind --core-capacity 5", &file)["design"]["mesh"], "2x3");
}
