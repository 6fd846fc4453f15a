//! The grid that the switches stand on, and the links that the rules allow there.

use itertools::Itertools;

use super::graph::{Graph, Pair, Site};
use super::options::Rules;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::{counted, figure};
use crate::network::{Custom, Floorplan, MOST_NEIGHBOURS, Mesh, Network, Shape};

pub(super) struct Sites {
    pub grid: Mesh,
    pub rules: Rules,
    /// For each site, the others that a link may reach, the nearest first.
    pub near: Vec<Vec<Site>>,
    /// A network that keeps the rules, with the fewest links and the lowest degree that any can have.
    pub leanest: Graph,
    /// Each site's row and column.
    cells: Vec<(usize, usize)>,
    /// The square of the longest link.
    reach: usize,
}

/// The grid with the fewest sites for so many `switches`. It is at most twice as wide as high, since
/// paths on a narrower one are long.
pub(super) fn grid_for(switches: usize) -> Result<Mesh> {
    let switches = switches.max(2);
    let sides = (1..=switches.isqrt() + 1).map(|rows| (rows, switches.div_ceil(rows).max(rows)));
    let fit = sides.filter(|&(rows, columns)| columns <= 2 * rows);
    let (rows, columns) =
        fit.min_by_key(|&(rows, columns)| (rows * columns, columns)).expect("a square fits");
    Mesh::new(rows, columns)
}

impl Sites {
    /// It fails if no network on the grid keeps the rules and survives.
    pub fn new(grid: Mesh, rules: Rules) -> Result<Self> {
        let mut sites = Self::unchecked(grid, rules);
        let near = |a: Site| {
            let others = (0..grid.size()).filter(|&b| sites.may_link([a, b]));
            others.in_order_of(|&b| sites.squared_length([a, b])).collect()
        };
        sites.near = (0..grid.size()).map(near).collect();
        sites.leanest = Graph::new(grid.size(), sites.leanest_links()?);
        sites.check_leanest().map(|()| sites)
    }

    pub fn impossible(&self, reason: &str, hint: &str) -> Error {
        let verdict = format!("it is proved impossible to keep the rules on {} sites", self.grid);
        Error::no_solution(format!("{verdict}: {reason}")).help(hint)
    }

    fn unchecked(grid: Mesh, rules: Rules) -> Self {
        /// A length that is written as a root to nine digits still counts as that root.
        const ROUNDING: f64 = 1e-8;
        let reach = (rules.max_length.powi(2) * (1.0 + ROUNDING)) as usize;
        let cells = (0..grid.rows()).cartesian_product(0..grid.columns()).collect();
        Self { grid, rules, near: Vec::new(), leanest: Graph::new(0, []), cells, reach }
    }

    pub fn count(&self) -> usize {
        self.grid.size()
    }

    #[inline]
    pub fn squared_length(&self, link: Pair) -> usize {
        let [a, b] = link.map(|site| self.cells[site]);
        a.0.abs_diff(b.0).pow(2) + a.1.abs_diff(b.1).pow(2)
    }

    pub fn length(&self, link: Pair) -> f64 {
        (self.squared_length(link) as f64).sqrt()
    }

    fn allows(&self, squared_length: usize) -> bool {
        squared_length <= self.reach
    }

    #[inline]
    pub fn may_link(&self, link: Pair) -> bool {
        link[0] != link[1] && self.allows(self.squared_length(link))
    }

    /// Whether the link must stay.
    #[inline]
    pub fn keeps(&self, link: Pair) -> bool {
        self.rules.keep_mesh && self.squared_length(link) == 1
    }

    /// Every link that may be chosen, in order and with its lower site first.
    pub fn candidates(&self) -> impl Iterator<Item = Pair> {
        let from = |(a, near): (Site, &Vec<Site>)| near.iter().map(|&b| [a, b]).in_order();
        self.near.iter().enumerate().flat_map(from).filter(|[a, b]| a < b)
    }

    pub fn mesh(&self) -> Graph {
        Graph::new(self.count(), self.candidates().filter(|&it| self.squared_length(it) == 1))
    }

    /// The most links that the rules allow in all.
    pub fn most_links(&self) -> usize {
        let ends: usize = self.near.iter().map(|near| near.len().min(self.rules.max_degree)).sum();
        (ends / 2).min(self.rules.max_links.unwrap_or(usize::MAX))
    }

    fn is_one_line(&self) -> bool {
        self.grid.rows().min(self.grid.columns()) == 1
    }

    /// Whether every link joins the two colours of a chessboard, and one colour has a site more.
    /// That colour is the one for which [`Self::is_dark`] holds.
    pub fn is_lopsided(&self) -> bool {
        self.count() % 2 == 1 && !self.allows(2)
    }

    #[inline]
    pub fn is_dark(&self, site: Site) -> bool {
        let (row, column) = self.cells[site];
        (row + column) % 2 == 0
    }

    fn leanest_links(&self) -> Result<Vec<Pair>> {
        let (count, length) = (self.count(), figure(self.rules.max_length));
        if count == 1 {
            let reason = "a network of one switch cannot survive that switch";
            return Err(self.impossible(reason, "give ⟦mesh⟧ two sites or more"));
        } else if !self.allows(1) {
            let reason = format!("sites are 1 apart, so no link is as short as {length}");
            return Err(self.impossible(&reason, "give a ⟦max-length⟧ of 1 or more"));
        } else if count > 2 && self.is_one_line() && !self.allows(4) {
            let reason = "on one line of sites, a link must pass over each inner switch";
            return Err(self.impossible(reason, "give a ⟦max-length⟧ of 2 or more, or two rows"));
        }
        let closed = |ring: Vec<Site>| ring.into_iter().circular_array_windows().collect_vec();
        Ok(match (self.rules.keep_mesh, self.is_one_line()) {
            _ if count == 2 => vec![[0, 1]],
            (true, false) => self.mesh().links().collect(),
            (true, true) => {
                // Each inner switch lies under one of these arches, which are as long as may be.
                let span = (2..count).take_while(|it| self.allows(it * it)).last().unwrap_or(2);
                let arches = (0..count - 2).step_by(span - 1);
                let arches = arches.map(|start| [start, (start + span).min(count - 1)]);
                self.mesh().links().chain(arches).collect()
            }
            (false, true) => {
                closed((0..count).step_by(2).chain((1..count).step_by(2).rev()).collect())
            }
            (false, false) if self.is_lopsided() => {
                let columns = self.grid.columns();
                [closed(self.tour().split_off(1)), vec![[0, 1], [0, columns]]].concat()
            }
            (false, false) => closed(self.tour()),
        })
    }

    /// A ring through all sites, from the first. It needs one diagonal, its first link, if both sides
    /// are odd.
    fn tour(&self) -> Vec<Site> {
        let (rows, columns) = (self.grid.rows(), self.grid.columns());
        let is_turned = rows % 2 == 1 && columns % 2 == 0;
        let (lines, length) = if is_turned { (columns, rows) } else { (rows, columns) };
        let mut cells = vec![(0, 0)];
        // An odd grid's first two lines are walked together, in a zigzag.
        let first = 2 * (lines % 2);
        for along in (1..length).filter(|_| first > 0) {
            cells.extend([(along % 2, along), (1 - along % 2, along)]);
        }
        for line in first..lines {
            let is_outward = (lines - line) % 2 == 0;
            cells.extend((1..length).map(|it| (line, if is_outward { it } else { length - it })));
        }
        cells.extend((1..lines).rev().map(|line| (line, 0)));
        let site = |(line, along): (usize, usize)| match is_turned {
            true => along * columns + line,
            false => line * columns + along,
        };
        cells.into_iter().map(site).collect()
    }

    fn check_leanest(&self) -> Result<()> {
        let Rules { max_degree, max_links, keep_mesh, .. } = self.rules;
        let (degree, links) = (self.leanest.most_degree(), self.leanest.count());
        let network = match (keep_mesh, self.is_lopsided()) {
            (true, _) => "a network that keeps the mesh and survives".to_owned(),
            (_, true) => "with no diagonal link there is no ring through them all, so a network that survives".to_owned(),
            _ => format!(
                "a network of {} that no dead switch or link splits",
                counted(self.count(), "switch")
            ),
        };
        if max_degree < degree {
            let reason = format!("{network} needs a degree of {degree}, and may have {max_degree}");
            return Err(
                self.impossible(&reason, &format!("give a ⟦max-degree⟧ of {degree} or more"))
            );
        }
        match max_links.filter(|&most| most < links) {
            Some(most) => Err(self.impossible(
                &format!("{network} needs {}, and may have {most}", counted(links, "link")),
                &format!(
                    "give ⟦links⟧ {links} or more, or a smaller ⟦mesh⟧ with more ⟦cores-per-switch⟧"
                ),
            )),
            None => Ok(()),
        }
    }

    /// The network of these links, with the places for cores that `floorplan` gives. A spare link may
    /// go along any link, or to any site within two pitches that the rules allow.
    pub fn network(&self, graph: &Graph, floorplan: &Floorplan) -> Network {
        /// On so few links, many pairs of dead switches split the network, and spare links bridge
        /// that. With only the eight sites around to reach, MMS fails twice as often.
        const SQUARED_REACH: usize = 4;
        let reach = (0..self.count()).filter_map(|site| {
            let near = self.near[site].iter().copied();
            let near =
                near.take_while(|&other| self.squared_length([site, other]) <= SQUARED_REACH);
            let unlinked = near.filter(|&other| !graph.has([site, other]));
            let numbers = unlinked.take(MOST_NEIGHBOURS - graph.degree(site)).map(|it| it + 1);
            Some((site + 1, numbers.in_order().collect_vec())).filter(|it| !it.1.is_empty())
        });
        let links = graph.links().map(|link| link.map(|site| site + 1)).in_order().collect();
        let positions = (0..self.count()).map(|site| {
            let (row, column) = self.cells[site];
            (site + 1, [column as f64, row as f64])
        });
        Network::with_floorplan(
            Shape::Custom(Custom { switches: self.count(), links, reach: reach.collect() }),
            Floorplan { positions: positions.collect(), ..floorplan.clone() },
        )
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn rules_are_refused_just_where_no_graph_keeps_them() {
        let grids = [(1, 2), (1, 3), (5, 1), (1, 6), (2, 2), (2, 3), (3, 2), (3, 3)];
        for ((rows, columns), max_length, keep_mesh) in
            iproduct!(grids, [1.0, 1.5, 2.0, 3.0], [false, true])
        {
            let grid = Mesh::new(rows, columns).unwrap();
            let rules =
                Rules { max_degree: 16, max_length, max_links: None, max_area: None, keep_mesh };
            let loose = Sites::unchecked(grid, rules);
            let all = (0..grid.size()).array_combinations().filter(|&it| loose.may_link(it));
            let (kept, free): (Vec<Pair>, Vec<Pair>) = all.partition(|&it| loose.keeps(it));
            if free.len() > 14 {
                continue;
            }
            let graphs = free.into_iter().powerset();
            let graphs =
                graphs.map(|links| Graph::new(grid.size(), [links, kept.clone()].concat()));
            let sizes = graphs.filter(|it| it.is_biconnected(&mut Vec::new()));
            let sizes = sizes.map(|it| (it.most_degree(), it.count())).unique().collect_vec();
            for (max_degree, links) in iproduct!(0..5, 0..14) {
                let rules = Rules { max_degree, max_links: Some(links), ..rules };
                let exists = sizes.iter().any(|it| it.0 <= max_degree && it.1 <= links);
                assert_eq!(Sites::new(grid, rules).is_ok(), exists, "{grid} {rules:?}");
            }
        }
    }

    #[test]
    fn the_leanest_network_keeps_its_rules_on_every_grid() {
        for (rows, columns, max_length) in iproduct!(2..8, 2..8, [1.0, 1.5]) {
            let rules = Rules {
                max_degree: 3,
                max_length,
                max_links: None,
                max_area: None,
                keep_mesh: false,
            };
            let sites = Sites::new(Mesh::new(rows, columns).unwrap(), rules).unwrap();
            assert!(sites.leanest.is_biconnected(&mut Vec::new()));
            assert!(sites.leanest.links().all(|link| sites.may_link(link)), "{rows}x{columns}");
            assert_eq!(sites.leanest.count(), sites.count() + usize::from(sites.is_lopsided()));
        }
        let grids = [1, 3, 6, 8, 9, 10, 16, 128].map(|it| grid_for(it).unwrap().to_string());
        assert_eq!(grids, ["1x2", "2x2", "2x3", "2x4", "3x3", "3x4", "4x4", "8x16"]);
    }
}
