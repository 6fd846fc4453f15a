//! A checked design.

use std::path::PathBuf;

use pyo3::prelude::*;
use sparelink::{DesignBuilder, Flow, embedding};

use crate::command::{Keywords, given};

use crate::{background, json, raised};

/// The sender, the receiver, the volume, the hop limit, the priority and the feedback mark.
type FlowFields = (String, String, f64, Option<u32>, Option<f64>, bool);

#[pyclass(frozen, eq, module = "sparelink._native")]
#[derive(PartialEq)]
pub struct Design(pub sparelink::Design);

#[pymethods]
impl Design {
    /// `keys` is a design file in JSON, to which the flows are added.
    #[staticmethod]
    fn build(py: Python<'_>, keys: &str, flows: Vec<FlowFields>) -> PyResult<Self> {
        let flows = flows.into_iter().map(|(from, to, volume, max_hops, priority, feedback)| {
            let flow = Flow::new(from, to, volume).feedback(feedback);
            priority
                .into_iter()
                .fold(max_hops.into_iter().fold(flow, Flow::max_hops), Flow::priority)
        });
        py.detach(|| raised(|| DesignBuilder::from_yaml(keys)?.flows(flows).build())).map(Self)
    }

    /// What the file readers make of `text`: a design file in JSON, and the warnings.
    #[staticmethod]
    #[pyo3(signature = (name, text, format, volume))]
    fn read(
        py: Python<'_>,
        name: &str,
        text: String,
        format: Option<&str>,
        volume: Option<&str>,
    ) -> PyResult<(String, Vec<String>)> {
        py.detach(|| raised(|| embedding::read_values(name, text, format, volume)))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn cores(&self) -> Vec<&str> {
        self.0.cores().collect()
    }

    fn mapping(&self) -> Vec<(&str, usize)> {
        self.0.pins().collect()
    }

    fn spares(&self) -> Vec<(usize, usize)> {
        self.0.spares().collect()
    }

    /// Nothing unless every core has a switch, here and below.
    fn cost(&self) -> PyResult<Option<f64>> {
        raised(|| Ok(self.0.mapped().map(|design| design.cost())))
    }

    fn with_mapping(&self, mapping: Vec<(String, usize)>) -> PyResult<Self> {
        raised(|| self.0.with_mapping(mapping)).map(Self)
    }

    fn with_spares(&self, spares: Vec<(usize, usize)>) -> PyResult<Option<Self>> {
        let wired =
            |design: sparelink::MappedDesign| Ok(Self(design.with_spares(spares)?.to_design()));
        raised(|| self.0.mapped().map(wired).transpose())
    }

    /// Its figures as JSON, how many limits it breaks with no fault, and the warnings.
    fn score(
        &self,
        py: Python<'_>,
        keywords: Keywords,
    ) -> PyResult<Option<(String, usize, Vec<String>)>> {
        let Some(design) = self.0.mapped() else { return Ok(None) };
        let (conditions, warnings) = raised(|| embedding::conditions(given(keywords), &self.0))?;
        background::finish(py, move |control| {
            let figures = sparelink::score(&design, &conditions, &control)?.figures();
            Ok(Some((json(&figures), design.violations(false)?.len(), warnings)))
        })
    }

    fn to_json(&self) -> PyResult<String> {
        raised(|| Ok(json(&self.0)))
    }

    fn to_yaml(&self) -> PyResult<String> {
        raised(|| Ok(self.0.to_yaml()))
    }

    fn to_svg(&self, py: Python<'_>) -> PyResult<String> {
        let design = self.0.clone();
        background::finish(py, move |_| Ok(design.to_svg()))
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        raised(|| self.0.save(path))
    }
}
