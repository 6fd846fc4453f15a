//! Results of `map`.

use serde_json::{Value, json};

use super::{Table, binding, drawing, figure, limits, merged, phrases};

use crate::base::control::Status;
use crate::design::Measure;
use crate::mapping::Mapping;

/// The cost on the paths that are taken, and the volume on their busiest link.
fn on_paths(mapping: &Mapping) -> [f64; 2] {
    mapping.has_paths.then(|| mapping.design.path_finder()).map_or([f64::NAN; 2], |path_finder| {
        [path_finder.without_fault().traffic().cost, path_finder.without_fault().heaviest_link()]
    })
}

/// Volume x cycles on the paths that are taken, if a slow link makes that differ from their hops.
fn routed_latency(mapping: &Mapping) -> Option<f64> {
    let differs = mapping.has_paths && mapping.design.network.most_cycles() > 1;
    differs.then(|| mapping.design.path_finder().without_fault().latency_cost())
}

/// The key `design` is left for the serializer to fill.
pub(super) fn json(mapping: &Mapping) -> Value {
    let (design, [routed_cost, heaviest_link]) = (&mapping.design, on_paths(mapping));
    let figures = json!({
        "status": mapping.status,
        "strategy": mapping.strategy,
        "seed": mapping.seed,
        "cost": design.cost(),
        "weighted_cost": design.weighted_cost(),
        "latency_cost": design.latency_cost(),
        "energy_cost": design.energy_cost(),
        "minimise": design.settings.measure,
        "routed_cost": routed_cost,
        "routed_latency_cost": routed_latency(mapping).unwrap_or(routed_cost),
        "bound": mapping.bound,
        "heaviest_link": heaviest_link,
    });
    merged([
        figures,
        binding::json(design),
        limits::json(design, &mapping.limits),
        limits::curve_json(mapping),
        json!({"design": null}),
    ])
}

pub(crate) fn text(mapping: &Mapping) -> String {
    let (design, [routed_cost, heaviest_link]) = (&mapping.design, on_paths(mapping));
    let mut table = Table::default();
    table.row(["Strategy", &mapping.strategy.to_string()]);
    table.row(["Cost", &format!("{} (volume x hops)", figure(design.cost()))]);
    if design.application.has_priorities() {
        table.row([
            "Weighted cost",
            &format!("{} (priority x volume x hops)", figure(design.weighted_cost())),
        ]);
    }
    for (label, unit, cost) in phrases::other_costs(design) {
        table.row([label, &format!("{} ({unit})", figure(cost(design)))]);
    }
    if mapping.has_paths && phrases::may_leave_shortest_paths(design) {
        let routed = figure(routed_cost);
        table.row(["As routed", &format!("{routed}, on paths that cannot deadlock")]);
    }
    if let Some(routed) =
        routed_latency(mapping).filter(|&it| it > design.latency_cost() * (1.0 + 1e-9))
    {
        table.row([
            "Latency as routed",
            &format!("{}, since tables take the fewest hops", figure(routed)),
        ]);
    }
    if mapping.has_paths && design.link_capacity().is_some() {
        table.row(["Busiest link", &format!("carries {}", figure(heaviest_link))]);
    }
    binding::add_rows(&mut table, design);
    table.row(["Status", &format!("{}: {}", mapping.status, standing(mapping))]);
    limits::add_lowest(&mut table, mapping);
    limits::add_verdict(&mut table, design, &mapping.limits);
    if mapping.limits.under_fault && design.has_limits() {
        table.row([
            "Spare links",
            "that verdict is for a trial set, not for any shown here; `spares` chooses real ones",
        ]);
    }
    let curve = limits::curve_table(mapping).map_or(String::new(), |curve| format!("\n{curve}"));
    let tasks = binding::text(design).map_or(String::new(), |tasks| tasks + "\n");
    format!("{}\n\n{}\n{tasks}{table}{curve}", phrases::heading(design), drawing::network(design))
}

/// What is known of a mapping's cost.
pub(super) fn standing(mapping: &Mapping) -> String {
    let within = if mapping.design.has_limits() { " within the limits" } else { "" };
    let by = match mapping.design.settings.measure {
        Measure::Hops => String::new(),
        other => format!(" in {other}"),
    };
    let (rival, of_this) = match (&mapping.bound_design, &mapping.design.application.binding) {
        (Some(_), _) => ("binding", ""),
        (None, Some(_)) => ("mapping", " for the file's binding"),
        (None, None) => ("mapping", ""),
    };
    if !mapping.limits.is_met() {
        "the nearest to the limits that was found".to_owned()
    } else if mapping.status == Status::Optimal && mapping.is_fixed {
        "the only mapping that keeps the file's switches".to_owned()
    } else if mapping.status == Status::Optimal {
        format!("proved cheapest{by}{within}{of_this}")
    } else if mapping.bound >= mapping.design.minimised_cost() {
        // The status is that of the whole search, which sought more than a low cost.
        let may_need_less =
            mapping.capacity_bound.is_some_and(|it| Some(it) < mapping.design.link_capacity());
        let sought =
            if may_need_less { "to need the lowest capacity" } else { "the most reliable" };
        format!("not proved {sought}, though no {rival}{within} costs less{by}{of_this}")
    } else {
        format!(
            "not proved cheapest{by}{of_this}; no {rival}{within} costs under {}",
            figure(mapping.bound)
        )
    }
}
