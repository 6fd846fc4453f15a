//! `schema`: the design file's JSON Schema.

use super::context::Context;
use crate::error::Result;
use crate::files::design_schema;
use crate::reports::json_text;

const EXAMPLE: &str = "\
Example:
  sparelink schema > design.schema.json

An editor then checks and completes a design file whose first line is:
  # yaml-language-server: $schema=design.schema.json";

/// Print the design file's JSON Schema, for editors
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub(super) struct Args {}

pub(super) fn run(_: &Args, context: &Context) -> Result<()> {
    context.has_no_effect(&["seed"], "the schema is always the same");
    context.print(&json_text(&design_schema()))
}
