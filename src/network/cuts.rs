//! The switches and links whose fault alone splits a network.

use std::cmp::min;

use super::graph::Cuts;
use super::{Link, Network, Switch};
use crate::base::sorting;

impl Cuts {
    /// Tarjan's depth-first search. It keeps its own stack, since a line of switches can be long.
    fn of(network: &Network) -> Self {
        const UNSEEN: usize = usize::MAX;
        let root = network.at(0);
        // By switch: its depth, and the least depth that its subtree has a link to.
        let (mut depths, mut lows) = (vec![UNSEEN; network.size()], vec![0; network.size()]);
        let (mut cuts, mut children_of_root) = (Self::default(), 0);
        let mut stack = vec![(root, None::<Link>, network.links_from(root).iter())];
        depths[root.index()] = 0;
        while let Some((at, entry, onward)) = stack.last_mut() {
            let (at, entry) = (*at, *entry);
            match (onward.next(), entry) {
                (Some(link), Some(entry)) if link.to == entry.from => {}
                (Some(&link), _) if depths[link.to.index()] == UNSEEN => {
                    (depths[link.to.index()], lows[link.to.index()]) = (stack.len(), stack.len());
                    stack.push((link.to, Some(link), network.links_from(link.to).iter()));
                }
                (Some(link), _) => {
                    lows[at.index()] = min(lows[at.index()], depths[link.to.index()])
                }
                (None, None) => break,
                (None, Some(entry)) => {
                    stack.pop();
                    let (parent, low) = (entry.from.index(), lows[at.index()]);
                    lows[parent] = min(lows[parent], low);
                    children_of_root += usize::from(entry.from == root);
                    if low >= depths[parent] && (entry.from != root || children_of_root > 1) {
                        cuts.switches.push(entry.from);
                    }
                    if low > depths[parent] {
                        cuts.links.extend([entry, network.reverse(entry)]);
                    }
                }
            }
        }
        sorting::sort_by(&mut cuts.switches, Ord::cmp);
        cuts.switches.dedup();
        sorting::sort_by(&mut cuts.links, Ord::cmp);
        cuts
    }
}

impl Network {
    /// The switches whose fault leaves the others in several components, in order.
    pub fn cut_switches(&self) -> &[Switch] {
        &self.remembered_cuts(|| Cuts::of(self)).switches
    }

    /// The links whose fault does so, in order and in both directions.
    pub fn cut_links(&self) -> &[Link] {
        &self.remembered_cuts(|| Cuts::of(self)).links
    }

    /// For each switch, the lowest index among the switches that it reaches while links are down.
    /// A link must be down in both directions or in neither.
    pub fn components_without(&self, is_down: impl Fn(Link) -> bool) -> Vec<usize> {
        const UNSEEN: usize = usize::MAX;
        let (mut components, mut open) = (vec![UNSEEN; self.size()], Vec::new());
        for start in self.switches() {
            if components[start.index()] == UNSEEN {
                components[start.index()] = start.index();
                open.push(start);
            }
            while let Some(at) = open.pop() {
                for &link in self.links_from(at) {
                    if components[link.to.index()] == UNSEEN && !is_down(link) {
                        components[link.to.index()] = start.index();
                        open.push(link.to);
                    }
                }
            }
        }
        components
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use crate::testing::{random_design, variants};

    #[test]
    fn the_cuts_are_the_faults_that_split_the_network() {
        let mut found = 0;
        for design in (0..40).flat_map(|seed| variants(&random_design(seed, &[(1, 5), (2, 4)]))) {
            let network = &design.network;
            let switches = network.switches().filter(|&dead| {
                let sides = network.components_without(|it| it.from == dead || it.to == dead);
                sides.iter().unique().count() > 2
            });
            let links = network.links().sorted().filter(|&dead| {
                let sides =
                    network.components_without(|it| it == dead || it == network.reverse(dead));
                !sides.iter().all_equal()
            });
            assert_eq!(network.cut_switches(), switches.collect_vec(), "{network}");
            assert_eq!(network.cut_links(), links.collect_vec(), "{network}");
            found += network.cut_switches().len();
        }
        assert!(found > 100, "{found}");
    }
}
