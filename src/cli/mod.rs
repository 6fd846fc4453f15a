//! The command line. It fills in a request from its arguments, and only it prints.

mod arguments;
mod progress;
mod terminal;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;

use arguments::{COMPLETIONS, command_line, request_of};
use terminal::Terminal;

use crate::base::control::Control;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::panics;
use crate::base::spelling::Spelling;
use crate::commands::{Context, Form};

/// Runs the `sparelink` command with the process's arguments. It is no part of the library's API.
pub fn run_command_line() -> ExitCode {
    run_arguments(std::env::args_os()).into()
}

/// Runs a command line as the process's own, and gives its exit status.
pub fn run_arguments(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    panics::report_panics_plainly();
    let outcome = panics::caught(|| {
        let matches = command_line().get_matches_from(arguments);
        let (name, matches) = matches.subcommand().expect("a command is required");
        let terminal = Arc::new(Terminal::new(matches.get_flag("quiet")));
        let outcome = match name {
            COMPLETIONS => print_completions(matches, &terminal),
            _ => run(name, matches, &terminal),
        };
        terminal.clear_progress();
        outcome
    });
    match outcome.and_then(|outcome| outcome) {
        Ok(()) => 0,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {}", error.clone().spelt(Spelling::Flags));
            if error.kind() == ErrorKind::Input { 2 } else { 1 }
        }
    }
}

fn run(name: &str, matches: &clap::ArgMatches, terminal: &Arc<Terminal>) -> Result<()> {
    let request = request_of(name, matches)?;
    if let Some(threads) = request.common.threads.map(usize::from) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
        pool.map_err(|cause| Error::no_threads(threads, cause))?;
    }
    let control = terminal.watch(request.limited(Control::new())?);
    if !request.entry.stops_itself {
        terminal.end_when_overdue(&control);
    }
    let form = if matches.get_flag("json") { Form::Json } else { Form::Text };
    let printed = request.run_limited(control, form, terminal.clone())?;
    terminal.print(if form == Form::Json { &printed.json } else { &printed.text })?;
    printed.verdict
}

fn print_completions(matches: &clap::ArgMatches, terminal: &Arc<Terminal>) -> Result<()> {
    const UNUSED: [&str; 2] = ["json", "seed"];
    let given = UNUSED.into_iter().filter(|name| arguments::is_given(matches, name));
    Context::new(Control::new(), Form::Text, given.map(String::from).collect(), terminal.clone())
        .has_no_effect(&UNUSED, "the script is always the same");
    let shell: clap_complete::Shell = *matches.get_one("shell").expect("a shell is required");
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command_line(), "sparelink", &mut script);
    terminal.print(&String::from_utf8_lossy(&script))
}
