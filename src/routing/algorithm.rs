//! The routing algorithms of whole networks, behind one interface.
//!
//! An algorithm lists the moves that a packet may make, best first, without looking at faults.

use super::moves::{Guard, Move, Moves, View};
use super::turn_model::Phases;
use super::{fault_tolerant, odd_even, turn_model};
use crate::base::error::{Error, Result};
use crate::network::{Direction, Grid, Switch};

/// A routing algorithm. All but the last take shortest paths only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Routing {
    /// Along the row, then along the column.
    #[default]
    Xy,
    /// Along the column, then along the row.
    Yx,
    /// XY where that whole path works, else YX.
    XyYx,
    /// Adaptive, once all westward hops are made.
    WestFirst,
    /// Adaptive, until only northward hops are left.
    NorthLast,
    /// Adaptive among west and south, then among east and north.
    NegativeFirst,
    /// Adaptive, with turns banned by the parity of the column.
    OddEven,
    /// Any shortest path.
    MinimalAdaptive,
    /// Negative-first with detours, for the mesh and the hex.
    FtNegativeFirst,
}

impl Routing {
    pub(crate) const ALL: [Self; 9] = [
        Self::Xy,
        Self::Yx,
        Self::XyYx,
        Self::WestFirst,
        Self::NorthLast,
        Self::NegativeFirst,
        Self::OddEven,
        Self::MinimalAdaptive,
        Self::FtNegativeFirst,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Xy => "xy",
            Self::Yx => "yx",
            Self::XyYx => "xy-yx",
            Self::WestFirst => "west-first",
            Self::NorthLast => "north-last",
            Self::NegativeFirst => "negative-first",
            Self::OddEven => "odd-even",
            Self::MinimalAdaptive => "minimal-adaptive",
            Self::FtNegativeFirst => "ft-negative-first",
        }
    }

    /// Whether routers choose among moves. Otherwise the source fixes the whole path.
    pub(crate) fn is_adaptive(self) -> bool {
        !matches!(self, Self::Xy | Self::Yx | Self::XyYx)
    }

    pub(crate) fn is_minimal(self) -> bool {
        self != Self::FtNegativeFirst
    }

    /// The algorithms that a source chooses from, best first. A packet keeps its own to the end.
    pub(crate) fn orders(self) -> &'static [Self] {
        match self {
            Self::XyYx => &[Self::Xy, Self::Yx],
            _ => std::slice::from_ref(&Self::ALL[self as usize]),
        }
    }

    fn phases(self) -> Phases {
        // East, west, north, south, north-east and south-west.
        match self {
            Self::Xy | Self::XyYx => [0, 0, 2, 2, 1, 1],
            Self::Yx => [2, 2, 0, 0, 1, 1],
            Self::WestFirst => [1, 0, 1, 1, 1, 0],
            Self::NorthLast => [0, 0, 1, 0, 1, 0],
            Self::NegativeFirst => [1, 0, 1, 0, 1, 0],
            _ => [0; 6],
        }
    }

    /// Refuses a network that the algorithm has no rules for.
    pub(crate) fn check(self, grid: Grid) -> Result<()> {
        let (reason, hint) = match (self, grid.topology) {
            (Self::FtNegativeFirst, topology) if topology.is_wrapped() => (
                "its detours follow the south and west edges, and a torus has none",
                "use ⟦topology mesh⟧ or hex, or ⟦routing negative-first⟧",
            ),
            (Self::OddEven, topology) if topology.has_diagonals() => (
                "it has no rules for diagonal links",
                "use ⟦topology mesh⟧ or torus, or another ⟦routing⟧",
            ),
            (Self::OddEven, topology) if topology.rings()[0] && grid.mesh.columns() % 2 == 1 => (
                "odd and even columns must alternate all round a ring",
                "give an even number of columns, or another ⟦routing⟧",
            ),
            _ => return Ok(()),
        };
        Err(Error::input(format!("{} cannot route a {grid}: {reason}", self.name()))
            .of_setting("routing")
            .help(hint))
    }

    /// The moves of a packet at `at` that is bound for another switch. XY-YX gives those of XY.
    pub(crate) fn moves(
        self,
        grid: Grid,
        at: Switch,
        arrival: Option<Direction>,
        to: Switch,
    ) -> Moves {
        let view = View { grid, at, arrival, offset: grid.offset(at, to) };
        let mut moves = Moves::new(at);
        match self {
            Self::FtNegativeFirst => fault_tolerant::moves(&view, &mut moves),
            Self::OddEven => odd_even::moves(&view, &mut moves),
            _ => turn_model::moves(self.phases(), &view, &mut moves),
        }
        moves
    }

    /// The moves that the turn rules allow at `at`, wherever the packet is bound.
    pub(crate) fn turns(
        self,
        grid: Grid,
        at: Switch,
        arrival: Option<Direction>,
    ) -> impl Iterator<Item = Move> {
        grid.links_from(at).filter_map(move |link| {
            let (place, next) = (grid.place(at), link.direction());
            let guard = match (self, arrival) {
                (_, None) => Some(Guard::default()),
                (Self::FtNegativeFirst, Some(last)) => fault_tolerant::turn(place, last, next),
                (Self::OddEven, Some(last)) => {
                    odd_even::allows(place.0, last, next).then(Guard::default)
                }
                (_, Some(last)) => {
                    turn_model::allows(self.phases(), last, next).then(Guard::default)
                }
            };
            Some(Move { link, guard: guard? })
        })
    }
}
