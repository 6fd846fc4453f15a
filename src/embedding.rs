//! What the Python package needs beside the public API. It is no part of that API.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::base::control::Control;
use crate::base::error::{Error, Result};
pub use crate::base::panics::{caught, report_panics_plainly};
use crate::base::spelling::respelt;
use crate::base::text::printable;
#[cfg(feature = "cli")]
pub use crate::cli::run_arguments;
use crate::commands::{
    COMMANDS, Common, ConditionSettings, Context, Form, Remarks, Request, Setting, Settings,
};
pub use crate::commands::{Given, Kept};
use crate::design::Design;
use crate::files::{ReadOptions, Source, read};
use crate::reliability::Conditions;

/// Keywords, each with its values.
pub type Keywords = Vec<(String, Vec<Given>)>;

/// All that a command gives, in Python's words.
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
    /// What can still be asked for curves and reports.
    pub kept: Kept,
}

/// Runs a command on the current thread pool. `control` brings the interrupt and the progress.
pub fn run(command: &str, keywords: Keywords, control: &Control) -> Answer {
    let outcome = Request::new(command).and_then(|mut request| {
        for (keyword, values) in keywords {
            request.fill(&keyword.replace('_', "-"), values)?;
        }
        request.run(control)
    });
    match outcome {
        Ok(crate::Answer { printed, remarks }) => Answer {
            json: Some(printed.json),
            text: printed.text,
            remarks: remarks
                .iter()
                .map(|it| it.parts())
                .map(|(label, text)| (label, remark(text)))
                .collect(),
            error: printed.verdict.err().map(for_python),
            kept: printed.kept,
        },
        Err(error) => Answer { error: Some(for_python(error)), ..Answer::default() },
    }
}

/// The conditions that `keywords` give for scoring `design`, and the warnings about them.
///
/// # Errors
///
/// If a keyword is unknown or out of range.
pub fn conditions(keywords: Keywords, design: &Design) -> Result<(Conditions, Vec<String>)> {
    let (mut settings, remarks) = (ConditionSettings::default(), Arc::new(Remarks::default()));
    let given = keywords.iter().map(|it| it.0.replace('_', "-")).collect();
    let context = Context::new(Control::new(), Form::Json, given, remarks.clone());
    for (keyword, values) in keywords {
        let filled = settings.fill(&keyword.replace('_', "-"), values);
        filled
            .unwrap_or_else(|| Err(Error::input("it is unknown").of_setting(&keyword)))
            .map_err(for_python)?;
    }
    let conditions = settings.resolve(&design.settings.lifetimes, &context).map_err(for_python)?;
    ConditionSettings::note_spare_links(design, &context);
    let remarks = remarks.take();
    let warnings = remarks.iter().map(|it| it.parts()).filter(|it| it.0 == "warning");
    Ok((conditions, warnings.map(|it| remark(it.1)).collect()))
}

fn for_python(error: Error) -> Error {
    error.spelt_by(in_keywords)
}

fn remark(text: &str) -> String {
    printable(&in_keywords(text)).into_owned()
}

/// `text`, with its settings written as Python's keywords, such as `switch=0.9`.
fn in_keywords(text: &str) -> String {
    static SWITCHES: LazyLock<FxHashSet<String>> = LazyLock::new(|| {
        let all = COMMANDS.iter().flat_map(|entry| entry.settings());
        all.filter(|it| it.is_switch).map(|it| it.name).collect()
    });
    respelt(text, |name, value| {
        let keyword = name.replace('-', "_");
        match value {
            _ if FOR_A_TERMINAL.contains(&name) => "`to_dict()`".to_owned(),
            None if SWITCHES.contains(name) => format!("`{keyword}=True`"),
            None => format!("`{keyword}`"),
            Some(number) if number.parse::<f64>().is_ok() => format!("`{keyword}={number}`"),
            Some(text) => format!("`{keyword}=\"{text}\"`"),
        }
    })
}

/// These choose what the command prints. A Python result holds all of that.
const FOR_A_TERMINAL: [&str; 2] = ["json", "csv"];

/// One keyword of a function.
#[derive(Debug, Serialize)]
pub struct Keyword {
    name: String,
    help: String,
    /// Such as `SECONDS`.
    value_name: Option<&'static str>,
    takes_value: bool,
    takes_list: bool,
    choices: Vec<&'static str>,
}

fn keywords(settings: Vec<Setting>) -> Vec<Keyword> {
    let offered = |it: &Setting| !it.is_positional && !FOR_A_TERMINAL.contains(&it.name.as_str());
    let each = settings.into_iter().filter(offered).map(|setting| {
        let default = setting.default.map_or(String::new(), |it| format!(" [default: {it}]"));
        Keyword {
            name: setting.name.replace('-', "_"),
            help: in_keywords(&setting.help) + &default,
            value_name: setting.value_name,
            takes_value: !setting.is_switch,
            takes_list: setting.is_repeated || setting.is_list,
            choices: setting.choices.iter().map(|choice| choice.0).collect(),
        }
    });
    each.collect()
}

/// Each command with its keywords.
pub fn command_keywords() -> Vec<(&'static str, Vec<Keyword>)> {
    let common = Common::default().describe();
    COMMANDS
        .iter()
        .map(|it| (it.name, keywords([it.settings(), common.clone()].concat())))
        .collect()
}

/// The keywords that [`conditions`] takes.
pub fn condition_keywords() -> Vec<Keyword> {
    keywords(ConditionSettings::default().describe())
}

/// Whether a table's heading names the sender, and whether it names the receiver.
pub fn names_ends(heading: &str) -> [bool; 2] {
    crate::files::names_ends(heading)
}

/// Reads text that Python made from its own table or graph, as a file called `name` is read. Only
/// what is in quotes is text, and other numbers are values. Gives the design file as JSON, not yet
/// checked, and the warnings.
///
/// # Errors
///
/// For all that the reader of that `format` refuses. The setting is `format` if naming one would
/// help.
pub fn read_values(
    name: &str,
    text: String,
    format: Option<&str>,
    volume: Option<&str>,
) -> Result<(String, Vec<String>)> {
    let format = format.map(str::parse).transpose()?;
    let options = ReadOptions { format, volume, ..ReadOptions::default() };
    let (file, reading) = read(&Source::of_values(name, text), &options).map_err(|error| {
        if error.asks_for("format") { error.of_setting("format") } else { error }
    })?;
    let json = serde_json::to_string(&file).expect("a design file is plain data");
    Ok((json, reading.notes.warnings.iter().map(|it| in_keywords(it)).collect()))
}
