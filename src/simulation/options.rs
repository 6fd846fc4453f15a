//! The routers' sizes, the load and the length of a run.

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::fabric::Numbering;
use crate::base::error::{Error, Result};
use crate::base::text::grouped;
use crate::faults::Fault;
use crate::network::Network;

/// The most virtual channels on a link.
pub(super) const MOST_CHANNELS: u64 = 32;
/// Three phases of this length still leave room in a 32-bit clock.
const MOST_CYCLES: u64 = 1_000_000_000;

/// The settings of [`simulate`](super::simulate).
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) rate: f64,
    pub(crate) packet_flits: u64,
    pub(crate) buffer_flits: u64,
    /// Whether that was asked for.
    pub(crate) has_own_buffer: bool,
    pub(crate) router_cycles: u64,
    pub(crate) credit_cycles: u64,
    pub(crate) virtual_channels: Option<u64>,
    pub(crate) warmup: u64,
    pub(crate) cycles: u64,
    pub(crate) drain: Option<u64>,
    pub(crate) samples: Option<u64>,
    pub(crate) later_faults: Vec<(Fault, u64)>,
    /// When the scenario's random faults strike.
    pub(crate) fault_cycle: u64,
    pub(crate) rerouting: bool,
    pub(crate) reload_cycles: u64,
    /// Whether to time each pair even where all send to all.
    pub(crate) per_flow: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rate: 0.01,
            packet_flits: 4,
            buffer_flits: 4,
            has_own_buffer: false,
            router_cycles: 2,
            credit_cycles: 2,
            virtual_channels: None,
            warmup: 1_000,
            cycles: 10_000,
            drain: None,
            samples: None,
            later_faults: Vec::new(),
            fault_cycle: 0,
            rerouting: false,
            reload_cycles: 100,
            per_flow: false,
        }
    }
}

impl Options {
    /// The defaults, which each method names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the packets that a node offers in a cycle, on average. The default is 0.01.
    pub fn rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// Sets the length of a packet. The default is 4.
    pub fn packet_flits(self, packet_flits: u64) -> Self {
        Self { packet_flits, ..self }
    }

    /// Sets the size of each virtual channel's buffer. The default is 4.
    pub fn buffer_flits(self, buffer_flits: u64) -> Self {
        Self { buffer_flits, has_own_buffer: true, ..self }
    }

    /// Sets the cycles that a packet's head spends in a router. The default is 2.
    pub fn router_cycles(self, router_cycles: u64) -> Self {
        Self { router_cycles, ..self }
    }

    /// Sets the virtual channels on each link. The default is as many as rule out deadlock.
    pub fn virtual_channels(self, count: u64) -> Self {
        Self { virtual_channels: Some(count), ..self }
    }

    /// Sets the cycles before measuring starts. The default is 1,000.
    pub fn warmup(self, warmup: u64) -> Self {
        Self { warmup, ..self }
    }

    /// Sets the cycles that are measured. The default is 10,000.
    pub fn cycles(self, cycles: u64) -> Self {
        Self { cycles, ..self }
    }

    /// Sets the independent runs, each with its own random faults. The default is 32 if there are
    /// such faults, and else 1.
    pub fn samples(self, samples: u64) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Adds a component that fails at `cycle`, counted from the start of the warm-up.
    pub fn fault_at(mut self, fault: Fault, cycle: u64) -> Self {
        self.later_faults.push((fault, cycle));
        self
    }

    /// Runs an application as a design, with its spare links and its own recovery.
    pub fn rerouting(self) -> Self {
        Self { rerouting: true, ..self }
    }

    /// Sets the least cycles from a fault until new routing tables are in use. The default is 100.
    pub fn reload_cycles(self, reload_cycles: u64) -> Self {
        Self { reload_cycles, ..self }
    }

    /// Sets the cycles that a credit takes to reach the sender.
    pub fn credit_cycles(self, credit_cycles: u64) -> Self {
        Self { credit_cycles, ..self }
    }

    /// Sets the most cycles to wait for the last packets.
    pub fn drain(self, cycles: u64) -> Self {
        Self { drain: Some(cycles), ..self }
    }

    /// Sets the cycle at which the scenario's random faults strike.
    pub fn fault_cycle(self, fault_cycle: u64) -> Self {
        Self { fault_cycle, ..self }
    }

    /// Whether each pair is timed even where all send to all.
    pub fn per_flow(self, per_flow: bool) -> Self {
        Self { per_flow, ..self }
    }

    /// The cycle at which the sources stop.
    pub(super) fn end(&self) -> u64 {
        self.warmup + self.cycles
    }

    /// The most cycles to wait for the last packets.
    pub(super) fn drain_limit(&self) -> u64 {
        const LEAST: u64 = 100_000;
        self.drain.unwrap_or(self.cycles.max(LEAST))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let sizes = [
            ("⟦packet-flits⟧", Some(self.packet_flits), 1..=4_096),
            ("⟦buffer-flits⟧", Some(self.buffer_flits), 1..=4_096),
            ("⟦router-cycles⟧", Some(self.router_cycles), 0..=1_000),
            ("⟦credit-cycles⟧", Some(self.credit_cycles), 1..=1_000),
            ("⟦virtual-channels⟧", self.virtual_channels, 1..=MOST_CHANNELS),
            ("⟦warmup⟧", Some(self.warmup), 0..=MOST_CYCLES),
            ("⟦cycles⟧", Some(self.cycles), 1..=MOST_CYCLES),
            ("⟦drain⟧", self.drain, 0..=MOST_CYCLES),
            ("⟦reload-cycles⟧", Some(self.reload_cycles), 0..=10_000_000),
            ("⟦samples⟧", self.samples, 1..=100_000),
        ];
        for (flag, value, range) in sizes {
            value.map_or(Ok(()), |value| check_size(flag, value, range))?;
        }
        let times = self.later_faults.iter().map(|fault| fault.1).chain([self.fault_cycle]);
        if let Some(cycle) = times.max().filter(|&cycle| cycle >= self.end()) {
            return Err(Error::input(format!("a fault at cycle {cycle} comes after the run"))
                .of_setting(if cycle == self.fault_cycle { "fault-cycle" } else { "fault" })
                .help(format!("give a cycle under {}, or more ⟦cycles⟧", self.end())));
        }
        check_rate(self.rate)
    }

    pub(super) fn check_buffers(&self, network: &Network, channels: usize) -> Result<()> {
        const MOST_BUFFERED_FLITS: u64 = 1 << 26;
        match (Numbering::of(network).first_exit * channels) as u64 * self.buffer_flits {
            ..=MOST_BUFFERED_FLITS => Ok(()),
            flits => Err(Error::input(format!("the buffers would hold {flits} flits in all"))
                .of_setting("buffer-flits")
                .help("give fewer ⟦buffer-flits⟧ or ⟦virtual-channels⟧, or a smaller network")),
        }
    }

    /// The settings that a result echoes, but for those that the run works out.
    pub(crate) fn to_json(&self) -> Value {
        let later = self.later_faults.iter().map(|(fault, cycle)| format!("{fault}@{cycle}"));
        json!({
            "later_faults": later.collect::<Value>(),
            "fault_cycle": self.fault_cycle,
            "rerouting": self.rerouting,
            "packet_flits": self.packet_flits,
            "buffer_flits": self.buffer_flits,
            "router_cycles": self.router_cycles,
            "credit_cycles": self.credit_cycles,
            "warmup": self.warmup,
            "cycles": self.cycles,
            "drain": self.drain_limit(),
        })
    }
}

fn check_size(flag: &str, value: u64, range: RangeInclusive<u64>) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::input(format!("{flag} is {value}")).help(format!(
        "give {} to {}",
        range.start(),
        grouped(*range.end())
    )))
}

pub(super) fn check_rate(rate: f64) -> Result<()> {
    if rate > 0.0 && rate <= 1.0 {
        return Ok(());
    }
    Err(Error::input(format!("⟦rate⟧ is {rate}, and a node offers at most one packet in a cycle"))
        .help("give a rate above 0 and up to 1, such as 0.01"))
}
