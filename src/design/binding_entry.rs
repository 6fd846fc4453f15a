//! The keys of a design file that make its nodes tasks: checked, and written back.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::checker::{Checker, Node, entries};
use super::workload::{OpenBinding, Workload};
use super::{Design, exceeds};
use crate::application::{Application, Core, Task};
use crate::base::error::{Error, Result};
use crate::base::text::{figure, near_match, short_list};
use crate::files::Step::{Field, Item, KeyOf};
use crate::files::{DesignFile, Pairs, check_amount, check_positive};
use crate::network::Network;

/// The names that stand for cores in a file with a `binding`. Its `cores` may list the cores or the
/// tasks, and lists the cores if it has one that a task is bound to.
pub(super) fn core_names(file: &DesignFile) -> FxHashSet<&str> {
    let binding = entries(&file.binding);
    let mut cores: FxHashSet<&str> = binding.iter().map(|entry| entry.1.as_str()).collect();
    let listed = file.cores.iter().flatten().map(String::as_str);
    if listed.clone().any(|name| cores.contains(name)) {
        let ends = file.flows.iter().flat_map(|flow| [&flow.from, &flow.to]);
        let keys =
            binding.iter().map(|it| &it.0).chain(entries(&file.loads).iter().map(|it| &it.0));
        let tasks: FxHashSet<&str> = ends.chain(keys).map(String::as_str).collect();
        cores.extend(listed.filter(|name| !tasks.contains(name)));
    }
    cores
}

/// Frees every task of its core, and warns of what went with the cores.
pub(super) fn unbind(file: &mut DesignFile) -> Option<String> {
    let cores: FxHashSet<String> = core_names(file).into_iter().map(str::to_owned).collect();
    let bound = file.binding.replace(Pairs(Vec::new())).into_iter().flat_map(|pairs| pairs.0);
    let tasks = bound.map(|entry| entry.0).collect_vec();
    if tasks.is_empty() {
        return None;
    }
    let listed = file.cores.take().into_iter().flatten().filter(|name| !cores.contains(name));
    let ends = file.flows.iter().flat_map(|flow| [&flow.from, &flow.to]).cloned();
    file.cores = Some(listed.chain(tasks).chain(ends).unique().collect());
    let tasks: FxHashSet<&String> = file.cores.iter().flatten().collect();
    let is_core = |name: &String| cores.contains(name) && !tasks.contains(name);
    let gone = file.allowed.as_mut()?.0.extract_if(.., |it| is_core(&it.0)).collect_vec();
    let names = short_list(gone.iter().map(|it| &it.0), 6);
    (!gone.is_empty()).then(|| format!("⟦remap⟧ also sets aside `allowed` for the cores {names}"))
}

impl<'a> Checker<'a> {
    /// Its nodes' loads, and the most that a core may carry.
    pub fn workload(&self, file: &DesignFile) -> Result<Workload> {
        let mut loads = vec![None; if file.loads.is_some() { self.names.len() } else { 0 }];
        for (index, (name, load)) in entries(&file.loads).iter().enumerate() {
            let key = [Field("loads"), KeyOf(index)];
            let task = self.at(&key, self.known_core(name))?;
            let load = self.at(&[Field("loads"), Item(index)], check_amount("the load", *load))?;
            if loads[task.index()].replace(load).is_some() {
                let error = Error::input(format!("`{name}` is repeated in `loads`"));
                return self.at(&key, Err(error.help("keep one of its loads")));
            }
        }
        let capacity = file.core_capacity.map(|it| check_positive("the core capacity", it));
        let capacity = self.at(&[Field("core_capacity")], capacity.transpose())?;
        let mut loads = loads.into_iter().map(|load| load.unwrap_or(1.0)).collect_vec();
        if loads.iter().all(|&load| load == 1.0) {
            loads.clear();
        }
        Ok(Workload { loads, capacity, ..Workload::default() })
    }

    /// Turns a checker of the tasks into one of their cores, which still knows the tasks' names.
    pub fn bind(mut self, file: &DesignFile, core_names: &FxHashSet<&str>) -> Result<Self> {
        let mut cores = Self::new(self.blame, Node::Core);
        cores.listed(file.cores.as_deref().unwrap_or_default(), |it| core_names.contains(it))?;
        cores.cores_of_tasks = vec![None; self.names.len()];
        for (index, (task, core)) in entries(&file.binding).iter().enumerate() {
            let key = [Field("binding"), KeyOf(index)];
            let own = self.at(&key, self.known_core(task))?;
            let core = cores.core_or_new(core);
            let core = self.at(&[Field("binding"), Item(index)], core)?;
            if cores.cores_of_tasks[own.index()].replace(core).is_some() {
                let error = Error::input(format!("task `{task}` is repeated in the binding"));
                return self.at(&key, Err(error.help("keep one of its cores")));
            }
        }
        cores.warnings = std::mem::take(&mut self.warnings);
        cores.warnings.extend(misspelt(file, &self.names, &cores.cores_of_tasks));
        cores.tasks = std::mem::take(&mut self.ids);
        Ok(cores)
    }

    /// The application of a complete binding, whose cores must bear their loads.
    pub fn bound(&self, graph: Application, workload: &Workload) -> Result<Application> {
        let cores = self.cores_of_tasks.iter().flatten().copied().collect();
        let application = Application::bound(&Arc::new(graph), self.names.clone(), cores);
        let loads = workload.core_loads(&application).into_iter().zip(&application.cores);
        for ((load, core), capacity) in loads.cartesian_product(workload.capacity) {
            if exceeds(load, capacity) {
                let [load, capacity] = [load, capacity].map(figure);
                let error = Error::input(format!(
                    "core `{core}` has a load of {load}, above the core capacity of {capacity}"
                ));
                let hint = "raise the capacity, or bind the tasks afresh with ⟦bind⟧ and ⟦remap⟧";
                return self.at(&[Field("core_capacity")], Err(error.help(hint)));
            }
        }
        Ok(application)
    }

    /// What the file settles of a binding that is not complete.
    pub fn open_binding(
        &self,
        file: &DesignFile,
        network: &Network,
        workload: &Workload,
    ) -> Result<OpenBinding> {
        let spares = [("spares", &file.spares), ("alternates", &file.alternates)];
        if let Some((key, _)) = spares.into_iter().find(|it| !entries(it.1).is_empty()) {
            let unbound = self.cores_of_tasks.iter().filter(|core| core.is_none()).count();
            let problem =
                format!("`{key}` needs every task bound, and `binding` leaves out {unbound}");
            let hint = "bind every task, or set the mapping and the spare links aside with ⟦remap⟧";
            return self.at(&[Field(key)], Err(Error::input(problem).help(hint)));
        }
        let (names, cores) = (self.names.clone(), self.cores_of_tasks.clone());
        let mut open = OpenBinding { names, cores, ..OpenBinding::default() };
        for (index, (name, number)) in entries(&file.mapping).iter().enumerate() {
            let key = [Field("mapping"), KeyOf(index)];
            let (node, id) = self.at(&key, self.core_or_task(name))?;
            let (pins, allowed) = match node {
                Node::Core => (&mut open.core_pins, &workload.core_switches),
                Node::Task => (&mut open.task_pins, &workload.task_switches),
            };
            let switch = self.seat(network, (node, name), *number, allowed.get(&id));
            self.at(&[Field("mapping"), Item(index)], switch)?;
            if pins.insert(id, *number).is_some() {
                let error = Error::input(format!("{node} `{name}` is repeated in the mapping"));
                return self.at(&key, Err(error.help("keep one of its switches")));
            }
        }
        Ok(open)
    }
}

/// A bound task with no flow, beside an unbound one of nearly its name, is likely a slip.
fn misspelt(file: &DesignFile, tasks: &[String], cores: &[Option<Core>]) -> Option<String> {
    /// Each is compared with every unbound task.
    const MOST_COMPARED: usize = 10;
    let unbound = tasks.iter().zip(cores).filter(|it| it.1.is_none()).map(|it| it.0.as_str());
    unbound.clone().next()?;
    let busy: FxHashSet<&String> = file.flows.iter().flat_map(|it| [&it.from, &it.to]).collect();
    let idle = entries(&file.binding).iter().map(|it| &it.0).filter(|it| !busy.contains(it));
    idle.take(MOST_COMPARED).find_map(|task| {
        let near = near_match(task, unbound.clone())?;
        Some(format!("the bound task `{task}` has no flow, and `{near}` no core; are they one?"))
    })
}

/// Puts the design's loads and its binding into `file`, which has its cores and its flows.
pub(super) fn write(design: &Design, file: &mut DesignFile) {
    let (application, workload) = (&design.application, &design.settings.workload);
    let tasks = &application.task_graph().cores;
    file.loads = Pairs::non_empty(tasks.iter().cloned().zip(workload.loads.iter().copied()));
    file.core_capacity = workload.capacity;
    let (names, cores) = match (&workload.open, &application.binding) {
        (Some(open), _) => (&open.names, open.cores.clone()),
        (_, Some(binding)) => {
            (&application.cores, binding.cores.iter().copied().map(Some).collect())
        }
        _ => return,
    };
    let [task, core] = [tasks, names].map(|names| move |id: &Task| names[id.index()].clone());
    let bound =
        tasks.iter().zip(&cores).filter_map(|(name, own)| Some((name.clone(), core(&(*own)?))));
    file.binding = Some(Pairs(bound.collect()));
    let of_cores = workload.core_switches.iter().map(|(id, own)| (core(id), own.clone()));
    let of_tasks = workload.task_switches.iter().map(|(id, own)| (task(id), own.clone()));
    file.allowed = Pairs::non_empty(of_cores.chain(of_tasks));
    if let Some(open) = &workload.open {
        let of_cores = open.core_pins.iter().map(|(id, &own)| (core(id), own));
        let of_tasks = open.task_pins.iter().map(|(id, &own)| (task(id), own));
        file.mapping = Pairs::non_empty(of_cores.chain(of_tasks));
        if cores.iter().flatten().unique().count() < names.len() {
            // A core without a task must be listed, and `loads` then tells the tasks from the cores.
            file.cores = Some(names.iter().chain(tasks).unique().cloned().collect());
            let loads = (0..tasks.len()).map(|it| workload.load(Task::from_index(it)));
            file.loads = Pairs::non_empty(tasks.iter().cloned().zip(loads));
        }
    }
}
