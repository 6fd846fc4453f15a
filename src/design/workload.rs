//! What a design says of its tasks: their loads, where they may run, and which cores they share.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::{Allowed, Design, MappedDesign, Settings};
use crate::application::{Application, Core, Task};
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::network::{Network, Terminal};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Workload {
    /// Each task's load. It is empty if all are 1.
    pub loads: Vec<f64>,
    /// The most load on a core.
    pub capacity: Option<f64>,
    /// `allowed` as it is given for tasks, and for the cores that `binding` names.
    pub task_switches: Allowed,
    pub core_switches: Allowed,
    /// Set until every task has its core. The design's application is then the task graph.
    pub open: Option<OpenBinding>,
}

/// What the user has settled of a binding that a search is to complete.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct OpenBinding {
    /// The cores that have a name already, and each task's core among them.
    pub names: Vec<String>,
    pub cores: Vec<Option<Core>>,
    /// `mapping`, with switches by their numbers.
    pub task_pins: BTreeMap<Task, usize>,
    pub core_pins: BTreeMap<Core, usize>,
    /// The switch of each spare core, where it is given. They join the cores once those are known.
    pub spare_cores: Vec<Option<usize>>,
}

impl Workload {
    pub fn load(&self, task: Task) -> f64 {
        self.loads.get(task.index()).copied().unwrap_or(1.0)
    }

    pub fn total_load(&self, tasks: usize) -> f64 {
        if self.loads.is_empty() { tasks as f64 } else { self.loads.iter().sum() }
    }

    /// Each core's load.
    pub fn core_loads(&self, application: &Application) -> Vec<f64> {
        let sum = |tasks: Vec<Task>| tasks.into_iter().fold(0.0, |sum, it| sum + self.load(it));
        application.tasks_by_core().into_iter().map(sum).collect()
    }

    /// The cores that a default network must hold for an open binding of so many `tasks`.
    pub(super) fn default_cores(&self, tasks: usize) -> usize {
        /// A small chip, which every command scores in seconds.
        const USUAL: usize = 16;
        let needed = self.capacity.map(|capacity| self.cores_to_pack(tasks, capacity));
        needed.unwrap_or(USUAL).clamp(2, tasks).max(self.named_cores())
    }

    /// How many cores the tasks take if each, from the heaviest on, goes where it fits most tightly.
    /// Their sum alone says too little: tasks of load 3 need a core each at a capacity of 5.
    fn cores_to_pack(&self, tasks: usize, capacity: f64) -> usize {
        let loads = (0..tasks).map(|task| self.load(Task::from_index(task)));
        // Each core's room and number. The bits of a figure of 0 or more rise with the figure.
        let mut rooms = BTreeSet::<(u64, usize)>::new();
        for load in loads.in_order_by(|a, b| b.total_cmp(a)) {
            let least = (load - capacity * 1e-10).max(0.0).to_bits();
            let tightest = rooms.range((least, 0)..).next().copied();
            let (room, core) = tightest.unwrap_or((capacity.to_bits(), rooms.len()));
            rooms.remove(&(room, core));
            rooms.insert(((f64::from_bits(room) - load).max(0.0).to_bits(), core));
        }
        rooms.len()
    }

    pub(super) fn named_cores(&self) -> usize {
        self.open.as_ref().map_or(0, |open| open.names.len())
    }

    pub(super) fn has_pins(&self) -> bool {
        self.open.as_ref().is_some_and(|it| {
            !it.task_pins.is_empty()
                || !it.core_pins.is_empty()
                || it.spare_cores.iter().any(Option::is_some)
        })
    }

    pub(super) fn has_allowed(&self) -> bool {
        !self.task_switches.is_empty() || !self.core_switches.is_empty()
    }

    /// The switches that each core may take, for itself and for all its tasks. A list may be empty.
    pub(super) fn allowed(&self, application: &Application) -> Allowed {
        let mut allowed = self.core_switches.clone();
        for (&task, switches) in &self.task_switches {
            let own = allowed.entry(application.core_of(task)).or_insert_with(|| switches.clone());
            own.retain(|switch| switches.binary_search(switch).is_ok());
        }
        allowed
    }
}

impl Design {
    /// Whether its nodes are tasks, some of which have no core yet. [`map`](crate::map) binds them.
    pub fn is_unbound(&self) -> bool {
        self.settings.workload.open.is_some()
    }

    /// Whether its flows are between tasks, bound or not.
    pub(crate) fn has_tasks(&self) -> bool {
        self.is_unbound() || self.application.binding.is_some()
    }

    /// The cores that there are so far.
    pub(crate) fn named_cores(&self) -> &[String] {
        self.settings.workload.open.as_ref().map_or(&self.application.cores, |open| &open.names)
    }

    /// The design of its cores and their merged flows alone. It must be bound.
    pub(crate) fn without_tasks(mut self) -> Self {
        Arc::make_mut(&mut self.application).binding = None;
        Arc::make_mut(&mut self.settings).workload = Arc::default();
        self
    }

    /// Lets a core carry this many percent more than the mean load, in place of any `core_capacity`.
    /// That is rounded up to what the tasks can be packed into. The default is 3.
    ///
    /// # Errors
    ///
    /// If it is negative or no number.
    pub fn with_imbalance(mut self, percent: f64) -> Result<Self> {
        if !(percent >= 0.0 && percent.is_finite()) {
            return Err(Error::input(format!("the imbalance is {percent}%"))
                .of_setting("imbalance")
                .help("give ⟦imbalance⟧ a percentage of 0 or more"));
        }
        Arc::make_mut(&mut self.settings).imbalance = Some(percent);
        Ok(self)
    }

    /// Completes an open binding. `terminals` has the terminal of each task, and `named` that of each
    /// core with a name. The cores stay pinned only where the user has pinned them or their tasks, so
    /// the second design can be mapped again.
    pub(crate) fn bind(
        &self,
        network: &Network,
        capacity: f64,
        terminals: &[Terminal],
        named: &[Terminal],
    ) -> (MappedDesign, Self) {
        let workload = &self.settings.workload;
        let open = workload.open.as_ref().expect("only an open binding is completed");
        let (mut names, mut seats) = (open.names.clone(), named.to_vec());
        let (mut cores, mut is_used) = (network.by_terminal(None), network.by_terminal(false));
        named.iter().enumerate().for_each(|(core, &own)| cores[own] = Some(Core::from_index(core)));
        terminals.iter().for_each(|&own| is_used[own] = true);
        let prefix = free_prefix(["p", "core"], self.application.cores.iter().chain(&open.names));
        for own in network.terminals().filter(|&own| is_used[own]) {
            cores[own].get_or_insert_with(|| {
                names.push(format!("{prefix}{}", own.index() + 1));
                seats.push(own);
                Core::from_index(seats.len() - 1)
            });
        }
        let cores = terminals.iter().filter_map(|&own| cores[own]).collect();
        let application = Application::bound(&self.application, names, cores);
        let mut is_pinned = vec![false; seats.len()];
        let by_task = open.task_pins.keys().map(|&task| application.core_of(task));
        by_task.chain(open.core_pins.keys().copied()).for_each(|it| is_pinned[it.index()] = true);
        let workload =
            Workload { capacity: Some(capacity), open: None, ..Workload::clone(workload) };
        let settings = Settings {
            allowed: workload.allowed(&application),
            workload: Arc::new(workload),
            ..Settings::clone(&self.settings)
        };
        let bound = Self {
            application: Arc::new(application),
            settings: Arc::new(settings),
            network: Some(network.clone()),
            pins: seats.iter().zip(is_pinned).map(|(&own, is)| is.then_some(own)).collect(),
            ..self.clone()
        };
        (bound.place(network, seats), bound)
    }
}

/// `p`, or else a longer start that gives no core the name of a task or of another core.
pub(super) fn free_prefix<'a>(
    [first, second]: [&str; 2],
    taken: impl Iterator<Item = &'a String>,
) -> String {
    let stems = taken.map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()));
    let stems: rustc_hash::FxHashSet<&str> = stems.collect();
    let prefixes = std::iter::successors(Some(second.to_owned()), |last| Some(format!("{last}_")));
    let mut prefixes = std::iter::once(first.to_owned()).chain(prefixes);
    prefixes.find(|prefix| !stems.contains(prefix.as_str())).expect("the prefixes never end")
}

impl MappedDesign {
    /// Each task with its core. It is empty where the flows are between cores.
    pub fn binding(&self) -> impl Iterator<Item = (&str, &str)> {
        let tasks =
            self.application.binding.iter().flat_map(|it| it.graph.cores.iter().zip(&it.cores));
        tasks.map(|(task, &core)| (task.as_str(), self.application.core_name(core)))
    }

    /// Each core with the load of its tasks.
    pub fn core_loads(&self) -> impl Iterator<Item = (&str, f64)> {
        let loads = self.settings.workload.core_loads(&self.application);
        self.application.cores.iter().map(String::as_str).zip_eq(loads)
    }

    /// The most load on a core, if that is limited.
    pub fn core_capacity(&self) -> Option<f64> {
        self.settings.workload.capacity
    }

    /// Refuses work that needs traffic on the network. `what` follows "nothing".
    pub(crate) fn check_has_traffic(&self, what: &str) -> Result<()> {
        if self.flows().is_empty() {
            return Err(Error::input(format!(
                "every flow stays inside a core, so there is nothing {what}"
            ))
            .help("these tasks need no network; a lower core capacity spreads them"));
        }
        Ok(())
    }

    /// The share of the tasks' volume that stays inside cores, and never enters the network.
    pub fn internal_share(&self) -> f64 {
        let graph = self.application.task_graph();
        let flows = graph.flows.iter().enumerate();
        let inside = flows.filter(|it| self.application.carrier(it.0).is_none());
        inside.fold(0.0, |sum, it| sum + it.1.volume) / graph.volume()
    }
}
