//! Reliability for every assignment at once, from the sets of switches that can be the surviving
//! connected component.
//!
//! The chance that a set is a connected component does not depend on the spare links. It reaches
//! every core if each core outside it has its alternate inside, which is one factor for each of
//! those cores.

use super::products::{Enumeration, Products};
use crate::base::bits::ones;
use crate::design::MappedDesign;
use crate::network::Switch;
use crate::spares::choices::Choices;
use crate::spares::odds::Odds;

/// Switches, a bit each.
type Set = usize;

fn members(set: Set) -> impl Iterator<Item = usize> + Clone {
    ones(set as u64)
}

/// Returns `None` if more than `most_sets` sets would have to be looked at.
pub(in crate::spares) fn enumeration(
    design: &MappedDesign,
    choices: &Choices,
    odds: &Odds,
    most_sets: usize,
) -> Option<Enumeration> {
    /// With failing links each set's subsets are looked at too, which is 3^n steps.
    const MOST_SWITCHES_WITH_LINKS: usize = 16;
    let (network, size) = (&design.network, design.network.size());
    let switch = |index: usize| network.at(index);
    let links = network.switches().map(|from| {
        let links = network.links_from(from).iter();
        links.map(|&link| (link.to.index(), odds.both_ways(network, link).fails)).collect()
    });
    let graph = Graph::new(links.collect(), most_sets)?;
    let has_weak_link = graph.links.iter().flatten().any(|link| link.1 > 0.0);
    if has_weak_link && size > MOST_SWITCHES_WITH_LINKS {
        return None;
    }
    let busy = design.busy_cores();
    // The owners with traffic, each with its switch and the places where it may have its alternate.
    let needy = choices.owners.iter().enumerate().filter(|it| busy[it.1.terminal].is_some());
    let needy = needy.map(|(position, owner)| {
        let alternates = owner.allowed.iter().filter_map(|&slot| owner.alternate(slot));
        let sites = alternates.map(|alternate| 1 << alternate.index()).sum::<Set>();
        (position, 1 << owner.switch().index(), sites)
    });
    let needy: Vec<(usize, Set, Set)> = needy.collect();

    let everything: Set = (1 << size) - 1;
    let mut holds_together = vec![0.0; if has_weak_link { 1 << size } else { 0 }];
    let mut products = Products::new(choices.owners.len());
    for component in 1..=everything {
        let outside = members(everything & !component);
        let may_reach_all = needy.iter().all(|(_, own, sites)| (own | sites) & component != 0);
        if !(may_reach_all || has_weak_link) || !graph.is_connected(component) {
            continue;
        }
        let mut chance = 1.0;
        if has_weak_link {
            chance = graph.chance_of_holding(component, &holds_together);
            holds_together[component] = chance;
        }
        chance *=
            members(component).map(|inside| odds.switch(switch(inside)).works).product::<f64>();
        for other in outside {
            let own = odds.switch(switch(other));
            chance *= own.fails + own.works * graph.chance_of_cut(other, component);
        }
        if may_reach_all && chance > 0.0 {
            let factors = needy.iter().filter(|it| it.1 & component == 0).map(|&(owner, ..)| {
                let spare_link = odds.spare_link(choices.owners[owner].terminal).works;
                let is_inside = |alternate: Switch| component >> alternate.index() & 1 == 1;
                let alternates = choices.owners[owner].alternates;
                (
                    Some(owner),
                    alternates.map(|it| spare_link * f64::from(it.is_some_and(is_inside))),
                )
            });
            products.add(choices, chance, factors);
        }
    }
    // A fault set with two connected components that each reach every core is counted twice. Only a
    // dead link, or a dead switch that no core needs, can part two such connected components.
    let is_tight = !has_weak_link && !design.busy_switches().contains(&false);
    Some(Enumeration { products, scale: 1.0, is_tight })
}

struct Graph {
    /// For each switch, its neighbours, each with the chance that their link is of no use.
    links: Vec<Vec<(usize, f64)>>,
    neighbours: Vec<Set>,
}

impl Graph {
    fn new(links: Vec<Vec<(usize, f64)>>, most_sets: usize) -> Option<Self> {
        (links.len() <= most_sets.ilog2() as usize).then(|| {
            let neighbours = links.iter().map(|own| own.iter().map(|link| 1 << link.0).sum());
            Self { neighbours: neighbours.collect(), links }
        })
    }

    fn is_connected(&self, set: Set) -> bool {
        let (mut reached, mut fresh) = (0, set & set.wrapping_neg());
        while fresh != 0 {
            reached |= fresh;
            fresh = members(fresh).fold(0, |next, at| next | self.neighbours[at]) & set & !reached;
        }
        reached == set
    }

    /// The chance that no link from `switch` into `set` works.
    fn chance_of_cut(&self, switch: usize, set: Set) -> f64 {
        self.links[switch].iter().filter(|link| set >> link.0 & 1 == 1).map(|link| link.1).product()
    }

    /// The chance that the working links connect `set`, given that of each smaller set. If they do
    /// not, its first switch lies in some smaller connected component.
    fn chance_of_holding(&self, set: Set, smaller: &[f64]) -> f64 {
        let first = set & set.wrapping_neg();
        let (others, mut parts) = (set ^ first, 0.0);
        let mut rest = others;
        while rest != 0 {
            let component = set ^ rest;
            if smaller[component] > 0.0 {
                parts += smaller[component]
                    * members(rest).map(|it| self.chance_of_cut(it, component)).product::<f64>();
            }
            rest = (rest - 1) & others;
        }
        (1.0 - parts).max(0.0)
    }
}
