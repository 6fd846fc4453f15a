//! What the user settles about a file that its content leaves open.

use super::{Decimal, Format, check_amount};
use crate::base::error::{Error, Result};

/// What the user has settled about a file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadOptions<'a> {
    pub format: Option<Format>,
    pub decimal: Option<Decimal>,
    /// The column or the attribute that holds the volume.
    pub volume: Option<&'a str>,
    /// Whether the nodes are tasks, whose loads are then read.
    pub tasks: bool,
    /// The column or the attribute that holds a task's load, or `none` for a load of 1 each.
    pub load: Option<&'a str>,
    /// Name the cores by their nodes' labels, and not by their ids.
    pub labels: bool,
    /// Divide a TGFF graph's volumes by its period.
    pub per_period: bool,
    /// The rows and columns of the mesh whose tiles a Noxim table numbers.
    pub tiles: Option<(usize, usize)>,
    /// Take the names in any format for such tiles.
    pub keep_tiles: bool,
    /// They turn the deadlines of a VPR file into hops.
    pub latencies: Option<Latencies>,
}

/// What a link and a router take, in seconds. A flow of h hops passes h links and h + 1 routers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Latencies {
    link: f64,
    router: f64,
}

impl Latencies {
    pub fn new(link: Option<f64>, router: Option<f64>) -> Result<Option<Self>> {
        const HINT: &str = "give both ⟦link-latency⟧ and ⟦router-latency⟧ in seconds, such as 1e-9";
        let (link, router) = match (link, router) {
            (None, None) => return Ok(None),
            (Some(link), Some(router)) => (link, router),
            _ => {
                let given = if link.is_some() { "link-latency" } else { "router-latency" };
                return Err(Error::input("a hop's latency needs both its parts")
                    .help(HINT)
                    .of_setting(given));
            }
        };
        for (what, seconds) in [("⟦link-latency⟧", link), ("⟦router-latency⟧", router)] {
            check_amount(what, seconds).map_err(|error| error.help(HINT))?;
        }
        if link + router == 0.0 {
            return Err(Error::input("a hop would take no time").help(HINT));
        }
        Ok(Some(Self { link, router }))
    }

    /// The most hops that meet a deadline.
    pub(super) fn hops_within(self, deadline: f64) -> Result<u32> {
        /// Keeps (3e-9 - 1e-9) / 2e-9 from rounding down to 0.
        const ROUNDING: f64 = 1e-9;
        match ((deadline - self.router) / (self.link + self.router) + ROUNDING) as u32 {
            0 => Err(Error::no_solution(format!(
                "it is impossible to meet a `latency_cons` of {deadline:e}: one hop takes {:.3e}",
                self.link + 2.0 * self.router
            ))
            .help("raise it, or check ⟦link-latency⟧ and ⟦router-latency⟧")),
            hops => Ok(hops),
        }
    }
}
