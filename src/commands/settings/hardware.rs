//! The flags that size the Verilog, and the constants of its power.

use crate::base::error::Result;
use crate::commands::request::settings;
use crate::design::Design;
use crate::files::HardwareEntry;

settings! {
    struct PriceSettings {
        /// The width of a beat of data [default: the file's, else 32]
        flit_bits: Option<u64> => value("N").opens("Area and power"),
        /// The flits that each input of a switch holds [default: the file's, else 4]
        buffer_flits: Option<u64> => value("N"),
        /// The picojoules for a bit to pass a five-port switch [default: 0.055]
        switch_pj: Option<f64> => value("PJ"),
        /// The picojoules for a bit to cross a link [default: 0.04]
        link_pj: Option<f64> => value("PJ"),
        /// The milliwatts that a plain five-port switch with four-flit buffers of 32 bits leaks
        /// [default: 3.04]
        leakage_mw: Option<f64> => value("MW"),
        /// The megabits a second that one unit of volume stands for [default: by the file's `unit`,
        /// else such that the heaviest flow is 4000]
        unit_mbps: Option<f64> => value("MBPS"),
    }
}

impl PriceSettings {
    /// The design with these in its `hardware` key, so that a saved one takes them along.
    pub fn apply(&self, design: Design) -> Result<Design> {
        let &Self { flit_bits, buffer_flits, switch_pj, link_pj, leakage_mw, unit_mbps } = self;
        let given =
            HardwareEntry { flit_bits, buffer_flits, switch_pj, link_pj, leakage_mw, unit_mbps };
        design.with_hardware(given)
    }
}
