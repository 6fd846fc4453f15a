//! The progress bar. It shows on a terminal only, and only once the work has taken a while.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::base::progress::Progress;

const PATIENCE: Duration = Duration::from_millis(300);

pub(super) struct Bar {
    bar: ProgressBar,
    started: Instant,
}

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}% {elapsed}")
            .expect("the template is valid");
        let bar = ProgressBar::hidden().with_style(style.progress_chars("=> "));
        Self { bar, started: Instant::now() }
    }

    /// Makes room for other output. The next step draws the bar again.
    pub fn clear(&self) {
        if !self.bar.is_hidden() {
            self.bar.finish_and_clear();
        }
    }

    pub fn show(&self, Progress { stage, done, total }: &Progress) {
        if *done == 0 {
            self.bar.reset();
            self.bar.set_length(*total);
            return self.bar.set_message(stage.clone());
        }
        if self.bar.is_hidden() && self.started.elapsed() > PATIENCE {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position(*done);
    }
}
