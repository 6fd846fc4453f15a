//! Mapping a design whose tasks have no cores yet. `binding` searches; this picks its steps for each
//! strategy, lets the mappers of whole cores have their turn, and has the limits judged.

mod beside_spares;
mod lowest;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use super::limited::verdict;
use super::problem::ROUNDING;
use super::{MapOptions, Mapping, Strategy, last_check};
use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::base::probability::rounded_rank;
use crate::binding::{Limited, Place, Places, Problem};
use crate::design::{Design, MappedDesign, ReservedPlaces};
use crate::limits::Feasibility;
use crate::spares::LimitTable;

/// Maps whole cores.
type MapCores = fn(&Design, &MapOptions, &Control) -> Result<Mapping>;

pub(super) fn any_binding(design: &Design) -> Result<MappedDesign> {
    if design.spare_core_count() > 0 {
        let reserved = ReservedPlaces::of(design)?;
        return reserved.rejoined_mapped(&any_binding(&reserved.rest)?);
    }
    let problem = Problem::new(design, &Control::new())?;
    Ok(problem.bind(&problem.any()).0)
}

pub(super) fn map(
    design: &Design,
    options: &MapOptions,
    map_cores: MapCores,
    control: &Control,
) -> Result<Mapping> {
    if design.spare_core_count() > 0 {
        return beside_spares::map(design, options, map_cores, control);
    }
    let problem = &Problem::new(design, control)?;
    let binder = Binder { design, problem, options, map_cores };
    let (places, placing) = match options.strategy {
        Strategy::RoundRobin => (problem.round_robin(control), None),
        Strategy::Random => (problem.random(control), None),
        Strategy::PartitionFirst if problem.is_only_mapping() => {
            (problem.any(), Some(Strategy::Auto))
        }
        strategy if problem.is_only_mapping() => (problem.any(), Some(strategy)),
        Strategy::Auto | Strategy::Anneal | Strategy::Exact | Strategy::Reliable => {
            return binder.search(control);
        }
        strategy => (
            problem.partition(options.effort * 0.6, &control.share(0.6)),
            Some(if strategy == Strategy::PartitionFirst { Strategy::Auto } else { strategy }),
        ),
    };
    let (mapped, cores) = problem.bind(&places);
    let mapping = match placing {
        Some(strategy) => map_cores(&cores, &options.strategy(strategy), control)?,
        None => map_cores(&mapped.to_design(), &options.strategy(Strategy::Auto), control)?,
    };
    let mut mapping = Mapping { bound_design: Some(cores), ..mapping };
    if placing.is_none() || !problem.is_only_mapping() {
        // What was proved holds for this binding alone.
        binder.claim_only(&mut mapping, problem.bound(), control);
        mapping.capacity_curve.iter_mut().for_each(|point| point.is_proved = false);
        if mapping.capacity_bound.as_mut().map(|bound| *bound = 0.0).is_some() {
            mapping.status = mapping.status.max(Status::Heuristic);
        }
    }
    Ok(mapping)
}

struct Binder<'a> {
    design: &'a Design,
    problem: &'a Problem,
    options: &'a MapOptions,
    map_cores: MapCores,
}

/// The best binding that was found at one link capacity.
#[derive(Clone)]
struct Outcome {
    places: Places,
    cost: f64,
    /// How far it is from the limits.
    violation: f64,
    /// No binding that meets them costs less. It is infinite if none does.
    bound: f64,
}

impl Outcome {
    fn is_met(&self) -> bool {
        self.violation == 0.0
    }

    fn is_proved(&self) -> bool {
        self.bound.is_infinite() || self.is_met() && self.cost <= self.bound * (1.0 + ROUNDING)
    }

    /// The earlier one wins a tie.
    fn better(self, later: Self) -> Self {
        let rank = |it: &Self| [it.violation, it.cost].map(rounded_rank);
        let bound = self.bound.max(later.bound);
        Self {
            bound,
            ..if rank(&later).cmp(&rank(&self)) == Ordering::Less { later } else { self }
        }
    }
}

impl Binder<'_> {
    fn search(&self, control: &Control) -> Result<Mapping> {
        let Self { design, options, .. } = *self;
        if options.strategy == Strategy::Exact {
            self.problem.check_size_for_proof()?;
        }
        if !design.has_limits() && !options.lowest_capacity {
            return self.finish(&self.without_limits(true, control)?, None, control);
        }
        let free = self.without_limits(false, &control.share(0.4))?;
        // Checking the answer under each fault takes time too.
        let searching = &control.share(if options.spares.under_fault { 0.7 } else { 0.95 });
        if options.lowest_capacity {
            return lowest::map(self, &free, searching, control);
        }
        let capacity = design.link_capacity();
        self.finish(&self.within_limits(&free, capacity, 1.0, searching)?, capacity, control)
    }

    /// The cheapest binding. If it `is_final`, `exact` takes as long as the proof does.
    fn without_limits(&self, is_final: bool, control: &Control) -> Result<Outcome> {
        /// The shares of the effort for the search, for moving its whole cores, and for each later step.
        const EFFORTS: [f64; 3] = [0.9, 0.08, 0.1];
        let (problem, [searching, placing, improving]) = (self.problem, EFFORTS);
        let (effort, bound) = (self.options.effort, problem.bound());
        let outcome =
            |places: Places| Outcome { cost: problem.cost(&places), places, violation: 0.0, bound };
        let share = if self.tries_proof() { 0.5 } else { 0.85 };
        let mut best = outcome(problem.search(searching * effort, &control.share(share)));
        if !best.is_proved() && control.stopped().is_none() {
            let options = MapOptions::new().minimise(self.options.measure).effort(placing * effort);
            let cores = problem.bind(&best.places).1;
            let placed =
                (self.map_cores)(&cores.without_limits(), &options, &control.share(0.4).silent())?;
            let placed = outcome(problem.places_in(&cores, &placed.design));
            if placed.cost < best.cost {
                let improved =
                    problem.improve(&placed.places, improving * effort, &control.share(0.8));
                best = best.better(placed).better(outcome(improved));
            }
        }
        let mut best = self.prove(best, None, is_final, control)?;
        best.places = problem.gathered(best.places, improving * effort, control);
        Ok(best)
    }

    fn tries_proof(&self) -> bool {
        /// With more tasks, a proof has not been seen to end in the time that `auto` gives it.
        const MOST_VERTICES: usize = 32;
        match self.options.strategy {
            Strategy::Exact => true,
            Strategy::Anneal => false,
            _ => {
                self.problem.vertex_count() <= MOST_VERTICES
                    && self.problem.check_size_for_proof().is_ok()
            }
        }
    }

    /// Tries to prove `best`, or to better it. With `limits`, those hold at that link capacity.
    fn prove(
        &self,
        best: Outcome,
        limits: Option<Option<f64>>,
        is_final: bool,
        control: &Control,
    ) -> Result<Outcome> {
        /// About a second's worth.
        const WORK: f64 = 1e9;
        if best.is_proved() || !self.tries_proof() {
            return Ok(best);
        }
        let (problem, spares) = (self.problem, &self.options.spares);
        let judge = |places: &[Place]| {
            verdict(&problem.bind(places).0.at_capacity(limits?), spares, true, control)
        };
        let routing = if self.design.settings.recovery.has_tables() { 2000 } else { 200 };
        let nodes_per_verdict = routing * if spares.under_fault { 20 } else { 1 };
        let limited =
            limits.map(|link_capacity| Limited { link_capacity, judge: &judge, nodes_per_verdict });
        let is_endless = is_final && self.options.strategy == Strategy::Exact;
        let work = if is_endless { f64::INFINITY } else { WORK * self.options.effort };
        let to_beat = if best.is_met() { best.cost } else { f64::INFINITY };
        let proof = problem.prove(to_beat, limited, work, control);
        let bound = best.bound.max(proof.bound);
        Ok(match proof.better {
            Some(places) => Outcome { cost: problem.cost(&places), places, violation: 0.0, bound },
            None => Outcome { bound, ..best },
        })
    }

    /// Judges a binding by its real paths.
    fn checked(
        &self,
        places: Places,
        capacity: Option<f64>,
        bound: f64,
        control: &Control,
    ) -> Result<Outcome> {
        /// Ranks a binding with no room for its spare links behind any that breaks a limit.
        const UNWIRABLE: f64 = 1e25;
        let design = self.problem.bind(&places).0.at_capacity(capacity);
        let table = LimitTable::if_wirable(&design, &self.options.spares, control)?;
        let violation = table.map_or(UNWIRABLE, |table| table.violation());
        Ok(Outcome { cost: self.problem.cost(&places), places, violation, bound })
    }

    /// The cheapest binding that meets the limits, or else the nearest. `start.bound` must hold there.
    fn within_limits(
        &self,
        start: &Outcome,
        capacity: Option<f64>,
        share: f64,
        control: &Control,
    ) -> Result<Outcome> {
        /// The search knows no faults. For them it aims at these shares of the capacity in turn, since a
        /// link may have to take over its neighbour's load.
        const HEADROOM: [f64; 4] = [1.0, 0.8, 0.65, 0.5];
        let (problem, effort) = (self.problem, share * self.options.effort);
        let mut best = self.checked(start.places.clone(), capacity, start.bound, control)?;
        if best.is_met() {
            return self.prove(best, Some(capacity), true, control);
        }
        if problem.evident_cause(capacity).is_some() {
            best.bound = f64::INFINITY;
        }
        let aims =
            if self.options.spares.under_fault && capacity.is_some() { HEADROOM.len() } else { 1 };
        for (round, headroom) in HEADROOM.into_iter().take(aims).enumerate() {
            if best.is_met() || control.stopped().is_some() {
                break;
            }
            let (aim, part) = (capacity.map(|it| it * headroom), 1.0 / (aims - round) as f64);
            let fitted = problem.fit(
                &best.places,
                aim,
                0.5 * effort / aims as f64,
                &control.share(if aims == 1 { 0.9 } else { 0.5 * part }),
            );
            let mut found = self.checked(fitted, capacity, start.bound, control)?;
            if !found.is_met() && best.bound.is_finite() {
                // The mappers of whole cores know the real paths, under faults too.
                let cores = problem.bind(&found.places).1.at_capacity(capacity);
                let options = self.options.strategy(Strategy::Anneal).lowest_capacity(false);
                let options = options.effort(0.2 * effort / aims as f64);
                if let Ok(placed) =
                    (self.map_cores)(&cores, &options, &control.share(0.5 * part).silent())
                {
                    let places = problem.places_in(&cores, &placed.design);
                    found = found.better(self.checked(places, capacity, start.bound, control)?);
                }
            }
            best = best.better(found);
        }
        self.prove(best, Some(capacity), true, control)
    }

    /// Has the answer's limits checked, as those of a design that fixes every switch.
    fn finish(&self, best: &Outcome, capacity: Option<f64>, control: &Control) -> Result<Mapping> {
        let (mapped, cores) = self.problem.bind(&best.places);
        last_check::check_cost(&mapped, best.cost)?;
        let options = self.options.strategy(Strategy::Auto).lowest_capacity(false);
        let fixed = (self.map_cores)(&mapped.at_capacity(capacity).to_design(), &options, control)?;
        let mut mapping = Mapping { bound_design: Some(cores), ..fixed };
        self.claim_only(&mut mapping, best.bound, control);
        Ok(mapping)
    }

    /// Replaces what a search among the mappings of one binding claims by what `bound` shows of all.
    fn claim_only(&self, mapping: &mut Mapping, bound: f64, control: &Control) {
        let (cost, limits) = (mapping.design.minimised_cost(), &mut mapping.limits);
        let is_proved = limits.is_met() && cost <= bound * (1.0 + 1e3 * ROUNDING);
        // A design whose paths there was no time to find has that for its cause.
        if !limits.violations.is_empty() {
            limits.cause = self.problem.evident_cause(mapping.design.link_capacity());
            let is_impossible = bound.is_infinite() || limits.cause.is_some();
            limits.feasibility =
                if is_impossible { Feasibility::Impossible } else { Feasibility::NotFound };
        }
        (mapping.status, mapping.bound) = match is_proved {
            true => (Status::Optimal, cost),
            false => (
                control.was_cut_short().unwrap_or(Status::Heuristic),
                if bound.is_finite() { bound } else { self.problem.bound() },
            ),
        };
    }
}
