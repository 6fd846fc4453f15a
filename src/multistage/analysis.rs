//! Picks the method for each network and measure, and gathers the results.

use std::sync::Arc;

use itertools::Itertools;

use super::availability::availability;
use super::options::Condition;
use super::sampling::Lives;
use super::wiring::{Graph, Network};
use super::{
    Analysis, Best, Figures, Measure, Options, Outcome, Probability, Rates, Reliability, Sampling,
    block_diagram, broadcast, connectivity,
};
use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::base::probability::to_float;
use crate::base::sorting::InOrder;
use crate::reliability::{Polynomial, mean_time_to_failure};

/// Analyses each network in each condition. A time limit leaves fewer samples and wider intervals.
///
/// # Errors
///
/// If a size is not a power of two, or another option is out of range.
pub fn analyse(options: &Options, control: &Control) -> Result<Analysis> {
    let (networks, conditions) = options.cases()?;
    let rates = options.rates()?;
    let (mut results, mut stopped) = (Vec::new(), None);
    let mut costly = networks.iter().cartesian_product(Measure::ALL).filter(is_sampled).count();
    for network in &networks {
        let [terminal, broadcast, all] = Measure::ALL.map(|measure| {
            let control = control.share(1.0 / costly.max(1) as f64);
            costly -= usize::from(is_sampled(&(network, measure)));
            let subject = Subject { network: *network, measure, rates, options };
            let (reliabilities, cut_short) = subject.reliabilities(&conditions, &control);
            if cut_short {
                stopped = control.stopped().or(Some(Status::TimeLimit));
            }
            reliabilities
        });
        let by_condition = itertools::izip!(&conditions, terminal, broadcast, all);
        results.extend(by_condition.map(|(condition, terminal, broadcast, all)| Outcome {
            size: network.size,
            extra_stages: network.extra_stages,
            switches: network.switches(),
            switch: condition.switch,
            hours: condition.hours,
            terminal,
            broadcast,
            network: all,
            availability: availability(*network, &rates, condition.hours),
        }));
    }
    Ok(Analysis { best: best(&results, conditions.len()), results, stopped })
}

/// Whether an exact method would take more than about a second.
fn is_sampled(&(network, measure): &(&Network, Measure)) -> bool {
    match measure {
        Measure::Terminal => network.extra_stages > if network.size <= 256 { 5 } else { 4 },
        Measure::Broadcast => network.extra_stages > broadcast::MOST_EXTRA_STAGES,
        Measure::Network => network.extra_stages > 0 && network.size > 16,
    }
}

/// The reliability of the inner stages.
enum Inner {
    /// With the count of survivable fault sets of each size.
    Counted(Polynomial, Vec<Probability>),
    Tree(broadcast::Tree),
    Sampled(Lives),
}

impl Inner {
    fn new(subject: &Subject<'_>, graph: &Graph, control: &Control) -> Self {
        let counted = |polynomial: Polynomial| {
            let counts =
                polynomial.survivable().iter().map(to_float).map(Probability::new).collect();
            Self::Counted(polynomial, counts)
        };
        let exact = match subject.measure {
            _ if graph.inner.is_empty() => {
                Some(counted(Polynomial::from_counts(0, vec![num_traits::one()])))
            }
            measure if is_sampled(&(&subject.network, measure)) => None,
            Measure::Broadcast => Some(Self::Tree(broadcast::Tree::new(subject.network))),
            _ => connectivity::polynomial(graph, control).map(counted),
        };
        exact.unwrap_or_else(|| {
            Self::Sampled(Lives::sample(graph, subject.options.samples, control))
        })
    }

    fn reliability(&self, graph: &Graph, r: Probability) -> Probability {
        match self {
            Self::Counted(_, counts) => {
                let (switches, fails) = (graph.inner_switches(), r.complement());
                let term = |(faults, &count): (usize, &Probability)| {
                    count * r.series(switches - faults) * fails.series(faults)
                };
                counts.iter().enumerate().map(term).fold(Probability::ZERO, |a, b| a + b).capped()
            }
            Self::Tree(tree) => tree.reliability(r),
            Self::Sampled(lives) => lives.reliability(r).0,
        }
    }

    /// The polynomial of the whole graph. Past these limits it would run to megabytes of digits.
    fn polynomial(&self, graph: &Graph) -> Option<Polynomial> {
        const MOST_INNER: usize = 1024;
        const MOST_IN_SERIES: usize = 12_000;
        let inner = graph.inner_switches();
        let survivable = match self {
            _ if inner > MOST_INNER || graph.series > MOST_IN_SERIES => return None,
            Self::Counted(polynomial, _) => polynomial.survivable().to_vec(),
            Self::Tree(tree) => tree.survivable(inner),
            Self::Sampled(_) => return None,
        };
        Some(Polynomial::from_counts(graph.series + inner, survivable))
    }
}

/// One measure of one network.
struct Subject<'a> {
    network: Network,
    measure: Measure,
    rates: Rates,
    options: &'a Options,
}

impl Subject<'_> {
    /// One for each condition, and whether the time limit cut in.
    fn reliabilities(
        &self,
        conditions: &[Condition],
        control: &Control,
    ) -> (Vec<Reliability>, bool) {
        let graph = self.network.graph(self.measure);
        let inner = self.options.wiring.then(|| Inner::new(self, &graph, control));
        let cut_short = matches!(&inner, Some(Inner::Sampled(lives))
            if lives.cut_short || !is_sampled(&(&self.network, self.measure)));
        let diagram = self.by_block_diagram(&graph);
        let wiring = inner.as_ref().map(|inner| self.by_wiring(&graph, inner));
        let both = |condition: &Condition| {
            let hours = condition.hours.unwrap_or(0.0);
            let (r, ends) = match condition.switch {
                Some(switch) => (Probability::new(switch), Probability::ONE),
                None => self.after(hours),
            };
            Reliability {
                block_diagram: diagram(r, ends),
                wiring: wiring.as_ref().map(|wiring| wiring(r, ends)),
            }
        };
        (conditions.iter().map(both).collect(), cut_short)
    }

    /// The figures, given the reliability of a switch and of all the processors and memories.
    fn by_block_diagram(
        &self,
        graph: &Graph,
    ) -> impl Fn(Probability, Probability) -> Option<Figures> {
        let (network, measure) = (self.network, self.measure);
        let switches = move |r| block_diagram::reliability(network, measure, r);
        let mttf = switches(Probability::ONE)
            .and_then(|_| self.mttf(graph, |r| switches(r).unwrap_or(Probability::ZERO)));
        move |r, ends| {
            Some(Figures {
                reliability: switches(r)? * ends,
                mttf,
                sampling: None,
                polynomial: None,
            })
        }
    }

    fn by_wiring(
        &self,
        graph: &Graph,
        inner: &Inner,
    ) -> impl Fn(Probability, Probability) -> Figures {
        let switches = move |r: Probability| r.series(graph.series) * inner.reliability(graph, r);
        let (mttf, mttf_interval) = match inner {
            Inner::Sampled(lives) if self.options.lifetimes => {
                Some(lives.mttf(self.rates.switch, self.series_rate(graph.series))).unzip()
            }
            _ => (self.mttf(graph, switches), None),
        };
        let polynomial = self.options.polynomials.then(|| inner.polynomial(graph));
        let polynomial = polynomial.flatten().map(Arc::new);
        move |r, ends| {
            let sampling = if let Inner::Sampled(lives) = inner {
                let (_, sampling) = lives.reliability(r);
                let interval = sampling.interval.map(|end| r.series(graph.series) * end * ends);
                Some(Sampling { interval, mttf_interval, ..sampling })
            } else {
                None
            };
            Figures {
                reliability: switches(r) * ends,
                mttf,
                sampling,
                polynomial: polynomial.clone(),
            }
        }
    }

    /// The failure rate of the processors and memories that the measure needs, and of `switches`.
    fn series_rate(&self, switches: usize) -> f64 {
        let all = self.network.size as f64;
        let (processors, memories) = match self.measure {
            Measure::Terminal => (1.0, 1.0),
            Measure::Broadcast => (1.0, all),
            Measure::Network => (all, all),
        };
        let Rates { switch, processor, memory, .. } = self.rates;
        processors * processor + memories * memory + switches as f64 * switch
    }

    /// The reliability of one switch, and of the processors and memories together.
    fn after(&self, hours: f64) -> (Probability, Probability) {
        let survival = |rate: f64| Probability::of_hazard(rate * hours);
        (survival(self.rates.switch), survival(self.series_rate(0)))
    }

    fn mttf(&self, graph: &Graph, switches: impl Fn(Probability) -> Probability) -> Option<f64> {
        let survival = |&hours: &f64| {
            let (r, ends) = self.after(hours);
            (switches(r) * ends).value()
        };
        let guess = 1.0 / self.series_rate(graph.series);
        let curve = |times: &[f64]| times.iter().map(survival).collect();
        self.options.lifetimes.then(|| mean_time_to_failure(guess, curve))?
    }
}

/// `results` hold each network's `conditions` in a run, and each size's networks in a run.
fn best(results: &[Outcome], conditions: usize) -> Vec<Best> {
    let mut best = Vec::new();
    let mut first = 0;
    for of_size in results.chunk_by(|a, b| a.size == b.size) {
        let cases = (0..conditions).cartesian_product(Measure::ALL);
        for (condition, measure) in cases.filter(|_| of_size.len() > conditions) {
            let range = |index: usize| {
                let Reliability { block_diagram, wiring } = results[index].by(measure);
                let figures = wiring.as_ref().or(block_diagram.as_ref());
                figures.map_or([Probability::ZERO; 2], Figures::range)
            };
            let entrants = (first + condition..first + of_size.len()).step_by(conditions);
            let entrants = entrants.in_order_of(|&index| results[index].extra_stages);
            // A tie goes to the fewer switches.
            let better = |a: usize, b: usize| if range(b)[0] > range(a)[0] { b } else { a };
            let Some(result) = entrants.clone().reduce(better) else { continue };
            let rivals = entrants.filter(|&i| i != result && range(i)[1] > range(result)[0]);
            let rivals = rivals.map(|index| results[index].extra_stages).collect();
            best.push(Best { measure, result, rivals });
        }
        first += of_size.len();
    }
    best
}
