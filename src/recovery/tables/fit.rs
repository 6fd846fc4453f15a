//! Moves paths until they meet the flows' hop limits and the links' capacity.
//!
//! The busiest link is lowered step by step, by negotiated congestion (McMurchie and Ebeling 1995):
//! flows leave the overloaded channels, which grow dearer for as long as they stay overloaded.
//! The capacity says only when to stop. So if one is met, every higher one is too.

use itertools::Itertools;
use rand::seq::SliceRandom;

use super::channels::{Channels, Demand, Walks};
use super::layout::Layout;
use super::refute::least_peak;
use crate::base::control::{Control, Random};
use crate::base::sorting::InOrder;
use crate::design::exceeds;
use crate::recovery::deadline::Deadline;

/// Steps of searches for one fault set: some tenths of a second.
const MOST_WORK: usize = 1_000_000;

/// `walks` if they meet the limits, and otherwise the nearest that were found.
pub(super) fn to_limits(
    channels: &Channels<'_>,
    demands: &[Demand],
    walks: Walks,
    capacity: f64,
    deadline: Deadline<'_>,
) -> Option<Walks> {
    let is_late = walks.iter().zip(demands).any(|(walk, demand)| walk.len() > demand.max_hops);
    if !is_late && !channels.loads(demands, &walks).iter().any(|&load| exceeds(load, capacity)) {
        return Some(walks);
    }
    deadline.check()?;
    let mut layout = Layout::new(channels, demands, walks, deadline);
    if is_late {
        meet_hop_limits(&mut layout);
    }
    if exceeds(layout.peak(), capacity) {
        layout = lower_peak(layout, capacity);
        let reached = layout.peak().max(capacity);
        shorten(&mut layout, reached);
    }
    deadline.check().map(|()| layout.walks)
}

/// Late flows take shorter paths. If other flows' turns are in the way, all are laid afresh, those
/// with the least to spare first.
fn meet_hop_limits(layout: &mut Layout<'_>) {
    let (channels, demands) = (layout.channels(), layout.demands);
    let is_late = |layout: &Layout<'_>, it: usize| layout.walks[it].len() > demands[it].max_hops;
    let evenly = |_: u32, load: f64, _: f64| 1.0 + 1e-3 * load / (1.0 + load);
    let mut blocked = Vec::new();
    for (index, &Demand { entry, exit, max_hops, .. }) in demands.iter().enumerate() {
        if is_late(layout, index) && !layout.lay_again(&[index], |_| max_hops, evenly) {
            let hops = channels.depths(entry)[exit.index()];
            blocked.extend(hops.filter(|&hops| hops as usize <= max_hops).map(|_| index));
        }
    }
    if blocked.is_empty() {
        return;
    }
    let most_hops = (0..demands.len()).map(|it| match blocked.contains(&it) {
        true => demands[it].max_hops,
        false => demands[it].max_hops.max(layout.walks[it].len()),
    });
    let most_hops = most_hops.collect_vec();
    let slack =
        |&it: &usize| most_hops[it] - channels.network.hops(demands[it].entry, demands[it].exit);
    let order = (0..demands.len()).in_order_of(slack).collect_vec();
    layout.lay_again(&order, |it| most_hops[it], evenly);
}

fn lower_peak(mut layout: Layout<'_>, capacity: f64) -> Layout<'_> {
    /// Each is the share to take off the peak, until that fails. The last takes any gain.
    const STEPS: [f64; 3] = [0.08, 0.02, 1e-8];
    let (channels, demands) = (layout.channels(), layout.demands);
    let (floor, mut random) = (least_peak(channels, demands), Control::new().random(0));
    let mut best = (layout.peak(), layout.walks.clone());
    for step in STEPS {
        while exceeds(best.0, capacity.max(floor)) && layout.work < MOST_WORK {
            let target = (best.0 * (1.0 - step)).max(floor);
            if !negotiate(&mut layout, target, &mut best, &mut random) {
                if layout.deadline.check().is_none() {
                    return layout;
                }
                let work = layout.work;
                layout = Layout::new(channels, demands, best.1.clone(), layout.deadline);
                layout.work = work;
                break;
            }
        }
    }
    layout
}

/// Whether every channel came under `target`. `best` keeps the lowest peak on the way.
fn negotiate(
    layout: &mut Layout<'_>,
    target: f64,
    best: &mut (f64, Walks),
    random: &mut Random,
) -> bool {
    const PASSES: usize = 40;
    /// In hops: the first toll for overloading a channel, and its growth with each pass.
    const TOLL: [f64; 2] = [2.0, 1.15];
    /// In hops: what a channel grows dearer by in each pass that it stays overloaded.
    const MEMORY: f64 = 0.5;
    /// A flow that only just overloads a channel pays this share of the toll.
    const LEAST_SHARE: f64 = 0.3;
    let (demands, mut toll) = (layout.demands, TOLL[0]);
    let mut history = vec![0.0; layout.loads.len()];
    let mut groups = (0..layout.groups.len()).collect_vec();
    for _ in 0..PASSES {
        groups.shuffle(random);
        for &group in &groups {
            let is_over = |&channel: &u32| exceeds(layout.loads[channel as usize], target);
            let members = layout.groups[group].iter().copied();
            // They share rows, so one alone could often not leave.
            let crowding = members.filter(|&it| layout.walks[it].iter().any(is_over)).collect_vec();
            let most_hops =
                crowding.iter().map(|&it| (it, demands[it].max_hops.max(layout.walks[it].len())));
            let most_hops: rustc_hash::FxHashMap<usize, usize> = most_hops.collect();
            let price = |channel: u32, load: f64, volume: f64| {
                let over = match exceeds(load + volume, target) {
                    true => LEAST_SHARE + ((load + volume - target) / volume).min(1.0),
                    false => 0.0,
                };
                (1.0 + history[channel as usize]) * (1.0 + toll * over)
            };
            layout.lay_again(&crowding, |it| most_hops[&it], price);
        }
        layout.work += demands.len() / 4;
        let peak = layout.peak();
        if exceeds(best.0, peak) {
            *best = (peak, layout.walks.clone());
        }
        if !exceeds(peak, target) || layout.work >= MOST_WORK || layout.deadline.check().is_none() {
            return !exceeds(peak, target);
        }
        for (history, &load) in history.iter_mut().zip(&layout.loads) {
            *history += if exceeds(load, target) { MEMORY } else { 0.0 };
        }
        toll *= TOLL[1];
    }
    false
}

/// Takes back the ways round that `capacity` does not need, the heaviest first.
fn shorten(layout: &mut Layout<'_>, capacity: f64) {
    let (network, demands) = (layout.channels().network, layout.demands);
    let price = |_: u32, load: f64, volume: f64| match exceeds(load + volume, capacity) {
        true => f64::INFINITY,
        false => 1.0,
    };
    for index in
        (0..demands.len()).in_order_by(|&a, &b| demands[b].volume.total_cmp(&demands[a].volume))
    {
        let hops = layout.walks[index].len();
        if hops > network.hops(demands[index].entry, demands[index].exit)
            && layout.work < 2 * MOST_WORK
        {
            layout.lay_again(&[index], |_| hops - 1, price);
        }
    }
}
