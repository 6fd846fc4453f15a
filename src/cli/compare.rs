//! `compare`: strategies side by side.

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::json;

use super::constraints::ConstraintArgs;
use super::context::Context;
use super::guard::ForceArgs;
use super::limits::LimitArgs;
use super::output_kinds::OutputKind;
use super::placement::{EffortArgs, note_unused_effort};
use super::reading::ReadArgs;
use crate::design::{Changes, Design, Recovery};
use crate::error::{Error, Result};
use crate::exploration::{Comparison, Energy};
use crate::mapping::Strategy;
use crate::network::{Size, Topology};
use crate::reports::{Table, comparison as report};

/// Compare mapping strategies or topologies on one or more applications
#[derive(clap::Args)]
#[command(after_help = "\
Figures are means over the seeds. Reliability and response time are with the most reliable spare
links. The runs share --time-limit.

Examples:
  sparelink compare mms vopd mwd
  sparelink compare mms --topology mesh,torus,hex
  sparelink compare my-app.yaml --strategies nmap,auto,reliable --seeds 5 --csv")]
pub(super) struct Args {
    /// Designs, task graphs or built-in applications
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The size [default: each file's, else the smallest near-square that fits]
    #[arg(long, value_name = "[LAYERSx]ROWSxCOLUMNS")]
    mesh: Option<Size>,
    /// The topologies, with commas between. Several are all compared under tables
    #[arg(long, value_enum, value_delimiter = ',')]
    topology: Vec<Topology>,
    /// The strategies, with commas between [default: random,greedy,nmap,anneal,tabu,auto; with
    /// several topologies, auto]
    #[arg(long, value_enum, value_delimiter = ',')]
    strategies: Vec<Strategy>,
    /// How many seeds to run, counted on from --seed
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    seeds: u16,
    /// The energy for one unit of volume to pass a switch
    #[arg(long, value_name = "E", default_value_t = 1.0)]
    switch_energy: f64,
    /// The energy for one unit of volume to cross a link
    #[arg(long, value_name = "E", default_value_t = 1.0)]
    link_energy: f64,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw the costs as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    force: ForceArgs,
    #[command(flatten)]
    effort: EffortArgs,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    spares: ConstraintArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let energy = Energy { switch: args.switch_energy, link: args.link_energy };
    if let Some(bad) = [energy.switch, energy.link]
        .into_iter()
        .find(|energy| !(*energy >= 0.0 && energy.is_finite()))
    {
        return Err(Error::input(format!("an energy is {bad}"))
            .help("give --switch-energy and --link-energy numbers of 0 or more"));
    }
    let (topologies, mut applications) =
        (args.topology.iter().copied().unique().collect_vec(), Vec::new());
    // Detours on the mesh alone would compare the recoveries, and not the networks.
    let recovery = args.reading.recovery.or((topologies.len() > 1).then_some(Recovery::Tables));
    for file in &args.files {
        let changes = Changes { size: args.mesh, topology: topologies.first().copied(), recovery };
        let design = args.reading.read(file, changes, context)?;
        let design =
            args.limits.apply(design, args.spares.under_fault && args.files.len() == 1, context)?;
        let others =
            topologies.iter().skip(1).map(|&topology| design.clone().with_topology(topology));
        let designs = std::iter::once(Ok(design.clone())).chain(others).collect::<Result<Vec<_>>>();
        if design.mapped().is_some() {
            context.warn(&format!(
                "{} fixes every core's switch, so all strategies agree; --remap sets that aside",
                file.display()
            ));
        }
        let options =
            args.effort.options(Strategy::Auto)?.spares(args.spares.resolve(&design, context)?);
        let options = options.lowest_capacity(args.limits.is_lowest());
        applications.push((
            design.application.name.clone().unwrap_or_else(|| file.display().to_string()),
            designs.map_err(|error| error.in_file(file.display()))?,
            options,
        ));
    }
    context.catch_interrupt();
    let strategies = match args.strategies.as_slice() {
        [] if topologies.len() > 1 => vec![Strategy::Auto],
        [] => Strategy::USUALLY_COMPARED.to_vec(),
        given => given.iter().copied().unique().collect(),
    };
    let guard = args.force.guard(&args.files);
    guard.file("plot", args.plot.as_ref(), OutputKind::Picture).check(context)?;
    let designs = applications.iter().flat_map(|it| it.1.clone()).collect_vec();
    let (is_joint, is_lowest) = (strategies.contains(&Strategy::Reliable), args.limits.is_lowest());
    note_unused_effort(&designs, &strategies, is_joint, is_lowest, context);
    args.spares.note_empty_budget(context);
    args.spares.note_unused(&designs, context)?;
    if strategies.iter().all(|it| matches!(it, Strategy::Greedy | Strategy::Nmap)) {
        context.has_no_effect(&["seeds"], "`greedy` and `nmap` run once");
    }
    if !is_lowest && !designs.iter().any(Design::has_limits) {
        context.has_no_effect(&["under-fault"], "there is no limit; add --link-capacity");
    }
    let mut rows = Vec::new();
    for (index, (name, designs, options)) in applications.iter().enumerate() {
        let comparison = Comparison {
            strategies: &strategies,
            options: *options,
            seeds: args.seeds.into(),
            energy,
        };
        let control = context.control.share(1.0 / (applications.len() - index) as f64);
        rows.extend(
            comparison
                .rows(name, designs, &control)
                .map_err(|error| error.in_file(args.files[index].display()))?,
        );
    }
    if let Some(plot) = &args.plot {
        context.save(plot, &report::chart(&rows).to_svg())?;
    }
    let json =
        || json!({"seed": context.control.current_seed(), "energy": energy, "results": rows});
    context.report(json, || {
        if args.csv {
            Table::of_records(&rows).to_csv()
        } else {
            report::table(&rows, true).to_string()
        }
    })
}
