//! The paths of a design's flows as its faults strike, each with a virtual channel.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::design::MappedDesign;
use crate::faults::FaultSet;
use crate::network::{Link, Port, Switch, Terminal};
use crate::recovery::{Layers, PathFinder};
use crate::routing::Dependencies;

pub(super) struct Path {
    /// The terminals that send and receive, which are those of spare cores after a takeover.
    pub ends: [Terminal; 2],
    /// The ports of the sender and of the receiver, their own or their spare ones.
    pub entry: Port,
    pub exit: Port,
    pub links: Vec<Link>,
    pub layer: u8,
}

/// For each flow's two terminals, its paths with their probabilities. A lost flow may have none.
type Choices = FxHashMap<[Terminal; 2], Vec<(f64, u32)>>;

pub(super) struct Plan {
    pub paths: Vec<Path>,
    /// The flows' paths under each fault set, in turn.
    pub epochs: Vec<Choices>,
    pub layers: usize,
    /// Whether the network empties between epochs, so that paths of two never wait for each other.
    pub reloads: bool,
}

impl Plan {
    /// A packet also sets out on a path that is doomed, and is dropped where it meets the fault.
    pub fn new(design: &MappedDesign, states: &[FaultSet]) -> Result<Self> {
        Self::of(&design.path_finder(), states)
    }

    pub fn of(path_finder: &PathFinder<'_>, states: &[FaultSet]) -> Result<Self> {
        let design = path_finder.design();
        let reloads = design.recovery().has_tables();
        // Each path that is found, whether it is its flow's usual one, and its two ends.
        let mut found: Vec<(Vec<Switch>, bool, [Terminal; 2])> = Vec::new();
        let mut known = FxHashMap::default();
        let mut epochs = vec![Choices::default(); states.len()];
        for (faults, choices) in states.iter().zip(&mut epochs) {
            let routed = path_finder.under(faults);
            // The check follows the tables' rows, and finds exactly these paths.
            routed.tables(faults)?;
            for path in routed.paths() {
                let flow = &design.flows()[path.flow];
                let ends = routed.terminals_of(flow);
                let id =
                    known.entry((path.flow, ends, path.switches.to_vec())).or_insert_with(|| {
                        found.push((
                            path.switches.to_vec(),
                            path.switches == path_finder.usual_path(path.flow),
                            ends,
                        ));
                        found.len() as u32 - 1
                    });
                choices.entry(design.terminals_of(flow)).or_default().push((path.share, *id));
            }
        }
        let mut layers = Layers::new();
        found.iter().filter(|path| path.1).for_each(|(path, ..)| layers.place_fault_free(path));
        let paths = found.iter().map(|(switches, is_usual, [from, to])| Path {
            ends: [*from, *to],
            entry: design.port(*from, switches[0]),
            exit: design.port(*to, switches[switches.len() - 1]),
            links: design.network.links_along(switches).collect(),
            layer: if *is_usual || reloads { 0 } else { layers.place(switches) as u8 },
        });
        Ok(Self { paths: paths.collect_vec(), epochs, layers: layers.count(), reloads })
    }

    /// Links that can wait for each other in a ring, if all paths share one channel.
    pub fn cycle(&self) -> Option<Vec<Link>> {
        let mut dependencies = Dependencies::new();
        self.paths
            .iter()
            .filter(|_| !self.reloads)
            .for_each(|path| dependencies.add_path(path.links.iter().copied()));
        dependencies.cycle()
    }
}
