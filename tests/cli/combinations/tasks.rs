//! Holds an answer under `--bind` to a search through all bindings. Its cores are then a case like any
//! other, whose figures and spare links are checked as usual.

use std::path::Path;

use itertools::Itertools;
use serde_json::Value;

use super::case::{Case, Flow};
use super::model::Candidate;
use super::paths::{Faults, links_of};
use super::trial::{Trial, Verdict};

/// Each task's core, and each core's switch.
#[derive(Debug)]
struct Binding {
    cores: Vec<usize>,
    switches: Vec<usize>,
}

impl Binding {
    fn fullest(&self, case: &Case) -> f64 {
        let loads = self.cores.iter().zip(&case.tasks).map(|(core, task)| (core, task.0));
        loads.into_grouping_map().sum().into_values().fold(0.0, f64::max)
    }

    fn keeps_rules(&self, case: &Case) -> bool {
        let named = |task: usize| case.tasks[task].1.filter(|_| !case.has("remap"));
        let is_placed = |(task, pin): (usize, Option<usize>)| {
            let switch = self.switches[self.cores[task]];
            case.allows(task, switch) && pin.is_none_or(|pin| pin == switch)
        };
        case.pinned().into_iter().enumerate().all(is_placed)
            && (0..self.cores.len()).array_combinations().all(|[a, b]| {
                named(a)
                    .zip(named(b))
                    .is_none_or(|it| (it.0 == it.1) == (self.cores[a] == self.cores[b]))
            })
    }

    /// The case of its cores, with the tasks' flows merged.
    fn merged(&self, case: &Case) -> Case {
        let mut flows: Vec<Flow> = Vec::new();
        for flow in &case.flows {
            let (from, to) = (self.cores[flow.from], self.cores[flow.to]);
            match flows.iter_mut().find(|it| (it.from, it.to) == (from, to)) {
                _ if from == to => {}
                None => flows.push(Flow { from, to, ..*flow }),
                Some(own) => {
                    let weight = own.volume * own.priority + flow.volume * flow.priority;
                    own.volume += flow.volume;
                    own.priority = weight / own.volume;
                    own.max_hops = own.max_hops.into_iter().chain(flow.max_hops).min();
                }
            }
        }
        let (pins, (allowed, tasks)) = (vec![None; self.switches.len()], Default::default());
        let mut merged =
            Case { flows, pins, allowed, tasks, waits_are_free: false, ..case.clone() };
        // A hop limit within a core still makes the design one with limits.
        if case.has_limits() && !merged.has_limits() {
            merged.flows.iter_mut().for_each(|flow| flow.max_hops = Some(99));
        }
        merged
    }

    fn design<'a>(&self, merged: &'a Case, capacity: Option<f64>) -> Candidate<'a> {
        let (mapping, has_tables) = (self.switches.clone(), merged.has_tables());
        Candidate { case: merged, mapping, spares: Vec::new(), has_tables, capacity }
    }

    fn cost(&self, case: &Case) -> f64 {
        self.design(&self.merged(case), None).minimised_cost()
    }

    fn is_feasible(&self, case: &Case, capacity: Option<f64>) -> bool {
        self.design(&self.merged(case), capacity).feasible_wiring().is_some()
    }
}

/// All that keep the rules, and the `capacity` of a core.
fn bindings(case: &Case, capacity: f64) -> Vec<Binding> {
    let places = case.chip.places();
    let all = case.tasks.iter().map(|_| 0..places.len()).multi_cartesian_product().map(|chosen| {
        let used = chosen.iter().copied().unique().collect_vec();
        Binding {
            cores: chosen.iter().map(|own| used.iter().position(|it| it == own).unwrap()).collect(),
            switches: used.iter().map(|&place| places[place]).collect(),
        }
    });
    let kept = all.filter(|it| it.fullest(case) <= capacity + 1e-9 && it.keeps_rules(case));
    kept.unique_by(|it| (it.cores.clone(), it.switches.clone())).collect()
}

/// What is given, or else the imbalance rounded up to the least that any binding meets.
fn core_capacity(case: &Case) -> f64 {
    case.number("core-capacity").unwrap_or_else(|| {
        let total: f64 = case.tasks.iter().map(|task| task.0).sum();
        let over = 1.0 + case.number("imbalance").unwrap_or(3.0) / 100.0;
        let wanted = (total / case.chip.places().len() as f64 * over).min(total);
        let is_whole = case.tasks.iter().all(|task| task.0.fract() == 0.0);
        let least = bindings(case, total).iter().map(|it| it.fullest(case)).fold(total, f64::min);
        least.max(if is_whole { (wanted - 1e-9).ceil().max(1.0) } else { wanted })
    })
}

/// Calls the cores `c0`, `c1` and so on, as a case does.
fn renamed(value: &Value, cores: &[Value]) -> Value {
    let key = |key: &String| {
        cores.iter().position(|core| core == key).map_or(key.clone(), |core| format!("c{core}"))
    };
    match value {
        Value::Object(map) => {
            map.iter().map(|(name, it)| (key(name), renamed(it, cores))).collect()
        }
        Value::Array(items) => items.iter().map(|it| renamed(it, cores)).collect(),
        other => other.clone(),
    }
}

impl Trial<'_> {
    pub fn bound_tasks(&self, answer: &Value, has_succeeded: bool, saved: &Path) -> Verdict {
        const CLAIM: &str = "the binding holds";
        let (case, file) = (self.case, &answer["design"]);
        let names = file["cores"].as_array().unwrap();
        let core =
            |task| names.iter().position(|it| *it == file["binding"][format!("c{task}")]).unwrap();
        let switch =
            |name: &Value| file["mapping"][name.as_str().unwrap()].as_u64().unwrap() as usize;
        let own = Binding {
            cores: (0..case.tasks.len()).map(core).collect(),
            switches: names.iter().map(switch).collect(),
        };
        let capacity = answer["core_capacity"].as_f64().unwrap();
        if !case.has("time-limit") {
            self.same(CLAIM, answer, "core_capacity", core_capacity(case))?;
        }
        let holds = own.keeps_rules(case) && own.fullest(case) <= capacity + 1e-9;
        self.require(CLAIM, holds, || format!("{own:?}"))?;
        let volume = |flows: &[Flow]| flows.iter().map(|flow| flow.volume).sum::<f64>();
        let (merged, as_cores) = (own.merged(case), renamed(answer, names));
        self.same(
            CLAIM,
            answer,
            "internal_share",
            1.0 - volume(&merged.flows) / volume(&case.flows),
        )?;
        let is_met = answer["feasibility"] == "met";
        self.require("the exit status", has_succeeded == is_met, || {
            answer["feasibility"].to_string()
        })?;
        self.saved_design(answer, saved)?;
        self.among_bindings(answer, &own, &bindings(case, capacity))?;
        if merged.flows.is_empty() {
            return self.same("exact", answer, "reliability", 1.0);
        }
        let of_cores = Trial::new(&merged);
        let design = of_cores.candidate(&as_cores["design"]);
        of_cores.figures(&as_cores)?;
        if case.command == "explore" && is_met {
            of_cores.spare_links(&as_cores, "spares_status", &design)?;
        }
        self.same(
            "the tasks' own order",
            answer,
            "response_time",
            response_time(case, &own, &design),
        )
    }

    fn among_bindings(&self, answer: &Value, own: &Binding, rivals: &[Binding]) -> Verdict {
        let (case, capacity) = (self.case, answer["link_capacity"].as_f64());
        let serves = |capacity: Option<f64>, under: f64| {
            let mut cheaper = rivals.iter().filter(|it| it.cost(case) < under - 1e-9);
            cheaper.find(|it| it.is_feasible(case, capacity)).map(|it| format!("{it:?} serves"))
        };
        match answer["feasibility"].as_str() {
            Some("impossible") => {
                return self.refute("impossible", serves(capacity, f64::INFINITY));
            }
            Some("met") => {}
            _ => return Ok(()),
        }
        self.require("limits are met", own.is_feasible(case, capacity), || format!("{own:?}"))?;
        if let Some(bound) = answer["capacity_bound"].as_f64().filter(|&bound| bound > 0.0) {
            self.refute("the lowest capacity", serves(Some(bound * (1.0 - 1e-6)), f64::INFINITY))?;
        }
        let first = if case.command == "map" { answer } else { &answer["first_mapping"] };
        let claim =
            if first["status"] == "optimal" { "optimal binding" } else { "the bound on the cost" };
        if case.command == "map" && answer["status"] == "optimal" {
            self.same(claim, answer, "bound", own.cost(case))?;
        }
        let must_prove = case.setting("strategy") == Some("exact")
            && !case.has("time-limit")
            && !case.has_limits();
        self.require(claim, !must_prove || first["status"] == "optimal", || {
            "there is no proof".into()
        })?;
        self.refute(claim, serves(capacity, first["bound"].as_f64().unwrap()))
    }

    /// There is no design at all.
    pub fn unbound_tasks(&self, status: Option<i32>, error: &str) -> Verdict {
        let case = self.case;
        let all = bindings(case, core_capacity(case));
        let needs_no_link =
            |it: &Binding| it.design(&it.merged(case), None).costs("hops")[0] == 0.0;
        let is_unwirable = |it: &Binding| {
            it.design(&it.merged(case), None).wirings(case.has("deadlock-free")).is_empty()
        };
        let holds = match status {
            _ if error.contains("no switch suits") => all.is_empty(),
            Some(2) if error.contains("no capacity is the lowest") => all.iter().any(needs_no_link),
            Some(2) => !case.has_tables() && !case.chip.takes_detours(),
            _ if error.contains("the time ran out") => case.has("time-limit"),
            _ if error.contains("spare link") => all.iter().any(is_unwirable),
            _ => all.is_empty(),
        };
        self.require("no solution", holds, || error.into())
    }
}

/// The mean over the tasks, if waiting is free. Only a flow to a later task holds that one back.
fn response_time(case: &Case, binding: &Binding, design: &Candidate<'_>) -> f64 {
    let routing = design.router()(&Faults::default());
    let (mut ready, mut response) =
        (vec![0.0_f64; case.tasks.len()], vec![0.0_f64; case.tasks.len()]);
    for flow in case.flows.iter().sorted_by_key(|flow| flow.from) {
        let ends = (binding.cores[flow.from], binding.cores[flow.to]);
        let carrier = design.case.flows.iter().position(|it| (it.from, it.to) == ends);
        let on_the_network = carrier.map_or(0.0, |carrier| {
            let links = links_of(&routing[carrier][0].1);
            3.0 + links.map(|link| 1.0 + case.chip.wire(link)[1]).sum::<f64>()
        });
        let delay = ready[flow.from] + 1.0 + on_the_network;
        response[flow.to] = response[flow.to].max(delay);
        if flow.from < flow.to {
            ready[flow.to] = ready[flow.to].max(delay);
        }
    }
    response.iter().sum::<f64>() / response.iter().filter(|&&time| time > 0.0).count() as f64
}
