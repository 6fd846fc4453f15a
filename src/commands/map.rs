//! `map`: place cores.

use std::path::PathBuf;

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::conditions::ConditionSettings;
use super::settings::constraints::ConstraintSettings;
use super::settings::input::InputSettings;
use super::settings::limits::LimitSettings;
use super::settings::placement::{EffortSettings, announce, note_unused_effort, note_unused_seed};
use crate::base::error::{Error, Result};
use crate::design::Design;
use crate::mapping::{MapOptions, Mapping, Strategy, map};
use crate::reports::{json_text, limits, mapping as report};

const EXAMPLES: &str = "\
The spare-link and reliability options steer only --strategy reliable, --under-fault and the
places of --spare-cores.

Examples:
  sparelink map vopd --mesh 4x4 --out mapped.yaml
  sparelink map my-tasks.tgff --bind --mesh 4x4 --out bound.yaml
  sparelink map mms25 --strategy exact --time-limit 60
  sparelink map mpeg4 --link-capacity lowest --plot capacity.svg";

settings! {
    /// The request of `map`.
    struct Request {
        input: InputSettings,
        /// How to place them
        strategy: Strategy => default(Strategy::default()),
        effort: EffortSettings,
        /// Save the mapped design
        out: Option<PathBuf> => value("FILE"),
        /// With ⟦link-capacity lowest⟧, draw the cost against the capacity as SVG
        plot: Option<PathBuf> => value("FILE"),
        limits: LimitSettings,
        spares: ConstraintSettings,
    }
}

impl Command for Request {
    const NAME: &str = "map";
    const ABOUT: &str = "Place cores on the network";
    const EXAMPLES: &str = EXAMPLES;
    const STOPS_ITSELF: bool = true;
    type Outcome = Mapped;

    fn run(&self, context: &Context) -> Result<Mapped> {
        if self.plot.is_some() && !self.limits.is_lowest() {
            return Err(
                Error::input("⟦plot⟧ has no curve to draw").help("add ⟦link-capacity lowest⟧")
            );
        }
        let design =
            self.limits.apply(self.input.design(context)?, self.spares.under_fault, context)?;
        let options =
            self.effort.options(self.strategy)?.spares(self.spares.resolve(&design, context)?);
        let options = options.lowest_capacity(self.limits.is_lowest());
        let guard = self.input.guard().file("out", self.out.as_ref(), OutputKind::Design);
        guard.file("plot", self.plot.as_ref(), OutputKind::Picture).check(context)?;
        note_unused(self, &design, &options, context)?;
        context.search_begins();
        announce(&design, context)?;
        let mapping =
            map(&design, &options, &context.control)?.with_paths_in_time(&context.control);
        if let Some(out) = &self.out {
            context.save_design(out, &mapping.design.to_design(), &mapping.limits)?;
        }
        if let Some(plot) = &self.plot {
            context.save(plot, &limits::curve_chart(&mapping).to_svg())?;
        }
        Ok(Mapped { mapping })
    }
}

fn note_unused(
    request: &Request,
    design: &Design,
    options: &MapOptions,
    context: &Context,
) -> Result<()> {
    let (designs, is_lowest) = (std::slice::from_ref(design), request.limits.is_lowest());
    let is_joint = request.strategy == Strategy::Reliable && design.mapped().is_none();
    let has_limits = is_lowest || design.has_limits();
    let is_under_fault = options.spares.under_fault && has_limits;
    note_unused_effort(designs, &[request.strategy], is_joint, is_lowest, context);
    note_unused_seed(design, context);
    let is_plain = match request.strategy {
        Strategy::Greedy => !design.is_unbound(),
        Strategy::Nmap => !design.is_unbound() && !has_limits,
        other => other == Strategy::RoundRobin,
    };
    if is_plain {
        context.has_no_effect(&["seed"], "the strategy makes no random choice");
    }
    // Spare cores are seated by the reliability that their spare links can have.
    let seats_spares = design.spare_core_count() > 0 && design.mapped().is_none();
    if !seats_spares {
        let reason = "every mapping needs the same interfaces";
        context.has_no_effect(&["interface", "interface-rate"], reason);
        context.has_no_effect(&["core", "core-rate"], "every mapping needs the same cores");
    }
    if !(is_joint || seats_spares) {
        let reason = "only ⟦strategy reliable⟧, on cores that may move, judges spare links by it";
        context.group_has_no_effect::<ConditionSettings>(reason);
        context.has_no_effect(&["deadlock-free"], reason);
    }
    if !(is_joint || is_under_fault || seats_spares) {
        let reason = "`map` chooses spare links only for ⟦strategy reliable⟧ and ⟦under-fault⟧";
        context.has_no_effect(&ConstraintSettings::FLAGS, reason);
    }
    if request.out.is_none() && !context.wants_json() {
        context.has_no_effect(
            &["delay-model"],
            "`map` times nothing, and there is no ⟦out⟧ to save it in",
        );
        if !(is_joint || is_under_fault) {
            context.has_no_effect(
                &["p-up", "p-left"],
                "no fault is routed, and there is no ⟦out⟧ to save it in",
            );
        }
    }
    request.spares.note_empty_budget(context);
    request.spares.note_unused(designs, context)
}

pub(crate) struct Mapped {
    mapping: Mapping,
}

impl Outcome for Mapped {
    fn json(&self) -> String {
        json_text(&self.mapping)
    }

    fn text(&self) -> String {
        report::text(&self.mapping)
    }

    fn verdict(&self) -> Result<()> {
        limits::check(&self.mapping.design, &self.mapping.limits, self.mapping.is_fixed)
    }
}
