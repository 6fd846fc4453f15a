//! The page of `explore`.

use maud::{Markup, PreEscaped, html};
use num_traits::{One, Signed};

use super::faults;
use super::parts::{definitions, key_figures, listing, network, page, table, tasks, weak_spots};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::exploration::{Exploration, ForArea};
use crate::reliability::{Notation, Polynomial, rounded_factor, written_factor};
use crate::reports::exploration::{choice_figures, pareto_charts, recoveries, verdicts};
use crate::reports::picture::mesh_svg;
use crate::reports::reliability::curve_chart;
use crate::reports::{figure, limits, percent, phrases, price};

/// The files of a report: the page, and each of its figures on its own.
pub(crate) const FILES: [&str; 6] = [
    "report.html",
    "mesh.svg",
    "reliability.svg",
    "pareto-cost.svg",
    "pareto-delay.svg",
    "area.svg",
];

/// The contents of [`FILES`].
pub(crate) fn report(found: &Exploration, control: &Control) -> Result<[String; 6]> {
    let mesh = mesh_svg(&found.best.design);
    let title = format!("Reliability of {}", found.best.design.application.title());
    let curve =
        curve_chart(&title, &found.best.design, &found.model.switch_curve(), found.crossing)
            .to_svg();
    let [by_cost, by_delay] = pareto_charts(found).map(|chart| chart.to_svg());
    let by_count = found.area_curve(control)?;
    let by_area =
        price::chart(&found.price, &by_count, &phrases::conditions(&found.model.failures)).to_svg();
    let design = &found.best.design;
    let sections = html! {
        (headline(found))
        (network(&mesh))
        (tasks(design))
        (reliability(found, &curve))
        (priced(found, &by_count, &by_area))
        (capacity(found))
        (front(found, [&by_cost, &by_delay]))
        (weak_spots(&found.model, &found.best.reliability))
    };
    let faults = faults::json(design, &found.delays, found.deadlocks.as_deref(), control);
    Ok([page(design, sections, faults, control), mesh, curve, by_cost, by_delay, by_area])
}

fn headline(found: &Exploration) -> Markup {
    let best = &found.best;
    let figures = [
        (
            phrases::brief(&best.reliability),
            format!("reliability ({})", phrases::conditions(&found.model.failures)),
        ),
        (
            phrases::gain_text(&best.reliability, found.baseline),
            format!("over {}", phrases::Plain::of(&best.design).in_words),
        ),
        (
            percent(found.price.area / found.price.plain_area - 1.0),
            format!("area, over {}", price::plain_mesh(&found.price)),
        ),
        (phrases::delay_cost(best), "response time under one fault".to_owned()),
        (figure(best.cost), "volume x hops".to_owned()),
        (
            format!(
                "{} → {}",
                figure(best.peaks.heaviest_link),
                figure(best.peaks.heaviest_link_under_fault)
            ),
            best.peaks.worst_fault.map_or(
                "the busiest link, which no fault raises".to_owned(),
                |fault| {
                    format!(
                        "the busiest link, and with {} down",
                        limits::fault_in_words(&best.design, fault)
                    )
                },
            ),
        ),
    ];
    html! {
    @if !found.limits.is_met() {
        p.alarm { "This design breaks its limits, and is the nearest that was found. See “What is proved”." }
    }
    @if found.price.is_worth_its_area() == Some(false) {
        p.alarm { "This recovery is not worth its area. If failures follow area, a plain XY mesh is at least as reliable." }
    }
    (key_figures(&figures))
    }
}

fn reliability(found: &Exploration, curve: &str) -> Markup {
    html! {
        h2 { "Reliability" }
        div.columns { div.chart { (PreEscaped(curve)) } div { (table(&choice_figures(found))) } }
        @if let Some(polynomial) = &found.polynomial {
            h3 { @if polynomial.for_people(Notation::Text).1 { "The polynomial, rounded; result.json has it exactly" } @else { "The exact polynomial" } }
            p #polynomial { (typeset(polynomial)) }
        }
        h3 { "This mapping under each recovery, with its own best spare links" }
        (table(&recoveries(found)))
        h3 { "What is proved" }
        (definitions(&verdicts(found)))
    }
}

fn priced(found: &Exploration, curve: &[(usize, ForArea)], chart: &str) -> Markup {
    let chosen = found.best.design.spares().count();
    html! {
        h2 { "The price" }
        div.columns {
            div.chart { (PreEscaped(chart)) }
            div {
                (table(&price::table(&found.price)))
                p { "The area is a model of the exported Verilog. A larger switch fails more often: the given reliability is that of a plain five-port XY switch, and one of a times its area works with R" sup { "a" } "." }
                p { (price::constants(&found.price)) }
                details {
                    summary { "The best found with each count of spare links" }
                    (table(&price::curve_table(&found.price, curve, chosen)))
                }
            }
        }
    }
}

fn capacity(found: &Exploration) -> Markup {
    html! {
        @if let Some(curve) = limits::curve_table(&found.first_mapping) {
            h2 { "What narrower links cost" }
            div.columns {
                div.chart { (PreEscaped(limits::curve_chart(&found.first_mapping).to_svg())) }
                div { (table(&curve)) }
            }
        }
    }
}

/// One formula to a term, so that lines can break between terms.
fn typeset(polynomial: &Polynomial) -> Markup {
    html! {
        math { msub { mi { "R" } mtext { "system" } } mo { "=" } }
        @for (index, (power, coefficient)) in polynomial.terms().enumerate() {
            " "
            math {
                @if coefficient.is_negative() { mo { "−" } } @else if index > 0 { mo { "+" } }
                @if index > 0 { mspace width="0.25em" {} }
                @let size = rounded_factor(&coefficient.abs()).unwrap_or_else(|| written_factor(&coefficient.abs(), Notation::Text));
                @if let Some((above, below)) = size.trim_matches(['(', ')']).split_once('/') {
                    mfrac { mn { (above) } mn { (below) } }
                } @else if power == 0 || !coefficient.abs().is_one() {
                    mn { (size) }
                }
                @if power == 1 { mi { "R" } } @else if power > 1 { msup { mi { "R" } mn { (power) } } }
            }
        }
    }
}

fn front(found: &Exploration, charts: [&str; 2]) -> Markup {
    html! {
        h2 { "The trade-off" }
        p { "No design found beats " @if found.pareto.len() == 1 { "this one" } @else { "any of these " (found.pareto.len()) } " in cost, reliability and response time at once. Open a row to see its design." }
        div.columns { @for chart in charts { div.chart { (PreEscaped(chart)) } } }
        div #front {
            div.row.header { span { (phrases::cost_label(&found.best.design).split(" (").next().unwrap_or_default()) } span { "Reliability" } span { "Area" } span { "Response under fault" } span { "Busiest link under fault" } span {} }
            @for scored in &found.pareto {
                details {
                    summary.row {
                        span { (figure(scored.minimised_cost)) }
                        span { (phrases::brief(&scored.reliability)) }
                        span { (price::area(scored.area)) }
                        span { (figure(scored.response_time_under_fault)) }
                        span { (figure(scored.peaks.heaviest_link_under_fault)) }
                        span { @if scored.design == found.best.design { "chosen" } }
                    }
                    div.columns { div.picture { (PreEscaped(mesh_svg(&scored.design))) } pre { (listing(&scored.design)) } }
                }
            }
        }
    }
}
