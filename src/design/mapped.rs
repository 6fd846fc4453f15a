//! A design in which every core has its switch.

use std::sync::Arc;

use itertools::Itertools;

use super::spare_links::{Alternates, Wiring, spare_links};
use super::{Design, Recovery, Settings};
use crate::application::{Application, Core, Flow};
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::faults::{Component, Fault, FaultSet};
use crate::network::{ByTerminal, Mesh, Network, Port, Switch, Terminal, Topology};

/// A design with a network, a whole mapping and any number of spare links. The models read this.
///
/// Switches count from 1, row by row from the top left.
#[derive(Clone, Debug, PartialEq)]
pub struct MappedDesign {
    pub(crate) application: Arc<Application>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) network: Network,
    /// Each core's terminal.
    pub(crate) terminals: Vec<Terminal>,
    pub(crate) alternates: Alternates,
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
    /// If it cannot run on the network, or with spare cores.
    pub fn with_recovery(&self, recovery: Recovery) -> Result<Self> {
        let named = Recovery::for_cores(Some(recovery), self.settings.spare_cores)?;
        let recovery = Recovery::on(self.topology(), Some(&self.network), named)?;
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
            .zip(&self.terminals)
            .map(|(name, own)| (name.as_str(), own.switch.number()))
    }

    /// Each spare link, as a core's own switch and its alternate.
    pub fn spares(&self) -> impl Iterator<Item = (usize, usize)> {
        self.spare_links().map(|(own, alternate)| (own.switch.number(), alternate.number()))
    }

    /// Each spare link, as its core's name and its alternate, in the order of the cores. Unlike
    /// [`spares`](Self::spares), this tells apart the cores that share a switch.
    pub fn alternates(&self) -> impl Iterator<Item = (&str, usize)> {
        let cores = self.application.cores.iter().zip(&self.terminals);
        cores.filter_map(|(name, &own)| Some((name.as_str(), self.alternates[own]?.number())))
    }

    /// The same mapping with these spare links, each a core's own switch and its alternate.
    ///
    /// # Errors
    ///
    /// If a switch has no core or several, an alternate is out of its reach, or either is given twice.
    pub fn with_spares(&self, spares: impl IntoIterator<Item = (usize, usize)>) -> Result<Self> {
        let mut wiring = Wiring::new(&self.network, self.terminals.iter().copied());
        for (switch, alternate) in spares {
            wiring.add(wiring.owner_at(switch)?, alternate)?;
        }
        Ok(self.with_alternates(wiring.alternates))
    }

    /// Wires its spare links once more, by the rules of a file.
    pub(crate) fn check_wiring(&self) -> Result<()> {
        let mut wiring = Wiring::new(&self.network, self.terminals.iter().copied());
        self.spare_links().try_for_each(|(own, alternate)| {
            wiring.check_owner(own)?;
            wiring.add(own, alternate.number())
        })
    }

    /// The design with every core pinned, for saving or for a further search.
    pub fn to_design(&self) -> Design {
        Design {
            application: self.application.clone(),
            settings: self.settings.clone(),
            network: Some(self.network.clone()),
            is_network_given: true,
            is_concentration_given: true,
            topology: self.topology(),
            named_recovery: Some(self.recovery()).filter(|&it| it != Recovery::default()),
            pins: self.terminals.iter().copied().map(Some).collect(),
            spares: self.spare_links().collect(),
            unspelt_warnings: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn with_alternates(&self, alternates: Alternates) -> Self {
        Self {
            application: self.application.clone(),
            settings: self.settings.clone(),
            network: self.network.clone(),
            terminals: self.terminals.clone(),
            alternates,
        }
    }

    /// The same design, with the cores of each switch on its first terminals and in their own
    /// order. A file gives only switches, so this is how a saved design opens again.
    pub(crate) fn seated_in_order(mut self) -> Self {
        let network = &self.network;
        if network.concentration() > 1 {
            let mut free =
                network.switches().map(|it| network.terminals_at(it).iter()).collect_vec();
            let mut alternates = network.by_terminal(None);
            for own in &mut self.terminals {
                let seat = *free[own.switch.index()].next().expect("it had a terminal there");
                alternates[seat] = self.alternates[std::mem::replace(own, seat)];
            }
            self.alternates = alternates;
        }
        self
    }

    /// The same design, if this were its only flow.
    pub(crate) fn with_only(&self, flow: usize) -> Self {
        let application = Application {
            flows: vec![self.flows()[flow]],
            binding: None,
            ..Application::clone(&self.application)
        };
        Self { application: Arc::new(application), ..self.clone() }
    }

    /// Each spare link, as its core's terminal and the alternate, in order.
    pub(crate) fn spare_links(&self) -> impl Iterator<Item = (Terminal, Switch)> {
        spare_links(&self.network, &self.alternates)
    }

    /// The alternate of the core on `switch`, for code that has ruled out shared switches.
    #[inline]
    pub(crate) fn alternate_at(&self, switch: Switch) -> Option<Switch> {
        self.alternates[self.network.terminal_at(switch)?]
    }

    /// The port by which the core on `own` uses the switch `used`: its own port, or its spare one.
    /// The spare links that end at one switch take its spare ports in the order of their terminals.
    #[inline]
    pub(crate) fn port(&self, own: Terminal, used: Switch) -> Port {
        if used == own.switch {
            return self.network.own_port(own);
        }
        let rank = match self.network.concentration() {
            1 => 0,
            _ => self.alternates.values().take(own.index()).filter(|&&it| it == Some(used)).count(),
        };
        self.network.spare_port(used, rank)
    }

    pub(crate) fn cores(&self) -> usize {
        self.terminals.len()
    }

    pub(crate) fn flows(&self) -> &[Flow] {
        &self.application.flows
    }

    /// The terminals of a flow's sender and receiver.
    #[inline]
    pub(crate) fn terminals_of(&self, flow: &Flow) -> [Terminal; 2] {
        [self.terminals[flow.from.index()], self.terminals[flow.to.index()]]
    }

    /// The switches of a flow's sender and receiver, which may be one switch.
    #[inline]
    pub(crate) fn ends(&self, flow: &Flow) -> [Switch; 2] {
        self.terminals_of(flow).map(|own| own.switch)
    }

    pub(crate) fn hops(&self, flow: &Flow) -> usize {
        let [from, to] = self.ends(flow);
        self.network.hops(from, to)
    }

    /// The core on each terminal.
    pub(crate) fn occupants(&self) -> ByTerminal<Option<Core>> {
        let mut occupants = self.network.by_terminal(None);
        for (core, &own) in self.terminals.iter().enumerate() {
            occupants[own] = Some(Core::from_index(core));
        }
        occupants
    }

    /// The cores on each switch, with their terminals, in order.
    pub(crate) fn cores_by_switch(&self) -> Vec<Vec<(Terminal, Core)>> {
        let occupants = self.occupants();
        let cores = |switch: Switch| {
            let terminals = self.network.terminals_at(switch).iter();
            terminals.filter_map(|&own| Some((own, occupants[own]?))).collect()
        };
        self.network.switches().map(cores).collect()
    }

    /// The core on each terminal, if it has traffic.
    pub(crate) fn busy_cores(&self) -> ByTerminal<Option<Core>> {
        let mut busy = self.network.by_terminal(None);
        for core in self.flows().iter().flat_map(|flow| [flow.from, flow.to]) {
            busy[self.terminals[core.index()]] = Some(core);
        }
        busy
    }

    /// The cores that have traffic, with their terminals, in the order of the terminals.
    pub(crate) fn busy_terminals(&self) -> impl Iterator<Item = (Terminal, Core)> + Clone + use<> {
        let busy = self.busy_cores();
        self.network.terminals().filter_map(move |own| Some((own, busy[own]?)))
    }

    /// For each switch, whether it has a core with traffic.
    pub(crate) fn busy_switches(&self) -> Vec<bool> {
        let mut is_busy = vec![false; self.network.size()];
        self.flows()
            .iter()
            .flat_map(|flow| self.ends(flow))
            .for_each(|it| is_busy[it.index()] = true);
        is_busy
    }

    /// What must work for `flow` to take `path`, in the order met.
    pub(crate) fn needs<'a>(
        &'a self,
        flow: &Flow,
        path: &'a [Switch],
    ) -> impl Iterator<Item = Component> + use<'a> {
        let [from, to] = self.terminals_of(flow);
        let spare_link =
            |own: Terminal, used: Switch| (used != own.switch).then_some(Component::SpareLink(own));
        let links = self.network.links_along(path).map(Component::Link);
        itertools::chain!(
            [Component::Core(from), Component::Interface(from)],
            spare_link(from, path[0]),
            path.iter().copied().map(Component::Switch).interleave(links),
            spare_link(to, path[path.len() - 1]),
            Component::vital_to(to),
        )
    }

    /// The components that its recovery must tell apart, in order. A core is one only where a spare
    /// one could take over.
    pub(crate) fn components(&self) -> Vec<Component> {
        let all = itertools::chain!(
            self.network.switches().map(Component::Switch),
            self.network.links().map(Component::Link),
            self.terminals.iter().copied().map(Component::Interface),
            self.spare_links().map(|(own, _)| Component::SpareLink(own)),
            self.terminals.iter().filter(|_| self.has_spare_cores()).copied().map(Component::Core),
        );
        all.in_order().collect()
    }

    /// `switch 7`, `link 6>7`, `interface cpu`, `spare link 7`. The user's names for switches
    /// follow in brackets, and a spare link at a shared or named switch has its core there.
    pub(crate) fn label(&self, component: Component) -> String {
        let core = |own: Terminal| {
            let core = self.terminals.iter().position(|&terminal| terminal == own)?;
            Some(self.application.cores[core].clone())
        };
        let has_aside =
            |own: Terminal| own.place().is_some() || self.network.name(own.switch).is_some();
        let by_core = match component {
            Component::Interface(own) | Component::Core(own) => {
                core(own).map(|core| format!("{} {core}", component.kind().name()))
            }
            Component::SpareLink(own) if has_aside(own) => {
                core(own).map(|core| format!("{component} ({core})"))
            }
            _ => None,
        };
        by_core.unwrap_or_else(|| component.label(&self.network))
    }

    /// The component that a user named.
    pub(crate) fn find(&self, fault: Fault) -> Result<Component> {
        let (own, lack, owners) = match fault.find(&self.network)? {
            Component::Interface(own) if !self.terminals.contains(&own) => (
                own,
                "core, and so no interface",
                self.terminals.iter().copied().in_order().collect_vec(),
            ),
            Component::Core(own) if !self.terminals.contains(&own) => {
                (own, "core", self.terminals.iter().copied().in_order().collect_vec())
            }
            Component::SpareLink(own) if self.alternates[own].is_none() => {
                (own, "core with a spare link", self.spare_links().map(|link| link.0).collect())
            }
            component => return Ok(component),
        };
        let hint = match owners.len() {
            0 => "the design has none; `spares` chooses them".to_owned(),
            _ => format!("these switches have one: {}", crate::base::text::short_list(owners, 16)),
        };
        let error = Error::input(format!("`{fault}` names nothing: switch {own} has no {lack}"));
        Err(Fault::with_forms(error.help(hint)))
    }

    pub(crate) fn fault_set(&self, faults: &[Fault]) -> Result<FaultSet> {
        let components: Vec<_> = faults.iter().map(|&fault| self.find(fault)).try_collect()?;
        Ok(FaultSet::of(&self.network, components))
    }
}
