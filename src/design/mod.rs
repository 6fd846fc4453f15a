//! An application together with what is decided about its network.

mod binding_entry;
mod builder;
mod changes;
mod check;
mod checker;
mod costs;
mod custom_entry;
mod floorplan_entry;
mod hardware;
mod lifetimes;
mod limits;
mod load;
mod mapped;
mod network_entry;
mod network_file;
mod overrides;
mod placement_entry;
mod reserved_places;
mod roster;
mod save;
mod settings;
mod sites;
mod spare_core_entry;
mod spare_cores;
mod spare_links;
mod workload;

use std::sync::Arc;

pub use builder::{DesignBuilder, Flow};
pub(crate) use changes::Changes;
pub use costs::Measure;
pub(crate) use costs::cost_increase;
pub(crate) use lifetimes::{Lifetime, Lifetimes};
pub(crate) use limits::{exceeds, least_capacity_for};
pub use load::LoadOptions;
pub use mapped::MappedDesign;
pub(crate) use network_file::NetworkFile;
pub(crate) use overrides::Overrides;
pub(crate) use reserved_places::ReservedPlaces;
pub(crate) use roster::{Member, Roster};
pub(crate) use settings::{Allowed, Settings, Side, Sides};
pub use settings::{Recovery, Switching, TableShape};
pub(crate) use spare_cores::MOST_SPARE_CORES;
pub(crate) use spare_links::Alternates;
pub(crate) use workload::Workload;

use crate::application::Application;
use crate::base::error::{Error, Result};
use crate::network::{Floorplan, Network, Switch, Terminal, Topology};

/// What a design file holds: flows, and perhaps a network, a mapping and spare links.
///
/// One comes from [`Design::load`] or [`Design::builder`], and serializes as its file.
#[derive(Clone, Debug)]
pub struct Design {
    pub(crate) application: Arc<Application>,
    pub(crate) settings: Arc<Settings>,
    /// Always set where anything else names a switch.
    pub(crate) network: Option<Network>,
    /// False if the network is only the smallest that holds the cores, and so may grow with them.
    pub(crate) is_network_given: bool,
    /// Whether the user has said how many cores a switch holds.
    pub(crate) is_concentration_given: bool,
    /// The topology of the network, or of the default network.
    pub(crate) topology: Topology,
    /// The recovery that the user named. Without one, the recovery follows the network.
    pub(crate) named_recovery: Option<Recovery>,
    /// Each core's terminal, where it is fixed.
    pub(crate) pins: Vec<Option<Terminal>>,
    /// Terminals of pinned cores with their alternates, in order.
    pub(crate) spares: Vec<(Terminal, Switch)>,
    /// The warnings with their settings still marked, and then as [`Design::warnings`] spells them.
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
    /// What had to be assumed while reading.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The cores' names with any spare ones last, or the tasks' while it [is unbound](Self::is_unbound).
    pub fn cores(&self) -> impl ExactSizeIterator<Item = &str> {
        self.application.cores.iter().map(String::as_str)
    }

    /// Each flow's sender, receiver and volume. Those are tasks, if it has any.
    pub fn flows(&self) -> impl ExactSizeIterator<Item = (&str, &str, f64)> {
        let graph = self.application.task_graph();
        graph.flows.iter().map(|flow| {
            let (from, to) = graph.ends(flow);
            (from, to, flow.volume)
        })
    }

    /// The cores whose switches are fixed, with those switches.
    pub fn pins(&self) -> impl Iterator<Item = (&str, usize)> {
        self.cores().zip(&self.pins).filter_map(|(core, pin)| Some((core, (*pin)?.switch.number())))
    }

    /// Each spare link, as a core's own switch and its alternate.
    pub fn spares(&self) -> impl Iterator<Item = (usize, usize)> {
        self.spares.iter().map(|(own, alternate)| (own.switch.number(), alternate.number()))
    }

    /// The same design with these cores on these switches, and no other pin or spare link. A search
    /// places the cores that are left out.
    ///
    /// ```
    /// use sparelink::Design;
    ///
    /// let design = Design::load("pip")?;
    /// let in_order = design.with_mapping(design.cores().zip(1..))?;
    /// assert!(in_order.mapped().is_some());
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a core or a switch is unknown, a core is given twice, or a switch is full or not allowed.
    pub fn with_mapping(
        &self,
        mapping: impl IntoIterator<Item = (impl Into<String>, usize)>,
    ) -> Result<Self> {
        if self.is_unbound() {
            return Err(Error::input("the tasks have no cores to map yet")
                .help("bind them with `map`, or pin tasks in the file or the builder"));
        }
        let entries: Vec<_> =
            mapping.into_iter().map(|(core, switch)| (core.into(), switch)).collect();
        let network = self.network()?;
        let pins =
            check::pins(&self.application.cores, &network, &self.settings.allowed, &entries)?;
        let (network, spares) = (Some(network), Vec::new());
        Ok(Self { network, is_network_given: true, pins, spares, ..self.clone() })
    }

    /// The same design without its mapping and spare links.
    #[must_use]
    pub fn unmapped(mut self) -> Self {
        self.pins.fill(None);
        self.spares.clear();
        if self.settings.workload.has_pins() {
            let workload = Arc::make_mut(&mut Arc::make_mut(&mut self.settings).workload);
            for open in workload.open.iter_mut() {
                (open.task_pins, open.core_pins) = Default::default();
                open.spare_cores.fill(None);
            }
        }
        self
    }

    /// The design as it stands, if every core has a switch.
    pub fn mapped(&self) -> Option<MappedDesign> {
        let terminals = self.pins.iter().copied().collect::<Option<_>>()?;
        Some(self.place(self.network.as_ref()?, terminals))
    }

    /// The design's network, or the default one.
    pub(crate) fn network(&self) -> Result<Network> {
        self.network
            .clone()
            .map_or_else(|| default_network(self.topology, self.default_cores()), Ok)
    }

    /// The cores that a default network must hold.
    pub(crate) fn default_cores(&self) -> usize {
        match self.is_unbound() {
            true => self.settings.workload.default_cores(self.pins.len()) + self.spare_core_count(),
            false => self.pins.len(),
        }
    }

    /// Each spare link, as its core's index, that core's terminal, and the alternate.
    pub(crate) fn spare_links_by_core(&self) -> impl Iterator<Item = (usize, Terminal, Switch)> {
        let pins = self.pins.iter().enumerate().filter(|_| !self.spares.is_empty());
        pins.filter_map(|(core, &pin)| {
            let found = self.spares.binary_search_by_key(&pin?, |link| link.0).ok()?;
            Some((core, self.spares[found].0, self.spares[found].1))
        })
    }

    /// Completes the design with a terminal for each core, on the switches of its pins.
    pub(crate) fn place(&self, network: &Network, terminals: Vec<Terminal>) -> MappedDesign {
        self.place_as_given(network, terminals).seated_in_order()
    }

    /// The same, for a search that follows each core's very terminal.
    pub(crate) fn place_as_given(
        &self,
        network: &Network,
        terminals: Vec<Terminal>,
    ) -> MappedDesign {
        let mut alternates = network.by_terminal(None);
        for (core, _, alternate) in self.spare_links_by_core() {
            alternates[terminals[core]] = Some(alternate);
        }
        let (application, settings) = (self.application.clone(), self.settings.clone());
        MappedDesign { application, settings, network: network.clone(), terminals, alternates }
    }
}

fn default_network(topology: Topology, cores: usize) -> Result<Network> {
    network_entry::smallest(topology, Floorplan::default(), cores)
}
