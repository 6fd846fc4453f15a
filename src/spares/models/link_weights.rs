//! What failing links add to the enumeration of fault sets.
//!
//! A link that the detours round two dead switches could both take is charged to the first alone.
//! That keeps one factor for each dead switch, and errs only toward a higher reliability.

use std::ops::{BitAnd, BitOr, Not};

use rustc_hash::FxHashMap;

use crate::network::{Link, Network, Switch};
use crate::spares::odds::Odds;

/// Links, a bit each. The 64 switches that an enumeration takes at most have 224 on a mesh.
#[derive(Clone, Copy, Default)]
pub(in crate::spares) struct Links([u128; 2]);

impl BitOr for Links {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl BitAnd for Links {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

impl Not for Links {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(Not::not))
    }
}

/// Gives each link that can fail a bit, as it is met.
pub(in crate::spares) struct LinkWeights<'a> {
    network: &'a Network,
    odds: &'a Odds,
    bits: FxHashMap<Link, usize>,
    works: Vec<f64>,
}

impl<'a> LinkWeights<'a> {
    pub fn new(network: &'a Network, odds: &'a Odds) -> Self {
        Self { network, odds, bits: FxHashMap::default(), works: Vec::new() }
    }

    /// Links past the last bit are left out, which also errs upward.
    pub fn along(&mut self, path: &[Switch]) -> Links {
        let mut links = Links::default();
        if !self.odds.links_fail {
            return links;
        }
        for link in self.network.links_along(path).filter(|&link| self.odds.link(link).fails > 0.0)
        {
            let bit = *self.bits.entry(link).or_insert_with(|| {
                self.works.push(self.odds.link(link).works);
                self.works.len() - 1
            });
            links.0.get_mut(bit / 128).into_iter().for_each(|word| *word |= 1 << (bit % 128));
        }
        links
    }

    /// The chance that they all work.
    pub fn all_work(&self, links: Links) -> f64 {
        let mut chance = 1.0;
        for (first, mut bits) in [0, 128].into_iter().zip(links.0) {
            while bits != 0 {
                chance *= self.works[first + bits.trailing_zeros() as usize];
                bits &= bits - 1;
            }
        }
        chance
    }

    /// The chance that each flow takes one of its `open` paths, and that those paths' links work,
    /// leaving aside the links that are `charged` already.
    pub fn all_arrive<P>(&self, open: impl Iterator<Item = P>, charged: Links) -> f64
    where
        P: Iterator<Item = (f64, Links)> + Clone,
    {
        /// Each flow with a choice of side doubles the outcomes. Past this many its links are let
        /// off.
        const MOST_OUTCOMES: usize = 64;
        let mut outcomes = vec![(1.0, Links::default())];
        for paths in open {
            if outcomes.len() * paths.clone().count() > MOST_OUTCOMES {
                let chance: f64 = paths.map(|path| path.0).sum();
                outcomes.iter_mut().for_each(|outcome| outcome.0 *= chance);
                continue;
            }
            let extended = |&(so_far, used): &(f64, Links)| {
                paths.clone().map(move |(chance, links)| (so_far * chance, used | links))
            };
            outcomes = outcomes.iter().flat_map(extended).collect();
        }
        outcomes.iter().map(|&(chance, used)| chance * self.all_work(used & !charged)).sum()
    }
}
