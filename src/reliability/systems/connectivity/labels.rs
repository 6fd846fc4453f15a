//! A partition of the frontier's switches into blocks.
//!
//! A slot's label is the lowest slot of its block, with a bit for whether the surviving connected
//! component must contain that block. A free slot is a block of its own.

pub(super) type Slot = u8;

pub(super) const REQUIRED: u8 = 0x80;
pub(super) const DEAD: u8 = 0x7f;
/// Labels have seven bits, and one value is [`DEAD`].
pub(super) const MOST_SLOTS: usize = DEAD as usize;

/// The label of two blocks together, unless a link between them changes nothing.
#[inline(always)]
pub(super) fn joined(a: u8, b: u8) -> Option<u8> {
    (a != b && a != DEAD && b != DEAD)
        .then(|| (a & !REQUIRED).min(b & !REQUIRED) | (a | b) & REQUIRED)
}

/// They are aligned to be read as words.
#[derive(Clone)]
#[repr(align(4))]
pub(super) struct Labels<const N: usize>([u8; N]);

impl<const N: usize> Labels<N> {
    const SLOTS: [Slot; N] = {
        let (mut slots, mut slot) = ([0; N], 0);
        while slot < N {
            (slots[slot], slot) = (slot as Slot, slot + 1);
        }
        slots
    };

    pub fn new() -> Self {
        Self(Self::SLOTS)
    }

    /// Takes them from the start of `state`, and gives its rest.
    #[inline(always)]
    pub fn load<'a>(&mut self, state: &'a [u32]) -> &'a [u32] {
        let (labels, rest) = state.split_at(N / 4);
        self.0.copy_from_slice(bytemuck::cast_slice(labels));
        rest
    }

    #[inline(always)]
    pub fn store(&self, state: &mut Vec<u32>) {
        state.extend_from_slice(bytemuck::cast_slice(&self.0));
    }

    #[inline(always)]
    pub fn of(&self, slot: Slot) -> u8 {
        self.0[usize::from(slot)]
    }

    #[inline(always)]
    pub fn relabel(&mut self, [a, b]: [u8; 2], new: u8) {
        for label in &mut self.0 {
            *label = if (*label == a) | (*label == b) { new } else { *label };
        }
    }

    /// It writes all the labels, since reading them together just after writing one would stall.
    #[inline(always)]
    pub fn set(&mut self, slot: Slot, new: u8) {
        for (label, own) in self.0.iter_mut().zip(Self::SLOTS) {
            *label = if own == slot { new } else { *label };
        }
    }

    /// The lowest slot with this label.
    #[inline(always)]
    pub fn first_of(&self, block: u8) -> Option<Slot> {
        let mut first = u8::MAX;
        for (&label, own) in self.0.iter().zip(Self::SLOTS) {
            first = first.min(if label == block { own } else { u8::MAX });
        }
        (first != u8::MAX).then_some(first)
    }

    pub fn requires_no_other(&self, block: u8) -> bool {
        self.0.iter().all(|&label| label == block || label & REQUIRED == 0)
    }
}
