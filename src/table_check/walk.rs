//! Follows the flows through the tables, along every output that a row offers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::{Address, Delivery, Place, Tables, Turns, dead_part};
use super::{TableFinding, TableProblem};
use crate::application::Core;
use crate::design::MappedDesign;
use crate::faults::{Component, FaultSet};
use crate::network::{Switch, Terminal};

/// The flows that may fail, in order, and every turn that a flow can take.
pub(super) fn follow_flows(
    design: &MappedDesign,
    tables: &Tables,
    faults: &FaultSet,
) -> (Vec<TableFinding>, Turns) {
    let network = &design.network;
    let is_cut =
        |link| [link, network.reverse(link)].into_iter().any(|it| dead_part(it, faults).is_some());
    let chip = Chip { design, tables, faults, components: network.components_without(is_cut) };
    let mut incoming = vec![Vec::new(); design.cores()];
    for (index, flow) in design.flows().iter().enumerate() {
        incoming[flow.to.index()].push(index);
    }
    let (mut findings, mut turns) = (vec![None; design.flows().len()], Turns::default());
    for (receiver, flows) in incoming.iter().enumerate() {
        let mut graph = PacketGraph::new(&chip, Core::from_index(receiver));
        let sender = |&flow: &usize| design.terminals_of(&design.flows()[flow])[0];
        let entries: Vec<_> = flows.iter().map(|flow| graph.entry(sender(flow))).collect();
        graph.explore(entries.iter().flatten().copied(), &mut turns);
        let safe = graph.safe_places();
        for (&flow, entry) in flows.iter().zip(entries) {
            let failure = match entry {
                Ok(place) => graph.failure_from(place, &safe),
                Err(part) => Some((Vec::new(), Flaw::Dead(part))),
            };
            findings[flow] = failure.map(|(path, flaw)| flaw.finding(design, flow, &path));
        }
    }
    (findings.into_iter().flatten().collect(), turns)
}

struct Chip<'a> {
    design: &'a MappedDesign,
    tables: &'a Tables,
    faults: &'a FaultSet,
    /// The connected component of each switch.
    components: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Flaw {
    Loop(Switch),
    NoRow(Place),
    WrongExit(Switch),
    Dead(Component),
}

impl Flaw {
    fn finding(self, design: &MappedDesign, flow: usize, path: &[Place]) -> TableFinding {
        let (from, to) = design.application.ends(&design.flows()[flow]);
        let switch = |it: Switch| design.label(Component::Switch(it));
        let (problem, reason) = match self {
            Self::Loop(at) => (TableProblem::Loops, format!("loops back to {}", switch(at))),
            Self::NoRow(Place { at, from }) => {
                let input = from.map_or("a core".to_owned(), switch);
                let reason =
                    format!("stops at {}, which has no row for it from {input}", switch(at));
                (TableProblem::Stops, reason)
            }
            Self::WrongExit(at) => (
                TableProblem::Stops,
                format!("stops at {}, which hands it to a core that is not {to}", switch(at)),
            ),
            Self::Dead(part) => {
                (TableProblem::DeadPart, format!("uses {}, which is down", design.label(part)))
            }
        };
        TableFinding {
            from: from.to_owned(),
            to: to.to_owned(),
            problem,
            switches: path.iter().map(|place| place.at.number()).collect(),
            part: if let Self::Dead(part) = self { Some(part.into()) } else { None },
            reason,
        }
    }
}

/// What can happen to a packet at one place.
#[derive(Default)]
struct Step {
    onward: Vec<Place>,
    flaw: Option<Flaw>,
}

/// The places that the packets to one core can reach. Its flows share the work.
struct PacketGraph<'a> {
    chip: &'a Chip<'a>,
    receiver: Terminal,
    address: Address,
    steps: FxHashMap<Place, Step>,
}

impl<'a> PacketGraph<'a> {
    fn new(chip: &'a Chip<'a>, core: Core) -> Self {
        let receiver = chip.design.terminals[core.index()];
        let alternate = chip.design.alternates[receiver];
        let address = match alternate.filter(|_| !chip.faults.is_up(receiver.switch)) {
            _ if chip.tables.names_cores => Address::Core(core),
            alternate => Address::Switch(alternate.unwrap_or(receiver.switch)),
        };
        Self { chip, receiver, address, steps: FxHashMap::default() }
    }

    /// The alternate of the core on `own`, if faults have parted it from the core's own switch.
    /// Otherwise a row that is missing at the own switch would pass for a use of the spare link.
    fn needed_alternate(&self, own: Terminal) -> Option<Switch> {
        let Chip { design, components, .. } = self.chip;
        design.alternates[own].filter(|it| components[it.index()] != components[own.switch.index()])
    }

    /// The first dead part between the core on `own` and the switch `used`.
    fn dead_between(&self, own: Terminal, used: Switch) -> Option<Component> {
        let spare_link = (used != own.switch).then_some(Component::SpareLink(own));
        let mut parts = [
            Some(Component::Core(own)),
            Some(Component::Interface(own)),
            spare_link,
            Some(Component::Switch(used)),
        ]
        .into_iter()
        .flatten();
        parts.find(|&part| !self.chip.faults.works(part))
    }

    /// Where a sender's packets enter the network, or the dead part that keeps them out.
    fn entry(&self, sender: Terminal) -> Result<Place, Component> {
        let place = |at: Switch| Place { at, from: None };
        let is_served = |at: Switch| {
            self.chip.faults.is_up(at) && !matches!(self.step(place(at)).flaw, Some(Flaw::NoRow(_)))
        };
        let is_better = |&alternate: &Switch| {
            !self.chip.faults.is_up(sender.switch)
                || (!is_served(sender.switch) && is_served(alternate))
        };
        let used = self.needed_alternate(sender).filter(is_better).unwrap_or(sender.switch);
        self.dead_between(sender, used).map_or(Ok(place(used)), Err)
    }

    fn step(&self, place: Place) -> Step {
        let (Chip { design, tables, faults, .. }, at) = (self.chip, place.at);
        let is_home = match self.address {
            Address::Switch(switch) => at == switch,
            Address::Core(_) => {
                at == self.receiver.switch || Some(at) == self.needed_alternate(self.receiver)
            }
        };
        let outputs = match (tables.outputs(place, self.address), tables.delivery) {
            (_, Delivery::Always) | ([], Delivery::ByDefault) if is_home => &[None],
            ([], _) => return Step { onward: Vec::new(), flaw: Some(Flaw::NoRow(place)) },
            (outputs, _) => outputs,
        };
        let is_wired = at == self.receiver.switch || design.alternates[self.receiver] == Some(at);
        let mut step = Step::default();
        for &output in outputs {
            let flaw = match output {
                Some(link) => dead_part(link, faults).map(Flaw::Dead),
                None if is_wired => self.dead_between(self.receiver, at).map(Flaw::Dead),
                None => Some(Flaw::WrongExit(at)),
            };
            let crossed = output.filter(|_| flaw.is_none());
            step.onward.extend(crossed.map(|link| Place { at: link.to, from: Some(at) }));
            step.flaw = step.flaw.or(flaw);
        }
        step
    }

    fn explore(&mut self, entries: impl Iterator<Item = Place>, turns: &mut Turns) {
        let mut waiting: Vec<Place> = entries.collect();
        while let Some(place) = waiting.pop() {
            if !self.steps.contains_key(&place) {
                let step = self.step(place);
                waiting.extend(&step.onward);
                turns.extend(
                    step.onward.iter().filter_map(|next| Some([place.from?, place.at, next.at])),
                );
                self.steps.insert(place, step);
            }
        }
    }

    /// The places from which every way arrives. They are found backward from the receiver, so a
    /// place that can lead into a loop is never among them.
    fn safe_places(&self) -> FxHashSet<Place> {
        let mut leading_to: FxHashMap<Place, Vec<Place>> = FxHashMap::default();
        let (mut unproved, mut proved) = (FxHashMap::default(), Vec::new());
        for (&place, step) in self.steps.iter().filter(|it| it.1.flaw.is_none()) {
            step.onward.iter().for_each(|&next| leading_to.entry(next).or_default().push(place));
            unproved.insert(place, step.onward.len());
            proved.extend(step.onward.is_empty().then_some(place));
        }
        let mut safe = FxHashSet::default();
        while let Some(place) = proved.pop() {
            safe.insert(place);
            for earlier in leading_to.remove(&place).unwrap_or_default() {
                let left = unproved.entry(earlier).or_default();
                *left -= 1;
                proved.extend((*left == 0).then_some(earlier));
            }
        }
        safe
    }

    /// One way from `entry` that does not arrive, if there is any.
    fn failure_from(&self, entry: Place, safe: &FxHashSet<Place>) -> Option<(Vec<Place>, Flaw)> {
        let (mut path, mut seen, mut place) = (Vec::new(), FxHashSet::default(), entry);
        loop {
            path.push(place);
            let step = &self.steps[&place];
            if let Some(flaw) = step.flaw.or((!seen.insert(place)).then_some(Flaw::Loop(place.at)))
            {
                return Some((path, flaw));
            }
            place = step.onward.iter().copied().find(|next| !safe.contains(next))?;
        }
    }
}
