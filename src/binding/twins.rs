//! Finds tasks that can change places at no cost, such as the parallel branches of a fork. A proof
//! then tries them in one order only.

use itertools::Itertools;

/// A small graph, in which only equal labels are told from different ones.
pub(super) struct Labelled {
    pub vertices: Vec<(u64, u32)>,
    /// For each pair of vertices, the label of its edge.
    pub edges: Vec<Vec<Option<(u64, usize)>>>,
}

impl Labelled {
    /// Pairs of a vertex and a later one, onto which an automorphism takes it while it fixes all
    /// before it. Of equal bindings, the first in dictionary order has no such later vertex on a lower
    /// place.
    pub fn twins(&self) -> Vec<[usize; 2]> {
        /// Giving up loses only a short cut, and real task graphs take a few steps for each vertex.
        const MOST_STEPS: usize = 500;
        let degrees = self.edges.iter().map(|row| row.iter().flatten().count()).collect_vec();
        let has_automorphism = |&[vertex, image]: &[usize; 2]| {
            let mut steps = MOST_STEPS;
            self.extends(&degrees, &mut (0..vertex).collect(), image, &mut steps)
        };
        (0..self.vertices.len()).array_combinations().filter(has_automorphism).collect()
    }

    /// Whether `images`, with `image` for the next vertex, are the start of an automorphism.
    fn extends(
        &self,
        degrees: &[usize],
        images: &mut Vec<usize>,
        image: usize,
        steps: &mut usize,
    ) -> bool {
        let (vertex, count) = (images.len(), self.vertices.len());
        let keeps_edge = |(earlier, &its): (usize, &usize)| {
            its != image && self.edges[vertex][earlier] == self.edges[image][its]
        };
        if *steps == 0
            || (self.vertices[vertex], degrees[vertex]) != (self.vertices[image], degrees[image])
            || !images.iter().enumerate().all(keeps_edge)
        {
            return false;
        }
        *steps -= 1;
        images.push(image);
        let is_whole =
            images.len() == count || (0..count).any(|it| self.extends(degrees, images, it, steps));
        images.pop();
        is_whole
    }
}
