//! `delay`: the transaction-level model.

use super::context::Context;
use super::faults::FaultArgs;
use super::input::InputArgs;
use super::placement::{complete, note_unused_seed};
use crate::delay::DelayModel;
use crate::error::Result;
use crate::reports::delay::Report;

/// Time one iteration of the application, with no fault and under each single fault
#[derive(clap::Args)]
#[command(after_help = "\
The file's `timing` sets the prices and the size of a packet.

Examples:
  sparelink delay best/design.yaml
  sparelink delay best/design.yaml --fault 7 --json
  sparelink delay best/design.yaml --recovery tables --fault 7 --fault 9:10")]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    faults: FaultArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let design = args.input.design(context)?;
    args.input.guard().check(context)?;
    note_unused_seed(&design, context);
    let design = complete(&design, context)?;
    let (faults, router) =
        (&design.fault_set(&args.faults.resolve(Some(&design))?)?, design.router());
    let report = Report::new(&router, DelayModel::new(&design)?, faults, &context.control)?;
    context.report(|| report.json(), || report.text())
}
