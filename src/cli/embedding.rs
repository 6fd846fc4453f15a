//! Runs a command inside another program. The Python package is built on this, so that its keywords,
//! checks and figures are the command's own. It is no part of the library's API.

use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use clap::error::{ContextKind, ErrorKind};
use clap::{ArgAction, CommandFactory};
use serde::Serialize;

use super::context::Context;
pub use super::panics::{caught, report_panics_plainly};
pub use super::run_arguments;
use super::{Cli, parse};
use crate::control::Control;
use crate::design::Design;
use crate::error::Error;
use crate::exploration::Exploration;
use crate::reliability::ReliabilityModel;
use crate::spelling::Spelling;

/// All that a command gives. Its words name flags.
#[derive(Debug, Default)]
pub struct Answer {
    /// What `--json` prints, unless it failed before it had a result.
    pub json: Option<String>,
    /// The same as text.
    pub text: String,
    /// Each `note` and `warning`.
    pub remarks: Vec<(&'static str, String)>,
    /// Why it failed, which it may do with a result.
    pub error: Option<Error>,
    /// From `explore`.
    pub exploration: Option<Exploration>,
    /// From `spares` and `reliability`.
    pub model: Option<ReliabilityModel>,
}

pub(super) struct Host {
    designs: Vec<(String, Design)>,
    answer: Mutex<Answer>,
}

impl Host {
    pub fn design(&self, name: &Path) -> Option<Design> {
        self.designs.iter().find(|it| Path::new(&it.0) == name).map(|it| it.1.clone())
    }

    pub fn answer<T>(&self, change: impl FnOnce(&mut Answer) -> T) -> T {
        change(&mut self.answer.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Runs a command line on the current thread pool. It may name `designs` in place of files.
/// `control` brings the interrupt and the progress callback.
pub fn run(arguments: Vec<OsString>, designs: Vec<(String, Design)>, control: Control) -> Answer {
    let host = Arc::new(Host { designs, answer: Mutex::default() });
    let outcome = parse(arguments).map_err(|error| refusal(&error)).and_then(|cli| {
        super::run(cli.command, &Context::hosted(&cli.global, control, Some(host.clone()))?)
    });
    let error = outcome.err().map(|error| error.spelt(Spelling::Flags));
    Answer { error, ..host.answer(std::mem::take) }
}

/// The parser's complaint, without its talk of usage.
fn refusal(error: &clap::Error) -> Error {
    let whole = error.render().to_string().replace(">...", ">").replace("  <FILE>", " a design");
    let complaint = whole.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let complaint = complaint.split("\n  [possible values").next().unwrap_or_default();
    let (problem, mend) = complaint.split_once("\n  help: ").unzip();
    let refusal =
        Error::input(itertools::join(problem.unwrap_or(complaint).split_whitespace(), " "));
    let usual = match error.kind() {
        ErrorKind::ArgumentConflict => Some("leave out one of them".to_owned()),
        ErrorKind::MissingRequiredArgument => Some("give that too".to_owned()),
        _ => error.get(ContextKind::ValidValue).map(|all| format!("use one of: {all}")),
    };
    mend.map(str::to_owned).or(usual).into_iter().fold(refusal, Error::help)
}

/// One flag of a command.
#[derive(Debug, Serialize)]
pub struct Flag {
    /// Without its dashes.
    name: String,
    help: String,
    /// Such as `SECONDS`.
    value_name: Option<String>,
    takes_value: bool,
    /// Whether several values are given by repeating it, and not with commas.
    is_repeated: bool,
    choices: Vec<String>,
}

/// Each command with its own flags, and those that all commands take.
pub fn flags() -> Vec<(String, Vec<Flag>)> {
    let flag = |arg: &clap::Arg| {
        let takes_value = arg.get_action().takes_values();
        let choices = arg.get_possible_values().into_iter().filter(|_| takes_value);
        let default = arg.get_default_values().first().filter(|_| takes_value);
        let default = default.map_or(String::new(), |it| format!(" [default: {}]", it.display()));
        Some(Flag {
            name: arg.get_long()?.to_owned(),
            help: format!("{}{default}", arg.get_help()?),
            value_name: arg.get_value_names().and_then(<[_]>::first).map(ToString::to_string),
            takes_value,
            is_repeated: matches!(arg.get_action(), ArgAction::Append),
            choices: choices.map(|value| value.get_name().to_owned()).collect(),
        })
    };
    let cli = Cli::command();
    let each = cli.get_subcommands().map(|command| {
        let flags = command.get_arguments().chain(cli.get_arguments()).filter_map(flag);
        (command.get_name().to_owned(), flags.collect())
    });
    each.collect()
}

/// Whether a table's heading names the sender, and whether it names the receiver.
pub fn names_ends(heading: &str) -> [bool; 2] {
    crate::files::names_ends(heading)
}

/// Reads text that the host made from its own table or graph, as a file called `name` is read.
/// Only what is in quotes is text, and other numbers are values. Gives the design file as JSON,
/// not yet checked, and the warnings.
///
/// # Errors
///
/// For all that the reader of that `format` refuses.
pub fn read_values(
    name: &str,
    text: String,
    format: Option<&str>,
    volume: Option<&str>,
) -> Result<(String, Vec<String>), Error> {
    use crate::files::{ReadOptions, Source, read};
    let format = format.map(str::parse).transpose()?;
    let options = ReadOptions { format, volume, ..ReadOptions::default() };
    let (file, reading) = read(&Source::of_values(name, text), &options)?;
    let json = serde_json::to_string(&file).expect("a design file is plain data");
    Ok((json, Spelling::Options.of_each(&reading.notes.warnings)))
}
