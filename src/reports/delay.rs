//! Results of `delay`.

use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};

use super::fault_verdict::FaultVerdict;
use super::{Table, binding, figure, percent, phrases};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::delay::{Delay, DelayModel};
use crate::design::MappedDesign;
use crate::faults::FaultSet;
use crate::recovery::{PathFinder, Routed, Traffic};

/// The delays under one fault, in brief.
#[derive(Serialize)]
struct Brief {
    pub response_time: f64,
    pub worst_response_time: f64,
    pub lost_flows: usize,
}

impl Brief {
    pub fn of(delay: &Delay) -> Self {
        Self {
            response_time: delay.average,
            worst_response_time: delay.worst,
            lost_flows: delay.flows.iter().filter(|flow| flow.is_none()).count(),
        }
    }
}

pub(crate) struct Report {
    design: MappedDesign,
    model: DelayModel,
    verdict: FaultVerdict,
    delay: Delay,
    without_fault: f64,
    by_fault: Vec<Brief>,
    cost_under_fault: f64,
}

impl Report {
    pub fn new(
        path_finder: &PathFinder<'_>,
        model: DelayModel,
        faults: &FaultSet,
        control: &Control,
    ) -> Result<Self> {
        let timed = |routed: &Routed<'_>| {
            model.delay_in_time(routed, control).ok_or_else(Error::out_of_time)
        };
        let (routed, fault_free) =
            (path_finder.under(faults), timed(&path_finder.without_fault())?);
        let delay = if routed.differs() { timed(&routed)? } else { fault_free.clone() };
        let each = model.under_each_fault(path_finder, &fault_free, control, |_, routed, delay| {
            (Brief::of(delay), routed.traffic())
        });
        let (by_fault, traffic): (_, Vec<_>) = each.into_iter().flatten().unzip();
        Ok(Self {
            design: path_finder.design().clone(),
            verdict: FaultVerdict::of(faults, &routed),
            delay,
            without_fault: fault_free.average,
            by_fault,
            cost_under_fault: Traffic::mean(&traffic).cost,
            model,
        })
    }

    fn under_fault(&self) -> f64 {
        self.by_fault.iter().map(|brief| brief.response_time).sum::<f64>()
            / self.by_fault.len() as f64
    }

    fn change(&self, time: f64) -> f64 {
        if self.without_fault > 0.0 { time / self.without_fault - 1.0 } else { 0.0 }
    }

    pub fn json(&self) -> Value {
        let application = &self.design.application;
        let graph = application.task_graph();
        let flows = graph.flows.iter().enumerate().map(|(index, flow)| {
            let (from, to) = graph.ends(flow);
            json!({"from": from, "to": to, "packets": self.model.packets[index], "feedback": self.model.feedback[index], "delay": self.delay.flows[index], "counts": self.delay.counts[index]})
        });
        let cores = application
            .cores
            .iter()
            .zip(&self.delay.cores)
            .map(|(core, time)| json!({"core": core, "response_time": time}));
        let faults = self
            .design
            .network
            .switches()
            .zip(&self.by_fault)
            .map(|(switch, brief)| super::merged([json!({"fault": switch}), json!(brief)]));
        let figures = json!({
            "response_time": self.delay.average,
            "worst_response_time": self.delay.worst,
            "response_time_under_fault": self.under_fault(),
            "delay_cost": self.change(self.under_fault()),
            "cost": self.design.cost(),
            "cost_under_fault": self.cost_under_fault,
            "delay_model": self.design.settings.switching,
            "packet_volume": self.model.packet_volume,
            "flow_delays": flows.collect_vec(),
            "core_response_times": cores.collect_vec(),
            "faults": faults.collect_vec(),
            "design": self.design,
        });
        super::merged([
            self.verdict.json(&self.design),
            binding::times_json(&self.design, &self.delay.tasks),
            figures,
        ])
    }

    pub fn text(&self) -> String {
        let application = &self.design.application;
        let mut flows = Table::new(["Flow", "Packets", "Delay", "Turns waited", ""]);
        for (index, delay) in self.delay.flows.iter().enumerate() {
            let waits =
                self.delay.counts[index].map_or("-".to_owned(), |counts| counts.waits.to_string());
            let remark = match (self.model.feedback[index], application.carrier(index)) {
                (true, None) => "feedback, inside a core",
                (true, Some(_)) => "feedback",
                (false, None) => "inside a core",
                (false, Some(_)) => "",
            };
            flows.row([
                application.task_graph().flow_label(index),
                self.model.packets[index].to_string(),
                delay.map_or("lost".to_owned(), figure),
                waits,
                remark.to_owned(),
            ]);
        }
        let mut cores = Table::new(["Core", "Response time"]);
        for (core, time) in application.cores.iter().zip(&self.delay.cores) {
            time.iter().for_each(|&time| cores.row([core, &figure(time)]));
        }
        let mut faults = Table::new(["Faulty switch", "Average", "Change", "Worst", "Flows lost"]);
        for (switch, brief) in self.design.network.switches().zip(&self.by_fault) {
            faults.row([
                self.design.network.label(switch),
                figure(brief.response_time),
                percent(self.change(brief.response_time)),
                figure(brief.worst_response_time),
                brief.lost_flows.to_string(),
            ]);
        }
        let mut summary = Table::default();
        self.verdict.add_row(&mut summary, &self.design);
        summary.row([
            "Response time",
            &format!(
                "{} on average and {} at worst{}",
                figure(self.delay.average),
                figure(self.delay.worst),
                binding::over_tasks(&self.design)
            ),
        ]);
        summary.row([
            "Under one fault",
            &format!(
                "{} on average, {} against no fault",
                figure(self.under_fault()),
                percent(self.change(self.under_fault()))
            ),
        ]);
        let lossy = self.by_fault.iter().filter(|brief| brief.lost_flows > 0).count();
        if lossy > 0 {
            summary.row(["Caution", &format!("flows are lost under {}, and lost flows take no time; `spares` adds spare links", counted(lossy, "fault"))]);
        }
        format!(
            "{}, {}\n\n{flows}\n{cores}\n{faults}\n{summary}",
            phrases::heading(&self.design),
            self.verdict.situation(&self.design)
        )
    }
}
