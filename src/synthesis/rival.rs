//! The mesh that a synthesised network is set beside.

use super::candidate::with_best_spares;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::design::{Design, MappedDesign};
use crate::exploration::{ForArea, Scored, Scorer};
use crate::mapping::{MapOptions, Mapping, map};
use crate::reliability::ReliabilityModel;
use crate::spares::{Kept, any_spares};

/// The cheapest mapping that is found on the smallest near-square mesh, with one core to a switch and
/// no limits.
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

/// That mapping with a spare link for each core, under tables.
#[derive(Clone, Debug)]
pub(crate) struct WiredMesh {
    pub scored: Scored,
    pub figures: ForArea,
}

impl WiredMesh {
    pub(super) fn of(
        plain: &MappedDesign,
        options: &MapOptions,
        control: &Control,
    ) -> Result<Self> {
        let (spares, control) = (options.spares.under_fault(false), &control.silent());
        let design =
            with_best_spares(&any_spares(plain, &spares, Kept::NONE, control)?, &spares, control)?;
        let scorer = Scorer::new(&design, spares)?;
        let figures =
            ForArea::of(&ReliabilityModel::for_search(&design, &scorer.failures, control));
        Ok(Self { scored: scorer.with_reliability(&design, figures.reliability, control), figures })
    }
}
