//! What a synthesised network must keep to, and how hard it is searched for.

use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::design::Measure;
use crate::mapping::MapOptions;
use crate::network::MOST_NEIGHBOURS;
use crate::reliability::Conditions;

/// The options of [`synthesise`](crate::synthesise).
#[derive(Clone, Copy, Debug, Default)]
pub struct SynthesisOptions {
    pub(crate) max_degree: Option<usize>,
    pub(crate) max_length: Option<f64>,
    pub(crate) links: Option<usize>,
    pub(crate) max_area: Option<f64>,
    pub(crate) keep_mesh: bool,
    /// The measure, the effort, and the options of the spare links.
    pub(crate) mapping: MapOptions,
}

/// The rules as they hold, with every default filled in.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Rules {
    pub max_degree: usize,
    pub max_length: f64,
    pub max_links: Option<usize>,
    /// In percent of the plain mesh's area.
    pub max_area: Option<f64>,
    pub keep_mesh: bool,
}

impl SynthesisOptions {
    /// No rule is given, so sensible ones are chosen.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most links from one switch to others, up to 16. The default is 4, or 5 where the mesh is kept.
    #[must_use]
    pub fn max_degree(self, links: usize) -> Self {
        Self { max_degree: Some(links), ..self }
    }

    /// The longest link, as the straight distance in tile pitches. The default is 2.
    #[must_use]
    pub fn max_length(self, pitches: f64) -> Self {
        Self { max_length: Some(pitches), ..self }
    }

    /// The most two-way links in all.
    #[must_use]
    pub fn links(self, links: usize) -> Self {
        Self { links: Some(links), ..self }
    }

    /// The most area, in percent of the [plain mesh's](crate::Price::plain_area).
    #[must_use]
    pub fn max_area(self, percent: f64) -> Self {
        Self { max_area: Some(percent), ..self }
    }

    /// Whether every link of the mesh stays, so that links are only added.
    #[must_use]
    pub fn keep_mesh(self, keep_mesh: bool) -> Self {
        Self { keep_mesh, ..self }
    }

    /// Sets what is minimised. The default is hops.
    #[must_use]
    pub fn minimise(self, measure: Measure) -> Self {
        Self { mapping: self.mapping.minimise(measure), ..self }
    }

    /// Multiplies the steps that the search takes. The default is 1.
    #[must_use]
    pub fn effort(self, effort: f64) -> Self {
        Self { mapping: self.mapping.effort(effort), ..self }
    }

    /// Whether the design's limits must also hold under each single fault.
    #[must_use]
    pub fn under_fault(self, under_fault: bool) -> Self {
        Self { mapping: self.mapping.spares(self.mapping.spares.under_fault(under_fault)), ..self }
    }

    /// Sets the conditions under which reliability is judged.
    #[must_use]
    pub fn conditions(self, conditions: Conditions) -> Self {
        Self { mapping: self.mapping.spares(self.mapping.spares.conditions(conditions)), ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (setting, what, value, example) in [
            ("max-length", "longest link", self.max_length, "2 for two tile pitches"),
            ("max-area", "most area", self.max_area, "100 for that of the plain mesh"),
        ] {
            if let Some(value) = value.filter(|it| !(it.is_finite() && *it > 0.0)) {
                return Err(Error::input(format!("the {what} is {value}"))
                    .of_setting(setting)
                    .help(format!("give ⟦{setting}⟧ a number above 0, such as {example}")));
            }
        }
        if let Some(degree) = self.max_degree.filter(|&it| it > MOST_NEIGHBOURS) {
            return Err(Error::input(format!(
                "a degree of {degree} is outside the limit of {MOST_NEIGHBOURS} links for a switch"
            ))
            .of_setting("max-degree")
            .help(format!("give a ⟦max-degree⟧ of {MOST_NEIGHBOURS} or less")));
        }
        self.mapping.check()
    }

    pub(super) fn rules(&self) -> Rules {
        /// A mesh's own, so that no switch is larger than a mesh's. A kept mesh needs one more.
        const USUAL_DEGREE: usize = 4;
        /// Enough to pass over one switch, and still crossed in a cycle on most chips.
        const USUAL_LENGTH: f64 = 2.0;
        let usual_degree = USUAL_DEGREE + usize::from(self.keep_mesh);
        Rules {
            max_degree: self.max_degree.unwrap_or(usual_degree),
            max_length: self.max_length.unwrap_or(USUAL_LENGTH),
            max_links: self.links,
            max_area: self.max_area,
            keep_mesh: self.keep_mesh,
        }
    }
}
