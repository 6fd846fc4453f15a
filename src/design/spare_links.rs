//! The rules that a design's spare links keep.

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::network::{ByTerminal, Network, Switch, Terminal};

/// Each spare link, as its core's terminal and the alternate, in order.
pub(super) fn spare_links(
    network: &Network,
    alternates: &Alternates,
) -> impl Iterator<Item = (Terminal, Switch)> {
    network.terminals().filter_map(|own| Some((own, alternates[own]?)))
}

/// Spare links, checked one by one as they are added.
pub(super) struct Wiring<'a> {
    network: &'a Network,
    has_core: ByTerminal<bool>,
    /// For each switch, how many spare links end there.
    arrivals: Vec<usize>,
    pub alternates: Alternates,
}

impl<'a> Wiring<'a> {
    pub fn new(network: &'a Network, occupied: impl IntoIterator<Item = Terminal>) -> Self {
        let mut has_core = network.by_terminal(false);
        occupied.into_iter().for_each(|own| has_core[own] = true);
        let (arrivals, alternates) = (vec![0; network.size()], network.by_terminal(None));
        Self { network, has_core, arrivals, alternates }
    }

    pub fn spare_links(&self) -> Vec<(Terminal, Switch)> {
        spare_links(self.network, &self.alternates).collect()
    }

    /// The terminal of the switch `number`, if it has just one core, and that has no spare link yet.
    pub fn owner_at(&self, number: usize) -> Result<Terminal> {
        let terminals = self.network.terminals_at(self.network.switch(number)?);
        let own = match terminals.iter().copied().filter(|&it| self.has_core[it]).at_most_one() {
            Ok(Some(own)) => own,
            Ok(None) => return Err(has_no_core(number)),
            Err(_) => {
                return Err(Error::input(format!(
                    "cores share switch {number}, so its number does not say whose spare link this is"
                ))
                .help("give it by the core's name under `alternates`, as in {cpu: 3}"));
            }
        };
        if self.alternates[own].is_some() {
            return Err(Error::input(format!(
                "switch {number} is repeated: its core has two spare links"
            ))
            .help("keep one of them"));
        }
        Ok(own)
    }

    pub fn check_owner(&self, own: Terminal) -> Result<()> {
        if self.has_core[own] { Ok(()) } else { Err(has_no_core(own.switch.number())) }
    }

    /// Gives the core on `own` a spare link to the switch with the number `alternate`.
    pub fn add(&mut self, own: Terminal, alternate: usize) -> Result<()> {
        let (network, alternate) = (self.network, self.network.switch(alternate)?);
        if !network.spare_sites(own.switch).contains(&alternate) {
            return Err(Error::input(format!(
                "switch {} is not a neighbour of switch {}, so a spare link cannot reach it",
                network.label(alternate),
                network.label(own.switch)
            ))
            .help(format!("choose one of {}", network.spare_sites(own.switch).join(", "))));
        }
        if self.arrivals[alternate.index()] == network.concentration() {
            let others = spare_links(network, &self.alternates).filter(|link| link.1 == alternate);
            return Err(match others.map(|link| link.0).exactly_one() {
                Ok(other) => Error::input(format!(
                    "switch {alternate} is the alternate of both switch {other} and switch {own}"
                ))
                .help("a switch takes at most one spare link: move one of them"),
                Err(_) => Error::input(format!("switch {alternate} has no spare port left"))
                    .help("a switch takes as many spare links as one can hold cores"),
            });
        }
        self.arrivals[alternate.index()] += 1;
        self.alternates[own] = Some(alternate);
        Ok(())
    }
}

fn has_no_core(switch: usize) -> Error {
    Error::input(format!("switch {switch} has a spare link, but no core is mapped to it"))
        .help(format!("map a core to switch {switch}, or remove its spare link"))
}

/// For each terminal, the switch at the far end of its core's spare link.
pub(crate) type Alternates = ByTerminal<Option<Switch>>;
