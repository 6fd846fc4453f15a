//! The last few designs' paths with no fault.
//!
//! They can take a second to find, and every figure of a report asks for them again. A design
//! cannot keep its own, since searches change designs in place.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::application::Application;
use crate::design::{MappedDesign, TableShape};
use crate::network::{Network, Terminal};
use crate::recovery::paths::Paths;

/// All that the paths depend on, and the paths.
struct Entry {
    application: Weak<Application>,
    network: Network,
    terminals: Vec<Terminal>,
    shape: TableShape,
    /// `None` for the paths that take no heed of limits, which serve every capacity.
    capacity: Option<f64>,
    paths: Paths,
}

/// The paths that `find` gave for the same mapping, or else those that it gives now.
pub(super) fn recall(
    design: &MappedDesign,
    heeds_limits: bool,
    find: impl FnOnce() -> Option<Paths>,
) -> Option<Paths> {
    /// A few mappings, each with and without its limits.
    const MOST_KEPT: usize = 12;
    static KEPT: Mutex<VecDeque<Entry>> = Mutex::new(VecDeque::new());
    let application = Arc::downgrade(&design.application);
    let capacity = heeds_limits.then(|| design.link_capacity().unwrap_or(f64::INFINITY));
    let shape = design.settings.table_shape;
    let kept = || KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let is_same = |entry: &&Entry| {
        entry.application.ptr_eq(&application)
            && (entry.shape, entry.capacity, &entry.terminals, &entry.network)
                == (shape, capacity, &design.terminals, &design.network)
    };
    if let Some(entry) = kept().iter().find(is_same) {
        return Some(entry.paths.clone());
    }
    let (paths, mut kept) = (find()?, kept());
    kept.retain(|entry| entry.application.strong_count() > 0);
    kept.truncate(MOST_KEPT - 1);
    let (network, terminals) = (design.network.clone(), design.terminals.clone());
    kept.push_front(Entry {
        application,
        network,
        terminals,
        shape,
        capacity,
        paths: paths.clone(),
    });
    Some(paths)
}
