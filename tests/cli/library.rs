//! The library gives what the commands print.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use sparelink::resilience::{self, Routing, Scenario};
use sparelink::{
    Conditions, Control, Design, Fault, Flow, LoadOptions, MapOptions, MappedDesign, Mesh,
    Notation, Reachability, Recovery, ReliabilityModel, SpareOptions, Strategy, Switching,
    Topology, multistage, simulation,
};

use crate::support::{json, text};

const MWD: &str = "tests/reference/table1-mwd.yaml";

fn mwd() -> MappedDesign {
    Design::load(MWD).unwrap().mapped().unwrap()
}

#[track_caller]
fn assert_shares(ours: Value, printed: &Value, keys: &[&str]) {
    for key in keys {
        assert!(
            !ours[key].is_null() && ours[key] == printed[key],
            "{key}: {} {}",
            ours[key],
            printed[key]
        );
    }
}

#[test]
fn a_built_design_equals_its_file() {
    let built = Design::builder()
        .name("x")
        .cores(["a", "b", "idle"])
        .flow(Flow::new("a", "b", 2.0).max_hops(2).priority(3.0))
        .flow(Flow::new("b", "a", 1.0).feedback(true))
        .layers(2, Mesh::new(3, 3).unwrap())
        .topology(Topology::Hex)
        .absent([9])
        .pin("a", 1)
        .spare(1, 2)
        .recovery(Recovery::Tables)
        .delay_model(Switching::Crossbar)
        .link_capacity(5.0);
    let file = "{name: x, cores: [a, b, idle], mesh: 2x3x3, topology: hex, absent: [9], mapping: {a: 1},
        spares: {1: 2}, recovery: tables, delay_model: crossbar, link_capacity: 5, flows: [
        {from: a, to: b, volume: 2, max_hops: 2, priority: 3}, {from: b, to: a, volume: 1, feedback: true}]}";
    let design = built.clone().build().unwrap();
    assert_eq!(design, Design::from_yaml(file).unwrap());
    assert_eq!(design.to_builder().build().unwrap(), design);
    assert_eq!(json!(design), json("inspect -", file)["design"]);

    let ring = Design::builder().flow(("a", "b", 1.0)).network(3, [(1, 2), (2, 3), (3, 1)]);
    for (wrong, key) in [
        (built.clone().pin("b", 9), "mapping.b"),
        (built.clone().pin("b", 3).spare(3, 2), "spares.3"),
        (built.flow(("a", "c", 1.0)), "flows[2].to"),
        (ring.link_capacity(f64::NAN), "link_capacity"),
    ] {
        let error = wrong.build().unwrap_err();
        assert!(error.key() == Some(key) && error.mend().is_some(), "{error}");
        assert!(error.to_string().starts_with(key));
    }
}

#[test]
fn load_options_are_the_reading_flags() {
    let (file, mesh) = ("tests/fixtures/camera.flows", Mesh::new(4, 4).unwrap());
    let design = Design::load_with(file, &LoadOptions::new().format("vpr").latencies(1e-9, 1e-9));
    let line = format!("inspect {file} --link-latency 1e-9 --router-latency 1e-9");
    assert_eq!(json!(design.unwrap()), json(&line, "")["design"]);
    let design = Design::load_with("tests/fixtures/tiles.txt", &LoadOptions::new().tiles(mesh));
    assert_eq!(
        json!(design.unwrap()),
        json("inspect tests/fixtures/tiles.txt --mesh 4x4", "")["design"]
    );
    assert!(Design::load_with(file, &LoadOptions::new().decimal("dot")).is_err());
}

#[test]
fn searches_serialize_and_display_as_their_commands() {
    let (design, control) = (Design::load("pip").unwrap(), Control::new().seed(4));
    let found = sparelink::explore(&design, &MapOptions::new(), &control).unwrap();
    assert_eq!(json!(found), json("explore pip --seed 4", ""));
    let mapping = sparelink::map(&design, &MapOptions::new().strategy(Strategy::Nmap), &control);
    assert_eq!(mapping.unwrap().to_string(), text("map pip --strategy nmap", ""));

    let rows = sparelink::compare(&design, &[Strategy::Random], &MapOptions::new(), 2, &control);
    let printed = json("compare pip --strategies random --seeds 2 --seed 4", "");
    assert_shares(
        json!(rows.unwrap()[0]),
        &printed["results"][0],
        &["cost", "energy", "reliability"],
    );
    let curve = sparelink::budget_curve(&mwd(), &SpareOptions::new().budget(2), &Control::new());
    let printed = json(&format!("spares {MWD} --budget 2"), "");
    assert_eq!(printed["budget_curve"][5]["reliability"], curve.unwrap()[5].1.value);
}

#[test]
fn a_model_gives_the_figures_of_reliability() {
    let conditions = Conditions::new().switch_rate(1e-5).link_rate(1e-6).shape(2.0).hours(2e4);
    let model = ReliabilityModel::new(&mwd(), &conditions, &Control::new()).unwrap();
    let flags = "--switch-rate 1e-5 --link-rate 1e-6 --shape 2 --hours 2e4 --target 0.5";
    let printed = json(&format!("reliability {MWD} {flags}"), "");
    assert_eq!(printed["mttf"], model.mttf_estimate().unwrap().unwrap().0.value);
    assert_eq!(printed["mission_time"], model.hours_until(0.5).unwrap().unwrap().0.value);
    assert_eq!(
        printed["expressions"][3]["latex"],
        model.flow_expressions(Notation::Latex).unwrap()[3]
    );
    let alone = printed["expressions"][3]["probability"].as_f64().unwrap();
    assert!((model.flow_reliability(3).unwrap().value - alone).abs() < 1e-12);
    assert_shares(
        json!(model.curve_over_hours(&[2e4]).unwrap())[0].take(),
        &printed,
        &["reliability", "baseline", "hours"],
    );
    let spots = json!(model.weak_spots().unwrap());
    assert_shares(spots["importance"][0].clone(), &printed["importance"][0], &["birnbaum"]);
    assert_eq!(
        spots["fatal_sets"].as_array().map(Vec::len),
        printed["fatal_sets"].as_array().map(Vec::len)
    );
}

#[test]
fn routes_and_whole_networks_serialize_as_their_commands() {
    let routes = mwd().routes_under(&[Fault::Switch(6)]).unwrap();
    let printed = json(&format!("routes {MWD} --fault 6"), "");
    assert_shares(json!(routes), &printed, &["routes", "link_loads", "routed_cost", "survives"]);
    let carried: f64 = routes.link_loads.iter().map(|link| link.load).sum();
    assert_eq!(carried, routes.routed_cost);

    let (scenario, control) = (Scenario::new(Mesh::new(4, 4).unwrap()), Control::new());
    let options = simulation::Options::new().cycles(2000);
    let curve = simulation::simulate_rates(&scenario, &options, &[0.01, 0.02], &control).unwrap();
    let printed = json("simulate --mesh 4x4 --cycles 2000 --rate 0.01,0.02", "");
    assert_eq!(
        (json!(curve), json!(curve.points[1])),
        (printed.clone(), printed["points"][1].clone())
    );

    let scenario = scenario.routing(Routing::NegativeFirst).fault(Fault::Switch(11));
    let printed =
        json("resilience --mesh 4x4 --routing negative-first --fault 11 --paths 14:7", "");
    let found = resilience::analyse(&scenario, &resilience::Options::new(), &control).unwrap();
    assert_shares(json!(found), &printed, &["drop_probability", "resilience", "latency"]);
    assert_eq!(
        json!(Reachability::new(&scenario, Some((14, 7)), None, &control).unwrap()),
        printed["matrix"]
    );

    let found = multistage::analyse(&multistage::Options::new([8]).polynomials(true), &control);
    assert_shares(json!(found.unwrap()), &json("multistage", ""), &["results", "best"]);
}

#[test]
fn progress_rises_within_each_stage() {
    let steps = Arc::new(Mutex::new(Vec::new()));
    let seen = steps.clone();
    let control = Control::new().on_progress(move |step| seen.lock().unwrap().push(step.clone()));
    sparelink::explore(&Design::load("pip").unwrap(), &MapOptions::new(), &control).unwrap();
    let steps = steps.lock().unwrap();
    assert!(steps.iter().any(|step| step.done > 0 && step.done == step.total));
    for pair in steps.windows(2).filter(|pair| pair[1].done > 0) {
        assert!(pair[0].stage == pair[1].stage && pair[0].done <= pair[1].done);
    }
}
