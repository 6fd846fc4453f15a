//! Stable sorting that is cheap to compile.
//!
//! The standard sort is compiled anew for every comparison, which made it an eighth of the build.
//! This one sorts a short list by insertion, as that does too. For a long list it calls one shared
//! copy of the standard sort, which compares through a pointer and takes about twice as long. Code
//! whose time goes into sorting long lists should call the standard sort itself.

use std::cmp::Ordering;
use std::vec::IntoIter;

/// The standard sort also sorts by insertion up to this length.
const MOST_BY_INSERTION: usize = 20;

/// Puts `items` in order. Equal ones stay as they stand.
pub(crate) fn sort_by<T>(items: &mut [T], mut compare: impl FnMut(&T, &T) -> Ordering) {
    if items.len() <= MOST_BY_INSERTION {
        for end in 1..items.len() {
            let mut at = end;
            while at > 0 && compare(&items[at], &items[at - 1]).is_lt() {
                items.swap(at, at - 1);
                at -= 1;
            }
        }
        return;
    }
    for (at, from) in
        swaps(items.len(), &mut |a, b| compare(&items[a], &items[b])).into_iter().enumerate()
    {
        items.swap(at, from);
    }
}

/// For each position in turn, the one to swap it with so that the list ends up in order.
#[inline(never)]
fn swaps(count: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| compare(a, b));
    // Where each item is after the swaps so far, and which item is at each position.
    let (mut positions, mut items): (Vec<usize>, Vec<usize>) =
        (0..count).map(|it| (it, it)).unzip();
    for (at, wanted) in order.iter_mut().enumerate() {
        let from = positions[*wanted];
        (items[from], positions[items[at]]) = (items[at], from);
        *wanted = from;
    }
    order
}

/// Sorting for any iterator, as itertools has it.
pub(crate) trait InOrder: Iterator + Sized {
    fn in_order_by(
        self,
        compare: impl FnMut(&Self::Item, &Self::Item) -> Ordering,
    ) -> IntoIter<Self::Item> {
        let mut items: Vec<Self::Item> = self.collect();
        sort_by(&mut items, compare);
        items.into_iter()
    }

    fn in_order_of<Key: Ord>(
        self,
        mut key: impl FnMut(&Self::Item) -> Key,
    ) -> IntoIter<Self::Item> {
        self.in_order_by(|a, b| key(a).cmp(&key(b)))
    }

    fn in_order(self) -> IntoIter<Self::Item>
    where
        Self::Item: Ord,
    {
        self.in_order_by(Ord::cmp)
    }
}

impl<I: Iterator> InOrder for I {}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::RngExt;

    use super::*;
    use crate::base::control::Control;

    #[test]
    fn it_gives_just_what_the_standard_stable_sort_gives() {
        let mut random = Control::new().random(0);
        for length in (0..50).chain([1000]) {
            let items = (0..length).map(|it| (random.random_range(0..9), it)).collect_vec();
            let ours = items.iter().in_order_of(|it| it.0);
            assert!(ours.eq(items.iter().sorted_by_key(|it| it.0)), "{length}");
        }
    }
}
