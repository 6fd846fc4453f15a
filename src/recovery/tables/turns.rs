//! A set of turns that never holds a cycle, so that paths made of them cannot deadlock.
//!
//! The channels are kept in an order that every turn follows. A new turn against that order is
//! checked by a search between its two channels alone (Marchetti-Spaccamela et al. 1996).

use super::channels::Channels;
use crate::base::bits::ones;

#[derive(Clone)]
pub(super) struct Turns<'a> {
    pub channels: &'a Channels<'a>,
    /// For each channel, a bit for each that may follow it, among those that leave its far end.
    allowed: Vec<u32>,
    /// Every turn leads from an earlier channel to a later one.
    order: Vec<u32>,
    ranks: Vec<u32>,
    is_reached: Vec<bool>,
    reached: Vec<u32>,
}

impl<'a> Turns<'a> {
    /// `turns` must have no cycle.
    pub fn new(channels: &'a Channels<'a>, turns: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let count = channels.count();
        let mut set = Self {
            channels,
            allowed: vec![0; count],
            order: Vec::new(),
            ranks: vec![0; count],
            is_reached: vec![false; count],
            reached: Vec::new(),
        };
        let mut waits_for = vec![0_u32; count];
        for (held, next) in turns {
            waits_for[next as usize] += u32::from(!set.allows(held, next));
            set.allowed[held as usize] |= set.bit(held, next);
        }
        let mut order: Vec<u32> =
            (0..count as u32).filter(|&it| waits_for[it as usize] == 0).collect();
        for rank in 0..count {
            let held = *order.get(rank).expect("the turns have no cycle");
            set.ranks[held as usize] = rank as u32;
            for next in set.after(held) {
                waits_for[next as usize] -= 1;
                order.extend((waits_for[next as usize] == 0).then_some(next));
            }
        }
        Self { order, ..set }
    }

    #[inline]
    fn bit(&self, held: u32, next: u32) -> u32 {
        1 << (next - self.channels.leaving(self.channels.link(held).to).start)
    }

    pub fn allows(&self, held: u32, next: u32) -> bool {
        self.allowed[held as usize] & self.bit(held, next) != 0
    }

    /// The channels that may follow `held`.
    #[inline]
    pub fn after(&self, held: u32) -> impl Iterator<Item = u32> + Clone + use<> {
        let first = self.channels.leaving(self.channels.link(held).to).start;
        ones(self.allowed[held as usize].into()).map(move |bit| first + bit as u32)
    }

    pub fn order(&self) -> &[u32] {
        &self.order
    }

    pub fn forbid(&mut self, held: u32, next: u32) {
        self.allowed[held as usize] &= !self.bit(held, next);
    }

    /// Allows a turn unless it would close a cycle, and says whether it did.
    pub fn allow(&mut self, held: u32, next: u32) -> bool {
        let fits =
            self.ranks[held as usize] < self.ranks[next as usize] || self.move_behind(held, next);
        if fits {
            self.allowed[held as usize] |= self.bit(held, next);
        }
        fits
    }

    /// Allows all the turns of a walk, or none of them and names one that would close a cycle.
    pub fn allow_walk(&mut self, walk: &[u32]) -> Result<(), (u32, u32)> {
        let turns = walk.windows(2).map(|turn| (turn[0], turn[1]));
        let new: Vec<_> = turns.filter(|&(held, next)| !self.allows(held, next)).collect();
        let Some(failed) = new.iter().position(|&(held, next)| !self.allow(held, next)) else {
            return Ok(());
        };
        new[..failed].iter().for_each(|&(held, next)| self.forbid(held, next));
        Err(new[failed])
    }

    /// Moves `next`, and all that it leads to, behind `held`, unless `held` is among those.
    fn move_behind(&mut self, held: u32, next: u32) -> bool {
        let (first, last) = (self.ranks[next as usize], self.ranks[held as usize]);
        self.reached.clear();
        self.reached.push(next);
        self.is_reached[next as usize] = true;
        // Breadth first, since most cycles are short.
        let mut visited = 0;
        while visited < self.reached.len() && !self.is_reached[held as usize] {
            for onward in self.after(self.reached[visited]) {
                if self.ranks[onward as usize] <= last && !self.is_reached[onward as usize] {
                    self.is_reached[onward as usize] = true;
                    self.reached.push(onward);
                }
            }
            visited += 1;
        }
        let is_free = !self.is_reached[held as usize];
        if is_free {
            let between = &mut self.order[first as usize..=last as usize];
            between.sort_by_key(|&channel| self.is_reached[channel as usize]);
            (first..).zip(between).for_each(|(rank, channel)| self.ranks[*channel as usize] = rank);
        }
        self.reached.iter().for_each(|&channel| self.is_reached[channel as usize] = false);
        is_free
    }

    /// Becomes the same as `other`, in its own memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.allowed.clone_from(&other.allowed);
        self.order.clone_from(&other.order);
        self.ranks.clone_from(&other.ranks);
    }
}
