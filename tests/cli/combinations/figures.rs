//! Holds the figures of an answer, and of its saved design, to the brute-force model.

use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use super::case::Case;
use super::model::Candidate;
use super::paths::{Faults, Routing, has_cycle};
use super::trial::{Trial, Verdict, spares_in};
use crate::support::run;

fn routing_in(routes: &Value) -> Routing {
    let path = |path: &Value| {
        (
            path["probability"].as_f64().unwrap(),
            serde_json::from_value(path["switches"].clone()).unwrap(),
        )
    };
    let flows = routes.as_array().unwrap().iter();
    flows.map(|flow| flow["paths"].as_array().unwrap().iter().map(path).collect()).collect()
}

impl Candidate<'_> {
    /// The paths that are taken under each fault set. Many tables are valid, so those come from the
    /// product, and count only as witnesses: [`Trial::figures`] checks them.
    pub fn router(&self) -> impl Fn(&Faults) -> Routing {
        let tables = self.has_tables.then(|| {
            let pins = self.mapping.iter().copied().map(Some).collect();
            let file = Case { pins, spares: self.spares.clone(), ..self.case.clone() }.file();
            let capacity =
                self.capacity.map_or(String::new(), |it| format!("link_capacity: {it}\n"));
            let shape = self.case.setting("table-shape").unwrap_or("input-port");
            let keys = format!("recovery: tables\ntable_shape: {shape}\n{capacity}");
            let design = sparelink::Design::from_yaml(&(file + &keys));
            design.unwrap().mapped().unwrap()
        });
        move |faults| match &tables {
            None => self.ideal_routing(faults),
            Some(design) => {
                let faults = faults.names().iter().map(|name| name.parse().unwrap()).collect_vec();
                routing_in(&json!(design.routes_under(&faults).unwrap().routes))
            }
        }
    }

    /// On the paths that are taken.
    pub fn meets_limits(&self) -> bool {
        let (route, faults) = (self.router(), self.limited_faults());
        faults
            .iter()
            .map(route)
            .all(|routing| !self.all_arrive(&routing) || self.keeps_limits(&routing))
    }
}

impl Trial<'_> {
    pub fn figures(&self, answer: &Value) -> Verdict {
        let design = &self.candidate(&answer["design"]);
        let pins = self.case.pinned().into_iter().zip(&design.mapping);
        let room = self.case.chip.places().into_iter().counts();
        let fits =
            design.mapping.iter().counts().iter().all(|(at, cores)| room.get(at) >= Some(cores));
        let is_allowed = (0..).zip(&design.mapping).all(|(core, &at)| self.case.allows(core, at));
        let is_placed =
            fits && is_allowed && { pins }.all(|(pin, at)| pin.is_none_or(|it| it == *at));
        self.require("the pins hold", is_placed, || {
            format!("the mapping is {:?}", design.mapping)
        })?;
        match self.case.command {
            "map" => return self.costs(answer, design),
            "reliability" => return self.reliability(answer, design),
            "routes" => return self.routes(answer, design),
            _ => {}
        }
        let others = ["choices", "pareto"].map(|key| answer[key].as_array());
        for scored in others.into_iter().flatten().flatten().chain([answer]) {
            self.scores(scored, &self.candidate(&scored["design"]))?;
        }
        for under in answer["recoveries"].as_array().into_iter().flatten() {
            let (spares, has_tables) =
                (spares_in(under, &design.mapping), under["recovery"] == "tables");
            self.reliability(under, &Candidate { spares, has_tables, ..design.clone() })?;
        }
        self.deadlock(answer, design)?;
        self.limits(answer, design)
    }

    fn costs(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        let others = [("latency_cost", "latency"), ("energy_cost", "energy")];
        let others = others.map(|(key, measure)| (key, design.costs(measure)[0]));
        let mut costs =
            ["cost", "weighted_cost"].into_iter().zip(design.costs("hops")).chain(others);
        costs.try_for_each(|(key, right)| self.same("a figure is right", answer, key, right))
    }

    fn reliability(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        let right = self.states.reliability(design);
        match (
            answer["method"].as_str(),
            serde_json::from_value::<[f64; 2]>(answer["interval"].clone()),
        ) {
            (Some("exact"), _) => self.same("exact", answer, "reliability", right),
            (Some("bounded"), Ok([low, high])) => {
                let holds = (low - 1e-12..=high + 1e-12).contains(&right);
                self.require("bounded", holds, || format!("{right} is not in {low} to {high}"))
            }
            _ => Ok(()),
        }
    }

    fn scores(&self, scored: &Value, design: &Candidate<'_>) -> Verdict {
        self.costs(scored, design)?;
        self.reliability(scored, design)?;
        let route = design.router();
        let mut worst = 0.0_f64;
        for faults in design.single_faults().iter().chain([&Faults::default()]) {
            let routing = route(faults);
            if design.has_tables {
                let is_valid = design.is_valid_table(&routing, faults);
                self.require("tables are valid", is_valid, || format!("{faults:?}: {routing:?}"))?;
            }
            worst = worst.max(if design.all_arrive(&routing) {
                design.heaviest_link(&routing)
            } else {
                0.0
            });
        }
        let sound = route(&Faults::default());
        let ([_, delay, cost], under_fault) =
            (design.traffic(&sound), design.traffic_under_fault(route));
        let figures = [
            ("routed_cost", cost),
            ("heaviest_link", design.heaviest_link(&sound)),
            ("heaviest_link_under_fault", worst),
            ("lost_volume_under_fault", under_fault[0]),
            ("cost_under_fault", under_fault[2]),
        ];
        let delays = [("response_time", delay), ("response_time_under_fault", under_fault[1])];
        let mut all =
            figures.into_iter().chain(delays.into_iter().filter(|_| self.case.waits_are_free));
        all.try_for_each(|(key, right)| self.same("a figure is right", scored, key, right))
    }

    fn deadlock(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        let right = if design.has_tables { Vec::new() } else { design.deadlocking_faults() };
        let is_right = answer["deadlock_free"].as_bool().is_none_or(|is_free| {
            is_free == right.is_empty() && answer["deadlocking_faults"] == json!(right)
        });
        self.require("deadlock-free", is_right, || format!("the faults with a cycle are {right:?}"))
    }

    fn limits(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        if !self.case.has_limits() || answer["left_out"].is_array() {
            return Ok(());
        }
        let (verdict, is_met) = (&answer["feasibility"], design.meets_limits());
        self.require("limits are met", (verdict == "met") == is_met, || {
            format!("they are called {verdict}")
        })?;
        let is_fatal = |faults: &&Faults| !design.all_arrive(&design.ideal_routing(faults));
        let fatal = design
            .limited_faults()
            .iter()
            .filter(is_fatal)
            .flat_map(Faults::names)
            .sorted()
            .collect_vec();
        let given: Vec<String> = serde_json::from_value(answer["fatal_faults"].clone()).unwrap();
        self.require("fatal faults", given.into_iter().sorted().eq(fatal.clone()), || {
            format!("they are {fatal:?}")
        })
    }

    fn routes(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        let mut faults = Faults::default();
        for name in self.case.setting("fault").into_iter().flat_map(|all| all.split(',')) {
            match name.split(':').map(|it| it.parse().unwrap()).collect::<Vec<usize>>()[..] {
                [from, to] => faults.links.push((from, to)),
                ref switch => faults.switches |= 1 << switch[0],
            }
        }
        let (routing, ideal) = (routing_in(&answer["routes"]), design.ideal_routing(&faults));
        let in_order = |routing: &Routing| {
            routing
                .iter()
                .map(|it| it.iter().map(|path| path.1.clone()).sorted().collect_vec())
                .collect_vec()
        };
        let is_right = if design.has_tables {
            design.is_valid_table(&routing, &faults)
        } else {
            in_order(&routing) == in_order(&ideal)
        };
        self.require("routes are right", is_right, || {
            format!("{routing:?}, and not like {ideal:?}")
        })?;
        self.same("a figure is right", answer, "heaviest_link", design.heaviest_link(&routing))?;
        let verdicts = [
            ("survives", design.all_arrive(&ideal)),
            ("deadlock_free", !has_cycle(&routing) && answer["deadlock_free"] != false),
        ];
        for (key, right) in verdicts {
            self.require("routes are right", answer[key] == right, || {
                format!("`{key}` is not {right}")
            })?;
        }
        let is_met = answer["violations"] == json!([]);
        self.require("limits are met", is_met == design.keeps_limits(&routing), || {
            format!("they are called {is_met}")
        })
    }

    /// Other commands, given the saved file alone, print the same figures.
    pub fn saved_design(&self, answer: &Value, saved: &Path) -> Verdict {
        const CLAIM: &str = "a saved design scores the same";
        let conditions = self
            .case
            .flags(|it| ["switch", "link", "spare-link", "interface", "core"].contains(&it));
        let commands: [(_, _, &[&str]); 3] = [
            (
                "routes",
                "",
                &[
                    "cost",
                    "weighted_cost",
                    "routed_cost",
                    "heaviest_link",
                    "heaviest_link_under_fault",
                    "cost_under_fault",
                    "link_capacity",
                ],
            ),
            (
                "reliability",
                &conditions,
                if answer["method"] == "exact" { &["reliability"] } else { &[] },
            ),
            ("delay", "", &["response_time", "response_time_under_fault"]),
        ];
        for (command, flags, keys) in commands {
            if keys.iter().any(|&key| answer[key].is_number()) {
                let output =
                    run(&format!("{command} {} --json --threads 1 {flags}", saved.display()), "");
                let again: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
                let is_held = again["design"]["under_fault"] == true;
                let is_whole =
                    again["design"] == answer["design"] && is_held == self.case.is_under_fault();
                self.require(CLAIM, is_whole, || format!("`{command}` reads {}", again["design"]))?;
                keys.iter().try_for_each(|&key| {
                    self.same(CLAIM, answer, key, again[key].as_f64().unwrap_or(f64::NAN))
                })?;
            }
        }
        Ok(())
    }
}
