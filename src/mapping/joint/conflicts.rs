//! The surrogate for unreliability where each flow has its own paths: the fatal pairs of switches,
//! and the links in use, each of which is fatal alone.

use super::fatal_pairs::{FatalPairs, SURELY, pair_index};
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
    /// The changes of the last move.
    log: Vec<(u32, i32)>,
}

impl Pairs {
    #[inline]
    fn add(&mut self, pair: u32, amount: i32) {
        // Each flow that has a side to choose halves the chance of surviving.
        let survival = |tally: i32| 16 >> tally.min(5);
        let tally = &mut self.tallies[pair as usize];
        self.sixteenths += survival(*tally) - survival(*tally + amount);
        *tally += amount;
        self.log.push((pair, amount));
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
            pairs: Pairs { tallies, sixteenths: 0, before: 0, log: Vec::new() },
            pair_weight: if mean > pair { pair / mean } else { 1.0 },
            links,
        }
    }
}

impl Tally for Conflicts {
    const TEMPERATURES: [f64; 2] = [2.0, 0.15];
    const RISES_WITH_HOPS: bool = true;

    #[inline]
    fn value(&self) -> f64 {
        let links = self.links.as_ref().map_or(0.0, |links| links.in_use);
        f64::from(self.pairs.sixteenths) / 16.0 * self.pair_weight + links
    }

    fn begin_move(&mut self) {
        self.pairs.log.clear();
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
        for end in [Some(from), Some(to), None] {
            if only.is_none() || end.map(|end| end.switch) == only {
                let dead = end.map(|end| (end.switch, design.alternates[end]));
                for &(pair, amount) in self.fatal_pairs.of(ends, dead) {
                    self.pairs.add(pair, sign * amount);
                }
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
            for other in design.network.switches() {
                self.pairs.add(pair_index(&design.network, own.switch, other), sign * SURELY);
            }
        }
    }

    fn undo(&mut self) {
        let Pairs { tallies, sixteenths, before, log } = &mut self.pairs;
        log.drain(..).for_each(|(pair, amount)| tallies[pair as usize] -= amount);
        *sixteenths = *before;
        if let Some(Links { users, in_use, before, log, .. }) = &mut self.links {
            log.drain(..).for_each(|(link, amount)| users[link] -= amount);
            *in_use = *before;
        }
    }
}
