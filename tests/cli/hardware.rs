//! The Verilog's files, the images, and the price. `.ci/hardware.py` runs the Verilog itself.

use std::fs::{read_dir, read_to_string, write};
use std::path::Path;

use serde_json::Value;
use sparelink::{Conditions, Control, Design};

use crate::support::{all_to_all, assert_close, json, refused, run, text};

const MMS: &str = "tests/reference/table1-mms.yaml";
const PAIR: &str = "flows: [{from: a, to: b, volume: 100}]\nmesh: 1x2\nmapping: {a: 1, b: 2}\n";

/// Exports into `folder`, and gives the manifest and what was said.
fn export(arguments: &str, input: &str, folder: &Path) -> (Value, String) {
    let output = run(&format!("export {arguments} --to verilog --out {}", folder.display()), input);
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{said}");
    (serde_json::from_str(&read_to_string(folder.join("manifest.json")).unwrap()).unwrap(), said)
}

#[test]
fn the_top_has_the_ports_that_the_manifest_names_whatever_the_cores_are_called() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["wire", "a*/b", "a b", "A_B", "x\n`undef \"", "3"];
    let flows =
        names.windows(2).map(|it| serde_json::json!({"from": it[0], "to": it[1], "volume": 1}));
    let design =
        serde_json::json!({"name": "*/ `x", "flows": flows.collect::<Value>()}).to_string();
    let (manifest, _) = export("- --recovery tables", &design, folder.path());
    let top = read_to_string(folder.path().join("rtl/noc.v")).unwrap();
    assert_eq!(manifest["id_bits"], 3);
    for (id, core) in manifest["cores"].as_array().unwrap().iter().enumerate() {
        assert_eq!((&core["name"], &core["id"]), (&names[id].into(), &id.into()));
        for (port, signal) in [("input", "tdest"), ("output", "tid")] {
            let declared = format!("[2:0]    {}_{signal},", core[port].as_str().unwrap());
            assert_eq!(top.matches(&declared).count(), 1, "{declared}");
        }
    }
    assert!(top.contains(") switch_6 (") && !top.contains("*/") && !top.contains('`'));
    let header = read_to_string(folder.path().join("firmware/noc_design.h")).unwrap();
    assert_eq!(header.matches("*/").count(), header.matches("/*").count());
}

#[test]
fn what_cannot_be_built_is_refused_before_any_file_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&str, &str, &[&str]); 7] = [
        ("mms --flit-bits 0", "", &["--flit-bits", "1 to 1024"]),
        ("mms --buffer-flits 257", "", &["--buffer-flits", "1 to 256"]),
        ("mms --plain --topology torus", "", &["--plain", "torus"]),
        ("mms --mesh 33x32", "", &["1056 switches", "at most 1024"]),
        ("mms --rate 0.1", "", &["--to noxim only"]),
        ("-", "hardware: {flit_bits: 2000}", &["input:4:23", "cannot be built"]),
        ("-", "table_shape: destinaton", &["input:4:14", "did you mean `destination`"]),
    ];
    for (arguments, more, words) in cases {
        let line = format!("export {arguments} --to verilog --out {}/noc", folder.path().display());
        refused(&line, &format!("{PAIR}{more}\n"), 2, words);
        assert_eq!(read_dir(&folder).unwrap().count(), 0, "{arguments}");
    }
    refused("export mms --to verilog", "", 2, &["many files", "--out"]);
    refused("export mms --to dot --plain", "", 2, &["--to verilog only"]);
    refused("export mms --to dot --buffer-flits 2", "", 2, &["--to noxim and --to verilog only"]);
    refused(
        &format!("routes mms --image {}/x", folder.path().display()),
        "",
        2,
        &["--recovery tables"],
    );
    refused("spares mms --link-pj -1", "", 2, &["--link-pj", "negative"]);
}

#[test]
fn an_export_replaces_only_an_export_and_names_what_an_earlier_one_left() {
    let folder = tempfile::tempdir().unwrap();
    export("- --recovery tables", PAIR, folder.path());
    let (_, said) = export("- --plain", PAIR, folder.path());
    assert!(said.contains("remove rtl/noc_control.v, rtl/noc_table.v"), "{said}");
    let readme = folder.path().join("README.md");
    write(&readme, "my notes").unwrap();
    let line = format!("export - --to verilog --out {}", folder.path().display());
    refused(&line, PAIR, 2, &["README.md", "--force"]);
    refused(
        &format!("routes - --recovery tables --image {}", readme.display()),
        PAIR,
        2,
        &["not an image"],
    );
    assert_eq!(read_to_string(readme).unwrap(), "my notes");
}

#[test]
fn an_export_says_what_a_user_would_not_expect() {
    let folder = tempfile::tempdir().unwrap();
    let (manifest, said) = export("- --flit-bits 8", &all_to_all(4, 4), folder.path());
    assert!(said.contains("deadlock is possible") && manifest["deadlock_free"] == false, "{said}");
    assert!(read_to_string(folder.path().join("README.md")).unwrap().contains("says: \"possible"));
    assert!(said.contains("no spare links") && said.contains("needs 17 bits"), "{said}");
    assert_eq!([&manifest["flit_bits"], &manifest["link_bits"]], [8, 17]);
    let (_, said) = export("- --table-shape destination", PAIR, folder.path());
    assert!(said.contains("--table-shape changes nothing"), "{said}");
    let is_example_fatal =
        || read_to_string(folder.path().join("README.md")).unwrap().contains("all of these fail");
    assert!(is_example_fatal());
    export("-", &format!("{PAIR}spares: {{2: 1}}"), folder.path());
    assert!(!is_example_fatal());
}

#[test]
fn an_image_is_addresses_and_data_and_replaces_another() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("image.txt");
    for faults in ["6", "1,2,5,6"] {
        text(
            &format!("routes {MMS} --recovery tables --fault {faults} --image {}", file.display()),
            "",
        );
        let image = read_to_string(&file).unwrap();
        let is_word = |text: &str| text.len() == 8 && u32::from_str_radix(text, 16).is_ok();
        assert!(
            image
                .lines()
                .all(|it| it.split_once(' ').is_some_and(|(a, b)| is_word(a) && is_word(b)))
        );
        assert!(image.ends_with("00000000 00000000\n"));
    }
}

#[test]
fn power_follows_from_the_stated_constants() {
    // Each of the two switches has two ports, and so takes 1 - 3 x 0.082 of a five-port one's
    // energy.
    let moved = |switch: f64, link: f64, mbps: f64| 1e-3 * mbps * (2.0 * 0.754 * switch + link);
    let dynamic = |flags: &str, more: &str| {
        let answer = json(&format!("spares - --budget 0 {flags}"), &format!("{PAIR}{more}"));
        assert_eq!(answer["power_method"], "estimate");
        Value::from(answer["power"].as_f64().unwrap() - answer["leakage_power"].as_f64().unwrap())
    };
    assert_close(&dynamic("", "unit: MB/s"), moved(0.055, 0.04, 800.0), 1e-12);
    assert_close(&dynamic("", ""), moved(0.055, 0.04, 4000.0), 1e-12);
    let own = "hardware: {switch_pj: 2, link_pj: 7, unit_mbps: 3}";
    assert_close(&dynamic("--link-pj 5", own), moved(2.0, 5.0, 300.0), 1e-12);
}

#[test]
fn a_recovery_that_is_not_worth_its_area_is_called_so() {
    for command in ["spares", "explore", "compare --strategies greedy"] {
        let line = format!("{command} {MMS} --recovery tables");
        assert!(
            text(&format!("{line} --budget 0"), "").contains("NOT WORTH ITS AREA"),
            "{command}"
        );
        assert!(!text(&line, "").contains("NOT WORTH"), "{command}");
    }
}

#[test]
fn the_front_and_the_budget_curve_carry_area_and_the_report_plots_it() {
    let folder = tempfile::tempdir().unwrap();
    let found = json(&format!("explore pip --effort 0.05 --out {}", folder.path().display()), "");
    let has_area = |row: &Value| row["area"].as_f64() > found["plain_area"].as_f64();
    assert!(found["pareto"].as_array().unwrap().iter().all(has_area));
    let plot = read_to_string(folder.path().join("area.svg")).unwrap();
    assert!(plot.contains("as spare links are added"));
    assert!(read_to_string(folder.path().join("report.html")).unwrap().contains(&plot));
    let curve = json("spares pip --budget 4", "")["budget_curve"].clone();
    let areas = curve.as_array().unwrap().iter().map(|point| point["area"].as_f64().unwrap());
    assert!(areas.is_sorted_by(|a, b| a < b) && curve[8]["reliability_for_area"].is_f64());
}

#[test]
fn off_a_mesh_the_plain_mesh_is_the_smallest_that_holds_the_cores() {
    let plain = |flags: &str| json(&format!("spares mwd {flags}"), "")["plain_area"].clone();
    assert_eq!(plain("--mesh 4x4 --topology torus"), plain("--mesh 3x4"));
}

#[test]
fn the_hardware_keys_are_saved_and_the_simulator_takes_the_buffers() {
    let saved = "tests/saved/design-3-hardware.yaml";
    let as_written: Value = serde_yaml::from_str(&read_to_string(saved).unwrap()).unwrap();
    assert_eq!(json(&format!("inspect {saved}"), "")["design"], as_written);
    let buffers = |flag: &str| {
        json(&format!("simulate {saved} --cycles 100 {flag}"), "")["settings"]["buffer_flits"]
            .clone()
    };
    assert_eq!([buffers(""), buffers("--buffer-flits 3")], [8, 3]);
    let usual = json("inspect - --table-shape input-port", PAIR)["design"].clone();
    assert!(usual["version"] == 1 && usual.get("table_shape").is_none());
}

const SHARED: &str = "flows: [{from: a, to: b, volume: 1}, {from: b, to: c, volume: 1}]\n\
                      cores_per_switch: 2\nmapping: {a: 1, b: 1, c: 3}\nalternates: {b: 2}\n";

fn line_of_three(cycles: usize) -> String {
    let links = format!("[[1, 2], {{between: [2, 3], cycles: {cycles}}}]");
    format!("{SHARED}transit: [2]\nnetwork: {{switches: 3, links: {links}}}")
}

#[test]
fn shared_switches_and_slow_links_have_instances_of_their_own() {
    let folder = tempfile::tempdir().unwrap();
    let (manifest, said) = export("-", &line_of_three(3), folder.path());
    let top = read_to_string(folder.path().join("rtl/noc.v")).unwrap();
    for instance in ["interface_1_1", "interface_1_2", "switch_2", "link_2_3", "link_3_2"] {
        assert!(top.contains(&format!(") {instance} (")), "{instance}");
    }
    assert!(manifest["parts"].as_array().unwrap().contains(&"spare:1.2".into()));
    assert_eq!([&manifest["cores"][1]["place"], &manifest["slow_links"][0]["cycles"]], [2, 3]);
    assert!(said.contains("--buffer-flits 6 would keep it full"), "{said}");

    // Each way has two stages of 32 bits and three more, and a counter of three bits.
    let (quick, said) = export("-", &line_of_three(1), folder.path());
    assert!(said.contains("remove rtl/noc_link.v") && !said.contains("keep it full"), "{said}");
    let stages = 2.0 * (2.0 * 35.0 * 4.0 + 3.0 * 12.0);
    assert_close(&manifest["area"], quick["area"].as_f64().unwrap() + stages, 1e-6);
}

#[test]
fn a_mesh_with_shared_switches_is_no_plain_mesh() {
    let (folder, design) = (tempfile::tempdir().unwrap(), format!("{SHARED}mesh: 1x3"));
    let line = format!("export - --to verilog --plain --out {}", folder.path().display());
    refused(&line, &design, 2, &["--plain", "share switches"]);
    let price = |design: &str| {
        let design = Design::from_yaml(design).unwrap().mapped().unwrap();
        sparelink::price(&design, &Conditions::new(), &Control::new()).unwrap()
    };
    let (shared, listed) = (price(&design), price(&line_of_three(1)));
    assert_eq!((shared.plain_area, shared.plain_power), (listed.plain_area, listed.plain_power));
    let slow = price(&line_of_three(3));
    assert!(slow.leakage_power > listed.leakage_power);
}
