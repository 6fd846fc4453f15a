//! A whole mesh that stands in for a network which is nearly one, so that the searches that need
//! rows and columns can lay a large graph out on it.

use itertools::Itertools;

use super::problem::{Placed, Problem, Tile};
use crate::network::{Distances, Lattice, Network};

pub(super) struct StandIn {
    /// The same cores on the mesh. Its tiles that the network lacks count as pinned.
    pub mesh: Problem,
    /// The mesh's tile for each of the network's.
    places: Vec<Tile>,
}

impl StandIn {
    /// `None` if the problem has rows and columns of its own, or is nothing like a mesh.
    pub fn of(problem: &Problem) -> Option<Self> {
        let network = &problem.network;
        (problem.positions.is_empty() && network.concentration() == 1).then_some(())?;
        let Lattice { mesh, cells } = network.lattice()?;
        let place = |tile: Tile| cells[problem.switch(tile).index()];
        let places = (0..problem.tiles()).map(place).collect_vec();
        let mut is_pinned = vec![true; mesh.size()];
        problem.open_tiles.iter().for_each(|&tile| is_pinned[places[tile]] = false);
        let whole = Network::of_mesh(mesh);
        let positions = mesh.switches().map(|it| <[usize; 2]>::from(mesh.position(it)));
        let mesh = Problem {
            distances: Distances::in_hops(&whole),
            network: whole,
            edges: problem.edges.clone(),
            partners: problem.partners.clone(),
            pins: problem.pins.iter().map(|pin| pin.map(|tile| places[tile])).collect(),
            open_tiles: is_pinned.iter().positions(|&is_pinned| !is_pinned).collect(),
            is_pinned,
            confinement: problem.confinement.renumbered(&places, mesh.size()),
            positions: positions.map(|place| place.map(|line| line as i32)).collect(),
        };
        Some(Self { mesh, places })
    }

    pub fn onto_mesh(&self, placed: &Placed) -> Placed {
        self.mesh.placed(placed.tiles.iter().map(|&tile| self.places[tile]).collect())
    }

    /// A placement on the mesh and those of its mirror images that fit, each on the network. They
    /// cost the same on the mesh, but meet the network's further and missing links differently.
    pub fn images(&self, problem: &Problem, placed: &Placed) -> impl Iterator<Item = Placed> {
        let mut back = vec![None; self.mesh.tiles()];
        self.places.iter().enumerate().for_each(|(tile, &place)| back[place] = Some(tile));
        self.mesh.symmetries().into_iter().filter_map(move |images| {
            let tiles = placed.tiles.iter().map(|&tile| back[images[tile]]);
            Some(problem.placed(tiles.collect::<Option<_>>()?))
        })
    }
}
