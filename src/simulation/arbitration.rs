//! Which flits cross the switches in a cycle: at most one from each input and one to each output,
//! in round robin.

use std::hint::select_unpredictable;

use super::engine::Engine;
use super::fabric::{NONE, PortIndex};
use super::requests::{Arbiter, Request};
use super::steering::Choice;
use crate::base::bits::ones;

impl Engine<'_> {
    pub fn cross_switches(&mut self) {
        let mut arbiter = std::mem::take(&mut self.arbiter);
        if self.fabric.width == 1 {
            self.ask_on_one_channel(&mut arbiter);
        } else {
            for word in 0..self.fabric.busy.len() {
                let inputs = ones(self.fabric.busy[word]).map(|bit| 64 * word + bit);
                arbiter.requests.extend(inputs.filter_map(|input| self.request(input)));
            }
        }
        // A packet that is being discarded competes with no other, and has no output.
        let output = |request: &Request| request.rank as usize >> self.fabric.numbering.shift;
        let Arbiter { requests, winners, .. } = &mut arbiter;
        for request in requests.iter() {
            if let Some(winner) = winners.get_mut(output(request)) {
                *winner = request.rank.min(*winner);
            }
        }
        requests.retain(|request| {
            let winner = winners.get_mut(output(request));
            winner.is_none_or(|winner| {
                *winner == request.rank && std::mem::replace(winner, NONE) == request.rank
            })
        });
        requests.drain(..).for_each(|request| self.grant(request));
        self.arbiter = arbiter;
    }

    /// With one virtual channel a packet holds its output alone, so only heads compete, and the
    /// other flits move at once. They are sorted without a branch, since none could be foreseen.
    fn ask_on_one_channel(&mut self, Arbiter { requests, heads, bodies, .. }: &mut Arbiter) {
        let (fabric, now, mut counts) = (&self.fabric, self.now, [0; 2]);
        let last_exit = fabric.channels.len() - 1;
        for (word, &inputs) in fabric.busy.iter().enumerate() {
            for channel in ones(inputs).map(|bit| 64 * word + bit) {
                let state = &fabric.channels[channel];
                let (is_ready, is_head) =
                    (fabric.front(channel).time <= now, state.leaving == NONE);
                let has_room = fabric.has_credit((state.onward as usize).min(last_exit), now);
                (heads[counts[0]], bodies[counts[1]]) = (channel as u32, channel as u32);
                counts[0] += usize::from(is_ready & is_head);
                counts[1] += usize::from(is_ready & !is_head & has_room);
            }
        }
        for &channel in &heads[..counts[0]] {
            if let Some(way) =
                self.route(self.fabric.front(channel as usize).packet, PortIndex(channel))
            {
                requests.push(self.ranked(channel as usize, channel as usize, way));
            }
        }
        for &channel in &bodies[..counts[1]] {
            let state = &self.fabric.channels[channel as usize];
            self.forward(state.leaving, channel as usize, state.onward, false);
        }
    }

    #[inline(always)]
    fn ranked(&self, input: usize, channel: usize, (onward, class): (u32, u8)) -> Request {
        let rank = self.fabric.channels.get(onward as usize).map_or(NONE, |it| {
            let served_first = self.fabric.ports[it.port.index()].next_input;
            let turn = self.fabric.numbering.number(input.wrapping_sub(served_first.into()));
            (it.port.index() << self.fabric.numbering.shift | turn) as u32
        });
        Request { channel: channel as u32, onward, rank, class }
    }

    /// The first virtual channel of an input, in round robin, whose flit can move.
    #[inline(always)]
    fn request(&mut self, input: usize) -> Option<Request> {
        let state = self.fabric.ports[input];
        let first = u32::from(state.next_channel);
        for turn in ones(state.occupied.rotate_right(first).into()) {
            let channel = input * self.fabric.width + (turn + first as usize) % u32::BITS as usize;
            let (flit, state) = (self.fabric.front(channel), &self.fabric.channels[channel]);
            let way = match state.onward {
                _ if flit.time > self.now => None,
                _ if state.leaving == NONE => self.route(flit.packet, PortIndex(input as u32)),
                NONE => Some((NONE, 0)),
                onward => self.fabric.has_credit(onward as usize, self.now).then_some((onward, 0)),
            };
            if let Some(way) = way {
                return Some(self.ranked(input, channel, way));
            }
        }
        None
    }

    /// The channel that a head can take now, and its class there. [`NONE`] discards the packet.
    #[inline(always)]
    fn route(&mut self, packet: u32, input: PortIndex) -> Option<(u32, u8)> {
        let packet = &mut self.packets[packet as usize];
        let choices = packet.choices.unwrap_or_else(|| self.steering.choices(packet, input));
        packet.choices = Some(choices);
        let vacancy = |choice: Choice| {
            let free = match self.fabric.width {
                1 => Some(choice.0.index()).filter(|&only| self.fabric.is_vacant(only, self.now)),
                _ => self.fabric.vacancy(self.channels_of(choice), self.now),
            };
            Some((free? as u32, choice.1))
        };
        match choices {
            [None, _] => Some((NONE, 0)),
            [Some(best), second] => vacancy(best).or_else(|| vacancy(second?)),
        }
    }

    /// The virtual channels that a packet of this class may take at this port.
    #[inline]
    pub fn channels_of(&self, (port, class): Choice) -> impl Iterator<Item = usize> + use<> {
        let first = port.index() * self.fabric.width;
        let end = first + self.fabric.width;
        let (own, step) = match self.classes > 1 && first < self.fabric.buffered() {
            true => (first + usize::from(class) % self.classes, self.classes),
            false => (first, 1),
        };
        std::iter::successors(Some(own), move |&last| Some(last + step).filter(|&next| next < end))
    }

    #[inline(always)]
    fn grant(&mut self, Request { channel, onward, rank, class }: Request) {
        let (channel, fabric) = (channel as usize, &mut self.fabric);
        let (id, buffered) = (fabric.front(channel).packet, fabric.buffered());
        let state = &mut fabric.channels[channel];
        let (is_head, input) = (state.leaving == NONE, state.port.index());
        if is_head {
            (state.onward, state.remaining) = (onward, self.packet_flits);
            let packet = &mut self.packets[id as usize];
            (packet.class, packet.choices) = (class, None);
            packet.hops += u32::from((onward as usize) < buffered);
        }
        fabric.ports[input].next_channel = (channel - input * fabric.width + 1) as u8;
        if onward != NONE {
            fabric.ports[rank as usize >> fabric.numbering.shift].next_input = (input + 1) as u8;
        }
        self.forward(id, channel, onward, is_head);
    }

    /// Moves a channel's oldest flit on.
    #[inline(always)]
    fn forward(&mut self, id: u32, channel: usize, onward: u32, is_head: bool) {
        let state = &mut self.fabric.channels[channel];
        state.remaining -= 1;
        let is_tail = state.remaining == 0;
        state.leaving = select_unpredictable(is_tail, NONE, id);
        self.fabric.pop(channel, self.now + self.credit_cycles);
        if onward != NONE {
            self.send(id, onward as usize, is_head, is_tail);
        }
        if is_tail & (onward as usize >= self.fabric.buffered()) {
            self.finish(id, onward != NONE);
        }
    }
}
