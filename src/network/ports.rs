//! The one numbering of a switch's ports, which tables, the delay model and the simulator share.
//!
//! A port carries both directions. A switch numbers its ports from 0 without gaps: first one for
//! each neighbour, then one for each of its terminals, and last those for other cores' spare links.
//! On a grid the neighbours come in the order west, east, south, north, south-west, north-east.

use super::{Link, Network, Switch, Terminal};

/// One port of one switch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Port {
    pub switch: Switch,
    number: u8,
}

impl Port {
    pub fn new(switch: Switch, number: usize) -> Self {
        Self { switch, number: number as u8 }
    }

    #[inline]
    pub fn number(self) -> usize {
        self.number.into()
    }
}

impl Network {
    /// The port by which `link` leaves its switch.
    #[inline]
    pub fn output(&self, link: Link) -> Port {
        Port { switch: link.from, number: self.wires().ports[link.index()][0] }
    }

    /// The port by which `link` enters the next switch.
    #[inline]
    pub fn input(&self, link: Link) -> Port {
        Port { switch: link.to, number: self.wires().ports[link.index()][1] }
    }

    /// The link that leaves by `port`. It is `None` for a port that leads to a core.
    pub fn link_at(&self, port: Port) -> Option<Link> {
        self.links_from(port.switch).iter().copied().find(|&link| self.output(link) == port)
    }

    /// The port at which the core on `terminal` is attached to its own switch.
    #[inline]
    pub fn own_port(&self, terminal: Terminal) -> Port {
        let rank = terminal.index() - self.terminals_at(terminal.switch)[0].index();
        Port::new(terminal.switch, self.links_from(terminal.switch).len() + rank)
    }

    /// The port for the spare link that is number `rank`, from 0, among those that end at `switch`.
    #[inline]
    pub fn spare_port(&self, switch: Switch, rank: usize) -> Port {
        assert!(rank < self.concentration());
        Port::new(switch, self.links_from(switch).len() + self.terminals_at(switch).len() + rank)
    }

    /// Every port's number is below this.
    pub fn most_ports(&self) -> usize {
        self.most_links() + 2 * self.concentration()
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use crate::testing::{network, random_design, refitted, variants};

    #[test]
    fn a_switch_numbers_its_ports_without_gaps_and_a_link_comes_back_by_the_same_port() {
        let designs = (0..10).flat_map(|seed| variants(&random_design(seed, &[(3, 3), (2, 4)])));
        for design in designs.zip(0..).flat_map(|(it, seed)| [refitted(&it, seed), it]) {
            let network = &design.network;
            for switch in network.switches() {
                let ports = itertools::chain!(
                    network.links_from(switch).iter().map(|&link| network.output(link)).sorted(),
                    network.terminals_at(switch).iter().map(|&it| network.own_port(it)),
                    (0..network.concentration()).map(|rank| network.spare_port(switch, rank)),
                );
                let numbers = ports.map(|port| port.number()).collect_vec();
                assert_eq!(numbers, (0..numbers.len()).collect_vec(), "{network}");
                assert!(numbers.len() <= network.most_ports());
            }
            for link in network.links() {
                assert_eq!(network.link_at(network.input(link)), Some(network.reverse(link)));
            }
        }
    }

    #[test]
    fn a_grid_numbers_its_neighbours_west_east_south_north() {
        let mesh = network("mesh: 3x3");
        for (from, neighbours) in [(5, "4 6 8 2"), (1, "2 4"), (8, "7 9 5")] {
            let links = mesh.links_from(mesh.switch(from).unwrap()).iter();
            let in_order = links.sorted_by_key(|&&link| mesh.output(link)).map(|link| link.to);
            assert_eq!(in_order.format(" ").to_string(), neighbours);
        }
    }
}
