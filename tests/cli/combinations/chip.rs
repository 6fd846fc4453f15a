//! A network, worked out from the manual's words alone. Switches go by their numbers.

use itertools::{Itertools, iproduct};

/// A set of switches, with bit n for switch n.
pub type Switches = u16;

/// A one-way link. A two-way one is named by its lower switch first.
pub type Link = (usize, usize);

/// A core, and the switch at the far end of its spare link.
pub type Spare = (usize, usize);

#[derive(Clone, Debug)]
pub enum Shape {
    /// `size` is layers, rows and columns. The topologies `rows` and `columns` are tori that wrap
    /// only those.
    Grid {
        size: [usize; 3],
        topology: &'static str,
        absent: Vec<usize>,
    },
    Custom {
        switches: usize,
        links: Vec<Link>,
        reach: Option<Link>,
    },
}

/// What the switches hold, and what the links of a custom network are like.
#[derive(Clone, Debug)]
pub struct Floorplan {
    pub cores_per_switch: usize,
    pub transit: Vec<usize>,
    /// The links that are not plain, each with its length and its cycles.
    pub wires: Vec<(Link, f64, usize)>,
}

#[derive(Clone, Debug)]
pub struct Chip {
    pub floorplan: Floorplan,
    pub shape: Shape,
    pub switches: Vec<usize>,
    /// Two-way.
    pub links: Vec<Link>,
    /// Each switch, with each place for its core's spare link.
    sites: Vec<Link>,
}

impl Chip {
    pub fn new(shape: Shape) -> Self {
        let (switches, links, sites) = match &shape {
            Shape::Custom { switches, links, reach } => {
                let both_ways = links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
                (
                    (1..=*switches).collect(),
                    links.clone(),
                    both_ways.chain(*reach).unique().collect(),
                )
            }
            Shape::Grid { size: [layers, rows, columns], topology, absent } => {
                let switches =
                    (1..=layers * rows * columns).filter(|it| !absent.contains(it)).collect_vec();
                let place = |it: usize| {
                    [(it - 1) / columns / rows, (it - 1) / columns % rows, (it - 1) % columns]
                        .map(|it| it as isize)
                };
                // The only rings that are small enough have three switches.
                let step = |&(a, b): &Link| {
                    let [up, down, across] = [0, 1, 2].map(|axis| place(b)[axis] - place(a)[axis]);
                    let round = |gap: isize, rings: &str| {
                        let is_ring = ["torus", rings].contains(topology);
                        if is_ring && gap.abs() == 2 { -gap / 2 } else { gap }
                    };
                    [up, round(down, "columns"), round(across, "rows")]
                };
                let is_linked = |pair: &Link| {
                    let is_diagonal = matches!(step(pair), [0, 1, -1] | [0, -1, 1]);
                    step(pair).map(isize::abs).iter().sum::<isize>() == 1
                        || *topology == "hex" && is_diagonal
                };
                let is_site = |pair: &Link| {
                    matches!(step(pair).map(isize::abs), [1, 0, 0] | [0, 0..=1, 0..=1])
                };
                let pairs =
                    || iproduct!(switches.clone(), switches.clone()).filter(|it| it.0 != it.1);
                let links = pairs().filter(|it| it.0 < it.1).filter(is_linked).collect();
                (switches.clone(), links, pairs().filter(is_site).collect())
            }
        };
        let floorplan = Floorplan { cores_per_switch: 1, transit: Vec::new(), wires: Vec::new() };
        Self { floorplan, shape, switches, links, sites }
    }

    /// Each switch, as often as it has places for cores.
    pub fn places(&self) -> Vec<usize> {
        let Floorplan { cores_per_switch, transit, .. } = &self.floorplan;
        let holding = self.switches.iter().filter(|it| !transit.contains(it));
        holding.flat_map(|&switch| vec![switch; *cores_per_switch]).collect()
    }

    /// Whether a further spare link may end at `site`.
    pub fn has_port(&self, site: usize, spares: &[Spare]) -> bool {
        spares.iter().filter(|spare| spare.1 == site).count() < self.floorplan.cores_per_switch
    }

    /// A link's length and its cycles.
    pub fn wire(&self, (a, b): Link) -> [f64; 2] {
        let own = self.floorplan.wires.iter().find(|wire| wire.0 == (a.min(b), a.max(b)));
        own.map_or([1.0; 2], |&(_, length, cycles)| [length, cycles as f64])
    }

    pub fn takes_detours(&self) -> bool {
        self.flat_mesh().is_some() && self.floorplan.cores_per_switch == 1
    }

    /// The design file's keys.
    pub fn keys(&self) -> String {
        let Floorplan { cores_per_switch, transit, .. } = &self.floorplan;
        let is_usual = *cores_per_switch == 1 && transit.is_empty();
        let floorplan = format!("cores_per_switch: {cores_per_switch}\ntransit: {transit:?}\n");
        self.keys_of_shape() + if is_usual { "" } else { &floorplan }
    }

    fn keys_of_shape(&self) -> String {
        match &self.shape {
            Shape::Custom { switches, links, reach } => {
                let link = |&(a, b): &Link| match self.wire((a, b)) {
                    [1.0, 1.0] => format!("[{a}, {b}]"),
                    [length, cycles] => {
                        format!("{{between: [{a}, {b}], length: {length}, cycles: {cycles}}}")
                    }
                };
                let links = links.iter().map(link).join(", ");
                let reach =
                    reach.map_or(String::new(), |(own, to)| format!(", reach: {{{own}: [{to}]}}"));
                format!("network: {{switches: {switches}, links: [{links}]{reach}}}\n")
            }
            Shape::Grid { size, topology, absent } => {
                let size = size.iter().skip(usize::from(size[0] == 1)).join("x");
                let absent =
                    if absent.is_empty() { String::new() } else { format!("absent: {absent:?}\n") };
                let topology = match *topology {
                    "rows" | "columns" => format!("torus\nwrap: [{topology}]"),
                    other => other.to_owned(),
                };
                format!("mesh: {size}\ntopology: {topology}\n{absent}")
            }
        }
    }

    /// The rows and columns, if it is a whole 2D mesh.
    pub fn flat_mesh(&self) -> Option<[usize; 2]> {
        match &self.shape {
            Shape::Grid { size: [1, rows, columns], topology: "mesh", absent }
                if absent.is_empty() =>
            {
                Some([*rows, *columns])
            }
            _ => None,
        }
    }

    pub fn is_linked(&self, a: usize, b: usize) -> bool {
        self.links.contains(&(a.min(b), a.max(b)))
    }

    pub fn sites(&self, own: usize) -> impl Iterator<Item = usize> {
        self.sites.iter().filter(move |site| site.0 == own).map(|site| site.1)
    }

    /// The connected sets of working switches, by their lowest switch.
    pub fn components(&self, dead: Switches, dead_links: &[Link]) -> Vec<Switches> {
        let working = self.switches.iter().map(|it| 1 << it).filter(|it| it & dead == 0);
        let mut components: Vec<Switches> = working.collect();
        for &(a, b) in self.links.iter().filter(|link| !dead_links.contains(link)) {
            let [one, other] =
                [a, b].map(|end| components.iter().position(|it| it >> end & 1 == 1));
            if let Some((one, other)) = one.zip(other).filter(|ends| ends.0 != ends.1) {
                let joined = components.remove(one.max(other));
                components[one.min(other)] |= joined;
            }
        }
        components
    }

    pub fn is_connected(&self) -> bool {
        self.components(0, &[]).len() == 1
    }

    /// Every path that passes no switch twice and takes only `usable` links, the shortest first.
    pub fn simple_paths(
        &self,
        [from, to]: [usize; 2],
        usable: &dyn Fn(Link) -> bool,
    ) -> impl Iterator<Item = Vec<usize>> {
        let mut open = std::collections::VecDeque::from([vec![from]]);
        std::iter::from_fn(move || {
            loop {
                let path = open.pop_front()?;
                let at = path[path.len() - 1];
                if at == to {
                    return Some(path);
                }
                let onward = self.switches.iter().filter(|&&next| {
                    !path.contains(&next) && self.is_linked(at, next) && usable((at, next))
                });
                open.extend(onward.map(|&next| [&path[..], &[next]].concat()));
            }
        })
    }
}
