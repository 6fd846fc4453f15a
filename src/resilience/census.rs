//! Exact figures by counting, for routings whose source fixes the whole path.
//!
//! The chance that a path works depends only on how many components it needs. So the pairs are
//! sorted into a few classes, and any number of faults costs the same as one.

use itertools::iproduct;

use super::odds::Odds;
use super::scenario::Setup;
use crate::base::control::{Control, Status};
use crate::base::parallel;
use crate::faults::{Bypass, Component};
use crate::network::{Switch, Terminal};

/// What decides the fate of a pair of switches.
#[derive(Clone, Copy)]
struct Class {
    hops: usize,
    /// Whether its path has a corner, so that XY and YX share only their ends.
    two_way: bool,
    /// How many of its own two switches the named faults leave.
    ends_up: usize,
    /// How many of its paths they leave. An adaptive routing counts 1 if the interfaces work.
    paths: usize,
}

impl Class {
    /// Every class of up to `most_hops`, in the order of [`Class::index`].
    fn all(most_hops: usize) -> impl Iterator<Item = Self> {
        iproduct!(0..=most_hops, [false, true], 0..3, 0..3)
            .map(|(hops, two_way, ends_up, paths)| Self { hops, two_way, ends_up, paths })
    }

    fn index(self) -> usize {
        ((2 * self.hops + usize::from(self.two_way)) * 3 + self.ends_up) * 3 + self.paths
    }

    fn of(setup: &Setup, from: Switch, to: Switch) -> Self {
        let (network, faults) = (&setup.network, &setup.faults);
        let legs = network.grid().legs(network.grid().offset(from, to));
        let (hops, legs) = legs.fold((0, 0), |(hops, legs), leg| (hops + leg.hops, legs + 1));
        let paths = if setup.routing.is_adaptive() {
            usize::from(
                faults.works(Component::Interface(Terminal::sole(from)))
                    && faults.works(Component::Interface(Terminal::sole(to))),
            )
        } else if faults.is_empty() {
            setup.routing.orders().len()
        } else {
            setup.walker().working_orders(from, to).count()
        };
        let ends_up = usize::from(faults.is_up(from)) + usize::from(faults.is_up(to));
        Self { hops, two_way: legs == 2, ends_up, paths: paths.min(legs) }
    }
}

/// The traffic's share of each class.
pub(super) struct Census {
    classes: Vec<(Class, f64)>,
    bypass: Bypass,
}

impl Census {
    pub fn take(setup: &Setup, control: &Control) -> Result<Self, Status> {
        // Fixed pieces, added in order, give the same sums on any number of threads.
        const PIECE: usize = 64;
        let grid = setup.network.grid().mesh;
        let classes = || Class::all(grid.rows() + grid.columns());
        let count_piece = |piece: usize| {
            let mut shares = vec![0.0; classes().count()];
            for to in grid.switches().skip(piece * PIECE).take(PIECE) {
                control.stopped().map_or(Ok(()), Err)?;
                for (from, share) in setup.demand.senders(to) {
                    shares[Class::of(setup, from, to).index()] += share;
                }
            }
            Ok(shares)
        };
        let pieces = parallel::try_map::<_, Status>(grid.size().div_ceil(PIECE), count_piece)?;
        let share = |class: Class| pieces.iter().map(|piece| piece[class.index()]).sum::<f64>();
        let classes = classes().map(|class| (class, share(class))).filter(|class| class.1 > 0.0);
        Ok(Self { classes: classes.collect(), bypass: setup.faults.bypass })
    }

    fn mean(&self, value: impl Fn(Class) -> f64) -> f64 {
        let total: f64 = self.classes.iter().map(|class| class.1).sum();
        self.classes.iter().map(|&(class, share)| share * value(class)).sum::<f64>() / total
    }

    pub fn mean_hops(&self) -> f64 {
        self.mean(|class| class.hops as f64)
    }

    /// The mean hops of the pairs with two ways, or with one, if there are any.
    pub fn mean_hops_of(&self, two_way: bool) -> Option<f64> {
        let among = |class: Class| f64::from(class.two_way == two_way);
        let share = self.mean(among);
        (share > 0.0).then(|| self.mean(|class| among(class) * class.hops as f64) / share)
    }

    /// The chance that both of a packet's own switches work.
    pub fn ends_work(&self, [switch, ..]: [Odds; 3]) -> f64 {
        self.mean(|class| f64::from(class.ends_up == 2)) * switch.all_work(2)
    }

    /// The chance that a packet is lost.
    pub fn drop_probability(&self, odds: [Odds; 3]) -> f64 {
        let needs_ends = self.bypass != Bypass::Local;
        self.mean(|class| 1.0 - self.delivery(class, odds, if needs_ends { 2 } else { 0 }))
    }

    /// The share delivered among the packets whose own switches work, if any do.
    pub fn resilience(&self, odds: [Odds; 3]) -> Option<f64> {
        let delivered =
            |class: Class| f64::from(class.ends_up == 2) * self.delivery(class, odds, 2);
        let working = self.ends_work(odds);
        (working > 0.0).then(|| (self.mean(delivered) / working).min(1.0))
    }

    /// The chance that one of the class's paths works, with `ends` of its own switches.
    fn delivery(&self, class: Class, [switch, link, interface]: [Odds; 3], ends: usize) -> f64 {
        let inner = match self.bypass {
            Bypass::None => class.hops - 1,
            _ => usize::from(class.two_way),
        };
        let work =
            |paths| switch.all_work(ends + paths * inner) * link.all_work(paths * class.hops);
        let either = match class.paths {
            0 => 0.0,
            1 => work(1),
            _ => 2.0 * work(1) - work(2),
        };
        (either * interface.all_work(2)).min(1.0)
    }
}
