//! The command line: one file for each command. Only this module prints.

mod choices;
mod compare;
mod conditions;
mod constraints;
mod context;
mod delay;
pub mod embedding;
mod explore;
mod export;
mod faults;
mod guard;
mod input;
mod inspect;
mod limits;
mod map;
mod multistage;
mod network;
mod output_kinds;
mod panics;
mod placement;
mod progress;
mod ranges;
mod reading;
mod reliability;
mod reproduce;
mod resilience;
mod routes;
mod schema;
mod simulate;
mod spares;
mod sweep;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{ErrorKind, Result};
use crate::spelling::Spelling;
use context::{Context, GlobalArgs};

const EXAMPLES: &str = "\
Examples:
  sparelink explore mms                     design a network for a built-in application
  sparelink explore my-app.yaml --out best  do so for your own, and save the design and a report
  sparelink reliability best/design.yaml    its exact reliability and weak spots

Exit status: 0 on success, 2 for bad input or usage, 1 if there is no solution or something failed.";

/// Design networks-on-chip that survive faults.
#[derive(Parser)]
#[command(name = "sparelink", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalArgs,
}

#[derive(Subcommand)]
enum Command {
    Explore(explore::Args),
    Inspect(inspect::Args),
    Map(map::Args),
    Compare(compare::Args),
    Spares(spares::Args),
    Routes(routes::Args),
    Reliability(reliability::Args),
    Delay(delay::Args),
    Resilience(resilience::Args),
    Multistage(multistage::Args),
    Simulate(simulate::Args),
    Export(export::Args),
    Sweep(sweep::Args),
    Reproduce(reproduce::Args),
    Schema(schema::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(sparelink completions bash)")]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

fn run(command: Command, context: &Context) -> Result<()> {
    // These keep their best design so far, and stop every step themselves.
    if !matches!(
        command,
        Command::Explore(_)
            | Command::Map(_)
            | Command::Spares(_)
            | Command::Compare(_)
            | Command::Sweep(_)
    ) {
        context.end_when_overdue();
    }
    match command {
        Command::Explore(args) => explore::run(&args, context),
        Command::Inspect(args) => inspect::run(&args, context),
        Command::Map(args) => map::run(&args, context),
        Command::Compare(args) => compare::run(&args, context),
        Command::Spares(args) => spares::run(&args, context),
        Command::Routes(args) => routes::run(&args, context),
        Command::Reliability(args) => reliability::run(&args, context),
        Command::Delay(args) => delay::run(&args, context),
        Command::Resilience(args) => resilience::run(&args, context),
        Command::Multistage(args) => multistage::run(&args, context),
        Command::Simulate(args) => simulate::run(&args, context),
        Command::Export(args) => export::run(&args, context),
        Command::Sweep(args) => sweep::run(&args, context),
        Command::Reproduce(args) => reproduce::run(&args, context),
        Command::Schema(args) => schema::run(&args, context),
        Command::Completions { shell } => {
            context.has_no_effect(&["json", "seed"], "the script is always the same");
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sparelink", &mut script);
            context.print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Lets `--rate -1e-6` reach the check that explains it, instead of being taken for a flag.
fn accept_negative_values(command: clap::Command) -> clap::Command {
    let accept = |arg: clap::Arg| {
        let takes_value = arg.get_action().takes_values() && !arg.is_positional();
        let takes_path = arg.get_value_hint() != clap::ValueHint::Unknown;
        arg.allow_hyphen_values(takes_value && !takes_path)
    };
    command.mut_args(accept).mut_subcommands(accept_negative_values)
}

fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Cli, clap::Error> {
    let matches = accept_negative_values(Cli::command()).try_get_matches_from(arguments)?;
    let mut cli: Cli = clap::FromArgMatches::from_arg_matches(&matches)?;
    if let Some((_, own)) = matches.subcommand() {
        let ids = own.ids().map(clap::Id::as_str);
        let given = ids.filter(|id| own.value_source(id) == Some(ValueSource::CommandLine));
        cli.global.given = given.map(|id| id.replace('_', "-")).collect();
    }
    Ok(cli)
}

/// Runs the `sparelink` command with the process's arguments. It is no part of the library's API.
pub fn run_command_line() -> ExitCode {
    run_arguments(std::env::args_os()).into()
}

/// Runs a command line as the process's own, and gives its exit status.
pub fn run_arguments(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    panics::report_panics_plainly();
    let outcome = panics::caught(|| {
        let cli = parse(arguments).unwrap_or_else(|error| error.exit());
        run(cli.command, &Context::new(&cli.global)?)
    });
    match outcome.and_then(|outcome| outcome) {
        Ok(()) => 0,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {}", error.clone().spelt(Spelling::Flags));
            if error.kind() == ErrorKind::Input { 2 } else { 1 }
        }
    }
}
