//! `spares` and `routes`: constraints, limits and deadlock.

use itertools::Itertools;
use serde_json::json;

use crate::support::{all_to_all, json, refused};

const MMS: &str = "tests/reference/table1-mms.yaml";

#[test]
fn all_to_all_traffic_can_deadlock_round_the_middle_rows_only() {
    let design = all_to_all(4, 4);
    assert_eq!(json("routes -", &design)["deadlocking_faults"], json!((5..=12).collect_vec()));
    let routes = json("routes - --fault 7", &format!("{design}spares: {{7: 6}}"));
    let cycle: Vec<(u64, u64)> = serde_json::from_value(routes["cycle"].clone()).unwrap();
    let paths = routes["routes"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|route| route["paths"].as_array().unwrap());
    let turns: Vec<(u64, u64, u64)> = paths
        .flat_map(|path| {
            path["switches"]
                .as_array()
                .unwrap()
                .iter()
                .map(|at| at.as_u64().unwrap())
                .tuple_windows()
        })
        .collect();
    assert!(cycle.iter().circular_tuple_windows().all(|(held, wanted)| held.1 == wanted.0 && turns.contains(&(held.0, held.1, wanted.1))));
    refused("spares - --deadlock-free", &design, 1, &["5, 6, 7, 8, 9, 10, 11, 12 down"]);
}

#[test]
fn a_deadlock_free_choice_has_no_cycle_under_any_fault() {
    let design = "tests/reference/mesh-6x6.yaml";
    let result = json(&format!("spares {design} --deadlock-free"), "");
    for fault in 1..=36 {
        assert_eq!(
            json(&format!("routes - --fault {fault}"), &result["design"].to_string())["deadlock_free"],
            true
        );
    }
}

#[test]
fn without_diagonals_there_are_few_assignments_or_none() {
    assert_eq!(json(&format!("spares {MMS} --no-diagonals"), "")["candidates"], 1296);
    refused(
        "spares - --no-diagonals",
        &all_to_all(3, 3),
        1,
        &["5 cores (on 1, 3, 5, 7, 9)", "only 4 switches", "--budget 8"],
    );
}

#[test]
fn a_search_too_large_to_exhaust_names_another_method() {
    refused(
        "spares - --method exhaustive",
        &all_to_all(5, 5),
        2,
        &["1,339,732,352 assignments", "--method search"],
    );
    refused(
        "spares tests/reference/mesh-16x16.yaml --method exhaustive --objective hops",
        "",
        2,
        &["too large", "--method ilp"],
    );
}

#[test]
fn reliability_rises_with_the_budget_from_the_baseline_to_the_optimum() {
    let result = json("spares tests/reference/table1-mwd.yaml --budget 5 --switch 0.9", "");
    let curve = result["budget_curve"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point["reliability"].as_f64().unwrap())
        .collect_vec();
    assert_eq!((result["design"]["spares"].as_object().unwrap().len(), curve.len()), (5, 13));
    assert!(
        curve.is_sorted()
            && curve[5] == result["reliability"]
            && (curve[12] - 0.804_452_339_079).abs() < 1e-11
    );
    assert!((curve[0] - result["baseline"].as_f64().unwrap()).abs() < 1e-12);
}

#[test]
fn under_a_budget_the_least_volume_is_lost_first() {
    let design = "flows: [{from: a, to: b, volume: 100}, {from: c, to: d, volume: 1}]\nmesh: 2x2\nmapping: {a: 1, b: 2, c: 3, d: 4}";
    for objective in ["hops", "delay"] {
        let result = json(&format!("spares - --budget 2 --objective {objective}"), design);
        assert_eq!(
            result["design"]["spares"].as_object().unwrap().keys().collect_vec(),
            ["1", "2"]
        );
    }
}

#[test]
fn the_files_spare_links_are_kept_only_when_asked() {
    let design = format!("{}spares: {{1: 5}}", all_to_all(2, 3));
    assert_eq!(
        json("spares - --keep-spares --objective hops", &design)["design"]["spares"]["1"],
        5
    );
    assert_ne!(
        json("spares - --objective hops", &design)["candidates"],
        json("spares - --objective hops --keep-spares", &design)["candidates"]
    );
    refused("spares - --keep-spares --budget 0", &design, 1, &["pass the budget"]);
}

#[test]
fn side_probabilities_share_out_a_flow() {
    let routes =
        json("routes tests/reference/table3.yaml --fault 7 --p-up 0.25 --p-left 1", "")["routes"]
            .clone();
    assert_eq!(routes[0]["paths"], json!([{"probability": 1.0, "switches": [11, 10, 6, 2, 3]}]));
    assert_eq!(routes[1]["paths"][1], json!({"probability": 0.75, "switches": [6, 10, 11, 12, 8]}));
    refused(&format!("routes {MMS} --fault 17"), "", 2, &["no switch 17"]);
    refused(&format!("routes {MMS} --p-up 1.5"), "", 2, &["not a probability"]);
}

#[test]
fn a_full_5x5_mesh_is_proved_by_default() {
    let mapped = json("map mms25 --strategy nmap", "")["design"].to_string();
    let (proved, searched) = (json("spares -", &mapped), json("spares - --method search", &mapped));
    assert_eq!(
        (&proved["status"], &proved["candidates"]),
        (&json!("optimal"), &json!(1_339_732_352))
    );
    assert_eq!(proved["reliability_bound"], proved["reliability"]);
    let best = proved["reliability"].as_f64().unwrap();
    assert!(searched["reliability"].as_f64().unwrap() <= best + 1e-12);
    assert!(searched["reliability_bound"].as_f64().unwrap() >= best);
}

#[test]
fn the_bound_on_8x8_is_close_under_both_recoveries() {
    for recovery in ["detour", "tables"] {
        let line =
            format!("spares tests/reference/mesh-8x8.yaml --switch 0.99 --recovery {recovery}");
        let found = json(&line, "");
        let [bound, value] =
            ["reliability_bound", "reliability"].map(|key| found[key].as_f64().unwrap());
        assert!((0.0..0.15).contains(&((bound - value) / (1.0 - value))), "{recovery}");
    }
}
