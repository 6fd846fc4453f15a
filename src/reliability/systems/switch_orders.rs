//! Variable orders for a network's switches. The decision diagram's size depends on the choice.

use itertools::{Itertools, iproduct};

use crate::base::parallel;
use crate::base::sorting::InOrder;
use crate::network::{Network, Stack, Switch};

/// Each switch's place in an order.
type Places = Vec<usize>;

/// Something that a state must remember from one place in the order up to another, and the
/// logarithm of the factor by which that multiplies the states.
pub(in crate::reliability) struct Span {
    pub from: usize,
    pub to: usize,
    pub growth: f64,
}

/// Each switch's place in the order whose `spans` promise the fewest states, and the logarithm of
/// that number.
pub(in crate::reliability) fn best_order(
    network: &Network,
    spans: impl Fn(&[usize]) -> Vec<Span>,
) -> (Vec<usize>, f64) {
    let sized =
        candidates(network).iter().map(|places| (log_size(places.len(), &spans(places)), places));
    let (size, places) =
        sized.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are fronts to choose from");
    (places.clone(), size)
}

/// A few orders with a narrow frontier. Which is best depends on the design.
fn candidates(network: &Network) -> &[Places] {
    /// Few orders are kept, since each is judged again for every design.
    const MOST_KEPT: usize = 12;
    network.remembered_orders(|| {
        let fronts = network.shape().stack().map_or(Vec::new(), |stack| fronts(network, stack));
        if network.xy_mesh().is_some() {
            return fronts;
        }
        let grown = parallel::each(&starts(network).collect_vec(), |&start| grown(network, start));
        let all = fronts.into_iter().chain(grown.into_iter().flatten());
        let sized = all.unique().map(|places| (log_states(network, &places), places));
        sized.in_order_by(|a, b| a.0.total_cmp(&b.0)).take(MOST_KEPT).map(|it| it.1).collect()
    })
}

fn places_of(order: impl IntoIterator<Item = Switch>, size: usize) -> Places {
    let mut places = vec![0; size];
    order.into_iter().enumerate().for_each(|(place, switch)| places[switch.index()] = place);
    places
}

/// Straight and slanted fronts: five slopes from each corner. Layers are taken one after another,
/// on a slant, or all at once.
fn fronts(network: &Network, stack: &Stack) -> Vec<Places> {
    const SLOPES: [(i64, i64); 5] =
        [(1024, 1), (1, 1024), (1024, 1023), (2047, 1024), (1024, 2047)];
    const CORNERS: [(i64, i64); 4] = [(1, 1), (1, -1), (-1, 1), (-1, -1)];
    let rises: &[i64] = if stack.layers == 1 { &[0] } else { &[0, 1022, 1 << 20] };
    let front = |(&rise, (down, across), (south, east)): (&i64, (i64, i64), (i64, i64))| {
        let depth = |switch: &Switch| {
            let [layer, row, column] = stack.place(switch.number()).map(|it| it as i64);
            layer * rise + row * down * south + column * across * east
        };
        places_of(network.switches().in_order_of(depth), network.size())
    };
    iproduct!(rises, SLOPES, CORNERS).map(front).collect()
}

/// The most outlying switches.
fn starts(network: &Network) -> impl Iterator<Item = Switch> {
    const MOST_STARTS: usize = 24;
    let remoteness =
        |&from: &Switch| network.switches().map(|to| network.hops(from, to)).sum::<usize>();
    let all = network.switches().map(|switch| (std::cmp::Reverse(remoteness(&switch)), switch));
    all.in_order().take(MOST_STARTS).map(|it| it.1)
}

/// Three ways to grow an order from one switch. Each takes next a switch beside those that it has.
fn grown(network: &Network, start: Switch) -> [Places; 3] {
    #[derive(Clone, Copy)]
    enum Rule {
        /// Ring by ring, which suits a grid.
        BreadthFirst,
        /// Whatever widens the frontier least, and then what has waited longest.
        Narrowest,
        /// The same, but branch by branch, which suits a tree.
        DepthFirst,
    }
    let around = |switch: Switch| network.links_from(switch).iter().map(|link| link.to);
    [Rule::BreadthFirst, Rule::Narrowest, Rule::DepthFirst].map(|rule| {
        let mut ahead = network.switches().map(|it| around(it).count()).collect_vec();
        let (mut is_taken, mut is_met) = (vec![false; ahead.len()], vec![false; ahead.len()]);
        let (mut waiting, mut order) = (vec![start], Vec::new());
        is_met[start.index()] = true;
        while !waiting.is_empty() {
            let widening = |&switch: &Switch| {
                let leave =
                    around(switch).filter(|it| is_taken[it.index()] && ahead[it.index()] == 1);
                i32::from(ahead[switch.index()] > 0) - leave.count() as i32
            };
            let each = waiting.iter().map(widening).enumerate();
            let next = match rule {
                Rule::BreadthFirst => None,
                Rule::Narrowest => each.min_by_key(|it| it.1),
                Rule::DepthFirst => each.rev().min_by_key(|it| it.1),
            };
            let next = waiting.remove(next.map_or(0, |it| it.0));
            is_taken[next.index()] = true;
            order.push(next);
            around(next).for_each(|other| ahead[other.index()] -= 1);
            let new = around(next).filter(|it| !std::mem::replace(&mut is_met[it.index()], true));
            // A switch that others have met already goes first, which keeps a ring in order.
            waiting.extend(new.in_order_of(|it| ahead[it.index()]));
        }
        places_of(order, network.size())
    })
}

/// A guess at the logarithm of the states, if each switch of the frontier tripled them.
fn log_states(network: &Network, places: &[usize]) -> f64 {
    let spans = network.switches().map(|switch| {
        let last = network.links_from(switch).iter().map(|link| places[link.to.index()]).max();
        Span { from: places[switch.index()], to: last.unwrap_or(0), growth: 3_f64.ln() }
    });
    log_size(places.len(), &spans.collect_vec())
}

fn log_size(places: usize, spans: &[Span]) -> f64 {
    let mut changes = vec![0.0; places];
    for span in spans.iter().filter(|span| span.from < span.to) {
        changes[span.from] += span.growth;
        changes[span.to] -= span.growth;
    }
    let (mut width, mut total) = (0.0, f64::NEG_INFINITY);
    for change in changes {
        width += change;
        total = total.max(width) + (-(total - width).abs()).exp().ln_1p();
    }
    total
}
