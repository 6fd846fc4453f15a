//! What a chip has beyond its graph: terminals, positions, and the length and delay of each link.

use std::collections::BTreeMap;

use super::Switch;

/// Along the rows and then down the columns, in tile pitches.
pub(crate) type Position = [f64; 2];

/// All that differs from one terminal at each switch and links of one pitch and one cycle.
/// Switches are given by their numbers, and a link by its two switches, the lower first.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Floorplan {
    pub terminals: BTreeMap<usize, usize>,
    pub positions: BTreeMap<usize, Position>,
    pub lengths: BTreeMap<[usize; 2], f64>,
    pub cycles: BTreeMap<[usize; 2], u16>,
}

impl Floorplan {
    pub(super) fn terminals_at(&self, switch: Switch) -> usize {
        self.terminals.get(&switch.number()).copied().unwrap_or(1)
    }
}
