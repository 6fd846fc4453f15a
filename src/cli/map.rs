//! `map`: place cores.

use std::path::PathBuf;

use super::conditions::ConditionArgs;
use super::constraints::ConstraintArgs;
use super::context::Context;
use super::input::InputArgs;
use super::limits::LimitArgs;
use super::output_kinds::OutputKind;
use super::placement::{EffortArgs, announce, note_unused_effort, note_unused_seed};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::mapping::{MapOptions, Strategy, map};
use crate::reports::{limits, mapping as report};

/// Place cores on the network
#[derive(clap::Args)]
#[command(after_help = "\
The spare-link and reliability options steer only --strategy reliable and --under-fault.

Examples:
  sparelink map vopd --mesh 4x4 --out mapped.yaml
  sparelink map mms25 --strategy exact --time-limit 60
  sparelink map mpeg4 --link-capacity lowest --plot capacity.svg")]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// How to place them
    #[arg(long, value_enum, default_value_t)]
    strategy: Strategy,
    #[command(flatten)]
    effort: EffortArgs,
    /// Save the mapped design
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// With --link-capacity lowest, draw the cost against the capacity as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    spares: ConstraintArgs,
}

fn note_unused(
    args: &Args,
    design: &Design,
    options: &MapOptions,
    context: &Context,
) -> Result<()> {
    let (designs, is_lowest) = (std::slice::from_ref(design), args.limits.is_lowest());
    let is_joint = args.strategy == Strategy::Reliable && design.mapped().is_none();
    let has_limits = is_lowest || design.has_limits();
    let is_under_fault = options.spares.under_fault && has_limits;
    note_unused_effort(designs, &[args.strategy], is_joint, is_lowest, context);
    note_unused_seed(design, context);
    if args.strategy == Strategy::Greedy || args.strategy == Strategy::Nmap && !has_limits {
        context.has_no_effect(&["seed"], "the strategy makes no random choice");
    }
    context
        .has_no_effect(&["interface", "interface-rate"], "every mapping needs the same interfaces");
    if !is_joint {
        let reason = "only --strategy reliable, on cores that may move, judges spare links by it";
        context
            .has_no_effect(&[ConditionArgs::FLAGS.as_slice(), &["deadlock-free"]].concat(), reason);
    }
    if !(is_joint || is_under_fault) {
        let reason = "`map` chooses spare links only for --strategy reliable and --under-fault";
        context.has_no_effect(&ConstraintArgs::FLAGS, reason);
    }
    if args.out.is_none() && !context.json {
        context.has_no_effect(
            &["delay-model"],
            "`map` times nothing, and there is no --out to save it in",
        );
        if !(is_joint || is_under_fault) {
            context.has_no_effect(
                &["p-up", "p-left"],
                "no fault is routed, and there is no --out to save it in",
            );
        }
    }
    args.spares.note_empty_budget(context);
    args.spares.note_unused(designs, context)
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if args.plot.is_some() && !args.limits.is_lowest() {
        return Err(Error::input("there is no curve to plot").help("add --link-capacity lowest"));
    }
    let design =
        args.limits.apply(args.input.design(context)?, args.spares.under_fault, context)?;
    let options =
        args.effort.options(args.strategy)?.spares(args.spares.resolve(&design, context)?);
    let options = options.lowest_capacity(args.limits.is_lowest());
    let guard = args.input.guard().file("out", args.out.as_ref(), OutputKind::Design);
    guard.file("plot", args.plot.as_ref(), OutputKind::Picture).check(context)?;
    note_unused(args, &design, &options, context)?;
    context.catch_interrupt();
    announce(&design, context)?;
    let mapping = map(&design, &options, &context.control)?.with_paths_in_time(&context.control);
    if let Some(out) = &args.out {
        context.save_design(out, &mapping.design.to_design(), &mapping.limits)?;
    }
    if let Some(plot) = &args.plot {
        context.save(plot, &limits::curve_chart(&mapping).to_svg())?;
    }
    context.report(|| &mapping, || report::text(&mapping))?;
    limits::check(&mapping.limits, design.mapped().is_some())
}
