//! `--fault` takes every spelling that is printed.

use serde_json::json;
use sparelink::Fault;

use crate::support::{json, refused, run};

const DESIGN: &str = "flows: [{from: cpu, to: 'mem, left', volume: 1}, {from: '1', to: cpu, volume: 1}]\n\
                      mesh: 2x2\nrecovery: tables\nmapping: {cpu: 1, 'mem, left': 2, '1': 4}\nspares: {1: 3}";

/// The faults that `command` understood, where one argument may hold spaces.
fn understood(command: &[&str], fault: &str) -> serde_json::Value {
    let mut run = assert_cmd::Command::new(env!("CARGO_BIN_EXE_sparelink"));
    let output =
        run.args(command).args(["--json", "--fault", fault]).write_stdin(DESIGN).output().unwrap();
    assert!(output.status.success(), "{fault}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn every_weak_spot_can_be_failed_by_its_printed_name() {
    let rated = json("reliability - --link 0.99 --interface 0.99 --spare-link 0.99", DESIGN);
    let spots = rated["importance"].as_array().unwrap();
    assert_eq!(spots.len(), 4 + 8 + 3 + 1);
    for name in spots.iter().map(|spot| spot["component"].as_str().unwrap()) {
        let right = match name.rsplit_once(' ').unwrap() {
            ("switch" | "link", place) => place.to_owned(),
            ("spare link", own) => format!("spare:{own}"),
            (_, core) => format!(
                "interface:{}",
                match core {
                    "cpu" => 1,
                    "left" => 2,
                    _ => 4,
                }
            ),
        };
        assert_eq!(understood(&["routes", "-"], name)["faults_given"], json!([right]), "{name}");
    }
    for command in [
        &["delay", "-"][..],
        &["simulate", "-", "--cycles", "200"],
        &["resilience", "--traffic", "-"],
    ] {
        assert_eq!(
            understood(command, "switch 3,interface cpu"),
            understood(command, "3,interface:1")
        );
    }
}

#[test]
fn an_at_sign_in_a_name_is_not_a_cycle() {
    let design = "flows: [{from: m@1, to: n, volume: 1}]\nmesh: 2x2\nmapping: {m@1: 3, n: 4}";
    let run = |fault: &str| json(&format!("simulate - --cycles 200 --fault {fault}"), design);
    assert_eq!(run("interface:m@1"), run("interface:3"));
    assert_eq!(run("interface:m@1@50"), run("interface:3@50"));
}

#[test]
fn the_names_of_files_and_events_are_faults_too() {
    for (name, fault) in [
        ("switch-7", Fault::Switch(7)),
        ("Switch 7", Fault::Switch(7)),
        ("link-6-7", Fault::Link(6, 7)),
        ("6 > 7", Fault::Link(6, 7)),
        ("spare-7", Fault::SpareLink(7)),
        ("spare-link-7", Fault::SpareLink(7)),
        ("interface-7", Fault::Interface(7)),
    ] {
        assert_eq!(name.parse::<Fault>().unwrap(), fault, "{name}");
    }
    for name in ["6-7", "-7", ":7", "switch", "switch 6>7", "link 6", "router 7", ""] {
        assert!(name.parse::<Fault>().is_err(), "{name}");
    }
    refused("routes - --fault interface:cpv", DESIGN, 2, &["no such core", "`interface cpu`"]);
    assert_eq!(run("resilience --fault interface:cpu", "").status.code(), Some(2));
}
