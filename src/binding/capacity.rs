//! Settles a core's capacity, and says why tasks do not fit.

use itertools::Itertools;

use super::chip::Chip;
use super::graph::{Graph, Place};
use super::packing::{self, Packing};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::text::{counted, figure, short_list};
use crate::design::Design;
use crate::network::Network;

/// The percent over the mean load that a core may carry, as partitioners have it.
pub(crate) const USUAL_IMBALANCE: f64 = 3.0;

/// Sums of loads may pass a capacity by this share. It is less than the last check allows.
const ROUNDING: f64 = 1e-11;

/// What an error needs to name a vertex.
pub(super) struct Names<'a> {
    pub design: &'a Design,
    pub network: &'a Network,
    /// The vertex of each task, and then of each named core.
    pub vertices: &'a [u32],
}

impl Names<'_> {
    fn of(&self, vertex: usize) -> String {
        let node = self.vertices.iter().rposition(|&it| it as usize == vertex).unwrap_or(0);
        let (tasks, open) = (&self.design.application.cores, &self.design.settings.workload.open);
        match node.checked_sub(tasks.len()).zip(open.as_ref()) {
            Some((core, open)) => format!("core `{}`", open.names[core]),
            None => format!("task `{}`", tasks[node]),
        }
    }
}

/// The capacity, which `chip` then has too, and a binding that keeps to it.
pub(super) fn settle(
    names: &Names<'_>,
    graph: &Graph,
    chip: &mut Chip,
    control: &Control,
) -> Result<(f64, Vec<Place>)> {
    let settings = &names.design.settings;
    let balanced = packing::balanced(graph, chip).map_err(|crowd| {
        let cores = short_list(crowd.iter().map(|&vertex| names.of(vertex)), 8);
        Error::no_solution(format!("too few places are allowed to {cores}"))
            .help("allow them more switches, or move a pinned core")
    })?;
    let mut pack = |capacity: f64| {
        chip.capacity = capacity * (1.0 + ROUNDING);
        packing::within_capacity(graph, chip, &balanced, control)
    };
    if let Some(capacity) = settings.workload.capacity.filter(|_| settings.imbalance.is_none()) {
        return match pack(capacity) {
            Packing::Found(places) => Ok((capacity, places)),
            lacking => Err(refusal(names, graph, chip, capacity, &lacking)),
        };
    }
    let places = names.network.terminal_count();
    let fullest =
        |binding: &[Place]| graph.loads_on(binding, places).into_iter().fold(0.0, f64::max);
    let wanted = over_the_mean(graph, places, settings.imbalance.unwrap_or(USUAL_IMBALANCE));
    let mut best = match pack(wanted) {
        Packing::Found(places) => return Ok((wanted, places)),
        _ => balanced.clone(),
    };
    /// Each second try halves the gap, so this many leave a thousandth of it.
    const MOST_TRIES: usize = 20;
    let mut failed_at = wanted;
    for round in (0..MOST_TRIES).take_while(|_| control.stopped().is_none()) {
        let (met, halves) = (fullest(&best), round % 2 == 1);
        let capacity =
            if halves { (failed_at + met) / 2.0 } else { met * (1.0 - 100.0 * ROUNDING) };
        match pack(capacity) {
            Packing::Found(places) => best = places,
            _ if halves => failed_at = capacity,
            _ => break,
        }
    }
    let capacity = tidy(fullest(&best)).max(wanted);
    chip.capacity = capacity * (1.0 + ROUNDING);
    Ok((capacity, best))
}

/// A sum without the noise in its last digits, since it is saved.
fn tidy(sum: f64) -> f64 {
    format!("{sum:.12e}").parse().unwrap_or(sum)
}

/// So many `percent` over the mean load, and a whole number where the loads are.
fn over_the_mean(graph: &Graph, places: usize, percent: f64) -> f64 {
    let total = graph.total_load();
    let wanted = tidy((total / places as f64 * (1.0 + percent / 100.0)).min(total));
    graph.loads.iter().copied().fold(whole_like_the_loads(graph, wanted), f64::max)
}

fn whole_like_the_loads(graph: &Graph, load: f64) -> f64 {
    if graph.loads.iter().all(|load| load.fract() == 0.0) { load.ceil().max(1.0) } else { load }
}

fn refusal(names: &Names<'_>, graph: &Graph, chip: &Chip, capacity: f64, why: &Packing) -> Error {
    let (each, all) = (figure(capacity), counted(chip.places, "core"));
    let least = |load: f64| {
        let load = figure(whole_like_the_loads(graph, load));
        format!("raise ⟦core-capacity⟧ to at least {load}, or let ⟦imbalance 3⟧ choose it")
    };
    let (problem, hint) = match *why {
        Packing::TooHeavy(vertex) => {
            let (name, load) = (names.of(vertex), graph.loads[vertex]);
            let problem = format!("{name} has a load of {}, and a core holds {each}", figure(load));
            (problem, least(load) + "; or split the task")
        }
        Packing::TooMuch { rule: 0, load, .. } => (
            format!(
                "the tasks have a load of {}, and the {all} of a {} can hold {} at {each} each",
                figure(load),
                names.network,
                figure(capacity * chip.places as f64),
            ),
            least(load / chip.places as f64) + "; or give a larger network",
        ),
        Packing::TooMuch { rule, load, places } => {
            let own = chip.rules[rule].places.ones().map(|it| names.network.terminal(it).switch);
            let problem = format!(
                "a load of {} is confined to {} of capacity {each}, on these switches: {}",
                figure(load),
                counted(places, "core"),
                short_list(own.dedup().map(|switch| names.network.label(switch)), 12)
            );
            (problem, least(load / places as f64) + "; or pin and confine fewer tasks there")
        }
        _ => (
            match why {
                Packing::Impossible => {
                    format!("the tasks cannot be packed into {all} of capacity {each}")
                }
                _ => format!(
                    "no way was found to pack the tasks into {all} of capacity {each}, though one may exist"
                ),
            },
            "raise ⟦core-capacity⟧, or give ⟦imbalance 0⟧ for the least that can be met".to_owned(),
        ),
    };
    Error::no_solution(problem).help(hint)
}
