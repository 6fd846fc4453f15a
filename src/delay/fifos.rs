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

#[derive(Clone)]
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

/// The lists, borrowed for one loop. Their addresses and lengths can then stay in registers.
struct Lists<'a> {
    shift: u32,
    nodes: &'a mut [Node],
    tails: &'a mut [u32],
    switches: &'a mut [Switch],
    busy: &'a mut [u32],
    busy_count: usize,
}

impl Lists<'_> {
    #[inline(always)]
    fn push(&mut self, fifo: u32, packet: u32) {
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

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + size_of_val(&self.tails[..])
            + size_of_val(&self.switches[..])
            + size_of_val(&self.gates[..])
    }

    #[inline(always)]
    fn with_lists<T>(&mut self, work: impl FnOnce(&mut Lists<'_>) -> T) -> T {
        let Self { shift, nodes, tails, switches, busy, busy_count, .. } = self;
        let mut lists =
            Lists { shift: *shift, nodes, tails, switches, busy, busy_count: *busy_count };
        let result = work(&mut lists);
        *busy_count = lists.busy_count;
        result
    }

    /// Queues a new packet at each of the places `starts`.
    pub fn launch(&mut self, starts: &[u32], places: &[Place]) {
        let (arrived, fifo_of) = (self.arrived, |start: u32| places[start as usize].fifo);
        // Nodes are taken from the front of those that have arrived, until `spent` is the last.
        let (mut spent, mut free) = (arrived, self.nodes[arrived as usize].next);
        let last_free = self.tails[arrived as usize];
        let mut make = |nodes: &mut Vec<Node>, place: u32| {
            if spent == last_free {
                nodes.push(Node { next: 0, place });
                return nodes.len() as u32 - 1;
            }
            let node = &mut nodes[free as usize];
            (spent, free, node.place) = (free, node.next, place);
            spent
        };
        for run in starts.chunk_by(|&a, &b| fifo_of(a) == fifo_of(b)) {
            let (fifo, mut tail) = (fifo_of(run[0]), make(&mut self.nodes, run[0]));
            self.with_lists(|lists| lists.push(fifo, tail));
            for &start in &run[1..] {
                let packet = make(&mut self.nodes, start);
                self.nodes[std::mem::replace(&mut tail, packet) as usize].next = packet;
            }
            self.tails[fifo as usize] = tail;
        }
        self.nodes[arrived as usize].next = free;
        if spent == last_free {
            self.tails[arrived as usize] = arrived;
        }
    }

    /// Moves `packets` on to their next places, and counts them off `undelivered`. It stops at a
    /// flow's last packet, and gives its place.
    #[inline]
    pub fn move_on(
        &mut self,
        packets: &mut std::slice::Iter<'_, u32>,
        places: &[Place],
        undelivered: &mut [u64],
    ) -> Option<Place> {
        self.with_lists(|lists| {
            for &packet in packets {
                let node = &mut lists.nodes[packet as usize];
                node.place += 1;
                let place = &places[node.place as usize];
                lists.push(place.fifo, packet);
                undelivered[place.flow as usize] -= 1;
                if undelivered[place.flow as usize] == 0 {
                    return Some(*place);
                }
            }
            None
        })
    }

    /// Each busy switch forwards one packet, from its FIFOs in round robin. They are written at the
    /// front of `moving`, and their number is returned.
    #[inline]
    pub fn one_from_each_switch(&mut self, moving: &mut Vec<u32>) -> usize {
        let count = std::mem::take(&mut self.busy_count);
        if moving.len() < count {
            moving.resize(self.busy.len(), 0);
        }
        self.with_lists(|lists| {
            for (position, moved) in moving[..count].iter_mut().enumerate() {
                let index = lists.busy[position];
                let Switch { waiting, next_port } = lists.switches[index as usize];
                let later = waiting >> next_port << next_port;
                let port = select_unpredictable(later == 0, waiting, later).trailing_zeros();
                let (packet, is_last) = lists.pop(index << lists.shift | port);
                let waiting = waiting & !(u64::from(is_last) << port);
                lists.switches[index as usize] = Switch { waiting, next_port: port + 1 };
                lists.busy[lists.busy_count] = index;
                lists.busy_count += usize::from(waiting != 0);
                *moved = packet;
            }
        });
        count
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
            let (packet, is_last) = self.with_lists(|lists| lists.pop(fifo));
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
