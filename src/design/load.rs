//! Reading a design from a file of any format.

use std::path::Path;

use super::{Design, Overrides};
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::base::spelling::Spelling;
use crate::files::{
    self, Decimal, Format, Latencies, OpenOptions, ReadOptions, Reading, Source, Step,
};
use crate::network::Mesh;

/// What [`Design::load_with`] is told, where a file leaves it open.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LoadOptions {
    format: Option<String>,
    encoding: Option<String>,
    sheet: Option<String>,
    decimal: Option<String>,
    volume: Option<String>,
    bind: bool,
    load: Option<String>,
    labels: bool,
    per_period: bool,
    latencies: Option<(f64, f64)>,
    tiles: Option<Mesh>,
}

impl LoadOptions {
    /// Everything is found from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the format, by a name of [`Design::load_as`].
    pub fn format(self, name: &str) -> Self {
        Self { format: Some(name.to_owned()), ..self }
    }

    /// Sets the encoding, such as `windows-1252`.
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.to_owned()), ..self }
    }

    /// Sets the sheet of a spreadsheet, by its name or its number from 1.
    pub fn sheet(self, name: &str) -> Self {
        Self { sheet: Some(name.to_owned()), ..self }
    }

    /// Sets the decimal mark: `point` or `comma`.
    pub fn decimal(self, mark: &str) -> Self {
        Self { decimal: Some(mark.to_owned()), ..self }
    }

    /// Names the column or the attribute that holds the volume. A length or a time is taken for
    /// one only if it is named so.
    pub fn volume(self, name: &str) -> Self {
        Self { volume: Some(name.to_owned()), ..self }
    }

    /// Whether the nodes are tasks that share cores, as after [`Design::into_tasks`]. Their loads
    /// are then read too.
    pub fn bind(self, bind: bool) -> Self {
        Self { bind, ..self }
    }

    /// Names the column or the attribute that holds a task's load, or `none` for 1 each. The nodes
    /// are then tasks.
    pub fn load(self, name: &str) -> Self {
        Self { load: Some(name.to_owned()), bind: true, ..self }
    }

    /// Whether the cores of a graph are named by their nodes' labels, and not by their ids.
    pub fn labels(self, labels: bool) -> Self {
        Self { labels, ..self }
    }

    /// Whether the volumes of each TGFF graph are divided by its period.
    pub fn per_period(self, per_period: bool) -> Self {
        Self { per_period, ..self }
    }

    /// Sets the seconds that a link and a router take, which turn a VPR file's deadlines into hops.
    pub fn latencies(self, link: f64, router: f64) -> Self {
        Self { latencies: Some((link, router)), ..self }
    }

    /// Takes cores that are called 0, 1, 2 and so on for tiles of `mesh`, and leaves them there.
    pub fn tiles(self, mesh: Mesh) -> Self {
        Self { tiles: Some(mesh), ..self }
    }
}

impl Design {
    /// Reads a file, standard input (`-`), or a built-in application such as `mms`.
    ///
    /// The file may be a design file, or in any format of [`Design::load_as`]. Its format and
    /// encoding are found from its content and name.
    ///
    /// ```
    /// let design = sparelink::Design::load("vopd")?;
    /// assert_eq!(design.cores().len(), 12);
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file cannot be read or holds no valid design. The error has the place and the hint.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::read(&Source::open(path.as_ref())?, &ReadOptions::default())?.0)
    }

    /// As [`Design::load`], for a file whose format is in doubt: `yaml`, `json`, `edges`, `csv`,
    /// `tsv`, `matrix`, `tgff`, `noxim`, `vpr`, `dot`, `graphml`, `node-link`, `sdf3`, `qaplib`,
    /// `metis` or `spreadsheet`.
    ///
    /// # Errors
    ///
    /// If the format is unknown, and as [`Design::load`].
    pub fn load_as(path: impl AsRef<Path>, format: &str) -> Result<Self> {
        Self::load_with(path, &LoadOptions::new().format(format))
    }

    /// As [`Design::load`], for a file that leaves more open than its format.
    ///
    /// # Errors
    ///
    /// If an option is not understood, and as [`Design::load`].
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let (link, router) = options.latencies.unzip();
        let encoding = options.encoding.as_deref().map(str::parse).transpose()?;
        let opening = OpenOptions { encoding, sheet: options.sheet.as_deref() };
        let reading = ReadOptions {
            format: options.format.as_deref().map(str::parse).transpose()?,
            decimal: options.decimal.as_deref().map(Decimal::named).transpose()?,
            volume: options.volume.as_deref(),
            tasks: options.bind,
            load: options.load.as_deref(),
            labels: options.labels,
            per_period: options.per_period,
            tiles: options.tiles.map(|mesh| (mesh.rows(), mesh.columns())),
            keep_tiles: options.tiles.is_some(),
            latencies: Latencies::new(link, router)?,
        };
        let overrides = Overrides { bind: options.bind, ..Overrides::default() };
        Ok(Self::read_overridden(&Source::open_as(path.as_ref(), opening)?, &reading, &overrides)?
            .0)
    }

    /// Reads the text of a design file.
    ///
    /// # Errors
    ///
    /// If it holds no valid design.
    pub fn from_yaml(text: &str) -> Result<Self> {
        let options = ReadOptions { format: Some(Format::Yaml), ..ReadOptions::default() };
        Ok(Self::read(&Source::new("design", text), &options)?.0)
    }

    /// A built-in application, whatever files there are.
    pub(crate) fn built_in(name: &str) -> Result<Self> {
        let source = Source::built_in(name)
            .ok_or_else(|| Error::input(format!("`{name}` is not built in")))?;
        Ok(Self::read(&source, &ReadOptions::default())?.0)
    }

    /// The design, and how its file was understood.
    pub(crate) fn read(source: &Source, options: &ReadOptions<'_>) -> Result<(Self, Reading)> {
        Self::read_overridden(source, options, &Overrides::default())
    }

    /// The same, with `overrides` in place before the file is checked.
    pub(crate) fn read_overridden(
        source: &Source,
        options: &ReadOptions<'_>,
        overrides: &Overrides<'_>,
    ) -> Result<(Self, Reading)> {
        let (file, mut reading) = files::read(source, options)?;
        // Numbered cores may be tiles, which `remap` frees.
        let is_numbered = || file.flows.iter().all(|flow| flow.from.parse::<usize>().is_ok());
        let unbinds = overrides.bind && file.binding.is_some();
        if overrides.remap && file.mapping.is_none() && !unbinds && !is_numbered() {
            reading
                .notes
                .warnings
                .push("⟦remap⟧ changes nothing, since there is no mapping".to_owned());
        }
        // The readers of other formats have placed every fault that has a place.
        let blame = |path: &[Step], error: Error| match reading.format.is_design_file() {
            true => source.blame(path, error),
            false => error.in_file(&source.name),
        };
        let has_tiles = options.keep_tiles || !reading.format.is_design_file();
        let design = overrides
            .check(file, has_tiles, &blame)
            .map_err(|error| error.in_file(&source.name))?;
        Ok((design.with_warnings(&reading.notes.warnings), reading))
    }

    /// Puts a reader's warnings before those of the check.
    pub(super) fn with_warnings(mut self, first: &[String]) -> Self {
        self.unspelt_warnings.splice(..0, first.iter().cloned());
        self.warnings = Spelling::Options.of_each(&self.unspelt_warnings);
        self
    }
}
