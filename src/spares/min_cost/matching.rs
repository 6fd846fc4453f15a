//! The cheapest assignment, as a minimum-cost flow by successive shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::prices::{Price, Prices};
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::{counted, short_list};
use crate::spares::choices::{Assignment, Choices, NO_SPARE, Slot};

pub(in crate::spares) struct Cheapest {
    pub assignment: Assignment,
    /// Only the choices that some cheapest assignment could make.
    pub ties: Choices,
    /// Set if time ran out, so that it may not be the cheapest.
    pub cut_short: Option<Status>,
}

#[derive(Clone, Copy)]
struct Arc {
    to: usize,
    price: Price,
    open: bool,
}

/// Nodes are the owners, then the switches, then the source and the sink. Arcs come in pairs:
/// `arc ^ 1` runs backward.
struct Network {
    arcs: Vec<Arc>,
    leaving: Vec<Vec<usize>>,
    potentials: Vec<Price>,
    /// For the search in hand, each node's distance and the arc that it was reached by.
    best: Vec<Option<(Price, usize)>>,
}

/// Lowers `choices.links` to what can be wired, if some owner may go without.
pub(in crate::spares) fn cheapest(choices: &mut Choices, prices: &Prices) -> Result<Cheapest> {
    cheapest_within(choices, prices, &Control::new())
}

/// The same. Under a budget a large one is slow, and `control` can hurry it.
pub(in crate::spares) fn cheapest_within(
    choices: &mut Choices,
    prices: &Prices,
    control: &Control,
) -> Result<Cheapest> {
    solve(choices, prices, false, control)
}

/// The same, but where the choices allow it, a link that would raise the price is left out.
pub(in crate::spares) fn cheapest_of_any_count(
    choices: &mut Choices,
    prices: &Prices,
    control: &Control,
) -> Result<Cheapest> {
    let may_stop = choices.may_take_fewer;
    solve(choices, prices, may_stop, control)
}

fn solve(
    choices: &mut Choices,
    prices: &Prices,
    may_stop: bool,
    control: &Control,
) -> Result<Cheapest> {
    /// Up to here a search from all owners at once is quick.
    const FEW_OWNERS: usize = 256;
    // Outweighs any lost volume, so that the owners who must have a link are served first.
    const URGENT: Price = Price([-(1 << 60), 0, 0]);
    let owners = choices.owners.len();
    let (source, sink) = (owners + choices.switches, owners + choices.switches + 1);
    let mut network = Network {
        arcs: Vec::new(),
        leaving: vec![Vec::new(); sink + 1],
        potentials: vec![Price::default(); sink + 1],
        best: vec![None; sink + 1],
    };
    let must = choices.owners.iter().map(|owner| !owner.allowed.contains(&NO_SPARE)).collect_vec();
    let (mut entries, mut links) = (Vec::new(), vec![Vec::<(Slot, usize)>::new(); owners]);
    for (position, owner) in choices.owners.iter().enumerate() {
        entries.push(network.add(
            source,
            position,
            if must[position] { URGENT } else { Price::default() },
        ));
        for (slot, alternate) in
            owner.allowed.iter().filter_map(|&slot| Some((slot, owner.alternate(slot)?)))
        {
            links[position].push((
                slot,
                network.add(position, owners + alternate.index(), prices.change(position, slot)),
            ));
        }
    }
    let lowest =
        links.iter().flatten().map(|&(_, arc)| network.arcs[arc].price).min().unwrap_or_default();
    network.potentials[..owners].fill(URGENT);
    for node in (owners..source).chain([sink]) {
        network.potentials[node] = URGENT + lowest;
    }
    for (switch, _) in (owners..source).cartesian_product(0..choices.ports) {
        network.add(switch, sink, Price::default());
    }
    // Where all must be served, each can join by itself, which touches few others.
    let (is_whole, mut links_made) = (must.iter().all(|&must| must), 0);
    let goes_together = || owners <= FEW_OWNERS || !is_whole && control.stopped().is_none();
    // Each path costs no less than the one before, so the first that raises the price ends the
    // gains.
    let most = may_stop.then(Price::default);
    while links_made < choices.links && goes_together() && network.augment(source, source, most) {
        links_made += 1;
    }
    let cut_short =
        control.stopped().filter(|_| !is_whole && !goes_together() && links_made < choices.links);
    // Ties go to the highest switch, so from the top down the owners pair off and need no long
    // paths.
    for owner in (0..owners).rev().in_order_of(|&owner| !must[owner]).filter(|_| !goes_together()) {
        if links_made < choices.links
            && network.arcs[entries[owner]].open
            && network.augment(owner, source, None)
        {
            (network.arcs[entries[owner]].open, links_made) = (false, links_made + 1);
        }
    }
    choices.links = links_made;
    let taken = |links: &Vec<(Slot, usize)>| {
        links.iter().find(|&&(_, arc)| !network.arcs[arc].open).map_or(NO_SPARE, |&(slot, _)| slot)
    };
    let assignment = links.iter().map(taken).collect_vec();
    let unserved =
        (0..owners).filter(|&owner| must[owner] && assignment[owner] == NO_SPARE).collect_vec();
    if !unserved.is_empty() {
        return Err(shortage(choices, &assignment, unserved));
    }
    let is_tight = |arc: usize| network.reduced(arc) == Price::default();
    let mut ties = choices.clone();
    for (position, owner) in ties.owners.iter_mut().enumerate() {
        let may_change = |slot: Slot| {
            is_tight(entries[position]) || (slot == NO_SPARE) == (assignment[position] == NO_SPARE)
        };
        let own_arc_is_tight =
            |slot: Slot| links[position].iter().all(|&(other, arc)| other != slot || is_tight(arc));
        owner.allowed.retain(|&slot| {
            slot == assignment[position] || (may_change(slot) && own_arc_is_tight(slot))
        });
    }
    Ok(Cheapest { assignment, ties, cut_short })
}

impl Network {
    fn add(&mut self, from: usize, to: usize, price: Price) -> usize {
        let arc = self.arcs.len();
        self.arcs.extend([
            Arc { to, price, open: true },
            Arc { to: from, price: Price::default() - price, open: false },
        ]);
        self.leaving[from].push(arc);
        self.leaving[to].push(arc + 1);
        arc
    }

    fn reduced(&self, arc: usize) -> Price {
        self.arcs[arc].price + self.potentials[self.arcs[arc ^ 1].to]
            - self.potentials[self.arcs[arc].to]
    }

    /// Sends one more unit from `start` to the sink along a cheapest path, if there is a path that
    /// costs at `most` so much. It never leads back through the `source`.
    fn augment(&mut self, start: usize, source: usize, most: Option<Price>) -> bool {
        let (sink, mut reached) = (source + 1, vec![start]);
        self.best[start] = Some((Price::default(), 0));
        let mut queue = BinaryHeap::from([(Reverse(Price::default()), start)]);
        while let Some((Reverse(distance), node)) = queue.pop().filter(|&(_, node)| node != sink) {
            if self.best[node].is_some_and(|(known, _)| known < distance) {
                continue;
            }
            for &arc in self.leaving[node]
                .iter()
                .filter(|&&arc| self.arcs[arc].open && self.arcs[arc].to != source)
            {
                let (to, further) = (self.arcs[arc].to, distance + self.reduced(arc));
                if self.best[to].is_none_or(|(known, _)| further < known) {
                    reached.extend(self.best[to].replace((further, arc)).is_none().then_some(to));
                    queue.push((Reverse(further), to));
                }
            }
        }
        let price = |length: Price| length + self.potentials[sink] - self.potentials[start];
        let length = self.best[sink].map(|best| best.0);
        let length = length.filter(|&length| most.is_none_or(|most| price(length) <= most));
        let mut node = sink;
        while let Some((_, arc)) = self.best[node].filter(|_| length.is_some() && node != start) {
            (self.arcs[arc].open, self.arcs[arc ^ 1].open) = (false, true);
            node = self.arcs[arc ^ 1].to;
        }
        // Only the differences between potentials count, so those that were not reached stay.
        for node in reached {
            if let Some(((distance, _), length)) = self.best[node].take().zip(length) {
                self.potentials[node] = self.potentials[node] + distance.min(length) - length;
            }
        }
        length.is_some()
    }
}

/// Names a group of cores that together can reach too few switches (Hall's theorem).
fn shortage(choices: &Choices, assignment: &[Slot], mut group: Vec<usize>) -> Error {
    let mut holders = vec![Vec::new(); choices.switches];
    for (position, (owner, &slot)) in choices.owners.iter().zip(assignment).enumerate() {
        owner
            .alternate(slot)
            .iter()
            .for_each(|alternate| holders[alternate.index()].push(position));
    }
    let (mut reached, mut next) = (Vec::new(), 0);
    while let Some(owner) = group.get(next).map(|&position| &choices.owners[position]) {
        for alternate in owner.allowed.iter().filter_map(|&slot| owner.alternate(slot)) {
            if !holders[alternate.index()].is_empty() {
                reached.push(alternate);
                group.append(&mut holders[alternate.index()]);
            }
        }
        next += 1;
    }
    let switches = short_list(
        group.iter().map(|&position| choices.owners[position].switch()).in_order().dedup(),
        20,
    );
    let ports = if choices.ports == 1 { "one".to_owned() } else { choices.ports.to_string() };
    Error::no_solution(format!(
        "no assignment on this mapping gives every core with traffic a spare link: a switch takes only {ports}, and {} (on {switches}) can reach only {} ({})",
        counted(group.len(), "core"),
        counted(reached.len(), "switch"),
        short_list(reached.iter().in_order(), 20),
    ))
    .help(format!("allow more spare links to choose from, use a larger mesh, or settle for ⟦budget {}⟧", choices.links))
}
