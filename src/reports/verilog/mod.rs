//! A design as a folder of Verilog, with its firmware and its bench.

mod bench;
mod firmware;
mod guide;
mod names;
mod syntax;
mod top;
mod wires;

use itertools::Itertools;

use super::json_text;
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::base::text::counted;
use crate::design::Recovery;
use crate::faults::FaultSet;
use crate::hardware::{Blueprint, RegisterMap, Registers, SwitchKind};
use crate::network::{Network, Switch};
use crate::recovery::Routed;
use names::{Names, harmless};
use top::Top;

/// Every file but the manifest has this in its first line.
pub(crate) const MARK: &str = "Part of a network from sparelink.";
pub(crate) const MANIFEST: &str = "manifest.json";

/// Where a file's text comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// It is the same for every design of its kind.
    Fixed(&'static str),
    /// The same, with the lists of the other files filled in.
    Script(&'static str),
    Top,
    FirmwareHeader,
    FirmwareNetwork,
    BenchDesign,
    BenchFaults,
    BenchFlows,
    Area,
    Manifest,
    Readme,
}

macro_rules! shipped {
    ($path:literal) => {
        shipped!($path, $path)
    };
    ($name:literal, $path:literal) => {
        ($name, Origin::Fixed(include_str!(concat!("../../hardware/", $path))))
    };
}

/// What decides which files an export has.
#[derive(Clone, Copy)]
pub(crate) struct Contents {
    /// `None` is the plain XY mesh.
    recovery: Option<Recovery>,
    has_slow_links: bool,
    has_spare_cores: bool,
}

impl Contents {
    pub fn of(network: &Network, recovery: Option<Recovery>, spare_cores: usize) -> Self {
        Self {
            recovery,
            has_slow_links: network.most_cycles() > 1,
            has_spare_cores: spare_cores > 0,
        }
    }

    /// The paths of the files within the export's folder.
    pub fn file_names(self) -> Vec<&'static str> {
        origins(self).into_iter().map(|file| file.0).collect()
    }

    /// The paths that only exports of other kinds have.
    pub fn other_file_names(self) -> Vec<&'static str> {
        let own = self.file_names();
        let others = Recovery::all().map(|it| Self {
            recovery: Some(it),
            has_slow_links: true,
            has_spare_cores: true,
        });
        others.flat_map(Self::file_names).filter(|name| !own.contains(name)).unique().collect()
    }
}

fn origins(
    Contents { recovery, has_slow_links, has_spare_cores }: Contents,
) -> Vec<(&'static str, Origin)> {
    let in_mesh = [shipped!("rtl/noc_compass.v"), shipped!("rtl/noc_mesh_ports.v")];
    let mut files = vec![
        ("rtl/noc.v", Origin::Top),
        shipped!("rtl/noc_interface.v"),
        shipped!("rtl/noc_crossbar.v"),
        shipped!("rtl/noc_buffer.v"),
        shipped!("rtl/noc_merge.v"),
    ];
    match recovery {
        None => files
            .extend(in_mesh.into_iter().chain([shipped!("rtl/noc_switch.v", "rtl/switch_xy.v")])),
        Some(Recovery::Detour) => files.extend(in_mesh.into_iter().chain([
            shipped!("rtl/noc_switch.v", "rtl/switch_detour.v"),
            shipped!("rtl/noc_control.v", "rtl/control_detour.v"),
        ])),
        Some(Recovery::Tables) => files.extend([
            shipped!("rtl/noc_switch.v", "rtl/switch_tables.v"),
            shipped!("rtl/noc_control.v", "rtl/control_tables.v"),
            shipped!("rtl/noc_table.v"),
            shipped!("firmware/noc.h"),
            shipped!("firmware/noc_recover.c"),
            ("firmware/noc_design.h", Origin::FirmwareHeader),
            ("firmware/noc_design.c", Origin::FirmwareNetwork),
            shipped!("bench/image.c"),
        ]),
    }
    files.extend(has_slow_links.then_some(shipped!("rtl/noc_link.v")));
    files.extend(has_spare_cores.then_some(shipped!("rtl/noc_takeover.v")));
    files.extend([
        shipped!("bench/bench.v"),
        ("bench/design.vh", Origin::BenchDesign),
        ("bench/faults.vh", Origin::BenchFaults),
        ("bench/flows.hex", Origin::BenchFlows),
        ("Makefile", Origin::Script(include_str!("../../hardware/bench/Makefile"))),
        ("synth.ys", Origin::Script(include_str!("../../hardware/bench/synth.ys"))),
        ("area.csv", Origin::Area),
        ("README.md", Origin::Readme),
        (MANIFEST, Origin::Manifest),
    ]);
    files
}

/// Each file's path and text. `deadlocks` are the switches whose fault leaves a dependency cycle,
/// if there was time to check.
pub(crate) fn files(
    blueprint: &Blueprint<'_>,
    deadlocks: Option<&[Switch]>,
) -> Result<Vec<(&'static str, String)>> {
    let (design, names) = (blueprint.design, &Names::of(blueprint));
    let recovery = (blueprint.kind != SwitchKind::Plain).then(|| design.recovery());
    let contents = Contents::of(&design.network, recovery, design.settings.spare_cores);
    let at_reset = blueprint.has_tables().then(|| {
        let no_fault = FaultSet::none(&design.network);
        Registers::new(blueprint, &design.path_finder().without_fault(), &no_fault)
    });
    let at_reset = at_reset.transpose()?;
    let inside =
        |folder: &str| contents.file_names().iter().filter(|it| it.starts_with(folder)).join(" ");
    let text = |origin: Origin| match origin {
        Origin::Fixed(text) => text.to_owned(),
        Origin::Script(text) => {
            text.replace("@RTL@", &inside("rtl/")).replace("@FIRMWARE@", &inside("firmware/"))
        }
        Origin::Top => {
            Top { blueprint, names, map: RegisterMap::of(blueprint), at_reset: at_reset.as_ref() }
                .text()
        }
        Origin::FirmwareHeader => firmware::header(blueprint, names),
        Origin::FirmwareNetwork => firmware::network(blueprint, names),
        Origin::BenchDesign => bench::design(blueprint, names),
        Origin::BenchFaults => bench::faults(blueprint, names),
        Origin::BenchFlows => bench::flows(blueprint),
        Origin::Area => guide::area_csv(blueprint),
        Origin::Manifest => json_text(&guide::manifest(blueprint, names, deadlocks)),
        Origin::Readme => guide::readme(blueprint, names, deadlocks),
    };
    Ok(origins(contents).into_iter().map(|(name, origin)| (name, text(origin))).collect())
}

/// The register writes for the checked tables of `routed`, whose faults are `faults`.
pub(crate) fn image(routed: &Routed<'_>, faults: &FaultSet) -> Result<String> {
    let blueprint = Blueprint::of(routed.design());
    let writes = Registers::new(&blueprint, routed, faults)?.writes();
    Ok(writes.iter().map(|(address, data)| format!("{address:08x} {data:08x}\n")).collect())
}

/// `"mms": 16 cores on a 4x4 mesh, with detours and 16 spare links`.
fn description(blueprint: &Blueprint<'_>) -> String {
    let design = blueprint.design;
    let spare_links = counted(design.spare_links().count(), "spare link");
    format!(
        "\"{}\": {} on a {}, with {}",
        harmless(design.application.title()),
        super::phrases::cores(design),
        design.network,
        match blueprint.kind {
            SwitchKind::Plain => "plain XY routing".to_owned(),
            SwitchKind::Detour => format!("detours and {spare_links}"),
            SwitchKind::Tables(shape) => format!("{} tables and {spare_links}", shape.name()),
        }
    )
}
