//! No output replaces a user's own file, an input or another output.

use std::fs;
use std::path::Path;

use crate::support::{refused, run, text};

const DESIGN: &str = "flows: [{from: a, to: b, volume: 2}]\nmesh: 2x2\nmapping: {a: 1, b: 4}\n";

/// Every way to write a file: a command, with `@` for its folder, and the files that it makes
/// there.
const WRITERS: [(&str, &[&str]); 19] = [
    ("inspect - --out @/x", &["x"]),
    ("inspect - --out @/x.json", &["x.json"]),
    ("map - --link-capacity lowest --out @/x --plot @/y", &["x", "y"]),
    ("spares - --budget 1 --out @/x --plot @/y", &["x", "y"]),
    (
        "explore - --link-capacity lowest --out @",
        &[
            "design.yaml",
            "result.json",
            "report.html",
            "mesh.svg",
            "pareto-cost.svg",
            "capacity.svg",
        ],
    ),
    ("routes - --recovery tables --tables @/x", &["x"]),
    ("reliability - --plot @/x", &["x"]),
    ("compare - --strategies greedy --plot @/x", &["x"]),
    ("export - --to dot --out @/x", &["x"]),
    ("export - --to dot --view graph --out @/x", &["x"]),
    ("export - --to openpsa --out @/x", &["x"]),
    ("export - --to noxim --out @", &["traffic.txt", "config.yaml"]),
    ("export - --to noxim --recovery tables --out @", &["routing.txt", "config.yaml"]),
    (
        "export - --to tables --recovery tables --out @",
        &["index.json", "no-fault.csv", "link-3-4.csv"],
    ),
    ("resilience --mesh 3x3..4x4 --plot @/x", &["x"]),
    ("resilience --mesh 3x3 --matrix @/x.csv", &["x.csv"]),
    ("resilience --mesh 3x3 --matrix @/x.mtx", &["x.mtx"]),
    ("multistage --switch 0.8,0.9 --plot @/x", &["x"]),
    ("simulate --mesh 2x2 --cycles 200 --rate 0.01,0.02 --plot @/x", &["x"]),
];

/// Files that people keep, in the formats that the commands write.
const OWN_FILES: [&str; 5] = [
    "from,to,volume\ncpu,mem,3\n",
    "notes: mine\n",
    "{\n  \"status\": \"draft\"\n}\n",
    "<svg xmlns=\"http://www.w3.org/2000/svg\"><circle r=\"1\"/></svg>\n",
    "digraph \"mine\" {\n  a -> b;\n}\n",
];

fn check_writer(line: &str, folder: &Path, files: &[&str]) {
    let line = &line.replace('@', &folder.to_string_lossy());
    for (name, own) in itertools::iproduct!(files, OWN_FILES) {
        let (path, before) = (folder.join(name), fs::read_dir(folder).unwrap().count());
        fs::write(&path, own).unwrap();
        refused(line, DESIGN, 2, &[name, "would replace this file", "--force"]);
        assert_eq!(fs::read_to_string(&path).unwrap(), own, "{line}");
        fs::remove_file(&path).unwrap();
        assert_eq!(fs::read_dir(folder).unwrap().count(), before, "{line} wrote something");
    }
    for (old, flag) in [(Some(OWN_FILES[0]), "--force"), (Some(""), ""), (None, "")] {
        for (name, old) in files.iter().cycle().zip(old.into_iter().cycle().take(files.len())) {
            fs::write(folder.join(name), old).unwrap();
        }
        text(&format!("{line} {flag}"), DESIGN);
        let is_new =
            |name| !["", OWN_FILES[0]].contains(&&*fs::read_to_string(folder.join(name)).unwrap());
        assert!(files.iter().all(is_new), "{line} {flag}");
    }
}

#[test]
fn only_an_empty_file_or_one_of_the_same_kind_is_replaced_without_force() {
    for (line, files) in WRITERS {
        check_writer(line, tempfile::tempdir().unwrap().path(), files);
    }
    let [plans, folder] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let plan = plans.path().join("plan.yaml");
    fs::write(&plan, "applications: [pip]\nstrategies: [greedy]\n").unwrap();
    check_writer(&format!("sweep {} --out @", plan.display()), folder.path(), &["results.csv"]);
}

#[test]
fn one_kind_of_output_does_not_replace_another() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().display();
    text(&format!("explore - --out {out}"), DESIGN);
    refused(&format!("reliability - --plot {out}/design.yaml"), DESIGN, 2, &["not a picture"]);
    refused(&format!("inspect - --out {out}/result.json"), DESIGN, 2, &["not a design file"]);
}

#[test]
#[cfg(unix)]
fn two_outputs_never_share_a_path() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path().display();
    std::os::unix::fs::symlink("x", folder.path().join("link")).unwrap();
    std::os::unix::fs::symlink(".", folder.path().join("here")).unwrap();
    for other in ["x", "./x", "new/../x", "link", "here/x", "x/inside"] {
        for line in [
            format!("map - --link-capacity lowest --out {at}/x --plot {at}/{other} --force"),
            format!("spares - --budget 1 --plot {at}/x --out {at}/{other}"),
        ] {
            refused(&line, DESIGN, 2, &["--out", "--plot", "a path of its own"]);
        }
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    text("map - --link-capacity lowest --out /dev/null --plot /dev/null", DESIGN);
}

#[test]
fn every_input_is_kept_from_the_outputs() {
    let folder = tempfile::tempdir().unwrap();
    let (input, at) = (folder.path().join("results.csv"), folder.path().display());
    fs::write(&input, "applications: [pip]\n").unwrap();
    refused(&format!("sweep {at}/results.csv --out {at}"), "", 2, &["its own input"]);
    fs::write(folder.path().join("own.yaml"), DESIGN).unwrap();
    for line in ["spares @ --out @", "compare pip @ --plot @", "resilience --traffic @ --matrix @"]
    {
        refused(
            &line.replace('@', &format!("{at}/own.yaml")),
            "",
            2,
            &["its own input", "--force"],
        );
    }
    assert!(run(&format!("spares {at}/own.yaml --out {at}/own.yaml --force"), "").status.success());
}

#[test]
fn the_manifest_of_reproduce_is_that_of_the_results() {
    let manifest = include_str!("../../src/reproduction/manifest.txt");
    let mut listed = Vec::new();
    for line in manifest.lines().filter(|line| !line.starts_with('#')) {
        let words: Vec<&str> = line.splitn(3, ' ').collect();
        let path = Path::new("results").join(words[1]);
        let contents = fs::read_to_string(&path).unwrap();
        let has_heading = words[1].ends_with(".csv") || words[1].ends_with(".md");
        assert_eq!(words.get(2).copied(), contents.lines().next().filter(|_| has_heading));
        listed.push(path);
    }
    let within =
        |folder: &Path| fs::read_dir(folder).into_iter().flatten().map(|it| it.unwrap().path());
    for path in within(Path::new("results")).flat_map(|it| within(&it).chain([it])) {
        assert!(path.is_dir() || listed.contains(&path), "{} is not listed", path.display());
    }
}

#[test]
fn a_folder_is_checked_whole_before_a_long_search() {
    for (line, own) in [
        ("reproduce", "bistouni/table-6.csv"),
        ("export dvopd --to tables --recovery tables", "interface-7.csv"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(own);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, OWN_FILES[0]).unwrap();
        let output = run(&format!("{line} --out {}", folder.path().display()), "");
        let told = String::from_utf8(output.stderr).unwrap();
        assert!(told.starts_with("error: ") && told.contains(own), "{told}");
    }
}

#[test]
fn reproduce_keeps_a_readme_that_is_not_its_own() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("README.md"), "# My project\n").unwrap();
    refused(
        &format!("reproduce --out {}", folder.path().display()),
        "",
        2,
        &["README.md", "--force"],
    );
}
