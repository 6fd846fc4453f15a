//! The spare links that a search must leave as they are.

use super::SpareOptions;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::design::{Design, MappedDesign};
use crate::network::{Switch, Terminal};

/// The spare links of the user's own design, if the options keep them.
///
/// They travel apart from the design in hand, since that also holds the links which earlier steps
/// of a search have chosen, and those are free to change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kept(Vec<KeptLink>);

#[derive(Clone, Copy, Debug)]
struct KeptLink {
    core: usize,
    own: Terminal,
    alternate: Switch,
}

impl Kept {
    pub const NONE: &'static Self = &Self(Vec::new());

    pub fn of(design: &Design, options: &SpareOptions) -> Result<Self> {
        let link = |(core, own, alternate)| KeptLink { core, own, alternate };
        Self::new(design.spare_links_by_core().map(link), options)
    }

    /// For a design to which no search has added spare links.
    pub fn of_mapped(design: &MappedDesign, options: &SpareOptions) -> Result<Self> {
        let link = |(core, &own): (usize, &Terminal)| {
            Some(KeptLink { core, own, alternate: design.alternates[own]? })
        };
        Self::new(design.terminals.iter().enumerate().filter_map(link), options)
    }

    fn new(links: impl Iterator<Item = KeptLink>, options: &SpareOptions) -> Result<Self> {
        let kept = Self(links.filter(|_| options.keep_existing).in_order_of(|it| it.own).collect());
        match options.budget.filter(|&budget| kept.count() > budget) {
            None => Ok(kept),
            Some(budget) => Err(Error::no_solution(format!(
                "the design's own {} spare links pass the budget of {budget}",
                kept.count()
            ))
            .help("raise ⟦budget⟧, or leave out ⟦keep-spares⟧")),
        }
    }

    /// The same links in `design`, where a pinned core may have another place at its switch.
    pub fn seated_as(&self, design: &MappedDesign) -> Self {
        let moved =
            self.0.iter().map(|link| KeptLink { own: design.terminals[link.core], ..*link });
        Self(moved.in_order_of(|link| link.own).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The alternate of the core on `own`, if its spare link is kept.
    pub fn alternate(&self, own: Terminal) -> Option<Switch> {
        let position = self.0.binary_search_by_key(&own, |link| link.own).ok()?;
        Some(self.0[position].alternate)
    }
}
