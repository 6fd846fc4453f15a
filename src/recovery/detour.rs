//! XY routing with a detour round one faulty switch (Refan et al. 2008, section 4).
//!
//! A packet learns of a fault only when its next switch is the dead one. So the first dead switch
//! on its XY path picks its detour, and any other fault on its way loses it.

use itertools::Itertools;

use super::deadline::Deadline;
use super::paths::{FlowPath, Paths};
use super::scheme::{Case, Damage, FaultFreePaths, FlowRule, Hardware, Rerouted, Scheme, Survival};
use crate::base::sorting::InOrder;
use crate::design::{MappedDesign, Side};
use crate::network::{Direction, Grid, Network, Order, Switch, Terminal};

pub(crate) struct Detour;

impl Scheme for Detour {
    fn hardware(&self) -> Hardware {
        Hardware {
            reloads_tables: false,
            in_words: "XY switches that sense a dead neighbour, and no pause",
        }
    }

    fn fault_free_paths(&self, design: &MappedDesign, _: Deadline<'_>) -> Option<Paths> {
        Some(Paths::shortest(design))
    }

    fn reroute(
        &self,
        fault_free: &FaultFreePaths<'_>,
        Damage { faults, alternate }: Damage<'_>,
        _: Deadline<'_>,
    ) -> Option<Rerouted> {
        let (design, mut rerouted) = (fault_free.design, Rerouted::default());
        let near = faults.components().iter().map(|fault| fault_free.through(fault.switch()));
        for &flow in near.kmerge().dedup() {
            let (ends, usual) =
                (design.ends(&design.flows()[flow]), fault_free.paths.get(flow).switches);
            let works = |path: &[Switch]| {
                design.needs(&design.flows()[flow], path).all(|need| faults.works(need))
            };
            if works(usual) {
                continue;
            }
            rerouted.flows.push(flow);
            let dead = usual.iter().find(|&&switch| !faults.is_up(switch));
            let dead =
                dead.map(|&dead| (dead, design.network.terminal_at(dead).and_then(alternate)));
            self.paths(&design.network, ends, dead, &mut |side, switches| {
                let share = design.settings.sides.probability(side);
                if share > 0.0 {
                    rerouted.paths.push(FlowPath {
                        flow,
                        share,
                        switches,
                        arrives: works(switches),
                    });
                }
            });
        }
        let is_attached = |own: Terminal| {
            let mut ways_in = [Some(own.switch), alternate(own)].into_iter().flatten();
            ways_in.any(|used| faults.is_up(used) && faults.attaches(own, used))
        };
        let struck =
            faults.components().iter().filter_map(|it| design.network.terminal_at(it.switch()));
        let detached = struck.filter(|&own| !is_attached(own));
        rerouted.cut_off =
            detached.filter_map(|own| fault_free.busy_cores()[own]).in_order().dedup().collect();
        Some(rerouted)
    }

    fn survival(&self) -> Survival {
        Survival::EachFlow(&Self)
    }
}

impl FlowRule for Detour {
    fn cases(&self, network: &Network, [from, to]: [Switch; 2], visit: &mut dyn FnMut(Case<'_>)) {
        let usual = network.grid().path(from, to, Order::Xy).collect_vec();
        for (position, &dead) in usual.iter().enumerate() {
            visit(Case { dead, working: &usual[..position] });
        }
    }

    fn paths(
        &self,
        network: &Network,
        [from, to]: [Switch; 2],
        dead: Option<(Switch, Option<Switch>)>,
        visit: &mut dyn FnMut(Option<Side>, &[Switch]),
    ) {
        let (dead, alternate) = dead.unzip();
        let attached = |own: Switch| if Some(own) == dead { alternate? } else { Some(own) };
        let (Some(entry), Some(exit)) = (attached(from), attached(to)) else { return };
        let grid = network.grid();
        let mut packet = Packet { grid, dead, path: Vec::with_capacity(16) };
        packet.path.push(entry);
        // It heads for the receiver's own switch until it finds that one down.
        let arrives = packet.head_for(to, Order::Xy) || packet.head_for(exit, Order::Xy);
        let Some(dead) = dead.filter(|_| !arrives) else { return visit(None, &packet.path) };
        let (blocked_at, hops) = (packet.at(), packet.path.len());
        let in_row = grid.offset(blocked_at, dead).1 == 0;
        for (aside, side) in steps_aside(grid, blocked_at, exit, in_row).into_iter().flatten() {
            packet.path.truncate(hops);
            packet.path.push(aside);
            // XY would send the packet straight back into a blocked column.
            packet.head_for(exit, if in_row { Order::Xy } else { Order::Yx });
            visit(side, &packet.path);
        }
    }
}

struct Packet {
    grid: Grid,
    dead: Option<Switch>,
    path: Vec<Switch>,
}

impl Packet {
    fn at(&self) -> Switch {
        self.path[self.path.len() - 1]
    }

    /// Goes on until its next switch is the dead one, and says whether it has arrived.
    fn head_for(&mut self, goal: Switch, order: Order) -> bool {
        let onward = self.grid.path(self.at(), goal, order).skip(1);
        self.path.extend(onward.take_while(|&next| Some(next) != self.dead));
        self.at() == goal
    }
}

/// Out of a blocked row or column: toward the goal, else to each side that the mesh has.
fn steps_aside(
    grid: Grid,
    at: Switch,
    goal: Switch,
    in_row: bool,
) -> [Option<(Switch, Option<Side>)>; 2] {
    let (east, north) = grid.offset(at, goal);
    let sides = match in_row {
        true => [(Direction::North, Side::Up, north), (Direction::South, Side::Down, -north)],
        false => [(Direction::West, Side::Left, -east), (Direction::East, Side::Right, east)],
    };
    let open = sides.map(|(direction, side, nearer)| {
        Some((grid.beside(at, direction).filter(|_| nearer >= 0)?, side))
    });
    let has_choice = open.iter().all(Option::is_some);
    open.map(|step| step.map(|(aside, side)| (aside, has_choice.then_some(side))))
}
