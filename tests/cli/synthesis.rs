//! `synthesise`: the reference figures, the default rules, and what it refuses.

use serde_json::Value;

use crate::support::{all_to_all, json, refused, run, text};

fn figure(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_classic_applications_survive_on_less_area_and_cost_than_the_plain_mesh() {
    for (name, lowest) in [("mms", 703_944.0), ("vopd", 3856.0), ("mwd", 1184.0)] {
        let found = json(&format!("synthesise {name}"), "");
        assert!(figure(&found["area"]) <= figure(&found["plain_area"]), "{name}");
        assert_eq!(found["plain_mesh"]["cost"], lowest);
        assert!(figure(&found["routed_cost"]) <= lowest, "{name}");
        let (design, network) = (found["design"].to_string(), &found["design"]["network"]);
        let links = network["links"].as_array().unwrap().iter();
        let switches = (1..=network["switches"].as_u64().unwrap()).map(|it| it.to_string());
        for fault in switches.chain(links.map(|it| format!("{}:{}", it[0], it[1]))) {
            let routes = json(&format!("routes - --fault {fault}"), &design);
            assert!(
                routes["survives"] == true && routes["deadlock_free"] == true,
                "{name} {fault}"
            );
        }
    }
}

#[test]
fn the_plain_mesh_has_no_spare_cores_and_a_binding_of_its_own() {
    let [bare, spared] = [0, 1].map(|count| {
        json(&format!("synthesise vopd --mesh 4x4 --spare-cores {count} --effort 0.05"), "")
    });
    assert_eq!(bare["plain_mesh"], spared["plain_mesh"]);
    let wired = [bare, spared].map(|it| it["mesh_with_spare_links"]["mesh"].clone());
    assert_eq!(wired, ["3x4", "4x4"]);
    let plain = |flags: &str| {
        let line = "synthesise examples/radar.yaml --bind --core-capacity 4 --effort 0.2";
        let plain = json(&format!("{line} {flags}"), "")["plain_mesh"].clone();
        ["area", "cost"].map(|key| figure(&plain[key]).round())
    };
    assert_eq!(plain("--cores-per-switch 4"), plain("--spare-cores 1"));
}

#[test]
fn the_plain_mesh_keeps_only_pins_that_were_made_for_it_and_says_so() {
    let line = "synthesise - --effort 0.05";
    let own = json("synthesise vopd --mesh 3x4 --effort 0.05", "");
    let again = json(line, &own["design"].to_string());
    assert_eq!(again["plain_mesh"]["cost"], own["plain_mesh"]["cost"]);
    let mapped = json("map vopd --strategy random", "");
    let pinned = mapped["design"].to_string();
    assert_eq!(json(line, &pinned)["plain_mesh"]["cost"], mapped["cost"]);
    assert!(text(line, &pinned).contains("3x4 mesh, pinned"));
    let confined = "{flows: [{from: a, to: b, volume: 1}], mesh: 1x2, allowed: {a: [2]}}";
    assert!(text(line, confined).contains("1x2 mesh, pinned"));
}

#[test]
fn what_is_said_of_the_area_can_be_given_back() {
    let chain = "from,to,volume\na,b,1\nb,c,1\nc,d,1\n";
    let line = "synthesise - --format csv --mesh 1x2 --max-area 70 --cores-per-switch";
    refused(&format!("{line} 4"), chain, 1, &["--cores-per-switch 2"]);
    text(&format!("{line} 2"), chain);
    let pair = "flows: [{from: a, to: b, volume: 1}]";
    let found = json("synthesise -", pair);
    let percent = figure(&found["rules"]["max_area"]);
    assert!(percent > 100.0 && text("synthesise -", pair).contains(&format!("{percent}%")));
    assert_eq!(json(&format!("synthesise - --max-area {percent}"), pair)["area"], found["area"]);
}

#[test]
fn spare_links_keep_off_an_empty_switch_to_save_area() {
    let triangle = "{mesh: 2x2, flows: [{from: a, to: b, volume: 61}, {from: a, to: c, volume: 84},
                     {from: b, to: c, volume: 49}]}";
    assert_eq!(json("synthesise - --max-area 140", triangle)["links"], 4);
    assert_eq!(json("synthesise - --max-area 165", triangle)["cost"], 61.0 + 84.0 + 49.0);
}

#[test]
fn it_reaches_the_plain_annealers_costs() {
    for (rules, cost) in [
        ("mms --mesh 4x4 --links 20", 707_849.0),
        ("mms --mesh 2x4 --cores-per-switch 2 --links 10", 331_845.0),
    ] {
        let found = json(&format!("synthesize {rules} --max-degree 3 --max-length 2"), "");
        assert!(figure(&found["cost"]) <= cost, "{rules}: {}", found["cost"]);
    }
}

#[test]
fn dense_traffic_has_a_bound_and_real_paths_beside_its_cost() {
    let found = json("synthesise - --max-degree 3 --effort 0.1", &all_to_all(3, 4));
    // From each of 12 switches, at best 3 others are one hop away, 6 are two, and 2 are three.
    assert_eq!(found["bound"], 12.0 * 21.0);
    let [bound, cost, routed] = ["bound", "cost", "routed_cost"].map(|key| figure(&found[key]));
    assert!(bound <= cost && cost <= routed && cost < 0.9 * figure(&found["plain_mesh"]["cost"]));
}

#[test]
fn one_seed_gives_one_answer_on_any_threads() {
    let line = "synthesise mwd --mesh 3x4 --max-degree 3 --effort 0.05 --seed 5 --json --threads";
    assert_eq!(text(&format!("{line} 1"), ""), text(&format!("{line} 3"), ""));
}

#[test]
fn the_saved_design_goes_into_every_other_command_and_can_be_synthesised_again() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().display();
    let found = json(
        &format!("synthesise examples/radar.yaml --bind --spare-cores 1 --effort 0.1 --out {out}"),
        "",
    );
    assert!(found["status"] != "optimal" && found["design"]["binding"].is_object());
    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(page.contains("Beside the mesh") && page.contains("Pareto front"));
    let defects = "--defect-density 0.002 --core-area 20";
    for command in
        ["inspect", "reliability", "delay", "simulate --iteration", &format!("yield {defects}")]
    {
        text(&format!("{command} {out}/design.yaml"), "");
    }
    text(&format!("export {out}/design.yaml --to verilog --out {out}/noc"), "");
    assert_eq!(json(&format!("map {out}/design.yaml"), "")["cost"], found["cost"]);
    let ring = json(&format!("synthesise {out}/design.yaml --max-degree 2 --effort 0.1"), "");
    assert_eq!(ring["design"]["mapping"], found["design"]["mapping"]);
    assert_eq!(ring["links"], found["switches"]);
}

#[test]
fn an_area_that_cannot_be_had_is_refused_with_the_least_that_can() {
    let line = "synthesise mwd --mesh 3x4 --effort 0.02 --max-area";
    let error = String::from_utf8(run(&format!("{line} 50"), "").stderr).unwrap();
    assert!(error.contains("proved impossible"), "{error}");
    let least = error.split("--max-area ").nth(1).unwrap().split(' ').next().unwrap();
    assert_eq!(json(&format!("{line} {least}"), "")["links"], 12);
}

#[test]
fn rules_that_nothing_meets_and_settings_that_do_not_suit_are_refused() {
    for (flags, status, words) in [
        ("mms --max-degree 1", 1, "a degree of 2"),
        ("mms --links 15", 1, "needs 16 links"),
        ("mms --max-length 0.9", 1, "no link is as short"),
        ("mms --keep-mesh --max-degree 3", 1, "on 4x4 sites: a network that keeps the mesh"),
        ("pip --mesh 1x8 --max-length 1.5", 1, "one line"),
        ("mms25 --mesh 5x5 --max-length 1", 1, "on 5x5 sites: with no diagonal, spare links"),
        ("mms25 --max-degree 1", 1, "on 5x5 sites"),
        ("mms --max-degree 17", 2, "--max-degree"),
        ("mms --max-length nan", 2, "--max-length"),
        ("mms --max-area 0", 2, "--max-area"),
        ("mms --recovery detour", 2, "`detour`"),
        ("mms --mesh 2x2x4", 2, "flat grid"),
        ("mms --topology torus --keep-mesh", 2, "--keep-mesh"),
    ] {
        refused(&format!("synthesise {flags}"), "", status, &[words]);
    }
    let weak =
        "{flows: [{from: a, to: b, volume: 1}], mesh: 2x2, components: {links: {1>2: {fit: 9}}}}";
    refused("synthesise -", weak, 2, &["`components`"]);
}

#[test]
fn a_note_names_only_sites_that_are_taken() {
    let notes = |flags: &str| {
        let line = format!("synthesise pip --topology torus --effort 0.02 {flags}");
        String::from_utf8(run(&line, "").stderr).unwrap()
    };
    assert!(!notes("").contains("3x3") && notes("--mesh 3x3").contains("sites of the 3x3 torus"));
}

#[test]
fn limits_steer_the_links_or_are_proved_impossible() {
    let star = |partners: usize| {
        let flow = |it| format!("{{from: hub, to: c{it}, volume: 1, max_hops: 1}}");
        format!(
            "{{flows: [{}], mesh: 3x4}}",
            (0..partners).map(flow).collect::<Vec<_>>().join(", ")
        )
    };
    let line = "synthesise - --max-degree 6 --effort 0.05 --json";
    assert_eq!(json(line.trim_end_matches(" --json"), &star(6))["routed_cost"], 6.0);
    let output = run(line, &star(7));
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.code() == Some(1) && answer["feasibility"] == "impossible");
    let tight =
        json("synthesise mms --mesh 4x4 --max-degree 3 --link-capacity 116873 --effort 0.2", "");
    assert_eq!(tight["heaviest_link"], 116_873.0);
}

#[test]
fn a_lopsided_grid_leaves_room_for_every_spare_link() {
    let found = json("synthesise pip --mesh 3x3 --max-length 1 --effort 0.05", "");
    assert_eq!(found["design"]["alternates"].as_object().unwrap().len(), 8);
}
