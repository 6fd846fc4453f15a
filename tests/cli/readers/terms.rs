//! Which column or attribute is which part of a flow.

use serde_json::json as value;
use sparelink::{Design, LoadOptions};

use super::{flows, reads, refuses, warns};
use crate::support::{json, refused, text};

fn graphml(edges: &str) -> String {
    format!("<graphml><graph edgedefault='directed'>{edges}</graph></graphml>")
}

/// The edges a>b and b>c in each format, with 5 and 9 under `name`.
fn in_each_format(name: &str) -> [(String, &'static str); 7] {
    let edge = |from, to, figure| value!({"source": from, "target": to, name: figure});
    [
        (format!("from,to,{name}\na,b,5\nb,c,9"), "csv"),
        (format!("u,v,{name}\na,b,5\nb,c,9"), "csv"),
        (format!("a b {{'{name}': 5}}\nb c {{'{name}': 9}}"), "edges"),
        (value!([edge("a", "b", 5), edge("b", "c", 9)]).to_string(), "node-link"),
        (
            graphml(&format!(
                "<edge source='a' target='b' {name}='5'/><edge source='b' target='c' {name}='9'/>"
            )),
            "graphml",
        ),
        (format!("digraph {{ a -> b [{name}=5] b -> c [{name}=9] }}"), "dot"),
        (
            format!(
                "@G 0 {{\nTASK a\nTASK b\nTASK c\nARC x FROM a TO b TYPE 0\nARC y FROM b TO c TYPE 1\n}}\n\
                 @COMMUN_QUANT 0 {{\n# type {name}\n0 5\n1 9\n}}"
            ),
            "tgff",
        ),
    ]
}

#[test]
fn a_length_or_a_time_is_a_volume_only_if_it_is_named() {
    for name in ["dist", "latency_ns", "WireLength", "delay_value"] {
        for (file, format) in in_each_format(name) {
            warns(
                &file,
                format,
                "a>b:1 b>c:1",
                if format == "dot" { "gets 1" } else { "--volume" },
            );
            reads(&format!("--volume {}", name.to_lowercase()), &file, format, "a>b:5 b>c:9", "");
            refused("inspect - --volume nothing", &file, 2, &["`nothing`", "--volume"]);
        }
    }
    warns("from,to,weight (ms),load\na,b,5,7", "csv", "a>b:7", "`load` is taken");
    let matrix = "latency (ns),a,b\na,0,3\nb,4,0";
    warns(matrix, "matrix", "a>b:3 b>a:4", "a length or a time");
    assert_eq!(json("inspect - --volume latency", matrix)["warnings"], value!([]));
    refuses("from,to,value,unit\na,b,5,ms", &["`ms`", "--volume"]);
}

#[test]
fn a_named_volume_goes_before_any_other_role() {
    reads("--volume bw", "from,to,volume,BW (MB/s)\na,b,5,7", "csv", "a>b:7", "");
    reads("--volume read_bw", "from,to,read_bw,write_bw\na,b,5,7", "csv", "a>b:5", "");
    reads("--volume src_load", "src,dst,src_load\na,b,5", "csv", "a>b:5", "");
    reads("--volume bw", "digraph { a -> b [\"BW (MB/s)\"=7] }", "dot", "a>b:7", "");
    reads("--volume label", "digraph { a -> b [weight=100, label=20] }", "dot", "a>b:20", "");
    let read = json("inspect - --volume priority", "from,to,priority\na,b,5");
    assert_eq!(read["design"]["flows"], value!([{"from": "a", "to": "b", "volume": 5.0}]));

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "digraph { 0 [label=cpu] 0 -> 1 [len=7] }").unwrap();
    let options = LoadOptions::new().volume("len").labels(true);
    assert_eq!(flows(&Design::load_with(&file, &options).unwrap()), "cpu>1:7");
}

#[test]
fn every_graph_format_carries_the_terms_however_each_edge_spells_them() {
    let expected = value!([
        {"from": "a", "to": "b", "volume": 5.0, "max_hops": 1, "priority": 0.25},
        {"from": "b", "to": "c", "volume": 2.0, "feedback": true, "max_hops": 2},
    ]);
    let dot = r#"digraph { edge [max_hops=1, priority=0.25, unit="MB/s"] a -> b [volume=5]
        b -> c [volume=2, MAX_HOPS=2, priority="", feedback=true] }"#;
    for file in [
        dot.to_owned(),
        text("export - --to dot", dot),
        "a b {'bw': 5, 'max_hops': 1, 'priority': 0.25, 'Unit': 'MB/s'}\n\
         b c {'bw': 2, 'Max Hops': 2, 'Feedback': True}"
            .to_owned(),
        graphml(
            "<edge source='a' target='b' bw='5' max_hops='1' priority='0.25' unit='MB/s'/>\
             <edge source='b' target='c' bw='2' maxHops='2' feedback='true'/>",
        ),
        value!([
            {"source": "a", "target": "b", "bw": 5, "max_hops": 1, "priority": 0.25, "unit": "MB/s"},
            {"source": "b", "target": "c", "bw": 2, "data": {"MAX_HOPS": 2, "feedback": true}},
        ])
        .to_string(),
    ] {
        let design = &json("inspect -", &file)["design"];
        assert_eq!((&design["flows"], &design["unit"]), (&expected, &value!("MB/s")), "{file}");
    }
    refuses("digraph { a -> b [max_hops=0] }", &[":1:28", "`max_hops` is 0"]);
    refuses("digraph { a -> b [unit=MB] b -> c [unit=kB] }", &["same unit"]);
    refuses("from,to,bw,max_hops,Max Hops\na,b,5,1,2", &["the same thing"]);
}

#[test]
fn the_exact_outer_key_wins() {
    let edge = value!({"source": "a", "target": "b", "weight": 3});
    for file in [
        value!([{"weight": 3, "Source": "datasheet", "source": "a", "target": "b"}]),
        value!({"edges": [{"weight": 3, "source": "datasheet", "from": "a", "to": "b"}]}),
        value!({"directed": true, "edges": [
            {"weight": 3, "source": "a", "target": "b", "metadata": {"directed": false}},
        ]}),
        value!([{"metadata": {"source": "paper"}, "weight": 3, "Source": "a", "Target": "b"}]),
        value!([{"data": {"weight": 9, "volume": 8}, "weight": 3, "source": "a", "target": "b"}]),
        value!([{"Weight": 9, "weight": 3, "source": "a", "target": "b"}]),
        value!({"graph": {"demands": [{"source": "x", "target": "y"}]}, "edges": [edge]}),
        value!({"nodes": [{"ID": 7, "id": "a"}, {"attributes": {"id": 8}, "key": "b"}], "edges": [edge]}),
    ] {
        reads("", &file.to_string(), "node-link", "a>b:3", "");
        assert_eq!(json("inspect -", &file.to_string())["cores"], 2, "{file}");
    }
    reads("", "digraph { a -> b [volume=3, Volume=9] }", "dot", "a>b:3", "");
    reads("--volume bw", "digraph { a -> b [bw=3, BW=9] }", "dot", "a>b:3", "");
}

#[test]
fn two_values_for_one_volume_are_refused() {
    let edge = |data: &str| graphml(&format!("<edge source='a' target='b'>{data}</edge>"));
    let drawn = |first: &str, second: &str| {
        let label =
            |text| format!("<y:EdgeLabel>{text}<y:LabelModel>\n</y:LabelModel></y:EdgeLabel>");
        format!("<data key='d'><y:Arc>{}{}</y:Arc></data>", label(first), label(second))
    };
    for file in [
        edge(&drawn("64", "32")),
        edge("<data key='weight'>64</data><data key='weight'>32</data>"),
        r#"[{"source": "a", "target": "b", "weight": 64, "weight": 32}]"#.to_owned(),
    ] {
        refuses(&file, &["ambiguous", "both `64` and `32`"]);
    }
    for data in ["<data key='weight'>64<br/>320</data>", "<data key='weight'>64\n320</data>"] {
        refuses(&edge(data), &["not a number"]);
    }
    reads("", &edge(&drawn("video", "32")), "graphml", "a>b:32", "");
    reads("", &edge(&(drawn("64", "32") + "<data key='weight'>5</data>")), "graphml", "a>b:5", "");
}

#[test]
fn a_typed_number_has_a_point_whatever_the_text_beside_it_has() {
    let json = r#"[{"source": "a", "target": "b", "bw": 1.234}, {"source": "b", "target": "c", "bw": "0,5"}]"#;
    for flags in ["", "--decimal comma"] {
        reads(flags, json, "node-link", "a>b:1.234 b>c:0.5", "");
        reads(flags, "a b {'bw': 1.234}\nb c {'bw': '0,5'}", "edges", "a>b:1.234 b>c:0.5", "");
    }
}

#[test]
fn the_first_networkx_counts_its_nodes() {
    let file = |graph: serde_json::Value, senders: [usize; 2]| {
        let links =
            senders.map(|from| value!({"source": from, "target": (from + 1) % 3, "weight": 5}));
        value!({"graph": graph, "nodes": [{"id": 2}, {"id": 0}, {"id": 1}], "links": links})
            .to_string()
    };
    warns(&file(value!([]), [0, 1]), "node-link", "2>0:5 0>1:5", "networkx 1.x");
    warns(&file(value!({}), [0, 2]), "node-link", "0>1:5 2>0:5", "if they are positions");
    warns(&file(value!({}), [0, 1]), "node-link", "0>1:5 1>2:5", "if they are positions");
    assert_eq!(json("inspect -", &file(value!({}), [2, 0]))["warnings"], value!([]));
}
