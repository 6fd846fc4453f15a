//! `reliability`: expressions, the polynomial, lifetime and weak spots.

use std::path::PathBuf;

use itertools::Itertools;

use super::context::{Context, Form};
use super::output_kinds::OutputKind;
use super::request::{Command, Kept, Outcome, settings};
use super::settings::conditions::ConditionSettings;
use super::settings::input::InputSettings;
use super::settings::placement::complete;
use crate::application::Application;
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::base::probability::check_probability;
use crate::base::text::{near_match, short_list};
use crate::recovery::Survival;
use crate::reliability::{
    Curve, DEFAULT_MEMORY_LIMIT, Expression, MEGABYTE, Method, Notation, Polynomial,
    ReliabilityModel, WeakSpots,
};
use crate::reports::json_text;
use crate::reports::reliability::{Report, curve_chart, curve_table};

/// The text shows every flow's expression only up to this many flows.
const MOST_FLOWS_SHOWN: usize = 50;

const EXAMPLES: &str = "\
Examples:
  sparelink reliability best/design.yaml --switch 0.99 --link 0.999
  sparelink reliability best/design.yaml --recovery tables --switch 0.99 --link 0.99
  sparelink reliability best/design.yaml --flow CPU:MEM1 --notation latex
  sparelink reliability best/design.yaml --switch-rate 500fit --hours 50000 --target 0.99
  sparelink reliability best/design.yaml --csv > curve.csv";

settings! {
    /// The request of `reliability`.
    struct Request {
        input: InputSettings,
        /// Show only this flow's expression, or under tables its own reliability; may be repeated
        flow: Vec<String> => value("FROM:TO"),
        /// How formulas are written
        notation: Notation => default(Notation::default().name()),
        /// Compute the polynomial at any size [default: up to 100 switches]
        polynomial: bool,
        /// Give the mission time: the hours until the reliability falls to R
        target: Option<f64> => value("R"),
        /// How many weak spots and fatal fault sets the text shows
        top: usize => value("N").default(5),
        /// Print the curve as CSV: over time if there are rates, else over a switch's reliability
        csv: bool => conflicts(&["json"]),
        /// Draw that curve as SVG
        plot: Option<PathBuf> => value("FILE"),
        /// Give bounds instead if the decision diagram would take more than this; 0 asks for
        /// samples
        memory_limit: f64 => value("MB").default(DEFAULT_MEMORY_LIMIT as f64),
        conditions: ConditionSettings,
    }
}

impl Command for Request {
    const NAME: &str = "reliability";
    const ABOUT: &str =
        "Give a design's exact reliability: expressions, polynomial, lifetime and weak spots";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Rated;

    fn run(&self, context: &Context) -> Result<Rated> {
        let design = self.input.design(context)?;
        let components = &design.settings.lifetimes;
        let failures = self.conditions.resolve(components, context)?.over(components)?;
        let asked: Vec<usize> =
            self.flow.iter().map(|name| find_flow(&design.application, name)).try_collect()?;
        if self.target.map(|target| check_probability("⟦target⟧", target)).transpose()?.is_some()
            && !failures.age()
        {
            return Err(Error::input(
                "⟦target⟧ asks for a time, but no component has a failure rate",
            )
            .help("add ⟦switch-rate⟧"));
        }
        if !(self.memory_limit >= 0.0 && self.memory_limit.is_finite()) {
            return Err(Error::input(format!("⟦memory-limit⟧ is {}", self.memory_limit))
                .help("give megabytes, or 0 to ask for samples"));
        }
        self.input.guard().file("plot", self.plot.as_ref(), OutputKind::Picture).check(context)?;
        ConditionSettings::note_spare_links(&design, context);
        context.has_no_effect(&["delay-model"], "`reliability` times nothing");
        if self.csv {
            let flags = ["flow", "notation", "polynomial", "target", "top"];
            context.has_no_effect(&flags, "⟦csv⟧ prints the curve alone");
        } else if context.form == Form::Json {
            context.has_no_effect(
                &["notation", "top"],
                "⟦json⟧ has every notation and every weak spot",
            );
        }
        let is_placed = design.mapped().is_some();
        let design = &complete(&design, context)?;
        if design.spares().next().is_none() {
            context.note("the design has no spare links; `explore` and `spares` choose them");
        }
        let owned = ReliabilityModel::within(
            (self.memory_limit * MEGABYTE as f64).ceil() as usize,
            design,
            &failures,
            &context.control,
        );
        let model = &owned;
        if model.method() == Method::Exact && self.csv && !failures.age() {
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
                self.memory_limit
            ));
        }
        let crossing = model.crossing();
        let curve = (self.csv || self.plot.is_some()).then(|| model.natural_curve());
        if let Some((plot, curve)) = self.plot.as_ref().zip(curve.as_ref()) {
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
        if let Some(curve) = curve.filter(|_| self.csv) {
            return Ok(Rated::Curve(curve));
        }
        let (mut own, mut flows_alone) = (Vec::new(), Vec::new());
        for &flow in &asked {
            match design.scheme().survival() {
                Survival::EachFlow(rule) => {
                    own.push(Expression::new(design, rule, &model.failures, &design.flows()[flow]))
                }
                Survival::Connected => {
                    flows_alone.extend(model.flow_reliability(flow).map(|alone| (flow, alone)))
                }
            }
        }
        let shown = match model.expressions() {
            Some(all)
                if asked.is_empty() && (context.wants_json() || all.len() <= MOST_FLOWS_SHOWN) =>
            {
                all.iter().cloned().enumerate().collect()
            }
            _ => asked.iter().copied().zip(own).collect_vec(),
        };
        if shown.is_empty() && matches!(design.scheme().survival(), Survival::EachFlow(_)) {
            context
                .note("there are too many flows to show each expression; ⟦flow⟧ FROM:TO shows one");
        }
        let reliability = model.reliability();
        let report = Report {
            reliability,
            crossing,
            polynomial: polynomial(model, self.polynomial, context)?,
            mttf: model.mean_life(),
            mission: self.target.map(|target| (target, model.mission_time(target))),
            weak_spots: WeakSpots::new(model, &reliability),
            expressions: shown,
            flows_alone,
            notation: self.notation,
            top: self.top,
            model: owned,
        };
        Ok(Rated::Report(Box::new(report)))
    }
}

pub(crate) enum Rated {
    Report(Box<Report>),
    /// All that `csv` asks for.
    Curve(Curve),
}

impl Outcome for Rated {
    fn json(&self) -> String {
        match self {
            Self::Report(report) => json_text(&report.json()),
            Self::Curve(curve) => json_text(curve),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Report(report) => report.text(),
            Self::Curve(curve) => curve_table(curve).to_csv(),
        }
    }

    fn is_csv(&self) -> bool {
        matches!(self, Self::Curve(_))
    }

    fn into_kept(self: Box<Self>) -> Kept {
        match *self {
            Self::Report(report) => Kept::Model(report.model.into()),
            Self::Curve(_) => Kept::Nothing,
        }
    }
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
                .help("raise ⟦memory-limit⟧, or give reliabilities instead of rates"));
        }
        None if model.method() == Method::Exact => {
            context.note("the polynomial is left out here; ⟦polynomial⟧ asks for it")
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
        Error::input(format!("there is no flow `{name}`")).of_setting("flow").help(
            match near_match(name, labels.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("write FROM:TO, one of: {}", short_list(&labels, 8)),
            },
        )
    })
}
