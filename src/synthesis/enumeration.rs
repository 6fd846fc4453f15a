//! Every network on a few sites that a proof has to look at.
//!
//! A further link never lengthens a shortest path, so only those that can take none are listed. Where
//! no site differs from another, one of each shape is enough.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::budget::Budget;
use super::graph::{Graph, Pair, Site};
use super::sites::Sites;
use crate::base::control::Control;

/// A graph's links fit in 64 bits up to here.
pub(super) const MOST_SITES: usize = 8;

/// For each site, its neighbours as bits.
type Masks = [u8; MOST_SITES];

/// It is `None` if there are more than `most`, or there is no time.
pub(super) fn maximal_graphs(
    sites: &Sites,
    budget: &Budget,
    are_alike: bool,
    most: usize,
    control: &Control,
) -> Option<Vec<Graph>> {
    let (kept, free): (Vec<Pair>, Vec<Pair>) = sites.candidates().partition(|&it| sites.keeps(it));
    let mut reach = Masks::default();
    free.iter().for_each(|&link| toggle(&mut reach, link));
    let mut listing = Listing {
        sites,
        budget,
        free,
        reach,
        masks: Masks::default(),
        graph: Graph::new(sites.count(), []),
        are_alike,
        shapes: FxHashSet::default(),
        found: Vec::new(),
        most,
        marks: Vec::new(),
        control,
    };
    kept.into_iter().for_each(|link| listing.toggle(link));
    listing.extend(0).map(|()| listing.found)
}

fn toggle(masks: &mut Masks, [a, b]: Pair) {
    masks[a] ^= 1 << b;
    masks[b] ^= 1 << a;
}

struct Listing<'a> {
    sites: &'a Sites,
    budget: &'a Budget,
    /// The links to decide, in order, and the same as bits.
    free: Vec<Pair>,
    reach: Masks,
    masks: Masks,
    graph: Graph,
    are_alike: bool,
    shapes: FxHashSet<u64>,
    found: Vec<Graph>,
    most: usize,
    marks: Vec<u16>,
    control: &'a Control,
}

impl Listing<'_> {
    fn toggle(&mut self, link: Pair) {
        match self.graph.has(link) {
            true => self.graph.remove(link),
            false => self.graph.add(link),
        }
        toggle(&mut self.masks, link);
    }

    fn has_room_for(&mut self, link: Pair) -> bool {
        let has_ports = link.iter().all(|&it| self.graph.degree(it) < self.sites.rules.max_degree);
        has_ports && self.masks[link[0]] & 1 << link[1] == 0 && {
            self.graph.add(link);
            let is_covered = self.budget.covers(&self.graph);
            self.graph.remove(link);
            is_covered
        }
    }

    /// Whether `from` has passed over an earlier site that cannot be told from `to` so far. The graphs
    /// with the link to that site then have the same shapes.
    fn has_passed_a_twin(&self, [from, to]: Pair) -> bool {
        let is_twin = |other: Site| {
            let both = 1 << other | 1 << to;
            self.masks[other] == self.masks[to] && self.reach[other] | both == self.reach[to] | both
        };
        self.are_alike && !self.sites.rules.keep_mesh && (from + 1..to).any(is_twin)
    }

    /// Decides the links from `next` on in every way.
    fn extend(&mut self, next: usize) -> Option<()> {
        let Some(&link) = self.free.get(next) else { return self.record() };
        // The sites before this link's are settled.
        if link[0] > 0 && self.graph.degree(link[0] - 1) < 2 {
            return Some(());
        }
        if self.has_room_for(link) && !self.has_passed_a_twin(link) {
            self.toggle(link);
            self.extend(next + 1)?;
            self.toggle(link);
        }
        self.extend(next + 1)
    }

    fn record(&mut self) -> Option<()> {
        let is_maximal = (0..self.free.len()).rev().all(|it| !self.has_room_for(self.free[it]));
        if is_maximal
            && self.graph.is_biconnected(&mut self.marks)
            && (!self.are_alike || self.shapes.insert(shape(&self.graph)))
        {
            self.found.push(self.graph.clone());
            (self.found.len() <= self.most && self.control.stopped().is_none()).then_some(())?;
        }
        Some(())
    }
}

/// The links as bits, with the sites in an order that follows mostly from the links alone. Graphs with
/// the same bits are isomorphic, and isomorphic ones nearly always have the same bits.
fn shape(graph: &Graph) -> u64 {
    const ODD_MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
    let (count, mut colours) = (graph.sites(), [1_u64; MOST_SITES]);
    let mixed = |colour: u64| (colour ^ colour >> 29).wrapping_mul(ODD_MIXER).rotate_left(23);
    loop {
        // Each round tells apart the sites whose neighbours differ.
        for _ in 0..3 {
            let before = colours.map(mixed);
            for site in 0..count {
                let around = graph.neighbours(site).iter().map(|&it| before[usize::from(it)]);
                colours[site] = around.fold(mixed(before[site]), u64::wrapping_add);
            }
        }
        let is_tied = |&a: &Site| (0..count).any(|b| a != b && colours[a] == colours[b]);
        match (0..count).filter(is_tied).min_by_key(|&site| colours[site]) {
            Some(site) => colours[site] ^= 1,
            None => break,
        }
    }
    let rank = |site: Site| colours[..count].iter().filter(|&&it| it < colours[site]).count();
    let ranks = (0..count).map(rank).collect_vec();
    let bit = |[a, b]: Pair| 1 << (MOST_SITES * ranks[a].min(ranks[b]) + ranks[a].max(ranks[b]));
    graph.links().map(bit).sum()
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;
    use crate::network::Mesh;
    use crate::synthesis::options::Rules;

    #[test]
    fn one_graph_of_each_shape_is_listed() {
        let true_shape = |graph: &Graph| {
            let turned = |order: Vec<Site>| {
                let bit =
                    |[a, b]: Pair| 1_u64 << (8 * order[a].min(order[b]) + order[a].max(order[b]));
                graph.links().map(bit).sum::<u64>()
            };
            (0..graph.sites()).permutations(graph.sites()).map(turned).min()
        };
        for (max_length, max_degree, links) in iproduct!([1.5, 2.0, 3.0], [3, 4], [7, 9, 15]) {
            let rules =
                Rules { max_degree, max_length, max_links: None, max_area: None, keep_mesh: false };
            let sites = Sites::new(Mesh::new(2, 3).unwrap(), rules).unwrap();
            let budget = Budget { links, switch_areas: Vec::new(), area: f64::INFINITY };
            let [all, few] = [false, true].map(|are_alike| {
                maximal_graphs(&sites, &budget, are_alike, usize::MAX, &Control::new()).unwrap()
            });
            let shapes = |graphs: &[Graph]| {
                let distinct = graphs.iter().unique_by(|it| shape(it));
                distinct.map(true_shape).collect::<FxHashSet<_>>()
            };
            assert_eq!(shapes(&all), shapes(&few), "{rules:?}");
            assert!(few.len() <= 2 * shapes(&few).len());
        }
    }
}
