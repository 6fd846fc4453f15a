//! `spares`: choose spare links.

use std::path::PathBuf;

use super::context::{Context, Form};
use super::output_kinds::OutputKind;
use super::request::{self, Command, Outcome, settings};
use super::settings::constraints::ChoiceSettings;
use super::settings::hardware::PriceSettings;
use super::settings::input::InputSettings;
use super::settings::limits::LimitSettings;
use super::settings::placement::complete_with;
use crate::base::control::Status;
use crate::base::error::Result;
use crate::exploration::{Price, Scorer, bound_of, budget_curve_through};
use crate::mapping::MapOptions;
use crate::reliability::ReliabilityModel;
use crate::reports::spares::Report;
use crate::reports::{json_text, limits};
use crate::spares::choose_spares;

const EXAMPLES: &str = "\
Examples:
  sparelink spares mapped.yaml --out design.yaml
  sparelink spares vopd --objective delay --method ilp
  sparelink spares mwd --budget 6 --no-diagonals --plot budget.svg";

settings! {
    /// The request of `spares`.
    struct Request {
        input: InputSettings,
        /// Save the design with its spare links
        out: Option<PathBuf> => value("FILE"),
        /// Draw reliability against the budget as SVG
        plot: Option<PathBuf> => value("FILE").requires("budget"),
        limits: LimitSettings,
        choice: ChoiceSettings,
        price: PriceSettings,
    }
}

impl Command for Request {
    const NAME: &str = "spares";
    const ABOUT: &str = "Choose each core's spare link, for a given mapping";
    const EXAMPLES: &str = EXAMPLES;
    const STOPS_ITSELF: bool = true;
    type Outcome = Report;

    fn run(&self, context: &Context) -> Result<Report> {
        let design = self.limits.apply(
            self.price.apply(self.input.design(context)?)?,
            self.choice.constraints.under_fault,
            context,
        )?;
        let options = self.choice.resolve(&design, context)?;
        let guard = self.input.guard().file("out", self.out.as_ref(), OutputKind::Design);
        guard.file("plot", self.plot.as_ref(), OutputKind::Picture).check(context)?;
        context.search_begins();
        let placing = MapOptions::new().spares(options).lowest_capacity(self.limits.is_lowest());
        let (is_fixed, control) = (design.mapped().is_some(), &context.control);
        let has_loose_spares = design.loose_spare_cores().next().is_some();
        let (mut design, mut mapping) = complete_with(&design, &placing, context)?;
        let scorer = Scorer::new(&design, options)?;
        let mut choice = choose_spares(&design, &options, &control.share(0.7))?;
        if has_loose_spares && design.cores() < design.network.terminal_count() {
            // The proof is for these places, and the spare cores could have had others.
            choice.status = choice.status.max(Status::Heuristic);
        }
        if let Some(mapping) = mapping.as_mut().filter(|_| self.limits.is_lowest())
            && let Some(tighter) = choice.tighten(&options, control)?
        {
            mapping.lower_capacity(&tighter);
            design = design.at_capacity(tighter.link_capacity());
        }
        let limits = choice.limits.after(mapping.as_ref().map(|mapping| &mapping.limits));
        if let Some(out) = &self.out {
            context.save_design(out, &choice.design.to_design(), &limits)?;
            self.choice.constraints.conditions.note_not_saved(context);
        }
        let model = ReliabilityModel::for_search(&choice.design, &scorer.failures, control);
        let reliability = model.reliability();
        let reliability_bound = bound_of(&choice, &reliability, &options, control)?;
        let report = Report {
            reliability_bound,
            price: Price::of(&model, control)?,
            objective: options.objective,
            seed: control.current_seed(),
            scored: scorer.with_reliability(&choice.design, reliability, control),
            before: (context.form != Form::Json && design.spares().next().is_some())
                .then(|| scorer.score(&design, control)),
            polynomial: model.quick_polynomial(),
            deadlocking_faults: choice.design.deadlocking_faults(control),
            budget_curve: if options.budget.is_some() {
                budget_curve_through(&design, &choice.design, &options, control)?
            } else {
                Vec::new()
            },
            choice,
            limits,
            mapping,
            model,
            is_fixed,
        };
        if let Some(plot) = &self.plot {
            context.save(plot, &report.chart().to_svg())?;
        }
        Ok(report)
    }
}

impl Outcome for Report {
    fn json(&self) -> String {
        json_text(&self.json())
    }

    fn text(&self) -> String {
        self.text()
    }

    fn verdict(&self) -> Result<()> {
        limits::check(&self.choice.design, &self.limits, self.is_fixed)
    }

    fn into_kept(self: Box<Self>) -> request::Kept {
        request::Kept::Model(self.model.into())
    }
}
