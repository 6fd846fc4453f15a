//! A design in which every core has its switch.

use std::sync::Arc;

use itertools::Itertools;

use super::{Design, Recovery, Settings};
use crate::application::{Application, Core, Flow};
use crate::base::error::{Error, Result};
use crate::faults::{Component, Fault, FaultSet};
use crate::network::{Mesh, Network, Switch, Topology};

/// A design with a network and a whole mapping, and any number of spare links. The models read this.
///
/// Switches count from 1, row by row from the top left.
#[derive(Clone, Debug, PartialEq)]
pub struct MappedDesign {
    pub(crate) application: Arc<Application>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) network: Network,
    /// Each core's switch.
    pub(crate) switches: Vec<Switch>,
    /// For each switch, the far end of its core's spare link.
    pub(crate) alternates: Vec<Option<Switch>>,
}

impl MappedDesign {
    /// The mesh, or one layer of a stack. A custom network counts as one row of switches.
    pub fn mesh(&self) -> Mesh {
        let row = || Mesh::new(1, self.network.size()).expect("a network is within a mesh's limit");
        self.network.shape().stack().map_or_else(row, |stack| stack.grid.mesh)
    }

    pub(crate) fn topology(&self) -> Topology {
        self.network.shape().stack().map_or(Topology::default(), |stack| stack.grid.topology)
    }

    /// How it recovers from faults.
    pub fn recovery(&self) -> Recovery {
        self.settings.recovery
    }

    /// The same mapping and spare links under another recovery. Detours need a whole 2D mesh.
    ///
    /// # Errors
    ///
    /// If it cannot run on the network.
    pub fn with_recovery(&self, recovery: Recovery) -> Result<Self> {
        let recovery = Recovery::on(self.topology(), Some(&self.network), Some(recovery))?;
        Ok(Self {
            settings: Arc::new(Settings { recovery, ..Settings::clone(&self.settings) }),
            ..self.clone()
        })
    }

    /// Each core's name and switch.
    pub fn mapping(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.application
            .cores
            .iter()
            .zip(&self.switches)
            .map(|(name, switch)| (name.as_str(), switch.number()))
    }

    /// Each spare link, as a core's own switch and its alternate.
    pub fn spares(&self) -> impl Iterator<Item = (usize, usize)> {
        self.spare_links().map(|(switch, alternate)| (switch.number(), alternate.number()))
    }

    /// The same mapping with these spare links, each a core's own switch and its alternate.
    ///
    /// # Errors
    ///
    /// If a switch has no core, an alternate is out of its reach, or either is given twice.
    pub fn with_spares(&self, spares: impl IntoIterator<Item = (usize, usize)>) -> Result<Self> {
        let mut wiring = Wiring::new(&self.network, self.switches.iter().copied());
        for (switch, alternate) in spares {
            let switch = wiring.check_owner(switch)?;
            wiring.add(switch, alternate)?;
        }
        Ok(self.with_alternates(wiring.alternates))
    }

    /// The sum of volume x hops on shortest paths, with no fault.
    pub fn cost(&self) -> f64 {
        self.application.flows.iter().map(|flow| flow.volume * self.hops(flow) as f64).sum()
    }

    /// The same with each flow's priority as a further factor. A mapping minimises this.
    pub fn weighted_cost(&self) -> f64 {
        self.flows().iter().map(|flow| flow.weight() * self.hops(flow) as f64).sum()
    }

    /// The design with every core pinned, for saving or for a further search.
    pub fn to_design(&self) -> Design {
        Design {
            application: self.application.clone(),
            settings: self.settings.clone(),
            network: Some(self.network.clone()),
            topology: self.topology(),
            named_recovery: Some(self.recovery()).filter(|&it| it != Recovery::default()),
            pins: self.switches.iter().copied().map(Some).collect(),
            spares: self.spare_links().collect(),
            unspelt_warnings: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn with_alternates(&self, alternates: Vec<Option<Switch>>) -> Self {
        Self {
            application: self.application.clone(),
            settings: self.settings.clone(),
            network: self.network.clone(),
            switches: self.switches.clone(),
            alternates,
        }
    }

    /// The same design, if this were its only flow.
    pub(crate) fn with_only(&self, flow: usize) -> Self {
        let application = Application {
            flows: vec![self.flows()[flow]],
            ..Application::clone(&self.application)
        };
        Self { application: Arc::new(application), ..self.clone() }
    }

    pub(crate) fn spare_links(&self) -> impl Iterator<Item = (Switch, Switch)> {
        spare_links(&self.network, &self.alternates)
    }

    pub(crate) fn flows(&self) -> &[Flow] {
        &self.application.flows
    }

    /// The switches of a flow's sender and receiver.
    pub(crate) fn ends(&self, flow: &Flow) -> [Switch; 2] {
        [self.switches[flow.from.index()], self.switches[flow.to.index()]]
    }

    pub(crate) fn hops(&self, flow: &Flow) -> usize {
        let [from, to] = self.ends(flow);
        self.network.hops(from, to)
    }

    /// For each switch, the core on it.
    pub(crate) fn occupants(&self) -> Vec<Option<Core>> {
        let mut occupants = vec![None; self.network.size()];
        for (core, switch) in self.switches.iter().enumerate() {
            occupants[switch.index()] = Some(Core::from_index(core));
        }
        occupants
    }

    /// For each switch, its core if that has traffic.
    pub(crate) fn busy_cores(&self) -> Vec<Option<Core>> {
        let mut busy = vec![None; self.network.size()];
        for core in self.flows().iter().flat_map(|flow| [flow.from, flow.to]) {
            busy[self.switches[core.index()].index()] = Some(core);
        }
        busy
    }

    /// What must work for a flow between `ends` to take `path`, in the order met.
    pub(crate) fn needs<'a>(
        &'a self,
        [from, to]: [Switch; 2],
        path: &'a [Switch],
    ) -> impl Iterator<Item = Component> + 'a {
        let spare_link =
            |own: Switch, used: Switch| (used != own).then_some(Component::SpareLink(own));
        let links = self.network.links_along(path).map(Component::Link);
        itertools::chain!(
            [Component::Interface(from)],
            spare_link(from, path[0]),
            path.iter().copied().map(Component::Switch).interleave(links),
            spare_link(to, path[path.len() - 1]),
            [Component::Interface(to)],
        )
    }

    /// Every component, in order.
    pub(crate) fn components(&self) -> Vec<Component> {
        let all = itertools::chain!(
            self.network.switches().map(Component::Switch),
            self.network.links().map(Component::Link),
            self.switches.iter().copied().map(Component::Interface),
            self.spare_links().map(|(own, _)| Component::SpareLink(own)),
        );
        all.sorted().collect()
    }

    /// `switch 7`, `link 6>7`, `interface cpu`, `spare link 7`.
    pub(crate) fn label(&self, component: Component) -> String {
        let core = |own: Switch| self.switches.iter().position(|&switch| switch == own);
        match component {
            Component::Interface(own) => core(own).map(|core| &self.application.cores[core]),
            _ => None,
        }
        .map_or_else(|| component.to_string(), |name| format!("interface {name}"))
    }

    /// The component that a user named.
    pub(crate) fn find(&self, fault: Fault) -> Result<Component> {
        let (own, lack, owners) = match fault.find(&self.network)? {
            Component::Interface(own) if !self.switches.contains(&own) => (
                own,
                "core, and so no interface",
                self.switches.iter().copied().sorted().collect_vec(),
            ),
            Component::SpareLink(own) if self.alternates[own.index()].is_none() => {
                (own, "core with a spare link", self.spare_links().map(|link| link.0).collect())
            }
            component => return Ok(component),
        };
        let mend = match owners.len() {
            0 => "the design has none; `spares` chooses them".to_owned(),
            _ => format!("these switches have one: {}", crate::base::text::short_list(owners, 16)),
        };
        let error = Error::input(format!("`{fault}` names nothing: switch {own} has no {lack}"));
        Err(Fault::with_forms(error.help(mend)))
    }

    pub(crate) fn fault_set(&self, faults: &[Fault]) -> Result<FaultSet> {
        let components: Vec<_> = faults.iter().map(|&fault| self.find(fault)).try_collect()?;
        Ok(FaultSet::of(&self.network, components))
    }
}

fn spare_links(
    network: &Network,
    alternates: &[Option<Switch>],
) -> impl Iterator<Item = (Switch, Switch)> {
    network.switches().zip(alternates).filter_map(|(own, alternate)| Some((own, (*alternate)?)))
}

/// Spare links, checked one by one as they are added.
pub(super) struct Wiring<'a> {
    network: &'a Network,
    has_core: Vec<bool>,
    /// For each switch, the one whose core has a spare link to it.
    holders: Vec<Option<Switch>>,
    pub alternates: Vec<Option<Switch>>,
}

impl<'a> Wiring<'a> {
    pub fn new(network: &'a Network, occupied: impl IntoIterator<Item = Switch>) -> Self {
        let mut has_core = vec![false; network.size()];
        for switch in occupied {
            has_core[switch.index()] = true;
        }
        Self {
            network,
            has_core,
            holders: vec![None; network.size()],
            alternates: vec![None; network.size()],
        }
    }

    /// Each as a core's own switch and its alternate, in order.
    pub fn spare_links(&self) -> Vec<(Switch, Switch)> {
        spare_links(self.network, &self.alternates).collect()
    }

    /// The switch `number`, if it has a core that has no spare link yet.
    pub fn check_owner(&self, number: usize) -> Result<Switch> {
        let switch = self.network.switch(number)?;
        if !self.has_core[switch.index()] {
            return Err(Error::input(format!(
                "switch {switch} has a spare link, but no core is mapped to it"
            ))
            .help(format!("map a core to switch {switch}, or remove its spare link")));
        }
        if self.alternates[switch.index()].is_some() {
            return Err(Error::input(format!(
                "switch {switch} is repeated: its core has two spare links"
            ))
            .help("keep one of them"));
        }
        Ok(switch)
    }

    pub fn add(&mut self, switch: Switch, alternate: usize) -> Result<()> {
        let alternate = self.network.switch(alternate)?;
        if !self.network.spare_sites(switch).contains(&alternate) {
            return Err(Error::input(format!("switch {alternate} is not a neighbour of switch {switch}, so a spare link cannot reach it"))
                .help(format!("choose one of {}", self.network.spare_sites(switch).join(", "))));
        }
        if let Some(other) = self.holders[alternate.index()].replace(switch) {
            return Err(Error::input(format!(
                "switch {alternate} is the alternate of both switch {other} and switch {switch}"
            ))
            .help("a switch takes at most one spare link: move one of them"));
        }
        self.alternates[switch.index()] = Some(alternate);
        Ok(())
    }
}
