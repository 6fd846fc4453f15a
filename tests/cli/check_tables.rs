//! `routes --check-tables`, and the tables that Noxim is given.

use std::fs::{read_to_string, write};

use serde_json::{Value, json};

use crate::support::{all_to_all, json, refused, run, text};

const PAIR: &str = "flows: [{from: a, to: b, volume: 1}]\nmesh: 2x2\nmapping: {a: 1, b: 4}\n";
const PLAIN: &str = "router,destination,next_hop\n";

/// Gives `then` the line that checks `table` against the design on standard input.
fn with_table<T>(table: &str, then: impl FnOnce(&str) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mine.txt");
    write(&file, table).unwrap();
    then(&format!("routes - --check-tables {}", file.display()))
}

fn checked(design: &str, table: &str, flags: &str) -> Value {
    let output = with_table(table, |line| run(&format!("{line} {flags} --json"), design));
    let answer: Value = serde_json::from_slice(&output.stdout).expect(table);
    assert_eq!(output.status.code(), Some(i32::from(answer["passes"] == false)), "{table}");
    answer
}

#[test]
fn each_format_is_read_and_doubts_are_warned_of() {
    for (table, warning) in [
        ("switch,from,destination,to\n1,core,b,2\n2,1,b,4\n4,2,b,core\n", ""),
        ("destination\tswitch\tto\nb\t1\t3\nb\t3\t4\n", ""),
        ("# mine\nRouter, Destination, Next Hop\n1, 4, 2\n2, 4, 4\n4, 4, local\n", ""),
        ("node dst next\n0 3 1\n1 3 3\n", "switch 0"),
        ("router,destination,next_hop,vc\n1,b,2,0\n2,b,4,0\n", "`vc` is not read"),
        ("% mine\n 0 0->0 3             0->1,\n 1 0->1 3             1->3,\n", ""),
        (" 0 0->0 3             0->1,\n\n 1 0->1 3             1->3,\n", "line 3"),
        (" 0 0->0 3 0->1,\n 1 0->1 3 1->3,\n", "22 characters"),
    ] {
        let answer = checked(PAIR, table, "");
        let warnings = answer["warnings"].to_string();
        assert!(answer["passes"] == true && warnings.contains(warning), "{table}: {answer}");
        assert_eq!(warnings == "[]", warning.is_empty(), "{table}: {warnings}");
    }
}

#[test]
fn a_flow_that_loops_stops_or_uses_a_dead_part_is_named() {
    for (rows, flags, problem, switches, words) in [
        ("1,4,2\n2,4,1", "", "loops", json!([1, 2, 1, 2]), "loops back to switch 2"),
        ("1,4,2", "", "stops", json!([1, 2]), "switch 2, which has no row"),
        ("1,4,2\n2,4,local", "", "stops", json!([1, 2]), "a core that is not b"),
        ("1,4,2\n2,4,4\n1,4,3", "", "stops", json!([1, 3]), "switch 3"),
        ("1,4,2\n2,4,4", "--fault 2:4", "dead-part", json!([1, 2]), "link 2>4, which is down"),
        ("1,4,2\n2,4,4", "--fault 1", "dead-part", json!([]), "switch 1, which is down"),
    ] {
        let table = format!("{PLAIN}{rows}");
        let finding = &checked(PAIR, &table, flags)["findings"][0];
        assert_eq!((&finding["problem"], &finding["switches"]), (&json!(problem), &switches));
        let printed = with_table(&table, |line| run(&format!("{line} {flags}"), PAIR)).stdout;
        let printed = String::from_utf8(printed).unwrap();
        assert!(printed.contains("a -> b") && printed.contains(words), "{printed}");
    }
    assert_eq!(checked(PAIR, &format!("{PLAIN}1,4,2\n2,4,4"), "--fault 4:2")["passes"], true);
}

#[test]
fn switches_go_by_the_users_names() {
    let design = PAIR.to_owned() + "switch_names: {1: nw, 2: ne, 3: sw, 4: se}";
    assert_eq!(checked(&design, &format!("{PLAIN}nw,se,ne\nne,se,se"), "")["passes"], true);
    let reason = &checked(&design, &format!("{PLAIN}1,4,3"), "")["findings"][0]["reason"];
    assert!(reason.to_string().contains("stops at switch 3 (sw)"), "{reason}");
    with_table(&format!("{PLAIN}nw,b,se"), |line| refused(line, &design, 2, &["of nw: ne, sw"]));
}

#[test]
fn a_cycle_fails_the_tables_only_if_the_flows_close_it() {
    let ring = [1, 2, 4, 3, 1];
    let rows = ring.windows(2).flat_map(|hop| {
        (1..=4).filter(|&to| to != hop[0]).map(|to| format!("{},{to},{}\n", hop[0], hop[1]))
    });
    let (table, cycle) =
        (PLAIN.to_owned() + &rows.collect::<String>(), json!([[1, 2], [2, 4], [4, 3], [3, 1]]));
    let dense = checked(&all_to_all(2, 2), &table, "");
    assert_eq!((&dense["survives"], &dense["passes"]), (&json!(true), &json!(false)));
    assert_eq!(dense["cycle"], cycle);
    let sparse = checked(PAIR, &table, "");
    assert_eq!((&sparse["passes"], &sparse["cycle_in_all_rows"]), (&json!(true), &cycle));
}

#[test]
fn a_bad_table_is_refused_at_its_place() {
    for (table, words) in [
        ("", &["mine.txt", "no routing table"][..]),
        ("from,to,volume\na,b,1\n", &["mine.txt:1:1", "neither the header"]),
        ("router,destination,next_hop\n1,4,4\n", &["mine.txt:2:5", "no link", "2, 3"]),
        ("router,destination,next_hop\n9,4,2\n", &["mine.txt:2:1", "from 1 to 4"]),
        ("router,destination,next_hop\n1,4\n", &["mine.txt:2:4", "no `next_hop`"]),
        ("router,destination,next_hop\n1,4,2,3\n", &["mine.txt:2:7", "its own row"]),
        ("switch,from,destination,to\n1,core,bb,2\n", &["mine.txt:2:8", "did you mean `b`"]),
        (" 0 0->0 3             1->3,\n", &["mine.txt:1:23", "does not leave node 0"]),
        (" 0 0->0 4             0->1,\n", &["mine.txt:1:9", "from 0 to 3"]),
    ] {
        with_table(table, |line| refused(line, PAIR, 2, words));
    }
    refused("routes - --check-tables pip", PAIR, 2, &["cannot read"]);
    refused("routes - --check-tables a --tables b", PAIR, 2, &["--check-tables", "--tables"]);
}

#[test]
fn our_tables_read_back_whatever_the_cores_are_called() {
    let design = "flows: [{from: '4', to: '=1', volume: 1}, {from: 'x,\"y', to: '4', volume: 1}]\n\
                  mesh: 2x2\nmapping: {'4': 1, '=1': 4, 'x,\"y': 2}\nspares: {1: 3}\nrecovery: tables";
    let file = tempfile::NamedTempFile::new().unwrap();
    text(&format!("routes - --fault 1 --tables {}", file.path().display()), design);
    let table = read_to_string(file).unwrap();
    assert_eq!(checked(design, &table, "--fault 1")["passes"], true);
    assert_eq!(checked(design, &table, "--fault 1 --fault spare:1")["lost_flows"], 2);
}

#[test]
fn noxim_gets_our_tables_round_dead_links() {
    let (folder, design) = (tempfile::tempdir().unwrap(), all_to_all(3, 4) + "recovery: tables\n");
    let read = |name| read_to_string(folder.path().join(name)).unwrap();
    let export = format!("export - --to noxim --out {}", folder.path().display());
    let faults = "--fault 6:7 --fault 2:3";
    assert_eq!(json(&format!("{export} {faults}"), &design)["files"].as_array().unwrap().len(), 4);
    assert!(read("config.yaml").contains("TABLE_BASED\nrouting_table_filename: \"routing.txt\""));
    let answer = checked(&design, &read("routing.txt"), faults);
    assert_eq!((&answer["passes"], &answer["warnings"]), (&json!(true), &json!([])));
    text(&export, &design);
    assert_eq!(checked(&design, &read("routing.txt"), faults)["passes"], false);

    // Core c1 needs its spare link, and c12 has none.
    let spared = design + "spares: {1: 2}\n";
    let said = run(&format!("{export} --fault 1 --fault 12"), &spared).stderr;
    let said = String::from_utf8(said).unwrap();
    assert!(said.contains("20 flows that need a spare link: c1 -> c2"), "{said}");
    assert!(said.contains("22 flows that the faults cut off"), "{said}");
    assert_eq!(read("traffic.txt").lines().filter(|it| !it.starts_with('%')).count(), 90);
    refused("export - --to noxim --fault 2", PAIR, 2, &["only by tables", "--recovery tables"]);
    refused("export - --to noxim --fault 1 --recovery tables", PAIR, 2, &["no flow"]);
    let shared = PAIR.to_owned() + "cores_per_switch: 2";
    refused("export - --to noxim", &shared, 2, &["several cores on one switch"]);
}
