//! Failing cores and spare ones, from the file to the simulator.

use serde_json::json;

use crate::support::{assert_close, json, refused, text, with_spare_cores};

const LINE: &str = "flows: [{from: a, to: b, volume: 8}]\nmesh: 1x4\nmapping: {a: 1, b: 2}\n";

#[test]
fn a_full_mesh_has_its_reference_values() {
    for (needed, alone, with_cores, unwired) in [
        (16, 0.913084648643, 0.439769423742, 0.374749272290),
        (15, 0.913084648643, 0.810101570051, 0.754080805750),
        (14, 0.979879210584, 0.956672946479, 0.933897194703),
        (12, 0.993896030732, 0.999111331351, 0.998064431727),
    ] {
        let cores = "--switch 0.99 --core 0.95";
        for (flags, is_wired, right) in
            [("--switch 0.9", true, alone), (cores, true, with_cores), (cores, false, unwired)]
        {
            let found =
                json(&format!("reliability - {flags}"), &with_spare_cores(4, needed, is_wired));
            assert_close(&found["reliability"], right, 1e-12);
        }
    }
}

#[test]
fn two_components_that_each_have_enough_count_once() {
    let file =
        format!("{LINE}spare_cores: [3, 4]\ncomponents: {{links: {{2>3: {{reliability: 0}}}}}}");
    let found = json("reliability - --switch 0.9 --core 0.8", &file);
    assert_close(&found["reliability"], 1.0 - (1.0 - 0.72_f64.powi(2)).powi(2), 1e-14);
    let sampled = json("reliability - --switch 0.9 --core 0.8 --memory-limit 0", &file);
    assert_eq!(sampled["method"], "sampled");
    assert_close(&sampled["reliability"], found["reliability"].as_f64().unwrap(), 0.005);
}

#[test]
fn without_spare_ones_the_cores_are_in_series_under_either_recovery() {
    for recovery in ["detour", "tables"] {
        let line = format!("reliability - --recovery {recovery} --switch 0.9");
        let found = json(&format!("{line} --core 0.5"), LINE);
        assert_close(&found["reliability"], 0.81 * 0.25, 1e-15);
        assert_eq!(found["polynomial"], json!(["0", "0", "1/4"]));
        assert_eq!(found["importance"][0]["component"], "core a");
        let dead = json(&format!("routes - --recovery {recovery} --fault core:2"), LINE);
        assert_eq!((&dead["survives"], &dead["cut_off"]), (&json!(false), &json!(["b"])));
    }
}

#[test]
fn ageing_cores_have_the_life_of_two_out_of_three() {
    let found =
        json("reliability - --switch 1 --core-rate 1e-6", &format!("{LINE}spare_cores: [3]"));
    assert_close(&found["mttf"], 1e6 * (1.0 / 3.0 + 1.0 / 2.0), 1e-2);
    let pairs =
        found["fatal_sets"].as_array().unwrap().iter().map(|set| set["components"].to_string());
    assert_eq!(pairs.filter(|set| set.matches("core").count() == 2).count(), 3);
}

#[test]
fn a_spare_core_replaces_only_its_like() {
    let file = format!("{LINE}kinds: {{b: dsp}}\nspare_cores: [{{switch: 4, kind: dsp}}]");
    let routes = json("routes - --fault core:b", &file);
    assert_eq!(routes["takeovers"], json!([{"core": "b", "spare": "spare1", "switch": 4}]));
    assert_eq!(routes["routes"][0]["paths"][0]["switches"], json!([1, 2, 3, 4]));
    assert!(text("routes - --fault core:2", &file).contains("moving a core's state is your job"));
    assert_eq!(json("routes - --fault core:a", &file)["cut_off"], json!(["a"]));
}

#[test]
fn a_takeover_keeps_the_limits_where_the_cheapest_would_not() {
    let flows = "[{from: a, to: b, volume: 9}, {from: c, to: b, volume: 1, max_hops: 1}]";
    let file =
        format!("flows: {flows}\nmesh: 1x5\nmapping: {{a: 2, b: 3, c: 4}}\nspare_cores: [1, 5]");
    let spare =
        |file: &str| json("routes - --fault core:b", file)["takeovers"][0]["switch"].clone();
    assert_eq!((spare(&file), spare(&file.replace(", max_hops: 1", ""))), (json!(5), json!(1)));
}

#[test]
fn the_delay_the_simulator_and_the_table_check_follow_a_takeover() {
    let file = format!("{LINE}spare_cores: [4]");
    let moved = LINE.replace("b: 2", "b: 4") + "recovery: tables";
    for (command, key) in [
        ("delay -", "response_time"),
        ("simulate - --iteration", "response_time"),
        ("simulate -", "latency"),
    ] {
        assert_eq!(
            json(&format!("{command} --fault core:2"), &file)[key],
            json(command, &moved)[key]
        );
    }
    let struck = json("simulate - --fault core:2@3000 --rate 0.05", &file);
    assert!(struck["drop_probability"].as_f64().unwrap() < 0.02, "{struck}");
    let folder = tempfile::tempdir().unwrap();
    let tables = folder.path().join("tables.csv").display().to_string();
    text(&format!("routes - --fault core:2 --tables {tables}"), &file);
    let verdict = text(&format!("routes - --fault core:2 --check-tables {tables}"), &file);
    assert!(verdict.contains("the tables pass") && !verdict.contains("core spare"), "{verdict}");
}

#[test]
fn one_spare_core_parts_the_mutual_pairs() {
    let found = json("spares - --switch 0.9", &with_spare_cores(4, 15, true));
    assert!(found["reliability"].as_f64().unwrap() > 0.95, "{}", found["reliability"]);
}

#[test]
fn a_large_design_has_an_interval_round_the_chance_that_its_cores_run_out() {
    let file = with_spare_cores(12, 136, true);
    let found = json("reliability - --switch 1 --core 0.99 --memory-limit 0", &file);
    let choose =
        |dead: i32| (0..dead).map(|it| f64::from(144 - it) / f64::from(it + 1)).product::<f64>();
    let tail: f64 =
        (9..60).map(|dead| choose(dead) * 0.01_f64.powi(dead) * 0.99_f64.powi(144 - dead)).sum();
    assert_close(&found["unreliability"], tail, 1e-9 * tail);
}

#[test]
fn wrong_spare_cores_are_refused_at_their_place() {
    for (keys, words) in [
        ("spare_cores: [3, 2]", ["4:18", "no room for a spare core beside b"]),
        ("spare_cores: [3, 3]", ["4:18", "another spare core"]),
        ("spare_cores: [9]", ["4:15", "switch 9"]),
        ("spare_cores: [4]\nabsent: [4]", ["4:15", "absent"]),
        ("spare_cores: [{}, {}, {}]", ["4:14", "2 free places"]),
        ("spare_cores: [{kind: gpu}]\nkinds: {a: cpu}", ["4:15", "no core is of the kind `gpu`"]),
        ("spare_cores: [3]\nkinds: {a: cpu, b: cpu}", ["4:15", "every core has a kind"]),
        ("spare_cores: [east]", ["4:15", "a spare core such as"]),
        (
            "spare_cores: [3]\nrecovery: detour",
            ["5:11", "`detour` cannot be combined with spare cores"],
        ),
    ] {
        refused("reliability -", &format!("{LINE}{keys}"), 2, &words);
    }
    refused("explore mms --mesh 4x4 --spare-cores 1", "", 2, &["0 free places", "--mesh"]);
    refused("map pip --recovery detour --spare-cores 1", "", 2, &["`detour` cannot be combined"]);
    refused("routes - --fault core:4", LINE, 2, &["switch 4 has no core"]);
    refused("spares - --spare-cores 1 --method ilp", LINE, 2, &["--method ilp"]);
}

#[test]
fn every_key_of_spare_cores_is_saved_as_it_was_read() {
    let saved = "tests/saved/design-3-spare-cores.yaml";
    let again = sparelink::Design::load(saved).unwrap().to_yaml();
    assert_eq!(
        again.replace("{rate: 2.0e-6}", "{fit: 2000}"),
        std::fs::read_to_string(saved).unwrap()
    );
}

#[test]
fn a_default_mesh_of_shared_switches_grows_for_the_spare_cores() {
    let found = json("map pip --cores-per-switch 2 --spare-cores 1", "");
    assert_eq!(found["design"]["mesh"], "2x3");
    refused("map pip --cores-per-switch 2 --mesh 2x2 --spare-cores 1", "", 2, &["no room"]);
    let shown = text("inspect pip --spare-cores 1", "");
    assert!(shown.contains("Spare cores") && !shown.contains("without traffic"), "{shown}");
}
