//! Tasks that share cores. The models read the flows between the cores, which are the tasks' flows
//! merged; only an iteration is timed on the tasks themselves.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Application, Core, Flow};

/// A task's position in its task graph, which calls its nodes cores.
pub(crate) type Task = Core;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binding {
    /// The tasks and their flows.
    pub graph: Arc<Application>,
    /// Each task's core.
    pub cores: Vec<Core>,
    /// For each flow between tasks, the flow between cores that carries it, unless it stays inside.
    pub carriers: Vec<Option<u32>>,
}

impl Application {
    /// The cores called `names`, with each task of `graph` on its core in `cores`.
    pub fn bound(graph: &Arc<Self>, names: Vec<String>, cores: Vec<Core>) -> Self {
        let (mut flows, mut seen) = (Vec::<Flow>::new(), FxHashMap::default());
        let carrier = |flow: &Flow| {
            let [from, to] = [flow.from, flow.to].map(|task| cores[task.index()]);
            let merged = Flow { from, to, ..*flow };
            match seen.entry((from, to)) {
                _ if from == to => None,
                Entry::Occupied(first) => {
                    flows[*first.get() as usize].absorb(merged);
                    Some(*first.get())
                }
                Entry::Vacant(slot) => {
                    flows.push(merged);
                    Some(*slot.insert(flows.len() as u32 - 1))
                }
            }
        };
        let carriers = graph.flows.iter().map(carrier).collect();
        Self {
            name: graph.name.clone(),
            source: graph.source.clone(),
            unit: graph.unit.clone(),
            cores: names,
            flows,
            binding: Some(Arc::new(Binding { graph: graph.clone(), cores, carriers })),
        }
    }

    /// The graph that the user gave. Without a binding, each core is its own task.
    pub fn task_graph(&self) -> &Self {
        self.binding.as_ref().map_or(self, |binding| &binding.graph)
    }

    #[inline]
    pub fn core_of(&self, task: Task) -> Core {
        self.binding.as_ref().map_or(task, |binding| binding.cores[task.index()])
    }

    /// The flow between cores that carries the task graph's flow at `index`, unless it stays inside.
    #[inline]
    pub fn carrier(&self, index: usize) -> Option<usize> {
        self.binding.as_ref().map_or(Some(index), |it| it.carriers[index].map(|it| it as usize))
    }

    /// Each core's tasks, in order.
    pub fn tasks_by_core(&self) -> Vec<Vec<Task>> {
        let mut tasks = vec![Vec::new(); self.cores.len()];
        for task in (0..self.task_graph().cores.len()).map(Task::from_index) {
            tasks[self.core_of(task).index()].push(task);
        }
        tasks
    }
}
