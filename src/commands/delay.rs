//! `delay`: the transaction-level model.

use super::context::Context;
use super::request::{Command, Outcome, settings};
use super::settings::faults::FaultSettings;
use super::settings::input::InputSettings;
use super::settings::placement::{complete, note_unused_seed};
use crate::base::error::Result;
use crate::delay::DelayModel;
use crate::reports::delay::Report;
use crate::reports::json_text;

const EXAMPLES: &str = "\
The file's `timing` sets the prices and the size of a packet.

Examples:
  sparelink delay best/design.yaml
  sparelink delay best/design.yaml --fault 7 --json
  sparelink delay best/design.yaml --recovery tables --fault 7 --fault 9:10";

settings! {
    /// The request of `delay`.
    struct Request {
        input: InputSettings,
        faults: FaultSettings,
    }
}

impl Command for Request {
    const NAME: &str = "delay";
    const ABOUT: &str =
        "Time one iteration of the application, with no fault and under each single fault";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Report;

    fn run(&self, context: &Context) -> Result<Report> {
        let design = self.input.design(context)?;
        self.input.guard().check(context)?;
        note_unused_seed(&design, context);
        let design = complete(&design, context)?;
        let faults = design.fault_set(&self.faults.resolve(Some(&design))?)?;
        Report::new(&design.path_finder(), DelayModel::new(&design)?, &faults, &context.control)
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
