//! Results of `reliability`.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chart::{Chart, Style};
use super::spares::model_json;
use super::{Table, figure, merged, phrases, probability};
use crate::base::probability::{Estimate, to_float};
use crate::base::text::{counted, printable};
use crate::design::{MappedDesign, Roster};
use crate::faults::Kind;
use crate::network::Switch;
use crate::recovery::Survival;
use crate::reliability::{
    Curve, Expression, Method, Notation, Polynomial, Reliability, ReliabilityModel, WeakSpots,
};

fn survives_if(design: &MappedDesign) -> &'static str {
    match design.has_spare_cores() {
        false => "one connected piece reaches every core, by its own switch or its alternate",
        true => {
            "one connected component reaches enough working cores of each kind, by their own switches or their alternates"
        }
    }
}

/// Each core with traffic and each spare one, its own switch and its alternate.
fn ways_in(design: &MappedDesign) -> impl Iterator<Item = (&str, Switch, Option<Switch>)> {
    let members = Roster::of(design).members.into_iter().sorted_by_key(|member| member.own);
    members
        .map(|it| (design.application.core_name(it.core), it.own.switch, design.alternates[it.own]))
}

impl WeakSpots {
    pub(super) fn importance_table(&self, design: &MappedDesign, most: usize) -> Table {
        let mut table = Table::new(["Component", "Criticality", "Birnbaum"]);
        for spot in self.importance.iter().take(most) {
            table.row([
                design.label(spot.component),
                format!("{:.4}", spot.criticality),
                format!("{:.3e}", spot.birnbaum),
            ]);
        }
        table
    }

    pub(super) fn fatal_table(&self, design: &MappedDesign, most: usize) -> Table {
        let application = &design.application;
        let mut table = Table::new(["Faults", "Lethality", "Flow lost"]);
        for set in self.fatal_sets.iter().take(most) {
            let others = if set.flows.len() > 1 {
                format!(" and {} more", set.flows.len() - 1)
            } else {
                String::new()
            };
            let faults =
                set.components.iter().map(|component| design.label(*component)).join(" + ");
            table.row([
                faults,
                figure(set.lethality),
                application.flow_label(set.flows[0]) + &others,
            ]);
        }
        table
    }

    /// `0 single faults and 52 pairs`.
    pub(super) fn fatal_count(&self) -> String {
        let singles = self.fatal_sets.iter().filter(|set| set.components.len() == 1).count();
        format!(
            "{} and {}",
            counted(singles, "single fault"),
            counted(self.fatal_sets.len() - singles, "pair")
        )
    }
}

pub(crate) struct Report {
    pub model: ReliabilityModel,
    pub reliability: Reliability,
    pub crossing: Option<f64>,
    pub polynomial: Option<Polynomial>,
    pub mttf: Option<(Estimate, Method)>,
    /// The target reliability, and when it is reached.
    pub mission: Option<(f64, Option<(Estimate, Method)>)>,
    pub weak_spots: Option<WeakSpots>,
    /// The flows to show, with their expressions.
    pub expressions: Vec<(usize, Expression)>,
    /// Where flows have no expressions, those asked for, each with its own reliability.
    pub flows_alone: Vec<(usize, Reliability)>,
    pub notation: Notation,
    /// How many weak spots the text shows.
    pub top: usize,
}

impl Report {
    pub fn json(&self) -> Value {
        let (design, application) = (self.model.design(), &self.model.design().application);
        let ends = |flow: usize| {
            let (from, to) = application.ends(&application.flows[flow]);
            json!({"from": from, "to": to})
        };
        let notations = |write: &dyn Fn(Notation) -> String| json!({"text": write(Notation::Text), "latex": write(Notation::Latex), "sympy": write(Notation::Sympy)});
        let mut parts = vec![model_json(
            &self.model,
            &self.reliability,
            self.polynomial.as_ref(),
            self.crossing,
        )];
        parts.extend(self.polynomial.iter().map(|polynomial| {
            json!({
                "polynomial_written": notations(&|notation| polynomial.written(notation)),
                "survivable_fault_sets": polynomial.survivable_fault_sets(),
            })
        }));
        if self.model.failures.age() {
            parts.push(merged([
                json!({"hours": self.model.failures.hours}),
                figure_json("mttf", self.mttf),
            ]));
        }
        parts.extend(self.mission.map(|(target, time)| {
            merged([json!({"target": target}), figure_json("mission_time", time)])
        }));
        parts.extend(self.weak_spots.iter().map(|spots| {
            let importance = spots.importance.iter().map(|spot| json!({"component": design.label(spot.component), "birnbaum": spot.birnbaum, "criticality": spot.criticality}));
            let fatal = spots.fatal_sets.iter().map(|set| {
                let components = set.components.iter().map(|component| design.label(*component)).collect_vec();
                json!({"components": components, "lethality": set.lethality, "probability": set.probability, "flow": ends(set.flows[0]), "flows_lost": set.flows.len()})
            });
            json!({"importance": importance.collect_vec(), "fatal_sets": fatal.collect_vec()})
        }));
        let expressions = self.expressions.iter().map(|&(flow, ref expression)| {
            merged([
                ends(flow),
                json!({"probability": expression.value(design, &self.model.failures)}),
                notations(&|notation| expression.written(notation)),
            ])
        });
        if let Survival::Connected = design.scheme().survival() {
            let cores = ways_in(design).map(|(core, own, alternate)| json!({"core": core, "switch": own, "alternate": alternate}));
            let flows =
                self.flows_alone.iter().map(|(flow, alone)| merged([ends(*flow), json!(alone)]));
            parts.push(json!({"survives_if": survives_if(design), "ways_in": cores.collect_vec(), "flow_reliabilities": flows.collect_vec()}));
        }
        parts.push(json!({"expressions": expressions.collect_vec(), "design": design}));
        merged(parts)
    }

    pub fn text(&self) -> String {
        let design = self.model.design();
        let mut sections = vec![format!(
            "{}, with {}\n",
            phrases::heading(design),
            counted(design.spares().count(), "spare link")
        )];
        let expression = |&(flow, ref expression): &(usize, Expression)| {
            let [from, to] = design.ends(&design.flows()[flow]);
            let name = match self.notation {
                Notation::Text => format!("R({from},{to})"),
                Notation::Latex => format!("R_{{{from},{to}}}"),
                Notation::Sympy => format!("R_{from}_{to}"),
            };
            // The label is a comment in the notation, so that a core's name is never read as a
            // formula.
            let comment = ["", "% ", "# "][self.notation as usize];
            format!(
                "{comment}{}\n  {name} = {}\n",
                printable(&design.application.flow_label(flow)),
                expression.written(self.notation)
            )
        };
        sections.extend(
            (!self.expressions.is_empty())
                .then(|| self.expressions.iter().map(expression).join("")),
        );
        if let Survival::Connected = design.scheme().survival() {
            sections.push(self.condition());
        }
        if let Some(spots) = self.weak_spots.as_ref().filter(|_| self.top > 0) {
            let caveat = if self.reliability.method == Method::Exact {
                ""
            } else {
                ", estimated from the fatal sets"
            };
            let importance =
                format!("Weak spots{caveat}\n{}", spots.importance_table(design, self.top));
            sections.extend((!spots.importance.is_empty()).then_some(importance));
            sections.push(match spots.fatal_sets.is_empty() {
                true => "No single fault and no pair of faults is fatal.\n".to_owned(),
                false => format!(
                    "Smallest fatal fault sets: {}\n{}",
                    spots.fatal_count(),
                    spots.fatal_table(design, self.top)
                ),
            });
        }
        sections.extend(self.polynomial.iter().map(|polynomial| {
            match polynomial.for_people(self.notation) {
                (text, false) => format!("Polynomial\n  {text}\n"),
                (text, true) => format!(
                    "Polynomial, rounded; --notation sympy and --json give it exactly\n  {text}\n"
                ),
            }
        }));
        sections.push(self.summary().to_string());
        sections.join("\n")
    }

    /// What takes the place of the flows' expressions.
    fn condition(&self) -> String {
        const MOST_CORES_SHOWN: usize = 50;
        let mut text = format!(
            "No flow has a series expression, since any path may be loaded.\nThe design survives if {}.\n",
            survives_if(self.model.design())
        );
        if self.flows_alone.is_empty() && ways_in(self.model.design()).count() <= MOST_CORES_SHOWN {
            let network = &self.model.design().network;
            let mut table = Table::new(["Core", "Own switch", "Alternate"]);
            for (core, own, alternate) in ways_in(self.model.design()) {
                table.row([
                    core.to_owned(),
                    network.label(own),
                    alternate.map_or("-".to_owned(), |it| network.label(it)),
                ]);
            }
            text += &format!("\n{table}");
        }
        let mut table = Table::new(["Flow", "Its two cores stay connected"]);
        for (flow, alone) in &self.flows_alone {
            table.row([
                self.model.design().application.flow_label(*flow),
                phrases::with_method(alone),
            ]);
        }
        if table.rows.is_empty() { text } else { format!("{text}\n{table}") }
    }

    fn hours(&self, time: Option<(Estimate, Method)>) -> String {
        if time.is_none() && self.model.is_out_of_time() {
            "not computed, for lack of time".to_owned()
        } else {
            hours(time)
        }
    }

    fn summary(&self) -> Table {
        let (baseline, mut table) = (self.model.baseline(), Table::default());
        table.row(["Conditions", &phrases::conditions(&self.model.failures)]);
        table.row(["Reliability", &phrases::with_method(&self.reliability)]);
        let Reliability { method, unreliability_interval, .. } = self.reliability;
        let interval =
            phrases::interval(method, unreliability_interval, |end| format!("{end:.3e}"));
        let value = self.reliability.point().map_or("no point value".to_owned(), |_| {
            format!("{:.6e}", self.reliability.unreliability)
        });
        table.row(["Unreliability".to_owned(), value + &interval]);
        let switches = self
            .model
            .on_usual_paths()
            .iter()
            .filter(|component| component.kind() == Kind::Switch)
            .count();
        table.row([
            "Baseline",
            &format!(
                "{} on {}, which needs {}",
                probability(baseline),
                phrases::Plain::of(self.model.design()).in_words,
                counted(switches, "switch")
            ),
        ]);
        table.row(["Gain", &phrases::gain_text(&self.reliability, baseline)]);
        table.row(["Crossing", &phrases::crossing(self.crossing, self.reliability.method)]);
        if let Some(polynomial) = &self.polynomial {
            let counts = polynomial.survivable().iter().map(|count| figure(to_float(count)));
            table.row([
                "Fault sets survived",
                &format!(
                    "{}, for 0, 1, 2, ... switches down",
                    crate::base::text::short_list(counts, 8)
                ),
            ]);
        }
        if self.model.failures.age() {
            table.row(["MTTF", &self.hours(self.mttf)]);
        }
        if let Some((target, time)) = self.mission {
            table.row([format!("Time to fall to {target}"), self.hours(time)]);
        }
        table
    }
}

fn figure_json(key: &str, time: Option<(Estimate, Method)>) -> Value {
    let inexact = time.and_then(|(time, method)| {
        Some(json!({format!("{key}_interval"): time.interval?, format!("{key}_method"): method}))
    });
    merged([json!({key: time.map(|time| time.0.value)}), inexact.unwrap_or_default()])
}

fn hours(time: Option<(Estimate, Method)>) -> String {
    match time {
        None => "unbounded: the components that age cannot bring it so low".to_owned(),
        Some((time, Method::Exact)) => format!("{} hours", figure(time.value)),
        Some((time, method)) => {
            format!(
                "{} hours, {method}{}",
                figure(time.value),
                phrases::interval(method, time.interval, figure)
            )
        }
    }
}

pub(crate) fn curve_table(curve: &Curve) -> Table {
    let mut table = Table::new([
        if curve.over_time { "hours" } else { "switch" },
        "reliability",
        "unreliability",
        "baseline",
        "method",
        "low",
        "high",
    ]);
    for (point, design, baseline) in itertools::izip!(&curve.points, &curve.design, &curve.baseline)
    {
        let figures = [
            Some(*point),
            design.point(),
            design.point().map(|_| design.unreliability),
            Some(*baseline),
        ]
        .map(|figure| Table::cell(&json!(figure)));
        let interval = design
            .interval
            .map_or_else(Default::default, |interval| interval.map(|end| json!(end).to_string()));
        table.row(figures.into_iter().chain([design.method.to_string()]).chain(interval));
    }
    table
}

pub(crate) fn curve_chart(
    title: &str,
    design: &MappedDesign,
    curve: &Curve,
    crossing: Option<f64>,
) -> Chart {
    let along =
        |values: Vec<f64>| curve.points.iter().copied().zip(values).filter(|it| !it.1.is_nan());
    let (name, style) = if curve.design.iter().all(|point| point.method == Method::Exact) {
        ("This design", Style::Line)
    } else {
        ("This design (not exact)", Style::LineWithPoints)
    };
    let chart = Chart::new(
        title,
        if curve.over_time { "Hours" } else { "Reliability of one switch, R" },
        "System reliability",
    )
    .series(
        name,
        style,
        along(curve.design.iter().map(|it| it.point().unwrap_or(f64::NAN)).collect()),
    )
    .series(phrases::Plain::of(design).curve, Style::Line, along(curve.baseline.clone()));
    if curve.over_time {
        return chart;
    }
    let chart = chart.series("One switch", Style::Dashed, along(curve.points.clone()));
    match crossing.filter(|&crossing| crossing >= curve.points[0]) {
        Some(crossing) => {
            chart.marker(format!("crossing at {}", probability(crossing)), (crossing, crossing))
        }
        None => chart,
    }
}
