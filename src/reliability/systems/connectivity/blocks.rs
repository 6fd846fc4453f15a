//! One state of the construction for connectivity, and the steps that change it.
//!
//! Each switch on the frontier has a slot, and so has each switch ahead that a spare link already
//! ties to it. A slot's label is the lowest slot of its block. A block is *required* if the
//! surviving connected component must contain it. A core whose two switches lie in different
//! blocks, neither of them required, leaves an *either*: the connected component must contain one
//! of the two.
//!
//! Take slots 0 to 3 for a row of four switches, of which the second is down and the last two are
//! linked. The first has a core whose alternate is the third:
//!
//! | Case | Labels | Eithers |
//! |---|---|---|
//! | Nothing else is known | `0, DEAD, 2, 2` | `(0, 2)` |
//! | The core's spare link is down | `0 required, DEAD, 2, 2` | none |
//! | Instead, the first switch leaves the frontier unconnected | `0, DEAD, 2 required, 2 required` | none |
//!
//! It is packed as one byte for each label, and then one word for each either.

use super::labels::{DEAD, Labels, REQUIRED, Slot, joined};
use super::steps::{Ahead, Outcome, State, Step};

#[derive(Clone)]
pub(super) struct Blocks<const N: usize> {
    labels: Labels<N>,
    /// The pairs of blocks of which one must survive, in order and each with the lower first.
    eithers: Vec<[u8; 2]>,
}

impl<const N: usize> Blocks<N> {
    pub fn new() -> Self {
        Self { labels: Labels::new(), eithers: Vec::new() }
    }
}

impl<const N: usize> State for Blocks<N> {
    #[inline(always)]
    fn load(&mut self, state: &[u32]) {
        let eithers = self.labels.load(state);
        self.eithers.clear();
        eithers.iter().for_each(|&word| self.eithers.push((word as u16).to_le_bytes()));
    }

    #[inline(always)]
    fn store(&self, state: &mut Vec<u32>) {
        self.labels.store(state);
        self.eithers.iter().for_each(|&pair| state.push(u16::from_le_bytes(pair).into()));
    }

    #[inline(always)]
    fn apply(&mut self, step: Step) -> Result<(), Outcome> {
        let label = |slot: Slot| self.labels.of(slot);
        match step {
            Step::Kill(slot) => {
                self.exclude(label(slot))?;
                self.labels.set(slot, DEAD);
            }
            Step::Join(a, b) => self.join(label(a), label(b)),
            Step::Require(slot) => self.require(label(slot))?,
            Step::Either(a, b) | Step::FirstAlive(a, b) if label(a) == DEAD => {
                self.require(label(b))?
            }
            Step::FirstAlive(a, _) => self.require(label(a))?,
            Step::Either(a, b) if (label(a) | label(b)) & REQUIRED != 0 => {}
            Step::Either(a, b) => {
                self.eithers.push([label(a), label(b)]);
                self.tidy();
            }
            Step::Leave(slot, ahead) => self.leave(slot, ahead)?,
            Step::Lose { .. } | Step::Claim { .. } => unreachable!("only spare cores are counted"),
        }
        Ok(())
    }
}

impl<const N: usize> Blocks<N> {
    /// Gives one or two blocks a new label, in the eithers too.
    #[inline(always)]
    fn rename(&mut self, old: [u8; 2], new: u8) {
        self.labels.relabel(old, new);
        if !self.eithers.is_empty() {
            let ends = self.eithers.iter_mut().flatten();
            ends.filter(|end| old.contains(end)).for_each(|end| *end = new & !REQUIRED);
            self.tidy();
        }
    }

    /// An either within one block requires it, and one with a required block is met.
    fn tidy(&mut self) {
        for index in 0..self.eithers.len() {
            let [a, b] = self.eithers[index];
            self.eithers[index] = [a.min(b), a.max(b)];
            if a == b {
                self.labels.relabel([a; 2], a | REQUIRED);
            }
        }
        let is_open = |block: u8| self.labels.of(block) & REQUIRED == 0;
        self.eithers.retain(|&[a, b]| is_open(a) && is_open(b));
        self.eithers.sort_unstable();
        self.eithers.dedup();
    }

    #[inline(always)]
    fn join(&mut self, a: u8, b: u8) {
        if let Some(both) = joined(a, b) {
            self.rename([a, b], both);
        }
    }

    #[inline(always)]
    fn require(&mut self, block: u8) -> Result<(), Outcome> {
        match block {
            DEAD => return Err(Outcome::Fails),
            REQUIRED.. => {}
            _ => self.rename([block; 2], block | REQUIRED),
        }
        Ok(())
    }

    /// The block is not in the surviving connected component, so whatever stands in for it is
    /// required.
    #[inline(always)]
    fn exclude(&mut self, block: u8) -> Result<(), Outcome> {
        if block & REQUIRED != 0 {
            return Err(Outcome::Fails);
        }
        if !self.eithers.is_empty() {
            for pair in self.eithers.iter_mut().filter(|pair| pair.contains(&block)) {
                *pair = [pair[0] ^ pair[1] ^ block; 2];
            }
            self.tidy();
        }
        Ok(())
    }

    fn reaches_all(&self, block: u8) -> bool {
        self.labels.requires_no_other(block)
            && self.eithers.iter().all(|pair| pair.contains(&block))
    }

    #[inline(always)]
    fn leave(&mut self, slot: Slot, ahead: Ahead) -> Result<(), Outcome> {
        let block = self.labels.of(slot);
        if ahead == Ahead::Nothing && block != DEAD && self.reaches_all(block) {
            return Err(Outcome::Survives);
        }
        self.labels.set(slot, DEAD);
        if block & !REQUIRED == slot {
            let heir = self.labels.first_of(block);
            match heir.or_else(|| self.waiting_slot(block, ahead)) {
                Some(heir) => {
                    self.labels.set(heir, block);
                    self.rename([block; 2], heir | block & REQUIRED);
                }
                None => self.exclude(block)?,
            }
        }
        self.labels.set(slot, slot);
        Ok(())
    }

    /// Where a finished block waits, if it may yet be the surviving connected component. Two slots
    /// are enough, since a core has only two switches.
    fn waiting_slot(&self, block: u8, ahead: Ahead) -> Option<Slot> {
        let Ahead::SpareLinks(slots) = ahead else { return None };
        let is_free = |slot: &Slot| {
            self.labels.of(*slot) == *slot && !self.eithers.iter().flatten().any(|end| end == slot)
        };
        slots.into_iter().find(is_free).filter(|_| self.reaches_all(block))
    }
}
