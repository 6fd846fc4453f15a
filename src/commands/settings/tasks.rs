//! The flags that make a graph's nodes tasks, which share cores.

use super::placement::Percent;
use crate::base::error::{Error, Result};
use crate::base::text::{counted, figure};
use crate::binding::USUAL_IMBALANCE;
use crate::commands::context::Context;
use crate::commands::request::settings;
use crate::design::Design;
use crate::files::check_positive;

settings! {
    struct TaskSettings {
        /// The graph's nodes are tasks, which may share the network's cores; with ⟦remap⟧, set aside
        /// the file's binding too
        bind: bool => listed_under("Tasks"),
        /// The most load on a core [default: the file's, else by ⟦imbalance⟧]
        core_capacity: Option<f64> => value("LOAD").conflicts(&["imbalance"]).listed_under("Tasks"),
        /// How far over the mean load a core may go, rounded up to what can be met [default: 3]
        imbalance: Option<Percent> => value("PERCENT").listed_under("Tasks"),
        /// The column or attribute that holds a task's load, or `none` for 1 each [default: found by
        /// its name]
        load: Option<String> => value("NAME").listed_under("Tasks"),
    }
}

impl TaskSettings {
    pub fn check(&self) -> Result<()> {
        if self.load.is_some() && !self.bind {
            return Err(Error::input(
                "⟦load⟧ says how to read the loads of tasks that are to be bound",
            )
            .help("add ⟦bind⟧"));
        }
        if self.core_capacity.is_some() && self.imbalance.is_some() {
            return Err(Error::input("⟦core-capacity⟧ cannot be used with ⟦imbalance⟧")
                .help("keep one of them"));
        }
        self.core_capacity.map_or(Ok(()), |it| check_positive("⟦core-capacity⟧", it).map(drop))
    }

    /// Refuses a capacity for a design that has no tasks.
    pub fn check_against(&self, design: &Design) -> Result<()> {
        let given = [
            ("core-capacity", self.core_capacity.is_some()),
            ("imbalance", self.imbalance.is_some()),
        ];
        match given.into_iter().find(|it| it.1 && !design.has_tasks()) {
            Some((name, _)) => Err(Error::input(format!("⟦{name}⟧ is for tasks"))
                .help("add ⟦bind⟧, so that the graph's nodes are tasks")),
            None => Ok(()),
        }
    }

    /// Warns of what `design` gives these flags, or its own keys, nothing to do for.
    pub fn note_unused(&self, design: &Design, context: &Context) {
        let workload = &design.settings.workload;
        if design.application.binding.is_some() {
            let reason = "the file binds every task; ⟦bind⟧ with ⟦remap⟧ sets that aside";
            let flags = if self.core_capacity.is_some() { 1 } else { 2 };
            context.has_no_effect(&["imbalance", "bind"][..flags], reason);
        } else if !design.is_unbound()
            && (workload.capacity.is_some() || !workload.loads.is_empty())
        {
            context.warn("the file's `loads` and `core_capacity` change nothing without ⟦bind⟧");
        }
    }
}

/// Says how the tasks of an unbound design are about to be bound.
pub(super) fn announce(design: &Design, context: &Context) -> Result<()> {
    let (settings, network) = (&design.settings, design.network()?);
    let capacity = settings.workload.capacity.filter(|_| settings.imbalance.is_none());
    if design.network.is_none() {
        let why = match settings.workload.capacity {
            Some(_) => ", the smallest near-square that the tasks were packed into",
            None => "; ⟦mesh⟧ or ⟦core-capacity⟧ sets another",
        };
        context.note(&format!("no mesh is given: taking {}{why}", network.shape().size_in_words()));
    }
    let most = capacity.map_or_else(
        || {
            format!(
                "{}% over the mean, rounded up to a whole number if the loads are whole, and to what can be met",
                figure(settings.imbalance.unwrap_or(USUAL_IMBALANCE))
            )
        },
        figure,
    );
    let tasks = design.pins.len();
    context.note(&format!(
        "binding {} with a load of {} to {}, each with at most {most}",
        counted(tasks, "task"),
        figure(settings.workload.total_load(tasks)),
        counted(network.terminal_count().saturating_sub(design.spare_core_count()), "core"),
    ));
    Ok(())
}
