//! The native part of the Python package. It passes plain data and JSON, and holds no model.

#[cfg(panic = "abort")]
compile_error!("a panic would end Python itself: build with `--profile wheel`, as pip does");

mod background;
mod command;
mod design;

use pyo3::prelude::*;
use sparelink::embedding;

/// The exception that this function of `_errors` makes of a library error.
fn exception(maker: &str, error: &sparelink::Error) -> PyErr {
    Python::attach(|py| {
        let made =
            py.import("sparelink._errors").and_then(|it| it.call_method1(maker, (json(error),)));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

fn raise(error: sparelink::Error) -> PyErr {
    exception("from_json", &error)
}

/// For the error that [`embedding::caught`] makes of a panic.
fn raise_bug(error: sparelink::Error) -> PyErr {
    exception("bug_from_json", &error)
}

/// What `work` gives, with its error or its panic as an exception.
fn raised<T>(work: impl FnOnce() -> sparelink::Result<T>) -> PyResult<T> {
    embedding::caught(work).map_err(raise_bug)?.map_err(raise)
}

/// Panics on the threads that the commands run on, so that the tests can see what a user would.
#[pyfunction]
fn provoke_panic(py: Python<'_>) -> PyResult<()> {
    background::finish(py, |_| panic!("this panic was asked for"))
}

/// Whether a table's heading names the sender, and whether it names the receiver.
#[pyfunction]
fn names_ends(heading: &str) -> (bool, bool) {
    embedding::names_ends(heading).into()
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("results are plain data")
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // The extension has its own copy of Rust's runtime, so this touches no other.
    embedding::report_panics_plainly();
    module.add_function(wrap_pyfunction!(provoke_panic, module)?)?;
    module.add_function(wrap_pyfunction!(names_ends, module)?)?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<design::Design>()?;
    module.add_class::<command::Answer>()?;
    module.add_function(wrap_pyfunction!(command::run, module)?)?;
    module.add_function(wrap_pyfunction!(command::commands, module)?)?;
    module.add_function(wrap_pyfunction!(command::conditions, module)?)?;
    module.add_function(wrap_pyfunction!(command::main, module)?)
}
