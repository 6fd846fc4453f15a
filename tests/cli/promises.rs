//! Designs on which two features once met in a false claim. `combinations` draws many more.

use serde_json::json;

use crate::support::{assert_close, json, refused, run, text};

#[test]
fn a_core_without_traffic_takes_no_spare_link_that_another_needs() {
    let line = "cores: [left, p, q, right]\nflows: [{from: p, to: q, volume: 2}]\nmesh: 1x4\n\
                recovery: tables\nmapping: {left: 1, p: 2, q: 3, right: 4}";
    let found = json("spares -", line);
    assert_eq!(
        (&found["status"], &found["design"]["spares"]),
        (&json!("optimal"), &json!({"2": 3, "3": 2}))
    );
    assert_close(&found["reliability"], 1.0 - 0.05 * 0.05, 1e-12);

    // Nine cores on 3x3 have no assignment without diagonals, but the four with traffic do.
    let corners = "cores: [p, q, r, s, i1, i2, i3, i4, i5]\nmesh: 3x3\nrecovery: tables\n\
                   flows: [{from: p, to: q, volume: 1}, {from: q, to: r, volume: 1}, {from: r, to: s, volume: 1}]\n\
                   mapping: {p: 1, q: 3, r: 7, s: 9, i1: 2, i2: 4, i3: 5, i4: 6, i5: 8}";
    assert_close(&json("spares - --no-diagonals", corners)["reliability"], 0.979911, 5e-7);
}

#[test]
fn spare_links_across_a_split_are_priced_together() {
    let design = "flows: [{from: p, to: q, volume: 4}, {from: q, to: r, volume: 4}]\nmesh: 3x3\n\
                  absent: [4]\nmapping: {p: 1, q: 2, r: 5}";
    for objective in ["hops", "delay"] {
        for method in ["", "--method exhaustive", "--method ilp", "--method search"] {
            let found = json(&format!("spares - --objective {objective} {method}"), design);
            assert_eq!(found["status"], "optimal", "{objective} {method}");
            assert_close(&found["lost_volume_under_fault"], 0.0, 0.0);
        }
    }
}

#[test]
fn only_the_files_own_spare_links_are_kept() {
    let [plain, keeping] =
        ["", "--keep-spares"].map(|flag| json(&format!("explore pip --effort 0.1 {flag}"), ""));
    assert_eq!(plain, keeping);
}

#[test]
fn a_kept_diagonal_spare_link_stays_where_no_other_may_run_so() {
    let design = "cores: [idle, p, q, r, s]\nmesh: 3x2\nmapping: {idle: 4, s: 5}\nspares: {4: 1, 5: 6}\nflows:\n\
                  - {from: p, to: r, volume: 2}\n- {from: r, to: p, volume: 7}\n- {from: s, to: p, volume: 4}\n\
                  - {from: q, to: r, volume: 4}\n- {from: q, to: s, volume: 7}\n- {from: r, to: q, volume: 4}";
    for command in ["map", "explore"] {
        let line = format!(
            "{command} - --under-fault --link-capacity 9 --no-diagonals --keep-spares --effort 0.01 --json"
        );
        let found: serde_json::Value = serde_json::from_slice(&run(&line, design).stdout).unwrap();
        assert_eq!(found["design"]["spares"]["4"], 1, "{command}");
    }
}

#[test]
fn a_method_is_checked_under_the_budget_that_is_given() {
    let design = "cores: [p, idle, q, r, spare]\nmesh: 5x1\nmapping: {idle: 2, spare: 4}\n\
                  flows: [{from: p, to: q, volume: 1, max_hops: 4}, {from: r, to: q, volume: 1}]";
    assert_eq!(
        json("explore - --method ilp --budget 2 --under-fault --effort 0.01", design)["feasibility"],
        "met"
    );
}

#[test]
fn a_link_with_no_traffic_can_be_fatal() {
    let design = "flows: [{from: p, to: q, volume: 3}, {from: r, to: s, volume: 3}]\nmesh: 4x1\nrecovery: tables\n\
                  mapping: {p: 1, q: 2, r: 3, s: 4}\nspares: {1: 2, 2: 1, 3: 4, 4: 3}\nlink_capacity: 3";
    let fatal = &json("spares - --keep-spares --under-fault", design)["fatal_faults"];
    assert!(fatal.as_array().unwrap().contains(&json!("2>3")), "{fatal}");
    assert_eq!(json("routes - --fault 2:3", design)["survives"], false);
}

#[test]
fn of_designs_as_reliable_and_as_cheap_the_quickest_is_chosen() {
    let tree = "network: {switches: 7, links: [[1, 2], [1, 3], [2, 4], [2, 5], [3, 6], [3, 7]]}\n\
                mapping: {p: 4, q: 5, r: 6, s: 7}\nflows:\n- {from: p, to: q, volume: 1}\n\
                - {from: q, to: r, volume: 1}\n- {from: r, to: s, volume: 1}\n- {from: s, to: p, volume: 1}";
    let found = json("explore -", tree);
    assert_close(&found["response_time_under_fault"], 112.57, 0.005);
    assert_eq!(found["pareto"][0]["design"], found["design"]);
}

#[test]
fn a_mapping_gets_one_verdict() {
    for flags in
        ["--strategy reliable --max-cost-increase 0", "--link-capacity lowest --strategy greedy"]
    {
        let text = text(&format!("map pip --effort 0.05 {flags}"), "");
        let status = text.lines().find(|line| line.starts_with("Status")).unwrap();
        assert!(status.contains("heuristic: not proved"), "{status}");
    }
}

#[test]
fn a_verdict_names_the_spare_links_that_it_is_for() {
    let design = "flows: [{from: p, to: q, volume: 4}, {from: q, to: r, volume: 4}]\nmesh: 2x3\n\
                  mapping: {p: 1, q: 2, r: 6}\nlink_capacity: 99\nunder_fault: true";
    assert!(text("map -", design).contains("not for any shown here"));
    assert!(
        text("spares -", design).contains("proved best for this mapping and this many spare links")
    );
    let report = text("explore tests/reference/table1-vopd.yaml --objective hops", "");
    assert!(report.contains("detour (other spare links)"), "{report}");
}

#[test]
fn other_names_for_a_limit_and_a_time_are_known() {
    let read = json("inspect -", "from,to,latencies,hop limit,prio\na,b,5,2,3\n");
    let flow = json!({"from": "a", "to": "b", "volume": 1.0, "max_hops": 2, "priority": 3.0});
    assert_eq!(read["design"]["flows"][0], flow);
}

#[test]
fn the_peak_throughput_is_no_less_than_a_stable_one() {
    let curve = json("simulate --mesh 8x8 --routing odd-even --rate 0.02,0.07 --cycles 3000", "");
    let [peak, stable] = [&curve["peak_throughput"], &curve["saturation"]["throughput"]]
        .map(|it| it.as_f64().unwrap());
    assert!(peak >= stable && stable > 0.15, "{peak} {stable}");
}

#[test]
fn a_saved_design_keeps_its_limits_under_faults() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().display();
    let first = json(
        &format!("explore pip --link-capacity 192 --under-fault --effort 0.05 --out {out}"),
        "",
    );
    assert_eq!(
        (&first["design"]["under_fault"], &first["design"]["version"]),
        (&json!(true), &json!(3))
    );
    for command in ["spares", "map", "explore"] {
        assert_eq!(
            json(&format!("{command} {out}/design.yaml"), "")["under_fault"],
            true,
            "{command}"
        );
    }
    let design =
        sparelink::Design::load(folder.path().join("design.yaml")).unwrap().mapped().unwrap();
    let again =
        sparelink::choose_spares(&design, &Default::default(), &Default::default()).unwrap();
    assert!(again.limits.under_fault);
    // Without limits there is nothing to remember, and an older release can open the file.
    assert_eq!(json("spares pip --under-fault", "")["design"]["version"], 1);
    refused("inspect -", "version: 4\nflows: []", 2, &["version 4", "upgrade"]);
}
