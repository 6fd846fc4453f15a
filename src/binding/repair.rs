//! Brings a binding within the rules and the capacity, by the cheapest moves that do.

use itertools::Itertools;

use super::graph::Place;
use super::state::State;
use crate::base::control::Control;

/// Moves each vertex that breaks its rule to the cheapest place that it may take, full or not.
pub(super) fn keep_rules(state: &mut State<'_>) {
    for vertex in 0..state.graph.len() {
        if state.is_astray(vertex)
            && let Some((_, place)) = state.cheapest_move(vertex, |_| true)
        {
            state.shift(vertex, place);
        }
    }
}

/// Moves vertices off each overloaded core to cores with room, as far as single moves can.
pub(super) fn unload(state: &mut State<'_>, control: &Control) {
    let (graph, chip) = (state.graph, state.chip);
    let cheapest = |state: &State<'_>, vertex: usize| {
        let load = graph.loads[vertex];
        let has_room = |place: Place| state.loads[usize::from(place)] + load <= chip.capacity;
        state.cheapest_move(vertex, has_room).filter(|_| load > 0.0)
    };
    for core in (0..chip.places).take_while(|_| !control.is_overdue()) {
        if state.loads[core] <= chip.capacity {
            continue;
        }
        let excess = state.loads[core] - chip.capacity;
        let priced = state.members[core].iter().map(|&it| it as usize).filter_map(|vertex| {
            Some((f64::from(cheapest(state, vertex)?.0) / graph.loads[vertex].min(excess), vertex))
        });
        for (_, vertex) in priced.sorted_by(|a, b| a.0.total_cmp(&b.0)) {
            if state.loads[core] > chip.capacity
                && let Some((_, place)) = cheapest(state, vertex)
            {
                state.shift(vertex, place);
            }
        }
    }
}
