//! The links that one flow loads, with no fault and with each switch down.

use itertools::Itertools;

use super::footprints::Footprints;
use crate::application::Flow;
use crate::design::MappedDesign;
use crate::network::{Network, Switch};

pub(super) struct Tracer {
    /// On a flat mesh, each switch's row and column, and its links west, east, north and south.
    grid: Vec<([usize; 2], [u32; 4])>,
    columns: usize,
    /// Nothing unless the limits hold under faults.
    footprints: Option<Footprints>,
}

impl Tracer {
    pub fn new(design: &MappedDesign, under_fault: bool) -> Self {
        let (network, mesh) = (&design.network, design.network.flat_mesh());
        let entry = |switch: Switch| {
            let (place, mut links) = (mesh?.position(switch), [0; 4]);
            for link in network.links_from(switch) {
                let next = mesh?.position(link.to);
                links[2 * usize::from(next.0 != place.0) + usize::from(next > place)] =
                    link.index() as u32;
            }
            Some((place.into(), links))
        };
        Self {
            grid: network.switches().filter_map(entry).collect(),
            columns: mesh.map_or(0, |mesh| mesh.columns()),
            footprints: under_fault.then(|| Footprints::new(network, &design.settings)),
        }
    }

    /// Visits the indices of a shortest path's links.
    #[inline]
    fn along(&self, network: &Network, [from, to]: [Switch; 2], mut visit: impl FnMut(usize)) {
        if self.grid.is_empty() {
            let hops = network.shortest_path(from, to).tuple_windows();
            return hops
                .filter_map(|(at, next)| network.link_between(at, next))
                .for_each(|it| visit(it.index()));
        }
        let (mut at, start, end) =
            (from.index(), self.grid[from.index()].0, self.grid[to.index()].0);
        for (axis, first, stride) in [(1, 0, 1), (0, 2, self.columns)] {
            let is_rising = end[axis] > start[axis];
            for _ in 0..end[axis].abs_diff(start[axis]) {
                visit(self.grid[at].1[first + usize::from(is_rising)] as usize);
                at = if is_rising { at + stride } else { at - stride };
            }
        }
    }

    /// Visits the flow's links, each with its share and with 0 for no fault or else 1 + the dead
    /// switch's index. Gives the hops that the flow takes too many.
    #[inline]
    pub fn trace(
        &mut self,
        design: &MappedDesign,
        flow: &Flow,
        mut visit: impl FnMut(usize, usize, f64),
    ) -> usize {
        let (ends, has_capacity) = (design.ends(flow), design.link_capacity().is_some());
        let mut late = flow.max_hops.map_or(0, |_| flow.hops_over(design.hops(flow)));
        if has_capacity {
            self.along(&design.network, ends, |link| visit(link, 0, 1.0));
        }
        if let Some(footprints) = &mut self.footprints {
            for end in [Some(ends[0]), Some(ends[1]), None] {
                let (shifts, hops) =
                    footprints.of(ends, end.map(|it| (it, design.alternates[it.index()])));
                late += flow.hops_over(hops);
                for shift in shifts.iter().filter(|_| has_capacity) {
                    visit(shift.link as usize, 1 + shift.dead as usize, shift.share);
                }
            }
        }
        late
    }
}
