//! A checked scenario with its virtual channels, ready to run at any rate.

use std::sync::Arc;

use itertools::Itertools;

use super::engine::Engine;
use super::fabric::Fabric;
use super::options::{MOST_CHANNELS, Options, check_rate};
use super::plan::Plan;
use super::results::{Pool, Simulation};
use super::sources::Senders;
use super::statistics::Statistics;
use super::steering::Steering;
use super::trial::{Outcome, Timeline, Trial, Verdict};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::faults::{Bypass, Component};
use crate::network::{Link, Traffic};
use crate::resilience::{Load, Scenario, Setup};
use crate::routing::Routing;

/// The virtual channels of a simulation, and what the dependency check says of them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Channels {
    pub used: usize,
    /// As many as rule out deadlock under this simulation's faults.
    pub needed: usize,
    /// For a design, as many as do so with any one switch down.
    pub for_any_fault: Option<usize>,
    /// Links that can wait for each other in a ring, on one channel.
    pub cycle: Option<Vec<Link>>,
}

impl Channels {
    pub fn are_safe(&self) -> bool {
        self.used >= self.needed
    }
}

/// The step of a load curve in which the network saturates.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Saturation {
    /// The highest rate found stable.
    pub rate: f64,
    /// The throughput there.
    pub throughput: f64,
    /// The lowest rate found saturated.
    pub saturated_rate: f64,
}

pub(crate) struct Simulator {
    pub setup: Setup,
    pub options: Options,
    pub channels: Channels,
    pub samples: u64,
    pub later_faults: Vec<(Component, u64)>,
    senders: Senders,
    plans: Vec<Arc<Plan>>,
}

impl Simulator {
    pub fn new(scenario: &Scenario, options: &Options, control: &Control) -> Result<Self> {
        const DEFAULT_SAMPLES: u64 = 32;

        options.check()?;
        let rerouting = options.rerouting || scenario.chip.is_some();
        let options = &Options { rerouting, ..options.clone() };
        let setup = scenario.check_for(options.rerouting)?;
        let network = &setup.network.clone();
        let is_design = setup.design().is_some_and(|design| design.network == *network)
            && setup.routing == Routing::Xy
            && setup.faults.bypass == Bypass::None;
        if options.rerouting && !is_design {
            return Err(Error::input(
                "only an application on its own network, with XY routing and no bypass, reroutes",
            )
            .help("leave out the rerouting, or take the other settings back"));
        }
        let later = options
            .later_faults
            .iter()
            .map(|&(it, at)| Ok((scenario.find(network, it, options.rerouting)?, at)));
        let usual_samples = if setup.has_random_faults() { DEFAULT_SAMPLES } else { 1 };
        let mut simulator = Self {
            later_faults: later.collect::<Result<_>>()?,
            samples: options.samples.unwrap_or(usual_samples),
            senders: match setup.design() {
                Some(design) => Senders::of_design(design),
                None => Senders::of_pattern(&setup.demand, network),
            },
            channels: Channels::default(),
            plans: Vec::new(),
            options: options.clone(),
            setup,
        };
        simulator.channels = simulator.choose_channels(control)?;
        options.check_buffers(network, simulator.channels.used)?;
        Ok(simulator)
    }

    /// The design, if it runs with its own rerouting and spare links.
    pub fn design(&self) -> Option<&MappedDesign> {
        self.setup.design().filter(|_| self.options.rerouting)
    }

    /// Whether it runs a design's routing tables.
    pub fn runs_tables(&self) -> bool {
        self.design().is_some_and(|design| design.recovery().has_tables())
    }

    /// How many terminals send or receive. Rates and throughput are for each of these.
    pub fn nodes(&self) -> usize {
        self.senders.nodes
    }

    /// The design's paths in one run.
    fn plan(&self, design: &MappedDesign, sample: u64, control: &Control) -> Result<Arc<Plan>> {
        let sample = if self.setup.has_random_faults() { sample } else { 0 };
        match self.plans.get(sample as usize) {
            Some(known) => Ok(known.clone()),
            None => Plan::new(design, &self.timeline(sample, control).states).map(Arc::new),
        }
    }

    fn choose_channels(&mut self, control: &Control) -> Result<Channels> {
        /// Tables can take a second to find, and every rate needs them again.
        const MOST_PLANS_KEPT: u64 = 64;
        let distinct = if self.setup.has_random_faults() { self.samples } else { 1 };
        if let Some(design) = self.design() {
            let kept = distinct.min(MOST_PLANS_KEPT) as usize;
            self.plans =
                parallel::try_map(kept, |sample| self.plan(design, sample as u64, control))?;
        }
        let (needed, cycle) = match self.design() {
            // Further faults take paths away from these routings, or add only safe detours.
            None => {
                let safety = self.setup.walker().safety(&self.setup.demand);
                (safety.channels, safety.cycle)
            }
            Some(design) => {
                let mut most = (1, 0);
                for wave in &(0..distinct).chunks(MOST_PLANS_KEPT as usize) {
                    let wave = wave.collect_vec();
                    let each = parallel::try_map::<_, Error>(wave.len(), |it| {
                        Ok((self.plan(design, wave[it], control)?.layers, wave[it]))
                    })?;
                    most = each.into_iter().fold(most, Ord::max);
                }
                let (layers, worst) = most;
                (layers, self.plan(design, worst, control)?.cycle())
            }
        };
        let for_any_fault = self
            .design()
            .and_then(|it| it.path_finder().channels_for_any_fault(&control.share(0.25)));
        let enough = needed.max(for_any_fault.unwrap_or(1)).min(MOST_CHANNELS as usize);
        let used = self.options.virtual_channels.map_or(enough, |count| count as usize);
        Ok(Channels { used, needed, for_any_fault, cycle })
    }

    /// The random faults of one run. They are the same at every rate.
    pub fn random_faults(&self, sample: u64, control: &Control) -> Vec<Component> {
        self.setup.draw(&mut control.random(2 * sample))
    }

    fn timeline(&self, sample: u64, control: &Control) -> Timeline {
        let random = self.random_faults(sample, control).into_iter();
        let random = random.map(|part| (part, self.options.fault_cycle));
        Timeline::new(&self.setup.faults, self.later_faults.iter().copied().chain(random))
    }

    fn trial(&self, rate: f64, sample: u64, control: &Control) -> Outcome {
        let (network, options) = (&self.setup.network, self.options.clone().rate(rate));
        let timeline = self.timeline(sample, control);
        let plan = self
            .design()
            .map(|design| self.plan(design, sample, control).expect("every plan has been checked"));
        let needed = plan.as_ref().map_or(self.channels.needed, |plan| plan.layers);
        let is_all_to_all =
            matches!(self.setup.load, Load::Pattern(Traffic::Uniform | Traffic::Hotspot(_)));
        let per_flow = options.per_flow || !is_all_to_all;
        let engine = Engine::new(
            &options,
            Fabric::new(network, self.channels.used, options.buffer_flits as usize),
            // With too few channels to keep the classes apart, all share all.
            if needed <= self.channels.used { needed } else { 1 },
            Steering::new(network, self.setup.routing, plan.as_deref(), &timeline.states),
            &self.senders,
            Statistics::new(options.warmup as u32, options.cycles as u32, per_flow),
            control.random(2 * sample + 1),
        );
        Trial::new(engine, network, &timeline, control).run(&options)
    }

    /// All the runs of one rate, on all cores. A time limit leaves out those not yet begun.
    fn at_rate(&self, rate: f64, control: &Control) -> Simulation {
        let mut pool = Pool::default();
        for wave in &(0..self.samples).chunks(8 * rayon::current_num_threads()) {
            let runs = parallel::each(&wave.collect_vec(), |&sample| {
                match control.stopped().filter(|_| sample > 0) {
                    Some(status) => Err(status),
                    None => Ok(self.trial(rate, sample, control)),
                }
            });
            for run in runs {
                match run {
                    Ok(run) => pool.add(run),
                    Err(status) => pool.stopped = Some(status),
                }
            }
        }
        pool.finish(&self.setup.network, self.nodes(), rate)
    }

    /// One result for each rate. A time limit leaves out later rates that are not yet begun.
    pub fn curve(&self, rates: &[f64], control: &Control) -> Result<Vec<Simulation>> {
        rates.iter().try_for_each(|&rate| check_rate(rate))?;
        control.begin("simulating", rates.len() as u64 * self.samples * self.options.end());
        Ok(parallel::filter_map(rates.len(), |index| {
            (index == 0 || control.stopped().is_none()).then(|| self.at_rate(rates[index], control))
        }))
    }

    /// Narrows the step of a curve in which it saturates, if it has one, by halving.
    pub fn saturation(&self, curve: &[Simulation], control: &Control) -> Option<Saturation> {
        const CLOSE_ENOUGH: f64 = 1.02;
        const MOST_HALVINGS: u64 = 12;
        let whole = curve.iter().filter(|point| point.stopped.is_none());
        let (stable, above) = whole
            .in_order_by(|a, b| a.rate.total_cmp(&b.rate))
            .take_while_inclusive(|point| point.verdict == Verdict::Stable)
            .tuple_windows()
            .find(|(_, above)| above.verdict == Verdict::Saturated)?;
        let (rate, throughput) = (stable.rate, stable.throughput);
        let mut found = Saturation { rate, throughput, saturated_rate: above.rate };
        control.begin("finding the saturation point", MOST_HALVINGS);
        for _ in 0..MOST_HALVINGS {
            if found.saturated_rate <= CLOSE_ENOUGH * found.rate {
                break;
            }
            let point = self.at_rate(found.rate.midpoint(found.saturated_rate), &control.silent());
            match point.verdict {
                _ if point.stopped.is_some() => break,
                Verdict::Stable => (found.rate, found.throughput) = (point.rate, point.throughput),
                Verdict::Saturated => found.saturated_rate = point.rate,
                Verdict::Deadlock => break,
            }
            control.advance(1);
        }
        Some(found)
    }
}

/// Simulates the scenario flit by flit.
///
/// Saturation and deadlock are verdicts, not errors. A time limit ends it with the packets so far.
///
/// # Errors
///
/// If an option is out of range, or the routing, the traffic or the faults do not suit the
/// network.
pub fn simulate(scenario: &Scenario, options: &Options, control: &Control) -> Result<Simulation> {
    Ok(Simulator::new(scenario, options, control)?.at_rate(options.rate, control))
}
