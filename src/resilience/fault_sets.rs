//! The fault sets that an adaptive routing is tried on: all of them, or a sample.

use std::ops::Range;

use itertools::Itertools;
use rand::RngExt;

use super::lanes::{LANES, Lanes};
use super::odds::Odds;
use super::scenario::{Setup, draw_from};
use crate::base::control::{Control, Random};
use crate::faults::Component;
use crate::routing::{Move, spreading_stride};

/// Which switches and links work, in each fault set of a batch.
pub(super) struct Batch {
    pub switches: Vec<Lanes>,
    /// By [`Link::index`](crate::network::Link::index). A link needs its two switches too.
    pub links: Vec<Lanes>,
    /// How likely each set is, up to a common factor.
    pub weights: Vec<f64>,
}

/// A [`Move`], as the places in a [`Batch`] that say whether it is open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Gate {
    link: u32,
    /// The switch that must be down, and the one that must be up.
    guard: [u16; 2],
}

impl Gate {
    const NO_SWITCH: u16 = u16::MAX;

    pub fn new(setup: &Setup, next: Move) -> Self {
        let switches = next.guard.switches(setup.network.grid(), next.link.from);
        let guard = switches.map(|at| at.map_or(Self::NO_SWITCH, |at| at.index() as u16));
        Self { link: next.link.index() as u32, guard }
    }

    #[inline(always)]
    pub fn open(self, batch: &Batch) -> Lanes {
        let mut open = batch.links[self.link as usize];
        if self.guard != [Self::NO_SWITCH; 2] {
            let [down, up] = self.guard.map(|switch| batch.switches.get(usize::from(switch)));
            open = open & !*down.unwrap_or(&Lanes::NONE) & *up.unwrap_or(&Lanes::ALL);
        }
        open
    }
}

/// The faults of one kind of component.
struct Family {
    pool: Vec<Component>,
    odds: Odds,
    /// How many sets there are, or `u64::MAX` if that is too few to say.
    sets: u64,
    /// `binomials[k][n]` is n choose k. It goes as far as the smaller of the faulty and the
    /// fault-free.
    binomials: Vec<Vec<u64>>,
}

impl Family {
    fn new(pool: Vec<Component>, odds: Odds) -> Self {
        let mut binomials = vec![vec![1_u64; pool.len() + 1]];
        let sets = match odds {
            Odds::Independent(chance) if chance.fails == 0.0 || chance.works == 0.0 => 1,
            Odds::Independent(_) => 1_u64.checked_shl(pool.len() as u32).unwrap_or(u64::MAX),
            Odds::Counted { faults, .. } => {
                let mut sets = 1;
                while binomials.len() <= faults.min(pool.len() - faults) && sets < u64::MAX {
                    let sums = binomials[binomials.len() - 1].iter().scan(0_u64, |sum, &above| {
                        Some(std::mem::replace(sum, sum.saturating_add(above)))
                    });
                    binomials.push(sums.collect());
                    sets = binomials[binomials.len() - 1][pool.len()];
                }
                sets
            }
        };
        Self { pool, odds, sets, binomials }
    }

    /// Visits the faults of the set numbered `rank`, and gives its weight.
    fn list(&self, mut rank: u64, mut fail: impl FnMut(Component)) -> f64 {
        match self.odds {
            Odds::Independent(chance) if self.sets == 1 => {
                self.pool.iter().filter(|_| chance.works == 0.0).for_each(|&part| fail(part));
                1.0
            }
            Odds::Independent(chance) => {
                let down = self.pool.iter().enumerate().filter(|(bit, _)| rank >> bit & 1 == 1);
                down.for_each(|(_, &part)| fail(part));
                let down = rank.count_ones() as i32;
                chance.fails.powi(down) * chance.works.powi(self.pool.len() as i32 - down)
            }
            Odds::Counted { faults, .. } => {
                // The combinatorial number system: the rank is a sum of one binomial from each row.
                let chosen = self.binomials[1..].iter().rev().map(|row| {
                    let index = row.partition_point(|&sets| sets <= rank) - 1;
                    rank -= row[index];
                    index
                });
                if faults < self.binomials.len() {
                    chosen.for_each(|index| fail(self.pool[index]));
                } else {
                    let fault_free = chosen.collect_vec();
                    let down = (0..self.pool.len()).filter(|index| !fault_free.contains(index));
                    down.for_each(|index| fail(self.pool[index]));
                }
                1.0
            }
        }
    }

    /// Visits the faults of a random set. `pool` is a copy of the family's own, in any order.
    fn draw(&self, pool: &mut [Component], random: &mut Random, fail: impl FnMut(Component)) {
        match self.odds {
            Odds::Counted { faults, .. } => {
                draw_from(pool, faults, random).iter().copied().for_each(fail);
            }
            Odds::Independent(chance) if chance.fails == 0.0 => {}
            Odds::Independent(chance) => {
                let down = pool.iter().filter(|_| random.random::<f64>() < chance.fails);
                down.copied().for_each(fail);
            }
        }
    }
}

/// Fault sets of switches and links. Interfaces turn no packet aside, so they are counted instead.
pub(super) struct FaultSets<'a> {
    setup: &'a Setup,
    families: [Family; 2],
    pub count: u64,
    /// Whether these are all that there are.
    pub listed: bool,
}

impl<'a> FaultSets<'a> {
    /// All the sets if they are at most `most_listed`, and else `samples` of them.
    pub fn new(setup: &'a Setup, odds: [Odds; 3], most_listed: u64, samples: u64) -> Self {
        let families = [0, 1].map(|kind| Family::new(setup.pool(kind), odds[kind]));
        let all = families[0].sets.saturating_mul(families[1].sets);
        let listed = all <= most_listed;
        Self { setup, families, count: if listed { all } else { samples }, listed }
    }

    pub fn batches(&self) -> Range<u64> {
        0..self.count.div_ceil(LANES as u64)
    }

    pub fn batch(&self, index: u64, control: &Control) -> Batch {
        let (network, faults) = (&self.setup.network, &self.setup.faults);
        let switches = network.switches().map(|switch| Lanes::all_if(faults.is_up(switch)));
        let mut switches = switches.collect_vec();
        let mut links = vec![Lanes::ALL; network.link_slots()];
        let mut random = control.random(index);
        let mut pools = self.families.each_ref().map(|family| family.pool.clone());
        // A list is taken in a scattered order, so that one cut short is still a fair sample.
        let stride = spreading_stride(self.count);
        let numbers = (index * LANES as u64..self.count).take(LANES);
        let weights = numbers.enumerate().map(|(lane, number)| {
            let mut fail = |part| match part {
                Component::Switch(switch) => switches[switch.index()].clear(lane),
                Component::Link(link) => links[link.index()].clear(lane),
                Component::Interface(_) | Component::SpareLink(_) | Component::Core(_) => {}
            };
            let [of_switches, of_links] = &self.families;
            if self.listed {
                let rank = number * stride % self.count;
                return of_switches.list(rank % of_switches.sets, &mut fail)
                    * of_links.list(rank / of_switches.sets, &mut fail);
            }
            for (family, pool) in self.families.iter().zip(&mut pools) {
                family.draw(pool, &mut random, &mut fail);
            }
            1.0
        });
        let weights = weights.collect();
        for link in network.links() {
            let ends = switches[link.from.index()] & switches[link.to.index()];
            let named = Lanes::all_if(faults.works(Component::Link(link)));
            links[link.index()] = links[link.index()] & ends & named;
        }
        Batch { switches, links, weights }
    }
}
