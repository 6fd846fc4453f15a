//! `simulate`: its keys, verdicts, curves and refusals.

use serde_json::{Value, json};

use crate::support::{assert_close, json, refused, run, text};

const VOPD: &str = include_str!("../reference/table1-vopd.yaml");

fn count(found: &Value, key: &str) -> u64 {
    found[key].as_u64().unwrap()
}

#[test]
fn a_design_survives_a_fault_by_its_spare_link() {
    let found = json("simulate - --fault 7", VOPD);
    assert_eq!((&found["verdict"], count(&found, "dropped")), (&json!("stable"), 0));
    assert_eq!(found["injected"], found["delivered"]);
    assert_close(&found["throughput"], 0.04, 0.004);
    assert_eq!(
        (&found["per_flow"][0]["from"], &found["spare_link_loads"][0]["alternate"]),
        (&json!("VLD"), &json!(2))
    );
    let through_7 = |link: &&Value| link["from"] == 7 || link["to"] == 7;
    let links = found["link_loads"].as_array().unwrap();
    assert!(links.iter().filter(through_7).all(|link| link["load"] == 0.0));
    assert!(count(&json("simulate --traffic - --fault 7", VOPD), "dropped") > 200);
}

#[test]
fn runs_do_not_depend_on_the_threads() {
    let line = "simulate --mesh 4x4 --routing odd-even --faulty-links 10% --fault 6@700 --warmup 0 \
                --cycles 1500 --samples 20 --per-flow";
    let found = json(&format!("{line} --threads 1"), "");
    assert_eq!(found, json(&format!("{line} --threads 3"), ""));
    assert_eq!(found["per_flow"].as_array().unwrap().len(), 240);
    assert_eq!(count(&found, "injected"), count(&found, "delivered") + count(&found, "dropped"));
}

#[test]
fn a_range_of_rates_gives_the_curve_and_the_saturation_point() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("load.svg");
    let line = "simulate --mesh 4x4 --rate 0.05..0.15:0.05 --cycles 3000";
    let found = json(&format!("{line} --plot {}", plot.display()), "");
    assert_eq!(
        (&found["points"][0]["verdict"], &found["points"][2]["verdict"]),
        (&json!("stable"), &json!("saturated"))
    );
    assert_close(&found["saturation"]["rate"], 0.105, 0.02);
    assert!(count(&found["points"][2], "in_flight") > 1_000);
    assert!(std::fs::read_to_string(plot).unwrap().contains("saturation"));
    assert!(
        text(&format!("{line} --csv"), "").lines().nth(3).unwrap().starts_with("0.15,saturated,")
    );
}

#[test]
fn long_packets_saturate_too() {
    for (flits, rate, verdict) in [
        (512, 0.002, "saturated"),
        (256, 0.0025, "saturated"),
        (64, 0.009, "saturated"),
        (512, 0.0003, "stable"),
        (256, 0.001, "stable"),
    ] {
        let line = format!("simulate --mesh 4x4 --packet-flits {flits} --rate {rate} --samples 4");
        let found = json(&line, "");
        assert_eq!(
            (&found["runs"][verdict], &found["too_short_to_judge"]),
            (&json!(4), &json!(false)),
            "{line}"
        );
    }
}

#[test]
fn a_run_that_is_too_short_to_judge_says_so() {
    for flags in ["--cycles 100", "--warmup 1000000000 --time-limit 0.05"] {
        let output = run(&format!("simulate --mesh 4x4 {flags}"), "");
        for said in [output.stdout, output.stderr] {
            assert!(String::from_utf8_lossy(&said).contains("too short to judge"), "{flags}");
        }
    }
}

#[test]
fn a_deadlock_is_a_verdict_with_its_cycle() {
    let line = "simulate --topology torus --mesh 5x5 --rate 0.5 --packet-flits 8 --cycles 2000";
    let found = json(&format!("{line} --virtual-channels 1"), "");
    assert_eq!((&found["verdict"], &found["deadlock_free"]), (&json!("deadlock"), &json!(false)));
    assert_eq!(found["cycle"].as_array().unwrap().len(), 5);
    let warning = run(&format!("{line} --virtual-channels 1"), "").stderr;
    assert!(String::from_utf8_lossy(&warning).contains("--virtual-channels 2"));
    let safe = json(line, "");
    assert_eq!(
        (&safe["verdict"], &safe["settings"]["virtual_channels"]),
        (&json!("saturated"), &json!(2))
    );
}

#[test]
fn a_time_limit_counts_the_rates_that_never_ran() {
    let line = "simulate --rate 0.01..0.2:0.01 --cycles 1000000000 --threads 1 --time-limit 0.05";
    let output = run(&format!("{line} --csv"), "");
    let rows = String::from_utf8_lossy(&output.stdout).lines().count() - 1;
    let warning = String::from_utf8_lossy(&output.stderr);
    assert!(warning.contains(&format!("with {} rates left out", 20 - rows)), "{warning}");
}

#[test]
fn a_time_limit_keeps_every_packet_accounted_for() {
    let found = json("simulate --cycles 1000000000 --time-limit 0.05", "");
    let ends = ["delivered", "dropped", "in_flight"].map(|key| count(&found, key));
    assert_eq!(
        (&found["status"], count(&found, "injected")),
        (&json!("time-limit"), ends.iter().sum())
    );
}

#[test]
fn impossible_settings_are_refused() {
    let cases: [(&str, &[&str]); 13] = [
        ("--rate 1.5", &["--rate is 1.5", "up to 1"]),
        ("--rate 0.1,0", &["--rate is 0"]),
        ("--rate -0.1", &["--rate is -0.1"]),
        ("--buffer-flits 0", &["--buffer-flits is 0"]),
        ("--packet-flits 0", &["--packet-flits is 0"]),
        ("--virtual-channels 0", &["1 to 32"]),
        ("--cycles 0", &["--cycles is 0"]),
        ("--fault 7@11000", &["after the run"]),
        ("--fault 99@5", &["no switch 99"]),
        ("--fault-cycle 5", &["random faults"]),
        ("--mesh 4x4,8x8", &["one network"]),
        ("pip --traffic uniform", &["leave out one"]),
        ("--mesh 128x128 --buffer-flits 4096", &["buffers"]),
    ];
    for (flags, words) in cases {
        refused(&format!("simulate {flags}"), "", 2, words);
    }
}

#[test]
fn an_iteration_gives_the_response_times_of_the_crossbar_model() {
    for fault in ["", "--fault 6"] {
        let played = json(&format!("simulate - --iteration {fault}"), VOPD);
        let modelled = json(&format!("delay - --delay-model crossbar {fault}"), VOPD);
        for key in ["response_time", "worst_response_time", "response_time_under_fault"] {
            let time = played[key].as_f64().unwrap();
            assert_close(&modelled[key], time, 0.1 * time);
        }
        assert_eq!(modelled["design"]["delay_model"], "crossbar");
    }
    refused("simulate --iteration", "", 2, &["a design", "first argument"]);
    refused("simulate - --iteration --rate 0.1", VOPD, 2, &["--rate"]);
    refused("simulate - --iteration --fault 6@50", VOPD, 2, &["@CYCLE"]);
}

#[test]
fn an_iteration_that_deadlocks_has_no_time() {
    // As feedback, no flow waits for another, so all are in the network at once.
    let at_once =
        crate::support::all_to_all(4, 4).replace("volume: 1", "volume: 1, feedback: true");
    let design = json("spares - --objective hops", &at_once)["design"].to_string();
    let found = json(
        "simulate - --iteration --virtual-channels 1 --packet-flits 8 --buffer-flits 2",
        &design,
    );
    let runs = found["faults"].as_array().unwrap();
    assert!(
        runs.iter().all(|run| run["response_time"].is_null() == (run["verdict"] == "deadlock"))
    );
    assert!(found["response_time"].is_number() && found["response_time_under_fault"].is_null());
}
