//! Where a packet enters the network and where its head may go next, by the crate's routing code.

use rand::RngExt;

use super::fabric::{Numbering, PortIndex};
use super::plan::{Path, Plan};
use crate::base::control::Random;
use crate::faults::{Bypass, FaultSet};
use crate::network::{Direction, Link, Network, Terminal};
use crate::routing::{Classes, Routing, Walker};

#[derive(Clone, Copy)]
pub(super) struct Packet {
    pub from: Terminal,
    pub to: Terminal,
    /// When it was due, and when its head left the source's queue.
    pub born: u32,
    pub entered: u32,
    /// The links that its head has crossed.
    pub hops: u32,
    pub class: u8,
    /// Its path in the plan, if there is one.
    pub path: u32,
    /// In an iteration, its flow in the task graph.
    pub flow: u32,
    /// Where its head may go from where it is, once that is worked out.
    pub choices: Option<Choices>,
}

impl Packet {
    pub fn new(from: Terminal, to: Terminal, born: u32, entered: u32) -> Self {
        Self { from, to, born, entered, hops: 0, class: 0, path: 0, flow: 0, choices: None }
    }
}

/// A port, and the class that the packet has there.
pub(super) type Choice = (PortIndex, u8);
/// Best first. A packet with none is lost.
pub(super) type Choices = [Option<Choice>; 2];

#[derive(Clone, Copy)]
enum Guide<'a> {
    /// A design's paths.
    Plan(&'a Plan),
    /// Switches that decide hop by hop, on a plain grid.
    Routers(Routing, Classes),
}

/// The routing of one run, as its faults strike.
pub(super) struct Steering<'a> {
    pub network: &'a Network,
    ports: Numbering,
    guide: Guide<'a>,
    states: &'a [FaultSet],
    epoch: usize,
    /// For each switch and destination, the port that packets leave for, once that is worked out.
    /// It is empty unless nothing else bears on the choice, and the table is small.
    next_ports: Vec<u16>,
    /// For each input, the way that its flits were travelling. It is empty if there is a plan.
    arrivals: Vec<Option<Direction>>,
}

/// No port of a network that has such a table is numbered so high.
const UNKNOWN: u16 = u16::MAX;

impl<'a> Steering<'a> {
    pub fn new(
        network: &'a Network,
        routing: Routing,
        plan: Option<&'a Plan>,
        states: &'a [FaultSet],
    ) -> Self {
        let routers = || Guide::Routers(routing, Classes::new(network.grid(), routing));
        let guide = plan.map_or_else(routers, Guide::Plan);
        /// The table then takes 2 MB.
        const MOST_SWITCHES: usize = 1024;
        let is_plain = matches!(guide, Guide::Routers(routing, classes) if !routing.is_adaptive() && classes.count() == 1)
            && states[0].bypass == Bypass::None
            && network.size() <= MOST_SWITCHES;
        let next_ports = vec![UNKNOWN; if is_plain { network.size().pow(2) } else { 0 }];
        let ports = Numbering::of(network);
        let mut arrivals = vec![None; if plan.is_some() { 0 } else { ports.first_exit }];
        for link in network.links().filter(|_| plan.is_none()) {
            arrivals[ports.input(network.input(link)).index()] = Some(link.direction());
        }
        Self { network, ports, guide, states, epoch: 0, next_ports, arrivals }
    }

    fn plan(&self) -> Option<&'a Plan> {
        match self.guide {
            Guide::Plan(plan) => Some(plan),
            Guide::Routers(..) => None,
        }
    }

    pub fn faults(&self) -> &'a FaultSet {
        &self.states[self.epoch]
    }

    fn walker(&self, routing: Routing) -> Walker<'a> {
        Walker { network: self.network, routing, faults: self.faults() }
    }

    /// Gives a new packet its class and path, and the port that it enters by, unless it is lost.
    pub fn start(&self, packet: &mut Packet, random: &mut Random) -> Option<PortIndex> {
        let (faults, from, to) = (self.faults(), packet.from.switch, packet.to.switch);
        let plan = match self.guide {
            Guide::Plan(plan) => plan,
            Guide::Routers(routing, classes) => {
                let order = match routing.orders().len() > 1 && !faults.is_empty() {
                    true => self.walker(routing).working_orders(from, to).next(),
                    false => None,
                };
                packet.class = classes.first(order.unwrap_or(0), from, to);
                return faults
                    .serves(from)
                    .then(|| self.ports.input(self.network.own_port(packet.from)));
            }
        };
        packet.path = self.pick(plan, packet, random)?;
        self.entry(packet)
    }

    /// The port that a packet with a path enters by, unless it is lost.
    pub fn entry(&self, packet: &Packet) -> Option<PortIndex> {
        let Path { entry, ends: [sender, _], .. } = self.plan()?.paths[packet.path as usize];
        (self.faults().is_up(entry.switch) && self.faults().attaches(sender, entry.switch))
            .then(|| self.ports.input(entry))
    }

    /// The terminals that send and receive a packet that has started.
    pub fn ends(&self, packet: &Packet) -> [Terminal; 2] {
        self.plan().map_or([packet.from, packet.to], |plan| plan.paths[packet.path as usize].ends)
    }

    /// One of the flow's paths, by their shares.
    fn pick(&self, plan: &Plan, packet: &Packet, random: &mut Random) -> Option<u32> {
        let (&(_, last), earlier) =
            plan.epochs[self.epoch].get(&[packet.from, packet.to])?.split_last()?;
        let mut point = if earlier.is_empty() { 0.0 } else { random.random::<f64>() };
        let taken = earlier.iter().find(|(share, _)| {
            point -= share;
            point < 0.0
        });
        Some(taken.map_or(last, |path| path.1))
    }

    /// Where the head of a packet that waits at `input` may go.
    #[inline]
    pub fn choices(&mut self, packet: &Packet, input: PortIndex) -> Choices {
        let index = (input.index() >> self.ports.shift) * self.network.size() + packet.to.index();
        if let Some(&port) = self.next_ports.get(index).filter(|&&port| port != UNKNOWN) {
            return [Some((PortIndex(port.into()), 0)), None];
        }
        let choices = self.work_out(packet, input);
        if let (Some(known), [Some((port, _)), None]) = (self.next_ports.get_mut(index), choices) {
            *known = port.0 as u16;
        }
        choices
    }

    fn work_out(&self, packet: &Packet, input: PortIndex) -> Choices {
        let (faults, at) = (self.faults(), self.ports.switch(self.network, input));
        let exit = |port| (self.ports.exit(self.network, port), 0);
        let input_of = |link: Link| self.ports.input(self.network.input(link));
        let (routing, classes) = match self.guide {
            Guide::Routers(routing, classes) => (routing, classes),
            Guide::Plan(plan) => {
                let path = &plan.paths[packet.path as usize];
                let only = match path.links.get(packet.hops as usize) {
                    // A design has no bypass, so it makes no difference whether the packet turns.
                    Some(&link) => faults.passes(link, true).then(|| (input_of(link), path.layer)),
                    None => faults.attaches(path.ends[1], at).then(|| exit(path.exit)),
                };
                return [only, None];
            }
        };
        let arrival = self.arrivals[input.index()];
        if at == packet.to.switch {
            return [faults.serves(at).then(|| exit(self.network.own_port(packet.to))), None];
        }
        let choice =
            |link: Link| Some((input_of(link), classes.next(packet.class, arrival, link)?));
        let mut links =
            self.walker(classes.order(packet.class)).open_links(at, arrival, packet.to.switch);
        let best = links.next().and_then(choice);
        // A detour is for faults alone: only a second shortest way is taken to avoid a queue.
        [best, links.next().filter(|_| routing.is_minimal()).and_then(choice)]
    }

    /// Moves on to the next fault set, and says whether new tables must be loaded for it.
    pub fn next_epoch(&mut self) -> bool {
        self.epoch += 1;
        self.next_ports.fill(UNKNOWN);
        self.plan().is_some_and(|plan| {
            plan.reloads && plan.epochs[self.epoch] != plan.epochs[self.epoch - 1]
        })
    }

    /// Lets a packet that is under way learn of a new fault, if it lies ahead.
    pub fn reconsider(&self, packet: &mut Packet, random: &mut Random) {
        packet.choices = None;
        // Old tables stay in force for the packets that are under way.
        let Some(plan) = self.plan().filter(|plan| !plan.reloads) else { return };
        let Some(path) = self.pick(plan, packet, random) else { return };
        let (old, new) = (&plan.paths[packet.path as usize], &plan.paths[path as usize]);
        let behind = ..packet.hops as usize;
        // Moving up a layer adds no cycle, since nothing ever moves down.
        if (old.entry, old.links.get(behind)) == (new.entry, new.links.get(behind))
            && old.layer <= new.layer
        {
            packet.path = path;
        }
    }
}
