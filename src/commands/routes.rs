//! `routes`: each flow's paths, and the deadlock check.

use std::path::PathBuf;

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::faults::FaultSettings;
use super::settings::input::InputSettings;
use super::settings::limits::LimitSettings;
use super::settings::placement::{complete_with, note_unused_seed};
use crate::base::error::Result;
use crate::hardware::Blueprint;
use crate::mapping::MapOptions;
use crate::reports::routes::Report;
use crate::reports::{json_text, tables, verilog};

const EXAMPLES: &str = "\
A fatal set of faults or a broken limit is an answer, and the exit status is 0.

Examples:
  sparelink routes best/design.yaml
  sparelink routes best/design.yaml --fault 7
  sparelink routes best/design.yaml --recovery tables --fault 7 --fault 9:10 --tables tables.csv
  sparelink routes best/design.yaml --recovery tables --fault 7 --image image.txt";

settings! {
    /// The request of `routes`.
    struct Request {
        input: InputSettings,
        faults: FaultSettings,
        /// Save the routing tables for these faults
        tables: Option<PathBuf> => value("FILE.csv"),
        /// Save the register writes that load those tables into the exported Verilog
        image: Option<PathBuf> => value("FILE"),
        limits: LimitSettings,
    }
}

impl Command for Request {
    const NAME: &str = "routes";
    const ABOUT: &str = "Show each flow's paths under any faults, and check them for deadlock";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Report;

    fn run(&self, context: &Context) -> Result<Report> {
        let design = self.limits.apply(self.input.design(context)?, false, context)?;
        for (setting, file) in [("tables", &self.tables), ("image", &self.image)] {
            if file.is_some() {
                tables::check_has_tables(design.settings.recovery)
                    .map_err(|it| it.of_setting(setting))?;
            }
        }
        if self.image.is_some() {
            Blueprint::check(&design.network()?).map_err(|it| it.of_setting("image"))?;
        }
        (self.input.guard())
            .file("tables", self.tables.as_ref(), OutputKind::RoutingTable)
            .file("image", self.image.as_ref(), OutputKind::Image)
            .check(context)?;
        note_unused_seed(&design, context);
        context.has_no_effect(&["delay-model"], "`routes` times nothing");
        let placing =
            MapOptions::new().lowest_capacity(self.limits.is_lowest() && design.mapped().is_none());
        let design = complete_with(&design, &placing, context)?.0;
        let faults = &self.faults.resolve(Some(&design))?;
        let design = &if self.limits.is_lowest() { design.tightest_under(faults)? } else { design };
        let (faults, path_finder) = (&design.fault_set(faults)?, design.path_finder());
        let routed = &path_finder.under(faults);
        match &self.tables {
            Some(file) => context.save(file, &tables::csv(routed, faults)?)?,
            // Paths are shown only if their tables pass the check.
            None => _ = routed.tables(faults)?,
        }
        if let Some(file) = &self.image {
            context.save(file, &verilog::image(routed, faults)?)?;
        }
        Ok(Report::new(faults, routed, &context.control))
    }
}

impl Outcome for Report {
    fn json(&self) -> String {
        json_text(&self.json())
    }

    fn text(&self) -> String {
        self.text()
    }
}
