//! The transaction-level delay of one iteration of an application (Refan et al. 2008, Eq. 1).

mod fifos;
mod replay;
#[cfg(test)]
mod tests;
mod turns;

pub(crate) use replay::Replay;
use serde::Serialize;
pub(crate) use turns::way_of_packet;
use turns::{Iteration, Pause};

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::counted;
use crate::design::{MappedDesign, Switching};
use crate::faults::Fault;
use crate::network::{Network, Switch};
use crate::recovery::{PathFinder, Routed};

/// The packets of the heaviest flow, unless the design sets a packet's volume.
const DEFAULT_MOST_PACKETS: f64 = 64.0;
const MAX_PACKETS: usize = 100_000_000;

/// What a packet has passed since the iteration began, its core's slowest input included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Counts {
    /// A link counts once for each of its cycles.
    pub links: u64,
    pub switches: u64,
    pub interfaces: u64,
    pub cores: u64,
    /// Turns spent waiting in FIFOs.
    pub waits: u64,
}

/// The delays of one iteration, in the unit of the design's prices.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Delay {
    /// The delay of each flow's last packet, in the design's order. A lost flow has none. With a
    /// binding, these are the tasks' flows.
    pub flows: Vec<Option<f64>>,
    /// Each core's response time: the largest delay of its incoming flows, if any arrives.
    pub cores: Vec<Option<f64>>,
    /// With a binding, the same for each task.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tasks: Vec<Option<f64>>,
    /// The mean response time of the cores, or of the tasks, that have one.
    pub average: f64,
    /// The largest response time.
    pub worst: f64,
    pub(crate) counts: Vec<Option<Counts>>,
}

/// What the model takes from the application and the network alone, and so shares between mappings.
/// Its flows are the task graph's, since merging tasks into cores closes cycles.
#[derive(Debug)]
pub(crate) struct DelayModel {
    pub packet_volume: f64,
    /// Each flow's number of packets. One within a core has none.
    pub packets: Vec<u32>,
    pub feedback: Vec<bool>,
    /// Each flow's sender and receiver.
    ends: Vec<[usize; 2]>,
    /// By task, the flows that it sends.
    pub outgoing: Vec<Vec<usize>>,
    /// With a binding, the flows that each flow between cores carries.
    carried: Vec<Vec<usize>>,
    switching: Switching,
    /// By link, its input port's place in the round robin of the switch that it enters.
    turns: Vec<u8>,
    /// The price of each of the [`Counts`], in the order of its fields.
    prices: [f64; 5],
}

impl DelayModel {
    pub fn new(design: &MappedDesign) -> Result<Self> {
        // Keeps 1.1 / 0.1 from rounding up to 12.
        const ROUNDING: f64 = 1.0 - 1e-12;
        let (application, timing) = (&design.application, design.settings.timing);
        let (graph, flows) = (application.task_graph(), &application.task_graph().flows);
        let heaviest = flows.iter().map(|flow| flow.volume).fold(0.0, f64::max);
        let packet_volume = timing
            .packet_volume
            .unwrap_or((heaviest / DEFAULT_MOST_PACKETS).max(f64::MIN_POSITIVE));
        let mut packets: Vec<f64> = flows
            .iter()
            .map(|flow| (flow.volume / packet_volume * ROUNDING).ceil().max(1.0))
            .collect();
        let (mut carried, mut internal) = (Vec::new(), Vec::new());
        if let Some(binding) = &application.binding {
            carried.resize(application.flows.len(), Vec::new());
            for (flow, carrier) in binding.carriers.iter().enumerate() {
                carrier.map_or(&mut internal, |it| &mut carried[it as usize]).push(flow);
            }
            internal.iter().for_each(|&flow| packets[flow] = 0.0);
        }
        if packets.iter().sum::<f64>() > MAX_PACKETS as f64 {
            return Err(Error::input(format!(
                "a `packet_volume` of {packet_volume} makes more than the limit of {}",
                counted(MAX_PACKETS, "packet")
            ))
            .help("raise `packet_volume` under `timing`, or leave it out"));
        }
        let mut outgoing = vec![Vec::new(); graph.cores.len()];
        for (index, flow) in flows.iter().enumerate() {
            outgoing[flow.from.index()].push(index);
        }
        let given = [timing.link, timing.switch, timing.interface, timing.core, timing.fifo];
        let usual = match design.settings.switching {
            Switching::Shared => [1.0; 5],
            // The cycles of the simulator's routers and packets.
            Switching::Crossbar => [1.0, 2.0, 2.0, 1.0, 4.0],
        };
        Ok(Self {
            turns: turns_of_links(&design.network),
            packet_volume,
            packets: packets.into_iter().map(|count| count as u32).collect(),
            feedback: graph.feedback_flows(),
            ends: flows.iter().map(|flow| [flow.from.index(), flow.to.index()]).collect(),
            outgoing,
            carried,
            switching: design.settings.switching,
            prices: std::array::from_fn(|part| given[part].unwrap_or(usual[part])),
        })
    }

    /// Eq. 1.
    fn price(&self, Counts { links, switches, interfaces, cores, waits }: Counts) -> f64 {
        [links, switches, interfaces, cores, waits]
            .into_iter()
            .zip(self.prices)
            .map(|(count, price)| count as f64 * price)
            .sum()
    }

    pub fn delay(&self, routed: &Routed<'_>) -> Delay {
        self.delay_in_time(routed, &Control::new()).expect("there is no time limit")
    }

    pub fn delay_in_time(&self, routed: &Routed<'_>, control: &Control) -> Option<Delay> {
        self.played(Iteration::new(self, routed), routed.design(), control)
    }

    /// Plays `iteration` to its end, if there is time.
    fn played(
        &self,
        mut iteration: Iteration,
        design: &MappedDesign,
        control: &Control,
    ) -> Option<Delay> {
        (iteration.play(self, usize::MAX, control) == Pause::Finished).then_some(())?;
        let counts = iteration.last_packets;
        let flows: Vec<Option<f64>> =
            counts.iter().map(|counts| counts.map(|counts| self.price(counts))).collect();
        let ResponseTimes { cores, tasks, average, worst } = ResponseTimes::of(design, &flows);
        Some(Delay { average, worst, flows, cores, tasks, counts })
    }

    /// The delay of the flow between cores at `index`, which is the latest of those that it carries.
    pub fn between_cores(&self, delay: &Delay, index: usize) -> Option<f64> {
        let Some(carried) = self.carried.get(index) else { return delay.flows[index] };
        carried.iter().filter_map(|&flow| delay.flows[flow]).reduce(f64::max)
    }

    /// The turns that one iteration takes at all switches together, which its cost follows.
    pub fn steps(&self, design: &MappedDesign) -> f64 {
        /// Setting a flow up costs as much as this many of its packets.
        const SETTING_UP: f64 = 4.0;
        let steps = |(index, &packets): (usize, &u32)| {
            let hops =
                design.application.carrier(index).map_or(0, |it| design.hops(&design.flows()[it]));
            (hops as f64 + 2.0) * (f64::from(packets) + SETTING_UP)
        };
        self.packets.iter().enumerate().map(steps).sum()
    }

    /// The average response time on shortest paths, which guides a search.
    pub fn rough_response_time(&self, design: &MappedDesign) -> f64 {
        self.delay(&design.rough_path_finder().without_fault()).average
    }

    /// What `keep` takes from the paths and the delays with each switch down in turn, if there is
    /// time.
    pub fn under_each_fault<T: Send>(
        &self,
        path_finder: &PathFinder<'_>,
        fault_free: &Delay,
        control: &Control,
        keep: impl Fn(Switch, &Routed<'_>, &Delay) -> T + Sync,
    ) -> Option<Vec<T>> {
        control.begin("Timing each fault", path_finder.design().network.size() as u64);
        let replay = Replay::new(self, path_finder, control);
        let each = path_finder.under_each_switch_in_time(control, |switch, routed| {
            let changed = match routed.differs() {
                true => Some(replay.delay_in_time(self, routed, control)?),
                false => None,
            };
            control.advance(1);
            Some(keep(switch, routed, changed.as_ref().unwrap_or(fault_free)))
        });
        control.or_left_out("the delays under faults", each)
    }
}

/// What follows from the times at which the flows arrive.
pub(crate) struct ResponseTimes {
    pub cores: Vec<Option<f64>>,
    /// It is empty without a binding.
    pub tasks: Vec<Option<f64>>,
    pub average: f64,
    pub worst: f64,
}

impl ResponseTimes {
    pub fn of(design: &MappedDesign, flows: &[Option<f64>]) -> Self {
        let latest = |own: &mut Option<f64>, time: &Option<f64>| {
            *own = own.iter().chain(time).copied().reduce(f64::max);
        };
        let graph = design.application.task_graph();
        let mut tasks: Vec<Option<f64>> = vec![None; graph.cores.len()];
        graph
            .flows
            .iter()
            .zip(flows)
            .for_each(|(flow, it)| latest(&mut tasks[flow.to.index()], it));
        let times = tasks.iter().flatten();
        let average =
            times.clone().fold(0.0, |sum, time| sum + time) / times.clone().count().max(1) as f64;
        let worst = times.copied().fold(0.0, f64::max);
        let Some(binding) = &design.application.binding else {
            return Self { average, worst, cores: tasks, tasks: Vec::new() };
        };
        let mut cores = vec![None; design.cores()];
        binding
            .cores
            .iter()
            .zip(&tasks)
            .for_each(|(core, it)| latest(&mut cores[core.index()], it));
        Self { average, worst, cores, tasks }
    }
}

/// A switch serves its neighbours by the gap between their numbers and its own, the higher number
/// first: on a mesh east, west, south and north. Its cores follow, in the order of their ports.
fn turns_of_links(network: &Network) -> Vec<u8> {
    let mut turns = vec![0; network.link_slots()];
    for to in network.switches() {
        let arriving = network.links_from(to).iter().map(|&link| network.reverse(link));
        let in_turn =
            arriving.in_order_of(|link| (link.from.number().abs_diff(to.number()), link.from < to));
        (0..).zip(in_turn).for_each(|(turn, link)| turns[link.index()] = turn);
    }
    turns
}

impl MappedDesign {
    /// The delays with the switch numbered `fault` down, or with no fault.
    ///
    /// # Errors
    ///
    /// As [`MappedDesign::delay_under`].
    pub fn delay(&self, fault: Option<usize>) -> Result<Delay> {
        self.delay_under(fault.map(Fault::Switch).as_slice())
    }

    /// The delays with all of `faults` down. A flow that loses any packet counts as lost.
    ///
    /// ```
    /// use sparelink::{Design, Fault, Mesh};
    ///
    /// let design = Design::builder().flow(("a", "b", 8.0)).mesh(Mesh::new(2, 3)?).pin("a", 1).pin("b", 3);
    /// let design = design.build()?.mapped().expect("it is pinned");
    /// assert!(design.delay_under(&[Fault::Switch(2)])?.average > design.delay_under(&[])?.average);
    /// assert_eq!(design.delay_under(&[Fault::Switch(1)])?.flows, [None]);
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a fault names no component of the design, or its `packet_volume` makes too many packets.
    pub fn delay_under(&self, faults: &[Fault]) -> Result<Delay> {
        Ok(DelayModel::new(self)?.delay(&self.path_finder().under(&self.fault_set(faults)?)))
    }

    /// The average response time, averaged over the faults of all the mesh's switches.
    ///
    /// # Errors
    ///
    /// If the design's `packet_volume` makes too many packets.
    pub fn response_time_under_fault(&self) -> Result<f64> {
        let model = DelayModel::new(self)?;
        let each = self.path_finder().under_each_switch(|_, routed| model.delay(routed).average);
        Ok(each.iter().sum::<f64>() / each.len() as f64)
    }
}
