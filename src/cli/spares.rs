//! `spares`: choose spare links.

use std::path::PathBuf;

use super::constraints::ChoiceArgs;
use super::context::Context;
use super::input::InputArgs;
use super::limits::LimitArgs;
use super::output_kinds::OutputKind;
use super::placement::complete_with;
use crate::error::Result;
use crate::exploration::{Scorer, bound_of, budget_curve_through};
use crate::mapping::MapOptions;
use crate::reliability::ReliabilityModel;
use crate::reports::limits;
use crate::reports::spares::Report;
use crate::spares::choose_spares;

/// Choose each core's spare link, for a given mapping
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sparelink spares mapped.yaml --out design.yaml
  sparelink spares vopd --objective delay --method ilp
  sparelink spares mwd --budget 6 --no-diagonals --plot budget.svg")]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Save the design with its spare links
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw reliability against the budget as SVG
    #[arg(long, value_name = "FILE", requires = "budget")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    choice: ChoiceArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let design = args.limits.apply(
        args.input.design(context)?,
        args.choice.constraints.under_fault,
        context,
    )?;
    let options = args.choice.resolve(&design, context)?;
    let guard = args.input.guard().file("out", args.out.as_ref(), OutputKind::Design);
    guard.file("plot", args.plot.as_ref(), OutputKind::Picture).check(context)?;
    context.catch_interrupt();
    let placing = MapOptions::new().spares(options).lowest_capacity(args.limits.is_lowest());
    let (is_fixed, control) = (design.mapped().is_some(), &context.control);
    let (mut design, mut mapping) = complete_with(&design, &placing, context)?;
    let scorer = Scorer::new(&design, options)?;
    let mut choice = choose_spares(&design, &options, &control.share(0.7))?;
    if let Some(mapping) =
        mapping.as_mut().filter(|_| args.limits.is_lowest() && choice.limits.is_met())
        && let Some(tighter) = choice.design.tightened(options.under_fault, control)?
        && let Some(capacity) = tighter.link_capacity()
    {
        mapping.lower_capacity(&tighter);
        choice.move_to_capacity(capacity, options.objective);
        design = design.at_capacity(Some(capacity));
    }
    let limits = &choice.limits.after(mapping.as_ref().map(|mapping| &mapping.limits));
    if let Some(out) = &args.out {
        context.save_design(out, &choice.design.to_design(), limits)?;
        args.choice.constraints.conditions.note_not_saved(context);
    }
    let model = ReliabilityModel::for_search(&choice.design, &scorer.failures, control);
    let reliability = model.reliability();
    let reliability_bound = bound_of(&choice, &reliability, &options, control)?;
    let report = Report {
        reliability_bound,
        objective: options.objective,
        seed: control.current_seed(),
        choice: &choice,
        limits,
        mapping: mapping.as_ref(),
        scored: scorer.with_reliability(&choice.design, reliability, control),
        before: (!context.json && design.spares().next().is_some())
            .then(|| scorer.score(&design, control)),
        model: &model,
        polynomial: model.quick_polynomial(),
        deadlocking_faults: choice.design.deadlocking_faults(control),
        budget_curve: if options.budget.is_some() {
            budget_curve_through(&design, &choice.design, &options, control)?
        } else {
            Vec::new()
        },
    };
    if let Some(plot) = &args.plot {
        context.save(plot, &report.chart().to_svg())?;
    }
    context.report(|| report.json(), || report.text())?;
    context.hand_over(|answer| answer.model = Some(model));
    limits::check(limits, is_fixed)
}
