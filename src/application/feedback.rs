//! Breaks the task graph's cycles at light flows.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Flow, MAX_CORES};
use crate::base::sorting::InOrder;

/// Takes flows from the heaviest down; one that would close a cycle is feedback. Among equal
/// volumes the later flow gives way. No mapping is involved, so all mappings get the same choice.
pub(super) fn pick(cores: usize, flows: &[Flow]) -> Vec<bool> {
    if cores > MAX_CORES {
        return pointing_back(cores, flows);
    }
    let (part, mut feedback) = (strong_components(cores, flows), vec![false; flows.len()]);
    // Both over the flows taken so far that could lie on a cycle.
    let mut reaches = vec![FixedBitSet::with_capacity(cores); cores];
    let mut senders = vec![Vec::new(); cores];
    for (index, flow) in
        flows.iter().enumerate().in_order_by(|a, b| b.1.volume.total_cmp(&a.1.volume))
    {
        let (from, to) = (flow.from.index(), flow.to.index());
        feedback[index] = flow.feedback || reaches[to].contains(from);
        if feedback[index] || part[from] != part[to] || reaches[from].contains(to) {
            continue;
        }
        let (mut onward, mut upstream) = (reaches[to].clone(), vec![from]);
        onward.insert(to);
        senders[to].push(from);
        while let Some(core) = upstream.pop() {
            if !reaches[core].contains(to) {
                reaches[core].union_with(&onward);
                upstream.extend(&senders[core]);
            }
        }
    }
    feedback
}

/// The rule above needs a bit for each pair of tasks. Among more than that allows, a flow on a cycle
/// is feedback if it goes to an earlier task.
fn pointing_back(tasks: usize, flows: &[Flow]) -> Vec<bool> {
    let unmarked: Vec<Flow> = flows.iter().copied().filter(|flow| !flow.feedback).collect();
    let part = strong_components(tasks, &unmarked);
    let goes_back =
        |flow: &Flow| flow.to < flow.from && part[flow.from.index()] == part[flow.to.index()];
    flows.iter().map(|flow| flow.feedback || goes_back(flow)).collect()
}

/// For each core, a number that it shares with those that it can reach and be reached by.
fn strong_components(cores: usize, flows: &[Flow]) -> Vec<usize> {
    let ends = flows.iter().map(|flow| (flow.from.index() as u32, flow.to.index() as u32));
    let mut part = vec![0; cores];
    for (number, members) in kosaraju_scc(&DiGraph::<(), ()>::from_edges(ends)).iter().enumerate() {
        members.iter().for_each(|core| part[core.index()] = number);
    }
    part
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::application::Core;
    use itertools::Itertools;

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
    fn a_flow_is_feedback_only_if_heavier_ones_lead_back() {
        use rand::RngExt;
        let random = &mut crate::Control::new().random(0);
        for _ in 0..200 {
            let pairs = (0..8).array_combinations().flat_map(|[a, b]| [(a, b), (b, a)]);
            let pairs = pairs.filter(|_| random.random_ratio(1, 4)).collect_vec();
            let flows =
                pairs.iter().map(|&(a, b)| flow(a, b, random.random(), false)).collect_vec();
            let mut taken = DiGraph::<(), ()>::new();
            let nodes = (0..8).map(|_| taken.add_node(())).collect_vec();
            let marked = flows.iter().zip(pick(8, &flows));
            for (flow, is_feedback) in marked.sorted_by(|a, b| b.0.volume.total_cmp(&a.0.volume)) {
                let (from, to) = (nodes[flow.from.index()], nodes[flow.to.index()]);
                assert_eq!(
                    is_feedback,
                    petgraph::algo::has_path_connecting(&taken, to, from, None)
                );
                taken.extend_with_edges((!is_feedback).then_some((from, to)));
            }
        }
    }

    #[test]
    fn among_very_many_tasks_only_a_flow_on_a_cycle_gives_way() {
        let flows = [(0, 1), (1, 2), (2, 0), (9, 3)].map(|(from, to)| flow(from, to, 1.0, false));
        assert_eq!(pick(MAX_CORES + 1, &flows), [false, false, true, false]);
    }

    #[test]
    fn a_marked_flow_spares_the_others() {
        let ring = [flow(0, 1, 5.0, true), flow(1, 2, 1.0, false), flow(2, 0, 3.0, false)];
        assert_eq!(pick(3, &ring), [true, false, false]);
    }
}
