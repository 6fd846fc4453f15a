//! `yield`: the share of chips that work, and how many spare cores pay.

use std::path::PathBuf;

use super::context::Context;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::input::InputSettings;
use super::settings::placement::complete_with;
use crate::base::error::Result;
use crate::design::{Design, Lifetimes, MappedDesign};
use crate::exploration::{Defects, USUAL_CLUSTERING, YieldCurve, chip_yield};
use crate::limits::Compliance;
use crate::mapping::MapOptions;
use crate::reports::chip_yield::Report;
use crate::reports::json_text;
use crate::spares::{SpareOptions, choose_spares};

const EXAMPLES: &str = "\
Only cores and switches have defects. With --spare-cores, the spare links are chosen too.

Examples:
  sparelink yield best/design.yaml --defect-density 0.002 --core-area 20
  sparelink yield mms --defect-density 0.002 --core-area 20 --switch-area 0.5 --plot yield.svg
  sparelink yield mms --defect-density 0.002 --core-area 20 --spare-cores 2 --out design.yaml";

settings! {
    /// The request of `yield`.
    struct Request {
        input: InputSettings,
        /// The mean defects on a square millimetre
        defect_density: Option<f64> => value("PER_MM2").required().opens("Defects and areas"),
        /// The shape of the density's gamma distribution: less is more clustered, and `inf` is none
        clustering: f64 => value("ALPHA").default(USUAL_CLUSTERING),
        /// The square millimetres of one core
        core_area: Option<f64> => value("MM2").required(),
        /// The square millimetres of every switch [default: those of each one's Verilog]
        switch_area: Option<f64> => value("MM2").conflicts(&["gate-area"]),
        /// The square micrometres of a gate equivalent in that Verilog [default: 24, as at 0.18 µm]
        gate_area: Option<f64> => value("UM2"),
        /// Draw the good chips against the number of spare cores as SVG
        plot: Option<PathBuf> => value("FILE"),
        /// Save the design whose yield is given
        out: Option<PathBuf> => value("FILE"),
    }
}

impl Command for Request {
    const NAME: &str = "yield";
    const ABOUT: &str = "Give the share of chips that work, and the best number of spare cores";
    const EXAMPLES: &str = EXAMPLES;
    const STOPS_ITSELF: bool = true;
    type Outcome = Report;

    fn run(&self, context: &Context) -> Result<Report> {
        let [density, core_area] =
            [self.defect_density, self.core_area].map(|it| it.expect("it is required"));
        let defects = Defects::new(density, core_area).clustering(self.clustering);
        let defects = self.switch_area.into_iter().fold(defects, Defects::switch_area);
        let defects = self.gate_area.into_iter().fold(defects, Defects::gate_area);
        defects.check()?;
        let design = self.input.design_for_each_recovery(context)?;
        let guard = self.input.guard().file("out", self.out.as_ref(), OutputKind::Design);
        guard.file("plot", self.plot.as_ref(), OutputKind::Picture).check(context)?;
        if design.settings.lifetimes != Lifetimes::default() {
            context.note("the file's `components` are faults in service, and no part of the yield");
        }
        if design.has_limits() {
            context
                .note("a chip counts as working whether or not its paths keep the design's limits");
        }
        if self.out.is_none() {
            context.has_no_effect(&["delay-model"], "`yield` times nothing");
        }
        if design.settings.recovery.has_tables() {
            context.has_no_effect(&["p-up", "p-left"], "tables take no detours");
        }
        context.search_begins();
        let may_shrink = !design.is_network_given;
        let (design, limits) = self.completed(&design, &defects, context)?;
        let own = chip_yield(&design, &defects, &context.control.share(0.5))?;
        let curve = YieldCurve::of(&design, may_shrink, own, &defects, &context.control)?;
        let report = Report { design, defects, own, curve };
        if let Some(out) = &self.out {
            context.save_design(out, &report.design.to_design(), &limits)?;
        }
        if let Some(plot) = &self.plot {
            context.save(plot, &report.chart().to_svg())?;
        }
        Ok(report)
    }
}

impl Request {
    fn completed(
        &self,
        design: &Design,
        defects: &Defects,
        context: &Context,
    ) -> Result<(MappedDesign, Compliance)> {
        let options =
            |mapped| SpareOptions::new().budget(usize::MAX).conditions(defects.conditions(mapped));
        let (mapped, mapping) =
            complete_with(design, &MapOptions::new().spares(options(None)), context)?;
        if self.input.reading.spare_cores.is_none() {
            return Ok((mapped, mapping.map(|mapping| mapping.limits).unwrap_or_default()));
        }
        context.note("choosing spare links to suit the spare cores");
        let choice =
            choose_spares(&mapped, &options(Some(&mapped)).briefly(), &context.control.share(0.3))?;
        Ok((choice.design, choice.limits))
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
