//! Eqs. 1-30 of Valinataj et al. (2009), as printed, for the cases that the paper covers.

use super::scenario::{Load, Setup};
use crate::base::probability::Chance;
use crate::faults::Bypass;
use crate::network::Traffic;
use crate::routing::Routing;

/// A figure by the paper's equations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Formula {
    pub value: f64,
    /// Where the paper gives it: `Eq. 9`, or `text` for a formula without a number.
    pub source: &'static str,
}

fn by(source: &'static str, value: f64) -> Option<Formula> {
    Some(Formula { value, source })
}

/// Eq. 28: the cycles from the head's start to the tail's arrival, in an empty network.
pub(crate) fn zero_load_latency(hops: f64, router_cycles: f64, packet_flits: f64) -> f64 {
    router_cycles * (hops + 1.0) + hops + packet_flits + 1.0
}

/// Eq. 1.
fn path_reliability(hops: f64, [switch, link, interface]: [f64; 3]) -> f64 {
    link.powf(hops) * switch.powf(hops + 1.0) * interface * interface
}

/// Eqs. 10 and 11: either of two independent faults.
fn twice(once: f64) -> f64 {
    2.0 * once - once * once
}

/// The paper's view of a scenario: a few mean path lengths, from which all else follows.
pub(super) struct Paper<'a> {
    setup: &'a Setup,
    traffic: &'a Traffic,
    torus: bool,
    /// The side of the network. Only Eqs. 2 and 3 hold where it is not square.
    n: Option<f64>,
}

impl<'a> Paper<'a> {
    pub fn new(setup: &'a Setup) -> Option<Self> {
        let Load::Pattern(traffic) = &setup.load else { return None };
        let (topology, grid) = (setup.network.grid().topology, setup.network.grid().mesh);
        let n = (grid.rows() == grid.columns()).then_some(grid.rows() as f64);
        // The paper has formulas for the mesh and the torus alone.
        let [rows_wrap, columns_wrap] = topology.rings();
        (!topology.has_diagonals() && rows_wrap == columns_wrap).then(|| Self {
            setup,
            traffic,
            torus: topology.is_wrapped(),
            n,
        })
    }

    fn is_transpose(&self) -> bool {
        matches!(self.traffic, Traffic::Transpose | Traffic::Antitranspose)
    }

    /// `odd` on a torus of odd side, and `odd + extra` on one of even side.
    fn by_parity(&self, odd: f64, extra: f64) -> f64 {
        odd + extra * f64::from(self.setup.network.grid().mesh.rows().is_multiple_of(2))
    }

    /// Eqs. 15 and 16. `toward` is the mean length to a hot spot, from its sum of hops along a row
    /// and a column.
    fn with_hot_spots(&self, uniform: f64, toward: impl Fn(f64) -> f64) -> f64 {
        let Traffic::Hotspot(spots) = self.traffic else { return uniform };
        let side = self.setup.network.grid().mesh.rows();
        let along = |at: usize| (0..side).map(|other| other.abs_diff(at)).sum::<usize>();
        let cross =
            |number: usize| (along((number - 1) / side) + along((number - 1) % side)) as f64;
        let shifts = spots.iter().map(|&(at, share)| share * (toward(cross(at)) - uniform));
        uniform + shifts.sum::<f64>()
    }

    /// APL, the average path length.
    pub fn length(&self) -> Option<Formula> {
        let grid = self.setup.network.grid().mesh;
        if *self.traffic == Traffic::Uniform && !self.torus {
            return by("Eq. 2", (grid.rows() + grid.columns()) as f64 / 3.0);
        }
        let n = self.n?;
        match (self.traffic, self.torus) {
            (Traffic::BitReversal, _) => None,
            (Traffic::Complement, false) => by("text", n),
            (Traffic::Complement, true) => by("text", n / 2.0),
            (_, false) if self.is_transpose() => by("Eqs. 17, 18", 2.0 * (n + 1.0) / 3.0),
            (_, true) if self.is_transpose() => {
                by("Eq. 25", self.by_parity((n + 1.0) / 2.0, 0.5 / (n - 1.0)))
            }
            (_, true) => by("Eq. 21", self.by_parity(n / 2.0, 0.5 * n / (n * n - 1.0))),
            (_, false) => by(
                "Eqs. 14, 15",
                self.with_hot_spots(2.0 * n / 3.0, |cross| n * cross / (n * n - 1.0)),
            ),
        }
    }

    /// The mean length between switches of one row or column.
    pub fn one_way_length(&self) -> Option<Formula> {
        let n = self.n?;
        match (self.traffic, self.torus) {
            (Traffic::Uniform | Traffic::Hotspot(_), true) => {
                by("Eq. 22", self.by_parity((n + 1.0) / 4.0, 0.25 / (n - 1.0)))
            }
            (Traffic::Uniform, false) => by("Eq. 5", (n + 1.0) / 3.0),
            (Traffic::Hotspot(_), false) => by(
                "Eq. 16",
                self.with_hot_spots((n + 1.0) / 3.0, |cross| cross / (2.0 * (n - 1.0))),
            ),
            _ => None,
        }
    }

    /// The mean length between all other switches.
    pub fn two_way_length(&self) -> Option<Formula> {
        if self.is_transpose() {
            return self.length();
        }
        let (n, all, one_way) = (self.n?, self.length()?.value, self.one_way_length()?.value);
        by("Eq. 7", ((n + 1.0) * all - 2.0 * one_way) / (n - 1.0))
    }

    /// The shares of the packets that have one way, and two.
    fn shares(&self) -> Option<(f64, f64)> {
        self.n.map(|n| (2.0 / (n + 1.0), (n - 1.0) / (n + 1.0)))
    }

    /// APR, the average path reliability.
    pub fn path_reliability(&self, chances: [Chance; 3]) -> Option<Formula> {
        if !self.setup.named.is_empty() || self.setup.faults.bypass != Bypass::None {
            return None;
        }
        let reliabilities @ [switch, link, interface] = chances.map(|chance| chance.works);
        let either_way = || {
            let hops = self.two_way_length()?.value;
            let one_fails = 1.0 - switch.powf(hops - 1.0) * link.powf(hops);
            Some((switch * interface).powi(2) * (1.0 - one_fails * one_fails))
        };
        match self.setup.routing {
            Routing::Xy | Routing::Yx => by(
                if self.is_transpose() { "Eqs. 1, 19" } else { "Eqs. 1, 3" },
                path_reliability(self.length()?.value, reliabilities),
            ),
            Routing::XyYx if self.is_transpose() => by("Eq. 20", either_way()?),
            Routing::XyYx => {
                let (one, two) = self.shares()?;
                let straight = path_reliability(self.one_way_length()?.value, reliabilities);
                by("Eqs. 4, 6", one * straight + two * either_way()?)
            }
            _ => None,
        }
    }

    /// PDP, the packet drop probability, for one or two random faults of one kind.
    pub fn drop_probability(&self) -> Option<Formula> {
        let (n, setup) = (self.n.filter(|_| self.setup.named.is_empty())?, self.setup);
        if setup.random[0] > 0 && setup.faults.bypass != Bypass::None {
            return self.drop_with_bypass(n);
        }
        let (xy, xy_yx) = (self.drop_of_xy(n), self.drop_of_xy_yx(n));
        let between = |source, less: f64| {
            let weight = 0.5 - less / (n + 1.0);
            by(source, weight * xy?.value + (1.0 - weight) * xy_yx?.value)
        };
        match (setup.routing, setup.random) {
            (Routing::Xy | Routing::Yx | Routing::XyYx, [0, 0, 1]) => by("text", 2.0 / (n * n)),
            (Routing::Xy | Routing::Yx | Routing::XyYx, [0, 0, 2]) => {
                by("text", 4.0 / (n * n) - 1.0 / n.powi(4))
            }
            (Routing::Xy | Routing::Yx, _) => xy,
            (Routing::XyYx, _) => xy_yx,
            (_, random) if random.iter().sum::<usize>() != 1 => None,
            (Routing::WestFirst | Routing::NorthLast, _) => between("Eq. 26, as a minimum", 0.5),
            (Routing::NegativeFirst, _) => between("Eq. 27, as a minimum", 1.0),
            (Routing::MinimalAdaptive, _) => by("text, as a minimum", xy_yx?.value),
            _ => None,
        }
    }

    fn links(&self, n: f64) -> f64 {
        4.0 * n * if self.torus { n } else { n - 1.0 }
    }

    fn drop_of_xy(&self, n: f64) -> Option<Formula> {
        let hops = self.length()?.value;
        let (by_link, by_switch) = (hops / self.links(n), (hops + 1.0) / (n * n));
        match self.setup.random {
            [0, 1, 0] => by("text", by_link),
            [1, 0, 0] => by("text", by_switch),
            [0, 2, 0] => by("Eq. 10", twice(by_link)),
            [2, 0, 0] => by("Eq. 11", twice(by_switch)),
            _ => None,
        }
    }

    fn drop_of_xy_yx(&self, n: f64) -> Option<Formula> {
        let switches = n * n;
        if self.is_transpose() {
            return match self.setup.random {
                [0, 1, 0] => by("text", 0.0),
                [1, 0, 0] => by("text", 2.0 / switches),
                _ => None,
            };
        }
        let (one, two) = self.shares()?;
        let (straight, cornered) = (self.one_way_length()?.value, self.two_way_length()?.value);
        let (q1, q2) = (straight / self.links(n), cornered / self.links(n));
        let (q3, q4) = ((straight + 1.0) / switches, (cornered - 1.0) / switches);
        let q5 = 4.0 / switches - 1.0 / (switches * switches);
        match self.setup.random {
            [0, 1, 0] => by(if self.torus { "Eq. 23" } else { "Eq. 8" }, one * q1),
            [1, 0, 0] => {
                by(if self.torus { "Eq. 24" } else { "Eq. 9" }, one * q3 + two * 2.0 / switches)
            }
            [0, 2, 0] => {
                by("Eq. 12", one * twice(q1) + two * 2.0 * q2 * q2 + 8.0 * one * q1 * two * q2)
            }
            [2, 0, 0] => by(
                "Eq. 13",
                one * twice(q3) + two * (2.0 * q4 * q4 + q5) + 2.0 * one * q3 * two * q4,
            ),
            _ => None,
        }
    }

    fn drop_with_bypass(&self, n: f64) -> Option<Formula> {
        if self.setup.random != [1, 0, 0] || *self.traffic != Traffic::Uniform {
            return None;
        }
        match (self.setup.routing, self.setup.faults.bypass) {
            (Routing::XyYx, Bypass::Through) => by("text", 2.0 / (n * n)),
            (Routing::XyYx, _) => None,
            (_, Bypass::Through) => by("Eq. 29", (3.0 * n + 1.0) / (n * n * (n + 1.0))),
            _ => by("Eq. 30", (n - 1.0) / (n * n * (n + 1.0))),
        }
    }
}
