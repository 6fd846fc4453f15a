//! Keeps the branch and bound within the limits. Cores are named by their depth in the tree.

use std::sync::atomic::{AtomicU64, Ordering};

use itertools::Itertools;

use crate::application::Flow;
use crate::design::exceeds;
use crate::mapping::limited::{LimitChecker, PartialCheck};
use crate::mapping::problem::{Placed, Tile};

pub(super) struct Gate<'a> {
    checker: &'a LimitChecker<'a>,
    /// For each core, its flows with earlier cores, each with its sender and its receiver.
    flows: Vec<Vec<(Flow, [usize; 2])>>,
    /// For each core, the later cores that must be near it, and how near.
    tethers: Vec<Vec<(usize, f64)>>,
    /// The hops between each two tiles. It is empty if no flow has a hop limit.
    hops: Vec<Vec<f64>>,
    /// For each core, the tiles whose links cannot carry its traffic.
    barred: Vec<Vec<Tile>>,
    /// What each bottleneck can carry, and for each two tiles those that a flow between them
    /// crosses.
    room: Vec<f64>,
    crossed: Vec<Vec<u16>>,
    /// Added to the cost of a tile that a core may not take, so that the bounds see it.
    penalty: f64,
    /// The bits of the least cost at which a placement was turned down without a proof.
    doubt: AtomicU64,
    /// What it costs to judge a whole placement.
    pub nodes_per_verdict: u64,
}

impl<'a> Gate<'a> {
    pub fn new(checker: &'a LimitChecker<'a>, order: &[usize]) -> Self {
        let (problem, mut depths) = (checker.problem, vec![0; checker.problem.cores()]);
        order.iter().enumerate().for_each(|(depth, &core)| depths[core] = depth);
        let (mut flows, mut tethers) =
            (vec![Vec::new(); order.len()], vec![Vec::new(); order.len()]);
        for flow in &checker.design.application.flows {
            let [from, to] = [flow.from, flow.to].map(|core| depths[core.index()]);
            flows[from.max(to)].push((*flow, [from, to]));
            tethers[from.min(to)].extend(flow.max_hops.map(|most| (from.max(to), most.into())));
        }
        let (bottlenecks, barred) = (checker.bottlenecks(), checker.barred_tiles());
        let pairs = (0..problem.tiles()).cartesian_product(0..problem.tiles());
        let crossed = pairs.filter(|_| !bottlenecks.is_empty()).map(|(from, to)| {
            let crossed = bottlenecks.iter().positions(|it| it.senders[from] && it.receivers[to]);
            crossed.map(|index| index as u16).collect()
        });
        let has_hop_limits = checker.design.application.has_hop_limits();
        let hops_from =
            |from: Tile| (0..problem.tiles()).map(|to| problem.hops(from, to) as f64).collect();
        Self {
            checker,
            flows,
            tethers,
            hops: (0..problem.tiles()).filter(|_| has_hop_limits).map(hops_from).collect(),
            barred: order.iter().map(|&core| barred[core].clone()).collect(),
            crossed: crossed.collect(),
            room: bottlenecks.iter().map(|bottleneck| bottleneck.room).collect(),
            penalty: 2.0 * Placed::nothing(problem).cost,
            doubt: AtomicU64::new(f64::INFINITY.to_bits()),
            nodes_per_verdict: checker.nodes_per_verdict(),
        }
    }

    /// Marks the barred tiles in `pull`, and gives empty loads for every depth.
    pub fn begin(&self, pull: &mut [Vec<f64>]) -> Vec<f64> {
        for (pull, barred) in pull.iter_mut().zip(&self.barred) {
            barred.iter().for_each(|&tile| pull[tile] = self.penalty);
        }
        vec![0.0; (pull.len() + 1) * self.room.len()]
    }

    /// Marks, or with a sign of -1 clears, the tiles that are too many hops from `core` on `tile`.
    #[inline]
    pub fn shift(&self, pull: &mut [Vec<f64>], core: usize, tile: Tile, sign: f64) {
        for &(other, most) in &self.tethers[core] {
            for (pull, &hops) in pull[other].iter_mut().zip(&self.hops[tile]) {
                *pull += if hops > most { sign * self.penalty } else { 0.0 };
            }
        }
    }

    /// Works out the loads with the next core on `tile`, and says whether they fit.
    #[inline]
    pub fn load(&self, loads: &mut [f64], path: &[Tile], tile: Tile) -> bool {
        let (count, tiles) = (self.room.len(), self.checker.problem.tiles());
        if count == 0 {
            return true;
        }
        let (before, loads) = loads[path.len() * count..][..2 * count].split_at_mut(count);
        loads.copy_from_slice(before);
        self.flows[path.len()].iter().all(|&(Flow { volume, .. }, ends)| {
            let [from, to] = ends.map(|core| path.get(core).copied().unwrap_or(tile));
            self.crossed[from * tiles + to].iter().map(|&it| usize::from(it)).all(|bottleneck| {
                loads[bottleneck] += volume;
                !exceeds(loads[bottleneck], self.room[bottleneck])
            })
        })
    }

    pub fn fault_check(&self) -> Option<PartialCheck<'a>> {
        PartialCheck::new(self.checker)
    }

    /// Whether the cores on `path` may yet meet the limits under faults.
    pub fn may_hold(&self, check: &mut PartialCheck<'_>, path: &[Tile]) -> bool {
        let (flows, problem) = (self.flows[..path.len()].iter().flatten(), self.checker.problem);
        check
            .may_hold(flows.map(|(flow, ends)| (flow, ends.map(|core| problem.switch(path[core])))))
    }

    pub fn admits(&self, whole: &Placed) -> bool {
        let ruling = self.checker.rule(whole, whole.cost < self.doubt());
        if ruling.is_none() {
            // A cost is never negative, so its bits are in its order.
            self.doubt.fetch_min(whole.cost.to_bits(), Ordering::Relaxed);
        }
        ruling == Some(true)
    }

    pub fn doubt(&self) -> f64 {
        f64::from_bits(self.doubt.load(Ordering::Relaxed))
    }
}
