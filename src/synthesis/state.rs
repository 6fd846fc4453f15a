//! A plan with its cost and its broken limits, as a search changes it.

use super::distances::{Distances, LinkSteps};
use super::graph::{Graph, Pair, Site};
use super::problem::{Plan, Problem, Seat};
use crate::design::exceeds;
use crate::network::MOST_NEIGHBOURS;

pub(super) struct State<'a> {
    pub problem: &'a Problem,
    pub graph: Graph,
    pub seats: Vec<Seat>,
    /// Each core's site.
    pub sites: Vec<Site>,
    pub occupants: Vec<Option<usize>>,
    pub distances: Distances,
    /// Those of the graph before, or of one that was tried.
    other_distances: Distances,
    /// Only where the limits need them, and the distances are no hops.
    hops: Option<Distances>,
    /// Where each edge's distance lies in the table.
    places: Vec<u32>,
    weights: Vec<f64>,
    /// The capacity that the loads of shortest paths are held to, if any.
    pub capacity: Option<f64>,
    has_hop_limits: bool,
    loads: Vec<[f64; MOST_NEIGHBOURS]>,
}

impl<'a> State<'a> {
    pub fn new(problem: &'a Problem, plan: Plan, capacity: Option<f64>) -> Self {
        let Plan { graph, seats } = plan;
        let distances = Distances::new(&graph, &problem.steps);
        let has_hop_limits = problem.flows.iter().any(|flow| flow.max_hops.is_some());
        let needs_hops = (has_hop_limits || capacity.is_some()) && !problem.steps.are_hops();
        let mut state = Self {
            problem,
            sites: seats.iter().map(|&seat| problem.site_of[seat]).collect(),
            occupants: vec![None; problem.site_of.len()],
            other_distances: distances.clone(),
            hops: needs_hops.then(|| Distances::new(&graph, &LinkSteps::HOPS)),
            distances,
            places: vec![0; problem.edges.len()],
            weights: problem.edges.iter().map(|edge| edge.weight * problem.step_cost).collect(),
            capacity,
            has_hop_limits,
            loads: vec![[0.0; MOST_NEIGHBOURS]; graph.sites()],
            graph,
            seats,
        };
        (0..problem.cores()).for_each(|core| state.seat(core, state.seats[core]));
        state
    }

    pub fn plan(&self) -> Plan {
        Plan { graph: self.graph.clone(), seats: self.seats.clone() }
    }

    #[inline]
    pub fn ends(&self, edge: usize) -> Pair {
        self.problem.edges[edge].ends.map(|core| self.sites[core])
    }

    pub fn cost(&self) -> f64 {
        /// Separate sums do not wait for each other.
        const SUMS: usize = 4;
        let (distances, mut sums) = (self.distances.all(), [0.0; SUMS]);
        let cost = |place: u32, weight: f64| weight * f64::from(distances[place as usize]);
        let (places, weights) = (self.places.as_chunks::<SUMS>(), self.weights.as_chunks::<SUMS>());
        for (places, weights) in places.0.iter().zip(weights.0) {
            sums = std::array::from_fn(|it| sums[it] + cost(places[it], weights[it]));
        }
        let rest = places.1.iter().zip(weights.1).map(|(&place, &weight)| cost(place, weight));
        rest.chain(sums).sum()
    }

    /// Brings the distances up to date with the links.
    #[inline]
    pub fn measure(&mut self) {
        std::mem::swap(&mut self.distances, &mut self.other_distances);
        self.distances.measure(&self.graph, &self.problem.steps);
    }

    /// Takes back the last [`Self::measure`].
    #[inline]
    pub fn unmeasure(&mut self) {
        std::mem::swap(&mut self.distances, &mut self.other_distances);
    }

    /// Each edge's sites and weight.
    #[inline]
    pub fn edges(&self) -> impl Iterator<Item = (Pair, f64)> {
        self.weights.iter().enumerate().map(|(edge, &weight)| (self.ends(edge), weight))
    }

    /// Whether the cores of two seats may change places.
    #[inline]
    pub fn may_swap(&self, a: Seat, b: Seat) -> bool {
        let may_go = |from: Seat, to: Seat| {
            self.occupants[from].is_none_or(|it| self.problem.allows(it, self.problem.site_of[to]))
        };
        may_go(a, b) && may_go(b, a)
    }

    /// What the cost would rise by if they did.
    #[inline]
    pub fn rise_of_swap(&self, a: Seat, b: Seat) -> f64 {
        let rise = |from: Seat, to: Seat| {
            let Some(core) = self.occupants[from] else { return 0.0 };
            let (site, mut rise) = (self.problem.site_of[to], 0.0);
            for &edge in &self.problem.edges_of[core] {
                let [one, other] = self.problem.edges[edge].ends;
                let partner = one + other - core;
                if Some(partner) != self.occupants[to] {
                    let before = self.distances.all()[self.places[edge] as usize];
                    let after = self.distances.between([self.sites[partner], site]);
                    rise += self.weights[edge] * f64::from(after - before);
                }
            }
            rise
        };
        rise(a, b) + rise(b, a)
    }

    #[inline]
    pub fn swap(&mut self, a: Seat, b: Seat) {
        self.occupants.swap(a, b);
        for seat in [a, b] {
            if let Some(core) = self.occupants[seat] {
                self.seat(core, seat);
            }
        }
    }

    #[inline]
    fn seat(&mut self, core: usize, seat: Seat) {
        self.occupants[seat] = Some(core);
        (self.seats[core], self.sites[core]) = (seat, self.problem.site_of[seat]);
        for &edge in &self.problem.edges_of[core] {
            self.places[edge] = self.distances.place(self.ends(edge)) as u32;
        }
    }

    /// How far it is from its limits, where a late hop or a core with no room for a spare link counts 1.
    pub fn violation(&mut self) -> f64 {
        if !(self.has_hop_limits || self.capacity.is_some() || self.problem.sites.is_lopsided()) {
            return 0.0;
        }
        let problem = self.problem;
        self.hops.iter_mut().for_each(|hops| hops.measure(&self.graph, &LinkSteps::HOPS));
        let hops = self.hops.as_ref().unwrap_or(&self.distances);
        let late = problem.flows.iter().filter(|_| self.has_hop_limits).map(|flow| {
            let ends = [flow.from, flow.to].map(|core| self.sites[core.index()]);
            flow.hops_over(hops.between(ends) as usize)
        });
        let unwired = problem.most_on_dark_sites().map_or(0, |most| {
            let cores = self.sites.iter().zip(&problem.is_wired);
            cores.filter(|it| *it.1 && problem.sites.is_dark(*it.0)).count().saturating_sub(most)
        });
        (late.sum::<usize>() + unwired) as f64 + self.capacity.map_or(0.0, |it| self.overload(it))
    }

    /// Each flow, the heaviest first, takes the least loaded of the links that bring it nearer. The real
    /// tables may also take longer paths, and must avoid some turns, so this only steers the search.
    fn overload(&mut self, capacity: f64) -> f64 {
        /// Even a link that is barely too full breaks the limit.
        const FOR_A_LINK: f64 = 0.3;
        let hops = self.hops.as_ref().unwrap_or(&self.distances);
        self.loads.fill([0.0; MOST_NEIGHBOURS]);
        let mut overload = 0.0;
        for flow in &self.problem.flows {
            let [mut at, to] = [flow.from, flow.to].map(|core| self.sites[core.index()]);
            while at != to {
                let (loads, left) = (&mut self.loads[at], hops.between([at, to]));
                let ports = self.graph.neighbours(at).iter().map(|&it| usize::from(it)).enumerate();
                let onward = ports.filter(|port| hops.between([port.1, to]) < left);
                let Some((port, next)) = onward.min_by(|a, b| loads[a.0].total_cmp(&loads[b.0]))
                else {
                    return f64::INFINITY;
                };
                let over = |load: f64| match exceeds(load, capacity) {
                    true => FOR_A_LINK + load / capacity - 1.0,
                    false => 0.0,
                };
                overload += over(loads[port] + flow.volume) - over(loads[port]);
                loads[port] += flow.volume;
                at = next;
            }
        }
        overload
    }
}
