//! Results of `spares`, and the figures of a scored design that `explore` shows too.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chart::{Chart, Style};
use super::{Table, drawing, figure, limits, merged, phrases, price};
use crate::design::MappedDesign;
use crate::exploration::{ForArea, Price, Scored};
use crate::limits::Compliance;
use crate::mapping::Mapping;
use crate::network::Switch;
use crate::reliability::{Method, Polynomial, Reliability, ReliabilityModel};
use crate::spares::{Objective, SpareChoice};

pub(crate) struct Report {
    pub objective: Objective,
    pub seed: u64,
    pub choice: SpareChoice,
    pub limits: Compliance,
    /// Whether the file fixed the mapping.
    pub is_fixed: bool,
    /// `None` unless the mapping or its lowest capacity was sought first.
    pub mapping: Option<Mapping>,
    pub scored: Scored,
    pub price: Price,
    /// The design's figures with the spare links that the file had.
    pub before: Option<Scored>,
    pub model: ReliabilityModel,
    pub polynomial: Option<Polynomial>,
    pub reliability_bound: f64,
    /// `None` if there was no time to check.
    pub deadlocking_faults: Option<Vec<Switch>>,
    /// Empty without a budget.
    pub budget_curve: Vec<(usize, ForArea)>,
}

impl Report {
    pub fn json(&self) -> Value {
        let curve = self
            .budget_curve
            .iter()
            .map(|(budget, point)| merged([json!({"budget": budget}), price::point_json(point)]));
        merged([
            json!({"status": self.choice.status, "objective": self.objective, "seed": self.seed}),
            search_json(&self.choice),
            json!({"reliability_bound": self.reliability_bound}),
            model_json(
                &self.model,
                &self.scored.reliability,
                self.polynomial.as_ref(),
                self.model.crossing(),
            ),
            deadlock_json(&self.scored.design, self.deadlocking_faults.as_deref()),
            if self.budget_curve.is_empty() {
                json!({})
            } else {
                json!({"budget_curve": curve.collect_vec()})
            },
            limits::json(&self.scored.design, &self.limits),
            self.mapping.as_ref().map_or(json!({}), limits::curve_json),
            price::json(&self.price),
            scored_json(&self.scored),
        ])
    }

    pub fn text(&self) -> String {
        let design = &self.scored.design;
        let mut columns = vec![(phrases::best_for(self.objective), &self.scored)];
        columns.extend(self.before.iter().map(|before| ("The file's own", before)));
        let mut facts = Table::default();
        facts.row([
            "Polynomial",
            &phrases::brief_polynomial(self.polynomial.as_ref(), self.scored.reliability.method),
        ]);
        facts.row(["Deadlock", &phrases::deadlock(design, self.deadlocking_faults.as_deref())]);
        if self.scored.reliability.method != Method::Exact {
            facts.row(["Reliability", &phrases::with_method(&self.scored.reliability)]);
        }
        facts.row(["Status", &format!("{}: {}", self.choice.status, phrases::proof(&self.choice))]);
        phrases::add_bound(&mut facts, self.reliability_bound, &self.scored.reliability);
        price::add_verdicts(&mut facts, &self.price);
        self.mapping.iter().for_each(|mapping| limits::add_lowest(&mut facts, mapping));
        limits::add_verdict(&mut facts, design, &self.limits);
        let alternates = drawing::alternates(
            &columns.iter().map(|(name, scored)| (*name, &scored.design)).collect_vec(),
        );
        let mut sections = vec![
            phrases::heading(design) + "\n",
            alternates,
            figures(&columns, &self.model).to_string(),
            price::table(&self.price).to_string(),
            facts.to_string(),
        ];
        sections
            .extend(self.mapping.as_ref().and_then(limits::curve_table).map(|it| it.to_string()));
        if !self.budget_curve.is_empty() {
            let curve =
                price::curve_table(&self.price, &self.budget_curve, design.spares().count());
            sections.push(curve.to_string());
        }
        sections.join("\n")
    }

    pub fn chart(&self) -> Chart {
        let points = self
            .budget_curve
            .iter()
            .map(|(budget, point)| (*budget as f64, point.reliability.value));
        Chart::new(
            format!(
                "Reliability against the budget ({})",
                phrases::conditions(&self.model.failures)
            ),
            "Spare links",
            "System reliability",
        )
        .series("", Style::LineWithPoints, points)
        .marker(
            "chosen",
            (self.scored.design.spares().count() as f64, self.scored.reliability.value),
        )
    }
}

/// Choices of spare links on one mapping, side by side with the plain mesh.
pub(super) fn figures(columns: &[(&str, &Scored)], model: &ReliabilityModel) -> Table {
    let baseline = model.baseline();
    let mut table = Table::new(
        ["", phrases::Plain::of(&columns[0].1.design).column]
            .into_iter()
            .chain(columns.iter().map(|column| column.0)),
    );
    let mut row = |label: &str, plain: String, cell: &dyn Fn(&Scored) -> String| {
        table.row(
            [label.to_owned(), plain]
                .into_iter()
                .chain(columns.iter().map(|column| cell(column.1))),
        );
    };
    let none = || "-".to_owned();
    row(
        &format!("Reliability ({})", phrases::conditions(&model.failures)),
        super::probability(baseline),
        &|scored| phrases::brief(&scored.reliability),
    );
    row("  gain", none(), &|scored| phrases::gain_text(&scored.reliability, baseline));
    row("Response time, no fault", figure(columns[0].1.response_time), &|scored| {
        figure(scored.response_time)
    });
    row("  under one fault", none(), &|scored| figure(scored.response_time_under_fault));
    row("  delay cost", none(), &phrases::delay_cost);
    row("Cost (volume x hops), no fault", figure(columns[0].1.cost), &|scored| figure(scored.cost));
    if phrases::may_leave_shortest_paths(&columns[0].1.design) {
        row("  as routed", figure(columns[0].1.routed_cost), &|scored| figure(scored.routed_cost));
    }
    row("  under one fault", none(), &|scored| figure(scored.cost_under_fault));
    if columns[0].1.design.application.has_priorities() {
        row("Weighted by priority, no fault", figure(columns[0].1.weighted_cost), &|scored| {
            figure(scored.weighted_cost)
        });
    }
    for (label, unit, cost) in phrases::other_costs(&columns[0].1.design) {
        let own = |scored: &Scored| figure(cost(&scored.design));
        row(&format!("{label} ({unit})"), own(columns[0].1), &own);
        if label == phrases::LATENCY_COST {
            let routed = |scored: &Scored| figure(scored.routed_latency_cost);
            row("  as routed, by the fewest hops", routed(columns[0].1), &routed);
        }
    }
    row("Busiest link, no fault", figure(columns[0].1.peaks.heaviest_link), &|scored| {
        figure(scored.peaks.heaviest_link)
    });
    row("  under the worst fault", none(), &|scored| {
        figure(scored.peaks.heaviest_link_under_fault)
    });
    row("  that fault", none(), &|scored| {
        scored
            .peaks
            .worst_fault
            .map_or("none".to_owned(), |it| limits::fault_in_words(&scored.design, it))
    });
    if columns.iter().any(|column| column.1.lost_volume_under_fault > 0.0) {
        row("Volume lost under one fault", none(), &|scored| {
            figure(scored.lost_volume_under_fault)
        });
    }
    table
}

pub(crate) fn scored_json(scored: &Scored) -> Value {
    merged([figures_json(scored), json!({"design": scored.design})])
}

pub(super) fn figures_json(scored: &Scored) -> Value {
    let figures = json!({
        "cost": scored.cost,
        "weighted_cost": scored.weighted_cost,
        "latency_cost": scored.latency_cost,
        "routed_latency_cost": scored.routed_latency_cost,
        "energy_cost": scored.design.energy_cost(),
        "routed_cost": scored.routed_cost,
        "cost_under_fault": scored.cost_under_fault,
        "lost_volume_under_fault": scored.lost_volume_under_fault,
        "response_time": scored.response_time,
        "response_time_under_fault": scored.response_time_under_fault,
        "delay_cost": scored.delay_cost(),
        "area": scored.area,
        "power": scored.power,
    });
    merged([json!(scored.reliability), json!(scored.peaks), figures])
}

pub(super) fn search_json(choice: &SpareChoice) -> Value {
    merged([
        json!({"spare_method": choice.method}),
        choice.candidates.map_or(json!({}), |candidates| json!({"candidates": candidates})),
    ])
}

pub(super) fn model_json(
    model: &ReliabilityModel,
    reliability: &Reliability,
    polynomial: Option<&Polynomial>,
    crossing: Option<f64>,
) -> Value {
    let baseline = model.baseline();
    merged([
        json!({"recovery": model.recovery(), "switch": model.failures.switch().works, "conditions": phrases::conditions(&model.failures)}),
        json!(reliability),
        json!({"baseline": baseline, "gain": phrases::gain(reliability, baseline), "crossing": crossing, "polynomial": polynomial}),
    ])
}

/// The verdict over all single faults, with the cycle of the first fault that has one.
pub(super) fn deadlock_json(design: &MappedDesign, faults: Option<&[Switch]>) -> Value {
    let cycle = faults
        .and_then(<[Switch]>::first)
        .and_then(|&switch| design.path_finder().without_switch(switch).dependency_cycle());
    let cycle = cycle.as_deref().map(super::resilience::ring_json);
    json!({"deadlock_free": faults.map(<[Switch]>::is_empty), "cycle": cycle, "deadlocking_faults": faults})
}
