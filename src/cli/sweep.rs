//! `sweep`: many designs, resumable.

use std::path::PathBuf;

use serde_json::json;

use super::context::Context;
use super::guard::ForceArgs;
use super::output_kinds::OutputKind;
use crate::error::{Error, Result};
use crate::sweep::{Plan, RESULTS, Shard, Store, run as run_points};
use crate::text::{counted, grouped, printable};

/// Run every combination in a plan, into one CSV; run it again to resume
#[derive(clap::Args)]
#[command(after_help = "\
A plan is YAML, and only `applications` is required:
  applications: [mms, my-app.yaml]
  meshes: [auto, 5x5]
  recoveries: [detour, tables]
  strategies: [greedy, auto]
  objectives: [reliability, delay]
  budgets: [all, 8]
  seeds: [1, 2, 3]

Examples:
  sparelink sweep plan.yaml --out study
  sparelink sweep plan.yaml --out part-2 --shard 2/3
  sparelink sweep plan.yaml --out study --merge part-1 part-2 part-3")]
pub(super) struct Args {
    /// The plan
    plan: PathBuf,
    /// The folder for results.csv and each point's design
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Run only the I-th of N parts, counted from 1. Shards may share one folder
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// First take over the points that these folders have finished
    #[arg(long, value_name = "DIR", num_args = 1..)]
    merge: Vec<PathBuf>,
    #[command(flatten)]
    force: ForceArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let plan = Plan::load(&args.plan, context.control.current_seed())?;
    let others: Vec<Store> =
        args.merge.iter().map(|folder| Store::open(folder)).collect::<Result<_>>()?;
    let results = args.out.join(RESULTS);
    for input in &plan.inputs {
        input
            .design
            .unspelt_warnings
            .iter()
            .for_each(|warning| context.warn(&format!("{}: {warning}", input.name)));
    }
    let guard = args.force.guard(plan.inputs.iter().map(|input| &input.path).chain([&args.plan]));
    guard.file("out", Some(&results), OutputKind::SweepResults).check(context)?;
    for (key, reason) in plan.unused_keys() {
        context.warn(&format!("the plan's `{key}` changes nothing, since {reason}"));
    }
    if plan.lists_seeds {
        context.has_no_effect(&["seed"], "the plan lists its own `seeds`");
    }
    let store = Store::create(&args.out)?;
    others.iter().try_for_each(|other| store.take_from(other, &plan))?;
    // Done first too, so that a killed run never leaves the rows of an older plan.
    store.publish(&plan)?;
    context.catch_interrupt();
    let work = run_points(&plan, args.shard, &store, &context.control)?;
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
    let json = || json!({"points": plan.points(), "finished": tally.finished, "failed": tally.failed, "computed": work.computed, "reused": work.reused, "results": results.to_string_lossy()});
    context.report(json, || {
        let (finished, points) = (grouped(tally.finished as u64), counted(plan.points(), "point"));
        format!(
            "Ran {} and reused {}.\n{} has {finished} of {points}.\n",
            counted(work.computed, "point"),
            work.reused,
            printable(&results.to_string_lossy())
        )
    })
}
