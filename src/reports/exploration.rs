//! Results of `explore`.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chart::{Chart, Style};
use super::spares::{deadlock_json, figures, figures_json, model_json, scored_json, search_json};
use super::{
    Table, binding, drawing, figure, left_out_json, limits, mapping, merged, percent, phrases,
    price,
};
use crate::base::choice::Choice;
use crate::base::text::counted;
use crate::design::{Recovery, cost_increase};
use crate::exploration::{Exploration, MappingOrigin, Scored, UnderRecovery};

/// The key `design` is left for the serializer to fill.
pub(super) fn json(found: &Exploration) -> Value {
    let choices = found.choices.iter().map(|(objective, choice, scored)| {
        merged([
            json!({"objective": objective, "status": choice.status}),
            search_json(choice),
            rival_json(scored),
        ])
    });
    let first = &found.first_mapping;
    merged([
        json!({"status": found.status, "objective": found.options.spares.objective, "minimise": found.options.measure, "seed": found.seed, "max_cost_increase": found.options.max_cost_increase}),
        json!({"spares_status": found.choices[0].1.status, "first_mapping": {"cost": first.design.cost(), "weighted_cost": first.design.weighted_cost(), "latency_cost": first.design.latency_cost(), "status": first.status, "bound": first.bound}}),
        search_json(&found.choices[0].1),
        model_json(
            &found.model,
            &found.best.reliability,
            found.polynomial.as_ref(),
            found.crossing,
        ),
        deadlock_json(&found.best.design, found.deadlocks.as_deref()),
        price::json(&found.price),
        binding::json(&found.best.design),
        figures_json(&found.best),
        json!({"design": null}),
        limits::json(&found.best.design, &found.limits),
        limits::curve_json(first),
        json!({"reliability_bound": found.reliability_bound}),
        recoveries_json(found),
        json!({"choices": choices.collect_vec(), "pareto": found.pareto.iter().map(rival_json).collect_vec()}),
        left_out_json(&found.left_out),
    ])
}

/// One of the many designs that are listed. A huge task graph is the same in all, and is left out.
fn rival_json(scored: &Scored) -> Value {
    const MOST_FLOWS: usize = 20_000;
    match &scored.design.application.binding {
        Some(binding) if binding.graph.flows.len() > MOST_FLOWS => merged([
            figures_json(scored),
            json!({"design": scored.design.to_design().without_tasks()}),
        ]),
        _ => scored_json(scored),
    }
}

fn recoveries_json(found: &Exploration) -> Value {
    let values = Recovery::all()
        .map(|recovery| (recovery.name(), found.under(recovery).and_then(|it| it.1.point())));
    let details = found.by_recovery.iter().map(|UnderRecovery { choice, figures }| {
        let design = &choice.design;
        let about = json!({"recovery": design.recovery(), "hardware": design.scheme().hardware().in_words, "spares_status": choice.status});
        let file = design.to_design().to_file();
        let mut spare_links = json!({"spares": file.spares});
        if let Some(alternates) = file.alternates {
            spare_links["alternates"] = json!(alternates);
        }
        merged([about, price::point_json(figures), spare_links])
    });
    json!({"reliability_by_recovery": values.collect::<Value>(), "recoveries": details.collect_vec()})
}

/// The mapping under each scheme, and what each asks of the chip.
pub(super) fn recoveries(found: &Exploration) -> Table {
    let mut table =
        Table::new(["Recovery", "Reliability", "Area", "For that area", "Asks of the hardware"]);
    for recovery in Recovery::all() {
        let under = found.under(recovery);
        let reliability = under.map(|it| phrases::brief(&it.1));
        let mark = match found.best.design.has_limits() {
            _ if under.is_some_and(|it| *it.0 == found.best.design) => " (this design)",
            _ if recovery == found.best.design.recovery() && under.is_some() => {
                " (other spare links)"
            }
            true if under.is_some() => " (limits aside)",
            _ => "",
        };
        let (missing, hardware) = match found.best.design.suits(recovery) {
            true => ("no time", recovery.scheme().hardware().in_words.to_owned()),
            false => (
                "-",
                match found.best.design.network.xy_mesh() {
                    Some(_) if found.best.design.has_spare_cores() => "no spare cores".to_owned(),
                    Some(_) => "a switch for each core".to_owned(),
                    None => "a whole 2D mesh".to_owned(),
                },
            ),
        };
        let priced = found.by_recovery.iter().find(|it| it.choice.design.recovery() == recovery);
        let priced = priced.map(|it| &it.figures);
        table.row([
            format!("{recovery}{mark}"),
            reliability.unwrap_or(missing.to_owned()),
            priced.map_or("-".to_owned(), |it| price::area(it.area)),
            priced.map_or("-".to_owned(), |it| phrases::brief(&it.reliability_for_area)),
            hardware,
        ]);
    }
    table
}

pub(crate) fn text(found: &Exploration) -> String {
    const MOST_CORES_TO_TABULATE: usize = 40;
    let design = &found.best.design;
    let mut sections = vec![
        format!("{}; an arrow is a core's spare link\n", phrases::heading(design)),
        drawing::network(design),
    ];
    sections.extend(binding::text(design));
    if design.cores() <= MOST_CORES_TO_TABULATE {
        sections.push(drawing::alternates(
            &columns(found).into_iter().map(|(name, scored)| (name, &scored.design)).collect_vec(),
        ));
    }
    let mut facts = Table::default();
    facts.row([
        "Polynomial",
        &phrases::brief_polynomial(found.polynomial.as_ref(), found.best.reliability.method),
    ]);
    facts.rows.extend(verdicts(found).rows);
    let cheapest =
        found.pareto.first().filter(|cheapest| cheapest.minimised_cost < found.best.minimised_cost);
    let hint = cheapest.map_or(String::new(), |cheapest| {
        format!("; the cheapest reaches {}", phrases::brief(&cheapest.reliability))
    });
    facts.row([
        "Pareto front",
        &format!("{}, in --json and --out{hint}", counted(found.pareto.len(), "design")),
    ]);
    sections.extend([
        choice_figures(found).to_string(),
        price::table(&found.price).to_string(),
        recoveries(found).to_string(),
        facts.to_string(),
    ]);
    sections.extend(limits::curve_table(&found.first_mapping).map(|it| it.to_string()));
    sections.join("\n")
}

fn columns(found: &Exploration) -> Vec<(&'static str, &Scored)> {
    found
        .choices
        .iter()
        .map(|(objective, _, scored)| (phrases::best_for(*objective), scored))
        .collect()
}

pub(super) fn choice_figures(found: &Exploration) -> Table {
    figures(&columns(found), &found.model)
}

/// What is proved and what is not, as labels and sentences.
pub(super) fn verdicts(found: &Exploration) -> Table {
    let (best, first) = (&found.best, &found.first_mapping);
    let mut table = Table::default();
    table.row(["Crossing", &phrases::crossing(found.crossing, best.reliability.method)]);
    table.row(["Deadlock", &phrases::deadlock(&best.design, found.deadlocks.as_deref())]);
    table.row(["Reliability", &phrases::with_method(&best.reliability)]);
    price::add_verdicts(&mut table, &found.price);
    table.row(["Spare links", &phrases::proof(&found.choices[0].1)]);
    phrases::add_bound(&mut table, found.reliability_bound, &best.reliability);
    binding::add_rows(&mut table, &best.design);
    match found.mapping_origin {
        MappingOrigin::File => table.row(["Mapping", "fixed by the file"]),
        MappingOrigin::Strategy(strategy) => {
            table.row(["Mapping", &format!("by `{strategy}`; {}", mapping::standing(first))])
        }
        MappingOrigin::JointSearch
            if best.design.is_indifferent_to_mapping()
                && !found.limits.under_fault
                && best.minimised_cost <= first.design.minimised_cost() =>
        {
            let of_these = if first.bound_design.is_some() { " of these cores" } else { "" };
            table.row([
                "Mapping",
                &format!("{}; every mapping{of_these} is as reliable", mapping::standing(first)),
            ]);
        }
        MappingOrigin::JointSearch => {
            let lowest = first.design.minimised_cost();
            table.row([
                "Mapping",
                &format!(
                    "{}; {} on the lowest cost",
                    phrases::unproved(found.status),
                    percent(cost_increase(best.minimised_cost, lowest))
                ),
            ]);
            table
                .row(["Lowest cost", &format!("{}, {}", figure(lowest), mapping::standing(first))]);
        }
    }
    limits::add_lowest(&mut table, first);
    limits::add_verdict(&mut table, &best.design, &found.limits);
    table
}

/// The front seen from two sides: reliability against cost, and against response time.
pub(crate) fn pareto_charts(found: &Exploration) -> [Chart; 2] {
    let chart = |label: &str, along: fn(&Scored) -> f64| {
        Chart::new(
            "Pareto front",
            label,
            format!("Reliability ({})", phrases::conditions(&found.model.failures)),
        )
        .series(
            "",
            Style::Points,
            found
                .pareto
                .iter()
                .map(|scored| (along(scored), scored.reliability.value))
                .filter(|it| !it.0.is_nan()),
        )
        .marker("chosen", (along(&found.best), found.best.reliability.value))
    };
    [
        chart(phrases::cost_label(&found.best.design), |scored| scored.minimised_cost),
        chart("Response time under one fault", |scored| scored.response_time_under_fault),
    ]
}
