//! Switches and the one-way links between them.

use std::fmt;

use serde::{Serialize, Serializer};

/// A switch. It prints as its number, which counts from 1, row by row from the top left.
///
/// The low half is its index. The high half counts the absent switches before it, which have
/// numbers but no index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Switch(u32);

impl Switch {
    pub(super) fn new(index: usize, number: usize) -> Self {
        Self(((number - 1 - index) << 16 | index) as u32)
    }

    /// The switch with this index, on a network with no absent switch. On any other, use
    /// [`Network::at`](super::Network::at).
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its place among the switches that are there, from 0.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0 as u16)
    }

    pub fn number(self) -> usize {
        self.index() + (self.0 >> 16) as usize + 1
    }
}

impl fmt::Display for Switch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

impl Serialize for Switch {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.number().serialize(serializer)
    }
}

/// A one-way link. Only a network makes one, so it is known to be there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Link {
    pub from: Switch,
    pub to: Switch,
    /// Its index, and in the lowest byte its direction if it is a grid's.
    packed: u32,
}

impl Link {
    pub(super) fn new(from: Switch, to: Switch, index: usize, direction: usize) -> Self {
        Self { from, to, packed: (index << 8 | direction) as u32 }
    }

    /// Fills an array's unused entries.
    pub fn placeholder(at: Switch) -> Self {
        Self::new(at, at, 0, 0)
    }

    /// Its place in a table of [`Network::link_slots`](super::Network::link_slots) entries.
    pub fn index(self) -> usize {
        (self.packed >> 8) as usize
    }

    #[inline]
    pub(super) fn direction_index(self) -> usize {
        usize::from(self.packed as u8)
    }

    pub fn numbers(self) -> (usize, usize) {
        (self.from.number(), self.to.number())
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}>{}", self.from, self.to)
    }
}
