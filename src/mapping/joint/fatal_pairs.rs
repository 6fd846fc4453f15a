//! The pairs of faults that lose a flow, remembered for each pair of ends.

use rustc_hash::FxHashMap;

use crate::network::{Network, Switch};
use crate::recovery::FlowRule;

/// What a flow adds to the tally of one pair of switches.
#[derive(Clone, Copy, Default)]
pub(super) struct Loss(u32);

impl Loss {
    /// If the pair does not lose the flow `surely`, it does so on one side of two.
    pub fn new(network: &Network, [a, b]: [Switch; 2], surely: bool) -> Self {
        let pair = a.min(b).index() * network.size() + a.max(b).index();
        Self((pair as u32) << 1 | u32::from(surely))
    }

    /// The position of the pair in a square table.
    #[inline]
    pub fn pair(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// A tally counts sure losses in its upper half, and the others in its lower.
    #[inline]
    pub fn amount(self) -> i32 {
        1 + (self.0 & 1) as i32 * 0xffff
    }
}

/// Lists are copied in blocks of this length. Few are longer, so no branch hangs on their lengths.
const BLOCK: usize = 16;

pub(super) struct FatalPairs {
    network: Network,
    rule: &'static dyn FlowRule,
    /// Where each list starts in `losses`, and its length.
    known: FxHashMap<u64, [u32; 2]>,
    /// The lists end to end, and then a block of padding.
    losses: Vec<Loss>,
}

impl FatalPairs {
    pub fn new(network: &Network, rule: &'static dyn FlowRule) -> Self {
        Self { network: network.clone(), rule, known: FxHashMap::default(), losses: Vec::new() }
    }

    /// Appends what a flow adds to the tallies by its detour round `end`, which is given with its
    /// alternate, or else by those round all the switches between its ends.
    #[inline(always)]
    pub fn list(
        &mut self,
        ends: [Switch; 2],
        end: Option<(Switch, Option<Switch>)>,
        listed: &mut Vec<Loss>,
    ) {
        let parts = [Some(ends[0]), Some(ends[1]), end.map(|end| end.0), end.and_then(|end| end.1)];
        let key =
            parts.iter().fold(0, |key, part| key << 16 | part.map_or(0, Switch::number) as u64);
        let found = self.known.get(&key).copied().unwrap_or_else(|| self.learn(key, ends, end));
        let [start, length] = found.map(|it| it as usize);
        let total = listed.len() + length;
        listed.extend_from_slice(&self.losses[start..][..BLOCK]);
        if length > BLOCK {
            listed.extend_from_slice(&self.losses[start + BLOCK..start + length]);
        }
        listed.truncate(total);
    }

    #[cold]
    fn learn(
        &mut self,
        key: u64,
        ends: [Switch; 2],
        end: Option<(Switch, Option<Switch>)>,
    ) -> [u32; 2] {
        const MOST_REMEMBERED: usize = 1 << 21;
        if self.losses.len() > MOST_REMEMBERED {
            self.losses.clear();
            self.known.clear();
        }
        let (start, network) = (self.losses.len().saturating_sub(BLOCK), &self.network);
        self.losses.truncate(start);
        self.rule.cases(network, ends, &mut |case| {
            let between = (!ends.contains(&case.dead)).then_some((case.dead, None));
            let Some(dead) = end.or(between).filter(|dead| dead.0 == case.dead) else { return };
            self.rule.paths(network, ends, Some(dead), &mut |side, path| {
                let others =
                    path.iter().enumerate().filter(|(_, other)| !case.working.contains(other));
                for (index, &other) in others {
                    let on_one_side = side.is_some() && index > 0 && index + 1 < path.len();
                    self.losses.push(Loss::new(network, [case.dead, other], !on_one_side));
                }
            });
        });
        let found = [start, self.losses.len() - start].map(|it| it as u32);
        self.losses.extend([Loss::default(); BLOCK]);
        self.known.insert(key, found);
        found
    }
}
