//! `export` to Noxim.

use std::path::{Path, PathBuf};

use crate::base::error::Result;
use crate::base::text::{counted, short_list};
use crate::commands::context::Context;
use crate::commands::guard::Guard;
use crate::commands::output_kinds::OutputKind;
use crate::commands::request::settings;
use crate::commands::settings::faults::FaultSettings;
use crate::commands::settings::placement::complete;
use crate::design::{Design, MappedDesign};
use crate::reports::noxim::{self, Export};
use crate::reports::tables;
use crate::simulation::Options;

settings! {
    struct NoximSettings {
        /// Packets that a node offers in a cycle, on average [default: a Noxim table's own, else
        /// 0.01]
        rate: Option<f64> => opens("Noxim, as in `simulate`"),
        /// The length of a packet [default: 4]
        packet_flits: Option<u64> => value("N"),
        /// Cycles before measuring starts [default: 1000]
        warmup: Option<u64> => value("N"),
        /// Cycles to measure [default: 10000]
        cycles: Option<u64> => value("N"),
        faults: FaultSettings,
    }
}

impl NoximSettings {
    fn options(&self, design: &Design, buffer_flits: Option<u64>) -> Result<Options> {
        let usual = Options::new();
        let options = Options::new()
            .rate(self.rate.or(design.application.own_rate()).unwrap_or(usual.rate))
            .packet_flits(self.packet_flits.unwrap_or(usual.packet_flits))
            .buffer_flits(
                buffer_flits
                    .or(design.settings.hardware.buffer_flits)
                    .unwrap_or(usual.buffer_flits),
            )
            .warmup(self.warmup.unwrap_or(usual.warmup))
            .cycles(self.cycles.unwrap_or(usual.cycles));
        options.check().map(|()| options)
    }

    pub fn note_unused(&self, design: &Design, has_folder: bool, context: &Context) {
        const NO_FOLDER: &str = "only a folder as ⟦out⟧ writes the configuration";
        context.has_no_effect(&["p-up", "p-left"], "Noxim takes no detours");
        if !has_folder {
            context.has_no_effect(&["packet-flits", "buffer-flits", "warmup", "cycles"], NO_FOLDER);
        }
        if !has_folder && self.faults.fault.is_empty() {
            context.has_no_effect(&["recovery", "table-shape"], NO_FOLDER);
        } else if !design.settings.recovery.has_tables() {
            context
                .has_no_effect(&["table-shape"], "Noxim runs plain XY without ⟦recovery tables⟧");
        }
    }

    /// The files' texts. What Noxim cannot express is refused, or warned of.
    pub fn export(
        &self,
        design: &Design,
        buffer_flits: Option<u64>,
        context: &Context,
    ) -> Result<Export> {
        let options = self.options(design, buffer_flits)?;
        if !self.faults.fault.is_empty() {
            tables::check_has_tables(design.settings.recovery).map_err(|it| {
                it.within("Noxim gets round a fault only by tables").of_setting("fault")
            })?;
        }
        noxim::check(&design.network()?, &options)?;
        let design = complete(design, context)?;
        let faults = design.fault_set(&self.faults.resolve(Some(&design))?)?;
        let export = noxim::export(&design, &faults, &options)?;
        warn_of_gaps(&design, &export, context);
        Ok(export)
    }

    pub fn save(
        &self,
        design: &Design,
        buffer_flits: Option<u64>,
        folder: &Path,
        guard: Guard<'_>,
        context: &Context,
    ) -> Result<Vec<PathBuf>> {
        let [traffic, configuration, power] = noxim::FILES.map(|name| folder.join(name));
        let routes = design.settings.recovery.has_tables().then(|| folder.join(noxim::ROUTES));
        // Real energy figures must not be replaced by zeros.
        let keeps_power = power.is_file() && !OutputKind::NoximPower.may_replace(&power);
        guard
            .file("out", Some(&traffic), OutputKind::NoximTraffic)
            .file("out", Some(&configuration), OutputKind::NoximConfiguration)
            .file("out", (!keeps_power).then_some(&power), OutputKind::NoximPower)
            .file("out", routes.as_ref(), OutputKind::NoximRoutes)
            .check(context)?;
        let export = self.export(design, buffer_flits, context)?;
        context.save(&traffic, &export.traffic)?;
        context.save(&configuration, &export.configuration)?;
        match keeps_power {
            true => context.note(&format!("keeping {}", power.display())),
            false => context.save(&power, &export.power)?,
        }
        match routes.as_ref().zip(export.routes.as_ref()) {
            Some((file, text)) => context.save(file, text)?,
            None if folder.join(noxim::ROUTES).exists() => {
                context.warn_of_leftovers(folder, "tables", &[noxim::ROUTES]);
            }
            None => {}
        }
        context.note(&format!("run `noxim` inside {}", folder.display()));
        Ok([traffic, configuration, power].into_iter().chain(routes).collect())
    }
}

fn warn_of_gaps(design: &MappedDesign, export: &Export, context: &Context) {
    if export.routes.is_none() {
        context.note(
            "Noxim takes no detours, and runs XY with no fault; ⟦recovery tables⟧ gives it routing tables",
        );
    }
    if design.spare_links().next().is_some() {
        context.warn(
            "Noxim cannot express spare links, so this design's are left out; `simulate` runs them",
        );
    }
    for (flows, cause) in
        [(&export.lost, "the faults cut off"), (&export.on_spare_links, "need a spare link")]
    {
        if !flows.is_empty() {
            let names = short_list(flows.iter().map(|&it| design.application.flow_label(it)), 6);
            let flows = counted(flows.len(), "flow");
            context.warn(&format!("the traffic leaves out {flows} that {cause}: {names}"));
        }
    }
    let network = &design.network;
    if network.most_cycles() > 1 {
        let slow = network.links().filter(|&it| it.from < it.to && network.cycles(it) > 1);
        context.warn(&format!(
            "Noxim has no link of several cycles, so these are as quick as the others: {}",
            short_list(slow, 6)
        ));
    }
}
