//! The task graph as the searches read it, at any level of coarseness.

/// A vertex's core, as an index among the chip's places for cores.
pub(crate) type Place = u16;

/// One direction of the traffic between two vertices. Its weight is that of both directions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub to: u32,
    pub weight: f32,
}

/// Vertices with loads, each a task or a cluster of tasks, and their edges in compressed rows.
#[derive(Clone, Debug)]
pub(super) struct Graph {
    starts: Vec<u32>,
    edges: Vec<Edge>,
    pub loads: Vec<f64>,
    /// Each vertex's index among the chip's rules. Rule 0 allows any place.
    pub rules: Vec<u32>,
}

impl Graph {
    /// `edges` gives each pair of vertices once.
    pub fn new(
        loads: Vec<f64>,
        rules: Vec<u32>,
        edges: impl Iterator<Item = ([u32; 2], f32)> + Clone,
    ) -> Self {
        let mut starts = vec![0; loads.len() + 1];
        edges.clone().flat_map(|edge| edge.0).for_each(|end| starts[end as usize + 1] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut next = starts.clone();
        let mut rows = vec![Edge { to: 0, weight: 0.0 }; starts[loads.len()] as usize];
        for ([a, b], weight) in edges {
            for (from, to) in [(a, b), (b, a)] {
                rows[next[from as usize] as usize] = Edge { to, weight };
                next[from as usize] += 1;
            }
        }
        Self { starts, edges: rows, loads, rules }
    }

    pub fn len(&self) -> usize {
        self.loads.len()
    }

    /// The vertices and both directions of the edges, which is the work of one pass.
    pub fn size(&self) -> usize {
        self.len() + self.edges.len()
    }

    #[inline(always)]
    pub fn edges(&self, vertex: usize) -> &[Edge] {
        &self.edges[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    pub fn total_load(&self) -> f64 {
        self.loads.iter().sum()
    }

    /// The load on each of `count` places.
    pub fn loads_on(&self, places: &[Place], count: usize) -> Vec<f64> {
        let mut loads = vec![0.0; count];
        places.iter().zip(&self.loads).for_each(|(&at, load)| loads[usize::from(at)] += load);
        loads
    }

    pub fn without_edges(&self) -> Self {
        Self::new(self.loads.clone(), self.rules.clone(), std::iter::empty())
    }

    /// The graph of `count` clusters, with each vertex in the cluster that `images` gives it. The
    /// vertices of a cluster have one rule, or none.
    pub fn contracted(&self, images: &[u32], count: usize) -> Self {
        let mut first = vec![0; count + 1];
        images.iter().for_each(|&image| first[image as usize] += 1);
        (1..=count).for_each(|cluster| first[cluster] += first[cluster - 1]);
        let mut members = vec![0; images.len()];
        for (vertex, &image) in images.iter().enumerate().rev() {
            first[image as usize] -= 1;
            members[first[image as usize]] = vertex;
        }
        let mut coarse = Self {
            starts: vec![0],
            edges: Vec::with_capacity(self.edges.len() * 3 / 4),
            loads: vec![0.0; count],
            rules: vec![0; count],
        };
        // Where the latest edge to each cluster stands, counted from 1.
        let mut slots = vec![0; count];
        for cluster in 0..count {
            let start = coarse.edges.len();
            for &vertex in &members[first[cluster]..first[cluster + 1]] {
                coarse.loads[cluster] += self.loads[vertex];
                coarse.rules[cluster] = coarse.rules[cluster].max(self.rules[vertex]);
                for &Edge { to, weight } in self.edges(vertex) {
                    let to = images[to as usize];
                    if slots[to as usize] > start {
                        coarse.edges[slots[to as usize] - 1].weight += weight;
                    } else if to as usize != cluster {
                        coarse.edges.push(Edge { to, weight });
                        slots[to as usize] = coarse.edges.len();
                    }
                }
            }
            coarse.starts.push(coarse.edges.len() as u32);
        }
        coarse
    }

    /// The graph of `vertices` alone, with no rules. `position` gives a vertex's index among them.
    pub fn induced(&self, vertices: &[u32], position: impl Fn(u32) -> Option<u32>) -> Self {
        let (mut starts, mut edges) = (vec![0], Vec::new());
        for &vertex in vertices {
            let inner = |edge: &Edge| Some(Edge { to: position(edge.to)?, weight: edge.weight });
            edges.extend(self.edges(vertex as usize).iter().filter_map(inner));
            starts.push(edges.len() as u32);
        }
        let loads = vertices.iter().map(|&vertex| self.loads[vertex as usize]).collect();
        Self { starts, edges, loads, rules: vec![0; vertices.len()] }
    }

    /// The vertices in breadth-first order, one connected component after another, and the index
    /// in that order at which each component ends.
    pub fn breadth_first(&self) -> (Vec<u32>, Vec<usize>) {
        let (mut order, mut ends) = (Vec::with_capacity(self.len()), Vec::new());
        let mut is_seen = vec![false; self.len()];
        for root in 0..self.len() {
            if std::mem::replace(&mut is_seen[root], true) {
                continue;
            }
            let mut next = order.len();
            order.push(root as u32);
            while let Some(&vertex) = order.get(next) {
                let others = self.edges(vertex as usize).iter().map(|edge| edge.to);
                order.extend(
                    others.filter(|&to| !std::mem::replace(&mut is_seen[to as usize], true)),
                );
                next += 1;
            }
            ends.push(order.len());
        }
        (order, ends)
    }
}
