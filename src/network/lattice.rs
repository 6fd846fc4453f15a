//! Finds the mesh that a network nearly is, however its switches are numbered.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Mesh, Network, Switch};

/// A mesh, and a cell of it for each switch.
pub(crate) struct Lattice {
    pub mesh: Mesh,
    /// By switch, the index of the mesh's switch in its place.
    pub cells: Vec<usize>,
}

/// A row and a column.
type Cell = [i32; 2];

const STEPS: [Cell; 4] = [[0, 1], [1, 0], [0, -1], [-1, 0]];

fn moved(cell: Cell, step: Cell) -> Cell {
    [cell[0] + step[0], cell[1] + step[1]]
}

fn are_beside(one: Cell, other: Cell) -> bool {
    (one[0] - other[0]).abs() + (one[1] - other[1]).abs() == 1
}

impl Network {
    /// The rows and columns of a grid's one layer, or else the mesh whose links are most like the
    /// network's, if they are nearly the same.
    pub fn lattice(&self) -> Option<Lattice> {
        /// The least share of links that the two have in common. With fewer, a layout for the mesh
        /// is a poor start.
        const LEAST_LIKENESS: f64 = 0.75;
        /// A further link beside the first square misleads the growth, so several are tried.
        const SEEDS: usize = 8;
        if let Some(stack) = self.shape().stack() {
            let cells = self.switches().map(|switch| switch.number() - 1).collect();
            return (stack.layers == 1).then_some(Lattice { mesh: stack.grid.mesh, cells });
        }
        let size = self.size() as i32;
        let row_by_row = (2..size)
            .filter(|columns| size % columns == 0)
            .map(|columns| (0..size).map(|index| [index / columns, index % columns]).collect_vec());
        let seeds = self.switches().step_by(self.size().div_ceil(SEEDS));
        let grown = seeds.filter_map(|seed| Growth::from(self, seed));
        let rated = row_by_row.chain(grown).filter_map(|cells| self.rated(&cells));
        let best = rated.min_by(|a, b| b.0.total_cmp(&a.0))?;
        (best.0 >= LEAST_LIKENESS).then_some(best.1)
    }

    /// The links that the network shares with the mesh round these cells, over those of either.
    fn rated(&self, cells: &[Cell]) -> Option<(f64, Lattice)> {
        let [rows, columns] =
            [0, 1].map(|axis| cells.iter().map(|it| it[axis]).minmax().into_option());
        let ((top, bottom), (left, right)) = (rows?, columns?);
        let (rows, columns) = ((bottom - top + 1) as usize, (right - left + 1) as usize);
        let links = self.links().filter(|link| link.from < link.to);
        let shared =
            links.clone().filter(|it| are_beside(cells[it.from.index()], cells[it.to.index()]));
        let (shared, of_mesh) = (shared.count(), 2 * rows * columns - rows - columns);
        let index = |cell: &Cell| (cell[0] - top) as usize * columns + (cell[1] - left) as usize;
        let lattice = Lattice {
            mesh: Mesh::new(rows, columns).ok()?,
            cells: cells.iter().map(index).collect(),
        };
        Some((shared as f64 / (links.count() + of_mesh - shared) as f64, lattice))
    }
}

/// Lays the switches out from one square of links, a square at a time.
struct Growth<'a> {
    network: &'a Network,
    cells: Vec<Option<Cell>>,
    occupants: FxHashMap<Cell, Switch>,
}

impl<'a> Growth<'a> {
    /// Each switch's cell, or `None` if `seed` is on no square.
    fn from(network: &'a Network, seed: Switch) -> Option<Vec<Cell>> {
        let mut growth =
            Self { network, cells: vec![None; network.size()], occupants: FxHashMap::default() };
        let other =
            growth.neighbours(seed).find(|&other| growth.squares_on(seed, other).count() == 2)?;
        let square = growth.squares_on(seed, other).next()?;
        for (switch, cell) in
            [seed, other, square[0], square[1]].into_iter().zip([[0, 0], [0, 1], [1, 0], [1, 1]])
        {
            growth.place(switch, cell);
        }
        // Surer steps go first, so that a doubtful one meets as many placed switches as it can.
        while growth.fill_corners() || growth.add_squares() || growth.add_any() {}
        growth.cells.into_iter().collect()
    }

    fn neighbours(&self, switch: Switch) -> impl Iterator<Item = Switch> + Clone + use<'a> {
        self.network.links_from(switch).iter().map(|link| link.to)
    }

    fn place(&mut self, switch: Switch, cell: Cell) {
        self.cells[switch.index()] = Some(cell);
        self.occupants.insert(cell, switch);
    }

    /// The unplaced switches that close a square with the link between `one` and `other`.
    fn squares_on(&self, one: Switch, other: Switch) -> impl Iterator<Item = [Switch; 2]> {
        let open = move |from: Switch| {
            self.neighbours(from)
                .filter(move |&it| it != one && it != other && self.cells[it.index()].is_none())
        };
        let pairs = open(one).cartesian_product(open(other));
        pairs.filter(|&(a, b)| self.network.link_between(a, b).is_some()).map(Into::into)
    }

    /// The free cells beside the switch's placed neighbours, each with how many it is beside.
    fn offers(&self, switch: Switch) -> impl Iterator<Item = (usize, Cell)> {
        let placed = self.neighbours(switch).filter_map(|other| self.cells[other.index()]);
        let around = placed.flat_map(|cell| STEPS.map(|step| moved(cell, step)));
        around.filter(|cell| !self.occupants.contains_key(cell)).sorted().dedup_with_count()
    }

    fn unplaced(&self) -> Vec<Switch> {
        self.network.switches().filter(|it| self.cells[it.index()].is_none()).collect()
    }

    /// Places the switches that have just one free cell beside two of their neighbours.
    fn fill_corners(&mut self) -> bool {
        let (mut queue, before) = (VecDeque::from(self.unplaced()), self.occupants.len());
        while let Some(switch) = queue.pop_front() {
            let corner = self.offers(switch).filter(|offer| offer.0 >= 2).exactly_one().ok();
            if let Some((_, cell)) = corner.filter(|_| self.cells[switch.index()].is_none()) {
                self.place(switch, cell);
                queue.extend(self.neighbours(switch));
            }
        }
        self.occupants.len() > before
    }

    /// Starts a new row or column, on the side where the most squares agree that there is one.
    fn add_squares(&mut self) -> bool {
        let square_on = |from: Switch, to: Switch| {
            let [one, other] = [self.cells[from.index()]?, self.cells[to.index()]?];
            let across = are_beside(one, other).then(|| [other[1] - one[1], one[0] - other[0]])?;
            let is_taken =
                |step: Cell| [one, other].map(|it| self.occupants.contains_key(&moved(it, step)));
            let is_an_edge =
                is_taken(across) == [false; 2] && is_taken(across.map(|it| -it)) == [true; 2];
            let square = self.squares_on(from, to).exactly_one().ok().filter(|_| is_an_edge)?;
            Some([(square[0], moved(one, across)), (square[1], moved(other, across))])
        };
        let squares = self.network.links().filter_map(|it| square_on(it.from, it.to)).collect_vec();
        let votes = squares.iter().flatten().copied().counts();
        let best = squares.into_iter().max_by_key(|square| votes[&square[0]] + votes[&square[1]]);
        best.into_iter().flatten().for_each(|(switch, cell)| self.place(switch, cell));
        best.is_some()
    }

    /// Places one switch that missing links have left on no square, as snugly as it can.
    fn add_any(&mut self) -> bool {
        let snugness = |cell: Cell| {
            STEPS.iter().filter(|&&step| self.occupants.contains_key(&moved(cell, step))).count()
        };
        let offers = self.unplaced().into_iter().flat_map(|switch| {
            self.offers(switch).map(move |(linked, cell)| (linked, snugness(cell), switch, cell))
        });
        let best = offers.max();
        best.inspect(|&(.., switch, cell)| self.place(switch, cell)).is_some()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::SliceRandom;

    use super::*;
    use crate::base::control::Control;
    use crate::testing::network;

    #[test]
    fn a_mesh_is_found_again_with_a_few_links_changed_and_its_switches_shuffled() {
        let mesh = network("mesh: 9x12");
        for seed in 0..20 {
            let mut random = Control::new().random(seed);
            let mut numbers = (1..=mesh.size()).collect_vec();
            numbers.shuffle(&mut random);
            let mut links = mesh.links().filter(|it| it.from < it.to).collect_vec();
            links.shuffle(&mut random);
            let kept = links[4..].iter().map(|it| [it.from.index(), it.to.index()]);
            let further =
                (0..4).map(|_| [random.random_range(0..50), random.random_range(50..108)]);
            let links = kept.chain(further).unique().map(|ends| ends.map(|it| numbers[it]));
            let keys = format!("network: {{switches: 108, links: {:?}}}", links.collect_vec());
            let Lattice { mesh: found, cells } = network(&keys).lattice().unwrap();
            let cell = |switch: Switch| Switch::from_index(cells[numbers[switch.index()] - 1]);
            let found = Network::of_mesh(found);
            let is_kept = mesh.links().all(|it| found.hops(cell(it.from), cell(it.to)) == 1);
            assert!(is_kept, "seed {seed}: {found}");
        }
    }

    #[test]
    fn a_ring_and_a_star_are_no_mesh() {
        let ring = (1..=36).map(|it| [it, it % 36 + 1]).collect_vec();
        let star = (2..=16).map(|it| [1, it]).collect_vec();
        for (size, links) in [(36, ring), (16, star)] {
            assert!(
                network(&format!("network: {{switches: {size}, links: {links:?}}}"))
                    .lattice()
                    .is_none()
            );
        }
    }
}
