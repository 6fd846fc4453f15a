//! Which tasks each core runs. For a design without tasks, all of this is empty.

use itertools::Itertools;
use serde_json::{Value, json};

use super::{Table, figure};
use crate::base::text::{counted, short_list};
use crate::design::MappedDesign;

/// `62.5%`. Only none is shown as 0%, and only all as 100%.
pub(super) fn share(share: f64) -> String {
    match format!("{:.1}%", 100.0 * share) {
        rounded if rounded == "0.0%" && share > 0.0 => "under 0.1%".to_owned(),
        rounded if rounded == "100.0%" && share < 1.0 => "over 99.9%".to_owned(),
        rounded => rounded,
    }
}

pub(super) fn json(design: &MappedDesign) -> Value {
    design.application.binding.as_ref().map_or(json!({}), |binding| {
        json!({
            "tasks": binding.cores.len(),
            "core_capacity": design.core_capacity(),
            "core_loads": design.core_loads().collect::<Value>(),
            "internal_share": design.internal_share(),
        })
    })
}

/// Each core with its load and the first `most` of its tasks, in the order of the switches.
pub(super) fn table(design: &MappedDesign, most: usize) -> Option<Table> {
    let graph = &design.application.binding.as_ref()?.graph;
    let cores = itertools::izip!(
        &design.terminals,
        design.core_loads(),
        design.application.tasks_by_core()
    );
    let mut table = Table::new(["Core", "Switch", "Load", "Tasks", ""]);
    for (own, (core, load), tasks) in cores.sorted_by_key(|it| it.0) {
        let names = short_list(tasks.iter().map(|&task| graph.core_name(task)), most);
        let switch = design.network.label(own.switch);
        table.row([core.to_owned(), switch, figure(load), tasks.len().to_string(), names]);
    }
    Some(table)
}

/// The table for a terminal, which a long list would flood.
pub(super) fn text(design: &MappedDesign) -> Option<String> {
    const MOST_TASKS: usize = 4;
    const MOST_CORES: usize = 64;
    let mut table = table(design, MOST_TASKS)?;
    let rest = match table.rows.drain(MOST_CORES.min(table.rows.len())..).count() {
        0 => String::new(),
        rest => format!("and {}; --json has them all\n", counted(rest, "more core")),
    };
    Some(format!("{table}{rest}"))
}

/// The fullest core, and the traffic that the network is spared.
pub(super) fn add_rows(table: &mut Table, design: &MappedDesign) {
    if design.application.binding.is_none() {
        return;
    }
    let loads = design.core_loads().map(|it| it.1).collect_vec();
    let mean = loads.iter().sum::<f64>()
        / (design.network.terminal_count() - design.settings.spare_cores) as f64;
    let capacity = design.core_capacity().map(|it| format!(", of a capacity of {}", figure(it)));
    let (most, mean) = (figure(loads.into_iter().fold(0.0, f64::max)), figure(mean));
    let capacity = capacity.unwrap_or_default();
    table.row(["Load on a core", &format!("at most {most}{capacity}; the mean is {mean}")]);
    table.row(["Inside cores", &format!("{} of the volume", share(design.internal_share()))]);
}

/// The key `task_response_times`.
pub(super) fn times_json(design: &MappedDesign, times: &[Option<f64>]) -> Value {
    let each = design.binding().zip(times);
    let each =
        each.map(|((task, core), time)| json!({"task": task, "core": core, "response_time": time}));
    if times.is_empty() { json!({}) } else { json!({"task_response_times": each.collect_vec()}) }
}

/// What a mean of response times is taken over, where that is not the cores.
pub(super) fn over_tasks(design: &MappedDesign) -> &'static str {
    if design.application.binding.is_some() { ", over the tasks" } else { "" }
}
