//! One iteration of an application, flit by flit: a task sends once its inputs have arrived.
//!
//! It has the packets, the order of sending and the response times of the delay model, in cycles.

use std::collections::VecDeque;

use itertools::Itertools;

use super::engine::Engine;
use super::fabric::Fabric;
use super::plan::Plan;
use super::script::{Script, Sending};
use super::sources::Senders;
use super::statistics::Statistics;
use super::steering::Steering;
use super::{Options, Verdict};
use crate::application::Task;
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::delay::{DelayModel, ResponseTimes};
use crate::design::MappedDesign;
use crate::faults::{Fault, FaultSet};
use crate::recovery::PathFinder;
use crate::routing::Routing;

/// The times of one iteration, in cycles from its start.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Iteration {
    /// When each flow's last packet arrived, in the design's order. A lost flow has no time.
    pub flows: Vec<Option<f64>>,
    /// Each core's response time: the latest of its incoming flows, if any arrives.
    pub cores: Vec<Option<f64>>,
    /// With a binding, the same for each task. `flows` are then the tasks' flows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tasks: Vec<Option<f64>>,
    /// The mean response time of the cores, or of the tasks, that have one.
    pub average: f64,
    /// The largest response time.
    pub worst: f64,
    /// `Deadlock` if packets came to wait for each other, on too few virtual channels. The flows
    /// that never arrived then have no time, and `average` and `worst` are NaN.
    pub verdict: Verdict,
    /// The virtual channels on each link.
    pub virtual_channels: usize,
    /// Why it ended early, if it did.
    pub stopped: Option<Status>,
}

/// Plays one iteration of `design` with all of `faults` down.
///
/// Of the options, only the sizes of packets, buffers and routers and the virtual channels count.
/// Unless it is set, a buffer holds two packets, so that a flow can fill its links.
///
/// ```
/// use sparelink::simulation::{Options, simulate_iteration};
/// use sparelink::{Control, Design};
///
/// let text = "flows: [{from: a, to: b, volume: 1}]\nmesh: 1x2\nmapping: {a: 1, b: 2}";
/// let design = Design::from_yaml(text)?.mapped().expect("both cores are placed");
/// let played = simulate_iteration(&design, &[], &Options::new(), &Control::new())?;
/// // 64 packets of 4 flits, and 6 cycles for the first to cross.
/// assert_eq!(played.average, 262.0);
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, or a fault names no part of the design.
pub fn simulate_iteration(
    design: &MappedDesign,
    faults: &[Fault],
    options: &Options,
    control: &Control,
) -> Result<Iteration> {
    Player::new(&design.path_finder(), options)?.play(&design.fault_set(faults)?, control)
}

/// Plays one design under any faults.
pub(crate) struct Player<'a> {
    path_finder: &'a PathFinder<'a>,
    pub options: Options,
    pub model: DelayModel,
    senders: Senders,
}

impl<'a> Player<'a> {
    pub fn new(path_finder: &'a PathFinder<'a>, options: &Options) -> Result<Self> {
        options.check()?;
        let (design, streaming) = (path_finder.design(), (2 * options.packet_flits).min(4096));
        let buffer_flits = if options.has_own_buffer { options.buffer_flits } else { streaming };
        Ok(Self {
            path_finder,
            options: Options { buffer_flits, rate: 0.0, ..options.clone() },
            model: DelayModel::new(design)?,
            senders: Senders::of_design(design),
        })
    }

    pub fn play(&self, faults: &FaultSet, control: &Control) -> Result<Iteration> {
        const CYCLES_BETWEEN_CHECKS: u32 = 1024;
        let (design, states) = (self.path_finder.design(), std::slice::from_ref(faults));
        let (network, plan) = (&design.network, Plan::of(self.path_finder, states)?);
        let channels = self.options.virtual_channels.map_or(plan.layers, |count| count as usize);
        self.options.check_buffers(network, channels)?;
        let mut engine = Engine::new(
            &self.options,
            Fabric::new(network, channels, self.options.buffer_flits as usize),
            if plan.layers <= channels { plan.layers } else { 1 },
            Steering::new(network, Routing::Xy, Some(&plan), states),
            &self.senders,
            Statistics::new(0, 1, false),
            control.random(0),
        );
        engine.script = Some(Script::new(network));
        let mut run = Run::new(self, &plan, faults, engine);
        let (mut verdict, mut stopped) = (Verdict::Stable, None);
        while run.flows_left > 0 && verdict == Verdict::Stable && stopped.is_none() {
            run.step();
            if run.engine.now.is_multiple_of(CYCLES_BETWEEN_CHECKS) {
                verdict = run.engine.deadlock(network).map_or(verdict, |_| Verdict::Deadlock);
                stopped = control.stopped().filter(|_| control.is_overdue());
            }
            if run.engine.now > u32::MAX / 2 {
                return Err(Error::input("the iteration takes over two billion cycles")
                    .help("raise `packet_volume` under `timing`, or give fewer ⟦packet-flits⟧"));
            }
        }
        let ResponseTimes { cores, tasks, average, worst } =
            ResponseTimes::of(design, &run.arrivals);
        // The times of what got through before a deadlock would pass for a quick iteration.
        let [average, worst] =
            [average, worst].map(|time| if verdict == Verdict::Stable { time } else { f64::NAN });
        Ok(Iteration {
            flows: run.arrivals,
            cores,
            tasks,
            average,
            worst,
            verdict,
            virtual_channels: channels,
            stopped,
        })
    }
}

struct Run<'a> {
    player: &'a Player<'a>,
    plan: &'a Plan,
    engine: Engine<'a>,
    /// Each flow's packets that have yet to arrive. A lost one has none from the start, and holds
    /// nothing back.
    undelivered: Vec<u32>,
    arrivals: Vec<Option<f64>>,
    flows_left: usize,
    inputs_due: Vec<usize>,
    /// The tasks that have all their inputs, and have yet to send.
    ready: VecDeque<usize>,
}

impl<'a> Run<'a> {
    fn new(player: &'a Player<'a>, plan: &'a Plan, faults: &FaultSet, engine: Engine<'a>) -> Self {
        let (application, model) = (&player.path_finder.design().application, &player.model);
        let (graph, mut is_lost) = (application.task_graph(), vec![false; application.flows.len()]);
        player.path_finder.losses(faults).into_iter().for_each(|(flow, _)| is_lost[flow] = true);
        let (mut undelivered, mut flows_left) = (model.packets.clone(), 0);
        let mut inputs_due = vec![0; graph.cores.len()];
        for (index, flow) in graph.flows.iter().enumerate() {
            if application.carrier(index).is_some_and(|carrier| is_lost[carrier]) {
                undelivered[index] = 0;
            } else {
                flows_left += 1;
                inputs_due[flow.to.index()] += usize::from(!model.feedback[index]);
            }
        }
        let ready = inputs_due.iter().positions(|&due| due == 0).collect();
        let arrivals = vec![None; undelivered.len()];
        let mut run =
            Self { player, plan, engine, undelivered, arrivals, flows_left, inputs_due, ready };
        run.send_all_ready();
        run
    }

    /// A flow within a core arrives at once, and may make another task ready.
    fn send_all_ready(&mut self) {
        let (design, model) = (self.player.path_finder.design(), &self.player.model);
        while let Some(task) = self.ready.pop_front() {
            let source =
                design.terminals[design.application.core_of(Task::from_index(task)).index()];
            for &flow in &model.outgoing[task] {
                let Some(carrier) = design.application.carrier(flow) else {
                    self.arrive(flow);
                    continue;
                };
                if let Some(script) =
                    self.engine.script.as_mut().filter(|_| self.undelivered[flow] > 0)
                {
                    let ends = design.terminals_of(&design.flows()[carrier]);
                    script.sending[source.index()].push_back(Sending {
                        flow: flow as u32,
                        to: ends[1],
                        paths: self.plan.epochs[0][&ends].clone(),
                        sent: 0,
                        packets: model.packets[flow],
                    });
                }
            }
            self.engine.wake(source.index());
        }
    }

    fn arrive(&mut self, flow: usize) {
        (self.arrivals[flow], self.flows_left) =
            (Some(self.engine.now.into()), self.flows_left - 1);
        if !self.player.model.feedback[flow] {
            let graph = self.player.path_finder.design().application.task_graph();
            let receiver = graph.flows[flow].to.index();
            self.inputs_due[receiver] -= 1;
            self.ready.extend((self.inputs_due[receiver] == 0).then_some(receiver));
        }
    }

    fn step(&mut self) {
        self.engine.step();
        while let Some(flow) = self.engine.script.as_mut().and_then(|script| script.ended.pop()) {
            self.undelivered[flow as usize] -= 1;
            if self.undelivered[flow as usize] == 0 {
                self.arrive(flow as usize);
                self.send_all_ready();
            }
        }
    }
}
