//! The mesh that a synthesised network is set beside.

use super::candidate::with_best_spares;
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::design::{Design, MappedDesign};
use crate::exploration::{ForArea, Scored, Scorer};
use crate::mapping::{MapOptions, Mapping, map};
use crate::reliability::ReliabilityModel;
use crate::spares::{Kept, any_spares};

/// The cheapest mapping that is found on the smallest near-square mesh, with one core to a switch, no
/// spare cores and no limits.
pub(super) fn plain_mapping(
    design: &Design,
    options: &MapOptions,
    control: &Control,
) -> Result<Mapping> {
    /// Past this, the full effort takes seconds that are better spent on the network.
    const MOST_CORES: usize = 36;
    let share = if design.pins.len() <= MOST_CORES { 1.0 } else { 0.25 };
    let options = MapOptions::new().minimise(options.measure).effort(share * options.effort);
    map(&design.on_plain_mesh()?, &options, control)
}

/// The tasks of `given` as they are bound for the plain mesh itself, if that is cheaper than `plain`.
/// A binding that was made for other sites would flatter the synthesised network.
pub(super) fn rebound(
    given: &Design,
    plain: &Mapping,
    options: &MapOptions,
    control: &Control,
) -> Result<Option<Mapping>> {
    let options = MapOptions::new().minimise(options.measure).effort(options.effort);
    let own = match map(&given.on_plain_mesh_of(&plain.design)?, &options, control) {
        Err(error) if error.kind() == ErrorKind::NoSolution => return Ok(None),
        own => own?,
    };
    let is_cheaper = own.design.minimised_cost() < plain.design.minimised_cost();
    Ok((is_cheaper && !own.design.flows().is_empty()).then_some(own))
}

/// The plain mapping under tables, with a spare link for each core and as many spare cores as the
/// synthesised network.
#[derive(Clone, Debug)]
pub(crate) struct WiredMesh {
    pub scored: Scored,
    pub figures: ForArea,
}

impl WiredMesh {
    pub(super) fn of(
        plain: &MappedDesign,
        spare_cores: usize,
        options: &MapOptions,
        control: &Control,
    ) -> Result<Self> {
        let (spares, control) = (options.spares.under_fault(false), &control.silent());
        let bare = with_spare_cores(plain, spare_cores, control)?;
        let design =
            with_best_spares(&any_spares(&bare, &spares, Kept::NONE, control)?, &spares, control)?;
        let scorer = Scorer::new(&design, spares)?;
        let figures =
            ForArea::of(&ReliabilityModel::for_search(&design, &scorer.failures, control));
        Ok(Self { scored: scorer.with_reliability(&design, figures.reliability, control), figures })
    }
}

/// The cores keep their places, and the mesh grows until the spare cores fit.
fn with_spare_cores(plain: &MappedDesign, count: usize, control: &Control) -> Result<MappedDesign> {
    if count == 0 {
        return Ok(plain.clone());
    }
    let mut meshes = std::iter::successors(Some(plain.clone()), MappedDesign::on_larger_grid);
    let roomy = meshes.find(|it| it.cores() + count <= it.network.terminal_count());
    let loose = roomy.as_ref().unwrap_or(plain).to_design().with_spare_cores(count)?;
    Ok(map(&loose, &MapOptions::new(), &control.share(0.3))?.design)
}
