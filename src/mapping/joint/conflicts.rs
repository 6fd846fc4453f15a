//! The surrogate for unreliability where each flow has its own paths: the fatal pairs of switches,
//! and the links in use, each of which is fatal alone.

use std::hint::select_unpredictable;

use super::fatal_pairs::{FatalPairs, Loss};
use super::wired::Tally;
use crate::design::MappedDesign;
use crate::faults::Component;
use crate::network::{Network, Switch, Terminal};
use crate::recovery::FlowRule;
use crate::reliability::FailureModel;

pub(super) struct Conflicts {
    rule: &'static dyn FlowRule,
    fatal_pairs: FatalPairs,
    pairs: Pairs,
    /// `None` if no link can fail.
    links: Option<Links>,
    /// What one fatal pair counts for. The likelier of a pair and a link counts for 1.
    pair_weight: f64,
}

/// What each pair of faults loses, and the expected number of fatal pairs in sixteenths.
struct Pairs {
    tallies: Vec<i32>,
    sixteenths: i32,
    before: i32,
    /// The losses that the last move takes away, and those that it adds. They are gathered first,
    /// since two long loops are far quicker than dozens of short ones.
    moved: [Vec<Loss>; 2],
}

impl Pairs {
    #[inline]
    fn with_sign(&mut self, sign: i32) -> &mut Vec<Loss> {
        &mut self.moved[usize::from(sign > 0)]
    }

    fn apply(&mut self) {
        // Each flow that has a side to choose halves the chance of surviving.
        let survival = |tally: i32| 16 >> tally.min(5);
        let (tallies, mut rise) = (self.tallies.as_mut_slice(), 0);
        let mut add = |loss: &Loss, sign: i32| {
            let tally = &mut tallies[loss.pair()];
            rise += survival(*tally) - survival(*tally + sign * loss.amount());
            *tally += sign * loss.amount();
        };
        // In this order no tally passes below zero.
        self.moved[1].iter().for_each(|loss| add(loss, 1));
        self.moved[0].iter().for_each(|loss| add(loss, -1));
        self.sixteenths += rise;
    }

    fn undo(&mut self) {
        let tallies = self.tallies.as_mut_slice();
        self.moved[0].drain(..).for_each(|loss| tallies[loss.pair()] += loss.amount());
        self.moved[1].drain(..).for_each(|loss| tallies[loss.pair()] -= loss.amount());
        self.sixteenths = self.before;
    }
}

/// How many flows take each link, and the weight of the links that any takes.
struct Links {
    weights: Vec<f64>,
    users: Vec<i32>,
    in_use: f64,
    before: f64,
    log: Vec<(usize, i32)>,
}

impl Links {
    fn add(&mut self, link: usize, amount: i32) {
        let users = &mut self.users[link];
        self.in_use +=
            self.weights[link] * (f64::from(*users + amount > 0) - f64::from(*users > 0));
        *users += amount;
        self.log.push((link, amount));
    }
}

impl Conflicts {
    pub fn new(network: &Network, rule: &'static dyn FlowRule, failures: &FailureModel) -> Self {
        let links: Vec<Component> = network.links().map(Component::Link).collect();
        let chances = failures.chances(&links, failures.hours, None);
        let mean = chances.iter().map(|chance| chance.fails).sum::<f64>() / links.len() as f64;
        let pair = failures.switch().fails.powi(2);
        let links = (mean > 0.0).then(|| {
            let mut weights = vec![0.0; network.link_slots()];
            for (link, chance) in network.links().zip(&chances) {
                weights[link.index()] = chance.fails / mean.max(pair);
            }
            Links {
                users: vec![0; weights.len()],
                weights,
                in_use: 0.0,
                before: 0.0,
                log: Vec::new(),
            }
        });
        let tallies = vec![0; network.size().pow(2)];
        Self {
            rule,
            fatal_pairs: FatalPairs::new(network, rule),
            pairs: Pairs { tallies, sixteenths: 0, before: 0, moved: Default::default() },
            pair_weight: if mean > pair { pair / mean } else { 1.0 },
            links,
        }
    }
}

impl Tally for Conflicts {
    const TEMPERATURES: [f64; 2] = [2.0, 0.15];
    /// A wider range found no more on 64 or 256 cores, and its hot stages are the slowest.
    const FROZEN_TEMPERATURES: [f64; 2] = [1.3, 0.25];
    const RISES_WITH_HOPS: bool = true;
    /// With no room for drift, walks ended about a fatal pair worse.
    const DRIFT: Option<f64> = Some(1.0);
    /// Swaps rewire spare links too. Four times as many adjustments gained nothing, and were a
    /// third of the work.
    const SWAPS_PER_ADJUSTMENT: u32 = 39;

    #[inline]
    fn value(&self) -> f64 {
        let links = self.links.as_ref().map_or(0.0, |links| links.in_use);
        f64::from(self.pairs.sixteenths) / 16.0 * self.pair_weight + links
    }

    fn begin_move(&mut self) {
        self.pairs.moved.iter_mut().for_each(Vec::clear);
        self.pairs.before = self.pairs.sixteenths;
        if let Some(links) = &mut self.links {
            links.log.clear();
            links.before = links.in_use;
        }
    }

    #[inline]
    fn count_flow(&mut self, design: &MappedDesign, flow: usize, only: Option<Switch>, sign: i32) {
        let [from, to] = design.terminals_of(&design.flows()[flow]);
        let ends = [from.switch, to.switch];
        let listed = self.pairs.with_sign(sign);
        let mut list = |end: Terminal| {
            self.fatal_pairs.list(ends, Some((end.switch, design.alternates[end])), listed);
        };
        match only {
            Some(only) => list(select_unpredictable(from.switch == only, from, to)),
            None => {
                list(from);
                list(to);
                self.fatal_pairs.list(ends, None, listed);
            }
        }
        if let Some(links) = self.links.as_mut().filter(|_| only.is_none()) {
            self.rule.paths(&design.network, ends, None, &mut |_, path| {
                design.network.links_along(path).for_each(|link| links.add(link.index(), sign));
            });
        }
    }

    /// A busy core with no spare link makes its switch fatal with any other.
    #[inline]
    fn count_terminal(&mut self, design: &MappedDesign, own: Terminal, is_busy: bool, sign: i32) {
        if is_busy && design.alternates[own].is_none() {
            let loss = |other| Loss::new(&design.network, [own.switch, other], true);
            self.pairs.with_sign(sign).extend(design.network.switches().map(loss));
        }
    }

    fn end_move(&mut self, _: &MappedDesign) {
        self.pairs.apply();
    }

    fn undo(&mut self) {
        self.pairs.undo();
        if let Some(Links { users, in_use, before, log, .. }) = &mut self.links {
            log.drain(..).for_each(|(link, amount)| users[link] -= amount);
            *in_use = *before;
        }
    }
}
