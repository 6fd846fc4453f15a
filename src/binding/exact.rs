//! Proves the cheapest binding of a small graph, by Russian doll search (Verfaillie et al. 1996).
//!
//! The vertices are put in order, and added from the last one up. Each time, the connected component
//! of the new one is solved alone. In the larger searches that follow, these optima bound what the
//! vertices still to come cost among themselves.

use itertools::Itertools;

use super::graph::Place;
use super::problem::{Places, Problem};
use super::tree::{Ground, Limited, Tie, Tree};
use crate::base::control::Control;
use crate::base::error::{Error, Result};

pub(crate) struct Proof {
    /// A binding that meets the limits, and is cheaper than the one to beat.
    pub better: Option<Places>,
    /// No binding that meets the limits costs less. It is infinite if none does.
    pub bound: f64,
}

impl Problem {
    pub fn check_size_for_proof(&self) -> Result<()> {
        /// A proof calls itself once for each vertex, and keeps a table for each call.
        const MOST_VERTICES: usize = 64;
        const MOST_PLACES: usize = 256;
        if self.graph.len() <= MOST_VERTICES && self.chip.places <= MOST_PLACES {
            return Ok(());
        }
        Err(Error::input(format!(
            "`exact` binds at most {MOST_VERTICES} tasks to {MOST_PLACES} cores, and ends soon for about 20; here are {} and {}",
            self.graph.len(),
            self.chip.places
        ))
        .of_setting("strategy")
        .help("use ⟦strategy auto⟧"))
    }

    /// Seeks a binding that costs less than `to_beat`, in about so much `work`.
    pub fn prove(
        &self,
        mut to_beat: f64,
        limits: Option<Limited<'_>>,
        mut work: f64,
        control: &Control,
    ) -> Proof {
        /// One order of the vertices can take a hundred times as long as another, and nothing tells
        /// which beforehand. So each gets a try, from a quarter of a second's worth up.
        const FIRST_TRY: f64 = 3e8;
        const GROWTH: f64 = 1.3;
        let (ground, mut proof) = (&Ground::of(self), Proof { better: None, bound: 0.0 });
        for attempt in 0.. {
            let allowed = (FIRST_TRY * GROWTH.powi(attempt as i32)).min(work);
            let order = &order(self, attempt);
            let (found, has_ended) =
                self.prove_in(ground, order, to_beat, limits, allowed, control);
            to_beat = found.better.as_ref().map_or(to_beat, |places| self.cost(places));
            proof = Proof {
                better: found.better.or(proof.better),
                bound: proof.bound.max(found.bound),
            };
            work -= allowed;
            if has_ended || work <= 0.0 || control.stopped().is_some() {
                break;
            }
        }
        proof
    }

    /// The same in one order, and whether the work sufficed.
    fn prove_in(
        &self,
        ground: &Ground<'_>,
        order: &[usize],
        to_beat: f64,
        limits: Option<Limited<'_>>,
        work: f64,
        control: &Control,
    ) -> (Proof, bool) {
        let (count, ties) = (order.len(), ties(self, order, limits));
        let mut nodes = (work / (count * self.chip.places) as f64) as u64;
        // For each position, the optimum of the component that it completed, and the earlier position
        // that then joined that component to more.
        let (mut optima, mut joined_by) = (vec![0.0; count], vec![None; count]);
        let mut proof = Proof { better: None, bound: 0.0 };
        for first in (0..count).rev() {
            let root = |joined_by: &[Option<usize>], from: usize| {
                std::iter::successors(Some(from), |&it| joined_by[it]).last().unwrap_or(from)
            };
            for tie in &ties[first] {
                let other = root(&joined_by, tie.later);
                joined_by[other] = Some(first).filter(|_| other != first);
            }
            // The last search takes all components, since they compete for the cores.
            let members = (first..count).filter(|&it| first == 0 || root(&joined_by, it) == first);
            let members = members.collect_vec();
            let among_those_from = |position: usize| {
                let is_whole =
                    |&&it: &&usize| it >= position && joined_by[it].is_none_or(|by| by < position);
                members.iter().filter(is_whole).map(|&it| optima[it]).sum::<f64>()
            };
            let local =
                |tie: &Tie| Tie { later: members.partition_point(|&it| it < tie.later), ..*tie };
            let mut tree = Tree::new(
                ground,
                members.iter().map(|&it| order[it]).collect(),
                members.iter().map(|&it| ties[it].iter().map(local).collect()).collect(),
                members.iter().map(|&it| among_those_from(it + 1)).collect(),
                limits.filter(|_| first == 0),
                control,
            );
            let (least, best) = tree.search(to_beat, &mut nodes);
            if let Some(best) = best.filter(|_| first == 0) {
                let places = order.iter().zip(best).sorted().map(|it| it.1 as Place);
                proof.better = Some(places.collect());
            }
            let Some(least) = least else { return (proof, false) };
            optima[first] = least;
            let open = (first..count).filter(|&it| joined_by[it].is_none());
            proof.bound =
                if first == 0 { least } else { open.map(|it| optima[it]).sum() }.min(to_beat);
            if proof.bound >= to_beat {
                break;
            }
        }
        (proof, true)
    }
}

/// Each vertex is the one most tied to those before it. Later attempts start at other vertices.
fn order(problem: &Problem, attempt: usize) -> Vec<usize> {
    /// What its other traffic counts for. An early hub bounds more of the vertices to come, and a late
    /// one is in more of the small searches.
    const OTHER_TRAFFIC: [f32; 3] = [0.3, -0.3, 0.0];
    /// A prime above any count of vertices, so that each gets its turn to be first.
    const STRIDE: usize = 71;
    let (graph, other_traffic) = (&problem.graph, OTHER_TRAFFIC[attempt % OTHER_TRAFFIC.len()]);
    let traffic = |it: usize| graph.edges(it).iter().map(|edge| edge.weight).sum::<f32>();
    let (mut waiting, mut ties) = ((0..graph.len()).collect_vec(), vec![0.0; graph.len()]);
    if attempt >= 2 {
        ties[STRIDE * attempt % graph.len()] = f32::INFINITY;
    }
    let next = || {
        let merit = |&&it: &&usize| ties[it] + other_traffic * traffic(it);
        let best = waiting.iter().position_min_by(|a, b| merit(b).total_cmp(&merit(a)))?;
        let vertex = waiting.remove(best);
        graph.edges(vertex).iter().for_each(|edge| ties[edge.to as usize] += edge.weight);
        Some(vertex)
    };
    std::iter::from_fn(next).collect()
}

/// For each position in `order`, its edges to later ones, with their hop limits.
fn ties(problem: &Problem, order: &[usize], limits: Option<Limited<'_>>) -> Vec<Vec<Tie>> {
    let (mut positions, mut ties) = (vec![0; order.len()], vec![Vec::<Tie>::new(); order.len()]);
    order.iter().enumerate().for_each(|(position, &vertex)| positions[vertex] = position);
    let ends = |ends: [u32; 2]| {
        let [a, b] = ends.map(|vertex| positions[vertex as usize]);
        (a.min(b), a.max(b))
    };
    for &(vertices, weight) in &problem.edges {
        let (earlier, later) = ends(vertices);
        ties[earlier].push(Tie { later, weight, most_hops: usize::MAX, is_twin: false });
    }
    for demand in limits.iter().flat_map(|it| problem.demands(it.link_capacity)) {
        let (earlier, later) = ends(demand.ends);
        let own = ties[earlier].iter_mut().filter(|tie| tie.later == later);
        own.for_each(|tie| tie.most_hops = tie.most_hops.min(demand.most_hops));
    }
    ties
}
