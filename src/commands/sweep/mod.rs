//! `sweep`: many designs, resumable.

mod plan;
mod plan_file;
mod points;
mod store;

use std::path::PathBuf;

use serde_json::json;

use super::context::Context;
use super::guard::ForceSetting;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, grouped, printable};
use crate::reports::json_text;
use plan::Plan;
use points::{Shard, Work};
use store::{RESULTS, Store, Tally};

const EXAMPLES: &str = "\
A plan is YAML, and only `applications` is required:
  applications: [mms, my-app.yaml]
  meshes: [auto, 5x5]
  recoveries: [detour, tables]
  strategies: [greedy, auto]
  objectives: [reliability, delay]
  budgets: [all, 8]
  seeds: [1, 2, 3]
  link: 0.99        and so for the other flags of `explore`

Examples:
  sparelink sweep plan.yaml --out study
  sparelink sweep plan.yaml --out part-2 --shard 2/3
  sparelink sweep plan.yaml --out study --merge part-1 part-2 part-3";

settings! {
    /// The request of `sweep`.
    struct Request {
        /// The plan
        plan: PathBuf => positional().required(),
        /// The folder for results.csv and each point's design
        out: PathBuf => value("DIR").required(),
        /// Run only the I-th of N parts, counted from 1. Shards may share one folder
        shard: Shard => value("I/N").default("1/1"),
        /// First take over the points that these folders have finished
        merge: Vec<PathBuf> => value("DIR").several(),
        force: ForceSetting,
    }
}

impl Command for Request {
    const NAME: &str = "sweep";
    const ABOUT: &str = "Run every combination in a plan, into one CSV; run it again to resume";
    const EXAMPLES: &str = EXAMPLES;
    const STOPS_ITSELF: bool = true;
    type Outcome = Swept;

    fn run(&self, context: &Context) -> Result<Swept> {
        let plan = Plan::load(&self.plan, context)?;
        let others: Vec<Store> =
            self.merge.iter().map(|folder| Store::open(folder)).collect::<Result<_>>()?;
        let results = self.out.join(RESULTS);
        let applications = plan.inputs.iter().map(|input| &input.path);
        let guard = self.force.guard(applications.chain([&self.plan]).chain(&plan.network));
        guard.file("out", Some(&results), OutputKind::SweepResults).check(context)?;
        let store = Store::create(&self.out)?;
        others.iter().try_for_each(|other| store.take_from(other, &plan))?;
        // Done first too, so that a killed run never leaves the rows of an older plan.
        store.publish(&plan)?;
        context.search_begins();
        let work = points::run(&plan, self.shard, &store, &context.control)?;
        let tally = store.publish(&plan)?;
        if tally.failed > 0 {
            context.warn(&format!(
                "{} failed; the `error` column says why",
                counted(tally.failed, "point")
            ));
        }
        if work.reused + work.computed < work.wanted {
            let done = grouped((work.reused + work.computed) as u64);
            return Err(Error::failed(format!(
                "stopped after {done} of {}, which are saved",
                counted(work.wanted, "point")
            ))
            .help("run the same command again to go on"));
        }
        Ok(Swept { points: plan.points(), tally, work, results })
    }
}

pub(crate) struct Swept {
    points: usize,
    tally: Tally,
    work: Work,
    results: PathBuf,
}

impl Outcome for Swept {
    fn json(&self) -> String {
        json_text(&json!({
            "points": self.points,
            "finished": self.tally.finished,
            "failed": self.tally.failed,
            "computed": self.work.computed,
            "reused": self.work.reused,
            "results": self.results.to_string_lossy(),
        }))
    }

    fn text(&self) -> String {
        format!(
            "Ran {} and reused {}.\n{} has {} of {}.\n",
            counted(self.work.computed, "point"),
            self.work.reused,
            printable(&self.results.to_string_lossy()),
            grouped(self.tally.finished as u64),
            counted(self.points, "point")
        )
    }
}
