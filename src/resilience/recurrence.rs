//! Whether packets reach one destination, by a recurrence over (switch, direction of arrival).
//!
//! A packet is delivered from a state if its first open move leads to a state that delivers. Moves
//! do not depend on faults, so the states are sorted once and then run on batch after batch.

use super::fault_sets::{Batch, Gate};
use super::lanes::Lanes;
use super::scenario::Setup;
use crate::network::{Direction, Switch};

/// A move, and the state that it leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Step {
    pub gate: Gate,
    pub next: u32,
}

/// States with their steps, best first.
#[derive(Default)]
pub(super) struct States {
    steps: Vec<Step>,
    /// Where the steps of each state end.
    ends: Vec<u32>,
}

impl States {
    pub fn push(&mut self, steps: &[Step]) -> u32 {
        self.steps.extend_from_slice(steps);
        self.ends.push(self.steps.len() as u32);
        self.ends.len() as u32 - 1
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline(always)]
    pub fn steps(&self, state: usize) -> &[Step] {
        let start = if state == 0 { 0 } else { self.ends[state - 1] };
        &self.steps[start as usize..self.ends[state] as usize]
    }

    /// Where some open step of `state` leads to a state that `reaches`.
    #[inline(always)]
    pub fn by_any_step(&self, state: usize, batch: &Batch, reaches: &[Lanes]) -> Lanes {
        let mut any = Lanes::NONE;
        for step in self.steps(state) {
            any = any | (step.gate.open(batch) & reaches[step.next as usize]);
        }
        any
    }
}

/// A switch that sends to the destination.
pub(super) struct Sender {
    pub from: Switch,
    pub share: f64,
    pub state: u32,
}

/// The states of one destination, each after all that it leads to. State 0 has arrived.
pub(super) struct Recurrence {
    states: States,
    /// The switch that each state is at.
    switches: Vec<Switch>,
    pub senders: Vec<Sender>,
}

impl Recurrence {
    pub fn new(setup: &Setup, to: Switch) -> Self {
        let mut senders = setup.demand.senders(to).peekable();
        let switches = if senders.peek().is_some() { setup.network.size() } else { 0 };
        let (states, known) = (States::default(), vec![[None; ARRIVALS]; switches]);
        let mut sorter = Sorter { setup, to, states, switches: vec![to], known };
        sorter.states.push(&[]);
        let senders = senders.map(|(from, share)| Sender { from, share, state: sorter.sort(from) });
        Self { senders: senders.collect(), states: sorter.states, switches: sorter.switches }
    }

    /// For each state, where a packet that takes the first open move is delivered.
    pub fn deliveries(&self, batch: &Batch, delivers: &mut Vec<Lanes>) {
        self.deliveries_with(batch, delivers, |_| None);
    }

    /// The same, if it is `known` beforehand from some switches.
    #[inline(always)]
    pub fn deliveries_with(
        &self,
        batch: &Batch,
        delivers: &mut Vec<Lanes>,
        known: impl Fn(Switch) -> Option<Lanes>,
    ) {
        delivers.clear();
        delivers.push(Lanes::ALL);
        for state in 1..self.states.len() {
            if let Some(known) = known(self.switches[state]) {
                delivers.push(known);
                continue;
            }
            // From the last resort to the best move, each overrides the others where it is open.
            let mut delivered = Lanes::NONE;
            for step in self.states.steps(state).iter().rev() {
                let onward = delivers[step.next as usize];
                delivered = delivered ^ (step.gate.open(batch) & (delivered ^ onward));
            }
            delivers.push(delivered);
        }
    }

    /// For each state, where some choice of moves would deliver.
    pub fn possibilities(&self, batch: &Batch, reaches: &mut Vec<Lanes>) {
        reaches.clear();
        reaches.push(Lanes::ALL);
        for state in 1..self.states.len() {
            reaches.push(self.states.by_any_step(state, batch, reaches));
        }
    }

    /// The sum of share x hops, with no fault.
    pub fn fault_free_hops(&self) -> f64 {
        let mut hops = vec![0.0];
        for state in 1..self.states.len() {
            let best = self.states.steps(state).first();
            hops.push(best.map_or(0.0, |step| 1.0 + hops[step.next as usize]));
        }
        self.senders.iter().map(|sender| sender.share * hops[sender.state as usize]).sum()
    }
}

/// The ways to arrive at a switch: from each direction, and from the core.
pub(super) const ARRIVALS: usize = Direction::ALL.len() + 1;

pub(super) fn arrival_index(arrival: Option<Direction>) -> usize {
    arrival.map_or(ARRIVALS - 1, |direction| direction as usize)
}

/// Numbers the states depth first. Arrivals at a switch that go on alike share one state.
struct Sorter<'a> {
    setup: &'a Setup,
    to: Switch,
    states: States,
    switches: Vec<Switch>,
    known: Vec<[Option<u32>; ARRIVALS]>,
}

impl Sorter<'_> {
    fn state(&self, at: Switch, arrival: Option<Direction>) -> Option<u32> {
        if at == self.to { Some(0) } else { self.known[at.index()][arrival_index(arrival)] }
    }

    /// The state of a packet that starts at `from`. A path can be too long for recursion.
    fn sort(&mut self, from: Switch) -> u32 {
        let (network, routing) = (&self.setup.network, self.setup.routing);
        let to = self.to;
        let visit = |at, arrival| (at, arrival, routing.moves(network.grid(), at, arrival, to));
        let (mut path, mut steps, mut state) = (vec![visit(from, None)], Vec::new(), 0);
        while let Some((at, arrival, moves)) = path.last() {
            let onward = |link: crate::network::Link| self.state(link.to, Some(link.direction()));
            if let Some(new) = moves.iter().find(|next| onward(next.link).is_none()) {
                path.push(visit(new.link.to, Some(new.link.direction())));
                assert!(path.len() <= ARRIVALS * network.size(), "no routing goes in circles");
                continue;
            }
            steps.clear();
            steps.extend(moves.iter().filter_map(|&next| {
                Some(Step { gate: Gate::new(self.setup, next), next: onward(next.link)? })
            }));
            let known = &mut self.known[at.index()];
            let alike = known.iter().flatten().find(|&&it| self.states.steps(it as usize) == steps);
            state = alike.copied().unwrap_or_else(|| self.states.push(&steps));
            self.switches.resize(self.states.len(), *at);
            known[arrival_index(*arrival)] = Some(state);
            path.pop();
        }
        state
    }
}
