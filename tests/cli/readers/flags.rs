//! Flags apply before a file is checked, and one that changes nothing says so.

use crate::support::{json, refused, run};

const RING: &str = "flows: [{from: a, to: b, volume: 10}, {from: b, to: c, volume: 10}, \
                    {from: c, to: d, volume: 10}, {from: d, to: a, volume: 10}]\n";

#[test]
fn a_file_need_be_sound_only_with_its_flags() {
    let harvested = format!("{RING}mesh: 4x3\nabsent: [4, 5, 6]");
    refused("map -", &harvested, 2, &[":3:9", "in parts"]);
    assert_eq!(json("map - --topology torus", &harvested)["cost"], 40.0);
    json("simulate - --topology torus --cycles 100", &harvested);
    for (keys, flags) in [
        ("mesh: 1x2", "--mesh 2x2"),
        ("mesh: 2x2\ntopology: torus", "--mesh 3x3"),
        ("mesh: 2x2\ntopology: torus", "--topology mesh"),
        ("topology: torus\nrecovery: detour", "--recovery tables"),
        ("topology: torus\nrecovery: detour", "--topology mesh"),
        ("absent: [5]", "--mesh 3x3"),
        ("mapping: {a: 9}", "--mesh 3x3"),
        ("mesh: 2x2\nmapping: {a: 9}", "--remap"),
        ("mesh: 3x3\nmapping: {a: 1}\nspares: {1: 3}", "--topology torus"),
        ("mesh: 3x3\ncomponents: {links: {1>3: {fit: 5}}}", "--topology torus"),
        ("network: {switches: 4, links: [[1, 2]]}", "--mesh 2x2"),
        ("sides: {up: 7}", "--p-up 0.25"),
    ] {
        let file = format!("{RING}{keys}");
        refused("inspect -", &file, 2, &[]);
        assert_eq!(json(&format!("inspect - {flags}"), &file)["cores"], 4);
    }
    refused("inspect - --mesh 3x3", &format!("{RING}mapping: {{a: 10}}"), 2, &["no switch 10"]);
}

#[test]
fn a_torus_of_one_row_is_refused_for_its_rows() {
    refused(
        "map pip --mesh 1x8 --topology torus",
        "",
        2,
        &["a single row", "3 rows and 3 columns"],
    );
}

#[test]
fn a_reading_flag_without_effect_is_warned_of() {
    let flags = [
        "--sheet 3",
        "--per-period",
        "--volume bw",
        "--labels",
        "--remap",
        "--link-latency 1 --router-latency 1",
    ];
    let anywhere = [("pip", ""), ("-", RING), ("-", "a b 5"), ("tests/fixtures/dataflow.xml", "")];
    let others = [
        (("pip", ""), "--encoding gbk"),
        (("pip", ""), "--decimal comma"),
        (("-", RING), "--decimal comma"),
        (("-", "a b 5\nb c 7"), "--decimal comma"),
        (("-", "\u{feff}a b 5"), "--encoding gbk"),
        (("-", "a b {'weight': 5}"), "--format matrix"),
        (("-", "digraph { a [label=a] a -> b }"), "--labels"),
    ];
    for ((file, input), flag) in itertools::iproduct!(anywhere, flags).chain(others) {
        let output = run(&format!("inspect {file} {flag}"), input);
        let said = String::from_utf8(output.stderr).unwrap();
        let name = flag.split(' ').next().unwrap();
        let is_warned =
            said.lines().any(|line| line.contains(name) && line.contains("nothing, since"));
        assert!(output.status.success() && is_warned, "{file} {flag}: {said}");
    }
    let heeded = "inspect - --volume load --decimal comma --encoding utf-8 --format csv";
    assert_eq!(json(heeded, "from;to;load\na;b;1,5")["warnings"].to_string(), "[]");
}

#[test]
fn an_impossible_reading_flag_is_refused() {
    for (flags, problem) in [
        ("--volume=", "--volume is empty"),
        ("--format dot", "built-in"),
        ("--encoding klingon", "no known encoding"),
        ("--keep-tiles --mesh 3x3", "has no tile"),
        ("--p-up 7", "7"),
    ] {
        refused(&format!("inspect pip {flags}"), "", 2, &[problem]);
    }
}
