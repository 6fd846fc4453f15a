//! Renumberings of a network's terminals that keep every distance.
//!
//! A proof may use any set of them: of the cheapest placements, the first in order has no image
//! that comes before it. So the search here may give up early, and then only the proof is slower.

use itertools::Itertools;

use super::{Distances, Mesh, Switch};
use crate::base::sorting::InOrder;

/// A proof keeps a bit for each.
pub(crate) const MOST_SYMMETRIES: usize = 128;

/// The index of each terminal's image.
type Symmetry = Vec<usize>;

impl Distances {
    /// Some of the symmetries, the identity first.
    pub fn symmetries(&self) -> Vec<Symmetry> {
        /// Past this, finding them costs more than a proof could gain.
        const MOST_TERMINALS: usize = 100;
        if let Some(mesh) = self.manhattan {
            return mirrorings(mesh);
        }
        match self.table().len().isqrt() {
            size @ ..=MOST_TERMINALS => {
                let mut found = Finder::new(size, self.table()).first_two_steps();
                found.retain(|images| self.fractions().is_none_or(|all| keeps(all, images)));
                found
            }
            size => vec![(0..size).collect()],
        }
    }
}

/// The search reads whole distances, which may hide a difference.
fn keeps(distances: &[f64], images: &Symmetry) -> bool {
    const ROUNDING: f64 = 1e-14;
    let moved =
        images.iter().cartesian_product(images).map(|(a, b)| distances[a * images.len() + b]);
    moved.zip(distances).all(|(moved, own)| (moved - own).abs() <= ROUNDING * own)
}

fn mirrorings(mesh: Mesh) -> Vec<Symmetry> {
    let image = |turn: usize, switch: Switch| {
        let (row, column) = mesh.turned(turn, mesh.position(switch));
        mesh.at(row, column).index()
    };
    let all = (0..if mesh.rows() == mesh.columns() { 8 } else { 4 })
        .map(|turn| mesh.switches().map(|switch| image(turn, switch)).collect_vec());
    all.unique().collect()
}

struct Finder<'a> {
    size: usize,
    distances: &'a [u16],
    /// Each switch's distances in order. A switch's image has the same.
    profiles: Vec<Vec<u16>>,
    steps_left: usize,
    found: Vec<Symmetry>,
}

impl<'a> Finder<'a> {
    fn new(size: usize, distances: &'a [u16]) -> Self {
        /// The search gives up after this many steps, which take some hundredths of a second.
        const MOST_STEPS: usize = 2_000_000;
        let profiles = distances.chunks(size).map(|row| row.iter().copied().in_order().collect());
        let found = vec![(0..size).collect()];
        Self { size, distances, profiles: profiles.collect(), steps_left: MOST_STEPS, found }
    }

    /// Those that take a first core to the lowest switch that is like its own, and then a second.
    fn first_two_steps(mut self) -> Vec<Symmetry> {
        let lowest = (0..self.size).filter(|&switch| !self.lower(None, switch)).collect_vec();
        for (fixed, switch) in lowest.into_iter().cartesian_product(0..self.size) {
            self.lower(Some(fixed), switch);
        }
        self.found
    }

    /// Whether a symmetry that keeps `fixed` takes `switch` to a lower one. A new one is recorded.
    fn lower(&mut self, fixed: Option<usize>, switch: usize) -> bool {
        let serves = |images: &Symmetry| {
            fixed.is_none_or(|fixed| images[fixed] == fixed) && images[switch] < switch
        };
        if self.found.iter().any(serves) {
            return true;
        }
        if self.found.len() == MOST_SYMMETRIES || fixed == Some(switch) {
            return false;
        }
        // Near switches go first, since they leave each other the fewest images.
        let rest = (0..self.size).filter(|&other| other != switch && Some(other) != fixed);
        let rest = rest.in_order_of(|&other| self.hops(switch, other)).collect_vec();
        let new = (0..switch).find_map(|image| {
            let mut pairs = fixed.map(|fixed| (fixed, fixed)).into_iter().collect_vec();
            self.extend(&mut pairs, (switch, image), &rest).then_some(pairs)
        });
        let new = new.map(|pairs| pairs.into_iter().in_order().map(|pair| pair.1).collect());
        let is_found = new.is_some();
        self.found.extend(new);
        is_found
    }

    fn hops(&self, one: usize, other: usize) -> u16 {
        self.distances[one * self.size + other]
    }

    /// Adds a switch with its image, and then images for the `rest`, if all distances can be kept.
    fn extend(
        &mut self,
        pairs: &mut Vec<(usize, usize)>,
        new: (usize, usize),
        rest: &[usize],
    ) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        let keeps = |old: &(usize, usize)| {
            old.1 != new.1 && self.hops(old.0, new.0) == self.hops(old.1, new.1)
        };
        if self.steps_left == 0
            || !pairs.iter().all(keeps)
            || self.profiles[new.0] != self.profiles[new.1]
        {
            return false;
        }
        pairs.push(new);
        let Some((&next, rest)) = rest.split_first() else { return true };
        let is_whole = (0..self.size).any(|image| self.extend(pairs, (next, image), rest));
        pairs.truncate(pairs.len() - usize::from(!is_whole));
        is_whole
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::network;

    #[test]
    fn symmetries_keep_every_link_and_leave_one_switch_of_each_kind() {
        for (keys, kinds) in [
            ("mesh: 3x3", 3),
            ("mesh: 3x4", 4),
            ("mesh: 4x8\ntopology: torus", 1),
            ("mesh: 3x3\ntopology: hex", 4),
            ("mesh: 3x3x3", 4),
            ("mesh: 3x3\nabsent: [1]", 5),
            ("network: {switches: 7, links: [[1, 2], [1, 3], [3, 4], [1, 5], [5, 6], [6, 7]]}", 7),
        ] {
            let network = network(keys);
            let symmetries = crate::network::Distances::in_hops(&network).symmetries();
            for images in &symmetries {
                let moved = |index: usize| network.at(images[index]);
                for link in network.links() {
                    let (from, to) = (moved(link.from.index()), moved(link.to.index()));
                    assert!(network.link_between(from, to).is_some(), "{keys}");
                }
            }
            let lowest = (0..network.size()).filter(|&it| symmetries.iter().all(|to| to[it] >= it));
            assert_eq!(lowest.count(), kinds, "{keys}");
        }
    }
}
