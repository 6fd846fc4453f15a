//! The product of all flows' expressions, as a system for the frontier-based construction.
//!
//! A state is the set of components ahead that must now work, and the flows that faults have
//! left asking something other than they would with no fault. Most flows are in neither.
//!
//! It is packed as a window of 128 bits in four words, whose bit 0 is the next level, and then a
//! pair of words for each such flow: its number and its residual.
//!
//! Take one flow, from switch 4 to 6 across the middle of a 3x3 mesh that has no spare links and
//! is decided in the order 1 to 9. `r` is the residual "5 works, or the lower side is taken and
//! 7, 8 and 9 work":
//!
//! | Decided | State | Meaning |
//! |---|---|---|
//! | Nothing | `[0, 0, 0, 0]` | As with no fault, so nothing is listed |
//! | 1 is down | `[0b10100, 0, 0, 0, 0, r]` | The upper side is gone. 4 and 6 must work |
//! | 2, 3 and 4 work | `[0b10, 0, 0, 0, 0, r]` | The window has moved on by three |
//! | 5 is down | `[0b1111, 0, 0, 0]` | The edge weighs p_d, and the rest is 6 to 9 in series |

use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::residual::{DELIVERED, FIRST_SIDE, LOST, Residual, Residuals, Way, Window};
use super::system::System;
use crate::base::control::Control;
use crate::base::probability::{exact_decimal, to_float};
use crate::design::{Side, Sides};
use crate::faults::Component;
use crate::reliability::Expression;
use crate::reliability::decision::diagram::{WHOLE, WeightId};
use crate::reliability::decision::frontier::Frontier;

const WINDOW_WORDS: usize = size_of::<Window>() / size_of::<u32>();

/// How often each side's probability is a factor.
type Powers = [u32; 4];

#[derive(Clone)]
pub(in crate::reliability) struct OpenFlows {
    residuals: Residuals,
    sides: [BigRational; 4],
    side_chances: [f64; 4],
    whole: Vec<Residual>,
    /// For each level, the flows that it changes in a construction with no fault.
    touched: Vec<Vec<u32>>,
    /// Each flow's residual with no fault before `reached`.
    usual: Vec<Residual>,
    reached: usize,
    weights: Vec<Powers>,
    weight_ids: FxHashMap<Powers, WeightId>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    flow: u32,
    residual: Residual,
    changed: bool,
}

impl OpenFlows {
    /// Returns `None` if the flows alone would pass `memory_limit` bytes, or are many and
    /// `control` has stopped.
    pub fn new(
        expressions: &[Expression],
        order: &[Component],
        sides: Sides,
        memory_limit: usize,
        control: &Control,
    ) -> Option<Self> {
        const BYTES_BEFORE_STOPPING: usize = 4 << 20;
        let levels: FxHashMap<Component, u32> = order.iter().copied().zip(0..).collect();
        let (up, left) = (exact_decimal(sides.up), exact_decimal(sides.left));
        let sides = [up.clone(), BigRational::one() - up, left.clone(), BigRational::one() - left];
        // Sides of equal probability share a constant, so that more states merge.
        let constant = |side: Option<Side>| match side.map(|side| &sides[side as usize]) {
            Some(chance) if chance.is_zero() => LOST,
            Some(chance) if !chance.is_one() => {
                FIRST_SIDE + sides.iter().take_while(|&other| other != chance).count() as Residual
            }
            _ => DELIVERED,
        };
        let (mut residuals, mut whole) = (Residuals::new(), Vec::new());
        let mut touched = vec![Vec::new(); order.len()];
        for (flow, expression) in (0..).zip(expressions) {
            if residuals.bytes() > BYTES_BEFORE_STOPPING && control.stopped().is_some() {
                return None;
            }
            let mut ways = Vec::new();
            for term in &expression.terms {
                for branch in term.branches.iter().filter(|branch| constant(branch.side) != LOST) {
                    let dead = term.dead.map(|dead| (levels[&Component::Switch(dead)], false));
                    let literals =
                        branch.needs.iter().map(|need| (levels[need], true)).chain(dead).collect();
                    ways.push(Way { literals, value: constant(branch.side) });
                }
            }
            let mut residual =
                residuals.sum(&ways, memory_limit.checked_sub(residuals.bytes())? / 128)?;
            whole.push(residual);
            while let Some(flows) = touched.get_mut(residuals.get(residual).level as usize) {
                flows.push(flow);
                residual = residuals.get(residual).next[1];
            }
        }
        let weight_ids = FxHashMap::from_iter([([0; 4], WHOLE)]);
        Some(Self {
            residuals,
            side_chances: sides.each_ref().map(to_float),
            sides,
            usual: whole.clone(),
            whole,
            touched,
            reached: 0,
            weights: vec![[0; 4]],
            weight_ids,
            entries: Vec::new(),
        })
    }

    /// [`Frontier::step`], with the weight as powers of the side probabilities.
    fn advance(
        &mut self,
        level: usize,
        state: &[u32],
        works: bool,
        next: &mut Vec<u32>,
    ) -> Option<Powers> {
        for passed in self.reached..level {
            for &flow in &self.touched[passed] {
                self.usual[flow as usize] = self.residuals.get(self.usual[flow as usize]).next[1];
            }
        }
        self.reached = level;
        let (window, unusual) = state.split_at(WINDOW_WORDS);
        let before =
            window.iter().rev().fold(0, |window: Window, &word| window << 32 | Window::from(word));
        if before & 1 == 1 && !works {
            return None;
        }
        let (level, base) = (level as u32, level as u32 + 1);
        self.decide(level, works, unusual)?;
        let required = self.propagate(before >> 1, base)?;
        let fresh = required & !(before >> 1);
        next.extend((0..WINDOW_WORDS).map(|word| (required >> (32 * word)) as u32));
        let mut powers = [0; 4];
        for &Entry { flow, mut residual, changed } in &self.entries {
            // An unchanged flow can come to equal the usual one only if that has changed.
            let usual = self.residuals.get(self.usual[flow as usize]);
            if changed || fresh != 0 && usual.support_from(base) & fresh != 0 {
                if let Some(side) = self.residuals.get(residual).only_side() {
                    powers[(side - FIRST_SIDE) as usize] += 1;
                    residual = self.residuals.certain(residual);
                }
                let mut usual = self.usual[flow as usize];
                if self.residuals.get(usual).level == level {
                    usual = self.residuals.get(usual).next[1];
                }
                if residual == self.residuals.given(usual, required, base) {
                    continue;
                }
            }
            next.extend([flow, residual]);
        }
        Some(powers)
    }

    fn chance_of(&self, powers: Powers) -> f64 {
        self.side_chances
            .iter()
            .zip(powers)
            .filter(|&(_, power)| power > 0)
            .map(|(side, power)| side.powi(power as i32))
            .product()
    }

    /// Gathers the flows that differ from the usual once `level` is decided.
    fn decide(&mut self, level: u32, works: bool, unusual: &[u32]) -> Option<()> {
        let after = |residual: Residual| {
            let decision = self.residuals.get(residual);
            if decision.level == level { decision.next[usize::from(works)] } else { residual }
        };
        self.entries.clear();
        let mut touched = self.touched[level as usize].iter().copied().peekable();
        let mut listed = unusual.chunks_exact(2).peekable();
        loop {
            let next_listed = listed.peek().map_or(u32::MAX, |entry| entry[0]);
            while let Some(flow) = touched.next_if(|&flow| flow < next_listed) {
                if !works {
                    self.entries.push(Entry {
                        flow,
                        residual: after(self.usual[flow as usize]),
                        changed: true,
                    });
                }
            }
            let Some(&[flow, before]) = listed.next() else { break };
            let residual = after(before);
            self.entries.push(Entry {
                flow,
                residual,
                changed: touched.next_if_eq(&flow).is_some() || residual != before,
            });
        }
        self.entries.iter().all(|entry| entry.residual != LOST).then_some(())
    }

    /// Moves what the changed flows now require into `required`, until nothing more follows.
    fn propagate(&mut self, mut required: Window, base: u32) -> Option<Window> {
        let mut fresh = 0;
        loop {
            let before = required;
            for entry in &mut self.entries {
                if entry.changed
                    || self.residuals.get(entry.residual).support_from(base) & fresh != 0
                {
                    entry.residual = self.residuals.given(entry.residual, required, base);
                    entry.changed = true;
                    if entry.residual == LOST {
                        return None;
                    }
                    required |= self.residuals.get(entry.residual).required_from(base);
                }
            }
            fresh = required & !before;
            if fresh == 0 {
                return Some(required);
            }
        }
    }

    fn weight(&mut self, powers: Powers) -> WeightId {
        if powers == [0; 4] {
            return WHOLE;
        }
        *self.weight_ids.entry(powers).or_insert_with(|| {
            self.weights.push(powers);
            (self.weights.len() - 1) as WeightId
        })
    }
}

impl Frontier for OpenFlows {
    fn levels(&self) -> usize {
        self.touched.len()
    }

    fn start(&mut self) -> Vec<u32> {
        self.usual.clone_from(&self.whole);
        self.reached = 0;
        vec![0; WINDOW_WORDS]
    }

    fn step(
        &mut self,
        level: usize,
        state: &[u32],
        works: bool,
        next: &mut Vec<u32>,
    ) -> Option<WeightId> {
        self.advance(level, state, works, next).map(|powers| self.weight(powers))
    }

    fn weights(&self) -> Vec<BigRational> {
        let product = |powers: &Powers| {
            self.sides.iter().zip(powers).map(|(side, &power)| side.pow(power as i32)).product()
        };
        self.weights.iter().map(product).collect()
    }

    fn chance(&self, weight: WeightId) -> f64 {
        self.chance_of(self.weights[usize::from(weight)])
    }

    fn bytes(&self) -> usize {
        // Running out of weight ids must end the construction as running out of memory does.
        if self.weights.len() > usize::from(WeightId::MAX / 2) {
            usize::MAX / 2
        } else {
            self.residuals.bytes()
        }
    }
}

impl System for OpenFlows {
    fn boxed_clone(&self) -> Box<dyn System> {
        Box::new(self.clone())
    }

    /// The mean number of flows that a level changes.
    fn work_per_step(&self) -> usize {
        self.touched.iter().map(Vec::len).sum::<usize>().div_ceil(self.touched.len()).max(1)
    }

    /// It numbers no weight, since a long sampling could run out of numbers.
    fn step_by_chance(
        &mut self,
        level: usize,
        state: &[u32],
        works: bool,
        next: &mut Vec<u32>,
    ) -> Option<f64> {
        self.advance(level, state, works, next).map(|powers| self.chance_of(powers))
    }
}
