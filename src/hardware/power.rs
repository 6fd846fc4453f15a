//! An estimate of the network's power with no fault: energy for each bit moved, and leakage.
//!
//! The default constants are DSENT's, for 45 nm at 1 GHz and tiles of 1 mm.

use serde::Serialize;

use super::{Area, Blueprint};
use crate::design::MappedDesign;
use crate::recovery::Routed;

/// The constants in use, under the keys that replace them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct PowerConstants {
    pub switch_pj: f64,
    pub link_pj: f64,
    pub leakage_mw: f64,
    pub unit_mbps: f64,
    /// Whether the volumes are no rates, so that `unit_mbps` is a guess.
    pub unit_is_assumed: bool,
}

impl PowerConstants {
    /// What the heaviest flow is taken to be where volumes are no rates: an eighth of a 32-bit link
    /// at 1 GHz, as in the classic video benchmarks.
    pub const ASSUMED_HEAVIEST_MBPS: f64 = 4000.0;

    pub fn of(design: &MappedDesign) -> Self {
        let given = design.settings.hardware;
        let known = given.unit_mbps.or_else(|| in_mbps(design.application.unit.as_deref()?));
        // The tasks' flows are the same under every binding, so their powers can be compared.
        let heaviest = design
            .application
            .task_graph()
            .flows
            .iter()
            .map(|flow| flow.volume)
            .fold(0.0, f64::max);
        Self {
            switch_pj: given.switch_energy(),
            link_pj: given.link_energy(),
            leakage_mw: given.leakage_mw.unwrap_or(3.04),
            unit_mbps: known.unwrap_or(Self::ASSUMED_HEAVIEST_MBPS / heaviest),
            unit_is_assumed: known.is_none(),
        }
    }
}

/// A unit such as `MB/s`, `kbps` or `Gbit/s`, in megabits a second.
fn in_mbps(unit: &str) -> Option<f64> {
    const PREFIXES: [(&str, f64); 6] =
        [("", 1e-6), ("k", 1e-3), ("K", 1e-3), ("M", 1.0), ("G", 1e3), ("T", 1e6)];
    let amount = ["/s", "/sec", "ps"].iter().find_map(|it| unit.trim().strip_suffix(it))?;
    PREFIXES.iter().find_map(|(prefix, factor)| match amount.strip_prefix(prefix)? {
        "b" | "bit" | "bits" => Some(*factor),
        "B" | "byte" | "bytes" | "Byte" | "Bytes" => Some(8.0 * factor),
        _ => None,
    })
}

/// In milliwatts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Power {
    /// NaN if there was no time to find the paths.
    pub dynamic: f64,
    pub leakage: f64,
}

impl Power {
    pub fn of(blueprint: &Blueprint<'_>, area: &Area, routed: Option<&Routed<'_>>) -> Self {
        /// What each port more or less than five does to a switch's energy. DSENT gives 0.046 pJ
        /// with three ports, 0.055 with five and 0.064 with seven.
        const SHARE_FOR_A_PORT: f64 = 0.082;
        const MILLIWATTS_IN_PJ_BY_MBPS: f64 = 1e-3;
        let (design, constants) = (blueprint.design, PowerConstants::of(blueprint.design));
        let network = &design.network;
        let energy = |routed: &Routed<'_>| -> f64 {
            let each = routed.paths().map(|path| {
                let ports = path.switches.iter().map(|&switch| blueprint.lanes(switch) as f64);
                let switches: f64 = ports.map(|it| 1.0 + SHARE_FOR_A_PORT * (it - 5.0)).sum();
                let length: f64 =
                    network.links_along(path.switches).map(|it| network.length(it)).sum();
                design.flows()[path.flow].volume
                    * (switches * constants.switch_pj + length * constants.link_pj)
            });
            each.sum()
        };
        Self {
            dynamic: routed.map_or(f64::NAN, energy)
                * constants.unit_mbps
                * MILLIWATTS_IN_PJ_BY_MBPS,
            leakage: area.in_usual_switches() * constants.leakage_mw,
        }
    }

    pub fn total(self) -> f64 {
        self.dynamic + self.leakage
    }
}

#[cfg(test)]
mod tests {
    use super::in_mbps;

    #[test]
    fn a_rate_is_read_from_its_unit() {
        let units = ["MB/s", "Mb/s", "kbps", "Gbit/s", "bytes/s", "MB", "not stated", "laps"];
        let rates = [Some(8.0), Some(1.0), Some(1e-3), Some(1e3), Some(8e-6), None, None, None];
        assert_eq!(units.map(in_mbps), rates);
    }
}
