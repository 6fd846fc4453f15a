//! `routes`: each flow's paths, and the deadlock check.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::faults::FaultSettings;
use super::settings::input::InputSettings;
use super::settings::limits::LimitSettings;
use super::settings::placement::{complete, complete_with, note_unused_seed};
use crate::base::error::Result;
use crate::design::Design;
use crate::hardware::Blueprint;
use crate::mapping::MapOptions;
use crate::recovery::Takeover;
use crate::reports::routes::Report;
use crate::reports::{json_text, table_check, tables, verilog};
use crate::table_check::TableCheck;

const EXAMPLES: &str = "\
A fatal set of faults or a broken limit is an answer, and the exit status is 0. Your own
tables get the status 1 if a flow may not arrive, or the flows can deadlock.

Examples:
  sparelink routes best/design.yaml
  sparelink routes best/design.yaml --fault 7
  sparelink routes best/design.yaml --recovery tables --fault 7 --fault 9:10 --tables tables.csv
  sparelink routes best/design.yaml --recovery tables --fault 7 --image image.txt
  sparelink routes best/design.yaml --fault 7 --check-tables mine.csv";

settings! {
    /// The request of `routes`.
    struct Request {
        input: InputSettings,
        faults: FaultSettings,
        /// Save the routing tables for these faults
        tables: Option<PathBuf> => value("FILE.csv"),
        /// Save the register writes that load those tables into the exported Verilog
        image: Option<PathBuf> => value("FILE"),
        /// Judge your own routing tables under these faults: CSV, or Noxim's
        check_tables: Option<PathBuf> => value("FILE").conflicts(&["tables", "image", "link-capacity"]),
        limits: LimitSettings,
    }
}

impl Command for Request {
    const NAME: &str = "routes";
    const ABOUT: &str = "Show each flow's paths under any faults, and check them for deadlock";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Found;

    fn run(&self, context: &Context) -> Result<Found> {
        context.has_no_effect(&["delay-model"], "`routes` times nothing");
        Ok(match &self.check_tables {
            Some(file) => {
                Found::Check(Box::new(self.check(&self.input.design(context)?, file, context)?))
            }
            None => Found::Routes(Box::new(self.route(context)?)),
        })
    }
}

impl Request {
    fn check(
        &self,
        design: &Design,
        file: &Path,
        context: &Context,
    ) -> Result<table_check::Report> {
        self.input.guard().check(context)?;
        note_unused_seed(design, context);
        let source = TableCheck::open(file).map_err(|it| it.of_setting("check-tables"))?;
        const REASON: &str = "the paths are those of ⟦check-tables⟧";
        context.has_no_effect(&["p-up", "p-left"], REASON);
        if design.mapped().is_some() {
            context.has_no_effect(&["recovery", "table-shape"], REASON);
        }
        if design.has_limits() {
            context.note("⟦check-tables⟧ does not hold the tables to the design's limits");
        }
        let design = complete(design, context)?;
        let faults = design.fault_set(&self.faults.resolve(Some(&design))?)?;
        let moved = match design.has_spare_cores() && !faults.is_empty() {
            true => {
                let path_finder = design.path_finder();
                let routed = path_finder.under(&faults);
                for Takeover { core, spare, .. } in routed.takeovers() {
                    context.note(&format!("the tables must take the packets of {core} to {spare}"));
                }
                routed.after_moves().into_owned()
            }
            false => design.clone(),
        };
        let check = TableCheck::of(&moved, &source, &faults)?;
        check.warnings.iter().for_each(|it| context.warn(&format!("{}: {it}", source.name)));
        Ok(table_check::Report { design, faults, file: source.name, check })
    }

    fn route(&self, context: &Context) -> Result<Report> {
        let design = self.limits.apply(self.input.design(context)?, false, context)?;
        for (setting, file) in [("tables", &self.tables), ("image", &self.image)] {
            if file.is_some() {
                tables::check_has_tables(design.settings.recovery)
                    .map_err(|it| it.of_setting(setting))?;
            }
        }
        if self.image.is_some() {
            Blueprint::check(&design).map_err(|it| it.of_setting("image"))?;
        }
        (self.input.guard())
            .file("tables", self.tables.as_ref(), OutputKind::RoutingTable)
            .file("image", self.image.as_ref(), OutputKind::Image)
            .check(context)?;
        note_unused_seed(&design, context);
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

pub(crate) enum Found {
    Routes(Box<Report>),
    Check(Box<table_check::Report>),
}

impl Outcome for Found {
    fn json(&self) -> String {
        json_text(&match self {
            Self::Routes(report) => report.json(),
            Self::Check(report) => report.json(),
        })
    }

    fn text(&self) -> String {
        match self {
            Self::Routes(report) => report.text(),
            Self::Check(report) => report.text(),
        }
    }

    fn verdict(&self) -> Result<()> {
        match self {
            Self::Routes(_) => Ok(()),
            Self::Check(report) => report.verdict(),
        }
    }
}
