//! Results of `simulate --iteration`, under the keys of `delay`.

use itertools::Itertools;
use serde_json::{Value, json};

use super::fault_verdict::FaultVerdict;
use super::{Table, binding, figure, merged, percent, phrases};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::delay::DelayModel;
use crate::design::MappedDesign;
use crate::faults::{Component, FaultSet};
use crate::recovery::PathFinder;
use crate::simulation::{Iteration, Options, Player, Verdict};

pub(crate) struct Report {
    design: MappedDesign,
    options: Options,
    model: DelayModel,
    verdict: FaultVerdict,
    played: Iteration,
    without_fault: f64,
    /// The times with each switch down, if there was time to play them.
    by_fault: Vec<Brief>,
}

#[derive(serde::Serialize)]
struct Brief {
    response_time: f64,
    worst_response_time: f64,
    lost_flows: usize,
    verdict: Verdict,
}

impl Report {
    pub fn new(
        path_finder: &PathFinder<'_>,
        options: &Options,
        faults: &FaultSet,
        control: &Control,
    ) -> Result<Self> {
        let (player, network) = (Player::new(path_finder, options)?, &path_finder.design().network);
        let play = |faults: &FaultSet| {
            Some(player.play(faults, control)?)
                .filter(|it| it.stopped.is_none())
                .ok_or_else(Error::out_of_time)
        };
        let played = play(faults)?;
        let without_fault = if faults.is_empty() {
            played.average
        } else {
            play(&FaultSet::none(network))?.average
        };
        control.begin("Playing each fault", network.size() as u64);
        let by_fault = control.score_each(network.size(), |index| {
            let faults = FaultSet::of(network, [Component::Switch(network.at(index))]);
            let played = play(&faults).ok()?;
            control.advance(1);
            let lost_flows = path_finder.losses(&faults).len();
            Some(Brief {
                response_time: played.average,
                worst_response_time: played.worst,
                lost_flows,
                verdict: played.verdict,
            })
        });
        let by_fault = control.or_left_out("the delays under faults", by_fault).unwrap_or_default();
        let (design, verdict) =
            (path_finder.design().clone(), FaultVerdict::of(faults, &path_finder.under(faults)));
        let Player { options, model, .. } = player;
        Ok(Self { design, options, model, verdict, played, without_fault, by_fault })
    }

    fn under_fault(&self) -> f64 {
        self.by_fault.iter().map(|it| it.response_time).sum::<f64>() / self.by_fault.len() as f64
    }

    pub fn json(&self) -> Value {
        let Self { design, options, model, .. } = self;
        let graph = design.application.task_graph();
        let flows = graph.flows.iter().enumerate().map(|(index, flow)| {
            let (from, to) = graph.ends(flow);
            let own = json!({"packets": model.packets[index], "feedback": model.feedback[index]});
            merged([
                json!({"from": from, "to": to}),
                own,
                json!({"delay": self.played.flows[index]}),
            ])
        });
        let cores = design.application.cores.iter().zip(&self.played.cores);
        let cores = cores.map(|(core, time)| json!({"core": core, "response_time": time}));
        let faults = design.network.switches().zip(&self.by_fault);
        let faults = faults.map(|(switch, brief)| merged([json!({"fault": switch}), json!(brief)]));
        let figures = json!({
            "verdict": self.played.verdict,
            "response_time": self.played.average,
            "worst_response_time": self.played.worst,
            "response_time_under_fault": self.under_fault(),
            "delay_cost": self.under_fault() / self.without_fault - 1.0,
            "packet_volume": model.packet_volume,
            "flow_delays": flows.collect_vec(),
            "core_response_times": cores.collect_vec(),
            "faults": faults.collect_vec(),
            "settings": {
                "packet_flits": options.packet_flits,
                "buffer_flits": options.buffer_flits,
                "router_cycles": options.router_cycles,
                "credit_cycles": options.credit_cycles,
                "virtual_channels": self.played.virtual_channels,
            },
        });
        merged([
            self.verdict.json(design),
            binding::times_json(design, &self.played.tasks),
            figures,
        ])
    }

    pub fn text(&self) -> String {
        let (design, played) = (&self.design, &self.played);
        let mut cores = Table::new(["Core", "Response time"]);
        for (core, time) in design.application.cores.iter().zip(&played.cores) {
            time.iter().for_each(|&time| cores.row([core, &figure(time)]));
        }
        let mut summary = Table::default();
        self.verdict.add_row(&mut summary, design);
        let (average, worst) = (figure(played.average), figure(played.worst));
        let over = binding::over_tasks(design);
        summary.row([
            "Response time",
            &format!("{average} cycles on average and {worst} at worst{over}"),
        ]);
        let (mean, change) =
            (self.under_fault(), percent(self.under_fault() / self.without_fault - 1.0));
        summary.row([
            "Under one fault",
            &format!("{} on average, {change} against no fault", figure(mean)),
        ]);
        let runs = self.by_fault.iter().map(|it| it.verdict).chain([played.verdict]);
        match (
            runs.filter(|&it| it == Verdict::Deadlock).count(),
            self.by_fault.iter().filter(|it| it.lost_flows > 0).count(),
        ) {
            (0, 0) => {}
            (0, lossy) => summary.row([
                "Caution",
                &format!("flows are lost under {}, and take no time", counted(lossy, "fault")),
            ]),
            (stuck, _) => summary.row([
                "Deadlock",
                &format!(
                    "in {}, which therefore cannot be timed; give more virtual channels",
                    counted(stuck, "run")
                ),
            ]),
        }
        let situation = self.verdict.situation(design);
        format!(
            "{}, {situation}; one iteration, flit by flit\n\n{cores}\n{summary}",
            phrases::heading(design)
        )
    }
}
