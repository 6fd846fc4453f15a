//! What a run counts, in memory that does not grow with its length.

use std::ops::AddAssign;

use rustc_hash::FxHashMap;

use super::steering::Packet;
use crate::network::Terminal;

/// The measured cycles are cut into this many parts, whose means give the interval of one run.
const BATCHES: usize = 20;
/// Latencies under 2^10 are counted exactly, and longer ones by their 10 leading bits.
const PRECISION: u32 = 10;

/// The fate of some measured packets.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Totals {
    pub delivered: u64,
    pub dropped: u64,
    /// Summed over those delivered.
    pub cycles: u128,
    pub hops: u64,
    pub longest: u32,
}

impl Totals {
    pub fn latency(&self) -> Option<f64> {
        (self.delivered > 0).then(|| self.cycles as f64 / self.delivered as f64)
    }
}

impl AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        self.delivered += other.delivered;
        self.dropped += other.dropped;
        self.cycles += other.cycles;
        self.hops += other.hops;
        self.longest = self.longest.max(other.longest);
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Statistics {
    /// A packet is measured if it leaves its source's queue in this cycle or later.
    start: u32,
    length: u32,
    /// The packets delivered and those dropped, measured or not.
    pub delivered: u64,
    pub dropped: u64,
    /// Spent waiting for new tables.
    pub paused_cycles: u64,
    pub batches: [Totals; BATCHES],
    pub flows: Option<FxHashMap<(Terminal, Terminal), Totals>>,
    latencies: Vec<u64>,
}

impl Statistics {
    pub fn new(start: u32, length: u32, per_flow: bool) -> Self {
        Self { start, length, flows: per_flow.then(FxHashMap::default), ..Self::default() }
    }

    /// Counts a packet whose tail arrived at `arrival`, or that was dropped.
    pub fn record(&mut self, packet: &Packet, arrival: Option<u32>) {
        *if arrival.is_some() { &mut self.delivered } else { &mut self.dropped } += 1;
        let Some(elapsed) = packet.entered.checked_sub(self.start) else { return };
        let totals = arrival.map_or(Totals { dropped: 1, ..Totals::default() }, |arrival| {
            let longest = arrival - packet.born;
            self.count(bucket(longest), 1);
            Totals {
                delivered: 1,
                dropped: 0,
                cycles: longest.into(),
                hops: packet.hops.into(),
                longest,
            }
        });
        let batch = elapsed as u64 * BATCHES as u64 / u64::from(self.length);
        self.batches[(batch as usize).min(BATCHES - 1)] += totals;
        if let Some(flows) = &mut self.flows {
            *flows.entry((packet.from, packet.to)).or_default() += totals;
        }
    }

    fn count(&mut self, bucket: usize, packets: u64) {
        if bucket >= self.latencies.len() {
            self.latencies.resize(bucket + 1, 0);
        }
        self.latencies[bucket] += packets;
    }

    /// Adds another run's packets.
    pub fn absorb(&mut self, other: Self) {
        self.delivered += other.delivered;
        self.dropped += other.dropped;
        self.paused_cycles += other.paused_cycles;
        self.batches.iter_mut().zip(other.batches).for_each(|(own, other)| *own += other);
        other.latencies.into_iter().enumerate().for_each(|(at, packets)| self.count(at, packets));
        for (pair, totals) in other.flows.into_iter().flatten() {
            *self.flows.get_or_insert_default().entry(pair).or_default() += totals;
        }
    }

    pub fn totals(&self) -> Totals {
        let mut totals = Totals::default();
        self.batches.iter().for_each(|&batch| totals += batch);
        totals
    }

    /// The least latency that `percent` of the delivered packets stay within.
    pub fn percentile(&self, percent: u64) -> Option<u32> {
        let mut wanted = (self.totals().delivered * percent).div_ceil(100);
        let bucket = self.latencies.iter().position(|&packets| {
            wanted = wanted.saturating_sub(packets);
            wanted == 0
        })?;
        let shift = (bucket >> (PRECISION - 1)).saturating_sub(1);
        Some(((bucket - (shift << (PRECISION - 1))) << shift) as u32)
    }
}

fn bucket(latency: u32) -> usize {
    let shift = (u32::BITS - latency.leading_zeros()).saturating_sub(PRECISION);
    ((shift << (PRECISION - 1)) + (latency >> shift)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_exact_when_short_and_close_when_long() {
        for (scale, tolerance) in [(1, 0), (4_000, 8_000)] {
            let mut statistics = Statistics::new(0, 1, false);
            statistics.batches[0].delivered = 1_000;
            (1..=1_000).for_each(|latency| statistics.count(bucket(latency * scale), 1));
            for percent in [50, 99] {
                let found = statistics.percentile(percent.into()).unwrap();
                assert!(found.abs_diff(10 * percent * scale) <= tolerance, "{found}");
            }
        }
    }
}
