//! Plans the construction for connectivity: its order, its levels, and the steps that each takes.

use itertools::Itertools;

use super::blocks::{Ahead, MOST_SLOTS, Slot, Step};
use crate::base::sorting::InOrder;
use crate::design::Alternates;
use crate::faults::Component;
use crate::network::{ByTerminal, Link, Network, Switch, Terminal};
use crate::reliability::systems::switch_orders::{Span, best_order};
use crate::reliability::systems::system::Variables;

/// All that connectivity asks of a chip.
pub(super) struct Chip<'a> {
    pub network: &'a Network,
    pub is_busy: ByTerminal<bool>,
    pub alternates: &'a Alternates,
    pub can_fail: &'a dyn Fn(Component) -> bool,
    /// Whether a switch is taken to work for certain, so that nothing is decided of it.
    pub is_perfect: &'a dyn Fn(Switch) -> bool,
}

pub(super) struct Program {
    /// For each level, the steps if it fails and if it works. `None` means that the system fails.
    pub levels: Vec<[Option<Vec<Step>>; 2]>,
    pub slots: usize,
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
            ahead: Ahead::Cores,
            places: &places,
        };
        // What is fatal alone comes first, where it takes one node and not one for each state.
        for switch in chip.network.switches() {
            let interfaces = graph.busy_at(switch).map(Component::Interface);
            let needed =
                interfaces.chain(graph.is_needed(switch).then_some(Component::Switch(switch)));
            for component in needed.filter(|&it| (chip.can_fail)(it)) {
                planner.decide([component], None, Vec::new());
            }
        }
        for switch in chip.network.switches().in_order_of(|switch| places[switch.index()]) {
            planner.enter(switch)?;
        }
        let Planner { variables, levels, is_taken, .. } = planner;
        Some((variables, Self { levels, slots: is_taken.len(), fewest_nodes: log_size.exp() }))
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

    /// Whether the switch's fault alone cuts a core off.
    fn is_needed(&self, switch: Switch) -> bool {
        self.unspared_at(switch) > 0
    }

    fn spare_link_can_fail(&self, own: Terminal) -> bool {
        self.chip.alternates[own].is_some() && (self.chip.can_fail)(Component::SpareLink(own))
    }

    /// Those of the two directions that can fail. The link is used only if both work.
    fn fallible(&self, link: Link) -> Vec<Component> {
        let both = [link, self.chip.network.reverse(link)].map(Component::Link);
        both.into_iter().filter(|&one| (self.chip.can_fail)(one)).in_order().collect()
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

    /// Decides a switch, its links to those before it, and its cores.
    fn enter(&mut self, switch: Switch) -> Option<()> {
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
        if graph.is_needed(switch) {
            self.then(Step::Require(own));
            self.cores_ahead -= graph.unspared_at(switch);
        }
        for &(other, cores) in graph.ties[switch.index()].iter().filter(|tie| is_ahead(tie.0)) {
            let is_sure = network
                .link_between(switch, other)
                .is_some_and(|link| graph.fallible(link).is_empty());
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
        self.look_ahead()?;
        if is_finished(switch) {
            self.leave(own);
        }
        Some(())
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
