//! Files that are easy to misread are read right, refused, or read with a warning.

use itertools::Itertools;

use super::{reads, refuses, warns};
use crate::support::json;

#[test]
fn other_figures_are_not_taken_for_the_volume() {
    reads("", "src,dst,packet_size,throughput\na,b,64,100", "csv", "a>b:100", "`throughput`");
    refuses("src,dst,packet size,Mbps\na,b,64,100", &["`packet size` or `Mbps`"]);
    refuses("src,dst,error rate,load\na,b,0.1,100", &["`error rate` or `load`"]);
    warns("src,dst,size,load\na,b,64,100", "csv", "a>b:64", "not `load`");
    warns("src,dst,read_bw,cost\na,b,64,100", "csv", "a>b:64", "not `cost`");
    warns("src,dst,bandwidth,volume\na,b,64,100", "csv", "a>b:100", "not `bandwidth`");
}

#[test]
fn units_and_grouped_digits_do_not_shift_the_columns() {
    for header in ["dst src volume", "# dst src volume", "dst src volume unit"] {
        reads("", &format!("{header}\na b 10 MB/s\nb c 2 MB/s"), "edges", "b>a:10 c>b:2", "");
    }
    for title in ["# bandwidth from src to dst", "Traffic from cpu to memory"] {
        reads("", &format!("{title}\n0 1 5\n1 2 7"), "edges", "0>1:5 1>2:7", "");
    }
    reads("", "volume from to\n5 b mb", "edges", "b>mb:5", "");
    for mixed in [
        "a b 10 MB/s\nb c 2 GB/s",
        "a,b,10,MB/s\nb,c,2,GB/s",
        "a\tb\t10\tMB/s\nb\tc\t2\tGB/s",
        "src,dst,volume,unit\na,b,10,MB/s\nb,c,2,GB/s",
    ] {
        refuses(mixed, &["`GB/s`", "same unit"]);
    }
    refuses("src dst volume\na b 1 200\nb c 2 400", &[":2:7", "without spaces"]);
    refuses("# dst src volume\na b 1 9\nb c 2 9", &["4 cells"]);
    refuses("a b 1 200\nb c 2 400", &["`1 200` is ambiguous"]);
}

#[test]
fn a_time_in_a_plain_list_is_no_volume() {
    refuses("a b 5 ns\nb c 7 ns", &["`ns`", "no volume"]);
    refuses("a,b,5,ms\nb,c,7,ms", &["`ms`", "no volume"]);
    reads("", "from to volume unit\na b 5 ns", "edges", "a>b:5", "");
}

#[test]
fn a_reading_that_may_be_wrong_is_warned_of() {
    warns("digraph { a -> b [bw=30, weight=1] }", "dot", "a>b:1", "`bw` is no volume");
    warns(
        "0,1,2\n1,2,50\n2,3,70\n3,1,5",
        "csv",
        "0>1:2 1>2:50 2>3:70 3>1:5",
        "numbers the columns",
    );
    warns("src,dst,bw\na,b,3 GB/s\nb,c,200", "csv", "a>b:3 b>c:200", "without a unit");
    warns("src,dst,volume,directed\na,b,4,False", "csv", "a>b:4", "`directed` is ignored");
    let graphology = r#"{"options": {"type": "undirected"}, "edges": [{"source": "a", "target": "b", "size": 3}]}"#;
    warns(graphology, "node-link", "a>b:1.5 b>a:1.5", "split evenly");
    let pivot = "src,b,c,d\na,5,3,\nb,,7,\nc,,,2";
    warns(pivot, "matrix", "a>b:5 a>c:3 b>c:7 c>d:2", "different cores");
}

#[test]
fn a_label_with_two_numbers_is_ambiguous() {
    refuses(r#"digraph { a -> b [label="64\n128"] }"#, &["ambiguous", "`64`", "`128`"]);
    reads("", r#"digraph { a -> b [label="64\n128", volume=3] }"#, "dot", "a>b:3", "");
}

#[test]
fn a_limit_in_an_object_of_its_own_is_read() {
    let edge =
        r#"[{"source": "a", "target": "b", "weight": 3, "qos": {"max_hops": 1, "size": 9}}]"#;
    let flow = &json("inspect -", edge)["design"]["flows"][0];
    assert_eq!((flow["max_hops"].as_u64(), flow["volume"].as_f64()), (Some(1), Some(3.0)));
}

#[test]
fn a_matrix_corner_says_who_sends() {
    let matrix = |corner: &str| format!("{corner},a,b\na,0,5\nb,0,0");
    for corner in ["dst\\src", "to\\from", "Receiver / Sender"] {
        warns(&matrix(corner), "matrix", "b>a:5", "columns send");
    }
    for corner in ["", "src\\dst", "From", "from-to"] {
        reads("", &matrix(corner), "matrix", "a>b:5", "rows send");
    }
    refuses(&matrix("To"), &["rows or the columns", "from\\to"]);
}

#[test]
fn matrix_market_files_have_a_size_line() {
    let file = |kind: &str, rest: &str| format!("%%MatrixMarket matrix {kind}\n% note\n{rest}");
    let general = |rest: &str| file("coordinate real general", rest);
    reads("", &general("4 4 2\n1 2 10\n2 3 0.5"), "matrix", "1>2:10 2>3:0.5", "switch: 4");
    let both_ways = "2>1:10 1>2:10 3>2:4 2>3:4";
    for (kind, rest, flows) in [
        ("coordinate pattern symmetric", "2 2 1\n2 1", "2>1:1 1>2:1"),
        ("coordinate unsigned-integer symmetric", "3 3 2\n2 1 10\n3 2 4", both_ways),
        ("array real symmetric", "3 3\n0\n10\n0\n0\n4\n0", both_ways),
        ("array real general", "2 2\n0\n1\n2\n0", "2>1:1 1>2:2"),
    ] {
        reads("", &file(kind, rest), "matrix", flows, "");
    }
    refuses(&general("4 5 1\n1 2 10"), &[":3:1", "square"]);
    refuses(&general("4 4 2\n1 2 10"), &["announces 2"]);
    refuses(&general("4 4 1\n0 2 10"), &["from 1 to 4"]);
    refuses(&file("array real general", "2 2\n0\n1\n2"), &["announces 4"]);
    refuses(&file("coordinate real skew-symmetric", "2 2 1\n2 1 5"), &["`skew-symmetric`"]);
}

#[test]
fn matrices_may_have_numbered_columns_other_receivers_and_totals() {
    let numbered = "0\t1\t2\t3\n0\t5\t0\t0\n0\t0\t6\t0\n0\t0\t0\t7\n1\t0\t0\t0";
    for flags in ["", "--format matrix"] {
        reads(flags, numbered, "matrix", "0>1:5 1>2:6 2>3:7 3>0:1", "numbers the columns");
    }
    refuses("1 2 3\n0 5 0\n0 0 6\n7 0 0", &["ambiguous", "--format matrix"]);
    reads("", "1 2 3\n1 0 5 0\n2 0 0 6\n3 0 0 0", "matrix", "1>2:5 2>3:6", "");
    let buses = "master,ddr,sram,rom\ncpu,10,20,1.5\ndma,30,40,0";
    let flows = "cpu>ddr:10 cpu>sram:20 cpu>rom:1.5 dma>ddr:30 dma>sram:40";
    warns(buses, "matrix", flows, "different cores");
    for totals in [
        ",a,b,Total\na,0,5,5\nb,2,0,2\nTotal,2,5,7",
        ",a,b,Sum\na,0,5,5\nb,2,0,2",
        ",a,b\na,0,5\nb,2,0\nTotal,2,5",
    ] {
        reads("", totals, "matrix", "a>b:5 b>a:2", "holds the sums");
    }
    warns(",a,sum\na,0,5\nsum,2,0", "matrix", "a>sum:5 sum>a:2", "taken as a core");
    refuses(",A,B,C\na,0,1,0\nb,0,0,2\nc,3,0,0", &[":2:1", "`a` and column `A` differ in case"]);
}

#[test]
fn edges_go_the_way_that_they_are_drawn() {
    reads("", "digraph {a->b [dir=back, label=3]}", "dot", "b>a:3", "");
    reads("", "graph {edge [dir=forward] a--b [label=3]}", "dot", "a>b:3", "");
    for way in ["both", "none"] {
        warns(&format!("digraph {{a->b [dir={way}, label=4]}}"), "dot", "a>b:2 b>a:2", "split");
    }
    refuses("digraph {a->b [dir=up]}", &["unknown direction `up`"]);
    let gephi = "Source,Target,Type,Weight\na,b,Undirected,2\nb,c,Directed,4";
    warns(gephi, "csv", "a>b:1 b>a:1 b>c:4", "split evenly");
}

#[test]
fn dot_volumes_follow_graphviz_and_warn_of_mixed_scales() {
    let strict = "strict digraph {a->b [weight=3] a->b [weight=5] edge [weight=9] a->b}";
    warns(strict, "dot", "a>b:5", "keeps the last");
    warns("strict graph {a--b [weight=2] b--a [weight=6]}", "dot", "a>b:3 b>a:3", "keeps the last");
    warns("digraph {a->b [weight=100] b->c [label=20]}", "dot", "a>b:100 b>c:20", "one scale");
    warns("digraph {a->b [weight=100, label=20]}", "dot", "a>b:100", "taken over");
}

#[test]
fn networkx_edge_lists_are_not_yaml() {
    reads("", "0 1 {'weight': 3}\n1 2 {'weight': 4.5}", "edges", "0>1:3 1>2:4.5", "networkx");
    let rich = "a,b,{'note': 'x, weight: 9', 'at': (1, 2), 'weight': np.float64(2.0)}";
    reads("", rich, "edges", "a>b:2", "");
    warns("0 1 {}\n1 2 {}", "edges", "0>1:1 1>2:1", "each flow gets 1");
    warns("0 1 {'cost': 3}", "edges", "0>1:3", "`cost` is taken");
    refuses("0 1 {'weight': 3}\n1 2 {'cost': 4}", &[":2:7", "`cost`"]);
}

#[test]
fn a_design_is_refused_at_the_first_task_too_many() {
    let mut flows = (0..250_000).map(|core| format!("- {{from: hub, to: c{core}, volume: 1}}"));
    refuses(&format!("flows:\n{}\nbroken: 1", flows.join("\n")), &[":250001:", "250,000 tasks"]);
    let cores = (0..=250_000).map(|core| format!("\"c{core}\"")).join(",\n");
    refuses(&format!("{{\"cores\": [{cores}], \"broken\": 1}}"), &[":250001:", "250,000 tasks"]);
}

#[test]
fn yaml_tags_and_quoted_numbers_are_understood() {
    let tagged = r#""flows": [{"from": "a", "to": "b", "volume": !!float "5", "feedback": !!bool "true"}]
"name": !!null "null"
"version": !!int "1""#;
    reads("--format yaml", tagged, "yaml", "a>b:5", "");
    assert!(json("inspect - --format yaml", tagged)["design"]["name"].is_null());
    let quoted =
        |volume: &str| format!(r#"{{"flows": [{{"from": 1, "to": 2, "volume": "{volume}"}}]}}"#);
    reads("", &quoted("1250"), "json", "1>2:1250", "");
    refuses(&quoted("1,250"), &["thousands separator"]);
    refuses("flows: [{from: !!binary YQ==, to: b, volume: 1}]", &["binary"]);
    for null in ["null", "~"] {
        let flow = |name: &str| format!("flows: [{{from: a, to: {name}, volume: 1}}]");
        warns(&flow(null), "yaml", &format!("a>{null}:1"), "no value");
        assert_eq!(json("inspect -", &flow(&format!("'{null}'")))["warnings"].to_string(), "[]");
    }
}

#[test]
fn one_name_is_one_subgraph_of_its_parent() {
    let dot =
        |body: &str, flows: &str| reads("", &format!("digraph {{ {body} }}"), "dot", flows, "");
    dot("subgraph m {a; {b}} c -> subgraph m {} [volume=8]", "c>a:8 c>b:8");
    dot("subgraph m {a} subgraph n {c -> subgraph m {b}}", "c>b:1");
    dot("c -> subgraph m {a} -> subgraph m {b} [volume=2]", "c>a:2 c>b:2 a>b:2 b>a:2");
    dot("subgraph s {edge [volume=9] a -> b} subgraph s {c -> d} e -> f", "a>b:9 c>d:9 e>f:1");
    dot("subgraph s {a -> b} edge [volume=4] subgraph s {c -> d}", "a>b:1 c>d:4");
}

#[test]
fn dot_attributes_are_unset_keyed_and_escaped_as_in_graphviz() {
    let dot = |body: &str, flows: &str, warning: &str| {
        warns(&format!("digraph {{ {body} }}"), "dot", flows, warning);
    };
    dot(r#"edge [volume=3] a -> b [volume="", weight=5] b -> c"#, "a>b:5 b>c:3", "one scale");
    dot(r#"edge [dir=back] a -> b [dir=""]"#, "a>b:1", "");
    dot("a -> b [key=k, volume=5] a -> b [key=k, volume=7]", "a>b:7", "keeps the last");
    dot("a -> b [key=0, volume=5] a -> b [key=1, volume=7]", "a>b:12", "added up");
    dot("edge [key=k] a -> b [volume=5] a -> b [volume=7]", "a>b:12", "added up");
    dot(r#""a\\b" -> c; "a\b" -> d"#, r"a\\b>c:1 a\b>d:1", "");
    dot("a -> b [style=invis]", "a>b:1", "1 invisible edge");
    dot("a -> b } digraph { b -> c", "a>b:1 b>c:1", "2 graphs are joined");
}

#[test]
fn tgff_volumes_come_from_the_table_and_the_column_that_hold_them() {
    let file = |tables: &str| {
        format!("@G 0 {{\nTASK a TYPE 0\nTASK b TYPE 0\nARC x FROM a TO b TYPE 1\n}}\n{tables}")
    };
    let table = |label: &str, body: &str| format!("@{label} 0 {{\n{body}\n}}\n");
    let usual = |body: &str| table("COMMUN_QUANT", body);
    for body in [
        "# type latency quantity\n0 2.5 700\n1 3.5 900",
        "# buffered price\n1 80\n#---\n# type quantity latency power\n0 700 2.5 1\n1 900 3.5 1",
        "# Type exec_time data_size (bits)\n1 3 900",
        "0 700\n# type 1 is the frame\n1 900",
    ] {
        reads("", &file(&usual(body)), "tgff", "a>b:900", "");
        assert_eq!(json("inspect -", &file(&usual(body)))["warnings"].to_string(), "[]");
    }
    let tasks = table("PE", "# type size\n1 4") + &table("X", "# type version size\n1 0 4");
    let times = table("COMMUN", "# type exec_time\n1 4");
    for (tables, volume, warning) in [
        (tasks.clone() + &table("TRANS", "# type magnitude\n1 20"), 20, "`@TRANS`"),
        (table("T", "# type foo\n0 5") + &table("U", "# type foo\n1 6"), 6, "`foo` of `@U`"),
        (tasks + &times, 1, "skipped: `@PE`, `@X`, `@COMMUN`"),
        (usual("1 5") + &usual("1 6"), 5, "the first table"),
        (usual("# type version size\n1 0 5\n1 1 6"), 5, "several volumes"),
        (usual("# type p q\n1 5 6"), 5, "head the right one"),
        (usual("1 5 6"), 5, "column 2"),
    ] {
        warns(&file(&tables), "tgff", &format!("a>b:{volume}"), warning);
    }
    let periodic = |period: &str| file("").replacen('\n', &format!("\nPERIOD {period}\n"), 1);
    warns(&(periodic("1") + &periodic("2")), "tgff", "g0.a>g0.b:1 g1.a>g1.b:1", "--per-period");
}
