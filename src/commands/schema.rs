//! `schema`: the design file's JSON Schema.

use super::context::Context;
use super::request::{Command, Outcome, settings};
use crate::base::error::Result;
use crate::files::design_schema;
use crate::reports::json_text;

const EXAMPLES: &str = "\
Example:
  sparelink schema > design.schema.json

An editor then checks and completes a design file whose first line is:
  # yaml-language-server: $schema=design.schema.json";

settings! {
    /// The request of `schema`.
    struct Request {
    }
}

impl Command for Request {
    const NAME: &str = "schema";
    const ABOUT: &str = "Print the design file's JSON Schema, for editors";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Schema;

    fn run(&self, context: &Context) -> Result<Schema> {
        context.has_no_effect(&["seed"], "the schema is always the same");
        Ok(Schema)
    }
}

pub(crate) struct Schema;

impl Outcome for Schema {
    fn json(&self) -> String {
        json_text(&design_schema())
    }

    fn text(&self) -> String {
        self.json()
    }
}
