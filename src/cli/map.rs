//! `map`: place cores.

use std::path::PathBuf;

use super::constraints::ConstraintArgs;
use super::context::Context;
use super::input::InputArgs;
use super::limits::LimitArgs;
use super::placement::{EffortArgs, announce};
use crate::error::{Error, Result};
use crate::mapping::{Strategy, map};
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

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if args.plot.is_some() && !args.limits.is_lowest() {
        return Err(Error::input("there is no curve to plot").help("add --link-capacity lowest"));
    }
    let design =
        args.limits.apply(args.input.design(context)?, args.spares.under_fault, context)?;
    let options =
        args.effort.options(args.strategy)?.spares(args.spares.resolve(&design, context)?);
    let options = options.lowest_capacity(args.limits.is_lowest());
    args.input.check_output(args.out.as_deref())?;
    args.input.check_output(args.plot.as_deref())?;
    context.catch_interrupt();
    announce(&design, context)?;
    let mapping = map(&design, &options, &context.control)?;
    if let Some(out) = &args.out {
        context.save_design(out, &mapping.design.to_design(), &mapping.limits)?;
    }
    if let Some(plot) = &args.plot {
        context.save(plot, &limits::curve_chart(&mapping).to_svg())?;
    }
    context.report(|| &mapping, || report::text(&mapping))?;
    limits::check(&mapping.limits, design.mapped().is_some())
}
