//! Files that would pass for an edge list or a design, and are something else.

use sparelink::Design;

use super::{flows, load, reads, refuses, warns};
use crate::support::{json, refused, run, text};

const CUBE: &str = "8 12\n2 4 5\n1 3 6\n2 4 7\n1 3 8\n1 6 8\n2 5 7\n3 6 8\n4 5 7\n";

#[test]
fn a_metis_graph_lists_each_vertexs_neighbours() {
    let cube = json("inspect -", CUBE);
    assert_eq!(cube["format"], "metis");
    assert_eq!(
        ["cores", "flows", "volume"].map(|key| cube[key].as_f64().unwrap()),
        [8.0, 24.0, 12.0]
    );
    let weighted = Design::load("tests/fixtures/weighted.graph").unwrap();
    assert_eq!(
        flows(&weighted),
        "1>2:5 2>1:5 1>4:20 4>1:20 2>3:10 3>2:10 3>4:15 4>3:15 4>5:3 5>4:3"
    );
    for file in ["4 1 1\n3 8\n\n1 8", "4 1 111 2\n9 1 1 3 8\n9 1 1\n% three\n9 1 1 1 8\n9 1 1"] {
        reads("", file, "metis", "1>3:4 3>1:4", "switch: 2, 4");
    }
    for list in ["3 2\n1 2 5\n2 3 7", "2 1 5\n2 3 7\n3 1 4\n1 4 2"] {
        assert!(flows(&load("list.graph", list.as_bytes()).unwrap()).contains("2>3:7"));
    }
}

#[test]
fn a_broken_metis_graph_is_refused_as_one() {
    for (file, problem) in [
        (CUBE.replace("8 12", "8 13"), "announces 13 edges and lists 12"),
        (CUBE.replace("4 5 7\n", ""), "does not list it back"),
        (CUBE.replace("2 4 5", "2 4 9"), "`9` is no neighbour of vertex 1"),
        (CUBE.replace("2 4 5", "2 4 4"), "lists 4 twice"),
        (format!("{CUBE}1 2 3"), "one too many"),
        ("3 2 1\n2 5\n1 6 3 1\n2 1".to_owned(), "another weight"),
        ("3 2 1\n2 5\n1 5 3\n2 1".to_owned(), "has no weight"),
    ] {
        refused("inspect - --format metis", &file, 2, &[problem, "METIS"]);
        let error = load("a.graph", file.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
    refuses(&CUBE.replace("8 12", "8 13"), &["METIS", "announces 13"]);
    refuses("4 6\n1 2 3\n0 2 3\n0 1 3\n0 1 2", &["METIS", "from 1 to 4"]);
}

#[test]
fn routing_tables_and_networks_are_no_traffic() {
    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join("own.csv");
    text(&format!("routes pip --recovery tables --tables {}", own.display()), "");
    for table in [
        &std::fs::read_to_string(own).unwrap(),
        "router,destination,next_hop\n4,5,2\n2,5,5",
        "source,destination,output_port\n4,5,2\n2,5,1",
        "# Node Dest Port\n4 5 2\n2 5 1",
        "Switch;Destination;Next Hop\na;b;c",
        "% routes\n 0 0->0 3             0->1,\n 1 0->1 3             1->3,1->2,",
    ] {
        refuses(table, &["routing table"]);
    }
    reads("", "src,dst,next_hop,volume\n4,5,2,9", "csv", "4>5:9", "");
    warns("src,dst,port\n4,5,2", "csv", "4>5:1", "gets 1");
    refuses(
        "router 0 node 0 router 1 15\nrouter 1 node 1\nnode 2 router 1",
        &["anynet", "--network"],
    );
    refuses("0\n3 4\n0 000\n1 1\n2 0 2\n1 1", &["Scotch"]);
}

#[test]
fn where_no_format_fits_that_is_said() {
    for file in [
        r#"{"0:1": 0.5, "1:0": 0.25}"#,
        r#"{"name": "x", "tasks": [1, 2], "periods": [3, 4]}"#,
        "width: 4\nheight: 4",
        "link 0 to 1 takes 5\nlink 1 to 2 takes 6 cycles",
        "0 1 2\n1 0 2 3 4\n2 0 1\n3 1 4\n4 1 3",
    ] {
        let error = String::from_utf8(run("inspect -", file).stderr).unwrap();
        assert!(error.contains("no known format") && !error.contains("spaces"), "{error}");
    }
    refuses(r#"{"flws": []}"#, &["did you mean `flows`"]);
    refuses("a b 5\nb c 6\nc my core 7", &["quote names with spaces"]);
}

#[test]
fn preesms_parameters_are_no_cores() {
    let file = r#"<graphml><graph edgedefault="directed">
        <node id="width" kind="param"/><node id="load" kind="actor"/><node id="blur" kind="actor"/>
        <edge kind="dependency" source="width" target="load"/>
        <edge kind="fifo" expr="0" source="load" target="blur"/></graph></graphml>"#;
    warns(file, "graphml", "load>blur:1", "1 parameter of PREESM");
    assert_eq!(json("inspect -", file)["cores"], 2);
}
