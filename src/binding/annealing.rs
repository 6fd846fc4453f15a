//! Anneals one level, with a price on each core's load in place of its capacity.
//!
//! Full cores would block nearly every move. So a core may be a little too full, and pays for that
//! by an augmented Lagrangian: a spring, whose anchor moves until the core's mean load fits.

use rand::Rng;

use super::graph::{Edge, Graph, Place};
use super::limits::Violation;
use super::state::State;
use crate::base::control::{Control, Random};
use crate::solvers::annealing::{Metropolis, Moves, Schedule, anneal};

/// What the moves of one level cost, from which its temperatures follow.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// What one vertex's step of one hop changes, on average.
    pub step: f64,
    /// The temperature at which all but the lightest edges are frozen.
    pub cold: f64,
    /// The load of a vertex, on average.
    load: f64,
}

impl Scale {
    pub fn of(graph: &Graph) -> Self {
        /// This many vertices tell enough.
        const SAMPLE: usize = 2000;
        /// A vertex is frozen at this share of its step's cost.
        const FREEZING: f64 = 0.06;
        /// Vertices whose steps are this many times lighter than the mean add too little to wait for.
        const MOST_SPREAD: f64 = 30.0;
        let sample = (0..graph.len()).step_by(graph.len() / SAMPLE + 1).map(|it| graph.edges(it));
        let norm = |edges: &[Edge]| {
            edges.iter().map(|it| f64::from(it.weight).powi(2)).sum::<f64>().sqrt()
        };
        let mut steps: Vec<f64> = sample.map(norm).filter(|&it| it > 0.0).collect();
        let load = (graph.total_load() / graph.len() as f64).max(1e-100);
        if steps.is_empty() {
            return Self { step: 1.0, cold: FREEZING, load };
        }
        let (step, quartile) = (steps.iter().sum::<f64>() / steps.len() as f64, steps.len() / 4);
        let light = *steps.select_nth_unstable_by(quartile, f64::total_cmp).1;
        Self { step, cold: FREEZING * light.clamp(step / MOST_SPREAD, step), load }
    }
}

pub(super) struct Annealer<'a, V> {
    pub state: State<'a>,
    /// For each core, what one more unit of load costs at its capacity.
    pub prices: Vec<f64>,
    /// The best binding within the capacity that was passed, after its violation and its cost.
    pub incumbent: Option<([f64; 2], Vec<Place>)>,
    cost: f64,
    scale: Scale,
    schedule: Schedule,
    /// The spring's constant, and for each core the load at which it starts to pull.
    stiffness: f64,
    anchors: Vec<f64>,
    /// What each unit of load over the capacity pays besides. It is 0 until the run hardens.
    fine: f64,
    /// The violation of the network's limits, and what a unit of it costs.
    violation: V,
    pub toll: f64,
    next_vertex: usize,
    sweeps: usize,
    /// Of 256 proposals, how many go to a partner's core, and not to a core nearby.
    to_partners: u8,
    /// For both kinds of proposal, how many were made in this stage and how many taken.
    tally: [[u64; 2]; 2],
}

impl<'a, V: Violation> Annealer<'a, V> {
    pub fn new(state: State<'a>, scale: Scale, prices: Vec<f64>, violation: V) -> Self {
        Self {
            cost: state.chip.cost(state.graph, &state.places),
            anchors: vec![0.0; prices.len()],
            state,
            prices,
            incumbent: None,
            scale,
            schedule: Schedule { first: 1.0, last: 1.0, stages: 2, proposals: 0 },
            stiffness: 0.0,
            fine: 0.0,
            violation,
            toll: 1.0,
            next_vertex: 0,
            sweeps: 0,
            to_partners: 128,
            tally: [[0; 2]; 2],
        }
    }

    /// One cooling between two temperatures, for about `work` edges visited.
    pub fn cool(
        &mut self,
        first: f64,
        last: f64,
        work: f64,
        random: &mut Random,
        control: &Control,
    ) {
        /// A proposal takes as long as visiting this many edges, beside its own.
        const OVERHEAD: f64 = 12.0;
        let graph = self.state.graph;
        let proposals = (work / (OVERHEAD + graph.size() as f64 / graph.len() as f64)) as usize;
        self.schedule = Schedule { first: first.max(last), last, stages: 32, proposals };
        self.stiffen(0);
        self.remember();
        anneal(self, self.schedule, random, control);
        self.remember();
    }

    /// A cold run, in which a fine on any overload grows until there is none.
    pub fn harden(&mut self, work: f64, random: &mut Random, control: &Control) {
        let cold = self.scale.cold;
        self.fine = cold / self.scale.load;
        self.cool(1.5 * cold, cold / 4.0, work, random, control);
    }

    fn stiffen(&mut self, stage: usize) {
        /// At first a core's load strays by about one vertex. By the end the spring is this many times
        /// stiffer for its temperature, so that few cores freeze while they are too full.
        const STIFFENING: f64 = 8.0;
        if self.fine == 0.0 {
            let ratio = STIFFENING.powf(stage as f64 / self.schedule.stages as f64);
            self.stiffness = ratio * self.schedule.temperature(stage) / self.scale.load.powi(2);
        }
        self.anchor();
    }

    fn anchor(&mut self) {
        let (capacity, give) = (self.state.chip.capacity, self.stiffness.recip());
        self.anchors
            .iter_mut()
            .zip(&self.prices)
            .for_each(|(it, price)| *it = capacity - price * give);
    }

    fn end_sweep(&mut self) {
        /// The share of a core's overload by which its anchor moves in a sweep. More makes it swing.
        const PACE: f64 = 0.1;
        /// An overload counts for at most this many vertices, since a random start has wild ones.
        const MOST_VERTICES: f64 = 4.0;
        (self.next_vertex, self.sweeps) = (0, self.sweeps + 1);
        // On a chip with more cores than vertices, this would take longer than the sweeps.
        if !self.sweeps.is_multiple_of(self.prices.len().div_ceil(self.state.places.len())) {
            return;
        }
        self.remember();
        let (capacity, most) = (self.state.chip.capacity, MOST_VERTICES * self.scale.load);
        for (price, load) in self.prices.iter_mut().zip(&self.state.loads) {
            *price =
                (*price + PACE * self.stiffness * (load - capacity).clamp(-most, most)).max(0.0);
        }
        self.anchor();
    }

    fn remember(&mut self) {
        let rank = [self.violation.value(), self.cost];
        if self.incumbent.as_ref().is_none_or(|best| rank < best.0) && !self.state.is_overloaded() {
            let best = self.incumbent.get_or_insert_default();
            best.0 = rank;
            best.1.clone_from(&self.state.places);
        }
    }

    /// What the cores pay more if `load` goes from one to the other.
    #[inline(always)]
    fn penalty(&self, from: usize, to: usize, load: f64) -> f64 {
        let capacity = self.state.chip.capacity;
        let rise = |place: usize, by: f64| {
            let pays = |load: f64| {
                let stretch = above_zero(load - self.anchors[place]);
                0.5 * self.stiffness * stretch * stretch + self.fine * above_zero(load - capacity)
            };
            pays(self.state.loads[place] + by) - pays(self.state.loads[place])
        };
        rise(from, -load) + rise(to, load)
    }

    /// The next vertex at the edge of its core. Now and then a sweep takes the inner ones too.
    #[inline(always)]
    fn next_vertex(&mut self) -> usize {
        const SWEEPS_FOR_EACH_WHOLE: usize = 16;
        loop {
            if self.next_vertex == self.state.places.len() {
                self.end_sweep();
            }
            self.next_vertex += 1;
            let vertex = self.next_vertex - 1;
            if self.state.outer_edges[vertex] > 0
                || (self.sweeps + vertex / 64).is_multiple_of(SWEEPS_FOR_EACH_WHOLE)
            {
                return vertex;
            }
        }
    }

    /// Where `vertex` might go, and whether that is to a partner.
    #[inline(always)]
    fn propose(&self, vertex: usize, bits: u64) -> (Place, bool) {
        /// One in so many proposals that go to no partner goes anywhere.
        const LEAPS: u64 = 32;
        let State { graph, chip, ref places, .. } = self.state;
        let (home, edges) = (places[vertex], graph.edges(vertex));
        if (bits as u8) < self.to_partners && self.state.outer_edges[vertex] > 0 {
            let (before, after) = edges.split_at(pick(bits >> 8, edges.len()));
            let mut partners = after.iter().chain(before).map(|edge| places[edge.to as usize]);
            return (partners.find(|&it| it != home).unwrap_or(home), true);
        }
        if (bits >> 48).is_multiple_of(LEAPS) || edges.is_empty() {
            return (pick(bits >> 8, chip.places) as Place, false);
        }
        let nearest = &chip.nearest[usize::from(home)];
        (nearest.get(pick(bits >> 8, nearest.len())).copied().unwrap_or(home), false)
    }

    /// Moves `vertex` to `place`, and any `partner` the other way, if the rules allow it and the
    /// violation's toll rises by no more than `slack`.
    #[inline(always)]
    fn take(&mut self, vertex: usize, place: Place, partner: Option<usize>, slack: f64) -> bool {
        let (before, home) = (self.violation.value(), self.state.places[vertex]);
        if slack < -self.toll * before
            || !self.state.may_go(vertex, place, partner)
            || partner.is_some_and(|it| !self.state.may_go(it, home, Some(vertex)))
        {
            return false;
        }
        if V::COUNTS {
            self.violation.shift(&self.state.places, vertex, place);
            self.state.places[vertex] = place;
            partner.into_iter().for_each(|it| self.violation.shift(&self.state.places, it, home));
            self.state.places[vertex] = home;
            let is_taken = self.toll * (self.violation.value() - before) <= slack;
            self.violation.settle(is_taken);
            if !is_taken {
                return false;
            }
        }
        self.state.shift(vertex, place);
        partner.into_iter().for_each(|it| self.state.shift(it, home));
        true
    }
}

/// `f64::max` also looks for NaN, which takes as long again.
#[inline(always)]
fn above_zero(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// An index below `count`, from 20 random bits.
#[inline(always)]
fn pick(bits: u64, count: usize) -> usize {
    (((bits & 0xf_ffff) * count as u64) >> 20) as usize
}

impl<V: Violation> Moves for Annealer<'_, V> {
    #[inline(always)]
    fn attempt(&mut self, metropolis: &Metropolis, random: &mut Random) {
        let (vertex, bits) = (self.next_vertex(), random.next_u64());
        let (place, to_partner) = self.propose(vertex, bits);
        let (from, to) = (usize::from(self.state.places[vertex]), usize::from(place));
        if from == to {
            return;
        }
        let (loads, allowed) = (&self.state.graph.loads, metropolis.allowed_rise(random));
        let mut change = f64::from(self.state.change(vertex, place));
        self.tally[usize::from(to_partner)][0] += 1;
        if !self.take(vertex, place, None, allowed - change - self.penalty(from, to, loads[vertex]))
        {
            // A swap is worth pricing only if the load was in the way, or something is broken.
            let (members, relief) = (&self.state.members[to], self.prices[from] - self.prices[to]);
            let is_wanted = change - relief * loads[vertex] <= allowed + metropolis.temperature
                || self.fine > 0.0 && self.state.loads[from] > self.state.chip.capacity
                || self.violation.value() > 0.0;
            if !is_wanted || members.is_empty() {
                return;
            }
            let partner = members[pick(bits >> 28, members.len())] as usize;
            change += f64::from(self.state.change_in_return(vertex, partner));
            let penalty = self.penalty(from, to, loads[vertex] - loads[partner]);
            if !self.take(vertex, place, Some(partner), allowed - change - penalty) {
                return;
            }
        }
        self.cost += change;
        self.tally[usize::from(to_partner)][1] += 1;
    }

    fn end_stage(&mut self, stage: usize) {
        /// After a stage that ends with something broken, its price grows by these factors. A price
        /// that is high too early would freeze the layout.
        const FINE_GROWTH: f64 = 1.6;
        const TOLL_GROWTH: f64 = 1.2;
        let [near, partners] = std::mem::take(&mut self.tally)
            .map(|[made, taken]| (taken + 1) as f64 / (made + 1) as f64);
        self.to_partners = (256.0 * partners / (partners + near)).clamp(32.0, 232.0) as u8;
        if self.state.is_overloaded() {
            self.fine *= FINE_GROWTH;
        }
        self.violation.recount(&self.state.places);
        let is_late = self.fine > 0.0 || 3 * stage > self.schedule.stages;
        if self.violation.value() > 0.0 && is_late {
            self.toll *= TOLL_GROWTH;
        }
        self.stiffen(stage + 1);
    }
}
