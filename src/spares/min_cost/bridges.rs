//! The cheapest spare links for `delay` and `hops`, on a network that one dead switch can split.
//!
//! As a rule a switch's fault is priced by its own core's alternate alone. A *cut switch* is the
//! exception: a spare link from one side of the split to another, a *bridge*, changes which cores
//! are reached and where they are attached. So each *pattern* of bridges is tried in turn. Within
//! one pattern the prices add up again, and a matching finds the rest.
//!
//! A shared switch's fault is priced by the alternates of all its cores together. So it is taken
//! for a cut switch too, with every spare link of each core but its last for a bridge.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::matching;
use super::prices::{Price, Prices, Pricing};
use crate::base::control::{Control, Status};
use crate::design::MappedDesign;
use crate::network::{Switch, Terminal};
use crate::recovery::Survival;
use crate::spares::choices::{Assignment, Choices, NO_SPARE, SLOTS, Slot};

/// For each owner, the bridge that it takes, or [`NO_SPARE`] if it takes any other slot.
type Pattern = Assignment;

pub(in crate::spares) struct Bridges {
    cuts: Vec<Cut>,
    /// For each owner, its slots that bridge some split.
    slots: Vec<Vec<Slot>>,
}

/// A cut switch, and the owners and slots that would bridge its split.
struct Cut {
    switch: Switch,
    bridges: Vec<(usize, Slot)>,
}

/// The choices that one pattern leaves, with prices that are right for all of them.
pub(in crate::spares) struct Narrowed {
    pub choices: Choices,
    pub prices: Prices,
}

/// The patterns that tie for the least price, and whether all patterns were tried.
pub(in crate::spares) struct Settled {
    pub cheapest: Vec<Narrowed>,
    pub status: Status,
}

impl Bridges {
    /// `None` if no choice bridges a split, so that the prices add up as they are.
    pub fn of(design: &MappedDesign, choices: &Choices) -> Option<Self> {
        matches!(design.scheme().survival(), Survival::Connected).then_some(())?;
        let (network, busy) = (&design.network, design.busy_switches());
        // A fault never parts two other switches that are linked. Leaving those choices out first
        // saves a pass over the network for each switch of a long one-row mesh.
        let mut unlinked = Vec::new();
        for (position, owner) in choices.owners.iter().enumerate() {
            let own = owner.switch();
            for &slot in owner.allowed.iter().filter(|_| busy[own.index()]) {
                let far =
                    owner.alternate(slot).filter(|&it| network.link_between(own, it).is_none());
                unlinked.extend(far.map(|alternate| (position, slot, [own, alternate])));
            }
        }
        let cut_switches = if unlinked.is_empty() { &[] } else { network.cut_switches() };
        let mut slots = vec![Vec::new(); choices.owners.len()];
        let mut cuts = Vec::new();
        for switch in network.switches() {
            let mut bridges = Vec::new();
            for position in choices.owners_at(switch).dropping_back(1) {
                let linked = choices.owners[position].allowed.iter().filter(|&&it| it != NO_SPARE);
                bridges.extend(linked.map(|&slot| (position, slot)));
            }
            if cut_switches.contains(&switch) {
                let sides = network.components_without(|it| it.from == switch || it.to == switch);
                let across = unlinked.iter().filter(|(.., ends)| {
                    !ends.contains(&switch) && sides[ends[0].index()] != sides[ends[1].index()]
                });
                bridges.extend(across.map(|&(position, slot, _)| (position, slot)));
            }
            for &(position, slot) in &bridges {
                if !slots[position].contains(&slot) {
                    slots[position].push(slot);
                }
            }
            let is_shared = choices.owners_at(switch).len() > 1;
            cuts.extend((is_shared || !bridges.is_empty()).then_some(Cut { switch, bridges }));
        }
        (!cuts.is_empty()).then_some(Self { cuts, slots })
    }

    /// Tries every pattern if there are at most `most`, and otherwise improves one step by step.
    /// `start` is any valid assignment, and `prices` are those with no bridge.
    pub fn settle(
        &self,
        choices: &Choices,
        (pricing, prices): (&Pricing<'_>, &Prices),
        start: &[Slot],
        most: usize,
        control: &Control,
    ) -> Settled {
        let mut trials = Trials {
            bridges: self,
            choices,
            pricing,
            prices,
            control,
            known: FxHashMap::default(),
            best: None,
            cheapest: Vec::new(),
        };
        let first = self.pattern_of(start);
        trials.attempt(&first);
        let all = self.patterns(choices, most);
        let is_running = || control.stopped().is_none();
        match &all {
            Some(all) => {
                for pattern in all.iter().filter(|&it| *it != first).take_while(|_| is_running()) {
                    trials.attempt(pattern);
                }
            }
            None => trials.descend(first, most),
        }
        let proof = if all.is_some() { Status::Optimal } else { Status::Heuristic };
        Settled { cheapest: trials.cheapest, status: control.stopped().unwrap_or(proof) }
    }

    fn pattern_of(&self, assignment: &[Slot]) -> Pattern {
        let bridge = |(slot, own): (&Slot, &Vec<Slot>)| match own.contains(slot) {
            true => *slot,
            false => NO_SPARE,
        };
        assignment.iter().zip(&self.slots).map(bridge).collect()
    }

    /// What an owner may be in a pattern.
    fn options(&self, choices: &Choices, owner: usize) -> impl Iterator<Item = Slot> {
        let has_other = self.slots[owner].len() < choices.owners[owner].allowed.len();
        has_other.then_some(NO_SPARE).into_iter().chain(self.slots[owner].iter().copied())
    }

    /// All that keep to the budget and to each switch's spare ports, if there are at most `most`.
    fn patterns(&self, choices: &Choices, most: usize) -> Option<Vec<Pattern>> {
        let mut all = vec![vec![NO_SPARE; self.slots.len()]];
        for owner in self.slots.iter().positions(|slots| !slots.is_empty()) {
            let options = self.options(choices, owner).collect_vec();
            let extended = all.iter().cartesian_product(options).map(|(pattern, slot)| {
                let mut pattern = pattern.clone();
                pattern[owner] = slot;
                pattern
            });
            all = extended.filter(|it| can_be_wired(choices, it)).take(most + 1).collect();
            if all.len() > most {
                return None;
            }
        }
        Some(all)
    }
}

fn can_be_wired(choices: &Choices, pattern: &[Slot]) -> bool {
    let taken = choices.owners.iter().zip(pattern).filter_map(|(it, &slot)| it.alternate(slot));
    taken.clone().count() <= choices.links && taken.counts().values().all(|&it| it <= choices.ports)
}

/// A cut switch's prices by its own core's slot, under the bridges across it.
type Known = FxHashMap<(Switch, Vec<(Terminal, Switch)>), [Price; SLOTS]>;

struct Trials<'a> {
    bridges: &'a Bridges,
    choices: &'a Choices,
    pricing: &'a Pricing<'a>,
    prices: &'a Prices,
    control: &'a Control,
    known: Known,
    best: Option<Price>,
    cheapest: Vec<Narrowed>,
}

impl Trials<'_> {
    /// Keeps the pattern if it is among the cheapest, and says whether it beats all so far.
    fn attempt(&mut self, pattern: &[Slot]) -> bool {
        /// Each tie is later scored by the full model, at about a millisecond.
        const MOST_TIES: usize = 64;
        let mut choices = self.choices.clone();
        for (position, owner) in choices.owners.iter_mut().enumerate() {
            owner.allowed.retain(|slot| match pattern[position] {
                NO_SPARE => !self.bridges.slots[position].contains(slot),
                bridge => *slot == bridge,
            });
        }
        let (prices, of_empty_switches) = self.prices_under(pattern);
        let Ok(cheapest) = matching::cheapest_of_any_count(&mut choices, &prices, self.control)
        else {
            return false;
        };
        if choices.links < self.choices.links && !choices.may_take_fewer {
            return false;
        }
        let total = prices.total(&cheapest.assignment) + of_empty_switches;
        let is_better = self.best.is_none_or(|best| total < best);
        if is_better {
            (self.best, self.cheapest) = (Some(total), Vec::new());
        }
        if self.best == Some(total) && self.cheapest.len() < MOST_TIES {
            self.cheapest.push(Narrowed { choices, prices });
        }
        is_better
    }

    /// The owners' prices, and the total price of the cut switches that have no owner.
    fn prices_under(&mut self, pattern: &[Slot]) -> (Prices, Price) {
        let (owners, owner_of) = (&self.choices.owners, self.choices.owner_of());
        let (mut prices, mut of_empty_switches) = (self.prices.clone(), Price::default());
        for Cut { switch, bridges } in &self.bridges.cuts {
            let taken = bridges.iter().filter(|&&(owner, slot)| pattern[owner] == slot);
            let taken = taken.filter_map(|&(owner, slot)| {
                Some((owners[owner].terminal, owners[owner].alternate(slot)?))
            });
            let owner = owner_of[switch.index()];
            let row = self.known.entry((*switch, taken.collect())).or_insert_with_key(|key| {
                let row = self.pricing.row(*switch, owner.map(|it| &owners[it]), Some(&key.1));
                row.map(|amounts| self.prices.in_units(amounts))
            });
            for other in self.choices.owners_at(*switch).dropping_back(1) {
                prices.set(other, Default::default());
            }
            match owner {
                Some(owner) => prices.set(owner, *row),
                None => of_empty_switches = of_empty_switches + row[usize::from(NO_SPARE)],
            }
        }
        (prices, of_empty_switches)
    }

    /// Changes one owner's bridge at a time, while that gains and `tries` last.
    fn descend(&mut self, mut pattern: Pattern, mut tries: usize) {
        let mut has_gained = true;
        while std::mem::take(&mut has_gained) {
            for owner in self.bridges.slots.iter().positions(|slots| !slots.is_empty()) {
                for slot in self.bridges.options(self.choices, owner) {
                    if tries == 0 || self.control.stopped().is_some() {
                        return;
                    }
                    let mut trial = pattern.clone();
                    trial[owner] = slot;
                    if trial != pattern && can_be_wired(self.choices, &trial) {
                        tries -= 1;
                        if self.attempt(&trial) {
                            (pattern, has_gained) = (trial, true);
                        }
                    }
                }
            }
        }
    }
}
