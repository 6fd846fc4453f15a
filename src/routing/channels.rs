//! The deadlock check of a whole network, and the classes of virtual channels that make it safe.

use fixedbitset::FixedBitSet;

use super::{Dependencies, Routing, Walker};
use crate::network::{Demand, Direction, Grid, Link, Switch};

/// Sorts packets into classes that never share a virtual channel.
///
/// A class is a layer, fixed at the source, and a lap. Layers part XY from YX, and eastbound from
/// westbound packets where every turn is allowed. Laps count the links that close a torus's rings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Classes {
    grid: Grid,
    routing: Routing,
    layers: u8,
    laps: u8,
}

impl Classes {
    pub fn new(grid: Grid, routing: Routing) -> Self {
        let layers = 1 + u8::from(matches!(routing, Routing::XyYx | Routing::MinimalAdaptive));
        let laps = match grid.topology {
            ring if ring.is_wrapped() && routing.is_adaptive() => 3,
            ring if ring.is_wrapped() => 2,
            _ => 1,
        };
        Self { grid, routing, layers, laps }
    }

    pub fn count(self) -> usize {
        usize::from(self.layers * self.laps)
    }

    /// The class of a new packet that takes this one of [`Routing::orders`].
    pub fn first(self, order: usize, from: Switch, to: Switch) -> u8 {
        let layer = match self.routing {
            Routing::MinimalAdaptive => u8::from(self.grid.offset(from, to).0 < 0),
            _ => order as u8,
        };
        layer * self.laps
    }

    /// The algorithm that packets of this class follow.
    pub fn order(self, class: u8) -> Routing {
        match self.routing.orders() {
            [only] => *only,
            orders => orders[usize::from(class / self.laps)],
        }
    }

    /// A packet's class on `link`, or `None` if no packet of its class takes that link.
    pub fn next(self, class: u8, arrival: Option<Direction>, link: Link) -> Option<u8> {
        if self.count() == 1 {
            return Some(0);
        }
        let (layer, lap) = (class / self.laps, class % self.laps);
        let backwards = if layer == 0 { -1 } else { 1 };
        if self.routing == Routing::MinimalAdaptive && link.direction().step().0 == backwards {
            return None;
        }
        // In dimension order a packet never returns to a ring, so each ring counts afresh.
        let afresh = !self.routing.is_adaptive() && arrival != Some(link.direction());
        let lap = if afresh { 0 } else { lap } + u8::from(self.grid.wraps(link));
        (lap < self.laps).then_some(layer * self.laps + lap)
    }
}

/// What the dependency check finds for a routing.
#[derive(Clone, Debug)]
pub(crate) struct Safety {
    /// Links that can wait for each other in a ring, on one virtual channel.
    pub cycle: Option<Vec<Link>>,
    /// The virtual channels with which no such ring is left.
    pub channels: usize,
}

impl Walker<'_> {
    /// Checks every choice that the routing may make for this traffic.
    pub fn safety(self, demand: &Demand) -> Safety {
        // The turn rules cover every path and are quick to check, so flows are a second resort.
        let cycle = self.turn_cycle(|_| 0).and_then(|_| self.flow_cycle(demand));
        if cycle.is_none() {
            return Safety { cycle, channels: 1 };
        }
        assert!(self.turn_cycle(|class| class).is_none(), "the classes break every cycle");
        Safety { cycle, channels: Classes::new(self.network.grid(), self.routing).count() }
    }

    /// A cycle among all that the turn rules allow, when each class takes `channel(class)`.
    fn turn_cycle(self, channel: impl Fn(u8) -> u8) -> Option<Vec<(Link, u8)>> {
        let classes = Classes::new(self.network.grid(), self.routing);
        let mut dependencies = Dependencies::new();
        for held in self.network.links().filter(|&link| self.faults.passes(link, false)) {
            let arrival = Some(held.direction());
            for class in 0..classes.count() as u8 {
                let turns = classes.order(class).turns(self.network.grid(), held.to, arrival);
                for turn in
                    turns.filter(|turn| turn.is_open(self.network.grid(), self.faults, arrival))
                {
                    if let Some(next) = classes.next(class, arrival, turn.link) {
                        dependencies.add_path([(held, channel(class)), (turn.link, channel(next))]);
                    }
                }
            }
        }
        dependencies.cycle()
    }

    /// A cycle among the paths that the traffic can take, on one virtual channel.
    fn flow_cycle(self, demand: &Demand) -> Option<Vec<Link>> {
        let mut dependencies = Dependencies::new();
        let mut seen = FixedBitSet::with_capacity(self.network.link_slots());
        let mut waiting: Vec<Link> = Vec::new();
        let size = self.network.size();
        // Destinations from all over the network show a cycle early.
        let stride = spreading_stride(size as u64) as usize;
        for count in 1..=size {
            let to = Switch::from_index(count * stride % size);
            for &routing in self.routing.orders() {
                let walker = Self { routing, ..self };
                seen.clear();
                let senders = demand.senders(to).filter(|&(from, _)| self.faults.serves(from));
                waiting.extend(senders.flat_map(|(from, _)| walker.open_links(from, None, to)));
                while let Some(held) = waiting.pop() {
                    if held.to != to && !seen.put(held.index()) {
                        for wanted in walker.open_links(held.to, Some(held.direction()), to) {
                            dependencies.add_path([held, wanted]);
                            waiting.push(wanted);
                        }
                    }
                }
            }
            if (count.is_power_of_two() || count == size)
                && let Some(cycle) = dependencies.cycle()
            {
                return Some(cycle);
            }
        }
        None
    }
}

/// A step that visits each of `count` items once, modulo `count`, and spreads the early visits.
pub(crate) fn spreading_stride(count: u64) -> u64 {
    const GOLDEN_SECTION: f64 = 0.618_033_988_749_895;
    let near = (count as f64 * GOLDEN_SECTION) as u64;
    (near..).find(|&stride| num_integer::gcd(stride, count) == 1).unwrap_or(1)
}
