//! Gives each destination one tree of paths within a set of turns, for tables that look at the
//! destination alone.
//!
//! Such a tree always exists. The turns follow one order of the channels, so each switch may take
//! the last channel in that order from which the destination can be reached: no packet can then
//! arrive too late for it. Those paths are long, so annealing moves one branch after another.

use rand::RngExt;

use super::channels::{Channels, Demand, WEIGHT_OF_PEAK, Walks};
use super::turns::Turns;
use crate::base::control::{Control, Random};
use crate::network::Switch;
use crate::recovery::deadline::Deadline;
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};

const NONE: u32 = u32::MAX;

/// The loads' norm of this power stands for the peak, since a move seldom changes the peak itself.
const POWER: i32 = 16;

/// Every demand must have a path within `turns`, to which no further turn can be added. Each branch
/// is offered about `sweeps` moves.
pub(super) fn route(
    turns: &Turns<'_>,
    demands: &[Demand],
    groups: &[Vec<usize>],
    sweeps: usize,
    deadline: Deadline<'_>,
) -> Option<Walks> {
    /// About a second.
    const MOST_MOVES: usize = 10_000_000;
    /// In hops of a mean flow.
    const TEMPERATURES: [f64; 2] = [3.0, 0.1];
    let channels = turns.channels;
    let trees =
        groups.iter().map(|group| deadline.check().map(|()| Tree::latest(turns, demands, group)));
    let trees: Vec<Tree> = trees.collect::<Option<_>>()?;
    let mut loads = vec![0.0; channels.count()];
    for tree in &trees {
        let branches = tree.branches.iter().filter(|branch| branch.flows > 0);
        branches.for_each(|branch| loads[branch.next as usize] += branch.volume);
    }
    let mut forest =
        Forest { turns, trees, loads, total: 0.0, powers: 0.0, changes: Vec::new(), deadline };
    forest.end_stage(0);
    if forest.total > 0.0 {
        let mean = demands.iter().map(|demand| demand.volume).sum::<f64>() / demands.len() as f64;
        let [first, last] = TEMPERATURES.map(|hops| hops * mean / forest.total);
        let proposals = (sweeps * groups.len() * channels.network.size()).min(MOST_MOVES);
        let (schedule, control) = (Schedule { first, last, stages: 20, proposals }, Control::new());
        anneal(&mut forest, schedule, &mut control.random(0), &control);
    }
    deadline.check()?;
    let mut walks = vec![Vec::new(); demands.len()];
    for (tree, group) in forest.trees.iter().zip(groups) {
        group.iter().for_each(|&it| walks[it].extend(tree.walk(channels, demands[it].entry)));
    }
    Some(walks)
}

/// What leaves one switch for one destination.
#[derive(Clone, Copy)]
struct Branch {
    /// Where no flow passes, this may lead nowhere, or by a turn that is not allowed.
    next: u32,
    flows: i32,
    volume: f64,
}

struct Tree {
    exit: Switch,
    branches: Vec<Branch>,
}

impl Tree {
    fn latest(turns: &Turns<'_>, demands: &[Demand], group: &[usize]) -> Self {
        let (channels, exit) = (turns.channels, demands[group[0]].exit);
        let unused = Branch { next: NONE, flows: 0, volume: 0.0 };
        let mut branches = vec![unused; channels.network.size()];
        for &channel in turns.order().iter().rev() {
            let link = channels.link(channel);
            let leads_on = link.to == exit || branches[link.to.index()].next != NONE;
            if leads_on && link.from != exit && branches[link.from.index()].next == NONE {
                branches[link.from.index()].next = channel;
            }
        }
        let mut tree = Self { exit, branches };
        for demand in group.iter().map(|&index| demands[index]) {
            tree.carry(channels, demand.entry, 1, demand.volume);
        }
        tree
    }

    fn walk(&self, channels: &Channels<'_>, from: Switch) -> impl Iterator<Item = u32> {
        let after = |at: Switch| Some(self.branches[at.index()].next).filter(|&it| it != NONE);
        std::iter::successors(after(from), move |&held| after(channels.link(held).to))
    }

    /// Adds flows to every branch between a switch and the exit.
    fn carry(&mut self, channels: &Channels<'_>, mut at: Switch, flows: i32, volume: f64) {
        while at != self.exit {
            let branch = &mut self.branches[at.index()];
            (branch.flows, branch.volume) = (branch.flows + flows, branch.volume + volume);
            at = channels.link(branch.next).to;
        }
    }

    /// Whether the flows at `at` could leave by `channel`, and reach the exit by allowed turns.
    fn can_take(&self, turns: &Turns<'_>, at: Switch, channel: u32) -> bool {
        let channels = turns.channels;
        let beside = channels.leaving(at).map(|out| self.branches[channels.link(out).to.index()]);
        let mut arriving = beside.filter(|it| it.flows > 0 && channels.link(it.next).to == at);
        if !arriving.all(|branch| turns.allows(branch.next, channel)) {
            return false;
        }
        // Allowed turns close no cycle, so this ends.
        let mut held = channel;
        loop {
            let to = channels.link(held).to;
            let Branch { next, flows, .. } = self.branches[to.index()];
            if to == self.exit {
                return true;
            }
            if to == at || next == NONE || !turns.allows(held, next) {
                return false;
            }
            if flows > 0 && self.walk(channels, to).all(|it| channels.link(it).to != at) {
                return true;
            }
            held = next;
        }
    }
}

struct Forest<'a> {
    turns: &'a Turns<'a>,
    trees: Vec<Tree>,
    loads: Vec<f64>,
    /// The sum of the loads, and of their powers.
    total: f64,
    powers: f64,
    /// The channels that the move in hand has changed, each with its load before.
    changes: Vec<(u32, f64)>,
    deadline: Deadline<'a>,
}

impl Moves for Forest<'_> {
    fn is_done(&self) -> bool {
        self.deadline.check().is_none()
    }

    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        let (channels, pick) = (self.turns.channels, random.random_range(0..self.trees.len()));
        let (tree, channel) =
            (&mut self.trees[pick], random.random_range(0..channels.count() as u32));
        let link = channels.link(channel);
        let old = tree.branches[link.from.index()];
        if old.next == channel || link.from == tree.exit {
            return;
        }
        if !tree.can_take(self.turns, link.from, channel) {
            return;
        }
        if old.flows == 0 {
            tree.branches[link.from.index()].next = channel;
            return;
        }
        let (mut total, mut powers) = (self.total, self.powers);
        self.changes.clear();
        let left = tree.walk(channels, link.from).map(|it| (it, -old.volume));
        let taken = std::iter::once(channel).chain(tree.walk(channels, link.to));
        for (changed, volume) in left.chain(taken.map(|it| (it, old.volume))) {
            let load = &mut self.loads[changed as usize];
            self.changes.push((changed, *load));
            powers += (*load + volume).powi(POWER) - load.powi(POWER);
            (*load, total) = (*load + volume, total + volume);
        }
        let weight = WEIGHT_OF_PEAK / f64::from(POWER);
        // A move that unloads the one busy link leaves only rounding errors of the sum.
        powers = powers.max(self.powers * f64::EPSILON);
        let rise = (total / self.total).ln() + weight * (powers / self.powers).ln();
        if rise <= metropolis.allowed_rise(random) {
            tree.carry(channels, link.from, -old.flows, -old.volume);
            tree.branches[link.from.index()].next = channel;
            tree.carry(channels, link.from, old.flows, old.volume);
            (self.total, self.powers) = (total, powers);
        } else {
            self.changes
                .iter()
                .rev()
                .for_each(|&(changed, load)| self.loads[changed as usize] = load);
        }
    }

    fn end_stage(&mut self, _: usize) {
        self.total = self.loads.iter().sum();
        self.powers = self.loads.iter().map(|load| load.powi(POWER)).sum();
    }
}
