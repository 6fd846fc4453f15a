//! The flows' cases, gathered by the switch that is down in them.

use std::ops::Range;

use crate::design::MappedDesign;
use crate::network::Switch;
use crate::recovery::FlowRule;
use crate::spares::choices::{Choices, NO_SPARE, Slot};

/// One flow's case of one dead switch.
pub(in crate::spares) struct FlowCase {
    pub flow: usize,
    working: Range<usize>,
    /// Whether the dead switch is one of the flow's ends, so that the spare link matters.
    pub at_an_end: bool,
}

pub(in crate::spares) struct Cases<'a> {
    pub design: &'a MappedDesign,
    rule: &'a dyn FlowRule,
    choices: &'a Choices,
    pub owner_of: Vec<Option<usize>>,
    pub by_switch: Vec<Vec<FlowCase>>,
    /// Dense traffic has millions of cases, which share this list.
    working: Vec<Switch>,
}

impl<'a> Cases<'a> {
    pub fn new(design: &'a MappedDesign, rule: &'a dyn FlowRule, choices: &'a Choices) -> Self {
        let mut by_switch: Vec<Vec<FlowCase>> =
            design.network.switches().map(|_| Vec::new()).collect();
        let mut all = Vec::new();
        for (flow, ends) in design.flows().iter().map(|flow| design.ends(flow)).enumerate() {
            rule.cases(&design.network, ends, &mut |case| {
                let (working, at_an_end) =
                    (all.len()..all.len() + case.working.len(), ends.contains(&case.dead));
                all.extend(case.working);
                by_switch[case.dead.index()].push(FlowCase { flow, working, at_an_end });
            });
        }
        Self { design, rule, choices, owner_of: choices.owner_of(), by_switch, working: all }
    }

    /// The case holds only while these switches work.
    pub fn working(&self, case: &FlowCase) -> &[Switch] {
        &self.working[case.working.clone()]
    }

    /// The slots that the core on `switch` may take, or the one that stands for no core.
    pub fn slots(&self, switch: Switch) -> &[Slot] {
        self.owner_of[switch.index()]
            .map_or(&[NO_SPARE], |owner| &self.choices.owners[owner].allowed)
    }

    /// Visits a flow's paths, each with its probability: the usual one, or those with a switch
    /// down whose core takes the given slot.
    pub fn paths(
        &self,
        flow: usize,
        dead: Option<(Switch, Slot)>,
        mut visit: impl FnMut(f64, &[Switch]),
    ) {
        let (design, owners) = (self.design, &self.choices.owners);
        let dead = dead.map(|(dead, slot)| {
            (dead, self.owner_of[dead.index()].and_then(|owner| owners[owner].alternate(slot)))
        });
        let ends = design.ends(&design.flows()[flow]);
        self.rule.paths(&design.network, ends, dead, &mut |side, path| {
            visit(design.settings.sides.probability(side), path);
        });
    }
}
