//! `export` to Verilog.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::text::{counted, grouped};
use crate::commands::context::Context;
use crate::commands::guard::Guard;
use crate::commands::output_kinds::OutputKind;
use crate::commands::request::settings;
use crate::commands::settings::placement::complete;
use crate::design::Design;
use crate::files::HardwareEntry;
use crate::hardware::{Area, Blueprint};
use crate::reports::phrases;
use crate::reports::verilog::{self, Contents};

settings! {
    struct VerilogSettings {
        /// The width of a beat of data [default: the file's, else 32]
        flit_bits: Option<u64> => value("N").opens("Verilog"),
        /// Write a plain XY mesh with the same mapping, as a baseline: no recovery and no spare
        /// links
        plain: bool,
    }
}

impl VerilogSettings {
    /// Refuses what cannot be built, and then writes every file.
    pub fn save(
        &self,
        design: Design,
        buffer_flits: Option<u64>,
        folder: &Path,
        guard: Guard<'_>,
        context: &Context,
    ) -> Result<Vec<PathBuf>> {
        let sizes = HardwareEntry { flit_bits: self.flit_bits, buffer_flits, ..Default::default() };
        let (network, design) = (design.network()?, design.with_hardware(sizes)?);
        Blueprint::check(&design).map_err(|error| error.of_setting("to"))?;
        if self.plain && !Blueprint::can_be_plain(&network) {
            let shared =
                if network.concentration() > 1 { " whose cores share switches" } else { "" };
            return Err(Error::input(format!(
                "⟦plain⟧ routes XY on a whole 2D mesh, and this is a {network}{shared}"
            ))
            .help(
                "leave it out, or export the application on a mesh with a switch for each core",
            ));
        }
        if self.plain && design.spare_core_count() > 0 {
            return Err(Error::input("⟦plain⟧ has no recovery, and so cannot use spare cores")
                .help("leave it out, or add ⟦spare-cores 0⟧"));
        }
        let recovery = (!self.plain).then_some(design.settings.recovery);
        let contents = Contents::of(&network, recovery, design.spare_core_count());
        let kinds = contents.file_names().into_iter().map(|it| (it, OutputKind::in_verilog(it)));
        guard.folder(Some(folder), kinds).check(context)?;

        let design = complete(&design, context)?;
        design
            .check_has_traffic("for the bench to send")
            .map_err(|error| error.of_setting("to"))?;
        let (blueprint, deadlocks) = match self.plain {
            true => (Blueprint::plain(&design), Some(Vec::new())),
            false => (Blueprint::of(&design), design.deadlocking_faults(&context.control)),
        };
        let files = verilog::files(&blueprint, deadlocks.as_deref())?;
        context.saving_begins();
        files.iter().try_for_each(|(name, text)| context.save_quietly(&folder.join(name), text))?;

        if deadlocks.as_ref().is_none_or(|faults| !faults.is_empty()) {
            context.warn(&format!(
                "deadlock is {}; the Verilog has one virtual channel, so use ⟦recovery tables⟧, or `spares` with ⟦deadlock-free⟧",
                phrases::deadlock(&design, deadlocks.as_deref())
            ));
        }
        self.note_surprises(&blueprint, context);
        let is_stale = |name: &&str| folder.join(name).exists();
        let stale = contents.other_file_names().into_iter().filter(is_stale).collect_vec();
        context.warn_of_leftovers(folder, "files", &stale);
        context.note(&format!(
            "saved a network of about {} gate equivalents in {}; `make` there runs its bench",
            grouped(Area::of(&blueprint).total.round() as u64),
            folder.display()
        ));
        Ok(files.iter().map(|file| folder.join(file.0)).collect())
    }

    fn note_surprises(&self, blueprint: &Blueprint<'_>, context: &Context) {
        match (self.plain, blueprint.design.spare_links().next().is_some()) {
            (true, true) => context.note("⟦plain⟧ leaves out the design's spare links"),
            (false, false) => context.note(
                "the design has no spare links, so a dead switch cuts off its core; `spares` chooses them",
            ),
            _ => {}
        }
        // A credit is back this many cycles after its flit has left.
        let round_trip = 2 * usize::from(blueprint.network().most_cycles());
        if round_trip > blueprint.depth.max(2) {
            context.note(&format!(
                "the slowest link carries {} in {round_trip} cycles at most; ⟦buffer-flits {round_trip}⟧ would keep it full",
                counted(blueprint.depth, "flit")
            ));
        }
        if blueprint.flit_bits > blueprint.beat_bits {
            context.note(&format!(
                "a head flit needs {} bits, so the links and the buffers are that wide; a beat has {}",
                blueprint.flit_bits, blueprint.beat_bits
            ));
        }
    }
}
