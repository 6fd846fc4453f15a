//! The papers' tables and figures, computed afresh beside the published values.

mod bistouni;
mod designs;
mod moriam;
mod pages;
mod refan;
mod valinataj;

use crate::base::control::Control;
use crate::base::error::Result;
use crate::reports::Table;
use crate::reports::chart::Chart;

/// How much to regenerate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Only the exhibits that take seconds. Each is the same, byte for byte, as in a full run.
    Quick,
    Full,
}

/// One folder of `results/`, with a page that shows its exhibits.
pub(crate) struct Chapter {
    pub title: String,
    /// Markdown: what is reproduced, and what cannot be and why. The same at any [`Effort`].
    pub introduction: String,
    pub exhibits: Vec<Exhibit>,
}

/// A table, saved as `<name>.csv`, and perhaps its figure, saved as `<name>.svg`.
pub(crate) struct Exhibit {
    pub name: String,
    pub title: String,
    /// Markdown: how it was made, and how well it agrees.
    pub caption: String,
    /// With the published value, ours and the difference wherever a value is published.
    pub table: Table,
    pub chart: Option<Chart>,
}

/// The paths that [`reproduce`] writes, known before its minutes of work. A table or a page comes
/// with its first line, which tells it from a user's own file.
pub(crate) fn manifest(effort: Effort) -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = include_str!("manifest.txt").lines().filter(|line| !line.starts_with('#'));
    lines.filter_map(move |line| {
        let (least_effort, rest) = line.split_once(' ')?;
        let is_written = effort == Effort::Full || least_effort == "quick";
        is_written.then(|| rest.split_once(' ').unwrap_or((rest, "")))
    })
}

/// The files of `results/`, by their paths in it. A quick run leaves out the pages, which would
/// lack the other exhibits.
pub(crate) fn reproduce(effort: Effort, control: &Control) -> Result<Vec<(String, String)>> {
    let (designs, design_files) = designs::chapter(effort, control)?;
    let chapters = [
        ("designs", designs, design_files),
        ("refan", refan::chapter(effort, control)?, Vec::new()),
        ("valinataj", valinataj::chapter(effort, control)?, Vec::new()),
        ("moriam", moriam::chapter(effort, control)?, Vec::new()),
        ("bistouni", bistouni::chapter(effort, control)?, Vec::new()),
    ];
    let (mut files, mut titles) = (Vec::new(), Vec::new());
    for (folder, chapter, more) in chapters {
        let page =
            (effort == Effort::Full).then(|| ("README.md".to_owned(), pages::page(&chapter)));
        let own = pages::exhibit_files(&chapter).chain(more).chain(page);
        files.extend(own.map(|(name, contents)| (format!("{folder}/{name}"), contents)));
        titles.push((folder, chapter.title));
    }
    files.extend((effort == Effort::Full).then(|| ("README.md".to_owned(), pages::index(&titles))));
    Ok(files)
}
