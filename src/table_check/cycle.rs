//! Finds a cycle in a channel dependency graph.

use std::collections::BTreeMap;

use super::tables::Turns;
use crate::base::sorting::InOrder;

/// A one-way link, as the numbers of its switches.
type Channel = (usize, usize);

/// Links that each wait for the next, and the last for the first. The lowest comes first.
pub(super) fn find(turns: &Turns) -> Option<Vec<Channel>> {
    let mut waits_for: BTreeMap<Channel, Vec<Channel>> = BTreeMap::new();
    for [from, at, to] in turns.iter().map(|turn| turn.map(|it| it.number())).in_order() {
        waits_for.entry((from, at)).or_default().push((at, to));
    }
    // A depth-first search takes each dependency off the graph as it follows it, and so ends.
    let starts: Vec<Channel> = waits_for.keys().copied().collect();
    let (mut path, mut depths) = (Vec::new(), BTreeMap::new());
    for start in starts {
        let mut next = Some(start);
        while let Some(channel) = next {
            if let Some(depth) = depths.insert(channel, path.len()) {
                let mut cycle: Vec<Channel> = path.split_off(depth);
                let lowest = (0..cycle.len()).min_by_key(|&it| cycle[it])?;
                cycle.rotate_left(lowest);
                return Some(cycle);
            }
            path.push(channel);
            next = None;
            while let (None, Some(&last)) = (next, path.last()) {
                next = waits_for.get_mut(&last).and_then(Vec::pop);
                if next.is_none() {
                    depths.remove(&last);
                    path.pop();
                }
            }
        }
    }
    None
}
