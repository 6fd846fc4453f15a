//! What to analyse, and the checks on it.

use itertools::Itertools;

use super::wiring::Network;
use crate::base::error::{Error, Result};
use crate::base::probability::check_probability;
use crate::base::text::grouped;

const SIZES: std::ops::RangeInclusive<usize> = 4..=16_384;
const MOST_RESULTS: usize = 100_000;
const MOST_SAMPLES: usize = 50_000_000;

/// The networks to analyse and the conditions to take them in. Every combination gets a result.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    sizes: Vec<usize>,
    extra_stages: ExtraStages,
    switch: Vec<f64>,
    hours: Vec<f64>,
    switch_rate: f64,
    processor_rate: f64,
    memory_rate: f64,
    repair_rate: Option<f64>,
    reboot_rate: Option<f64>,
    coverage: f64,
    pub(super) samples: Option<usize>,
    pub(super) wiring: bool,
    pub(super) lifetimes: bool,
    pub(super) polynomials: bool,
}

#[derive(Clone, Debug)]
enum ExtraStages {
    /// As many of them as each size has room for.
    UpTo(usize),
    Listed(Vec<usize>),
}

/// Rates per hour, and the coverage.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct Rates {
    pub switch: f64,
    pub processor: f64,
    pub memory: f64,
    pub repair: f64,
    pub reboot: f64,
    pub coverage: f64,
}

/// A switch reliability, a mission time, or both. The reliability goes first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Condition {
    pub switch: Option<f64>,
    pub hours: Option<f64>,
}

impl Options {
    /// The paper's failure rate of a switch, per hour.
    pub(crate) const SWITCH_RATE: f64 = 1.7e-6;
    /// The paper's failure rate of a processor and of a memory, per hour.
    pub(crate) const END_RATE: f64 = 1e-4;

    /// SEN, SEN+ and SEN+2 of these sizes, at a switch reliability of 0.95, with the paper's rates.
    pub fn new(sizes: impl IntoIterator<Item = usize>) -> Self {
        Self {
            sizes: sizes.into_iter().unique().collect(),
            extra_stages: ExtraStages::UpTo(2),
            switch: Vec::new(),
            hours: Vec::new(),
            switch_rate: Self::SWITCH_RATE,
            processor_rate: Self::END_RATE,
            memory_rate: Self::END_RATE,
            repair_rate: None,
            reboot_rate: None,
            coverage: 1.0,
            samples: None,
            wiring: true,
            lifetimes: true,
            polynomials: false,
        }
    }

    /// Sets the numbers of extra stages, each below log2 of every size.
    pub fn extra_stages(self, counts: impl IntoIterator<Item = usize>) -> Self {
        Self { extra_stages: ExtraStages::Listed(counts.into_iter().unique().collect()), ..self }
    }

    /// Takes every number of extra stages that each size allows.
    pub fn all_extra_stages(self) -> Self {
        Self { extra_stages: ExtraStages::UpTo(usize::MAX), ..self }
    }

    /// Sets the switch reliabilities. Processors and memories then always work.
    pub fn switch(self, reliabilities: impl IntoIterator<Item = f64>) -> Self {
        Self { switch: reliabilities.into_iter().collect(), ..self }
    }

    /// Sets the mission times, over which everything fails at its rate. Beside
    /// [`Options::switch`], they bear on the availability of SEN+2 alone.
    pub fn hours(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self { hours: times.into_iter().collect(), ..self }
    }

    /// Sets the failures per hour of a switch, a processor and a memory.
    pub fn failure_rates(self, switch: f64, processor: f64, memory: f64) -> Self {
        Self { switch_rate: switch, processor_rate: processor, memory_rate: memory, ..self }
    }

    /// Sets the repairs per hour. The default is 10,000 times a switch's failure rate.
    pub fn repair_rate(self, rate: f64) -> Self {
        Self { repair_rate: Some(rate), ..self }
    }

    /// Sets the reboots per hour. The default is a tenth of the repair rate.
    pub fn reboot_rate(self, rate: f64) -> Self {
        Self { reboot_rate: Some(rate), ..self }
    }

    /// Sets the probability that a failure is handled without a reboot. The default is 1.
    pub fn coverage(self, coverage: f64) -> Self {
        Self { coverage, ..self }
    }

    /// Sets the samples for each value that is not exact. The default falls with the size.
    pub fn samples(self, samples: usize) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Whether to analyse the real wiring as well as the block diagrams. On by default.
    pub fn wiring(self, wiring: bool) -> Self {
        Self { wiring, ..self }
    }

    /// Whether to give mean times to failure. On by default.
    pub fn lifetimes(self, lifetimes: bool) -> Self {
        Self { lifetimes, ..self }
    }

    /// Whether to give the polynomials of exact values. Off by default.
    pub fn polynomials(self, polynomials: bool) -> Self {
        Self { polynomials, ..self }
    }

    pub(crate) fn rates(&self) -> Result<Rates> {
        let switch = check_rate("switch failure", self.switch_rate, false)?;
        let repair =
            self.repair_rate.map_or(Ok(1e4 * switch), |r| check_rate("repair", r, false))?;
        Ok(Rates {
            switch,
            processor: check_rate("processor failure", self.processor_rate, true)?,
            memory: check_rate("memory failure", self.memory_rate, true)?,
            repair,
            reboot: self
                .reboot_rate
                .map_or(Ok(repair / 10.0), |r| check_rate("reboot", r, false))?,
            coverage: check_probability("⟦coverage⟧", self.coverage)?,
        })
    }

    /// The networks and the conditions, checked.
    pub(super) fn cases(&self) -> Result<(Vec<Network>, Vec<Condition>)> {
        if let Some(samples) = self.samples.filter(|count| !(2..=MOST_SAMPLES).contains(count)) {
            return Err(Error::input(format!("the number of samples is {samples}"))
                .of_setting("samples")
                .help(format!("give a number from 2 to {}", grouped(MOST_SAMPLES as u64))));
        }
        let networks: Vec<_> =
            self.sizes.iter().map(|&size| self.networks(size)).flatten_ok().try_collect()?;
        let results = networks.len() * self.switch.len().max(1) * self.hours.len().max(1);
        if !(1..=MOST_RESULTS).contains(&results) {
            let [results, most] = [results, MOST_RESULTS].map(|count| grouped(count as u64));
            return Err(Error::input(format!(
                "the sizes, stages and times give {results} results"
            ))
            .of_setting("size")
            .help(format!("ask for 1 to {most}")));
        }
        Ok((networks, self.conditions()?))
    }

    fn networks(&self, size: usize) -> Result<Vec<Network>> {
        let most = check_size(size)?.ilog2() as usize - 1;
        let counts = match &self.extra_stages {
            ExtraStages::UpTo(limit) => (0..=most.min(*limit)).collect(),
            ExtraStages::Listed(counts) => counts.clone(),
        };
        let network = |extra_stages: usize| {
            if extra_stages > most {
                let problem = format!("{extra_stages} extra stages are too many for size {size}");
                return Err(Error::input(problem).of_setting("extra-stages").help(format!(
                    "give 0 to {most}, which is log2 N - 1, or `all` for those that each size allows"
                )));
            }
            if extra_stages > 2 && !self.wiring {
                return Err(Error::input("the paper has no block diagram beyond 2 extra stages")
                    .of_setting("extra-stages")
                    .help("give 0 to 2 extra stages, or analyse the real wiring too"));
            }
            Ok(Network { size, extra_stages })
        };
        counts.into_iter().map(network).collect()
    }

    fn conditions(&self) -> Result<Vec<Condition>> {
        const LONGEST: f64 = 1e30;
        for &reliability in &self.switch {
            check_probability("the switch reliability", reliability)
                .map_err(|it| it.of_setting("switch"))?;
        }
        if let Some(hours) = self.hours.iter().find(|hours| !(0.0..=LONGEST).contains(*hours)) {
            return Err(Error::input(format!("the mission time is {hours:?} hours"))
                .of_setting("hours")
                .help(format!("give a time from 0 to {LONGEST:e}, such as 1000")));
        }
        let each = |values: &[f64], otherwise: Option<f64>| match values {
            [] => vec![otherwise],
            _ => values.iter().copied().map(Some).collect(),
        };
        let switch = each(&self.switch, self.hours.is_empty().then_some(0.95));
        let both = switch.into_iter().cartesian_product(each(&self.hours, None));
        Ok(both.map(|(switch, hours)| Condition { switch, hours }).collect())
    }
}

pub(crate) fn check_size(size: usize) -> Result<usize> {
    if !SIZES.contains(&size) {
        let (least, most) = SIZES.into_inner();
        return Err(Error::input(format!("the size {size} is outside the limit"))
            .of_setting("size")
            .help(format!("give a power of two from {least} to {most}")));
    }
    if !size.is_power_of_two() {
        let above = size.next_power_of_two();
        return Err(Error::input(format!("the size {size} is not a power of two"))
            .of_setting("size")
            .help(format!("give {} or {above}", above / 2)));
    }
    Ok(size)
}

fn check_rate(what: &str, rate: f64, may_be_zero: bool) -> Result<f64> {
    if (1e-30..=1e30).contains(&rate) || (may_be_zero && rate == 0.0) {
        return Ok(rate);
    }
    let zero = if may_be_zero { ", or 0" } else { "" };
    Err(Error::input(format!("the {what} rate is {rate:?}"))
        .of_setting(&format!("{}-rate", what.trim_end_matches(" failure")))
        .help(format!("give a rate per hour from 1e-30 to 1e30{zero}")))
}
