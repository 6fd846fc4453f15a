//! The spare links that a search must leave as they are.

use super::SpareOptions;
use crate::base::error::{Error, Result};
use crate::design::{Design, MappedDesign};
use crate::network::{Switch, Terminal};

/// The spare links of the user's own design, if the options keep them.
///
/// They travel apart from the design in hand, since that also holds the links which earlier steps
/// of a search have chosen, and those are free to change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kept(Vec<(Terminal, Switch)>);

impl Kept {
    pub const NONE: &'static Self = &Self(Vec::new());

    pub fn of(design: &Design, options: &SpareOptions) -> Result<Self> {
        Self::new(design.spares.iter().copied(), options)
    }

    /// For a design to which no search has added spare links.
    pub fn of_mapped(design: &MappedDesign, options: &SpareOptions) -> Result<Self> {
        Self::new(design.spare_links(), options)
    }

    fn new(
        links: impl Iterator<Item = (Terminal, Switch)>,
        options: &SpareOptions,
    ) -> Result<Self> {
        let kept = Self(links.filter(|_| options.keep_existing).collect());
        match options.budget.filter(|&budget| kept.count() > budget) {
            None => Ok(kept),
            Some(budget) => Err(Error::no_solution(format!(
                "the design's own {} spare links pass the budget of {budget}",
                kept.count()
            ))
            .help("raise ⟦budget⟧, or leave out ⟦keep-spares⟧")),
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The alternate of the core on `own`, if its spare link is kept.
    pub fn alternate(&self, own: Terminal) -> Option<Switch> {
        let position = self.0.binary_search_by_key(&own, |link| link.0).ok()?;
        Some(self.0[position].1)
    }
}
