//! One cycle of the network: wormhole switching with credits.
//!
//! Whatever a router does in a cycle shows elsewhere in a later cycle only, so the order in which
//! routers are visited does not matter.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use rand::SeedableRng;

use super::Options;
use super::fabric::{Fabric, NONE, PortIndex, Slot};
use super::requests::Arbiter;
use super::script::Script;
use super::sources::{Births, Senders};
use super::statistics::Statistics;
use super::steering::{Packet, Steering};
use crate::base::control::Random;

pub(super) struct Source {
    pub births: Births,
    /// Destinations have their own stream, so the traffic is the same whatever the network does.
    destinations: Random,
    /// The packet that is entering, or [`NONE`].
    pub packet: u32,
    pub entry: PortIndex,
    /// The channel that it has taken, or [`NONE`] while its head waits.
    pub channel: u32,
    remaining: u32,
    /// Its packets that have left the queue, and those of them that are delivered or dropped.
    pub started: u64,
    pub finished: u64,
}

pub(super) struct Engine<'a> {
    pub now: u32,
    /// No packet is due from this cycle on.
    pub end: u32,
    pub fabric: Fabric,
    pub steering: Steering<'a>,
    pub statistics: Statistics,
    pub packets: Vec<Packet>,
    pub unused_packets: Vec<u32>,
    pub sources: Vec<Source>,
    /// The random stream that chooses a side at a faulty switch.
    pub random: Random,
    senders: &'a Senders,
    /// The sources that have a packet to send, and the rest by when their next is due.
    awake: Vec<u32>,
    asleep: BinaryHeap<Reverse<(u32, u32)>>,
    pub arbiter: Arbiter,
    /// In one iteration, what each core has yet to send, and the packets that have come to an end.
    pub script: Option<Script>,
    /// Class c takes the virtual channels c, c + `classes`, and so on.
    pub classes: usize,
    pub packet_flits: u32,
    /// The cycles from leaving one buffer to leaving the next, for a head and for any other flit.
    /// Only a head is routed; the rest just cross the switch.
    head_cycles: u32,
    body_cycles: u32,
    pub credit_cycles: u32,
    pub reload_cycles: u32,
    /// While new tables are loaded, no packet leaves its queue. This is the earliest end of that.
    pub paused_until: Option<u32>,
}

impl<'a> Engine<'a> {
    pub fn new(
        options: &Options,
        fabric: Fabric,
        classes: usize,
        steering: Steering<'a>,
        senders: &'a Senders,
        statistics: Statistics,
        mut random: Random,
    ) -> Self {
        let source = |index| Source {
            births: Births::new(
                senders.rate_of(steering.network.terminal(index), options.rate),
                &mut random,
            ),
            destinations: Random::from_rng(&mut random),
            packet: NONE,
            entry: PortIndex::default(),
            channel: NONE,
            remaining: 0,
            started: 0,
            finished: 0,
        };
        let sources: Vec<_> = (0..steering.network.terminal_count()).map(source).collect();
        Self {
            now: 0,
            end: options.end() as u32,
            awake: (0..sources.len() as u32).collect(),
            asleep: BinaryHeap::new(),
            arbiter: Arbiter::new(&fabric),
            fabric,
            steering,
            statistics,
            packets: Vec::new(),
            unused_packets: Vec::new(),
            sources,
            random,
            senders,
            script: None,
            classes,
            packet_flits: options.packet_flits as u32,
            head_cycles: 1 + options.router_cycles as u32,
            body_cycles: 1 + options.router_cycles.min(1) as u32,
            credit_cycles: options.credit_cycles as u32,
            reload_cycles: options.reload_cycles as u32,
            paused_until: None,
        }
    }

    /// The next cycle in which anything can happen, if there is one.
    pub fn next_event(&self) -> Option<u32> {
        if self.awake.is_empty() && self.fabric.is_empty() && self.paused_until.is_none() {
            return self.asleep.peek().map(|&Reverse((due, _))| due.max(self.now));
        }
        Some(self.now)
    }

    pub fn step(&mut self) {
        if let Some(until) = self.paused_until {
            self.try_to_resume(until);
        }
        while let Some(&Reverse((_, source))) = self.asleep.peek().filter(|it| it.0.0 <= self.now) {
            self.asleep.pop();
            self.awake.push(source);
        }
        let mut awake = std::mem::take(&mut self.awake);
        awake.retain(|&source| self.inject(source as usize));
        self.awake = awake;
        self.cross_switches();
        self.now += 1;
    }

    /// Sends one flit from a core, if it can. Says whether the source stays awake.
    fn inject(&mut self, index: usize) -> bool {
        while self.sources[index].packet == NONE {
            let due = self.sources[index].births.due();
            if let Some((to, path, flow)) =
                self.script.as_mut().and_then(|script| script.next_packet(index))
            {
                let packet = Packet {
                    path,
                    flow,
                    ..Packet::new(self.steering.network.terminal(index), to, self.now, self.now)
                };
                self.launch(index, packet, self.steering.entry(&packet));
                continue;
            }
            if due > self.now || due >= self.end {
                self.asleep.extend((due < self.end).then_some(Reverse((due, index as u32))));
                return false;
            }
            if self.paused_until.is_some() {
                return true;
            }
            self.start_packet(index);
        }
        let (source, now) = (&mut self.sources[index], self.now);
        let is_head = source.channel == NONE;
        if is_head {
            let first = source.entry.index() * self.fabric.width;
            let Some(free) = self.fabric.vacancy(first..first + self.fabric.width, now) else {
                return true;
            };
            (source.channel, source.remaining) = (free as u32, self.packet_flits);
        } else if !self.fabric.has_credit(source.channel as usize, now) {
            return true;
        }
        source.remaining -= 1;
        let (packet, channel, is_tail) = (source.packet, source.channel, source.remaining == 0);
        if is_tail {
            (source.packet, source.channel) = (NONE, NONE);
        }
        self.send(packet, channel as usize, is_head, is_tail);
        true
    }

    /// Takes the packet that is due from a source's queue.
    fn start_packet(&mut self, index: usize) {
        let (source, from) = (&mut self.sources[index], self.steering.network.terminal(index));
        let to = self.senders.destination(from, &mut source.destinations);
        let mut packet = Packet::new(from, to, source.births.due(), self.now);
        source.births.advance();
        let entry = self.steering.start(&mut packet, &mut self.random);
        self.launch(index, packet, entry);
    }

    /// Has a source send its script's packets.
    pub fn wake(&mut self, source: usize) {
        if !self.awake.contains(&(source as u32)) {
            self.awake.push(source as u32);
        }
    }

    fn launch(&mut self, index: usize, packet: Packet, entry: Option<PortIndex>) {
        let source = &mut self.sources[index];
        source.started += 1;
        let id = self.unused_packets.pop().unwrap_or_else(|| {
            self.packets.push(packet);
            self.packets.len() as u32 - 1
        });
        self.packets[id as usize] = packet;
        match entry {
            Some(entry) => (source.packet, source.entry) = (id, entry),
            None => self.finish(id, false),
        }
    }

    /// Counts a packet as delivered or as dropped, and forgets it.
    pub fn finish(&mut self, id: u32, delivered: bool) {
        let packet = &self.packets[id as usize];
        self.sources[packet.from.index()].finished += 1;
        self.statistics.record(packet, delivered.then_some(self.now + 1));
        self.unused_packets.push(id);
        if let Some(script) = &mut self.script {
            script.ended.push(packet.flow);
        }
    }

    /// Puts a flit on a link.
    #[inline(always)]
    pub fn send(&mut self, packet: u32, channel: usize, is_head: bool, is_tail: bool) {
        let state = &mut self.fabric.channels[channel];
        state.holder = select_unpredictable(is_tail, NONE, packet);
        let port = &mut self.fabric.ports[state.port.index()];
        port.flits_carried += 1;
        let cycles = if is_head { self.head_cycles } else { self.body_cycles };
        let time = self.now + cycles + u32::from(port.extra_cycles);
        self.fabric.push(channel, Slot { packet, time });
    }
}
