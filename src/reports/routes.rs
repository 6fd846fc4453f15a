//! Results of `routes`.

use serde_json::{Value, json};

use super::fault_verdict::FaultVerdict;
use super::{Table, figure, limits, merged, phrases};
use crate::base::control::Control;
use crate::design::MappedDesign;
use crate::faults::FaultSet;
use crate::limits::{LinkPeaks, LoadTracker, Reading, Violation};
use crate::network::{Link, Switch};
use crate::recovery::{Routed, Routes};

/// The routes under some faults, and the faults under which they would have a cycle.
pub(crate) struct Report {
    design: MappedDesign,
    verdict: FaultVerdict,
    routes: Routes,
    /// Whether any flow has left its fault-free path.
    is_rerouted: bool,
    heaviest_link: f64,
    cycle: Option<Vec<Link>>,
    deadlocking_faults: Option<Vec<Switch>>,
    /// The limits that these paths break.
    violations: Vec<Violation>,
    /// Only the JSON has the loads under every single fault, which take long to find.
    control: Control,
}

impl Report {
    pub fn new(faults: &FaultSet, routed: &Routed<'_>, control: &Control) -> Self {
        let design = routed.design();
        Self {
            design: design.clone(),
            verdict: FaultVerdict::of(faults, routed),
            deadlocking_faults: design.deadlocking_faults(control),
            violations: Reading::of(routed).violations(design, faults.components()),
            routes: routed.to_routes(),
            is_rerouted: routed.differs(),
            heaviest_link: routed.heaviest_link(),
            cycle: routed.dependency_cycle(),
            control: control.clone(),
        }
    }

    pub fn json(&self) -> Value {
        let design = &self.design;
        let (traffic, LinkPeaks { heaviest_link_under_fault, worst_fault, .. }) =
            LoadTracker::new(&design.path_finder()).over_switches(None, &self.control);
        let figures = json!({
            "cost": design.cost(),
            "routed_cost": self.routes.routed_cost,
            "heaviest_link": self.heaviest_link,
            "heaviest_link_under_fault": heaviest_link_under_fault,
            "worst_fault": worst_fault,
            "weighted_cost": design.weighted_cost(),
            "latency_cost": design.latency_cost(),
            "link_capacity": design.link_capacity(),
            "violations": self.violations,
            "cost_under_fault": traffic.cost,
            "deadlock_free": self.routes.cycle.is_none(),
            "cycle": self.routes.cycle,
            "deadlocking_faults": self.deadlocking_faults,
            "routes": self.routes.routes,
            "link_loads": self.routes.link_loads,
            "design": design,
        });
        merged([self.verdict.json(design), figures])
    }

    pub fn text(&self) -> String {
        let design = &self.design;
        let mut table = Table::new(["Flow", "Share", "Switches"]);
        let mut losses = self.verdict.losses.iter().copied().peekable();
        for (flow, route) in self.routes.routes.iter().enumerate() {
            let mut label = design.application.flow_label(flow);
            for path in &route.paths {
                let switches = phrases::chain(&self.design.network, &path.switches, " > ");
                table.row([std::mem::take(&mut label), figure(path.probability), switches]);
            }
            if let Some((_, share)) = losses.next_if(|loss| loss.0 == flow) {
                let share = if route.paths.is_empty() { "-".to_owned() } else { figure(share) };
                table.row([label, share, "lost".to_owned()]);
            }
        }
        let mut facts = Table::default();
        self.verdict.add_row(&mut facts, design);
        let (routed_cost, cost) = (self.routes.routed_cost, design.cost());
        let against = match self.is_rerouted || routed_cost > cost {
            true => format!(", against {} on shortest paths with no fault", figure(cost)),
            false => String::new(),
        };
        facts.row(["Cost", &format!("{} (volume x hops){against}", figure(routed_cost))]);
        facts.row(["Busiest link", &format!("carries {}", figure(self.heaviest_link))]);
        if design.has_limits() {
            let verdict = if self.violations.is_empty() { "met" } else { "NOT MET" };
            facts.row(["Limits", &format!("{verdict} on these paths: {}", limits::asked(design))]);
            limits::add_violations(&mut facts, &self.design, &self.violations);
        }
        let here = self.cycle.as_ref().map_or(
            "free: these routes have no dependency cycle".to_owned(),
            |cycle| {
                format!(
                    "possible on one virtual channel: the links {} can wait for each other",
                    phrases::ring(&self.design.network, cycle)
                )
            },
        );
        facts.row(["Deadlock", &here]);
        facts.row([
            "Under any one fault",
            &phrases::deadlock(design, self.deadlocking_faults.as_deref()),
        ]);
        format!(
            "{}, {}\n\n{table}\n{facts}",
            phrases::heading(design),
            self.verdict.situation(design)
        )
    }
}
