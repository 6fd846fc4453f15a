//! The channel dependency matrix of Moriam and Fettweis, and the path counts that its powers give.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::scenario::Setup;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::faults::FaultSet;
use crate::network::{Direction, Link, Switch};
use crate::routing::{Routing, Walker};

/// Which channel may be asked for right after which, under one set of faults.
pub(crate) struct Matrix<'a> {
    setup: &'a Setup,
    pub faults: FaultSet,
    /// Every link of the network. A faulty one keeps its row and its column, with no entry.
    pub channels: Vec<Link>,
    /// For each channel, the positions of those that may follow it.
    pub rows: Vec<Vec<usize>>,
}

/// The legal paths of one length that leave and arrive in given directions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PathCount {
    pub hops: usize,
    pub leaves: Direction,
    pub arrives: Direction,
    /// Exact up to 2^53.
    pub count: f64,
}

/// The legal paths between two switches.
#[derive(Debug)]
pub(crate) struct Paths {
    pub from: Switch,
    pub to: Switch,
    pub counts: Vec<PathCount>,
    /// The length at which counting stopped, if longer paths may exist.
    pub cut_at: Option<usize>,
    /// Whether the turn rules allow any path.
    pub reachable: bool,
    /// The hops that the routing's own packet takes, if it arrives.
    pub routed_hops: Option<usize>,
}

impl Paths {
    pub fn total(&self) -> f64 {
        self.counts.iter().map(|paths| paths.count).sum()
    }
}

impl<'a> Matrix<'a> {
    pub fn new(setup: &'a Setup, control: &Control) -> Result<Self> {
        if setup.routing == Routing::XyYx {
            return Err(Error::input("xy-yx has two dependency matrices, one for each order")
                .of_setting("routing")
                .help("ask for ⟦routing xy⟧ and ⟦routing yx⟧ in turn"));
        }
        let drawn = setup.draw(&mut control.random(0));
        let (network, faults) = (&setup.network, setup.faults.clone().and(drawn));
        let channels = network.links().collect_vec();
        let position = |link: Link| channels.partition_point(|other| other.index() < link.index());
        let row = |&held: &Link| {
            let arrival = Some(held.direction());
            let turns = setup.routing.turns(network.grid(), held.to, arrival);
            let open = |turn: &crate::routing::Move| turn.is_open(network.grid(), &faults, arrival);
            let turns = turns.filter(|turn| faults.passes(held, false) && open(turn));
            turns.map(|turn| position(turn.link)).collect()
        };
        let rows = channels.iter().map(row).collect();
        Ok(Self { setup, faults, channels, rows })
    }

    /// The working channels that the core on `from` can start a packet on.
    fn starts(&self, from: Switch) -> impl Iterator<Item = usize> {
        let first = self.channels.partition_point(|link| link.from < from);
        let own =
            (first..self.channels.len()).take_while(move |&at| self.channels[at].from == from);
        own.filter(move |&at| {
            self.faults.serves(from) && self.faults.passes(self.channels[at], false)
        })
    }

    /// The switches that some legal path leads to from `from`.
    fn reached_from(&self, from: Switch) -> FixedBitSet {
        let mut reached = FixedBitSet::with_capacity(self.setup.network.size());
        let mut seen = FixedBitSet::with_capacity(self.channels.len());
        let mut waiting = self.starts(from).collect_vec();
        while let Some(channel) = waiting.pop() {
            let end = self.channels[channel].to;
            reached.set(end.index(), self.faults.serves(end));
            waiting.extend(self.rows[channel].iter().filter(|&&next| !seen.put(next)));
        }
        reached
    }

    /// How many ordered pairs of working switches have a legal path, and how many there are.
    pub fn reachability(&self, control: &Control) -> Result<(usize, usize)> {
        let switches = self.setup.network.switches();
        let working = switches.filter(|&switch| self.faults.is_up(switch)).collect_vec();
        let each = parallel::try_map(working.len(), |index| {
            let from = working[index];
            control.stopped().map_or(Ok(()), |status| Err(super::stopped_early(status)))?;
            let reached = self.reached_from(from);
            Ok(working.iter().filter(|&&to| to != from && reached[to.index()]).count())
        });
        Ok((each?.into_iter().sum(), working.len() * working.len().saturating_sub(1)))
    }

    /// Counts the paths of up to `most_hops`, one power of the matrix for each hop.
    pub fn paths(&self, from: Switch, to: Switch, most_hops: usize) -> Paths {
        // Where turns form rings the counts grow without end, and must stay finite.
        const LARGEST_COUNT: f64 = 1e300;
        let (mut counts, mut cut_at) = (Vec::new(), None::<usize>);
        for start in self.starts(from).filter(|_| self.faults.serves(to)) {
            let (leaves, mut hops) = (self.channels[start].direction(), 0);
            let mut ways = vec![(start, 1.0)];
            let mut sums = vec![0.0; self.channels.len()];
            while !ways.is_empty() {
                if hops == most_hops || ways.iter().any(|&(_, count)| count > LARGEST_COUNT) {
                    cut_at = Some(cut_at.map_or(hops, |other| other.min(hops)));
                    break;
                }
                hops += 1;
                let mut touched = Vec::new();
                for &(channel, count) in &ways {
                    let (end, arrives) =
                        (self.channels[channel].to, self.channels[channel].direction());
                    counts.extend((end == to).then_some(PathCount {
                        hops,
                        leaves,
                        arrives,
                        count,
                    }));
                    for &next in &self.rows[channel] {
                        touched.extend((sums[next] == 0.0).then_some(next));
                        sums[next] += count;
                    }
                }
                ways = touched.into_iter().map(|at| (at, std::mem::take(&mut sums[at]))).collect();
            }
        }
        counts.retain(|count| cut_at.is_none_or(|cut| count.hops <= cut));
        counts.sort_by_key(|count| (count.hops, count.leaves, count.arrives));
        let routed_hops = Walker { faults: &self.faults, ..self.setup.walker() }.walk(from, to);
        Paths {
            from,
            to,
            counts,
            cut_at,
            reachable: self.reached_from(from)[to.index()],
            routed_hops,
        }
    }
}
