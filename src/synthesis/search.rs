//! The search on one grid of sites: runs of the annealer, whose plans the real models then judge.

use itertools::Itertools;

use super::annealing::Annealer;
use super::bound::Bound;
use super::budget::Budget;
use super::candidate::{Candidate, routed_cost};
use super::compaction::compacted;
use super::lean_wiring::on_shared_ports;
use super::problem::{Plan, Problem};
use super::walk::Annealed;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::hardware::{Area, Blueprint};
use crate::mapping::{MapOptions, Strategy, any_mapping, map};
use crate::spares::{Kept, any_spares};

pub(super) struct Search<'a> {
    pub problem: &'a Problem,
    pub options: MapOptions,
    /// It is infinite if the area is free.
    pub most_area: f64,
    pub budget: Budget,
    /// About the area of the leanest network, and just that if the problem is full.
    pub least_area: f64,
    /// Its cost is infinite once no design is proved to meet the limits.
    pub bound: Bound,
    /// Every design that has been judged.
    pub found: Vec<Candidate>,
    /// A mapping on the mesh of the sites.
    layout: MappedDesign,
    /// How many generators have been drawn.
    streams: u64,
}

impl<'a> Search<'a> {
    /// Costs closer than this share count as equal.
    pub const ROUNDING: f64 = 1e-9;

    pub fn new(problem: &'a Problem, options: MapOptions, most_area: f64) -> Result<Self> {
        let (layout, leanest) = (any_mapping(&problem.design)?, &problem.sites.leanest);
        let bare = problem.placed(&Plan::of(leanest.clone(), &layout));
        let spares = &options.spares.under_fault(false);
        let wired = any_spares(&bare, spares, Kept::NONE, &Control::overdue())?;
        let lean = (!problem.is_full()).then(|| on_shared_ports(&wired)).flatten();
        let wired = lean.unwrap_or(wired);
        let least_area = Area::of(&Blueprint::of(&wired)).total;
        let (links, switch_areas) = (problem.sites.most_links(), problem.switch_areas(&wired));
        let mut budget = Budget { links, switch_areas, area: 0.0 };
        let slack = (most_area * (1.0 + f64::EPSILON * 1e4) - least_area).max(0.0);
        budget.area = budget.area_of(leanest) + slack;
        let bound = Bound::of(problem, links);
        let found = Vec::new();
        Ok(Self {
            problem,
            options,
            most_area,
            budget,
            least_area,
            bound,
            found,
            layout,
            streams: 0,
        })
    }

    pub fn best(&self) -> Option<&Candidate> {
        self.found.iter().min_by_key(|it| it.rank(self.most_area))
    }

    fn valid(&self) -> Option<&Candidate> {
        self.best().filter(|best| best.is_valid(self.most_area))
    }

    /// The cost of the best design that keeps every rule and limit, or else infinity.
    pub fn lowest_cost(&self) -> f64 {
        self.valid().map_or(f64::INFINITY, |best| best.cost)
    }

    /// Whether the best design is proved cheapest, or none is proved to exist.
    pub fn is_settled(&self) -> bool {
        self.bound.cause.is_some() || self.bound.cost >= self.lowest_cost() * (1.0 - Self::ROUNDING)
    }

    pub fn offer(&mut self, plans: Vec<Plan>, control: &Control) -> Result<()> {
        let (problem, spares) = (self.problem, &self.options.spares);
        let turn = control.turns(plans.len());
        let each = parallel::each(&plans, |plan| {
            let control = &turn();
            let found = Candidate::of(problem, plan.clone(), spares, control)?;
            found.map(|it| it.within(self.most_area, problem, spares, control)).transpose()
        });
        self.found.extend(each.into_iter().flatten_ok().collect::<Result<Vec<_>, Error>>()?);
        Ok(())
    }

    /// Lays a large graph out on the mesh first, since swaps alone would leave it folded.
    pub fn lay_out(&mut self, share: f64, control: &Control) -> Result<()> {
        const FEWEST_CORES: usize = 25;
        if self.problem.cores() >= FEWEST_CORES {
            let options =
                MapOptions::new().strategy(Strategy::Anneal).effort(share * self.options.effort);
            let free = self.problem.design.without_limits();
            self.layout = map(&free, &options, &control.silent())?.design;
        }
        Ok(())
    }

    /// Sets out from `mapped`, which is on the mesh of the sites.
    pub fn lay_out_as(&mut self, mapped: &MappedDesign) {
        self.layout = mapped.clone();
    }

    fn annealer<'b>(&self, budget: &'b Budget, capacity: Option<f64>) -> Annealer<'b>
    where
        'a: 'b,
    {
        Annealer { problem: self.problem, budget, capacity, bound: self.bound.cost }
    }

    /// The best design so far if `budget` covers it, else the mesh, else the leanest network.
    fn start(&self, budget: &Budget) -> Plan {
        let (sites, mesh) = (&self.problem.sites, self.problem.sites.mesh());
        let covered = self.found.iter().filter(|it| budget.covers(&it.plan.graph));
        if let Some(best) = covered.min_by_key(|it| it.rank(self.most_area)) {
            return best.plan.clone();
        }
        let suits = mesh.most_degree() <= sites.rules.max_degree
            && budget.covers(&mesh)
            && mesh.is_biconnected(&mut Vec::new());
        Plan::of(if suits { mesh } else { sites.leanest.clone() }, &self.layout)
    }

    /// Anneals within `budget` with a `share` of the usual work, and judges the best plans.
    pub fn anneal(
        &mut self,
        budget: &Budget,
        capacity: Option<f64>,
        share: f64,
        control: &Control,
    ) -> Result<()> {
        /// The usual work in nanoseconds, which is about four seconds on two cores.
        const MOST_WORK: f64 = 9e9;
        /// More changes of links than this for each site, squared, have gained nothing.
        const REWIRINGS: f64 = 8e3;
        /// A run needs about so many for each site, squared, so more work goes into more runs.
        const REWIRINGS_IN_A_RUN: f64 = 500.0;
        /// Shares of the melting point: from scratch, keeping the outline, and polishing.
        const WARMTHS: [f64; 3] = [1.0, 0.25, 0.08];
        let (annealer, start) = (self.annealer(budget, capacity), self.start(budget));
        let size = (self.problem.sites.count()
            * self.problem.cores().max(self.problem.sites.count())) as f64;
        let rewirings =
            annealer.rewirings_in(MOST_WORK).min(REWIRINGS * size) * share * self.options.effort;
        let pairs = ((rewirings / (REWIRINGS_IN_A_RUN * size) / 4.0) as usize).clamp(1, 64);
        // Too short a run cannot find a layout from scratch, and should keep the one that it has.
        let coolest = usize::from(rewirings < REWIRINGS_IN_A_RUN * size / 8.0);
        let (runs, each) = (2 * pairs, rewirings / (4 * pairs) as f64);
        control.begin("Choosing links", 2 * runs as u64);
        let (mut annealed, mut streams) = (Vec::<Annealed>::new(), self.streams);
        for (round, share) in [0.5, 0.85].into_iter().enumerate() {
            let round_control = control.share(share);
            let turn = round_control.turns(runs);
            let cooled = parallel::map(runs, |run| {
                let (from, warmth) = match round {
                    0 => (&start, WARMTHS[coolest + usize::from(run % 4 == 1)]),
                    _ => (&annealed[run / 4].plan, WARMTHS[(1 + coolest + run % 2).min(2)]),
                };
                let random = &mut control.random(streams + run as u64);
                let cooled = annealer.cool(from.clone(), (warmth, each), random, &turn());
                control.advance(1);
                cooled
            });
            annealed = annealed.into_iter().chain(cooled).in_order_of(Annealed::rank).collect();
            streams += runs as u64;
        }
        // Only the real tables say whether a plan meets the limits, so then more plans are judged.
        let judged = if self.problem.design.has_limits() { runs.min(8) } else { 1 };
        let best = parallel::map(judged, |index| {
            let random = &mut control.random(streams + index as u64);
            compacted(self.problem, annealed[index].plan.clone(), random, control)
        });
        self.streams = streams + judged as u64;
        self.offer_pruned(best, annealer, control)
    }

    /// A link that no shortest path needs may still shorten the tables' paths, or spread their load.
    fn offer_pruned(
        &mut self,
        plans: Vec<Plan>,
        annealer: Annealer<'_>,
        control: &Control,
    ) -> Result<()> {
        let pruned = parallel::each(&plans, |plan| annealer.pruned(plan.clone(), control));
        let (known, counts) =
            (self.found.len(), pruned.iter().map(|it| it.graph.count()).collect_vec());
        self.offer(pruned, &control.share(0.5))?;
        let is_ideal = |it: &Candidate| it.limits.is_met() && !is_longer(it.routed_cost, it.cost);
        if !self.found.get(known).is_some_and(is_ideal) && control.stopped().is_none() {
            let fuller = plans.into_iter().zip(counts).filter(|it| it.0.graph.count() > it.1);
            self.offer(fuller.map(|it| it.0).collect(), control)?;
        }
        Ok(())
    }

    /// The whole search, with a `share` of the usual work.
    pub fn run(&mut self, share: f64, control: &Control) -> Result<()> {
        /// The tables cannot take every shortest path, and a fault adds load, so the search may have
        /// to aim under the capacity.
        const MARGINS: [f64; 4] = [1.0, 0.85, 0.7, 0.5];
        let has_limits = self.problem.design.has_limits() && self.bound.cause.is_none();
        let first = &control.share(if has_limits { 0.3 } else { 0.85 });
        self.anneal(&self.budget.clone(), None, share, first)?;
        self.shrink(share, &control.share(0.5))?;
        let free_cost = self.found.iter().map(|it| it.cost).fold(f64::INFINITY, f64::min);
        let capacity = self.problem.design.link_capacity().filter(|_| has_limits);
        for (tried, margin) in MARGINS.into_iter().enumerate().filter(|_| capacity.is_some()) {
            let is_enough = if tried == 0 { free_cost } else { f64::MAX };
            if self.lowest_cost() > is_enough && control.stopped().is_none() {
                let aim = capacity.map(|it| it * margin);
                self.anneal(&self.budget.clone(), aim, share / 2.0, &control.share(0.4))?;
            }
        }
        if has_limits && self.lowest_cost() > free_cost && control.stopped().is_none() {
            self.map_within_limits(share, control)?;
        }
        Ok(())
    }

    /// Where switches hold unlike numbers of cores, the budget only estimates the area. It is lowered
    /// by what a design has passed the limit.
    fn shrink(&mut self, share: f64, control: &Control) -> Result<()> {
        const MOST_TRIES: usize = 4;
        let (mut budget, mut known) = (self.budget.clone(), 0);
        let least = budget.area_of(&self.problem.sites.leanest);
        for _ in 0..MOST_TRIES {
            let latest = self.found[known..].iter().min_by(|a, b| a.area.total_cmp(&b.area));
            let Some(over) = latest.filter(|it| !it.fits(self.most_area) && budget.area > least)
            else {
                break;
            };
            budget.area =
                (budget.area_of(&over.plan.graph) - (over.area - self.most_area)).max(least);
            known = self.found.len();
            self.anneal(&budget, None, share / 4.0, &control.share(0.5))?;
        }
        Ok(())
    }

    /// Lets the search for mappings, which follows the real tables, place the cores on the best links.
    fn map_within_limits(&mut self, share: f64, control: &Control) -> Result<()> {
        let Some(graph) = self.best().map(|best| best.plan.graph.clone()) else { return Ok(()) };
        let options =
            self.options.strategy(Strategy::Anneal).effort(self.options.effort * share / 4.0);
        match map(&self.problem.design_on(&graph), &options, &control.share(0.8).silent()) {
            Ok(mapping) => self.offer(vec![Plan::of(graph, &mapping.design)], control),
            Err(error) if error.kind() == crate::ErrorKind::NoSolution => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// Among the designs that are as cheap as the best, seeks one whose tables take shorter paths.
    pub fn shorten_routes(&mut self, control: &Control) -> Result<()> {
        /// The flows that each walk routes in all. Tables for dense traffic take a fifth of a second.
        const FLOWS: usize = 8_000;
        const WALKS: usize = 2;
        let Some(best) = self.valid().filter(|it| is_longer(it.routed_cost, it.cost)) else {
            return Ok(());
        };
        let (problem, budget, streams) = (self.problem, self.budget.clone(), self.streams);
        let tries = (FLOWS / problem.flows.len()).min(50);
        let (annealer, silent) = (self.annealer(&budget, None), &control.silent());
        let shorter = parallel::filter_map(WALKS, |walk| {
            let random = &mut control.random(streams + walk as u64);
            let (mut plan, mut length) = (best.plan.clone(), best.routed_cost);
            for _ in (0..tries).take_while(|_| control.stopped().is_none()) {
                let other = annealer.drift(plan.clone(), 10 * problem.sites.count(), random);
                let routed = routed_cost(&problem.placed(&other), silent);
                if routed <= length {
                    (plan, length) = (other, routed);
                }
                if !is_longer(length, best.cost) {
                    break;
                }
            }
            is_longer(best.routed_cost, length).then_some(plan)
        });
        self.streams += WALKS as u64;
        self.offer_pruned(shorter, annealer, control)
    }

    /// Offers the best design without the links that it can do without, and with shorter wires.
    pub fn tidy_best(&mut self, control: &Control) -> Result<()> {
        let Some(best) = self.valid() else { return Ok(()) };
        let pruned = self.annealer(&self.budget, None).pruned(best.plan.clone(), control);
        let tidy = compacted(self.problem, pruned, &mut control.random(self.streams), control);
        let is_tidier = self.problem.wire(&tidy) < best.wire;
        self.streams += 1;
        self.offer(is_tidier.then_some(tidy).into_iter().collect(), control)
    }

    /// Searches again with fewer links, for the Pareto front.
    pub fn descend(&mut self, control: &Control) -> Result<()> {
        /// The work for all the smaller networks, as a share of that for the best.
        const SHARE: f64 = 0.3;
        let Some(most) = self.valid().map(|best| best.plan.graph.count()) else { return Ok(()) };
        let (fewest, sites) = (self.problem.sites.leanest.count(), self.problem.sites.count());
        // Each design of the front needs its reliability, which takes seconds on a large network.
        let steps = (most - fewest).min(match sites {
            ..=16 => 8,
            17..=36 => 4,
            _ => 2,
        });
        for step in (0..steps).take_while(|_| control.stopped().is_none()) {
            let budget = self.budget.with_links(fewest + (most - fewest) * step / steps);
            let (capacity, share) = (self.problem.design.link_capacity(), SHARE / steps as f64);
            self.anneal(&budget, capacity, share, &control.share(1.0 / (steps - step) as f64))?;
        }
        Ok(())
    }
}

fn is_longer(cost: f64, other: f64) -> bool {
    cost > other * (1.0 + Search::ROUNDING)
}
