//! The design file: what is read, what is saved and what is refused.

use crate::support::{assert_close, json, refused, text};

const FLOWS: &str =
    "flows:\n  - {from: cpu, to: mem, volume: 128}\n  - {from: mem, to: dsp, volume: 0.5}\n";

#[test]
fn every_built_in_application_reads() {
    let sizes = [
        ("mms", 16, 30),
        ("mms25", 25, 33),
        ("vopd", 12, 15),
        ("vopd16", 16, 21),
        ("mwd", 12, 13),
        ("mpeg4", 12, 26),
        ("pip", 8, 8),
        ("dvopd", 32, 44),
    ];
    for (name, cores, flows) in sizes {
        let read = json(&format!("inspect {name}"), "");
        assert_eq!((&read["cores"], &read["flows"]), (&cores.into(), &flows.into()), "{name}");
        assert!(read["design"]["source"].is_string() && read["design"]["unit"].is_string());
    }
    assert_close(&json("inspect pip", "")["volume"], 576.0, 0.0);
}

#[test]
fn names_stay_text_through_a_save() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("saved.yaml");
    let design = "flows: [{from: 007, to: true, volume: 1}, {from: 1.50, to: 'a: b', volume: 2}]\nmesh: 2x2\n\
                  mapping: {007: 1, true: 2}\nspares: {1: 2}\ntiming: {fifo: 3}\nsides: {up: 0.25}\n\
                  components: {link: {fit: 5}, interfaces: {007: {reliability: 0.9}}, links: {1>2: {rate: 1e-7, shape: 2}}}";
    text(&format!("inspect - --out {}", saved.display()), design);
    let read = json(&format!("inspect {}", saved.display()), "");
    assert_eq!(read["design"]["cores"], serde_json::json!(["007", "true", "1.50", "a: b"]));
    assert_eq!(read["design"], json("inspect -", design)["design"]);
}

#[test]
fn bad_designs_name_the_place_and_the_mend() {
    let cases: [(&str, &[&str]); 14] = [
        ("  - {from: a, to: b, volume: -3}", &["input:4:30", "negative"]),
        ("  - {from: a, to: b, volume: .nan}", &[":4:30", "finite"]),
        ("  - {from: a, to: b, volme: 1}", &[":4:", "did you mean `volume`"]),
        ("mesh: 1x2", &[":4:7", "too small", "2x2"]),
        ("mesh: 2x2\nmesh: 3x3", &["duplicate key `mesh`"]),
        ("mapping: {cpv: 1}", &[":4:11", "did you mean `cpu`"]),
        ("mapping: {cpu: 1, mem: 1}", &[":4:24", "both on switch 1"]),
        ("mapping: {cpu: 1, cpu: 2}", &[":4:19", "repeated"]),
        ("mapping: {cpu: 0}", &["no switch 0", "count from 1"]),
        ("mesh: 3x3\nmapping: {cpu: 1}\nspares: {1: 9}", &[":6:13", "not a neighbour", "2, 4, 5"]),
        ("mapping: {cpu: 1, mem: 2}\nspares: {1: 3, 2: 3}", &["at most one spare link"]),
        ("spares: {1: 2}", &["no core is mapped"]),
        ("version: 4\nfuture: 1", &["version 4", "upgrade"]),
        (
            "components: {switch: {reliability: 0.9, rate: 1e-6}}",
            &[":4:22", "both a reliability and a failure rate"],
        ),
    ];
    for (ending, words) in cases {
        refused("inspect -", &format!("{FLOWS}{ending}\n"), 2, words);
    }
}

#[test]
fn control_codes_in_a_name_never_reach_the_terminal() {
    let design = r#"flows: [{from: "a\e[2J\u009b\u202e", to: b, volume: 1}]"#;
    for command in
        ["inspect", "map", "routes", "reliability", "delay", "spares", "explore", "compare"]
    {
        for flag in ["", "--json"] {
            assert!(
                !text(&format!("{command} - {flag}"), design)
                    .contains(['\u{1b}', '\u{9b}', '\u{202e}']),
                "{command} {flag}"
            );
        }
    }
    assert_eq!(json("inspect -", design)["design"]["cores"][0], "a\u{1b}[2J\u{9b}\u{202e}");
}

#[test]
fn a_design_of_format_1_opens_whole() {
    let saved = "tests/saved/design-1.yaml";
    let as_written: serde_json::Value =
        serde_yaml::from_str(&std::fs::read_to_string(saved).unwrap()).unwrap();
    let design = json(&format!("inspect {saved}"), "")["design"].clone();
    assert!(design.as_object().unwrap().keys().eq(as_written.as_object().unwrap().keys()));
    assert_eq!(design["components"]["links"]["1>2"], as_written["components"]["links"]["1>2"]);
    assert_eq!(
        (&design["mapping"], &design["spares"]),
        (&as_written["mapping"], &as_written["spares"])
    );
}
