//! The flags that steer the choice of spare links.

use super::conditions::ConditionArgs;
use super::context::Context;
use crate::design::Design;
use crate::error::Result;
use crate::spares::{Objective, SpareMethod, SpareOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Spare links")]
pub(super) struct ConstraintArgs {
    /// Add this many spare links [default: one for every core]
    #[arg(long, value_name = "K")]
    budget: Option<usize>,
    /// Allow spare links to linked switches only: on a mesh, no diagonal ones
    #[arg(long)]
    no_diagonals: bool,
    /// Allow only spare links that leave no dependency cycle under any single fault
    #[arg(long)]
    deadlock_free: bool,
    /// Keep the file's spare links, and choose only the rest
    #[arg(long)]
    keep_spares: bool,
    /// Keep within --link-capacity and `max_hops` under each single fault too
    #[arg(long, help_heading = "Limits")]
    pub under_fault: bool,
    #[command(flatten)]
    conditions: ConditionArgs,
}

impl ConstraintArgs {
    pub fn resolve(&self, design: &Design, context: &Context) -> Result<SpareOptions> {
        let options =
            SpareOptions::new().diagonals(!self.no_diagonals).deadlock_free(self.deadlock_free);
        Ok(SpareOptions {
            budget: self.budget,
            keep_existing: self.keep_spares,
            under_fault: self.under_fault,
            conditions: self.conditions.resolve(&design.settings.lifetimes, context)?,
            ..options
        })
    }
}

/// For the commands whose result is a choice of spare links.
#[derive(clap::Args)]
#[command(next_help_heading = "Spare links")]
pub(super) struct ChoiceArgs {
    /// What the spare links are chosen for
    #[arg(long, value_enum, default_value_t)]
    objective: Objective,
    /// How to find the spare links [default: search, with a proof where that is quick]
    #[arg(long, value_enum)]
    method: Option<SpareMethod>,
    #[command(flatten)]
    pub constraints: ConstraintArgs,
}

impl ChoiceArgs {
    pub fn resolve(&self, design: &Design, context: &Context) -> Result<SpareOptions> {
        let options = self.constraints.resolve(design, context)?;
        if !design.spares.is_empty() && !options.keep_existing {
            context.note("choosing spare links afresh; --keep-spares keeps the file's");
        }
        Ok(SpareOptions { objective: self.objective, method: self.method, ..options })
    }
}
