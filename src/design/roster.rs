//! Which cores count for a design's survival, and how many of each kind it can afford to lose.

use itertools::Itertools;

use super::MappedDesign;
use crate::application::Core;
use crate::base::probability::Chance;
use crate::network::{ByTerminal, Network, Terminal};

/// A design survives if one connected component misses no more members of any kind than that kind
/// has spare cores.
#[derive(Clone)]
pub(crate) struct Roster {
    /// The cores with traffic and then the spare ones, in order.
    pub members: Vec<Member>,
    /// Each kind's spare cores. Kind 0 has none, and takes in all the kinds that have none.
    pub spares: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub core: Core,
    pub own: Terminal,
    pub kind: usize,
    pub is_spare: bool,
}

impl Roster {
    pub fn of(design: &MappedDesign) -> Self {
        let (busy, kinds) = (design.busy_cores(), &design.settings.kinds);
        let cores = (0..design.cores()).map(Core::from_index);
        let spared = cores.clone().filter(|&it| design.is_spare(it)).map(|it| kinds.get(&it));
        let spared = spared.unique().collect_vec();
        let mut spares = vec![0; 1 + spared.len()];
        let members = cores.zip(&design.terminals).filter_map(|(core, &own)| {
            let kind = spared.iter().position(|&it| it == kinds.get(&core)).map_or(0, |it| it + 1);
            let is_spare = design.is_spare(core);
            spares[kind] += usize::from(is_spare);
            (is_spare || busy[own].is_some()).then_some(Member { core, own, kind, is_spare })
        });
        Self { members: members.collect(), spares }
    }

    /// For each terminal, whether its core is a member.
    pub fn by_terminal(&self, network: &Network) -> ByTerminal<bool> {
        let mut is_member = network.by_terminal(false);
        self.members.iter().for_each(|member| is_member[member.own] = true);
        is_member
    }

    /// The cores with traffic that a spare one could replace.
    pub fn covered(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|it| it.kind > 0 && !it.is_spare)
    }

    /// Whether enough members are left, if those at the positions that `is_left` picks are.
    pub fn has_enough(&self, is_left: impl Fn(usize) -> bool) -> bool {
        let mut slack = self.spares.clone();
        let mut lost = self.members.iter().enumerate().filter(|it| !is_left(it.0));
        lost.all(|(_, it)| {
            slack[it.kind].checked_sub(1).map(|left| slack[it.kind] = left).is_some()
        })
    }

    /// The chance that enough are left, if the member at each position is so by its own `chance`.
    pub fn chance_of_enough(&self, chance: impl Fn(usize) -> Chance) -> Chance {
        let of_kind = |(kind, &spares): (usize, &usize)| {
            Chance::all_but(
                spares,
                self.members.iter().positions(|it| it.kind == kind).map(&chance),
            )
        };
        self.spares.iter().enumerate().map(of_kind).fold(Chance::CERTAIN, Chance::and)
    }
}
