//! `explore`: the main job.

use std::path::PathBuf;

use super::constraints::ChoiceArgs;
use super::context::Context;
use super::input::InputArgs;
use super::limits::LimitArgs;
use super::placement::{EffortArgs, announce};
use crate::error::Result;
use crate::exploration::explore;
use crate::mapping::Strategy;
use crate::reports::{exploration as report, limits, page};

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
        args.input.design(context)?,
        args.choice.constraints.under_fault,
        context,
    )?;
    let options =
        args.effort.options(args.strategy)?.spares(args.choice.resolve(&design, context)?);
    let options = options.lowest_capacity(args.limits.is_lowest());
    let curve = args.limits.is_lowest().then_some("capacity.svg");
    for name in ["design.yaml", "result.json"].into_iter().chain(page::FILES).chain(curve) {
        args.input.check_output(args.out.as_ref().map(|out| out.join(name)).as_deref())?;
    }
    context.catch_interrupt();
    announce(&design, context)?;
    let found = explore(&design, &options, &context.control)?;
    let json = || report::json(&found, context.control.current_seed());
    if let Some(out) = &args.out {
        context.save_design(
            &out.join("design.yaml"),
            &found.best.design.to_design(),
            &found.limits,
        )?;
        if let Some(name) = curve {
            context.save(&out.join(name), &limits::curve_chart(&found.first_mapping).to_svg())?;
        }
        context.save(&out.join("result.json"), &context.json_text(&json()))?;
        for (name, contents) in page::FILES.into_iter().zip(page::report(&found, &context.control))
        {
            context.save(&out.join(name), &contents)?;
        }
    }
    context.report(json, || report::text(&found))?;
    limits::check(&found.limits, design.mapped().is_some())
}
