//! The moves of a walk that changes both the mapping and the spare links.

use rand::RngExt;

use super::walk::{Goal, USUAL_SWAPS_PER_ADJUSTMENT};
use crate::base::control::Random;
use crate::design::MappedDesign;
use crate::mapping::problem::Tile;
use crate::network::{Switch, Terminal};
use crate::spares::{Choices, Rewiring};

/// A figure to minimise that is kept up to date term by term, so that a move costs only what it
/// touches. Each term is counted out with a sign of -1 before it changes, and in again after.
pub(in crate::mapping) trait Tally {
    /// These constants mean the same as those of [`Goal`].
    const TEMPERATURES: [f64; 2];
    const FROZEN_TEMPERATURES: [f64; 2] = Self::TEMPERATURES;
    const RISES_WITH_HOPS: bool = false;
    const DRIFT: Option<f64> = None;
    const SWAPS_PER_ADJUSTMENT: u32 = USUAL_SWAPS_PER_ADJUSTMENT;
    const ENOUGH: f64 = f64::NEG_INFINITY;

    fn value(&self) -> f64;
    fn begin_move(&mut self);
    /// Counts all of a flow, or only what hangs on the spare link of its end `only`.
    fn count_flow(&mut self, _: &MappedDesign, _flow: usize, _only: Option<Switch>, _sign: i32) {}
    /// Counts a terminal's spare link. It is busy if it has a core with traffic.
    fn count_terminal(&mut self, _: &MappedDesign, _: Terminal, _is_busy: bool, _sign: i32) {}
    fn end_move(&mut self, _: &MappedDesign) {}
    /// Takes back all since the move began.
    fn undo(&mut self);
}

/// An empty tally, for a search that needs only the moves.
impl Tally for () {
    const TEMPERATURES: [f64; 2] = [1.0; 2];

    fn value(&self) -> f64 {
        0.0
    }

    fn begin_move(&mut self) {}

    fn undo(&mut self) {}
}

pub(in crate::mapping) struct Wired<'a, T> {
    design: MappedDesign,
    wiring: Rewiring<'a>,
    occupants: Vec<Option<usize>>,
    /// For each core, the flows that it sends or receives.
    flows_of: Vec<Vec<usize>>,
    tally: T,
    /// What the last move did, for undoing it.
    swapped: Option<(Tile, Tile)>,
    touched: Vec<usize>,
}

impl<'a, T: Tally> Wired<'a, T> {
    /// `choices` has an owner for every terminal, and `tally` is empty.
    pub fn new(design: &MappedDesign, choices: &'a Choices, tally: T) -> Self {
        let mut flows_of = vec![Vec::new(); design.cores()];
        for (index, flow) in design.flows().iter().enumerate() {
            [flow.from, flow.to].iter().for_each(|core| flows_of[core.index()].push(index));
        }
        let mut wired = Self {
            design: design.clone(),
            wiring: Rewiring::new(
                choices,
                &choices.slots(&design.alternates).expect("the choices allow the design's links"),
            ),
            occupants: design
                .occupants()
                .values()
                .map(|core| core.map(|core| core.index()))
                .collect(),
            flows_of,
            tally,
            swapped: None,
            touched: Vec::new(),
        };
        (0..design.flows().len()).for_each(|flow| wired.tally.count_flow(design, flow, None, 1));
        (0..design.network.terminal_count()).for_each(|tile| wired.count_tile(tile, 1));
        wired.tally.end_move(design);
        wired
    }

    #[inline]
    fn count_tile(&mut self, tile: Tile, sign: i32) {
        let is_busy = self.is_busy(tile);
        self.tally.count_terminal(&self.design, self.design.network.terminal(tile), is_busy, sign);
    }

    #[inline]
    fn is_busy(&self, tile: Tile) -> bool {
        self.occupants[tile].is_some_and(|core| !self.flows_of[core].is_empty())
    }

    #[inline]
    fn alternate(&self, tile: Tile) -> Option<Switch> {
        self.design.alternates[self.design.network.terminal(tile)]
    }

    /// Brings the design's spare links and the tally in line with the wiring.
    fn follow_wiring(&mut self) {
        for change in 0..self.wiring.changed().len() {
            let tile = self.wiring.changed()[change].0;
            let own = self.design.network.terminal(tile);
            for sign in [-1, 1] {
                if sign == 1 {
                    self.design.alternates[own] = self.wiring.alternate(tile);
                }
                self.count_tile(tile, sign);
                for &flow in self.occupants[tile].iter().flat_map(|&core| &self.flows_of[core]) {
                    self.tally.count_flow(&self.design, flow, Some(own.switch), sign);
                }
            }
        }
        self.tally.end_move(&self.design);
    }

    fn begin_move(&mut self) {
        self.tally.begin_move();
        self.wiring.begin();
        self.swapped = None;
    }

    fn exchange(&mut self, a: Tile, b: Tile) {
        self.occupants.swap(a, b);
        for tile in [a, b] {
            self.occupants[tile]
                .iter()
                .for_each(|&core| self.design.terminals[core] = self.design.network.terminal(tile));
        }
    }
}

impl<T: Tally> Goal for Wired<'_, T> {
    const TEMPERATURES: [f64; 2] = T::TEMPERATURES;
    const FROZEN_TEMPERATURES: [f64; 2] = T::FROZEN_TEMPERATURES;
    const RISES_WITH_HOPS: bool = T::RISES_WITH_HOPS;
    const DRIFT: Option<f64> = T::DRIFT;
    const SWAPS_PER_ADJUSTMENT: u32 = T::SWAPS_PER_ADJUSTMENT;
    const ENOUGH: f64 = T::ENOUGH;

    fn value(&self) -> f64 {
        self.tally.value()
    }

    fn design(&self) -> &MappedDesign {
        &self.design
    }

    /// Spare links stay with their switches, unless a core moves to one that had no traffic.
    fn swap(&mut self, a: Tile, b: Tile, random: &mut Random) -> Option<()> {
        self.begin_move();
        // The spare links go first, since their move may fail and then nothing need be counted.
        let has_link = |tile: Tile| self.alternate(tile).is_some();
        let follows =
            |&(from, to): &(Tile, Tile)| !self.is_busy(to) && has_link(from) && !has_link(to);
        if let Some((from, to)) = [(a, b), (b, a)].into_iter().find(follows) {
            self.wiring.eject(from)?;
            self.wiring.rewire(to, random)?;
        } else if has_link(b) && random.random_ratio(1, 3) {
            self.wiring.rewire(b, random)?;
        }
        let mut touched = std::mem::take(&mut self.touched);
        touched.clear();
        touched.extend(
            [a, b]
                .iter()
                .filter_map(|&tile| self.occupants[tile])
                .flat_map(|core| &self.flows_of[core]),
        );
        touched.sort_unstable();
        touched.dedup();
        for sign in [-1, 1] {
            if sign == 1 {
                self.exchange(a, b);
            }
            touched.iter().for_each(|&flow| self.tally.count_flow(&self.design, flow, None, sign));
            [a, b].into_iter().for_each(|tile| self.count_tile(tile, sign));
        }
        self.touched = touched;
        self.swapped = Some((a, b));
        self.follow_wiring();
        Some(())
    }

    fn adjust(&mut self, random: &mut Random) -> Option<()> {
        self.begin_move();
        let [tile, donor] = [(); 2]
            .map(|()| self.design.terminals[random.random_range(0..self.design.cores())].index());
        self.is_busy(tile).then_some(())?;
        self.wiring.rewire_or_borrow(tile, donor, random)?;
        self.follow_wiring();
        Some(())
    }

    fn rewired(&self) -> impl Iterator<Item = (Tile, Option<Switch>)> {
        self.wiring.changed().iter().map(|&(tile, _)| (tile, self.alternate(tile)))
    }

    fn undo(&mut self) {
        self.tally.undo();
        self.wiring.undo();
        for &(tile, _) in self.wiring.changed() {
            self.design.alternates[self.design.network.terminal(tile)] =
                self.wiring.alternate(tile);
        }
        if let Some((a, b)) = self.swapped.take() {
            self.exchange(a, b);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::conflicts::Conflicts;
    use super::super::outage_risk::OutageRisk;
    use super::*;
    use crate::base::control::Control;
    use crate::recovery::Detour;
    use crate::reliability::{Conditions, FailureModel};
    use crate::spares::outages;
    use crate::spares::{Kept, Odds};
    use crate::testing::{random_design, with_random_spares};

    fn check_running_tally<T: Tally>(empty: impl Fn(&MappedDesign, &FailureModel) -> T) {
        for seed in 0..20 {
            let design = with_random_spares(&random_design(seed, &[(3, 3), (4, 5), (1, 5)]), seed);
            let conditions = [Conditions::new(), Conditions::new().link(0.99)][seed as usize % 2];
            let (failures, size) = (conditions.of(&design).unwrap(), design.network.size());
            let choices = Choices::everywhere(&design.network, true, Kept::NONE);
            let counted = |design| Wired::new(design, &choices, empty(design, &failures));
            let (mut wired, mut random) = (counted(&design), Control::new().random(seed));
            for _ in 0..200 {
                let a = wired.design.terminals[random.random_range(0..design.cores())].index();
                let b = (a + random.random_range(1..size)) % size;
                let made = match random.random() {
                    true => wired.swap(a, b, &mut random),
                    false => wired.adjust(&mut random),
                };
                if made.is_none() || random.random() {
                    wired.undo();
                }
            }
            let end = wired.design().clone();
            assert!((wired.value() - counted(&end).value()).abs() < 1e-9, "seed {seed}");
            assert_eq!(
                end.with_spares(end.spares()).unwrap().spares().count(),
                design.spares().count()
            );
        }
    }

    #[test]
    fn the_running_count_of_conflicts_equals_a_fresh_one_after_any_moves() {
        check_running_tally(|design, failures| Conflicts::new(&design.network, &Detour, failures));
    }

    #[test]
    fn the_running_risk_of_outages_equals_a_fresh_one_after_any_moves() {
        check_running_tally(|design, failures| {
            let odds = &*Box::leak(Box::new(Odds::new(&design.network, failures)));
            OutageRisk::new(&design.network, odds, outages(&design.network, odds, 3).leak())
        });
    }
}
