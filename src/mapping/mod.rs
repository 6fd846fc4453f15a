//! Placing cores on switches.

mod anneal;
mod constructive;
mod exact;
mod ilp;
pub(crate) mod joint;
mod limited;
mod options;
mod problem;
mod spectral;
mod swaps;
mod tabu;
#[cfg(test)]
mod tests;

use anneal::Annealer;
use exact::Bounded;
pub use limited::CapacityPoint;
pub use options::{MapOptions, Strategy};
use problem::{Placed, Problem};

use crate::control::{Control, Status};
use crate::design::{Design, MappedDesign};
use crate::error::Result;
use crate::limits::Compliance;

/// Tabu search prices swaps in order, which is this much faster than drawing them.
const TABU_SWAPS_PER_STEP: usize = 3;

/// Placed cores.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    /// The design with every core on a switch.
    pub design: MappedDesign,
    /// `Optimal` if it meets the limits, and no mapping with the same pins that does costs less.
    pub status: Status,
    /// A [weighted cost](MappedDesign::weighted_cost) that no such mapping can beat.
    pub bound: f64,
    /// Whether it meets the design's limits. If not, it is the nearest that was found.
    pub limits: Compliance,
    /// With [`MapOptions::lowest_capacity`]: the lowest cost found at each capacity, from the
    /// lowest capacity up.
    pub capacity_curve: Vec<CapacityPoint>,
    /// With that option: a capacity below which nothing serves.
    pub capacity_bound: Option<f64>,
}

/// Places the cores that the design does not pin, on its network or on the default one.
pub fn map(design: &Design, options: &MapOptions, control: &Control) -> Result<Mapping> {
    options.check()?;
    if options.strategy == Strategy::Reliable && design.mapped().is_none() {
        return most_reliable(design, options, control);
    }
    let problem = Problem::new(design, &design.network()?);
    let search = Search { problem: &problem, effort: options.effort, control };
    if design.has_limits() || options.lowest_capacity {
        return limited::map(design, options, search);
    }
    let (found, stopped) = search.run(options.strategy)?;
    Ok(Mapping::new(place(design, &problem, &found.best), &found, stopped, control))
}

impl Mapping {
    fn new(
        design: MappedDesign,
        found: &Bounded,
        stopped: Option<Status>,
        control: &Control,
    ) -> Self {
        let (status, bound) = match found.is_proved() {
            true => (Status::Optimal, design.weighted_cost()),
            false => {
                (control.was_cut_short().or(stopped).unwrap_or(Status::Heuristic), found.bound)
            }
        };
        Self {
            design,
            status,
            bound,
            limits: Compliance::default(),
            capacity_curve: Vec::new(),
            capacity_bound: None,
        }
    }
}

fn most_reliable(design: &Design, options: &MapOptions, control: &Control) -> Result<Mapping> {
    let cheapest = map(design, &options.strategy(Strategy::Auto), &control.share(0.3))?;
    if !cheapest.limits.is_met() {
        return Ok(cheapest);
    }
    let design = &design.at_capacity(cheapest.design.link_capacity());
    let best =
        joint::search(design, &cheapest.design, options, false, control)?.swap_remove(0).choice;
    let status = control.was_cut_short().unwrap_or(Status::Heuristic);
    let design = design.place(&best.design.network, best.design.switches);
    Ok(Mapping { design, status, limits: best.limits, ..cheapest })
}

fn place(design: &Design, problem: &Problem, placed: &Placed) -> MappedDesign {
    design.place(
        &problem.network,
        placed.tiles.iter().map(|&tile| problem.network.at(tile)).collect(),
    )
}

/// The strategies, with no heed to limits.
#[derive(Clone, Copy)]
struct Search<'a> {
    problem: &'a Problem,
    effort: f64,
    control: &'a Control,
}

impl Search<'_> {
    /// What the strategy finds, and how its solver ended if it has one.
    fn run(&self, strategy: Strategy) -> Result<(Bounded, Option<Status>)> {
        let Self { problem, control, .. } = *self;
        let unproved = |best: Placed| Bounded::unproved(problem, best);
        let nmap = || constructive::nmap(problem, control);
        let found = match strategy {
            _ if problem.loose_cores().next().is_none() => {
                Bounded::proved(constructive::greedy(problem))
            }
            Strategy::Random => unproved(constructive::random(problem, &mut control.random(0))),
            Strategy::Greedy => unproved(constructive::greedy(problem)),
            Strategy::Nmap => unproved(nmap()),
            Strategy::Anneal => unproved(self.anneal(nmap(), 1.0)),
            Strategy::Tabu => {
                unproved(tabu::search(problem, nmap(), TABU_SWAPS_PER_STEP * self.steps(), control))
            }
            Strategy::Auto | Strategy::Reliable => self.auto(),
            Strategy::Exact => self.exact()?,
            Strategy::Ilp => {
                let (found, status) = ilp::solve(problem, None, self.anneal(nmap(), 0.1), control)?;
                return Ok((found, Some(status)));
            }
        };
        Ok((found, None))
    }

    /// The swaps that a search may price: cubic in the cores, up to a few seconds' worth.
    fn steps(&self) -> usize {
        let problem = self.problem;
        let partners = if swaps::Dense::suits(problem) {
            0.0
        } else {
            2.0 * problem.edges.len() as f64 / problem.cores() as f64
        };
        let most = 2e8 / (1.0 + partners / 4.0);
        let cores = problem.loose_cores().count() as f64;
        let wanted = cores * cores * (1500.0 * cores).min(500.0 * problem.edges.len() as f64);
        (wanted.clamp(1e5, most.max(1e5)) * self.effort) as usize
    }

    fn anneal(&self, start: Placed, share: f64) -> Placed {
        const FEWEST_CORES_TO_LAY_OUT: usize = 30;
        let Some(annealer) = Annealer::new(self.problem, &start, self.control) else {
            return start;
        };
        let laid_out = (self.problem.cores() >= FEWEST_CORES_TO_LAY_OUT
            && !self.problem.positions.is_empty())
        .then(|| spectral::place(self.problem));
        annealer.search(
            laid_out.into_iter().chain([start]).collect(),
            (self.steps() as f64 * share) as usize,
            self.control,
        )
    }

    fn is_small_enough_to_prove(&self) -> bool {
        let (tiles, loose) = (self.problem.tiles(), self.problem.loose_cores().count());
        tiles <= 64 || loose <= 16 && tiles <= exact::MOST_TILES
    }

    /// The nodes of a first, quick try at a proof, and of a second.
    fn nodes(&self) -> [u64; 2] {
        let per_node = self.problem.tiles() * self.problem.edges.len();
        [2e7, 1e9].map(|work: f64| (work * self.effort) as u64 / per_node as u64)
    }

    /// Small graphs are proved in less time than annealing takes, so a proof is tried first, and
    /// again with a better placement to beat.
    fn auto(&self) -> Bounded {
        let Self { problem, control, .. } = *self;
        let start = constructive::nmap(problem, control);
        if !self.is_small_enough_to_prove() {
            return Bounded::unproved(problem, self.anneal(start, 1.0));
        }
        let [quick, long] = self.nodes();
        let first = exact::attempt(problem, None, start, quick, control);
        if first.is_proved() {
            return first;
        }
        exact::attempt(problem, None, self.anneal(first.best, 1.0), long, control)
    }

    fn exact(&self) -> Result<Bounded> {
        exact::check_size(self.problem)?;
        let found = Search { control: &self.control.share(0.5), ..*self }.auto();
        Ok(if found.is_proved() {
            found
        } else {
            exact::prove(self.problem, None, found.best, self.control)
        })
    }
}
