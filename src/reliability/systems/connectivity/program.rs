//! Plans the construction for connectivity: its order, its levels, and the steps that each takes.

use itertools::Itertools;

use super::labels::{MOST_SLOTS, Slot};
use super::steps::{Ahead, Step};
use crate::base::sorting::InOrder;
use crate::design::{Alternates, Member, Roster};
use crate::faults::Component;
use crate::network::{ByTerminal, Link, Network, Switch, Terminal};
use crate::reliability::systems::switch_orders::{Span, best_order};
use crate::reliability::systems::system::Variables;

/// All that connectivity asks of a chip.
pub(super) struct Chip<'a> {
    pub network: &'a Network,
    /// Whether its core counts: it has traffic, or is a spare one.
    pub is_busy: ByTerminal<bool>,
    /// Set if there are spare cores.
    pub roster: Option<&'a Roster>,
    pub alternates: &'a Alternates,
    pub can_fail: &'a dyn Fn(Component) -> bool,
    /// Whether a switch is taken to work for certain, so that nothing is decided of it.
    pub is_perfect: &'a dyn Fn(Switch) -> bool,
}

pub(super) struct Program {
    /// For each level, the steps if it fails and if it works. `None` means that the system fails.
    pub levels: Vec<[Option<Vec<Step>>; 2]>,
    pub slots: usize,
    /// With spare cores, each core's kind, in the order in which they are counted.
    pub counted: Vec<u8>,
    /// A low guess at the size of the exact diagram.
    pub fewest_nodes: f64,
}

impl Program {
    /// Returns `None` if it takes more slots than a label can name.
    pub fn new(chip: &Chip<'_>) -> Option<(Variables, Self)> {
        let graph = Graph::new(chip);
        let (places, log_size) = best_order(chip.network, |places| graph.spans(places));
        let busy = chip.network.terminals().filter(|&own| chip.is_busy[own]);
        let mut planner = Planner {
            graph: &graph,
            variables: Variables::default(),
            levels: Vec::new(),
            slots: vec![None; chip.network.size()],
            is_taken: Vec::new(),
            cores_ahead: busy.clone().count(),
            spare_links_ahead: busy.clone().filter(|&own| graph.spare_link_can_fail(own)).count(),
            ahead: chip.roster.map_or(Ahead::Cores, |_| Ahead::AllBut(0)),
            counted: Vec::new(),
            places: &places,
        };
        // What is fatal alone comes first, where it takes one node and not one for each state.
        for switch in chip.network.switches().filter(|_| chip.roster.is_none()) {
            let vital = graph.busy_at(switch).flat_map(Component::vital_to);
            let needed = vital.chain(graph.is_needed(switch).then_some(Component::Switch(switch)));
            for component in needed.filter(|&it| (chip.can_fail)(it)) {
                planner.decide([component], None, Vec::new());
            }
        }
        // A core is counted at the first of its two switches, before which no block can reach it.
        let mut members = vec![Vec::new(); chip.network.size()];
        for &member in chip.roster.iter().flat_map(|roster| &roster.members) {
            let ways_in = [member.own.switch].into_iter().chain(chip.alternates[member.own]);
            members[ways_in.min_by_key(|way| places[way.index()])?.index()].push(member);
        }
        for switch in chip.network.switches().in_order_of(|switch| places[switch.index()]) {
            planner.enter(switch, &members[switch.index()])?;
        }
        let Planner { variables, levels, is_taken, counted, .. } = planner;
        let counts = chip.roster.map_or(1, |roster| 1 + roster.spares.iter().sum::<usize>());
        let fewest_nodes = log_size.exp() * counts as f64;
        Some((variables, Self { levels, slots: is_taken.len(), counted, fewest_nodes }))
    }
}

/// A chip, with the switches that its spare links tie together.
struct Graph<'a> {
    chip: &'a Chip<'a>,
    /// For each switch, the others that a busy core's spare link ties it to, and how many cores do.
    ties: Vec<Vec<(Switch, usize)>>,
}

impl<'a> Graph<'a> {
    fn new(chip: &'a Chip<'a>) -> Self {
        let mut ties = vec![Vec::new(); chip.network.size()];
        let spare_links = chip.network.terminals().filter(|&own| chip.is_busy[own]);
        let spare_links = spare_links.filter_map(|own| Some((own, chip.alternates[own]?)));
        let ends = spare_links
            .flat_map(|(own, alternate)| [(own.switch, alternate), (alternate, own.switch)]);
        for (cores, (one, other)) in ends.in_order().dedup_with_count() {
            ties[one.index()].push((other, cores));
        }
        Self { chip, ties }
    }

    /// The terminals of `switch` whose cores have traffic.
    fn busy_at(&self, switch: Switch) -> impl Iterator<Item = Terminal> {
        self.chip.network.terminals_at(switch).iter().copied().filter(|&own| self.chip.is_busy[own])
    }

    /// How many busy cores on `switch` have no spare link.
    fn unspared_at(&self, switch: Switch) -> usize {
        self.busy_at(switch).filter(|&own| self.chip.alternates[own].is_none()).count()
    }

    /// Whether the switch's fault alone cuts a core off for good.
    fn is_needed(&self, switch: Switch) -> bool {
        self.chip.roster.is_none() && self.unspared_at(switch) > 0
    }

    fn spare_link_can_fail(&self, own: Terminal) -> bool {
        self.chip.alternates[own].is_some() && (self.chip.can_fail)(Component::SpareLink(own))
    }

    /// Those of the two directions that can fail. The link is used only if both work.
    fn fallible(&self, link: Link) -> Vec<Component> {
        let both = [link, self.chip.network.reverse(link)].map(Component::Link);
        both.into_iter().filter(|&one| (self.chip.can_fail)(one)).in_order().collect()
    }

    /// Whether a link that cannot fail joins the two.
    fn are_joined(&self, one: Switch, other: Switch) -> bool {
        self.chip.network.link_between(one, other).is_some_and(|it| self.fallible(it).is_empty())
    }

    /// The factors are the growth in states that was measured on meshes from 6x6 to 12x12.
    fn spans(&self, places: &[usize]) -> Vec<Span> {
        const SWITCH_THAT_MAY_FAIL: f64 = 4.5;
        const SWITCH_THAT_WORKS: f64 = 3.0;
        const LINK_THAT_WORKS: f64 = 0.5;
        const SWITCH_AHEAD: f64 = 1.2;
        let (network, place) = (self.chip.network, |switch: Switch| places[switch.index()]);
        let leaves = |switch: Switch| {
            network.links_from(switch).iter().map(|link| place(link.to)).max().unwrap_or(0)
        };
        let span = |from: usize, to: usize, factor: f64| Span { from, to, growth: factor.ln() };
        let mut spans = Vec::new();
        for switch in network.switches() {
            let factor = if self.is_needed(switch) || (self.chip.is_perfect)(switch) {
                SWITCH_THAT_WORKS
            } else {
                SWITCH_THAT_MAY_FAIL
            };
            spans.push(span(place(switch), leaves(switch), factor));
            let first_tie = self.ties[switch.index()].iter().map(|tie| place(tie.0)).min();
            spans.extend(first_tie.map(|first| span(first, place(switch), SWITCH_AHEAD)));
        }
        let is_sure = |link: &Link| link.from < link.to && self.fallible(*link).is_empty();
        for Link { from, to, .. } in network.links().filter(is_sure) {
            spans.push(span(
                place(from).max(place(to)),
                leaves(from).min(leaves(to)),
                LINK_THAT_WORKS,
            ));
        }
        spans
    }
}

struct Planner<'a> {
    graph: &'a Graph<'a>,
    places: &'a [usize],
    variables: Variables,
    levels: Vec<[Option<Vec<Step>>; 2]>,
    /// Each switch's slot in the frontier, once it has one.
    slots: Vec<Option<Slot>>,
    is_taken: Vec<bool>,
    cores_ahead: usize,
    spare_links_ahead: usize,
    ahead: Ahead,
    counted: Vec<u8>,
}

impl Planner<'_> {
    /// Begins a level, which works if all of `components` do.
    fn decide(
        &mut self,
        components: impl IntoIterator<Item = Component>,
        fails: Option<Vec<Step>>,
        works: Vec<Step>,
    ) {
        self.variables.push(components);
        self.levels.push([fails, Some(works)]);
    }

    /// Adds a step to both outcomes of the last level.
    fn then(&mut self, step: Step) {
        let level = self.levels.last_mut().expect("the first switch has a level");
        level.iter_mut().flatten().for_each(|steps| steps.push(step));
    }

    fn free_slot(&mut self) -> Option<Slot> {
        let slot =
            self.is_taken.iter().position(|&is_taken| !is_taken).unwrap_or(self.is_taken.len());
        self.is_taken.resize(self.is_taken.len().max(slot + 1), false);
        self.is_taken[slot] = true;
        (slot < MOST_SLOTS).then_some(slot as Slot)
    }

    fn slot(&mut self, switch: Switch) -> Option<Slot> {
        if self.slots[switch.index()].is_none() {
            self.slots[switch.index()] = Some(self.free_slot()?);
        }
        self.slots[switch.index()]
    }

    fn leave(&mut self, slot: Slot) {
        self.then(Step::Leave(slot, self.ahead));
        self.is_taken[usize::from(slot)] = false;
    }

    /// Decides a switch, its links to those before it, and its cores. With spare cores, those are
    /// the `members`.
    fn enter(&mut self, switch: Switch, members: &[Member]) -> Option<()> {
        let (graph, places, own) = (self.graph, self.places, self.slot(switch)?);
        let network = graph.chip.network;
        let is_ahead = |other: Switch| places[other.index()] > places[switch.index()];
        let is_finished =
            |other: Switch| !network.links_from(other).iter().any(|link| is_ahead(link.to));
        if (graph.chip.is_perfect)(switch) {
            self.decide([], None, Vec::new());
        } else if !graph.is_needed(switch) {
            self.decide([Component::Switch(switch)], Some(vec![Step::Kill(own)]), Vec::new());
        }
        // A link that lets its other switch leave goes first, which keeps the frontier narrow.
        let behind = network.links_from(switch).iter().filter(|link| !is_ahead(link.to));
        for &link in behind.in_order_of(|link| !is_finished(link.to)) {
            let other = self.slot(link.to)?;
            match graph.fallible(link) {
                none if none.is_empty() => self.then(Step::Join(own, other)),
                fallible => self.decide(fallible, Some(Vec::new()), vec![Step::Join(own, other)]),
            }
            if is_finished(link.to) {
                self.leave(other);
            }
        }
        match graph.chip.roster {
            Some(_) => members.iter().try_for_each(|&member| self.count(switch, member))?,
            None => self.require_cores(switch)?,
        }
        if is_finished(switch) {
            self.leave(own);
        }
        Some(())
    }

    /// Decides a core, its interface and its spare link, at the first of its switches.
    fn count(&mut self, first: Switch, Member { own, kind, .. }: Member) -> Option<()> {
        let (graph, kind) = (self.graph, kind as u8);
        let other = if first == own.switch { graph.chip.alternates[own] } else { Some(own.switch) };
        let are_joined = other.is_some_and(|other| graph.are_joined(first, other));
        let ways = [self.slot(first)?, self.slot(other.unwrap_or(first))?];
        let claim = Step::Claim { kind, ways, are_joined };
        let vital = Component::vital_to(own).into_iter().filter(|&it| (graph.chip.can_fail)(it));
        let (vital, skips) = (vital.collect_vec(), graph.spare_link_can_fail(own));
        let if_alive = if skips { Vec::new() } else { vec![claim] };
        match vital.is_empty() {
            true => if_alive.into_iter().for_each(|step| self.then(step)),
            false => self.decide(vital, Some(vec![Step::Lose { kind, skips }]), if_alive),
        }
        if skips {
            let alone = Step::Claim { kind, ways: [self.slot(own.switch)?; 2], are_joined };
            self.decide([Component::SpareLink(own)], Some(vec![alone]), vec![claim]);
        }
        self.counted.push(kind);
        self.ahead = Ahead::AllBut(self.counted.len() as u16);
        Some(())
    }

    /// Asks the surviving connected component to reach the cores that may use `switch`.
    fn require_cores(&mut self, switch: Switch) -> Option<()> {
        let (graph, places, own) = (self.graph, self.places, self.slot(switch)?);
        let is_ahead = |other: Switch| places[other.index()] > places[switch.index()];
        if graph.is_needed(switch) {
            self.then(Step::Require(own));
            self.cores_ahead -= graph.unspared_at(switch);
        }
        for &(other, cores) in graph.ties[switch.index()].iter().filter(|tie| is_ahead(tie.0)) {
            let is_sure = graph.are_joined(switch, other);
            let other = self.slot(other)?;
            self.then(if is_sure {
                Step::FirstAlive(own, other)
            } else {
                Step::Either(own, other)
            });
            self.cores_ahead -= cores;
        }
        for terminal in graph.busy_at(switch).filter(|&it| graph.spare_link_can_fail(it)) {
            self.decide(
                [Component::SpareLink(terminal)],
                Some(vec![Step::Require(own)]),
                Vec::new(),
            );
            self.spare_links_ahead -= 1;
        }
        self.look_ahead()
    }

    fn look_ahead(&mut self) -> Option<()> {
        match (self.cores_ahead, self.spare_links_ahead, self.ahead) {
            (0, 0, before) => {
                self.ahead = Ahead::Nothing;
                if let Ahead::SpareLinks(waiting) = before {
                    waiting.into_iter().for_each(|slot| self.leave(slot));
                }
            }
            (0, _, Ahead::Cores) => {
                self.ahead = Ahead::SpareLinks([self.free_slot()?, self.free_slot()?]);
            }
            _ => {}
        }
        Some(())
    }
}
