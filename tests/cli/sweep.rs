//! `sweep`: resuming, shards and stale results.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{json, refused, run};

const PLAN: &str = "applications: [pip, own.yaml]\nmeshes: [auto, 2x2]\nstrategies: [random, greedy]\nseeds: [1, 2]\n";

struct Study(tempfile::TempDir);

impl Study {
    fn new(plan: &str) -> Self {
        let study = Self(tempfile::tempdir().unwrap());
        study.write("plan.yaml", plan);
        study
            .write("own.yaml", "flows: [{from: a, to: b, volume: 1}, {from: b, to: c, volume: 2}]");
        study
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn write(&self, name: &str, contents: &str) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn line(&self, out: &str) -> String {
        format!("sweep {} --out {}", self.path("plan.yaml"), self.path(out))
    }

    fn run(&self, out: &str, flags: &str) -> Value {
        json(&format!("{} {flags}", self.line(out)), "")
    }

    fn csv(&self, out: &str) -> String {
        fs::read_to_string(self.path(&format!("{out}/results.csv"))).unwrap()
    }
}

#[test]
fn a_failed_point_is_recorded_and_the_rest_go_on() {
    let study = Study::new(PLAN);
    let result = study.run("out", "");
    assert_eq!([&result["finished"], &result["failed"]], [16, 4]);
    assert_eq!(
        study
            .csv("out")
            .lines()
            .filter(|row| row.contains("failed") && row.contains("too small"))
            .count(),
        4
    );
    let alone =
        json("spares -", &json("map pip --strategy random --seed 2", "")["design"].to_string());
    assert!(study.csv("out").lines().nth(2).unwrap().contains(&alone["reliability"].to_string()));
}

#[test]
fn shards_merge_into_what_one_run_gives() {
    let study = Study::new(PLAN);
    study.run("whole", "--threads 1");
    for shard in 1..=3 {
        study.run("shared", &format!("--shard {shard}/3"));
        study.run(&format!("part-{shard}"), &format!("--shard {shard}/3"));
    }
    let parts = ["part-1", "part-2", "part-3"].map(|part| study.path(part)).join(" ");
    assert_eq!(study.run("merged", &format!("--merge {parts}"))["computed"], 0);
    assert_eq!(
        [study.csv("shared"), study.csv("merged")],
        [study.csv("whole"), study.csv("whole")]
    );
}

#[test]
fn only_what_a_change_touches_is_run_again() {
    let study = Study::new(PLAN);
    study.run("out", "");
    study.write("own.yaml", "flows: [{from: a, to: b, volume: 5}]");
    assert_eq!(study.run("out", "")["computed"], 8);
    study.write("plan.yaml", &PLAN.replace("[1, 2]", "[2, 3]"));
    assert_eq!(study.run("out", "")["computed"], 8);
    study.write("plan.yaml", &format!("{PLAN}switch: 0.5"));
    assert_eq!(study.run("out", "")["computed"], 16);
    study.run("fresh", "");
    assert_eq!(study.csv("out"), study.csv("fresh"));
}

#[test]
fn a_killed_sweep_resumes_with_nothing_lost_or_done_twice() {
    let study = Study::new(
        "applications: [vopd]\nstrategies: [random]\nseeds: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]",
    );
    let saved = || {
        fs::read_dir(study.path("out/points"))
            .into_iter()
            .flatten()
            .flatten()
            .filter(|file| file.path().extension().is_some())
            .count()
    };
    let mut command = Command::new(env!("CARGO_BIN_EXE_sparelink"));
    let mut child =
        command.args(study.line("out").split(' ')).stdout(Stdio::null()).spawn().unwrap();
    while saved() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let (before, resumed) = (saved(), study.run("out", ""));
    assert_eq!([&resumed["reused"], &resumed["computed"]], [before, 16 - before]);
    study.run("whole", "");
    assert_eq!(study.csv("out"), study.csv("whole"));
}

#[test]
fn a_folder_of_format_1_opens_whole() {
    let (study, old) = (Study::new(""), Path::new("tests/saved/sweep-1"));
    let line =
        format!("sweep {0}/plan.yaml --out {1} --merge {0}", old.display(), study.path("out"));
    assert_eq!(json(&line, "")["computed"], 0);
    assert_eq!(study.csv("out"), fs::read_to_string(old.join("results.csv")).unwrap());
}

#[test]
fn a_plan_that_asks_for_the_price_gets_that_of_spares() {
    for (keys, flags) in [("price: true", ""), ("flit_bits: 64", "--flit-bits 64")] {
        let study = Study::new(&format!("applications: [pip]\n{keys}"));
        json(&study.line("out"), "");
        let (csv, alone) = (study.csv("out"), json(&format!("spares pip {flags}"), ""));
        let (header, row) = csv.trim_end().split_once('\n').unwrap();
        let last = header.rsplit(',').zip(row.rsplit(',')).take(5).collect::<Vec<_>>();
        assert_eq!(last[4].0, "area");
        assert!(last.iter().all(|(key, cell)| alone[key].as_f64() == cell.parse().ok()), "{csv}");
    }
    let study = Study::new("applications: [pip]\nflit_bits: 64\nprice: false");
    json(&study.line("out"), "");
    assert!(!study.csv("out").contains("area"));
}

#[test]
fn a_plan_takes_the_settings_of_the_commands() {
    let settings = "link: 0.99\nswitch_rate: 500fit\nhours: 1e5\nno_diagonals: true\nlink_capacity: lowest\np_up: 0.2";
    let study = Study::new(&format!("applications: [pip]\n{settings}"));
    json(&study.line("out"), "");
    let point = std::fs::read_dir(study.path("out/points")).unwrap().next().unwrap().unwrap();
    let saved: serde_json::Value =
        serde_json::from_slice(&std::fs::read(point.path()).unwrap()).unwrap();
    let flags = format!(
        "--{}",
        settings.replace('_', "-").replace(": true", "").replace(':', "").replace('\n', " --")
    );
    let direct = json(&format!("spares pip {flags}"), "");
    assert_eq!(
        (&saved["row"]["reliability"], &saved["design"]),
        (&direct["reliability"], &direct["design"])
    );

    // Each setting is a part of a point's key.
    std::fs::write(
        study.path("plan.yaml"),
        format!("applications: [pip]\n{}", settings.replace("0.99", "0.9")),
    )
    .unwrap();
    assert_eq!(json(&study.line("out"), "")["computed"], 1);
}

#[test]
fn a_bad_plan_is_refused_before_any_work() {
    let cases: [(&str, &[&str]); 16] = [
        ("applications: [pip]\nlink: [0.9, 0.99]", &["plan.yaml:2:7", "one value for all points"]),
        ("applications: [pip]\nstrategy: auto", &["plan.yaml:2:1", "of: strategies"]),
        ("applications: [pip]\nkeep_tiles: true", &["plan.yaml:2:13", "`meshes`"]),
        (
            "applications: [pip]\ndiagonals: true\nno_diagonals: true",
            &["plan.yaml:3:15", "keep one"],
        ),
        ("applications: [pip]\np_up: 7", &["plan.yaml:2:7", "not a probability"]),
        ("applications: [pip]\nlink_capacity: -1", &["plan.yaml:2:16", "`link_capacity`"]),
        ("applications: [pip]\nlink: 2", &["plan.yaml:2:7", "not a probability"]),
        ("applications: [pip]\nmethod: best", &["plan.yaml:2:9", "`method`", "exhaustive"]),
        ("applications: [pip]\nlink: 1\nlink: 1", &["plan.yaml:3:1", "duplicate"]),
        (
            "applications: [pip]\nstrategies: [auto, gredy]",
            &["plan.yaml:2:20", "did you mean `greedy`"],
        ),
        ("applications: [pip]\nseed: [1]", &["plan.yaml:2:1", "`seeds`"]),
        ("applications: [pip, gone.yaml]", &["gone.yaml", "cannot read"]),
        ("applications: [pip]\nmeshes: [big]", &["plan.yaml:2:10", "3x4"]),
        ("applications: [pip]\nbudgets: [-1]", &["plan.yaml:2:11", "`all`"]),
        ("applications: [pip]\nswitch: 2", &["plan.yaml:2:9", "not a probability"]),
        ("applications: []", &["nothing to run"]),
    ];
    for (plan, words) in cases {
        let study = Study::new(plan);
        refused(&study.line("out"), "", 2, words);
        assert!(!Path::new(&study.path("out")).exists());
    }
    for absent in ["gone.yaml", "pip"] {
        refused(&format!("sweep {absent} --out unused"), "", 2, &["the path of a plan"]);
    }
    refused(&format!("{} --shard 0/2", Study::new(PLAN).line("out")), "", 2, &["from 1 to N"]);
}

#[test]
fn a_key_that_changes_nothing_at_any_point_gets_a_warning() {
    for (keys, idle) in [
        ("strategies: [greedy]\neffort: 2", Some("`effort`")),
        ("strategies: [greedy]\nrecoveries: [tables]\np_up: 0.2", Some("`p_up`")),
        ("strategies: [greedy]\nrecoveries: [tables, detour]\np_up: 0.2", None),
    ] {
        let study = Study::new(&format!("applications: [own.yaml]\n{keys}"));
        let remarks = String::from_utf8(run(&study.line("out"), "").stderr).unwrap();
        let warning = remarks.lines().find(|line| line.contains("changes nothing"));
        assert_eq!(warning.is_some(), idle.is_some(), "{remarks}");
        assert!(warning.zip(idle).is_none_or(|(line, key)| line.contains(key)), "{remarks}");
    }
}
