//! A design's violation, kept up to date as a search moves its cores and spare links.
//!
//! It follows shortest paths and the scheme's detours. Tables can do better, so for them it is a
//! guide that errs on the safe side.

use super::tracer::Tracer;
use crate::design::MappedDesign;
use crate::limits::{LATE_HOP, overload};
use crate::mapping::problem::Tile;
use crate::network::Switch;

/// Under faults, a load for each link and switch takes 32 MB here.
const MOST_SWITCHES_UNDER_FAULT: usize = 1024;

pub(in crate::mapping) struct ViolationPenalty {
    design: MappedDesign,
    occupants: Vec<Option<usize>>,
    flows_of: Vec<Vec<usize>>,
    loads: Loads,
    tracer: Tracer,
    /// Hops too many, over all flows.
    late: isize,
    /// For each core, the most that moving it could take off, as of the last
    /// [`Self::assign_blame`].
    blame: Vec<f64>,
    /// What the last move did, for undoing it.
    before: (isize, f64),
    swapped: Option<(Tile, Tile)>,
    rewired: Vec<(Tile, Option<Switch>)>,
    touched: Vec<usize>,
}

/// For each link its load with no fault, and after that what each switch's fault adds.
struct Loads {
    capacity: f64,
    width: usize,
    cells: Vec<f64>,
    overloads: Vec<f64>,
    total: f64,
    /// The cells that the last move changed, and its links, with their values before.
    log: Vec<(usize, f64)>,
    changed: Vec<(usize, f64)>,
    is_changed: Vec<bool>,
    work: usize,
}

impl Loads {
    #[inline]
    fn add(&mut self, link: usize, column: usize, volume: f64) {
        let cell = link * self.width + column;
        self.log.push((cell, self.cells[cell]));
        self.cells[cell] += volume;
        if !std::mem::replace(&mut self.is_changed[link], true) {
            self.changed.push((link, self.overloads[link]));
        }
    }

    #[inline]
    fn worst(&self, link: usize) -> f64 {
        let cells = &self.cells[link * self.width..][..self.width];
        cells[0] + cells[1..].iter().fold(0.0, |most, &it| if it > most { it } else { most })
    }

    fn settle(&mut self) {
        for index in 0..self.changed.len() {
            let (link, before) = self.changed[index];
            (self.is_changed[link], self.overloads[link]) =
                (false, overload(self.worst(link), self.capacity));
            self.total += self.overloads[link] - before;
        }
        self.work += self.log.len() + self.changed.len() * self.width / 4;
    }
}

impl ViolationPenalty {
    pub fn new(design: &MappedDesign, under_fault: bool) -> Self {
        let mut flows_of = vec![Vec::new(); design.cores()];
        for (index, flow) in design.flows().iter().enumerate() {
            [flow.from, flow.to].iter().for_each(|core| flows_of[core.index()].push(index));
        }
        let (network, links) = (&design.network, design.network.link_slots());
        let under_fault = under_fault && network.size() <= MOST_SWITCHES_UNDER_FAULT;
        let width = if under_fault { 1 + network.size() } else { 1 };
        let mut penalty = Self {
            occupants: design.occupants().values().map(|core| core.map(|it| it.index())).collect(),
            blame: vec![0.0; flows_of.len()],
            flows_of,
            loads: Loads {
                capacity: design.link_capacity().unwrap_or(f64::INFINITY),
                width,
                cells: vec![0.0; links * width],
                overloads: vec![0.0; links],
                total: 0.0,
                log: Vec::new(),
                changed: Vec::new(),
                is_changed: vec![false; links],
                work: 0,
            },
            tracer: Tracer::new(design, under_fault),
            design: design.clone(),
            late: 0,
            before: (0, 0.0),
            swapped: None,
            rewired: Vec::new(),
            touched: Vec::new(),
        };
        penalty.recount();
        penalty
    }

    /// Raises the capacity to the present loads, for a design whose real tables are known to fit.
    pub fn lenient(mut self) -> Self {
        let worst = (0..self.loads.overloads.len()).map(|link| self.loads.worst(link));
        self.loads.capacity = worst.fold(self.loads.capacity, f64::max);
        self.recount();
        self
    }

    /// Starts the sums afresh, since they drift.
    pub fn recount(&mut self) {
        self.loads.cells.fill(0.0);
        self.loads.overloads.fill(0.0);
        self.loads.changed.clear();
        (self.late, self.loads.total) = (0, 0.0);
        for flow in 0..self.design.flows().len() {
            self.count(flow, 1);
            self.loads.log.clear();
        }
        self.loads.settle();
        self.assign_blame();
    }

    #[inline]
    pub fn value(&self) -> f64 {
        /// Far less than any broken limit counts for.
        const DRIFT: f64 = 1e-4;
        let overloads = if self.loads.total < DRIFT { 0.0 } else { self.loads.total };
        overloads + LATE_HOP * self.late as f64
    }

    /// Steps taken so far, each about as long as pricing one partner of a swap.
    pub fn work(&self) -> usize {
        self.loads.work
    }

    #[inline]
    fn count(&mut self, flow: usize, sign: isize) {
        let (flow, loads) = (&self.design.flows()[flow], &mut self.loads);
        let volume = sign as f64 * flow.volume;
        let add = |link: usize, column: usize, share: f64| loads.add(link, column, share * volume);
        self.late += sign * self.tracer.trace(&self.design, flow, add) as isize;
        loads.work += 1;
    }

    pub fn assign_blame(&mut self) {
        self.blame.fill(0.0);
        if self.value() == 0.0 {
            return;
        }
        for flow in self.design.flows() {
            let (mut blame, loads) = (0.0, &mut self.loads);
            let late = self.tracer.trace(&self.design, flow, |link, _, share| {
                blame += if share > 0.0 { loads.overloads[link] } else { 0.0 };
                loads.work += 1;
            });
            for core in [flow.from, flow.to] {
                self.blame[core.index()] += blame + LATE_HOP * late as f64;
            }
        }
    }

    /// About the most that moving the cores of these tiles could take off.
    #[inline]
    pub fn most_relief(&self, a: Tile, b: Tile) -> f64 {
        let blame = |tile: Tile| self.occupants[tile].map_or(0.0, |core| self.blame[core]);
        (blame(a) + blame(b)).min(self.value())
    }

    fn exchange(&mut self, a: Tile, b: Tile) {
        self.occupants.swap(a, b);
        for tile in [a, b] {
            if let Some(core) = self.occupants[tile] {
                self.design.terminals[core] = self.design.network.terminal(tile);
            }
        }
    }

    /// Swaps two tiles' cores, gives some tiles other alternates, and says what that adds.
    pub fn change(
        &mut self,
        swap: Option<(Tile, Tile)>,
        rewired: impl IntoIterator<Item = (Tile, Option<Switch>)>,
    ) -> f64 {
        let before = self.value();
        (self.before, self.swapped) = ((self.late, self.loads.total), swap);
        self.loads.log.clear();
        self.loads.changed.clear();
        self.rewired.clear();
        self.rewired.extend(rewired.into_iter().filter(|_| self.loads.width > 1));
        let tiles =
            swap.into_iter().flat_map(|(a, b)| [a, b]).chain(self.rewired.iter().map(|it| it.0));
        let mut touched = std::mem::take(&mut self.touched);
        touched.clear();
        touched.extend(
            tiles.filter_map(|tile| self.occupants[tile]).flat_map(|it| &self.flows_of[it]),
        );
        touched.sort_unstable();
        touched.dedup();
        touched.iter().for_each(|&flow| self.count(flow, -1));
        self.toggle();
        touched.iter().for_each(|&flow| self.count(flow, 1));
        self.touched = touched;
        self.loads.settle();
        self.value() - before
    }

    /// Makes the last move, or takes it back.
    fn toggle(&mut self) {
        if let Some((a, b)) = self.swapped {
            self.exchange(a, b);
        }
        for (tile, alternate) in &mut self.rewired {
            std::mem::swap(
                &mut self.design.alternates[self.design.network.terminal(*tile)],
                alternate,
            );
        }
    }

    pub fn undo(&mut self) {
        self.toggle();
        let Loads { cells, overloads, log, changed, total, .. } = &mut self.loads;
        log.drain(..).rev().for_each(|(cell, before)| cells[cell] = before);
        changed.drain(..).for_each(|(link, before)| overloads[link] = before);
        (self.late, *total) = self.before;
    }
}
