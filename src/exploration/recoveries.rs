//! One mapping under each recovery scheme, each with its own most reliable spare links.

use super::ForArea;
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::design::{MappedDesign, Recovery};
use crate::reliability::{MEGABYTE, ReliabilityModel};
use crate::spares::{Kept, Objective, Pass, SpareChoice, SpareOptions, choose_with};

#[derive(Debug)]
pub(crate) struct UnderRecovery {
    pub choice: SpareChoice,
    pub figures: ForArea,
}

impl UnderRecovery {
    /// It is a figure on the side, so a large design gets less effort than its own scheme had.
    pub fn new(
        design: &MappedDesign,
        recovery: Recovery,
        options: &SpareOptions,
        kept: &Kept,
        control: &Control,
    ) -> Result<Self> {
        const MOST_SWITCHES_FOR_FULL_EFFORT: usize = 25;
        const MEMORY_LIMIT: usize = 32 * MEGABYTE;
        let is_small = design.network.size() <= MOST_SWITCHES_FOR_FULL_EFFORT;
        let pass = if is_small { Pass::Final } else { Pass::Screening };
        // Whether this scheme can deadlock or meet the limits is no reason to give no figure.
        let options = SpareOptions {
            objective: Objective::Reliability,
            method: None,
            proof_work: 0.0,
            deadlock_free: false,
            under_fault: false,
            ..*options
        };
        let design = &design.at_capacity(None).with_recovery(recovery)?;
        let choose = |options| choose_with(pass, design, &options, kept, &control.share(0.5));
        // Nor is it that some core has no room for a spare link.
        let choice = choose(options).or_else(|error| match error.kind() {
            ErrorKind::NoSolution => choose(options.budget(usize::MAX)),
            _ => Err(error),
        })?;
        let failures = options.conditions.of(design)?;
        let model = ReliabilityModel::within(MEMORY_LIMIT, &choice.design, &failures, control);
        Ok(Self { figures: ForArea::of(&model), choice })
    }
}
