//! The links that one flow loads, with no fault and with each switch down.

use itertools::Itertools;

use super::footprints::Footprints;
use crate::application::Flow;
use crate::design::MappedDesign;
use crate::network::{Grid, Network, Switch, Topology};

pub(super) struct Tracer {
    /// Empty off a flat mesh.
    stops: Vec<Stop>,
    /// `None` unless the limits hold under faults.
    footprints: Option<Footprints>,
}

/// A switch of a flat mesh, as a walk looks it up without dividing.
struct Stop {
    place: (i32, i32),
    /// For each direction, the index of the link and of the switch that it leads to.
    onward: [(u32, u32); 4],
}

impl Tracer {
    pub fn new(design: &MappedDesign, under_fault: bool) -> Self {
        let network = &design.network;
        let stop = |switch: Switch| {
            let mut onward = [(0, 0); 4];
            for link in network.links_from(switch) {
                onward[link.direction() as usize] = (link.index() as u32, link.to.index() as u32);
            }
            Stop { place: network.grid().place(switch), onward }
        };
        Self {
            stops: network.xy_mesh().map_or(Vec::new(), |_| network.switches().map(stop).collect()),
            footprints: under_fault.then(|| Footprints::new(network, &design.settings)),
        }
    }

    /// Visits the indices of a shortest path's links.
    #[inline]
    fn along(&self, network: &Network, [from, to]: [Switch; 2], mut visit: impl FnMut(usize)) {
        let Some(mesh) = network.xy_mesh() else {
            let hops = network.shortest_path(from, to).tuple_windows();
            return hops
                .filter_map(|(at, next)| network.link_between(at, next))
                .for_each(|it| visit(it.index()));
        };
        let (mut at, end) = (&self.stops[from.index()], self.stops[to.index()].place);
        let offset = (end.0 - at.place.0, end.1 - at.place.1);
        Grid { topology: Topology::Mesh, mesh }.legs(offset).for_each(|leg| {
            for _ in 0..leg.hops {
                let (link, next) = at.onward[leg.direction as usize];
                visit(link as usize);
                at = &self.stops[next as usize];
            }
        });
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
            // One fault strikes both ends of a flow within a switch.
            let [from, to] = design.terminals_of(flow).map(Some);
            for end in [from, to, None].into_iter().skip(usize::from(ends[0] == ends[1])) {
                let (shifts, hops) =
                    footprints.of(ends, end.map(|it| (it.switch, design.alternates[it])));
                late += flow.hops_over(hops);
                for shift in shifts.iter().filter(|_| has_capacity) {
                    visit(shift.link as usize, 1 + shift.dead as usize, shift.share);
                }
            }
        }
        late
    }
}
