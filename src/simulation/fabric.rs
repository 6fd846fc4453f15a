//! The switches' ports and buffers, in flat arrays.

use crate::network::{Link, Network, Port, Switch};

/// No packet, or no channel.
pub(super) const NONE: u32 = u32::MAX;

/// The place in the flat arrays of a switch's input, or of its exit to a core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct PortIndex(pub u32);

impl PortIndex {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where each [`Port`] lies in the flat arrays.
///
/// Every switch has room for the same power of two of inputs, by their ports' numbers. The exits to
/// cores come after all the inputs.
#[derive(Clone, Copy)]
pub(super) struct Numbering {
    /// The logarithm of a switch's inputs.
    pub shift: u32,
    /// The inputs of all switches.
    pub first_exit: usize,
    /// The exits of each switch: one for each of its cores, and as many for spare links.
    exits: usize,
}

impl Numbering {
    pub fn of(network: &Network) -> Self {
        let shift = network.most_ports().next_power_of_two().ilog2();
        Self { shift, first_exit: network.size() << shift, exits: 2 * network.concentration() }
    }

    #[inline]
    pub fn input(self, port: Port) -> PortIndex {
        PortIndex((port.switch.index() << self.shift | port.number()) as u32)
    }

    /// `port` must lead to a core.
    pub fn exit(self, network: &Network, port: Port) -> PortIndex {
        let rank = port.number() - network.links_from(port.switch).len();
        PortIndex((self.first_exit + self.exits * port.switch.index() + rank) as u32)
    }

    /// The number of an input's port.
    #[inline]
    pub fn number(self, input: usize) -> usize {
        input & ((1 << self.shift) - 1)
    }

    /// The switch that an input belongs to, or that an exit leaves.
    pub fn switch(self, network: &Network, port: PortIndex) -> Switch {
        let exit = port.index().checked_sub(self.first_exit);
        network.at(exit.map_or(port.index() >> self.shift, |exit| exit / self.exits))
    }

    /// The link that feeds an input, unless a core does.
    pub fn link(self, network: &Network, input: PortIndex) -> Option<Link> {
        let port = Port::new(self.switch(network, input), self.number(input.index()));
        network.link_at(port).map(|link| network.reverse(link))
    }
}

/// A place in a buffer. While it holds a flit, `time` is when that may leave. While it is free,
/// `time` is when its credit reaches the sender, so credits need no queue of their own.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub packet: u32,
    pub time: u32,
}

/// One virtual channel of a port.
#[derive(Clone, Copy)]
pub(super) struct Channel {
    pub port: PortIndex,
    /// Where its buffer's oldest flit is, and how many there are.
    front: u16,
    pub flits: u16,
    /// The packet that has sent its head into it, and not yet its tail.
    pub holder: u32,
    /// The packet whose head has left it, and not yet its tail.
    pub leaving: u32,
    /// Where that packet goes, or [`NONE`] if it is being discarded.
    pub onward: u32,
    /// How many of its flits have yet to leave.
    pub remaining: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct PortState {
    /// A bit for each virtual channel that holds flits.
    pub occupied: u32,
    /// The virtual channel of this input that is asked first.
    pub next_channel: u8,
    /// The input that is served first when several want to send here.
    pub next_input: u8,
    /// The cycles beyond the first that the link into this input takes, for flits and for credits.
    pub extra_cycles: u16,
    pub flits_carried: u64,
}

pub(super) struct Fabric {
    pub numbering: Numbering,
    buffered: usize,
    /// Virtual channels in a port.
    pub width: usize,
    depth: usize,
    pub ports: Vec<PortState>,
    pub channels: Vec<Channel>,
    slots: Vec<Slot>,
    /// A bit for each input that holds flits. No other is touched in a cycle.
    pub busy: Vec<u64>,
}

impl Fabric {
    pub fn new(network: &Network, width: usize, depth: usize) -> Self {
        let numbering = Numbering::of(network);
        let (ports, buffered) =
            (numbering.first_exit + numbering.exits * network.size(), numbering.first_exit * width);
        let mut states = vec![PortState::default(); ports];
        for link in network.links() {
            states[numbering.input(network.input(link)).index()].extra_cycles =
                network.cycles(link) - 1;
        }
        let channel = |index: usize| Channel {
            port: PortIndex((index / width) as u32),
            front: 0,
            flits: 0,
            holder: NONE,
            leaving: NONE,
            onward: NONE,
            remaining: 0,
        };
        Self {
            numbering,
            buffered,
            width,
            depth,
            ports: states,
            channels: (0..ports * width).map(channel).collect(),
            // Exits have slots too, which stay free, so that no branch need tell them apart.
            slots: vec![Slot::default(); ports * width * depth],
            busy: vec![0; ports.div_ceil(64)],
        }
    }

    /// How many channels have a buffer. The rest lead to cores, which take every flit.
    #[inline]
    pub fn buffered(&self) -> usize {
        self.buffered
    }

    pub fn is_empty(&self) -> bool {
        self.busy.iter().all(|&word| word == 0)
    }

    #[inline]
    pub fn is_full(&self, channel: usize) -> bool {
        usize::from(self.channels[channel].flits) == self.depth
    }

    /// The slot that is `behind` places behind the channel's oldest flit.
    #[inline]
    fn place(&self, channel: usize, behind: u16) -> usize {
        let place = usize::from(self.channels[channel].front + behind);
        channel * self.depth + place.min(place.wrapping_sub(self.depth))
    }

    #[inline]
    pub fn front(&self, channel: usize) -> Slot {
        self.slots[channel * self.depth + usize::from(self.channels[channel].front)]
    }

    /// The flits of a buffer, oldest first.
    pub fn flits(&self, channel: usize) -> impl Iterator<Item = Slot> {
        (0..self.channels[channel].flits).map(move |behind| self.slots[self.place(channel, behind)])
    }

    /// Whether the sender has a credit for the channel.
    #[inline(always)]
    pub fn has_credit(&self, channel: usize, now: u32) -> bool {
        !self.is_full(channel)
            & (self.slots[self.place(channel, self.channels[channel].flits)].time <= now)
    }

    /// Whether a new packet can enter the channel now.
    #[inline(always)]
    pub fn is_vacant(&self, channel: usize, now: u32) -> bool {
        (self.channels[channel].holder == NONE) & self.has_credit(channel, now)
    }

    /// The emptiest of `channels` that a new packet can enter now.
    #[inline]
    pub fn vacancy(&self, channels: impl Iterator<Item = usize>, now: u32) -> Option<usize> {
        channels
            .filter(|&channel| self.is_vacant(channel, now))
            .min_by_key(|&channel| self.channels[channel].flits)
    }

    /// A flit that is put into an exit is gone.
    #[inline(always)]
    pub fn push(&mut self, channel: usize, flit: Slot) {
        let (place, stays) =
            (self.place(channel, self.channels[channel].flits), channel < self.buffered);
        self.slots[place] = Slot { time: flit.time * u32::from(stays), ..flit };
        let state = &mut self.channels[channel];
        state.flits += u16::from(stays);
        let port = state.port.index();
        self.ports[port].occupied |= u32::from(stays) << (channel - port * self.width);
        self.busy[port / 64] |= u64::from(stays) << (port % 64);
    }

    /// Removes the oldest flit. Over a link of one cycle, its credit is back at `credit_time`.
    #[inline(always)]
    pub fn pop(&mut self, channel: usize, credit_time: u32) {
        let state = &mut self.channels[channel];
        let port = state.port.index();
        self.slots[channel * self.depth + usize::from(state.front)].time =
            credit_time + u32::from(self.ports[port].extra_cycles);
        state.front = (state.front + 1) * u16::from(usize::from(state.front) + 1 < self.depth);
        state.flits -= 1;
        // Without branches, since no predictor can tell when a buffer runs empty.
        let occupied = &mut self.ports[port].occupied;
        *occupied &= !(u32::from(state.flits == 0) << (channel - port * self.width));
        self.busy[port / 64] &= !(u64::from(*occupied == 0) << (port % 64));
    }
}
