//! What each swap did to a walk's goal when it was last tried.
//!
//! A cool walk turns the same few swaps down again and again. Wherever the two cores and their
//! partners are as they were, a swap moves the same flows, and does nearly what it did before.

use crate::mapping::problem::{Problem, Tile};
use crate::mapping::swaps::Seating;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The half of a swap's hash that did not choose the entry's place.
    check: u32,
    rise: f32,
}

pub(super) struct Rises {
    /// A hash table in which a new entry takes the place of an old one.
    entries: Vec<Entry>,
    /// For each tile, a hash of itself, of its core, and of where that core's partners are.
    settings: Vec<u64>,
}

/// The finaliser of SplitMix64, so that sums of hashes seldom meet.
fn hash(tile: Tile, core: Option<usize>, partner: Option<(usize, Tile)>) -> u64 {
    let (partner, at) = partner.unzip();
    let parts = [Some(tile), core, partner, at].map(|it| it.map_or(0, |it| it as u64 + 1));
    let mut bits = parts.iter().fold(0, |bits, part| bits << 16 ^ part);
    for odd in [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb] {
        bits = (bits ^ bits >> 29).wrapping_mul(odd);
    }
    bits ^ bits >> 31
}

impl Rises {
    pub fn new(problem: &Problem, seating: &Seating) -> Self {
        /// A core has a few dozen likely swaps, each in a few settings.
        const ENTRIES_PER_CORE: usize = 256;
        let entries = (ENTRIES_PER_CORE * problem.cores()).next_power_of_two();
        Self {
            entries: vec![Entry::default(); entries],
            settings: (0..problem.tiles()).map(|tile| setting(problem, seating, tile)).collect(),
        }
    }

    #[inline]
    fn locate(&self, a: Tile, b: Tile) -> (usize, u32) {
        let hash = self.settings[a].wrapping_add(self.settings[b]);
        (hash as usize & (self.entries.len() - 1), (hash >> 32) as u32)
    }

    #[inline]
    pub fn of(&self, a: Tile, b: Tile) -> Option<f64> {
        let (place, check) = self.locate(a, b);
        (self.entries[place].check == check).then_some(self.entries[place].rise.into())
    }

    pub fn note(&mut self, a: Tile, b: Tile, rise: f64) {
        let (place, check) = self.locate(a, b);
        self.entries[place] = Entry { check, rise: rise as f32 };
    }

    /// Follows a swap that `seating` has made.
    pub fn follow(&mut self, problem: &Problem, seating: &Seating, [a, b]: [Tile; 2]) {
        for (from, to) in [(a, b), (b, a)] {
            let Some(core) = seating.core(to) else { continue };
            for &(partner, _) in &problem.partners[core] {
                let tile = seating.tiles[partner];
                let [old, new] = [from, to].map(|at| hash(tile, Some(partner), Some((core, at))));
                self.settings[tile] ^= old ^ new;
            }
        }
        [a, b].into_iter().for_each(|tile| self.settings[tile] = setting(problem, seating, tile));
    }

    pub fn forget(&mut self) {
        self.entries.fill(Entry::default());
    }
}

fn setting(problem: &Problem, seating: &Seating, tile: Tile) -> u64 {
    let core = seating.core(tile);
    let partners = core.iter().flat_map(|&core| &problem.partners[core]);
    partners.fold(hash(tile, core, None), |all, &(partner, _)| {
        all ^ hash(tile, core, Some((partner, seating.tiles[partner])))
    })
}
