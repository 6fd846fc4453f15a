//! Results of `routes`, and the verdict on a fault set that `delay` shows too.

use itertools::Itertools;
use serde_json::{Value, json};

use super::{Table, figure, limits, merged, phrases};
use crate::control::Control;
use crate::design::MappedDesign;
use crate::faults::{Component, Fault, FaultSet};
use crate::limits::{Gauge, LinkPeaks, Violation};
use crate::network::Switch;
use crate::recovery::{Routed, Routes};
use crate::text::{counted, short_list};

/// The routes under some faults, and the faults under which they would have a cycle.
pub(crate) struct Report<'a> {
    pub faults: &'a FaultSet,
    pub routed: &'a Routed<'a>,
    pub routes: Routes,
    pub deadlocking_faults: Option<Vec<Switch>>,
    pub control: &'a Control,
    /// By these paths.
    pub violations: Vec<Violation>,
}

impl Report<'_> {
    pub fn json(&self) -> Value {
        let design = self.routed.design();
        let (traffic, LinkPeaks { heaviest_link_under_fault, worst_fault, .. }) =
            Gauge::new(&design.router()).over_switches(None, self.control);
        let figures = json!({
            "cost": design.cost(),
            "routed_cost": self.routed.traffic().cost,
            "heaviest_link": self.routed.heaviest_link(),
            "heaviest_link_under_fault": heaviest_link_under_fault,
            "worst_fault": worst_fault,
            "weighted_cost": design.weighted_cost(),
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
        merged([verdict_json(self.faults, self.routed), figures])
    }

    pub fn text(&self) -> String {
        let design = self.routed.design();
        let mut table = Table::new(["Flow", "Share", "Switches"]);
        let mut losses = self.routed.losses().into_iter().peekable();
        for (flow, route) in self.routes.routes.iter().enumerate() {
            let mut label = design.application.flow_label(flow);
            for path in &route.paths {
                let switches = path.switches.iter().join(" > ");
                table.row([std::mem::take(&mut label), figure(path.probability), switches]);
            }
            if let Some((_, share)) = losses.next_if(|loss| loss.0 == flow) {
                let share = if route.paths.is_empty() { "-".to_owned() } else { figure(share) };
                table.row([label, share, "lost".to_owned()]);
            }
        }
        let mut facts = Table::default();
        if !self.faults.is_empty() {
            facts.row(["Verdict", &verdict(self.routed)]);
        }
        let (routed_cost, cost) = (self.routed.traffic().cost, design.cost());
        let against = match self.routed.differs() || routed_cost > cost {
            true => format!(", against {} on shortest paths with no fault", figure(cost)),
            false => String::new(),
        };
        facts.row(["Cost", &format!("{} (volume x hops){against}", figure(routed_cost))]);
        facts.row(["Busiest link", &format!("carries {}", figure(self.routed.heaviest_link()))]);
        if design.has_limits() {
            let verdict = if self.violations.is_empty() { "met" } else { "NOT MET" };
            facts.row(["Limits", &format!("{verdict} on these paths: {}", limits::asked(design))]);
            limits::add_violations(&mut facts, &self.violations);
        }
        let here = self.routed.dependency_cycle().map_or(
            "free: these routes have no dependency cycle".to_owned(),
            |cycle| {
                format!(
                    "possible on one virtual channel: the links {} can wait for each other",
                    phrases::ring(&cycle)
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
            situation(design, self.faults)
        )
    }
}

/// The chance that no flow is lost, over the flows' choices of side.
fn survival(losses: &[(usize, f64)]) -> f64 {
    losses.iter().map(|(_, share)| 1.0 - share).product()
}

pub(super) fn verdict_json(faults: &FaultSet, routed: &Routed<'_>) -> Value {
    let (application, losses) = (&routed.design().application, routed.losses());
    json!({
        "recovery": routed.design().recovery(),
        "fault": faults.lone_switch(),
        "faults_given": faults.components().iter().map(|&it| Fault::from(it).to_string()).collect_vec(),
        "survives": losses.is_empty(),
        "survival_probability": survival(&losses),
        "cut_off": routed.cut_off().iter().map(|&core| application.core_name(core)).collect_vec(),
        "lost_flows": losses.len(),
    })
}

/// Whether the design survives, and what it loses if not.
pub(super) fn verdict(routed: &Routed<'_>) -> String {
    const MOST_NAMED: usize = 12;
    let (application, losses) = (&routed.design().application, routed.losses());
    if losses.is_empty() {
        return "survives: every flow gets through".to_owned();
    }
    let flows = short_list(losses.iter().map(|loss| application.flow_label(loss.0)), 3);
    let lost = format!("{} of {}", losses.len(), counted(application.flows.len(), "flow"));
    let cores = routed.cut_off().iter().map(|&core| application.core_name(core));
    match (survival(&losses), routed.cut_off().len()) {
        (0.0, 0) => format!("fatal: it loses {lost} ({flows})"),
        (0.0, _) => {
            format!("fatal: it cuts off {}, and loses {lost}", short_list(cores, MOST_NAMED))
        }
        (chance, _) => format!(
            "survives only with probability {}, by the sides that {lost} take ({flows})",
            figure(chance)
        ),
    }
}

/// `with switch 6 and link 7>8 down`.
pub(super) fn situation(design: &MappedDesign, faults: &FaultSet) -> String {
    let label = |&component: &Component| design.label(component);
    match (faults.lone_switch(), faults.components()) {
        (_, []) => "with no fault".to_owned(),
        (Some(switch), _) => match design.alternates[switch.index()] {
            Some(other) => format!("with switch {switch} down and its core on switch {other}"),
            None => format!("with switch {switch} down, which has no spare link"),
        },
        (_, [only]) => format!("with {} down", label(only)),
        (_, [first @ .., last]) => {
            format!("with {} and {} down", first.iter().map(label).join(", "), label(last))
        }
    }
}
