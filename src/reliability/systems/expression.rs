//! A flow's reliability as a sum of disjoint terms (Refan et al. 2008, Eq. 7 and Table 3).

use itertools::Itertools;

use crate::application::Flow;
use crate::base::control::Control;
use crate::base::sorting::InOrder;
use crate::design::{MappedDesign, Side};
use crate::faults::Component;
use crate::network::Switch;
use crate::recovery::FlowRule;
use crate::reliability::{FailureModel, Notation};

/// Either the flow's usual path works, or one of its cases holds and that case's path works.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    /// The usual path, then each case in turn.
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub dead: Option<Switch>,
    /// The switches whose faults belong to other terms.
    pub working: Vec<Switch>,
    /// None if the flow is lost, one, or one for each side.
    pub branches: Vec<Branch>,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub side: Option<Side>,
    /// What must work, in the order met, each once. Components that cannot fail are left out.
    pub needs: Vec<Component>,
}

impl Expression {
    pub fn new(
        design: &MappedDesign,
        rule: &dyn FlowRule,
        failures: &FailureModel,
        flow: &Flow,
    ) -> Self {
        let (network, ends) = (&design.network, design.ends(flow));
        let term = |dead: Option<Switch>, working: &[Switch]| {
            let mut branches = Vec::new();
            let with_alternate = dead.map(|dead| (dead, design.alternate_at(dead)));
            rule.paths(network, ends, with_alternate, &mut |side, path| {
                let needs = design.needs(flow, path).filter(|&need| failures.can_fail(need));
                // A path can turn back, and so pass a switch twice.
                branches.push(Branch { side, needs: needs.unique().collect() });
            });
            Term { dead, working: working.to_vec(), branches }
        };
        let mut terms = vec![term(None, &[])];
        rule.cases(network, ends, &mut |case| terms.push(term(Some(case.dead), case.working)));
        Self { terms }
    }

    /// Every flow's expression, unless together they would be too long to hold, or are long
    /// and `control` has stopped.
    pub fn of_all_flows(
        design: &MappedDesign,
        rule: &dyn FlowRule,
        failures: &FailureModel,
        control: &Control,
    ) -> Option<Vec<Self>> {
        const MOST_SWITCHES_NAMED: usize = 4_000_000;
        /// This many names are written even after a stop, since they take hundredths of a second.
        const ALWAYS_WRITTEN: usize = 50_000;
        let named: usize = design.flows().iter().map(|flow| (design.hops(flow) + 3).pow(2)).sum();
        let has_time = || named <= ALWAYS_WRITTEN || control.stopped().is_none();
        let each = design
            .flows()
            .iter()
            .map(|flow| has_time().then(|| Self::new(design, rule, failures, flow)));
        (named <= MOST_SWITCHES_NAMED).then(|| each.collect())?
    }

    /// Every component that it names, with repeats.
    pub fn components(&self) -> impl Iterator<Item = Component> {
        self.terms
            .iter()
            .flat_map(|term| &term.branches)
            .flat_map(|branch| branch.needs.iter().copied())
    }

    /// The chance that this flow alone gets through.
    pub fn value(&self, design: &MappedDesign, failures: &FailureModel) -> f64 {
        let branch = |branch: &Branch| {
            design.settings.sides.probability(branch.side)
                * failures.in_series(&branch.needs, failures.hours, None)
        };
        let term = |term: &Term| {
            term.dead.map_or(1.0, |dead| failures.chance(Component::Switch(dead)).fails)
                * term.branches.iter().map(branch).sum::<f64>()
        };
        self.terms.iter().map(term).sum()
    }

    /// The expression in the form of the paper's Table 3. An interface is named by its core's
    /// switch.
    pub fn written(&self, notation: Notation) -> String {
        let times = if notation == Notation::Sympy { "*" } else { " " };
        let symbol = |component: &Component| symbol(*component, notation);
        let term = |term: &Term| {
            let mut factors = term
                .dead
                .iter()
                .map(|&dead| format!("(1-{})", symbol(&Component::Switch(dead))))
                .collect_vec();
            match &term.branches[..] {
                [] => return None,
                [only] => factors.extend(only.needs.iter().map(symbol)),
                sides @ [first, ..] => {
                    // What every side needs stands before and after the bracket.
                    let shortest = sides.iter().map(|side| side.needs.len()).min().unwrap_or(0);
                    let agree = |pick: &dyn Fn(&[Component]) -> Component| {
                        sides.iter().map(|side| pick(&side.needs)).all_equal()
                    };
                    let before = (0..shortest).take_while(|&at| agree(&|needs| needs[at])).count();
                    let after = (1..=shortest - before)
                        .take_while(|&back| agree(&|needs| needs[needs.len() - back]))
                        .count();
                    let own = |branch: &Branch| {
                        let needs = &branch.needs[before..branch.needs.len() - after];
                        let side = branch.side.map(|side| format!("p_{side}"));
                        side.into_iter().chain(needs.iter().map(symbol)).join(times)
                    };
                    // The paper writes up before down, but right before left.
                    let in_order =
                        sides.iter().in_order_of(|branch| branch.side == Some(Side::Left));
                    factors.extend(first.needs[..before].iter().map(symbol));
                    factors.push(format!("({})", in_order.map(own).join(" + ")));
                    factors.extend(first.needs[first.needs.len() - after..].iter().map(symbol));
                }
            }
            Some(factors.join(times))
        };
        self.terms.iter().filter_map(term).join(" + ")
    }
}

/// `R_7` for a switch, `L_6_7` for a link, `I_7` for an interface and `S_7` for a spare link.
fn symbol(component: Component, notation: Notation) -> String {
    let letter = ['R', 'L', 'I', 'S', 'C'][component.kind() as usize];
    let subscript = component.place().replace(['>', '.'], "_");
    match notation {
        Notation::Latex => format!("{letter}_{{{}}}", subscript.replace('_', ",")),
        Notation::Text | Notation::Sympy => format!("{letter}_{subscript}"),
    }
}
