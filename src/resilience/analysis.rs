//! Every figure of one scenario, each beside the paper's closed form.

use super::adaptive::Evaluator;
use super::census::Census;
use super::closed_form::{Formula, Paper, zero_load_latency};
use super::fault_sets::FaultSets;
use super::odds::Odds;
use super::scenario::{KINDS, Scenario, Setup};
use super::stopped_early;
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::base::probability::{Chance, Estimate, check_probability};
use crate::network::Topology;
use crate::routing::Safety;

/// The most fault sets in one analysis.
const MOST_SAMPLES: u64 = 1_000_000_000;

/// What [`analyse`] works out, and how.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) samples: Option<u64>,
    /// The reliabilities of a switch, a link and an interface.
    pub(crate) reliabilities: Option<[f64; 3]>,
    pub(crate) router_cycles: u32,
    pub(crate) packet_flits: u32,
    by_walking: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            samples: None,
            reliabilities: None,
            router_cycles: 2,
            packet_flits: 4,
            by_walking: false,
        }
    }
}

impl Options {
    /// The defaults: no path reliability, 2 cycles in a router and 4 flits in a packet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how many fault sets an adaptive routing is tried on. If there are no more, it is exact.
    ///
    /// By default all are tried where that takes seconds, and else 10,000.
    pub fn samples(self, samples: u64) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Asks for the path reliability, when each component works by its kind's chance.
    pub fn reliabilities(self, switch: f64, link: f64, interface: f64) -> Self {
        Self { reliabilities: Some([switch, link, interface]), ..self }
    }

    /// Sets the cycles that a packet's head spends in a router.
    pub fn router_cycles(self, router_cycles: u32) -> Self {
        Self { router_cycles, ..self }
    }

    /// Sets the length of a packet.
    pub fn packet_flits(self, packet_flits: u32) -> Self {
        Self { packet_flits, ..self }
    }

    /// Walks every pair's packet instead: the baseline of tests and benchmarks, and no part of the
    /// API.
    #[doc(hidden)]
    pub fn by_walking(self) -> Self {
        Self { by_walking: true, ..self }
    }

    fn check(&self) -> Result<Option<[Chance; 3]>> {
        if let Some(samples) = self.samples.filter(|count| !(1..=MOST_SAMPLES).contains(count)) {
            return Err(Error::input(format!("⟦samples⟧ is {samples}"))
                .help(format!("give 1 to {MOST_SAMPLES} fault sets")));
        }
        if self.packet_flits == 0 {
            return Err(Error::input("⟦packet-flits⟧ is 0").help("a packet has at least 1 flit"));
        }
        for (value, kind) in self.reliabilities.into_iter().flatten().zip(KINDS) {
            check_probability(&format!("the reliability of each {kind}"), value)?;
        }
        Ok(self.reliabilities.map(|each| each.map(Chance::of_working)))
    }
}

/// One figure of a result, with the paper's value where it has one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figure {
    /// Its name in JSON and CSV.
    pub key: &'static str,
    pub estimate: Estimate,
    pub formula: Option<Formula>,
}

impl Figure {
    /// The closed form's error, as a fraction of the true value.
    pub fn error(&self) -> Option<f64> {
        const ROUNDING: f64 = 1e-11;
        let (exact, formula) = (self.estimate.value, self.formula?.value);
        if (formula - exact).abs() <= ROUNDING * exact + f64::EPSILON {
            return Some(0.0);
        }
        (exact > 0.0).then(|| formula / exact - 1.0)
    }
}

/// How a network fares under its faults.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resilience {
    /// The mean hops of a shortest path, over all the traffic.
    pub average_path_length: f64,
    /// The share of all packets that is lost, those of dead switches included.
    pub drop_probability: Estimate,
    /// The share delivered among pairs whose own switches work, if there are any.
    pub resilience: Option<Estimate>,
    /// The same share if routers knew every fault. Only an adaptive routing has it.
    pub bound: Option<Estimate>,
    /// The chance that a packet's path works, if [`Options::reliabilities`] asked for it.
    pub path_reliability: Option<Estimate>,
    /// The mean cycles to the tail flit's arrival, with no fault and no load.
    pub latency: f64,
    /// Why sampling stopped early, if it did.
    pub stopped: Option<Status>,
    pub(crate) figures: Vec<Figure>,
    /// How many fault sets were tried. Counting tries none.
    pub(crate) fault_sets: Option<u64>,
    pub(crate) safety: Safety,
    pub(crate) setup: Setup,
}

impl Resilience {
    /// The virtual channels that the routing needs to be free of deadlock.
    pub fn virtual_channels(&self) -> usize {
        self.safety.channels
    }

    pub(crate) fn figure(&self, key: &str) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.key == key)
    }
}

/// What one fault model does to the packets.
struct Delivery {
    dropped: Estimate,
    resilience: Option<Estimate>,
    bound: Option<Estimate>,
    /// The resilience as Moriam and Fettweis estimate it.
    by_matrix: Option<Formula>,
    fault_sets: Option<u64>,
    stopped: Option<Status>,
}

struct Analysis<'a> {
    setup: &'a Setup,
    options: &'a Options,
    census: Census,
    evaluator: Option<Evaluator<'a>>,
    /// What the work up to the first answer heeds.
    patient: &'a Control,
}

impl Analysis<'_> {
    fn delivery(&self, odds: [Odds; 3], control: &Control) -> Result<Delivery, Status> {
        let ends_work = self.census.ends_work(odds);
        let Some(evaluator) = self.evaluator.as_ref().filter(|_| ends_work > 0.0) else {
            let dropped = Estimate::exact(self.census.drop_probability(odds));
            let resilience = self.census.resilience(odds).map(Estimate::exact);
            return Ok(Delivery {
                dropped,
                resilience,
                bound: None,
                by_matrix: None,
                fault_sets: None,
                stopped: None,
            });
        };
        let (most_listed, samples) = self.effort();
        let sets = FaultSets::new(self.setup, odds, most_listed, samples);
        let losses = evaluator.losses(&sets, self.options.by_walking, [control, self.patient])?;
        let sampled = !sets.listed || losses.stopped.is_some();
        let [resilience, bound] = [losses.lost, losses.cut_off].map(|lost| {
            let interval = sampled.then(|| lost.share_interval());
            let lost = Estimate { value: lost.value()?.min(1.0), interval };
            Some(lost.complement().times(odds[2].all_work(2)))
        });
        let overlooked = losses.overlooked.value().map(|share| share * odds[2].all_work(2));
        let source = match self.setup.network.grid().topology {
            Topology::Hex => "Moriam and Fettweis, Eqs. 10, 11",
            _ => "Moriam and Fettweis, Eqs. 3-9",
        };
        let by_matrix = resilience
            .zip(overlooked)
            .map(|(routed, more)| Formula { value: routed.value + more, source });
        // With no working pair in any sample, only the loss of dead switches is known.
        let unknown = Estimate { value: 0.0, interval: Some([0.0, 1.0]) };
        Ok(Delivery {
            dropped: resilience.unwrap_or(unknown).times(ends_work).complement(),
            resilience,
            bound: bound.filter(|_| !self.options.by_walking),
            by_matrix,
            fault_sets: Some(losses.lost.samples),
            stopped: losses.stopped,
        })
    }

    /// The most fault sets to list, and the samples to take of more.
    fn effort(&self) -> (u64, u64) {
        const DEFAULT_SAMPLES: u64 = 10_000;
        const MOST_LISTED: u64 = 1 << 21;
        /// Fault sets times pairs of switches: a second or two.
        const WORK_OF_A_LIST: u64 = 10_000_000_000;
        let affordable = WORK_OF_A_LIST / (self.setup.network.size() as u64).pow(2);
        let default = (affordable.clamp(DEFAULT_SAMPLES, MOST_LISTED), DEFAULT_SAMPLES);
        self.options.samples.map_or(default, |samples| (samples, samples))
    }

    fn latency(&self, hops: f64) -> f64 {
        zero_load_latency(hops, self.options.router_cycles.into(), self.options.packet_flits.into())
    }

    /// The least that a way round a fault on a straight path costs: two hops.
    fn detour_overhead(&self) -> f64 {
        self.latency(2.0) - self.latency(0.0)
    }

    /// The latency along a row or column, if each random fault on the way costs one detour.
    fn one_way_latency(&self, hops: f64) -> f64 {
        let down =
            |kind: usize| self.setup.random[kind] as f64 / self.setup.left[kind].max(1) as f64;
        self.latency(hops) + self.detour_overhead() * ((hops - 1.0) * down(0) + hops * down(1))
    }

    /// The path lengths, and the latencies that follow from them.
    fn lengths(&self, paper: Option<&Paper>, routed_hops: f64) -> [Vec<Figure>; 2] {
        let figure = |key, value: Option<f64>, formula| {
            value.map(|value| Figure { key, estimate: Estimate::exact(value), formula })
        };
        let by_eq_28 = |length: Option<Formula>, latency: &dyn Fn(f64) -> f64| {
            length.map(|length| Formula { value: latency(length.value), source: "Eq. 28" })
        };
        let (minimal, census) = (self.setup.routing.is_minimal(), &self.census);
        let (length, straight) = (paper.and_then(Paper::length), census.mean_hops_of(false));
        let one_way = paper.and_then(Paper::one_way_length);
        let lengths = [
            figure("average_path_length", Some(census.mean_hops()), length),
            figure("one_way_path_length", straight, one_way),
            figure(
                "two_way_path_length",
                census.mean_hops_of(true),
                paper.and_then(Paper::two_way_length),
            ),
            figure("routed_path_length", (!minimal).then_some(routed_hops), None),
        ];
        // Only on a mesh is two hops the shortest way round.
        let detours = straight.filter(|_| self.setup.network.grid().topology == Topology::Mesh);
        let latencies = [
            figure(
                "latency",
                Some(self.latency(routed_hops)),
                by_eq_28(length.filter(|_| minimal), &|hops| self.latency(hops)),
            ),
            figure("detour_overhead", detours.map(|_| self.detour_overhead()), None),
            figure(
                "one_way_latency",
                detours.map(|hops| self.one_way_latency(hops)),
                by_eq_28(one_way, &|hops| self.one_way_latency(hops)),
            ),
        ];
        [lengths.into_iter().flatten().collect(), latencies.into_iter().flatten().collect()]
    }
}

/// Works out how the scenario's network fares.
///
/// XY, YX and XY-YX are exact for any faults. An adaptive routing is exact where its fault sets
/// can be listed, and is else sampled. A time limit ends sampling with the samples taken so far.
///
/// # Errors
///
/// If the routing, the traffic or the faults do not suit the network, or the time runs out
/// before there is any answer.
pub fn analyse(scenario: &Scenario, options: &Options, control: &Control) -> Result<Resilience> {
    let chances = options.check()?;
    analyse_checked(scenario.check()?, options, chances, control).map_err(stopped_early)
}

fn analyse_checked(
    setup: Setup,
    options: &Options,
    chances: Option<[Chance; 3]>,
    control: &Control,
) -> Result<Resilience, Status> {
    // Up to this size a first answer takes well under a second, and is worth waiting for.
    const MOST_SWITCHES_WAITED_FOR: usize = 1024;
    let unlimited = Control::new();
    let patient =
        if setup.network.size() > MOST_SWITCHES_WAITED_FOR { control } else { &unlimited };
    let census = Census::take(&setup, patient)?;
    let evaluator = setup.routing.is_adaptive().then(|| Evaluator::new(&setup));
    let routed_hops = match &evaluator {
        Some(evaluator) if !setup.routing.is_minimal() => evaluator.fault_free_hops(patient)?,
        _ => census.mean_hops(),
    };
    let analysis = Analysis { setup: &setup, options, census, evaluator, patient };
    let both = chances.is_some() && setup.has_random_faults();
    let counted =
        analysis.delivery(Odds::counted(&setup), &control.share(if both { 0.5 } else { 1.0 }))?;
    let independent = chances.map(|each| analysis.delivery(each.map(Odds::Independent), control));
    let independent = independent.transpose()?;
    let path_reliability = independent.as_ref().map(|delivery| delivery.dropped.complement());

    let paper = Paper::new(&setup);
    let paper = paper.as_ref();
    let reliability_formula = paper.zip(chances).and_then(|(it, each)| it.path_reliability(each));
    let shares = [
        ("drop_probability", Some(counted.dropped), paper.and_then(Paper::drop_probability)),
        ("resilience", counted.resilience, counted.by_matrix),
        ("bound", counted.bound, None),
        ("path_reliability", path_reliability, reliability_formula),
    ];
    let shares = shares
        .into_iter()
        .filter_map(|(key, estimate, formula)| Some(Figure { key, estimate: estimate?, formula }));
    let [lengths, latencies] = analysis.lengths(paper, routed_hops);
    let (average_path_length, latency) =
        (analysis.census.mean_hops(), analysis.latency(routed_hops));
    Ok(Resilience {
        average_path_length,
        drop_probability: counted.dropped,
        resilience: counted.resilience,
        bound: counted.bound,
        path_reliability,
        latency,
        stopped: counted.stopped.or(independent.and_then(|delivery| delivery.stopped)),
        figures: shares.chain(lengths).chain(latencies).collect(),
        fault_sets: counted.fault_sets,
        safety: setup.walker().safety(&setup.demand),
        setup,
    })
}
