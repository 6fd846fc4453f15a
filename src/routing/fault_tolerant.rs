//! Fault-tolerant negative-first for the mesh and the hex (Moriam and Fettweis, Tables I and III).
//!
//! A packet first goes west and south until its destination lies to the north-east, and then keeps
//! out of the destination's row and column for as long as it can. `docs/resilience.md` gives the
//! reading of the tables.

use super::moves::{Guard, Moves, View};
use crate::network::Direction::{self, East, North, NorthEast, South, SouthWest, West};

/// No turn leads from a positive direction to a negative one, except round a faulty edge switch.
pub(super) fn turn((x, y): (i32, i32), last: Direction, next: Direction) -> Option<Guard> {
    match (last, next) {
        (East, South) | (North, West) if x.min(y) == 1 => {
            Some(Guard { down: Some(SouthWest), up: None })
        }
        // Turning back just behind that switch would join its two detours into a ring.
        (South, North) if y == 0 => Some(Guard { down: None, up: Some(West) }),
        (West, East) if x == 0 => Some(Guard { down: None, up: Some(South) }),
        _ => (next.is_positive() || !last.is_positive()).then(Guard::default),
    }
}

pub(super) fn moves(view: &View, moves: &mut Moves) {
    let place = view.grid.place(view.at);
    let mut offer = |next: Direction, down: Option<Direction>| {
        let turn = view.arrival.map_or(Some(Guard::default()), |last| turn(place, last, next));
        // Only a detour leads to a turn that needs a switch down, so that part is already known.
        if let Some(Guard { up, .. }) = turn {
            moves.offer(view, next, Guard { down, up });
        }
    };
    let (east, north) = view.offset;
    let negative_phase = view.arrival.is_none_or(|last| !last.is_positive());
    if !negative_phase && (east < 0 || north < 0) {
        return finish_detour(view, &mut offer);
    }
    if negative_phase {
        negative_moves(view, place.0).iter().for_each(|&next| offer(next, None));
    }
    positive_moves(view).iter().for_each(|&next| offer(next, None));
    if let Some((blocked, ways_round)) = edge_detour(place, view.offset) {
        ways_round.iter().for_each(|&next| offer(next, Some(blocked)));
    }
}

fn negative_moves(view: &View, column: i32) -> &'static [Direction] {
    let hex = view.grid.topology.has_diagonals();
    match view.offset {
        // A fault on the west edge would turn the packet back, so it joins that edge last.
        (..0, ..0) if column == 1 => &[SouthWest, South, West],
        (..0, ..0) => &[SouthWest, West, South],
        (..0, _) => &[West, SouthWest, South],
        (_, ..0) => &[South, SouthWest, West],
        (_, 0) => &[South, SouthWest],
        (0, _) => &[West, SouthWest],
        // With three ways forward, the hex keeps two hops clear of the destination's lines.
        (2.., 1) if hex => &[South],
        (1, 2..) if hex => &[West],
        _ => &[],
    }
}

fn positive_moves(view: &View) -> &'static [Direction] {
    match view.offset {
        (..0, _) | (_, ..0) => &[],
        (_, 0) => &[East],
        (0, _) => &[North],
        (east, north) if east == north => &[NorthEast, East, North],
        (east, north) if east > north => &[East, NorthEast, North],
        _ => &[North, NorthEast, East],
    }
}

/// For a packet that must follow the south or west edge: its way, and the ways off the edge.
fn edge_detour(place: (i32, i32), offset: (i32, i32)) -> Option<(Direction, &'static [Direction])> {
    match (place, offset) {
        // The faulty switch would be the destination itself.
        (_, (-1 | 1, 0) | (0, -1 | 1)) => None,
        ((_, 0), (1.., 0)) => Some((East, &[NorthEast, North])),
        ((0, _), (0, 1..)) => Some((North, &[NorthEast, East])),
        ((_, 0), (..0, _)) => Some((West, &[North])),
        ((0, _), (_, ..=-1)) => Some((South, &[East])),
        _ => None,
    }
}

/// One hop off an edge: go on beside it, and turn back to it once past the faulty switches.
fn finish_detour(view: &View, offer: &mut impl FnMut(Direction, Option<Direction>)) {
    let ((x, y), (east, north)) = (view.grid.place(view.at), view.offset);
    match view.arrival {
        Some(North) if east < 0 => {
            offer(West, None);
            if x == 1 && north > 0 {
                offer(North, Some(West));
            }
        }
        Some(East) if north < 0 => {
            offer(South, None);
            if y == 1 && east > 0 {
                offer(East, Some(South));
            }
        }
        _ if east > 0 => offer(East, None),
        _ if north > 0 => offer(North, None),
        _ => {}
    }
}
