//! Frontier-based construction of a decision diagram, in one pass over a system's components.

use num_rational::BigRational;
use num_traits::One;

use super::diagram::{Diagram, FAILED, Node, SET_ASIDE, WHOLE, WeightId};
use super::states::States;
use crate::base::control::Control;
use crate::base::probability::Chance;

/// A system that is decided one component at a time.
///
/// A state holds what the decided components mean for the rest. Equal states are merged, so the
/// less a state remembers, the smaller the diagram. Whatever survives the last level works.
pub(crate) trait Frontier {
    /// The number of components. Level `i` decides the `i`-th.
    fn levels(&self) -> usize;

    /// The state before any component is decided.
    fn start(&mut self) -> Vec<u32>;

    /// Writes into the empty `next` the state after the component at `level` works or fails.
    /// Gives the chance of getting through this step, or `None` if the system has failed.
    /// Levels come in order.
    fn step(
        &mut self,
        level: usize,
        state: &[u32],
        works: bool,
        next: &mut Vec<u32>,
    ) -> Option<WeightId>;

    /// The value of each [`WeightId`] that the steps gave.
    fn weights(&self) -> Vec<BigRational> {
        vec![BigRational::one()]
    }

    /// One of those, as a float.
    fn chance(&self, _weight: WeightId) -> f64 {
        1.0
    }

    /// The bytes that the system itself has gathered, which count toward the limit.
    fn bytes(&self) -> usize {
        0
    }
}

/// When a construction gives up.
#[derive(Clone, Copy)]
pub(in crate::reliability) struct Limits {
    /// The most memory, in bytes.
    pub memory: usize,
    pub nodes: usize,
}

/// Which states a construction sets aside: those with less than this share of their level's
/// probability.
#[derive(Clone, Copy)]
pub(in crate::reliability) struct Pruning<'a> {
    pub chances: &'a [Chance],
    pub least_share: f64,
}

/// Compiles `system` within `memory_limit` bytes. Returns `None` if it does not fit or is stopped.
pub(crate) fn compile(
    system: &mut (impl Frontier + ?Sized),
    memory_limit: usize,
    control: &Control,
) -> Option<Diagram> {
    let limits = Limits { memory: memory_limit, nodes: memory_limit / size_of::<Node>() };
    compile_within(system, limits, None, control)
}

pub(in crate::reliability) fn compile_within(
    system: &mut (impl Frontier + ?Sized),
    limits: Limits,
    pruning: Option<Pruning<'_>>,
    control: &Control,
) -> Option<Diagram> {
    const STATES_BETWEEN_CHECKS: usize = 16;
    // A diagram this small is finished even after a stop, since sampling would take longer.
    const WORDS_BEFORE_STOPPING: usize = 1 << 20;
    let levels = system.levels();
    let (mut current, mut following) = (States::default(), States::default());
    current.intern(&system.start());
    let (mut masses, mut next_masses) = (vec![1.0], Vec::new());
    let mut layers: Vec<Vec<Node>> = Vec::with_capacity(levels);
    let (mut nodes, mut words, mut next) = (0, 0, Vec::new());
    let stage = if pruning.is_some() {
        "Bounding the reliability"
    } else {
        "Compiling the decision diagram"
    };
    control.begin(stage, levels as u64);
    for level in 0..levels {
        nodes += current.len();
        words += current.words();
        let least = pruning.map(|pruning| pruning.least_share * masses.iter().sum::<f64>());
        let mut layer = Vec::with_capacity(current.len());
        for index in 0..current.len() {
            if index % STATES_BETWEEN_CHECKS == 0 {
                // A table that grows is held at both its sizes for a moment.
                let own = system.bytes().saturating_mul(3);
                let held = nodes * size_of::<Node>() + current.bytes() + following.bytes();
                let is_stopped =
                    || words + own / 16 > WORDS_BEFORE_STOPPING && control.stopped().is_some();
                if own.saturating_add(held) > limits.memory || is_stopped() {
                    return None;
                }
            }
            // Only a pruned construction keeps the masses.
            let mass = masses.get(index).copied().unwrap_or(0.0);
            if least.is_some_and(|least| mass <= least) {
                layer.push(Node { to: [SET_ASIDE; 2], weight: [WHOLE; 2] });
                continue;
            }
            let mut node = Node { to: [FAILED; 2], weight: [WHOLE; 2] };
            for (edge, works) in [false, true].into_iter().enumerate() {
                next.clear();
                let Some(weight) = system.step(level, current.get(index), works, &mut next) else {
                    continue;
                };
                let to = if level + 1 == levels { 0 } else { following.intern(&next) };
                (node.to[edge], node.weight[edge]) = (to, weight);
                if let Some(Pruning { chances, .. }) = pruning {
                    let chance = if works { chances[level].works } else { chances[level].fails };
                    next_masses.resize(following.len().max(1), 0.0);
                    next_masses[to as usize] += mass * chance * system.chance(weight);
                }
            }
            layer.push(node);
        }
        // Widths seldom fall fast, so a hopeless construction can end long before its limit. Those
        // of a pruned construction hardly fall at all.
        let share_to_come = if pruning.is_some() { 4 } else { 16 };
        if nodes + following.len() * (levels - level) / share_to_come > limits.nodes {
            return None;
        }
        layers.push(layer);
        std::mem::swap(&mut current, &mut following);
        std::mem::swap(&mut masses, &mut next_masses);
        following.clear();
        next_masses.clear();
        control.advance(1);
    }
    drop((current, following));
    Some(Diagram::reduced(layers, system.weights()))
}
