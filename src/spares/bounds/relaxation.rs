//! A bound on the least total of costs that hang on one or two switches' slots.
//!
//! Cost can be moved between a pair and its two switches, and each alternate can be given a price,
//! without changing any assignment's total. The sum of every table's own least entry is then a
//! bound, whatever was moved. Rounds of smoothed coordinate ascent make it as high as they can.

use itertools::Itertools;

use crate::base::control::Control;

pub(in crate::spares) struct Node {
    /// Each with the switch that it takes, and its cost.
    pub slots: Vec<(Option<usize>, f64)>,
}

pub(in crate::spares) struct Pair {
    pub ends: [usize; 2],
    /// By the first end's slot, and then the second's.
    pub costs: Vec<f64>,
}

struct Dual {
    nodes: Vec<Node>,
    pairs: Vec<Pair>,
    /// For each node, its pairs and which end of each it is.
    touching: Vec<Vec<(usize, usize)>>,
    /// For each pair and end, what is moved from the pair to that end, by slot.
    moved: Vec<[Vec<f64>; 2]>,
    /// The Lagrangian prices of taking each switch, and of taking any.
    prices: Vec<f64>,
    link_price: f64,
    links: f64,
    ports: f64,
    may_go_without: bool,
}

/// Each node takes one slot, no switch is taken more than `ports` times, and at most `links` are taken.
pub(in crate::spares) fn least_total(
    mut nodes: Vec<Node>,
    mut pairs: Vec<Pair>,
    [links, ports]: [usize; 2],
    control: &Control,
) -> f64 {
    /// Entries worked on: about a tenth of a second.
    const WORK: usize = 12_000_000;
    const MOST_ROUNDS: usize = 300;
    /// In the mean spread of a pair's costs, at first and at last.
    const SMOOTHING: [f64; 2] = [0.1, 0.005];
    let spreads = pairs.iter().filter_map(|pair| pair.costs.iter().copied().minmax().into_option());
    let unit = spreads.map(|(low, high)| high - low).sum::<f64>() / pairs.len() as f64;
    pairs.retain(|pair| !absorb(pair, &mut nodes));
    let rounds = (WORK / pairs.iter().map(|pair| pair.costs.len()).sum::<usize>().max(1))
        .clamp(1, MOST_ROUNDS);
    let mut dual = Dual::new(nodes, pairs, links, ports);
    let mut best = dual.bound();
    for round in (0..rounds).take_while(|_| unit > 0.0 && !control.is_overdue()) {
        let progress = (round + 1) as f64 / rounds as f64;
        dual.ascend(unit * SMOOTHING[0] * (SMOOTHING[1] / SMOOTHING[0]).powf(progress));
        if (rounds - round) % 8 == 1 {
            best = best.max(dual.bound());
        }
    }
    best
}

/// Moves a pair's costs to one of its ends, if the other has no bearing on them.
fn absorb(pair: &Pair, nodes: &mut [Node]) -> bool {
    let rows = pair.costs.chunks(nodes[pair.ends[1]].slots.len());
    let (end, costs) = if rows.clone().all_equal() {
        (1, rows.take(1).flatten().copied().collect_vec())
    } else if rows.clone().all(|row| row.iter().all_equal()) {
        (0, rows.map(|row| row[0]).collect())
    } else {
        return false;
    };
    nodes[pair.ends[end]].slots.iter_mut().zip(costs).for_each(|(slot, cost)| slot.1 += cost);
    true
}

fn soft_least(values: impl Iterator<Item = f64> + Clone, smoothing: f64) -> f64 {
    /// A term this many smoothings above the least adds nothing that matters.
    const NEGLIGIBLE: f64 = 10.0;
    let least = values.clone().fold(f64::INFINITY, f64::min);
    let gaps = values.map(|value| (value - least) / smoothing).filter(|&gap| gap < NEGLIGIBLE);
    least - smoothing * gaps.map(|gap| (-gap).exp()).sum::<f64>().ln()
}

impl Dual {
    fn new(nodes: Vec<Node>, pairs: Vec<Pair>, links: usize, ports: usize) -> Self {
        let mut touching = vec![Vec::new(); nodes.len()];
        for ((index, pair), end) in pairs.iter().enumerate().cartesian_product(0..2) {
            touching[pair.ends[end]].push((index, end));
        }
        let moved = pairs
            .iter()
            .map(|pair| pair.ends.map(|end| vec![0.0; nodes[end].slots.len()]))
            .collect();
        Self {
            prices: vec![0.0; nodes.len()],
            link_price: 0.0,
            links: links as f64,
            ports: ports as f64,
            may_go_without: nodes
                .iter()
                .any(|node| node.slots.len() > 1 && node.slots[0].0.is_none()),
            nodes,
            pairs,
            touching,
            moved,
        }
    }

    fn own_costs(&self, node: usize) -> Vec<f64> {
        let price =
            |taken: Option<usize>| taken.map_or(0.0, |it| self.prices[it] + self.link_price);
        self.nodes[node].slots.iter().map(|&(taken, cost)| cost + price(taken)).collect()
    }

    /// A pair's costs at one slot of `end`, less what is moved to the other end.
    fn line(&self, pair: usize, end: usize, slot: usize) -> impl Iterator<Item = f64> + Clone {
        let width = self.moved[pair][1].len();
        let (start, step) = if end == 0 { (slot * width, 1) } else { (slot, width) };
        let costs = &self.pairs[pair].costs;
        self.moved[pair][1 - end]
            .iter()
            .enumerate()
            .map(move |(other, moved)| costs[start + other * step] - moved)
    }

    /// Each node in turn shares all that hangs on its slot evenly with its pairs. A switch that
    /// too many would then take grows dearer.
    fn ascend(&mut self, smoothing: f64) {
        let (mut wanted, mut links) = (vec![0.0; self.nodes.len()], 0.0);
        for node in 0..self.nodes.len() {
            let mut total = self.own_costs(node);
            for (&(pair, end), slot) in self.touching[node].iter().cartesian_product(0..total.len())
            {
                let least = soft_least(self.line(pair, end, slot), smoothing);
                self.moved[pair][end][slot] = least;
                total[slot] += least;
            }
            total.iter_mut().for_each(|total| *total /= (1 + self.touching[node].len()) as f64);
            for &(pair, end) in &self.touching[node] {
                self.moved[pair][end]
                    .iter_mut()
                    .zip(&total)
                    .for_each(|(moved, share)| *moved -= share);
            }
            let least = soft_least(total.iter().copied(), smoothing);
            for (taken, share) in self.nodes[node]
                .slots
                .iter()
                .zip(total)
                .filter_map(|(slot, it)| Some((slot.0?, it)))
            {
                let chance = ((least - share) / smoothing).exp();
                (wanted[taken], links) = (wanted[taken] + chance, links + chance);
            }
        }
        let step = |ratio: f64| 2.0 * smoothing * ratio.ln().clamp(-1.0, 1.0);
        let steps = wanted.into_iter().map(|it| step(it / self.ports)).collect_vec();
        self.prices
            .iter_mut()
            .zip(steps)
            .for_each(|(price, step)| *price = (*price + step).max(0.0));
        self.link_price += step((links + 1e-9) / (self.links + 1e-9));
        // Where a node may go without, a price below zero would bound only the fullest assignments.
        if self.may_go_without {
            self.link_price = self.link_price.max(0.0);
        }
    }

    fn bound(&self) -> f64 {
        let least = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::INFINITY, f64::min);
        let nodes = (0..self.nodes.len()).map(|node| {
            let moved = |slot: usize| {
                self.touching[node]
                    .iter()
                    .map(|&(pair, end)| self.moved[pair][end][slot])
                    .sum::<f64>()
            };
            least(
                &mut self
                    .own_costs(node)
                    .into_iter()
                    .enumerate()
                    .map(|(slot, cost)| cost + moved(slot)),
            )
        });
        let pairs = self.moved.iter().enumerate().map(|(pair, [first, _])| {
            least(
                &mut first
                    .iter()
                    .enumerate()
                    .flat_map(|(slot, moved)| self.line(pair, 0, slot).map(move |it| it - moved)),
            )
        });
        nodes.chain(pairs).sum::<f64>()
            - self.prices.iter().sum::<f64>() * self.ports
            - self.link_price * self.links
    }
}
