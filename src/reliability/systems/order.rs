//! The order in which the frontier-based construction decides the components of flows' expressions.

use rustc_hash::FxHashSet;

use super::expression::Expression;
use super::switch_orders::Span;
use crate::base::sorting::InOrder;
use crate::faults::Component;
use crate::network::Switch;

/// Pairs of switches of which one is needed when the other is down.
pub(in crate::reliability) fn ties(expressions: &[Expression]) -> FxHashSet<[Switch; 2]> {
    let mut ties = FxHashSet::default();
    for term in expressions.iter().flat_map(|expression| &expression.terms) {
        for need in term.branches.iter().flat_map(|branch| &branch.needs) {
            if let (Some(dead), &Component::Switch(needed)) = (term.dead, need) {
                ties.insert([dead.min(needed), dead.max(needed)]);
            }
        }
    }
    ties
}

/// A level's states grow exponentially with the ties that cross it.
pub(in crate::reliability) fn tie_spans(
    ties: &FxHashSet<[Switch; 2]>,
    places: &[usize],
) -> Vec<Span> {
    const GROWTH_PER_TIE: f64 = 0.25;
    let ends = ties.iter().map(|tie| tie.map(|switch| places[switch.index()]));
    ends.map(|[a, b]| Span { from: a.min(b), to: a.max(b), growth: GROWTH_PER_TIE }).collect()
}

/// The components that the expressions name, each after the last switch that it touches.
pub(in crate::reliability) fn named_components(
    expressions: &[Expression],
    places: &[usize],
) -> Vec<Component> {
    let place = |component: &Component| match *component {
        Component::Link(link) => places[link.from.index()].max(places[link.to.index()]),
        other => places[other.switch().index()],
    };
    let named: FxHashSet<Component> = expressions.iter().flat_map(Expression::components).collect();
    named.into_iter().in_order_of(|component| (place(component), *component)).collect()
}
