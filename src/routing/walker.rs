//! The one walker, which takes a packet through a faulty network by any algorithm's moves.

use super::Routing;
use crate::faults::FaultSet;
use crate::network::{Direction, Link, Network, Switch};

/// A network with its routing, under one fault set.
#[derive(Clone, Copy)]
pub(crate) struct Walker<'a> {
    pub network: &'a Network,
    pub routing: Routing,
    pub faults: &'a FaultSet,
}

impl Walker<'_> {
    /// The links that a packet may take next, best first. A router sees only its neighbours.
    pub fn open_links(
        self,
        at: Switch,
        arrival: Option<Direction>,
        to: Switch,
    ) -> impl Iterator<Item = Link> {
        let moves = self.routing.moves(self.network.grid(), at, arrival, to);
        (0..moves.len())
            .map(move |index| moves[index])
            .filter(move |next| next.is_open(self.network.grid(), self.faults, arrival))
            .map(|next| next.link)
    }

    /// The hops of a packet that always takes the best open link, or `None` if it is lost.
    pub fn walk(self, from: Switch, to: Switch) -> Option<usize> {
        if !(self.faults.serves(from) && self.faults.serves(to)) {
            return None;
        }
        let (mut at, mut arrival, mut hops) = (from, None, 0);
        while at != to {
            let link = self.open_links(at, arrival, to).next()?;
            (at, arrival, hops) = (link.to, Some(link.direction()), hops + 1);
        }
        Some(hops)
    }

    /// The positions among [`Routing::orders`] of those that deliver the packet.
    pub fn working_orders(self, from: Switch, to: Switch) -> impl Iterator<Item = usize> {
        let orders = self.routing.orders().iter().enumerate();
        orders
            .filter(move |&(_, &routing)| Self { routing, ..self }.walk(from, to).is_some())
            .map(|(position, _)| position)
    }
}
