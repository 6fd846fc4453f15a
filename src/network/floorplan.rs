//! What a chip has beyond its graph: terminals, positions, and the length and delay of each link.

use std::collections::BTreeMap;

use super::Switch;

/// The most cores at one switch.
pub(crate) const MOST_CORES_PER_SWITCH: usize = 16;
/// The most terminals on a network that has a floorplan. Their distances are one table, of 32 MB.
pub(crate) const MOST_TERMINALS: usize = 4096;
/// The most cycles of one link. The cycles of the longest path then fit in 16 bits.
pub(crate) const MOST_CYCLES: u16 = 60;

/// Along the rows and then down the columns, in tile pitches.
pub(crate) type Position = [f64; 2];

/// All that differs from one terminal at each switch and links of one pitch and one cycle.
/// Switches are given by their numbers, and a link by its two switches, the lower first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Floorplan {
    pub cores_per_switch: usize,
    /// The switches that hold another number of cores. A transit switch holds none.
    pub terminals: BTreeMap<usize, usize>,
    pub positions: BTreeMap<usize, Position>,
    pub lengths: BTreeMap<[usize; 2], f64>,
    pub cycles: BTreeMap<[usize; 2], u16>,
    /// The user's own names for switches.
    pub names: BTreeMap<usize, String>,
}

impl Default for Floorplan {
    fn default() -> Self {
        let (terminals, positions, lengths, cycles, names) = Default::default();
        Self { cores_per_switch: 1, terminals, positions, lengths, cycles, names }
    }
}

impl Floorplan {
    pub(super) fn terminals_at(&self, switch: Switch) -> usize {
        self.terminals.get(&switch.number()).copied().unwrap_or(self.cores_per_switch)
    }

    /// Whether no model could tell it from the default.
    pub fn is_usual(&self) -> bool {
        self.cores_per_switch == 1
            && self.terminals.is_empty()
            && self.positions.is_empty()
            && self.lengths.is_empty()
            && self.cycles.is_empty()
    }
}
