//! Finds a deadlock that has happened.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::engine::Engine;
use super::fabric::NONE;
use crate::base::bits::ones;
use crate::base::sorting::InOrder;
use crate::network::{Link, Network};
use crate::routing::Dependencies;

impl Engine<'_> {
    /// A ring of links whose flits can never move again, even if the rest of the network does.
    ///
    /// A full buffer is stuck if every channel that its oldest flit could take is full and stuck.
    /// A channel that is held but not full is no obstacle yet: its holder can still move.
    pub fn deadlock(&self, network: &Network) -> Option<Vec<Link>> {
        let fabric = &self.fabric;
        let busy = fabric
            .busy
            .iter()
            .enumerate()
            .flat_map(|(word, &inputs)| ones(inputs).map(move |bit| 64 * word + bit));
        let channels = busy.flat_map(|input| input * fabric.width..(input + 1) * fabric.width);
        let full = channels.filter(|&channel| fabric.is_full(channel));
        let mut stuck: FxHashMap<usize, Vec<usize>> =
            full.filter_map(|channel| Some((channel, self.awaited(channel)?))).collect();
        loop {
            let can_move = |awaited: &Vec<usize>| awaited.iter().any(|it| !stuck.contains_key(it));
            let moving = stuck.iter().filter(|it| can_move(it.1)).map(|it| *it.0).collect_vec();
            if moving.is_empty() {
                break;
            }
            moving.iter().for_each(|channel| _ = stuck.remove(channel));
        }
        let mut dependencies = Dependencies::new();
        for (&channel, awaited) in stuck.iter().in_order() {
            awaited.iter().for_each(|&next| dependencies.add_path([channel, next]));
        }
        let ring = dependencies.cycle()?;
        ring.into_iter()
            .map(|channel| fabric.numbering.link(network, fabric.channels[channel].port))
            .collect()
    }

    /// The channels that a buffer's oldest flit waits for, if they are all full.
    fn awaited(&self, channel: usize) -> Option<Vec<usize>> {
        let is_full = |&next: &usize| next < self.fabric.buffered() && self.fabric.is_full(next);
        let state = self.fabric.channels[channel];
        if state.leaving != NONE {
            return Some(state.onward as usize).filter(is_full).map(|next| vec![next]);
        }
        let choices = self.packets[self.fabric.front(channel).packet as usize].choices?;
        let awaited = || choices.into_iter().flatten().flat_map(|choice| self.channels_of(choice));
        (choices[0].is_some() && awaited().all(|next| is_full(&next))).then(|| awaited().collect())
    }
}
