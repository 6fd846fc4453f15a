//! Shares out the tasks of one switch among its cores.
//!
//! Traffic between two cores of a switch takes no hop, so the search is blind to it. It still passes
//! the switch and takes time, so as little as may be should leave a core.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::chip::{Chip, Rule};
use super::evolution::Evolution;
use super::graph::{Graph, Place};
use super::multilevel::Candidate;
use super::problem::{Places, Problem};
use super::usual_work;
use crate::base::control::Control;

impl Problem {
    /// The same binding with less traffic between the cores of each switch. Every task keeps its
    /// switch, so the cost stays.
    pub fn gathered(&self, mut places: Places, effort: f64, control: &Control) -> Places {
        let switch = |vertex: &usize| self.network.terminal(places[*vertex].into()).switch;
        let mut by_switch = (0..places.len()).into_group_map_by(switch);
        let turn = control.turns(by_switch.len());
        for switch in self.network.switches().take_while(|_| control.stopped().is_none()) {
            let seats = self.network.terminals_at(switch).iter().map(|it| it.index() as Place);
            let seats = seats.collect_vec();
            let Some(members) = by_switch.remove(&switch).filter(|_| seats.len() > 1) else {
                continue;
            };
            let (graph, chip) = self.on_one_switch(&members, seats.len());
            let seat = |&vertex: &usize| seats.iter().position(|&it| it == places[vertex]);
            let own = members.iter().filter_map(seat).map(|it| it as Place).collect_vec();
            let share = graph.size() as f64 / self.graph.size() as f64;
            let work = effort * usual_work(&graph).min(share * usual_work(&self.graph));
            let known = Candidate { cost: chip.cost(&graph, &own), places: own };
            if known.cost > 0.0 {
                let control = &turn().silent();
                let evolution = Evolution { graph: &graph, chip: &chip, floor: 0.0, work, control };
                for (&vertex, seat) in members.iter().zip(evolution.search(vec![known]).places) {
                    places[vertex] = seats[usize::from(seat)];
                }
            }
        }
        places
    }

    /// The graph of `members`, which are in order, and so many cores that are all one apart. Rules name
    /// whole switches, so all that is left of them is that named cores stay apart.
    fn on_one_switch(&self, members: &[usize], cores: usize) -> (Graph, Chip) {
        let anywhere: FixedBitSet = (0..cores).collect();
        let mut rules = vec![Rule { places: anywhere.clone(), named_core: None }];
        let mut rule = |vertex: &usize| {
            let named_core = self.chip.rules[self.graph.rules[*vertex] as usize].named_core;
            named_core.map_or(0, |_| {
                rules.push(Rule { places: anywhere.clone(), named_core });
                rules.len() as u32 - 1
            })
        };
        let by_vertex = members.iter().map(&mut rule).collect();
        let edges = members.iter().enumerate().flat_map(|(own, &vertex)| {
            self.graph.edges(vertex).iter().filter_map(move |edge| {
                let other = members.binary_search(&(edge.to as usize)).ok()?;
                (own < other).then_some(([own as u32, other as u32], edge.weight))
            })
        });
        let loads = members.iter().map(|&vertex| self.graph.loads[vertex]).collect();
        (Graph::new(loads, by_vertex, edges), self.chip.without_network(cores, rules))
    }
}
