//! The flags that steer mapping, and completing a design that lacks a mesh or a mapping.

use super::context::Context;
use crate::design::{Design, MappedDesign};
use crate::error::Result;
use crate::mapping::{MapOptions, Mapping, Strategy, map};
use crate::reports::figure;
use crate::text::counted;

#[derive(clap::Args)]
pub(super) struct EffortArgs {
    /// Multiply the steps that a search takes
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    effort: f64,
    /// By how much the joint search may raise the cost over the cheapest mapping found
    #[arg(long, value_name = "PERCENT", default_value_t = 10.0, value_parser = percentage)]
    max_cost_increase: f64,
}

fn percentage(text: &str) -> Result<f64, std::num::ParseFloatError> {
    text.trim_end_matches('%').parse()
}

impl EffortArgs {
    pub fn options(&self, strategy: Strategy) -> Result<MapOptions> {
        let options = MapOptions::new()
            .strategy(strategy)
            .effort(self.effort)
            .max_cost_increase(self.max_cost_increase);
        options.check().map(|()| options)
    }
}

/// Says what a command is about to work out for itself.
pub(super) fn announce(design: &Design, context: &Context) -> Result<()> {
    let cores = design.pins.len();
    if design.network.is_none() {
        context.note(&format!(
            "no mesh is given: taking {}, the smallest near-square for {}",
            design.network()?.shape().size_in_words(),
            counted(cores, "core")
        ));
    }
    match design.pins.iter().flatten().count() {
        0 => {}
        pinned if pinned == cores => {
            context.note("keeping the file's mapping; --remap sets it aside")
        }
        pinned => {
            context.note(&format!("keeping the file's switches for {pinned} of {cores} cores"))
        }
    }
    Ok(())
}

/// The design as it is if every core has a switch; else mapped by `auto`, with a note.
pub(super) fn complete(design: &Design, context: &Context) -> Result<MappedDesign> {
    let (design, mapping) = complete_with(design, &MapOptions::new(), context)?;
    if mapping.is_some_and(|mapping| !mapping.limits.is_met()) {
        context.warn("this mapping breaks the design's limits; `map` shows which");
    }
    Ok(design)
}

/// The same under `options`, with the search's own result if there was one.
pub(super) fn complete_with(
    design: &Design,
    options: &MapOptions,
    context: &Context,
) -> Result<(MappedDesign, Option<Mapping>)> {
    // The command's own work needs time too.
    const TIME_FOR_MAPPING: f64 = 0.5;
    let given = design.mapped();
    match given {
        Some(mapped) if !options.lowest_capacity => return Ok((mapped, None)),
        Some(_) => {}
        None => announce(design, context)?,
    }
    let mapping = map(design, options, &context.control.share(TIME_FOR_MAPPING))?;
    if given.is_none() {
        context.note(&format!(
            "mapped the cores with the `auto` strategy, at a cost of {} ({})",
            figure(mapping.design.cost()),
            mapping.status
        ));
    }
    Ok((mapping.design.clone(), Some(mapping)))
}
