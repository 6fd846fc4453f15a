//! Paths that can be taken up and laid again one by one, and stay fit for a table throughout: no
//! cycle among their turns, and one row for each arrival.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::channels::{Channels, Demand, Walks, add_load, by_destination};
use super::turns::Turns;
use crate::recovery::deadline::Deadline;

/// The value for no channel, and for no row.
const NONE: u32 = u32::MAX;

pub(super) struct Layout<'a> {
    pub demands: &'a [Demand],
    /// One that is taken up is empty.
    pub walks: Walks,
    pub loads: Vec<f64>,
    /// The demands to each core.
    pub groups: Vec<Vec<usize>>,
    /// Steps of searches so far.
    pub work: usize,
    /// Once it has passed, no new path is found.
    pub deadline: Deadline<'a>,
    group_of: Vec<usize>,
    turns: Turns<'a>,
    /// How many walks take each turn.
    users: Vec<u32>,
    /// For the search in hand, where each row of its group leads.
    rows: Vec<u32>,
    /// By channel and last for the entry, the fewest hops in which that search has reached it.
    reached_in: Vec<u32>,
}

/// A path's last channel, and its place among the steps before it.
#[derive(Clone, Copy)]
struct Step {
    held: u32,
    before: u32,
}

impl<'a> Layout<'a> {
    /// `walks` must be fit for a table.
    pub fn new(
        channels: &'a Channels<'a>,
        demands: &'a [Demand],
        walks: Walks,
        deadline: Deadline<'a>,
    ) -> Self {
        let (groups, mut group_of) = (by_destination(demands), vec![0; demands.len()]);
        for (group, members) in groups.iter().enumerate() {
            members.iter().for_each(|&index| group_of[index] = group);
        }
        let taken = || walks.iter().flat_map(|walk| walk.iter().copied().tuple_windows());
        let mut users = vec![0; channels.count() * channels.network.most_links()];
        taken().for_each(|(held, next)| users[turn_index(channels, held, next)] += 1);
        Self {
            demands,
            loads: channels.loads(demands, &walks),
            turns: Turns::new(channels, taken()),
            walks,
            groups,
            work: 0,
            deadline,
            group_of,
            users,
            rows: vec![NONE; channels.rows()],
            reached_in: vec![NONE; channels.count() + 1],
        }
    }

    pub fn channels(&self) -> &'a Channels<'a> {
        self.turns.channels
    }

    pub fn peak(&self) -> f64 {
        self.loads.iter().copied().fold(0.0, f64::max)
    }

    fn lift(&mut self, index: usize) -> Vec<u32> {
        let walk = std::mem::take(&mut self.walks[index]);
        add_load(&mut self.loads, &walk, -self.demands[index].volume);
        for (held, next) in walk.iter().copied().tuple_windows() {
            let users = &mut self.users[turn_index(self.turns.channels, held, next)];
            *users -= 1;
            if *users == 0 {
                self.turns.forbid(held, next);
            }
        }
        walk
    }

    /// Lays the walk, or names a turn of it that would close a cycle.
    fn lay(&mut self, index: usize, walk: Vec<u32>) -> Result<(), (u32, u32)> {
        self.turns.allow_walk(&walk)?;
        add_load(&mut self.loads, &walk, self.demands[index].volume);
        for (held, next) in walk.iter().copied().tuple_windows() {
            self.users[turn_index(self.turns.channels, held, next)] += 1;
        }
        self.walks[index] = walk;
        Ok(())
    }

    /// Takes up `some` demands, and lays them in that order on their cheapest paths of at most
    /// `most_hops`. If one finds none, all go back. `price` is at least 1, and takes a channel, its
    /// load and the demand's volume.
    pub fn lay_again(
        &mut self,
        some: &[usize],
        most_hops: impl Fn(usize) -> usize,
        price: impl Fn(u32, f64, f64) -> f64,
    ) -> bool {
        if some.is_empty() || self.deadline.check().is_none() {
            return some.is_empty();
        }
        let old = some.iter().map(|&index| self.lift(index)).collect_vec();
        if some.iter().all(|&index| self.lay_cheapest(index, most_hops(index), &price)) {
            return true;
        }
        some.iter().for_each(|&index| _ = self.lift(index));
        for (&index, walk) in some.iter().zip(old) {
            self.lay(index, walk).expect("the same walks had no cycle before");
        }
        false
    }

    fn lay_cheapest(
        &mut self,
        index: usize,
        most_hops: usize,
        price: &impl Fn(u32, f64, f64) -> f64,
    ) -> bool {
        /// Past this many, the turns in use leave the flow no good way.
        const MOST_TURNS_REFUSED: usize = 12;
        self.mark_rows(index, |next| next);
        let (mut refused, mut is_laid) = (Vec::new(), false);
        while !is_laid && refused.len() <= MOST_TURNS_REFUSED && self.deadline.check().is_some() {
            let Some(walk) = self.cheapest(index, most_hops, &refused, price) else { break };
            match self.lay(index, walk) {
                Ok(()) => is_laid = true,
                Err(turn) => refused.push(turn),
            }
        }
        self.mark_rows(index, |_| NONE);
        is_laid
    }

    fn mark_rows(&mut self, index: usize, row: impl Fn(u32) -> u32) {
        let channels = self.channels();
        for &other in &self.groups[self.group_of[index]] {
            channels
                .rows_along(&self.walks[other])
                .for_each(|(at, next)| self.rows[at] = row(next));
        }
        self.work += self.groups[self.group_of[index]].len() / 4;
    }

    /// A*. Where hops are scarce, a dearer way to a channel is followed too if it is shorter.
    fn cheapest(
        &mut self,
        index: usize,
        most_hops: usize,
        refused: &[(u32, u32)],
        price: &impl Fn(u32, f64, f64) -> f64,
    ) -> Option<Vec<u32>> {
        let (channels, Demand { entry, exit, volume, .. }) = (self.channels(), self.demands[index]);
        let (start, counts_hops) = (channels.count() as u32, most_hops < channels.count());
        // A price is never negative, so its bits are in its order.
        let mut queue = BinaryHeap::from([Reverse((0_u64, 0, 0_u64, 0, start, NONE))]);
        let (mut steps, mut found) = (Vec::<Step>::new(), None);
        while let Some(Reverse((_, _, paid, hops, held, before))) = queue.pop() {
            if self.reached_in[held as usize] <= hops {
                continue;
            }
            self.reached_in[held as usize] = if counts_hops { hops } else { 0 };
            let here = steps.len() as u32;
            steps.push(Step { held, before });
            let came_by = (held != start).then(|| channels.link(held));
            let at = came_by.map_or(entry, |link| link.to);
            let back = || {
                let back = std::iter::successors(steps.last(), |it| steps.get(it.before as usize));
                back.map(|step| step.held).filter(|&it| it != start)
            };
            if at == exit {
                let mut walk = back().collect_vec();
                walk.reverse();
                found = Some(walk);
                break;
            }
            let row = self.rows[channels.row(came_by.map(|_| held), at)];
            for next in if row == NONE { channels.leaving(at) } else { row..row + 1 } {
                let to = channels.link(next).to;
                let left = channels.network.hops(to, exit);
                let is_open = came_by.is_none_or(|link| link.from != to)
                    && hops as usize + 1 + left <= most_hops
                    && !refused.contains(&(held, next))
                    && channels.may_visit(to, back());
                let paid = f64::from_bits(paid) + price(next, self.loads[next as usize], volume);
                if is_open && paid.is_finite() {
                    let at_least = (paid + left as f64).to_bits();
                    queue.push(Reverse((at_least, left, paid.to_bits(), hops + 1, next, here)));
                }
            }
        }
        self.work += steps.len();
        steps.iter().for_each(|step| self.reached_in[step.held as usize] = NONE);
        found
    }
}

fn turn_index(channels: &Channels<'_>, held: u32, next: u32) -> usize {
    let first = channels.leaving(channels.link(held).to).start;
    held as usize * channels.network.most_links() + (next - first) as usize
}
