//! What each reader makes of a network, and what it refuses.

use itertools::Itertools;
use serde_json::{Value, json};

use super::links;
use crate::support::{json, refused};

/// The inspection of a network, which must give just these warnings.
#[track_caller]
fn read(text: &str, warnings: &[&str]) -> Value {
    let found = json("inspect --network -", text);
    let given = found["warnings"].as_array().unwrap();
    assert_eq!(given.len(), warnings.len(), "{given:?}");
    for (given, words) in given.iter().zip(warnings) {
        assert!(given.as_str().unwrap().contains(words), "{given} lacks `{words}`");
    }
    found
}

#[track_caller]
fn refuses(text: &str, words: &[&str]) {
    refused("inspect --network -", text, 2, &[words, &["standard input", "help:"]].concat());
}

#[test]
fn anynet_gives_cores_transit_switches_and_cycles() {
    let text = "router 0 node 0 node 1 router 7 3\nrouter 7 router 0 3 router 2\n\n\
                node 2 router 2\nRouter 3 Node 3 Router 2 # a remark\n";
    let found = read(text, &[]);
    assert_eq!((&found["format"], links(&found)), (&json!("anynet"), "1-4:3 2-3 2-4".to_owned()));
    assert_eq!([&found["switches"], &found["links"], &found["places"]], [4, 3, 4]);
    let design = &found["design"];
    assert_eq!(
        [&design["transit"], &design["network"]["cores_at"]],
        [&json!([4]), &json!({"1": 2})]
    );
    assert_eq!(design["switch_names"]["4"], "router 7");

    let one_way = read("router 0 node 0 4 router 1 5\nrouter 1 node 1", &["a node", "the greater"]);
    assert_eq!(links(&one_way), "1-2:5");
    read("router 0 node 0 router 1 router 1\nrouter 1 node 1", &["parallel"]);
    refuses("router 0 node 0 router 1\nrouter 1 node 0", &[":2:10", "both router 0 and router 1"]);
    refuses("router 0 node 0 router 1 61", &[":1:26", "1 to 60"]);
    refuses("router 0 node 0 router", &[":1:17", "no whole number"]);
    refuses("router 0 node 0 switch 1", &["found `switch`"]);
    refuses("router 0 node 0\nrouter 1 node 1", &["in parts", "router 1"]);
}

fn floogen(routers: &str, endpoints: &str, connections: &str) -> String {
    format!("routers: [{routers}]\nendpoints: [{endpoints}]\nconnections: [{connections}]\n")
}

#[test]
fn a_floogen_array_is_a_mesh_whose_rows_run_along_x() {
    let tiles = "{src: tile, dst: r, src_range: [[0, 2], [0, 1]], dst_range: [[0, 2], [0, 1]]}";
    let plain = floogen("{name: r, array: [3, 2]}", "{name: tile, array: [3, 2]}", tiles);
    let design = &read(&plain, &[])["design"];
    assert_eq!([&design["mesh"], &design["switch_names"]["4"]], ["2x3", "r_0_1"]);

    let with_parameters = floogen(
        "{name: r, array: ['${side}', '${side - 1}']}",
        "{name: tile, array: [3, 2]}, {name: hbm, array: 2}",
        &format!(
            "{tiles}, {{src: r, dst: hbm, src_idx: [2, 1], dst_idx: 0}}, \
             {{src: r_2_0, dst: r, dst_idx: [0, 0]}}"
        ),
    ) + "params: {side: 3}";
    let found = read(&with_parameters, &["on no router is left out: `hbm_1`"]);
    assert_eq!(links(&found), "1-2 1-3 1-4 2-3 2-5 3-6 4-5 5-6");
    let network = &found["design"]["network"];
    assert_eq!(
        [&network["cores_at"], &network["positions"]["6"]],
        [&json!({"6": 2}), &json!([2.0, 1.0])]
    );
}

#[test]
fn floogen_connects_by_level_and_by_ranges_that_run_either_way() {
    let tree = floogen(
        "{name: r, tree: [1, 2, 2]}",
        "{name: c, array: [8]}, {name: host}",
        "{src: c, dst: r, src_range: [[0, 7]], dst_lvl: 2, allow_multi: true}, \
         {src: r, dst: host, src_lvl: 0, bidirectional: true}",
    );
    let found = read(&tree, &[]);
    assert_eq!(links(&found), "1-2 1-3 2-4 2-5 3-6 3-7");
    assert_eq!((&found["places"], &found["design"]["transit"]), (&json!(9), &json!([2, 3])));

    let crossed = floogen(
        "{name: a, array: [2, 1]}, {name: b, array: [2, 1], auto_connect: false, xy_id_offset: {y: 1}}",
        "{name: c}",
        "{src: a, dst: b, src_range: [[0, 1], [0, 0]], dst_range: [[1, 0], [0, 0]]}, {src: c, dst: a_0_0}",
    );
    assert_eq!(links(&read(&crossed, &[])), "1-2 1-4 2-3");
    refuses(&tree.replace(", allow_multi: true", ""), &[":3:", "8 sources to 4 destinations"]);
    refuses(&tree.replace("dst_lvl: 2", "dst_lvl: 3"), &["no tree with a level 3"]);
    refuses(&tree.replace("dst: host", "dst: hots"), &["`hots`", "`host`"]);
}

fn descriptor(columns: usize, rows: usize, workers: &str) -> String {
    format!(
        "grid: {{x_size: {columns}, y_size: {rows}}}\ndram: [[0-0]]\nfunctional_workers: [{workers}]\n"
    )
}

#[test]
fn every_site_of_a_descriptor_is_a_switch_and_only_workers_hold_cores() {
    let found =
        read(&(descriptor(4, 3, "1-0, 2-0, 1-1, 3-2") + "harvested_workers: [2-0, 2-1]"), &[]);
    assert_eq!([&found["switches"], &found["links"], &found["places"]], [12, 24, 3]);
    let design = &found["design"];
    assert_eq!(
        [&design["mesh"], &design["topology"], &design["switch_names"]["12"]],
        ["3x4", "torus", "3-2"]
    );
    assert_eq!(design["transit"], json!([1, 3, 4, 5, 7, 8, 9, 10, 11]));

    assert_eq!(read(&descriptor(1, 3, "0-1"), &[])["design"]["wrap"], json!(["columns"]));
    assert_eq!(read(&descriptor(2, 2, "1-1"), &["parallel"])["links"], 4);
    assert_eq!(read(&descriptor(3, 3, "4-1"), &["widened"])["switches"], 15);
    let translated = descriptor(32, 32, "22-23") + "physical: {x_size: 10, y_size: 12}";
    let transit = &read(&translated, &["translated"])["design"]["transit"];
    assert!(!transit.as_array().unwrap().contains(&json!(7 * 10 + 6 + 1)));
    refuses(&descriptor(3, 3, "1:1"), &[":3:22", "no tile"]);
    refuses(&descriptor(3, 3, ""), &["no working tile"]);
}

#[test]
fn a_graph_is_the_same_network_in_every_format() {
    let graphml = r#"<graphml><key id="c" for="edge" attr.name="latency"><default>1</default></key>
        <key id="k" for="node" attr.name="cores"/><graph edgedefault="undirected">
        <node id="a"/><node id="b"><data key="k">1</data></node><node id="c"/>
        <edge source="a" target="b"/><edge source="b" target="c"><data key="c">4</data></edge>
        </graph></graphml>"#;
    for text in [
        graphml,
        "graph { a -- b; b -- c [cycles=4] }",
        "digraph { a -> b -> a; edge [latency=4]; b -> c [dir=both] }",
        r#"{"links": [{"source": 2, "target": 1, "delay": 4}, {"source": 0, "target": 1}]}"#,
        "from,to,cycles\n3,2,4\n1,2,\n",
        "Our chip,,\nsource,target,cycles\n,,-\na,b,1\nb,c,4\nTotal,,5",
        "# u v latency\n0 1 1\n1 0 1\n1 2 4\n2 1 4\n",
        "0 1 {}\n1 2 {'cycles': 4}\n",
    ] {
        assert_eq!(links(&read(text, &[])), "1-2 2-3:4", "{text}");
    }
    let names = |text: &str| read(text, &[])["design"]["switch_names"].clone();
    assert_eq!(names("2 1\n2 3"), Value::Null);
    assert_eq!(names("3\n2 0\n2 1"), json!({"1": "0", "2": "1", "3": "2"}));
    assert_eq!(links(&read("3 2\n0 1\n1 2", &["count the 3 switches"])), "1-2 2-3");
    assert_eq!(names("hub -- ddr"), json!({"1": "hub", "2": "ddr"}));
    assert_eq!(names("graph { 0 [label=hub]; 1 [label=ddr]; 0 -- 1 }"), names("hub ddr"));
}

#[test]
fn a_graph_gives_lengths_positions_and_cores() {
    let dot = r#"graph { node [cores=2]; a [pos="0,0!"]; b [pos="3,4", cores=0]; c [x=1, y=0]
                 a -- b; a -- c [length=2.5] }"#;
    let json = r#"{"nodes": [{"id": "a", "pos": [0, 0], "cores": 2}, {"id": "b", "x": 3, "y": 4, "cores": 0},
        {"id": "c", "position": {"x": 1, "y": 0}, "cores": 2}],
        "edges": [{"source": "a", "target": "b"}, {"source": "a", "target": "c", "dist": 2.5}]}"#;
    let design = read(dot, &[])["design"].clone();
    assert_eq!(design, read(json, &[])["design"]);
    assert_eq!([&design["cores_per_switch"], &design["transit"]], [&json!(2), &json!([2])]);
    let network = &design["network"];
    assert_eq!(
        [&network["positions"]["2"], &network["links"][1]["length"]],
        [&json!([3.0, 4.0]), &json!(2.5)]
    );

    let drawn = read(r#"graph { a [pos="27,18"]; b [pos="99,18"]; a -- b }"#, &["scaled"]);
    assert_eq!(drawn["design"]["network"]["positions"]["2"], json!([1.375, 0.25]));
    read("graph { a [x=1, y=1]; a -- b }", &["positions are left out"]);
    read("from,to,latency\na,b,0.35", &["latencies are left out"]);
    read("from,to,latency_ns\na,b,3", &["`latency_ns` is left out"]);
    refuses("graph { a -- b [length=-1] }", &[":1:9", "negative"]);
    refuses("graph { a -- b [cycles=1.5] }", &["whole cycles"]);
}

#[test]
fn what_is_merged_is_named() {
    let found =
        read("digraph { a -> b -> a -> b -> c -> c }", &["parallel", "`b` to `c`", "itself"]);
    assert_eq!(links(&found), "1-2 2-3");
    read("graph { a -- b -- a }", &["parallel"]);
    read("1 2\n2 3\n2 1", &["parallel"]);
    assert_eq!(
        links(&read("graph { a -- b -- c; a -- c [style=invis] }", &["invisible"])),
        "1-2 2-3"
    );
}

#[test]
fn a_design_file_lends_its_network_with_or_without_flows() {
    let keys = "mesh: 3x3\ntopology: torus\ntransit: [5]\n";
    let with_flows = format!("{keys}flows: [{{from: a, to: b, volume: 1}}]");
    assert_eq!(read(keys, &[])["places"], 8);
    assert_eq!(read(&with_flows, &[])["links"], 18);
    read(&format!("{keys}link_capacity: 5"), &["the rest is left out"]);
    refuses("mesh: 3x3\ntransti: [5]", &[":2:1", "did you mean `transit`"]);
    refuses("mesh: 3x3\ntransit: [10]", &[":2:11", "no switch 10"]);
}

#[test]
fn a_network_and_traffic_are_not_taken_for_each_other() {
    let one_router = floogen("{name: r}", "{name: c}", "{src: c, dst: r}");
    for (text, format) in [
        ("router 0 node 0", "anynet"),
        (&one_router, "FlooGen"),
        (&descriptor(3, 3, "1-1"), "Tenstorrent"),
        ("network: {switches: 2, links: [[1, 2]]}", "without `flows`"),
    ] {
        refused("map -", text, 2, &[format, "describes a network", "--network FILE"]);
    }
    for text in [
        "flows: [{from: a, to: b, volume: 1}]",
        "from,to,volume\na,b,1",
        "cpu mem 128\nmem dsp 64",
        "digraph { a -> b [weight=3] }",
        r#"{"task_graph": {"edges": [{"source": "a", "target": "b"}]}}"#,
        "<traffic_flows><single_flow src='a' dst='b' bandwidth='1'/></traffic_flows>",
    ] {
        refuses(text, &["describes traffic"]);
    }
    refused("map pip --network vopd", "", 2, &["built-in application", "describes traffic"]);
    refuses("colour: red", &["no known format of a network"]);
    refuses("name: noc\nprotocols: [\n}\nrouters:", &[":3:1", "the YAML is broken"]);
}

#[test]
fn the_limits_hold_before_anything_is_expanded() {
    let chain = |link: fn(usize) -> String| (0..1024).map(link).join("\n");
    for text in [
        floogen("{name: r, array: [1000000000, 1000000000000]}", "", ""),
        floogen("{name: r, tree: [1000, 1000, 1000]}", "", ""),
        descriptor(1_000_000_000, 1_000_000_000, "1-1"),
        descriptor(3, 3, "4000000000-1"),
        "1000000000\n0 1".to_owned(),
        chain(|at| format!("router {at} router {}", at + 1)),
        chain(|at| format!("s{at} s{}", at + 1)),
    ] {
        refuses(&text, &["limit of 1,024 switches"]);
    }
    refuses(&floogen("{name: r}", "{name: c, array: [1000000000]}", ""), &["16,384 endpoints"]);
    let vast = "{src: c, dst: r, src_range: [[0, 1000000000000]]}";
    refuses(&floogen("{name: r}", "{name: c, array: [2]}", vast), &["`c_1000000000000`"]);
    refuses(&(1..=17).map(|at| format!("hub s{at}")).join("\n"), &[":17:1", "`hub`", "16 links"]);
    refuses("graph { a [cores=17]; a -- b }", &[":1:18", "16 cores"]);
}
