//! Results of `map`.

use serde_json::{Value, json};

use super::{Table, drawing, figure, limits, merged, phrases};

use crate::mapping::Mapping;

pub(crate) fn json(mapping: &Mapping) -> Value {
    let (design, router) = (&mapping.design, mapping.design.router());
    let figures = json!({
        "status": mapping.status,
        "strategy": mapping.strategy,
        "seed": mapping.seed,
        "cost": design.cost(),
        "weighted_cost": design.weighted_cost(),
        "routed_cost": router.without_fault().traffic().cost,
        "bound": mapping.bound,
        "heaviest_link": router.without_fault().heaviest_link(),
    });
    merged([
        figures,
        limits::json(design, &mapping.limits),
        limits::curve_json(mapping),
        json!({"design": design}),
    ])
}

pub(crate) fn text(mapping: &Mapping) -> String {
    let design = &mapping.design;
    let mut table = Table::default();
    table.row(["Strategy", &mapping.strategy.to_string()]);
    table.row(["Cost", &format!("{} (volume x hops)", figure(design.cost()))]);
    if design.application.has_priorities() {
        table.row([
            "Weighted cost",
            &format!("{} (priority x volume x hops)", figure(design.weighted_cost())),
        ]);
    }
    if phrases::may_leave_shortest_paths(design) {
        let routed = figure(design.router().without_fault().traffic().cost);
        table.row(["As routed", &format!("{routed}, on paths that cannot deadlock")]);
    }
    if design.link_capacity().is_some() {
        table.row([
            "Busiest link",
            &format!("carries {}", figure(design.router().without_fault().heaviest_link())),
        ]);
    }
    table.row(["Status", &format!("{}: {}", mapping.status, standing(mapping))]);
    limits::add_lowest(&mut table, mapping);
    limits::add_verdict(&mut table, design, &mapping.limits);
    let curve = limits::curve_table(mapping).map_or(String::new(), |curve| format!("\n{curve}"));
    format!("{}\n\n{}\n{table}{curve}", phrases::heading(design), drawing::network(design))
}

/// What is known of a mapping's cost.
pub(super) fn standing(mapping: &Mapping) -> String {
    let within = if mapping.design.has_limits() { " within the limits" } else { "" };
    if !mapping.limits.is_met() {
        "the nearest to the limits that was found".to_owned()
    } else if mapping.bound >= mapping.design.weighted_cost() {
        format!("proved cheapest{within}")
    } else {
        format!("not proved cheapest; no mapping{within} costs under {}", figure(mapping.bound))
    }
}
