//! How many links a search may spend, and how much area.

use super::graph::Graph;

#[derive(Clone)]
pub(super) struct Budget {
    pub links: usize,
    /// A switch's area by its degree.
    pub switch_areas: Vec<f64>,
    /// The most for the sum of those. It is infinite if the area is free.
    pub area: f64,
}

impl Budget {
    pub fn with_links(&self, links: usize) -> Self {
        Self { links, ..self.clone() }
    }

    pub fn area_of(&self, graph: &Graph) -> f64 {
        (0..graph.sites()).map(|site| self.switch_areas[graph.degree(site)]).sum()
    }

    #[inline]
    pub fn covers(&self, graph: &Graph) -> bool {
        graph.count() <= self.links && (self.area.is_infinite() || self.area_of(graph) <= self.area)
    }
}
