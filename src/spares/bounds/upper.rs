//! A reliability that no choice of spare links can beat, on a network of any size.
//!
//! The chance of some fatal event is at least their sum, less the overlap of each two (Bonferroni).
//! The overlaps are bounded by squares of sums, and each square by its chord between the least and
//! the most that the sum can be. What is left adds up over pairs of switches, and
//! [`super::relaxation`] bounds its least value. Where a further fault never helps, events that
//! share no switch need no overlap (Janson). Elsewhere an unreliable mesh is cut into blocks.

use itertools::Itertools;

use super::relaxation::{Node, Pair, least_total};
use super::threats::Threats;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::network::{Switch, Terminal};
use crate::recovery::Survival;
use crate::spares::choices::{Choices, NO_SPARE, Slot};
use crate::spares::odds::Odds;
use crate::spares::{Kept, SpareOptions};

/// A reliability that no spare links on this mapping can beat, if they are no more than the
/// design's and within the options' constraints.
///
/// It is close where faults are rare. A [`SpareChoice`](crate::SpareChoice) that is proved the most
/// reliable is its own bound. With spare cores, it is the reliability on a network that never fails.
///
/// # Errors
///
/// If the options' conditions are out of range.
pub fn reliability_bound(
    design: &MappedDesign,
    options: &SpareOptions,
    control: &Control,
) -> Result<f64> {
    reliability_bound_within(design.spares().count(), design, options, control)
}

/// The same for at most `links` spare links.
pub(crate) fn reliability_bound_within(
    links: usize,
    design: &MappedDesign,
    options: &SpareOptions,
    control: &Control,
) -> Result<f64> {
    /// The overlaps eat up what a block with more fatal events than this would add.
    const MOST_IN_A_BLOCK: f64 = 0.35;
    const SMALLEST_SIDE: usize = 4;
    /// A safety margin that is more than the rounding of the sums.
    const MARGIN: f64 = 1e-9;
    let failures = options.conditions.of(design)?;
    let cores_work = failures.enough_cores_work(design, failures.hours).works;
    if design.has_spare_cores() {
        return Ok((cores_work * (1.0 + MARGIN)).min(1.0));
    }
    // A kept spare link may run diagonally where no other may.
    let is_diagonal = |(own, alternate): (Terminal, Switch)| {
        design.network.link_between(own.switch, alternate).is_none()
    };
    let diagonals =
        options.diagonals || options.keep_existing && design.spare_links().any(is_diagonal);
    let busy = design.busy_terminals().count();
    let budget = if links < busy { Some(links) } else { options.budget };
    let loose = SpareOptions { deadlock_free: false, diagonals, budget, ..*options };
    let mut choices = Choices::new(design, &loose, Kept::NONE)?;
    // Any fatal event may be left out, so one core stands for all on a shared switch.
    choices.owners.dedup_by_key(|owner| owner.switch());
    let choices = &choices.with_links(choices.links.min(choices.owners.len()));
    let odds = &Odds::new(&design.network, &failures).unraised(&design.network, &failures);
    let mut sum = Sum::new(design, choices, odds, &|_| 0, control);
    let is_monotone = matches!(design.scheme().survival(), Survival::Connected);
    let (mesh, most) = (design.mesh(), sum.block_ranges()[0][1]);
    let side =
        (MOST_IN_A_BLOCK / most * design.network.size() as f64).sqrt().max(SMALLEST_SIDE as f64);
    let [down, across] =
        [mesh.rows(), mesh.columns()].map(|lines| (lines as f64 / side).round().max(1.0) as usize);
    let has_blocks = !is_monotone && most > MOST_IN_A_BLOCK && down * across > 1;
    if has_blocks {
        let block_of = |switch: Switch| {
            let (row, column) = mesh.position(switch);
            row * down / mesh.rows() * across + column * across / mesh.columns()
        };
        sum = Sum::new(design, choices, odds, &block_of, control);
    }
    let risk = sum.least(choices, is_monotone, control).max(0.0) * (1.0 - MARGIN);
    let survival = if is_monotone || has_blocks { (-risk).exp() } else { 1.0 - risk };
    Ok((survival * cores_work * (1.0 + 4.0 * f64::EPSILON)).min(1.0))
}

/// The events, with their tables laid out by the slots that each switch may take.
struct Sum {
    switches: Vec<Single>,
    doubles: Vec<Double>,
    /// As in [`Threats`], with each one's block in place of its switch.
    links: Vec<(usize, f64, f64)>,
}

struct Single {
    fails: f64,
    block: usize,
    /// By slot: the alternate, and the chance that this fault alone is fatal.
    slots: Vec<(Option<Switch>, f64)>,
    /// The least and the most of the sum, over the switches that can be fatal with it, of their
    /// chances of failing times the events' `reach`.
    exposure: [f64; 2],
}

struct Double {
    ends: [usize; 2],
    /// For each two slots: the chance that both faults together are fatal, less its overlap with
    /// either alone; and its *reach*, of which the product bounds the overlap of two events.
    table: Vec<(f64, f64)>,
}

impl Sum {
    fn new(
        design: &MappedDesign,
        choices: &Choices,
        odds: &Odds,
        block_of: &dyn Fn(Switch) -> usize,
        control: &Control,
    ) -> Self {
        let (threats, owner_of, busy) = (
            Threats::new(design, choices, odds, block_of, control),
            choices.owner_of(),
            design.busy_switches(),
        );
        let slots = |switch: usize| {
            owner_of[switch].map_or([NO_SPARE].as_slice(), |it| &choices.owners[it].allowed)
        };
        let single = |switch: Switch| {
            let slot = |&slot: &Slot| {
                let owner = owner_of[switch.index()].map(|it| &choices.owners[it]);
                let alternate = owner.and_then(|owner| owner.alternate(slot));
                let linked = owner.filter(|_| alternate.is_some());
                let lethality = linked.map_or(1.0, |owner| odds.spare_link(owner.terminal).fails);
                (alternate, if busy[switch.index()] { lethality } else { 0.0 })
            };
            let slots = slots(switch.index()).iter().map(slot).collect();
            Single {
                fails: odds.switch(switch).fails,
                block: block_of(switch),
                slots,
                exposure: [0.0; 2],
            }
        };
        let mut switches = design.network.switches().map(single).collect_vec();
        let doubles = threats.pairs.iter().in_order_of(|pair| pair.0).map(|(ends, threats)| {
            let ends = ends.map(Switch::index);
            let [first, second] = [0, 1].map(|end| {
                let each = slots(ends[end]).iter().zip(&switches[ends[end]].slots);
                each.map(move |(&slot, alone)| (threats[end][usize::from(slot)], alone.1))
            });
            let table = first.cartesian_product(second).map(|(one, other)| {
                let threat = one.0.or(other.0);
                let chance = threat.chance() - one.1 - other.1;
                if chance > 0.0 { (chance, threat.lethality.sqrt()) } else { (0.0, 0.0) }
            });
            Double { ends, table: table.collect() }
        });
        let doubles = doubles.collect_vec();
        let mut exposures = switches.iter().map(|it| vec![[0.0; 2]; it.slots.len()]).collect_vec();
        for (double, end) in doubles.iter().cartesian_product(0..2) {
            let (width, other) =
                (switches[double.ends[1]].slots.len(), switches[double.ends[1 - end]].fails);
            for (slot, range) in exposures[double.ends[end]].iter_mut().enumerate() {
                let (start, step, count) =
                    if end == 0 { (slot * width, 1, width) } else { (slot, width, usize::MAX) };
                let reaches =
                    double.table[start..].iter().step_by(step).take(count).map(|it| other * it.1);
                *range = [
                    range[0] + reaches.clone().fold(f64::INFINITY, f64::min),
                    range[1] + reaches.fold(0.0, f64::max),
                ];
            }
        }
        // Under tables a switch is fatal only with its alternate, and with those whose alternate it
        // is.
        let most = match design.scheme().survival() {
            Survival::Connected => {
                (1 + choices.ports) as f64 * switches.iter().map(|it| it.fails).fold(0.0, f64::max)
            }
            Survival::EachFlow(_) => f64::INFINITY,
        };
        for (single, ranges) in switches.iter_mut().zip(exposures) {
            let highest = ranges.iter().map(|it| it[1]).fold(0.0, f64::max).min(most);
            single.exposure = [ranges.iter().map(|it| it[0]).fold(highest, f64::min), highest];
        }
        let links = threats
            .links
            .iter()
            .map(|&(at, fails, is_met)| (block_of(at), fails, is_met))
            .collect();
        Self { switches, doubles, links }
    }

    /// For each block, the least and the most that all its events' reaches can add up to.
    fn block_ranges(&self) -> Vec<[f64; 2]> {
        let mut ranges =
            vec![[0.0; 2]; 1 + self.switches.iter().map(|it| it.block).max().unwrap_or(0)];
        for Single { fails, block, slots, exposure } in &self.switches {
            let alone = slots.iter().map(|slot| slot.1);
            ranges[*block][0] += fails * (exposure[0] / 2.0 + alone.clone().fold(1.0, f64::min));
            ranges[*block][1] += fails * (exposure[1] / 2.0 + alone.fold(0.0, f64::max));
        }
        self.links
            .iter()
            .for_each(|&(block, fails, _)| ranges[block] = ranges[block].map(|it| it + fails));
        ranges
    }

    /// A bound on the events less their overlaps, over all assignments.
    fn least(&self, choices: &Choices, is_monotone: bool, control: &Control) -> f64 {
        // Half a square is at most `slope` times its root, less `rest`.
        let (slope, rest) =
            (|[low, high]: [f64; 2]| (low + high) / 2.0, |[low, high]: [f64; 2]| low * high / 2.0);
        let blocks = self
            .block_ranges()
            .into_iter()
            .map(|it| if is_monotone { [0.0; 2] } else { it })
            .collect_vec();
        let nodes = self.switches.iter().map(|single| {
            let slot = |&(alternate, alone): &(Option<Switch>, f64)| {
                (
                    alternate.map(Switch::index),
                    single.fails * alone * (1.0 - slope(blocks[single.block])),
                )
            };
            Node { slots: single.slots.iter().map(slot).collect() }
        });
        let pairs = self.doubles.iter().map(|double| {
            let [one, other] = double.ends.map(|end| &self.switches[end]);
            let overlap = slope(one.exposure) + slope(other.exposure) + slope(blocks[one.block]);
            // A square also counts each event with itself.
            let itself = (one.fails + other.fails) / 2.0;
            let cost = |&(chance, reach): &(f64, f64)| {
                one.fails * other.fails * (chance - reach * overlap + reach * reach * itself)
            };
            Pair { ends: double.ends, costs: double.table.iter().map(cost).collect() }
        });
        let links = self
            .links
            .iter()
            .map(|&(block, fails, is_met)| fails * (is_met - slope(blocks[block])));
        let rests = self
            .switches
            .iter()
            .map(|it| it.fails * rest(it.exposure))
            .chain(blocks.iter().copied().map(rest));
        links.chain(rests).sum::<f64>()
            + least_total(nodes.collect(), pairs.collect(), [choices.links, choices.ports], control)
    }
}
