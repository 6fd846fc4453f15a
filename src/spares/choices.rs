//! The spare links that each core may take.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Kept, SpareOptions};
use crate::base::error::{Error, Result};
use crate::base::sorting;
use crate::base::sorting::InOrder;
use crate::base::text::short_list;
use crate::design::{Alternates, MappedDesign, Roster};
use crate::network::{MOST_NEIGHBOURS, Network, Switch, Terminal};

/// One of a core's choices: [`NO_SPARE`], or one of the places for its spare link.
pub(super) type Slot = u8;
pub(super) const NO_SPARE: Slot = 0;
pub(super) const SLOTS: usize = MOST_NEIGHBOURS + 1;

/// A slot for each owner.
pub(super) type Assignment = Vec<Slot>;

/// A terminal whose core may have a spare link.
#[derive(Clone)]
pub(super) struct Owner {
    pub terminal: Terminal,
    pub alternates: [Option<Switch>; SLOTS],
    pub allowed: Vec<Slot>,
}

impl Owner {
    /// An owner that may take any neighbour, or none.
    fn new(network: &Network, terminal: Terminal, diagonals: bool) -> Self {
        let switch = terminal.switch;
        let mut around = network.spare_sites(switch);
        let alternates: [_; SLOTS] =
            std::array::from_fn(|slot| if slot == 0 { None } else { around.next() });
        let permits = |slot: &Slot| {
            alternates[usize::from(*slot)].map_or(*slot == NO_SPARE, |alternate| {
                diagonals || network.link_between(switch, alternate).is_some()
            })
        };
        Self { terminal, alternates, allowed: (0..SLOTS as Slot).filter(permits).collect() }
    }

    /// The switch whose fault puts its spare link to use.
    pub fn switch(&self) -> Switch {
        self.terminal.switch
    }

    /// Leaves it only its kept spare link, if it has one. Says whether it has.
    fn keep(&mut self, kept: &Kept) -> bool {
        let slot = kept.alternate(self.terminal).and_then(|alternate| self.slot(Some(alternate)));
        slot.inspect(|&slot| self.allowed = vec![slot]).is_some()
    }

    fn slot(&self, alternate: Option<Switch>) -> Option<Slot> {
        (0..SLOTS as Slot).find(|&slot| self.alternate(slot) == alternate)
    }

    pub fn alternate(&self, slot: Slot) -> Option<Switch> {
        self.alternates[usize::from(slot)]
    }
}

/// The models behind the searches have one factor for each core of a dead switch.
#[derive(Clone)]
pub(crate) struct Choices {
    /// The owners, in the order of their terminals.
    pub(super) owners: Vec<Owner>,
    /// How many owners get a spare link.
    pub links: usize,
    /// Whether fewer links would do too. Under faults they would not, since a core with no spare
    /// link makes its switch's fault fatal, and so slips past the limits.
    pub(super) may_take_fewer: bool,
    pub switches: usize,
    /// How many spare links may end at one switch.
    pub(super) ports: usize,
    /// Terminals that take whatever alternate an owner does, each with that owner's position.
    pub(super) followers: Vec<(Terminal, usize)>,
    terminals: usize,
}

/// The size of an exhaustive search.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub assignments: f64,
    /// Partial assignments too, those that lead nowhere included.
    pub steps: f64,
}

impl Choices {
    /// A core without traffic needs no spare link, so it is an owner only if it has a kept one, or
    /// is a spare core.
    pub fn new(design: &MappedDesign, options: &SpareOptions, kept: &Kept) -> Result<Self> {
        let network = &design.network;
        let kept = &kept.seated_as(design);
        // A star or a line has no place for every core's spare link, and then gets all that fit. On
        // a flat mesh, detours and a ban on diagonals are refused instead.
        let takes_what_fits = network.xy_mesh().is_none()
            || options.diagonals
                && design.recovery().has_tables()
                && design.mesh().rows().min(design.mesh().columns()) == 1;
        let budget = options.budget.or(takes_what_fits.then_some(usize::MAX));
        let counts = Roster::of(design).by_terminal(network);
        let owner = |&own: &Terminal| {
            let mut owner = Owner::new(network, own, options.diagonals);
            owner.allowed.retain(|&slot| slot != NO_SPARE || budget.is_some());
            (owner.keep(kept) || counts[own]).then_some(owner)
        };
        let owners = design.terminals.iter().in_order().filter_map(owner).collect_vec();
        let mut choices = Self {
            links: budget.map_or(owners.len(), |budget| budget.min(owners.len())),
            may_take_fewer: budget.is_some() && !(options.under_fault && design.has_limits()),
            owners,
            switches: network.size(),
            ports: network.concentration(),
            followers: Vec::new(),
            terminals: network.terminal_count(),
        };
        if options.deadlock_free && !design.recovery().has_tables() {
            choices.forbid_deadlock(design)?;
        }
        Ok(choices)
    }

    /// An owner for every terminal, for a search that also moves the cores.
    pub fn everywhere(network: &Network, diagonals: bool, kept: &Kept) -> Self {
        let owner = |own: Terminal| {
            let mut owner = Owner::new(network, own, diagonals);
            owner.keep(kept);
            owner
        };
        Self {
            owners: network.terminals().map(owner).collect(),
            links: network.terminal_count(),
            may_take_fewer: true,
            switches: network.size(),
            ports: network.concentration(),
            followers: Vec::new(),
            terminals: network.terminal_count(),
        }
    }

    /// The same choices, with exactly this many spare links.
    pub(super) fn with_links(&self, links: usize) -> Self {
        Self { links, ..self.clone() }
    }

    /// The assignment with these alternates, if each is allowed.
    pub fn slots(&self, alternates: &Alternates) -> Option<Assignment> {
        let slot = |owner: &Owner| {
            owner.slot(alternates[owner.terminal]).filter(|slot| owner.allowed.contains(slot))
        };
        self.owners.iter().map(slot).collect()
    }

    pub(super) fn has_all_links(&self, assignment: &[Slot]) -> bool {
        assignment.iter().filter(|&&slot| slot != NO_SPARE).count() == self.links
    }

    /// A fault's cycles depend on its own alternate alone, so each choice is judged by itself.
    fn forbid_deadlock(&mut self, design: &MappedDesign) -> Result<()> {
        let path_finder = design.path_finder();
        let is_safe = |switch: Switch, alternate: Option<Switch>| {
            path_finder.trying(switch, alternate).dependency_cycle().is_none()
        };
        let mut hopeless: Vec<Switch> = (self.owners.par_iter_mut())
            .filter_map(|owner| {
                let safe = owner
                    .allowed
                    .iter()
                    .copied()
                    .filter(|&slot| is_safe(owner.switch(), owner.alternate(slot)))
                    .collect_vec();
                let before = std::mem::replace(&mut owner.allowed, safe);
                (owner.allowed.is_empty() && !before.is_empty()).then_some(owner.switch())
            })
            .collect();
        let empty = design.network.switches().filter(|&it| self.owners_at(it).is_empty());
        hopeless.extend(empty.filter(|&switch| !is_safe(switch, None)));
        if hopeless.is_empty() {
            return Ok(());
        }
        sorting::sort_by(&mut hopeless, Ord::cmp);
        let faults = if hopeless.len() == 1 { "switch" } else { "any of switches" };
        Err(Error::no_solution(format!("no choice of spare links on this mapping is free of deadlock: with {faults} {} down, the routes have a dependency cycle whatever the alternate", short_list(hopeless, 64)))
            .help("try another mapping or ⟦recovery tables⟧, or leave out ⟦deadlock-free⟧ and use virtual channels; `routes` with a ⟦fault⟧ shows a cycle"))
    }

    pub fn alternates(&self, assignment: &[Slot]) -> Alternates {
        let mut alternates: Alternates = (0..self.terminals).map(|_| None).collect();
        for (owner, &slot) in self.owners.iter().zip(assignment) {
            alternates[owner.terminal] = owner.alternate(slot);
        }
        for &(own, leader) in &self.followers {
            alternates[own] = self.owners[leader].alternate(assignment[leader]);
        }
        alternates
    }

    /// The positions of the owners on `switch`.
    pub(super) fn owners_at(&self, switch: Switch) -> Range<usize> {
        let before = self.owners.partition_point(|owner| owner.switch() < switch);
        before..before + self.owners[before..].partition_point(|owner| owner.switch() == switch)
    }

    /// Whether the owner has others on its switch, so that one fault tests several spare links.
    pub(super) fn is_in_company(&self, owner: usize) -> bool {
        self.ports > 1 && self.owners_at(self.owners[owner].switch()).len() > 1
    }

    /// Whether one more spare link may end at `alternate`, beside those that end at `taken`.
    pub(super) fn has_port(&self, alternate: Switch, taken: impl Iterator<Item = Switch>) -> bool {
        taken.filter(|&other| other == alternate).count() < self.ports
    }

    /// For each switch, the position of its last owner. Most networks have no other.
    pub fn owner_of(&self) -> Vec<Option<usize>> {
        let mut positions = vec![None; self.switches];
        for (position, owner) in self.owners.iter().enumerate() {
            positions[owner.switch().index()] = Some(position);
        }
        positions
    }

    /// Whether `owner` may take `slot` and the links still come out right, after `used` links.
    pub fn leaves_room(&self, owner: usize, slot: Slot, used: usize) -> bool {
        if slot == NO_SPARE {
            self.links - used < self.owners.len() - owner
        } else {
            used < self.links
        }
    }

    /// Counts by dynamic programming over the owners. Returns `None` if even counting is too much
    /// work.
    pub(super) fn size(&self) -> Option<Size> {
        self.size_within(f64::INFINITY)
    }

    /// The same, but it gives up as soon as the search is known to take over `most_steps`.
    pub(super) fn size_within(&self, most_steps: f64) -> Option<Size> {
        /// Steps multiply with each owner, so even this few states soon count too many.
        const FEW_STATES: usize = 32;
        if most_steps.is_finite() {
            self.count(most_steps, FEW_STATES)?;
        }
        self.count(most_steps, usize::MAX)
    }

    /// Follows only the `widest` commonest states after each owner, and so may count too few.
    fn count(&self, most_steps: f64, widest: usize) -> Option<Size> {
        const MOST_STATES: usize = 200_000;
        let mut last_wanted = vec![0; self.switches];
        for (position, owner) in self.owners.iter().enumerate() {
            owner
                .allowed
                .iter()
                .filter_map(|&slot| owner.alternate(slot))
                .for_each(|alternate| last_wanted[alternate.index()] = position);
        }
        let mut ways: FxHashMap<(usize, Vec<Switch>), f64> =
            FxHashMap::from_iter([((0, Vec::new()), 1.0)]);
        let (mut steps, mut states) = (0.0, 0);
        for (position, owner) in self.owners.iter().enumerate() {
            let mut next = FxHashMap::default();
            for ((used, taken), count) in &ways {
                for &slot in
                    owner.allowed.iter().filter(|&&slot| self.leaves_room(position, slot, *used))
                {
                    let alternate = owner.alternate(slot);
                    if alternate.is_none_or(|it| self.has_port(it, taken.iter().copied())) {
                        let taken = taken
                            .iter()
                            .copied()
                            .chain(alternate)
                            .filter(|switch| last_wanted[switch.index()] > position)
                            .in_order()
                            .collect();
                        *next.entry((used + usize::from(slot != NO_SPARE), taken)).or_default() +=
                            count;
                    }
                }
                if states + next.len() > MOST_STATES {
                    return None;
                }
            }
            ways = next;
            states += ways.len();
            steps += ways.values().sum::<f64>();
            if steps > most_steps {
                return None;
            }
            if ways.len() > widest {
                ways =
                    ways.into_iter().in_order_by(|a, b| b.1.total_cmp(&a.1)).take(widest).collect();
            }
        }
        Some(Size { assignments: ways.values().sum(), steps })
    }
}
