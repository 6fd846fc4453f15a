//! Mapping strategies and networks side by side.

use std::time::Instant;

use serde::Serialize;

use super::{Price, Scored, Scorer};
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::base::sorting;
use crate::design::{Design, Measure, Recovery, cost_increase};
use crate::mapping::{MapOptions, Mapping, Strategy, map};
use crate::network::Link;
use crate::reliability::{Method, ReliabilityModel};
use crate::spares::choose_spares;

/// The bit-energy model: what one unit of volume takes to pass a switch and to cross a link.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Energy {
    pub switch: f64,
    pub link: f64,
}

impl Energy {
    pub const UNIT: Self = Self { switch: 1.0, link: 1.0 };

    /// A flow of h hops crosses h links and passes h + 1 switches. A link counts by its length.
    fn of(self, run: &Scored) -> f64 {
        let (design, network) = (&run.design, &run.design.network);
        let beyond_a_pitch = |link: Link| network.length(link) - 1.0;
        let mut longer = 0.0;
        if !run.routed_cost.is_nan() && network.links().any(|link| beyond_a_pitch(link) != 0.0) {
            let loads = design.path_finder().without_fault().link_loads();
            longer = network.links().map(|link| loads[link.index()] * beyond_a_pitch(link)).sum();
        }
        run.routed_cost * (self.switch + self.link)
            + design.application.volume() * self.switch
            + longer * self.link
    }
}

/// One strategy on one application and network. The figures are means over the seeds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Compared {
    /// The application's name.
    pub application: String,
    /// The network's size.
    pub mesh: String,
    /// What placed the cores.
    pub strategy: Strategy,
    /// How many seeds were run.
    pub seeds: usize,
    /// The least proved over the seeds.
    pub status: Status,
    /// Volume x hops.
    pub cost: f64,
    /// The cost of the best seed's mapping.
    pub lowest_cost: f64,
    /// The share by which the cost that was minimised passes the application's lowest in any run
    /// that meets the limits.
    pub gap: f64,
    /// The volume on the busiest one-way link.
    pub heaviest_link: f64,
    /// The energy of one iteration, by the bit-energy model.
    pub energy: f64,
    /// The reliability with the best spare links.
    pub reliability: f64,
    /// How that was found.
    pub method: Method,
    /// The response time with no fault.
    pub response_time: f64,
    /// Averaged over single switch faults.
    pub response_time_under_fault: f64,
    /// The run time of the search for the mapping alone.
    pub seconds: f64,
    /// How packets get round faults.
    pub recovery: Recovery,
    /// How the switches are linked.
    pub topology: &'static str,
    /// The network in words, absent switches included.
    pub network: String,
    #[serde(skip)]
    pub(crate) is_flat_mesh: bool,
    /// Two-way links.
    pub links: usize,
    /// How many were wired.
    pub spare_links: f64,
    /// The cost on the paths that are taken.
    pub routed_cost: f64,
    /// The cost, weighted by the priorities.
    pub weighted_cost: f64,
    /// The busiest link under the worst single fault.
    pub heaviest_link_under_fault: f64,
    /// The capacity that was given or found.
    pub link_capacity: Option<f64>,
    /// The seeds whose design breaks a limit.
    pub seeds_over_limits: usize,
    /// The limits that a design breaks.
    pub violations: f64,
    /// The area of the Verilog, in gate equivalents.
    pub area: f64,
    /// The area of the plain XY mesh: see [`Price`].
    pub plain_area: f64,
    /// An estimate of the power, in milliwatts.
    pub power: f64,
    /// The part of that which is leakage.
    pub leakage_power: f64,
    /// The plain mesh's power.
    pub plain_power: f64,
    /// The reliability if each switch fails in proportion to its area.
    pub reliability_for_area: f64,
    /// How that was found.
    pub method_for_area: Method,
    /// The same for the plain mesh.
    pub baseline_for_area: f64,
    /// Whether every seed's design beats the plain mesh so. It is `None` where that is open.
    pub worth_its_area: Option<bool>,
    /// Volume x the links' cycles on quickest paths.
    pub latency_cost: f64,
    /// Volume x picojoules for a bit, as [`Measure::Energy`] counts them.
    pub energy_cost: f64,
    /// What the mappings minimise.
    pub minimise: Measure,
    /// With tasks: the share of their volume that stays inside cores.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub internal_share: Option<f64>,
    #[serde(skip)]
    pub(crate) has_limits: bool,
    #[serde(skip)]
    pub(crate) minimised_cost: f64,
    /// The lowest of that among the designs that meet their limits.
    #[serde(skip)]
    lowest_minimised_cost: Option<f64>,
}

impl Strategy {
    /// Those that end by themselves on any application.
    pub(crate) const USUALLY_COMPARED: [Self; 6] =
        [Self::Random, Self::Greedy, Self::Nmap, Self::Anneal, Self::Tabu, Self::Auto];
    /// The same for tasks that have no cores yet.
    pub(crate) const COMPARED_FOR_TASKS: [Self; 3] =
        [Self::RoundRobin, Self::PartitionFirst, Self::Auto];
}

/// Runs each strategy on one design, over `seeds` seeds from the control's on. A switch and a link
/// each take one unit of energy.
///
/// ```
/// use sparelink::{Control, Design, MapOptions, Strategy};
///
/// let strategies = [Strategy::Random, Strategy::Auto];
/// let rows = sparelink::compare(&Design::load("pip")?, &strategies, &MapOptions::new(), 2, &Control::new())?;
/// assert!(rows[0].cost > rows[1].cost && rows[1].gap == 0.0);
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// If `seeds` is 0, and as [`map`] and [`choose_spares`].
pub fn compare(
    design: &Design,
    strategies: &[Strategy],
    options: &MapOptions,
    seeds: usize,
    control: &Control,
) -> Result<Vec<Compared>> {
    if seeds == 0 {
        return Err(Error::input("⟦seeds⟧ is 0").help("run at least one"));
    }
    let comparison = Comparison { strategies, options: *options, seeds, energy: Energy::UNIT };
    comparison.rows(design.application.title(), std::slice::from_ref(design), control)
}

pub(crate) struct Comparison<'a> {
    pub strategies: &'a [Strategy],
    pub options: MapOptions,
    /// How many seeds, counted on from the control's.
    pub seeds: usize,
    pub energy: Energy,
}

/// The seed and the share of the time of one run out of so many.
fn turn(control: &Control, run: usize, runs: usize) -> Control {
    control.share(1.0 / (runs - run) as f64).seed(control.current_seed().wrapping_add(run as u64))
}

impl Comparison<'_> {
    /// A row for each strategy on each of one application's `designs`. The runs take turns, so that
    /// their times can be compared, and share whatever time is left.
    pub fn rows(&self, name: &str, designs: &[Design], control: &Control) -> Result<Vec<Compared>> {
        /// The share of the time for the searches. They all come first, since scoring a poor mapping
        /// can take longer than finding a good one.
        const SEARCHING: f64 = 0.8;
        const MOST_SWITCHES_WHEN_OVERDUE: usize = 64;
        let (mut found, count) = (Vec::new(), designs.len() * self.strategies.len());
        let stage = format!("Comparing on {}", crate::base::text::printable(name));
        control.begin(&stage, 2 * count as u64);
        let has_time = |done: usize| {
            let has_time = done == 0 || !control.is_overdue();
            control.or_left_out("the last strategies", has_time.then_some(())).is_some()
        };
        let searching = control.share(SEARCHING);
        for (design, &strategy) in itertools::iproduct!(designs, self.strategies) {
            if !has_time(found.len()) {
                break;
            }
            let share = searching.share(1.0 / (count - found.len()) as f64).silent();
            found.push((design, self.search(design, strategy, &share)?));
            control.advance(1);
        }
        // The cheapest are scored first, so that what is left out for time matters least.
        let cost = |index: usize| found[index].1[0].0.design.minimised_cost();
        let mut order: Vec<usize> = (0..found.len()).collect();
        sorting::sort_by(&mut order, |&a, &b| cost(a).total_cmp(&cost(b)));
        let mut rows = vec![None; found.len()];
        for (done, &index) in order.iter().enumerate() {
            let (design, mappings) = &found[index];
            // A small design is scored in a moment even when time is up, with its slow figures left out.
            if design.network()?.size() <= MOST_SWITCHES_WHEN_OVERDUE || has_time(done) {
                let share = control.share(1.0 / (order.len() - done) as f64).silent();
                rows[index] = Some(self.row(name, design, mappings, &share)?);
            }
            control.advance(1);
        }
        let mut rows: Vec<Compared> = rows.into_iter().flatten().collect();
        let best = rows.iter().filter_map(|row| row.lowest_minimised_cost).reduce(f64::min);
        let best = best.unwrap_or_else(|| {
            rows.iter().map(|row| row.minimised_cost).fold(f64::INFINITY, f64::min)
        });
        rows.iter_mut().for_each(|row| row.gap = cost_increase(row.minimised_cost, best).max(0.0));
        Ok(rows)
    }

    /// Each seed's mapping, with the seconds that it took.
    fn search(
        &self,
        design: &Design,
        strategy: Strategy,
        control: &Control,
    ) -> Result<Vec<(Mapping, f64)>> {
        let runs_once = match strategy {
            Strategy::Greedy | Strategy::Nmap => !design.is_unbound(),
            other => other == Strategy::RoundRobin,
        };
        let seeds = if runs_once { 1 } else { self.seeds };
        let search = |run: usize| {
            let started = Instant::now();
            let mapping =
                map(design, &self.options.strategy(strategy), &turn(control, run, seeds))?;
            Ok((mapping, started.elapsed().as_secs_f64()))
        };
        (0..seeds).take_while(|&run| run == 0 || control.stopped().is_none()).map(search).collect()
    }

    fn row(
        &self,
        name: &str,
        design: &Design,
        mappings: &[(Mapping, f64)],
        control: &Control,
    ) -> Result<Compared> {
        let (mut runs, mut status, mut method) = (Vec::new(), Status::Optimal, Method::Exact);
        let (mut prices, strategy) = (Vec::new(), mappings[0].0.strategy);
        let in_time = |&(run, _): &(usize, _)| run == 0 || !control.is_overdue();
        for (run, &(ref mapping, seconds)) in mappings.iter().enumerate().take_while(in_time) {
            let control = turn(control, run, mappings.len());
            let mut choice = choose_spares(
                &mapping.design,
                &self.options.spares.briefly(),
                &control.share(0.7),
            )?;
            if self.options.lowest_capacity {
                choice.tighten(&self.options.spares, &control)?;
            }
            let scorer = Scorer::new(&choice.design, self.options.spares)?;
            let model = ReliabilityModel::for_search(&choice.design, &scorer.failures, &control);
            let scored = scorer.with_reliability(&choice.design, model.reliability(), &control);
            prices.push(Price::of(&model, &control)?);
            status = status.max(mapping.status);
            method = method.weaker(scored.reliability.method);
            runs.push((scored, seconds, choice.limits.violations.len()));
        }
        let seeds = runs.len();
        let mean = |figure: &dyn Fn(&Scored) -> f64| {
            runs.iter().map(|run| figure(&run.0)).sum::<f64>() / seeds as f64
        };
        let priced =
            |figure: fn(&Price) -> f64| prices.iter().map(figure).sum::<f64>() / seeds as f64;
        let methods = prices.iter().map(|price| price.reliability_for_area.method);
        let verdicts: Option<Vec<bool>> = prices.iter().map(Price::is_worth_its_area).collect();
        let network = design.network()?;
        Ok(Compared {
            area: priced(|price| price.area),
            plain_area: priced(|price| price.plain_area),
            power: priced(|price| price.power),
            leakage_power: priced(|price| price.leakage_power),
            plain_power: priced(|price| price.plain_power),
            reliability_for_area: priced(|price| {
                price.reliability_for_area.point().unwrap_or(f64::NAN)
            }),
            method_for_area: methods.fold(Method::Exact, Method::weaker),
            baseline_for_area: priced(|price| price.baseline_for_area),
            worth_its_area: verdicts.map(|all| all.into_iter().all(|is_worth| is_worth)),
            application: name.to_owned(),
            mesh: network.shape().size_in_words(),
            topology: network.shape().topology_name(),
            network: network.to_string(),
            is_flat_mesh: network.xy_mesh().is_some(),
            links: network.links().count() / 2,
            spare_links: mean(&|run| run.design.spares().count() as f64),
            routed_cost: mean(&|run| run.routed_cost),
            strategy,
            seeds,
            status,
            cost: mean(&|run| run.cost),
            lowest_cost: runs.iter().map(|run| run.0.cost).fold(f64::INFINITY, f64::min),
            gap: 0.0,
            heaviest_link: mean(&|run| run.peaks.heaviest_link),
            heaviest_link_under_fault: mean(&|run| run.peaks.heaviest_link_under_fault),
            weighted_cost: mean(&|run| run.weighted_cost),
            latency_cost: mean(&|run| run.latency_cost),
            energy_cost: mean(&|run| run.design.energy_cost()),
            minimise: self.options.measure,
            internal_share: design.has_tasks().then(|| mean(&|run| run.design.internal_share())),
            minimised_cost: mean(&|run| run.minimised_cost),
            has_limits: runs[0].0.design.has_limits(),
            link_capacity: runs[0]
                .0
                .design
                .link_capacity()
                .map(|_| mean(&|run| run.design.link_capacity().unwrap_or(0.0))),
            seeds_over_limits: runs.iter().filter(|run| run.2 > 0).count(),
            violations: runs.iter().map(|run| run.2 as f64).sum::<f64>() / seeds as f64,
            lowest_minimised_cost: runs
                .iter()
                .filter(|run| run.2 == 0)
                .map(|run| run.0.minimised_cost)
                .reduce(f64::min),
            energy: mean(&|run| self.energy.of(run)),
            reliability: mean(&|run| run.reliability.point().unwrap_or(f64::NAN)),
            method,
            recovery: design.settings.recovery,
            response_time: mean(&|run| run.response_time),
            response_time_under_fault: mean(&|run| run.response_time_under_fault),
            seconds: runs.iter().map(|run| run.1).sum::<f64>() / seeds as f64,
        })
    }
}
