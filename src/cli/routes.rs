//! `routes`: each flow's paths, and the deadlock check.

use std::path::PathBuf;

use super::context::Context;
use super::faults::FaultArgs;
use super::input::InputArgs;
use super::limits::LimitArgs;
use super::output_kinds::OutputKind;
use super::placement::{complete_with, note_unused_seed};
use crate::error::Result;
use crate::limits::Reading;
use crate::mapping::MapOptions;
use crate::reports::routes::Report;
use crate::reports::tables;

/// Show each flow's paths under any faults, and check them for deadlock
#[derive(clap::Args)]
#[command(after_help = "\
A fatal set of faults or a broken limit is an answer, and the exit status is 0.

Examples:
  sparelink routes best/design.yaml
  sparelink routes best/design.yaml --fault 7
  sparelink routes best/design.yaml --recovery tables --fault 7 --fault 9:10 --tables tables.csv")]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    faults: FaultArgs,
    /// Save the routing tables for these faults
    #[arg(long, value_name = "FILE.csv")]
    tables: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let design = args.limits.apply(args.input.design(context)?, false, context)?;
    args.input
        .guard()
        .file("tables", args.tables.as_ref(), OutputKind::RoutingTable)
        .check(context)?;
    note_unused_seed(&design, context);
    context.has_no_effect(&["delay-model"], "`routes` times nothing");
    let placing =
        MapOptions::new().lowest_capacity(args.limits.is_lowest() && design.mapped().is_none());
    let design = complete_with(&design, &placing, context)?.0;
    let faults = &args.faults.resolve(Some(&design))?;
    let design = &if args.limits.is_lowest() { design.tightest_under(faults)? } else { design };
    let (faults, router) = (&design.fault_set(faults)?, design.router());
    let routed = &router.under(faults);
    match &args.tables {
        Some(file) => context.save(file, &tables::csv(routed, faults)?)?,
        // Paths are shown only if their tables pass the check.
        None => _ = routed.tables(faults)?,
    }
    let (control, deadlocking_faults) =
        (&context.control, design.deadlocking_faults(&context.control));
    let violations = Reading::of(routed).violations(design, faults.components());
    let report = Report {
        faults,
        routed,
        routes: routed.to_routes(),
        deadlocking_faults,
        control,
        violations,
    };
    context.report(|| report.json(), || report.text())
}
