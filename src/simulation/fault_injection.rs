//! A fault that strikes in mid-run.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::engine::Engine;
use super::fabric::NONE;
use crate::faults::{Bypass, Component};
use crate::network::{Network, Switch, Terminal};

impl Engine<'_> {
    /// Lets `parts` fail. A packet that has a flit in one, or stretches across it, is lost whole.
    pub fn strike(&mut self, network: &Network, parts: &[Component]) {
        if self.steering.next_epoch() {
            self.paused_until = Some(self.now + self.reload_cycles);
        }
        let faults = self.steering.faults();
        let mut lost = FixedBitSet::with_capacity(self.packets.len());
        let mut lose = |packet: u32| lost.extend((packet != NONE).then_some(packet as usize));
        let ports = self.fabric.numbering;
        let has_failed = |part| !faults.works(part) && parts.contains(&part);
        // Whether the core on `own` has lost its way through the switch `used`.
        let cut_off = |own: Terminal, used: Switch| {
            Component::vital_to(own).into_iter().any(has_failed)
                || used != own.switch && has_failed(Component::SpareLink(own))
        };
        for (index, channel) in self.fabric.channels.iter().enumerate() {
            let holder = self.packets.get(channel.holder as usize);
            let broken = if index >= self.fabric.buffered() {
                holder.is_some_and(|packet| {
                    cut_off(self.steering.ends(packet)[1], ports.switch(network, channel.port))
                })
            } else if has_failed(Component::Switch(ports.switch(network, channel.port))) {
                self.fabric.flits(index).for_each(|flit| lose(flit.packet));
                true
            } else {
                ports
                    .link(network, channel.port)
                    .is_some_and(|link| has_failed(Component::Link(link)))
            };
            if broken {
                lose(channel.holder);
            }
        }
        for source in self.sources.iter().filter(|source| source.packet != NONE) {
            let entry_is_dead = !faults.is_up(ports.switch(network, source.entry))
                && faults.bypass != Bypass::Local;
            if entry_is_dead
                || cut_off(
                    self.steering.ends(&self.packets[source.packet as usize])[0],
                    ports.switch(network, source.entry),
                )
            {
                lose(source.packet);
            }
        }
        self.remove(&lost);
        for packet in self.packets_under_way().ones() {
            self.steering.reconsider(&mut self.packets[packet], &mut self.random);
        }
    }

    /// Ends the pause for new tables, once its time is up and the last packet that follows the old
    /// ones has left. Old and new paths could otherwise wait for each other.
    pub fn try_to_resume(&mut self, until: u32) {
        let is_empty =
            self.fabric.is_empty() && self.sources.iter().all(|source| source.packet == NONE);
        match self.now >= until && is_empty {
            true => self.paused_until = None,
            false => self.statistics.paused_cycles += 1,
        }
    }

    /// Drops packets at once, with their flits and the channels that they hold.
    fn remove(&mut self, lost: &FixedBitSet) {
        let release = |packet: &mut u32| {
            if lost.contains(*packet as usize) {
                *packet = NONE;
            }
        };
        for index in 0..self.fabric.channels.len() {
            release(&mut self.fabric.channels[index].holder);
            release(&mut self.fabric.channels[index].leaving);
            let flits = self.fabric.flits(index).collect_vec();
            if flits.iter().any(|flit| lost[flit.packet as usize]) {
                flits.iter().for_each(|_| self.fabric.pop(index, self.now + self.credit_cycles));
                let kept = flits.into_iter().filter(|flit| !lost[flit.packet as usize]);
                kept.for_each(|flit| self.fabric.push(index, flit));
            }
        }
        for source in self.sources.iter_mut().filter(|it| lost.contains(it.packet as usize)) {
            (source.packet, source.channel) = (NONE, NONE);
        }
        lost.ones().for_each(|packet| self.finish(packet as u32, false));
    }

    /// The packets that have a flit in some buffer, or that a core is sending.
    pub fn packets_under_way(&self) -> FixedBitSet {
        let buffered = (0..self.fabric.buffered()).flat_map(|channel| self.fabric.flits(channel));
        let entering = self.sources.iter().map(|source| source.packet).filter(|&it| it != NONE);
        buffered.map(|flit| flit.packet).chain(entering).map(|packet| packet as usize).collect()
    }
}
