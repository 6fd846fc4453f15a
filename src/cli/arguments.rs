//! Offers each command's settings as flags, and fills in a request from those that are given.

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use crate::base::error::Result;
use crate::base::spelling::Spelling;
use crate::commands::{COMMANDS, Common, Given, Request, Setting, Settings};

pub(super) const COMPLETIONS: &str = "completions";

const EXAMPLES: &str = "\
Examples:
  sparelink explore mms                     design a network for a built-in application
  sparelink explore my-app.yaml --out best  do so for your own, and save the design and a report
  sparelink reliability best/design.yaml    its exact reliability and weak spots

Exit status: 0 on success, 2 for bad input or usage, 1 if there is no solution or something failed.";

pub(super) fn command_line() -> Command {
    let switch = |name: &'static str, help: &'static str| {
        Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
    };
    let common = itertools::chain!(
        [switch("json", "Print one JSON object")],
        Common::default().describe().into_iter().map(flag),
        [switch("quiet", "Print no notes, warnings or progress").short('q')],
    );
    let commands = COMMANDS.iter().map(|entry| {
        let mut heading = None;
        let flags = entry.settings().into_iter().map(|setting| {
            heading = setting.opens.or(heading);
            let own = setting.listed_under.or(heading);
            flag(setting).help_heading(own)
        });
        Command::new(entry.name)
            .aliases(entry.alias)
            .about(entry.about)
            .after_help(entry.examples)
            .args(flags)
    });
    let shell =
        Arg::new("shell").value_name("SHELL").required(true).help("The shell to complete for");
    let completions = Command::new(COMPLETIONS)
        .about("Print a shell's completion script")
        .after_help("Example:\n  source <(sparelink completions bash)")
        .arg(shell.value_parser(value_parser!(clap_complete::Shell)));
    Command::new("sparelink")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Design networks-on-chip that survive faults")
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands.chain([completions]))
        .args(common.map(|flag| flag.global(true).help_heading("Common options")))
}

fn flag(setting: Setting) -> Arg {
    let Setting { name, help, default, choices, .. } = &setting;
    let mut flag =
        Arg::new(name.clone()).help(Spelling::Flags.of(help)).required(setting.is_required);
    // The request would refuse these too, but a shell's completions need to know them.
    flag = flag.conflicts_with_all(setting.conflicts);
    if !setting.is_positional {
        flag = flag.long(name.clone());
    }
    if setting.is_switch {
        return flag.action(ArgAction::SetTrue);
    }
    let value_name = setting.value_name.map_or(name.to_uppercase().replace('-', "_"), String::from);
    flag = flag
        .value_name(value_name)
        .action(if setting.is_repeated { ArgAction::Append } else { ArgAction::Set })
        .value_delimiter(setting.has_commas.then_some(','))
        .default_values(default.clone())
        // So `--rate -1e-6` reaches the check that explains it, and is not taken for a flag.
        .allow_hyphen_values(!setting.is_positional && !setting.is_path);
    if setting.takes_several || setting.is_positional && setting.is_repeated {
        flag = flag.num_args(1..);
    }
    if choices.is_empty() {
        let hint = if setting.is_path { ValueHint::AnyPath } else { ValueHint::Unknown };
        return flag.value_parser(value_parser!(std::ffi::OsString)).value_hint(hint);
    }
    let choices = choices.iter().map(|(name, meaning, aliases)| {
        let choice = PossibleValue::new(*name).aliases(aliases.clone());
        if meaning.is_empty() { choice } else { choice.help(Spelling::Flags.of(meaning)) }
    });
    // Whether a name's case matters is for the request to say.
    flag.value_parser(PossibleValuesParser::new(choices)).ignore_case(true)
}

pub(super) fn is_given(matches: &ArgMatches, name: &str) -> bool {
    matches.value_source(name) == Some(ValueSource::CommandLine)
}

pub(super) fn request_of(command: &str, matches: &ArgMatches) -> Result<Request> {
    let mut request = Request::new(command)?;
    let settings = [request.entry.settings(), request.common.describe()].concat();
    for Setting { name, .. } in settings.iter().filter(|it| is_given(matches, &it.name)) {
        let values = matches.get_raw(name).into_iter().flatten();
        request.fill(name, values.map(|value| Given::Text(value.to_owned())).collect())?;
    }
    Ok(request)
}
