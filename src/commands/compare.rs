//! `compare`: strategies side by side.

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::json;

use super::context::{Context, Form};
use super::guard::ForceSetting;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::constraints::ConstraintSettings;
use super::settings::hardware::PriceSettings;
use super::settings::limits::LimitSettings;
use super::settings::placement::{EffortSettings, note_unused_effort};
use super::settings::reading::ReadSettings;
use super::settings::source::DesignSource;
use crate::base::error::{Error, Result};
use crate::design::{Changes, Design, Recovery};
use crate::exploration::{Compared, Comparison, Energy};
use crate::mapping::Strategy;
use crate::network::{Size, Topology};
use crate::reports::{Table, comparison as report, json_text};

const EXAMPLES: &str = "\
Figures are means over the seeds. Reliability and response time are with the most reliable spare
links. The runs share --time-limit.

Examples:
  sparelink compare mms vopd mwd
  sparelink compare mms --topology mesh,torus,hex
  sparelink compare my-tasks.json --bind --mesh 4x4
  sparelink compare my-app.yaml --strategies nmap,auto,reliable --seeds 5 --csv";

settings! {
    /// The request of `compare`.
    struct Request {
        /// Designs, task graphs or built-in applications
        file: Vec<DesignSource> => positional().required(),
        /// The size [default: each file's, else the smallest near-square that fits]
        mesh: Option<Size> => value("[LAYERSx]ROWSxCOLUMNS"),
        /// The topologies, with commas between. Several are all compared under tables
        topology: Vec<Topology> => commas(),
        /// The strategies, with commas between [default: random,greedy,nmap,anneal,tabu,auto; with
        /// several topologies, auto; with ⟦bind⟧, round-robin,partition-first,auto]
        strategies: Vec<Strategy> => commas(),
        /// How many seeds to run, counted on from ⟦seed⟧
        seeds: u16 => default(3).within(1..=65_535),
        /// The energy for one unit of volume to pass a switch
        switch_energy: f64 => value("E").default(1.0),
        /// The energy for one unit of volume to cross a link
        link_energy: f64 => value("E").default(1.0),
        /// Print CSV
        csv: bool => conflicts(&["json"]),
        /// Draw the costs as SVG
        plot: Option<PathBuf> => value("FILE"),
        force: ForceSetting,
        effort: EffortSettings,
        reading: ReadSettings,
        limits: LimitSettings,
        spares: ConstraintSettings,
        price: PriceSettings,
    }
}

impl Command for Request {
    const NAME: &str = "compare";
    const ABOUT: &str = "Compare mapping strategies or topologies on one or more applications";
    const EXAMPLES: &str = EXAMPLES;
    const STOPS_ITSELF: bool = true;
    type Outcome = Rows;

    fn run(&self, context: &Context) -> Result<Rows> {
        let energy = Energy { switch: self.switch_energy, link: self.link_energy };
        for (setting, given) in [("switch-energy", energy.switch), ("link-energy", energy.link)] {
            if !(given >= 0.0 && given.is_finite()) {
                return Err(Error::input(format!("⟦{setting}⟧ is {given}"))
                    .help("give an energy of 0 or more"));
            }
        }
        let (topologies, mut applications) =
            (self.topology.iter().copied().unique().collect_vec(), Vec::new());
        // Detours on the mesh alone would compare the recoveries, and not the networks.
        let recovery = self.reading.recovery.or((topologies.len() > 1).then_some(Recovery::Tables));
        for file in &self.file {
            let changes =
                Changes { size: self.mesh, topology: topologies.first().copied(), recovery };
            let design = self.price.apply(self.reading.read(file, changes, context)?)?;
            let design = self.limits.apply(
                design,
                self.spares.under_fault && self.file.len() == 1,
                context,
            )?;
            let others =
                topologies.iter().skip(1).map(|&topology| design.clone().with_topology(topology));
            let designs =
                std::iter::once(Ok(design.clone())).chain(others).collect::<Result<Vec<_>>>();
            if design.mapped().is_some() {
                context.warn(&format!(
                "{} fixes every core's switch, so all strategies agree; ⟦remap⟧ sets that aside",
                file.path.display()
            ));
            }
            let options =
                self.effort.options(Strategy::Auto)?.spares(self.spares.resolve(&design, context)?);
            let options = options.lowest_capacity(self.limits.is_lowest());
            applications.push((
                design.application.name.clone().unwrap_or_else(|| file.path.display().to_string()),
                designs.map_err(|error| file.blame(error))?,
                options,
            ));
        }
        context.search_begins();
        let strategies = match self.strategies.as_slice() {
            [] if topologies.len() > 1 => vec![Strategy::Auto],
            [] if applications.iter().all(|it| it.1[0].is_unbound()) => {
                Strategy::COMPARED_FOR_TASKS.to_vec()
            }
            [] => Strategy::USUALLY_COMPARED.to_vec(),
            given => given.iter().copied().unique().collect(),
        };
        let guard = self.force.guard(self.reading.inputs(&self.file));
        guard.file("plot", self.plot.as_ref(), OutputKind::Picture).check(context)?;
        let designs = applications.iter().flat_map(|it| it.1.clone()).collect_vec();
        let (is_joint, is_lowest) =
            (strategies.contains(&Strategy::Reliable), self.limits.is_lowest());
        note_unused_effort(&designs, &strategies, is_joint, is_lowest, context);
        self.spares.note_empty_budget(context);
        self.spares.note_unused(&designs, context)?;
        if strategies == [Strategy::RoundRobin] {
            context.has_no_effect(&["seeds"], "`round-robin` runs once");
        } else if !designs.iter().any(Design::is_unbound)
            && strategies.iter().all(|it| matches!(it, Strategy::Greedy | Strategy::Nmap))
        {
            context.has_no_effect(&["seeds"], "`greedy` and `nmap` run once");
        }
        if !is_lowest && !designs.iter().any(Design::has_limits) {
            context.has_no_effect(&["under-fault"], "there is no limit; add ⟦link-capacity⟧");
        }
        let mut rows = Vec::new();
        for (index, (name, designs, options)) in applications.iter().enumerate() {
            let comparison = Comparison {
                strategies: &strategies,
                options: *options,
                seeds: self.seeds.into(),
                energy,
            };
            let control = context.control.share(1.0 / (applications.len() - index) as f64);
            rows.extend(comparison.rows(name, designs, &control).map_err(|error| {
                match error.setting() {
                    Some("strategy") => error.without_setting().of_setting("strategies"),
                    _ => self.file[index].blame(error),
                }
            })?);
        }
        if let Some(plot) = &self.plot {
            context.save(plot, &report::chart(&rows).to_svg())?;
        }
        let is_json = context.form == Form::Json;
        if is_json {
            context.has_no_effect(&["csv"], "⟦json⟧ is printed");
        }
        Ok(Rows {
            rows,
            energy,
            seed: context.control.current_seed(),
            as_csv: self.csv && !is_json,
        })
    }
}

pub(crate) struct Rows {
    rows: Vec<Compared>,
    energy: Energy,
    seed: u64,
    as_csv: bool,
}

impl Outcome for Rows {
    fn json(&self) -> String {
        json_text(&json!({"seed": self.seed, "energy": self.energy, "results": self.rows}))
    }

    fn text(&self) -> String {
        match self.as_csv {
            true => Table::of_records(&self.rows).to_csv(),
            false => report::text(&self.rows),
        }
    }

    fn is_csv(&self) -> bool {
        self.as_csv
    }
}
