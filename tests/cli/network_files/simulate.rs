//! Traffic patterns on networks that only their own routes can run.

use itertools::Itertools;
use serde_json::Value;

use super::RING;
use crate::support::{assert_close, json, refused};

fn pairs(found: &Value) -> String {
    let flows = found["per_flow"].as_array().unwrap();
    flows.iter().map(|flow| format!("{}>{}", flow["from"], flow["to"])).join(" ")
}

#[test]
fn uniform_traffic_takes_the_mean_distance_between_the_cores() {
    // Of a core's seven receivers one shares its switch, four are a hop away, and two are two.
    let found = json(&format!("simulate --network {RING} --cycles 100000"), "");
    assert_eq!([&found["settings"]["nodes"], &found["dropped"]], [8, 0]);
    assert_close(&found["hops"], 8.0 / 7.0, 0.02);
    assert_close(&found["throughput"], 0.04, 0.002);
    assert_eq!(found.get("per_flow"), None);

    let through_hub = "mesh: 1x3\ntransit: [2]\nflows: [{from: a, to: b, volume: 1}]";
    let found = json("simulate - --traffic uniform --per-flow", through_hub);
    assert_eq!((pairs(&found).as_str(), &found["hops"]), ("1>3 3>1", &2.0.into()));
}

#[test]
fn tables_on_a_mesh_carry_each_pattern_as_xy_does() {
    for pattern in ["transpose", "antitranspose", "complement", "bit-reversal"] {
        let line = format!("simulate --mesh 4x4 --traffic {pattern}");
        let [xy, tables] = ["", " --recovery tables"].map(|more| json(&(line.clone() + more), ""));
        assert_eq!((pairs(&tables), &tables["hops"]), (pairs(&xy), &xy["hops"]), "{pattern}");
    }
}

#[test]
fn patterns_pair_the_cores_of_stacks_and_of_shared_switches() {
    let stacked = |pattern| pairs(&json(&format!("simulate --mesh 2x2x2 --traffic {pattern}"), ""));
    assert_eq!(stacked("transpose"), "2>3 3>2 6>7 7>6");
    assert_eq!(stacked("complement"), "1>8 2>7 3>6 4>5 5>4 6>3 7>2 8>1");
    let shared = json("simulate --mesh 1x2 --cores-per-switch 2 --traffic complement", "");
    assert_eq!(pairs(&shared), "1>2 1>2 2>1 2>1");
}

#[test]
fn a_hot_spot_takes_its_share_and_a_dead_switch_loses_its_own() {
    let hot =
        json(&format!("simulate --network {RING} --hotspot 2:0.6 --per-flow --cycles 50000"), "");
    let to_spot = hot["per_flow"].as_array().unwrap().iter().filter(|flow| flow["to"] == 2);
    let received: f64 = to_spot.map(|flow| flow["delivered"].as_f64().unwrap()).sum();
    assert_close(&(received / hot["measured"].as_f64().unwrap()).into(), 0.6 + 0.4 / 4.0, 0.03);

    let faulty = json(&format!("simulate --network {RING} --fault 2 --cycles 50000"), "");
    assert_close(&faulty["drop_probability"], 1.0 - 30.0 / 56.0, 0.03);
}

#[test]
fn a_plain_grid_from_a_file_runs_the_routing_algorithms() {
    for command in ["simulate", "resilience"] {
        let line = format!("{command} --routing yx --fault 6");
        let flagged = json(&format!("{line} --mesh 4x3 --topology torus"), "");
        assert_eq!(json(&format!("{line} --network -"), "mesh: 4x3\ntopology: torus"), flagged);
    }
}

#[test]
fn what_needs_a_grid_is_refused_by_name() {
    for (line, words) in [
        ("simulate --traffic transpose", "transpose traffic needs a grid"),
        ("simulate --traffic bit-reversal --cores-per-switch 3", "power of two"),
        ("simulate --routing odd-even", "routing algorithms need"),
        ("resilience", "routing algorithms need"),
    ] {
        refused(&format!("{line} --network {RING}"), "", 2, &[words]);
    }
    refused("resilience --cores-per-switch 2", "", 2, &["do not each hold one core"]);
    refused("simulate --network - --hotspot 2", "mesh: 1x3\ntransit: [2]", 2, &["holds no core"]);
    refused("simulate --mesh 32x32 --cores-per-switch 2", "", 2, &["1,024 cores"]);
}
