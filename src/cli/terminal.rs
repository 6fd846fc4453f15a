//! The process's own streams and signals.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::progress::Bar;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::spelling::Spelling;
use crate::base::text::printable;
use crate::commands::{Frontend, Remark};

pub(super) struct Terminal {
    quiet: bool,
    bar: Bar,
    interrupted: Arc<AtomicBool>,
    /// Set once any result is being printed or saved.
    has_answered: Mutex<bool>,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, bar: Bar::new(), interrupted: Arc::default(), has_answered: Mutex::default() }
    }

    /// Lets Ctrl-C stop the work of `control`, and shows its progress.
    pub fn watch(self: &Arc<Self>, control: Control) -> Control {
        let (control, terminal) = (control.interrupt(self.interrupted.clone()), self.clone());
        match !self.quiet && io::stderr().is_terminal() {
            true => control.on_progress(move |progress| terminal.bar.show(progress)),
            false => control,
        }
    }

    pub fn clear_progress(&self) {
        self.bar.clear();
    }

    /// From now on, the process ends if it has no answer when its time is up. This is for commands
    /// with steps that cannot be stopped, and with no best answer so far that could be lost.
    pub fn end_when_overdue(self: &Arc<Self>, control: &Control) {
        /// For what has been given up to come to its end, and be printed.
        const PATIENCE: Duration =
            Duration::from_millis(if cfg!(dev_profile) { 30_000 } else { 550 });
        const POLL: Duration = Duration::from_millis(20);
        let (control, terminal) = (control.clone(), self.clone());
        std::thread::spawn(move || {
            while !control.is_overdue() {
                std::thread::sleep(POLL);
            }
            std::thread::sleep(PATIENCE);
            let has_answered = terminal.has_answered.lock();
            if has_answered.as_ref().is_ok_and(|it| !**it) {
                terminal.bar.clear();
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
        self.saving_begins();
        self.bar.clear();
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::failed(format!("cannot write the result: {cause}")))
            }
            _ => Ok(()),
        }
    }
}

impl Frontend for Terminal {
    fn remark(&self, remark: Remark) {
        if !self.quiet {
            self.bar.clear();
            let (label, text) = remark.parts();
            let _ = writeln!(io::stderr(), "{label}: {}", printable(&Spelling::Flags.of(text)));
        }
    }

    /// Ctrl-C or SIGTERM now stops the search and keeps its best answer. A second Ctrl-C ends the
    /// process. A second SIGTERM does not, since `timeout` and Slurm may send several.
    fn search_begins(&self) {
        const KILLED_BY_INTERRUPT: i32 = 130;
        let stop = || self.interrupted.clone();
        // Without a handler a signal still ends the process, so a failure to set one is no error.
        let _ = flag::register_conditional_shutdown(SIGINT, KILLED_BY_INTERRUPT, stop());
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register(signal, stop());
        }
    }

    fn saving_begins(&self) {
        self.has_answered.lock().into_iter().for_each(|mut it| *it = true);
    }
}
