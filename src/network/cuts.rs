//! The switches and links whose fault alone splits a network.

use std::cmp::min;

use super::{Link, Network, Switch};

/// The articulation points and the bridges of a connected network.
#[derive(Default)]
pub(super) struct Cuts {
    switches: Vec<Switch>,
    links: Vec<Link>,
}

impl Cuts {
    /// Tarjan's depth-first search. It keeps its own stack, since a line of switches can be long.
    pub fn of(network: &Network) -> Self {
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
        cuts.switches.sort();
        cuts.switches.dedup();
        cuts.links.sort();
        cuts
    }
}

impl Network {
    /// The switches whose fault leaves the others in several components, in order.
    pub fn cut_switches(&self) -> &[Switch] {
        &self.cuts().switches
    }

    /// The links whose fault does so, in order and in both directions.
    pub fn cut_links(&self) -> &[Link] {
        &self.cuts().links
    }

    /// For each switch, a number that it shares with those that it reaches while links are down.
    pub fn components_without(&self, is_down: impl Fn(Link) -> bool) -> Vec<usize> {
        let mut components = vec![usize::MAX; self.size()];
        for start in self.switches() {
            let mut open = vec![start];
            while let Some(at) = open.pop() {
                if components[at.index()] == usize::MAX {
                    components[at.index()] = start.index();
                    let onward = self.links_from(at).iter().filter(|&&link| !is_down(link));
                    open.extend(onward.map(|link| link.to));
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
