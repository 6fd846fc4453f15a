//! Runs one case, and keeps count of the claims that are checked.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Output;

use itertools::Itertools;
use serde_json::Value;

use super::case::Case;
use super::chip::Spare;
use super::model::{Candidate, States};
use crate::support::run;

/// How often each claim held.
pub type Tally = BTreeMap<&'static str, usize>;

#[derive(Debug)]
pub struct Failure {
    pub claim: &'static str,
    pub what: String,
}

pub type Verdict = Result<(), Failure>;

pub struct Trial<'a> {
    pub case: &'a Case,
    pub states: States<'a>,
    tally: RefCell<Tally>,
}

impl<'a> Trial<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self { case, states: States::new(case), tally: RefCell::default() }
    }

    pub fn into_tally(self) -> Tally {
        self.tally.into_inner()
    }

    /// Whatever it is given, the product must not fail by its own fault. This gives its error.
    pub fn ends_in_order(&self, output: &Output) -> Result<String, Failure> {
        let error = String::from_utf8_lossy(&output.stderr);
        let error = error.find("error: ").map_or("", |start| &error[start..]);
        let is_orderly = matches!(output.status.code(), Some(0..=2))
            && !error.contains("its own fault")
            && !error.contains("the last check");
        self.require("no panic", is_orderly, || format!("{}: {error}", output.status))?;
        Ok(error.to_owned())
    }

    /// Fails `claim` if there is an `objection`.
    pub fn refute(&self, claim: &'static str, objection: Option<String>) -> Verdict {
        *self.tally.borrow_mut().entry(claim).or_default() += 1;
        objection.map_or(Ok(()), |what| Err(Failure { claim, what }))
    }

    pub fn require(
        &self,
        claim: &'static str,
        holds: bool,
        what: impl FnOnce() -> String,
    ) -> Verdict {
        self.refute(claim, (!holds).then(what))
    }

    /// A figure that is not given claims nothing.
    pub fn same(&self, claim: &'static str, answer: &Value, key: &str, right: f64) -> Verdict {
        let Some(given) = answer[key].as_f64() else { return Ok(()) };
        self.require(claim, (given - right).abs() < 1e-9, || {
            format!("`{key}` is {given}, and not {right}")
        })
    }

    /// The design that a result's `design` key describes.
    pub fn candidate(&self, file: &Value) -> Candidate<'a> {
        let switch = |core| file["mapping"][format!("c{core}")].as_u64().unwrap() as usize;
        let mapping = (0..self.case.pins.len()).map(switch).collect_vec();
        Candidate {
            case: self.case,
            spares: spares_in(file, &mapping),
            mapping,
            has_tables: self.case.has_tables(),
            capacity: file["link_capacity"].as_f64(),
        }
    }
}

/// The spare links under the keys `spares` and `alternates`, for cores on these switches.
pub fn spares_in(keys: &Value, mapping: &[usize]) -> Vec<Spare> {
    let alternate = |(core, own): (usize, &usize)| {
        let by_core = keys["alternates"][format!("c{core}")].as_u64();
        Some((core, by_core.or(keys["spares"][own.to_string()].as_u64())? as usize))
    };
    mapping.iter().enumerate().filter_map(alternate).collect()
}

/// The exit status, what was printed, and the saved design.
type WholeAnswer = (Option<i32>, Vec<u8>, Option<Vec<u8>>);

fn answer_of(output: &Output, saved: &Path) -> WholeAnswer {
    (output.status.code(), output.stdout.clone(), std::fs::read(saved).ok())
}

/// What the binary at `SPARELINK_BEFORE` gives. An answer under a time limit may not repeat.
fn earlier_answer(case: &Case, line: &str, saved: &Path) -> Option<WholeAnswer> {
    let binary = std::env::var_os("SPARELINK_BEFORE").filter(|_| !case.has("time-limit"))?;
    let mut command = assert_cmd::Command::new(binary);
    let output = command.args(line.split_whitespace()).write_stdin(case.file()).output().unwrap();
    let answer = answer_of(&output, saved);
    let _ = std::fs::remove_file(saved);
    Some(answer)
}

pub fn try_case(case: &Case) -> Result<Tally, Failure> {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("design.yaml");
    let out = match case.command {
        "explore" => format!("--out {}", folder.path().display()),
        "spares" | "map" => format!("--out {}", saved.display()),
        _ => String::new(),
    };
    let line = format!("{} --json --threads 1 {out}", case.command_line("-"));
    let earlier = earlier_answer(case, &line, &saved);
    let output = run(&line, &case.file());
    let trial = Trial::new(case);
    let error = &trial.ends_in_order(&output)?;
    if let Some(earlier) = earlier {
        let is_same = earlier == answer_of(&output, &saved);
        trial.require("the same as before", is_same, || "the two binaries differ".into())?;
    }
    match serde_json::from_slice::<Value>(&output.stdout) {
        Ok(answer) if case.has("bind") => {
            trial.bound_tasks(&answer, output.status.success(), &saved)?
        }
        Err(_) if case.has("bind") => trial.unbound_tasks(output.status.code(), error)?,
        Ok(answer) => {
            trial.figures(&answer)?;
            trial.claims(&answer, output.status.success())?;
            if !out.is_empty() {
                trial.saved_design(&answer, &saved)?;
            }
            if ["flit-bits", "buffer-flits", "switch-pj"].iter().any(|flag| case.has(flag)) {
                trial.price(&answer, &saved)?;
            }
        }
        Err(_) if output.status.code() == Some(2) => trial.refusal(error)?,
        Err(_) => trial.no_solution(error)?,
    }
    Ok(trial.into_tally())
}
