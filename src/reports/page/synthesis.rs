//! The page of `synthesise`.

use maud::{Markup, PreEscaped, html};

use super::faults;
use super::parts::{definitions, key_figures, listing, network, page, table, tasks, weak_spots};
use crate::design::cost_increase;
use crate::reports::picture::mesh_svg;
use crate::reports::synthesis::{charts, comparison, front, verdicts};
use crate::reports::{percent, phrases, price};
use crate::synthesis::Synthesis;

/// The page, and each of its figures on its own.
pub(crate) const FILES: [&str; 4] = ["report.html", "mesh.svg", "pareto-cost.svg", "area.svg"];

/// The contents of [`FILES`].
pub(crate) fn report(found: &Synthesis) -> [String; 4] {
    let (design, control) = (&found.best.design, &found.model.control);
    let (picture, [by_cost, by_reliability]) =
        (mesh_svg(design), charts(found).map(|it| it.to_svg()));
    let sections = html! {
        (headline(found))
        (network(&picture))
        (tasks(design))
        h2 { "Beside the mesh" }
        (table(&comparison(found)))
        p { "The area is a model of the exported Verilog. " (price::constants(&found.price)) }
        h3 { "What is proved" }
        (definitions(&verdicts(found)))
        (trade_off(found, [&by_cost, &by_reliability]))
        (weak_spots(&found.model, &found.best.reliability))
    };
    let faults = faults::json(design, &found.delays, Some(&[]), control);
    [page(design, sections, faults, control), picture, by_cost, by_reliability]
}

fn headline(found: &Synthesis) -> Markup {
    let (best, price) = (&found.best, &found.price);
    let cost = cost_increase(best.minimised_cost, found.plain.cheapest().design.minimised_cost());
    let figures = [
        (
            phrases::brief(&best.reliability),
            format!("reliability ({})", phrases::conditions(&found.model.failures)),
        ),
        (
            percent(price.area / price.plain_area - 1.0),
            format!("area, over {}", price::plain_mesh(price)),
        ),
        (percent(price.power / price.plain_power - 1.0), "power, an estimate".to_owned()),
        (
            percent(cost),
            phrases::cost_label(&best.design).split(" (").next().unwrap_or_default().to_lowercase(),
        ),
        (phrases::delay_cost(best), "response time under one fault".to_owned()),
    ];
    html! {
        @if !found.limits.is_met() {
            p.alarm { "This design breaks its limits, and is the nearest that was found. See “What is proved”." }
        }
        (key_figures(&figures))
    }
}

fn trade_off(found: &Synthesis, charts: [&str; 2]) -> Markup {
    let rows = front(found);
    html! {
        h2 { "The trade-off" }
        p { "These are the designs on the same sites that no other beats in area, cost and reliability at once. Open a row to see its design." }
        div.columns { @for chart in charts { div.chart { (PreEscaped(chart)) } } }
        div #front {
            div.row.header { @for cell in &rows.header { span { (cell) } } }
            @for (row, point) in rows.rows.iter().zip(&found.front) {
                details {
                    summary.row { @for cell in row { span { (cell) } } }
                    div.columns { div.picture { (PreEscaped(mesh_svg(&point.design))) } pre { (listing(&point.design)) } }
                }
            }
        }
    }
}
