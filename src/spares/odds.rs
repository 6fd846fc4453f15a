//! How likely each component is to fail, in the form that the searches read.

use itertools::Itertools;

use crate::base::probability::Chance;
use crate::faults::Component;
use crate::network::{Link, Network, Switch, Terminal};
use crate::reliability::FailureModel;

/// Cores and interfaces are left out: no spare link helps against their faults.
pub(crate) struct Odds {
    /// Each switch's odds of failing against working.
    switches: Vec<f64>,
    /// Each link's chance, by [`Link::index`].
    links: Vec<Chance>,
    /// Each spare link's chance, by the terminal of its core.
    spare_links: Vec<Chance>,
    /// Whether any link or spare link can fail.
    pub links_fail: bool,
}

impl Odds {
    pub fn new(network: &Network, failures: &FailureModel) -> Self {
        let chances = |all: Vec<Component>| failures.chances(&all, failures.hours, None);
        let mut links = vec![Chance::CERTAIN; network.link_slots()];
        for (link, chance) in
            network.links().zip(chances(network.links().map(Component::Link).collect()))
        {
            links[link.index()] = chance;
        }
        let spare_links = chances(network.terminals().map(Component::SpareLink).collect());
        let links_fail = links.iter().chain(&spare_links).any(|chance| chance.fails > 0.0);
        // Where nothing can fail all assignments tie; just inside, the ranking still means
        // something.
        let least = if links_fail { 0.0 } else { 1e-12 };
        // A switch that is sure to fail has endless odds, and their product must fit a float.
        let most = 10.0_f64.powf((280.0 / network.size().min(64) as f64).min(15.0));
        let switches = chances(network.switches().map(Component::Switch).collect());
        let switches =
            switches.iter().map(|it| (it.fails / it.works).clamp(least, most)).collect_vec();
        Self { switches, links, spare_links, links_fail }
    }

    /// The same with no switch likelier to fail than it is, for a bound.
    pub(super) fn unraised(mut self, network: &Network, failures: &FailureModel) -> Self {
        for (odds, switch) in self.switches.iter_mut().zip(network.switches()) {
            let chance = failures.chance(Component::Switch(switch));
            *odds = odds.min(chance.fails / chance.works);
        }
        self
    }

    pub(super) fn against(&self, switch: Switch) -> f64 {
        self.switches[switch.index()]
    }

    pub(super) fn switch(&self, switch: Switch) -> Chance {
        let odds = self.against(switch);
        Chance { works: 1.0 / (1.0 + odds), fails: odds / (1.0 + odds) }
    }

    pub(super) fn link(&self, link: Link) -> Chance {
        self.links[link.index()]
    }

    /// The chance that a link and the link back both work.
    pub(super) fn both_ways(&self, network: &Network, link: Link) -> Chance {
        self.link(link).and(self.link(network.reverse(link)))
    }

    pub fn spare_link(&self, own: Terminal) -> Chance {
        self.spare_links[own.index()]
    }

    /// About the chance of one pair of faults, which sets the scale of the differences between
    /// assignments.
    pub fn one_pair(&self) -> f64 {
        let odds = self.switches.iter().sum::<f64>() / self.switches.len() as f64;
        let link = self.links.iter().map(|link| link.fails).sum::<f64>() / self.links.len() as f64;
        let switch = odds / (1.0 + odds);
        (switch.max(link * link) * (switch + link)).max(f64::MIN_POSITIVE)
    }
}
