//! Bounds for a few cores on a large network, from the switches near them alone.
//!
//! A further fault never helps. So the design is at least as reliable as if all else were dead,
//! and at most as reliable as if all else were perfect and in one piece. Both are exact diagrams of
//! a small network, and they differ only by the unlikely faults that reach the window's edge.

use std::iter::successors;

use itertools::Itertools;

use super::program::Chip;
use super::system_of;
use crate::base::control::Control;
use crate::base::probability::Chance;
use crate::design::MappedDesign;
use crate::faults::Component;
use crate::network::{Custom, Floorplan, Link, Network, Shape, Switch, Terminal};
use crate::reliability::decision::bounds::{GAP_SOUGHT, LEAST_MEMORY};
use crate::reliability::decision::diagram::Node;
use crate::reliability::estimate::{Reliability, WIDEST_GAP};
use crate::reliability::systems::system::Variables;
use crate::reliability::{Diagram, FailureModel, compile};

/// The diagram at worst and the diagram at best, each with what its levels decide.
pub(in crate::reliability) struct Window([(Variables, Diagram); 2]);

impl Window {
    /// The narrowest window with tight bounds, or else the widest with useful ones that fits.
    pub fn new(
        design: &MappedDesign,
        failures: &FailureModel,
        memory_limit: usize,
        control: &Control,
    ) -> Option<Self> {
        /// A larger diagram takes longer than a second.
        const MOST_MEMORY: usize = 64 << 20;
        // No memory at all is how a user asks for samples.
        let memory = (memory_limit > 0).then(|| memory_limit.clamp(LEAST_MEMORY, MOST_MEMORY))?;
        let mut inside = vec![false; design.network.size()];
        for (own, _) in design.busy_terminals() {
            let ways_in = [Some(own.switch), design.alternates[own]];
            ways_in.iter().flatten().for_each(|switch| inside[switch.index()] = true);
        }
        let is_small = |it: &[bool]| 3 * it.iter().filter(|&&it| it).count() <= 2 * it.len();
        // Cores that lie apart need a window that is wide enough to join them.
        let widths = successors(Some(inside), |it| Some(widened(&design.network, it))).skip(1);
        let is_joined = |it: &Vec<bool>| Part::new(design, it, it).is_some();
        let mut inside = widths.take_while(|it| is_small(it)).find(is_joined)?;
        // At best only a cut wider than the cores' own neighbours is missed, so that is tight at once.
        let mut window = Self::round(&inside, design, failures, memory, control)?;
        let gap = |it: &Self| {
            Reliability::bounded(it.bounds(failures, failures.hours, None)).relative_gap()
        };
        while gap(&window) > GAP_SOUGHT {
            let wider = widened(&design.network, &inside);
            let compiled = |keeps: &dyn Fn(Link) -> bool| {
                Part::with_links(design, &wider, &wider, keeps)?
                    .compile(design, failures, memory, control)
            };
            let unrolled = || compiled(&closes_no_far_ring(&design.network, &inside));
            let at_worst = is_small(&wider).then(|| compiled(&|_| true).or_else(unrolled));
            let Some(at_worst) = at_worst.flatten() else { break };
            inside = wider;
            window.0[0] = at_worst;
        }
        (gap(&window) <= WIDEST_GAP).then_some(window)
    }

    /// The bounds from the switches that are `inside`, which must include all that the cores use.
    pub(in crate::reliability) fn round(
        inside: &[bool],
        design: &MappedDesign,
        failures: &FailureModel,
        memory: usize,
        control: &Control,
    ) -> Option<Self> {
        let compiled = |shown: &[bool]| {
            let part = Part::new(design, inside, shown)?;
            part.compile(design, failures, memory, control)
        };
        Some(Self([compiled(inside)?, compiled(&widened(&design.network, inside))?]))
    }

    /// The system's chance at worst and at best.
    pub fn bounds(
        &self,
        failures: &FailureModel,
        hours: f64,
        switch: Option<Chance>,
    ) -> [Chance; 2] {
        self.0.each_ref().map(|(variables, diagram)| {
            diagram.evaluate(&variables.chances(failures, hours, switch))
        })
    }
}

/// With every switch that is linked to one inside, or lies beside it.
fn widened(network: &Network, inside: &[bool]) -> Vec<bool> {
    let mut wider = inside.to_vec();
    for switch in network.switches().filter(|switch| inside[switch.index()]) {
        network.spare_sites(switch).for_each(|near| wider[near.index()] = true);
    }
    wider
}

/// Whether a link of the next wider window joins switches that are near each other by way of those
/// `inside`. The other links close a ring round a torus, which doubles the frontier, and a bound at
/// worst may leave any link out.
fn closes_no_far_ring(network: &Network, inside: &[bool]) -> impl Fn(Link) -> bool {
    /// Two neighbours beside a corner of the window are at most this far apart through it.
    const NEAR: u32 = 6;
    let is_inside = |switch: Switch| inside[switch.index()];
    let anchor = move |switch: Switch| {
        std::iter::once(switch).chain(network.spare_sites(switch)).find(|&it| is_inside(it))
    };
    move |link| {
        anchor(link.from).zip(anchor(link.to)).is_some_and(|(from, to)| {
            network.distances_from(from, |it| is_inside(it.to))[to.index()]
                .is_some_and(|it| it <= NEAR)
        })
    }
}

/// Some of a network's switches, as a network of their own.
struct Part<'a> {
    network: Network,
    /// The whole network's switch for each of its own, in order.
    originals: Vec<Switch>,
    inside: &'a [bool],
}

impl<'a> Part<'a> {
    /// Of the switches that are `shown`, those that are not `inside` are perfect, and all joined.
    /// It is `None` if the switches are not connected.
    fn new(design: &MappedDesign, inside: &'a [bool], shown: &[bool]) -> Option<Self> {
        Self::with_links(design, inside, shown, &|_| true)
    }

    /// The same with only the links that it `keeps`.
    fn with_links(
        design: &MappedDesign,
        inside: &'a [bool],
        shown: &[bool],
        keeps: &dyn Fn(Link) -> bool,
    ) -> Option<Self> {
        let whole = &design.network;
        let originals = whole.switches().filter(|it| shown[it.index()]).collect_vec();
        let number = |switch: Switch| originals.binary_search(&switch).ok().map(|index| index + 1);
        let is_rim = |switch: Switch| shown[switch.index()] && !inside[switch.index()];
        let pieces = whole.components_without(|link| !(is_rim(link.from) && is_rim(link.to)));
        let rim = originals.iter().copied().filter(|&it| is_rim(it));
        let joints = rim.unique_by(|it| pieces[it.index()]).tuple_windows();
        let links = whole
            .links()
            .filter(|&it| it.from < it.to && keeps(it))
            .map(|it| (it.from, it.to))
            .chain(joints);
        let links = links.filter_map(|(from, to)| Some([number(from)?, number(to)?])).collect();
        let terminals = (1..).zip(originals.iter().map(|&it| whole.terminals_at(it).len()));
        let network = Network::with_floorplan(
            Shape::Custom(Custom { switches: originals.len(), links, reach: Vec::new() }),
            Floorplan { terminals: terminals.collect(), ..Floorplan::default() },
        );
        let is_whole = network.components_without(|_| false).iter().all(|&piece| piece == 0);
        is_whole.then_some(Self { network, originals, inside })
    }

    fn terminal(&self, own: Terminal, whole: &Network) -> Terminal {
        whole.terminals_at(self.originals[own.switch.index()])[own.place().map_or(0, |it| it - 1)]
    }

    /// The whole network's component, unless this one is perfect.
    fn original(&self, component: Component, whole: &Network) -> Option<Component> {
        let switch =
            |own: Switch| Some(self.originals[own.index()]).filter(|it| self.inside[it.index()]);
        Some(match component {
            Component::Switch(own) => Component::Switch(switch(own)?),
            Component::Link(link) => {
                Component::Link(whole.link_between(switch(link.from)?, switch(link.to)?)?)
            }
            Component::Interface(own) => Component::Interface(self.terminal(own, whole)),
            Component::SpareLink(own) => Component::SpareLink(self.terminal(own, whole)),
            Component::Core(own) => Component::Core(self.terminal(own, whole)),
        })
    }

    fn compile(
        &self,
        design: &MappedDesign,
        failures: &FailureModel,
        memory: usize,
        control: &Control,
    ) -> Option<(Variables, Diagram)> {
        let (whole, busy) = (&design.network, design.busy_cores());
        let terminals = || self.network.terminals().map(|own| self.terminal(own, whole));
        let alternate = |own: Terminal| {
            Some(self.network.at(self.originals.binary_search(&design.alternates[own]?).ok()?))
        };
        let (mut variables, mut system) = system_of(&Chip {
            network: &self.network,
            roster: None,
            is_busy: terminals().map(|own| busy[own].is_some()).collect(),
            alternates: &terminals().map(alternate).collect(),
            can_fail: &|own| self.original(own, whole).is_some_and(|it| failures.can_fail(it)),
            is_perfect: &|own| self.original(Component::Switch(own), whole).is_none(),
        })?;
        for component in &mut variables.components {
            *component = self.original(*component, whole).expect("nothing perfect is decided");
        }
        // The guess runs high on a window's ragged outline, and far higher with a perfect rim.
        const SLACK: usize = 8;
        let has_rim = self.originals.iter().any(|switch| !self.inside[switch.index()]);
        (has_rim || system.fewest_nodes() <= (SLACK * memory / size_of::<Node>()) as f64)
            .then_some(())?;
        Some((variables, compile(system.as_mut(), memory, control)?))
    }
}
