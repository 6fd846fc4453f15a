//! Turns a panic into an error that tells the user what to do.

use std::any::Any;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};

use super::error::{Error, Result};

/// Where the last panic was. It may be on a thread of the pool, which hands on only its message.
static PLACE: Mutex<Option<String>> = Mutex::new(None);

/// From now on a panic prints nothing, and [`caught`] can say where it was. With `RUST_BACKTRACE`
/// set, Rust's own report is printed too. In a build that cannot unwind, a panic prints the same
/// error at once, and ends the process with exit status 1.
pub fn report_panics_plainly() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        *PLACE.lock().unwrap_or_else(PoisonError::into_inner) = panic.location().map(place);
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|it| it != "0") {
            usual(panic);
        }
        if cfg!(panic = "abort") {
            // The lock is never released, so of several threads that panic only one reports.
            let mut stderr = std::io::stderr().lock();
            let _ = writeln!(stderr, "error: {}", bug(panic.payload()));
            std::process::exit(1);
        }
    }));
}

/// A dependency's path starts in the home folder of whoever built it, which a report does not need.
fn place(location: &panic::Location<'_>) -> String {
    let file = location.file();
    let start = file.rfind("/src/").and_then(|at| file[..at].rfind('/')).map_or(0, |at| at + 1);
    format!("{}:{}", &file[start..], location.line())
}

/// What `work` gives.
///
/// # Errors
///
/// If it panics.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|panic| bug(&*panic))
}

/// The error for the last panic, whose message is `panic`.
fn bug(panic: &(dyn Any + Send)) -> Error {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    let place = PLACE.lock().unwrap_or_else(PoisonError::into_inner).take();
    let place = place.map_or(String::new(), |place| format!(" at {place}"));
    Error::failed(
        "sparelink stopped on a bug. This is its own fault, and not yours or your input's. \
             Your files are untouched: an output is written whole or not at all",
    )
    .help(format!(
        "please report it, with the command or the call, its input files, and this line: \
             sparelink {}{place}: {text}",
        env!("CARGO_PKG_VERSION")
    ))
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn a_panic_on_any_thread_becomes_a_plain_error() {
        let error = caught(|| (0..9).into_par_iter().for_each(|it| assert!(it != 7, "seven")));
        let text = error.unwrap_err().to_string();
        for part in ["its own fault", "files are untouched", "input files", "sparelink 0.", "seven"]
        {
            assert!(text.contains(part), "{text}");
        }
        assert_eq!(caught(|| 3).unwrap(), 3);
    }
}
