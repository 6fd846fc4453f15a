//! The commands, run in this process.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use sparelink::embedding::{Given, Kept};
use sparelink::{Control, ReliabilityModel, embedding};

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

/// The result's model, which from now on heeds `control`.
fn model<'a>(kept: &'a mut Kept, control: &Control) -> Option<&'a ReliabilityModel> {
    let model = kept.model()?;
    model.set_control(control);
    Some(model)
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
            let curve = model(&mut kept, &control.seed(seed)).map(|model| match &points {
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
            model(&mut kept, &control.seed(seed));
            kept.save(&folder).transpose()
        })?;
        saved.ok_or_else(|| lacking("report"))
    }
}

/// One value of a keyword.
#[derive(FromPyObject)]
pub enum Value {
    /// With what messages call it.
    Design(String, Py<Design>),
    Text(OsString),
}

pub type Keywords = Vec<(String, Vec<Value>)>;

pub fn given(keywords: Keywords) -> embedding::Keywords {
    let one = |value: Value| match value {
        Value::Design(name, design) => Given::Design(name, Box::new(design.get().0.clone())),
        Value::Text(text) => Given::Text(text),
    };
    keywords
        .into_iter()
        .map(|(name, values)| (name, values.into_iter().map(one).collect()))
        .collect()
}

/// Fills in a command's request, and runs it.
#[pyfunction]
pub fn run(
    py: Python<'_>,
    command: String,
    keywords: Keywords,
    threads: usize,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Answer> {
    let keywords = given(keywords);
    let work = move |control| embedding::run(&command, keywords, &control);
    let (answer, interruption) = background::run(py, threads, progress.as_ref(), work)?;
    Ok(Answer {
        json: answer.json,
        text: answer.text,
        remarks: answer.remarks,
        error: answer.error.as_ref().map(json),
        interruption: interruption.map(|error| error.into_value(py).into_any()),
        kept: Arc::new(Mutex::new(answer.kept)),
    })
}

/// Each command's keywords, as JSON.
#[pyfunction]
pub fn commands() -> String {
    json(&embedding::command_keywords())
}

/// The keywords that say how components fail, as JSON.
#[pyfunction]
pub fn conditions() -> String {
    json(&embedding::condition_keywords())
}

/// The `sparelink` command itself. Gives its exit status.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| embedding::run_arguments(arguments))
}
