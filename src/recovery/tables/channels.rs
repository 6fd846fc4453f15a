//! The working links of a connected component, numbered without gaps, and the traffic that they
//! must carry.

use std::ops::Range;

use crate::base::sorting;
use crate::design::{MappedDesign, TableShape};
use crate::network::{Link, Network, Switch};

/// A flow that the connected component can carry.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub flow: usize,
    /// The receiving core. Flows to one core share their tables' rows, so once two have taken the
    /// same channel, or entered at the same switch, they stay together.
    pub destination: usize,
    pub entry: Switch,
    pub exit: Switch,
    /// Its volume, as a share of the heaviest flow's.
    pub volume: f64,
    /// Its hop limit, which is `u32::MAX` if it has none.
    pub max_hops: usize,
}

/// One percent more hops must take four percent off the busiest link. On damaged meshes, 0.1 left
/// that link up to a fifth heavier, and 0.5 lengthened the paths for no further gain.
pub(super) const WEIGHT_OF_PEAK: f64 = 0.25;

/// For each demand, the channels that it takes.
pub(super) type Walks = Vec<Vec<u32>>;

pub(super) struct Channels<'a> {
    pub network: &'a Network,
    /// Whether a table looks at the destination alone, so that flows to one core stay together once
    /// they have met at a switch.
    pub joins_at_switches: bool,
    /// In the order of the switches that they leave.
    links: Vec<Link>,
    /// For each switch the first channel that leaves it, and at the end their number.
    starts: Vec<u32>,
}

impl<'a> Channels<'a> {
    /// `usable` must hold for a link and its reverse alike.
    pub fn new(design: &'a MappedDesign, usable: impl Fn(Link) -> bool) -> Self {
        let network = &design.network;
        let (mut links, mut starts) = (Vec::new(), vec![0]);
        for from in network.switches() {
            links.extend(network.links_from(from).iter().copied().filter(|&link| usable(link)));
            starts.push(links.len() as u32);
        }
        let joins_at_switches = design.settings.table_shape == TableShape::Destination;
        Self { network, joins_at_switches, links, starts }
    }

    /// The row of a destination's tables that a packet reads at `at`, where it came by `held` or
    /// enters the network. It is below [`Channels::rows`].
    #[inline]
    pub fn row(&self, held: Option<u32>, at: Switch) -> usize {
        held.filter(|_| !self.joins_at_switches).map_or(self.count() + at.index(), |it| it as usize)
    }

    pub fn rows(&self) -> usize {
        self.count() + self.network.size()
    }

    /// The rows that a walk reads, each with the channel that it names.
    pub fn rows_along(&self, walk: &[u32]) -> impl Iterator<Item = (usize, u32)> {
        let held = std::iter::once(None).chain(walk.iter().copied().map(Some));
        held.zip(walk).map(|(held, &next)| (self.row(held, self.link(next).from), next))
    }

    /// Whether a walk that has taken the channels `back` may go on to `to`. It may pass a switch
    /// twice only if the tables can tell the two visits apart.
    #[inline]
    pub fn may_visit(&self, to: Switch, mut back: impl Iterator<Item = u32>) -> bool {
        !self.joins_at_switches || back.all(|channel| self.link(channel).from != to)
    }

    pub fn count(&self) -> usize {
        self.links.len()
    }

    #[inline]
    pub fn link(&self, channel: u32) -> Link {
        self.links[channel as usize]
    }

    #[inline]
    pub fn leaving(&self, switch: Switch) -> Range<u32> {
        self.starts[switch.index()]..self.starts[switch.index() + 1]
    }

    pub fn between(&self, from: Switch, to: Switch) -> Option<u32> {
        self.leaving(from).find(|&channel| self.link(channel).to == to)
    }

    /// The channels that can follow `held`, which leaves out the one straight back.
    #[inline]
    pub fn onward(&self, held: u32) -> impl Iterator<Item = u32> {
        let Link { from, to, .. } = self.link(held);
        self.leaving(to).filter(move |&next| self.link(next).to != from)
    }

    /// Every turn at `switch`, straight on too, as the channel in and the channel out.
    pub fn turns_at(&self, switch: Switch) -> impl Iterator<Item = (u32, u32)> {
        let arriving =
            self.leaving(switch).filter_map(move |out| self.between(self.link(out).to, switch));
        arriving.flat_map(|held| self.onward(held).map(move |next| (held, next)))
    }

    /// The hops from `root` to each switch of the connected component.
    pub fn depths(&self, root: Switch) -> Vec<Option<u32>> {
        self.network.distances_from(root, |link| self.between(link.from, link.to).is_some())
    }

    /// A path's channels, if they all work.
    pub fn along(&self, path: &[Switch]) -> Option<Vec<u32>> {
        path.windows(2).map(|hop| self.between(hop[0], hop[1])).collect()
    }

    pub fn passed(&self, entry: Switch, walk: &[u32]) -> impl Iterator<Item = Switch> {
        std::iter::once(entry).chain(walk.iter().map(|&channel| self.link(channel).to))
    }

    pub fn switches(&self, entry: Switch, walk: &[u32]) -> Vec<Switch> {
        self.passed(entry, walk).collect()
    }

    pub fn loads(&self, demands: &[Demand], walks: &[Vec<u32>]) -> Vec<f64> {
        let mut loads = vec![0.0; self.count()];
        demands
            .iter()
            .zip(walks)
            .for_each(|(demand, walk)| add_load(&mut loads, walk, demand.volume));
        loads
    }

    /// What routings are compared by: less is shorter and more even.
    pub fn badness(&self, loads: &[f64]) -> f64 {
        let (total, peak) = (loads.iter().sum::<f64>(), loads.iter().copied().fold(0.0, f64::max));
        total.ln() + WEIGHT_OF_PEAK * peak.ln()
    }
}

#[inline]
pub(super) fn add_load(loads: &mut [f64], walk: &[u32], volume: f64) {
    walk.iter().for_each(|&channel| loads[channel as usize] += volume);
}

/// For each receiving core that has any, the positions of its demands, the heaviest first.
pub(super) fn by_destination(demands: &[Demand]) -> Vec<Vec<usize>> {
    let cores = demands.iter().map(|demand| demand.destination + 1).max().unwrap_or(0);
    let mut groups = vec![Vec::new(); cores];
    demands.iter().enumerate().for_each(|(index, demand)| groups[demand.destination].push(index));
    groups.retain(|group| !group.is_empty());
    for group in &mut groups {
        sorting::sort_by(group, |&a, &b| demands[b].volume.total_cmp(&demands[a].volume));
    }
    groups
}
