//! The flags that every command takes, resolved once, and all output.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use itertools::Itertools;
use serde::Serialize;
use serde_json::json;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::embedding::{Answer, Host};
use super::progress::Bar;
use crate::control::{Control, time_limit};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::files::write_atomically;
use crate::limits::Compliance;
use crate::reports::{design_text, json_text, left_out_json, merged};
use crate::spelling::Spelling;
use crate::text::printable;

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub(super) struct GlobalArgs {
    /// Print one JSON object
    #[arg(long, global = true)]
    json: bool,
    /// The seed of every random choice
    #[arg(long, global = true, default_value_t = 1)]
    seed: u64,
    /// Threads to use [default: all cores]
    #[arg(long, global = true, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Stop searching after this long, with the best answer so far
    #[arg(long, global = true, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// Print no notes, warnings or progress
    #[arg(long, short, global = true)]
    quiet: bool,
    /// The names of all the flags that the user gave, the command's own included.
    #[arg(skip)]
    pub given: HashSet<String>,
}

pub(super) struct Context {
    pub control: Control,
    pub json: bool,
    quiet: bool,
    /// The flags that were given, and have not been said to have no effect.
    given: Mutex<HashSet<String>>,
    /// The outputs that have passed the guard.
    guarded: Mutex<HashSet<PathBuf>>,
    bar: Arc<Bar>,
    interrupted: Arc<AtomicBool>,
    /// Set once any result is being printed or saved.
    has_answered: Arc<Mutex<bool>>,
    /// Set where another program runs the command. It then takes the output, and keeps its signals.
    host: Option<Arc<Host>>,
}

impl Context {
    pub fn new(args: &GlobalArgs) -> Result<Self> {
        if let Some(threads) = args.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
            pool.map_err(|cause| {
                Error::failed(format!("cannot start {threads} threads: {cause}"))
                    .help("give --threads a smaller number")
            })?;
        }
        let mut context = Self::hosted(args, Control::new(), None)?;
        context.control = context.control.clone().interrupt(context.interrupted.clone());
        if !args.quiet && io::stderr().is_terminal() {
            let bar = context.bar.clone();
            context.control =
                context.control.clone().on_progress(move |progress| bar.show(progress));
        }
        Ok(context)
    }

    pub fn hosted(args: &GlobalArgs, control: Control, host: Option<Arc<Host>>) -> Result<Self> {
        let mut control = control.seed(args.seed);
        if let Some(seconds) = args.time_limit {
            control = control.time_limit(time_limit(seconds)?);
        }
        Ok(Self {
            control,
            json: args.json,
            quiet: args.quiet,
            given: Mutex::new(args.given.clone()),
            guarded: Mutex::default(),
            bar: Arc::new(Bar::new()),
            interrupted: Arc::default(),
            has_answered: Arc::default(),
            host,
        })
    }

    /// The design that the host holds under this name, in place of a file.
    pub fn given_design(&self, name: &Path) -> Option<Design> {
        self.host.as_ref()?.design(name)
    }

    /// Adds to the host's answer, if there is a host.
    pub fn hand_over(&self, add: impl FnOnce(&mut Answer)) {
        if let Some(host) = &self.host {
            host.answer(add);
        }
    }

    /// From now on, Ctrl-C or SIGTERM stops the search and keeps its best answer. A second Ctrl-C
    /// ends the process. A second SIGTERM does not, since `timeout` and Slurm may send several.
    pub fn catch_interrupt(&self) {
        const KILLED_BY_INTERRUPT: i32 = 130;
        if self.host.is_some() {
            return;
        }
        let stop = || self.interrupted.clone();
        // Without a handler a signal still ends the process, so a failure to set one is no error.
        let _ = flag::register_conditional_shutdown(SIGINT, KILLED_BY_INTERRUPT, stop());
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register(signal, stop());
        }
    }

    fn begin_answer(&self) {
        self.has_answered.lock().into_iter().for_each(|mut it| *it = true);
    }

    /// Says on standard error what was worked out or done.
    pub fn note(&self, text: &str) {
        self.tell("note", text);
    }

    /// Says on standard error what may be wrong.
    pub fn warn(&self, text: &str) {
        self.tell("warning", text);
    }

    /// Warns, once, of those of these `flags` that the user gave. `reason` follows "since".
    pub fn has_no_effect(&self, flags: &[&str], reason: &str) {
        let mut given = self.given.lock().unwrap_or_else(PoisonError::into_inner);
        let unused =
            flags.iter().filter(|&&flag| given.remove(flag)).map(|flag| format!("--{flag}"));
        let (subject, verb) = match unused.collect_vec().split_last() {
            None => return,
            Some((only, [])) => (only.clone(), "changes"),
            Some((last, others)) => (format!("{} and {last}", others.join(", ")), "change"),
        };
        self.warn(&format!("{subject} {verb} nothing, since {reason}"));
    }

    /// Whether the result is given as JSON alone. A host takes the text too.
    pub fn is_json_only(&self) -> bool {
        self.json && self.host.is_none()
    }

    fn tell(&self, label: &'static str, text: &str) {
        let text = printable(&Spelling::Flags.of(text)).into_owned();
        if let Some(host) = &self.host {
            host.answer(|answer| answer.remarks.push((label, text)));
        } else if !self.quiet {
            self.bar.clear();
            let _ = writeln!(io::stderr(), "{label}: {text}");
        }
    }

    /// Prints the result: `json` with `--json`, else `text`.
    pub fn report<T: Serialize>(
        &self,
        json: impl FnOnce() -> T,
        text: impl FnOnce() -> String,
    ) -> Result<()> {
        let left_out = || self.control.left_out();
        let json = || {
            let result = json();
            match left_out().as_slice() {
                [] => json_text(&result),
                left_out => json_text(&merged([json!(result), left_out_json(left_out)])),
            }
        };
        let text = || match (text(), left_out()) {
            (text, left_out) if left_out.is_empty() || text.is_empty() => text,
            (text, left_out) => {
                format!("{text}\nLeft out for lack of time: {}\n", left_out.join("; "))
            }
        };
        if let Some(host) = &self.host {
            let (json, text) = (json(), text());
            host.answer(|answer| (answer.json, answer.text) = (Some(json), text));
            return Ok(());
        }
        self.print(&if self.json { json() } else { text() })
    }

    /// From now on, the process ends if it has no answer when its time is up. This is for commands
    /// with steps that cannot be stopped, and with no best answer so far that could be lost.
    pub fn end_when_overdue(&self) {
        /// For what has been given up to come to its end, and be printed.
        const PATIENCE: Duration =
            Duration::from_millis(if cfg!(debug_assertions) { 30_000 } else { 550 });
        const POLL: Duration = Duration::from_millis(20);
        if self.host.is_some() {
            return;
        }
        let (control, output, bar) =
            (self.control.clone(), self.has_answered.clone(), self.bar.clone());
        std::thread::spawn(move || {
            while !control.is_overdue() {
                std::thread::sleep(POLL);
            }
            std::thread::sleep(PATIENCE);
            let has_answered = output.lock();
            if has_answered.as_ref().is_ok_and(|it| !**it) {
                bar.clear();
                let _ = writeln!(
                    io::stderr(),
                    "error: {}",
                    Error::out_of_time().spelt(Spelling::Flags)
                );
                std::process::exit(1);
            }
        });
    }

    /// Writes to standard output. A reader that has gone away is no error.
    pub fn print(&self, text: &str) -> Result<()> {
        self.begin_answer();
        self.bar.clear();
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::failed(format!("cannot write the result: {cause}")))
            }
            _ => Ok(()),
        }
    }

    /// Saves a design file: JSON if the path ends so, else YAML, which names any broken `limits`.
    pub fn save_design(&self, path: &Path, design: &Design, limits: &Compliance) -> Result<()> {
        let ending = path.extension().map(|ending| ending.to_string_lossy().to_lowercase());
        if let Some(ending) =
            ending.filter(|ending| !["yaml", "yml", "json"].contains(&ending.as_str()))
        {
            self.warn(&format!("a design file is YAML, though this one is named .{ending}"));
        }
        self.save(path, &design_text(path, design, limits))
    }

    /// Only the guard calls this.
    pub fn allow_saving(&self, paths: impl IntoIterator<Item = PathBuf>) {
        self.guarded.lock().unwrap_or_else(PoisonError::into_inner).extend(paths);
    }

    /// Writes a file that has passed the guard, atomically.
    pub fn save_quietly(&self, path: &Path, contents: &str) -> Result<()> {
        let is_guarded = self.guarded.lock().is_ok_and(|guarded| guarded.contains(path));
        assert!(is_guarded, "{} has not passed the guard", path.display());
        write_atomically(path, contents.as_bytes())
    }

    /// The same, and says so.
    pub fn save(&self, path: &Path, contents: &str) -> Result<()> {
        self.begin_answer();
        self.save_quietly(path, contents)?;
        self.note(&format!("saved {}", path.display()));
        Ok(())
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.bar.clear();
    }
}
