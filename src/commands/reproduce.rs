//! `reproduce`: the papers' tables and figures.

use std::path::PathBuf;

use serde_json::json;

use super::context::Context;
use super::guard::ForceSetting;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, printable};
use crate::reports::json_text;
use crate::reproduction::{Effort, manifest, reproduce};

const EXAMPLES: &str =
    "Examples:\n  sparelink reproduce --out results\n  sparelink reproduce --quick --out check";

settings! {
    /// The request of `reproduce`.
    struct Request {
        /// The folder to write
        out: PathBuf => value("DIR").default("results"),
        /// Only the tables and figures that take seconds, and no pages
        quick: bool,
        force: ForceSetting,
    }
}

impl Command for Request {
    const NAME: &str = "reproduce";
    const ABOUT: &str =
        "Recompute the four papers' tables and figures, and sparelink's best designs";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Written;

    fn run(&self, context: &Context) -> Result<Written> {
        if context.control.time_left().is_some() {
            return Err(Error::input("results that a time limit cut short would not repeat")
                .of_setting("time-limit")
                .help("leave out ⟦time-limit⟧, or use ⟦quick⟧"));
        }
        let effort = if self.quick { Effort::Quick } else { Effort::Full };
        let kinds =
            manifest(effort).map(|(name, heading)| (name, OutputKind::in_results(name, heading)));
        self.force.guard(None::<PathBuf>).folder(Some(&self.out), kinds).check(context)?;
        let files = reproduce(effort, &context.control)?;
        for (name, contents) in &files {
            context.save_quietly(&self.out.join(name), contents)?;
        }
        Ok(Written {
            folder: self.out.clone(),
            files: files.into_iter().map(|file| file.0).collect(),
        })
    }
}

pub(crate) struct Written {
    folder: PathBuf,
    /// The files that were written, by their paths in the folder.
    files: Vec<String>,
}

impl Outcome for Written {
    fn json(&self) -> String {
        json_text(&json!({"files": self.files}))
    }

    fn text(&self) -> String {
        let folder = self.folder.to_string_lossy();
        format!("Wrote {} to {}.\n", counted(self.files.len(), "file"), printable(&folder))
    }
}
