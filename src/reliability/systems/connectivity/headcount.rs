//! One state of the construction for connectivity, where spare cores make up for lost ones.
//!
//! It counts the cores that are lost whichever block survives. Those whose fate is open stand in
//! *groups*: so many cores of one kind are lost unless the surviving connected component contains
//! one of two blocks, which may be the same. A block is required once it alone holds more of a kind
//! than can be spared, and its groups are then forgotten. So most states have no group at all.
//!
//! A block is judged when its last switch leaves the frontier. The first that has enough cores ends
//! the construction, so a state with two such connected components counts once.

use std::sync::Arc;

use super::labels::{DEAD, Labels, REQUIRED, Slot, joined};
use super::steps::{Ahead, Outcome, State, Step};
use crate::design::MOST_SPARE_CORES;

/// What every state of one construction is judged by.
pub(super) struct Quota {
    /// Each kind's spare cores.
    pub spares: Vec<u8>,
    /// The kind of each core, in the order in which they are counted.
    pub kinds: Vec<u8>,
}

const _: () = assert!(MOST_SPARE_CORES <= u8::MAX as usize, "kinds and counts take a byte");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    /// The lower first.
    blocks: [u8; 2],
    kind: u8,
    /// One less than its cores, of which no more are told apart than would be fatal.
    further: u8,
}

#[derive(Clone)]
pub(super) struct Headcount<const N: usize> {
    quota: Arc<Quota>,
    labels: Labels<N>,
    /// How many more cores of each kind may be lost. It is padded to whole words.
    slack: Vec<u8>,
    skips_claim: bool,
    /// In order, and all different but for their counts.
    groups: Vec<Group>,
}

impl<const N: usize> State for Headcount<N> {
    #[inline(always)]
    fn load(&mut self, state: &[u32]) {
        let (slack, groups) = self.labels.load(state).split_at(self.slack.len() / 4);
        self.slack.copy_from_slice(bytemuck::cast_slice(slack));
        // Kind 0 has no slack, so its byte is free for the flag.
        self.skips_claim = std::mem::take(&mut self.slack[0]) > 0;
        self.groups.clear();
        self.groups.extend(groups.iter().map(|word| {
            let [a, b, kind, further] = word.to_ne_bytes();
            Group { blocks: [a, b], kind, further }
        }));
    }

    #[inline(always)]
    fn store(&self, state: &mut Vec<u32>) {
        self.labels.store(state);
        let mut flag = u8::from(self.skips_claim);
        for &[a, b, c, d] in self.slack.as_chunks().0 {
            state.push(u32::from_ne_bytes([a | std::mem::take(&mut flag), b, c, d]));
        }
        let word =
            |it: &Group| u32::from_ne_bytes([it.blocks[0], it.blocks[1], it.kind, it.further]);
        state.extend(self.groups.iter().map(word));
    }

    #[inline(always)]
    fn apply(&mut self, step: Step) -> Result<(), Outcome> {
        match step {
            Step::Kill(slot) => {
                self.exclude(self.labels.of(slot))?;
                self.labels.set(slot, DEAD);
            }
            Step::Join(a, b) => {
                let [a, b] = [a, b].map(|slot| self.labels.of(slot));
                joined(a, b).into_iter().for_each(|both| self.rename([a, b], both));
            }
            Step::Lose { kind, skips } => {
                self.skips_claim = skips;
                self.lose(kind, 0)?;
                self.tidy();
            }
            Step::Claim { .. } if self.skips_claim => self.skips_claim = false,
            Step::Claim { kind, ways, are_joined } => self.claim(kind, ways, are_joined)?,
            Step::Leave(slot, Ahead::AllBut(counted)) => self.leave(slot, counted.into())?,
            _ => unreachable!("with spare cores, every core is counted"),
        }
        Ok(())
    }
}

impl<const N: usize> Headcount<N> {
    pub fn new(quota: Quota) -> Self {
        let mut slack = quota.spares.clone();
        slack.resize(slack.len().next_multiple_of(4), 0);
        let (quota, labels) = (Arc::new(quota), Labels::new());
        Self { quota, labels, slack, skips_claim: false, groups: Vec::new() }
    }

    /// Loses one core, and `further` ones.
    fn lose(&mut self, kind: u8, further: u8) -> Result<(), Outcome> {
        let slack = &mut self.slack[usize::from(kind)];
        *slack =
            slack.checked_sub(further).and_then(|it| it.checked_sub(1)).ok_or(Outcome::Fails)?;
        Ok(())
    }

    #[inline(always)]
    fn claim(&mut self, kind: u8, ways: [Slot; 2], are_joined: bool) -> Result<(), Outcome> {
        let blocks = match ways.map(|slot| self.labels.of(slot)) {
            [DEAD, DEAD] => return self.lose(kind, 0).map(|()| self.tidy()),
            [DEAD, only] | [only, DEAD] => [only; 2],
            [first, _] if are_joined => [first; 2],
            both => both,
        };
        if (blocks[0] | blocks[1]) & REQUIRED == 0 {
            self.groups.push(Group { blocks, kind, further: 0 });
            self.tidy();
        }
        Ok(())
    }

    /// Gives one or two blocks a new label, in the groups too.
    #[inline(always)]
    fn rename(&mut self, old: [u8; 2], new: u8) {
        self.labels.relabel(old, new);
        if !self.groups.is_empty() {
            let blocks = self.groups.iter_mut().flat_map(|group| &mut group.blocks);
            blocks.filter(|block| old.contains(block)).for_each(|block| *block = new & !REQUIRED);
            self.tidy();
        }
    }

    /// Brings the groups to the one form that equal states share.
    fn tidy(&mut self) {
        let Self { labels, slack, groups, .. } = self;
        groups.iter_mut().for_each(|group| group.blocks.sort_unstable());
        groups.sort_unstable();
        groups.dedup_by(|later, first| {
            let is_alike = (later.blocks, later.kind) == (first.blocks, first.kind);
            if is_alike {
                first.further = first.further.saturating_add(later.further).saturating_add(1);
            }
            is_alike
        });
        for Group { blocks: [a, b], kind, further } in groups.iter_mut() {
            let slack = slack[usize::from(*kind)];
            *further = slack.min(*further);
            if a == b && *further == slack {
                labels.relabel([*a; 2], *a | REQUIRED);
            }
        }
        groups.retain(|group| group.blocks.iter().all(|&it| labels.of(it) & REQUIRED == 0));
    }

    /// The block is not in the surviving connected component.
    fn exclude(&mut self, block: u8) -> Result<(), Outcome> {
        if block & REQUIRED != 0 {
            return Err(Outcome::Fails);
        }
        for index in (0..self.groups.len()).rev() {
            match self.groups[index] {
                Group { blocks, kind, further } if blocks == [block; 2] => {
                    self.lose(kind, further)?;
                    self.groups.swap_remove(index);
                }
                Group { blocks: [a, b], .. } if a == block || b == block => {
                    self.groups[index].blocks = [a ^ b ^ block; 2];
                }
                _ => {}
            }
        }
        self.tidy();
        Ok(())
    }

    /// Whether a finished block has enough cores. Those still to be counted cannot reach it.
    fn has_enough(&self, block: u8, counted: usize) -> bool {
        let (ahead, spares) = (&self.quota.kinds[counted..], &self.quota.spares);
        if ahead.len() > spares.iter().map(|&it| usize::from(it)).sum() {
            return false;
        }
        let missed = self.groups.iter().filter(|group| !group.blocks.contains(&block));
        let missed = missed.map(|it| (it.kind, it.further)).chain(ahead.iter().map(|&it| (it, 0)));
        let mut lost = vec![0; spares.len()];
        missed.for_each(|(kind, further)| lost[usize::from(kind)] += usize::from(further) + 1);
        self.labels.requires_no_other(block)
            && lost.iter().zip(&self.slack).all(|(&lost, &slack)| lost <= slack.into())
    }

    #[inline(always)]
    fn leave(&mut self, slot: Slot, counted: usize) -> Result<(), Outcome> {
        let block = self.labels.of(slot);
        self.labels.set(slot, DEAD);
        if block & !REQUIRED == slot {
            match self.labels.first_of(block) {
                Some(heir) => self.rename([block; 2], heir | block & REQUIRED),
                None if self.has_enough(block, counted) => return Err(Outcome::Survives),
                None => self.exclude(block)?,
            }
        }
        self.labels.set(slot, slot);
        Ok(())
    }
}
