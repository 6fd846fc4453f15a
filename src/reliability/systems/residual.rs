//! Small shared decision diagrams, one for each flow: what a flow still asks of the components
//! that the construction has not reached.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// A function from the undecided components to the chance that one flow gets through.
/// Equal functions have equal ids.
pub(in crate::reliability) type Residual = u32;

/// The levels from some base on, one bit each. Levels past its end are left out.
pub(in crate::reliability) type Window = u128;

pub(in crate::reliability) const LOST: Residual = 0;
pub(in crate::reliability) const DELIVERED: Residual = 1;
/// Then come the four side probabilities, which are constants too.
pub(in crate::reliability) const FIRST_SIDE: Residual = 2;
const CONSTANTS: Residual = FIRST_SIDE + 4;

#[derive(Clone, Copy)]
pub(in crate::reliability) struct Decision {
    /// The levels that it depends on, from its own.
    support: Window,
    /// The levels that must work, from its own.
    required: Window,
    /// `u32::MAX` for a constant.
    pub level: u32,
    /// The rest, with the component failed and working.
    pub next: [Residual; 2],
    /// A bit for each constant that it can come to.
    outcomes: u8,
}

impl Decision {
    pub fn support_from(&self, base: u32) -> Window {
        self.support.unbounded_shl(self.level - base)
    }

    pub fn required_from(&self, base: u32) -> Window {
        self.required.unbounded_shl(self.level - base)
    }

    /// The side whose probability is the only value but zero that it can take.
    pub fn only_side(&self) -> Option<Residual> {
        let outcomes = self.outcomes & !(1 << LOST);
        (outcomes.is_power_of_two() && outcomes != 1 << DELIVERED)
            .then(|| outcomes.trailing_zeros())
    }
}

/// One way for a flow to get through: levels in order, each with whether it must work or fail.
pub(in crate::reliability) struct Way {
    pub literals: Vec<(u32, bool)>,
    pub value: Residual,
}

/// It takes 32 kB, which is a first-level cache.
const RECENT_BITS: u32 = 10;

#[derive(Clone, Copy, Default)]
struct Restriction {
    working: Window,
    residual: Residual,
    result: Residual,
}

#[derive(Clone)]
pub(in crate::reliability) struct Residuals {
    decisions: Vec<Decision>,
    ids: FxHashMap<(u32, [Residual; 2]), Residual>,
    restricted: FxHashMap<(Residual, Window), Residual>,
    /// The latest of those, by a hash of their keys. A level asks for the same few in state after
    /// state, and here they stay in the cache.
    recent: Box<[Restriction; 1 << RECENT_BITS]>,
    certain: FxHashMap<Residual, Residual>,
}

impl Residuals {
    pub fn new() -> Self {
        let constant = |id: Residual| Decision {
            support: 0,
            required: 0,
            level: u32::MAX,
            next: [id; 2],
            outcomes: 1 << id,
        };
        Self {
            decisions: (0..CONSTANTS).map(constant).collect(),
            ids: FxHashMap::default(),
            restricted: FxHashMap::default(),
            recent: Box::new([Restriction::default(); 1 << RECENT_BITS]),
            certain: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn get(&self, residual: Residual) -> &Decision {
        &self.decisions[residual as usize]
    }

    pub fn bytes(&self) -> usize {
        self.decisions.capacity() * size_of::<Decision>()
            + 20 * self.ids.capacity()
            + 56 * self.restricted.capacity()
    }

    fn decide(&mut self, level: u32, next: [Residual; 2]) -> Residual {
        if next[0] == next[1] {
            return next[0];
        }
        *self.ids.entry((level, next)).or_insert_with(|| {
            let [failed, working] = next.map(|id| self.decisions[id as usize]);
            let required = match next {
                [LOST, _] => 1 | working.required_from(level),
                [_, LOST] => failed.required_from(level),
                _ => failed.required_from(level) & working.required_from(level),
            };
            let support = 1 | failed.support_from(level) | working.support_from(level);
            self.decisions.push(Decision {
                support,
                required,
                level,
                next,
                outcomes: failed.outcomes | working.outcomes,
            });
            self.decisions.len() as Residual - 1
        })
    }

    /// The sum of `ways`. Only the two sides of one detour may hold at once, and they add up to 1.
    /// Returns `None` if it would take more than `most` decisions.
    pub fn sum(&mut self, ways: &[Way], most: usize) -> Option<Residual> {
        let mut by_level: std::collections::BTreeMap<u32, [Vec<usize>; 2]> =
            std::collections::BTreeMap::new();
        for (index, way) in ways.iter().enumerate() {
            for &(level, works) in &way.literals {
                by_level.entry(level).or_default()[usize::from(!works)].push(index);
            }
        }
        // Going down, number the sets of ways that are still open; going up, join them.
        let mut open = vec![(0..ways.len()).collect::<FixedBitSet>()];
        let (mut layers, mut size) = (Vec::with_capacity(by_level.len()), 0);
        for closed in by_level.values() {
            let mut numbers: FxHashMap<FixedBitSet, usize> = FxHashMap::default();
            let mut following = Vec::new();
            let mut number = |set: &FixedBitSet, closed: &[usize]| {
                let mut set = set.clone();
                closed.iter().for_each(|&way| set.remove(way));
                *numbers.entry(set).or_insert_with_key(|set| {
                    following.push(set.clone());
                    following.len() - 1
                })
            };
            layers.push(
                open.iter()
                    .map(|set| [number(set, &closed[0]), number(set, &closed[1])])
                    .collect::<Vec<_>>(),
            );
            open = following;
            size += open.len();
            if size > most {
                return None;
            }
        }
        let value = |set: &FixedBitSet| {
            set.ones().map(|way| ways[way].value).reduce(|_, _| DELIVERED).unwrap_or(LOST)
        };
        let mut below: Vec<Residual> = open.iter().map(value).collect();
        for (&level, layer) in by_level.keys().zip(layers).rev() {
            below = layer
                .into_iter()
                .map(|next| self.decide(level, next.map(|index| below[index])))
                .collect();
        }
        Some(below[0])
    }

    /// The residual once the levels in `working`, counted from `base`, are known to work.
    #[inline(always)]
    pub fn given(&mut self, residual: Residual, working: Window, base: u32) -> Residual {
        const ODD_MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let decision = self.get(residual);
        let working = working.unbounded_shr(decision.level - base) & decision.support;
        if working == 0 {
            return residual;
        }
        let key = working as u64 ^ (working >> 64) as u64 ^ u64::from(residual).rotate_right(24);
        let place = ((key ^ key >> 32).wrapping_mul(ODD_MIXER) >> (64 - RECENT_BITS)) as usize;
        if (self.recent[place].residual, self.recent[place].working) != (residual, working) {
            let result = self.restrict(residual, working);
            self.recent[place] = Restriction { working, residual, result };
        }
        self.recent[place].result
    }

    #[inline(never)]
    fn restrict(&mut self, residual: Residual, working: Window) -> Residual {
        if let Some(&known) = self.restricted.get(&(residual, working)) {
            return known;
        }
        let Decision { level, next, .. } = *self.get(residual);
        let works = self.given(next[1], working, level);
        let result = if working & 1 == 1 {
            works
        } else {
            let fails = self.given(next[0], working, level);
            self.decide(level, [fails, works])
        };
        self.restricted.insert((residual, working), result);
        result
    }

    /// The residual with every side probability replaced by 1.
    pub fn certain(&mut self, residual: Residual) -> Residual {
        if residual < CONSTANTS {
            return residual.min(DELIVERED);
        }
        if let Some(&known) = self.certain.get(&residual) {
            return known;
        }
        let Decision { level, next, .. } = *self.get(residual);
        let next = next.map(|rest| self.certain(rest));
        let result = self.decide(level, next);
        self.certain.insert(residual, result);
        result
    }
}
