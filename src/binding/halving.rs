//! A first binding by dual recursive bisection (Pellegrini 1994): the chip and the graph are halved
//! together, and each cut leans toward the regions where its vertices' partners already are.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::bisection::{Cut, bisect};
use super::chip::Chip;
use super::graph::{Graph, Place};
use crate::base::control::{Control, Random};
use crate::base::sorting::InOrder;

/// The chip, halved again and again down to single places. The first region is the whole.
pub(super) struct Regions(Vec<Region>);

struct Region {
    places: Vec<Place>,
    /// The index of its first half, which the second follows.
    halves: Option<usize>,
}

/// A mean over a larger region is taken from about this many of its places.
const SAMPLE: usize = 61;

fn sample(places: &[Place]) -> impl Iterator<Item = Place> + Clone {
    // An odd stride meets every column of a grid whose width is a power of two.
    places.iter().copied().step_by((places.len() / SAMPLE) | 1)
}

fn mean_distance(chip: &Chip, from: &[Place], to: &[Place]) -> f32 {
    let sum =
        |from: Place| sample(to).map(|to| chip.distances_from(from)[usize::from(to)]).sum::<f32>();
    sample(from).map(sum).sum::<f32>() / (sample(from).count() * sample(to).count()) as f32
}

impl Regions {
    pub fn of(chip: &Chip) -> Self {
        let mut regions =
            vec![Region { places: (0..chip.places as Place).collect(), halves: None }];
        let mut next = 0;
        while let Some(region) = regions.get(next) {
            if region.places.len() > 1 {
                let halves = halves(chip, &region.places);
                regions[next].halves = Some(regions.len());
                regions.extend(halves.map(|places| Region { places, halves: None }));
            }
            next += 1;
        }
        Self(regions)
    }

    /// A binding that may still pass the capacity a little. A half may take the share `looseness`
    /// of the room that it has beyond an even split. Each cut is the best of `tries`.
    pub fn bind(
        &self,
        graph: &Graph,
        chip: &Chip,
        (looseness, tries): (f64, usize),
        random: &mut Random,
        control: &Control,
    ) -> Vec<Place> {
        let mut members = vec![Vec::new(); self.0.len()];
        members[0] = (0..graph.len() as u32).collect();
        let (mut homes, mut positions) = (vec![0; graph.len()], vec![0; graph.len()]);
        for (index, region) in self.0.iter().enumerate() {
            let vertices = std::mem::take(&mut members[index]);
            let Some(first) = region.halves.filter(|_| !vertices.is_empty()) else { continue };
            (0..).zip(&vertices).for_each(|(at, &vertex)| positions[vertex as usize] = at);
            let inside = |it: u32| (homes[it as usize] == index).then(|| positions[it as usize]);
            let part = graph.induced(&vertices, inside);
            let bias = self.bias(graph, chip, index, &vertices, &homes);
            let most = [first, first + 1].map(|half| {
                let places = self.0[half].places.len() as f64;
                let even = part.total_load() * places / region.places.len() as f64;
                let looseness = if places == 1.0 { 1.0 } else { looseness };
                even + looseness * (places * chip.capacity - even).max(0.0)
            });
            let in_time = (0..tries).take_while(|_| control.stopped().is_none());
            let cut = in_time.map(|_| bisect(&part, &bias, most, random)).reduce(Cut::better);
            // Out of time, it is cut in the vertices' own order, in which neighbours lie close.
            let sides = cut.map(|cut| cut.sides).unwrap_or_else(|| {
                let sums = part
                    .loads
                    .iter()
                    .scan(0.0, |sum, load| Some(std::mem::replace(sum, *sum + load) + load));
                sums.map(|sum| sum > most[0]).collect()
            });
            for (vertex, side) in vertices.into_iter().zip(sides) {
                homes[vertex as usize] = first + usize::from(side);
                members[first + usize::from(side)].push(vertex);
            }
        }
        homes.into_iter().map(|home| self.0[home].places[0]).collect()
    }

    /// What each vertex of a region pays for being in its second half, in the cost of a cut edge.
    fn bias(
        &self,
        graph: &Graph,
        chip: &Chip,
        region: usize,
        vertices: &[u32],
        homes: &[usize],
    ) -> Vec<f32> {
        let first = self.0[region].halves.expect("it is being halved");
        let halves = [first, first + 1].map(|half| self.0[half].places.as_slice());
        let apart = mean_distance(chip, halves[0], halves[1]).max(f32::MIN_POSITIVE);
        let mut leanings = FxHashMap::default();
        let mut leaning = |other: usize| {
            *leanings.entry(other).or_insert_with(|| {
                let [near, far] = halves.map(|it| mean_distance(chip, it, &self.0[other].places));
                if other == region { 0.0 } else { (far - near) / apart }
            })
        };
        let bias = |&vertex: &u32| {
            let (edges, rule) = (graph.edges(vertex as usize), graph.rules[vertex as usize]);
            // More than all its edges could gain keeps a vertex in the half that it is allowed in.
            let ban = || 1.0 + 4.0 * edges.iter().map(|edge| edge.weight).sum::<f32>();
            match halves.map(|half| half.iter().any(|&place| chip.allows(rule, place))) {
                [true, false] => ban(),
                [false, true] => -ban(),
                _ => edges.iter().map(|edge| edge.weight * leaning(homes[edge.to as usize])).sum(),
            }
        };
        vertices.iter().map(bias).collect()
    }
}

/// The places that are nearer to one of two central neighbours than to the other. On a mesh or a
/// torus that is a straight cut. Of several such cuts, the one with the most compact halves wins.
fn halves(chip: &Chip, places: &[Place]) -> [Vec<Place>; 2] {
    const CENTRES: usize = 4;
    const NEIGHBOURS: usize = 6;
    let distance = |a: Place, b: Place| chip.distances_from(a)[usize::from(b)];
    let spread =
        |&place: &Place| (places.iter().map(|&it| distance(place, it)).sum::<f32>(), place);
    let by_figure = |a: &(f32, Place), b: &(f32, Place)| a.0.total_cmp(&b.0);
    let centres = places.iter().map(spread).in_order_by(by_figure).map(|it| it.1).take(CENTRES);
    let cuts = centres.flat_map(|centre| {
        let others = places.iter().map(move |&it| (distance(centre, it), it));
        let neighbours = others.filter(|it| it.0 > 0.0).in_order_by(by_figure).take(NEIGHBOURS);
        neighbours.map(move |(_, neighbour)| {
            let leaning = |&it: &Place| (distance(it, centre) - distance(it, neighbour), it);
            let order = places.iter().map(leaning).in_order_by(by_figure).collect_vec();
            // Those that lean neither way go where they even out the halves.
            let before = order.partition_point(|it| it.0 < 0.0);
            let size = (order.len() / 2).clamp(before, order.partition_point(|it| it.0 <= 0.0));
            [&order[..size], &order[size..]].map(|half| half.iter().map(|it| it.1).collect_vec())
        })
    });
    let (first, second) = places.split_at(places.len() / 2);
    let looseness = |cut: &[Vec<Place>; 2]| {
        cut.iter().map(|half| mean_distance(chip, half, half) * half.len() as f32).sum::<f32>()
    };
    let cuts = cuts.chain([[first.to_vec(), second.to_vec()]]).map(|cut| (looseness(&cut), cut));
    cuts.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is always the plain cut").1
}
