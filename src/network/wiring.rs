//! Turns a shape into switches, links, terminals and the places where spare links may go.

use std::sync::Arc;

use itertools::Itertools;

use super::{Custom, Direction, Floorplan, Grid, Link, Shape, Stack, Switch, Terminal};
use crate::base::sorting::InOrder;

pub(super) struct Wires {
    pub switches: Arc<[Switch]>,
    /// For each switch, the links that leave it, in the order in which shortest paths prefer them.
    pub links: Vec<Vec<Link>>,
    /// For each switch, where its cores' spare links may go. A grid works them out instead.
    pub sites: Vec<Vec<Switch>>,
    /// By [`Link::index`], the numbers of the ports that the link leaves and enters by.
    pub ports: Vec<[u8; 2]>,
    /// The most links that leave one switch.
    pub most_links: usize,
}

/// Every terminal, in the order of the switches.
pub(super) struct Terminals {
    pub all: Arc<[Terminal]>,
    /// For each switch the position of its first terminal, and at the end their number.
    pub starts: Vec<u32>,
    /// The fewest and the most at one switch.
    pub range: [usize; 2],
}

impl Terminals {
    pub fn new(switches: &[Switch], floorplan: &Floorplan) -> Self {
        let (mut all, mut starts, mut range) = (Vec::new(), vec![0], [usize::MAX, 0]);
        for &switch in switches {
            let (first, count) = (all.len(), floorplan.terminals_at(switch));
            let place = |rank: usize| (count > 1).then_some(rank + 1);
            all.extend((0..count).map(|rank| Terminal::new(switch, first + rank, place(rank))));
            starts.push(all.len() as u32);
            range = [range[0].min(count), range[1].max(count)];
        }
        Self { all: all.into(), starts, range }
    }
}

/// The numbers of a switch's neighbours, and of the further places for its spare link.
type Surroundings = [Vec<usize>; 2];

impl Wires {
    pub fn of_grid(grid: Grid) -> Self {
        let links = grid.mesh.switches().map(|from| grid.links_from(from).collect());
        let mut wires = Self::new(grid.mesh.switches().collect());
        wires.links = links.collect();
        // Ports are in the order of the directions in which flits arrive by them.
        wires.number_ports(Direction::ALL.len(), |link| link.direction().opposite() as usize);
        wires
    }

    fn new(switches: Arc<[Switch]>) -> Self {
        Self { switches, links: Vec::new(), sites: Vec::new(), ports: Vec::new(), most_links: 0 }
    }

    /// Numbers each switch's ports by the `order` of the links that leave by them. A switch has
    /// `slots` indices for its links.
    fn number_ports(&mut self, slots: usize, order: impl Fn(Link) -> usize) {
        self.ports = vec![[0; 2]; slots * self.switches.len()];
        for own in &self.links {
            self.most_links = self.most_links.max(own.len());
            for &link in own {
                let port = own.iter().filter(|&&other| order(other) < order(link)).count() as u8;
                let back = self.links[link.to.index()].iter().find(|back| back.to == link.from);
                self.ports[link.index()][0] = port;
                self.ports[back.expect("every link has a link back").index()][1] = port;
            }
        }
    }

    pub fn of_shape(shape: &Shape) -> Self {
        let numbers = shape.numbers();
        let surroundings = match shape {
            Shape::Stack(stack) => numbers.iter().map(|&number| in_stack(stack, number)).collect(),
            Shape::Custom(custom) => in_custom(custom),
        };
        let switches = numbers.into_iter().enumerate().map(|(index, it)| Switch::new(index, it));
        let mut wires = Self::new(switches.collect());
        let present =
            |numbers: &Vec<usize>| numbers.iter().filter_map(|&it| wires.find(it)).collect_vec();
        let (neighbours, further): (Vec<_>, Vec<_>) = surroundings
            .iter()
            .map(|[linked, further]| (present(linked), present(further)))
            .unzip();
        let slots = neighbours.iter().map(Vec::len).max().unwrap_or(0).max(1);
        for (&from, own, further) in itertools::izip!(&*wires.switches, &neighbours, further) {
            let links =
                (slots * from.index()..).zip(own).map(|(index, &to)| Link::new(from, to, index, 0));
            wires.links.push(links.collect());
            wires.sites.push(own.iter().copied().chain(further).in_order().dedup().collect());
        }
        wires.number_ports(slots, Link::index);
        wires
    }

    pub fn find(&self, number: usize) -> Option<Switch> {
        let index = self.switches.binary_search_by_key(&number, |switch| switch.number()).ok()?;
        Some(self.switches[index])
    }
}

fn in_stack(stack: &Stack, number: usize) -> Surroundings {
    let [layer, row, column] = stack.place(number);
    let (grid, own) = (stack.grid, stack.grid.mesh.at(row, column));
    let in_layer = |switch: Switch| layer * grid.mesh.size() + switch.number();
    let linked = grid.links_from(own).map(|link| in_layer(link.to));
    [
        linked.chain(stack.above_and_below(number)).collect(),
        grid.around(own).map(in_layer).collect(),
    ]
}

/// The nearest numbers come first, so that a mesh written out link by link is still routed XY.
fn in_custom(custom: &Custom) -> Vec<Surroundings> {
    let mut all = vec![Surroundings::default(); custom.switches];
    for &[one, other] in &custom.links {
        all[one - 1][0].push(other);
        all[other - 1][0].push(one);
    }
    for (number, [linked, _]) in (1..).zip(&mut all) {
        linked.sort_by_key(|&other| (other.abs_diff(number), other < number));
    }
    for (number, sites) in &custom.reach {
        all[number - 1][1].extend(sites);
    }
    all
}
