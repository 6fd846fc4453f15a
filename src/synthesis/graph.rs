//! The links of a network that is being chosen.
//!
//! A search changes these millions of times, which is too often to build a `Network` for each.

use crate::network::MOST_NEIGHBOURS;

/// A switch's index, row by row from the top left.
pub(super) type Site = usize;
/// A two-way link.
pub(super) type Pair = [Site; 2];

#[derive(Clone, Debug)]
pub(super) struct Graph {
    /// After a site's neighbours comes the site itself, again and again.
    neighbours: Vec<[u16; MOST_NEIGHBOURS]>,
    degrees: Vec<u8>,
    /// The highest degree that any site has had.
    ports: usize,
    count: usize,
}

impl Graph {
    pub fn new(sites: usize, links: impl IntoIterator<Item = Pair>) -> Self {
        let neighbours = (0..sites).map(|site| [site as u16; MOST_NEIGHBOURS]).collect();
        let mut graph = Self { neighbours, degrees: vec![0; sites], ports: 0, count: 0 };
        links.into_iter().for_each(|link| graph.add(link));
        graph
    }

    pub fn sites(&self) -> usize {
        self.degrees.len()
    }

    /// The number of links.
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn degree(&self, site: Site) -> usize {
        self.degrees[site].into()
    }

    pub fn most_degree(&self) -> usize {
        self.degrees.iter().copied().max().map_or(0, usize::from)
    }

    #[inline]
    pub fn neighbours(&self, site: Site) -> &[u16] {
        &self.neighbours[site][..self.degree(site)]
    }

    /// The neighbours, filled up with the site itself. The list is as long for every site, so the
    /// processor can foresee where a loop over it ends.
    #[inline]
    pub fn ports(&self, site: Site) -> &[u16] {
        &self.neighbours[site][..self.ports]
    }

    #[inline]
    pub fn has(&self, [a, b]: Pair) -> bool {
        self.neighbours(a).contains(&(b as u16))
    }

    /// Each link once, with its lower site first.
    pub fn links(&self) -> impl Iterator<Item = Pair> {
        let from = |a: Site| self.neighbours(a).iter().map(move |&b| [a, b.into()]);
        (0..self.sites()).flat_map(from).filter(|[a, b]| a < b)
    }

    #[inline]
    pub fn add(&mut self, [a, b]: Pair) {
        for (own, other) in [(a, b), (b, a)] {
            self.neighbours[own][usize::from(self.degrees[own])] = other as u16;
            self.degrees[own] += 1;
            self.ports = self.ports.max(self.degree(own));
        }
        self.count += 1;
    }

    #[inline]
    pub fn remove(&mut self, [a, b]: Pair) {
        for (own, other) in [(a, b), (b, a)] {
            let port = self.neighbours(own).iter().position(|&it| it == other as u16);
            self.degrees[own] -= 1;
            self.neighbours[own].swap(port.expect("it is a link"), self.degrees[own].into());
            self.neighbours[own][usize::from(self.degrees[own])] = own as u16;
        }
        self.count -= 1;
    }

    /// Whether it is connected, and stays so without any one switch. With three switches or more,
    /// it then also does without any one link. `marks` is room to work in.
    pub fn is_biconnected(&self, marks: &mut Vec<u16>) -> bool {
        marks.clear();
        marks.resize(self.sites(), 0);
        marks[0] = 1;
        // The first switch is no cut if one branch from it reaches all the others.
        let (first, mut seen) = (self.neighbours(0).first(), 1);
        first.is_some_and(|&first| self.earliest_reached(first.into(), marks, &mut seen).is_some())
            && usize::from(seen) == self.sites()
    }

    /// Hopcroft and Tarjan's search: the lowest mark that a link from the branch at `site` reaches.
    /// It is `None` if the branch has a cut switch.
    fn earliest_reached(&self, site: Site, marks: &mut [u16], seen: &mut u16) -> Option<u16> {
        *seen += 1;
        let (own, mut earliest) = (*seen, *seen);
        marks[site] = own;
        for &other in self.neighbours(site) {
            earliest = earliest.min(match marks[usize::from(other)] {
                0 => self.earliest_reached(other.into(), marks, seen).filter(|&it| it < own)?,
                mark => mark,
            });
        }
        Some(earliest)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use petgraph::unionfind::UnionFind;

    use super::*;

    #[test]
    fn every_graph_on_five_sites_is_biconnected_just_if_no_dead_switch_splits_it() {
        let all = (0..5).array_combinations().collect_vec();
        let mut count = 0;
        for links in all.into_iter().powerset() {
            let holds_without = |dead: Site| {
                let mut parts = UnionFind::new(5);
                let alive = links.iter().filter(|link: &&Pair| !link.contains(&dead));
                alive.filter(|link| parts.union(link[0], link[1])).count() == 3
            };
            let found = Graph::new(5, links.clone()).is_biconnected(&mut Vec::new());
            assert_eq!(found, (0..5).all(holds_without), "{links:?}");
            count += usize::from(found);
        }
        assert_eq!(count, 238, "the labelled biconnected graphs, A013922 in the OEIS");
    }
}
