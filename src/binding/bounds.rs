//! Costs that no binding can beat, found in linear time.

use itertools::Itertools;

use super::problem::Problem;

impl Problem {
    /// The weight that must leave its switch, at the least distance between two switches.
    pub fn bound(&self) -> f64 {
        let (graph, room) = (&self.graph, self.chip.capacity * self.network.concentration() as f64);
        let mut partners = vec![Vec::new(); graph.len()];
        for &([a, b], weight) in &self.edges {
            partners[a as usize].push((weight, graph.loads[b as usize]));
            partners[b as usize].push((weight, graph.loads[a as usize]));
        }
        let (order, ends) = graph.breadth_first();
        let components = [0].into_iter().chain(ends).tuple_windows().map(|(from, to)| {
            let vertices = || order[from..to].iter().map(|&it| it as usize);
            // A connected graph on m switches has m - 1 edges between them.
            let switches = (vertices().map(|it| graph.loads[it]).sum::<f64>() / room).ceil();
            let weights = vertices().flat_map(|it| &partners[it]).map(|partner| partner.0);
            let spanning = weights.reduce(f64::min).unwrap_or(0.0) * (switches - 1.0).max(0.0);
            let stars =
                vertices().map(|it| left_outside(&mut partners[it], room - graph.loads[it]));
            spanning.max(stars.sum::<f64>() / 2.0)
        });
        // The cheapest link is a distance of 1.
        self.rounded_up(components.sum())
    }

    /// What every cost is a multiple of, or else 0.
    pub(super) fn grain(&self) -> f64 {
        let is_whole = self.edges.iter().all(|edge| edge.1.fract() == 0.0);
        if is_whole { self.distances.grain } else { 0.0 }
    }

    pub(super) fn rounded_up(&self, bound: f64) -> f64 {
        const ROUNDING: f64 = 1e-9;
        match self.grain() {
            0.0 => bound,
            grain => (bound * (1.0 - ROUNDING) / grain).ceil() * grain,
        }
    }
}

/// The least weight of the partners, each a weight and a load, that do not fit into `room`. A part of
/// one may count as inside.
fn left_outside(partners: &mut [(f64, f64)], mut room: f64) -> f64 {
    partners.sort_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
    let most = room;
    let outside = |&(weight, load): &(f64, f64)| {
        let inside = if load > most { 0.0 } else { load.min(room) };
        room -= inside;
        if inside == load { 0.0 } else { weight * (1.0 - inside / load) }
    };
    partners.iter().map(outside).sum()
}
