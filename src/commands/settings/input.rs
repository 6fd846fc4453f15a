//! The FILE argument, and the flags that complete or change the design in it.

use super::reading::ReadSettings;
use super::source::DesignSource;
use crate::base::error::Result;
use crate::commands::context::Context;
use crate::commands::guard::{ForceSetting, Guard};
use crate::commands::request::settings;
use crate::design::{Changes, Design};
use crate::network::{Size, Topology};

settings! {
    struct InputSettings {
        /// A design or task graph in any ⟦format⟧, `-` for standard input, or a built-in
        /// application: mms, vopd, mwd, mms25, vopd16, dvopd, mpeg4, pip
        file: DesignSource => positional().required(),
        /// The size, such as 3x4, or 2x3x4 for two layers [default: the file's, else the smallest
        /// near-square that fits]
        mesh: Option<Size> => value("[LAYERSx]ROWSxCOLUMNS"),
        /// How the switches are linked [default: the file's, else mesh]
        topology: Option<Topology>,
        reading: ReadSettings,
        force: ForceSetting,
    }
}

impl InputSettings {
    fn changes(&self) -> Changes {
        Changes { size: self.mesh, topology: self.topology, recovery: None }
    }

    pub fn design(&self, context: &Context) -> Result<Design> {
        self.reading.read(&self.file, self.changes(), context)
    }

    /// The same, for a command that also scores it under the other recoveries.
    pub fn design_for_each_recovery(&self, context: &Context) -> Result<Design> {
        self.reading.read_for_each_recovery(&self.file, self.changes(), context)
    }

    /// The guard for the outputs of a command that reads FILE.
    pub fn guard<'a>(&self) -> Guard<'a> {
        self.force.guard(self.reading.inputs([&self.file]))
    }
}
