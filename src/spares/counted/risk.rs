//! A surrogate for the chance that a design with spare cores fails.
//!
//! It lists the likeliest sets of switches that are out together, and counts the cores that each
//! then loses. Every other core is taken to be lost by itself with some small chance, which turns
//! that count into a risk.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::probability::Chance;
use crate::base::sorting::InOrder;
use crate::design::Roster;
use crate::network::{Network, Switch};
use crate::spares::choices::{Choices, SLOTS, Slot};
use crate::spares::methods::Chooser;
use crate::spares::{Odds, outages};

pub(super) struct Risk {
    /// Each set's weight.
    weights: Vec<f64>,
    /// For each owner its kind, and for each of its slots the sets that lose its core.
    owners: Vec<(usize, [Vec<u32>; SLOTS])>,
    /// For each kind and each count of its cores that a set loses, the chance that enough are left.
    /// The last entry is that of all further counts.
    enough: Vec<Vec<Chance>>,
}

impl Risk {
    /// It takes all sets of as many faults as stay within `most_sets`, and at least those nearby.
    pub fn new(chooser: &Chooser<'_>, choices: &Choices, most_sets: usize) -> Self {
        let Chooser { design, failures, odds, .. } = *chooser;
        let (roster, mut kinds) = (Roster::of(design), design.network.by_terminal(None));
        roster.members.iter().for_each(|member| kinds[member.own] = Some(member.kind));
        let kind_of = |position: usize| kinds[choices.owners[position].terminal];
        let owners =
            (0..choices.owners.len()).map(|it| (kind_of(it).unwrap_or(0), Default::default()));
        let (mut owners, mut weights): (Vec<(_, [Vec<u32>; SLOTS])>, _) =
            (owners.collect(), Vec::new());
        for (index, (out, weight)) in (0..).zip(sets_out(&design.network, odds, most_sets)) {
            for position in
                out.iter().flat_map(|&it| choices.owners_at(it)).filter(|&it| kind_of(it).is_some())
            {
                let owner = &choices.owners[position];
                let is_lost =
                    |&&slot: &&Slot| owner.alternate(slot).is_none_or(|it| out.contains(&it));
                owner
                    .allowed
                    .iter()
                    .filter(is_lost)
                    .for_each(|&it| owners[position].1[usize::from(it)].push(index));
            }
            weights.push(weight);
        }
        let alive = failures.of_members(&roster, failures.hours);
        let alone = roster.members.iter().zip(alive).map(|(member, alive)| {
            let (switch, spare_link) =
                (odds.switch(member.own.switch), odds.spare_link(member.own));
            (
                member.kind,
                alive.and(Chance::of_failing(switch.fails * switch.and(spare_link).fails)),
            )
        });
        let alone = alone.collect_vec();
        let of_kind = |(kind, &spares): (usize, &usize)| {
            let others = alone.iter().filter(|it| it.0 == kind).map(|it| it.1);
            let left =
                (0..=spares).map(|lost| Chance::all_but(spares - lost, others.clone().skip(lost)));
            left.chain([Chance::of_failing(1.0)]).collect()
        };
        Self { weights, owners, enough: roster.spares.iter().enumerate().map(of_kind).collect() }
    }

    /// By how much a set that loses these counts of each kind makes a failure likelier.
    #[inline]
    fn excess(&self, lost: &[u16]) -> f64 {
        let kinds = self.enough.iter().zip(lost);
        kinds.fold(0.0, |excess, (enough, &lost)| {
            let (usual, now) = (enough[0], enough[usize::from(lost).min(enough.len() - 1)]);
            excess + (1.0 - excess) * (now.fails - usual.fails) / usual.works.max(f64::MIN_POSITIVE)
        })
    }
}

/// The risk of one assignment, as its spare links change.
pub(super) struct Tally<'a> {
    pub risk: &'a Risk,
    pub slots: Vec<Slot>,
    /// For each set, the cores of each kind that it loses, and its part in the total.
    lost: Vec<u16>,
    parts: Vec<f64>,
    pub total: f64,
}

impl<'a> Tally<'a> {
    pub fn new(risk: &'a Risk, slots: &[Slot]) -> Self {
        let kinds = risk.enough.len();
        let mut lost = vec![0; risk.weights.len() * kinds];
        for ((kind, sets), &slot) in risk.owners.iter().zip(slots) {
            sets[usize::from(slot)].iter().for_each(|&set| lost[set as usize * kinds + kind] += 1);
        }
        let parts =
            lost.chunks(kinds).zip(&risk.weights).map(|(lost, weight)| weight * risk.excess(lost));
        let parts = parts.collect_vec();
        Self { risk, slots: slots.to_vec(), lost, total: parts.iter().sum(), parts }
    }

    pub fn change(&mut self, owner: usize, slot: Slot) {
        let (risk, old) = (self.risk, std::mem::replace(&mut self.slots[owner], slot));
        let ((kind, sets), kinds) = (&risk.owners[owner], risk.enough.len());
        for (slot, step) in [(old, -1), (slot, 1)] {
            for set in sets[usize::from(slot)].iter().map(|&set| set as usize) {
                let lost = &mut self.lost[set * kinds..][..kinds];
                lost[*kind] = lost[*kind].wrapping_add_signed(step);
                let part = risk.weights[set] * risk.excess(lost);
                self.total += part - std::mem::replace(&mut self.parts[set], part);
            }
        }
    }
}

/// Sets of switches that are dead or parted from the largest connected component, with their odds.
fn sets_out(network: &Network, odds: &Odds, most_sets: usize) -> Vec<(Vec<Switch>, f64)> {
    /// Past this, a pass over the network for each set takes too long, and `outages` has the likeliest cuts.
    const MOST_SWITCHES_TO_PART: usize = 400;
    let mut weights = FxHashMap::<Vec<Switch>, f64>::default();
    let is_small = network.size() <= MOST_SWITCHES_TO_PART;
    if odds.links_fail || !is_small {
        let likely =
            outages(network, odds, 3).into_iter().filter(|it| it.is_joint && it.weight > 0.0);
        likely.for_each(|it| *weights.entry(it.switches).or_default() += it.weight);
    }
    for dead in is_small.then(|| sets_dead(network, most_sets)).into_iter().flatten() {
        let pieces =
            network.components_without(|it| dead.contains(&it.from) || dead.contains(&it.to));
        let mut sizes = vec![0; network.size()];
        pieces.iter().for_each(|&piece| sizes[piece] += 1);
        let largest = sizes.iter().position_max();
        let is_out = |it: &Switch| dead.contains(it) || Some(pieces[it.index()]) != largest;
        let weight: f64 = dead.iter().map(|&it| odds.against(it)).product();
        *weights.entry(network.switches().filter(is_out).collect()).or_default() += weight;
    }
    weights.into_iter().in_order_by(|a, b| a.0.cmp(&b.0)).collect()
}

/// All sets up to the size that `most_sets` allows. If that is under three, those of up to three
/// switches that a spare link or a link could chain together.
fn sets_dead(network: &Network, most_sets: usize) -> Vec<Vec<Switch>> {
    const MOST_IN_A_CHAIN: usize = 3;
    let mut sets = Vec::new();
    for size in 1..=network.size() {
        let room = most_sets - sets.len();
        let more = network.switches().combinations(size).take(room + 1).collect_vec();
        match more.len() <= room {
            true => sets.extend(more),
            false if size > MOST_IN_A_CHAIN => return sets,
            false => {
                let singles = network.switches().map(|only| vec![only]).collect_vec();
                let longer = |sets: &Vec<Vec<Switch>>| {
                    let grown = sets.iter().flat_map(|set| {
                        let near = set.iter().flat_map(|&it| network.spare_sites(it));
                        near.filter(|it| !set.contains(it))
                            .map(|it| set.iter().copied().chain([it]).sorted().collect())
                    });
                    Some(grown.unique().collect())
                };
                return std::iter::successors(Some(singles), longer).take(MOST_IN_A_CHAIN).concat();
            }
        }
    }
    sets
}
