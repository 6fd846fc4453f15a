//! Random changes to an assignment that keep it valid.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::base::control::Random;
use crate::network::Switch;
use crate::spares::choices::{Assignment, Choices, NO_SPARE, Slot};

/// An assignment that changes by ejection chains: an owner takes another's alternate, that one
/// takes a third's, and so on until one finds a free switch.
pub(crate) struct Rewiring<'a> {
    choices: &'a Choices,
    slots: Assignment,
    /// For each spare port of each switch, the owner whose spare link ends there.
    holders: Vec<Option<usize>>,
    /// The owners of the last move, with their slots before it.
    changed: Vec<(usize, Slot)>,
}

impl<'a> Rewiring<'a> {
    pub fn new(choices: &'a Choices, start: &[Slot]) -> Self {
        let mut wiring = Self {
            choices,
            slots: vec![NO_SPARE; start.len()],
            holders: vec![None; choices.switches * choices.ports],
            changed: Vec::new(),
        };
        start.iter().enumerate().for_each(|(owner, &slot)| wiring.connect(owner, slot));
        wiring
    }

    /// The places in `holders` of the switch that this slot leads to.
    fn ports(&self, owner: usize, slot: Slot) -> Range<usize> {
        let (alternate, ports) = (self.choices.owners[owner].alternate(slot), self.choices.ports);
        alternate.map_or(0..0, |it| it.index() * ports..(it.index() + 1) * ports)
    }

    fn is_full(&self, owner: usize, slot: Slot) -> bool {
        !self.holders[self.ports(owner, slot)].contains(&None)
    }

    /// An owner that must make way, if the switch that this slot leads to is full.
    fn holder(&self, owner: usize, slot: Slot, random: &mut Random) -> Option<usize> {
        match self.holders[self.ports(owner, slot)] {
            [only] => only,
            ref all => *all.choose(random).filter(|_| self.is_full(owner, slot))?,
        }
    }

    fn connect(&mut self, owner: usize, slot: Slot) {
        self.hand_over(self.ports(owner, self.slots[owner]), Some(owner), None);
        self.hand_over(self.ports(owner, slot), None, Some(owner));
        self.slots[owner] = slot;
    }

    #[inline(always)]
    fn hand_over(&mut self, ports: Range<usize>, old: Option<usize>, new: Option<usize>) {
        match &mut self.holders[ports] {
            [only] => *only = new,
            all => all.iter_mut().filter(|it| **it == old).take(1).for_each(|it| *it = new),
        }
    }

    /// Takes the owner's link away, unless the owner has changed already in this move.
    pub fn eject(&mut self, owner: usize) -> Option<()> {
        self.changed.iter().all(|&(other, _)| other != owner).then_some(())?;
        self.changed.push((owner, self.slots[owner]));
        self.connect(owner, NO_SPARE);
        Some(())
    }

    /// Starts a move. A step of it that returns `None` has failed, and the move must be undone.
    pub fn begin(&mut self) {
        self.changed.clear();
    }

    pub fn changed(&self) -> &[(usize, Slot)] {
        &self.changed
    }

    pub fn slot(&self, owner: usize) -> Slot {
        self.slots[owner]
    }

    pub fn alternate(&self, owner: usize) -> Option<Switch> {
        self.choices.owners[owner].alternate(self.slots[owner])
    }

    /// Rewires `owner`. If it has no link, the budget is spent, and `donor` gives up its own.
    pub fn rewire_or_borrow(
        &mut self,
        owner: usize,
        donor: usize,
        random: &mut Random,
    ) -> Option<()> {
        if self.slots[owner] == NO_SPARE {
            (self.slots[donor] != NO_SPARE
                && self.choices.owners[donor].allowed.contains(&NO_SPARE))
            .then_some(())?;
            self.eject(donor)?;
        }
        self.rewire(owner, random)
    }

    /// Gives `owner` a random alternate.
    pub fn rewire(&mut self, mut owner: usize, random: &mut Random) -> Option<()> {
        const LONGEST_CHAIN: usize = 8;
        let owners = &self.choices.owners;
        self.eject(owner)?;
        for length in 0..LONGEST_CHAIN {
            let allowed =
                owners[owner].allowed.strip_prefix(&[NO_SPARE]).unwrap_or(&owners[owner].allowed);
            let mut slot = *allowed.choose(random)?;
            // Most chains should close as soon as they can.
            if length > 0 && random.random_ratio(3, 4) {
                let start = random.random_range(0..allowed.len());
                slot = allowed[start..]
                    .iter()
                    .chain(&allowed[..start])
                    .copied()
                    .find(|&free| !self.is_full(owner, free))
                    .unwrap_or(slot);
            }
            let Some(holder) = self.holder(owner, slot, random) else {
                self.connect(owner, slot);
                return self
                    .changed
                    .iter()
                    .any(|&(owner, old)| self.slots[owner] != old)
                    .then_some(());
            };
            self.eject(holder)?;
            self.connect(owner, slot);
            owner = holder;
        }
        None
    }

    pub fn undo(&mut self) {
        let changed = std::mem::take(&mut self.changed);
        changed.iter().for_each(|&(owner, _)| self.connect(owner, NO_SPARE));
        changed.iter().for_each(|&(owner, old)| self.connect(owner, old));
        self.changed = changed;
    }
}
