//! The smallest sets of faults that lose a flow.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::algo::articulation_points::articulation_points;
use petgraph::graph::{NodeIndex, UnGraph};

use crate::base::control::Control;
use crate::base::parallel;
use crate::base::sorting::InOrder;
use crate::design::{MappedDesign, Roster, Sides};
use crate::faults::{Component, FaultSet};
use crate::network::Link;
use crate::recovery::Survival;
use crate::reliability::{Expression, ReliabilityModel};

/// One or two components whose faults lose a flow, though no fewer of them do.
#[derive(Clone, Debug, serde::Serialize)]
pub struct FatalSet {
    pub(crate) components: Vec<Component>,
    /// The flow most surely lost, then the others, by their positions in the design.
    pub flows: Vec<usize>,
    /// The chance that some flow is lost: below 1 where a side choice can save them all.
    pub lethality: f64,
    /// The chance that these components are down and a flow is lost for it.
    pub probability: f64,
}

/// For each fatal set, in order, the flows that it loses and the chance of each loss.
type Losses = BTreeMap<Vec<Component>, Vec<(usize, f64)>>;

impl FatalSet {
    /// The components that are down.
    pub fn components(&self) -> impl ExactSizeIterator<Item = crate::faults::Fault> {
        self.components.iter().map(|&component| component.into())
    }
}

impl ReliabilityModel {
    /// The fatal single faults, then the fatal pairs, the likeliest first. Only a design with spare
    /// cores may have none. Returns `None` for a design so large that it would take long.
    pub(crate) fn fatal_sets(&self) -> Option<Vec<FatalSet>> {
        self.control.or_left_out("the weak spots", (!self.control.is_overdue()).then_some(()))?;
        let components = &self.variables.components;
        let losses = match self.design.scheme().survival() {
            Survival::EachFlow(_) => {
                from_expressions(self.expressions()?, self.design.settings.sides)
            }
            Survival::Connected => from_cuts(&self.design, components, &self.control)?,
        };
        let chances = self.failures.chances(components, self.failures.hours, None);
        let fails: BTreeMap<Component, f64> =
            components.iter().copied().zip(chances.iter().map(|chance| chance.fails)).collect();
        let smallest = losses.iter().filter(|(set, _)| {
            set.len() == 1 || set.iter().all(|&one| !losses.contains_key([one].as_slice()))
        });
        let sets = smallest.map(|(components, flows)| {
            let lethality = 1.0 - flows.iter().map(|(_, loss)| 1.0 - loss).product::<f64>();
            let probability =
                lethality * components.iter().map(|component| fails[component]).product::<f64>();
            let flows = flows
                .iter()
                .in_order_by(|a, b| b.1.total_cmp(&a.1))
                .map(|&(flow, _)| flow)
                .collect();
            FatalSet { components: components.clone(), flows, lethality, probability }
        });
        let sets = sets.in_order_by(|a, b| {
            a.components
                .len()
                .cmp(&b.components.len())
                .then(b.probability.total_cmp(&a.probability))
        });
        Some(sets.collect())
    }
}

fn from_expressions(expressions: &[Expression], sides: Sides) -> Losses {
    let mut losses = Losses::new();
    for (flow, expression) in expressions.iter().enumerate() {
        let mut lose =
            |set: Vec<Component>, loss: f64| losses.entry(set).or_default().push((flow, loss));
        for term in &expression.terms {
            let shares = term.branches.iter().flat_map(|branch| {
                branch.needs.iter().map(|&need| (need, sides.probability(branch.side)))
            });
            let Some(dead) = term.dead.map(Component::Switch) else {
                // Each switch of the usual path has a term of its own.
                let others = shares.filter(|(need, _)| !matches!(need, Component::Switch(_)));
                others.for_each(|(need, loss)| lose(vec![need], loss));
                continue;
            };
            if term.branches.is_empty() {
                lose(vec![dead], 1.0);
            }
            let is_another_case =
                |need: Component| term.working.iter().any(|&it| Component::Switch(it) == need);
            for (need, loss) in shares.into_grouping_map().sum() {
                if loss > 0.0 && !is_another_case(need) {
                    lose(vec![dead.min(need), dead.max(need)], loss);
                }
            }
        }
    }
    losses
}

/// After one fault, a second can be fatal only if it parts the network further, or takes the other
/// way in from a core that has lost one, or takes a core for which the first has left no spare one.
/// Only those are tried.
fn from_cuts(design: &MappedDesign, components: &[Component], control: &Control) -> Option<Losses> {
    /// Each try is a pass over the network, so this is some seconds' work.
    const MOST_PASSES_BY_SIZE: usize = 60_000_000;
    let (network, path_finder) = (&design.network, design.rough_path_finder());
    (components.len() * network.size() <= MOST_PASSES_BY_SIZE).then_some(())?;
    // The two directions of a link act alike, so one stands for both.
    let representative = |component: Component| match component {
        Component::Link(link) => Component::Link(link.min(network.reverse(link))),
        other => other,
    };
    let alike = components.iter().copied().into_group_map_by(|&it| representative(it));
    let lost_by = |set: &[Component]| {
        (!control.is_overdue()).then_some(())?;
        let losses = path_finder.losses(&FaultSet::of(network, set.iter().copied()));
        (!losses.is_empty()).then(|| (set.to_vec(), losses))
    };
    let all = alike.keys().copied().in_order().collect_vec();
    let singles: Losses =
        parallel::filter_map(all.len(), |index| lost_by(&[all[index]])).into_iter().collect();
    let is_safe =
        |one: &Component| alike.contains_key(one) && !singles.contains_key([*one].as_slice());
    let roster = Roster::of(design);
    let cores_lost_by = |&one: &Component| {
        let faults = FaultSet::of(network, [one]);
        let connected = path_finder.surviving_component(&faults);
        roster.members.iter().filter(|it| connected.attachment(it.own).is_none()).count()
    };
    let losers =
        all.iter().filter(|_| design.has_spare_cores()).map(|one| (*one, cores_lost_by(one)));
    let losers: BTreeMap<Component, usize> = losers.filter(|it| it.1 > 0).collect();
    let fewest_spares = roster.spares[1..].iter().copied().min().unwrap_or(0);
    let pairs = parallel::each(&all, |&first| {
        if !is_safe(&first) || control.is_overdue() {
            return Vec::new();
        }
        let suspects = suspects(design, first).unwrap_or_else(|| all.clone());
        let exhausts =
            |more: usize| losers.get(&first).is_some_and(|own| own + more > fewest_spares);
        let suspects =
            suspects.into_iter().chain(losers.iter().filter(|it| exhausts(*it.1)).map(|it| *it.0));
        let later = suspects.filter(|second| first < *second && is_safe(second));
        later.unique().filter_map(|second| lost_by(&[first, second])).collect()
    });
    let found = pairs.into_iter().flatten().collect_vec();
    control.or_left_out("the weak spots", (!control.is_overdue()).then_some(()))?;
    let each_direction = singles
        .iter()
        .chain(found.iter().map(|(set, flows)| (set, flows)))
        .flat_map(|(set, flows)| {
            let sets = set.iter().map(|one| alike[one].iter().copied()).multi_cartesian_product();
            sets.map(|set| (set.into_iter().in_order().collect(), flows.clone()))
        });
    Some(each_direction.collect())
}

/// What could be fatal together with `first`, or `None` if it parts the network by itself.
fn suspects(design: &MappedDesign, first: Component) -> Option<Vec<Component>> {
    let network = &design.network;
    let works = |link: &Link| {
        ![Component::Link(*link), Component::Switch(link.from), Component::Switch(link.to)]
            .contains(&first)
    };
    let links = network.links().filter(|link| link.from < link.to).filter(works);
    // With a node in the middle of each link, a link that parts the network is such a node too.
    let mut graph = UnGraph::<Component, ()>::default();
    network.switches().for_each(|switch| _ = graph.add_node(Component::Switch(switch)));
    for link in links {
        let middle = graph.add_node(Component::Link(link));
        for end in [link.from, link.to] {
            graph.add_edge(NodeIndex::new(end.index()), middle, ());
        }
    }
    let dead_switches = usize::from(matches!(first, Component::Switch(_)));
    (petgraph::algo::connected_components(&graph) == 1 + dead_switches).then_some(())?;
    let ways_in = design
        .spare_links()
        .filter(|&(own, alternate)| [own.switch, alternate].contains(&first.switch()));
    let ways_in = ways_in.flat_map(|(own, alternate)| {
        [Component::Switch(own.switch), Component::Switch(alternate), Component::SpareLink(own)]
    });
    Some(articulation_points(&graph).into_iter().map(|node| graph[node]).chain(ways_in).collect())
}
