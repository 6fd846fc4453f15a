//! Recovery by routing tables, which are loaded once the faults are known.
//!
//! The tables are a function of the design and the faults alone: no seed or time limit changes
//! them, so every command shows, times and simulates the same paths.

mod channels;
mod check;
mod connected;
mod fit;
mod layout;
mod memory;
mod redraw;
mod refute;
mod repair;
mod spread;
mod table;
mod takeover;
#[cfg(test)]
mod tests;
mod trees;
mod turn_evaluator;
mod turns;

use channels::{Channels, Demand, Walks};
pub(crate) use connected::ConnectedComponent;
pub(crate) use table::RoutingTable;
use takeover::Vacancies;

use super::deadline::Deadline;
use super::paths::{FlowPath, Paths};
use super::scheme::{Damage, FaultFreePaths, Hardware, Move, Rerouted, Scheme, Survival};
use crate::design::{MappedDesign, exceeds};
use crate::faults::Kind;
use crate::network::{Switch, Terminal};

pub(crate) struct Tables;

impl Scheme for Tables {
    fn hardware(&self) -> Hardware {
        Hardware {
            reloads_tables: true,
            in_words: "a routing table in each switch, a diagnosis, and a pause to reload",
        }
    }

    fn fault_free_paths(&self, design: &MappedDesign, deadline: Deadline<'_>) -> Option<Paths> {
        match design.has_limits() {
            true => memory::recall(design, true, || fitted_paths(design, deadline)),
            false => plain_paths(design, deadline),
        }
    }

    fn reroute(
        &self,
        fault_free: &FaultFreePaths<'_>,
        damage: Damage<'_>,
        deadline: Deadline<'_>,
    ) -> Option<Rerouted> {
        /// Under limits, so many of the cheapest choices of spare cores are routed at most.
        const MOST_TAKEOVERS_ROUTED: usize = 24;
        deadline.check()?;
        let (design, connected) =
            (fault_free.design, ConnectedComponent::surviving(fault_free, damage));
        let channels = Channels::new(design, |link| connected.has_link(link));
        let vacancies = Vacancies::in_component(fault_free.roster(), &connected);
        let most = if design.has_limits() { MOST_TAKEOVERS_ROUTED } else { 1 };
        let mut best = None;
        for moves in vacancies.cheapest(design, &connected, most) {
            let demands = demands(design, &moves, |own| connected.attachment(own));
            let walks = walks_under(fault_free, damage, &channels, &demands, deadline)?;
            let is_met = moves.is_empty() || keeps_limits(design, &channels, &demands, &walks);
            if is_met || best.is_none() {
                best = Some((moves, demands, walks));
            }
            if is_met {
                break;
            }
        }
        let (moves, demands, walks) = best.expect("there is always one way");
        let has_moved = |flow: usize| {
            let flow = &design.flows()[flow];
            moves.iter().any(|it| it.core == flow.from || it.core == flow.to)
        };

        let mut rerouted = Rerouted { cut_off: vacancies.cut_off, ..Rerouted::default() };
        let mut carried = demands.iter().zip(&walks).peekable();
        for usual in fault_free.paths.iter() {
            let Some((demand, walk)) = carried.next_if(|(demand, _)| demand.flow == usual.flow)
            else {
                rerouted.flows.push(usual.flow);
                continue;
            };
            if has_moved(usual.flow)
                || !channels.passed(demand.entry, walk).eq(usual.switches.iter().copied())
            {
                rerouted.flows.push(usual.flow);
                rerouted
                    .paths
                    .push(FlowPath::only(usual.flow, &channels.switches(demand.entry, walk)));
            }
        }
        Some(Rerouted { moves, ..rerouted })
    }

    fn losses(&self, fault_free: &FaultFreePaths<'_>, damage: Damage<'_>) -> Vec<(usize, f64)> {
        let (design, connected) =
            (fault_free.design, ConnectedComponent::surviving(fault_free, damage));
        let cut_off = Vacancies::in_component(fault_free.roster(), &connected).cut_off;
        let is_lost = |&flow: &usize| {
            let flow = &design.flows()[flow];
            [flow.from, flow.to].iter().any(|core| cut_off.binary_search(core).is_ok())
        };
        (0..design.flows().len()).filter(is_lost).map(|flow| (flow, 1.0)).collect()
    }

    fn cannot_meet_limits(&self, fault_free: &FaultFreePaths<'_>, damage: Damage<'_>) -> bool {
        // Another spare core, or one in another place, might meet them.
        if fault_free.design.has_spare_cores() && !damage.faults.is_empty() {
            return false;
        }
        let (design, connected) =
            (fault_free.design, ConnectedComponent::surviving(fault_free, damage));
        let channels = Channels::new(design, |link| connected.has_link(link));
        refute::has_no_paths(
            &channels,
            &demands(design, &[], |own| connected.attachment(own)),
            capacity(design),
        )
    }

    fn survival(&self) -> Survival {
        Survival::Connected
    }
}

/// Keeps as many of the usual paths as still serve their demands.
fn walks_under(
    fault_free: &FaultFreePaths<'_>,
    damage: Damage<'_>,
    channels: &Channels<'_>,
    demands: &[Demand],
    deadline: Deadline<'_>,
) -> Option<Walks> {
    let design = fault_free.design;
    let still_working = |paths: &Paths| -> Vec<Option<Vec<u32>>> {
        let usual = demands.iter().map(|demand| {
            let path = paths.get(demand.flow).switches;
            let has_same_ends = [path[0], path[path.len() - 1]] == [demand.entry, demand.exit];
            channels.along(path).filter(|_| has_same_ends)
        });
        usual.collect()
    };
    let struck = damage.faults.components().iter();
    let struck = struck.filter(|fault| matches!(fault.kind(), Kind::Switch | Kind::Link));
    let struck: Vec<Switch> = struck.map(|fault| fault.switch()).collect();
    let usual = still_working(&fault_free.paths);
    if !(design.has_limits() && usual.contains(&None)) {
        return route(channels, demands, usual, &struck, deadline);
    }
    // These do not hang on the capacity, so that a wider link never fails where a narrower served.
    let plain = still_working(fault_free.before_limits(|| plain_paths(design, deadline))?);
    let walks = route(channels, demands, plain, &struck, deadline)?;
    fit::to_limits(channels, demands, walks, capacity(design), deadline)
}

fn keeps_limits(
    design: &MappedDesign,
    channels: &Channels<'_>,
    demands: &[Demand],
    walks: &Walks,
) -> bool {
    let capacity = capacity(design);
    demands.iter().zip(walks).all(|(demand, walk)| walk.len() <= demand.max_hops)
        && channels.loads(demands, walks).iter().all(|&load| !exceeds(load, capacity))
}

fn fitted_paths(design: &MappedDesign, deadline: Deadline<'_>) -> Option<Paths> {
    let plain = plain_paths(design, deadline)?;
    let (channels, demands) = (Channels::new(design, |_| true), demands(design, &[], own_switch));
    let walks = plain.iter().filter_map(|path| channels.along(path.switches)).collect();
    let walks = fit::to_limits(&channels, &demands, walks, capacity(design), deadline)?;
    Some(paths_of(&channels, &demands, &walks))
}

/// The paths with no fault, and no heed to limits.
fn plain_paths(design: &MappedDesign, deadline: Deadline<'_>) -> Option<Paths> {
    match design.network.xy_mesh() {
        Some(_) => Some(Paths::shortest(design)),
        None => memory::recall(design, false, || paths_without_cycles(design, deadline)),
    }
}

fn paths_without_cycles(design: &MappedDesign, deadline: Deadline<'_>) -> Option<Paths> {
    deadline.check()?;
    let shortest = Paths::shortest(design);
    let (channels, demands) = (Channels::new(design, |_| true), demands(design, &[], own_switch));
    let walks = shortest.iter().map(|path| channels.along(path.switches)).collect();
    let kept = repair::without_cycles(&channels, &demands, walks, deadline)?;
    let refused = kept.iter().zip(&demands).filter(|it| it.0.is_none());
    let struck: Vec<Switch> = refused.map(|it| it.1.entry).collect();
    Some(paths_of(&channels, &demands, &route(&channels, &demands, kept, &struck, deadline)?))
}

fn paths_of(channels: &Channels<'_>, demands: &[Demand], walks: &Walks) -> Paths {
    let mut paths = Paths::default();
    for (demand, walk) in demands.iter().zip(walks) {
        paths.push(FlowPath::only(demand.flow, &channels.switches(demand.entry, walk)));
    }
    paths
}

fn heaviest_flow(design: &MappedDesign) -> f64 {
    design.flows().iter().map(|flow| flow.volume).fold(0.0, f64::max)
}

/// The link capacity, in the unit of the demands' volumes.
fn capacity(design: &MappedDesign) -> f64 {
    design.link_capacity().map_or(f64::INFINITY, |capacity| capacity / heaviest_flow(design))
}

fn own_switch(own: Terminal) -> Option<Switch> {
    Some(own.switch)
}

/// The flows whose two cores both have a switch to use after `moves`, in order.
fn demands(
    design: &MappedDesign,
    moves: &[Move],
    attachment: impl Fn(Terminal) -> Option<Switch>,
) -> Vec<Demand> {
    let heaviest = heaviest_flow(design);
    let demands = design.flows().iter().enumerate().filter_map(|(index, flow)| {
        let [entry, exit] = [flow.from, flow.to]
            .map(|core| attachment(design.terminals[Move::stand_in(moves, core).index()]));
        let (destination, volume) = (flow.to.index(), flow.volume / heaviest);
        let max_hops = flow.max_hops.unwrap_or(u32::MAX) as usize;
        Some(Demand { flow: index, destination, entry: entry?, exit: exit?, volume, max_hops })
    });
    demands.collect()
}

/// Repairs the usual paths where that stays short, as it nearly always does under sparse traffic.
/// Otherwise all the turns are chosen afresh too, and the better result is taken.
fn route(
    channels: &Channels<'_>,
    demands: &[Demand],
    usual: Vec<Option<Vec<u32>>>,
    struck: &[Switch],
    deadline: Deadline<'_>,
) -> Option<Walks> {
    /// Choosing afresh costs a hundred times more, and seldom gains where less than this is lost.
    const STRETCH_ACCEPTED: f64 = 1.01;
    match repair::route(channels, demands, usual, deadline) {
        Some(repaired) if repaired.stretch <= STRETCH_ACCEPTED => Some(repaired.walks),
        repaired => {
            let afresh = redraw::route(channels, demands, struck, deadline)?;
            let both = repaired.map(|repaired| repaired.walks).into_iter().chain([afresh]);
            let scored =
                both.map(|walks| (channels.badness(&channels.loads(demands, &walks)), walks));
            scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
        }
    }
}
