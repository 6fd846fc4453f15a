//! No setting is ignored in silence.

use crate::support::{json, refused, run};

const FIXED: &str = "flows: [{from: a, to: b, volume: 2}]\nmesh: 2x2\nmapping: {a: 1, b: 4}\n";

/// A command, and settings that change nothing in it. `-` is a design whose mapping is fixed.
const UNUSED: &[(&str, &[&str])] = &[
    (
        "simulate --mesh 3x3 --cycles 200",
        &[
            "--p-up 0.2",
            "--delay-model crossbar",
            "--sheet 3",
            "--remap",
            "--per-period",
            "--bypass through",
            "--force",
        ],
    ),
    ("simulate - --cycles 200", &["--delay-model crossbar", "--p-left 1"]),
    ("simulate - --iteration", &["--hotspot 1", "--p-up 1", "--delay-model crossbar"]),
    ("resilience --mesh 3x3", &["--format csv", "--recovery tables", "--samples 5"]),
    ("resilience --mesh 3x3 --hotspot 5:0.2", &["--hotspot-share 0.3"]),
    ("resilience --traffic -", &["--p-up 1", "--delay-model crossbar"]),
    (
        "map pip",
        &[
            "--budget 2",
            "--no-diagonals",
            "--deadlock-free",
            "--switch 0.9",
            "--max-cost-increase 5",
            "--under-fault",
            "--p-up 1",
        ],
    ),
    ("map pip --strategy greedy", &["--effort 2", "--seed 2"]),
    ("map -", &["--strategy tabu", "--effort 2", "--seed 2"]),
    (
        "explore -",
        &[
            "--strategy greedy",
            "--effort 2",
            "--max-cost-increase 5",
            "--keep-spares",
            "--hours 5",
            "--force",
        ],
    ),
    ("spares - --recovery tables", &["--deadlock-free", "--p-up 1"]),
    ("spares - --mesh 1x4 --recovery tables --remap", &["--no-diagonals"]),
    (
        "compare pip --strategies greedy",
        &["--seeds 5", "--effort 2", "--max-cost-increase 5", "--under-fault"],
    ),
    ("reliability -", &["--spare-link 0.9", "--delay-model crossbar", "--seed 2"]),
    (
        "reliability - --csv",
        &["--top 2", "--notation latex", "--flow a:b", "--polynomial", "--switch 0.5"],
    ),
    ("reliability - --json", &["--top 2", "--notation latex"]),
    ("routes -", &["--delay-model crossbar", "--seed 2"]),
    ("delay -", &["--seed 2", "--force"]),
    ("inspect -", &["--seed 2", "--p-up 1"]),
    ("export pip --to dot", &["--mesh 4x4", "--recovery tables"]),
    ("export - --to dot", &["--recovery tables"]),
    ("map pip --strategy reliable --effort 0.01", &["--interface 0.9"]),
    ("export - --to noxim", &["--cycles 5", "--recovery tables"]),
    ("multistage", &["--samples 5000", "--seed 2", "--reboot-rate 0.1"]),
    ("schema", &["--seed 2"]),
];

#[test]
fn a_setting_that_changes_nothing_is_warned_of() {
    for (line, settings) in UNUSED {
        let plain = String::from_utf8(run(line, FIXED).stderr).unwrap();
        assert!(!plain.contains(" nothing, since"), "{line}: {plain}");
        for setting in *settings {
            let output = run(&format!("{line} {setting}"), FIXED);
            let (told, flag) =
                (String::from_utf8_lossy(&output.stderr), setting.split(' ').next().unwrap());
            let is_warned = told.contains(&format!("warning: {flag} changes nothing, since"));
            assert!(output.status.success() && is_warned, "{line} {setting}: {told}");
        }
    }
}

#[test]
fn a_budget_beyond_the_cores_is_warned_of() {
    let told =
        |budget| String::from_utf8(run(&format!("spares - --budget {budget}"), FIXED).stderr);
    assert!(told(3).unwrap().contains("--budget 3 allows no more than --budget 2"));
    assert!(!told(2).unwrap().contains("--budget"));
}

#[test]
fn a_setting_that_changes_one_row_is_not_called_idle() {
    for line in [
        "simulate - --cycles 200 --bypass local",
        "explore - --recovery tables --p-up 0.1",
        "spares - --budget 0 --no-diagonals --spare-link 0.5",
    ] {
        let output = run(line, FIXED);
        let told = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && !told.contains("nothing, since"), "{line}: {told}");
    }
}

/// The figures are the same with and without each setting that is said to change nothing.
#[test]
fn a_warning_of_no_effect_is_true() {
    for (line, settings) in
        UNUSED.iter().filter(|it| !it.0.contains("--csv") && !it.0.contains("--json"))
    {
        let figures = |setting: &str| {
            let mut answer = json(&format!("{line} {setting}"), FIXED);
            [
                "cost",
                "reliability",
                "latency",
                "resilience",
                "response_time",
                "routed_cost",
                "reliability_by_recovery",
                "text",
            ]
            .map(|key| answer[key].take())
        };
        let plain = figures("");
        for setting in *settings {
            assert_eq!(figures(setting), plain, "{line} {setting}");
        }
    }
}

#[test]
fn csv_is_printed_even_after_a_leading_json_flag() {
    let output = run("--json reliability - --csv", FIXED);
    assert_eq!(output.stdout, run("reliability - --csv", FIXED).stdout);
    assert!(String::from_utf8(output.stderr).unwrap().contains("--json changes nothing"));
}

#[test]
fn a_plans_keys_that_change_nothing_are_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let plan = "applications: [pip]\nstrategies: [greedy]\nrecoveries: [tables]\neffort: 2\nmax_cost_increase: 5\ndeadlock_free: true";
    let output = run(&format!("sweep - --out {}", folder.path().display()), plan);
    let told = String::from_utf8(output.stderr).unwrap();
    for key in ["effort", "max_cost_increase", "deadlock_free"] {
        assert!(told.contains(&format!("`{key}` changes nothing")), "{told}");
    }
    assert!(output.status.success() && !told.contains("strategies"), "{told}");
}

#[test]
fn what_a_saved_design_leaves_behind_is_told() {
    let folder = tempfile::tempdir().unwrap();
    let told = |flags: &str| {
        let output = run(&format!("explore - --out {} {flags}", folder.path().display()), FIXED);
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(told("--switch 0.8 --link-capacity lowest").contains("not the flags' reliabilities"));
    assert!(told("").contains("capacity.svg is not of this design"));
}

#[test]
fn an_impossible_value_is_refused_even_where_it_would_not_be_used() {
    for (line, word) in [
        ("simulate --mesh 4x4 --p-up 7", "`up`"),
        ("resilience --p-left -1", "`left`"),
        ("resilience --link-latency -1 --router-latency 1", "latency"),
        ("resilience --hotspot 5:0.2 --hotspot-share 3", "--hotspot-share"),
        ("map pip --switch 2", "2"),
        ("reliability pip --memory-limit nan", "--memory-limit"),
        ("map pip --strategy greedy --effort -1", "effort"),
    ] {
        refused(line, "", 2, &[word]);
    }
}

#[test]
fn simulate_says_which_routes_run_on_another_topology() {
    let told = |flags: &str| {
        let output = run(
            &format!("simulate - --topology torus --fault 5 {flags}"),
            &FIXED.replace("2x2", "3x3"),
        );
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    let steady = told("--cycles 200");
    assert!(
        steady.contains("runs `xy` routing") && steady.contains("--recovery tables"),
        "{steady}"
    );
    assert!(told("--iteration").contains("runs the design's routing tables"));
    assert!(!told("--cycles 200 --recovery tables").contains("xy"));
}
