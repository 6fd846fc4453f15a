//! Judges whole placements by their real paths, and tells the proofs what the limits rule out.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::application::Flow;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::probability::rounded_rank;
use crate::design::{Design, MappedDesign, Sides, exceeds, least_capacity_for};
use crate::mapping::problem::{Placed, Problem, Tile};
use crate::network::{Link, Mesh};
use crate::spares::{LimitTable, SpareOptions};

/// Checks a placement against the link capacity and the hop limits.
pub(in crate::mapping) struct LimitChecker<'a> {
    pub design: &'a Design,
    pub problem: &'a Problem,
    pub spares: &'a SpareOptions,
    pub control: &'a Control,
}

/// A placement, and how far it is from meeting the limits.
#[derive(Clone)]
pub(super) struct Checked {
    pub placed: Placed,
    pub violation: f64,
}

impl Checked {
    pub fn is_met(&self) -> bool {
        self.violation == 0.0
    }

    /// Less is nearer to the limits, and then cheaper.
    pub fn rank(&self) -> [i64; 2] {
        [self.violation, self.placed.cost].map(rounded_rank)
    }

    /// The earlier one wins a tie.
    pub fn better(self, later: Self) -> Self {
        if later.rank() < self.rank() { later } else { self }
    }
}

/// Links that every flow from one of the `senders` to one of the `receivers` must take one of.
pub(in crate::mapping) struct Bottleneck {
    pub senders: FixedBitSet,
    pub receivers: FixedBitSet,
    pub room: f64,
}

impl LimitChecker<'_> {
    /// Whether a flow's ends settle its paths, so that a search can follow the loads exactly.
    pub fn has_fixed_paths(&self) -> bool {
        !self.design.settings.recovery.has_tables()
    }

    pub(super) fn checked(&self, placed: Placed) -> Result<Checked> {
        /// Ranks a mapping with no room for its spare links behind any that breaks a limit.
        const UNWIRABLE: f64 = 1e25;
        let design = self.problem.place(self.design, &placed);
        let limit_table = LimitTable::if_wirable(&design, self.spares, self.control)?;
        Ok(Checked {
            placed,
            violation: limit_table.map_or(UNWIRABLE, |limit_table| limit_table.violation()),
        })
    }

    /// Whether the placement meets the limits. `None` if it was not found to, and yet might with
    /// other paths. Only if `wants_proof` is that looked into.
    pub fn rule(&self, placed: &Placed, wants_proof: bool) -> Option<bool> {
        verdict(&self.problem.place(self.design, placed), self.spares, wants_proof, self.control)
    }

    /// About how many nodes of the branch and bound take as long as one ruling.
    pub fn nodes_per_verdict(&self) -> u64 {
        let routing = if self.has_fixed_paths() { 10 } else { 2000 };
        routing * if self.spares.under_fault { 4 * self.problem.tiles() as u64 } else { 1 }
    }

    /// The problem's symmetries that also keep every load and every path's hops.
    pub fn symmetries(&self) -> Vec<Vec<Tile>> {
        let (design, problem, under_fault) = (self.design, self.problem, self.spares.under_fault);
        let mut symmetries = problem.symmetries();
        let is_lopsided = problem.distances.manhattan.is_none()
            || design.settings.sides != Sides::default()
            || self.spares.keep_existing && !design.spares.is_empty();
        if under_fault && is_lopsided || !problem.distances.are_hops_between_switches() {
            symmetries.truncate(1);
        }
        // Turned by a right angle, XY would be YX.
        if self.has_fixed_paths() && (under_fault || design.link_capacity().is_some()) {
            let row = |tile: Tile| problem.network.position(problem.switch(tile)).map(|it| it[1]);
            let in_a_row = |a: Tile, b: Tile| row(a) == row(b);
            symmetries.retain(|images| in_a_row(images[0], images[1]) == in_a_row(0, 1));
        }
        symmetries
    }

    /// The same problem, with each flow weighted by how tight its limits are.
    pub fn tightness(&self) -> Problem {
        let capacity = self.design.link_capacity().unwrap_or(f64::INFINITY);
        let tie = |flow: &Flow| {
            flow.volume / capacity + flow.max_hops.map_or(1e-6, |most| f64::from(most).powi(-2))
        };
        Problem::weighing(self.design, &self.problem.network, self.problem.distances.clone(), tie)
    }

    /// For each core, the tiles that have too few links for its traffic.
    pub fn barred_tiles(&self) -> Vec<Vec<Tile>> {
        let (problem, capacity) =
            (self.problem, self.design.link_capacity().unwrap_or(f64::INFINITY));
        // A flow between two cores of one switch needs no link.
        if problem.network.concentration() > 1 {
            return vec![Vec::new(); problem.cores()];
        }
        let mut volumes = vec![[Vec::new(), Vec::new()]; problem.cores()];
        for flow in &self.design.application.flows {
            volumes[flow.from.index()][0].push(flow.volume);
            volumes[flow.to.index()][1].push(flow.volume);
        }
        let barred = volumes.into_iter().map(|mut both| {
            let mut is_too_few = |links: usize| {
                both.iter_mut().any(|volumes| exceeds(least_capacity_for(volumes, links), capacity))
            };
            let fewest = (1..=problem.network.most_links()).find(|&links| !is_too_few(links));
            let links_at = |tile: Tile| problem.network.links_from(problem.switch(tile)).len();
            let is_barred = |&tile: &Tile| fewest.is_none_or(|it| links_at(tile) < it);
            (0..problem.tiles()).filter(is_barred).collect()
        });
        barred.collect()
    }

    /// Under XY each link is a bottleneck. Under tables a link gives a cut instead, between the
    /// switches that are nearer to one of its ends and the rest.
    pub fn bottlenecks(&self) -> Vec<Bottleneck> {
        /// Past this, a table of the bottlenecks between all tiles costs more than it prunes.
        const MOST_TILES: usize = 144;
        let (problem, network) = (self.problem, &self.problem.network);
        let Some(capacity) = self.design.link_capacity().filter(|_| problem.tiles() <= MOST_TILES)
        else {
            return Vec::new();
        };
        if let Some(mesh) = network.xy_mesh().filter(|_| self.has_fixed_paths()) {
            return network.links().map(|link| xy_link(problem, mesh, link, capacity)).collect();
        }
        let sides = network.links().map(|link| {
            let is_nearer = |at| network.hops(at, link.from) < network.hops(at, link.to);
            network.switches().map(is_nearer).collect_vec()
        });
        let cut = |is_inside: Vec<bool>| {
            let across = network
                .links()
                .filter(|it| is_inside[it.from.index()] && !is_inside[it.to.index()]);
            let [senders, receivers] = [true, false].map(|side| {
                tiles_where(problem.tiles(), |tile| is_inside[problem.switch(tile).index()] == side)
            });
            Bottleneck { room: capacity * across.count() as f64, senders, receivers }
        };
        sides.unique().map(cut).collect()
    }
}

/// [`LimitChecker::rule`] for a whole design.
pub(in crate::mapping) fn verdict(
    design: &MappedDesign,
    spares: &SpareOptions,
    wants_proof: bool,
    control: &Control,
) -> Option<bool> {
    let Some(limit_table) = LimitTable::if_wirable(design, spares, control).ok()? else {
        return Some(false);
    };
    let is_met = limit_table.violation() == 0.0;
    (is_met || wants_proof && limit_table.is_impossible()).then_some(is_met)
}

fn tiles_where(tiles: usize, holds: impl Fn(Tile) -> bool) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(tiles);
    set.extend((0..tiles).filter(|&tile| holds(tile)));
    set
}

/// A packet goes along its sender's row, and then along its receiver's column.
fn xy_link(problem: &Problem, mesh: Mesh, link: Link, room: f64) -> Bottleneck {
    let (from, to) = (mesh.position(link.from), mesh.position(link.to));
    let side = |is_sender: bool| {
        tiles_where(problem.tiles(), |tile| {
            let (row, column) = mesh.position(problem.switch(tile));
            let is_behind =
                |line: usize, from: usize, to: usize| line.abs_diff(from) < line.abs_diff(to);
            match from.0 == to.0 {
                true => {
                    is_behind(column, from.1, to.1) == is_sender && (!is_sender || row == from.0)
                }
                false => is_behind(row, from.0, to.0) == is_sender && (is_sender || column == to.1),
            }
        })
    };
    Bottleneck { senders: side(true), receivers: side(false), room }
}
