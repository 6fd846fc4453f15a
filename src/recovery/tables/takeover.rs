//! Which spare core takes over from which core.

use itertools::Itertools;

use super::ConnectedComponent;
use crate::application::Core;
use crate::base::probability::rounded_rank;
use crate::design::{MappedDesign, Member, Roster};
use crate::network::Switch;
use crate::recovery::scheme::Move;

/// The cores with traffic that a connected component does not reach.
pub(super) struct Vacancies {
    /// Those that get a spare core. Where a kind has too few, they are its first.
    filled: Vec<Member>,
    /// The rest, in order.
    pub cut_off: Vec<Core>,
    /// The spare cores that it reaches, each with the switch that it uses.
    spares: Vec<(Member, Switch)>,
}

impl Vacancies {
    pub fn in_component(roster: &Roster, connected: &ConnectedComponent) -> Self {
        let spares = roster.members.iter().filter(|it| it.is_spare);
        let spares =
            spares.filter_map(|&it| Some((it, connected.attachment(it.own)?))).collect_vec();
        let (mut filled, mut cut_off, mut left) =
            (Vec::new(), Vec::new(), vec![0; roster.spares.len()]);
        spares.iter().for_each(|spare| left[spare.0.kind] += 1);
        let is_lost = |it: &&Member| !it.is_spare && connected.attachment(it.own).is_none();
        for &lost in roster.members.iter().filter(is_lost) {
            match &mut left[lost.kind] {
                0 => cut_off.push(lost.core),
                left => {
                    *left -= 1;
                    filled.push(lost);
                }
            }
        }
        Self { filled, cut_off, spares }
    }

    /// Up to `most` ways to fill them, and at least one. Those that keep the hop limits come first,
    /// and then the cheapest on shortest paths.
    pub fn cheapest(
        &self,
        design: &MappedDesign,
        connected: &ConnectedComponent,
        most: usize,
    ) -> Vec<Vec<Move>> {
        /// All the ways of seven spare cores, which take milliseconds to price.
        const MOST_WAYS: usize = 5040;
        if self.filled.is_empty() {
            return vec![Vec::new()];
        }
        let pricer = Pricer::new(self, design, connected);
        let mut ways = vec![Vec::new()];
        for vacancy in &self.filled {
            let extended = |way: &Vec<usize>| {
                let alike = self.spares.iter().positions(|it| it.0.kind == vacancy.kind);
                alike
                    .filter(|it| !way.contains(it))
                    .map(|it| [way, &[it][..]].concat())
                    .collect_vec()
            };
            ways = ways.iter().flat_map(extended).collect();
            // Past that many, only the cheapest beginnings go on.
            if ways.len() > MOST_WAYS {
                ways.sort_by_cached_key(|way| pricer.rank(way));
                ways.truncate((MOST_WAYS / self.spares.len()).max(1));
            }
        }
        ways.sort_by_cached_key(|way| pricer.rank(way));
        let moves = |way: Vec<usize>| {
            let pairs = self.filled.iter().zip(way);
            pairs
                .map(|(it, spare)| Move { core: it.core, spare: self.spares[spare].0.core })
                .collect()
        };
        ways.into_iter().take(most).map(moves).collect()
    }
}

/// Prices a way, which gives the first vacancies a position among the spare cores each.
struct Pricer<'a> {
    vacancies: &'a Vacancies,
    design: &'a MappedDesign,
    /// From each spare core, the hops to every switch.
    hops: Vec<Vec<Option<u32>>>,
    /// The flows that move, each with a vacancy at one end, and its other end.
    flows: Vec<(usize, usize, End)>,
}

#[derive(Clone, Copy)]
enum End {
    Stays(Switch),
    Vacancy(usize),
}

impl<'a> Pricer<'a> {
    fn new(
        vacancies: &'a Vacancies,
        design: &'a MappedDesign,
        connected: &ConnectedComponent,
    ) -> Self {
        let from =
            |switch: Switch| design.network.distances_from(switch, |it| connected.has_link(it));
        let end = |core: Core| {
            let stays = connected.attachment(design.terminals[core.index()]).map(End::Stays);
            stays.or_else(|| {
                vacancies.filled.iter().position(|it| it.core == core).map(End::Vacancy)
            })
        };
        let flows = design.flows().iter().enumerate().filter_map(|(index, flow)| {
            match [end(flow.from)?, end(flow.to)?] {
                [End::Vacancy(own), other] | [other, End::Vacancy(own)] => {
                    Some((index, own, other))
                }
                _ => None,
            }
        });
        let hops = vacancies.spares.iter().map(|spare| from(spare.1)).collect();
        Self { vacancies, design, hops, flows: flows.collect() }
    }

    /// The hops over the flows' limits, and then the cost.
    fn rank(&self, way: &[usize]) -> (usize, i64) {
        let priced = self.flows.iter().filter_map(|&(flow, own, other)| {
            let other = match other {
                End::Stays(switch) => switch,
                End::Vacancy(other) => self.vacancies.spares[*way.get(other)?].1,
            };
            let (flow, hops) =
                (&self.design.flows()[flow], self.hops[*way.get(own)?][other.index()]?);
            Some((flow.hops_over(hops as usize), flow.weight() * f64::from(hops)))
        });
        let (over, cost) = priced.fold((0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        (over, rounded_rank(cost))
    }
}
