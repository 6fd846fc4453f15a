//! The depth-first search of the branch and bound.

use itertools::Itertools;

use super::bounds::{Bounded, least_cost};
use super::gate::Gate;
use crate::base::control::Control;
use crate::mapping::constructive;
use crate::mapping::limited::{LimitChecker, PartialCheck};
use crate::mapping::problem::{Placed, Placement, Problem, ROUNDING, Tile};
use crate::network::MOST_SYMMETRIES;

/// A bit for each symmetry.
type SymmetrySet = u128;

/// The order of the cores, and all that depends on it alone. Cores are named by their depth.
pub(super) struct Plan<'a> {
    problem: &'a Problem,
    /// The pinned cores, then the others that have traffic or are confined.
    order: Vec<usize>,
    /// For each core, its partners at greater depths.
    later: Vec<Vec<(usize, f64)>>,
    /// For each depth, the cores from there on that have a partner before it.
    frontier: Vec<Vec<usize>>,
    /// For each depth, a bound on the edges among the cores from there on.
    inner: Vec<f64>,
    /// For each depth, a bound on all edges that touch the cores from there on.
    ahead: Vec<f64>,
    symmetries: Vec<Vec<Tile>>,
    /// For each tile, whether it is on the switch of the tile before it.
    is_later_seat: Vec<bool>,
    distances: Vec<Vec<f64>>,
    gate: Option<Gate<'a>>,
}

impl<'a> Plan<'a> {
    pub fn new(
        problem: &'a Problem,
        checker: Option<&'a LimitChecker<'a>>,
        start: &Placed,
    ) -> Self {
        // With no cost to beat only the limits prune, so the cores that they tie go first.
        let by_limits = checker.filter(|_| start.is_nothing()).map(LimitChecker::tightness);
        let mut order = problem.pins.iter().positions(Option::is_some).collect_vec();
        order.extend(
            constructive::order(by_limits.as_ref().unwrap_or(problem), |sum, volume| sum + volume)
                .into_iter()
                .filter(|&core| {
                    !problem.partners[core].is_empty() || problem.confinement.of(core).is_some()
                }),
        );
        let mut depths = vec![0; problem.cores()];
        order.iter().enumerate().for_each(|(depth, &core)| depths[core] = depth);
        let partners = |depth: usize| {
            problem.partners[order[depth]].iter().map(|&(other, volume)| (depths[other], volume))
        };
        let first_partner = (0..order.len())
            .map(|depth| partners(depth).map(|partner| partner.0).min().unwrap_or(depth))
            .collect_vec();
        let bounds = |end: fn(usize, usize) -> usize| {
            let from = |depth: usize| {
                problem
                    .edges
                    .iter()
                    .copied()
                    .filter(|edge| end(depths[edge.ends[0]], depths[edge.ends[1]]) >= depth)
                    .collect_vec()
            };
            (0..=order.len()).map(|depth| least_cost(problem, &from(depth))).collect()
        };
        Self {
            problem,
            later: (0..order.len())
                .map(|depth| partners(depth).filter(|partner| partner.0 > depth).collect())
                .collect(),
            frontier: (0..=order.len())
                .map(|depth| {
                    (depth..order.len()).filter(|&core| first_partner[core] < depth).collect()
                })
                .collect(),
            inner: bounds(usize::min),
            ahead: bounds(usize::max),
            symmetries: checker.map_or_else(|| problem.symmetries(), LimitChecker::symmetries),
            is_later_seat: problem.network.terminals().map(|it| it.place() > Some(1)).collect(),
            gate: checker.map(|checker| Gate::new(checker, &order)),
            distances: (0..problem.tiles())
                .map(|a| (0..problem.tiles()).map(|b| problem.distance(a, b)).collect())
                .collect(),
            order,
        }
    }

    /// Lowers the bound to any placement that was passed over without a proof.
    pub fn conclude(&self, found: Bounded) -> Bounded {
        let doubt = self.gate.as_ref().map_or(f64::INFINITY, Gate::doubt);
        Bounded { bound: found.bound.min(doubt), ..found }
    }

    pub fn depth(&self) -> usize {
        self.order.len()
    }

    /// Cores without traffic take any tiles that are left.
    fn placement(&self, path: &[Tile]) -> Placement {
        let mut tiles = vec![None; self.problem.cores()];
        self.order.iter().zip(path).for_each(|(&core, &tile)| tiles[core] = Some(tile));
        let mut left = (0..self.problem.tiles()).filter(|tile| !path.contains(tile));
        tiles.into_iter().filter_map(|tile| tile.or_else(|| left.next())).collect()
    }
}

/// The first cores' tiles, and a bound on every placement that starts so.
#[derive(Clone, Default)]
pub(super) struct Branch {
    pub path: Vec<Tile>,
    pub bound: f64,
}

pub(super) struct Tree<'a> {
    plan: &'a Plan<'a>,
    control: &'a Control,
    /// For each core and tile, the cost of its edges to the placed cores.
    pull: Vec<Vec<f64>>,
    /// For each tile, zero if it is free and infinity if not.
    taken: Vec<f64>,
    /// For each depth, the loads of the gate's bottlenecks.
    loads: Vec<f64>,
    fault_check: Option<PartialCheck<'a>>,
    path: Vec<Tile>,
    children: Vec<(f64, Tile)>,
    pub best: Placed,
    nodes_left: u64,
    visited: u16,
    /// Branches of this length are set aside instead of searched.
    horizon: usize,
    pub set_aside: Vec<Branch>,
}

impl<'a> Tree<'a> {
    pub fn new(
        plan: &'a Plan<'a>,
        best: Placed,
        nodes: u64,
        horizon: usize,
        control: &'a Control,
    ) -> Self {
        let tiles = plan.problem.tiles();
        let mut pull = vec![vec![0.0; tiles]; plan.depth()];
        let loads = plan.gate.as_ref().map_or(Vec::new(), |gate| gate.begin(&mut pull));
        for (pull, &core) in pull.iter_mut().zip(&plan.order) {
            let barred = plan.problem.confinement.of(core).into_iter().flat_map(|own| own.zeroes());
            barred.for_each(|tile| pull[tile] = f64::INFINITY);
        }
        Self {
            plan,
            control,
            pull,
            loads,
            fault_check: plan.gate.as_ref().and_then(Gate::fault_check),
            taken: vec![0.0; tiles],
            path: Vec::new(),
            children: Vec::new(),
            best,
            nodes_left: nodes,
            visited: 0,
            horizon,
            set_aside: Vec::new(),
        }
    }

    /// Whether the branch was searched to its end.
    pub fn search(&mut self, branch: &Branch) -> bool {
        let (mut cost, mut symmetries) =
            (0.0, SymmetrySet::MAX >> (MOST_SYMMETRIES - self.plan.symmetries.len()));
        for &tile in &branch.path {
            cost += self.pull[self.path.len()][tile];
            symmetries = self.fixing(symmetries, tile);
            self.place(tile);
        }
        let finished = self.descend(cost, symmetries).is_some();
        while !self.path.is_empty() {
            self.lift();
        }
        finished
    }

    /// Says whether it fits.
    #[inline]
    fn place(&mut self, tile: Tile) -> bool {
        if self.plan.gate.as_ref().is_some_and(|gate| !gate.load(&mut self.loads, &self.path, tile))
        {
            return false;
        }
        self.shift(self.path.len(), tile, 1.0);
        self.taken[tile] = f64::INFINITY;
        self.path.push(tile);
        true
    }

    fn lift(&mut self) {
        if let Some(tile) = self.path.pop() {
            self.shift(self.path.len(), tile, -1.0);
            self.taken[tile] = 0.0;
        }
    }

    #[inline]
    fn shift(&mut self, core: usize, tile: Tile, sign: f64) {
        for &(other, volume) in &self.plan.later[core] {
            self.pull[other]
                .iter_mut()
                .zip(&self.plan.distances[tile])
                .for_each(|(pull, distance)| *pull += sign * volume * distance);
        }
        if let Some(gate) = &self.plan.gate {
            gate.shift(&mut self.pull, core, tile, sign);
        }
    }

    /// Those of `symmetries` that leave `tile` where it is.
    fn fixing(&self, symmetries: SymmetrySet, tile: Tile) -> SymmetrySet {
        if symmetries == 1 {
            return 1;
        }
        symmetries
            & self
                .plan
                .symmetries
                .iter()
                .positions(|images| images[tile] == tile)
                .map(|bit| 1 << bit)
                .sum::<SymmetrySet>()
    }

    /// A core's cheapest free tile, its cost there, and what the next cheapest costs more.
    #[inline]
    fn favourite(&self, core: usize) -> (Tile, f64, f64) {
        let (mut tile, mut first, mut second) = (0, f64::INFINITY, f64::INFINITY);
        for (index, (pull, taken)) in self.pull[core].iter().zip(&self.taken).enumerate() {
            let cost = pull + taken;
            let higher = if cost < first { first } else { cost };
            second = if higher < second { higher } else { second };
            tile = if cost < first { index } else { tile };
            first = if cost < first { cost } else { first };
        }
        (tile, first, second - first)
    }

    fn descend(&mut self, cost: f64, symmetries: SymmetrySet) -> Option<()> {
        const NODES_BETWEEN_CHECKS: u16 = 1024;
        let (plan, depth) = (self.plan, self.path.len());
        if depth == plan.depth() {
            return self.offer(plan.problem.placed(plan.placement(&self.path)));
        }
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        self.visited = self.visited.wrapping_add(1);
        if self.visited.is_multiple_of(NODES_BETWEEN_CHECKS) && self.control.stopped().is_some() {
            return None;
        }
        // Each waiting core costs at least its favourite tile; of those who share one, all but
        // one must settle for less. The list of children is borrowed to note the claims.
        let start = self.children.len();
        let (mut others, mut own, mut regrets) = (0.0, 0.0, 0.0);
        for &core in &plan.frontier[depth] {
            let (tile, least, regret) = self.favourite(core);
            *if core == depth { &mut own } else { &mut others } += least;
            match self.children[start..].iter_mut().find(|claim| claim.1 == tile) {
                Some(claim) => {
                    (regrets, claim.0) = (regrets + regret.min(claim.0), regret.max(claim.0))
                }
                None => self.children.push((regret, tile)),
            }
        }
        self.children.truncate(start);
        let bound = cost + (own + others + regrets + plan.inner[depth]).max(plan.ahead[depth]);
        if self.is_hopeless(bound) {
            return Some(());
        }
        if !self.may_hold_under_faults() {
            return Some(());
        }
        if depth == self.horizon {
            self.set_aside.push(Branch { path: self.path.clone(), bound });
            return Some(());
        }
        let rest = cost + (others + plan.inner[depth]).max(plan.ahead[depth + 1]);
        let pin = plan.problem.pins[plan.order[depth]];
        for tile in 0..plan.problem.tiles() {
            let pull = self.pull[depth][tile] + self.taken[tile];
            let is_mirrored = || {
                symmetries != 1
                    && plan
                        .symmetries
                        .iter()
                        .enumerate()
                        .any(|(bit, images)| symmetries >> bit & 1 == 1 && images[tile] < tile)
            };
            // The free tiles of one switch are all alike, so the first stands for them.
            let is_first = || !(plan.is_later_seat[tile] && self.taken[tile - 1] == 0.0);
            if !self.is_hopeless(rest + pull)
                && pin.map_or_else(is_first, |pin| pin == tile)
                && !is_mirrored()
            {
                self.children.push((pull, tile));
            }
        }
        self.children[start..].sort_by(|a, b| a.0.total_cmp(&b.0));
        for index in start..self.children.len() {
            let (pull, tile) = self.children[index];
            if self.is_hopeless(rest + pull) {
                break;
            }
            if self.place(tile) {
                self.descend(cost + pull, self.fixing(symmetries, tile))?;
                self.lift();
            }
        }
        self.children.truncate(start);
        Some(())
    }

    #[inline]
    fn may_hold_under_faults(&mut self) -> bool {
        let (Some(gate), Some(check)) = (&self.plan.gate, &mut self.fault_check) else {
            return true;
        };
        self.nodes_left = self.nodes_left.saturating_sub(PartialCheck::NODES);
        gate.may_hold(check, &self.path)
    }

    fn offer(&mut self, whole: Placed) -> Option<()> {
        if self.is_hopeless(whole.cost) || !self.may_hold_under_faults() {
            return Some(());
        }
        if let Some(gate) = &self.plan.gate {
            self.nodes_left = self.nodes_left.checked_sub(gate.nodes_per_verdict)?;
            self.control.stopped().is_none().then_some(())?;
            if !gate.admits(&whole) {
                return Some(());
            }
        }
        self.best = whole;
        Some(())
    }

    #[inline]
    pub fn is_hopeless(&self, bound: f64) -> bool {
        bound >= self.best.cost * (1.0 - ROUNDING)
    }
}
