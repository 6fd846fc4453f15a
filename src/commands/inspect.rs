//! `inspect`: what was read.

use std::path::PathBuf;

use itertools::Itertools;
use serde::Serialize;

use super::context::Context;
use super::guard::ForceSetting;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::reading::ReadSettings;
use super::settings::source::DesignSource;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::spelling::Spelling;
use crate::base::text::{counted, printable, short_list};
use crate::design::{Changes, Design};
use crate::files::{DesignFile, NetworkFormat, Reading};
use crate::network::{MOST_IRREGULAR_SWITCHES, Network, Size, Topology};
use crate::reports::{Table, figure, json_text};

const EXAMPLES: &str = "\
Examples:
  sparelink inspect vopd
  sparelink inspect traffic.csv --out my-app.yaml   turn a table into a design file
  sparelink inspect graph.txt --format matrix       where two readings are plausible
  sparelink inspect traffic.xlsx --sheet Flows      one sheet of a spreadsheet
  sparelink inspect noxim-table.txt --mesh 4x4      tile numbers become the mapping
  sparelink inspect --network chip.anynet           a network, with its switches' numbers";

settings! {
    /// The request of `inspect`.
    struct Request {
        /// A design or task graph in any ⟦format⟧, `-` for standard input, or a built-in
        /// application: mms, vopd, mwd, mms25, vopd16, dvopd, mpeg4, pip. Without one, ⟦network⟧ is
        /// shown alone
        file: Option<DesignSource> => positional(),
        /// The size, such as 3x4, or 2x3x4 for two layers [default: the file's, else the smallest
        /// near-square that fits]
        mesh: Option<Size> => value("[LAYERSx]ROWSxCOLUMNS"),
        /// How the switches are linked [default: the file's, else mesh]
        topology: Option<Topology>,
        reading: ReadSettings,
        force: ForceSetting,
        /// Save it as a design file: JSON if the name ends in .json, else YAML
        out: Option<PathBuf> => value("FILE").requires("file"),
    }
}

impl Command for Request {
    const NAME: &str = "inspect";
    const ABOUT: &str = "Show what was read from a file, and what was assumed";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Inspection;

    fn run(&self, context: &Context) -> Result<Inspection> {
        let changes = Changes { size: self.mesh, topology: self.topology, recovery: None };
        let read = self.file.as_ref().map(|it| self.reading.read_explained(it, changes, context));
        let (read, given) = (read.transpose()?, self.reading.network(context)?);
        context.has_no_effect(
            &["imbalance"],
            "`inspect` binds nothing, and a design does not save it",
        );
        let guard = self.force.guard(self.reading.inputs(&self.file));
        guard.file("out", self.out.as_ref(), OutputKind::Design).check(context)?;
        context.has_no_effect(&["seed"], "`inspect` makes no random choice");
        let mut notes = given.map(|it| it.notes.clone()).unwrap_or_default();
        let (network, keys) = match (&read, given) {
            (Some((design, reading)), _) => {
                self.save(design, context)?;
                let assumed = reading.notes.assumptions.iter().cloned();
                notes.assumptions.splice(..0, assumed.chain(isolated_cores(design)));
                notes.warnings.splice(..0, design.unspelt_warnings.iter().cloned());
                (design.network()?, None)
            }
            (None, Some(given)) => {
                self.reading.note_no_file(&[], "no design is read", context)?;
                (given.network.clone(), Some(given.keys()))
            }
            (None, None) => {
                return Err(Error::input("a design is missing").help(
                    "give a FILE or a built-in application such as vopd, or ⟦network FILE⟧",
                ));
            }
        };
        let [assumptions, warnings] =
            [&notes.assumptions, &notes.warnings].map(|notes| Spelling::Flags.of_each(notes));
        let network_format = given.map(|it| it.format);
        Ok(Inspection { read, network, network_format, keys, assumptions, warnings })
    }
}

impl Request {
    fn save(&self, design: &Design, context: &Context) -> Result<()> {
        if self.out.is_none() && !context.wants_json() {
            let reason = "the summary does not show it; ⟦out⟧ and ⟦json⟧ do";
            context.has_no_effect(
                &["recovery", "table-shape", "delay-model", "p-up", "p-left"],
                reason,
            );
        }
        self.out.iter().try_for_each(|out| context.save_design(out, design, &Default::default()))
    }
}

#[derive(Serialize)]
struct Figures<'a> {
    cores: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    tasks: Option<usize>,
    flows: usize,
    volume: f64,
    switches: usize,
    links: usize,
    /// How many cores the network has room for.
    places: usize,
    format: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    network_format: Option<String>,
    assumptions: &'a [String],
    warnings: &'a [String],
    design: Option<DesignFile>,
}

pub(crate) struct Inspection {
    read: Option<(Design, Reading)>,
    network: Network,
    network_format: Option<NetworkFormat>,
    /// The keys of a network that is shown alone.
    keys: Option<DesignFile>,
    assumptions: Vec<String>,
    warnings: Vec<String>,
}

impl Outcome for Inspection {
    fn json(&self) -> String {
        let (design, reading) =
            self.read.as_ref().map(|(design, reading)| (design, reading)).unzip();
        let application = design.map(|design| design.application.task_graph());
        let network_format = self.network_format.map(|format| format.to_string());
        json_text(&Figures {
            cores: design.map_or(0, |it| it.named_cores().len()),
            tasks: design.filter(|it| it.has_tasks()).and(application).map(|it| it.cores.len()),
            flows: application.map_or(0, |it| it.flows.len()),
            volume: application.map_or(0.0, |it| it.volume()),
            switches: self.network.size(),
            links: self.network.links().count() / 2,
            places: self.network.terminal_count(),
            format: reading.map(|it| it.format.to_string()).or(network_format.clone()),
            network_format,
            assumptions: &self.assumptions,
            warnings: &self.warnings,
            design: design.map(Design::to_file).or(self.keys.clone()),
        })
    }

    fn text(&self) -> String {
        let notes = self.assumptions.iter().chain(&self.warnings);
        let notes: String = notes.map(|note| format!("- {}\n", printable(note))).collect();
        let assumed = if notes.is_empty() { notes } else { format!("Assumed:\n{notes}\n") };
        let mut summary = Table::default();
        let design = self.read.as_ref().map(|(design, reading)| {
            describe_application(design, reading, &mut summary);
            design
        });
        if let Some(format) = self.network_format {
            summary.row(["Network file".to_owned(), format!("{format}: {}", format.description())]);
        }
        describe_network(&self.network, design.is_none_or(|it| it.network.is_some()), &mut summary);
        design.into_iter().for_each(|design| describe_placement(design, &mut summary));
        let flows = design.map(flows).unwrap_or_default();
        format!("{summary}\n{assumed}{flows}{}", switches(&self.network, design.is_some()))
    }
}

fn isolated_cores(design: &Design) -> Option<String> {
    let application = Some(&design.application).filter(|_| !design.has_tasks())?;
    let mut isolated: Vec<_> = application.cores.iter().map(Some).collect();
    isolated.truncate(isolated.len() - design.settings.spare_cores);
    for flow in &application.flows {
        (isolated[flow.from.index()], isolated[flow.to.index()]) = (None, None);
    }
    let isolated: Vec<_> = isolated.into_iter().flatten().collect();
    let count = counted(isolated.len(), "core");
    let note =
        format!("{count} without traffic, each still given a switch: {}", short_list(&isolated, 8));
    (!isolated.is_empty()).then_some(note)
}

fn describe_application(design: &Design, reading: &Reading, table: &mut Table) {
    let (application, cores) = (design.application.task_graph(), design.named_cores());
    let mut line = |label: &str, value: String| table.row([label.to_owned(), value]);
    line("Format", format!("{}: {}", reading.format, reading.format.description()));
    for (label, value) in
        [("Name", &application.name), ("Source", &application.source), ("Unit", &application.unit)]
    {
        value.iter().for_each(|value| line(label, value.clone()));
    }
    if design.has_tasks() {
        let (tasks, workload) = (application.cores.len(), &design.settings.workload);
        line("Tasks", format!("{tasks}: {}", short_list(&application.cores, 16)));
        let heaviest = workload.loads.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let [total, heaviest] = [workload.total_load(tasks), heaviest].map(figure);
        line("Load", format!("{total} in all, and {heaviest} for the heaviest task"));
        workload.capacity.into_iter().for_each(|it| line("Core capacity", figure(it)));
    }
    let (cores, spares) = cores.split_at(cores.len() - design.settings.spare_cores);
    for (label, names) in [("Cores", cores), ("Spare cores", spares)] {
        if !names.is_empty() {
            line(label, format!("{}: {}", names.len(), short_list(names, 16)));
        }
    }
    line(
        "Flows",
        format!(
            "{}, with a total volume of {}",
            application.flows.len(),
            figure(application.volume())
        ),
    );
}

fn describe_network(network: &Network, is_given: bool, table: &mut Table) {
    let mut line = |label: &str, value: String| table.row([label.to_owned(), value]);
    let (label, name) = match network.xy_mesh() {
        Some(mesh) => ("Mesh", mesh.to_string()),
        None => {
            ("Network", format!("{network}, with {}", counted(network.links().count() / 2, "link")))
        }
    };
    line(label, if is_given { name } else { format!("not given; {name} fits") });
    let transit = network.switches().filter(|&it| network.terminals_at(it).is_empty()).count();
    let transit = if transit > 0 { format!("; {transit} hold none") } else { String::new() };
    let room = counted(network.terminal_count(), "core");
    line("Switches", format!("{}, with room for {room}{transit}", network.size()));
    let links = network.links().count() / 2;
    line(
        "Links",
        match network.most_cycles() {
            1 => links.to_string(),
            most => format!("{links}, of up to {most} cycles"),
        },
    );
}

fn describe_placement(design: &Design, table: &mut Table) {
    let cores = design.application.cores.len();
    let mut line = |label: &str, value: String| table.row([label.to_owned(), value]);
    design.link_capacity().into_iter().for_each(|it| line("Link capacity", figure(it)));
    if design.under_fault() {
        line("Limits", "they hold under each single fault too".to_owned());
    }
    if let Some(open) = &design.settings.workload.open {
        let (bound, pinned) = (open.cores.iter().flatten().count(), open.task_pins.len());
        return line(
            "Binding",
            format!("{bound} of {cores} tasks have a core, and {pinned} a switch"),
        );
    }
    line("Mapping", format!("{} of {cores} cores placed", design.pins.iter().flatten().count()));
    line("Spare links", format!("{} of {cores} cores have one", design.spares.len()));
}

/// The number of each switch, which flags and files go by, beside the user's name for it.
fn switches(network: &Network, follows_flows: bool) -> String {
    if network.floorplan().names.is_empty() && follows_flows {
        return String::new();
    }
    let mut table = Table::new(["Switch", "Name", "Cores", "Linked to"]);
    for switch in network.switches().take(MOST_IRREGULAR_SWITCHES) {
        table.row([
            switch.to_string(),
            network.name(switch).unwrap_or("-").to_owned(),
            network.terminals_at(switch).len().to_string(),
            network.links_from(switch).iter().map(|link| link.to).in_order().join(", "),
        ]);
    }
    let rest = match network.size().saturating_sub(MOST_IRREGULAR_SWITCHES) {
        0 => String::new(),
        rest => format!("and {rest} more\n"),
    };
    format!("{}{table}{rest}", if follows_flows { "\n" } else { "" })
}

fn flows(design: &Design) -> String {
    const MOST_SHOWN: usize = 100;
    const MOST_FOR_CYCLES: usize = 10_000;
    let application = design.application.task_graph();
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
