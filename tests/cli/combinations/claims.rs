//! Holds what an answer says of all designs to a search through all of them.

use itertools::Itertools;
use serde_json::Value;

use super::model::Candidate;
use super::trial::{Trial, Verdict, spares_in};

/// The quick share would be too weak if none of its cases made one of these.
pub const ALWAYS_MADE: [&str; 19] = [
    "a refusal names its setting",
    "a saved design scores the same",
    "bounded",
    "deadlock-free",
    "exact",
    "impossible",
    "no solution",
    "optimal binding",
    "optimal delay",
    "optimal energy",
    "optimal hops",
    "optimal latency",
    "optimal mapping",
    "optimal reliability",
    "the best is on its front",
    "the binding holds",
    "the lowest capacity",
    "the price is right",
    "the tasks' own order",
];

/// Two figures that differ by less are the same.
const ROUNDING: f64 = 1e-9;

/// Compares in order.
fn is_less(one: &[f64], other: &[f64]) -> bool {
    one.iter().zip(other).find(|(a, b)| (*a - *b).abs() > ROUNDING).is_some_and(|(a, b)| a < b)
}

fn in_words(design: &Candidate<'_>) -> String {
    format!("the mapping {:?} with the spare links {:?}", design.mapping, design.spares)
}

impl Trial<'_> {
    pub fn claims(&self, answer: &Value, has_succeeded: bool) -> Verdict {
        if ["reliability", "routes"].contains(&self.case.command) {
            return Ok(());
        }
        let (design, is_met) = (&self.candidate(&answer["design"]), answer["feasibility"] == "met");
        self.require("the exit status", has_succeeded == is_met, || {
            answer["feasibility"].to_string()
        })?;
        self.feasibility(answer, design)?;
        match self.case.command {
            _ if !is_met => self.require("the exit status", answer["status"] != "optimal", || {
                "it is called optimal".into()
            }),
            "map" => self.mapping(answer, design),
            "spares" => self.spare_links(answer, "status", design),
            _ => self.exploration(answer, design),
        }
    }

    fn feasibility(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        let feasible_at = |capacity: Option<f64>| {
            let rivals = Candidate { capacity, ..design.clone() }.mappings();
            rivals
                .iter()
                .find_map(Candidate::feasible_wiring)
                .map(|it| format!("{} serves", in_words(&it)))
        };
        match answer["feasibility"].as_str() {
            Some("impossible") => self.refute("impossible", feasible_at(design.capacity))?,
            Some("met") if self.case.command == "map" && self.case.has_limits() => {
                self.require("limits are met", design.feasible_wiring().is_some(), || {
                    in_words(design)
                })?;
            }
            _ => {}
        }
        let Some(bound) =
            answer["capacity_bound"].as_f64().filter(|_| answer["feasibility"] == "met")
        else {
            return Ok(());
        };
        self.refute("the lowest capacity", feasible_at(Some(bound * (1.0 - 1e-6))))?;
        let key =
            if self.case.is_under_fault() { "heaviest_link_under_fault" } else { "heaviest_link" };
        self.same("the lowest capacity", answer, key, design.capacity.unwrap())?;
        self.same(
            "the lowest capacity",
            &answer["capacity_curve"][0],
            "link_capacity",
            design.capacity.unwrap(),
        )
    }

    /// `answer` has a mapping's `status` and `bound`.
    fn mapping(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        let least = answer["bound"].as_f64().unwrap();
        let claim = match (answer["status"] == "optimal", self.case.measure()) {
            (false, _) => "the bound on the cost",
            (true, "hops") => "optimal mapping",
            (true, "latency") => "optimal latency",
            (true, _) => "optimal energy",
        };
        if answer["status"] == "optimal" && self.case.command == "map" {
            self.same(claim, answer, "bound", design.minimised_cost())?;
        }
        let cheaper =
            design.mappings().into_iter().filter(|it| it.minimised_cost() < least - ROUNDING);
        let rival = { cheaper }.find_map(|it| it.feasible_wiring());
        self.refute(claim, rival.map(|it| format!("{} costs under {least}", in_words(&it))))
    }

    pub fn spare_links(&self, answer: &Value, status: &str, design: &Candidate<'_>) -> Verdict {
        let rivals = design.limited_wirings(self.case.has("deadlock-free"));
        let is_allowed = rivals.iter().any(|it| it.spares == design.spares);
        self.require("the constraints hold", is_allowed, || in_words(design))?;
        if let Some(bound) = answer["reliability_bound"].as_f64() {
            self.none_is_more_reliable("the bound on the reliability", &rivals, bound)?;
        }
        let (claim, parts) = match answer["objective"].as_str() {
            _ if answer[status] != "optimal" => return Ok(()),
            Some("hops") => ("optimal hops", [0, 2]),
            Some("delay") if self.case.waits_are_free => ("optimal delay", [0, 1]),
            Some("delay") => return Ok(()),
            _ => {
                return self.none_is_more_reliable(
                    "optimal reliability",
                    &rivals,
                    self.states.reliability(design),
                );
            }
        };
        let price = |traffic: [f64; 3]| parts.map(|part| traffic[part]);
        let own = price(design.traffic_under_fault(design.router()));
        let better = rivals.iter().find(|it| {
            is_less(&price(it.traffic_under_fault(|faults| it.ideal_routing(faults))), &own)
                && is_less(&price(it.traffic_under_fault(it.router())), &own)
                && it.meets_limits()
        });
        self.refute(claim, better.map(|it| format!("{} beats {own:?}", in_words(it))))
    }

    fn none_is_more_reliable(
        &self,
        claim: &'static str,
        rivals: &[Candidate<'_>],
        most: f64,
    ) -> Verdict {
        let better =
            rivals.iter().find(|it| self.states.reliability(it) > most + 1e-11 && it.is_feasible());
        self.refute(
            claim,
            better.map(|it| {
                format!("{} has {}, over {most}", in_words(it), self.states.reliability(it))
            }),
        )
    }

    fn exploration(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        self.spare_links(answer, "spares_status", design)?;
        self.mapping(&answer["first_mapping"], design)?;
        for choice in &answer["choices"].as_array().unwrap()[1..] {
            let other = self.candidate(&choice["design"]);
            if choice["status"] == "optimal" {
                self.spare_links(choice, "status", &other)?;
            }
        }
        if answer["status"] == "optimal" && self.case.pinned().contains(&None) {
            let rivals =
                design.mappings().iter().flat_map(|it| it.limited_wirings(false)).collect_vec();
            self.none_is_more_reliable("optimal design", &rivals, self.states.reliability(design))?;
        }
        let others = answer["recoveries"].as_array().unwrap().iter();
        for under in others.filter(|it| (it["recovery"] == "tables") != design.has_tables) {
            // The other recovery's figure leaves the limits aside.
            let mut case = self.case.clone();
            case.settings.retain(|it| it.0 != "link-capacity");
            case.flows.iter_mut().for_each(|flow| flow.max_hops = None);
            let (spares, mapping) = (spares_in(under, &design.mapping), design.mapping.clone());
            let other = Candidate {
                case: &case,
                mapping,
                spares,
                has_tables: !design.has_tables,
                capacity: None,
            };
            if under["spares_status"] == "optimal" {
                self.none_is_more_reliable(
                    "optimal reliability",
                    &other.wirings(false),
                    self.states.reliability(&other),
                )?;
            }
        }
        self.front(answer)
    }

    fn front(&self, answer: &Value) -> Verdict {
        const CLAIM: &str = "the best is on its front";
        let front = answer["pareto"].as_array().unwrap();
        self.require(CLAIM, front.iter().any(|it| it["design"] == answer["design"]), || {
            "it is not listed".into()
        })?;
        let further: &[&str] = match answer["objective"].as_str() {
            Some("delay") => &["lost_volume_under_fault"],
            Some("hops") => &["lost_volume_under_fault", "cost_under_fault"],
            _ => &[],
        };
        let axes = ["unreliability", "response_time_under_fault"].iter().chain(further);
        let cost = |scored: &Value| self.candidate(&scored["design"]).minimised_cost();
        let beats = |other: &&Value| {
            let gains =
                axes.clone().map(|&axis| Some(answer[axis].as_f64()? - other[axis].as_f64()?));
            let gains = gains.chain([Some(cost(answer) - cost(other))]);
            gains.collect::<Option<Vec<_>>>().is_some_and(|gains| {
                gains.iter().all(|&gain| gain > -1e-13) && gains.iter().any(|&gain| gain > ROUNDING)
            })
        };
        let met = answer["choices"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| self.candidate(&it["design"]).meets_limits());
        let better = front
            .iter()
            .chain(met)
            .filter(|it| it["method"] == "exact" && answer["method"] == "exact")
            .find(beats);
        self.refute(
            CLAIM,
            better.map(|it| format!("{} beats it", in_words(&self.candidate(&it["design"])))),
        )
    }

    /// The case with no mapping yet.
    fn any_design(&self) -> Candidate<'_> {
        let (mapping, has_tables) = (Vec::new(), self.case.has_tables());
        Candidate { case: self.case, mapping, spares: Vec::new(), has_tables, capacity: None }
    }

    /// Exit status 2. Every case is a sound design, so only a setting can be at fault.
    pub fn refusal(&self, error: &str) -> Verdict {
        let is_named = |(flag, value): &(&str, String)| {
            error.contains(&format!("--{flag}")) || error.contains(&format!("`{value}`"))
        };
        let needs_no_link = error.contains("no capacity is the lowest") && {
            let is_within_switches = |it: &Candidate<'_>| it.costs("hops")[0] == 0.0;
            self.any_design().mappings().iter().any(is_within_switches)
        };
        let is_unsupported =
            needs_no_link || !self.case.has_tables() && !self.case.chip.takes_detours();
        self.require(
            "a refusal names its setting",
            is_unsupported && self.case.settings.iter().any(is_named),
            || error.into(),
        )
    }

    /// Exit status 1, and no design at all.
    pub fn no_solution(&self, error: &str) -> Verdict {
        if error.contains("the time ran out") {
            return self.require("no solution", self.case.has("time-limit"), || error.into());
        }
        let any = self.any_design();
        let is_wirable =
            |design: &Candidate<'_>| !design.wirings(self.case.has("deadlock-free")).is_empty();
        let is_about_one_mapping =
            error.contains("this mapping") || error.contains("one may exist");
        let holds = match is_about_one_mapping {
            true => !any.mappings().iter().all(is_wirable),
            false => !any.mappings().iter().any(is_wirable),
        };
        self.require("no solution", holds, || error.into())
    }
}
