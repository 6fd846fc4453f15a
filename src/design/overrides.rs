//! What a command's flags replace in a design. A file is checked with these in place, since it may
//! be valid only with them.

use std::sync::Arc;

use super::network_entry::Blame;
use super::{Changes, Design, Switching, TableShape, check};
use crate::base::error::{Error, Result};
use crate::files::{DesignFile, SidesEntry, Step};

#[derive(Clone, Copy, Default)]
pub(crate) struct Overrides {
    pub changes: Changes,
    /// Whether the mapping and the spare links are set aside.
    pub remap: bool,
    pub table_shape: Option<TableShape>,
    pub switching: Option<Switching>,
    pub sides: SidesEntry,
}

impl Design {
    pub(crate) fn overridden(self, overrides: &Overrides) -> Result<Self> {
        let design = if overrides.remap { self.unmapped() } else { self };
        let mut design = design.changed(overrides.changes)?;
        let settings = Arc::make_mut(&mut design.settings);
        settings.table_shape = overrides.table_shape.unwrap_or(settings.table_shape);
        settings.switching = overrides.switching.unwrap_or(settings.switching);
        settings.sides = settings.sides.updated(overrides.sides)?;
        Ok(design)
    }
}

impl Overrides {
    /// Checks `file` as these leave it. Where it `has_tiles`, its mapping was made for the new
    /// size.
    pub(super) fn check(
        &self,
        mut file: DesignFile,
        has_tiles: bool,
        blame: Blame<'_>,
    ) -> Result<Design> {
        let flows = std::mem::take(&mut file.flows);
        let mut amended = DesignFile { flows, ..file.clone() };
        self.amend(&mut amended, has_tiles);
        // The file's own line is not at fault for a value that a flag has replaced.
        let blame_kept = |path: &[Step], error: Error| match path.first() {
            Some(Step::Field("mesh")) if amended.mesh != file.mesh => error.of_setting("mesh"),
            Some(Step::Field("topology")) if amended.topology != file.topology => {
                error.of_setting("topology")
            }
            Some(Step::Field("recovery")) if amended.recovery != file.recovery => {
                error.of_setting("recovery")
            }
            _ => blame(path, error),
        };
        let error = match check::check(&amended, &blame_kept) {
            Ok(design) => return design.overridden(self),
            Err(error) => error,
        };
        let Changes { size, topology, .. } = self.changes;
        let had_size = file.mesh.is_some() || file.network.is_some();
        if topology.is_none() || has_tiles || (size.is_some() && !had_size) {
            return Err(error);
        }
        // If the file is valid as it stands, moving its design says what the new topology breaks.
        file.flows = amended.flows;
        Err(check::check(&file, blame)
            .ok()
            .and_then(|it| it.overridden(self).err())
            .unwrap_or(error))
    }

    fn amend(&self, file: &mut DesignFile, has_tiles: bool) {
        let Changes { size, topology, recovery } = self.changes;
        if self.remap {
            (file.mapping, file.spares, file.alternates) = (None, None, None);
        }
        // Switches' numbers hold only on the file's own network. `Design::changed` refuses another.
        let is_bound = !has_tiles && numbers_switches(file);
        if !is_bound && (size.is_some() || topology.is_some()) {
            file.network = None;
        }
        if file.network.is_none() {
            if let Some(size) = size.filter(|_| !is_bound || file.mesh.is_none()) {
                file.mesh = Some(size.to_string());
            }
            file.wrap.take_if(|_| topology.is_some());
            file.topology = topology.map(|it| it.name().to_owned()).or(file.topology.take());
        }
        file.recovery = recovery.map(|it| it.to_string()).or(file.recovery.take());
        file.table_shape.take_if(|_| self.table_shape.is_some());
        file.delay_model.take_if(|_| self.switching.is_some());
        if let Some(sides) = &mut file.sides {
            sides.up.take_if(|_| self.sides.up.is_some());
            sides.left.take_if(|_| self.sides.left.is_some());
        }
    }
}

fn numbers_switches(file: &DesignFile) -> bool {
    let singles = file.components.iter().flat_map(|it| [&it.switches, &it.links, &it.spare_links]);
    singles.flatten().any(|entries| !entries.0.is_empty())
        || file.mapping.as_ref().is_some_and(|entries| !entries.0.is_empty())
        || file.allowed.as_ref().is_some_and(|entries| !entries.0.is_empty())
        || file.switch_names.as_ref().is_some_and(|entries| !entries.0.is_empty())
        || [&file.absent, &file.transit].into_iter().flatten().any(|it| !it.is_empty())
}
