//! `inspect`: what was read.

use std::path::PathBuf;

use serde::Serialize;

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::input::InputSettings;
use crate::base::error::Result;
use crate::base::spelling::Spelling;
use crate::base::text::{counted, printable, short_list};
use crate::design::Design;
use crate::files::{DesignFile, Reading};
use crate::network::Network;
use crate::reports::{Table, figure, json_text};

const EXAMPLES: &str = "\
Examples:
  sparelink inspect vopd
  sparelink inspect traffic.csv --out my-app.yaml   turn a table into a design file
  sparelink inspect graph.txt --format matrix       where two readings are plausible
  sparelink inspect traffic.xlsx --sheet Flows      one sheet of a spreadsheet
  sparelink inspect noxim-table.txt --mesh 4x4      tile numbers become the mapping";

settings! {
    /// The request of `inspect`.
    struct Request {
        input: InputSettings,
        /// Save it as a design file: JSON if the name ends in .json, else YAML
        out: Option<PathBuf> => value("FILE"),
    }
}

impl Command for Request {
    const NAME: &str = "inspect";
    const ABOUT: &str = "Show what was read from a file, and what was assumed";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Inspection;

    fn run(&self, context: &Context) -> Result<Inspection> {
        let (design, mut reading) = self.input.design_explained(context)?;
        self.input.guard().file("out", self.out.as_ref(), OutputKind::Design).check(context)?;
        context.has_no_effect(&["seed"], "`inspect` makes no random choice");
        if self.out.is_none() && !context.wants_json() {
            let reason = "the summary does not show it; ⟦out⟧ and ⟦json⟧ do";
            context.has_no_effect(
                &["recovery", "table-shape", "delay-model", "p-up", "p-left"],
                reason,
            );
        }
        if let Some(out) = &self.out {
            context.save_design(out, &design, &Default::default())?;
        }
        reading.notes.assumptions.extend(isolated_cores(&design));
        let [assumptions, warnings] = [&reading.notes.assumptions, &design.unspelt_warnings]
            .map(|notes| Spelling::Flags.of_each(notes));
        Ok(Inspection { network: design.network()?, design, reading, assumptions, warnings })
    }
}

#[derive(Serialize)]
struct Figures<'a> {
    cores: usize,
    flows: usize,
    volume: f64,
    format: String,
    assumptions: &'a [String],
    warnings: &'a [String],
    design: DesignFile,
}

pub(crate) struct Inspection {
    design: Design,
    reading: Reading,
    network: Network,
    assumptions: Vec<String>,
    warnings: Vec<String>,
}

impl Outcome for Inspection {
    fn json(&self) -> String {
        let application = &self.design.application;
        json_text(&Figures {
            cores: application.cores.len(),
            flows: application.flows.len(),
            volume: application.volume(),
            format: self.reading.format.to_string(),
            assumptions: &self.assumptions,
            warnings: &self.warnings,
            design: self.design.to_file(),
        })
    }

    fn text(&self) -> String {
        let notes = self.assumptions.iter().chain(&self.warnings);
        let notes: String = notes.map(|note| format!("- {}\n", printable(note))).collect();
        let assumed = if notes.is_empty() { notes } else { format!("Assumed:\n{notes}\n") };
        let summary = summary(&self.design, &self.reading, &self.network);
        format!("{summary}\n{assumed}{}", flows(&self.design))
    }
}

fn isolated_cores(design: &Design) -> Option<String> {
    let application = &design.application;
    let mut isolated: Vec<_> = application.cores.iter().map(Some).collect();
    for flow in &application.flows {
        (isolated[flow.from.index()], isolated[flow.to.index()]) = (None, None);
    }
    let isolated: Vec<_> = isolated.into_iter().flatten().collect();
    let count = counted(isolated.len(), "core");
    let note =
        format!("{count} without traffic, each still given a switch: {}", short_list(&isolated, 8));
    (!isolated.is_empty()).then_some(note)
}

fn summary(design: &Design, reading: &Reading, network: &Network) -> Table {
    let application = &design.application;
    let cores = application.cores.len();
    let mut table = Table::default();
    let mut line = |label: &str, value: String| table.row([label.to_owned(), value]);
    line("Format", format!("{}: {}", reading.format, reading.format.description()));
    for (label, value) in
        [("Name", &application.name), ("Source", &application.source), ("Unit", &application.unit)]
    {
        value.iter().for_each(|value| line(label, value.clone()));
    }
    line("Cores", format!("{cores}: {}", short_list(&application.cores, 16)));
    line(
        "Flows",
        format!(
            "{}, with a total volume of {}",
            application.flows.len(),
            figure(application.volume())
        ),
    );
    let (label, name) = match network.xy_mesh() {
        Some(mesh) => ("Mesh", mesh.to_string()),
        None => {
            ("Network", format!("{network}, with {}", counted(network.links().count() / 2, "link")))
        }
    };
    line(label, if design.network.is_some() { name } else { format!("not given; {name} fits") });
    design.link_capacity().into_iter().for_each(|it| line("Link capacity", figure(it)));
    if design.under_fault() {
        line("Limits", "they hold under each single fault too".to_owned());
    }
    line("Mapping", format!("{} of {cores} cores placed", design.pins.iter().flatten().count()));
    line("Spare links", format!("{} of {cores} cores have one", design.spares.len()));
    table
}

fn flows(design: &Design) -> String {
    const MOST_SHOWN: usize = 100;
    const MOST_FOR_CYCLES: usize = 10_000;
    let application = &design.application;
    let has_terms = [application.has_hop_limits(), application.has_priorities()];
    let shown =
        |cells: [String; 2]| cells.into_iter().zip(has_terms).filter(|it| it.1).map(|it| it.0);
    let headings = ["From", "To", "Volume"].map(String::from).into_iter();
    let mut table = Table::new(
        headings.chain(shown(["Max hops", "Priority"].map(String::from))).chain([String::new()]),
    );
    // Breaking cycles takes longer than linear time, which only a short list is worth.
    let picked = match application.flows.len() {
        ..=MOST_FOR_CYCLES => application.feedback_flows(),
        _ => vec![false; MOST_SHOWN],
    };
    for (flow, feedback) in application.flows.iter().zip(picked).take(MOST_SHOWN) {
        let (from, to) = application.ends(flow);
        let remark = match (flow.feedback, feedback) {
            (true, _) => "feedback",
            (false, true) => "taken as feedback, to break a cycle",
            (false, false) => "",
        };
        let terms =
            [flow.max_hops.map_or("-".to_owned(), |it| it.to_string()), figure(flow.priority)];
        let cells = [from.to_owned(), to.to_owned(), figure(flow.volume)].into_iter();
        table.row(cells.chain(shown(terms)).chain([remark.to_owned()]));
    }
    match application.flows.len().saturating_sub(MOST_SHOWN) {
        0 => table.to_string(),
        rest => format!("{table}and {rest} more; --json lists them all\n"),
    }
}
