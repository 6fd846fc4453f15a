//! `explore`: the main job.

use std::path::PathBuf;

use super::constraints::ChoiceArgs;
use super::context::Context;
use super::input::InputArgs;
use super::limits::LimitArgs;
use super::output_kinds::OutputKind;
use super::placement::{EffortArgs, announce, note_unused_effort};
use crate::error::Result;
use crate::exploration::explore;
use crate::mapping::Strategy;
use crate::reports::{exploration as report, limits, report_files};

/// The main job: map, choose spare links, score and explain
#[derive(clap::Args)]
#[command(after_help = "\
Ctrl-C stops the search, and shows and saves the best design so far.

Examples:
  sparelink explore mms
  sparelink explore mms --recovery tables --switch 0.99 --link 0.99
  sparelink explore mms --topology torus
  sparelink explore mms --link-capacity lowest --under-fault
  sparelink explore my-app.yaml --mesh 4x5 --switch 0.99 --out best
  sparelink explore vopd --strategy greedy --objective delay    the method of Refan et al.")]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// How to place the cores; `auto` and `reliable` search mapping and spare links together
    #[arg(long, value_enum, default_value_t)]
    strategy: Strategy,
    #[command(flatten)]
    effort: EffortArgs,
    /// Save design.yaml, result.json, report.html and its figures here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    choice: ChoiceArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let design = args.limits.apply(
        args.input.design_for_each_recovery(context)?,
        args.choice.constraints.under_fault,
        context,
    )?;
    let options =
        args.effort.options(args.strategy)?.spares(args.choice.resolve(&design, context)?);
    let options = options.lowest_capacity(args.limits.is_lowest());
    let files = report_files(args.limits.is_lowest()).map(|it| (it, OutputKind::in_report(it)));
    args.input.guard().folder(args.out.as_deref(), files).check(context)?;
    let is_joint = matches!(args.strategy, Strategy::Auto | Strategy::Reliable);
    note_unused_effort(
        std::slice::from_ref(&design),
        &[args.strategy],
        is_joint,
        args.limits.is_lowest(),
        context,
    );
    args.choice.constraints.note_empty_budget(context);
    context.catch_interrupt();
    announce(&design, context)?;
    let mut found = explore(&design, &options, &context.control)?;
    found.model.set_control(&context.control);
    if let Some(out) = &args.out {
        found.write_files(|name, text| context.save(&out.join(name), text))?;
        args.choice.constraints.conditions.note_not_saved(context);
        let is_written = |name: &&str| report_files(args.limits.is_lowest()).any(|it| it == *name);
        let older = report_files(true).filter(|name| !is_written(name)).map(|name| out.join(name));
        for path in older.filter(|path| path.exists()) {
            context.warn(&format!("{} is not of this design; remove it", path.display()));
        }
    }
    context.report(|| &found, || report::text(&found))?;
    let verdict = limits::check(&found.limits, design.mapped().is_some());
    context.hand_over(|answer| answer.exploration = Some(found));
    verdict
}
