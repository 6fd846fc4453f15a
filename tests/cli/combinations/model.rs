//! What a design is worth, by listing every state. Nothing here calls the product.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::case::{Case, WEAK};
use super::chip::{Link, Spare, Switches};
use super::paths::{Faults, Routing, links_of};

/// A whole design for a case's application and network.
#[derive(Clone, Debug)]
pub struct Candidate<'a> {
    pub case: &'a Case,
    /// Each core's switch.
    pub mapping: Vec<usize>,
    /// In order.
    pub spares: Vec<Spare>,
    pub has_tables: bool,
    pub capacity: Option<f64>,
}

impl Candidate<'_> {
    pub fn ends(&self, flow: usize) -> [usize; 2] {
        let flow = &self.case.flows[flow];
        [self.mapping[flow.from], self.mapping[flow.to]]
    }

    pub fn alternate(&self, core: usize) -> Option<usize> {
        self.spares.iter().find(|link| link.0 == core).map(|link| link.1)
    }

    /// The cores that have traffic.
    pub fn busy(&self) -> impl Iterator<Item = usize> {
        let has_traffic = |core| self.case.flows.iter().any(|it| it.from == core || it.to == core);
        (0..self.mapping.len()).filter(move |&core| has_traffic(core))
    }

    /// Volume x the cheapest path's cost in a `measure`, plain and weighted by the priorities.
    pub fn costs(&self, measure: &str) -> [f64; 2] {
        let (chip, constant) = (&self.case.chip, |flag| self.case.number(flag));
        let of_link = |link: Link| match measure {
            "hops" => 1.0,
            "latency" => chip.wire(link)[1],
            _ => {
                constant("switch-pj").unwrap_or(0.055)
                    + constant("link-pj").unwrap_or(0.04) * chip.wire(link)[0]
            }
        };
        // Where all links are alike, the first path is the cheapest.
        let most_paths = if chip.floorplan.wires.is_empty() { 1 } else { usize::MAX };
        let each = self.case.flows.iter().enumerate().map(|(index, flow)| {
            let paths = chip.simple_paths(self.ends(index), &|_| true).take(most_paths);
            let costs = paths.map(|path| links_of(&path).map(of_link).sum::<f64>());
            (flow.volume * costs.fold(f64::INFINITY, f64::min), flow.priority)
        });
        each.fold([0.0; 2], |[plain, weighted], (cost, priority)| {
            [plain + cost, weighted + cost * priority]
        })
    }

    pub fn minimised_cost(&self) -> f64 {
        self.costs(self.case.measure())[1]
    }

    /// Each switch's fault, and under tables each link's too.
    pub fn single_faults(&self) -> Vec<Faults> {
        let links = self.case.chip.links.iter().filter(|_| self.has_tables);
        let links = links.map(|&link| Faults { switches: 0, links: vec![link] });
        self.case.chip.switches.iter().copied().map(Faults::of_switch).chain(links).collect()
    }

    /// No fault, and the faults under which the limits must hold too.
    pub fn limited_faults(&self) -> Vec<Faults> {
        let single = self.single_faults().into_iter().filter(|_| self.case.is_under_fault());
        [Faults::default()].into_iter().chain(single).collect()
    }

    pub fn all_arrive(&self, routing: &Routing) -> bool {
        routing.iter().all(|paths| paths.iter().map(|path| path.0).sum::<f64>() > 1.0 - 1e-9)
    }

    pub fn heaviest_link(&self, routing: &Routing) -> f64 {
        let mut loads = BTreeMap::<Link, f64>::new();
        for (paths, flow) in routing.iter().zip(&self.case.flows) {
            for (chance, path) in paths {
                links_of(path)
                    .for_each(|link| *loads.entry(link).or_default() += chance * flow.volume);
            }
        }
        loads.into_values().fold(0.0, f64::max)
    }

    /// `routing` may lack the paths of some flows.
    pub fn keeps_limits(&self, routing: &Routing) -> bool {
        let mut flows = routing.iter().zip(&self.case.flows);
        flows.all(|(paths, flow)| {
            paths.iter().all(|it| flow.max_hops.is_none_or(|most| it.1.len() <= most + 1))
        }) && self.capacity.is_none_or(|most| self.heaviest_link(routing) <= most * (1.0 + 1e-10))
    }

    /// The volume that is lost, the response time if waiting is free, and the volume x hops.
    pub fn traffic(&self, routing: &Routing) -> [f64; 3] {
        let (flows, cores) = (&self.case.flows, self.mapping.len());
        let (mut lost, mut cost) = (0.0, 0.0);
        let (mut ready, mut response) = (vec![0.0_f64; cores], vec![0.0_f64; cores]);
        // Only a flow to a later core holds that one back, so senders are ready in this order.
        for (paths, flow) in routing.iter().zip(flows).sorted_by_key(|it| it.1.from) {
            lost += flow.volume * (1.0 - paths.iter().map(|path| path.0).sum::<f64>());
            for (chance, path) in paths {
                let hops = (path.len() - 1) as f64;
                let cycles: f64 = links_of(path).map(|it| self.case.chip.wire(it)[1]).sum();
                let delay = ready[flow.from] + hops + cycles + 4.0;
                cost += chance * flow.volume * hops;
                response[flow.to] = response[flow.to].max(delay);
                if flow.from < flow.to {
                    ready[flow.to] = ready[flow.to].max(delay);
                }
            }
        }
        let receivers = response.iter().filter(|&&time| time > 0.0).count().max(1);
        [lost, response.iter().sum::<f64>() / receivers as f64, cost]
    }

    /// The mean of [`Self::traffic`] over the switches' faults, on the paths that `route` gives.
    pub fn traffic_under_fault(&self, route: impl Fn(&Faults) -> Routing) -> [f64; 3] {
        let switches = &self.case.chip.switches;
        let each = switches
            .iter()
            .map(|&dead| self.traffic(&route(&Faults::of_switch(dead))))
            .collect_vec();
        [0, 1, 2].map(|part| each.iter().map(|it| it[part]).sum::<f64>() / switches.len() as f64)
    }
}

/// Every state of a case's network, with its probability.
pub struct States<'a> {
    case: &'a Case,
    dead_switches: Vec<(Switches, f64)>,
    /// Under tables only the connected components of a state matter.
    pub splits: BTreeMap<Vec<Switches>, f64>,
}

/// Each subset of `parts` that can be down, with its probability. A part comes with its
/// reliability.
fn subsets<T: Copy>(parts: impl Iterator<Item = (T, f64)>) -> Vec<(Vec<T>, f64)> {
    parts.filter(|part| part.1 < 1.0).fold(vec![(Vec::new(), 1.0)], |sets, (part, works)| {
        let both = |(down, chance): (Vec<T>, f64)| {
            [([&down[..], &[part]].concat(), chance * (1.0 - works)), (down, chance * works)]
        };
        sets.into_iter().flat_map(both).collect()
    })
}

impl<'a> States<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self::with(case, |_| case.number("switch").unwrap_or(0.95))
    }

    /// `works` is each switch's reliability.
    pub fn with(case: &'a Case, works: impl Fn(usize) -> f64) -> Self {
        let dead_switches = subsets(case.chip.switches.iter().map(|&it| (1 << it, works(it))));
        let dead_switches =
            dead_switches.into_iter().map(|(down, chance)| (down.iter().sum(), chance));
        let mut states =
            Self { case, dead_switches: dead_switches.collect(), splits: BTreeMap::new() };
        let links = case
            .chip
            .links
            .iter()
            .map(|&(a, b)| ((a, b), states.link((a, b)) * states.link((b, a))));
        for ((dead, chance), (links, further)) in
            states.dead_switches.iter().cartesian_product(&subsets(links))
        {
            *states.splits.entry(case.chip.components(*dead, links)).or_default() +=
                chance * further;
        }
        states
    }

    fn link(&self, link: Link) -> f64 {
        if self.case.weak_link == Some(link) {
            WEAK
        } else {
            self.case.number("link").unwrap_or(1.0)
        }
    }

    pub fn reliability(&self, design: &Candidate<'_>) -> f64 {
        let spare_link = self.case.number("spare-link").unwrap_or(1.0);
        self.interfaces(design)
            * if design.has_tables {
                self.under_tables(design, spare_link)
            } else {
                self.under_detours(design, spare_link)
            }
    }

    fn interfaces(&self, design: &Candidate<'_>) -> f64 {
        self.core_and_interface().powi(design.busy().count() as i32)
    }

    pub fn core_and_interface(&self) -> f64 {
        ["core", "interface"].iter().filter_map(|flag| self.case.number(flag)).product()
    }

    /// On a flat mesh, the chance that every XY path works.
    pub fn without_recovery(&self, design: &Candidate<'_>) -> f64 {
        let flows = 0..self.case.flows.len();
        let paths = flows.flat_map(|flow| design.detours(flow, &Faults::default())).collect_vec();
        let used: Switches = paths.iter().flat_map(|path| &path.1).fold(0, |all, it| all | 1 << it);
        let links = paths.iter().flat_map(|path| links_of(&path.1)).sorted().dedup();
        let spared = self.dead_switches.iter().filter(|state| state.0 & used == 0);
        spared.map(|state| state.1).sum::<f64>()
            * links.map(|link| self.link(link)).product::<f64>()
            * self.interfaces(design)
    }

    fn under_tables(&self, design: &Candidate<'_>, spare_link: f64) -> f64 {
        let cut_spares = subsets(design.spares.iter().map(|link| (link.0, spare_link)));
        let each = cut_spares.into_iter().map(|(cut, chance)| {
            let ways_in = design.busy().map(|core| {
                let spare = design.alternate(core).filter(|_| !cut.contains(&core));
                1 << design.mapping[core] | spare.map_or(0, |it| 1 << it)
            });
            let ways_in: Vec<Switches> = ways_in.collect();
            let reaches_all = |piece: &Switches| ways_in.iter().all(|ways| ways & piece != 0);
            let survived = self.splits.iter().filter(|split| split.0.iter().any(reaches_all));
            chance * survived.map(|split| split.1).sum::<f64>()
        });
        each.sum()
    }

    /// Once the dead switches and the sides are known, all else is in series.
    fn under_detours(&self, design: &Candidate<'_>, spare_link: f64) -> f64 {
        let given = |faults: &Faults| {
            let is_alive = |core: usize| {
                faults.is_up(design.mapping[core])
                    || design.alternate(core).is_some_and(|it| faults.is_up(it))
            };
            if !design.busy().all(is_alive) {
                return 0.0;
            }
            let spare_links = spare_link
                .powi(design.busy().filter(|&it| !faults.is_up(design.mapping[it])).count() as i32);
            let sides = design.ideal_routing(faults).into_iter().multi_cartesian_product();
            let works = sides.map(|paths| {
                let links = paths.iter().flat_map(|path| links_of(&path.1)).sorted().dedup();
                paths
                    .iter()
                    .map(|path| path.0)
                    .chain(links.map(|link| self.link(link)))
                    .product::<f64>()
            });
            spare_links * works.sum::<f64>()
        };
        let each = self.dead_switches.iter();
        each.map(|&(switches, chance)| chance * given(&Faults { switches, links: Vec::new() }))
            .sum()
    }
}
