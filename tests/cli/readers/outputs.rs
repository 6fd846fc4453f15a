//! What is written: names stay text, and no file is lost.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json as value;
use sparelink::Design;

use crate::support::{refused, run, text};

#[test]
fn a_saved_design_reads_back_equal_for_any_names() {
    let long = "k".repeat(1100);
    let pieces: Vec<&str> = "a é 核 😀 0 07 1.5 1e3 0x1F 2x2 true No null ~ .inf - : # , [ ] { } & * ! | > ' \" % @ ` \\ ? = << ---"
        .split(' ')
        .chain([" ", "\n", "\r", "\t", "\0", "\u{1b}", "\u{85}", "\u{a0}", "\u{2028}", "\u{202e}"])
        .chain(["\u{feff}", "\u{ffff}", "e\u{301}", &long])
        .collect();
    let (mut random, folder) = (Xoshiro256PlusPlus::seed_from_u64(1), tempfile::tempdir().unwrap());
    for round in 0..400 {
        let [a, b, title] = [(); 3].map(|()| {
            (0..random.random_range(1..4))
                .map(|_| *pieces.choose(&mut random).unwrap())
                .collect::<String>()
        });
        let volume = random.random::<f64>() * 10_f64.powi(random.random_range(-40..40));
        let volume = if round % 3 == 0 { 1e-7 } else { volume };
        let file = value!({
            "name": title, "flows": [{"from": a, "to": b, "volume": volume}], "mesh": "2x2",
            "mapping": {&a: 1}, "components": {"interfaces": {&b: {"fit": 3}}},
        });
        if a == b {
            continue;
        }
        let design = Design::from_yaml(&file.to_string()).unwrap();
        assert_eq!(design.flows().next(), Some((a.as_str(), b.as_str(), volume)));
        assert_eq!(Design::from_yaml(&design.to_yaml()).unwrap(), design);
        let by_another_reader: serde_yaml::Value = serde_yaml::from_str(&design.to_yaml()).unwrap();
        assert_eq!(by_another_reader["flows"][0]["from"].as_str(), Some(a.as_str()));
        if round % 20 < 2 {
            let path = folder.path().join(["saved.json", "saved"][round % 2]);
            design.save(&path).unwrap();
            assert_eq!(Design::load(path).unwrap(), design);
        }
    }
}

#[test]
fn no_control_code_reaches_the_terminal() {
    for input in ["Title \u{1b}[2J\n\u{1b}[1m,b,1\n\u{1b}[1m,b,2", "a,b,1\nb,c,\u{1b}]0;x\u{7}"] {
        let output = run("inspect -", input);
        let shown = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(shown.contains("\\u{1b}") && !shown.contains(['\u{1b}', '\u{7}']), "{shown}");
    }
}

#[test]
fn no_character_that_xml_cannot_hold_reaches_it() {
    let name = "a\u{fffe}\u{ffff}\u{1}";
    let file = value!({"name": name, "unit": name, "source": name, "flows": [
        {"from": name, "to": "b", "volume": 2, "max_hops": 2}, {"from": "b", "to": "c", "volume": 1},
    ]})
    .to_string();
    let folder = tempfile::tempdir().unwrap();
    for line in [
        "explore - --out @",
        "map - --link-capacity lowest --plot @/map.svg",
        "spares - --budget 2 --plot @/spares.svg",
        "reliability - --plot @/curve.svg",
        "compare - --strategies greedy --plot @/compare.svg",
        "simulate - --rate 0.01,0.02 --cycles 100 --plot @/simulate.svg",
        "export - --to openpsa --out @/tree.xml",
        "export - --to dot --out @/graph.dot",
    ] {
        text(&line.replace('@', &folder.path().to_string_lossy()), &file);
    }
    let paths = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut written = vec![("task graph".to_owned(), Design::from_yaml(&file).unwrap().to_svg())];
    written.extend(
        paths
            .filter(|path| {
                ["svg", "xml", "html", "dot"].iter().any(|it| path.extension().unwrap() == *it)
            })
            .map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap())),
    );
    assert!(written.len() > 8);
    for (path, text) in written {
        assert!(!text.contains(['\u{fffe}', '\u{ffff}', '\u{1}']), "{path}");
    }
}

#[test]
fn an_input_is_replaced_only_when_asked() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("in.txt");
    std::fs::write(&input, "a b 1").unwrap();
    let line =
        |out: &str| format!("inspect {} --out {}/{out}", input.display(), folder.path().display());
    for out in ["in.txt", "new/../in.txt"] {
        refused(&line(out), "", 2, &["its own input", "--force"]);
    }
    let mut permissions = input.metadata().unwrap().permissions();
    let writable = permissions.clone();
    permissions.set_readonly(true);
    std::fs::set_permissions(&input, permissions).unwrap();
    assert!(Design::load("pip").unwrap().save(&input).is_err());
    assert_eq!(std::fs::read_to_string(&input).unwrap(), "a b 1");
    std::fs::set_permissions(&input, writable).unwrap();
    text(&line("in.txt --force"), "");
    assert!(std::fs::read_to_string(&input).unwrap().contains("{from: a, to: b, volume: 1}"));
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("old.yaml"), "old").unwrap();
    let limited = "trap '' XFSZ; ulimit -f 1; exec \"$0\" inspect dvopd --out old.yaml --force";
    assert_eq!(shell(folder.path(), limited), Some(1));
    assert_eq!(std::fs::read_to_string(folder.path().join("old.yaml")).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

/// Runs a line of shell in `folder`, in which `$0` is the binary.
#[cfg(unix)]
fn shell(folder: &std::path::Path, line: &str) -> Option<i32> {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_sparelink")]).current_dir(folder);
    shell.output().unwrap().status.code()
}

#[cfg(unix)]
#[test]
fn an_open_descriptor_is_written_as_the_shell_opened_it() {
    let folder = tempfile::tempdir().unwrap();
    let (log, graph) = (folder.path().join("log"), text("export pip --to dot", ""));
    std::os::unix::fs::symlink("/dev/stdout", folder.path().join("link")).unwrap();
    for out in ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/5 5>>", "link >>"] {
        std::fs::write(&log, "old\n").unwrap();
        let line = format!("\"$0\" export pip --to dot --quiet --out {out} log");
        assert_eq!(shell(folder.path(), &line), Some(0));
        assert_eq!(std::fs::read_to_string(&log).unwrap(), format!("old\n{graph}"), "{out}");
    }
    shell(folder.path(), "(echo a; \"$0\" export pip --to dot --out /dev/stdout; echo b) > log");
    assert_eq!(std::fs::read_to_string(&log).unwrap(), format!("a\n{graph}b\n"));
}

#[cfg(unix)]
#[test]
fn a_link_stays_though_its_file_is_missing() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    for (link, target) in [("first", "second"), ("second", "new/design"), ("ring", "ring")] {
        std::os::unix::fs::symlink(target, at(link)).unwrap();
    }
    text(&format!("inspect pip --out {}", at("first").display()), "");
    assert_eq!(Design::load(at("new/design")).unwrap(), Design::load("pip").unwrap());
    refused(&format!("inspect pip --out {}", at("ring").display()), "", 2, &["circle"]);
    assert!(["first", "second", "ring"].iter().all(|link| at(link).is_symlink()));
}

#[cfg(unix)]
#[test]
fn sigterm_saves_the_best_design_so_far() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = tempfile::tempdir().unwrap();
    let mut search = Command::new(env!("CARGO_BIN_EXE_sparelink"))
        .args("map dvopd --strategy anneal --effort 1000 --out best.yaml".split(' '))
        .current_dir(&folder)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The note about the mesh comes once signals are caught.
    BufReader::new(search.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    shell(folder.path(), &format!("kill -TERM {0}; kill -TERM {0}", search.id()));
    assert!(search.wait().unwrap().success());
    assert!(Design::load(folder.path().join("best.yaml")).unwrap().mapped().is_some());
}

#[cfg(unix)]
#[test]
fn any_slurm_array_finishes_the_sweep() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sweep.sbatch");
    let arrays: [(&[u32], u32); 5] =
        [(&[1, 2, 3], 1), (&[0, 1, 2, 3], 1), (&[3], 1), (&[2, 4], 2), (&[1, 2, 7], 1)];
    for (tasks, step) in arrays {
        let folder = tempfile::tempdir().unwrap();
        let plan = "applications: [pip]\nstrategies: [greedy]\nseeds: [1, 2, 3, 4]";
        std::fs::write(folder.path().join("plan.yaml"), plan).unwrap();
        for task in tasks {
            let (first, last, count) = (tasks[0], tasks[tasks.len() - 1], tasks.len() as u32);
            let slurm =
                [("ID", *task), ("MIN", first), ("MAX", last), ("COUNT", count), ("STEP", step)]
                    .map(|(name, value)| format!("SLURM_ARRAY_TASK_{name}={value}"))
                    .join(" ");
            let line = format!("{slurm} PATH=\"${{0%/*}}:$PATH\" bash '{script}' plan.yaml study");
            assert_eq!(shell(folder.path(), &line), Some(0), "{line}");
        }
        let results = std::fs::read_to_string(folder.path().join("study/results.csv")).unwrap();
        assert_eq!(results.lines().count(), 5, "{tasks:?}");
    }
}

#[test]
fn citations_and_units_leave_a_sweeps_keys_as_they_were_released() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    std::fs::write(at("table.txt"), "% t\n0 3 0.2\n1 2 0.1\n").unwrap();
    let plan = "applications: [vopd, mwd, vopd16, table.txt]\nstrategies: [greedy]";
    std::fs::write(at("plan.yaml"), plan).unwrap();
    text(&format!("sweep {} --out {}", at("plan.yaml").display(), at("study").display()), "");
    for key in [
        "3a942d036ecb7ebb55d2772e",
        "218063113e8eda11ff523a42",
        "9ced0a28fc1a865144be24ed",
        "6cbe4399141c8165f0536c26",
    ] {
        assert!(at(&format!("study/points/{key}.json")).is_file(), "{key}");
    }
}
