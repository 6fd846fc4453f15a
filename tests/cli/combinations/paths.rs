//! The paths of a design under faults, by the manual's rules, and what paths must keep to.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::chip::{Link, Switches};
use super::model::Candidate;

/// What is down. Under detours a link is down one way, and under tables both.
#[derive(Clone, Debug, Default)]
pub struct Faults {
    pub switches: Switches,
    pub links: Vec<Link>,
}

impl Faults {
    pub fn of_switch(switch: usize) -> Self {
        Self { switches: 1 << switch, links: Vec::new() }
    }

    pub fn is_up(&self, switch: usize) -> bool {
        self.switches >> switch & 1 == 0
    }

    /// As `--fault` takes them.
    pub fn names(&self) -> Vec<String> {
        let switches = (1..16).filter(|&it| !self.is_up(it)).map(|it| it.to_string());
        switches.chain(self.links.iter().map(|(from, to)| format!("{from}>{to}"))).collect()
    }
}

/// One flow's paths, each with its probability.
pub type FlowPaths = Vec<(f64, Vec<usize>)>;

/// For each flow, the paths that arrive.
pub type Routing = Vec<FlowPaths>;

pub fn links_of(path: &[usize]) -> impl Iterator<Item = Link> {
    path.iter().copied().tuple_windows()
}

/// Whether the channel dependency graph has a cycle: one does if peeling off the channels that
/// wait for nothing leaves some.
pub fn has_cycle(routing: &Routing) -> bool {
    let turns = routing.iter().flatten().flat_map(|path| links_of(&path.1).tuple_windows());
    let mut turns: BTreeSet<(Link, Link)> = turns.collect();
    loop {
        let (waiting, before): (BTreeSet<Link>, _) =
            (turns.iter().map(|it| it.0).collect(), turns.len());
        turns.retain(|turn| waiting.contains(&turn.1));
        if turns.len() == before {
            return before > 0;
        }
    }
}

/// A packet on a flat mesh that knows of one dead switch.
#[derive(Clone)]
struct Packet {
    size: [usize; 2],
    dead: Option<usize>,
    path: Vec<usize>,
}

impl Packet {
    fn at(&self) -> usize {
        self.path[self.path.len() - 1]
    }

    fn place(&self, switch: usize) -> [usize; 2] {
        [(switch - 1) / self.size[1], (switch - 1) % self.size[1]]
    }

    /// The switch in `line` of this axis, level with the packet on the other.
    fn beside(&self, axis: usize, line: usize) -> usize {
        let mut place = self.place(self.at());
        place[axis] = line;
        place[0] * self.size[1] + place[1] + 1
    }

    /// Moves along each of `axes` in turn. Gives the axis on which the dead switch blocks it.
    fn travel(&mut self, goal: usize, axes: [usize; 2]) -> Option<usize> {
        for axis in axes {
            while let (here, there) = (self.place(self.at())[axis], self.place(goal)[axis])
                && here != there
            {
                let next = self.beside(axis, if here < there { here + 1 } else { here - 1 });
                if Some(next) == self.dead {
                    return Some(axis);
                }
                self.path.push(next);
            }
        }
        None
    }
}

impl Candidate<'_> {
    /// A flow's paths under detours, whether or not they meet a further fault.
    pub fn detours(&self, flow: usize, faults: &Faults) -> FlowPaths {
        const XY: [usize; 2] = [1, 0];
        let (size, [from, to]) = (self.case.chip.flat_mesh().unwrap(), self.ends(flow));
        let mut usual = Packet { size, dead: None, path: vec![from] };
        usual.travel(to, XY);
        let dead = usual.path.iter().copied().find(|&it| !faults.is_up(it));
        let used = |core: usize| match self.mapping[core] {
            own if dead == Some(own) => self.alternate(core),
            own => Some(own),
        };
        let flow = &self.case.flows[flow];
        let Some((entry, exit)) = used(flow.from).zip(used(flow.to)) else { return Vec::new() };
        let mut packet = Packet { size, dead, path: vec![entry] };
        let Some(blocked) = packet.travel(to, XY).and_then(|_| packet.travel(exit, XY)) else {
            return vec![(1.0, packet.path)];
        };
        let aside = 1 - blocked;
        let (here, there) = (packet.place(packet.at())[aside], packet.place(exit)[aside]);
        let lower = self.case.number(["p-up", "p-left"][aside]).unwrap_or(0.5);
        let sides = [
            (here > 0 && there <= here).then(|| (lower, here - 1)),
            (here + 1 < size[aside] && there >= here).then_some((1.0 - lower, here + 1)),
        ];
        let has_choice = sides.iter().all(Option::is_some);
        let paths = sides.into_iter().flatten().map(|(chance, line)| {
            let mut packet = packet.clone();
            packet.path.push(packet.beside(aside, line));
            assert_eq!(packet.travel(exit, [blocked, aside]), None);
            (if has_choice { chance } else { 1.0 }, packet.path)
        });
        paths.filter(|path| path.0 > 0.0).collect()
    }

    /// Under tables, the switches that each flow enters and leaves by, unless it is lost.
    pub fn attachments(&self, faults: &Faults) -> Vec<Option<[usize; 2]>> {
        let way_in = |core: usize, piece: Switches| {
            [Some(self.mapping[core]), self.alternate(core)]
                .into_iter()
                .flatten()
                .find(|it| piece >> it & 1 == 1)
        };
        let reach = |&piece: &Switches| {
            let ways = self
                .busy()
                .filter_map(|it| Some(way_in(it, piece)? == self.mapping[it]))
                .collect_vec();
            (ways.len(), ways.iter().filter(|&&is_direct| is_direct).count())
        };
        let pieces = self.case.chip.components(faults.switches, &faults.links);
        let piece = pieces.into_iter().rev().max_by_key(reach).unwrap_or(0);
        let ends = self.case.flows.iter().map(|flow| [flow.from, flow.to]);
        ends.map(|[from, to]| Some([way_in(from, piece)?, way_in(to, piece)?])).collect()
    }

    fn paths_between(&self, ends: [usize; 2], faults: &Faults, most: usize) -> Vec<Vec<usize>> {
        let usable =
            |(a, b): Link| faults.is_up(b) && !faults.links.contains(&(a.min(b), a.max(b)));
        self.case.chip.simple_paths(ends, &usable).take(most).collect()
    }

    /// The paths under detours, or shortest ones under tables. No tables have shorter.
    pub fn ideal_routing(&self, faults: &Faults) -> Routing {
        if self.has_tables {
            let shortest = |ends| (1.0, self.paths_between(ends, faults, 1).remove(0));
            return self
                .attachments(faults)
                .into_iter()
                .map(|it| it.map(shortest).into_iter().collect())
                .collect();
        }
        let arrives = |path: &(f64, Vec<usize>)| {
            path.1.iter().all(|&it| faults.is_up(it))
                && links_of(&path.1).all(|it| !faults.links.contains(&it))
        };
        let flows = 0..self.case.flows.len();
        flows.map(|flow| self.detours(flow, faults).into_iter().filter(arrives).collect()).collect()
    }

    /// Whether `routing` takes every flow that can arrive over working links, fits the tables'
    /// shape, and cannot deadlock.
    pub fn is_valid_table(&self, routing: &Routing, faults: &Faults) -> bool {
        let is_right = |(paths, ends): (&FlowPaths, Option<[usize; 2]>)| match (&paths[..], ends) {
            ([], None) => true,
            ([(1.0, path)], Some(ends)) => {
                let works = |(a, b): Link| {
                    self.case.chip.is_linked(a, b)
                        && faults.is_up(b)
                        && !faults.links.contains(&(a.min(b), a.max(b)))
                };
                [path[0], path[path.len() - 1]] == ends && links_of(path).all(works)
            }
            _ => false,
        };
        let rows = routing.iter().zip(&self.case.flows).flat_map(|(paths, flow)| {
            paths.iter().flat_map(|path| links_of(&path.1)).map(|link| (flow.to, link))
        });
        let fits_shape = self.case.setting("table-shape") != Some("destination")
            || rows.unique().map(|(to, link)| (to, link.0)).all_unique();
        routing.iter().zip_eq(self.attachments(faults)).all(is_right)
            && fits_shape
            && !has_cycle(routing)
    }

    /// Whether the scheme allows any paths that keep the limits. A fatal fault is not held to them.
    pub fn can_meet_limits(&self, faults: &Faults) -> bool {
        if !self.has_tables {
            let routing = self.ideal_routing(faults);
            return !self.all_arrive(&routing) || self.keeps_limits(&routing);
        }
        let Some(ends) = self.attachments(faults).into_iter().collect::<Option<Vec<_>>>() else {
            return true;
        };
        let flows = &self.case.flows;
        let order = (0..flows.len())
            .sorted_by(|&a, &b| flows[b].volume.total_cmp(&flows[a].volume))
            .collect_vec();
        let can_route = |most_paths: usize| {
            let choices = order.iter().map(|&flow| {
                let mut paths = self.paths_between(ends[flow], faults, most_paths);
                paths.retain(|path| flows[flow].max_hops.is_none_or(|most| path.len() <= most + 1));
                (flow, paths)
            });
            let choices = choices.collect_vec();
            choices.iter().all(|it| !it.1.is_empty())
                && self.can_extend(&mut vec![Vec::new(); flows.len()], &choices)
        };
        // A torus has hundreds of paths for each flow, so the two usual answers are sought first.
        can_route(2) || !self.has_narrow_cut(&ends, faults) && can_route(usize::MAX)
    }

    /// Tries every path for each of the flows that are left.
    fn can_extend(&self, routing: &mut Routing, choices: &[(usize, Vec<Vec<usize>>)]) -> bool {
        let Some(((flow, paths), rest)) = choices.split_first() else { return true };
        paths.iter().any(|path| {
            routing[*flow].push((1.0, path.clone()));
            let can =
                self.keeps_limits(routing) && !has_cycle(routing) && self.can_extend(routing, rest);
            routing[*flow].clear();
            can
        })
    }

    /// Whether the flows that leave some set of switches cannot be packed onto the links that do.
    fn has_narrow_cut(&self, ends: &[[usize; 2]], faults: &Faults) -> bool {
        let Some(capacity) = self.capacity else { return false };
        let links = self.case.chip.links.iter().filter(|&&(a, b)| {
            faults.is_up(a) && faults.is_up(b) && !faults.links.contains(&(a, b))
        });
        self.case.chip.switches.iter().copied().powerset().any(|set| {
            let across = links.clone().filter(|(a, b)| set.contains(a) != set.contains(b)).count();
            let leaving = ends
                .iter()
                .zip(&self.case.flows)
                .filter(|([from, to], _)| set.contains(from) && !set.contains(to));
            !can_pack(
                &leaving.map(|it| it.1.volume).collect_vec(),
                &mut vec![capacity * (1.0 + 1e-10); across],
            )
        })
    }
}

fn can_pack(volumes: &[f64], room: &mut [f64]) -> bool {
    let Some((&volume, rest)) = volumes.split_first() else { return true };
    (0..room.len()).any(|link| {
        let before = room[link];
        // Links with as much room are alike, so only the first of them is tried.
        let is_open = before >= volume && !room[..link].contains(&before);
        room[link] -= volume;
        let can = is_open && can_pack(rest, room);
        room[link] = before;
        can
    })
}
