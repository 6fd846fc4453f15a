//! Runs long work on other threads, while the calling one stays free for signals and progress.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use sparelink::{Control, Progress, embedding};

const POLL: Duration = Duration::from_millis(50);
/// How long interrupted work has to give its best answer so far. It then ends by itself, unheard.
const PATIENCE: Duration = Duration::from_millis(750);

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Each call has a pool to itself, so that calls from several threads never wait for each other.
struct Pool {
    /// A forked process has none of its parent's threads.
    process: u32,
    /// Zero for all cores.
    threads: usize,
    pool: ThreadPool,
}

/// Starting threads would double the time of a small call. Only a holder of the GIL locks this, so a
/// fork never finds it locked.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

impl Pool {
    fn take(threads: usize) -> PyResult<Self> {
        /// That of a main thread, on which the command runs.
        const STACK: usize = 8 << 20;
        let (process, mut idle) = (std::process::id(), locked(&IDLE));
        if let Some(index) =
            idle.iter().position(|it| (it.process, it.threads) == (process, threads))
        {
            return Ok(idle.remove(index));
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK).build();
        let pool = pool
            .map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
        Ok(Self { process, threads, pool })
    }

    /// Keeps the pool for a later call, and ends the threads of those that were used longest ago.
    fn give_back(self) {
        /// Enough for a few Python threads that call at once.
        const MOST_IDLE: usize = 4;
        let (process, mut idle) = (self.process, locked(&IDLE));
        // A pool from before a fork has no threads here to end, and its locks may be held for ever.
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        idle.push(self);
        let excess = idle.len().saturating_sub(MOST_IDLE);
        idle.drain(..excess);
    }
}

/// Runs `work` without the GIL, on `threads` threads, and tells `progress` how far it has come.
///
/// An exception from a signal handler or from `progress` interrupts it. That exception is given
/// beside the answer if there is one in time, and else is the error.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(Control) -> T + Send + 'static,
) -> PyResult<(T, Option<PyErr>)> {
    let (interrupt, latest) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(None)));
    let mut control = Control::new().interrupt(interrupt.clone());
    if progress.is_some() {
        let latest = latest.clone();
        control = control.on_progress(move |step| *locked(&latest) = Some(step.clone()));
    }
    let (pool, (sender, receiver)) = (Pool::take(threads)?, channel());
    pool.pool.spawn(move || _ = sender.send(embedding::caught(|| work(control))));
    let receiver: Mutex<Receiver<_>> = Mutex::new(receiver);
    let wait = |time: Duration| py.detach(|| locked(&receiver).recv_timeout(time).ok());
    let look_up = || {
        let step = locked(&latest).take();
        if let Some((callback, Progress { stage, done, total, .. })) = progress.zip(step) {
            callback.call1((stage, done, total))?;
        }
        py.check_signals()
    };
    let (answer, interruption) = loop {
        if let Some(answer) = wait(POLL) {
            break (answer, None);
        }
        if let Err(interruption) = look_up() {
            interrupt.store(true, Ordering::Relaxed);
            match wait(PATIENCE) {
                Some(answer) => break (answer, Some(interruption)),
                None => return Err(interruption),
            }
        }
    };
    pool.give_back();
    Ok((answer.map_err(crate::raise_bug)?, interruption))
}

/// The same for work that has no use for a partial answer.
pub fn finish<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Control) -> sparelink::Result<T> + Send + 'static,
) -> PyResult<T> {
    match run(py, 0, None, work)? {
        (_, Some(interruption)) => Err(interruption),
        (answer, None) => answer.map_err(crate::raise),
    }
}
