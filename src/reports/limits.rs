//! How a design stands to its limits, and the curve of cost against capacity.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chart::{Chart, Style};
use super::{Table, figure, merged};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, printable};
use crate::design::MappedDesign;
use crate::faults::Fault;
use crate::limits::{Compliance, Feasibility, Limit, Violation};
use crate::mapping::Mapping;

pub(crate) fn json(design: &MappedDesign, limits: &Compliance) -> Value {
    merged([json!({"link_capacity": design.link_capacity()}), json!(limits)])
}

/// `None` unless the lowest capacity was sought.
pub(crate) fn curve_json(mapping: &Mapping) -> Value {
    mapping.capacity_bound.map_or(
        json!({}),
        |bound| json!({"capacity_bound": bound, "capacity_curve": mapping.capacity_curve}),
    )
}

/// `switch 6`, `link 6>7`.
fn by_numbers(fault: Fault) -> String {
    match fault {
        Fault::Switch(_) => format!("switch {fault}"),
        Fault::Link(..) => format!("link {fault}"),
        _ => fault.to_string(),
    }
}

/// The same with the user's names.
pub(super) fn fault_in_words(design: &MappedDesign, fault: Fault) -> String {
    match (fault, design.find(fault)) {
        (Fault::Switch(_) | Fault::Link(..), Ok(component)) => design.label(component),
        _ => by_numbers(fault),
    }
}

/// A capacity with all the digits that it takes to give it again.
fn capacity_in_words(capacity: f64) -> String {
    let short = figure(capacity);
    let serves = short.parse().is_ok_and(|shown: f64| (shown / capacity - 1.0).abs() < 1e-12);
    if serves { short } else { format!("{capacity:.11e}").parse().unwrap_or(capacity).to_string() }
}

fn in_words(
    Violation { of, faults, value, limit }: &Violation,
    label: impl Fn(Fault) -> String,
) -> String {
    let what = match of {
        Limit::LinkCapacity(from, to) => format!(
            "{} carries {}, over {}",
            label(Fault::Link(*from, *to)),
            capacity_in_words(*value),
            capacity_in_words(*limit)
        ),
        Limit::MaxHops(from, to) => format!("{from} -> {to} takes {value} hops, over {limit}"),
    };
    match faults.is_empty() {
        true => what,
        false => format!("{what}, with {} down", faults.iter().copied().map(label).join(" and ")),
    }
}

/// Adds a row for each of the first few.
pub(super) fn add_violations(table: &mut Table, design: &MappedDesign, violations: &[Violation]) {
    const MOST_SHOWN: usize = 10;
    let labels = ["Violations"].into_iter().chain(std::iter::repeat(""));
    for (label, violation) in labels.zip(violations).take(MOST_SHOWN) {
        table.row([label, &in_words(violation, |it| fault_in_words(design, it))]);
    }
    if violations.len() > MOST_SHOWN {
        table.row(["", &format!("and {} more, in --json", violations.len() - MOST_SHOWN)]);
    }
}

/// `a link capacity of 600 and the hop limits of 2 flows`.
pub(super) fn asked(design: &MappedDesign) -> String {
    let flows = &design.application.task_graph().flows;
    let limited = flows.iter().filter(|flow| flow.max_hops.is_some()).count();
    let capacity =
        design.link_capacity().map(|it| format!("a link capacity of {}", capacity_in_words(it)));
    let hops = (limited > 0).then(|| format!("`max_hops` on {}", counted(limited, "flow")));
    capacity.into_iter().chain(hops).join(" and ")
}

/// Adds the verdict and what is broken, if the design has limits.
pub(super) fn add_verdict(table: &mut Table, design: &MappedDesign, limits: &Compliance) {
    if !design.has_limits() {
        return;
    }
    let asked = asked(design)
        + match (limits.under_fault, limits.fatal_faults.is_empty()) {
            (false, _) => "",
            (true, true) => ", under any single fault too",
            (true, false) => ", under each single fault that it survives",
        };
    let verdict = match limits.feasibility {
        Feasibility::Met => format!("met: {asked}"),
        Feasibility::NotFound => format!("NOT MET, though not proved impossible: {asked}"),
        Feasibility::Impossible => format!("NOT MET, and proved impossible: {asked}"),
    };
    table.row(["Limits", &verdict]);
    if !limits.fatal_faults.is_empty() {
        let faults = limits.fatal_faults.iter().map(|&it| fault_in_words(design, it));
        table.row(["Not survived", &crate::base::text::short_list(faults, 8)]);
    }
    limits.cause.iter().for_each(|cause| table.row(["Cause", cause]));
    add_violations(table, design, &limits.violations);
}

/// Adds the lowest capacity and what is known of it, if it was sought.
pub(super) fn add_lowest(table: &mut Table, mapping: &Mapping) {
    if let Some((bound, lowest)) = mapping.capacity_bound.zip(mapping.capacity_curve.first()) {
        let standing = match bound < lowest.link_capacity {
            true if bound == 0.0 => "the lowest found".to_owned(),
            true => format!("the lowest found; nothing serves under {}", figure(bound)),
            false => "proved lowest".to_owned(),
        };
        table.row([
            "Link capacity",
            &format!("{}, {standing}", capacity_in_words(lowest.link_capacity)),
        ]);
    }
}

pub(super) fn curve_table(mapping: &Mapping) -> Option<Table> {
    let is_weighted = mapping.design.application.has_priorities();
    let mut table =
        Table::new(["Link capacity", if is_weighted { "Weighted cost" } else { "Cost" }, ""]);
    for point in &mapping.capacity_curve {
        let standing = if point.is_proved { "proved cheapest" } else { "" };
        table.row([
            &capacity_in_words(point.link_capacity),
            &figure(point.weighted_cost),
            standing,
        ]);
    }
    (table.rows.len() > 1).then_some(table)
}

/// A cost holds until the next capacity up, so the curve is a staircase.
pub(crate) fn curve_chart(mapping: &Mapping) -> Chart {
    let when = if mapping.limits.under_fault { ", under any single fault" } else { "" };
    let points = mapping.capacity_curve.iter().map(|it| (it.link_capacity, it.weighted_cost));
    let corners = points.clone().tuple_windows().map(|(lower, higher)| (higher.0, lower.1));
    Chart::new(
        format!("Cost against link capacity{when}"),
        "Link capacity",
        super::phrases::cost_label(&mapping.design),
    )
    .series("", Style::Line, points.clone().interleave(corners))
    .companion("", Style::Points, points)
}

/// Comments for the head of a design file that breaks its limits.
pub(crate) fn comments(limits: &Compliance) -> String {
    let lines = limits
        .violations
        .iter()
        .map(|it| format!("#   {}\n", printable(&in_words(it, by_numbers))));
    if limits.is_met() { String::new() } else { format!("# Violations:\n{}", lines.format("")) }
}

/// The error that follows a result which breaks its limits. `is_fixed` says that only one mapping
/// was open to the search.
pub(crate) fn check(design: &MappedDesign, limits: &Compliance, is_fixed: bool) -> Result<()> {
    let on = if is_fixed { " on this mapping" } else { "" };
    let (verdict, hint) = match (limits.feasibility, &limits.cause) {
        (Feasibility::Met, _) => return Ok(()),
        (Feasibility::Impossible, Some(cause)) => {
            (format!("it is proved impossible to meet the limits: {cause}"), "")
        }
        (Feasibility::Impossible, None) => {
            let wired =
                if limits.under_fault { " with as many spare links as are allowed" } else { "" };
            (format!("it is proved impossible to meet the limits{on}{wired}"), "")
        }
        (Feasibility::NotFound, Some(cause)) if limits.violations.is_empty() => {
            return Err(Error::no_solution(format!("the limits are not known to be met: {cause}"))
                .help("give a longer ⟦time-limit⟧, or none"));
        }
        (Feasibility::NotFound, _) if is_fixed => {
            (format!("a design that meets the limits was not found{on}, though one may exist"), "")
        }
        (Feasibility::NotFound, _) => (
            "a design that meets the limits was not found, though one may exist".to_owned(),
            "search harder with ⟦effort⟧ or another ⟦strategy⟧, or ",
        ),
    };
    let remap = if is_fixed && limits.cause.is_none() {
        "let the cores move with `explore` and ⟦remap⟧, or "
    } else {
        ""
    };
    let is_narrow = limits.violations.iter().any(|it| matches!(it.of, Limit::LinkCapacity(..)));
    let relax = if is_narrow {
        "find the least that serves with ⟦link-capacity lowest⟧"
    } else {
        "raise `max_hops`"
    };
    let rebind = match design.core_capacity().and(design.application.binding.as_ref()) {
        Some(_) => ", or bind the tasks at a higher ⟦core-capacity⟧",
        None => "",
    };
    let nearest = counted(limits.violations.len(), "violation");
    Err(Error::no_solution(format!("{verdict}; the nearest design has {nearest}"))
        .help(format!("{hint}{remap}{relax}{rebind}")))
}
