//! Nodes' labels as the cores' names.

use serde_json::json as value;

use super::reads;
use crate::support::{json, refused, text};

fn graphml(first: &str, second: &str) -> String {
    format!(
        "<graphml><key id='k' for='node' attr.name='label'/><graph edgedefault='directed'>\
         <node id='n0'>{first}</node><node id='n1'>{second}</node><node id='n2'/>\
         <edge source='n0' target='n1' weight='4'/><edge source='n1' target='n2' weight='2'/>\
         </graph></graphml>"
    )
}

fn drawn(labels: &[&str]) -> String {
    let label =
        |text: &&str| format!("<y:NodeLabel>{text}<y:LabelModel> </y:LabelModel></y:NodeLabel>");
    format!(
        "<data key='g'><y:ShapeNode>{}</y:ShapeNode></data>",
        String::from_iter(labels.iter().map(label))
    )
}

#[test]
fn ids_name_the_cores_until_the_labels_are_asked_for() {
    let dot = |nodes: &str| format!("digraph {{ {nodes} n0 -> n1 [label=4] n1 -> n2 [label=2] }}");
    let linked = value!({
        "nodes": [{"id": "n0", "label": "front camera"}, {"id": "n1", "name": "R&D"}, {"id": "n2"}],
        "edges": [{"source": "n0", "target": "n1", "bw": 4}, {"source": "n1", "target": "n2", "bw": 2}],
    });
    for (file, format) in [
        (graphml(&drawn(&["front\ncamera", ""]), &drawn(&["R&amp;D"])), "graphml"),
        (graphml("<data key='k'>front camera</data>", "<data key='k'>R&amp;D</data>"), "graphml"),
        (dot(r#"n0 [label="front\ncamera"] n1 [label="R&D"] n2 [label="\N"]"#), "dot"),
        (dot("n0 [label=<front<br/><b>camera</b>>] n1 [label=<R&amp;D>]"), "dot"),
        (linked.to_string(), "node-link"),
    ] {
        reads(
            "",
            &file,
            format,
            "n0>n1:4 n1>n2:2",
            "--labels takes the labels, such as `front camera`",
        );
        reads("--labels", &file, format, "front camera>R&D:4 R&D>n2:2", "");
    }
    let exported = text("export - --to dot", r"flows: [{from: 'a\n&amp;', to: b, volume: 1}]");
    assert!(!json("inspect -", &exported)["assumptions"].to_string().contains("--labels"));
}

#[test]
fn labels_that_do_not_tell_the_cores_apart_are_refused() {
    for (file, problem) in [
        (graphml(&drawn(&["fft"]), &drawn(&["fft"])), "`n0` and `n1` would both be the core `fft`"),
        (graphml(&drawn(&["n2"]), ""), "`n2` and `n0` would both be"),
        (graphml(&drawn(&["fft", "64 points"]), ""), "both `fft` and `64 points`"),
    ] {
        refused("inspect - --labels", &file, 2, &[problem, "leave out --labels"]);
        assert_eq!(json("inspect -", &file)["cores"], 3);
    }
}
