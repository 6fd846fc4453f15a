//! `reproduce`: the papers' tables and figures.

use std::path::PathBuf;

use serde_json::json;

use super::context::Context;
use super::guard::ForceArgs;
use super::output_kinds::OutputKind;
use crate::error::{Error, Result};
use crate::reproduction::{Effort, manifest, reproduce};
use crate::text::{counted, printable};

/// Recompute the four papers' tables and figures, and sparelink's best designs
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  sparelink reproduce --out results\n  sparelink reproduce --quick --out check"
)]
pub(super) struct Args {
    /// The folder to write
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Only the tables and figures that take seconds, and no pages
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    force: ForceArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if context.control.time_left().is_some() {
        return Err(Error::input("results that a time limit cut short would not repeat")
            .help("leave out --time-limit, or use --quick"));
    }
    let effort = if args.quick { Effort::Quick } else { Effort::Full };
    let kinds =
        manifest(effort).map(|(name, heading)| (name, OutputKind::in_results(name, heading)));
    args.force.guard(None::<PathBuf>).folder(Some(&args.out), kinds).check(context)?;
    let files = reproduce(effort, &context.control)?;
    for (name, contents) in &files {
        context.save_quietly(&args.out.join(name), contents)?;
    }
    let json = || json!({"files": files.iter().map(|file| &file.0).collect::<Vec<_>>()});
    context.report(json, || {
        format!(
            "Wrote {} to {}.\n",
            counted(files.len(), "file"),
            printable(&args.out.to_string_lossy())
        )
    })
}
