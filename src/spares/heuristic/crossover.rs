//! Joins the best parts of two assignments.
//!
//! A spare link interacts only with those near it. So on a large network each run of a search is
//! lucky in some places and unlucky in others, and the best run alone wastes the others' luck.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::base::sorting::InOrder;
use crate::spares::choices::{NO_SPARE, Slot};
use crate::spares::ranking::{Ranking, Scored};

/// `best`, with each part of `other` that improves it.
pub(super) fn crossed(ranking: Ranking<'_>, mut best: Scored, other: &[Slot]) -> Scored {
    for part in parts(ranking, &best.assignment, other) {
        let links = |slots: &[Slot]| part.iter().filter(|&&it| slots[it] != NO_SPARE).count();
        if links(&best.assignment) != links(other) {
            continue;
        }
        let mut score = best.score;
        let change = |&it: &usize| ranking.change(&mut score, &mut best.assignment, it, other[it]);
        let before = part.iter().map(change).collect_vec();
        if ranking.beats(score, best.score) {
            best.score = score;
        } else {
            part.iter().zip(before).for_each(|(&owner, slot)| best.assignment[owner] = slot);
        }
    }
    ranking.scored(&best.assignment)
}

/// The owners that differ, in groups that share no switch in either assignment. Each group can
/// therefore change sides alone, and no switch gets more links than it has ports.
fn parts(ranking: Ranking<'_>, one: &[Slot], other: &[Slot]) -> Vec<Vec<usize>> {
    let owners = &ranking.choices.owners;
    let mut groups = UnionFind::new(owners.len() + ranking.choices.switches);
    let differing = (0..owners.len()).filter(|&owner| one[owner] != other[owner]);
    for owner in differing.clone() {
        let alternates = [one, other].map(|slots| owners[owner].alternate(slots[owner]));
        for alternate in alternates.into_iter().flatten() {
            groups.union(owner, owners.len() + alternate.index());
        }
    }
    let grouped = differing.in_order_of(|&owner| groups.find(owner)).collect_vec();
    grouped.chunk_by(|&a, &b| groups.equiv(a, b)).map(<[usize]>::to_vec).collect()
}
