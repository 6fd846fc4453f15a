//! Holds a design's price to its Verilog's manifest, and to brute force over switches of those
//! areas.

use std::path::Path;

use serde_json::Value;

use super::model::{Candidate, States};
use super::paths::{Faults, links_of};
use super::trial::{Trial, Verdict};
use crate::support::text;

const CLAIM: &str = "the price is right";

fn manifest(saved: &Path, flag: &str) -> Value {
    let folder = saved.with_file_name(format!("noc{flag}"));
    text(&format!("export {} --to verilog {flag} --out {}", saved.display(), folder.display()), "");
    serde_json::from_slice(&std::fs::read(folder.join("manifest.json")).unwrap()).unwrap()
}

impl Trial<'_> {
    /// The chance that a switch works, if it fails in proportion to its area in `manifest`.
    fn chance_for_area(&self, manifest: &Value, switch: usize) -> f64 {
        let own = manifest["switches"].as_array().unwrap().iter().find(|it| it["switch"] == switch);
        let size =
            own.unwrap()["area"].as_f64().unwrap() / manifest["five_port_area"].as_f64().unwrap();
        self.case.number("switch").unwrap_or(0.95).powf(size)
    }

    /// `saved` is the answer's design, which must take the sizes along.
    pub fn price(&self, answer: &Value, saved: &Path) -> Verdict {
        let (design, own) = (&self.candidate(&answer["design"]), manifest(saved, ""));
        for (flag, key, usual) in
            [("flit-bits", "flit_bits", 32.0), ("buffer-flits", "buffer_flits", 4.0)]
        {
            self.same(CLAIM, &own, key, self.case.number(flag).unwrap_or(usual))?;
        }
        self.same(CLAIM, answer, "area", own["area"].as_f64().unwrap())?;
        self.power(answer, design)?;
        if answer["method_for_area"] == "exact" {
            let states = States::with(self.case, |switch| self.chance_for_area(&own, switch));
            self.same(CLAIM, answer, "reliability_for_area", states.reliability(design))?;
            let is_worth =
                answer["reliability_for_area"].as_f64() > answer["baseline_for_area"].as_f64();
            self.require(CLAIM, answer["worth_its_area"] == is_worth, || {
                "the verdict is wrong".into()
            })?;
        }
        if self.case.chip.takes_detours() {
            let plain = manifest(saved, "--plain");
            self.same(CLAIM, answer, "plain_area", plain["area"].as_f64().unwrap())?;
            let states = States::with(self.case, |switch| self.chance_for_area(&plain, switch));
            self.same(CLAIM, answer, "baseline_for_area", states.without_recovery(design))?;
        }
        Ok(())
    }

    /// With no energy in the switches, only the links' share is left, and that follows from their
    /// lengths.
    fn power(&self, answer: &Value, design: &Candidate<'_>) -> Verdict {
        let (Some(leakage), true) = (answer["leakage_power"].as_f64(), self.case.has("switch-pj"))
        else {
            return Ok(());
        };
        let heaviest = self.case.flows.iter().map(|flow| flow.volume).fold(0.0, f64::max);
        let rate = self.case.number("unit-mbps").unwrap_or(4000.0 / heaviest);
        let routing = design.router()(&Faults::default());
        let length =
            |path: &[usize]| links_of(path).map(|it| self.case.chip.wire(it)[0]).sum::<f64>();
        let flows = self.case.flows.iter().zip(&routing);
        let cost: f64 = flows.map(|(flow, paths)| flow.volume * length(&paths[0].1)).sum();
        let links = 1e-3 * cost * rate * self.case.number("link-pj").unwrap_or(0.04);
        self.require(CLAIM, (leakage == 0.0) == self.case.has("leakage-mw"), || {
            format!("it leaks {leakage}")
        })?;
        self.same(CLAIM, answer, "power", leakage + links)
    }
}
