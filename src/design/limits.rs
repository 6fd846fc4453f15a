//! The links' capacity, and what it means to pass it.

use std::sync::Arc;

use super::{Design, MappedDesign, Settings};
use crate::base::error::Result;
use crate::base::sorting;
use crate::files::check_positive;

/// Loads are sums in any order, so 0.1 + 0.2 must fit a capacity of 0.3.
#[inline]
pub(crate) fn exceeds(load: f64, capacity: f64) -> bool {
    const ROUNDING: f64 = 1e-10;
    load > capacity * (1.0 + ROUNDING)
}

/// A load that one of `links` links must reach, if they carry these flows between them.
pub(crate) fn least_capacity_for(volumes: &mut [f64], links: usize) -> f64 {
    sorting::sort_by(volumes, |a, b| b.total_cmp(a));
    let links = links.max(1);
    // Of the heaviest k x links + 1 flows, some link takes k + 1.
    let crowded = (0..volumes.len().div_ceil(links).min(8))
        .map(|k| volumes[k * links - k..=k * links].iter().sum::<f64>());
    crowded.fold(volumes.iter().sum::<f64>() / links as f64, f64::max)
}

impl Settings {
    fn held_under_fault(&self) -> Arc<Self> {
        Arc::new(Self { under_fault: true, ..self.clone() })
    }
    fn with_capacity(&self, link_capacity: Option<f64>) -> Arc<Self> {
        Arc::new(Self { link_capacity, ..self.clone() })
    }
}

impl Design {
    /// Whether the limits hold under each single fault too. A search asks for that by
    /// [`SpareOptions::under_fault`](crate::SpareOptions::under_fault), and its design remembers
    /// it.
    pub fn under_fault(&self) -> bool {
        self.settings.under_fault
    }

    pub(crate) fn held_under_fault(&self) -> Self {
        Self { settings: self.settings.held_under_fault(), ..self.clone() }
    }
    /// Sets the most volume that each one-way link can carry.
    ///
    /// # Errors
    ///
    /// If it is not a number above zero.
    pub fn with_link_capacity(&self, capacity: f64) -> Result<Self> {
        Ok(self.at_capacity(Some(check_positive("⟦link-capacity⟧", capacity)?)))
    }

    /// The most volume that each one-way link can carry, if that is limited.
    pub fn link_capacity(&self) -> Option<f64> {
        self.settings.link_capacity
    }

    pub(crate) fn at_capacity(&self, capacity: Option<f64>) -> Self {
        Self { settings: self.settings.with_capacity(capacity), ..self.clone() }
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.link_capacity().is_some() || self.application.has_hop_limits()
    }

    /// Its cores and their flows alone, with no tasks, for a search that only the cost steers.
    pub(crate) fn without_limits(&self) -> Self {
        self.clone().without_tasks().with_limits_lifted()
    }

    /// With no link capacity and no hop limit, of its cores or of its tasks.
    pub(super) fn with_limits_lifted(&self) -> Self {
        let mut design = self.at_capacity(None);
        Arc::make_mut(&mut design.settings).under_fault = false;
        if design.has_limits() {
            let application = Arc::make_mut(&mut design.application);
            let tasks = application
                .binding
                .iter_mut()
                .flat_map(|it| &mut Arc::make_mut(&mut Arc::make_mut(it).graph).flows);
            application.flows.iter_mut().chain(tasks).for_each(|flow| flow.max_hops = None);
        }
        design
    }
}

impl MappedDesign {
    pub(crate) fn held_under_fault(&self) -> Self {
        Self { settings: self.settings.held_under_fault(), ..self.clone() }
    }
    /// The most volume that each one-way link can carry, if that is limited.
    pub fn link_capacity(&self) -> Option<f64> {
        self.settings.link_capacity
    }

    pub(crate) fn at_capacity(&self, capacity: Option<f64>) -> Self {
        Self { settings: self.settings.with_capacity(capacity), ..self.clone() }
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.link_capacity().is_some() || self.application.has_hop_limits()
    }
}
