//! The results of Moriam and Fettweis.

use itertools::Itertools;

use super::{Chapter, Effort, Exhibit};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::network::Mesh;
use crate::reports::Table;
use crate::reports::chart::{Chart, Style};
use crate::resilience::{Fault, Matrix, Options, Routing, Scenario, Topology, analyse};
use crate::simulation::{self, simulate};

const INTRODUCTION: &str = "\
The paper counts legal paths by powers of the channel dependency matrix, and gives the resilience \
of fault-tolerant negative-first routing on the mesh and the hex. Its text has the path counts of \
one example, and two figures for 256 switches. Both are compared here.

The hex figure cannot be reproduced: Table III leaves part of the algorithm open, and our reading \
delivers less. The paper's own equations, as printed, come close on the mesh and not on the hex. \
Figs. 6-8 print no values, so they are redrawn and cannot be checked point by point.";

const PERCENTAGES: [usize; 9] = [0, 2, 5, 7, 10, 12, 15, 17, 20];

pub(super) fn chapter(effort: Effort, control: &Control) -> Result<Chapter> {
    let mut exhibits = vec![path_counts(control)?, headline(control)?];
    if effort == Effort::Full {
        let (mesh, hex) = (Topology::Mesh, Topology::Hex);
        exhibits.extend([
            curves(6, "an 8x8 mesh", &[(mesh, 8)], true, control)?,
            curves(7, "hex networks", &[(hex, 6), (hex, 8), (hex, 10)], true, control)?,
            curves(8, "a 16x16 mesh and hex", &[(mesh, 16), (hex, 16)], false, control)?,
        ]);
    }
    Ok(Chapter {
        title: "Moriam and Fettweis: fault-tolerant adaptive routing".to_owned(),
        introduction: INTRODUCTION.to_owned(),
        exhibits,
    })
}

/// A square network with the nearest whole number of faulty switches, and that number.
fn faulty(topology: Topology, side: usize, percent: usize) -> Result<(Scenario, usize)> {
    let count = (percent * side * side + 50) / 100;
    let fault_free = Scenario::new(Mesh::new(side, side)?).topology(topology);
    Ok((fault_free.routing(Routing::FtNegativeFirst).faulty_switches(count), count))
}

fn path_counts(control: &Control) -> Result<Exhibit> {
    let grid = Mesh::new(4, 4)?;
    let fault_free = Scenario::new(grid).routing(Routing::NegativeFirst);
    let paths = |scenario: &Scenario, most_hops| -> Result<_> {
        let (setup, from, to) = (scenario.check()?, grid.switch(14)?, grid.switch(7)?);
        Ok(Matrix::new(&setup, control)?.paths(from, to, most_hops).counts)
    };
    let (shortest, faulty) =
        (paths(&fault_free, 3)?, paths(&fault_free.fault(Fault::Switch(11)), 16)?);
    let leaving =
        |way| shortest.iter().filter(|it| it.leaves.name() == way).map(|it| it.count).sum();
    let ways_in = faulty.iter().map(|paths| paths.arrives).unique().count();
    let mut table = Table::new(["figure", "published", "ours", "difference"]);
    for (figure, published, ours) in [
        ("shortest paths that leave to the east", 1.0, leaving("east")),
        ("shortest paths that leave to the north", 2.0, leaving("north")),
        ("ports that still reach 7 with 11 down", 1.0, ways_in as f64),
    ] {
        let numbers = [published, ours, ours - published].map(|number: f64| number.to_string());
        table.row([figure.to_owned()].into_iter().chain(numbers));
    }
    Ok(Exhibit {
        name: "fig2-3-path-counts".to_owned(),
        title: "Figs. 2 and 3: paths from switch 14 to switch 7".to_owned(),
        caption: "Negative-first on a 4x4 mesh, from the channel dependency matrix.".to_owned(),
        table,
        chart: None,
    })
}

fn headline(control: &Control) -> Result<Exhibit> {
    const HEX: f64 = 0.877;
    const HEX_OVER_MESH: f64 = 1.29;
    let resilience = |topology| -> Result<[f64; 2]> {
        let found = analyse(&faulty(topology, 16, 15)?.0, &Options::new(), control)?;
        let estimate = found.figure("resilience").and_then(|it| Some(it.formula?.value));
        Ok([found.resilience.map(|it| it.value), estimate].map(|it| it.unwrap_or(f64::NAN)))
    };
    let (mesh, hex) = (resilience(Topology::Mesh)?, resilience(Topology::Hex)?);
    let mut table =
        Table::new(["figure", "published", "ours", "difference", "closed form", "its difference"]);
    for (figure, published, [ours, estimate]) in [
        ("hex", HEX, hex),
        ("mesh", HEX / HEX_OVER_MESH, mesh),
        ("hex / mesh", HEX_OVER_MESH, [0, 1].map(|at| hex[at] / mesh[at])),
    ] {
        let numbers = [published, ours, ours - published, estimate, estimate - published];
        table.row([figure.to_owned()].into_iter().chain(numbers.map(|it| format!("{it:.3}"))));
    }
    Ok(Exhibit {
        name: "resilience-16x16".to_owned(),
        title: "Resilience of 16x16 networks with 15% faulty routers".to_owned(),
        caption: "38 faulty routers, 10,000 fault sets. The paper gives the mesh only through the \
                  hex's lead of 29%. The closed form is its own Eqs. 3-11, as printed."
            .to_owned(),
        table,
        chart: None,
    })
}

fn curves(
    figure: usize,
    subject: &str,
    networks: &[(Topology, usize)],
    simulated: bool,
    control: &Control,
) -> Result<Exhibit> {
    const RUNS: u64 = 1000;
    let title = format!("Fig. {figure}: resilience of {subject}");
    let mut chart = Chart::new(&title, "Faulty routers (%)", "Resilience");
    let header = ["network", "faulty routers", "resilience", "bound", "simulated", "difference"];
    let mut table = Table::new(&header[..if simulated { 6 } else { 4 }]);
    for &(topology, side) in networks {
        let name = format!("{side}x{side} {}", topology.name());
        let mut points: Vec<(f64, Vec<f64>)> = Vec::new();
        for percent in PERCENTAGES {
            let (scenario, count) = faulty(topology, side, percent)?;
            let found = analyse(&scenario, &Options::new().samples(10_000), control)?;
            let mut values =
                [found.resilience, found.bound].iter().flatten().map(|it| it.value).collect_vec();
            if simulated {
                let options = simulation::Options::new().warmup(0).cycles(300).samples(RUNS);
                let run = simulate(&scenario, &options, control)?;
                // The simulator also counts the packets of dead switches, whose share is known.
                let working = (1.0 - found.drop_probability.value) / values[0];
                let share = run.delivered as f64 / run.injected as f64 / working;
                values.extend([share, share - values[0]]);
            }
            let cells =
                values.iter().map(|value| format!("{:.4}", (value * 1e4).round() / 1e4 + 0.0));
            table.row([name.clone(), count.to_string()].into_iter().chain(cells));
            points.push((100.0 * count as f64 / (side * side) as f64, values));
        }
        let column = |at: usize| points.iter().map(move |(x, values)| (*x, values[at]));
        chart = chart.series(&name, Style::Line, column(0));
        chart = match simulated {
            true => chart.companion(format!("{name}, simulated"), Style::Points, column(2)),
            false => chart.companion(format!("{name}, bound"), Style::Dashed, column(1)),
        };
    }
    let mut caption =
        "The recurrence over up to 10,000 fault sets, beside the bound that the turn \
                       rules allow."
            .to_owned();
    if simulated {
        caption += &format!(
            " Each simulated point is {RUNS} flit-level runs. The paper finds its own analysis \
             within about 1% of simulation."
        );
    }
    Ok(Exhibit {
        name: format!("fig{figure}-resilience"),
        title,
        caption,
        table,
        chart: Some(chart),
    })
}
