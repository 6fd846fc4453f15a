//! Spare cores beside tasks that have no cores yet. The tasks are bound on a chip that lacks the spare
//! cores' places, which then join the bound design.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::spare_cores::check_room;
use super::workload::OpenBinding;
use super::{Design, MappedDesign, Workload};
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::network::{Network, Switch};

pub(crate) struct ReservedPlaces {
    /// The design without its spare cores and their places.
    pub rest: Design,
    whole: Network,
    /// Each spare core's switch, and whether the design gave it.
    seats: Vec<(Switch, bool)>,
}

impl ReservedPlaces {
    /// A spare core with no switch takes the place that is farthest from all others, which the tasks
    /// miss least. It takes a switch that the design names for others only as a last resort.
    pub fn of(design: &Design) -> Result<Self> {
        let (whole, workload) = (design.network()?, &design.settings.workload);
        let open = workload.open.as_ref().expect("the tasks are unbound");
        check_room(&whole, open.names.len().max(1), open.spare_cores.len())?;
        let (rules, mut floorplan) = (rules(workload, open), whole.floorplan().clone());
        let named: BTreeSet<usize> = rules.iter().flatten().copied().collect();
        let remoteness =
            |from: Switch| whole.switches().map(|to| whole.hops(from, to)).sum::<usize>();
        let order =
            whole.switches().map(|it| (named.contains(&it.number()), Reverse(remoteness(it)), it));
        let order = order.in_order().map(|it| it.2).collect_vec();
        let mut seats = Vec::new();
        for given in open.spare_cores.iter().in_order_of(|given| given.is_none()) {
            let places = |number: &usize| {
                *floorplan.terminals.get(number).unwrap_or(&floorplan.cores_per_switch)
            };
            let is_free = |switch: &&Switch| {
                let mut its_rules = rules.iter().filter(|rule| rule.contains(&switch.number()));
                places(&switch.number()) > 0
                    && its_rules.all(|rule| rule.iter().map(places).sum::<usize>() > 1)
            };
            let found = order
                .iter()
                .filter(|it| given.is_none_or(|number| number == it.number()))
                .find(is_free);
            let &switch = found.ok_or_else(|| {
                Error::input("no place was found for a spare core beside the tasks that `mapping` and `allowed` confine")
                    .help("take fewer spare cores, or give them switches that no task needs")
            })?;
            *floorplan.terminals.entry(switch.number()).or_insert(floorplan.cores_per_switch) -= 1;
            seats.push((switch, given.is_some()));
        }
        let rest = Design {
            network: Some(Network::with_floorplan(whole.shape().clone(), floorplan)),
            named_recovery: Some(design.settings.recovery),
            ..design.clone().without_spare_cores()
        };
        Ok(Self { rest, whole, seats })
    }

    /// Whether the design gave every place, so that what is proved of the rest holds for it.
    pub fn are_given(&self) -> bool {
        self.seats.iter().all(|seat| seat.1)
    }

    /// A bound design of the rest, on the whole chip. The spare cores that had no switch are loose.
    pub fn rejoined(&self, bound: Design) -> Result<Design> {
        self.with_seats(bound, false)
    }

    /// The same with every core in its place.
    pub fn rejoined_mapped(&self, mapped: &MappedDesign) -> Result<MappedDesign> {
        Ok(self.with_seats(mapped.to_design(), true)?.mapped().expect("every core is pinned"))
    }

    fn with_seats(&self, mut bound: Design, pins_all: bool) -> Result<Design> {
        for own in bound.pins.iter_mut().flatten() {
            *own = self.whole.terminals_at(own.switch)[own.place().map_or(0, |place| place - 1)];
        }
        bound.network = Some(self.whole.clone());
        let (first, mut design) = (bound.pins.len(), bound.with_spare_cores(self.seats.len())?);
        for (core, &(switch, _)) in (first..).zip(&self.seats).filter(|it| it.1.1 || pins_all) {
            let mut places = self.whole.terminals_at(switch).iter().copied();
            design.pins[core] = places.rfind(|&own| !design.pins.contains(&Some(own)));
        }
        Ok(design)
    }
}

/// For each named core and each other task that is confined, the switches that are left to it.
fn rules(workload: &Workload, open: &OpenBinding) -> BTreeSet<Vec<usize>> {
    let mut rules = BTreeMap::<_, Vec<usize>>::new();
    for (are_tasks, lists, pins) in [
        (true, &workload.task_switches, &open.task_pins),
        (false, &workload.core_switches, &open.core_pins),
    ] {
        let pins = pins.iter().map(|(node, pin)| (node, std::slice::from_ref(pin)));
        for (&node, switches) in
            lists.iter().map(|(node, list)| (node, list.as_slice())).chain(pins)
        {
            let core = if are_tasks { open.cores[node.index()] } else { Some(node) };
            let rule = rules.entry(core.ok_or(node)).or_insert_with(|| switches.to_vec());
            rule.retain(|switch| switches.contains(switch));
        }
    }
    rules.into_values().collect()
}
