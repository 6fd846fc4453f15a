//! Mapping as a quadratic assignment problem.

use itertools::Itertools;

use super::confinement::Confinement;
use crate::application::Flow;
use crate::design::{Design, MappedDesign};
use crate::network::{Distances, Network, Switch, Terminal};

/// A terminal's index: the place for one core.
pub(super) type Tile = usize;

/// Each core's tile.
pub(super) type Placement = Vec<Tile>;

/// A placement and its cost.
#[derive(Clone, Debug)]
pub(super) struct Placed {
    pub tiles: Placement,
    pub cost: f64,
}

/// Costs closer than this share of their size count as equal.
pub(super) const ROUNDING: f64 = 1e-12;

impl Placed {
    /// No placement yet, at a cost that any would beat.
    pub fn nothing(problem: &Problem) -> Self {
        let farthest = problem.distances.most();
        let volume: f64 = problem.edges.iter().map(|edge| edge.volume).sum();
        Self { tiles: Vec::new(), cost: volume * (farthest + 1.0) }
    }

    pub fn is_nothing(&self) -> bool {
        self.tiles.is_empty()
    }

    /// The earlier one wins a tie, so that the answer does not depend on the threads.
    pub fn cheaper(self, later: Self) -> Self {
        if later.cost < self.cost * (1.0 - ROUNDING) { later } else { self }
    }
}

/// Two cores, and their volume in both directions together, each times its priority.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub volume: f64,
}

#[derive(Clone)]
pub(super) struct Problem {
    pub network: Network,
    /// What the cost counts. Hop limits count the network's hops, whatever these are.
    pub distances: Distances,
    /// The heaviest first.
    pub edges: Vec<Edge>,
    /// For each core, its partners and volumes, the heaviest first.
    pub partners: Vec<Vec<(usize, f64)>>,
    pub pins: Vec<Option<Tile>>,
    /// The tiles that no core is pinned to.
    pub open_tiles: Vec<Tile>,
    pub is_pinned: Vec<bool>,
    pub confinement: Confinement,
    /// Each tile's row and column, if the tiles are the switches of one layer of a grid.
    pub positions: Vec<[i32; 2]>,
}

impl Problem {
    pub fn new(design: &Design, network: &Network) -> Self {
        let settings = &design.settings;
        let distances =
            Distances::new(network, |link| settings.link_cost(settings.measure, network, link));
        let unit = distances.unit;
        Self::weighing(design, network, distances, |flow| flow.weight() * unit)
    }

    /// The problem in which a flow costs its `weight` times the distance between its cores.
    pub fn weighing(
        design: &Design,
        network: &Network,
        distances: Distances,
        weight: impl Fn(&Flow) -> f64,
    ) -> Self {
        let pairs = design.application.flows.iter().map(|flow| {
            ([flow.from.min(flow.to).index(), flow.from.max(flow.to).index()], weight(flow))
        });
        let merged = pairs
            .sorted_by_key(|pair| pair.0)
            .coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
        let edges = merged
            .map(|(ends, volume)| Edge { ends, volume })
            .sorted_by(|a, b| b.volume.total_cmp(&a.volume))
            .collect_vec();
        let mut partners = vec![Vec::new(); design.pins.len()];
        for &Edge { ends: [a, b], volume } in &edges {
            partners[a].push((b, volume));
            partners[b].push((a, volume));
        }
        let pins = design.pins.iter().map(|pin| pin.map(Terminal::index)).collect_vec();
        let mut is_pinned = vec![false; network.terminal_count()];
        pins.iter().flatten().for_each(|&tile| is_pinned[tile] = true);
        let open_tiles = (0..is_pinned.len()).filter(|&tile| !is_pinned[tile]).collect();
        let is_a_layer = network.shape().stack().is_some_and(|stack| stack.layers == 1)
            && network.has_one_terminal_each();
        let places =
            network.switches().filter(|_| is_a_layer).filter_map(|switch| network.position(switch));
        let positions = places.map(|[column, row]| [row as i32, column as i32]).collect();
        Self {
            network: network.clone(),
            distances,
            edges,
            partners,
            pins,
            open_tiles,
            is_pinned,
            confinement: Confinement::new(design, network),
            positions,
        }
    }

    /// The same with volumes that are 1 on average, each raised to the power `contrast`.
    pub fn flattened(&self, contrast: f64) -> Self {
        let mean = self.edges.iter().map(|edge| edge.volume).sum::<f64>() / self.edges.len() as f64;
        let (mut flat, flatten) =
            (self.clone(), |volume: &mut f64| *volume = (*volume / mean).powf(contrast));
        flat.edges.iter_mut().for_each(|edge| flatten(&mut edge.volume));
        flat.partners.iter_mut().flatten().for_each(|partner| flatten(&mut partner.1));
        flat
    }

    pub fn cores(&self) -> usize {
        self.partners.len()
    }

    pub fn tiles(&self) -> usize {
        self.is_pinned.len()
    }

    pub fn loose_cores(&self) -> impl Iterator<Item = usize> + Clone {
        self.pins.iter().positions(Option::is_none)
    }

    #[inline]
    pub fn switch(&self, tile: Tile) -> Switch {
        self.network.terminal(tile).switch
    }

    /// The links between two tiles, which is what a hop limit counts.
    pub fn hops(&self, a: Tile, b: Tile) -> usize {
        self.network.hops(self.switch(a), self.switch(b))
    }

    /// What one unit of volume costs between two tiles.
    #[inline]
    pub fn distance(&self, a: Tile, b: Tile) -> f64 {
        match (self.distances.manhattan, self.distances.fractions()) {
            (Some(_), _) => self.manhattan_distance(a, b),
            (_, Some(distances)) => distances[a * self.tiles() + b],
            _ => self.distances.table()[a * self.tiles() + b].into(),
        }
    }

    /// The same, for a caller that has asked for [`Distances::manhattan`].
    #[inline]
    pub fn manhattan_distance(&self, a: Tile, b: Tile) -> f64 {
        let (a, b) = (self.positions[a], self.positions[b]);
        f64::from((a[0] - b[0]).abs() + (a[1] - b[1]).abs())
    }

    /// The rows and columns that `positions` lie in.
    pub fn sides(&self) -> [usize; 2] {
        let mesh = self.network.shape().stack().map(|stack| stack.grid.mesh);
        mesh.map_or([0; 2], |mesh| [mesh.rows(), mesh.columns()])
    }

    /// The tiles that are as close to `tile` as any two tiles are, in whole units.
    pub fn closest(&self, tile: Tile) -> impl Iterator<Item = Tile> {
        let least = self.distances.shells.least as f64;
        (0..self.tiles())
            .filter(move |&other| other != tile && self.distance(tile, other) < least + 1.0)
    }

    /// `design` with its cores on the tiles of `placed`.
    pub fn place(&self, design: &Design, placed: &Placed) -> MappedDesign {
        self.place_as_given(design, placed).seated_in_order()
    }

    /// The same, with each core on its very tile where switches are shared.
    pub fn place_as_given(&self, design: &Design, placed: &Placed) -> MappedDesign {
        let terminals = placed.tiles.iter().map(|&tile| self.network.terminal(tile));
        design.place_as_given(&self.network, terminals.collect())
    }

    /// The placement with each core on its switch in `mapped`, and each pinned one on its pin.
    pub fn placed_as(&self, mapped: &MappedDesign) -> Placed {
        let mut is_taken = self.is_pinned.clone();
        let tiles = self.pins.iter().zip(&mapped.terminals).filter_map(|(pin, own)| {
            let mut seats = self.network.terminals_at(own.switch).iter().map(|it| it.index());
            pin.or_else(|| seats.find(|&seat| !std::mem::replace(&mut is_taken[seat], true)))
        });
        self.placed(tiles.collect())
    }

    /// All that a core sends and receives.
    pub fn traffic(&self, core: usize) -> f64 {
        self.partners[core].iter().map(|partner| partner.1).sum()
    }

    pub fn placed(&self, tiles: Placement) -> Placed {
        Placed {
            cost: self
                .edges
                .iter()
                .map(|edge| edge.volume * self.distance(tiles[edge.ends[0]], tiles[edge.ends[1]]))
                .sum(),
            tiles,
        }
    }

    /// The network's symmetries that keep the pinned and the allowed tiles, the identity first.
    pub fn symmetries(&self) -> Vec<Vec<Tile>> {
        let mut symmetries = self.distances.symmetries();
        symmetries.retain(|images| self.pins.iter().flatten().all(|&tile| images[tile] == tile));
        symmetries.retain(|images| self.confinement.is_kept_by(images));
        symmetries
    }
}
