//! One bit for each of many fault sets, so that one operation serves them all.

use std::ops::{BitAnd, BitOr, BitXor, Not};

const WORDS: usize = 8;
/// The fault sets in one batch.
pub(super) const LANES: usize = 64 * WORDS;

/// It fills one cache line, and the compiler turns its loops into vector instructions.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes([u64; WORDS]);

impl Lanes {
    pub const NONE: Self = Self([0; WORDS]);
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    pub fn all_if(condition: bool) -> Self {
        if condition { Self::ALL } else { Self::NONE }
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.into_iter().fold(0, |all, word| all | word) != 0
    }

    pub fn clear(&mut self, lane: usize) {
        self.0[lane / 64] &= !(1 << (lane % 64));
    }

    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    fn for_each(self, mut visit: impl FnMut(usize)) {
        for (index, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

macro_rules! word_by_word {
    ($($operation:ident $method:ident),*) => {$(
        impl $operation for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                let mut word = 0;
                while word < WORDS {
                    self.0[word] = self.0[word].$method(other.0[word]);
                    word += 1;
                }
                self
            }
        }
    )*};
}
word_by_word!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Lanes {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

/// A weighted sum for each lane.
///
/// Additions of one weight go into a binary counter with one [`Lanes`] for each digit. A digit
/// waits for a second carry before it passes one on, so an addition costs one full adder on
/// average.
pub(super) struct Tally {
    weight: f64,
    additions: u64,
    /// For each digit, its value and the carry that waits.
    digits: Vec<(Lanes, Lanes)>,
    totals: Vec<f64>,
}

impl Tally {
    pub fn new() -> Self {
        Self { weight: 0.0, additions: 0, digits: Vec::new(), totals: vec![0.0; LANES] }
    }

    /// Adds `weight` to the lanes that are set.
    #[inline]
    pub fn add(&mut self, mut carry: Lanes, weight: f64) {
        if weight != self.weight {
            self.settle();
            self.weight = weight;
        }
        let full = self.additions.trailing_ones() as usize;
        self.additions += 1;
        if full == self.digits.len() {
            self.digits.push((Lanes::NONE, Lanes::NONE));
        }
        for (digit, waiting) in &mut self.digits[..full] {
            let half = *digit ^ *waiting;
            (*digit, carry) = (half ^ carry, (*digit & *waiting) | (half & carry));
        }
        self.digits[full].1 = carry;
    }

    fn settle(&mut self) {
        for (place, (digit, waiting)) in self.digits.drain(..).enumerate() {
            let worth = self.weight * (1_u64 << place) as f64;
            let waiting = waiting & Lanes::all_if(self.additions >> place & 1 == 1);
            for lanes in [digit, waiting] {
                lanes.for_each(|lane| self.totals[lane] += worth);
            }
        }
        self.additions = 0;
    }

    pub fn totals(mut self) -> Vec<f64> {
        self.settle();
        self.totals
    }
}
