//! Reasons that show at a glance that no mapping can meet the limits.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::application::{Core, Flow};
use crate::base::sorting::InOrder;
use crate::base::text::{counted, figure, printable};
use crate::design::{Design, exceeds, least_capacity_for};
use crate::network::{Distances, Network, Switch};

/// The most that a network offers, or any of several.
pub(crate) struct Reach<'a> {
    /// Whether cores share switches.
    pub is_shared: bool,
    /// The links of this switch, or of any.
    pub links: &'a dyn Fn(Option<Switch>) -> usize,
    pub hops: &'a dyn Fn(Switch, Switch) -> usize,
    /// For each number of hops from 0, how many other cores can be so near to one.
    pub room: &'a dyn Fn() -> Vec<usize>,
}

/// The plainest of them, in words.
pub(crate) fn evident_cause(design: &Design, network: &Network) -> Option<String> {
    // Tasks may share a core, and are judged once its capacity is settled.
    (!design.is_unbound()).then_some(())?;
    let reach = Reach {
        is_shared: network.concentration() > 1,
        links: &|at| links(network, at),
        hops: &|from, to| network.hops(from, to),
        room: &|| room(network),
    };
    let may_have_odd_ring = !reach.is_shared && design.application.has_hop_limits();
    cause_within(design, &reach).or_else(|| {
        Some(printable(&may_have_odd_ring.then(|| odd_ring(design, network))??).into_owned())
    })
}

/// The same for a bound design, on every network within `reach`.
pub(crate) fn cause_within(design: &Design, reach: &Reach<'_>) -> Option<String> {
    // All but one reason count on each flow crossing a link, which it need not within one switch.
    let capacity = design.link_capacity().filter(|_| !reach.is_shared);
    let has_crowds = !reach.is_shared && design.application.has_hop_limits();
    let cause = (capacity.and_then(|capacity| too_narrow(design, reach.links, capacity)))
        .or_else(|| pinned_apart(design, reach.hops))
        .or_else(|| has_crowds.then(|| crowded(design, &(reach.room)()))?)?;
    Some(printable(&cause).into_owned())
}

fn links(network: &Network, at: Option<Switch>) -> usize {
    at.map_or(network.most_links(), |switch| network.links_from(switch).len())
}

/// A capacity below which [`evident_cause`] has one.
pub(crate) fn least_possible_capacity(design: &Design, network: &Network) -> f64 {
    if network.concentration() > 1 {
        return 0.0;
    }
    outlets(design, &|at| links(network, at)).map(|outlet| outlet.needs).fold(0.0, f64::max)
}

/// What one core sends, or what it receives.
struct Outlet {
    core: Core,
    verb: &'static str,
    volume: f64,
    /// The most that its switch can have.
    links: usize,
    needs: f64,
}

fn outlets(
    design: &Design,
    links: &dyn Fn(Option<Switch>) -> usize,
) -> impl Iterator<Item = Outlet> {
    let mut volumes = vec![[("sends", Vec::new()), ("receives", Vec::new())]; design.pins.len()];
    for flow in &design.application.flows {
        volumes[flow.from.index()][0].1.push(flow.volume);
        volumes[flow.to.index()][1].1.push(flow.volume);
    }
    volumes.into_iter().enumerate().flat_map(move |(core, both)| {
        let links = links(design.pins[core].map(|pin| pin.switch));
        both.map(|(verb, mut volumes)| Outlet {
            core: Core::from_index(core),
            verb,
            volume: volumes.iter().sum(),
            links,
            needs: least_capacity_for(&mut volumes, links),
        })
    })
}

fn too_narrow(
    design: &Design,
    links: &dyn Fn(Option<Switch>) -> usize,
    capacity: f64,
) -> Option<String> {
    let (application, limit) = (&design.application, figure(capacity));
    let heaviest =
        application.flows.iter().position_max_by(|a, b| a.volume.total_cmp(&b.volume))?;
    let volume = application.flows[heaviest].volume;
    if exceeds(volume, capacity) {
        let (flow, volume) = (application.flow_label(heaviest), figure(volume));
        return Some(format!(
            "the flow {flow} alone carries {volume}, above the capacity of {limit}"
        ));
    }
    let worst = outlets(design, links).max_by(|a, b| a.needs.total_cmp(&b.needs))?;
    exceeds(worst.needs, capacity).then(|| {
        format!(
            "{} {} {} over at most {}, so one carries at least {}, above the capacity of {limit}",
            application.core_name(worst.core),
            worst.verb,
            figure(worst.volume),
            counted(worst.links, "link"),
            figure(worst.needs),
        )
    })
}

/// A flow with a hop limit, by the names that the user gave: those of its tasks, if it has any.
fn limited_flow_label(design: &Design, flow: usize) -> String {
    let (application, graph) = (&design.application, design.application.task_graph());
    let sets_limit = |&own: &usize| {
        application.carrier(own) == Some(flow)
            && graph.flows[own].max_hops == application.flows[flow].max_hops
    };
    graph.flow_label((0..graph.flows.len()).find(sets_limit).expect("a task's flow has the limit"))
}

fn pinned_apart(design: &Design, hops: &dyn Fn(Switch, Switch) -> usize) -> Option<String> {
    design.application.flows.iter().enumerate().find_map(|(index, flow)| {
        let hops =
            hops(design.pins[flow.from.index()]?.switch, design.pins[flow.to.index()]?.switch);
        let most = flow.max_hops.filter(|_| flow.hops_over(hops) > 0)?;
        Some(format!(
            "the flow {} may take {}, and its cores are fixed {hops} apart",
            limited_flow_label(design, index),
            counted(most as usize, "hop")
        ))
    })
}

fn room(network: &Network) -> Vec<usize> {
    // No switch of a mesh has more others near it than the middle one.
    let middle = network.xy_mesh().map(|mesh| mesh.at(mesh.rows() / 2, mesh.columns() / 2));
    let mut room = vec![0; network.size()];
    for from in network.switches().filter(|&it| middle.is_none_or(|middle| middle == it)) {
        let nearest = network.switches().map(|to| network.hops(from, to)).in_order().collect_vec();
        for (hops, room) in room.iter_mut().enumerate() {
            *room = (nearest.partition_point(|&it| it <= hops) - 1).max(*room);
        }
    }
    room
}

/// A core with more partners within some distance than any switch has others.
fn crowded(design: &Design, room: &[usize]) -> Option<String> {
    let both_ways = |flow: &Flow| {
        flow.max_hops.map(|most| [(flow.from, most, flow.to), (flow.to, most, flow.from)])
    };
    let ties = design.application.flows.iter().filter_map(both_ways).flatten().in_order();
    let ties = ties.unique_by(|&(core, _, partner)| (core, partner)).collect_vec();
    ties.chunk_by(|a, b| a.0 == b.0).find_map(|own| {
        let (core, most, _) = *own
            .iter()
            .enumerate()
            .find(|(nearer, tie)| room.get(tie.1 as usize).is_some_and(|room| nearer >= room))?
            .1;
        Some(format!(
            "{} has {} that must be within {}, and no switch has more than {} so near",
            design.application.core_name(core),
            counted(own.partition_point(|tie| tie.1 <= most), "partner"),
            counted(most as usize, "hop"),
            counted(room[most as usize], "other"),
        ))
    })
}

/// Neighbours take turns in two colours, as the squares of a chessboard do.
fn odd_ring(design: &Design, network: &Network) -> Option<String> {
    let mut colours = UnionFind::new(2 * design.pins.len());
    let closing = design.application.flows.iter().position(|flow| {
        let [from, to] = [flow.from, flow.to].map(|core| 2 * core.index());
        if flow.max_hops == Some(1) {
            colours.union(from, to + 1);
            colours.union(from + 1, to);
        }
        colours.equiv(from, from + 1)
    });
    // The distances' own test holds here only where the closest terminals are one hop apart.
    let has_no_odd_ring = || {
        let distances = Distances::in_hops(network);
        distances.shells.least == 1 && !distances.has_odd_cycle
    };
    closing.filter(|_| has_no_odd_ring()).map(|flow| {
        format!(
            "the flow {} closes a ring of an odd number of flows with `max_hops` 1, and a {network} has no odd ring",
            limited_flow_label(design, flow)
        )
    })
}
