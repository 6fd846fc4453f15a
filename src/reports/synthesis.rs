//! Results of `synthesise`.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chart::{Chart, Style};
use super::spares::{deadlock_json, figures_json, model_json};
use super::{
    Table, binding, drawing, figure, left_out_json, limits, merged, percent, phrases, price,
    probability,
};
use crate::base::control::Status;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::design::{MappedDesign, Measure, cost_increase, exceeds};
use crate::exploration::Scored;
use crate::limits::Feasibility;
use crate::mapping::Mapping;
use crate::synthesis::{FrontPoint, Rules, Synthesis, WiredMesh};

pub(super) fn links(design: &MappedDesign) -> usize {
    design.network.links().count() / 2
}

fn costs_json(design: &MappedDesign) -> Value {
    json!({"cost": design.cost(), "weighted_cost": design.weighted_cost(), "energy_cost": design.energy_cost()})
}

fn point_json(point: &FrontPoint) -> Value {
    /// A huge task graph is the same in every design, and is left out.
    const MOST_FLOWS: usize = 20_000;
    let design = point.design.to_design();
    let is_huge = design.has_tasks() && design.flows().len() > MOST_FLOWS;
    merged([
        json!({"links": links(&point.design)}),
        costs_json(&point.design),
        json!({"routed_cost": point.routed_cost}),
        price::point_json(&point.figures),
        json!({"design": if is_huge { design.without_tasks() } else { design }}),
    ])
}

/// The key `design` is left for the serializer to fill.
pub(super) fn json(found: &Synthesis) -> Value {
    let (design, model, price) = (&found.best.design, &found.model, &found.price);
    let rules = merged([
        json!({"mesh": found.grid.to_string(), "cores_per_switch": design.network.concentration()}),
        json!(found.rules),
    ]);
    let Mapping { design: plain, status, seed, .. } = found.plain.cheapest();
    let plain = merged([
        json!({"mesh": plain.mesh().to_string(), "links": links(plain), "status": status}),
        costs_json(plain),
        json!({"response_time": found.mesh.as_ref().map(|it| it.scored.response_time)}),
        json!({"area": price.plain_area, "power": price.plain_power, "reliability_for_area": price.baseline_for_area}),
    ]);
    let mesh = found.mesh.as_ref();
    let mesh = mesh.map(|it| {
        let size = json!({"mesh": it.scored.design.mesh().to_string()});
        merged([size, figures_json(&it.scored), price::point_json(&it.figures)])
    });
    merged([
        json!({"status": found.status, "minimise": design.settings.measure, "bound": found.bound, "seed": seed}),
        json!({"rules": rules, "switches": design.network.size(), "links": links(design)}),
        model_json(
            model,
            &found.best.reliability,
            model.quick_polynomial().as_ref(),
            model.crossing(),
        ),
        json!({"survives": true, "faults_routed": found.faults_routed[0]}),
        deadlock_json(design, Some(&[])),
        price::json(price),
        binding::json(design),
        figures_json(&found.best),
        json!({"design": null}),
        limits::json(design, &found.limits),
        json!({"plain_mesh": plain, "mesh_with_spare_links": mesh}),
        json!({"pareto": found.front.iter().map(point_json).collect_vec()}),
        left_out_json(&found.left_out),
    ])
}

pub(crate) fn text(found: &Synthesis) -> String {
    let design = &found.best.design;
    let mut sections = vec![
        format!("{}; an arrow is a core's spare link\n", phrases::heading(design)),
        drawing::network(design),
    ];
    sections.extend(binding::text(design));
    sections.extend([comparison(found).to_string(), verdicts(found).to_string()]);
    if found.front.len() > 1 {
        sections.push(format!("The Pareto front on these sites\n{}", front(found)));
    }
    sections.join("\n")
}

/// The design beside the plain mesh, and beside that mesh with spare links.
pub(super) fn comparison(found: &Synthesis) -> Table {
    let (best, price, plain) = (&found.best, &found.price, &found.plain.cheapest().design);
    let pinned = if found.plain.is_pinned { ", pinned" } else { "" };
    let name = format!("Plain {} mesh{pinned}", plain.mesh());
    let mut table = Table::new(["", &name, "With spare links", "Synthesised", "Over plain"]);
    let mesh = |cell: &dyn Fn(&WiredMesh) -> String| found.mesh.as_ref().map_or("-".into(), cell);
    let size = |it: &MappedDesign| format!("{} and {}", it.network.size(), links(it));
    table.row([
        "Switches and links".into(),
        size(plain),
        mesh(&|it| size(&it.scored.design)),
        size(&best.design),
        String::new(),
    ]);
    table.row(["Survives one switch or link", "no", "yes", "yes", ""]);
    let mut row =
        |name: &str, plain: f64, of: &dyn Fn(&Scored) -> f64, write: fn(f64) -> String| {
            let change = Some(cost_increase(of(best), plain)).filter(|it| it.is_finite());
            let [change, mesh] =
                [change.map_or("-".into(), percent), mesh(&|it| write(of(&it.scored)))];
            table.row([name.to_owned(), write(plain), mesh, write(of(best)), change]);
        };
    row("Area (gate equivalents)", price.plain_area, &|it| it.area, price::area);
    row("Power (mW, an estimate)", price.plain_power, &|it| it.power, price::power);
    row("Cost (volume x hops)", plain.cost(), &|it| it.cost, figure);
    row("  on the tables' paths", plain.cost(), &|it| it.routed_cost, figure);
    if best.design.settings.measure == Measure::Energy || best.design.application.has_priorities() {
        row(
            phrases::cost_label(&best.design),
            plain.minimised_cost(),
            &|it| it.minimised_cost,
            figure,
        );
    }
    let plain_time = found.mesh.as_ref().map_or(f64::NAN, |it| it.scored.response_time);
    row("Response time", plain_time, &|it| it.response_time, figure);
    let under_fault = |it: &Scored| figure(it.response_time_under_fault);
    let with_spares = mesh(&|it| under_fault(&it.scored));
    table.row([
        "  under one fault".into(),
        "-".into(),
        with_spares,
        under_fault(best),
        String::new(),
    ]);
    table.row([
        "Reliability for that area".into(),
        probability(price.baseline_for_area),
        mesh(&|it| phrases::brief(&it.figures.reliability_for_area)),
        phrases::brief(&price.reliability_for_area),
        phrases::gain_text(&price.reliability_for_area, price.baseline_for_area),
    ]);
    table
}

fn rules(found: &Synthesis) -> String {
    let Rules { max_degree, max_length, max_links, max_area, keep_mesh } = found.rules;
    let most = [
        Some(format!("a degree of {max_degree}")),
        Some(format!("a length of {}", figure(max_length))),
        max_links.map(|links| counted(links, "link")),
        max_area.map(|area| format!("{}% of the plain mesh's area", figure(area))),
    ];
    let kept = if keep_mesh { "the mesh's links stay; " } else { "" };
    format!("{kept}at most {}", most.into_iter().flatten().join(", "))
}

fn sites(found: &Synthesis) -> String {
    let (best, price) = (&found.best, &found.price);
    let why = match [
        (best.area, price.plain_area),
        (best.minimised_cost, found.plain.cheapest().design.minimised_cost()),
    ]
    .map(|(own, plain)| exceeds(own, plain))
    {
        _ if !found.has_own_sites => "",
        [true, _] => ": no design as small as the plain mesh was found",
        [_, true] => ": no design as small and as cheap as the plain mesh was found",
        _ => ": the fewest that were found to match the plain mesh in area and cost",
    };
    format!(
        "{}, with {} to a switch{why}",
        found.grid,
        counted(best.design.network.concentration(), "core")
    )
}

/// What is proved and what is not, as labels and sentences.
pub(super) fn verdicts(found: &Synthesis) -> Table {
    let (best, mut table) = (&found.best, Table::default());
    table.row(["Sites", &sites(found)]);
    table.row(["Rules", &rules(found)]);
    let binding = if found.has_own_binding { " for this binding" } else { "" };
    let gap = cost_increase(best.minimised_cost, found.bound);
    table.row([
        "Cost",
        &match found.limits.is_met() {
            false => "that of the nearest design to the limits".to_owned(),
            true if found.status == Status::Optimal || gap == 0.0 => {
                format!("proved lowest on these sites and within these rules{binding}")
            }
            true => format!(
                "{}; none{binding} is under {}",
                phrases::unproved(found.status),
                figure(found.bound)
            ),
        },
    ]);
    let tables = match found.faults_routed {
        [routed, all] if routed == all => format!("the tables for all {all} are checked"),
        [routed, all] => format!("the tables for {routed} of the {all} are checked"),
    };
    table.row(["Survives", &format!("any one dead switch or link, with no deadlock; {tables}")]);
    let conditions = phrases::conditions(&found.model.failures);
    table.row([
        "Reliability",
        &format!("{} ({conditions})", phrases::with_method(&best.reliability)),
    ]);
    price::add_verdicts(&mut table, &found.price);
    binding::add_rows(&mut table, &best.design);
    limits::add_verdict(&mut table, &best.design, &found.limits);
    table
}

pub(super) fn front(found: &Synthesis) -> Table {
    let cost = phrases::cost_label(&found.best.design).split(" (").next().unwrap_or_default();
    let mut table = Table::new(["Links", "Area", cost, "Reliability", "For that area", ""]);
    for FrontPoint { design, cost, figures, .. } in &found.front {
        table.row([
            links(design).to_string(),
            price::area(figures.area),
            figure(*cost),
            phrases::brief(&figures.reliability),
            phrases::brief(&figures.reliability_for_area),
            if *design == found.best.design { "chosen" } else { "" }.to_owned(),
        ]);
    }
    table
}

/// The front seen from two sides: cost against area, and reliability against area.
pub(super) fn charts(found: &Synthesis) -> [Chart; 2] {
    let (price, plain_cost) = (&found.price, found.plain.cheapest().design.minimised_cost());
    let chart = |label: &str,
                 of: fn(&FrontPoint) -> f64,
                 [plain, own]: [f64; 2],
                 mesh: fn(&WiredMesh) -> f64| {
        let points = found.front.iter().map(|it| (it.figures.area / 1e3, of(it)));
        let meshes = found.mesh.iter().map(|it| (it.figures.area / 1e3, mesh(it)));
        Chart::new("Pareto front", "Area (thousands of gate equivalents)", label)
            .series("Synthesised", Style::LineWithPoints, points)
            .series("Plain mesh", Style::Points, [(price.plain_area / 1e3, plain)])
            .series("With spare links", Style::Points, meshes)
            .marker("chosen", (price.area / 1e3, own))
    };
    [
        chart(
            phrases::cost_label(&found.best.design),
            |it| it.cost,
            [plain_cost, found.best.minimised_cost],
            |it| it.scored.minimised_cost,
        ),
        chart(
            "Reliability for that area",
            |it| it.figures.reliability_for_area.value,
            [price.baseline_for_area, price.reliability_for_area.value],
            |it| it.figures.reliability_for_area.value,
        ),
    ]
}

/// An error unless the design meets its limits.
pub(crate) fn verdict(found: &Synthesis) -> Result<()> {
    const LOOSEN: &str = "allow more with ⟦max-degree⟧, ⟦max-length⟧, ⟦max-area⟧ or ⟦cores-per-switch⟧, or relax the limits";
    let limits = &found.limits;
    limits::check(&found.best.design, limits, false).map_err(|error: Error| {
        match limits.feasibility {
            Feasibility::NotFound if limits.violations.is_empty() => error,
            Feasibility::NotFound => {
                error.help(format!("search harder with ⟦effort⟧, or {LOOSEN}"))
            }
            _ => error.help(LOOSEN),
        }
    })
}
