//! Exact terminal and network reliability, by a decision diagram over the inner switches.

use itertools::Itertools;

use super::wiring::Graph;
use crate::base::control::Control;
use crate::base::sorting::InOrder;
use crate::reliability::{Frontier, Polynomial, WHOLE, WeightId, compile};

/// The polynomial of the inner stages, unless the diagram is too large or time runs out.
pub(super) fn polynomial(graph: &Graph, control: &Control) -> Option<Polynomial> {
    const MEMORY_LIMIT: usize = 200 << 20;
    let diagram = compile(&mut Construction::new(graph)?, MEMORY_LIMIT, control)?;
    Some(diagram.polynomial(|_| None, 0))
}

/// A state holds, for each source, the open junctions that it reaches, one bit for each.
struct Construction {
    sources: usize,
    steps: Vec<Step>,
}

/// One switch, by the bits of its junctions.
struct Step {
    input: u32,
    output: u32,
    /// A sink that no later switch feeds, so that every source must have reached it.
    required: u32,
    /// Junctions that no later switch touches.
    closed: u32,
}

/// A switch or a junction: its stage, and its place there. Junctions come before their stage.
type Spot = (usize, usize);

impl Construction {
    /// `None` if more junctions are open at once than a word has bits.
    fn new(graph: &Graph) -> Option<Self> {
        let sources = graph.sources();
        let one_pair = sources == 1 && graph.sinks() == 1;
        let order = if one_pair { path_by_path(graph) } else { stage_by_stage(graph) };
        let junctions = |&(level, switch): &Spot| {
            let stage = graph.inner[level];
            [(level, stage.input_of(switch)), (level + 1, stage.output_of(switch))]
        };
        let mut uses = order.iter().flat_map(junctions).counts();
        let mut open: Vec<Option<Spot>> = (0..sources).map(|source| Some((0, source))).collect();
        open.resize(u32::BITS as usize, None);
        let mut steps = Vec::with_capacity(order.len());
        for ends in order.iter().map(junctions) {
            let mut slot_of = |junction: Spot| {
                let find = |wanted: Option<Spot>| open.iter().position(|&slot| slot == wanted);
                let slot = find(Some(junction)).or_else(|| find(None))?;
                open[slot] = Some(junction);
                Some(slot)
            };
            let slots = [slot_of(ends[0])?, slot_of(ends[1])?];
            let mut closed = 0;
            for (junction, slot) in ends.into_iter().zip(slots) {
                let left = uses.get_mut(&junction)?;
                *left -= 1;
                if *left == 0 {
                    open[slot] = None;
                    closed |= 1 << slot;
                }
            }
            let [input, output] = slots.map(|slot| 1 << slot);
            steps.push(Step { input, output, required: closed & output, closed });
        }
        Some(Self { sources, steps })
    }
}

/// Pairs that share an output come together, which closes their junctions early.
fn stage_by_stage(graph: &Graph) -> Vec<Spot> {
    let in_order = |level: usize| {
        let stage = graph.inner[level];
        let switches = (0..stage.width).in_order_of(|&switch| stage.output_of(switch));
        switches.map(move |switch| (level, switch))
    };
    (0..graph.inner.len()).flat_map(in_order).collect()
}

/// Follows each path from one source to one sink as far as its junctions are fully fed. Paths
/// that differ in their first choice alone come together, since they are the first to merge.
fn path_by_path(graph: &Graph) -> Vec<Spot> {
    let paths = graph.inner.iter().map(|stage| stage.width).max().unwrap_or(1);
    let mut taken = graph.inner.iter().map(|stage| vec![false; stage.width]).collect_vec();
    let mut order = Vec::new();
    for path in (0..paths).in_order_of(|path| path % paths.div_ceil(2)) {
        let (mut junction, mut undecided) = (0, paths);
        for (level, stage) in graph.inner.iter().enumerate() {
            let mut switch = junction;
            if stage.forks {
                undecided /= 2;
                switch = 2 * junction + path / undecided % 2;
            }
            if !std::mem::replace(&mut taken[level][switch], true) {
                order.push((level, switch));
            }
            if stage.merges && !taken[level][switch ^ (stage.width / 2)] {
                break;
            }
            junction = stage.output_of(switch);
        }
    }
    order
}

impl Frontier for Construction {
    fn levels(&self) -> usize {
        self.steps.len()
    }

    fn start(&mut self) -> Vec<u32> {
        (0..self.sources).map(|source| 1 << source).collect()
    }

    fn step(
        &mut self,
        level: usize,
        state: &[u32],
        works: bool,
        next: &mut Vec<u32>,
    ) -> Option<WeightId> {
        let Step { input, output, required, closed } = self.steps[level];
        let last = level + 1 == self.steps.len();
        for &before in state {
            let reached = if works && before & input != 0 { before | output } else { before };
            let onward = reached & !closed;
            if reached & required != required || (onward == 0 && !last) {
                return None;
            }
            // A source that reaches all that another does can only fail together with it.
            if next.iter().all(|&other| other & !onward != 0) {
                next.retain(|&other| onward & !other != 0);
                next.push(onward);
            }
        }
        next.sort_unstable();
        Some(WHOLE)
    }
}
