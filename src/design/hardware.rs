//! The sizes of the network's Verilog, and the constants of its power.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Design;
use crate::base::error::{Error, Result};
use crate::files::{HardwareEntry, check_amount, check_positive};

impl HardwareEntry {
    /// The picojoules for a bit to pass a five-port switch. The default is DSENT's at 45 nm.
    pub fn switch_energy(self) -> f64 {
        self.switch_pj.unwrap_or(0.055)
    }

    /// The picojoules for a bit to cross one tile pitch of a link. The default is DSENT's for 1 mm.
    pub fn link_energy(self) -> f64 {
        self.link_pj.unwrap_or(0.04)
    }

    pub fn flit_bits(self) -> usize {
        self.flit_bits.unwrap_or(32) as usize
    }

    pub fn buffer_flits(self) -> usize {
        self.buffer_flits.unwrap_or(4) as usize
    }

    /// Each key, with what is wrong with its value.
    pub fn checks(self) -> [(&'static str, Result<()>); 6] {
        let count = |what: &str, given: Option<u64>, range: RangeInclusive<u64>| match given {
            Some(given) if !range.contains(&given) => {
                Err(Error::input(format!("{what} is {given}, which cannot be built"))
                    .help(format!("give {} to {}", range.start(), range.end())))
            }
            _ => Ok(()),
        };
        let amount =
            |what: &str, given: Option<f64>| check_amount(what, given.unwrap_or(0.0)).map(drop);
        let rate = check_positive("the rate of a unit of volume", self.unit_mbps.unwrap_or(1.0));
        [
            ("flit_bits", count("the width of a flit", self.flit_bits, 1..=1024)),
            ("buffer_flits", count("the depth of a buffer", self.buffer_flits, 1..=256)),
            ("switch_pj", amount("the energy of a switch", self.switch_pj)),
            ("link_pj", amount("the energy of a link", self.link_pj)),
            ("leakage_mw", amount("the leakage of a switch", self.leakage_mw)),
            ("unit_mbps", rate.map(drop)),
        ]
    }
}

impl Design {
    /// The same design with each value that `given` has in place of its own.
    pub(crate) fn with_hardware(mut self, given: HardwareEntry) -> Result<Self> {
        for (key, checked) in given.checks() {
            checked.map_err(|error| error.within(&format!("in ⟦{}⟧", key.replace('_', "-"))))?;
        }
        let own = self.settings.hardware;
        Arc::make_mut(&mut self.settings).hardware = HardwareEntry {
            flit_bits: given.flit_bits.or(own.flit_bits),
            buffer_flits: given.buffer_flits.or(own.buffer_flits),
            switch_pj: given.switch_pj.or(own.switch_pj),
            link_pj: given.link_pj.or(own.link_pj),
            leakage_mw: given.leakage_mw.or(own.leakage_mw),
            unit_mbps: given.unit_mbps.or(own.unit_mbps),
        };
        Ok(self)
    }
}
