//! Breaks the task graph's cycles at light flows.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Flow;

/// Takes flows from the heaviest down; one that would close a cycle is feedback. Among equal
/// volumes the later flow gives way. No mapping is involved, so all mappings get the same choice.
pub(super) fn pick(cores: usize, flows: &[Flow]) -> Vec<bool> {
    let mut reaches = vec![FixedBitSet::with_capacity(cores); cores];
    for (core, reached) in reaches.iter_mut().enumerate() {
        reached.insert(core);
    }
    let mut feedback = vec![false; flows.len()];
    for (index, flow) in
        flows.iter().enumerate().sorted_by(|a, b| b.1.volume.total_cmp(&a.1.volume))
    {
        let (from, to) = (flow.from.index(), flow.to.index());
        feedback[index] = flow.feedback || reaches[to].contains(from);
        if !feedback[index] && !reaches[from].contains(to) {
            let onward = reaches[to].clone();
            for reached in
                reaches.iter_mut().filter(|reached| reached.contains(from) && !reached.contains(to))
            {
                reached.union_with(&onward);
            }
        }
    }
    feedback
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::application::Core;

    fn flow(from: usize, to: usize, volume: f64, feedback: bool) -> Flow {
        Flow {
            from: Core::from_index(from),
            to: Core::from_index(to),
            volume,
            feedback,
            max_hops: None,
            priority: 1.0,
        }
    }

    #[test]
    fn a_cycle_breaks_at_its_lightest_flow() {
        let ring = [flow(0, 1, 5.0, false), flow(1, 2, 1.0, false), flow(2, 0, 3.0, false)];
        assert_eq!(pick(3, &ring), [false, true, false]);
    }

    #[test]
    fn a_marked_flow_spares_the_others() {
        let ring = [flow(0, 1, 5.0, true), flow(1, 2, 1.0, false), flow(2, 0, 3.0, false)];
        assert_eq!(pick(3, &ring), [true, false, false]);
    }
}
