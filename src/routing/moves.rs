//! What a routing algorithm reads, and the moves that it offers.

use std::ops::Deref;

use crate::faults::FaultSet;
use crate::network::{Direction, Grid, Link, Switch};

/// Where a packet is and where it is bound: all that an algorithm reads.
#[derive(Clone, Copy, Debug)]
pub(super) struct View {
    pub grid: Grid,
    pub at: Switch,
    /// The way that it was travelling, or `None` at its source.
    pub arrival: Option<Direction>,
    /// Columns to the east and rows to the north of here that its destination lies.
    pub offset: (i32, i32),
}

/// A condition on the switches next to the one that a packet is leaving.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Guard {
    pub down: Option<Direction>,
    pub up: Option<Direction>,
}

impl Guard {
    /// The switch that must be down, and the one that must be up.
    pub fn switches(self, grid: Grid, at: Switch) -> [Option<Switch>; 2] {
        [self.down, self.up].map(|direction| grid.beside(at, direction?))
    }
}

/// A link that a packet may take, if the link works and the guard holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Move {
    pub link: Link,
    pub guard: Guard,
}

impl Move {
    pub fn is_open(self, grid: Grid, faults: &FaultSet, arrival: Option<Direction>) -> bool {
        let guard_holds = || {
            let [down, up] = self.guard.switches(grid, self.link.from);
            down.is_none_or(|down| !faults.is_up(down)) && up.is_none_or(|up| faults.is_up(up))
        };
        faults.passes(self.link, self.link.turns_from(arrival))
            && (self.guard == Guard::default() || guard_holds())
    }
}

/// A packet's moves, best first. It lives on the stack, since every hop makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moves {
    moves: [Move; Self::MOST],
    count: usize,
}

impl Moves {
    const MOST: usize = 5;

    pub(super) fn new(at: Switch) -> Self {
        let link = Link::placeholder(at);
        Self { moves: [Move { link, guard: Guard::default() }; Self::MOST], count: 0 }
    }

    /// Adds a move, where the network has its link.
    pub(super) fn offer(&mut self, view: &View, direction: Direction, guard: Guard) {
        if let Some(link) = view.grid.link(view.at, direction) {
            self.moves[self.count] = Move { link, guard };
            self.count += 1;
        }
    }
}

impl Deref for Moves {
    type Target = [Move];

    fn deref(&self) -> &[Move] {
        &self.moves[..self.count]
    }
}
