use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::files::limits::MOST_PARTS;
use crate::files::{
    Decimal, DesignFile, MOST_CORES, Notes, Pairs, ReadOptions, Source, design_to_yaml, read,
};

fn tasks(load: Option<&str>) -> ReadOptions<'_> {
    ReadOptions { tasks: true, load, ..ReadOptions::default() }
}

fn open(text: &str, options: ReadOptions<'_>) -> Result<(DesignFile, Notes)> {
    read(&Source::new("a.txt", text), &options).map(|(file, reading)| (file, reading.notes))
}

/// Checks the loads, a part of the sentence about them, and a part of each warning about them.
#[track_caller]
fn gives(text: &str, options: ReadOptions<'_>, loads: &str, note: &str, warnings: &[&str]) {
    let (file, notes) = open(text, options).unwrap();
    let pairs = file.loads.iter().flat_map(|loads| &loads.0);
    assert_eq!(pairs.map(|(task, load)| format!("{task}={load}")).join(" "), loads);
    assert!(notes.loads.as_ref().is_some_and(|it| it.contains(note)), "{notes:?}");
    let given = notes.warnings.iter().filter(|it| it.contains("load") || it.contains("phases"));
    assert_eq!(given.clone().count(), warnings.len(), "{notes:?}");
    assert!(given.zip(warnings).all(|(given, part)| given.contains(part)), "{notes:?}");
}

#[track_caller]
fn refusal(text: &str, options: ReadOptions<'_>, part: &str) -> Error {
    let error = open(text, options).map(drop).unwrap_err();
    assert!(error.to_string().contains(part) && error.mend().is_some(), "{error}");
    error
}

const TGFF: &str = "@TASK_GRAPH 0 {\nPERIOD 4\nTASK a TYPE 0\nTASK b TYPE 1 HOST 0\n\
    ARC x FROM a TO b TYPE 0\n}\n@COMMUN_QUANT 0 {\n0 8\n}\n\
    @COMMUN 0 {\n# type exec_time\n0 70\n1 80\n}\n\
    @PROC 0 {\n# price\n9\n# type version valid task_time power\n0 0 1 1 5\n1 0 0 0 5\n}\n\
    @PROC 1 {\n# price\n9\n# type version valid task_time power\n0 0 1 2 6\n1 0 1 10 7\n}\n";

const SDF3: &str = r#"<sdf3><applicationGraph><csdf>
    <actor name="a"><port name="o" type="out" rate="1,1"/></actor>
    <actor name="b"><port name="i" type="in" rate="3"/></actor>
    <channel name="c" srcActor="a" srcPort="o" dstActor="b" dstPort="i"/></csdf><csdfProperties>
    <actorProperties actor="a"><processor type="dsp"><executionTime time="2*1"/></processor>
      <processor type="arm" default="true"><executionTime time="4,6"/></processor></actorProperties>
    <actorProperties actor="b"><processor type="arm"><executionTime time="7"/></processor>
      <processor type="fpga"><executionTime time="1"/></processor></actorProperties>
    </csdfProperties></applicationGraph></sdf3>"#;

const GRAPHML: &str = r#"<graphml><key id="d0" for="node" attr.name="wcet"><default>2</default></key>
    <key id="d1" for="edge" attr.name="weight"/><graph>
    <node id="group"><data key="d0">9</data><graph><node id="a"/></graph></node>
    <node id="b" label="B"><data key="d0">0</data></node>
    <edge source="a" target="b"><data key="d1">5</data></edge></graph></graphml>"#;

const METIS: &str = "3 2 111 2\n9 4 1 2 6\n9 5 2 1 6 3 8\n9 0 3 2 8\n";

fn json(a: &str, b: &str) -> String {
    format!(
        r#"{{"nodes": [{{"id": "a", {a}}}, {{"id": "b", {b}}}],
            "links": [{{"source": "a", "target": "b", "size": 3}}]}}"#
    )
}

#[test]
fn tgff_takes_the_first_table_that_is_valid_for_every_task() {
    gives(TGFF, tasks(None), "a=2 b=10", "`task_time` of `@PROC 1`, the first of 2", &[]);
    gives(TGFF, tasks(Some("Power")), "a=6 b=7", "`power` of `@PROC 1`", &[]);
    let per_period = ReadOptions { per_period: true, ..tasks(None) };
    gives(TGFF, per_period, "a=0.5 b=2.5", "divided by the period", &[]);
    let partial = TGFF.replace("1 0 1 10", "1 0 0 10");
    gives(&partial, tasks(None), "a=1 b=1", "`@PROC 0`", &["1 task without a load got 1: `b`"]);
    let versions = TGFF.replace("1 0 1 10 7", "1 0 0 3 7\n1 1 1 4 7\n1 2 1 5 7");
    gives(&versions, tasks(None), "a=2 b=4", "`@PROC 1`", &["several loads"]);
    gives(&TGFF.replace("task_time", "cost"), tasks(None), "a=2 b=10", "`cost`", &["is taken"]);
    gives(&TGFF.replace("task_time", "area"), tasks(None), "", "no loads", &["`@PROC`"]);
}

#[test]
fn sdf3_multiplies_times_by_firings() {
    gives(SDF3, tasks(None), "a=30 b=14", "`executionTime`", &[]);
    gives(SDF3, tasks(Some("dsp")), "a=6 b=1", "on `dsp`", &["`b`"]);
    gives(&SDF3.replace("4,6", "5"), tasks(None), "a=30 b=14", "firings", &[]);
    gives(&SDF3.replace("\"7\"", "\"1,2,3\""), tasks(None), "a=30 b=4", "firings", &["mean"]);
    let defaults = SDF3.replace("\"dsp\"", "\"dsp\" default=\"true\"");
    gives(&defaults, tasks(None), "a=6 b=14", "firings", &["several default"]);
}

#[test]
fn dot_follows_the_scopes_of_defaults_and_passes_over_the_drawing() {
    let scoped =
        "digraph { a; node [Weight=2]; edge [Weight=9]; b; subgraph s { node [weight=3] c }
        d; subgraph s { e } f [Weight=0]; g [Weight=\"\"]; a -> b [Weight=7] }";
    gives(scoped, tasks(None), "a=1 b=2 c=3 d=2 e=3 f=0 g=1", "`Weight`", &["`a`, `g`"]);
    let daggen = "digraph { 2 [size=\"8\", alpha=\"0.1\"] 1 [size=\"5\"] 2 -> 1 [size=\"3\"] }";
    gives(daggen, tasks(None), "1=5 2=8", "`size`", &[]);
    gives(&daggen.replace("alpha", "width"), tasks(None), "1=5 2=8", "`size`", &["drawing"]);
    let drawn = "digraph { size=7; node [size=3]; a [width=2, size=\"7,9\"]; a -> b [weight=2] }";
    gives(drawn, tasks(None), "", "no loads", &[]);
}

#[test]
fn graphml_has_defaults_and_loads_follow_the_labels() {
    gives(GRAPHML, tasks(None), "a=2 b=0", "the attribute `wcet`", &[]);
    gives(GRAPHML, ReadOptions { labels: true, ..tasks(None) }, "a=2 B=0", "`wcet`", &[]);
}

#[test]
fn the_best_attribute_counts_for_all_nodes() {
    let both = json(r#""cost": 1.5"#, r#""cost": 2, "data": {"ExecTime": 4}"#);
    gives(&both, tasks(None), "a=1 b=4", "`ExecTime`", &["not `cost`", "`a`"]);
    gives(&both, tasks(Some("COST")), "a=1.5 b=2", "`cost`", &[]);
    gives(&both, tasks(Some("none")), "", "each task has load 1", &[]);
    gives(
        &json(r#""size": 3, "x": 1"#, r#""flops": 2"#),
        tasks(None),
        "",
        "no loads",
        &["`flops`"],
    );
    let comma = ReadOptions { decimal: Some(Decimal::Comma), ..tasks(None) };
    gives(&json(r#""cost": 1.234"#, r#""cost": "1,234""#), comma, "a=1.234 b=1.234", "`cost`", &[]);
}

#[test]
fn metis_takes_a_weight_and_never_the_size() {
    gives(METIS, tasks(None), "1=4 2=5 3=0", "weight 1", &["2 weights"]);
    gives(METIS, tasks(Some("2")), "1=1 2=2 3=3", "weight 2", &[]);
    gives("3 2 100\n9 2\n9 1 3\n9 2\n", tasks(None), "", "no loads", &[]);
    let (file, _) = open(METIS, tasks(None)).unwrap();
    assert_eq!(file.flows.iter().map(|flow| flow.volume).sum::<f64>(), 14.0);
}

#[test]
fn a_name_that_is_not_there_is_an_error_of_the_setting() {
    let cases = [
        (TGFF, "`task_time`, `power`"),
        (SDF3, "`arm`, `dsp`, `fpga`"),
        (GRAPHML, "`wcet`"),
        (METIS, "from 1 to 2"),
        ("digraph { a [flops=1]; a -> b }", "`flops`"),
        ("cpu mem 5", "has no loads"),
        ("flows: [{from: a, to: b, volume: 1}]", "drop them"),
    ];
    for (text, listed) in cases {
        assert_eq!(refusal(text, tasks(Some("nothing")), listed).setting(), Some("load"));
        gives(text, tasks(Some("none")), "", "each task has load 1", &[]);
    }
}

#[test]
fn a_bad_load_is_placed_and_only_matters_for_tasks() {
    for bad in ["-3", "inf", "NaN", "1e999", "many"] {
        let files = [
            TGFF.replace("1 0 1 10", &format!("1 0 1 {bad}")),
            SDF3.replace("4,6", &format!("4,{bad}")),
            GRAPHML.replace(">0<", &format!(">{bad}<")),
            METIS.replace("9 5", &format!("9 {bad}")),
            json(r#""cost": 1"#, &format!(r#""cost": "{bad}""#)),
            format!("digraph {{\n a [load=\"{bad}\"]; a -> b }}"),
        ];
        for text in files {
            let (line, column) = refusal(&text, tasks(None), "the load").position().unwrap();
            let placed = &text.lines().nth(line - 1).unwrap()[column - 1..];
            assert!(placed.trim_start_matches('"').starts_with(bad), "{placed}");
            let (file, notes) = open(&text, ReadOptions::default()).unwrap();
            assert_eq!((file.loads, notes.loads), (None, None));
        }
        let design = format!("flows: [{{from: a, to: b, volume: 1}}]\nloads: {{a: 0, b: {bad}}}");
        assert_eq!(refusal(&design, ReadOptions::default(), "").position(), Some((2, 18)));
    }
    refusal("digraph { a [load=\"1,234\"]; a -> b }", tasks(None), "ambiguous");
}

#[test]
fn the_setting_needs_tasks() {
    let none = ReadOptions { load: Some("none"), ..ReadOptions::default() };
    let (_, notes) = open("cpu mem 5", none).unwrap();
    assert!(notes.warnings[0].contains("⟦load⟧ changes nothing"));
    let design = "flows: [{from: a, to: b, volume: 1}]\nloads: {a: 3}\nbinding: {}";
    gives(design, none, "", "each task has load 1", &[]);
    gives(design, tasks(None), "a=3", "`loads`", &[]);
}

/// A chain of `count` tasks in each sparse format, and whether that has loads.
fn chains(count: usize) -> impl Iterator<Item = (String, bool)> {
    let nodes = move |node: &dyn Fn(usize) -> String| (0..count).map(node).join("\n");
    let edges = move |edge: &dyn Fn(usize, usize) -> String| {
        (1..count).map(|to| edge(to - 1, to)).join("\n")
    };
    let text = move |format: usize| match format {
        0 => edges(&|a, b| format!("t{a} t{b} 2")),
        1 => format!("from,to,volume\n{}", edges(&|a, b| format!("{a},{b},2"))),
        2 => {
            let others = |n: usize| [n, n + 2].into_iter().filter(|it| (1..=count).contains(it));
            format!(
                "{count} {} 10\n{}",
                count - 1,
                nodes(&|n| format!("3 {}", others(n).join(" ")))
            )
        }
        3 => format!(
            "digraph {{ {} {} }}",
            nodes(&|n| format!("t{n} [Weight=3]")),
            edges(&|a, b| format!("t{a} -> t{b}"))
        ),
        4 => format!(
            "<graphml><graph>{}{}</graph></graphml>",
            nodes(&|n| format!("<node id='{n}'><data key='load'>3</data></node>")),
            edges(&|a, b| format!("<edge source='{a}' target='{b}'/>"))
        ),
        5 => format!(
            r#"{{"tasks": [{}], "dependencies": [{}]}}"#,
            nodes(&|n| format!(r#"{{"name": "t{n}", "cost": 3}}"#)).replace('\n', ","),
            edges(&|a, b| format!(r#"{{"source": "t{a}", "target": "t{b}"}}"#)).replace('\n', ",")
        ),
        6 => format!(
            "@GRAPH 0 {{\n{}\n{}\n}}\n@PE 0 {{\n# type exec_time\n{}\n}}",
            nodes(&|n| format!("TASK t{n} TYPE {n}")),
            edges(&|a, b| format!("ARC a FROM t{a} TO t{b} TYPE 0")),
            nodes(&|n| format!("{n} 3"))
        ),
        _ => format!(
            "<sdf3><sdf>{}{}</sdf>{}</sdf3>",
            nodes(&|n| format!(
                "<actor name='{n}'><port name='i' type='in' rate='1'/>\
                 <port name='o' type='out' rate='1'/></actor>"
            )),
            edges(&|a, b| format!(
                "<channel name='{a}' srcActor='{a}' srcPort='o' dstActor='{b}' dstPort='i'/>"
            )),
            nodes(&|n| format!(
                "<actorProperties actor='{n}'><processor><executionTime time='3'/></processor>\
                 </actorProperties>"
            ))
        ),
    };
    (0..8).map(move |format| (text(format), format > 1))
}

/// More than there may be cores, or entries in any other list.
const MANY_TASKS: usize = MOST_PARTS + 1;

#[test]
fn every_sparse_format_holds_many_tasks() {
    for (text, has_loads) in chains(MANY_TASKS) {
        let (file, _) = open(&text, tasks(None)).unwrap();
        assert_eq!(file.cores.unwrap().len(), MANY_TASKS);
        let total = file.loads.map(|loads| loads.0.iter().map(|it| it.1).sum::<f64>());
        assert_eq!(total, has_loads.then_some(3.0 * MANY_TASKS as f64));
    }
}

#[test]
fn each_limit_is_placed_and_says_what_lifts_it() {
    let refused = |name: &str, text: &str, options| {
        let error = read(&Source::new(name, text), &options).map(drop).unwrap_err();
        assert!(error.position().is_some(), "{error}");
        error
    };
    for (text, _) in chains(MOST_CORES + 1) {
        let name = if text.starts_with("16385") { "a.graph" } else { "a.txt" };
        let error = refused(name, &text, ReadOptions::default());
        assert!(error.problem().contains("16,384 cores") && error.asks_for("bind"), "{error}");
    }
    assert!(refused("a.txt", "250001\n0 1 5", tasks(None)).problem().contains("250,000 tasks"));
    assert!(refused("a.metis", "250001 1\n2\n1", tasks(None)).problem().contains("250,000 tasks"));
    assert!(refused("a.mtx", "16385 16385 1\n1 2 5", tasks(None)).problem().contains("16,384"));
}

#[test]
fn a_design_of_many_tasks_reads_back() {
    fn each<V>(value: impl Fn(usize) -> V) -> Option<Pairs<String, V>> {
        Pairs::non_empty((0..MANY_TASKS).map(|task| (task.to_string(), value(task))))
    }
    let (mut file, _) = open(&format!("{MANY_TASKS}\n0 1 5"), tasks(None)).unwrap();
    file.loads = each(|task| task as f64 * 1e-7);
    file.binding = each(|task| (task % 64).to_string());
    (file.mapping, file.allowed) = (each(|_| 1), each(|_| vec![1]));
    let yaml = design_to_yaml(file.clone());
    assert!(
        yaml.contains("\nbinding:\n  \"0\": \"0\"\n") && yaml.contains("\nloads:\n  \"0\": 0\n")
    );
    for text in [yaml, serde_json::to_string(&file).unwrap()] {
        assert!(open(&text, ReadOptions::default()).unwrap().0 == file);
    }
}
