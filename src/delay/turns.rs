//! Plays one iteration turn by turn.

use itertools::Itertools;

use super::fifos::{Fifos, Place};
use super::{Counts, DelayModel};
use crate::application::Flow;
use crate::base::control::Control;
use crate::base::sorting::InOrder;
use crate::design::Switching;
use crate::network::{Port, Switch, Terminal};
use crate::recovery::{FlowPath, Routed};

/// One of a flow's paths.
#[derive(Clone, Copy)]
struct Way {
    start: u32,
    share: f64,
    switches: u32,
    /// The cycles of all its links together.
    link_cycles: u32,
}

/// Which of its ways a flow's packet of this number takes. Each has its share at even intervals.
#[inline]
pub(crate) fn way_of_packet(shares: impl ExactSizeIterator<Item = f64>, mut packet: u32) -> usize {
    let (last, mut share_left) = (shares.len() - 1, 1.0);
    for (way, share) in shares.take(last).enumerate() {
        let own = share / share_left;
        let taken = |packets: u32| (f64::from(packets) * own + 0.5) as u32;
        if taken(packet + 1) > taken(packet) {
            return way;
        }
        (packet, share_left) = (packet - taken(packet), share_left - share);
    }
    last
}

#[derive(Clone, Copy, Default)]
struct TaskState {
    inputs_due: u32,
    slowest_input: Counts,
    sent_at: u64,
}

struct Iteration<'a> {
    model: &'a DelayModel,
    /// The task graph's flows.
    flows: &'a [Flow],
    places: Vec<Place>,
    ways: Vec<Way>,
    /// By flow, where its ways start and end.
    own_ways: Vec<[u32; 2]>,
    /// Each flow's packets that have yet to arrive. A lost one has none from the start. A last,
    /// endless count is for every step that is no arrival.
    undelivered: Vec<u64>,
    tasks: Vec<TaskState>,
    /// The tasks that have all their inputs, and have yet to send.
    ready: Vec<usize>,
    fifos: Fifos,
    /// Room for the flows that a task is sending.
    sending: Vec<usize>,
    turn: u64,
    last_packets: Vec<Option<Counts>>,
}

/// The counts of each flow's last packet. Nothing waits for a lost flow. Returns `None` if it is
/// overdue.
pub(super) fn play(
    model: &DelayModel,
    routed: &Routed<'_>,
    control: &Control,
) -> Option<Vec<Option<Counts>>> {
    const STEPS_BETWEEN_CHECKS: usize = 1 << 20;
    let mut iteration = Iteration::new(model, routed);
    iteration.ready.extend(iteration.tasks.iter().positions(|task| task.inputs_due == 0));
    iteration.send_all_ready();
    let (mut moving, mut steps) = (Vec::new(), 0);
    let gates = iteration.fifos.arrived as usize + routed.design().cores();
    while !iteration.fifos.is_empty() {
        match model.switching {
            Switching::Shared => iteration.fifos.one_from_each_switch(&mut moving),
            Switching::Crossbar => {
                iteration.fifos.one_to_each_gate(&iteration.places, gates, &mut moving)
            }
        }
        iteration.turn += 1;
        moving.iter().for_each(|&packet| iteration.move_on(packet));
        steps += moving.len();
        moving.clear();
        if steps >= STEPS_BETWEEN_CHECKS {
            steps = (!control.is_overdue()).then_some(0)?;
        }
    }
    Some(iteration.last_packets)
}

impl<'a> Iteration<'a> {
    fn new(model: &'a DelayModel, routed: &Routed<'a>) -> Self {
        let (design, losses) = (routed.design(), routed.losses());
        let network = &design.network;
        let fifos = Fifos::new(network.size(), network.most_ports());
        let has_slow_links = network.most_cycles() > 1;
        let graph = design.application.task_graph();
        let count = graph.flows.len();
        let (mut own_ways, mut undelivered) = (vec![[0; 2]; count], vec![0; count + 1]);
        undelivered[count] = u64::MAX;
        let mut tasks = vec![TaskState::default(); graph.cores.len()];
        for &index in &model.internal {
            tasks[graph.flows[index].to.index()].inputs_due += u32::from(!model.feedback[index]);
        }
        let (mut places, mut ways) = (Vec::with_capacity(4 * count), Vec::with_capacity(count));
        let is_whole = |flow: usize| losses.binary_search_by_key(&flow, |loss| loss.0).is_err();
        let entry_port = entry_ports(routed);
        let mut add = |path: &FlowPath<'_>, index: usize| {
            let flow = &design.flows()[path.flow];
            if undelivered[index] == 0 {
                (own_ways[index][0], undelivered[index]) =
                    (ways.len() as u32, model.packets[index].into());
                tasks[graph.flows[index].to.index()].inputs_due +=
                    u32::from(!model.feedback[index]);
            }
            let (links, way) = (network.links_along(path.switches), ways.len() as u32);
            ways.push(Way {
                start: places.len() as u32,
                share: path.share,
                switches: path.switches.len() as u32,
                link_cycles: match has_slow_links {
                    true => links.clone().map(|link| u32::from(network.cycles(link))).sum(),
                    false => path.hops() as u32,
                },
            });
            own_ways[index][1] = ways.len() as u32;
            let entry = entry_port(design.terminals[flow.from.index()], path.switches[0]);
            let turns = std::iter::once(entry.number() as u8)
                .chain(links.map(|link| model.turns[link.index()]));
            places.extend(path.switches.iter().zip(turns).map(|(switch, turn)| {
                let fifo = (switch.index() as u32) << fifos.shift | u32::from(turn);
                Place { fifo, gate: fifo, flow: count as u32, way }
            }));
            places.push(Place {
                fifo: fifos.arrived,
                gate: fifos.arrived + flow.to.index() as u32,
                flow: index as u32,
                way,
            });
        };
        let paths = routed.paths().filter(|path| is_whole(path.flow));
        if design.application.binding.is_none() {
            paths.for_each(|path| add(&path, path.flow));
        } else {
            for paths in paths.collect_vec().chunk_by(|a, b| a.flow == b.flow) {
                let carried = model.carried[paths[0].flow].iter().cartesian_product(paths);
                carried.for_each(|(&index, path)| add(path, index));
            }
        }
        Self {
            model,
            flows: &graph.flows,
            places,
            ways,
            own_ways,
            undelivered,
            tasks,
            ready: Vec::new(),
            fifos,
            sending: Vec::new(),
            turn: 0,
            last_packets: vec![None; count],
        }
    }

    /// A flow within a core arrives at once, and may make another task ready.
    fn send_all_ready(&mut self) {
        let (model, mut next) = (self.model, 0);
        while let Some(&task) = self.ready.get(next) {
            next += 1;
            self.send(task);
            let before = self.tasks[task].slowest_input;
            for &flow in model.outgoing[task].iter().filter(|&&it| model.packets[it] == 0) {
                self.arrive(flow, Counts { cores: before.cores + 1, ..before });
            }
        }
        self.ready.clear();
    }

    /// Queues all a task's packets, one of each flow in turn.
    fn send(&mut self, task: usize) {
        let Self { model, places, ways, own_ways, undelivered, fifos, sending, .. } = self;
        sending.extend(model.outgoing[task].iter().filter(|&&flow| undelivered[flow] > 0));
        let mut sent = 0;
        while !sending.is_empty() {
            sending.retain(|&flow| {
                let ways = &ways[own_ways[flow][0] as usize..own_ways[flow][1] as usize];
                let start = ways[way_of_packet(ways.iter().map(|way| way.share), sent)].start;
                let packet = fifos.make(start);
                fifos.push(places[start as usize].fifo, packet);
                sent + 1 < model.packets[flow]
            });
            sent += 1;
        }
        self.tasks[task].sent_at = self.turn;
    }

    #[inline(always)]
    fn move_on(&mut self, packet: u32) {
        let Place { fifo, flow, way, .. } = self.places[self.fifos.advance(packet) as usize];
        self.fifos.push(fifo, packet);
        self.undelivered[flow as usize] -= 1;
        if self.undelivered[flow as usize] == 0 {
            self.finish(flow as usize, way as usize);
        }
    }

    #[inline(never)]
    fn finish(&mut self, index: usize, way: usize) {
        let [switches, link_cycles] =
            [self.ways[way].switches, self.ways[way].link_cycles].map(u64::from);
        let TaskState { slowest_input: before, sent_at, .. } =
            self.tasks[self.flows[index].from.index()];
        let counts = Counts {
            links: before.links + link_cycles,
            switches: before.switches + switches,
            interfaces: before.interfaces + 2,
            cores: before.cores + 1,
            waits: before.waits + (self.turn - sent_at - switches),
        };
        self.arrive(index, counts);
        self.send_all_ready();
    }

    fn arrive(&mut self, index: usize, counts: Counts) {
        self.last_packets[index] = Some(counts);
        if self.model.feedback[index] {
            return;
        }
        let task = self.flows[index].to.index();
        let receiver = &mut self.tasks[task];
        if self.model.price(counts) >= self.model.price(receiver.slowest_input) {
            receiver.slowest_input = counts;
        }
        receiver.inputs_due -= 1;
        if receiver.inputs_due == 0 {
            self.ready.push(task);
        }
    }
}

/// The port by which a core's packets enter a switch. A search tries spare links that the design
/// lacks, so the spare ports go to the links that the paths use. Only their order matters here.
fn entry_ports<'a>(routed: &Routed<'a>) -> impl Fn(Terminal, Switch) -> Port + use<'a> {
    let design = routed.design();
    let mut in_use = Vec::new();
    if design.network.concentration() > 1 {
        let entries = routed
            .changed_paths()
            .map(|path| (path.switches[0], design.terminals_of(&design.flows()[path.flow])[0]));
        in_use.extend(entries.filter(|(used, own)| *used != own.switch).in_order().dedup());
    }
    move |own, used| match used == own.switch {
        true => design.network.own_port(own),
        false => {
            let before = in_use.iter().filter(|other| other.0 == used && other.1 < own);
            // A search also prices one link more than fits, which it then never chooses.
            design.network.spare_port(used, before.count().min(design.network.concentration() - 1))
        }
    }
}
