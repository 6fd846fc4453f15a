//! Results as the text of files.

use std::path::Path;

use serde::Serialize;

use super::{limits, page};
use crate::base::error::Result;
use crate::base::text::acts;
use crate::design::Design;
use crate::exploration::Exploration;
use crate::files::{prepare_folder, write_atomically};
use crate::limits::Compliance;
use crate::synthesis::Synthesis;

impl Exploration {
    /// Saves what `explore --out` does: `design.yaml`, `result.json`, `report.html` and its
    /// figures.
    ///
    /// # Errors
    ///
    /// If the folder cannot be made or written. A failed write leaves an old file whole.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.write_files(writer_into(folder.as_ref())?)
    }

    /// The design comes first, since the page can take a while.
    pub(crate) fn write_files(&self, save: impl Fn(&str, &str) -> Result<()>) -> Result<()> {
        save(DESIGN, &design_text(Path::new(DESIGN), &self.best.design.to_design(), &self.limits))?;
        if self.options.lowest_capacity {
            save(CAPACITY, &limits::curve_chart(&self.first_mapping).to_svg())?;
        }
        save(RESULT, &json_text(self))?;
        let mut pages = page::exploration::FILES
            .into_iter()
            .zip(page::exploration::report(self, &self.model.control)?);
        pages.try_for_each(|(name, text)| save(name, &text))
    }
}

impl Synthesis {
    /// Saves what `synthesise --out` does: `design.yaml`, `result.json`, `report.html` and its
    /// figures.
    ///
    /// # Errors
    ///
    /// As [`Exploration::save`].
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.write_files(writer_into(folder.as_ref())?)
    }

    pub(crate) fn write_files(&self, save: impl Fn(&str, &str) -> Result<()>) -> Result<()> {
        save(DESIGN, &design_text(Path::new(DESIGN), &self.best.design.to_design(), &self.limits))?;
        save(RESULT, &json_text(self))?;
        let mut pages = page::synthesis::FILES.into_iter().zip(page::synthesis::report(self));
        pages.try_for_each(|(name, text)| save(name, &text))
    }
}

/// Makes the folder, and gives what saves a text there under a name.
fn writer_into(folder: &Path) -> Result<impl Fn(&str, &str) -> Result<()>> {
    prepare_folder(folder)?;
    Ok(|name: &str, text: &str| write_atomically(&folder.join(name), text.as_bytes()))
}

/// The names that [`Synthesis::save`] writes.
pub(crate) fn synthesis_files() -> impl Iterator<Item = &'static str> {
    [DESIGN, RESULT].into_iter().chain(page::synthesis::FILES)
}

const DESIGN: &str = "design.yaml";
const RESULT: &str = "result.json";
const CAPACITY: &str = "capacity.svg";

/// The names that [`Exploration::save`] writes.
pub(crate) fn report_files(lowest_capacity: bool) -> impl Iterator<Item = &'static str> {
    [DESIGN, RESULT]
        .into_iter()
        .chain(page::exploration::FILES)
        .chain(lowest_capacity.then_some(CAPACITY))
}

/// A design file: JSON if `path` ends so, else YAML, which names any broken `limits`.
pub(crate) fn design_text(path: &Path, design: &Design, limits: &Compliance) -> String {
    let text = design.text_for(path);
    if text.starts_with('{') { text } else { limits::comments(limits) + &text }
}

pub(crate) fn json_text(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("results are plain data");
    if text.is_ascii() && !text.contains('\u{7f}') {
        return text + "\n";
    }
    // serde_json escapes only the control codes below the space. The others can only be in strings.
    let mut escaped = String::with_capacity(text.len() + 1);
    for c in text.chars().chain(['\n']) {
        if c > ' ' && acts(c) {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}
