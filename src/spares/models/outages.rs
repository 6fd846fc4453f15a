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

/// For each owner, the slot that leads to its switch's partner, among as many mutual pairs of
/// switches as there can be.
///
/// A core is lost with its two switches, and two switches whose cores use each other share that one
/// risk. Annealing alone leaves a large network with many cores unpaired.
pub(in crate::spares) fn mutual_pairs(
    design: &MappedDesign,
    choices: &Choices,
) -> Vec<Option<Slot>> {
    let (busy, owners) = (design.busy_switches(), &choices.owners);
    let slot_to = |owner: &Owner, to: Switch| {
        let leads_there = |slot: &Slot| owner.alternate(*slot) == Some(to);
        owner.allowed.iter().copied().find(leads_there).filter(|_| busy[owner.switch().index()])
    };
    let may_go = |from: Switch, to: Switch| {
        owners[choices.owners_at(from)].iter().all(|owner| slot_to(owner, to).is_some())
    };
    let served = served_switches(choices);
    let mut graph = UnGraph::<Switch, ()>::default();
    let nodes = served.iter().map(|&switch| graph.add_node(switch)).collect_vec();
    let node = |switch: Switch| Some(nodes[served.binary_search(&switch).ok()?]);
    for (&one, &from) in served.iter().zip(&nodes) {
        for other in design.network.spare_sites(one).filter(|&other| one < other) {
            if let Some(to) = node(other).filter(|_| may_go(one, other) && may_go(other, one)) {
                graph.add_edge(from, to, ());
            }
        }
    }
    let matching = maximum_matching(&graph);
    let favourite = |owner: &Owner| match matching.mate(node(owner.switch())?) {
        Some(mate) => slot_to(owner, graph[mate]),
        // Cores that leave together add one risk, and not one each.
        None if choices.ports > 1 => {
            let mut sites = design.network.spare_sites(owner.switch());
            slot_to(owner, sites.find(|&site| may_go(owner.switch(), site))?)
        }
        None => None,
    };
    owners.iter().map(favourite).collect()
}

/// The switches whose cores should get the spare links, in order. A shared switch is fatal until
/// all its cores have one, so a budget goes to the switches with the fewest.
fn served_switches(choices: &Choices) -> Vec<Switch> {
    let crews = choices.owners.iter().map(Owner::switch).dedup_with_count().in_order();
    let mut left = if choices.ports > 1 { choices.links } else { usize::MAX };
    let served =
        crews.take_while(|&(cores, _)| left.checked_sub(cores).inspect(|&it| left = it).is_some());
    served.map(|crew| crew.1).in_order().collect()
}
