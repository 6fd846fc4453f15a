//! Placing cores on switches.

mod anneal;
mod beliefs;
mod confinement;
mod constructive;
mod exact;
mod ilp;
pub(crate) mod joint;
pub(crate) mod last_check;
mod layout;
mod limited;
mod near_mesh;
mod options;
mod problem;
pub(crate) mod spare_seats;
mod swaps;
mod tabu;
mod tasks;
#[cfg(test)]
mod tests;
mod undercut;
mod unfold;

use anneal::Annealer;
use exact::Bounded;
use itertools::Itertools;
use layout::Layout;
pub use limited::CapacityPoint;
use near_mesh::StandIn;
pub use options::{MapOptions, Strategy};
use problem::{Placed, Problem, ROUNDING};
pub(crate) use undercut::{Undercut, undercut};

use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::design::{Design, MappedDesign};
use crate::limits::Compliance;
use crate::spares::Kept;

/// Tabu search prices swaps in order, which is this much faster than drawing them.
const TABU_SWAPS_PER_STEP: usize = 3;

/// Placed cores. It serializes and displays as `map` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    /// The design with every core on a switch.
    pub design: MappedDesign,
    /// `Optimal` if it meets the limits, and no mapping with the same pins that does costs less.
    pub status: Status,
    /// A cost that no such mapping can beat, in the [measure](MapOptions::minimise) that was
    /// minimised and weighted by the priorities.
    pub bound: f64,
    /// Whether it meets the design's limits. If not, it is the nearest that was found.
    pub limits: Compliance,
    /// With [`MapOptions::lowest_capacity`]: the lowest cost found at each capacity, from the
    /// lowest capacity up.
    pub capacity_curve: Vec<CapacityPoint>,
    /// With that option: a capacity below which nothing serves.
    pub capacity_bound: Option<f64>,
    pub(crate) strategy: Strategy,
    pub(crate) seed: u64,
    /// Unset if there was no time to find the paths, so that a report leaves out their figures.
    pub(crate) has_paths: bool,
    /// Whether the design fixed every core's switch.
    pub(crate) is_fixed: bool,
    /// If the search has bound the tasks: the bound design, with its cores free to move again.
    pub(crate) bound_design: Option<Design>,
}

/// Places the cores that the design does not pin, on its network or on the default one. Tasks
/// that have no core are bound in the same search.
///
/// ```
/// use sparelink::{Control, Design, MapOptions, Status};
///
/// let mapping = sparelink::map(&Design::load("vopd")?, &MapOptions::new(), &Control::new())?;
/// assert_eq!((mapping.design.cost(), mapping.status), (3856.0, Status::Optimal));
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, or the design is too large for the strategy. Limits that are not
/// met are no error: see [`Mapping::limits`].
pub fn map(design: &Design, options: &MapOptions, control: &Control) -> Result<Mapping> {
    options.check()?;
    let (design, options) = &design.agreed_with(options);
    Kept::of(design, &options.spares)?;
    let (strategy, is_fixed) = (options.strategy, design.mapped().is_some());
    let mut mapping = Mapping { strategy, is_fixed, ..by_strategy(design, options, control)? };
    if !matches!(strategy, Strategy::Reliable | Strategy::Random) {
        mapping = spare_seats::settle(design, mapping, options, control)?;
    }
    last_check::check(design, &mapping.design, mapping.bound, mapping.limits.is_met())?;
    Ok(mapping)
}

/// Any placement that keeps the pins, at once and with no heed to limits.
pub(crate) fn any_mapping(design: &Design) -> Result<MappedDesign> {
    if design.is_unbound() {
        return tasks::any_binding(design);
    }
    let problem = checked_problem(design)?;
    Ok(problem.place(design, &constructive::greedy(&problem)))
}

fn checked_problem(design: &Design) -> Result<Problem> {
    check_link_costs(design)?;
    let problem = Problem::new(design, &design.network()?);
    problem.check_confinement(design).map(|()| problem)
}

fn check_link_costs(design: &Design) -> Result<()> {
    /// Beside the dearest link, one that costs less than this share is lost in rounding.
    const LEAST_SHARE: f64 = 1e-12;
    let (settings, network) = (&design.settings, &design.network()?);
    let costs = network.links().map(|link| settings.link_cost(settings.measure, network, link));
    if costs.minmax().into_option().is_some_and(|(least, most)| least <= LEAST_SHARE * most) {
        return Err(Error::input("energy cannot be minimised where a hop takes none")
            .of_setting("minimise")
            .help("give `switch_pj` a value above 0, under `hardware`"));
    }
    Ok(())
}

fn by_strategy(design: &Design, options: &MapOptions, control: &Control) -> Result<Mapping> {
    if options.strategy == Strategy::Reliable && design.mapped().is_none() {
        return most_reliable(design, options, control);
    }
    if design.is_unbound() {
        check_link_costs(design)?;
        return tasks::map(design, options, map, control);
    }
    let problem = checked_problem(design)?;
    let search = Search { problem: &problem, effort: options.effort, control };
    if design.has_limits() || options.lowest_capacity {
        return limited::map(design, options, search);
    }
    let (found, stopped) = search.run(options.strategy)?;
    let mapped = problem.place(design, &found.best);
    last_check::check_cost(&mapped, found.best.cost)?;
    Ok(Mapping::new(mapped, &found, stopped, control))
}

impl Mapping {
    /// Finds the paths that its report needs, or notes that there is no time for them.
    pub(crate) fn with_paths_in_time(self, control: &Control) -> Self {
        let has_paths =
            control.or_left_out("the paths", self.design.path_finder_in_time(control)).is_some();
        Self { has_paths, ..self }
    }

    /// What a further search for a mapping of `given` sets out from: its tasks as they are bound
    /// here, and its links at this capacity.
    pub(crate) fn searched(&self, given: &Design) -> Design {
        self.bound_design.as_ref().unwrap_or(given).at_capacity(self.design.link_capacity())
    }

    /// Records that `found`, a later step's design, needs less than the lowest capacity so far.
    pub(crate) fn lower_capacity(&mut self, found: &MappedDesign) {
        let Some(link_capacity) = found.link_capacity() else { return };
        let (cost, weighted_cost) = (found.cost(), found.minimised_cost());
        let is_cheaper =
            |point: &CapacityPoint| point.weighted_cost < weighted_cost * (1.0 - ROUNDING);
        // What is the cheapest at a wider capacity is the cheapest at this one too.
        let is_proved =
            self.capacity_curve.iter().any(|point| point.is_proved && !is_cheaper(point));
        self.capacity_curve.retain(is_cheaper);
        self.capacity_curve
            .insert(0, CapacityPoint { link_capacity, cost, weighted_cost, is_proved });
        self.capacity_bound = self.capacity_bound.map(|bound| bound.min(link_capacity));
        if found.terminals == self.design.terminals {
            self.design = self.design.at_capacity(Some(link_capacity));
        }
    }
    fn new(
        design: MappedDesign,
        found: &Bounded,
        stopped: Option<Status>,
        control: &Control,
    ) -> Self {
        let (status, bound) = match found.is_proved() {
            true => (Status::Optimal, design.minimised_cost()),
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
            strategy: Strategy::default(),
            seed: control.current_seed(),
            has_paths: true,
            is_fixed: false,
            bound_design: None,
        }
    }
}

fn most_reliable(design: &Design, options: &MapOptions, control: &Control) -> Result<Mapping> {
    let share = if design.is_unbound() { 0.6 } else { 0.3 };
    let cheapest = map(design, &options.strategy(Strategy::Auto), &control.share(share))?;
    if !cheapest.limits.is_met() {
        return Ok(cheapest);
    }
    let design = &cheapest.searched(design);
    let best =
        joint::search(design, &cheapest.design, options, false, control)?.swap_remove(0).choice;
    let status = control.was_cut_short().unwrap_or(Status::Heuristic);
    let design = design.place(&best.design.network, best.design.terminals.clone());
    let mut mapping = Mapping { design, status, limits: best.limits, ..cheapest };
    if options.lowest_capacity {
        let tighter = best.design.tightened(options.spares.under_fault, control)?;
        tighter.iter().for_each(|tighter| mapping.lower_capacity(tighter));
    }
    Ok(mapping)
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
            Strategy::RoundRobin | Strategy::PartitionFirst => {
                return Err(Error::input(format!("`{strategy}` binds tasks, and none is unbound"))
                    .of_setting("strategy")
                    .help("add ⟦bind⟧, and ⟦remap⟧ if the file has a binding"));
            }
            _ if problem.loose_cores().next().is_none() || problem.edges.is_empty() => {
                Bounded::proved(constructive::greedy(problem))
            }
            Strategy::Random => unproved(constructive::random(problem, &mut control.random(0))),
            Strategy::Greedy => unproved(constructive::greedy(problem)),
            Strategy::Nmap => unproved(nmap()),
            Strategy::Anneal => unproved(self.anneal(self.start(), 1.0)),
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

    /// A quick placement to set out from.
    fn start(&self) -> Placed {
        /// Past this, placing cores one by one takes seconds, and gives less than a layout does.
        const MOST_CORES: usize = 2048;
        match self.problem.cores() <= MOST_CORES || self.problem.positions.is_empty() {
            true => constructive::nmap(self.problem, &self.control.share(0.2)),
            false => constructive::random(self.problem, &mut self.control.random(0)),
        }
    }

    fn anneal(&self, start: Placed, share: f64) -> Placed {
        const FEWEST_CORES_TO_LAY_OUT: usize = 30;
        /// The share of the steps that polishes a graph once it has been unfolded.
        const POLISH: f64 = 0.3;
        let Self { problem, control, .. } = *self;
        if problem.cores() >= FEWEST_CORES_TO_LAY_OUT
            && let Some(stand_in) = StandIn::of(problem)
        {
            return self.anneal_as_a_mesh(&stand_in, start, share);
        }
        let mut starts = vec![start];
        if problem.cores() >= FEWEST_CORES_TO_LAY_OUT && !problem.positions.is_empty() {
            let control = &control.share(0.6);
            let layout = Layout::new(problem, &mut control.random(0), &control.share(0.6));
            starts.push(if unfold::suits(problem) {
                layout.ironed(control)
            } else {
                layout.pressed(0.0)
            });
        }
        let best = starts.iter().cloned().fold(starts[0].clone(), Placed::cheaper);
        let Some(annealer) =
            Annealer::new(problem, &best, control).filter(|it| !it.meets_bound(&best))
        else {
            return best;
        };
        let steps = self.steps() as f64 * share;
        if !unfold::suits(problem) {
            return annealer.search(starts, steps as usize, true, control);
        }
        let unfolded = unfold::search(&annealer, best, self.effort * share, &control.share(0.85));
        let annealer = Annealer::new(problem, &unfolded, control).unwrap_or(annealer);
        let is_far = annealer.is_far_from_bound(&unfolded);
        let steps = if is_far { steps } else { POLISH * steps };
        annealer.search(vec![unfolded], steps as usize, is_far, control)
    }

    /// Lays the graph out on the mesh that the network nearly is, and then fits that to the links
    /// that are really there.
    fn anneal_as_a_mesh(&self, stand_in: &StandIn, start: Placed, share: f64) -> Placed {
        /// The share of the steps for fitting. The outline is settled, so only a few cores move.
        const FITTING: f64 = 0.4;
        /// The same where every flow is as short as it can be on the mesh, so that still fewer do.
        const TOUCHING_UP: f64 = 0.1;
        let Self { problem, control, .. } = *self;
        let on_mesh = Search { problem: &stand_in.mesh, control: &control.share(0.65), ..*self };
        let laid_out = on_mesh.anneal(stand_in.onto_mesh(&start), share);
        let is_perfect = Bounded::unproved(&stand_in.mesh, laid_out.clone()).is_proved();
        let share = share * if is_perfect { TOUCHING_UP } else { FITTING };
        let starts = stand_in.images(problem, &laid_out).chain([start]).collect::<Vec<_>>();
        let best = starts.iter().cloned().fold(starts[0].clone(), Placed::cheaper);
        match Annealer::new(problem, &best, control).filter(|it| !it.meets_bound(&best)) {
            Some(annealer) => {
                let steps = self.steps() as f64 * share;
                annealer.search(starts, steps as usize, false, control)
            }
            None => best,
        }
    }

    fn is_small_enough_to_prove(&self) -> bool {
        let (tiles, loose) = (self.problem.tiles(), self.problem.loose_cores().count());
        tiles <= 64 || loose <= 16 && tiles <= exact::MOST_TILES
    }

    /// The nodes of a first, quick try at a proof, and of a second.
    fn nodes(&self) -> [u64; 2] {
        let per_node = self.problem.tiles() * self.problem.edges.len().max(1);
        [2e7, 1e9].map(|work: f64| (work * self.effort) as u64 / per_node as u64)
    }

    /// Small graphs are proved in less time than annealing takes, so a proof is tried first, and
    /// again with a better placement to beat.
    fn auto(&self) -> Bounded {
        /// With more cores, a proof has been seen to end only where the bound is nearly met.
        const MOST_CORES: usize = 40;
        const NEARLY: f64 = 1.05;
        let Self { problem, control, .. } = *self;
        let start = self.start();
        if !self.is_small_enough_to_prove() {
            return Bounded::unproved(problem, self.anneal(start, 1.0));
        }
        let [quick, long] = self.nodes();
        let first = exact::attempt(problem, None, start, quick, control);
        if first.is_proved() {
            return first;
        }
        let best = self.anneal(first.best, 1.0);
        if problem.loose_cores().count() > MOST_CORES && best.cost > NEARLY * first.bound {
            return Bounded { best, bound: first.bound };
        }
        exact::attempt(problem, None, best, long, control)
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
