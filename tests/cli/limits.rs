//! Link capacities, hop limits and priorities.

use std::collections::HashMap;

use serde_json::{Value, json as value};

use crate::support::{assert_close, json, refused, run, text};

const DENSE: &str = "tests/reference/dense-3x3.yaml";

/// The result and the error of a run that finds no design.
#[track_caller]
fn nearest(line: &str, input: &str) -> (Value, String) {
    let output = run(&format!("{line} --json"), input);
    assert_eq!(output.status.code(), Some(1), "{line}");
    (serde_json::from_slice(&output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// Each link's load on the paths that `routes` shows.
fn loads(design: &Value, flags: &str) -> HashMap<(u64, u64), f64> {
    let (routes, mut loads) =
        (json(&format!("routes - {flags}"), &design.to_string()), HashMap::new());
    for (route, flow) in
        routes["routes"].as_array().unwrap().iter().zip(design["flows"].as_array().unwrap())
    {
        for path in route["paths"].as_array().unwrap() {
            for hop in path["switches"].as_array().unwrap().windows(2) {
                let link = (hop[0].as_u64().unwrap(), hop[1].as_u64().unwrap());
                *loads.entry(link).or_default() +=
                    path["probability"].as_f64().unwrap() * flow["volume"].as_f64().unwrap();
            }
        }
    }
    loads
}

fn peak(design: &Value, flags: &str) -> f64 {
    loads(design, flags).into_values().fold(0.0, f64::max)
}

#[test]
fn the_dense_graph_has_its_reference_values() {
    assert_eq!(json(&format!("map {DENSE}"), "")["cost"], 2346.0);
    let limited = json(&format!("map {DENSE} --link-capacity 179 --strategy exact"), "");
    assert_eq!((&limited["cost"], &limited["status"]), (&value!(2359.0), &value!("optimal")));
    assert!(peak(&limited["design"], "") <= 179.0 && limited["violations"] == value!([]));
    assert_eq!(limited["design"]["version"], 2);
    let lowest = json(&format!("map {DENSE} --link-capacity lowest"), "");
    assert_eq!(lowest["link_capacity"], peak(&lowest["design"], ""));
    assert_eq!(
        (&lowest["status"], &lowest["capacity_bound"]),
        (&value!("optimal"), &lowest["link_capacity"])
    );
    assert_eq!(lowest["capacity_curve"].as_array().unwrap().last().unwrap()["cost"], 2346.0);
    let tables = json(&format!("map {DENSE} --link-capacity 159 --recovery tables"), "");
    assert!(tables["cost"] == 2346.0 && peak(&tables["design"], "") <= 159.0);
}

#[test]
fn where_nothing_is_found_the_nearest_design_is_shown_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("nearest.yaml").display().to_string();
    let (found, error) = nearest(&format!("map {DENSE} --link-capacity 159 --out {saved}"), "");
    assert!(error.contains("proved impossible") && found["feasibility"] == "impossible");
    assert!(std::fs::read_to_string(&saved).unwrap().starts_with("# Violations:\n#   link "));
    assert_eq!(json(&format!("routes {saved}"), "")["violations"], found["violations"]);
    let first = &found["violations"][0];
    let link = (first["link"][0].as_u64().unwrap(), first["link"][1].as_u64().unwrap());
    assert!(first["value"] == loads(&found["design"], "")[&link] && first["limit"] == 159.0);
    let (found, error) = nearest(&format!("map {DENSE} --link-capacity 179 --strategy greedy"), "");
    assert!(error.contains("not found") && found["feasibility"] == "not-found");
    let rows = json(
        &format!("compare {DENSE} --link-capacity 179 --strategies greedy,nmap,auto --seeds 1"),
        "",
    );
    assert!(rows["results"][0]["violations"] != 0.0 && rows["results"][2]["violations"] == 0.0);
}

#[test]
fn an_evident_cause_is_named() {
    let star =
        |more: &str| (1..6).map(|leaf| format!("hub,c{leaf},10{more}\n")).collect::<String>();
    let pinned =
        "flows: [{from: a, to: b, volume: 1, max_hops: 1}]\nmesh: 2x2\nmapping: {a: 1, b: 4}";
    for (flags, input, cause) in [
        ("--link-capacity 9", star(""), "alone carries 10, above the capacity of 9"),
        ("--link-capacity 19 --mesh 3x3", star(""), "hub sends 50 over at most 4 links"),
        ("--mesh 3x3", format!("from,to,volume,max_hops\n{}", star(",1")), "hub has 5 partners"),
        ("", "from,to,volume,max_hops\na,b,1,1\nb,c,1,1\nc,a,1,1".to_owned(), "odd number"),
        ("", pinned.to_owned(), "fixed 2 apart"),
    ] {
        for command in ["map", "spares", "explore"] {
            let (found, error) = nearest(&format!("{command} - {flags}"), &input);
            assert!(error.contains(cause) && found["feasibility"] == "impossible", "{error}");
        }
    }
}

#[test]
fn limits_and_priorities_are_read_from_every_format_that_has_them() {
    let flows = |flags: &str, input: &str| {
        json(&format!("inspect - {flags}"), input)["design"]["flows"].clone()
    };
    let expected = value!([
        {"from": "a", "to": "b", "volume": 4.0, "max_hops": 2, "priority": 1.5},
        {"from": "b", "to": "c", "volume": 5.0},
    ]);
    let vpr = r#"<traffic_flows><single_flow src="a" dst="b" bandwidth="4" latency_cons="5e-9" priority="1.5"/>
        <single_flow src="b" dst="c" bandwidth="5"/></traffic_flows>"#;
    let latencies = "--link-latency 1e-9 --router-latency 1e-9";
    for (flags, input) in [
        ("", "from,to,volume,max_hops,priority\na,b,4,2.0,1.5\nb,c,5,,\n"),
        ("", "Priority;Source;Target;Bandwidth;Max hops\n1,5;a;b;4;2\n;b;c;5;\n"),
        ("", "from,to,volume,max_hops,priority\na,b,3,4,1\nb,c,5,,1\na,b,1,2,3\n"),
        ("", "a b {'weight': 4, 'max_hops': 2, 'priority': 1.5}\nb c {'weight': 5}\n"),
        (latencies, vpr),
    ] {
        assert_eq!(flows(flags, input), expected, "{input}");
    }
    assert!(String::from_utf8(run("map -", vpr).stderr).unwrap().contains("--link-latency"));
    let levels = json("inspect -", "from,to,volume,priority\na,b,1,high\nb,c,2,low\n");
    assert_eq!(levels["warnings"].as_array().unwrap().len(), 1);
    let ring = json("map - --mesh 1x3", "from,to,volume,priority\na,b,5,1\nb,c,4,1\nc,a,1,9\n");
    assert_eq!((&ring["cost"], &ring["weighted_cost"]), (&value!(14.0), &value!(22.0)));
    refused(&format!("map - {latencies}"), &vpr.replace("5e-9", "2e-9"), 1, &["1:", "impossible"]);
}

#[test]
fn a_limit_that_is_no_number_above_zero_is_refused_at_its_place() {
    for bad in ["0", "-1", "nan", "wide"] {
        refused(&format!("map pip --link-capacity {bad}"), "", 2, &["link-capacity"]);
        refused(
            "map -",
            &format!("flows: [{{from: a, to: b, volume: 1}}]\nlink_capacity: {bad}"),
            2,
            &[":2:16"],
        );
        for key in ["max_hops", "priority"] {
            refused(
                "map -",
                &format!("flows:\n  - {{from: a, to: b, volume: 1, {key}: {bad}}}"),
                2,
                &[":2:43"],
            );
            refused("map -", &format!("from,to,volume,{key}\na,b,1,{bad}\n"), 2, &[":2:7"]);
        }
    }
    refused("map -", "from,to,volume,max_hops\na,b,1,1.5\n", 2, &["whole number"]);
    refused("map pip --link-latency 1e-9", "", 2, &["--router-latency"]);
}

#[test]
fn under_fault_the_limits_hold_on_the_paths_of_every_single_fault() {
    for flags in ["mms --link-capacity 116953", "pip --link-capacity lowest --recovery tables"] {
        let found = json(&format!("explore {flags} --under-fault --effort 0.2"), "");
        let (design, capacity) = (&found["design"], found["link_capacity"].as_f64().unwrap());
        let links = loads(design, "").into_keys().map(|(from, to)| format!("{from}:{to}"));
        let switches = (1..=design["cores"].as_array().unwrap().len()).map(|it| it.to_string());
        let faults = switches.chain(links.filter(|_| found["recovery"] == "tables"));
        assert!(
            faults.into_iter().all(|fault| peak(design, &format!("--fault {fault}")) <= capacity)
        );
        for scored in found["pareto"].as_array().unwrap() {
            assert!(scored["heaviest_link_under_fault"].as_f64().unwrap() <= capacity);
        }
    }
}

#[test]
fn the_worst_fault_is_named_with_its_load() {
    let found = json("explore mpeg4 --effort 0.1", "");
    let (design, fault) = (&found["design"], found["worst_fault"].as_str().unwrap());
    let worst = (1..=12).map(|it| peak(design, &format!("--fault {it}"))).fold(0.0, f64::max);
    assert_eq!(
        (found["heaviest_link_under_fault"].as_f64(), peak(design, &format!("--fault {fault}"))),
        (Some(worst), worst)
    );
    assert_eq!(found["heaviest_link"], peak(design, ""));
    assert!(
        text("spares - --keep-spares", &design.to_string()).contains(&format!("switch {fault}\n"))
    );
}

#[test]
fn the_simulator_measures_the_predicted_loads() {
    for recovery in ["detour --link-capacity 179", "tables --link-capacity 150"] {
        let design = &json(&format!("spares {DENSE} --recovery {recovery}"), "")["design"];
        let volume: f64 = design["flows"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["volume"].as_f64().unwrap())
            .sum();
        for fault in ["", "--fault 5"] {
            let line = format!("simulate - {fault} --rate 0.02 --packet-flits 1 --cycles 400000 ");
            let (measured, predicted) = (json(&line, &design.to_string()), loads(design, fault));
            for link in measured["link_loads"].as_array().unwrap() {
                let ends = (link["from"].as_u64().unwrap(), link["to"].as_u64().unwrap());
                let flits = predicted.get(&ends).unwrap_or(&0.0) / volume * 9.0 * 0.02;
                assert_close(&link["load"], flits, 4.0 * (flits / 4e5).sqrt());
            }
        }
    }
}

#[test]
fn the_lowest_capacity_serves_where_one_fault_splits_the_network() {
    let harvested =
        "mesh: 2x3\nabsent: [1]\nflows: [{from: b, to: a, volume: 6}, {from: b, to: c, volume: 9}]";
    let bow_tie = "{network: {switches: 5, links: [[1, 2], [2, 3], [3, 1], [3, 4], [4, 5], [5, 3]],
        reach: {1: [4], 2: [5], 4: [1], 5: [2]}}, mapping: {a: 3, b: 5, c: 2},
        flows: [{from: a, to: c, volume: 7}, {from: a, to: b, volume: 2}]}";
    let crowded = bow_tie.split("mapping").next().unwrap().to_owned()
        + "cores: [a, b, c, d, e], mapping: {a: 5, b: 1, c: 2, d: 3, e: 4},
        flows: [{from: a, to: b, volume: 6}, {from: a, to: e, volume: 9},
        {from: b, to: a, volume: 2}, {from: d, to: e, volume: 9}]}";
    for (design, command) in
        itertools::iproduct!([harvested, bow_tie, &crowded], ["map", "spares", "explore"])
    {
        let found = json(&format!("{command} - --under-fault --link-capacity lowest"), design);
        assert_eq!(found["feasibility"], "met");
        for switch in (2..=5).filter(|_| command != "map") {
            let routes = json(&format!("routes - --fault {switch}"), &found["design"].to_string());
            let is_named =
                found["fatal_faults"].as_array().unwrap().contains(&switch.to_string().into());
            assert_eq!(routes["survives"], !is_named);
            assert!(is_named || routes["violations"].as_array().unwrap().is_empty());
        }
    }
}

#[test]
fn a_fault_that_is_not_survived_is_named() {
    let line = "{mesh: 1x3, mapping: {a: 1, b: 3}, flows: [{from: a, to: b, volume: 1}]}";
    let found = json("spares - --under-fault --link-capacity 5 --budget 1", line);
    assert!(found["fatal_faults"].as_array().unwrap().contains(&"2".into()));
}
