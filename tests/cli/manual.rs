//! The examples of the README and the walk-through, and the manners of the command.

use std::fs;
use std::process::{Command, Stdio};

use crate::support::text;

/// Runs each `$ sparelink` line of a page in one folder. What follows it must be its output, in
/// which a line of `...` stands for any lines.
fn check_examples(page: &str) {
    let (page, folder) = (fs::read_to_string(page).unwrap(), tempfile::tempdir().unwrap());
    fs::create_dir(folder.path().join("examples")).unwrap();
    for file in fs::read_dir("examples").unwrap().flatten() {
        fs::copy(file.path(), folder.path().join("examples").join(file.file_name())).unwrap();
    }
    let page = page.replace("$ cargo run --release -- ", "$ sparelink ");
    let examples: Vec<&str> =
        page.split("\n$ sparelink ").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
        let output = Command::new(env!("CARGO_BIN_EXE_sparelink"))
            .args(line.split(' '))
            .current_dir(&folder)
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        assert!(output.status.success(), "{line}");
        for part in expected.split("...\n") {
            assert!(printed.contains(part), "`{line}` printed:\n{printed}\nwithout:\n{part}");
        }
    }
}

#[test]
fn the_readme_shows_real_output() {
    check_examples("README.md");
}

#[test]
fn the_walk_through_shows_real_output() {
    check_examples("docs/walk-through.md");
}

#[test]
fn the_page_on_networks_shows_real_output() {
    check_examples("docs/networks.md");
}

#[test]
fn the_page_on_network_files_shows_real_output() {
    check_examples("docs/network-files.md");
}

#[test]
fn the_page_on_tasks_shows_real_output() {
    check_examples("docs/tasks.md");
}

#[test]
fn the_page_on_spare_cores_shows_real_output() {
    check_examples("docs/spare-cores.md");
}

#[test]
fn the_page_on_synthesis_shows_real_output() {
    check_examples("docs/synthesis.md");
}

#[test]
fn the_page_on_limits_shows_real_output() {
    check_examples("docs/limits.md");
}

#[test]
fn every_command_has_examples_and_completions() {
    let (help, completions) = (text("--help", ""), text("completions bash", ""));
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for command in listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&command| command != "help")
    {
        assert!(
            text(&format!("{command} --help"), "").contains("Example")
                && completions.contains(command),
            "{command}"
        );
    }
}

#[test]
fn no_color_and_a_closed_pipe_are_respected() {
    let binary = || Command::new(env!("CARGO_BIN_EXE_sparelink"));
    assert!(!binary().arg("--help").env("NO_COLOR", "1").output().unwrap().stdout.contains(&0x1b));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        binary().args(["inspect", "mms"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
