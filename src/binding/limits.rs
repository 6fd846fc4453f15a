//! Follows the links' loads and the flows' hops through a search, on shortest paths with no fault.
//! That only guides the search: the real paths are judged afterwards.

use itertools::Itertools;

use super::graph::Place;
use super::problem::Problem;
use crate::application::Flow;
use crate::base::text::{figure, printable};
use crate::design::exceeds;

/// A violation that a search keeps up to date, in the unit of its graph's weights.
pub(super) trait Violation {
    /// Whether there are any limits.
    const COUNTS: bool = true;

    fn value(&self) -> f64;
    /// Counts the flows of a vertex that goes to `place`, while `places` still has it elsewhere.
    fn shift(&mut self, places: &[Place], vertex: usize, place: Place);
    /// Keeps the shifts since the last call, or takes them back.
    fn settle(&mut self, keeps: bool);
    /// Counts all afresh.
    fn recount(&mut self, places: &[Place]);
}

impl Violation for () {
    const COUNTS: bool = false;

    fn value(&self) -> f64 {
        0.0
    }

    fn shift(&mut self, _: &[Place], _: usize, _: Place) {}

    fn settle(&mut self, _: bool) {}

    fn recount(&mut self, _: &[Place]) {}
}

/// A flow between two vertices.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub ends: [u32; 2],
    pub volume: f64,
    pub most_hops: usize,
}

impl Problem {
    /// A flow that no link can carry must stay on its switch.
    pub(super) fn demands(&self, capacity: Option<f64>) -> impl Iterator<Item = Demand> {
        self.design.application.flows.iter().filter_map(move |flow| {
            let ends = [flow.from, flow.to].map(|task| self.vertices[task.index()]);
            let most_hops = match capacity.is_some_and(|it| exceeds(flow.volume, it)) {
                true => 0,
                false => flow.max_hops.map_or(usize::MAX, |most| most as usize),
            };
            (ends[0] != ends[1]).then_some(Demand { ends, volume: flow.volume, most_hops })
        })
    }

    /// A flow that no link can carry, and whose tasks no switch can hold together.
    pub fn evident_cause(&self, capacity: Option<f64>) -> Option<String> {
        let (application, capacity) = (&self.design.application, capacity?);
        let must_cross = |flow: &Flow| {
            let [a, b] = [flow.from, flow.to].map(|task| self.vertices[task.index()] as usize);
            a != b && self.graph.loads[a] + self.graph.loads[b] > self.chip.capacity
        };
        let too_wide = |flow: &Flow| exceeds(flow.volume, capacity) && must_cross(flow);
        let index = application.flows.iter().position(too_wide)?;
        (self.network.concentration() == 1).then(|| {
            format!(
                "the flow {} alone carries {}, above the capacity of {}, and no core holds both its tasks",
                printable(&application.flow_label(index)),
                figure(application.flows[index].volume),
                figure(capacity)
            )
        })
    }
}

/// What all the runs of one search share.
pub(super) struct Limits {
    /// For each vertex, the flows that it sends or receives.
    demands: Vec<Vec<Demand>>,
    capacity: f64,
    /// What a unit of volume over the capacity counts for, and what a hop too many does.
    per_volume: f64,
    per_hop: f64,
    /// Each place's switch.
    switches: Vec<u32>,
    /// For each destination and each switch, the next link and the switch that it leads to.
    onward: Vec<Vec<(u32, u32)>>,
    link_slots: usize,
}

impl Limits {
    pub fn new(problem: &Problem, capacity: Option<f64>, per_hop: f64) -> Self {
        let (network, mut demands) = (&problem.network, vec![Vec::new(); problem.graph.len()]);
        let mut volume = 0.0;
        for demand in problem.demands(capacity) {
            demand.ends.iter().for_each(|&end| demands[end as usize].push(demand));
            volume += demand.volume;
        }
        let onward = network.switches().map(|to| {
            let next = |from| network.link_between(from, network.shortest_path(from, to).nth(1)?);
            let links = network.switches().map(next);
            links
                .map(|it| it.map_or((0, 0), |it| (it.index() as u32, it.to.index() as u32)))
                .collect()
        });
        Self {
            demands,
            capacity: capacity.unwrap_or(f64::INFINITY),
            // The weights are 1 on average.
            per_volume: problem.edges.len() as f64 / volume,
            per_hop,
            switches: network.terminals().map(|it| it.switch.index() as u32).collect_vec(),
            onward: onward.collect(),
            link_slots: network.link_slots(),
        }
    }

    pub fn tracker(&self, places: &[Place]) -> Tracker<'_> {
        let loads = vec![0.0; self.link_slots];
        let mut tracker = Tracker {
            limits: self,
            loads,
            now: Tally::default(),
            before: Tally::default(),
            log: Vec::new(),
        };
        tracker.recount(places);
        tracker
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    excess: f64,
    overloaded_links: i32,
    late_hops: i64,
}

pub(super) struct Tracker<'a> {
    limits: &'a Limits,
    loads: Vec<f64>,
    now: Tally,
    before: Tally,
    /// Each link that has changed, with its earlier load.
    log: Vec<(u32, f64)>,
}

impl Tracker<'_> {
    #[inline]
    fn count(&mut self, demand: &Demand, ends: [Place; 2], sign: i32) {
        let Limits { capacity, ref switches, ref onward, .. } = *self.limits;
        let [mut at, to] = ends.map(|place| switches[usize::from(place)]);
        let (onward, mut hops) = (&onward[to as usize], 0_usize);
        while at != to {
            let (link, next) = onward[at as usize];
            let load = &mut self.loads[link as usize];
            self.log.push((link, *load));
            for (load, sign) in [(*load, -1), (*load + f64::from(sign) * demand.volume, 1)] {
                if exceeds(load, capacity) {
                    self.now.excess += f64::from(sign) * (load - capacity);
                    self.now.overloaded_links += sign;
                }
            }
            *load += f64::from(sign) * demand.volume;
            (at, hops) = (next, hops + 1);
        }
        self.now.late_hops += i64::from(sign) * hops.saturating_sub(demand.most_hops) as i64;
    }
}

impl Violation for Tracker<'_> {
    fn value(&self) -> f64 {
        /// Even the least overload counts for this share of a mean flow.
        const LEAST: f64 = 0.2;
        let Tally { excess, overloaded_links, late_hops } = self.now;
        let excess = if overloaded_links > 0 { excess * self.limits.per_volume } else { 0.0 };
        excess + LEAST * f64::from(overloaded_links) + late_hops as f64 * self.limits.per_hop
    }

    fn shift(&mut self, places: &[Place], vertex: usize, place: Place) {
        let limits = self.limits;
        let matters = |it: &&Demand| limits.capacity.is_finite() || it.most_hops != usize::MAX;
        for demand in limits.demands[vertex].iter().filter(matters) {
            let moved =
                |end: u32| if end as usize == vertex { place } else { places[end as usize] };
            self.count(demand, demand.ends.map(|end| places[end as usize]), -1);
            self.count(demand, demand.ends.map(moved), 1);
        }
    }

    fn settle(&mut self, keeps: bool) {
        if !keeps {
            self.log.iter().rev().for_each(|&(link, load)| self.loads[link as usize] = load);
            self.now = self.before;
        }
        self.log.clear();
        self.before = self.now;
    }

    fn recount(&mut self, places: &[Place]) {
        self.loads.fill(0.0);
        self.now = Tally::default();
        let limits = self.limits;
        for (vertex, demands) in limits.demands.iter().enumerate() {
            for demand in demands.iter().filter(|it| it.ends[0] as usize == vertex) {
                self.count(demand, demand.ends.map(|end| places[end as usize]), 1);
            }
            self.settle(true);
        }
    }
}
