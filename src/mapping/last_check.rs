//! Checks what a search for a mapping returns, with none of the code that found it.
//!
//! The searches price placements by their own tables and running sums. This reads only the design.

use itertools::Itertools;

use crate::application::{Core, Task};
use crate::base::error::{Error, Result};
use crate::design::{Design, MappedDesign, exceeds};

/// A running sum over millions of moves drifts by less than this share.
const ROUNDING: f64 = 1e-6;

fn refuse(flaw: String) -> Result<()> {
    Err(Error::failed_check("the mapping", flaw))
}

/// `found` must keep the pins and `allowed` of `given`, and give each core a terminal of its own. If it meets its
/// limits, it must not cost less than the `bound` that is claimed for all mappings that do.
pub(crate) fn check(
    given: &Design,
    found: &MappedDesign,
    bound: f64,
    meets_limits: bool,
) -> Result<()> {
    if let Some(switch) = found.terminals.iter().duplicates().next() {
        return refuse(format!("two cores are on switch {switch}"));
    }
    check_binding(given, found)?;
    let mut cores = itertools::izip!(given.cores(), &given.pins, &found.terminals);
    if let Some((core, ..)) =
        cores.find(|&(_, pin, at)| pin.is_some_and(|pin| pin.switch != at.switch))
    {
        return refuse(format!("the pinned core `{core}` has moved"));
    }
    for (&core, switches) in &given.settings.allowed {
        if !switches.contains(&found.terminals[core.index()].switch.number()) {
            return refuse(format!("`{}` is not allowed there", given.application.core_name(core)));
        }
    }
    match found.minimised_cost() {
        cost if meets_limits && cost < bound * (1.0 - ROUNDING) => {
            refuse(format!("it costs {cost}, which is under the lower bound of {bound}"))
        }
        _ => Ok(()),
    }
}

/// Every core must bear its tasks' loads. Where the search has bound the tasks, each must also be on
/// the core and the switch that `given` asks for.
fn check_binding(given: &Design, found: &MappedDesign) -> Result<()> {
    let (workload, tasks) = (&given.settings.workload, &given.application.task_graph().cores);
    let Some(binding) = &found.application.binding else { return Ok(()) };
    let mut loads = vec![0.0; found.cores()];
    for (task, core) in binding.cores.iter().enumerate() {
        loads[core.index()] += workload.load(Task::from_index(task));
    }
    let asked = workload.capacity.filter(|_| given.settings.imbalance.is_none());
    for (core, capacity) in (0..loads.len()).cartesian_product(asked.or(found.core_capacity())) {
        if exceeds(loads[core], capacity) {
            let (name, load) = (&found.application.cores[core], loads[core]);
            return refuse(format!("core `{name}` has a load of {load}, over {capacity}"));
        }
    }
    let Some(open) = &workload.open else { return Ok(()) };
    let switch = |core: Core| found.terminals[core.index()].switch.number();
    let core = |task: &Task| binding.cores[task.index()];
    let astray = (0..tasks.len()).map(Task::from_index).find(|task| {
        open.cores[task.index()].is_some_and(|named| named != core(task))
            || open.task_pins.get(task).is_some_and(|&pin| pin != switch(core(task)))
            || workload.task_switches.get(task).is_some_and(|it| !it.contains(&switch(core(task))))
    });
    if let Some(task) = astray {
        return refuse(format!("task `{}` is not where the design asks", tasks[task.index()]));
    }
    let pins = open.core_pins.iter().map(|(&core, pin)| (core, std::slice::from_ref(pin)));
    let lists = workload.core_switches.iter().map(|(&core, own)| (core, own.as_slice()));
    match pins.chain(lists).find(|(core, own)| !own.contains(&switch(*core))) {
        Some((core, _)) => refuse(format!("core `{}` has moved", open.names[core.index()])),
        None => Ok(()),
    }
}

/// The search's own figure for the cost, on which its proof rests, must be the real one.
pub(super) fn check_cost(found: &MappedDesign, claimed: f64) -> Result<()> {
    match found.minimised_cost() {
        cost if (cost - claimed).abs() > ROUNDING * cost => {
            refuse(format!("it costs {cost}, and not {claimed}"))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_mapping_is_caught() {
        let file = "{flows: [{from: a, to: b, volume: 2}], mesh: 1x3, mapping: {a: 1}}";
        let given = Design::from_yaml(file).unwrap();
        let on = |switches: [usize; 2]| {
            let network = given.network().unwrap();
            given.place(&network, switches.map(|it| network.named_terminal(it).unwrap()).into())
        };
        let flaw = |outcome: Result<()>| outcome.unwrap_err().problem();
        assert!(
            check(&given, &on([1, 2]), 2.0, true).is_ok() && check_cost(&on([1, 3]), 4.0).is_ok()
        );
        assert!(flaw(check(&given, &on([1, 1]), 0.0, true)).contains("two cores"));
        assert!(flaw(check(&given, &on([2, 3]), 2.0, true)).contains("`a` has moved"));
        assert!(flaw(check(&given, &on([1, 2]), 3.0, true)).contains("lower bound"));
        assert!(flaw(check_cost(&on([1, 3]), 2.0)).contains("costs 4"));
    }
}
