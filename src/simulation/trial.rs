//! One run, from an empty network through warm-up and measurement to the drain.

use std::fmt;

use itertools::Itertools;
use serde::Serialize;

use super::Options;
use super::backlog::{Backlog, SaturationTest};
use super::engine::Engine;
use super::statistics::Statistics;
use crate::base::control::{Control, Status};
use crate::base::sorting::InOrder;
use crate::faults::{Component, FaultSet};
use crate::network::{Link, Network};

/// The faults of one run.
pub(super) struct Timeline {
    /// The fault set at the start, and after each strike.
    pub states: Vec<FaultSet>,
    strikes: Vec<(u32, Vec<Component>)>,
}

impl Timeline {
    pub fn new(start: &FaultSet, faults: impl Iterator<Item = (Component, u64)>) -> Self {
        let by_cycle = faults.map(|(part, cycle)| (cycle as u32, part)).into_group_map();
        let mut timeline = Self { states: vec![start.clone()], strikes: Vec::new() };
        for (cycle, mut parts) in by_cycle.into_iter().in_order_of(|strike| strike.0) {
            let before = &timeline.states[timeline.states.len() - 1];
            parts.retain(|&part| before.works(part));
            let after = before.clone().and(parts.iter().copied());
            match cycle {
                0 => timeline.states.clear(),
                _ => timeline.strikes.push((cycle, parts)),
            }
            timeline.states.push(after);
        }
        timeline
    }
}

/// What one run found.
pub(super) struct Outcome {
    pub verdict: Verdict,
    /// Whether it is stable only for want of evidence.
    pub too_short: bool,
    /// The cycle by which a deadlock was found, and its links.
    pub deadlock: Option<(u32, Vec<Link>)>,
    pub stopped: Option<Status>,
    pub injected: u64,
    pub in_flight: u64,
    pub cycles_run: u32,
    pub cycles_measured: u32,
    /// For each port, the flits that it carried in the measured cycles.
    pub flits: Vec<u64>,
    pub statistics: Statistics,
}

pub(super) struct Trial<'a> {
    engine: Engine<'a>,
    network: &'a Network,
    strikes: &'a [(u32, Vec<Component>)],
    control: &'a Control,
    /// The cycles that progress has been told of.
    reported: u32,
    deadlock: Option<(u32, Vec<Link>)>,
    stopped: Option<Status>,
}

impl<'a> Trial<'a> {
    pub fn new(
        engine: Engine<'a>,
        network: &'a Network,
        faults: &'a Timeline,
        control: &'a Control,
    ) -> Self {
        let strikes = faults.strikes.as_slice();
        Self { engine, network, strikes, control, reported: 0, deadlock: None, stopped: None }
    }

    pub fn run(mut self, options: &Options) -> Outcome {
        let (warmup, drain) = (options.warmup as u32, options.drain_limit() as u32);
        let carried =
            |engine: &Engine| engine.fabric.ports.iter().map(|it| it.flits_carried).collect_vec();
        let end = self.engine.end;
        self.run_until(warmup);
        let (before, warm) = (carried(&self.engine), self.backlogs());
        self.run_until(end);
        let flits = carried(&self.engine).into_iter().zip(before).map(|(now, then)| now - then);
        let (flits, offered_until) = (flits.collect(), self.engine.now);

        let (last, judge) = (self.backlogs(), SaturationTest::new(options, self.network));
        let injected = last.iter().map(|source| source.offered).sum();
        let cycles_measured = offered_until.saturating_sub(warmup);
        // A run that is cut short is judged by all the cycles that it had.
        let first = if offered_until < end { &[] } else { warm.as_slice() };
        let saturated = judge.is_saturated(first, &last);
        let too_short = judge.is_too_short(first, &last, cycles_measured);
        // A saturated network would take long to empty, and its packets would say nothing new.
        let mut queued: u64 = last.iter().map(|source| source.waiting).sum();
        if !saturated {
            self.run_until(end + drain);
            queued = self.engine.sources.iter().map(|it| it.births.waiting(offered_until)).sum();
        }
        let engine = self.engine;
        Outcome {
            verdict: match self.deadlock {
                Some(_) => Verdict::Deadlock,
                None if saturated => Verdict::Saturated,
                None => Verdict::Stable,
            },
            too_short: !saturated && self.deadlock.is_none() && too_short,
            deadlock: self.deadlock,
            stopped: self.stopped,
            injected,
            in_flight: queued + engine.packets_under_way().count_ones(..) as u64,
            cycles_run: engine.now,
            cycles_measured,
            flits,
            statistics: engine.statistics,
        }
    }

    fn backlogs(&self) -> Vec<Backlog> {
        self.engine.sources.iter().map(|source| Backlog::of(source, self.engine.now)).collect()
    }

    /// Runs up to `cycle`, or until a deadlock, a limit, or the end of the last packet.
    fn run_until(&mut self, cycle: u32) {
        const CYCLES_BETWEEN_CHECKS: u32 = 256;
        while self.engine.now < cycle && self.deadlock.is_none() && self.stopped.is_none() {
            if let Some((_, parts)) = self.strikes.first().filter(|it| it.0 == self.engine.now) {
                self.engine.strike(self.network, parts);
                self.strikes = &self.strikes[1..];
            }
            let pause = self.strikes.first().map_or(cycle, |strike| strike.0.min(cycle));
            for _ in 0..CYCLES_BETWEEN_CHECKS {
                match self.engine.next_event() {
                    Some(next) if next < pause => self.engine.now = next,
                    None if pause > self.engine.end => return,
                    _ => {
                        self.engine.now = pause;
                        break;
                    }
                }
                self.engine.step();
            }
            self.check();
        }
    }

    fn check(&mut self) {
        let now = self.engine.now;
        self.deadlock = self.engine.deadlock(self.network).map(|ring| (now, ring));
        self.stopped = self.control.stopped();
        let done = now.min(self.engine.end);
        self.control.advance((done - std::mem::replace(&mut self.reported, done)).into());
    }
}

/// How a run ended. A later one is worse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// The network kept up with every source.
    #[default]
    Stable,
    /// Some source's queue, or all of them together, kept growing.
    Saturated,
    /// Some packets wait for each other in a ring, and can never move again.
    Deadlock,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["stable", "saturated", "deadlock"][*self as usize])
    }
}
