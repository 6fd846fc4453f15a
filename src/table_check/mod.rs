//! Judges routing tables that were made elsewhere.
//!
//! It uses nothing from `recovery` or `routing`, so it is also a second opinion on our own tables.

mod cycle;
mod naming;
mod tables;
#[cfg(test)]
mod tests;
mod walk;

use std::path::Path;

use serde::Serialize;

use crate::base::error::Result;
use crate::design::MappedDesign;
use crate::faults::{Fault, FaultSet};
use crate::files::{RouteRows, Source};

/// What [`MappedDesign::check_tables`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TableCheck {
    /// Each flow of which some packet may not arrive, in the order of the design's flows.
    pub findings: Vec<TableFinding>,
    /// Links, as pairs of switches, on which the design's flows can wait for each other in a ring.
    pub cycle: Option<Vec<(usize, usize)>>,
    /// The same if every row were in use. Where only this is there, other traffic could deadlock.
    pub cycle_in_all_rows: Option<Vec<(usize, usize)>>,
    /// What was assumed in reading the file, or may be wrong with it.
    pub warnings: Vec<String>,
}

/// One way in which a flow's packets fail to arrive.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TableFinding {
    /// The sending core.
    pub from: String,
    /// The receiving core.
    pub to: String,
    /// What becomes of the packet.
    pub problem: TableProblem,
    /// The switches that it passes until then.
    pub switches: Vec<usize>,
    /// The dead part that it needs.
    pub part: Option<Fault>,
    /// The same in words.
    pub reason: String,
}

/// What becomes of a packet that does not arrive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TableProblem {
    /// It comes back to where it has been, and can go round for ever.
    Loops,
    /// It finds no row, or leaves the network at the wrong switch.
    Stops,
    /// It needs a part that is down.
    DeadPart,
}

impl TableCheck {
    /// Whether every flow arrives, and the flows cannot deadlock.
    pub fn passes(&self) -> bool {
        self.findings.is_empty() && self.cycle.is_none()
    }

    pub(crate) fn open(file: &Path) -> Result<Source> {
        Source::open_file(file, "give the path of a routing table, in CSV or as Noxim reads it")
    }

    pub(crate) fn of(design: &MappedDesign, source: &Source, faults: &FaultSet) -> Result<Self> {
        let (tables, warnings) = naming::resolve(design, &RouteRows::read(source)?)?;
        let (findings, turns) = walk::follow_flows(design, &tables, faults);
        let all_turns = tables.turns(design, faults);
        Ok(Self {
            findings,
            cycle: cycle::find(&turns),
            cycle_in_all_rows: cycle::find(&all_turns),
            warnings,
        })
    }
}

impl MappedDesign {
    /// Follows each flow through the routing tables in `file`, with all of `faults` down.
    ///
    /// The file is CSV with the columns `switch,from,destination,to` or
    /// `router,destination,next_hop`, or a routing table of Noxim.
    ///
    /// ```
    /// use sparelink::{Design, Fault, Mesh, TableProblem};
    ///
    /// let design = Design::builder().flow(("a", "b", 8.0)).mesh(Mesh::new(2, 2)?).pin("a", 1).pin("b", 4);
    /// let design = design.build()?.mapped().expect("it is pinned");
    /// let file = tempfile::NamedTempFile::new()?;
    /// std::fs::write(&file, "router,destination,next_hop\n1,4,2\n2,4,4\n")?;
    /// assert!(design.check_tables(&file, &[])?.passes());
    ///
    /// let check = design.check_tables(&file, &[Fault::Link(2, 4)])?;
    /// assert_eq!(check.findings[0].problem, TableProblem::DeadPart);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a row or a fault names something that the design lacks.
    pub fn check_tables(&self, file: impl AsRef<Path>, faults: &[Fault]) -> Result<TableCheck> {
        TableCheck::of(self, &TableCheck::open(file.as_ref())?, &self.fault_set(faults)?)
    }
}
