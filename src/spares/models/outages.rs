//! The likeliest ways for a few switches to drop out of the surviving connected component, on a
//! network of any size.
//!
//! A set of switches that is out is survived if each of its cores has a working spare link that
//! leaves the set. The logarithm of the reliability is close to a weighted sum of those chances.

use itertools::Itertools;
use petgraph::algo::maximum_matching;
use petgraph::graph::UnGraph;

use super::products::Products;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::network::{Network, Switch, Terminal};
use crate::spares::choices::{Choices, Owner, Slot};
use crate::spares::odds::Odds;

/// One term of the sum.
pub(crate) struct Outage {
    pub weight: f64,
    /// The switches that are out, in order.
    pub switches: Vec<Switch>,
    /// Whether the spare links must also leave the set. If not, it stands for its switches' faults
    /// each taken alone, which other terms have counted already.
    pub is_joint: bool,
}

impl Outage {
    /// The factor of the busy core on `own`, if it has this alternate.
    pub fn factor(&self, odds: &Odds, own: Terminal, alternate: Option<Switch>) -> f64 {
        let helps = alternate.is_some_and(|it| !(self.is_joint && self.switches.contains(&it)));
        if helps { odds.spare_link(own).works } else { 0.0 }
    }
}

/// Each switch alone, each pair that a spare link could join, and the one or two switches that
/// `most_faults` faults can cut off.
pub(crate) fn outages(network: &Network, odds: &Odds, most_faults: usize) -> Vec<Outage> {
    let mut outages = Vec::new();
    let mut add = |weight: f64, switches: Vec<Switch>, is_joint: bool| {
        if weight != 0.0 && !switches.is_empty() {
            outages.push(Outage {
                weight,
                switches: switches.into_iter().in_order().collect(),
                is_joint,
            });
        }
    };
    for own in network.switches() {
        add(odds.against(own).ln_1p(), vec![own], true);
        for other in network.spare_sites(own) {
            if own < other || !network.spare_sites(other).contains(&own) {
                let both = odds.switch(own).fails * odds.switch(other).fails;
                add(both, vec![own, other], true);
                add(-both, vec![own, other], false);
            }
        }
    }
    let pairs =
        network.links().filter(|link| link.from < link.to).map(|link| vec![link.from, link.to]);
    for island in network.switches().map(|only| vec![only]).chain(pairs) {
        let leaving = island.iter().flat_map(|&inside| network.links_from(inside));
        let leaving = leaving.filter(|link| !island.contains(&link.to)).copied().collect_vec();
        let shore = leaving.iter().map(|link| link.to).in_order().dedup().collect_vec();
        if shore.len() > most_faults {
            continue;
        }
        // Each switch of the shore is down, or else its links to the island are.
        for dead in shore.iter().copied().powerset() {
            let cut = leaving.iter().filter(|link| !dead.contains(&link.to));
            let weight = cut.map(|&link| odds.both_ways(network, link).fails).product::<f64>()
                * dead.iter().map(|&it| odds.switch(it).fails).product::<f64>();
            add(weight, [dead.as_slice(), &island].concat(), true);
            add(-weight, dead, true);
        }
    }
    outages
}

pub(in crate::spares) fn products(
    design: &MappedDesign,
    choices: &Choices,
    odds: &Odds,
    most_faults: usize,
) -> Products {
    let busy = design.busy_cores();
    let mut products = Products::new(choices.owners.len());
    for outage in outages(&design.network, odds, most_faults) {
        let struck = outage.switches.iter().flat_map(|&switch| choices.owners_at(switch));
        let factors = struck.filter_map(|position| {
            let Owner { terminal, alternates, .. } = choices.owners[position];
            busy[terminal]?;
            Some((Some(position), alternates.map(|it| outage.factor(odds, terminal, it))))
        });
        products.add(choices, outage.weight, factors);
    }
    products
}

/// For each owner, the slot of its partner among as many mutual pairs as there can be. No two
/// owners may share a switch.
///
/// A core is lost with its two switches, and two cores that use each other's share that one risk.
/// Annealing alone leaves a large network with many cores unpaired.
pub(in crate::spares) fn mutual_pairs(
    design: &MappedDesign,
    choices: &Choices,
) -> Vec<Option<Slot>> {
    let (busy, owner_of, owners) = (design.busy_switches(), choices.owner_of(), &choices.owners);
    let slot_to = |from: usize, to: usize| {
        let leads_there = |slot: &Slot| owners[from].alternate(*slot) == Some(owners[to].switch());
        owners[from]
            .allowed
            .iter()
            .copied()
            .find(leads_there)
            .filter(|_| busy[owners[from].switch().index()])
    };
    let mut graph = UnGraph::<(), ()>::default();
    let nodes = owners.iter().map(|_| graph.add_node(())).collect_vec();
    for (one, owner) in owners.iter().enumerate() {
        for other in owner.alternates.iter().flatten().filter_map(|it| owner_of[it.index()]) {
            if one < other && slot_to(one, other).and(slot_to(other, one)).is_some() {
                graph.add_edge(nodes[one], nodes[other], ());
            }
        }
    }
    let matching = maximum_matching(&graph);
    nodes.iter().map(|&node| slot_to(node.index(), matching.mate(node)?.index())).collect()
}
