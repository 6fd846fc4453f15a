//! The places where cores attach to switches.

use std::fmt;
use std::ops::{Index, IndexMut};

use super::Switch;

/// The place for one core at a switch. A switch may have several, or none.
///
/// A mapping gives each core a terminal of its own. The core's interface, its spare link and its
/// packets are known by that terminal, so two cores on one switch are never confused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Terminal {
    pub switch: Switch,
    index: u16,
    /// Its place at a shared switch, from 1. It is 0 for a switch's only terminal.
    place: u16,
}

impl Terminal {
    pub(super) fn new(switch: Switch, index: usize, place: Option<usize>) -> Self {
        Self { switch, index: index as u16, place: place.unwrap_or(0) as u16 }
    }

    /// The terminal of `switch`, on a network that has exactly one at each switch.
    #[inline]
    pub fn sole(switch: Switch) -> Self {
        Self::new(switch, switch.index(), None)
    }

    /// Its place among all the network's terminals, which are in the order of their switches.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Its place among its switch's terminals, from 1, if there are several.
    pub fn place(self) -> Option<usize> {
        (self.place > 0).then_some(self.place.into())
    }
}

/// Users name a terminal by the number of its switch, and at a shared one by its place too: `6.2`.
impl fmt::Display for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place() {
            Some(place) => f.pad(&format!("{}.{place}", self.switch)),
            None => self.switch.fmt(f),
        }
    }
}

/// One value for each terminal. Only a [`Terminal`] indexes it, so a switch cannot by mistake.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ByTerminal<T>(Vec<T>);

impl<T> ByTerminal<T> {
    /// The values, in the order of the terminals.
    pub fn values(&self) -> std::slice::Iter<'_, T> {
        self.0.iter()
    }
}

impl<T> FromIterator<T> for ByTerminal<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T> Index<Terminal> for ByTerminal<T> {
    type Output = T;

    #[inline]
    fn index(&self, terminal: Terminal) -> &T {
        &self.0[terminal.index()]
    }
}

impl<T> IndexMut<Terminal> for ByTerminal<T> {
    #[inline]
    fn index_mut(&mut self, terminal: Terminal) -> &mut T {
        &mut self.0[terminal.index()]
    }
}
