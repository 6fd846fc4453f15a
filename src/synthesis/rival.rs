//! The mesh that a synthesised network is set beside.

use super::brief::Brief;
use super::candidate::with_best_spares;
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::design::{Design, MappedDesign};
use crate::exploration::{ForArea, Scored, Scorer};
use crate::mapping::{MapOptions, Mapping, Strategy, map};
use crate::reliability::ReliabilityModel;
use crate::spares::{Kept, any_spares};

/// The cheapest mapping that is found on the smallest near-square mesh, with one core to a switch, no
/// spare cores and no limits.
#[derive(Debug)]
pub(crate) struct PlainMesh {
    /// Of the very cores that the network is made for.
    pub(super) same_cores: Mapping,
    rebound: Option<Mapping>,
    /// Whether cores stay where the design pins or allows them.
    pub is_pinned: bool,
}

impl PlainMesh {
    /// `design` is the brief's own, with its tasks bound by `binding` if they were not.
    pub(super) fn of(
        brief: &Brief,
        design: &Design,
        binding: Option<&Mapping>,
        control: &Control,
    ) -> Result<Self> {
        /// Past this, the full effort takes seconds that are better spent on the network.
        const MOST_CORES: usize = 36;
        let free = if brief.is_from_mesh { design } else { &design.clone().unmapped() };
        let (plain, Brief { given, options, .. }) = (free.on_plain_mesh()?, brief);
        let options = MapOptions::new().minimise(options.measure).effort(options.effort);
        let share = if plain.pins.len() <= MOST_CORES { 1.0 } else { 0.25 };
        let same_cores = map(&plain, &options.effort(share * options.effort), &control.share(0.1))?;
        let is_unlike =
            |it: &Mapping| it.design.network != same_cores.design.network || given.has_limits();
        let rebound = match binding.is_some_and(is_unlike) {
            true => rebound(given, &same_cores, &options, &control.share(0.15))?,
            false => None,
        };
        let is_pinned =
            plain.pins.iter().any(Option::is_some) || !plain.settings.allowed.is_empty();
        Ok(Self { same_cores, rebound, is_pinned })
    }

    pub fn cheapest(&self) -> &Mapping {
        self.rebound.as_ref().unwrap_or(&self.same_cores)
    }
}

/// The tasks of `given` as they are bound for the plain mesh itself, if that is cheaper than `plain`.
/// A binding that was made for other sites or for limits would flatter the synthesised network.
fn rebound(
    given: &Design,
    plain: &Mapping,
    options: &MapOptions,
    control: &Control,
) -> Result<Option<Mapping>> {
    let mut own = match map(&given.on_plain_mesh_of(&plain.design)?, options, control) {
        Err(error) if error.kind() == ErrorKind::NoSolution => return Ok(None),
        own => own?,
    };
    own.design = own.design.without_spare_cores();
    // With another count of cores, it would not have the plain mesh's area.
    let is_alike = own.design.cores() == plain.design.cores() && !own.design.flows().is_empty();
    Ok((is_alike && own.design.minimised_cost() < plain.design.minimised_cost()).then_some(own))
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
    let roomy = plain.with_free_places(count);
    let loose = roomy.as_ref().unwrap_or(plain).to_design().with_spare_cores(count)?;
    // They have no traffic, so there is no cost to search for.
    Ok(map(&loose, &MapOptions::new().strategy(Strategy::Greedy), &control.share(0.3))?.design)
}
