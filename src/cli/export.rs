//! `export`: a design for other tools.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::json;

use super::conditions::ConditionArgs;
use super::context::Context;
use super::input::InputArgs;
use super::output_kinds::OutputKind;
use super::placement::{complete, note_unused_seed};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::reports::noxim::{self, Export};
use crate::reports::{dot, json_text, tables};
use crate::simulation::Options;
use crate::text::{counted, short_list};

const EXAMPLES: &str = "\
Examples:
  sparelink export vopd --to dot | dot -Tsvg > tasks.svg
  sparelink export best/design.yaml --to dot | dot -Tsvg > design.svg
  sparelink export best/design.yaml --to noxim --out run && cd run && noxim
  sparelink export best/design.yaml --recovery tables --to tables --out tables
  sparelink export best/design.yaml --to openpsa --switch 0.99 --out tree.xml";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    /// A fault tree in the Open-PSA format
    Openpsa,
    /// A traffic table and a configuration for the Noxim simulator
    Noxim,
    /// A graph for Graphviz
    Dot,
    /// A folder of routing tables: for no fault, and for each single fault
    Tables,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum View {
    /// The cores and their flows
    Graph,
    /// The mesh with its cores, link loads and spare links
    Design,
}

/// Write a design for another tool
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The format
    #[arg(long)]
    to: Target,
    /// The file to write, or the folder for Noxim and for tables [default: standard output]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// What DOT shows [default: the design if every core has a switch, else the graph]
    #[arg(long)]
    view: Option<View>,
    #[command(flatten)]
    noxim: NoximArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Noxim, as in `simulate`")]
struct NoximArgs {
    /// Packets that a node offers in a cycle, on average [default: a Noxim table's own, else 0.01]
    #[arg(long)]
    rate: Option<f64>,
    /// The length of a packet [default: 4]
    #[arg(long, value_name = "N")]
    packet_flits: Option<u64>,
    /// The size of a buffer [default: 4]
    #[arg(long, value_name = "N")]
    buffer_flits: Option<u64>,
    /// Cycles before measuring starts [default: 1000]
    #[arg(long, value_name = "N")]
    warmup: Option<u64>,
    /// Cycles to measure [default: 10000]
    #[arg(long, value_name = "N")]
    cycles: Option<u64>,
}

impl NoximArgs {
    fn options(&self, design: &Design) -> Result<Options> {
        let usual = Options::new();
        let options = Options::new()
            .rate(self.rate.or(design.application.own_rate()).unwrap_or(usual.rate))
            .packet_flits(self.packet_flits.unwrap_or(usual.packet_flits))
            .buffer_flits(self.buffer_flits.unwrap_or(usual.buffer_flits))
            .warmup(self.warmup.unwrap_or(usual.warmup))
            .cycles(self.cycles.unwrap_or(usual.cycles));
        options.check().map(|()| options)
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    for (given, flags, target, name) in [
        (args.view.is_some(), "--view is", Target::Dot, "dot"),
        (args.conditions.any_given(), "the reliability flags are", Target::Openpsa, "openpsa"),
        (args.noxim != NoximArgs::default(), "the traffic's flags are", Target::Noxim, "noxim"),
    ] {
        if given && args.to != target {
            return Err(Error::input(format!("{flags} for --to {name} only"))
                .help("leave out what the format has no use for"));
        }
    }
    let design = args.input.design(context)?;
    note_unused(args, &design, context);
    match (args.to, &args.out) {
        (Target::Noxim, Some(folder)) => return save_for_noxim(args, &design, folder, context),
        (Target::Tables, Some(folder)) => return save_tables(args, &design, folder, context),
        _ => {}
    }
    let kind = if args.to == Target::Dot { OutputKind::Dot } else { OutputKind::FaultTree };
    args.input.guard().file("out", args.out.as_ref(), kind).check(context)?;
    let text = match (args.to, args.view) {
        (Target::Openpsa, _) => {
            let conditions = args.conditions.resolve(&design.settings.lifetimes, context)?;
            complete(&design, context)?.fault_tree(&conditions, &context.control)?
        }
        (Target::Noxim, _) => {
            let table = for_noxim(args, &design, context)?.traffic;
            context.note("this is the traffic table alone; --out FOLDER adds the configuration");
            table
        }
        (Target::Tables, _) => {
            return Err(Error::input("the routing tables are many files")
                .help("add --out FOLDER, or write one with `routes --tables FILE`"));
        }
        (Target::Dot, Some(View::Design)) => dot::design(&complete(&design, context)?),
        (Target::Dot, Some(_)) => dot::task_graph(&design.application),
        (Target::Dot, None) => design.to_dot(),
    };
    match &args.out {
        Some(out) => {
            context.save(out, &text)?;
            context.report(|| json!({"files": [out.to_string_lossy()]}), String::new)
        }
        None => context.report(|| json!({"text": text}), || text.clone()),
    }
}

fn note_unused(args: &Args, design: &Design, context: &Context) {
    context.has_no_effect(&["delay-model"], "no export has a delay model");
    note_unused_seed(design, context);
    let is_graph = args.view.map_or(design.mapped().is_none(), |view| matches!(view, View::Graph));
    let is_plain_xy =
        !design.has_limits() && design.network().is_ok_and(|it| it.flat_mesh().is_some());
    match args.to {
        Target::Openpsa => ConditionArgs::note_spare_links(design, context),
        Target::Dot if is_graph => context.has_no_effect(
            &["mesh", "topology", "recovery", "p-up", "p-left", "seed"],
            "the graph shows only the cores and their flows; --view design shows the network",
        ),
        Target::Dot if is_plain_xy => {
            context.has_no_effect(&["recovery", "p-up", "p-left"], "the picture shows no fault")
        }
        Target::Dot => context.has_no_effect(&["p-up", "p-left"], "the picture shows no fault"),
        Target::Noxim => {
            context.has_no_effect(&["recovery", "p-up", "p-left"], "Noxim runs plain XY")
        }
        Target::Tables => {}
    }
    if args.to == Target::Noxim && args.out.is_none() {
        let flags = ["packet-flits", "buffer-flits", "warmup", "cycles"];
        context.has_no_effect(&flags, "only --out FOLDER writes the configuration");
    }
}

fn for_noxim(args: &Args, design: &Design, context: &Context) -> Result<Export> {
    let options = args.noxim.options(design)?;
    let export = noxim::export(&complete(design, context)?, &options)?;
    const LIMIT: &str = "Noxim cannot express spare links or rerouting";
    match design.spares.len() {
        0 => context.note(&format!("{LIMIT}: it runs the mapping on a sound XY mesh")),
        _ => context.warn(&format!("{LIMIT}, so this design's are left out; `simulate` runs them")),
    }
    Ok(export)
}

fn save_for_noxim(args: &Args, design: &Design, folder: &Path, context: &Context) -> Result<()> {
    let files = noxim::FILES.map(|name| folder.join(name));
    let [traffic_file, configuration_file, power_file] = &files;
    // Real energy figures must not be replaced by zeros.
    let keeps_power = power_file.is_file() && !OutputKind::NoximPower.may_replace(power_file);
    (args.input.guard())
        .file("out", Some(traffic_file), OutputKind::NoximTraffic)
        .file("out", Some(configuration_file), OutputKind::NoximConfiguration)
        .file("out", (!keeps_power).then_some(power_file), OutputKind::NoximPower)
        .check(context)?;
    let Export { traffic, configuration, power } = for_noxim(args, design, context)?;
    context.save(traffic_file, &traffic)?;
    context.save(configuration_file, &configuration)?;
    match keeps_power {
        true => context.note(&format!("keeping {}", power_file.display())),
        false => context.save(power_file, &power)?,
    }
    context.note(&format!("run `noxim` inside {}", folder.display()));
    context
        .report(|| json!({"files": files.each_ref().map(|it| it.to_string_lossy())}), String::new)
}

fn save_tables(args: &Args, design: &Design, folder: &Path, context: &Context) -> Result<()> {
    tables::check_has_tables(design.settings.recovery)?;
    let index = [(tables::INDEX, OutputKind::TableIndex)];
    let kinds =
        tables::possible_names(design)?.into_iter().map(|it| (it, OutputKind::RoutingTable));
    args.input.guard().folder(Some(folder), kinds).folder(Some(folder), index).check(context)?;
    let design = complete(design, context)?;
    let router = design.router();
    let entries = tables::entries(&router)?;
    let names = entries.iter().map(|entry| entry.name.as_str()).chain([tables::INDEX]);
    let files: Vec<PathBuf> = names.map(|name| folder.join(name)).collect();
    let save =
        |entry: &tables::Entry, text: &str| context.save_quietly(&folder.join(&entry.name), text);
    let index = tables::save_all(&router, &entries, save)?;
    context.save_quietly(&folder.join(tables::INDEX), &json_text(&index))?;
    let saved: HashSet<&PathBuf> = files.iter().collect();
    let beside = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
    let stale = beside
        .filter(|path| !saved.contains(path))
        .filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()));
    let stale = stale.filter(|name| tables::is_table_name(name)).sorted().collect_vec();
    if !stale.is_empty() {
        context.warn(&format!(
            "{} also holds tables that are not this design's; remove {}",
            folder.display(),
            short_list(stale, 6)
        ));
    }
    context.note(&format!(
        "saved {} in {}; {} lists their faults",
        counted(entries.len(), "table"),
        folder.display(),
        tables::INDEX
    ));
    context.report(
        || json!({"files": files.iter().map(|it| it.to_string_lossy()).collect::<Vec<_>>()}),
        String::new,
    )
}
