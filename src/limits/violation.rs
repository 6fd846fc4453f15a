//! A broken limit, and how much it counts when designs are ranked.

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use crate::base::error::Result;
use crate::design::exceeds;
use crate::faults::Fault;

/// What a [`Violation`] breaks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// The capacity of the link from the first switch to the second.
    LinkCapacity(usize, usize),
    /// The hop limit of the flow from the first core to the second.
    MaxHops(String, String),
}

/// One broken limit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The link or the flow.
    pub of: Limit,
    /// What is down. A limit is listed under faults only where they make it worse.
    pub faults: Vec<Fault>,
    /// The link's load, or the flow's hops.
    pub value: f64,
    /// The most that is allowed.
    pub limit: f64,
}

impl Serialize for Violation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match &self.of {
            Limit::LinkCapacity(from, to) => {
                map.serialize_entry("kind", "link_capacity")?;
                map.serialize_entry("link", &[from, to])?;
            }
            Limit::MaxHops(from, to) => {
                map.serialize_entry("kind", "max_hops")?;
                map.serialize_entry("flow", &[from, to])?;
            }
        }
        let faults = (!self.faults.is_empty()).then(|| itertools::join(&self.faults, ","));
        map.serialize_entry("fault", &faults)?;
        map.serialize_entry("value", &self.value)?;
        map.serialize_entry("limit", &self.limit)?;
        map.end()
    }
}

/// The volume on the busiest one-way link, before and after the worst fault.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LinkPeaks {
    /// The busiest link's volume with no fault.
    pub heaviest_link: f64,
    /// Its highest value under any single fault that the design survives.
    pub heaviest_link_under_fault: f64,
    /// That fault, unless none raises it.
    pub worst_fault: Option<Fault>,
}

/// What a link's load adds to a design's *violation*, by which designs that break limits are
/// ranked. Even the least overload counts, so that few broken limits go before many; and it grows
/// steeply, so that no link is given up to spare the others.
#[inline]
pub(crate) fn overload(load: f64, capacity: f64) -> f64 {
    const LEAST: f64 = 0.1;
    const STEEPNESS: f64 = 5.0;
    /// Keeps sums finite against a capacity of next to nothing.
    const MOST: f64 = 1e12;
    if !exceeds(load, capacity) {
        return 0.0;
    }
    let share = (load / capacity - 1.0).min(MOST);
    LEAST + share * (1.0 + STEEPNESS * share.min(1.0))
}

/// What each hop too many adds to it.
pub(crate) const LATE_HOP: f64 = 0.3;
