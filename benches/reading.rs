//! Reading 100,000 and a million flows in each format, a network of 1,024 switches in each of its
//! own, and refusing files past the limits.

pub mod support;

use std::fmt::Write;
use std::io::Cursor;
use std::path::Path;

use itertools::Itertools;
use zip::write::{SimpleFileOptions, ZipWriter};

use support::{Run, process, sparelink, timed};

const CORES: usize = 4096;

/// A file's name, its head, a flow with `A`, `B` and `V` for its parts, and its foot.
const FORMATS: [[&str; 4]; 10] = [
    ["edges.app", "4096\n", "A B V\n", ""],
    ["table.csv", "from,to,volume\n", "coreA,coreB,V.5\n", ""],
    ["noxim.txt", "% src dst pir\n", "A B 0.0V\n", ""],
    ["graph.tgff", "", "ARC a FROM tA TO tB TYPE V\n", "}\n"],
    [
        "vpr.flows",
        "<traffic_flows>\n",
        "<single_flow src='rA' dst='rB' bandwidth='V'/>\n",
        "</traffic_flows>",
    ],
    ["graph.dot", "digraph {\n", "nA -> nB [weight=V];\n", "}"],
    [
        "design.json",
        "{\"flows\": [\n",
        "{\"from\": \"cA\", \"to\": \"cB\", \"volume\": V},\n",
        "]}",
    ],
    [
        "graph.graphml",
        "<graphml><key id='w' attr.name='weight'/><graph>\n",
        "<edge source='nA' target='nB'><data key='w'>V</data></edge>\n",
        "</graph></graphml>",
    ],
    [
        "links.json",
        "{\"links\": [\n",
        "{\"source\": \"cA\", \"target\": \"cB\", \"weight\": V},\n",
        "]}",
    ],
    ["design.yaml", "flows:\n", "  - {from: cA, to: cB, volume: V}\n", ""],
];

/// Gives a file with about so many flows.
type Builder = fn(usize) -> Vec<u8>;

/// The files that are more than a list of lines.
const BUILT: [(&str, Builder); 5] = [
    ("matrix.txt", |flows| matrix(flows).into()),
    ("qaplib.dat", |flows| qaplib(flows).into()),
    ("sdf3.xml", |flows| sdf3(flows).into()),
    ("book.xlsx", xlsx),
    ("book.ods", ods),
];

/// A flow's sender, receiver and volume. Each flow joins another pair of cores.
fn parts_of(flow: usize) -> [usize; 3] {
    [flow % CORES, (flow + 1 + flow / CORES) % CORES, 1 + flow % 999]
}

fn listed([name, head, line, foot]: [&str; 4], flows: usize) -> String {
    let mut text = head.to_owned();
    if name.ends_with("tgff") {
        text += "@COMMUN_QUANT 0 {\n";
        text.extend((1..=999).map(|kind| format!("{kind} {kind}\n")));
        text += "}\n@TASK_GRAPH 0 {\n";
        text.extend((0..CORES).map(|core| format!("TASK t{core} TYPE 0\n")));
    }
    let (start, line) = line.split_at(line.rfind('A').expect("the line has a sender"));
    let parts: Vec<&str> = line.split(['A', 'B', 'V']).collect();
    for flow in 0..flows {
        let [from, to, volume] = parts_of(flow);
        let _ = write!(text, "{start}{from}{}{to}{}{volume}{}", parts[1], parts[2], parts[3]);
    }
    text.truncate(text.trim_end_matches([',', '\n']).len());
    text + "\n" + foot
}

fn matrix(flows: usize) -> String {
    let size = flows.isqrt() + 1;
    let row = |from: usize| {
        let cells =
            (0..size).map(|to| if from == to { "0 ".to_owned() } else { format!("{} ", from + 1) });
        cells.collect::<String>() + "\n"
    };
    (0..size).map(row).collect()
}

/// A square grid's distances, and traffic between all its places.
fn qaplib(flows: usize) -> String {
    let side = (flows as f64).powf(0.25).ceil() as usize;
    let size = side * side;
    let square = |entry: &dyn Fn(usize, usize) -> usize| {
        (0..size).map(|a| (0..size).map(|b| entry(a, b)).join(" ") + "\n").join("")
    };
    let grid = square(&|a, b| (a / side).abs_diff(b / side) + (a % side).abs_diff(b % side));
    format!("{size}\n{grid}{}", square(&|a, b| if a == b { 0 } else { a + 1 }))
}

/// Each channel has two ports of its own.
fn sdf3(flows: usize) -> String {
    let (mut ports, mut channels) = (vec![String::new(); CORES], String::new());
    for flow in 0..flows {
        let [from, to, rate] = parts_of(flow);
        let _ = write!(ports[from], "<port name='o{to}' type='out' rate='{rate}'/>");
        let _ = write!(ports[to], "<port name='i{from}' type='in' rate='{rate}'/>");
        let _ = writeln!(
            channels,
            "<channel name='c{flow}' srcActor='{from}' srcPort='o{to}' dstActor='{to}' dstPort='i{from}'/>"
        );
    }
    let actors = ports
        .iter()
        .enumerate()
        .map(|(name, ports)| format!("<actor name='{name}'>{ports}</actor>"));
    format!("<sdf3><sdf>{}{channels}</sdf></sdf3>", actors.format("\n"))
}

fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(*name, SimpleFileOptions::default()).expect("the names differ");
        std::io::Write::write_all(&mut archive, text.as_bytes()).expect("memory takes any bytes");
    }
    archive.finish().expect("memory takes any bytes").into_inner()
}

/// The rows of a sheet, in which `cell` has `V` for its number.
fn rows(flows: usize, row: &str, cell: &str) -> String {
    let cells = |flow: usize| parts_of(flow).map(|it| cell.replace('V', &it.to_string())).concat();
    (0..flows).map(|flow| format!("<{row}>{}</{row}>", cells(flow))).collect()
}

fn xlsx(flows: usize) -> Vec<u8> {
    let link = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='a' Type='x/relationships/{kind}' Target='{target}'/></Relationships>"
        )
    };
    let rows = rows(flows, "row", "<c><v>V</v></c>");
    archive(&[
        ("_rels/.rels", &link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", &link("worksheet", "worksheets/a.xml")),
        ("xl/workbook.xml", "<workbook><sheets><sheet name='a' r:id='a'/></sheets></workbook>"),
        ("xl/worksheets/a.xml", &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ])
}

fn ods(flows: usize) -> Vec<u8> {
    let rows = rows(flows, "table:table-row", "<table:table-cell office:value='V'/>");
    archive(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &format!("<table:table table:name='a'>{rows}</table:table>")),
    ])
}

/// A 32x32 torus in each format of a network.
fn networks() -> [(&'static str, String); 7] {
    const SIDE: usize = 32;
    let switches = || 0..SIDE * SIDE;
    let onward = |at: usize| [at - at % SIDE + (at + 1) % SIDE, (at + SIDE) % (SIDE * SIDE)];
    let links = |line: &str| {
        let ends = switches().flat_map(|at| onward(at).map(|to| [at, to].map(|it| it.to_string())));
        ends.map(|[from, to]| line.replace('A', &from).replace('B', &to)).join("\n")
    };
    let nodes = switches().map(|at| format!("router {at} node {at}\n")).join("");
    let routers = switches().map(|at| format!("- name: r{at}\n")).join("");
    let cores = switches().map(|at| format!("- {{src: c_{at}, dst: r{at}}}\n")).join("");
    let workers = switches().map(|at| format!("{}-{}", at % SIDE, at / SIDE)).join(", ");
    let objects = links(r#"{"source": A, "target": B}"#).replace('\n', ",");
    let edges = links("<edge source='A' target='B'/>");
    [
        ("anynet", nodes + &links("router A router B")),
        (
            "floogen",
            format!(
                "endpoints: [{{name: c, array: 1024}}]\nrouters:\n{routers}connections:\n{cores}{}",
                links("- {src: rA, dst: rB}")
            ),
        ),
        (
            "tenstorrent",
            format!("grid: {{x_size: 32, y_size: 32}}\nfunctional_workers: [{workers}]"),
        ),
        ("graphml", format!("<graphml><graph edgedefault='undirected'>{edges}</graph></graphml>")),
        ("dot", format!("graph {{ {} }}", links("A -- B"))),
        ("node-link", format!("{{\"links\": [{objects}]}}")),
        ("edges", links("A B")),
    ]
}

fn write(path: &Path, text: &[u8]) -> String {
    std::fs::write(path, text).expect("the temporary folder is writable");
    path.display().to_string()
}

fn compare(folder: &Path, name: &str, text: impl Fn(usize) -> Vec<u8>) {
    // Ten small runs are as long as one large, so other work on the machine slows both alike.
    let [small, large] = [(100_000, 10), (1_000_000, 1)].map(|(flows, runs)| {
        let line = format!("inspect {}", write(&folder.join(name), &text(flows)));
        let (last, seconds) = timed(|| (0..runs).map(|_| sparelink(&line)).reduce(|_, last| last));
        Run { seconds: seconds / f64::from(runs), ..last.expect("there is a run") }
    });
    println!(
        "{name:12} 100,000: {:.3} s   1,000,000: {:.2} s, {:.0} MB   {:.1} times as long",
        small.seconds,
        large.seconds,
        large.megabytes,
        large.seconds / small.seconds
    );
}

fn main() {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let folder = folder.path();
    for (name, text) in networks() {
        let path = write(&folder.join("network"), text.as_bytes());
        let run = sparelink(&format!("inspect mms --network {path}"));
        assert!(run.output.contains(name) && run.output.contains("2,048 links"));
        println!("{name:12} 1,024 switches: {:.3} s, {:.0} MB", run.seconds, run.megabytes);
    }
    for format in FORMATS {
        compare(folder, format[0], |flows| listed(format, flows).into());
    }
    for (name, contents) in BUILT {
        compare(folder, name, contents);
    }

    let [input, saved] =
        ["design.yaml", "saved.yaml"].map(|name| folder.join(name).display().to_string());
    let saving = sparelink(&format!("inspect {input} --mesh 64x64 --out {saved}"));
    let again = sparelink(&format!("inspect {saved}"));
    assert!(again.output.contains("1000000, with"));
    for (what, run) in [("read and save", saving), ("read what was saved", again)] {
        println!("{what}: {:.2} s, {:.0} MB", run.seconds, run.megabytes);
    }

    let refuse = |name: &str, text: Vec<u8>| {
        let run = process(
            env!("CARGO_BIN_EXE_sparelink"),
            &["inspect", &write(&folder.join(name), &text)],
        );
        assert!(!run.succeeded, "{name} was accepted");
        println!("refusing {name}: {:.2} s, {:.0} MB", run.seconds, run.megabytes);
    };
    for format in FORMATS {
        refuse(format[0], listed(format, 2_100_000).into());
    }
    for (name, contents) in BUILT {
        refuse(name, contents(2_100_000));
    }
    refuse("nested.yaml", format!("flows: {}", "[".repeat(10_000_000)).into());
    let aliases = "- *a\n".repeat(1_000_000);
    refuse("aliases.yaml", format!("flows:\n- &a {{from: a, to: b, volume: 1}}\n{aliases}").into());
}
