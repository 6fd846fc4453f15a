//! Judges a set of turns in microseconds, without choosing any path.

use itertools::Itertools;

use super::channels::{Demand, WEIGHT_OF_PEAK};
use super::turns::Turns;
use crate::network::Switch;

/// This many destinations are worked on together, in vector registers.
const LANES: usize = 16;
type Lanes = [f32; LANES];

#[inline(always)]
fn zip(a: &Lanes, b: &Lanes, combine: impl Fn(f32, f32) -> f32) -> Lanes {
    let mut result = [0.0; LANES];
    for lane in 0..LANES {
        result[lane] = combine(a[lane], b[lane]);
    }
    result
}

/// The flows to some destinations, one destination in each lane.
struct Batch {
    exits: Lanes,
    /// The volume that enters at each switch.
    entries: Vec<(Switch, Lanes)>,
}

/// It takes the loads that there would be if each flow split evenly wherever two ways are as short.
pub(super) struct TurnEvaluator {
    batches: Vec<Batch>,
    /// For each channel and lane, the hops from taking it to the end, and its traffic.
    hops: Vec<Lanes>,
    traffic: Vec<Lanes>,
    loads: Vec<f64>,
}

impl TurnEvaluator {
    pub fn new(channels: usize, demands: &[Demand], groups: &[Vec<usize>]) -> Self {
        let batch = |groups: &[Vec<usize>]| {
            let (mut exits, mut entries) = ([-1.0; LANES], std::collections::BTreeMap::new());
            for (lane, group) in groups.iter().enumerate() {
                exits[lane] = demands[group[0]].exit.index() as f32;
                for demand in
                    group.iter().map(|&index| demands[index]).filter(|it| it.entry != it.exit)
                {
                    // However light a flow is, it must be seen to have a path.
                    let volume = (demand.volume as f32).max(1e-20);
                    entries.entry(demand.entry).or_insert([0.0; LANES])[lane] += volume;
                }
            }
            Batch { exits, entries: entries.into_iter().collect() }
        };
        let table = vec![[0.0; LANES]; channels];
        let batches = groups.chunks(LANES).map(batch).collect_vec();
        Self { batches, hops: table.clone(), traffic: table, loads: vec![0.0; channels] }
    }

    /// The score of a set of turns, which is less for shorter and more even paths. Returns `None`
    /// if some flow has no path.
    pub fn badness(&mut self, turns: &Turns<'_>) -> Option<f64> {
        let Self { batches, hops, traffic, loads } = self;
        loads.fill(0.0);
        for batch in batches.iter() {
            for &held in turns.order().iter().rev() {
                let end = turns.channels.link(held).to.index() as f32;
                let onward = fewest(hops, turns.after(held));
                hops[held as usize] =
                    zip(
                        &batch.exits,
                        &onward,
                        |exit, hops| if exit == end { 1.0 } else { hops + 1.0 },
                    );
            }
            traffic.fill([0.0; LANES]);
            for (entry, volumes) in &batch.entries {
                let least = fewest(hops, turns.channels.leaving(*entry));
                volumes
                    .iter()
                    .zip(&least)
                    .all(|(&volume, hops)| volume == 0.0 || hops.is_finite())
                    .then_some(())?;
                split(hops, traffic, turns.channels.leaving(*entry), &least, volumes);
            }
            for &held in turns.order() {
                let carried = traffic[held as usize];
                loads[held as usize] += f64::from(carried.iter().sum::<f32>());
                let left = zip(&hops[held as usize], &[1.0; LANES], |hops, one| hops - one);
                split(hops, traffic, turns.after(held), &left, &carried);
            }
        }
        // An even split overstates the peak, which spreading will lower. So all busy links count.
        let norm = loads.iter().map(|load| load.powi(8)).sum::<f64>().powf(1.0 / 8.0);
        Some(loads.iter().sum::<f64>().ln() + WEIGHT_OF_PEAK * norm.ln())
    }
}

#[inline(always)]
fn fewest(hops: &[Lanes], channels: impl Iterator<Item = u32>) -> Lanes {
    let mut least = [f32::INFINITY; LANES];
    for channel in channels {
        least = zip(&least, &hops[channel as usize], |a, b| if b < a { b } else { a });
    }
    least
}

/// Shares `volumes` out among those of `channels` that have exactly `wanted` hops to go.
#[inline(always)]
fn split(
    hops: &[Lanes],
    traffic: &mut [Lanes],
    channels: impl Iterator<Item = u32> + Clone,
    wanted: &Lanes,
    volumes: &Lanes,
) {
    let is_taken =
        |channel: u32| zip(&hops[channel as usize], wanted, |a, b| if a == b { 1.0 } else { 0.0 });
    let mut ways = [0.0; LANES];
    for channel in channels.clone() {
        ways = zip(&ways, &is_taken(channel), |a, b| a + b);
    }
    let shares = zip(volumes, &ways, |volume, ways| volume / if ways > 1.0 { ways } else { 1.0 });
    for channel in channels {
        let added = zip(&is_taken(channel), &shares, |a, b| a * b);
        traffic[channel as usize] = zip(&traffic[channel as usize], &added, |a, b| a + b);
    }
}
