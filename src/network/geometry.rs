//! Where switches lie and what they are called, and how long and how slow links are.

use super::floorplan::{Floorplan, Position};
use super::{Link, Network, Switch};

fn ends(link: Link) -> [usize; 2] {
    [link.from.min(link.to), link.from.max(link.to)].map(Switch::number)
}

impl Network {
    /// Where the switch lies: at its column and row on one layer of a grid, and on any other
    /// network where the floorplan puts it.
    pub fn position(&self, switch: Switch) -> Option<Position> {
        match self.shape().stack().filter(|stack| stack.layers == 1) {
            Some(layer) => {
                let [_, row, column] = layer.place(switch.number());
                Some([column as f64, row as f64])
            }
            None => self.floorplan().positions.get(&switch.number()).copied(),
        }
    }

    /// The user's own name for the switch.
    pub fn name(&self, switch: Switch) -> Option<&str> {
        self.floorplan().names.get(&switch.number()).map(String::as_str)
    }

    /// `7`, or `7 (east)` where the user has named the switch.
    pub fn label(&self, switch: Switch) -> String {
        self.name(switch).map_or_else(|| switch.to_string(), |name| format!("{switch} ({name})"))
    }

    /// The link's length in tile pitches: as given, else the distance between the positions that
    /// are given, else 1. A grid's own positions do not count, since a torus is laid out folded.
    pub fn length(&self, link: Link) -> f64 {
        let Floorplan { lengths, positions, .. } = self.floorplan();
        let apart = || {
            let [from, to] = ends(link).map(|number| positions.get(&number));
            Some((from?[0] - to?[0]).hypot(from?[1] - to?[1]))
        };
        lengths.get(&ends(link)).copied().or_else(apart).unwrap_or(1.0)
    }

    /// The clock cycles that a flit takes to cross the link, at least 1.
    #[inline]
    pub fn cycles(&self, link: Link) -> u16 {
        self.floorplan().cycles.get(&ends(link)).copied().unwrap_or(1)
    }

    /// The cycles of the slowest link.
    pub fn most_cycles(&self) -> u16 {
        self.floorplan().cycles.values().copied().max().unwrap_or(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn a_length_is_as_given_or_else_the_distance_or_else_one() {
        let line = network("network: {switches: 4, links: [[1, 2], [2, 3], [3, 4]]}");
        let floorplan = Floorplan {
            positions: [(1, [0.0, 0.0]), (2, [3.0, 4.0]), (3, [9.0, 9.0])].into(),
            lengths: [([2, 3], 2.5)].into(),
            cycles: [([2, 3], 2)].into(),
            ..Floorplan::default()
        };
        let line = Network::with_floorplan(line.shape().clone(), floorplan);
        let back = line.links().filter(|link| link.from > link.to);
        let figures: Vec<_> = back.map(|link| (line.length(link), line.cycles(link))).collect();
        assert_eq!(figures, [(5.0, 1), (2.5, 2), (1.0, 1)]);
        assert_eq!(line.position(line.at(3)), None);

        let torus = network("mesh: 3x4\ntopology: torus");
        assert_eq!(torus.position(torus.at(7)), Some([3.0, 1.0]));
        assert!(torus.links().all(|link| torus.length(link) == 1.0));
    }
}
