//! Eqs. 3-11 of Moriam and Fettweis: their estimate of which pairs the fault-tolerant routing
//! connects.
//!
//! For near pairs and along the south and west edges, the paper reads the answer from the channel
//! dependency matrix, which knows every fault. Its other equations (5, 6, 8 and 11) follow the
//! algorithm until one of those applies, and it says the same of the cases that it does not print.

use super::fault_sets::{Batch, Gate};
use super::lanes::Lanes;
use super::reach::TurnGraph;
use super::recurrence::{Recurrence, Step};
use super::scenario::Setup;
use crate::network::Direction::{self, East, North, NorthEast};
use crate::network::{Grid, Switch, Topology};
use crate::routing::Move;

/// How an equation sums the matrix's entries over some output ports.
#[derive(Clone, Copy, PartialEq)]
enum Sum {
    /// Over all of them.
    Any,
    /// Over the first that works.
    First,
}

fn equation(grid: Grid, at: Switch, to: Switch) -> Option<(Sum, &'static [Direction])> {
    let (x, y) = grid.place(at);
    Some(match (grid.topology, grid.offset(at, to)) {
        // Eq. 10 is the only one that is printed for the hex.
        (Topology::Hex, (east @ 1..=3, north)) if east == north => {
            (Sum::Any, &[NorthEast, East, North])
        }
        (Topology::Hex, _) => return None,
        // Eqs. 3, 4, 7 and 9.
        (_, (1, 1..) | (1.., 1)) => (Sum::Any, &[East, North]),
        (_, (2, 2) | (3, 3)) => (Sum::First, &[East, North]),
        (_, (1.., 0)) if y == 0 => (Sum::First, &[East, North]),
        (_, (0, 1..)) if x == 0 => (Sum::First, &[North, East]),
        _ => return None,
    })
}

/// For each state of `recurrence`, where the paper counts it as connected to `to`. `reaches` is the
/// matrix's answer for each state of `turns`.
pub(super) fn connections(
    setup: &Setup,
    (recurrence, to): (&Recurrence, Switch),
    (turns, reaches): (&TurnGraph, &[Lanes]),
    batch: &Batch,
    connected: &mut Vec<Lanes>,
) {
    let grid = setup.network.grid();
    recurrence.deliveries_with(batch, connected, |at| {
        let (sum, ports) = equation(grid, at, to)?;
        let links = ports.iter().rev().filter_map(|&direction| grid.link(at, direction));
        let steps = links.map(|link| Step {
            gate: Gate::new(setup, Move { link, guard: Default::default() }),
            next: turns.after(link),
        });
        Some(steps.fold(Lanes::NONE, |later, Step { gate, next }| {
            let open = gate.open(batch);
            open & reaches[next as usize] | if sum == Sum::Any { later } else { later & !open }
        }))
    });
}
