//! Any command, chosen and filled in by name. Every front end comes in here.

use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Display};
use std::sync::Arc;

use serde_json::Value;

use super::context::{Context, Form, Frontend, Remark, Remarks};
use super::request::{Command, Given, Kept, Outcome, Setting, Settings, check_together, settings};
use super::{
    chip_yield, compare, delay, explore, export, inspect, map, multistage, reliability, reproduce,
    resilience, routes, schema, simulate, spares, sweep, synthesise,
};
use crate::base::control::{Control, time_limit};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::spelling::Spelling;
use crate::design::Design;
use crate::reports::{json_text, left_out_json, merged};

/// Every command, in the order of the help.
pub(crate) const COMMANDS: &[Entry] = &[
    Entry::of::<explore::Request>(),
    Entry::of::<synthesise::Request>(),
    Entry::of::<inspect::Request>(),
    Entry::of::<map::Request>(),
    Entry::of::<compare::Request>(),
    Entry::of::<spares::Request>(),
    Entry::of::<routes::Request>(),
    Entry::of::<reliability::Request>(),
    Entry::of::<chip_yield::Request>(),
    Entry::of::<delay::Request>(),
    Entry::of::<resilience::Request>(),
    Entry::of::<multistage::Request>(),
    Entry::of::<simulate::Request>(),
    Entry::of::<export::Request>(),
    Entry::of::<sweep::Request>(),
    Entry::of::<reproduce::Request>(),
    Entry::of::<schema::Request>(),
];

/// A [`Command`], with its type erased.
pub(crate) struct Entry {
    pub name: &'static str,
    pub alias: Option<&'static str>,
    pub about: &'static str,
    pub examples: &'static str,
    pub stops_itself: bool,
    blank: fn() -> Box<dyn AnyCommand>,
}

impl Entry {
    const fn of<C: Command>() -> Self {
        Self {
            name: C::NAME,
            alias: C::ALIAS,
            about: C::ABOUT,
            examples: C::EXAMPLES,
            stops_itself: C::STOPS_ITSELF,
            blank: || Box::new(C::default()),
        }
    }

    /// The command's own settings, without the [`Common`] ones.
    pub fn settings(&self) -> Vec<Setting> {
        (self.blank)().describe()
    }
}

trait AnyCommand: Settings + Send + Sync {
    fn run_boxed(&self, context: &Context) -> Result<Box<dyn Outcome>>;
}

impl<C: Command> AnyCommand for C {
    fn run_boxed(&self, context: &Context) -> Result<Box<dyn Outcome>> {
        Ok(Box::new(self.run(context)?))
    }
}

settings! {
    /// What every command takes.
    struct Common {
        /// The seed of every random choice
        seed: u64 => default(1),
        /// Threads to use [default: all cores]
        threads: Option<u16> => within(1..=1024),
        /// Stop searching after this long, with the best answer so far
        time_limit: Option<f64> => value("SECONDS"),
    }
}

/// One of the `sparelink` commands, with its settings, which are named and written as its flags
/// are.
///
/// It checks, warns and saves as the command does. So it is the way to `export` and `sweep`, and to
/// any flag that has no function of its own.
///
/// ```
/// use sparelink::{Control, Design, Request};
///
/// let folder = tempfile::tempdir().unwrap();
/// let (design, control) = (Design::load("pip")?, Control::new());
///
/// let export = Request::new("export")?.design(&design)?.set("to", "openpsa")?.set("switch", 0.99)?;
/// assert!(export.run(&control)?.text().contains("<opsa-mef>"));
///
/// let plan = folder.path().join("plan.yaml");
/// std::fs::write(&plan, "{applications: [pip], budgets: [2, 4], link: 0.99}").unwrap();
/// let sweep = Request::new("sweep")?.set("plan", plan.display())?.set("out", folder.path().display())?;
/// assert!(sweep.run(&control)?.json().contains("\"finished\": 2"));
///
/// let error = Request::new("map")?.set("strategy", "best").unwrap_err();
/// assert_eq!(error.setting(), Some("strategy"));
/// # Ok::<(), sparelink::Error>(())
/// ```
#[must_use]
pub struct Request {
    pub(crate) entry: &'static Entry,
    pub(crate) common: Common,
    own: Box<dyn AnyCommand>,
    given: BTreeMap<String, (Setting, Vec<Given>)>,
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let given = self.given.iter().map(|(name, (_, values))| (name, values));
        write!(f, "{} ", self.entry.name)?;
        f.debug_map().entries(given).finish()
    }
}

impl Request {
    /// The command of this name, such as `export`, with its defaults.
    ///
    /// # Errors
    ///
    /// If there is no such command.
    pub fn new(command: &str) -> Result<Self> {
        let entry =
            COMMANDS.iter().find(|entry| entry.name == command || entry.alias == Some(command));
        let entry = entry
            .ok_or_else(|| Error::unknown("command", command, COMMANDS.iter().map(|it| it.name)))?;
        Ok(Self { entry, common: Common::default(), own: (entry.blank)(), given: BTreeMap::new() })
    }

    /// Sets `file`, or what the flag `--setting` does. A flag without a value takes `true`, and one
    /// that may be repeated takes one more value with each call.
    ///
    /// # Errors
    ///
    /// If the command has no such setting, or the value cannot be read. [`Error::setting`] names
    /// it.
    pub fn set(mut self, setting: &str, value: impl Display) -> Result<Self> {
        self.fill(&setting.replace('_', "-"), vec![value.to_string().as_str().into()])?;
        Ok(self)
    }

    /// Gives it a design in place of a file.
    ///
    /// # Errors
    ///
    /// If the command reads no design.
    pub fn design(mut self, design: &Design) -> Result<Self> {
        let name = design.application.title().to_owned();
        self.fill("file", vec![Given::Design(name, Box::new(design.clone()))])?;
        Ok(self)
    }

    pub(crate) fn fill(&mut self, name: &str, mut values: Vec<Given>) -> Result<()> {
        if let Some((_, earlier)) = self.given.remove(name).filter(|it| it.0.is_repeated) {
            values.splice(..0, earlier);
        }
        let filled =
            self.common.fill(name, values.clone()).or_else(|| self.own.fill(name, values.clone()));
        let setting = filled.unwrap_or_else(|| {
            let all = [self.own.describe(), self.common.describe()].concat();
            Err(Error::unknown("setting", name, all.iter().map(|it| it.name.as_str()))
                .of_setting(name))
        })?;
        if setting.counts_as_given(&values) {
            self.given.insert(name.to_owned(), (setting, values));
        }
        Ok(())
    }

    /// Runs it. A `seed` or a `time-limit` that was set replaces that of `control`.
    ///
    /// # Errors
    ///
    /// Where the command fails without a result. One that has a result too says so in
    /// [`Answer::verdict`].
    pub fn run(&self, control: &Control) -> Result<Answer> {
        let remarks = Arc::new(Remarks::default());
        let work = || self.run_limited(self.limited(control.clone())?, Form::Both, remarks.clone());
        let printed = match self.common.threads.map(usize::from) {
            Some(threads) if threads != rayon::current_num_threads() => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
                pool.map_err(|cause| Error::no_threads(threads, cause))?.install(work)
            }
            _ => work(),
        }?;
        Ok(Answer { printed, remarks: remarks.take() })
    }

    /// The control under which the command runs.
    pub(crate) fn limited(&self, mut control: Control) -> Result<Control> {
        if self.given.contains_key("seed") {
            control = control.seed(self.common.seed);
        }
        let limit = self.common.time_limit.map(time_limit).transpose()?;
        Ok(limit.into_iter().fold(control, Control::time_limit))
    }

    /// `control` is from [`Self::limited`].
    pub(crate) fn run_limited(
        &self,
        control: Control,
        form: Form,
        frontend: Arc<dyn Frontend>,
    ) -> Result<Printed> {
        let mut given: HashSet<String> = self.given.keys().cloned().collect();
        given.extend((form == Form::Json).then(|| "json".to_owned()));
        check_together(&self.entry.settings(), &given)?;
        let context = Context::new(control, form, given, frontend);
        let outcome = self.own.run_boxed(&context).map_err(|error| self.blame(error))?;
        Ok(Printed::of(outcome, &context))
    }

    /// Bad input with no setting or position is blamed on a given setting that its hint names.
    fn blame(&self, error: Error) -> Error {
        let is_unexplained = error.kind() == ErrorKind::Input
            && error.setting().is_none()
            && error.position().is_none();
        match self.given.keys().find(|name| is_unexplained && error.asks_for(name)) {
            Some(name) => error.of_setting(name),
            None => error,
        }
    }
}

/// An outcome in the forms that its front end shows. A form that it does not show is empty.
#[derive(Debug)]
pub(crate) struct Printed {
    pub json: String,
    pub text: String,
    pub verdict: Result<()>,
    pub kept: Kept,
}

impl Printed {
    fn of(outcome: Box<dyn Outcome>, context: &Context) -> Self {
        let mut json = if context.wants_json() { outcome.json() } else { String::new() };
        let mut text = if context.form != Form::Json { outcome.text() } else { String::new() };
        if outcome.is_csv() && context.form == Form::Json {
            context.has_no_effect(&["json"], "⟦csv⟧ is printed");
            json = outcome.text();
        }
        // Writing either form may itself have run out of time.
        let left_out = context.control.left_out();
        if !left_out.is_empty() {
            // Reading a large result again takes long, and some end with this key already.
            let has_key = json.ends_with(&json_text(&left_out_json(&left_out))[1..]);
            if !has_key && let Ok(figures) = serde_json::from_str::<Value>(&json) {
                json = json_text(&merged([figures, left_out_json(&left_out)]));
            }
            let list = left_out.join("; ");
            if outcome.is_csv() {
                context.warn(&format!("left out for lack of time: {list}"));
            } else if !text.is_empty() {
                text += &format!("\nLeft out for lack of time: {list}\n");
            }
        }
        let verdict = outcome.verdict();
        Self { json, text, verdict, kept: outcome.into_kept() }
    }
}

/// What a [`Request`] gave.
#[derive(Debug)]
pub struct Answer {
    pub(crate) printed: Printed,
    pub(crate) remarks: Vec<Remark>,
}

impl Answer {
    /// What the command prints with `--json`.
    pub fn json(&self) -> &str {
        &self.printed.json
    }

    /// What it prints without.
    pub fn text(&self) -> &str {
        &self.printed.text
    }

    /// What was worked out or done on the way.
    pub fn notes(&self) -> Vec<String> {
        self.remarks_where(|remark| matches!(remark, Remark::Note(_)))
    }

    /// What had to be assumed, and the settings that changed nothing.
    pub fn warnings(&self) -> Vec<String> {
        self.remarks_where(|remark| matches!(remark, Remark::Warning(_)))
    }

    fn remarks_where(&self, is_wanted: fn(&&Remark) -> bool) -> Vec<String> {
        self.remarks.iter().filter(is_wanted).map(|it| Spelling::Options.of(it.parts().1)).collect()
    }

    /// Whether the command succeeded.
    ///
    /// # Errors
    ///
    /// If the result is only the nearest that was found to the design's limits.
    pub fn verdict(&self) -> Result<()> {
        self.printed.verdict.clone()
    }
}
