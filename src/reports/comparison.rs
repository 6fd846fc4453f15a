//! Results of `compare`.

use itertools::Itertools;

use super::chart::Chart;
use super::{Table, binding, figure, percent, phrases, price, probability};
use crate::base::text::printable;
use crate::design::{Measure, cost_increase};
use crate::exploration::Compared;
use crate::mapping::Strategy;

/// Whether it is shown, its heading, and its cell.
type Column = (bool, &'static str, fn(&Compared) -> String);

/// The rows as a table for people. Run times are left out where the table must repeat.
pub(crate) fn table(rows: &[Compared], timed: bool) -> Table {
    let has_networks = rows.iter().any(|row| !row.is_flat_mesh);
    let (has_limits, has_priorities) = (
        rows.iter().any(|row| row.has_limits),
        rows.iter().any(|row| row.weighted_cost != row.cost),
    );
    let minimises = |measure: Measure| rows.iter().any(|row| row.minimise == measure);
    let has_latency =
        minimises(Measure::Latency) || rows.iter().any(|it| it.latency_cost != it.cost);
    let columns: [Column; 21] = [
        (true, "Application", |row| row.application.clone()),
        (has_networks, "Network", |row| row.network.clone()),
        (has_networks, "Links", |row| row.links.to_string()),
        (has_networks, "Spare links", |row| figure(row.spare_links)),
        (true, "Strategy", |row| row.strategy.to_string()),
        (true, "Cost", |row| rounded(row.cost)),
        (has_networks, "As routed", |row| rounded(row.routed_cost)),
        (has_priorities, "Weighted", |row| rounded(row.weighted_cost)),
        (has_latency, "Latency cost", |row| rounded(row.latency_cost)),
        (minimises(Measure::Energy), "Energy cost", |row| rounded(row.energy_cost)),
        (true, "Gap", |row| percent(row.gap)),
        (rows.iter().any(|row| row.internal_share.is_some()), "Inside cores", |row| {
            row.internal_share.map_or("-".to_owned(), binding::share)
        }),
        (true, "Heaviest link", |row| rounded(row.heaviest_link)),
        (has_limits, "After a fault", |row| rounded(row.heaviest_link_under_fault)),
        (has_limits, "Violations", |row| figure(row.violations)),
        (true, "Energy", |row| rounded(row.energy)),
        (true, "Reliability", |row| phrases::marked(row.reliability, row.method)),
        (true, "Response", |row| rounded(row.response_time)),
        (true, "Under fault", |row| rounded(row.response_time_under_fault)),
        (true, "Status", |row| row.status.to_string()),
        (timed, "Seconds", |row| format!("{:.3}", row.seconds)),
    ];
    tabulated(rows, &columns)
}

/// What each row's design costs, beside the plain XY mesh.
fn price_table(rows: &[Compared]) -> Table {
    let has_networks = rows.iter().any(|row| !row.is_flat_mesh);
    let columns: [Column; 10] = [
        (true, "Application", |row| row.application.clone()),
        (has_networks, "Network", |row| row.network.clone()),
        (true, "Strategy", |row| row.strategy.to_string()),
        (true, "Area", |row| price::area(row.area)),
        (true, "Plain", |row| price::area(row.plain_area)),
        (true, "Estimated mW", |row| price::power(row.power)),
        (true, "Plain", |row| price::power(row.plain_power)),
        (true, "Reliability for area", |row| {
            phrases::marked(row.reliability_for_area, row.method_for_area)
        }),
        (true, "Plain", |row| probability(row.baseline_for_area)),
        (true, "Recovery", |row| {
            let verdict = |is_worth| if is_worth { "worth its area" } else { "NOT WORTH ITS AREA" };
            row.worth_its_area.map_or("not known", verdict).to_owned()
        }),
    ];
    tabulated(rows, &columns)
}

pub(crate) fn text(rows: &[Compared]) -> String {
    format!("{}{}\n{}", table(rows, true), gains(rows), price_table(rows))
}

/// What searching the binding and the mapping together saves on the two simpler ways.
fn gains(rows: &[Compared]) -> String {
    let sentence = |own: &Compared| {
        let is_baseline = |other: &&Compared| {
            matches!(other.strategy, Strategy::RoundRobin | Strategy::PartitionFirst)
                && (&other.application, &other.network) == (&own.application, &own.network)
        };
        let gain = |other: &Compared| {
            let change = cost_increase(own.minimised_cost, other.minimised_cost);
            match binding::share(change.abs()) {
                _ if change == 0.0 => format!("as much as `{}`", other.strategy),
                by => format!(
                    "{by} {} than `{}`",
                    if change < 0.0 { "less" } else { "more" },
                    other.strategy
                ),
            }
        };
        let gains = rows.iter().filter(is_baseline).map(gain).join(", and ");
        (!gains.is_empty())
            .then(|| format!("\n{}: `auto` costs {gains}\n", printable(&own.application)))
    };
    rows.iter().filter(|row| row.strategy == Strategy::Auto).filter_map(sentence).collect()
}

fn tabulated(rows: &[Compared], columns: &[Column]) -> Table {
    let shown = || columns.iter().filter(|column| column.0);
    let mut table = Table::new(shown().map(|column| column.1));
    rows.iter().for_each(|row| table.row(shown().map(|column| column.2(row))));
    table
}

/// A mean's decimals only clutter a column of large figures.
fn rounded(value: f64) -> String {
    match value {
        100.0..1e15 => format!("{value:.1}"),
        _ => figure(value),
    }
}

/// `rows` has the same number for each application.
pub(crate) fn chart(rows: &[Compared]) -> Chart {
    let each = rows.iter().take_while(|row| row.application == rows[0].application).collect_vec();
    let has_networks = !each.iter().map(|row| row.topology).all_equal();
    let has_strategies = !each.iter().map(|row| row.strategy).all_equal();
    let name = |row: &Compared| match (has_networks, has_strategies) {
        (false, _) => row.strategy.to_string(),
        (true, false) => row.topology.to_owned(),
        (true, true) => format!("{}, {}", row.topology, row.strategy),
    };
    let title = if has_networks { "Topologies" } else { "Mapping strategies" };
    let names = rows.iter().map(name).unique().collect_vec();
    let chart = Chart::new(title, "Application", "Cost over the lowest found")
        .categories(rows.iter().step_by(names.len().max(1)).map(|row| &row.application));
    names.iter().fold(chart, |chart, series| {
        chart.bars(series, rows.iter().filter(|row| name(row) == *series).map(|row| 1.0 + row.gap))
    })
}
