//! Many networks side by side: a table, CSV and curves.

use itertools::Itertools;

use super::{FIGURES, csv_cell, method, without_empty_columns};
use crate::base::sorting::InOrder;
use crate::base::text::counted;
use crate::reports::chart::{Chart, Style};
use crate::reports::{Table, percent, probability};
use crate::resilience::{Estimate, KINDS, Resilience};

pub(super) fn table(results: &[Resilience]) -> Table {
    let mut table = Table::new([
        "Network",
        "Routing",
        "Faulty switches",
        "Faulty links",
        "Faulty interfaces",
        "Drop",
        "Closed form",
        "Error",
        "Resilience",
        "±",
        "By the paper",
        "Bound",
        "Path reliability",
        "±",
        "Hops",
        "Latency",
        "Channels",
    ]);
    let in_use = |kind: usize| results.iter().any(|result| result.setup.random[kind] > 0);
    let in_use = [0, 1, 2].map(in_use);
    let show = |found: Option<Estimate>| found.map(|it| probability(it.value));
    let margin = |found: Option<Estimate>| {
        let (value, [low, high]) = (found?.value, found?.interval?);
        Some(format!("{:.6}", (high - value).max(value - low)))
    };
    for result in results {
        let (setup, drop) = (&result.setup, result.figure("drop_probability"));
        let faults = |kind: usize| in_use[kind].then(|| setup.random[kind].to_string());
        let cells = [
            Some(setup.network.to_string()),
            Some(setup.routing.name().to_owned()),
            faults(0),
            faults(1),
            faults(2),
            show(Some(result.drop_probability)),
            drop.and_then(|drop| drop.formula).map(|formula| probability(formula.value)),
            drop.and_then(|drop| drop.error()).map(percent),
            show(result.resilience),
            margin(result.resilience),
            result.figure("resilience").and_then(|it| it.formula).map(|it| probability(it.value)),
            show(result.bound),
            show(result.path_reliability),
            margin(result.path_reliability),
            Some(format!("{:.3}", result.average_path_length)),
            Some(format!("{:.2}", result.latency)),
            Some(result.virtual_channels().to_string()),
        ];
        table.row(cells.map(Option::unwrap_or_default));
    }
    without_empty_columns(table)
}

/// One row for each network. The columns are always the same, and empty where they do not apply.
pub(crate) fn csv(results: &[Resilience]) -> String {
    let mut table = Table::default();
    for result in results {
        let (setup, mut cells) = (&result.setup, Vec::new());
        let mut add = |key: &str, value: Option<String>| {
            cells.push((key.to_owned(), value.unwrap_or_default()));
        };
        for (key, value) in setup.to_json().as_object().into_iter().flatten() {
            if key != "hotspots" {
                add(key, Some(csv_cell(value)));
            }
        }
        add("method", Some(method(result).to_owned()));
        add("fault_sets", result.fault_sets.map(|sets| sets.to_string()));
        for (key, _, is_probability) in FIGURES {
            let found = result.figure(key);
            let mut number = |ending: &str, value: Option<f64>| {
                add(&format!("{key}{ending}"), value.map(|value| value.to_string()));
            };
            number("", found.map(|it| it.estimate.value));
            if is_probability {
                number("_low", found.and_then(|it| Some(it.estimate.interval?[0])));
                number("_high", found.and_then(|it| Some(it.estimate.interval?[1])));
            }
            if !["resilience", "bound", "routed_path_length", "detour_overhead"].contains(&key) {
                number("_closed_form", found.and_then(|it| Some(it.formula?.value)));
                number("_closed_form_error", found.and_then(|it| it.error()));
            }
        }
        add("deadlock_free", Some(result.safety.cycle.is_none().to_string()));
        add("virtual_channels_needed", Some(result.virtual_channels().to_string()));
        let (header, row) = cells.into_iter().unzip();
        table.header = header;
        table.rows.push(row);
    }
    table.to_csv()
}

/// The settings that a range can vary: three counts of faults, the size, topology and routing.
fn traits(result: &Resilience) -> [String; 6] {
    let setup = &result.setup;
    let faults = |kind: usize| counted(setup.random[kind], &format!("faulty {}", KINDS[kind]));
    let (grid, topology) =
        (setup.network.grid().mesh.to_string(), setup.network.grid().topology.name());
    [faults(0), faults(1), faults(2), grid, topology.to_owned(), setup.routing.name().to_owned()]
}

/// Curves over the number of faults or else the size, or bars where neither varies.
pub(crate) fn chart(results: &[Resilience]) -> Chart {
    const SIZE: usize = 3;
    let (key, name, _) = if results.iter().all(|it| it.setup.faults_in_words().is_none()) {
        FIGURES[3]
    } else {
        FIGURES[usize::from(results.iter().any(|it| it.setup.routing.is_adaptive()))]
    };
    let value = |it: &Resilience| it.figure(key).map_or(f64::NAN, |found| found.estimate.value);
    let title = format!("{name}, {} traffic", results[0].setup.traffic_name());
    // A percentage gives each network its own count, which is no range of counts.
    let networks = results.iter().into_group_map_by(|it| traits(it)[SIZE..].to_vec());
    let varies = |which: usize| match which {
        ..SIZE => {
            networks.values().any(|same| !same.iter().map(|it| it.setup.random[which]).all_equal())
        }
        _ => !results.iter().map(|it| traits(it)[which].clone()).all_equal(),
    };
    let varied = (0..6).filter(|&which| varies(which)).collect_vec();
    let axis = varied.first().copied().filter(|&which| which <= SIZE);
    let label = |it: &Resilience| {
        varied
            .iter()
            .filter(|&&which| Some(which) != axis)
            .map(|&at| traits(it)[at].clone())
            .join(", ")
    };
    let Some(axis) = axis else {
        let bars = Chart::new(title, "", name).categories(results.iter().map(label));
        return bars.bars("", results.iter().map(value));
    };
    let x_label = ["Faulty switches", "Faulty links", "Faulty interfaces", "Switches"][axis];
    let x = |it: &Resilience| *it.setup.random.get(axis).unwrap_or(&it.setup.network.size()) as f64;
    let mut chart = Chart::new(title, x_label, name);
    for curve in results.iter().map(label).unique() {
        let points = results.iter().filter(|it| label(it) == curve);
        let points = points.in_order_by(|a, b| x(a).total_cmp(&x(b))).collect_vec();
        chart =
            chart.series(&curve, Style::LineWithPoints, points.iter().map(|it| (x(it), value(it))));
        let (beside, other): (_, fn(&Resilience, &str) -> Option<f64>) = match key {
            "resilience" => ("bound", |it, _| Some(it.bound?.value)),
            _ => ("closed form", |it, key| Some(it.figure(key)?.formula?.value)),
        };
        let others = points.iter().filter_map(|it| Some((x(it), other(it, key)?))).collect_vec();
        if others.len() > 1 {
            let name = [curve.as_str(), beside].into_iter().filter(|it| !it.is_empty()).join(", ");
            chart = chart.companion(name, Style::Dashed, others);
        }
    }
    chart
}
