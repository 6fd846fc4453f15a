//! Plays one iteration turn by turn.

use itertools::Itertools;

use super::fifos::{Fifos, Place};
use super::{Counts, DelayModel};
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
    /// The turn in which it sent, once it has.
    sent_at: Option<u64>,
}

#[derive(Clone)]
pub(super) struct Iteration {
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
    /// The gates of a crossbar: one for each FIFO, and one for each core.
    gates: usize,
    /// Room for the flows that a task is sending, and for the places where their packets start.
    sending: Vec<usize>,
    starts: Vec<u32>,
    pub turn: u64,
    /// The counts of each flow's last packet.
    pub last_packets: Vec<Option<Counts>>,
}

/// Why an iteration is played no further.
#[derive(PartialEq, Eq)]
pub(super) enum Pause {
    Finished,
    Unfinished,
    Overdue,
}

impl Iteration {
    /// An iteration in which nothing has been sent. Nothing will wait for a lost flow.
    pub fn new(model: &DelayModel, routed: &Routed<'_>) -> Self {
        let (design, losses, count) = (routed.design(), routed.losses(), model.packets.len());
        let fifos = Fifos::new(design.network.size(), design.network.most_ports());
        let mut iteration = Self {
            places: Vec::with_capacity(4 * count),
            ways: Vec::with_capacity(count),
            own_ways: vec![[0; 2]; count],
            undelivered: vec![0; count + 1],
            tasks: vec![TaskState::default(); model.outgoing.len()],
            ready: Vec::new(),
            gates: fifos.arrived as usize + design.cores(),
            fifos,
            sending: Vec::new(),
            starts: Vec::new(),
            turn: 0,
            last_packets: vec![None; count],
        };
        if routed.differs() {
            let is_whole = |flow: usize| losses.binary_search_by_key(&flow, |it| it.0).is_err();
            iteration.lay_paths(model, routed, routed.paths().filter(|path| is_whole(path.flow)));
        } else {
            iteration.lay_paths(model, routed, routed.unchanged_paths());
        }
        let Self { own_ways, undelivered, tasks, ready, .. } = &mut iteration;
        undelivered[count] = u64::MAX;
        for flow in (0..count).filter(|&it| own_ways[it][1] > 0 || model.packets[it] == 0) {
            undelivered[flow] = model.packets[flow].into();
            tasks[model.ends[flow][1]].inputs_due += u32::from(!model.feedback[flow]);
        }
        ready.extend(tasks.iter().positions(|task| task.inputs_due == 0));
        iteration
    }

    /// Gives flows that have yet to be sent these paths, in place of any that they had.
    pub fn lay_paths<'a>(
        &mut self,
        model: &DelayModel,
        routed: &Routed<'_>,
        paths: impl Iterator<Item = FlowPath<'a>>,
    ) {
        let Self { places, ways, own_ways, fifos, .. } = self;
        let (design, network) = (routed.design(), &routed.design().network);
        let (has_slow_links, count) = (network.most_cycles() > 1, own_ways.len());
        let (entry_port, mut previous) = (entry_ports(routed), None);
        let mut add = |path: &FlowPath<'_>, index: usize| {
            let flow = &design.flows()[path.flow];
            let (links, way) = (network.links_along(path.switches), ways.len() as u32);
            if previous.replace(index) != Some(index) {
                own_ways[index][0] = way;
            }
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
            let place = |switch: Switch, turn: u8| {
                let fifo = (switch.index() as u32) << fifos.shift | u32::from(turn);
                Place { fifo, gate: fifo, flow: count as u32, way }
            };
            let entry = entry_port(routed.terminals_of(flow)[0], path.switches[0]);
            places.push(place(path.switches[0], entry.number() as u8));
            places.extend(links.map(|link| place(link.to, model.turns[link.index()])));
            places.push(Place {
                fifo: fifos.arrived,
                gate: fifos.arrived + flow.to.index() as u32,
                flow: index as u32,
                way,
            });
        };
        if design.application.binding.is_none() {
            paths.for_each(|path| add(&path, path.flow));
        } else {
            for paths in paths.collect_vec().chunk_by(|a, b| a.flow == b.flow) {
                let carried = model.carried[paths[0].flow].iter().cartesian_product(paths);
                carried.for_each(|(&index, path)| add(path, index));
            }
        }
    }

    /// Plays whole turns, until packets have taken `most_steps` steps or all have arrived.
    pub fn play(&mut self, model: &DelayModel, most_steps: usize, control: &Control) -> Pause {
        const STEPS_BETWEEN_CHECKS: usize = 1 << 20;
        self.send_all_ready(model);
        let (mut moving, mut steps, mut next_check) = (Vec::new(), 0, STEPS_BETWEEN_CHECKS);
        while !self.fifos.is_empty() {
            if steps >= most_steps {
                return Pause::Unfinished;
            }
            let count = match model.switching {
                Switching::Shared => self.fifos.one_from_each_switch(&mut moving),
                Switching::Crossbar => {
                    moving.clear();
                    self.fifos.one_to_each_gate(&self.places, self.gates, &mut moving);
                    moving.len()
                }
            };
            self.turn += 1;
            let mut rest = moving[..count].iter();
            while let Some(last) =
                self.fifos.move_on(&mut rest, &self.places, &mut self.undelivered)
            {
                self.finish(model, last.flow as usize, last.way as usize);
            }
            steps += count;
            if steps >= next_check {
                if control.is_overdue() {
                    return Pause::Overdue;
                }
                next_check = steps + STEPS_BETWEEN_CHECKS;
            }
        }
        Pause::Finished
    }

    /// The turn in which a flow was sent, or else the next turn.
    pub fn earliest_sending(&self, model: &DelayModel, flow: usize) -> u64 {
        self.tasks[model.ends[flow][0]].sent_at.unwrap_or(self.turn + 1)
    }

    /// About what a copy takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.places[..])
            + size_of_val(&self.ways[..])
            + size_of_val(&self.tasks[..])
            + size_of_val(&self.last_packets[..])
            + self.fifos.bytes()
    }

    /// A flow within a core arrives at once, and may make another task ready.
    fn send_all_ready(&mut self, model: &DelayModel) {
        let mut next = 0;
        while let Some(&task) = self.ready.get(next) {
            next += 1;
            self.send(model, task);
            let before = self.tasks[task].slowest_input;
            for &flow in model.outgoing[task].iter().filter(|&&it| model.packets[it] == 0) {
                self.arrive(model, flow, Counts { cores: before.cores + 1, ..before });
            }
        }
        self.ready.clear();
    }

    /// Queues all a task's packets, one of each flow in turn.
    fn send(&mut self, model: &DelayModel, task: usize) {
        /// Rounds are listed this many at a time, so that a long flow needs no long list.
        const MOST_ROUNDS: u32 = 256;
        let Self { places, ways, own_ways, undelivered, fifos, sending, starts, .. } = self;
        sending.extend(model.outgoing[task].iter().filter(|&&flow| undelivered[flow] > 0));
        let mut sent = 0;
        while let Some(fewest) = sending.iter().map(|&flow| model.packets[flow]).min() {
            let rounds = sent..fewest.min(sent + MOST_ROUNDS);
            starts.resize(rounds.len() * sending.len(), 0);
            for (position, &flow) in sending.iter().enumerate() {
                let own = starts[position..].iter_mut().step_by(sending.len());
                match &ways[own_ways[flow][0] as usize..own_ways[flow][1] as usize] {
                    [only] => own.for_each(|start| *start = only.start),
                    ways => own.zip(rounds.clone()).for_each(|(start, packet)| {
                        *start = ways[way_of_packet(ways.iter().map(|it| it.share), packet)].start;
                    }),
                }
            }
            fifos.launch(starts, places);
            sent = rounds.end;
            sending.retain(|&flow| sent < model.packets[flow]);
        }
        self.tasks[task].sent_at = Some(self.turn);
    }

    #[inline(never)]
    fn finish(&mut self, model: &DelayModel, index: usize, way: usize) {
        let [switches, link_cycles] =
            [self.ways[way].switches, self.ways[way].link_cycles].map(u64::from);
        let (before, sent_at) =
            (self.tasks[model.ends[index][0]].slowest_input, self.earliest_sending(model, index));
        let counts = Counts {
            links: before.links + link_cycles,
            switches: before.switches + switches,
            interfaces: before.interfaces + 2,
            cores: before.cores + 1,
            waits: before.waits + (self.turn - sent_at - switches),
        };
        self.arrive(model, index, counts);
        self.send_all_ready(model);
    }

    fn arrive(&mut self, model: &DelayModel, index: usize, counts: Counts) {
        self.last_packets[index] = Some(counts);
        if model.feedback[index] {
            return;
        }
        let task = model.ends[index][1];
        let receiver = &mut self.tasks[task];
        if model.price(counts) >= model.price(receiver.slowest_input) {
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
            .map(|path| (path.switches[0], routed.terminals_of(&design.flows()[path.flow])[0]));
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
