//! Chooses all the turns afresh, for traffic too dense to repair path by path.
//!
//! Up*/down* turns connect any connected component without a cycle, but make paths long and crowd
//! the root. So they are only the start: annealing then redraws the turns round one switch after
//! another.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::channels::{Channels, Demand, Walks, by_destination};
use super::turn_evaluator::TurnEvaluator;
use super::turns::Turns;
use super::{spread, trees};
use crate::base::control::{Control, Random};
use crate::base::sorting::InOrder;
use crate::network::Switch;
use crate::recovery::deadline::Deadline;
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};

/// `struck` has a switch at or beside each fault, or on each shortest path that had to go.
pub(super) fn route(
    channels: &Channels<'_>,
    demands: &[Demand],
    struck: &[Switch],
    deadline: Deadline<'_>,
) -> Option<Walks> {
    /// Faults bend the turns round themselves and between each other, so the effort grows with
    /// their square. That also keeps the many single faults of a search quick.
    const MOVES_FOR_ONE_FAULT: usize = 80;
    const SWEEPS_FOR_ONE_FAULT: usize = 150;
    const MOST_FAULTS_COUNTED: usize = 8;
    /// Above this many channels x destinations, a move costs so much that fewer are made.
    const FULL_EFFORT_SIZE: usize = 40_000;
    /// In the unit of the badness, where 0.001 is a thousandth of the hops.
    const TEMPERATURES: [f64; 2] = [1e-3, 5e-5];
    deadline.check()?;
    let groups = by_destination(demands);
    let faults = struck.len().clamp(1, MOST_FAULTS_COUNTED);
    let size = (channels.count() * groups.len()).max(FULL_EFFORT_SIZE);
    let proposals = MOVES_FOR_ONE_FAULT * faults * faults * FULL_EFFORT_SIZE / size;
    if channels.count() == 0 {
        return Some(vec![Vec::new(); demands.len()]);
    }

    let mut evaluator = TurnEvaluator::new(channels.count(), demands, &groups);
    let roots = far_apart(channels).take(1 + (proposals / 8).min(3));
    let starts =
        roots.take_while(|_| deadline.check().is_some()).map(|root| up_down(channels, root));
    let starts = starts.map(|turns| (evaluator.badness(&turns).unwrap_or(f64::INFINITY), turns));
    let (badness, turns) = starts.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let near = struck.iter().flat_map(|&at| channels.network.links_from(at)).map(|link| link.to);
    let is_connected = |switch: &Switch| !channels.leaving(*switch).is_empty();
    let mut moves = Redrawing {
        near_faults: near.filter(is_connected).collect(),
        anywhere: channels.network.switches().filter(is_connected).collect(),
        trial: turns.clone(),
        incumbent: (badness, turns.clone()),
        current: (badness, turns),
        evaluator,
        deadline,
    };
    let (control, [first, last]) = (Control::new(), TEMPERATURES);
    let schedule = Schedule { first, last, stages: 2 + proposals.min(14), proposals };
    anneal(&mut moves, schedule, &mut control.random(0), &control);
    deadline.check()?;
    let mut turns = moves.incumbent.1;
    fill(&mut turns);
    match channels.joins_at_switches {
        true => trees::route(&turns, demands, &groups, SWEEPS_FOR_ONE_FAULT * faults, deadline),
        false => spread::route(&turns, demands, &groups, deadline),
    }
}

/// Switches of the connected component, each the farthest from those before it. On a mesh the first
/// four are its corners, from which up*/down* keeps every shortest path that it can.
fn far_apart<'a>(channels: &'a Channels<'a>) -> impl Iterator<Item = Switch> + 'a {
    let (mut nearest, mut is_first) = (channels.depths(channels.link(0).from), true);
    std::iter::from_fn(move || {
        let farthest = channels.network.at(nearest.iter().position_max()?);
        let depths = channels.depths(farthest);
        for (nearest, depth) in nearest.iter_mut().zip(depths) {
            *nearest = if is_first { depth } else { depth.min(*nearest) };
        }
        is_first = false;
        Some(farthest)
    })
}

/// No path goes toward the root again once it has gone away from it.
fn up_down<'a>(channels: &'a Channels<'a>, root: Switch) -> Turns<'a> {
    let depths = channels.depths(root);
    let height = |switch: Switch| (depths[switch.index()], switch);
    let goes_up =
        |channel: u32| height(channels.link(channel).to) < height(channels.link(channel).from);
    let all = channels.network.switches().flat_map(|switch| channels.turns_at(switch));
    let mut turns =
        Turns::new(channels, all.filter(|&(held, next)| goes_up(held) || !goes_up(next)));
    fill(&mut turns);
    turns
}

/// Allows every further turn that closes no cycle.
fn fill(turns: &mut Turns<'_>) {
    let channels = turns.channels;
    for (held, next) in channels.network.switches().flat_map(|switch| channels.turns_at(switch)) {
        turns.allow(held, next);
    }
}

struct Redrawing<'a> {
    near_faults: Vec<Switch>,
    anywhere: Vec<Switch>,
    evaluator: TurnEvaluator,
    deadline: Deadline<'a>,
    trial: Turns<'a>,
    current: (f64, Turns<'a>),
    incumbent: (f64, Turns<'a>),
}

impl Moves for Redrawing<'_> {
    fn is_done(&self) -> bool {
        self.deadline.check().is_none()
    }
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        let (trial, channels) = (&mut self.trial, self.current.1.channels);
        let beside =
            |switch: Switch| channels.leaving(switch).map(|channel| channels.link(channel).to);
        let near = self.near_faults.choose(random).filter(|_| random.random());
        let Some(&centre) = near.or(self.anywhere.choose(random)) else { return };
        let cleared =
            beside(centre).filter(|_| random.random_ratio(1, 4)).chain([centre]).collect_vec();
        trial.copy_from(&self.current.1);
        for (held, next) in cleared.iter().flat_map(|&switch| channels.turns_at(switch)) {
            trial.forbid(held, next);
        }
        // A cycle that the clearing has broken may now be broken at any of its other switches.
        let around = cleared.iter().flat_map(|&switch| beside(switch).chain([switch]));
        let around = around.flat_map(|switch| beside(switch).chain([switch])).in_order().dedup();
        let open = around.flat_map(|switch| channels.turns_at(switch));
        let mut open = open.filter(|&(held, next)| !trial.allows(held, next)).collect_vec();
        open.shuffle(random);
        open.into_iter().for_each(|(held, next)| _ = trial.allow(held, next));
        let highest = self.current.0 + metropolis.allowed_rise(random);
        let Some(badness) = self.evaluator.badness(trial).filter(|&badness| badness <= highest)
        else {
            return;
        };
        std::mem::swap(&mut self.current.1, trial);
        self.current.0 = badness;
        if badness < self.incumbent.0 {
            self.incumbent.0 = badness;
            self.incumbent.1.copy_from(&self.current.1);
        }
    }
}
