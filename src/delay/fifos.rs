//! The switches' FIFOs, and the two rules by which packets leave them in a turn.
//!
//! A search plays billions of steps, and which FIFO runs empty cannot be foreseen. So each is a
//! linked list behind a node of its own, which needs no branch to push or to pop.

use std::hint::select_unpredictable;

/// One place on a path. A packet is only the index of its place, and the next follows it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The FIFO: its switch in the high bits, and its turn in the low. After the last switch it is
    /// [`Fifos::arrived`].
    pub fifo: u32,
    /// What a packet competes for to get here: the FIFO, or the way into its receiver.
    pub gate: u32,
    /// After the last switch its flow, and before that the number of flows.
    pub flow: u32,
    /// The path that it is on.
    pub way: u32,
}

#[derive(Clone, Copy, Default)]
struct Node {
    next: u32,
    place: u32,
}

#[derive(Clone, Copy, Default)]
struct Switch {
    /// A bit for each FIFO that holds a packet. A switch has up to 48 ports.
    waiting: u64,
    next_port: u32,
}

#[derive(Clone, Copy, Default)]
struct Gate {
    /// The packets in the FIFO behind it.
    held: u32,
    next_port: u32,
    /// The FIFO that it serves in this turn, and how far that is from being next.
    claim: Option<(u32, u32)>,
}

pub(super) struct Fifos {
    /// The logarithm of a switch's ports.
    pub shift: u32,
    /// Where packets end up. Their nodes are used again.
    pub arrived: u32,
    nodes: Vec<Node>,
    tails: Vec<u32>,
    switches: Vec<Switch>,
    /// The switches that hold packets are the first `busy_count`.
    busy: Vec<u32>,
    busy_count: usize,
    /// Empty until a crossbar needs them.
    gates: Vec<Gate>,
}

impl Fifos {
    pub fn new(switches: usize, ports: usize) -> Self {
        let shift = ports.next_power_of_two().ilog2();
        let arrived = (switches << shift) as u32;
        let mut states = vec![Switch::default(); switches + 1];
        // It never looks idle, and so is never listed as busy.
        states[switches].waiting = 1;
        Self {
            shift,
            arrived,
            nodes: vec![Node::default(); arrived as usize + 1],
            tails: (0..=arrived).collect(),
            switches: states,
            busy: vec![0; switches + 1],
            busy_count: 0,
            gates: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.busy_count == 0
    }

    /// A node for a packet that starts at `place`.
    #[inline]
    pub fn make(&mut self, place: u32) -> u32 {
        if self.tails[self.arrived as usize] == self.arrived {
            self.nodes.push(Node { next: 0, place });
            return self.nodes.len() as u32 - 1;
        }
        let packet = self.pop(self.arrived).0;
        self.nodes[packet as usize].place = place;
        packet
    }

    /// Moves a packet on to its next place, and gives that.
    #[inline(always)]
    pub fn advance(&mut self, packet: u32) -> u32 {
        self.nodes[packet as usize].place += 1;
        self.nodes[packet as usize].place
    }

    #[inline(always)]
    pub fn push(&mut self, fifo: u32, packet: u32) {
        let tail = std::mem::replace(&mut self.tails[fifo as usize], packet);
        self.nodes[tail as usize].next = packet;
        let switch = &mut self.switches[(fifo >> self.shift) as usize];
        self.busy[self.busy_count] = fifo >> self.shift;
        self.busy_count += usize::from(switch.waiting == 0);
        switch.waiting |= 1 << (fifo & ((1 << self.shift) - 1));
    }

    /// The oldest packet, and whether it was the last.
    #[inline(always)]
    fn pop(&mut self, fifo: u32) -> (u32, bool) {
        let packet = self.nodes[fifo as usize].next;
        self.nodes[fifo as usize].next = self.nodes[packet as usize].next;
        let tail = &mut self.tails[fifo as usize];
        let is_last = *tail == packet;
        *tail = select_unpredictable(is_last, fifo, *tail);
        (packet, is_last)
    }

    /// Each busy switch forwards one packet, from its FIFOs in round robin.
    #[inline]
    pub fn one_from_each_switch(&mut self, moving: &mut Vec<u32>) {
        let count = std::mem::take(&mut self.busy_count);
        moving.extend((0..count).map(|position| {
            let index = self.busy[position];
            let Switch { waiting, next_port } = self.switches[index as usize];
            let later = waiting >> next_port << next_port;
            let port = select_unpredictable(later == 0, waiting, later).trailing_zeros();
            let (packet, is_last) = self.pop(index << self.shift | port);
            let waiting = waiting & !(u64::from(is_last) << port);
            self.switches[index as usize] = Switch { waiting, next_port: port + 1 };
            self.busy[self.busy_count] = index;
            self.busy_count += usize::from(waiting != 0);
            packet
        }));
    }

    /// Each link and each receiver takes one packet, in round robin among the FIFOs whose oldest is
    /// bound there, if there is room behind it. Where all wait for each other, as they could on one
    /// virtual channel, room is made.
    pub fn one_to_each_gate(&mut self, places: &[Place], gates: usize, moving: &mut Vec<u32>) {
        /// In packets, as in the simulator's iteration.
        const ROOM: u32 = 2;
        self.gates.resize(gates, Gate::default());
        let ports = (1 << self.shift) - 1;
        for room in [ROOM, u32::MAX] {
            for &index in &self.busy[..self.busy_count] {
                let waiting = self.switches[index as usize].waiting;
                for port in
                    (waiting.trailing_zeros()..=waiting.ilog2()).filter(|it| waiting >> it & 1 == 1)
                {
                    let fifo = index << self.shift | port;
                    let place = self.nodes[self.nodes[fifo as usize].next as usize].place;
                    let wanted = places[place as usize + 1].gate;
                    let gate = &mut self.gates[wanted as usize];
                    let turn = port.wrapping_sub(gate.next_port) & ports;
                    if gate.held < room && gate.claim.is_none_or(|claim| turn < claim.1) {
                        moving.extend(gate.claim.replace((fifo, turn)).is_none().then_some(wanted));
                    }
                }
            }
            if !moving.is_empty() {
                break;
            }
        }
        // Each claimed gate gives way to the packet that passes it.
        for slot in moving.iter_mut() {
            let gate = &mut self.gates[*slot as usize];
            let Some((fifo, _)) = gate.claim.take() else { continue };
            (gate.next_port, gate.held) =
                ((fifo & ports) + 1, gate.held + u32::from(*slot < self.arrived));
            self.gates[fifo as usize].held = self.gates[fifo as usize].held.saturating_sub(1);
            let (packet, is_last) = self.pop(fifo);
            self.switches[(fifo >> self.shift) as usize].waiting &=
                !(u64::from(is_last) << (fifo & ports));
            *slot = packet;
        }
        for position in 0..std::mem::take(&mut self.busy_count) {
            self.busy[self.busy_count] = self.busy[position];
            self.busy_count +=
                usize::from(self.switches[self.busy[position] as usize].waiting != 0);
        }
    }
}
