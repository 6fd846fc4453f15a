//! The flags that steer mapping, and completing a design that lacks a mesh or a mapping.

use crate::base::error::Result;
use crate::base::text::{counted, short_list};
use crate::commands::context::Context;
use crate::commands::request::{Value, settings};
use crate::design::{Design, MappedDesign, Measure};
use crate::mapping::{MapOptions, Mapping, Strategy, map};
use crate::reports::figure;

settings! {
    struct EffortSettings {
        /// What a mapping minimises
        minimise: Measure => value("MEASURE").default(Measure::default()),
        /// Multiply the steps that a search takes
        effort: f64 => value("FACTOR").default(1.0),
        /// By how much the joint search may raise the cost over the cheapest mapping found
        max_cost_increase: Percent => value("PERCENT").default(10.0),
    }
}

/// A percentage, written with or without its `%`.
pub(crate) struct Percent(pub f64);

impl Value for Percent {
    fn parse(text: &str) -> Result<Self> {
        f64::parse(text.trim_end_matches('%')).map(Self)
    }
}

impl EffortSettings {
    pub fn options(&self, strategy: Strategy) -> Result<MapOptions> {
        let options = MapOptions::new()
            .strategy(strategy)
            .minimise(self.minimise)
            .effort(self.effort)
            .max_cost_increase(self.max_cost_increase.0);
        options.check().map(|()| options)
    }
}

/// Warns of the flags that steer no search, when these `strategies` place the cores of `designs`.
/// `is_joint` says whether one of them searches the mapping and the spare links together.
pub(crate) fn note_unused_effort(
    designs: &[Design],
    strategies: &[Strategy],
    is_joint: bool,
    is_lowest: bool,
    context: &Context,
) {
    if designs.iter().all(|design| design.mapped().is_some()) {
        let flags = ["strategy", "minimise", "effort", "max-cost-increase"];
        context
            .has_no_effect(&flags, "the file fixes every core's switch; ⟦remap⟧ sets that aside");
    }
    let has_limits = is_lowest || designs.iter().any(Design::has_limits);
    let takes_steps = |strategy: &Strategy| match strategy {
        Strategy::Random | Strategy::RoundRobin => false,
        _ if designs.iter().any(Design::is_unbound) => true,
        Strategy::Greedy => false,
        Strategy::Nmap => has_limits,
        _ => true,
    };
    if !strategies.iter().any(takes_steps) {
        context.has_no_effect(&["effort"], "the strategy builds its one mapping without a search");
    }
    if !is_joint {
        let reason = "only the joint search of ⟦strategy reliable⟧ raises the cost";
        context.has_no_effect(&["max-cost-increase"], reason);
    }
}

/// Warns of `⟦seed⟧` for a command whose only random choices would be in placing the cores.
pub(crate) fn note_unused_seed(design: &Design, context: &Context) {
    if design.mapped().is_some() {
        context.has_no_effect(
            &["seed"],
            "the file fixes every core's switch, and nothing else is random",
        );
    }
}

/// Says what a command is about to work out for itself.
pub(crate) fn announce(design: &Design, context: &Context) -> Result<()> {
    if design.is_unbound() {
        return super::tasks::announce(design, context);
    }
    let cores = design.pins.len();
    if design.network.is_none() {
        context.note(&format!(
            "no mesh is given: taking {}, the smallest near-square for {}",
            design.network()?.shape().size_in_words(),
            counted(cores, "core")
        ));
    }
    let cores = cores - design.loose_spare_cores().count();
    match design.pins.iter().flatten().count() {
        0 => {}
        pinned if pinned == cores => {
            context.note("keeping the file's mapping; ⟦remap⟧ sets it aside")
        }
        pinned => {
            context.note(&format!("keeping the file's switches for {pinned} of {cores} cores"))
        }
    }
    Ok(())
}

/// The design as it is if every core has a switch; else mapped by `auto`, with a note.
pub(crate) fn complete(design: &Design, context: &Context) -> Result<MappedDesign> {
    let (design, mapping) = complete_with(design, &MapOptions::new(), context)?;
    if mapping.is_some_and(|mapping| !mapping.limits.is_met()) {
        context.warn("this mapping breaks the design's limits; `map` shows which");
    }
    Ok(design)
}

/// The same under `options`, with the search's own result if there was one.
pub(crate) fn complete_with(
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
    if given.is_none()
        && design.pins.iter().flatten().count() + design.loose_spare_cores().count()
            < design.pins.len()
    {
        context.note(&format!(
            "{} with the `auto` strategy, at a cost of {} ({})",
            if design.is_unbound() { "bound the tasks" } else { "mapped the cores" },
            figure(mapping.design.cost()),
            mapping.status
        ));
    }
    if design.spare_core_count() > 0 && given.is_none() {
        let switches = mapping.design.spare_cores().map(|spare| spare.1);
        context.note(&format!("the spare cores are on the switches {}", short_list(switches, 16)));
    }
    Ok((mapping.design.clone(), Some(mapping)))
}
