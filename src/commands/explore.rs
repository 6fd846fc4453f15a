//! `explore`: the main job.

use std::path::PathBuf;

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::{Command, Kept, Outcome, settings};
use super::settings::constraints::ChoiceSettings;
use super::settings::hardware::PriceSettings;
use super::settings::input::InputSettings;
use super::settings::limits::LimitSettings;
use super::settings::placement::{EffortSettings, announce, note_unused_effort};
use crate::base::error::Result;
use crate::exploration::{Exploration, explore};
use crate::mapping::Strategy;
use crate::reports::{exploration as report, json_text, limits, report_files};

const EXAMPLES: &str = "\
Ctrl-C stops the search, and shows and saves the best design so far.

Examples:
  sparelink explore mms
  sparelink explore mms --recovery tables --switch 0.99 --link 0.99
  sparelink explore mms --topology torus
  sparelink explore mms --link-capacity lowest --under-fault
  sparelink explore my-app.yaml --mesh 4x5 --switch 0.99 --out best
  sparelink explore my-tasks.json --bind --mesh 4x4 --out best
  sparelink explore vopd --strategy greedy --objective delay    the method of Refan et al.";

settings! {
    /// The request of `explore`.
    struct Request {
        input: InputSettings,
        /// How to place the cores; `auto` and `reliable` search mapping and spare links together
        strategy: Strategy => default(Strategy::default()),
        effort: EffortSettings,
        /// Save design.yaml, result.json, report.html and its figures here
        out: Option<PathBuf> => value("DIR"),
        limits: LimitSettings,
        choice: ChoiceSettings,
        price: PriceSettings,
    }
}

impl Command for Request {
    const NAME: &str = "explore";
    const ABOUT: &str = "The main job: map, choose spare links, score and explain";
    const EXAMPLES: &str = EXAMPLES;
    const STOPS_ITSELF: bool = true;
    type Outcome = Explored;

    fn run(&self, context: &Context) -> Result<Explored> {
        let design = self.limits.apply(
            self.price.apply(self.input.design_for_each_recovery(context)?)?,
            self.choice.constraints.under_fault,
            context,
        )?;
        let options =
            self.effort.options(self.strategy)?.spares(self.choice.resolve(&design, context)?);
        let options = options.lowest_capacity(self.limits.is_lowest());
        let files = report_files(self.limits.is_lowest()).map(|it| (it, OutputKind::in_report(it)));
        self.input.guard().folder(self.out.as_deref(), files).check(context)?;
        let is_joint = matches!(self.strategy, Strategy::Auto | Strategy::Reliable);
        note_unused_effort(
            std::slice::from_ref(&design),
            &[self.strategy],
            is_joint,
            self.limits.is_lowest(),
            context,
        );
        self.choice.constraints.note_empty_budget(context);
        context.search_begins();
        announce(&design, context)?;
        let mut found = explore(&design, &options, &context.control)?;
        found.model.set_control(&context.control);
        if let Some(out) = &self.out {
            found.write_files(|name, text| context.save(&out.join(name), text))?;
            self.choice.constraints.conditions.note_not_saved(context);
            let is_written =
                |name: &&str| report_files(self.limits.is_lowest()).any(|it| it == *name);
            let older =
                report_files(true).filter(|name| !is_written(name)).map(|name| out.join(name));
            for path in older.filter(|path| path.exists()) {
                context.warn(&format!("{} is not of this design; remove it", path.display()));
            }
        }
        Ok(Explored { found, is_fixed: design.mapped().is_some() })
    }
}

pub(crate) struct Explored {
    found: Exploration,
    /// Whether the file fixed the mapping.
    is_fixed: bool,
}

impl Outcome for Explored {
    fn json(&self) -> String {
        json_text(&self.found)
    }

    fn text(&self) -> String {
        report::text(&self.found)
    }

    fn verdict(&self) -> Result<()> {
        limits::check(self.found.model.design(), &self.found.limits, self.is_fixed)
    }

    fn into_kept(self: Box<Self>) -> Kept {
        Kept::Exploration(self.found.into())
    }
}
