//! The flags that steer the choice of spare links.

use super::conditions::ConditionSettings;
use crate::base::error::Result;
use crate::commands::context::Context;
use crate::commands::request::settings;
use crate::design::Design;
use crate::network::Network;
use crate::spares::{Objective, SpareMethod, SpareOptions};

settings! {
    struct ConstraintSettings {
        /// Add at most this many spare links [default: one for every core with traffic]
        budget: Option<usize> => value("K").opens("Spare links"),
        /// Allow spare links to linked switches only: on a mesh, no diagonal ones
        no_diagonals: bool,
        /// Allow only spare links that leave no dependency cycle under any single fault
        deadlock_free: bool,
        /// Keep the file's spare links, and choose only the rest
        keep_spares: bool,
        /// Keep within ⟦link-capacity⟧ and `max_hops` under each single fault too
        under_fault: bool => listed_under("Limits"),
        conditions: ConditionSettings,
    }
}

impl ConstraintSettings {
    /// Those that say which spare links may be chosen.
    pub const FLAGS: [&str; 4] = ["budget", "no-diagonals", "deadlock-free", "keep-spares"];

    /// Warns of the flags that change nothing on any of `designs`.
    pub fn note_unused(&self, designs: &[Design], context: &Context) -> Result<()> {
        let networks = designs.iter().map(Design::network).collect::<Result<Vec<_>>>()?;
        let is_linked = |network: &Network| {
            network.switches().all(|own| {
                network.spare_sites(own).all(|it| network.link_between(own, it).is_some())
            })
        };
        let has_tables = |design: &Design| design.settings.recovery.has_tables();
        for (is_unused, flag, reason) in [
            (
                designs.iter().all(|it| it.spares.is_empty()),
                "keep-spares",
                "there are no spare links to keep",
            ),
            (designs.iter().all(has_tables), "deadlock-free", "routing tables never deadlock"),
            (
                self.no_diagonals && networks.iter().all(is_linked),
                "no-diagonals",
                "a spare link reaches only linked switches here",
            ),
        ] {
            if is_unused {
                context.has_no_effect(&[flag], reason);
            }
        }
        let cores = designs.iter().map(|design| design.cores().len()).max().unwrap_or(0);
        if let Some(budget) = self.budget.filter(|&budget| budget > cores) {
            context.warn(&format!(
                "⟦budget {budget}⟧ allows no more than ⟦budget {cores}⟧, since a core takes one spare link"
            ));
        }
        Ok(())
    }

    /// The same for a budget of none. `spares` goes on to other budgets for its curve, and needs
    /// them.
    pub fn note_empty_budget(&self, context: &Context) {
        if self.budget == Some(0) {
            context.has_no_effect(
                &["no-diagonals", "spare-link", "spare-link-rate"],
                "⟦budget 0⟧ allows no spare link",
            );
        }
    }

    pub fn resolve(&self, design: &Design, context: &Context) -> Result<SpareOptions> {
        let options =
            SpareOptions::new().diagonals(!self.no_diagonals).deadlock_free(self.deadlock_free);
        Ok(SpareOptions {
            budget: self.budget,
            keep_existing: self.keep_spares,
            under_fault: self.under_fault || design.under_fault(),
            conditions: self.conditions.resolve(&design.settings.lifetimes, context)?,
            ..options
        })
    }
}

settings! {
    /// For the commands whose result is a choice of spare links.
    struct ChoiceSettings {
        /// What the spare links are chosen for
        objective: Objective => default(Objective::default()).opens("Spare links"),
        /// How to find the spare links [default: search, with a proof where that is quick]
        method: Option<SpareMethod>,
        constraints: ConstraintSettings,
    }
}

impl ChoiceSettings {
    pub fn resolve(&self, design: &Design, context: &Context) -> Result<SpareOptions> {
        let options = self.constraints.resolve(design, context)?;
        self.constraints.note_unused(std::slice::from_ref(design), context)?;
        if !design.spares.is_empty() && !options.keep_existing {
            context.note("choosing spare links afresh; ⟦keep-spares⟧ keeps the file's");
        }
        Ok(SpareOptions { objective: self.objective, method: self.method, ..options })
    }
}
