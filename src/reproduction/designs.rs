//! sparelink's own best designs, and mapping strategies and topologies side by side.

use super::{Chapter, Effort, Exhibit, refan};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::design::{Design, Recovery};
use crate::exploration::{Comparison, Energy, Scored, explore};
use crate::mapping::{MapOptions, Strategy};
use crate::network::Topology;
use crate::reliability::Conditions;
use crate::reports::exploration::pareto_charts;
use crate::reports::picture::mesh_svg;
use crate::reports::{Table, comparison};
use crate::spares::SpareOptions;
use crate::synthesis::{SynthesisOptions, synthesise};

const SWITCH: f64 = 0.9;

const INTRODUCTION: &str = "\
Each design is what `sparelink explore NAME --switch 0.9` gives: the most reliable found within 10% \
of the lowest cost. Its reliability is exact and its spare links are proved best for its mapping. \
The mapping is not proved best. Beside it stands the design for `--recovery tables`.";

fn options() -> MapOptions {
    MapOptions::new().spares(SpareOptions::new().conditions(Conditions::new().switch(SWITCH)))
}

/// The chapter, and the design files and pictures that go beside its page.
pub(super) fn chapter(
    effort: Effort,
    control: &Control,
) -> Result<(Chapter, Vec<(String, String)>)> {
    let mut summary = Table::new([
        "application",
        "published",
        "ours, detour",
        "difference",
        "at the lowest cost",
        "cost",
        "lowest cost",
        "ours, tables",
    ]);
    let (mut exhibits, mut files) = (Vec::new(), Vec::new());
    for (name, published) in refan::published(SWITCH) {
        let found = explore(&Design::built_in(name)?, &options(), control)?;
        let under_tables = Design::built_in(name)?.with_recovery(Recovery::Tables)?;
        let with_tables = explore(&under_tables, &options(), control)?.best;
        let (ours, lowest) = (found.best.reliability.value, found.first_mapping.design.cost());
        let cheapest = found
            .pareto
            .iter()
            .filter(|scored| scored.cost <= lowest)
            .map(|scored| scored.reliability.value)
            .fold(0.0, f64::max);
        let figures =
            [published, ours, ours - published, cheapest].map(|value| format!("{value:.6}"));
        summary.row(
            [name.to_owned()]
                .into_iter()
                .chain(figures)
                .chain([found.best.cost, lowest].map(|cost| cost.to_string()))
                .chain([format!("{:.6}", with_tables.reliability.value)]),
        );
        let mut table = Table::new(["cost", "reliability", "response time under fault"]);
        for scored in &found.pareto {
            table.row([
                scored.cost.to_string(),
                format!("{:.6}", scored.reliability.value),
                format!("{:.3}", scored.response_time_under_fault),
            ]);
        }
        let [chart, _] = pareto_charts(&found);
        let caption = format!(
            "The designs are [{name}.yaml]({name}.yaml) for detours and [{name}-tables.yaml]({name}-tables.yaml) for tables. The picture and the Pareto front are of the first.\n\n![The mesh]({name}-mesh.svg)"
        );
        exhibits.push(Exhibit {
            name: format!("{name}-pareto"),
            title: name.to_uppercase(),
            caption,
            table,
            chart: Some(chart),
        });
        files.extend([
            (format!("{name}.yaml"), found.best.design.to_design().to_yaml()),
            (format!("{name}-tables.yaml"), with_tables.design.to_design().to_yaml()),
            (format!("{name}-mesh.svg"), mesh_svg(&found.best.design)),
        ]);
    }
    let caption =
        "Reliability with switches at 0.9. The published values are those of Refan et al., whose scheme is `detour`, so the difference is like for like. `tables` asks more of the hardware, and reaches its figure at the lowest cost."
            .to_owned();
    exhibits.insert(
        0,
        Exhibit {
            name: "best".to_owned(),
            title: "Against the published designs".to_owned(),
            caption,
            table: summary,
            chart: None,
        },
    );
    exhibits.push(own_networks(&mut files, control)?);
    if effort == Effort::Full {
        exhibits.extend([strategies(control)?, topologies(control)?]);
    }
    Ok((
        Chapter {
            title: "Best designs, mapping strategies and topologies".to_owned(),
            introduction: INTRODUCTION.to_owned(),
            exhibits,
        },
        files,
    ))
}

/// Adds each design and its picture to `files`.
fn own_networks(files: &mut Vec<(String, String)>, control: &Control) -> Result<Exhibit> {
    let mut table = Table::new([
        "application",
        "network",
        "links",
        "area",
        "power",
        "cost",
        "reliability for that area",
    ]);
    let options = SynthesisOptions::new().conditions(Conditions::new().switch(SWITCH));
    for (name, _) in refan::published(SWITCH) {
        let found = synthesise(&Design::built_in(name)?, &options, control)?;
        let (price, mesh) = (&found.price, found.mesh.as_ref().ok_or_else(Error::out_of_time)?);
        let mut row = |network: &str, scored: &Scored, [area, power, reliability]: [f64; 3]| {
            let links = scored.design.network.links().count() / 2;
            let figures =
                [(links as f64, 0), (area, 0), (power, 1), (scored.cost, 0), (reliability, 6)];
            let figures = figures.map(|(value, digits)| format!("{value:.digits$}"));
            table.row([name.to_owned(), network.to_owned()].into_iter().chain(figures));
        };
        let wired = [mesh.scored.area, mesh.scored.power, mesh.figures.reliability_for_area.value];
        row(
            "plain mesh",
            &mesh.scored,
            [price.plain_area, price.plain_power, price.baseline_for_area],
        );
        row("mesh with spare links", &mesh.scored, wired);
        row(
            "synthesised",
            &found.best,
            [price.area, price.power, price.reliability_for_area.value],
        );
        files.extend([
            (format!("{name}-own.yaml"), found.best.design.to_design().to_yaml()),
            (format!("{name}-own.svg"), mesh_svg(&found.best.design)),
        ]);
    }
    Ok(Exhibit {
        name: "own-networks".to_owned(),
        title: "The applications' own networks".to_owned(),
        caption: "What `sparelink synthesise NAME --switch 0.9` gives, beside the cheapest mapping on the mesh. All but the plain mesh run routing tables, and survive any one dead switch or link. The area is in gate equivalents, and the power is an estimate in milliwatts. The designs are [mms-own.yaml](mms-own.yaml), [vopd-own.yaml](vopd-own.yaml) and [mwd-own.yaml](mwd-own.yaml).\n\n![MMS](mms-own.svg) ![VOPD](vopd-own.svg) ![MWD](mwd-own.svg)".to_owned(),
        table,
        chart: None,
    })
}

fn strategies(control: &Control) -> Result<Exhibit> {
    use Strategy::{Anneal, Auto, Greedy, Nmap, Random, Reliable, Tabu};
    let strategies = [Random, Greedy, Nmap, Anneal, Tabu, Auto, Reliable];
    let comparison =
        Comparison { strategies: &strategies, options: options(), seeds: 3, energy: Energy::UNIT };
    let mut rows = Vec::new();
    for name in ["mms", "vopd", "mwd", "vopd16", "mpeg4", "pip"] {
        rows.extend(comparison.rows(name, &[Design::built_in(name)?], control)?);
    }
    Ok(Exhibit {
        name: "strategies".to_owned(),
        title: "Mapping strategies".to_owned(),
        caption: "Means over three seeds, from `sparelink compare --switch 0.9`. Reliability and response time are with the most reliable spare links.".to_owned(),
        table: comparison::table(&rows, false),
        chart: Some(comparison::chart(&rows)),
    })
}

fn topologies(control: &Control) -> Result<Exhibit> {
    let comparison = Comparison {
        strategies: &[Strategy::Auto],
        options: options(),
        seeds: 3,
        energy: Energy::UNIT,
    };
    let mut rows = Vec::new();
    for name in ["mms", "vopd", "mwd"] {
        let design = Design::built_in(name)?.with_recovery(Recovery::Tables)?;
        let designs = [Topology::Mesh, Topology::Torus, Topology::Hex]
            .map(|topology| design.clone().with_topology(topology));
        rows.extend(comparison.rows(
            name,
            &designs.into_iter().collect::<Result<Vec<_>>>()?,
            control,
        )?);
    }
    Ok(Exhibit {
        name: "topologies".to_owned(),
        title: "Which network suits an application".to_owned(),
        caption: "From `sparelink compare mms vopd mwd --topology mesh,torus,hex --switch 0.9`: the cheapest mapping on each network, with routing tables and the most reliable spare links found. `Status` is the mapping's. Links are two-way, and a torus's seam counts as one hop however long its wire is.".to_owned(),
        table: comparison::table(&rows, false),
        chart: Some(comparison::chart(&rows)),
    })
}
