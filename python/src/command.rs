//! The commands, run in this process.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use sparelink::{Control, Exploration, ReliabilityModel, embedding};

use crate::background::{self, locked};
use crate::design::Design;
use crate::json;

/// What a command gave.
#[pyclass(frozen, module = "sparelink._native")]
pub struct Answer {
    #[pyo3(get)]
    json: Option<String>,
    #[pyo3(get)]
    text: String,
    #[pyo3(get)]
    remarks: Vec<(&'static str, String)>,
    /// As JSON.
    #[pyo3(get)]
    error: Option<String>,
    #[pyo3(get)]
    interruption: Option<Py<PyAny>>,
    kept: Arc<Mutex<Kept>>,
}

/// What can still be asked for curves and reports.
struct Kept {
    exploration: Option<Exploration>,
    model: Option<ReliabilityModel>,
}

impl Kept {
    fn model(&mut self, control: &Control) -> Option<&ReliabilityModel> {
        let model =
            self.model.as_mut().or(self.exploration.as_mut().map(|found| &mut found.model))?;
        model.set_control(control);
        Some(model)
    }
}

fn lacking(what: &str) -> PyErr {
    PyTypeError::new_err(format!("this result has no {what}"))
}

#[pymethods]
impl Answer {
    /// The reliability curve as JSON: at `points`, or over a telling range.
    fn curve(
        &self,
        py: Python<'_>,
        points: Option<Vec<f64>>,
        over_time: bool,
        seed: u64,
    ) -> PyResult<String> {
        let kept = self.kept.clone();
        let curve = background::finish(py, move |control| {
            let mut kept = locked(&kept);
            let curve = kept.model(&control.seed(seed)).map(|model| match &points {
                None => Ok(model.natural_curve()),
                Some(hours) if over_time => model.curve_over_hours(hours),
                Some(switch) => model.curve_over_switch(switch),
            });
            curve.transpose()
        })?;
        curve.as_ref().map(json).ok_or_else(|| lacking("curve"))
    }

    fn save_report(&self, py: Python<'_>, folder: PathBuf, seed: u64) -> PyResult<()> {
        let kept = self.kept.clone();
        let saved = background::finish(py, move |control| {
            let mut kept = locked(&kept);
            kept.model(&control.seed(seed));
            kept.exploration.as_ref().map(|found| found.save(folder)).transpose()
        })?;
        saved.ok_or_else(|| lacking("report"))
    }
}

/// Runs a command line, which may name `designs` in place of files.
#[pyfunction]
pub fn run(
    py: Python<'_>,
    arguments: Vec<OsString>,
    designs: Vec<(String, Py<Design>)>,
    threads: usize,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Answer> {
    let designs =
        designs.into_iter().map(|(name, design)| (name, design.get().0.clone())).collect();
    let work = move |control| embedding::run(arguments, designs, control);
    let (answer, interruption) = background::run(py, threads, progress.as_ref(), work)?;
    Ok(Answer {
        json: answer.json,
        text: answer.text,
        remarks: answer.remarks,
        error: answer.error.as_ref().map(json),
        interruption: interruption.map(|error| error.into_value(py).into_any()),
        kept: Arc::new(Mutex::new(Kept { exploration: answer.exploration, model: answer.model })),
    })
}

/// Each command's flags, as JSON.
#[pyfunction]
pub fn flags() -> String {
    json(&embedding::flags())
}

/// The `sparelink` command itself. Gives its exit status.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| embedding::run_arguments(arguments))
}
