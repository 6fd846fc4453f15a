//! `reliability`: expressions, the polynomial, lifetime and weak spots.

use std::path::PathBuf;

use itertools::Itertools;

use super::conditions::ConditionArgs;
use super::context::Context;
use super::input::InputArgs;
use super::output_kinds::OutputKind;
use super::placement::complete;
use crate::application::Application;
use crate::error::{Error, Result};
use crate::probability::check_probability;
use crate::recovery::Survival;
use crate::reliability::{
    DEFAULT_MEMORY_LIMIT, Expression, MEGABYTE, Method, Notation, Polynomial, ReliabilityModel,
    WeakSpots,
};
use crate::reports::reliability::{Report, curve_chart, curve_table};
use crate::text::{near_match, short_list};

/// The text shows every flow's expression only up to this many flows.
const MOST_FLOWS_SHOWN: usize = 50;

/// Give a design's exact reliability: expressions, polynomial, lifetime and weak spots
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sparelink reliability best/design.yaml --switch 0.99 --link 0.999
  sparelink reliability best/design.yaml --recovery tables --switch 0.99 --link 0.99
  sparelink reliability best/design.yaml --flow CPU:MEM1 --notation latex
  sparelink reliability best/design.yaml --switch-rate 500fit --hours 50000 --target 0.99
  sparelink reliability best/design.yaml --csv > curve.csv")]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Show only this flow's expression, or under tables its own reliability; may be repeated
    #[arg(long, value_name = "FROM:TO")]
    flow: Vec<String>,
    /// How formulas are written
    #[arg(long, value_enum, default_value_t)]
    notation: Notation,
    /// Compute the polynomial at any size [default: up to 100 switches]
    #[arg(long)]
    polynomial: bool,
    /// Give the mission time: the hours until the reliability falls to R
    #[arg(long, value_name = "R")]
    target: Option<f64>,
    /// How many weak spots and fatal fault sets the text shows
    #[arg(long, value_name = "N", default_value_t = 5)]
    top: usize,
    /// Print the curve as CSV: over time if there are rates, else over a switch's reliability
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw that curve as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Give bounds instead if the decision diagram would take more than this; 0 asks for samples
    #[arg(long, value_name = "MB", default_value_t = DEFAULT_MEMORY_LIMIT as f64)]
    memory_limit: f64,
    #[command(flatten)]
    conditions: ConditionArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let design = args.input.design(context)?;
    let components = &design.settings.lifetimes;
    let failures = args.conditions.resolve(components, context)?.over(components)?;
    let asked: Vec<usize> =
        args.flow.iter().map(|name| find_flow(&design.application, name)).try_collect()?;
    if args.target.map(|target| check_probability("--target", target)).transpose()?.is_some()
        && !failures.age()
    {
        return Err(Error::input("--target asks for a time, but no component has a failure rate")
            .help("add --switch-rate"));
    }
    if !(args.memory_limit >= 0.0 && args.memory_limit.is_finite()) {
        return Err(Error::input(format!("--memory-limit is {}", args.memory_limit))
            .help("give megabytes, or 0 to ask for samples"));
    }
    args.input.guard().file("plot", args.plot.as_ref(), OutputKind::Picture).check(context)?;
    ConditionArgs::note_spare_links(&design, context);
    context.has_no_effect(&["delay-model"], "`reliability` times nothing");
    if args.csv {
        let flags = ["flow", "notation", "polynomial", "target", "top"];
        context.has_no_effect(&flags, "--csv prints the curve alone");
    } else if context.is_json_only() {
        context
            .has_no_effect(&["notation", "top"], "--json has every notation and every weak spot");
    }
    let is_placed = design.mapped().is_some();
    let design = &complete(&design, context)?;
    if design.spares().next().is_none() {
        context.note("the design has no spare links; `explore` and `spares` choose them");
    }
    let owned = ReliabilityModel::within(
        (args.memory_limit * MEGABYTE as f64).ceil() as usize,
        design,
        &failures,
        &context.control,
    );
    let model = &owned;
    if model.method() == Method::Exact && args.csv && !failures.age() {
        context.has_no_effect(&["switch"], "the curve runs over a switch's reliability");
    }
    if model.method() == Method::Exact && is_placed {
        context.has_no_effect(&["seed"], "the mapping is fixed, and the answer is exact");
    }
    if model.method() != Method::Exact {
        let resort = match model.method() {
            Method::Bounded => "giving bounds instead",
            _ => "nor do useful bounds, so sampling instead",
        };
        context.note(&format!(
            "the exact diagram does not fit in {} MB and the time allowed: {resort}",
            args.memory_limit
        ));
    }
    let crossing = model.crossing();
    let curve = (args.csv || args.plot.is_some()).then(|| model.natural_curve());
    if let Some((plot, curve)) = args.plot.as_ref().zip(curve.as_ref()) {
        context.save(
            plot,
            &curve_chart(
                &format!("Reliability of {}", design.application.title()),
                design,
                curve,
                crossing,
            )
            .to_svg(),
        )?;
    }
    if let Some(curve) = curve.filter(|_| args.csv) {
        return context.print(&curve_table(&curve).to_csv());
    }
    let (mut own, mut flows_alone) = (Vec::new(), Vec::new());
    for &flow in &asked {
        match design.scheme().survival() {
            Survival::EachFlow(rule) => {
                own.push(Expression::new(design, rule, &model.failures, &design.flows()[flow]))
            }
            Survival::OnePiece => {
                flows_alone.extend(model.flow_reliability(flow).map(|alone| (flow, alone)))
            }
        }
    }
    let shown = match model.expressions() {
        Some(all) if asked.is_empty() && (context.json || all.len() <= MOST_FLOWS_SHOWN) => {
            all.iter().enumerate().collect()
        }
        _ => asked.iter().copied().zip(&own).collect_vec(),
    };
    if shown.is_empty() && matches!(design.scheme().survival(), Survival::EachFlow(_)) {
        context.note("there are too many flows to show each expression; --flow FROM:TO shows one");
    }
    let reliability = model.reliability();
    let report = Report {
        design,
        model,
        reliability,
        crossing,
        polynomial: polynomial(model, args.polynomial, context)?,
        mttf: model.mean_life(),
        mission: args.target.map(|target| (target, model.mission_time(target))),
        weak_spots: WeakSpots::new(model, &reliability),
        expressions: shown,
        flows_alone,
        notation: args.notation,
        top: args.top,
    };
    context.report(|| report.json(), || report.text())?;
    context.hand_over(|answer| answer.model = Some(owned));
    Ok(())
}

fn polynomial(
    model: &ReliabilityModel,
    insisted: bool,
    context: &Context,
) -> Result<Option<Polynomial>> {
    let polynomial = if insisted { model.polynomial() } else { model.quick_polynomial() };
    let needs = "it needs the exact diagram, room for its coefficients, and no rate on anything but the switches as a kind";
    match polynomial {
        None if insisted => {
            return Err(Error::failed(format!("there is no polynomial: {needs}"))
                .help("raise --memory-limit, or give reliabilities instead of rates"));
        }
        None if model.method() == Method::Exact => {
            context.note("the polynomial is left out here; --polynomial asks for it")
        }
        _ => {}
    }
    Ok(polynomial)
}

/// Whole labels are compared, since a core's name may hold a colon.
fn find_flow(application: &Application, name: &str) -> Result<usize> {
    let labels = application
        .flows
        .iter()
        .map(|flow| application.ends(flow))
        .map(|(from, to)| format!("{from}:{to}"))
        .collect_vec();
    labels.iter().position(|label| label == name).ok_or_else(|| {
        Error::input(format!("there is no flow `{name}`")).help(
            match near_match(name, labels.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("write FROM:TO, one of: {}", short_list(&labels, 8)),
            },
        )
    })
}
