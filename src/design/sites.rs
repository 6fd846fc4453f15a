//! A design on the bare sites of a grid, for which a search is to choose the links.

use std::sync::Arc;

use itertools::Itertools;

use super::spare_cores::MOST_SPARE_CORES;
use super::{Changes, Design, MappedDesign, Recovery, network_entry};
use crate::base::error::{Error, Result};
use crate::faults::Component;
use crate::network::{Floorplan, MOST_IRREGULAR_SWITCHES, Mesh, Network, Shape, Topology};

impl Design {
    /// The grid that its switches stand on.
    pub(crate) fn grid(&self) -> Result<Mesh> {
        let network = self.network()?;
        let grid = match network.shape() {
            Shape::Stack(stack) => {
                (stack.layers == 1 && stack.absent.is_empty()).then_some(stack.grid.mesh)
            }
            Shape::Custom(_) => grid_of_positions(&network),
        };
        grid.ok_or_else(|| {
            Error::input(format!(
                "`synthesise` chooses links for the sites of one whole, flat grid, and this is a {network}"
            ))
            .help("give a grid such as ⟦mesh 4x4⟧, with ⟦remap⟧ if the file has a mapping; a site without a core is `transit`")
        })
    }

    /// On the mesh of its grid, under tables and with no spare links. It is refused if it says
    /// anything of links that will be gone.
    pub(crate) fn for_synthesis(&self, keeps_mesh: bool) -> Result<Self> {
        let (grid, network) = (self.grid()?, self.network()?);
        if self.named_recovery.is_some_and(Recovery::needs_xy) {
            return Err(Error::input(
                "`detour` runs only on a mesh, and not on a synthesised network",
            )
            .of_setting("recovery")
            .help("use ⟦recovery tables⟧"));
        } else if keeps_mesh && network.xy_mesh().is_none() {
            return Err(Error::input(format!(
                "⟦keep-mesh⟧ adds links to a mesh, and this is a {network}"
            ))
            .help("leave it out, or give ⟦mesh⟧ and ⟦topology mesh⟧, with ⟦remap⟧ if the file has a mapping"));
        } else if grid.size() > MOST_IRREGULAR_SWITCHES {
            return Err(Error::input(format!(
                "{grid} sites are outside the limit of {MOST_IRREGULAR_SWITCHES} for a synthesised network"
            ))
            .help("give up to 32x32, with ⟦cores-per-switch⟧ or ⟦bind⟧ to fit the cores"));
        }
        let mut singles = self.settings.lifetimes.singles.keys();
        if let Some(link) = singles.find(|it| !matches!(it, Component::Switch(_))) {
            return Err(Error::input(format!(
                "`components` has an entry for {link}, and `synthesise` chooses all links afresh"
            ))
            .help("remove the entries under `links` and `spare_links`"));
        }
        let Floorplan { cores_per_switch, terminals, names, .. } = network.floorplan().clone();
        let floorplan = Floorplan { cores_per_switch, terminals, names, ..Floorplan::default() };
        let mut design = self.on_mesh(grid, floorplan)?;
        Arc::make_mut(&mut design.settings).names_alternates = true;
        Ok(design)
    }

    /// On another grid. It must name no switch.
    pub(crate) fn on_sites(&self, grid: Mesh, cores_per_switch: usize) -> Result<Self> {
        self.on_mesh(grid, Floorplan { cores_per_switch, ..Floorplan::default() })
    }

    fn on_mesh(&self, grid: Mesh, floorplan: Floorplan) -> Result<Self> {
        let network = Some(network_entry::stack(Topology::Mesh, grid.into(), &[], floorplan, 0)?);
        let design = Self { network, topology: Topology::Mesh, spares: Vec::new(), ..self.clone() };
        design.changed(Changes { recovery: Some(Recovery::Tables), ..Changes::default() })
    }

    /// On the smallest near-square mesh, with one core to a switch, no spare cores and no limits. What
    /// it says of single switches holds only if that is its own network. It must be bound.
    pub(crate) fn on_plain_mesh(&self) -> Result<Self> {
        self.plain_on(Mesh::smallest_for(self.pins.len() - self.spare_core_count())?)
    }

    /// The same for unbound tasks, on the mesh and at the core capacity of `plain`. Spare cores hold the
    /// places that `plain` leaves free, so that the tasks get no more cores than there.
    pub(crate) fn on_plain_mesh_of(&self, plain: &MappedDesign) -> Result<Self> {
        let mut design = self.plain_on(plain.mesh())?;
        let settings = Arc::make_mut(&mut design.settings);
        Arc::make_mut(&mut settings.workload).capacity = plain.core_capacity();
        settings.imbalance = None;
        design.with_spare_cores((plain.network.size() - plain.cores()).min(MOST_SPARE_CORES))
    }

    fn plain_on(&self, mesh: Mesh) -> Result<Self> {
        let mut design = self.clone().without_spare_cores().on_sites(mesh, 1)?;
        if design.network != self.network {
            design = design.unmapped();
            let settings = Arc::make_mut(&mut design.settings);
            (settings.allowed, settings.lifetimes.singles) = Default::default();
            let workload = Arc::make_mut(&mut settings.workload);
            (workload.task_switches, workload.core_switches) = Default::default();
        }
        Ok(design.with_limits_lifted())
    }
}

/// The grid of a custom network whose positions fill its rows in order.
fn grid_of_positions(network: &Network) -> Option<Mesh> {
    let positions: Vec<_> =
        network.switches().map(|it| network.position(it)).collect::<Option<_>>()?;
    let columns = positions.iter().take_while(|it| it[1] == 0.0).count().max(1);
    let cells = (0..positions.len().div_ceil(columns)).cartesian_product(0..columns);
    let is_grid =
        cells.map(|(row, column)| [column as f64, row as f64]).eq(positions.iter().copied());
    Mesh::new(positions.len() / columns, columns).ok().filter(|_| is_grid)
}
