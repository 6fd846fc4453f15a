//! What each switch's fault does to one flow's loads.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::sorting::InOrder;
use crate::design::{Settings, Sides};
use crate::network::{Network, Switch};
use crate::recovery::Survival;

/// A share of a flow's volume that joins a link, or leaves it, while one switch is down.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub link: u32,
    pub dead: u32,
    pub share: f64,
}

/// What the faults do to a flow, remembered for each pair of ends.
pub(super) struct Footprints {
    network: Network,
    survival: Survival,
    sides: Sides,
    /// For each flow and end seen so far, its range in `shifts` and the hops of its longest path.
    known: FxHashMap<u64, (Range<u32>, u32)>,
    shifts: Vec<Shift>,
}

/// One end of a flow with its alternate, or `None` for all the switches between its ends.
pub(super) type End = Option<(Switch, Option<Switch>)>;

impl Footprints {
    pub fn new(network: &Network, settings: &Settings) -> Self {
        Self {
            network: network.clone(),
            survival: settings.recovery.scheme().survival(),
            sides: settings.sides,
            known: FxHashMap::default(),
            shifts: Vec::new(),
        }
    }

    /// The shifts, and the most hops that the flow then takes.
    #[inline]
    pub fn of(&mut self, ends: [Switch; 2], end: End) -> (&[Shift], usize) {
        let parts = [Some(ends[0]), Some(ends[1]), end.map(|it| it.0), end.and_then(|it| it.1)];
        let key = parts.iter().fold(0, |key, it| key << 16 | it.map_or(0, Switch::number) as u64);
        let (range, hops) =
            self.known.get(&key).cloned().unwrap_or_else(|| self.learn(key, ends, end));
        (&self.shifts[range.start as usize..range.end as usize], hops as usize)
    }

    #[cold]
    fn learn(&mut self, key: u64, ends: [Switch; 2], end: End) -> (Range<u32>, u32) {
        const MOST_REMEMBERED: usize = 1 << 22;
        if self.shifts.len() > MOST_REMEMBERED {
            self.shifts.clear();
            self.known.clear();
        }
        let (start, mut most_hops) = (self.shifts.len() as u32, 0);
        let usual = self.network.shortest_path(ends[0], ends[1]).collect_vec();
        let between = usual[1..].iter().dropping_back(1).map(|&dead| (dead, None));
        for dead in end.into_iter().chain(between.filter(|_| end.is_none())) {
            let paths = self.paths(ends, dead);
            most_hops = paths.iter().map(|it| it.1.len() - 1).fold(most_hops, usize::max);
            let left = [(-1.0, usual.clone())];
            let shifts = paths.iter().chain(&left).flat_map(|(share, path)| {
                self.network.links_along(path).map(move |link| (link.index() as u32, *share))
            });
            let shifts = shifts.into_grouping_map().sum().into_iter().filter(|it| it.1 != 0.0);
            let dead = dead.0.index() as u32;
            let shifts =
                shifts.in_order_of(|it| it.0).map(|(link, share)| Shift { link, dead, share });
            self.shifts.extend(shifts);
        }
        self.known.entry(key).or_insert((start..self.shifts.len() as u32, most_hops as u32)).clone()
    }

    /// The scheme's paths with their shares. For tables, a shortest path is the surrogate.
    fn paths(&self, ends: [Switch; 2], dead: (Switch, Option<Switch>)) -> Vec<(f64, Vec<Switch>)> {
        let (network, mut paths) = (&self.network, Vec::new());
        if let Survival::EachFlow(rule) = self.survival {
            rule.paths(network, ends, Some(dead), &mut |side, path| {
                paths.push((self.sides.probability(side), path.to_vec()));
            });
        } else if let [Some(entry), Some(exit)] =
            ends.map(|it| if it == dead.0 { dead.1 } else { Some(it) })
        {
            let left = network.distances_from(exit, |link| link.to != dead.0);
            let path = std::iter::successors(Some(entry), |&at| {
                let nearer = left[at.index()]?.checked_sub(1)?;
                network
                    .links_from(at)
                    .iter()
                    .map(|it| it.to)
                    .find(|it| left[it.index()] == Some(nearer))
            });
            paths.extend(left[entry.index()].map(|_| (1.0, path.collect())));
        }
        paths.retain(|path| path.0 > 0.0);
        paths
    }
}
