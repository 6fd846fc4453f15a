//! The native part of the Python package. It passes plain data and JSON, and holds no model.

mod background;
mod command;
mod design;

use pyo3::prelude::*;

/// The Python exception for a library error.
fn raise(error: sparelink::Error) -> PyErr {
    Python::attach(|py| {
        let made = py
            .import("sparelink._errors")
            .and_then(|it| it.call_method1("from_json", (json(&error),)));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("results are plain data")
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<design::Design>()?;
    module.add_class::<command::Answer>()?;
    module.add_function(wrap_pyfunction!(command::run, module)?)?;
    module.add_function(wrap_pyfunction!(command::flags, module)?)?;
    module.add_function(wrap_pyfunction!(command::main, module)?)
}
