//! The names and the flows of a design file, and the place to blame for each fault.

use std::collections::hash_map::Entry;
use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::network_entry::Blame;
use crate::application::{Core, Flow, Task};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, near_match, short_list};
use crate::files::Step::{Field, Item};
use crate::files::{
    FlowEntry, Pairs, Step, check_amount, check_max_hops, check_new_core, check_new_task,
    check_positive,
};

pub(super) fn entries<K, V>(pairs: &Option<Pairs<K, V>>) -> &[(K, V)] {
    pairs.as_ref().map_or(&[], |pairs| &pairs.0)
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Node {
    Core,
    Task,
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["core", "task"][*self as usize])
    }
}

pub(super) struct Checker<'a> {
    pub blame: Blame<'a>,
    /// What `names` are.
    node: Node,
    pub names: Vec<String>,
    pub ids: FxHashMap<String, Core>,
    /// Where the cores run tasks: those by their names, and each one's core.
    pub tasks: FxHashMap<String, Task>,
    pub cores_of_tasks: Vec<Option<Core>>,
    pub warnings: Vec<String>,
}

impl<'a> Checker<'a> {
    pub fn new(blame: Blame<'a>, node: Node) -> Self {
        let (names, ids, tasks, cores_of_tasks, warnings) = Default::default();
        Self { blame, node, names, ids, tasks, cores_of_tasks, warnings }
    }

    pub fn at<T>(&self, path: &[Step], result: Result<T>) -> Result<T> {
        result.map_err(|error| (self.blame)(path, error))
    }

    fn add_core(&mut self, name: &str) -> Result<Core> {
        match self.node {
            Node::Core => check_new_core(name, self.names.len())?,
            Node::Task => check_new_task(name, self.names.len())?,
        }
        let core = Core::from_index(self.names.len());
        self.names.push(name.to_owned());
        self.ids.insert(name.to_owned(), core);
        Ok(core)
    }

    pub fn core_or_new(&mut self, name: &str) -> Result<Core> {
        self.ids.get(name).copied().map_or_else(|| self.add_core(name), Ok)
    }

    pub fn known_core(&self, name: &str) -> Result<Core> {
        self.ids.get(name).copied().ok_or_else(|| self.unknown(&self.node.to_string(), name, []))
    }

    fn unknown<'n>(
        &'n self,
        what: &str,
        name: &str,
        more: impl IntoIterator<Item = &'n str>,
    ) -> Error {
        let known = self.names.iter().map(String::as_str).chain(more).collect_vec();
        Error::input(format!("unknown {what} `{name}`")).help(
            match near_match(name, known.clone()) {
                Some(near) => format!("did you mean `{near}`?"),
                None if known.is_empty() => "bind a task to it, under `binding`".to_owned(),
                None => format!("add it to `cores`, or use one of: {}", short_list(known, 12)),
            },
        )
    }

    /// What a key of `mapping` or of `allowed` names.
    pub fn core_or_task(&self, name: &str) -> Result<(Node, Core)> {
        match (self.ids.get(name).copied(), self.tasks.get(name).copied()) {
            (Some(core), Some(task)) if self.cores_of_tasks[task.index()] != Some(core) => {
                Err(Error::input(format!("`{name}` is both a core, and a task on another core"))
                    .help("rename one of them"))
            }
            (Some(core), _) => Ok((Node::Core, core)),
            (_, Some(task)) => Ok((Node::Task, task)),
            _ if self.tasks.is_empty() => self.known_core(name).map(|core| (Node::Core, core)),
            _ => {
                let tasks = self.tasks.iter().sorted_by_key(|it| it.1).map(|it| it.0.as_str());
                Err(self.unknown("core or task", name, tasks))
            }
        }
    }

    /// Adds those of the names under `cores` that `count`.
    pub fn listed(&mut self, names: &[String], counts: impl Fn(&str) -> bool) -> Result<()> {
        for (index, name) in names.iter().enumerate().filter(|it| counts(it.1)) {
            let (node, is_known) = (self.node, self.ids.contains_key(name));
            let added = match is_known {
                true => Err(Error::input(format!("{node} `{name}` is repeated"))
                    .help(format!("list each {node} once"))),
                false => self.add_core(name),
            };
            self.at(&[Field("cores"), Item(index)], added)?;
        }
        Ok(())
    }

    /// Drops flows that never enter the network, and adds up repeated ones.
    pub fn flows(&mut self, entries: &[FlowEntry], cores_are_listed: bool) -> Result<Vec<Flow>> {
        let mut flows: Vec<Flow> = Vec::with_capacity(entries.len());
        let mut seen: FxHashMap<(Core, Core), usize> = FxHashMap::default();
        seen.reserve(entries.len());
        let (mut loops, mut empty, mut repeats) = (Vec::new(), Vec::new(), Vec::new());
        for (index, entry) in entries.iter().enumerate() {
            let path = |key: &'static str| [Field("flows"), Item(index), Field(key)];
            let mut end = |key: &'static str, name: &str| {
                let core = match self.ids.get(name) {
                    Some(&core) => Ok(core),
                    None if cores_are_listed => self.known_core(name),
                    None => self.add_core(name),
                };
                self.at(&path(key), core)
            };
            let (from, to) = (end("from", &entry.from)?, end("to", &entry.to)?);
            let volume = self.at(&path("volume"), check_amount("the volume", entry.volume))?;
            let max_hops = entry.max_hops.map(|hops| check_max_hops(hops.into())).transpose();
            let priority = entry.priority.map_or(Ok(1.0), |it| check_positive("`priority`", it));
            let flow = Flow {
                from,
                to,
                volume,
                feedback: entry.feedback,
                max_hops: self.at(&path("max_hops"), max_hops)?,
                priority: self.at(&path("priority"), priority)?,
            };
            match seen.entry((from, to)) {
                _ if from == to => loops.push(entry),
                _ if volume == 0.0 => empty.push(entry),
                Entry::Occupied(first) => {
                    flows[*first.get()].absorb(flow);
                    repeats.push(entry);
                }
                Entry::Vacant(slot) => {
                    slot.insert(flows.len());
                    flows.push(flow);
                }
            }
        }
        self.warn_of(&loops, "left out as self-loops, which never enter the network");
        self.warn_of(&empty, "left out for a volume of zero");
        self.warn_of(&repeats, "repeated, so the volumes were added up");
        if flows.is_empty() {
            let error = Error::input(format!("there is no traffic between two {}s", self.node))
                .help("add a flow such as {from: cpu, to: mem, volume: 128}");
            return self.at(&[Field("flows")], Err(error));
        }
        Ok(flows)
    }

    fn warn_of(&mut self, entries: &[&FlowEntry], what: &str) {
        if !entries.is_empty() {
            let list = short_list(
                entries.iter().map(|entry| format!("{} -> {}", entry.from, entry.to)),
                3,
            );
            self.warnings.push(format!("{} {what}: {list}", counted(entries.len(), "flow")));
        }
    }

    /// Names that differ only in case, or that are the same number, are likely one core.
    pub fn warn_of_lookalikes(&mut self) {
        let likeness = |name: &str| match name.parse::<f64>() {
            Ok(number) if number.abs() < 1e15 => number.to_string(),
            _ => name.trim().to_lowercase().nfc().collect(),
        };
        let sorted = self.names.iter().map(|name| (likeness(name), name)).sorted();
        if let Some(((_, a), (_, b))) = sorted.tuple_windows().find(|(a, b)| a.0 == b.0) {
            self.warnings.push(format!("`{a}` and `{b}` look alike, but are two {}s", self.node));
        }
    }
}
