//! `export`: a design for other tools.

mod network;
mod noxim;
mod verilog;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::json;

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::conditions::ConditionSettings;
use super::settings::input::InputSettings;
use super::settings::placement::{complete, note_unused_seed};
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::counted;
use crate::design::Design;
use crate::reports::{dot, json_text, tables};
use noxim::NoximSettings;
use verilog::VerilogSettings;

const EXAMPLES: &str = "\
Examples:
  sparelink export best/design.yaml --to verilog --out noc && make -C noc
  sparelink export vopd --to dot | dot -Tsvg > tasks.svg
  sparelink export best/design.yaml --to dot | dot -Tsvg > design.svg
  sparelink export best/design.yaml --to noxim --out run && cd run && noxim
  sparelink export best/design.yaml --recovery tables --to tables --out tables
  sparelink export best/design.yaml --to openpsa --switch 0.99 --out tree.xml";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target {
    Openpsa,
    Noxim,
    Dot,
    Tables,
    Verilog,
    Anynet,
    Floogen,
}

impl Choice for Target {
    const WHAT: &str = "format";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Openpsa, "openpsa", "A fault tree in the Open-PSA format"),
        (
            Self::Noxim,
            "noxim",
            "Traffic, routing tables and a configuration for the Noxim simulator",
        ),
        (Self::Dot, "dot", "A graph for Graphviz"),
        (
            Self::Tables,
            "tables",
            "A folder of routing tables: for no fault, and for each single fault",
        ),
        (Self::Verilog, "verilog", "A folder with the whole network, its firmware and a bench"),
        (Self::Anynet, "anynet", "The network alone, for BookSim"),
        (Self::Floogen, "floogen", "The network alone, as a configuration of FlooGen"),
    ];
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum View {
    Graph,
    Design,
}

impl Choice for View {
    const WHAT: &str = "view";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Graph, "graph", "The cores and their flows"),
        (Self::Design, "design", "The mesh with its cores, link loads and spare links"),
    ];
}

pub(crate) enum Exported {
    /// The export itself, when no `out` is given.
    Text(String),
    Files(Vec<PathBuf>),
}

impl Outcome for Exported {
    fn json(&self) -> String {
        json_text(&match self {
            Self::Text(text) => json!({"text": text}),
            Self::Files(files) => {
                json!({"files": files.iter().map(|it| it.to_string_lossy()).collect_vec()})
            }
        })
    }

    fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Files(_) => String::new(),
        }
    }
}

settings! {
    /// The request of `export`.
    struct Request {
        input: InputSettings,
        /// The format
        to: Option<Target> => required(),
        /// The file to write, or the folder for Noxim, tables and Verilog [default: standard
        /// output]
        out: Option<PathBuf> => value("PATH"),
        /// What DOT shows [default: the design if every core has a switch, else the graph]
        view: Option<View>,
        /// The flits in a buffer, for Verilog and Noxim [default: the file's, else 4]
        buffer_flits: Option<u64> => value("N"),
        verilog: VerilogSettings,
        noxim: NoximSettings,
        conditions: ConditionSettings,
    }
}

impl Command for Request {
    const NAME: &str = "export";
    const ABOUT: &str = "Write a design for another tool";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Exported;

    fn run(&self, context: &Context) -> Result<Exported> {
        let to = self.to.expect("it is required");
        let uses: [(_, &[Target]); 5] = [
            (self.view.map(|_| "view".to_owned()), &[Target::Dot]),
            (context.first_given::<ConditionSettings>(), &[Target::Openpsa]),
            (context.first_given::<NoximSettings>(), &[Target::Noxim]),
            (context.first_given::<VerilogSettings>(), &[Target::Verilog]),
            (
                self.buffer_flits.map(|_| "buffer-flits".to_owned()),
                &[Target::Noxim, Target::Verilog],
            ),
        ];
        for (setting, targets) in uses {
            if let Some(setting) = setting.filter(|_| !targets.contains(&to)) {
                let targets = targets.iter().map(|it| format!("⟦to {}⟧", it.name())).join(" and ");
                return Err(Error::input(format!("⟦{setting}⟧ is for {targets} only"))
                    .help("leave out what the format has no use for"));
            }
        }
        let design = self.input.design(context)?;
        note_unused(self, to, &design, context);
        match (to, &self.out) {
            (Target::Noxim, Some(folder)) => {
                let guard = self.input.guard();
                let files = self.noxim.save(&design, self.buffer_flits, folder, guard, context)?;
                return Ok(Exported::Files(files));
            }
            (Target::Tables, Some(folder)) => return save_tables(self, &design, folder, context),
            (Target::Verilog, Some(folder)) => {
                let guard = self.input.guard();
                let files = self.verilog.save(design, self.buffer_flits, folder, guard, context)?;
                return Ok(Exported::Files(files));
            }
            _ => {}
        }
        let kind = match to {
            Target::Dot => OutputKind::Dot,
            Target::Anynet => OutputKind::Anynet,
            Target::Floogen => OutputKind::Floogen,
            _ => OutputKind::FaultTree,
        };
        self.input.guard().file("out", self.out.as_ref(), kind).check(context)?;
        let text = match (to, self.view) {
            (Target::Openpsa, _) => {
                let conditions = self.conditions.resolve(&design.settings.lifetimes, context)?;
                complete(&design, context)?.fault_tree(&conditions, &context.control)?
            }
            (Target::Noxim, _) => {
                let table = self.noxim.export(&design, self.buffer_flits, context)?.traffic;
                context.note(
                    "this is the traffic table alone; a folder as ⟦out⟧ adds the configuration",
                );
                table
            }
            (Target::Tables, _) => {
                return Err(Error::input("the routing tables are many files")
                    .of_setting("to")
                    .help("add a folder as ⟦out⟧, or write one by `routes` with ⟦tables⟧"));
            }
            (Target::Verilog, _) => {
                return Err(Error::input("the Verilog is many files")
                    .of_setting("to")
                    .help("add a folder as ⟦out⟧"));
            }
            (Target::Anynet, _) => network::anynet(&design, context)?,
            (Target::Floogen, _) => network::floogen(&design, context)?,
            (Target::Dot, Some(View::Design)) => dot::design(&complete(&design, context)?),
            (Target::Dot, Some(_)) => dot::task_graph(design.application.task_graph()),
            (Target::Dot, None) => design.to_dot(),
        };
        match &self.out {
            Some(out) => context.save(out, &text).map(|()| Exported::Files(vec![out.clone()])),
            None => Ok(Exported::Text(text)),
        }
    }
}

fn note_unused(request: &Request, to: Target, design: &Design, context: &Context) {
    context.has_no_effect(&["delay-model"], "no export has a delay model");
    note_unused_seed(design, context);
    let is_graph =
        request.view.map_or(design.mapped().is_none(), |view| matches!(view, View::Graph));
    let is_plain_xy =
        !design.has_limits() && design.network().is_ok_and(|it| it.xy_mesh().is_some());
    match to {
        Target::Openpsa => {
            ConditionSettings::note_spare_links(design, context);
            context.has_no_effect(&["table-shape"], "both shapes survive the same faults");
        }
        Target::Dot if is_graph => context.has_no_effect(
            &[
                "mesh",
                "topology",
                "network",
                "cores-per-switch",
                "recovery",
                "table-shape",
                "p-up",
                "p-left",
                "seed",
            ],
            "the graph shows only the cores and their flows; ⟦view design⟧ shows the network",
        ),
        Target::Dot if is_plain_xy => context.has_no_effect(
            &["recovery", "table-shape", "p-up", "p-left"],
            "the picture shows no fault",
        ),
        Target::Dot => context.has_no_effect(&["p-up", "p-left"], "the picture shows no fault"),
        Target::Noxim => request.noxim.note_unused(design, request.out.is_some(), context),
        Target::Verilog if request.verilog.plain => context.has_no_effect(
            &["recovery", "table-shape", "p-up", "p-left"],
            "⟦plain⟧ has no recovery",
        ),
        Target::Tables | Target::Verilog | Target::Anynet | Target::Floogen => {}
    }
}

fn save_tables(
    request: &Request,
    design: &Design,
    folder: &Path,
    context: &Context,
) -> Result<Exported> {
    tables::check_has_tables(design.settings.recovery).map_err(|it| it.of_setting("to"))?;
    let index = [(tables::INDEX, OutputKind::TableIndex)];
    let kinds =
        tables::possible_names(design)?.into_iter().map(|it| (it, OutputKind::RoutingTable));
    request.input.guard().folder(Some(folder), kinds).folder(Some(folder), index).check(context)?;
    let design = complete(design, context)?;
    let path_finder = design.path_finder();
    let entries = tables::entries(&path_finder)?;
    let names = entries.iter().map(|entry| entry.name.as_str()).chain([tables::INDEX]);
    let files: Vec<PathBuf> = names.map(|name| folder.join(name)).collect();
    let save =
        |entry: &tables::Entry, text: &str| context.save_quietly(&folder.join(&entry.name), text);
    let index = tables::save_all(&path_finder, &entries, save)?;
    context.save_quietly(&folder.join(tables::INDEX), &json_text(&index))?;
    let saved: HashSet<&PathBuf> = files.iter().collect();
    let beside = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
    let stale = beside
        .filter(|path| !saved.contains(path))
        .filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()));
    let stale = stale.filter(|name| tables::is_table_name(name)).in_order().collect_vec();
    context.warn_of_leftovers(folder, "tables", &stale);
    context.note(&format!(
        "saved {} in {}; {} lists their faults",
        counted(entries.len(), "table"),
        folder.display(),
        tables::INDEX
    ));
    Ok(Exported::Files(files))
}
