//! A design's area and power, and its reliability for that area.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chart::{Chart, Style};
use super::{Table, figure, merged, percent, phrases, probability};
use crate::base::text::grouped;
use crate::exploration::{ForArea, Price};
use crate::hardware::PowerConstants;
use crate::reliability::Reliability;

pub(crate) fn json(price: &Price) -> Value {
    merged([
        json!({"area": price.area, "plain_area": price.plain_area}),
        json!({"power": price.power, "leakage_power": price.leakage_power, "plain_power": price.plain_power}),
        json!({"power_method": "estimate", "power_constants": price.constants}),
        for_area_json(&price.reliability_for_area),
        json!({"baseline_for_area": price.baseline_for_area, "worth_its_area": price.is_worth_its_area()}),
    ])
}

pub(super) fn point_json(point: &ForArea) -> Value {
    let area = json!({"area": point.area});
    merged([json!(point.reliability), area, for_area_json(&point.reliability_for_area)])
}

fn for_area_json(reliability: &Reliability) -> Value {
    merged([
        json!({"reliability_for_area": reliability.point(), "method_for_area": reliability.method}),
        reliability.interval.map_or(json!({}), |interval| json!({"interval_for_area": interval})),
    ])
}

pub(super) fn area(area: f64) -> String {
    format!("{area:.0}")
}

/// Three digits are all that an estimate has.
pub(super) fn power(power: f64) -> String {
    figure(format!("{power:.2e}").parse().unwrap_or(power))
}

/// What the design is priced against.
pub(super) fn plain_mesh(price: &Price) -> String {
    let other = |mesh| format!("a plain {mesh} XY mesh with one core to a switch");
    price.other_mesh.map_or("a plain XY mesh".to_owned(), other)
}

pub(super) fn table(price: &Price) -> Table {
    let (own, plain) = (&price.reliability_for_area, price.baseline_for_area);
    let column =
        price.other_mesh.map_or("Plain XY mesh".to_owned(), |it| format!("Plain {it} XY mesh"));
    let mut table = Table::new(["Price", &column, "This design", "Change"]);
    table.row([
        "Area (gate equivalents)".to_owned(),
        area(price.plain_area),
        area(price.area),
        percent(price.area / price.plain_area - 1.0),
    ]);
    table.row([
        "Power (mW, an estimate)".to_owned(),
        power(price.plain_power),
        power(price.power),
        percent(price.power / price.plain_power - 1.0),
    ]);
    table.row([
        "Reliability for that area".to_owned(),
        probability(plain),
        phrases::brief(own),
        phrases::gain_text(own, plain),
    ]);
    table
}

/// Whether the recovery pays, and what the power rests on, as labels and sentences.
pub(super) fn add_verdicts(table: &mut Table, price: &Price) {
    let verdict = match price.is_worth_its_area() {
        Some(true) => "worth its area: if failures follow area, it still beats the plain mesh",
        Some(false) => {
            "NOT WORTH ITS AREA: if failures follow area, the plain mesh is at least as reliable"
        }
        None => "not known to be worth its area: the plain mesh lies within its interval",
    };
    table.row(["Recovery", verdict]);
    let rates = match price.constants.unit_is_assumed {
        true => format!(
            "; volumes are no rates, so the heaviest flow is taken as {} Mb/s",
            grouped(PowerConstants::ASSUMED_HEAVIEST_MBPS as u64)
        ),
        false => String::new(),
    };
    table.row(["Power", &format!("{} mW of it is leakage{rates}", power(price.leakage_power))]);
}

/// The constants of the estimate, as a sentence.
pub(super) fn constants(price: &Price) -> String {
    let PowerConstants { switch_pj, link_pj, leakage_mw, unit_mbps, .. } = price.constants;
    format!(
        "The power is an estimate. A bit takes {} pJ in a five-port switch and {} pJ on a link, the usual plain switch leaks {} mW, and a unit of volume is {} Mb/s.",
        figure(switch_pj),
        figure(link_pj),
        figure(leakage_mw),
        figure(unit_mbps)
    )
}

/// Reliability against area, with a point for each count of spare links.
pub(super) fn chart(price: &Price, curve: &[(usize, ForArea)], conditions: &str) -> Chart {
    let points = |value: fn(&ForArea) -> f64| {
        curve.iter().map(|(_, point)| (point.area / 1e3, value(point))).collect_vec()
    };
    let plain = (price.plain_area / 1e3, price.baseline_for_area);
    Chart::new(
        "Reliability against area, as spare links are added",
        "Area (thousands of gate equivalents)",
        format!("Reliability ({conditions})"),
    )
    .series(
        "Failures follow area",
        Style::LineWithPoints,
        points(|it| it.reliability_for_area.value),
    )
    .companion("Every switch alike", Style::Dashed, points(|it| it.reliability.value))
    .series("Plain XY mesh", Style::Points, [plain])
    .marker("chosen", (price.area / 1e3, price.reliability_for_area.value))
}

/// The same points as rows. `chosen` is the count of the design's own spare links.
pub(super) fn curve_table(price: &Price, curve: &[(usize, ForArea)], chosen: usize) -> Table {
    let mut table = Table::new(["Spare links", "Reliability", "Area", "For that area", ""]);
    for (count, point) in curve {
        let is_poor = price.with(point).is_worth_its_area() == Some(false);
        let marks = [(*count == chosen, "chosen"), (is_poor, "not worth its area")];
        table.row([
            count.to_string(),
            phrases::brief(&point.reliability),
            area(point.area),
            phrases::brief(&point.reliability_for_area),
            marks.iter().filter(|mark| mark.0).map(|mark| mark.1).join("; "),
        ]);
    }
    table
}
