//! Runs numbered jobs on all threads, and gives their results in order.
//!
//! rayon compiles its scheduler anew for every closure, which made it a twelfth of the build. Here
//! it is compiled once, and calls each job through a pointer. A job should take a microsecond or
//! more.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

#[inline(never)]
fn for_each(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(job);
}

/// What `job` gives for each index below `count`, leaving out `None`.
pub(crate) fn filter_map<T: Send>(count: usize, job: impl Fn(usize) -> Option<T> + Sync) -> Vec<T> {
    let mut slots: Vec<Mutex<Option<T>>> = Vec::new();
    slots.resize_with(count, Mutex::default);
    for_each(count, &|index| {
        let result = job(index);
        *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = result;
    });
    let mut results = Vec::with_capacity(count);
    for slot in slots {
        results.extend(slot.into_inner().unwrap_or_else(PoisonError::into_inner));
    }
    results
}

/// What `job` gives for each index below `count`.
pub(crate) fn map<T: Send>(count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
    filter_map(count, |index| Some(job(index)))
}

/// What `job` gives for each of `items`.
pub(crate) fn each<'a, I: Sync, T: Send>(
    items: &'a [I],
    job: impl Fn(&'a I) -> T + Sync,
) -> Vec<T> {
    map(items.len(), |index| job(&items[index]))
}

/// As [`map`], but no job begins once one has failed. The error is that of the lowest index that
/// ran.
pub(crate) fn try_map<T: Send, E: Send>(
    count: usize,
    job: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let has_failed = AtomicBool::new(false);
    let results = filter_map(count, |index| {
        let result = (!has_failed.load(Ordering::Relaxed)).then(|| job(index))?;
        Some(result.inspect_err(|_| has_failed.store(true, Ordering::Relaxed)))
    });
    results.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_and_a_failure_is_never_lost() {
        assert_eq!(map(500, |it| 2 * it), (0..1000).step_by(2).collect::<Vec<_>>());
        assert_eq!(filter_map(6, |it| (it % 2 == 1).then_some(it)), [1, 3, 5]);
        assert_eq!(try_map(3, Ok::<_, ()>), Ok(vec![0, 1, 2]));
        for bad in [0, 250, 499] {
            assert_eq!(try_map(500, |it| if it == bad { Err(it) } else { Ok(it) }), Err(bad));
        }
    }
}
