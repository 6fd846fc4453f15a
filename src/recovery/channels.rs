//! Virtual channels for a design's rerouted paths.
//!
//! A path keeps one channel from end to end: the first on which it closes no dependency cycle.

use itertools::Itertools;

use super::PathFinder;
use crate::base::control::Control;
use crate::base::parallel;
use crate::network::Switch;
use crate::routing::Dependencies;

/// The dependencies of each virtual channel. None of them has a cycle.
pub(crate) struct Layers(Vec<Dependencies<(Switch, Switch)>>);

impl Layers {
    pub fn new() -> Self {
        Self(vec![Dependencies::new()])
    }

    /// Puts a fault-free path on the first channel. These never close a cycle, if they are all put
    /// first.
    pub fn place_fault_free(&mut self, path: &[Switch]) {
        self.0[0].add_path(path.iter().copied().tuple_windows());
    }

    /// Gives a rerouted path its channel.
    pub fn place(&mut self, path: &[Switch]) -> usize {
        let links = path.iter().copied().tuple_windows();
        self.0.iter_mut().position(|layer| layer.try_add_path(links.clone())).unwrap_or_else(|| {
            let mut layer = Dependencies::new();
            layer.add_path(links);
            self.0.push(layer);
            self.0.len() - 1
        })
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

impl PathFinder<'_> {
    /// The virtual channels that keep the design free of deadlock with any one switch down.
    ///
    /// It returns `None` if `control` stops it, or if the design is so large that it would take
    /// long.
    pub fn channels_for_any_fault(&self, control: &Control) -> Option<usize> {
        /// Faults times the hops of all flows: a few seconds.
        const MOST_WORK: usize = 100_000_000;
        if self.design().recovery().has_tables() {
            return Some(1);
        }
        let network = &self.design().network;
        let hops: usize = network.switches().map(|switch| self.flows_through(switch).len()).sum();
        if network.size() * hops > MOST_WORK {
            return None;
        }
        let each = parallel::try_map(network.size(), |switch| {
            if let Some(status) = control.stopped() {
                return Err(status);
            }
            let (routed, mut layers) =
                (self.without_switch(self.design().network.at(switch)), Layers::new());
            if routed.differs() {
                routed.unchanged_paths().for_each(|path| layers.place_fault_free(path.switches));
            }
            routed.changed_paths().for_each(|path| _ = layers.place(path.switches));
            Ok(layers.count())
        });
        each.ok()?.into_iter().max()
    }
}
