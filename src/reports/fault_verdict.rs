//! Whether a design survives one set of faults, as `routes`, `delay` and `simulate` say it.

use itertools::Itertools;
use serde_json::{Value, json};

use super::{Table, figure, merged};
use crate::application::Core;
use crate::base::text::{counted, printable, short_list};
use crate::design::MappedDesign;
use crate::faults::{Component, Fault, FaultSet};
use crate::network::Terminal;
use crate::recovery::{Routed, Takeover};

pub(super) struct FaultVerdict {
    faults: FaultSet,
    /// The flows that lose packets, in order, each with the share that it loses.
    pub losses: Vec<(usize, f64)>,
    cut_off: Vec<Core>,
    takeovers: Vec<Takeover>,
}

impl FaultVerdict {
    /// `routed` has the paths under `faults`.
    pub fn of(faults: &FaultSet, routed: &Routed<'_>) -> Self {
        Self {
            faults: faults.clone(),
            losses: routed.losses(),
            cut_off: routed.cut_off().to_vec(),
            takeovers: routed.takeovers(),
        }
    }

    /// The chance that no flow is lost, over the flows' choices of side.
    fn survival(&self) -> f64 {
        self.losses.iter().map(|(_, share)| 1.0 - share).product()
    }

    fn cut_off<'a>(&self, design: &'a MappedDesign) -> Vec<&'a str> {
        self.cut_off.iter().map(|&core| design.application.core_name(core)).collect()
    }

    pub fn json(&self, design: &MappedDesign) -> Value {
        let given = self.faults.components().iter().map(|&it| Fault::from(it).to_string());
        let verdict = json!({
            "recovery": design.recovery(),
            "fault": self.faults.lone_switch(),
            "faults_given": given.collect_vec(),
            "survives": self.losses.is_empty(),
            "survival_probability": self.survival(),
            "cut_off": self.cut_off(design),
            "lost_flows": self.losses.len(),
        });
        merged(
            [verdict]
                .into_iter()
                .chain(design.has_spare_cores().then(|| json!({"takeovers": self.takeovers}))),
        )
    }

    /// Adds the verdict to a summary, if anything is down.
    pub fn add_row(&self, summary: &mut Table, design: &MappedDesign) {
        if !self.faults.is_empty() {
            summary.row(["Verdict", &self.in_words(design)]);
        }
        if !self.takeovers.is_empty() {
            summary.row([
                "Takeover",
                &format!("{}; moving a core's state is your job", takeovers(&self.takeovers)),
            ]);
        }
    }

    /// Whether the design survives, and what it loses if not.
    pub fn in_words(&self, design: &MappedDesign) -> String {
        const MOST_NAMED: usize = 12;
        let (application, losses) = (&design.application, &self.losses);
        if losses.is_empty() {
            return "survives: every flow gets through".to_owned();
        }
        let flows = short_list(losses.iter().map(|loss| application.flow_label(loss.0)), 3);
        let lost = format!("{} of {}", losses.len(), counted(application.flows.len(), "flow"));
        match (self.survival(), self.cut_off.len()) {
            (0.0, 0) => format!("fatal: it loses {lost} ({flows})"),
            (0.0, _) => format!(
                "fatal: it cuts off {}, and loses {lost}",
                short_list(self.cut_off(design), MOST_NAMED)
            ),
            (chance, _) => format!(
                "survives only with probability {}, by the sides that {lost} take ({flows})",
                figure(chance)
            ),
        }
    }

    pub fn situation(&self, design: &MappedDesign) -> String {
        situation(design, &self.faults)
    }
}

/// `spare1 on switch 16 for cpu`.
pub(super) fn takeovers(all: &[Takeover]) -> String {
    let each = all
        .iter()
        .map(|it| format!("{} on switch {} for {}", it.spare, it.switch, printable(&it.core)));
    short_list(each, 16)
}

/// `with switch 6 and link 7>8 down`.
pub(super) fn situation(design: &MappedDesign, faults: &FaultSet) -> String {
    let label = |&component: &Component| design.label(component);
    match (faults.lone_switch(), faults.components()) {
        (_, []) => "with no fault".to_owned(),
        (Some(switch), _) => {
            let (network, cores) = (&design.network, &design.cores_by_switch()[switch.index()]);
            let moved = |own: Terminal| design.alternates[own].map(|other| network.label(other));
            let aside = match cores.as_slice() {
                [] if network.terminals_at(switch).is_empty() => String::new(),
                all if all.iter().all(|it| moved(it.0).is_none()) => {
                    ", which has no spare link".to_owned()
                }
                [(own, _)] => {
                    format!(" and its core on switch {}", moved(*own).unwrap_or_default())
                }
                all => {
                    let each = all.iter().map(|&(own, core)| {
                        let name = printable(design.application.core_name(core));
                        moved(own).map_or(format!("{name} with no spare link"), |other| {
                            format!("{name} on switch {other}")
                        })
                    });
                    format!(", {}", short_list(each, 4))
                }
            };
            format!("with switch {} down{aside}", network.label(switch))
        }
        (_, [only]) => format!("with {} down", label(only)),
        (_, [first @ .., last]) => {
            format!("with {} and {} down", first.iter().map(label).join(", "), label(last))
        }
    }
}
