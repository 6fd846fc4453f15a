//! An application together with what is decided about its network.

mod changes;
mod check;
mod lifetimes;
mod limits;
mod mapped;
mod network_entry;
mod save;
mod settings;

use std::path::Path;
use std::sync::Arc;

pub(crate) use changes::Changes;
pub(crate) use lifetimes::{Lifetime, Lifetimes};
pub(crate) use limits::{exceeds, least_capacity_for};
pub use mapped::MappedDesign;
pub use settings::{Recovery, Switching};
pub(crate) use settings::{Settings, Side, Sides};

use crate::application::Application;
use crate::error::{Error, Result};
use crate::files::{self, Format, ReadOptions, Reading, Source, Step};
use crate::network::{Network, Size, Switch, Topology};
use crate::spelling::Spelling;

/// What a design file holds: flows, and perhaps a network, a mapping and spare links.
#[derive(Clone, Debug)]
pub struct Design {
    pub(crate) application: Arc<Application>,
    pub(crate) settings: Arc<Settings>,
    /// Always set where anything else names a switch.
    pub(crate) network: Option<Network>,
    /// That of the network, or of the default one.
    pub(crate) topology: Topology,
    /// Without one, the recovery follows the network.
    pub(crate) named_recovery: Option<Recovery>,
    /// Each core's switch, where it is fixed.
    pub(crate) pins: Vec<Option<Switch>>,
    /// Switches of pinned cores with their alternates, in order.
    pub(crate) spares: Vec<(Switch, Switch)>,
    /// As the readers word them, and as [`Design::warnings`] spells them.
    pub(crate) unspelt_warnings: Vec<String>,
    warnings: Vec<String>,
}

/// Designs are equal when they describe the same thing, however they were read.
impl PartialEq for Design {
    fn eq(&self, other: &Self) -> bool {
        self.to_file() == other.to_file()
    }
}

impl Design {
    /// Reads a file, standard input (`-`), or a built-in application such as `mms`.
    ///
    /// The file may be a design file, or in any format of [`Design::load_as`]. Its format and
    /// encoding are found from its content and name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::read(&Source::open(path.as_ref())?, &ReadOptions::default())?.0)
    }

    /// As [`Design::load`], for a file whose format is in doubt: `yaml`, `json`, `edges`, `csv`,
    /// `tsv`, `matrix`, `tgff`, `noxim`, `vpr`, `dot`, `graphml`, `node-link`, `sdf3`, `qaplib` or
    /// `spreadsheet`.
    pub fn load_as(path: impl AsRef<Path>, format: &str) -> Result<Self> {
        let options = ReadOptions { format: Some(format.parse()?), ..ReadOptions::default() };
        Ok(Self::read(&Source::open(path.as_ref())?, &options)?.0)
    }

    /// Reads the text of a design file.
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
    pub(crate) fn read(source: &Source, options: &ReadOptions) -> Result<(Self, Reading)> {
        let (file, reading) = files::read(source, options)?;
        // The readers of other formats have placed every fault that has a place.
        let blame = |path: &[Step], error: Error| match reading.format.is_design_file() {
            true => source.blame(path, error),
            false => error.in_file(&source.name),
        };
        let mut design = check::check(file, &blame)?;
        design.unspelt_warnings.splice(..0, reading.notes.warnings.iter().cloned());
        design.warnings = Spelling::Options.of_each(&design.unspelt_warnings);
        Ok((design, reading))
    }

    /// What had to be assumed while reading.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The cores' names.
    pub fn cores(&self) -> impl ExactSizeIterator<Item = &str> {
        self.application.cores.iter().map(String::as_str)
    }

    /// Each flow's sender, receiver and volume.
    pub fn flows(&self) -> impl ExactSizeIterator<Item = (&str, &str, f64)> {
        self.application.flows.iter().map(|flow| {
            let (from, to) = self.application.ends(flow);
            (from, to, flow.volume)
        })
    }

    /// The same design without its mapping and spare links.
    #[must_use]
    pub fn unmapped(mut self) -> Self {
        self.pins.fill(None);
        self.spares.clear();
        self
    }

    /// The design as it stands, if every core has a switch.
    pub fn mapped(&self) -> Option<MappedDesign> {
        let switches = self.pins.iter().copied().collect::<Option<_>>()?;
        Some(self.place(self.network.as_ref()?, switches))
    }

    /// The design's network, or the default one.
    pub(crate) fn network(&self) -> Result<Network> {
        self.network.clone().map_or_else(|| default_network(self.topology, self.pins.len()), Ok)
    }

    /// Completes the design with a switch for each core, which must agree with its pins.
    pub(crate) fn place(&self, network: &Network, switches: Vec<Switch>) -> MappedDesign {
        let mut alternates = vec![None; network.size()];
        for &(switch, alternate) in &self.spares {
            alternates[switch.index()] = Some(alternate);
        }
        MappedDesign {
            application: self.application.clone(),
            settings: self.settings.clone(),
            network: network.clone(),
            switches,
            alternates,
        }
    }
}

fn default_network(topology: Topology, cores: usize) -> Result<Network> {
    network_entry::stack(topology, Size::smallest_for(topology, cores)?, &[], cores)
}
