//! The flags that every command takes, resolved once, and all output.

use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::progress::Bar;
use crate::control::{Control, time_limit};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::files::write_atomically;
use crate::limits::Compliance;
use crate::reports::limits::comments;
use crate::reports::merged;
use crate::spelling::Spelling;
use crate::text::{acts, printable};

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
}

pub(super) struct Context {
    pub control: Control,
    pub json: bool,
    quiet: bool,
    bar: Arc<Bar>,
    interrupted: Arc<AtomicBool>,
    /// Set once any result is being printed or saved.
    has_answered: Arc<Mutex<bool>>,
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
        let (bar, interrupted) =
            (Arc::new(Bar::new(!args.quiet)), Arc::new(AtomicBool::new(false)));
        let mut control = Control::new()
            .seed(args.seed)
            .interrupt(interrupted.clone())
            .with_progress(bar.clone());
        if let Some(seconds) = args.time_limit {
            control = control.time_limit(time_limit(seconds)?);
        }
        Ok(Self {
            control,
            json: args.json,
            quiet: args.quiet,
            bar,
            interrupted,
            has_answered: Arc::default(),
        })
    }

    /// From now on, Ctrl-C or SIGTERM stops the search and keeps its best answer. A second Ctrl-C
    /// ends the process. A second SIGTERM does not, since `timeout` and Slurm may send several.
    pub fn catch_interrupt(&self) {
        const KILLED_BY_INTERRUPT: i32 = 130;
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

    fn tell(&self, label: &str, text: &str) {
        if !self.quiet {
            self.bar.clear();
            let _ = writeln!(io::stderr(), "{label}: {}", printable(&Spelling::Flags.of(text)));
        }
    }

    /// Prints the result: `json` with `--json`, else `text`.
    pub fn report<T: Serialize>(
        &self,
        json: impl FnOnce() -> T,
        text: impl FnOnce() -> String,
    ) -> Result<()> {
        if self.json {
            return self.print(&self.json_text(&json()));
        }
        let (text, left_out) = (text(), self.control.left_out());
        match left_out.is_empty() || text.is_empty() {
            true => self.print(&text),
            false => {
                self.print(&format!("{text}\nLeft out for lack of time: {}\n", left_out.join("; ")))
            }
        }
    }

    /// A result as JSON, which ends with what there was no time for.
    pub fn json_text(&self, result: &impl Serialize) -> String {
        match self.control.left_out() {
            none if none.is_empty() => json_text(result),
            left_out => json_text(&merged([json!(result), json!({"left_out": left_out})])),
        }
    }

    /// From now on, the process ends if it has no answer when its time is up. This is for commands
    /// with steps that cannot be stopped, and with no best answer so far that could be lost.
    pub fn end_when_overdue(&self) {
        /// For what has been given up to come to its end, and be printed.
        const PATIENCE: Duration =
            Duration::from_millis(if cfg!(debug_assertions) { 30_000 } else { 550 });
        const POLL: Duration = Duration::from_millis(20);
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
        let text = design.text_for(path);
        self.save(path, &if text.starts_with('{') { text } else { comments(limits) + &text })
    }

    /// Writes a file atomically, and says so.
    pub fn save(&self, path: &Path, contents: &str) -> Result<()> {
        self.begin_answer();
        write_atomically(path, contents.as_bytes())?;
        self.note(&format!("saved {}", path.display()));
        Ok(())
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.bar.clear();
    }
}

pub(super) fn json_text(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("results are plain data");
    // serde_json escapes only the control codes below the space. The others can only be in strings.
    let mut escaped = String::with_capacity(text.len() + 1);
    for c in text.chars().chain(['\n']) {
        if c > ' ' && acts(c) {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}
