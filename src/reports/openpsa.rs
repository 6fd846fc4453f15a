//! The reliability model as a fault tree in the Open-PSA Model Exchange Format.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::text::printable;
use crate::design::{MappedDesign, Side};
use crate::faults::Component;
use crate::recovery::Survival;
use crate::reliability::{Expression, FailureModel, ReliabilityModel, Term};

pub(crate) fn fault_tree(
    design: &MappedDesign,
    failures: &FailureModel,
    control: &Control,
) -> Result<String> {
    let mut tree = Tree { design, failures, gates: Vec::new(), events: BTreeMap::new() };
    let causes = match design.scheme().survival() {
        Survival::EachFlow(rule) => {
            Expression::of_all_flows(design, rule, failures, &Control::new())
                .map(|all| tree.lost_flows(&all))
        }
        Survival::Connected => tree.decisions(control),
    };
    let causes = causes.ok_or_else(|| {
        Error::failed("the design is too large to write as a fault tree")
            .help("`reliability` can still judge it")
    })?;
    tree.gate(
        "system-fails",
        &format!("Some flow of {} is lost", design.application.title()),
        "or",
        causes,
    );
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n<define-fault-tree name=\"network\">\n{}</define-fault-tree>\n<model-data>\n{}</model-data>\n</opsa-mef>\n",
        tree.gates.iter().rev().join(""),
        tree.events.values().join(""),
    ))
}

struct Tree<'a> {
    design: &'a MappedDesign,
    failures: &'a FailureModel,
    gates: Vec<String>,
    /// Definitions by name.
    events: BTreeMap<String, String>,
}

/// Each method defines something and gives a reference to it.
impl Tree<'_> {
    /// A flow is lost if every term of its expression fails.
    fn lost_flows(&mut self, expressions: &[Expression]) -> Vec<String> {
        let lost = expressions.iter().enumerate().map(|(flow, expression)| {
            let ways = expression.terms.iter().flat_map(|term| self.ways(flow, term)).collect();
            let label = format!("Flow {} is lost", self.design.application.flow_label(flow));
            self.gate(&format!("flow-{}", flow + 1), &label, "and", ways)
        });
        lost.collect()
    }

    /// Connectivity has no short formula, so each node of the decision diagram becomes a gate. A
    /// further fault never helps, so no gate needs a NOT.
    fn decisions(&mut self, control: &Control) -> Option<Vec<String>> {
        const MOST_NODES: usize = 200_000;
        let model = ReliabilityModel::for_search(self.design, self.failures, control);
        let diagram = model.diagram().filter(|diagram| diagram.nodes() <= MOST_NODES)?;
        let levels = model.levels().collect_vec();
        // For each node, the events of which any makes the system fail from there. Nothing stands
        // for a failure that is certain.
        let causes =
            diagram.fold(None, Some(Vec::new()), |level, [down, up]: [&Option<Vec<String>>; 2]| {
                if down == up {
                    return up.clone();
                }
                let number = self.gates.len();
                let faults =
                    levels[level].iter().map(|&component| self.failure(component)).collect_vec();
                let mut causes = up.clone()?;
                match down {
                    None => causes.extend(faults),
                    Some(further) => {
                        let fault = self.gate(
                            &format!("fault-{number}"),
                            "One of these is down",
                            "or",
                            faults,
                        );
                        let inputs = [fault].into_iter().chain(further.iter().cloned()).collect();
                        causes.push(self.gate(
                            &format!("cut-{number}"),
                            "It is down, and so are enough others",
                            "and",
                            inputs,
                        ));
                    }
                }
                Some(vec![self.gate(
                    &format!("node-{number}"),
                    "No piece reaches every core",
                    "or",
                    causes,
                )])
            });
        causes.filter(|causes| !causes.is_empty())
    }

    fn ways(&mut self, flow: usize, term: &Term) -> Vec<String> {
        let mut ways = Vec::new();
        for branch in &term.branches {
            let mut causes = branch.needs.iter().map(|&need| self.failure(need)).collect_vec();
            causes.extend(term.dead.map(|dead| negated(&self.failure(Component::Switch(dead)))));
            causes.extend(branch.side.map(|side| self.other_side(flow, side)));
            let way = term.dead.map_or("xy".to_owned(), |dead| format!("round-{dead}"))
                + &branch.side.map_or(String::new(), |side| format!("-{side}"));
            ways.push(self.gate(
                &format!("flow-{}-{way}", flow + 1),
                "This path is not taken, or does not work",
                "or",
                causes,
            ));
        }
        ways
    }

    fn gate(&mut self, name: &str, label: &str, operator: &str, inputs: Vec<String>) -> String {
        // The format wants two inputs or more under an operator.
        let formula = if inputs.len() == 1 {
            inputs.concat()
        } else {
            format!("<{operator}>{}</{operator}>", inputs.concat())
        };
        self.gates.push(format!(
            "<define-gate name=\"{name}\"><label>{}</label>{formula}</define-gate>\n",
            escaped(label)
        ));
        format!("<gate name=\"{name}\"/>")
    }

    fn failure(&mut self, component: Component) -> String {
        let name = component.to_string().replace([' ', '>'], "-");
        let (design, failures) = (self.design, self.failures);
        self.event(name, || {
            (format!("Failure of {}", design.label(component)), failures.chance(component).fails)
        })
    }

    /// The event that the flow does not choose `side`.
    fn other_side(&mut self, flow: usize, side: Side) -> String {
        let sides = self.design.settings.sides;
        let (word, probability) = if matches!(side, Side::Up | Side::Down) {
            ("up", sides.up)
        } else {
            ("left", sides.left)
        };
        let goes = self.event(format!("flow-{}-goes-{word}", flow + 1), || {
            (format!("The flow chooses to pass a fault by going {word}"), probability)
        });
        if matches!(side, Side::Up | Side::Left) { negated(&goes) } else { goes }
    }

    fn event(&mut self, name: String, define: impl FnOnce() -> (String, f64)) -> String {
        let reference = format!("<basic-event name=\"{name}\"/>");
        self.events.entry(name).or_insert_with_key(|name| {
            let (label, probability) = define();
            format!("<define-basic-event name=\"{name}\"><label>{}</label><float value=\"{probability:e}\"/></define-basic-event>\n", escaped(&label))
        });
        reference
    }
}

fn negated(event: &str) -> String {
    format!("<not>{event}</not>")
}

fn escaped(text: &str) -> String {
    maud::html!((printable(text))).into_string()
}
