//! Moves a design to another network or recovery, with whatever of it still holds there.

use std::sync::Arc;

use itertools::Itertools;

use super::spare_links::Wiring;
use super::{Design, MappedDesign, Recovery, Settings, Switching, TableShape, network_entry};
use crate::base::error::{Error, Result};
use crate::faults::{Component, Fault};
use crate::network::{Floorplan, Mesh, Network, Size, Terminal, Topology};

/// Changes to a design's network and recovery. They are made together, since one alone may not suit
/// what the others replace.
#[derive(Clone, Copy, Default)]
pub(crate) struct Changes {
    pub size: Option<Size>,
    pub topology: Option<Topology>,
    pub recovery: Option<Recovery>,
}

const REMAP: &str = "add ⟦remap⟧ to place the cores afresh";

impl Design {
    /// Sets the mesh. A design that already names switches keeps its own: see [`Design::unmapped`].
    ///
    /// # Errors
    ///
    /// If the cores do not fit, or the design names switches of another size.
    pub fn with_mesh(self, mesh: Mesh) -> Result<Self> {
        self.with_layers(1, mesh)
    }

    /// The same for a stack of meshes, each switch linked to those straight above and below it.
    ///
    /// # Errors
    ///
    /// As [`Design::with_mesh`], or if the design asks for detours on several layers.
    pub fn with_layers(self, layers: usize, mesh: Mesh) -> Result<Self> {
        self.changed(Changes { size: Some(Size::new(layers, mesh)?), ..Changes::default() })
    }

    /// Sets how the switches of each layer are linked. The cores keep their switches.
    ///
    /// # Errors
    ///
    /// If the size, the spare links or the recovery do not suit that topology.
    pub fn with_topology(self, topology: Topology) -> Result<Self> {
        self.changed(Changes { topology: Some(topology), ..Changes::default() })
    }

    /// Sets how the design recovers from faults. Detours need a whole 2D mesh.
    ///
    /// # Errors
    ///
    /// If it cannot run on the network.
    pub fn with_recovery(self, recovery: Recovery) -> Result<Self> {
        self.changed(Changes { recovery: Some(recovery), ..Changes::default() })
    }

    /// Sets what its routing tables look at.
    #[must_use]
    pub fn with_table_shape(mut self, shape: TableShape) -> Self {
        Arc::make_mut(&mut self.settings).table_shape = shape;
        self
    }

    /// Sets how its delays are worked out.
    #[must_use]
    pub fn with_delay_model(mut self, switching: Switching) -> Self {
        Arc::make_mut(&mut self.settings).switching = switching;
        self
    }

    /// Its application and its hardware alone, on the smallest mesh that holds them.
    pub(crate) fn on_default_mesh(self) -> Self {
        let settings = Settings { hardware: self.settings.hardware, ..Settings::default() };
        Self {
            settings: Arc::new(settings),
            network: None,
            is_network_given: false,
            topology: Topology::Mesh,
            named_recovery: None,
            ..self.without_spare_cores().unmapped()
        }
    }

    /// On the smallest network of its kind that holds `cores`. It must name no switch.
    pub(crate) fn on_smallest_network(mut self, cores: usize) -> Result<Self> {
        let floorplan = self.network.as_ref().map(Network::floorplan).filter(|it| !it.is_usual());
        let smallest = |it: &Floorplan| network_entry::smallest(self.topology, it.clone(), cores);
        self.network = floorplan.map(smallest).transpose()?;
        self.is_network_given = false;
        Ok(self)
    }

    pub(crate) fn changed(mut self, changes: Changes) -> Result<Self> {
        let moved = if changes.size.is_some() { "mesh" } else { "topology" };
        if changes.size.is_some() || changes.topology.is_some() {
            self.topology = changes.topology.unwrap_or(self.topology);
            let network = self.resized(changes.size).map_err(|it| it.of_setting(moved))?;
            if let Some(network) = network.as_ref().filter(|&it| Some(it) != self.network.as_ref())
            {
                self.move_to(network).map_err(|it| it.of_setting(moved))?;
            }
            self.network = network;
            self.is_network_given |= changes.size.is_some();
        }
        self.named_recovery = changes.recovery.or(self.named_recovery);
        let recovery = Recovery::for_cores(self.named_recovery, self.spare_core_count())
            .and_then(|named| Recovery::on(self.topology, self.network.as_ref(), named))
            .map_err(|it| {
                it.of_setting(if changes.recovery.is_some() { "recovery" } else { moved })
            })?;
        if recovery != self.settings.recovery {
            Arc::make_mut(&mut self.settings).recovery = recovery;
        }
        Ok(self)
    }

    /// The recovery that `changes` would ask for, whether or not they can be made.
    pub(crate) fn recovery_after(&self, changes: Changes) -> Recovery {
        let own = self.network.as_ref().and_then(|network| network.shape().stack());
        let is_custom = self.network.is_some()
            && own.is_none()
            && changes.size.is_none()
            && changes.topology.is_none();
        let is_flat = !is_custom
            && self.spare_core_count() == 0
            && changes.topology.unwrap_or(self.topology) == Topology::Mesh
            && changes.size.or(own.map(|stack| stack.size())).is_none_or(|size| size.layers == 1)
            && own.is_none_or(|stack| stack.absent.is_empty())
            && self.network.as_ref().is_none_or(|network| network.concentration() == 1);
        let usual = if is_flat { Recovery::Detour } else { Recovery::Tables };
        changes.recovery.or(self.named_recovery).unwrap_or(usual)
    }

    /// The network of the design's topology, at `size` or at its own.
    fn resized(&self, size: Option<Size>) -> Result<Option<Network>> {
        let own = self.network.as_ref().and_then(|network| network.shape().stack());
        let size = size.or(own.map(|stack| stack.size()));
        let is_resized = own.map(|stack| stack.size()) != size || own.is_none();
        if let Some(network) = self.network.as_ref().filter(|_| is_resized) {
            let (other, flag) = match size {
                Some(size) => (size.to_string(), "⟦mesh⟧"),
                None => (format!("a {}", self.topology.name()), "⟦topology⟧"),
            };
            let conflict = |what: &str, hint: &str| {
                Err(Error::input(format!("the design's {what} is for a {network}, not {other}"))
                    .help(format!("leave out {flag}, or {hint}")))
            };
            if own.is_some_and(|stack| !stack.absent.is_empty()) {
                return conflict("`absent` list", "change the file's `mesh`");
            }
            if network.floorplan().terminals.values().any(|&cores| cores == 0) {
                return conflict("`transit` list", "change the file's network");
            }
            if self.settings.has_allowed() {
                return conflict("`allowed` section", "change the file's network");
            }
            if self.pins.iter().any(Option::is_some) || self.settings.workload.has_pins() {
                return conflict("mapping", REMAP);
            }
            if self.settings.lifetimes.names_switches() {
                return conflict("`components` section", "remove its numbered entries");
            }
        }
        let absent = own.map_or([].as_slice(), |stack| &stack.absent);
        let mut floorplan =
            self.network.as_ref().map(Network::floorplan).cloned().unwrap_or_default();
        if is_resized {
            floorplan =
                Floorplan { cores_per_switch: floorplan.cores_per_switch, ..Floorplan::default() };
        }
        let cores = match size.is_some() && self.is_unbound() {
            true => self.settings.workload.named_cores() + self.spare_core_count(),
            false => self.default_cores(),
        };
        let network = match size {
            Some(size) => Some(network_entry::stack(self.topology, size, absent, floorplan, cores)),
            None if floorplan.is_usual() => None,
            None => Some(network_entry::smallest(self.topology, floorplan, cores)),
        };
        // At its own size, only the new topology can be at fault.
        network.transpose().map_err(|error| match is_resized {
            true => error,
            false => {
                let name = self.topology.name();
                error
                    .within(&format!("as a {name}"))
                    .more_help(&format!("or leave `{name}` out of ⟦topology⟧"))
            }
        })
    }

    /// Finds each switch, spare link and single component again, by its number.
    fn move_to(&mut self, network: &Network) -> Result<()> {
        let again =
            |own: Terminal| network.named_place(own.switch.number(), own.place().unwrap_or(1));
        self.pins = self.pins.iter().map(|pin| pin.map(again).transpose()).try_collect()?;
        let mut wiring = Wiring::new(network, self.pins.iter().flatten().copied());
        for &(own, alternate) in &self.spares {
            let on_other = |error: Error| error.within(&format!("on a {network}")).help(REMAP);
            wiring.add(again(own)?, alternate.number()).map_err(on_other)?;
        }
        self.spares = wiring.spare_links();
        if self.settings.lifetimes.names_switches() {
            let find = |component: Component| match component {
                Component::SpareLink(own) => again(own).map(Component::SpareLink),
                other => Fault::from(other).find(network),
            };
            let singles = &mut Arc::make_mut(&mut self.settings).lifetimes.singles;
            let moved = singles.iter().map(|(&component, &own)| Ok((find(component)?, own)));
            *singles = moved.collect::<Result<_>>().map_err(|error| {
                error.within("in `components`").help("leave out ⟦topology⟧, or remove that entry")
            })?;
        }
        Ok(())
    }
}

impl MappedDesign {
    /// The same chip with only its cores and their flows: no tasks, limits or lifetimes.
    pub(crate) fn unconstrained(&self) -> Self {
        let mut design = self.to_design().without_limits();
        let settings = Arc::make_mut(&mut design.settings);
        (settings.allowed, settings.lifetimes) = Default::default();
        design.mapped().expect("every core is pinned")
    }

    /// On its own network if that has so many free places, and else on a grid that has grown until it has.
    pub(crate) fn with_free_places(&self, count: usize) -> Option<Self> {
        let mut design = self.clone();
        while design.cores() + count > design.network.terminal_count() {
            design = design.on_larger_grid()?;
        }
        Some(design)
    }

    /// On a grid with one more column or row, where each core keeps its place. It has no spare links.
    /// There is none unless the network is a whole grid.
    fn on_larger_grid(&self) -> Option<Self> {
        let (stack, mesh) = (self.network.shape().stack()?, self.mesh());
        let is_wide = mesh.columns() > mesh.rows();
        let [rows, columns] =
            [mesh.rows() + usize::from(is_wide), mesh.columns() + usize::from(!is_wide)];
        let mapping = self.mapping().map(|(core, switch)| {
            let [layer, row, column] = stack.place(switch);
            (core, (layer * rows + row) * columns + column + 1)
        });
        let larger =
            self.to_design().unmapped().with_layers(stack.layers, Mesh::new(rows, columns).ok()?);
        larger.and_then(|design| design.with_mapping(mapping)).ok()?.mapped()
    }
}

impl Recovery {
    /// The `named` recovery if it can run on the network, or else the network's default.
    pub(super) fn on(
        topology: Topology,
        network: Option<&Network>,
        named: Option<Self>,
    ) -> Result<Self> {
        let suits_detours = |it: &Network| it.xy_mesh().is_some() && it.concentration() == 1;
        let is_flat = network.map_or(topology == Topology::Mesh, suits_detours);
        match named {
            None if is_flat => Ok(Self::Detour),
            Some(recovery) if recovery.needs_xy() && !is_flat => {
                let name = match network {
                    Some(mesh) if mesh.xy_mesh().is_some() => {
                        "mesh whose cores share switches (`cores_per_switch`)".to_owned()
                    }
                    Some(other) => other.to_string(),
                    None => topology.name().to_owned(),
                };
                Err(Error::input(format!(
                    "`{recovery}` steers XY packets round a fault on a whole 2D mesh, and cannot run on a {name}"
                ))
                .help("use the recovery `tables`, which runs on any network"))
            }
            _ => Ok(named.unwrap_or(Self::Tables)),
        }
    }

    /// Whether it can run on `network`.
    pub(crate) fn suits(self, network: &Network) -> bool {
        Self::on(Topology::default(), Some(network), Some(self)).is_ok()
    }
}
