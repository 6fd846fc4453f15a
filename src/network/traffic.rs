//! Who sends to whom: synthetic patterns, and listed flows.

use itertools::Itertools;

use super::{Mesh, Switch};
use crate::base::error::{Error, Result};

/// A synthetic traffic pattern. No switch sends to itself.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Traffic {
    /// Every switch sends to every other alike.
    #[default]
    Uniform,
    /// Each of these switches receives this share of all packets; the rest are uniform.
    Hotspot(Vec<(usize, f64)>),
    /// From row i, column j to row j, column i.
    Transpose,
    /// Mirrored in the other diagonal.
    Antitranspose,
    /// To the switch opposite, through the centre.
    Complement,
    /// To the switch whose index from 0 has the same bits in reverse.
    BitReversal,
}

impl Traffic {
    pub(crate) const ALL: [Self; 6] = [
        Self::Uniform,
        Self::Hotspot(Vec::new()),
        Self::Transpose,
        Self::Antitranspose,
        Self::Complement,
        Self::BitReversal,
    ];

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Hotspot(_) => "hotspot",
            Self::Transpose => "transpose",
            Self::Antitranspose => "antitranspose",
            Self::Complement => "complement",
            Self::BitReversal => "bit-reversal",
        }
    }

    /// The up to four switches round the centre: the middle four, or the middle one's neighbours.
    pub(crate) fn central_switches(grid: Mesh) -> Vec<usize> {
        let off_centre = |switch| {
            let (row, column) = grid.position(switch);
            (2 * row + 1).abs_diff(grid.rows()) + (2 * column + 1).abs_diff(grid.columns())
        };
        let around = grid.switches().filter(|&switch| off_centre(switch) > 0);
        around
            .min_set_by_key(|&switch| off_centre(switch))
            .into_iter()
            .map(Switch::number)
            .collect()
    }

    pub(crate) fn demand(&self, grid: Mesh) -> Result<Demand> {
        let (rows, columns, name) = (grid.rows(), grid.columns(), self.name());
        let permutation = |partner: &dyn Fn(usize, usize) -> Switch| {
            let flows = grid.switches().map(|from| {
                let (row, column) = grid.position(from);
                (from, partner(row, column), 1.0)
            });
            Demand::listed(grid.size(), flows.filter(|(from, to, _)| from != to))
        };
        match self {
            _ if grid.size() < 2 => Err(Error::input("a 1x1 network has no pair of switches")
                .of_setting("mesh")
                .help("give ⟦mesh⟧ a size with at least two")),
            Self::Uniform => Demand::spread(grid, &[]),
            Self::Hotspot(spots) if spots.is_empty() => {
                Err(Error::input("hotspot traffic has no hot spot").help("name at least one"))
            }
            Self::Hotspot(spots) => {
                Demand::spread(grid, spots).map_err(|it| it.of_setting("hotspot"))
            }
            Self::Transpose | Self::Antitranspose if rows != columns => {
                Err(Error::input(format!("{name} traffic needs a square network, not {grid}"))
                    .of_setting("traffic")
                    .help("give as many rows as columns, or use ⟦traffic complement⟧"))
            }
            Self::Transpose => permutation(&|row, column| grid.at(column, row)),
            Self::Antitranspose => {
                permutation(&|row, column| grid.at(rows - 1 - column, rows - 1 - row))
            }
            Self::Complement => {
                permutation(&|row, column| grid.at(rows - 1 - row, columns - 1 - column))
            }
            Self::BitReversal if !grid.size().is_power_of_two() => Err(Error::input(format!(
                "{name} traffic needs a power of two of switches, and {grid} has {}",
                grid.size()
            ))
            .of_setting("traffic")
            .help("give a size such as 4x4, 4x8 or 8x8")),
            Self::BitReversal => permutation(&|row, column| {
                let reversed = grid.at(row, column).index().reverse_bits();
                Switch::from_index(reversed >> (usize::BITS - grid.size().ilog2()))
            }),
        }
    }
}

/// Refuses hot spots that together would receive more than all packets.
pub(crate) fn check_hot_shares(spots: &[(usize, f64)]) -> Result<()> {
    const ROUNDING: f64 = 1e-9;
    let hot: f64 = spots.iter().map(|spot| spot.1).sum();
    if hot > 1.0 + ROUNDING {
        return Err(Error::input(format!("the hot spots' shares add up to {hot:.3}"))
            .help("they are shares of all packets: keep their sum at 1 or less"));
    }
    Ok(())
}

/// The share of all packets that each pair of switches has.
#[derive(Clone, Debug)]
pub(crate) enum Demand {
    /// For each switch, the share that it receives, evenly from all the others.
    Spread(Vec<f64>),
    /// For each switch, its senders and their shares.
    Listed(Vec<Vec<(Switch, f64)>>),
}

impl Demand {
    fn spread(grid: Mesh, spots: &[(usize, f64)]) -> Result<Self> {
        if let Some((switch, _)) = spots.iter().duplicates_by(|spot| spot.0).next() {
            return Err(Error::input(format!("switch {switch} is a hot spot twice"))
                .help("name it once, with its whole share"));
        }
        let hot: f64 = spots.iter().map(|spot| spot.1).sum();
        let mut shares = vec![(1.0 - hot).max(0.0) / grid.size() as f64; grid.size()];
        for &(switch, share) in spots {
            let what = format!("the share of hot spot {switch}");
            shares[grid.switch(switch)?.index()] +=
                crate::base::probability::check_probability(&what, share)?;
        }
        check_hot_shares(spots)?;
        Ok(Self::Spread(shares))
    }

    /// Flows between different switches, each with a volume above zero.
    pub fn listed(
        switches: usize,
        flows: impl Iterator<Item = (Switch, Switch, f64)> + Clone,
    ) -> Result<Self> {
        let total: f64 = flows.clone().map(|flow| flow.2).sum();
        if total <= 0.0 {
            return Err(Error::input(format!("this traffic has no flow on {switches} switches"))
                .of_setting("traffic")
                .help("choose other traffic, or a larger network"));
        }
        let mut senders = vec![Vec::new(); switches];
        flows.for_each(|(from, to, volume)| senders[to.index()].push((from, volume / total)));
        Ok(Self::Listed(senders))
    }

    /// The switches that send to `to`, each with the pair's share of all packets.
    pub fn senders(&self, to: Switch) -> impl Iterator<Item = (Switch, f64)> {
        match self {
            Self::Spread(shares) => {
                let each = shares[to.index()] / (shares.len() - 1) as f64;
                let all = (0..if each > 0.0 { shares.len() } else { 0 }).map(Switch::from_index);
                itertools::Either::Left(
                    all.filter(move |&from| from != to).map(move |from| (from, each)),
                )
            }
            Self::Listed(senders) => itertools::Either::Right(senders[to.index()].iter().copied()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_pair_the_right_switches() {
        let grid = Mesh::new(4, 4).unwrap();
        // The sender to switch 2, which is in row 0, column 1.
        for (traffic, sender) in [
            (Traffic::Transpose, 5),
            (Traffic::Antitranspose, 12),
            (Traffic::Complement, 15),
            (Traffic::BitReversal, 9),
        ] {
            let demand = traffic.demand(grid).unwrap();
            let senders = demand.senders(Switch::from_index(1)).map(|(from, _)| from.number());
            assert_eq!(senders.collect_vec(), [sender], "{traffic:?}");
        }
        assert_eq!(Traffic::central_switches(grid), [6, 7, 10, 11]);
        assert_eq!(Traffic::central_switches(Mesh::new(3, 3).unwrap()), [2, 4, 6, 8]);
    }
}
