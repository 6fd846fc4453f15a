//! Ways for a design to fail that take one or two faults, under each choice of spare link.
//!
//! Each is an event that is fatal whatever else is down, so any of them may be left out of a bound.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::control::Control;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::network::Switch;
use crate::recovery::{FlowRule, Survival};
use crate::spares::choices::{Choices, SLOTS};
use crate::spares::models::cases::Cases;
use crate::spares::odds::Odds;

/// What a second dead switch does to the flows that the first has moved.
#[derive(Clone, Copy)]
pub(in crate::spares) struct Threat {
    /// The chance that the sides which they take lose one.
    pub lethality: f64,
    /// At most the chance that the switches before the first work, so that it is the one that they
    /// meet.
    pub is_met: f64,
}

impl Threat {
    const NONE: Self = Self { lethality: 0.0, is_met: 1.0 };

    pub fn chance(self) -> f64 {
        self.lethality * self.is_met
    }

    /// Either one, or both together, whichever is likeliest.
    pub fn or(self, other: Self) -> Self {
        let lethality = 1.0 - (1.0 - self.lethality) * (1.0 - other.lethality);
        let both = Self { lethality, is_met: self.is_met * other.is_met };
        [other, both]
            .into_iter()
            .fold(self, |best, it| if it.chance() > best.chance() { it } else { best })
    }
}

/// For two switches in order, what each one's fault leaves open to the other's, by its own slot.
pub(in crate::spares) type Pairs = FxHashMap<[Switch; 2], [[Threat; SLOTS]; 2]>;

pub(in crate::spares) struct Threats {
    pub pairs: Pairs,
    /// Links whose fault loses a flow, each as one of its switches, the chance of that fault, and
    /// the chance that the flow meets it.
    pub links: Vec<(Switch, f64, f64)>,
}

impl Threats {
    /// Only those that lie within one block, so that the blocks fail independently.
    pub fn new(
        design: &MappedDesign,
        choices: &Choices,
        odds: &Odds,
        block_of: &dyn Fn(Switch) -> usize,
        control: &Control,
    ) -> Self {
        let mut threats = Self { pairs: Pairs::default(), links: Vec::new() };
        match design.scheme().survival() {
            Survival::EachFlow(rule) => {
                threats.of_flows(design, rule, choices, odds, block_of, control)
            }
            Survival::Connected => {
                let busy = design.busy_switches();
                for owner in choices.owners.iter().filter(|it| busy[it.switch().index()]) {
                    for (slot, alternate) in owner.alternates.iter().enumerate() {
                        let sure = Threat { lethality: 1.0, is_met: 1.0 };
                        alternate
                            .iter()
                            .for_each(|&other| threats.add(owner.switch(), slot, other, sure));
                    }
                }
            }
        }
        threats
    }

    fn add(&mut self, dead: Switch, slot: usize, other: Switch, threat: Threat) {
        let both = self
            .pairs
            .entry([dead.min(other), dead.max(other)])
            .or_insert([[Threat::NONE; SLOTS]; 2]);
        let known = &mut both[usize::from(other < dead)][slot];
        *known = known.or(threat);
    }

    fn of_flows(
        &mut self,
        design: &MappedDesign,
        rule: &dyn FlowRule,
        choices: &Choices,
        odds: &Odds,
        block_of: &dyn Fn(Switch) -> usize,
        control: &Control,
    ) {
        /// The tables of this many pairs take 100 MB.
        const MOST_PAIRS: usize = 200_000;
        /// A flow that seldom gets so far adds next to nothing.
        const FARTHEST: usize = 12;
        let (cases, mut links) = (Cases::new(design, rule, choices), FxHashMap::default());
        for dead in design.network.switches().take_while(|_| !control.is_overdue()) {
            let is_near = |other: &Switch| block_of(*other) == block_of(dead);
            let own = cases.by_switch[dead.index()]
                .iter()
                .filter(|it| cases.working(it).len() <= FARTHEST);
            for case in own
                .filter(|it| cases.working(it).iter().all(is_near))
                .in_order_of(|it| cases.working(it).len())
            {
                let is_met: f64 =
                    cases.working(case).iter().map(|&it| odds.switch(it).works).product();
                if let Some(link) = cases
                    .working(case)
                    .last()
                    .and_then(|&last| design.network.link_between(last, dead))
                {
                    links.entry(link).or_insert(is_met * odds.switch(dead).works);
                }
                for &slot in
                    cases.slots(dead).iter().filter(|_| self.pairs.len() < MOST_PAIRS).collect_vec()
                {
                    let mut passed = Vec::new();
                    cases.paths(case.flow, Some((dead, slot)), |chance, path| {
                        let others = path
                            .iter()
                            .filter(|it| is_near(it) && !cases.working(case).contains(it));
                        passed.extend(others.in_order().dedup().map(|&other| (other, chance)));
                    });
                    passed.sort_by_key(|it| it.0);
                    for same in passed.chunk_by(|a, b| a.0 == b.0) {
                        let lethality = same.iter().map(|it| it.1).sum::<f64>().min(1.0);
                        self.add(dead, slot.into(), same[0].0, Threat { lethality, is_met });
                    }
                }
            }
        }
        let links = links.into_iter().in_order_of(|it| it.0);
        self.links = links.map(|(link, is_met)| (link.to, odds.link(link).fails, is_met)).collect();
    }
}
