//! Meshes, tori and hexagonal networks: the same grid of switches with different links.

use std::fmt;
use std::iter::{once, repeat_n};

use itertools::iproduct;

use super::{Link, Mesh, Switch, Topology};
use crate::base::error::Result;
use crate::base::sorting::InOrder;

/// The way that a link leads. North is toward the first row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Direction {
    East,
    West,
    North,
    South,
    NorthEast,
    SouthWest,
}

impl Direction {
    pub const ALL: [Self; 6] =
        [Self::East, Self::West, Self::North, Self::South, Self::NorthEast, Self::SouthWest];

    pub fn name(self) -> &'static str {
        ["east", "west", "north", "south", "north-east", "south-west"][self as usize]
    }

    /// One hop, as columns to the east and rows to the north.
    pub fn step(self) -> (i32, i32) {
        [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)][self as usize]
    }

    pub fn opposite(self) -> Self {
        Self::ALL[self as usize ^ 1]
    }

    /// East, north and north-east are positive.
    pub fn is_positive(self) -> bool {
        self as usize & 1 == 0
    }
}

impl Link {
    /// The way that a plain grid's link leads.
    #[inline]
    pub fn direction(self) -> Direction {
        Direction::ALL[self.direction_index()]
    }

    /// Whether a packet that came this way, or from the core, turns if it leaves here.
    #[inline]
    pub fn turns_from(self, arrival: Option<Direction>) -> bool {
        arrival.is_some_and(|arrival| arrival != self.direction())
    }
}

/// The hops that a shortest path makes in one direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub direction: Direction,
    pub hops: usize,
}

/// The order in which a path takes its legs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// Along the row first.
    Xy,
    Yx,
}

/// Switches in rows and columns, linked by a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grid {
    pub topology: Topology,
    pub mesh: Mesh,
}

impl Grid {
    pub fn new(topology: Topology, mesh: Mesh) -> Result<Self> {
        topology.check_size(mesh).map(|()| Self { topology, mesh })
    }

    /// Columns from the west edge, and rows from the south edge.
    pub fn place(self, switch: Switch) -> (i32, i32) {
        let (row, column) = self.mesh.position(switch);
        (column as i32, (self.mesh.rows() - 1 - row) as i32)
    }

    /// The switch one step away in the grid, whether or not a link leads there.
    pub fn beside(self, switch: Switch, direction: Direction) -> Option<Switch> {
        self.shifted(switch, direction.step())
    }

    /// The up to eight switches around `switch`, across a torus's seam too, in order.
    pub(super) fn around(self, switch: Switch) -> impl Iterator<Item = Switch> {
        let near = iproduct!(-1..=1, -1..=1).filter_map(|step| self.shifted(switch, step));
        near.filter(|&other| other != switch).in_order()
    }

    #[inline]
    fn shifted(self, switch: Switch, (east, north): (i32, i32)) -> Option<Switch> {
        let (columns, rows) = (self.mesh.columns() as i32, self.mesh.rows() as i32);
        let (x, y) = self.place(switch);
        let (mut x, mut y) = (x + east, y + north);
        let [row_is_ring, column_is_ring] = self.topology.rings();
        if row_is_ring {
            x = x.rem_euclid(columns);
        }
        if column_is_ring {
            y = y.rem_euclid(rows);
        }
        ((0..columns).contains(&x) && (0..rows).contains(&y))
            .then(|| self.mesh.at((rows - 1 - y) as usize, x as usize))
    }

    pub fn link(self, from: Switch, direction: Direction) -> Option<Link> {
        let diagonal = matches!(direction, Direction::NorthEast | Direction::SouthWest);
        if diagonal && !self.topology.has_diagonals() {
            return None;
        }
        let index = Direction::ALL.len() * from.index() + direction as usize;
        Some(Link::new(from, self.beside(from, direction)?, index, direction as usize))
    }

    pub fn links_from(self, from: Switch) -> impl Iterator<Item = Link> {
        Direction::ALL.into_iter().filter_map(move |direction| self.link(from, direction))
    }

    /// Whether the link is one that closes a ring of a torus.
    pub fn wraps(self, link: Link) -> bool {
        let (from, to) = (self.place(link.from), self.place(link.to));
        (from.0 - to.0).abs().max((from.1 - to.1).abs()) > 1
    }

    /// Columns to the east and rows to the north from one switch to another, the short way.
    pub fn offset(self, from: Switch, to: Switch) -> (i32, i32) {
        let (from, to) = (self.place(from), self.place(to));
        if !self.topology.is_wrapped() {
            return (to.0 - from.0, to.1 - from.1);
        }
        let round = |axis: usize, from: i32, to: i32, ring: usize| {
            if !self.topology.rings()[axis] {
                return to - from;
            }
            let ahead = if to < from { to - from + ring as i32 } else { to - from };
            // Halfway round, even and odd switches go opposite ways, which balances the links.
            if 2 * ahead + from % 2 > ring as i32 { ahead - ring as i32 } else { ahead }
        };
        (round(0, from.0, to.0, self.mesh.columns()), round(1, from.1, to.1, self.mesh.rows()))
    }

    /// The at most two legs of a shortest path: along a row, a diagonal and a column, in that
    /// order. This is the one definition of XY: paths, detours and the turn models all take these
    /// legs.
    #[inline]
    pub fn legs(self, (east, north): (i32, i32)) -> impl Iterator<Item = Leg> + Clone {
        let diagonal = match self.topology.has_diagonals() {
            true => east.min(north).max(0) + east.max(north).min(0),
            false => 0,
        };
        let axes = [
            (Direction::East, east - diagonal),
            (Direction::NorthEast, diagonal),
            (Direction::North, north - diagonal),
        ];
        axes.into_iter().filter(|&(_, hops)| hops != 0).map(|(positive, hops)| Leg {
            direction: if hops > 0 { positive } else { positive.opposite() },
            hops: hops.unsigned_abs() as usize,
        })
    }

    /// The switches of a shortest path in dimension order, both ends included.
    #[inline]
    pub fn path(self, from: Switch, to: Switch, order: Order) -> impl Iterator<Item = Switch> {
        let mut legs = self.legs(self.offset(from, to));
        let (first, second) = (legs.next(), legs.next());
        let legs = if order == Order::Xy { [first, second] } else { [second, first] };
        let steps =
            legs.into_iter().flatten().flat_map(|leg| repeat_n(leg.direction.step(), leg.hops));
        let (columns, rows) = (self.mesh.columns() as i32, self.mesh.rows() as i32);
        // Only a torus's paths pass an edge, and then by one step.
        let wrap = |at: i32, size: i32| {
            if at < 0 {
                size - 1
            } else if at == size {
                0
            } else {
                at
            }
        };
        let (mut x, mut y) = self.place(from);
        once(from).chain(steps.map(move |(east, north)| {
            (x, y) = (wrap(x + east, columns), wrap(y + north, rows));
            self.mesh.at((rows - 1 - y) as usize, x as usize)
        }))
    }
}

/// `4x4 torus`.
impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.mesh, self.topology.name())
    }
}
