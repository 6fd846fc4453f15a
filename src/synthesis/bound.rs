//! What no network within the rules can do, whatever its links.

use itertools::Itertools;

use super::problem::Problem;
use crate::design::Measure;
use crate::limits::{Reach, cause_within};
use crate::network::Switch;

/// For 0 hops, 1 hop and so on, the most other cores that can be so near to one, until all can.
///
/// That is Moore's bound for the degree, or fewer where too few sites lie within so many lengths.
fn room(problem: &Problem, hops: &[Vec<u16>]) -> Vec<usize> {
    let (sites, degree) = (problem.sites.count(), problem.sites.rules.max_degree);
    let (mut room, mut within, mut shell) = (Vec::new(), 1, degree);
    for most in 0..sites as u16 {
        let near = hops.iter().map(|row| row.iter().filter(|&&it| it <= most).count()).max();
        let switches = within.min(near.unwrap_or(1));
        room.push(switches * problem.mesh.concentration() - 1);
        if switches == sites {
            break;
        }
        (within, shell) = (sites.min(within + shell), sites.min(shell * (degree - 1)));
    }
    room
}

/// The hops between each two sites if every link that may be chosen were there.
fn least_hops(problem: &Problem) -> Vec<Vec<u16>> {
    let from = |start: usize| {
        let (mut hops, mut queue) = (vec![u16::MAX; problem.sites.count()], vec![start]);
        hops[start] = 0;
        for next in 0.. {
            let Some(&site) = queue.get(next).filter(|_| queue.len() < hops.len()) else { break };
            for &other in &problem.sites.near[site] {
                if hops[other] == u16::MAX {
                    hops[other] = hops[site] + 1;
                    queue.push(other);
                }
            }
        }
        hops
    };
    (0..problem.sites.count()).map(from).collect()
}

pub(super) struct Bound {
    /// A cost that no design with so many links can beat.
    pub cost: f64,
    /// Why none can meet the limits, where that is evident.
    pub cause: Option<String>,
}

impl Bound {
    pub fn of(problem: &Problem, links: usize) -> Self {
        let (hops, settings) = (least_hops(problem), &problem.design.settings);
        let (room, per_switch) = (room(problem, &hops), problem.mesh.concentration());
        let weight = |&edge: &usize| problem.edges[edge].weight;
        // The heaviest edges take the nearest places: those of each core, and those of the network.
        let nearest_first = |edges: &[usize], room: &[usize]| -> f64 {
            room.iter().map(|&near| edges.iter().skip(near).map(weight).sum::<f64>()).sum()
        };
        let by_core: f64 = problem.edges_of.iter().map(|edges| nearest_first(edges, &room)).sum();
        let inside = problem.cores() * (per_switch - 1) / 2;
        let pairs = room.iter().enumerate().map(|(hops, near)| match hops {
            1 => (problem.cores() * near / 2).min(inside + links * per_switch.pow(2)),
            _ => problem.cores() * near / 2,
        });
        let overall = nearest_first(&(0..problem.edges.len()).collect_vec(), &pairs.collect_vec());
        let pinned = problem.edges.iter().map(|edge| {
            let [a, b] =
                edge.ends.map(|core| problem.design.pins[core].map(|it| it.switch.index()));
            let apart = a.zip(b).map(|(a, b)| f64::from(hops[a][b]));
            edge.weight * apart.unwrap_or(f64::from(per_switch == 1))
        });
        let hop = match settings.measure {
            Measure::Energy => settings.hardware.switch_energy() + settings.hardware.link_energy(),
            Measure::Hops | Measure::Latency => 1.0,
        };
        let degree = |near: &Vec<usize>| near.len().min(problem.sites.rules.max_degree);
        let reach = Reach {
            is_shared: per_switch > 1,
            links: &|at: Option<Switch>| match at {
                Some(switch) => degree(&problem.sites.near[switch.index()]),
                None => problem.sites.near.iter().map(degree).max().unwrap_or(0),
            },
            hops: &|a: Switch, b: Switch| hops[a.index()][b.index()].into(),
            room: &|| room.clone(),
        };
        Self {
            cost: hop * (by_core / 2.0).max(overall).max(pinned.sum()),
            cause: cause_within(&problem.design, &reach),
        }
    }
}
