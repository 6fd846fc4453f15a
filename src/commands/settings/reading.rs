//! The flags that say how a design's file is read.

use std::path::Path;

use super::source::{DesignSource, NetworkSource};
use super::tasks::TaskSettings;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::commands::context::Context;
use crate::commands::request::{Settings, settings};
use crate::design::{
    Changes, Design, Flow, NetworkFile, Overrides, Recovery, Sides, Switching, TableShape,
};
use crate::files::{
    Decimal, Encoding, Format, Latencies, Notes, OpenOptions, ReadOptions, Reading, SidesEntry,
    Source,
};
use crate::network::{MOST_CORES_PER_SWITCH, Network, Size, Topology};

const TILES_MOVE: &str = "every name could be a tile's number, but the cores are placed afresh; \
                          ⟦keep-tiles⟧ leaves tile n on switch n + 1";

settings! {
    /// How to read a design, for commands that name their files in their own way.
    struct ReadSettings {
        /// Take the network from a file: BookSim's anynet, FlooGen's YAML, a Tenstorrent SoC
        /// descriptor, GraphML, DOT, node-link JSON, an edge list or a design file
        network: Option<NetworkSource> => value("FILE").conflicts(&["mesh", "topology"]),
        /// How many cores a switch holds, unless it holds none [default: the file's, else 1]
        cores_per_switch: Option<usize> => value("K").within(1..=MOST_CORES_PER_SWITCH as u64),
        /// Add so many idle cores that can take over from dead ones, in place of the file's; a search
        /// places them
        spare_cores: Option<usize> => value("K"),
        /// The file's format [default: found from its content and name]
        format: Option<Format>,
        /// The file's encoding, such as windows-1252 [default: found from its bytes]
        encoding: Option<Encoding> => value("NAME"),
        /// The sheet of a spreadsheet, by name or by number from 1 [default: the first with a
        /// number]
        sheet: Option<String> => value("NAME"),
        /// The decimal mark, as in 1,234.5 or 1.234,5, where the file's numbers leave it open
        decimal: Option<Decimal> => value("MARK"),
        /// The column or attribute that holds the volume [default: found by its name; never a
        /// length or a time]
        volume: Option<String> => value("NAME"),
        /// Name the cores by their nodes' labels, as yEd or Graphviz draws them, and not by their
        /// ids
        labels: bool,
        /// Divide the volumes of each TGFF graph by its period
        per_period: bool,
        /// The seconds that a link takes; with ⟦router-latency⟧ it turns a VPR file's deadlines
        /// into hops
        link_latency: Option<f64> => value("SECONDS"),
        /// The seconds that a router takes
        router_latency: Option<f64> => value("SECONDS"),
        /// Take cores that are called 0, 1, 2 and so on for tiles of ⟦mesh⟧, and leave them there
        keep_tiles: bool => conflicts(&["remap"]),
        /// Set aside the file's mapping and spare links
        remap: bool,
        /// How packets get round faults [default: the file's, else detour on a whole 2D mesh without
        /// spare cores, and else tables]
        recovery: Option<Recovery>,
        /// What a routing table looks at [default: the file's, else input-port]
        table_shape: Option<TableShape> => value("SHAPE"),
        /// How a switch passes packets on in the delay model [default: the file's, else shared]
        delay_model: Option<Switching> => value("MODEL"),
        /// The probability of passing a faulty switch above it, p_u; p_d is the rest [default: 0.5]
        p_up: Option<f64> => value("P"),
        /// The probability of passing a faulty switch on its left, p_l; p_r is the rest [default:
        /// 0.5]
        p_left: Option<f64> => value("P"),
        tasks: TaskSettings,
    }
}

/// Warns of the flags of the recovery that the design does not have.
fn note_other_recovery(design: &Design, context: &Context) {
    match design.settings.recovery.has_tables() {
        true => context.has_no_effect(&["p-up", "p-left"], "tables take no detours"),
        false => {
            context.has_no_effect(&["table-shape"], "detours have no tables; add ⟦recovery tables⟧")
        }
    }
}

/// The grid on which a network's tiles are numbered.
fn tiles_of(network: &Network) -> Result<Size> {
    match network.shape().stack() {
        Some(stack) => Ok(stack.size()),
        None => Err(Error::input(format!("⟦keep-tiles⟧ needs a grid, and this is a {network}"))
            .help("give the cores' switches under `mapping` in a design file")),
    }
}

impl ReadSettings {
    /// The files that are read, if the designs are in `files`. No output may replace them.
    pub fn inputs<'a>(
        &'a self,
        files: impl IntoIterator<Item = &'a DesignSource>,
    ) -> impl Iterator<Item = &'a Path> {
        files.into_iter().map(AsRef::as_ref).chain(self.network.iter().map(|it| &*it.path))
    }

    /// The network that `⟦network⟧` names. It is read, and warned of, only once.
    pub fn network(&self, context: &Context) -> Result<Option<&NetworkFile>> {
        let Some(source) = &self.network else { return Ok(None) };
        let loaded = source.loaded.get_or_init(|| {
            let load = || NetworkFile::load(&source.path, self.cores_per_switch);
            context.control.excused(load).inspect(|file| {
                for warning in &file.notes.warnings {
                    context.warn(&format!("{}: {warning}", file.name));
                }
            })
        });
        loaded.as_ref().map(Some).map_err(|error| match error.position() {
            Some(_) => error.clone(),
            None => error.clone().of_setting("network"),
        })
    }

    /// Reads `file`, passes on its warnings, and applies the flags.
    pub fn read(&self, file: &DesignSource, changes: Changes, context: &Context) -> Result<Design> {
        let design = self.read_for_each_recovery(file, changes, context)?;
        note_other_recovery(&design, context);
        Ok(design)
    }

    /// The same, for a command that also scores the design under the other recoveries.
    pub fn read_for_each_recovery(
        &self,
        file: &DesignSource,
        changes: Changes,
        context: &Context,
    ) -> Result<Design> {
        let (design, reading) = self.read_explained(file, changes, context)?;
        if reading.notes.has_unused_deadlines {
            context.warn(&format!("{}: {}", file.path.display(), Notes::UNUSED_DEADLINES));
        }
        // Tasks are often numbered too, but without gaps.
        let has_gaps = |highest: usize| changes.size.is_some() && highest > design.cores().len();
        if self.highest_free_tile(&design, &reading).is_some_and(has_gaps) {
            context.warn(&format!("{}: {TILES_MOVE}", file.path.display()));
        }
        Ok(design)
    }

    /// As [`Self::read`], for the traffic of a whole network, where numbers are likely tiles. The
    /// design keeps its own topology, unless it is valid only on that of `changes`.
    pub fn read_traffic(
        &self,
        file: &DesignSource,
        changes: Changes,
        context: &Context,
    ) -> Result<Design> {
        let own = Changes { topology: None, ..changes };
        let (design, reading) = self.read_on_either(file, own, changes.topology, context)?;
        note_other_recovery(&design, context);
        if self.highest_free_tile(&design, &reading).is_some() {
            context.warn(&format!("{}: {TILES_MOVE}", file.path.display()));
        }
        Ok(design)
    }

    /// The network and the recovery that the flags alone give, in a design of one flow.
    pub fn bare_design(&self, changes: Changes, context: &Context) -> Result<Design> {
        let (network, (core_capacity, imbalance)) = (self.network(context)?, Default::default());
        let overrides =
            Overrides { network, bind: false, core_capacity, imbalance, ..self.overrides(changes) };
        let design = Design::builder().flows([Flow::new("a", "b", 1.0)]).build()?;
        let design = design.overridden(&overrides)?;
        note_other_recovery(&design, context);
        Ok(design)
    }

    /// Refuses the values that no file could make right.
    pub fn check(&self) -> Result<()> {
        self.tasks.check()?;
        Sides::default().updated(SidesEntry { up: self.p_up, left: self.p_left })?;
        Latencies::new(self.link_latency, self.router_latency).map(drop)
    }

    /// For a command that has no design this time: refuses impossible values, and warns of the
    /// rest, but for those of the network and those that it has `used`.
    pub fn note_no_file(&self, used: &[&str], reason: &str, context: &Context) -> Result<()> {
        self.check()?;
        let all = Self::default().describe();
        let names = all.iter().map(|setting| setting.name.as_str());
        let unused =
            names.filter(|it| !used.contains(it) && !["network", "cores-per-switch"].contains(it));
        context.has_no_effect(&unused.collect::<Vec<_>>(), reason);
        Ok(())
    }

    /// The highest name, if all could be tiles of the mesh and nobody has said whether they are.
    fn highest_free_tile(&self, design: &Design, reading: &Reading) -> Option<usize> {
        let is_open = !(self.remap || self.tasks.bind || reading.format.is_design_file())
            && design.mapped().is_none();
        let tiles: Vec<usize> =
            design.cores().map(|name| name.parse().ok()).collect::<Option<_>>()?;
        let highest = tiles.into_iter().max()?;
        (is_open && design.network.as_ref().map(Network::size).is_none_or(|size| highest < size))
            .then_some(highest)
    }

    pub fn read_explained(
        &self,
        file: &DesignSource,
        changes: Changes,
        context: &Context,
    ) -> Result<(Design, Reading)> {
        self.read_on_either(file, changes, None, context)
    }

    /// Reads `file` under `changes`, or if it is not valid so, on the `other` topology.
    fn read_on_either(
        &self,
        file: &DesignSource,
        changes: Changes,
        other: Option<Topology>,
        context: &Context,
    ) -> Result<(Design, Reading)> {
        if self.inputs([file]).filter(|&path| path == Path::new("-")).count() > 1 {
            return Err(Error::input("standard input cannot hold both the design and ⟦network⟧")
                .help("put one of them in a file"));
        }
        self.tasks.check()?;
        let network = self.network(context)?;
        let overrides = Overrides { network, ..self.overrides(changes) };
        let own_size = network.filter(|_| self.keep_tiles).map(|it| tiles_of(&it.network));
        let options = self.options(own_size.transpose()?.or(changes.size))?;
        let (design, reading) = match file.held.clone() {
            Some(design) => {
                self.refuse_flags_for_files()?;
                if self.tasks.bind
                    && !design.has_tasks()
                    && design.settings.workload.loads.is_empty()
                {
                    context.note("the design has no `loads`, so each task has load 1; another tool's are read only if its file is loaded with ⟦bind⟧");
                }
                let known = design.unspelt_warnings.len();
                let design = design.overridden(&overrides)?;
                design.unspelt_warnings[known..].iter().for_each(|warning| context.warn(warning));
                (design, Reading { format: Format::Yaml, notes: Notes::default() })
            }
            None => {
                let how = OpenOptions { encoding: self.encoding, sheet: self.sheet.as_deref() };
                let source = context.control.excused(|| Source::open_as(&file.path, how))?;
                let read = |overrides| {
                    context
                        .control
                        .excused(|| Design::read_overridden(&source, &options, &overrides))
                };
                let (design, reading) = read(overrides).or_else(|error| match other {
                    Some(_) => read(self.overrides(Changes { topology: other, ..changes })),
                    None => Err(error),
                })?;
                for warning in &design.unspelt_warnings {
                    context.warn(&format!("{}: {warning}", source.name));
                }
                (design, reading)
            }
        };
        let design = self.with_spare_cores(design, context)?;
        self.tasks.check_against(&design)?;
        reading.notes.loads.iter().for_each(|origin| context.note(origin));
        self.tasks.note_unused(&design, context);
        if !Recovery::Detour.suits(&design.network()?) {
            note_other_recovery(&design, context);
        }
        Ok((design, reading))
    }

    fn with_spare_cores(&self, design: Design, context: &Context) -> Result<Design> {
        let (had, recovery) = (design.spare_core_count(), design.settings.recovery);
        let design = self.spare_cores.into_iter().try_fold(design, Design::with_spare_cores)?;
        if self.spare_cores.is_some() && had > 0 {
            context.note(&format!(
                "⟦spare-cores⟧ sets aside the file's {}",
                counted(had, "spare core")
            ));
        }
        if design.settings.recovery != recovery {
            context.note("spare cores need routing tables: taking ⟦recovery tables⟧");
        }
        design.confinement_warning().iter().for_each(|warning| context.warn(warning));
        Ok(design)
    }

    fn options(&self, size: Option<Size>) -> Result<ReadOptions<'_>> {
        // Tiles count on from layer to layer, as if the layers were further rows.
        let tiles = size.filter(|_| !self.remap);
        Ok(ReadOptions {
            format: self.format,
            decimal: self.decimal,
            volume: self.volume.as_deref(),
            tasks: self.tasks.bind,
            load: self.tasks.load.as_deref(),
            labels: self.labels,
            per_period: self.per_period,
            tiles: tiles.map(|size| (size.layers * size.mesh.rows(), size.mesh.columns())),
            keep_tiles: self.keep_tiles,
            latencies: Latencies::new(self.link_latency, self.router_latency)?,
        })
    }

    fn overrides(&self, changes: Changes) -> Overrides<'_> {
        Overrides {
            network: None,
            cores_per_switch: self.cores_per_switch,
            changes: Changes { recovery: changes.recovery.or(self.recovery), ..changes },
            remap: self.remap,
            bind: self.tasks.bind,
            core_capacity: self.tasks.core_capacity,
            imbalance: self.tasks.imbalance.as_ref().map(|percent| percent.0),
            table_shape: self.table_shape,
            switching: self.delay_model,
            sides: SidesEntry { up: self.p_up, left: self.p_left },
        }
    }

    /// Refuses the flags that have no meaning for a design that is read already.
    fn refuse_flags_for_files(&self) -> Result<()> {
        let for_files = [
            ("format", self.format.is_some()),
            ("encoding", self.encoding.is_some()),
            ("sheet", self.sheet.is_some()),
            ("decimal", self.decimal.is_some()),
            ("volume", self.volume.is_some()),
            ("load", self.tasks.load.is_some()),
            ("labels", self.labels),
            ("per-period", self.per_period),
            ("link-latency", self.link_latency.is_some()),
            ("keep-tiles", self.keep_tiles),
        ];
        let Some((name, _)) = for_files.iter().find(|it| it.1) else { return Ok(()) };
        Err(Error::input(format!("⟦{name}⟧ says how to read a file, and this design is read"))
            .help("give it where the design is loaded"))
    }
}
