//! One design on one grid of sites, as the search sees it.

use itertools::Itertools;

use super::distances::LinkSteps;
use super::graph::{Graph, Pair, Site};
use super::sites::Sites;
use crate::application::Flow;
use crate::base::error::Result;
use crate::base::sorting::InOrder;
use crate::design::{Design, MappedDesign, Measure};
use crate::hardware::{Area, Blueprint};
use crate::network::Network;

/// A terminal's index: the place for one core.
pub(super) type Seat = usize;

/// Links and a mapping.
#[derive(Clone)]
pub(super) struct Plan {
    pub graph: Graph,
    /// Each core's seat.
    pub seats: Vec<Seat>,
}

/// Two cores, and the weight of their flows in both directions.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub weight: f64,
}

pub(super) struct Problem {
    /// On the mesh of the sites, under tables.
    pub design: Design,
    pub mesh: Network,
    pub sites: Sites,
    /// The heaviest first.
    pub edges: Vec<Edge>,
    /// For each core, its edges' indices.
    pub edges_of: Vec<Vec<usize>>,
    /// The heaviest first.
    pub flows: Vec<Flow>,
    pub site_of: Vec<Site>,
    /// For each core that is pinned or confined, its sites in order.
    pub allowed: Vec<Option<Vec<Site>>>,
    /// For each core, whether it needs a spare link: it has traffic, or is a spare core.
    pub is_wired: Vec<bool>,
    pub steps: LinkSteps,
    /// What a unit of weight pays for a step of 1.
    pub step_cost: f64,
}

impl Problem {
    pub fn new(design: Design, sites: Sites) -> Result<Self> {
        let (mesh, cores) = (design.network()?, design.pins.len());
        let by_volume = |a: &Flow, b: &Flow| b.volume.total_cmp(&a.volume);
        let flows = design.application.flows.iter().copied().in_order_by(by_volume).collect_vec();
        let each = flows.iter().map(|flow| Edge {
            ends: [flow.from.min(flow.to).index(), flow.from.max(flow.to).index()],
            weight: flow.weight(),
        });
        let merged = each.in_order_of(|edge| edge.ends).coalesce(|a, b| match a.ends == b.ends {
            true => Ok(Edge { weight: a.weight + b.weight, ..a }),
            false => Err((a, b)),
        });
        let edges = merged.in_order_by(|a, b| b.weight.total_cmp(&a.weight)).collect_vec();
        let mut edges_of = vec![Vec::new(); cores];
        for (index, edge) in edges.iter().enumerate() {
            edge.ends.iter().for_each(|&core| edges_of[core].push(index));
        }
        let mut allowed = vec![None; cores];
        for (core, numbers) in &design.settings.allowed {
            allowed[core.index()] = Some(numbers.iter().map(|number| number - 1).collect());
        }
        for (own, pin) in allowed.iter_mut().zip(&design.pins).filter(|it| it.1.is_some()) {
            *own = pin.map(|pin| vec![pin.switch.index()]);
        }
        let first_spare = cores - design.settings.spare_cores;
        let is_wired = (0..cores).map(|it| it >= first_spare || !edges_of[it].is_empty()).collect();
        let (steps, step_cost) = link_steps(&design, &sites);
        let site_of = mesh.terminals().map(|own| own.switch.index()).collect();
        let problem = Self {
            design,
            mesh,
            sites,
            edges,
            edges_of,
            flows,
            site_of,
            allowed,
            is_wired,
            steps,
            step_cost,
        };
        problem.check_room_for_spare_links().map(|()| problem)
    }

    pub fn cores(&self) -> usize {
        self.edges_of.len()
    }

    /// What a unit of weight pays for the shortest link.
    pub fn hop_cost(&self) -> f64 {
        self.step_cost * f64::from(self.steps.of([0, 1]))
    }

    /// Whether anything but the rules holds a plan back, leaving aside the links' capacity.
    pub fn has_limits(&self) -> bool {
        self.design.application.has_hop_limits() || self.sites.is_lopsided()
    }

    /// The sum of the squared lengths of a plan's links.
    pub fn wire(&self, plan: &Plan) -> usize {
        plan.graph.links().map(|link| self.sites.squared_length(link)).sum()
    }

    /// The seats of a site.
    #[inline]
    pub fn seats_at(&self, site: Site) -> impl ExactSizeIterator<Item = Seat> {
        self.mesh.terminals_at(self.mesh.at(site)).iter().map(|own| own.index())
    }

    #[inline]
    pub fn allows(&self, core: usize, site: Site) -> bool {
        self.allowed[core].as_ref().is_none_or(|sites| sites.binary_search(&site).is_ok())
    }

    /// The most cores on dark sites whose spare links the light ones can take, if that is a limit.
    pub fn most_on_dark_sites(&self) -> Option<usize> {
        self.sites.is_lopsided().then(|| self.sites.count() / 2 * self.mesh.concentration())
    }

    fn check_room_for_spare_links(&self) -> Result<()> {
        let light_seats = self.site_of.iter().filter(|&&site| !self.sites.is_dark(site)).count();
        let wired = self.is_wired.iter().filter(|&&it| it).count();
        match self.most_on_dark_sites().filter(|most| wired > most + light_seats) {
            Some(most) => Err(self.sites.impossible(
                &format!(
                    "with no diagonal, spare links can serve {} cores, and {wired} need one",
                    most + light_seats
                ),
                "give a ⟦max-length⟧ of 1.5 or more, or a ⟦mesh⟧ with an even side",
            )),
            None => Ok(()),
        }
    }

    /// Whether every seat has a core with a spare link, and all sites are alike. Every switch then
    /// takes as many spare links, so the area follows from the degrees alone.
    pub fn is_full(&self) -> bool {
        self.cores() == self.sites.count() * self.mesh.concentration()
            && !self.is_wired.contains(&false)
    }

    /// Whether every seat has a core, and all of them talk alike to all others.
    pub fn is_indifferent_to_mapping(&self) -> bool {
        let cores = self.cores();
        self.is_full()
            && self.edges.len() == cores * (cores - 1) / 2
            && self.edges.iter().map(|edge| edge.weight).all_equal()
            && self.flows.iter().all(|flow| flow.max_hops.is_none())
    }

    /// The design on the network of `graph`, with only the user's cores pinned.
    pub fn design_on(&self, graph: &Graph) -> Design {
        let network = Some(self.sites.network(graph, self.mesh.floorplan()));
        let mut design = self.design.clone();
        design.network = network;
        design
    }

    /// The plan as a design, with no spare links.
    pub fn placed(&self, plan: &Plan) -> MappedDesign {
        let network = self.sites.network(&plan.graph, self.mesh.floorplan());
        self.design.place(&network, plan.seats.iter().map(|&seat| network.terminal(seat)).collect())
    }

    /// The area of the switch with the most cores in `wired`, by its degree.
    pub fn switch_areas(&self, wired: &MappedDesign) -> Vec<f64> {
        let (count, by_switch) = (self.sites.count(), wired.cores_by_switch());
        let hub = by_switch.iter().map(Vec::len).position_max().unwrap_or_default();
        let most = self.sites.rules.max_degree.min(count - 1);
        let of_degree = |degree: usize| {
            // A path from the hub through all sites, so that every link can carry data.
            let site = |step: usize| (hub + step) % count;
            let path = (1..count).map(|step| [site(step - 1), site(step)]);
            let spokes = (count + 1 - degree..count).map(|step| [hub, site(step)]);
            let network =
                self.sites.network(&Graph::new(count, path.chain(spokes)), self.mesh.floorplan());
            Area::of(&Blueprint::of(&MappedDesign { network, ..wired.clone() })).switches[hub]
                .area()
        };
        std::iter::once(0.0).chain((1..=most).map(of_degree)).collect()
    }
}

impl Plan {
    pub fn of(graph: Graph, mapped: &MappedDesign) -> Self {
        Self { graph, seats: mapped.terminals.iter().map(|own| own.index()).collect() }
    }
}

/// Every link takes one cycle, so only its energy depends on its length.
fn link_steps(design: &Design, sites: &Sites) -> (LinkSteps, f64) {
    /// The steps of the shortest link, which keep a cost within about 0.2%.
    const FINEST: usize = 256;
    let (hardware, measure) = (design.settings.hardware, design.settings.measure);
    if measure != Measure::Energy {
        return (LinkSteps::HOPS, 1.0);
    }
    let energy = |length: f64| hardware.switch_energy() + hardware.link_energy() * length;
    // Half a ring through all the sites must fit in a distance.
    let step_cost = energy(1.0) / FINEST.min(i16::MAX as usize / sites.count()) as f64;
    let step = |link: Pair| (energy(sites.length(link)) / step_cost).round() as i16;
    (LinkSteps::new(sites.count(), step), step_cost)
}
