//! What a command's flags replace in a design. A file is checked with these in place, since it may
//! be valid only with them.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use super::network_entry::Blame;
use super::network_file::{NetworkFile, set_cores};
use super::{Changes, Design, Switching, TableShape, binding_entry, check};
use crate::base::error::{Error, Result};
use crate::files::{DesignFile, Pairs, SidesEntry, Step};

#[derive(Clone, Copy, Default)]
pub(crate) struct Overrides<'a> {
    pub changes: Changes,
    /// It takes the place of the design's network, and never comes with a size or a topology.
    pub network: Option<&'a NetworkFile>,
    pub cores_per_switch: Option<usize>,
    /// Whether the mapping and the spare links are set aside.
    pub remap: bool,
    /// Whether the nodes are tasks. With `remap`, the binding is set aside too.
    pub bind: bool,
    pub core_capacity: Option<f64>,
    pub imbalance: Option<f64>,
    pub table_shape: Option<TableShape>,
    pub switching: Option<Switching>,
    pub sides: SidesEntry,
}

impl Design {
    /// Puts the design on the network of a file, or of standard input (`-`).
    ///
    /// The file may be BookSim's anynet, FlooGen's YAML, a Tenstorrent SoC descriptor, a graph in
    /// GraphML, DOT or node-link JSON, an edge list, or a design file. Its format is found from its
    /// content, and [`Design::warnings`] says what had to be merged or left out.
    ///
    /// ```
    /// let ring = sparelink::Design::load("pip")?.with_network("examples/ring.anynet")?;
    /// assert!(ring.to_yaml().contains("cores_per_switch: 2"));
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file holds no valid network, the cores do not fit, or the design names the switches
    /// of another network: see [`Design::unmapped`].
    pub fn with_network(self, path: impl AsRef<Path>) -> Result<Self> {
        let file = NetworkFile::load(path.as_ref(), None)?;
        let design =
            self.overridden(&Overrides { network: Some(&file), ..Overrides::default() })?;
        let warnings = file.notes.warnings.iter().map(|it| format!("{}: {it}", file.name));
        Ok(design.with_warnings(&warnings.collect_vec()))
    }

    /// Gives each switch that holds cores the places for so many. A design without a network gets
    /// the smallest near-square one that then fits.
    ///
    /// # Errors
    ///
    /// If that is not 1 to 16, or the cores, the mapping or the recovery do not suit it.
    pub fn with_cores_per_switch(self, cores: usize) -> Result<Self> {
        self.overridden(&Overrides { cores_per_switch: Some(cores), ..Overrides::default() })
    }

    /// Takes its nodes for tasks, which [`map`](crate::map) and [`explore`](crate::explore) then
    /// bind to the network's cores. `core_capacity` is the most load on one; without it see
    /// [`Design::with_imbalance`]. Only [`LoadOptions::bind`](crate::LoadOptions::bind) reads the
    /// loads in other tools' files.
    ///
    /// ```
    /// use sparelink::{Control, Design, MapOptions, Mesh};
    ///
    /// let tasks = Design::load("pip")?.into_tasks(Some(2.0))?.with_mesh(Mesh::new(2, 2)?)?;
    /// let bound = sparelink::map(&tasks, &MapOptions::new(), &Control::new())?.design;
    /// assert_eq!((bound.binding().count(), bound.mapping().len(), bound.cost()), (8, 4, 256.0));
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the capacity is not above 0, or the design has spare links or a binding that breaks it.
    pub fn into_tasks(self, core_capacity: Option<f64>) -> Result<Self> {
        self.overridden(&Overrides { bind: true, core_capacity, ..Overrides::default() })
    }

    pub(crate) fn overridden(self, overrides: &Overrides<'_>) -> Result<Self> {
        let own = self.settings.imbalance.filter(|_| overrides.core_capacity.is_none());
        let overrides = &Overrides { imbalance: overrides.imbalance.or(own), ..*overrides };
        let keeps_cores = !overrides.bind && overrides.core_capacity.is_none();
        if overrides.network.is_none() && overrides.cores_per_switch.is_none() && keeps_cores {
            return self.adjusted(overrides);
        }
        // Every core may get another terminal, so all is checked again as a file would be.
        let recovery = self.named_recovery.map(|it| it.to_string());
        let file = DesignFile { recovery, ..self.to_file() };
        Ok(overrides.check(file, false, &|_, error| error)?.with_warnings(&self.unspelt_warnings))
    }

    /// Makes the changes that need no new check of the whole design.
    fn adjusted(self, overrides: &Overrides<'_>) -> Result<Self> {
        let design = if overrides.remap { self.unmapped() } else { self };
        let mut design = design.changed(overrides.changes)?;
        let settings = Arc::make_mut(&mut design.settings);
        settings.table_shape = overrides.table_shape.unwrap_or(settings.table_shape);
        settings.switching = overrides.switching.unwrap_or(settings.switching);
        settings.sides = settings.sides.updated(overrides.sides)?;
        overrides.imbalance.into_iter().try_fold(design, Self::with_imbalance)
    }
}

impl Overrides<'_> {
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
        let unbound = (self.bind && self.remap).then(|| binding_entry::unbind(&mut amended));
        let mut warnings = self.refit(&mut amended, has_tiles)?;
        warnings.extend(unbound.flatten());
        // The file's own line is not at fault for a value that a flag has replaced.
        let blame_kept = |path: &[Step], error: Error| match path.first() {
            Some(Step::Field(
                "mesh" | "topology" | "wrap" | "absent" | "network" | "cores_per_switch"
                | "transit",
            )) if self.network.is_some() => self
                .network
                .iter()
                .fold(error, |error, it| error.in_file(&it.name))
                .of_setting("network"),
            Some(Step::Field("cores_per_switch")) if self.cores_per_switch.is_some() => {
                error.of_setting("cores-per-switch")
            }
            Some(Step::Field("core_capacity")) if self.core_capacity.is_some() => {
                error.of_setting("core-capacity")
            }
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
            Ok(design) => return Ok(design.adjusted(self)?.with_warnings(&warnings)),
            Err(error) => error,
        };
        let Changes { size, topology, .. } = self.changes;
        let had_size = file.mesh.is_some() || file.network.is_some();
        let is_refitted = self.cores_per_switch.is_some() || self.bind;
        if topology.is_none() || has_tiles || is_refitted || (size.is_some() && !had_size) {
            return Err(error);
        }
        // If the file is valid as it stands, moving its design says what the new topology breaks.
        file.flows = amended.flows;
        Err(check::check(&file, blame).ok().and_then(|it| it.adjusted(self).err()).unwrap_or(error))
    }

    /// Puts the network and the cores of each switch into `file`, and gives the warnings.
    fn refit(&self, file: &mut DesignFile, has_tiles: bool) -> Result<Vec<String>> {
        let (mut cores, mut warnings) = (self.cores_per_switch, Vec::new());
        if let Some(given) = self.network {
            if !has_tiles {
                given.check_suits(file)?;
            }
            // Without a network of its own, the file's key can only be meant for this one.
            let is_free = cores.is_some() || (file.mesh.is_none() && file.network.is_none());
            cores = cores.or(file.cores_per_switch.take_if(|_| is_free));
            warnings.extend(given.put_into(file));
        }
        if let Some(cores) = cores {
            warnings.extend(set_cores(file, cores)?);
        }
        Ok(warnings)
    }

    fn amend(&self, file: &mut DesignFile, has_tiles: bool) {
        let Changes { size, topology, recovery } = self.changes;
        if self.remap {
            (file.mapping, file.spares, file.alternates) = (None, None, None);
            file.spare_cores.iter_mut().flatten().for_each(|spare| spare.switch = None);
        }
        if self.bind {
            file.binding.get_or_insert(Pairs(Vec::new()));
            file.core_capacity.take_if(|_| self.imbalance.is_some() && self.remap);
        }
        if file.binding.is_some() {
            file.core_capacity = self.core_capacity.or(file.core_capacity);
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
        || file.places_spare_cores()
        || file.allowed.as_ref().is_some_and(|entries| !entries.0.is_empty())
        || file.switch_names.as_ref().is_some_and(|entries| !entries.0.is_empty())
        || [&file.absent, &file.transit].into_iter().flatten().any(|it| !it.is_empty())
}
