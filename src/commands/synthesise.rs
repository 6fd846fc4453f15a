//! `synthesise`: the application's own network.

use std::path::PathBuf;

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::{Command, Kept, Outcome, settings};
use super::settings::conditions::ConditionSettings;
use super::settings::hardware::PriceSettings;
use super::settings::input::InputSettings;
use super::settings::placement::{Percent, announce};
use crate::base::error::Result;
use crate::design::{Design, Measure};
use crate::reports::{json_text, report_files, synthesis as report, synthesis_files};
use crate::synthesis::{Brief, Synthesis, SynthesisOptions, synthesise};

const EXAMPLES: &str = "\
The switches stand on the sites of --mesh. With no --mesh, --cores-per-switch, --links or
--keep-mesh, the sites are chosen so that the network is no larger than the plain mesh.
Ctrl-C stops the search, and shows and saves the best design so far.

Examples:
  sparelink synthesise mms --out own
  sparelink synthesise mms --mesh 4x4 --max-degree 3 --max-length 2 --links 20
  sparelink synthesise vopd --keep-mesh --links 26
  sparelink synthesise my-tasks.json --bind --max-area 80 --out own";

settings! {
    /// The request of `synthesise`.
    struct Request {
        input: InputSettings,
        /// What is minimised; every link takes one cycle
        minimise: Measure => value("MEASURE").default(Measure::default()),
        /// Multiply the steps that the search takes
        effort: f64 => value("FACTOR").default(1.0),
        /// Save design.yaml, result.json, report.html and its figures here
        out: Option<PathBuf> => value("DIR"),
        /// The most links from one switch to others [default: 4, or 5 with ⟦keep-mesh⟧]
        max_degree: Option<usize> => value("D").opens("Rules"),
        /// The longest link or spare link, as the straight distance in sites [default: 2]
        max_length: Option<f64> => value("L"),
        /// The most two-way links in all [default: any]
        links: Option<usize> => value("N"),
        /// The most area, as a share of the plain mesh's [default: 100 if the sites are chosen, else
        /// any]
        max_area: Option<Percent> => value("PERCENT"),
        /// Keep every link of the mesh, and only add others
        keep_mesh: bool,
        /// The most that each one-way link can carry, in the flows' unit [default: the file's]
        link_capacity: Option<f64> => value("V").opens("Limits"),
        /// Keep within ⟦link-capacity⟧ and `max_hops` under each single fault too
        under_fault: bool,
        conditions: ConditionSettings,
        price: PriceSettings,
    }
}

impl Command for Request {
    const NAME: &str = "synthesise";
    const ALIAS: Option<&str> = Some("synthesize");
    const ABOUT: &str = "Choose the application's own links, so that any one fault is survived";
    const EXAMPLES: &str = EXAMPLES;
    const STOPS_ITSELF: bool = true;
    type Outcome = Synthesis;

    fn run(&self, context: &Context) -> Result<Synthesis> {
        let design = self.price.apply(self.input.design_for_each_recovery(context)?)?;
        let design =
            self.link_capacity.iter().try_fold(design, |it, &most| it.with_link_capacity(most))?;
        let options = SynthesisOptions {
            max_degree: self.max_degree,
            max_length: self.max_length,
            links: self.links,
            max_area: self.max_area.as_ref().map(|percent| percent.0),
            keep_mesh: self.keep_mesh,
            ..SynthesisOptions::new()
        };
        let conditions = self.conditions.resolve(&design.settings.lifetimes, context)?;
        let options = options.minimise(self.minimise).effort(self.effort).conditions(conditions);
        let options = options.under_fault(self.under_fault);
        let brief = Brief::new(&design, &options)?;
        let files = synthesis_files().map(|it| (it, OutputKind::in_report(it)));
        self.input.guard().folder(self.out.as_deref(), files).check(context)?;
        self.advise(&design, context)?;
        announce(&brief.given, context)?;
        context.search_begins();
        let mut found = synthesise(&design, &options, &context.control)?;
        found.model.set_control(&context.control);
        if let Some(out) = &self.out {
            found.write_files(|name, text| context.save(&out.join(name), text))?;
            self.conditions.note_not_saved(context);
            let older = report_files(true).filter(|&name| synthesis_files().all(|it| it != name));
            for path in older.map(|name| out.join(name)).filter(|path| path.exists()) {
                context.warn(&format!("{} is not of this design; remove it", path.display()));
            }
        }
        Ok(found)
    }
}

impl Request {
    /// Says what the settings leave unused, and what of the file is set aside.
    fn advise(&self, design: &Design, context: &Context) -> Result<()> {
        context.has_no_effect(&["p-up", "p-left"], "tables take no detours");
        if !design.has_limits() {
            context.has_no_effect(&["under-fault"], "there is no limit; add ⟦link-capacity⟧");
        }
        if self.minimise == Measure::Latency {
            context.note("every link takes one cycle, so the latency cost is that in hops");
        }
        let network = design.network()?;
        if network.xy_mesh().is_none() {
            context.has_no_effect(&["topology"], "the links are chosen afresh");
            context.note(&match design.is_network_given {
                true => format!("taking only the sites of the {network}, and none of its links"),
                false => format!("taking none of the links of a {}", design.topology.name()),
            });
        } else if !design.spares.is_empty() {
            context.note("choosing spare links afresh");
        }
        Ok(())
    }
}

impl Outcome for Synthesis {
    fn json(&self) -> String {
        json_text(self)
    }

    fn text(&self) -> String {
        report::text(self)
    }

    fn verdict(&self) -> Result<()> {
        report::verdict(self)
    }

    fn into_kept(self: Box<Self>) -> Kept {
        Kept::Synthesis(self)
    }
}
