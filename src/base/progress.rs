//! How far long work has come.

use std::sync::{Mutex, PoisonError};

use serde::Serialize;

/// What [`Control::on_progress`](crate::Control::on_progress) is told.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// The stage in hand, in words. A computation has several, and their wording may change.
    pub stage: String,
    /// Its steps so far: 0 when it begins. A stage may end before they reach the total.
    pub done: u64,
    /// All its steps.
    pub total: u64,
}

type Callback = Box<dyn Fn(&Progress) + Send + Sync>;

/// Adds up the steps of all threads, and tells them one call at a time.
pub(crate) struct Meter(Mutex<Progress>, Callback);

impl Meter {
    pub fn new(callback: Callback) -> Self {
        Self(Mutex::default(), callback)
    }

    pub fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut progress);
        self.1(&progress);
    }
}
