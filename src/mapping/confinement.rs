//! The cores that `allowed` confines to some switches.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::constructive;
use super::problem::{Placed, Placement, Problem, Tile};
use super::swaps::Seating;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::{counted, short_list};
use crate::design::Design;
use crate::network::Network;

/// For each core the tiles that it may take, if it is confined. It is empty if no core is.
#[derive(Clone, Default)]
pub(super) struct Confinement(Vec<Option<FixedBitSet>>);

impl Confinement {
    /// A pinned core was checked when its file was read.
    pub fn new(design: &Design, network: &Network) -> Self {
        let mut all = Vec::new();
        for (core, numbers) in &design.settings.allowed {
            if design.pins[core.index()].is_none() {
                let mut tiles = FixedBitSet::with_capacity(network.terminal_count());
                let mut is_allowed =
                    network.terminals().map(|it| numbers.binary_search(&it.switch.number()));
                tiles.extend(is_allowed.by_ref().positions(|found| found.is_ok()));
                all.resize(design.pins.len(), None);
                all[core.index()] = Some(tiles);
            }
        }
        Self(all)
    }

    /// The same for tiles that `images` renumber into a set of `tiles`.
    pub fn renumbered(&self, images: &[Tile], tiles: usize) -> Self {
        let moved = |own: &FixedBitSet| {
            let mut moved = FixedBitSet::with_capacity(tiles);
            moved.extend(own.ones().map(|tile| images[tile]));
            moved
        };
        Self(self.0.iter().map(|own| own.as_ref().map(moved)).collect())
    }

    /// The tiles that `core` may take, if not all.
    #[inline]
    pub fn of(&self, core: usize) -> Option<&FixedBitSet> {
        self.0.get(core)?.as_ref()
    }

    #[inline]
    pub fn allows(&self, core: usize, tile: Tile) -> bool {
        self.of(core).is_none_or(|own| own[tile])
    }

    /// Whether the cores of two tiles may change places.
    #[inline(always)]
    pub fn allows_swap(&self, seating: &Seating, a: Tile, b: Tile) -> bool {
        self.0.is_empty() || self.allows_both_moves(seating, a, b)
    }

    /// It is kept out of the searches' inner loops, since most designs confine no core.
    #[cold]
    #[inline(never)]
    fn allows_both_moves(&self, seating: &Seating, a: Tile, b: Tile) -> bool {
        let may_move = |from, to| seating.core(from).is_none_or(|core| self.allows(core, to));
        may_move(a, b) && may_move(b, a)
    }

    pub fn is_kept_by(&self, images: &[Tile]) -> bool {
        self.0.iter().flatten().all(|own| own.ones().all(|tile| own[images[tile]]))
    }
}

impl Problem {
    /// Refuses a design whose confined cores have too few places between them.
    pub fn check_confinement(&self, design: &Design) -> Result<()> {
        let Err(crowd) = self.move_inside(&mut constructive::in_order(self)) else { return Ok(()) };
        let tiles = crowd.iter().filter_map(|&core| self.confinement.of(core));
        let tiles = tiles.flat_map(FixedBitSet::ones).in_order().dedup().collect_vec();
        let switches = tiles.iter().map(|&tile| self.switch(tile)).dedup();
        let names = crowd.iter().in_order().map(|&core| &design.application.cores[core]);
        Err(Error::no_solution(format!(
            "no mapping keeps to `allowed`: it leaves {} for {} ({}), on these switches: {}",
            counted(tiles.iter().filter(|&&tile| !self.is_pinned[tile]).count(), "free place"),
            counted(crowd.len(), "core"),
            short_list(names, 8),
            short_list(switches.map(|switch| self.network.label(switch)), 12),
        ))
        .help("allow them more switches, or move a pinned core off those"))
    }

    /// A placement near `tiles` that keeps to `allowed`. The problem must have been checked.
    pub fn confined(&self, mut tiles: Placement) -> Placed {
        self.move_inside(&mut tiles).expect("the confined cores were found to fit");
        self.placed(tiles)
    }

    /// Moves each stray core along a shortest chain of confined cores that make way, the last of
    /// which finds an empty tile or pushes out a core that may go. Fails with the cores that it met
    /// if there is no such chain, and then those have too few tiles (Hall's theorem).
    fn move_inside(&self, tiles: &mut Placement) -> std::result::Result<(), Vec<usize>> {
        let confinement = &self.confinement;
        if confinement.0.is_empty() {
            return Ok(());
        }
        let mut seating = Seating::new(self, tiles);
        for stray in 0..self.cores() {
            let start = seating.tiles[stray];
            if confinement.allows(stray, start) {
                continue;
            }
            let is_settled = |tile: Tile| {
                seating
                    .core(tile)
                    .and_then(|core| confinement.of(core))
                    .is_some_and(|own| own[tile])
            };
            let (mut came_from, mut met) = (vec![None; self.tiles()], Vec::new());
            let mut queue = VecDeque::from([start]);
            let mut end = loop {
                let Some(at) = queue.pop_front() else { return Err(met) };
                let core = seating.core(at).expect("only tiles with confined cores are queued");
                met.push(core);
                let open = confinement.of(core).into_iter().flat_map(FixedBitSet::ones);
                let open = open
                    .filter(|&it| it != start && !self.is_pinned[it] && came_from[it].is_none());
                let (settled, free): (Vec<_>, Vec<_>) = open.partition(|&it| is_settled(it));
                let is_last = at != start && confinement.allows(core, start);
                let nearest = free
                    .into_iter()
                    .min_by(|&a, &b| self.distance(at, a).total_cmp(&self.distance(at, b)));
                match nearest {
                    _ if is_last => break at,
                    Some(free) => {
                        came_from[free] = Some(at);
                        break free;
                    }
                    None => settled.iter().for_each(|&tile| came_from[tile] = Some(at)),
                }
                queue.extend(settled);
            };
            while let Some(before) = came_from[end] {
                seating.swap(std::mem::replace(&mut end, before), before);
            }
        }
        *tiles = seating.tiles;
        Ok(())
    }
}
